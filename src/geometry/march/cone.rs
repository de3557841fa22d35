//! Crosses empty space once for a whole packet.

use super::local::Setting;
use super::rays::{CAPACITY, CROSSED, Field, Rays};
use crate::fractal::julia::{Side, Solid};
use crate::geometry::packet::Job;
use crate::geometry::{Columns, LANES, Lanes, Packet, get};
use crate::math::Vec3;
use crate::simd::{F32x16, F64x16, Level, Mask, Real, Scalar, Simd, Xyz, dispatch};

const SINGLE_ERROR: f64 = f32::EPSILON as f64;
const MOST_STEPS: usize = 64;
/// A cone stops when it gains less than this share of its radius.
const LEAST_GAIN: f64 = 0.3;
/// A packet with fewer rays does not repay a cone.
const FEWEST_RAYS: u32 = 3;
/// Of a packet's four by four pixels, one in the middle.
const MIDDLE_LANE: usize = 5;

/// Rays of one packet, and the local distances between which they may meet the surface.
#[derive(Clone, Copy, Debug)]
pub struct Passage {
    pub job: usize,
    pub lanes: Lanes,
    pub start: f64,
    pub end: f64,
    /// The shortest step that any of them will want.
    pub finest_step: f64,
}

/// A line with a radius that changes evenly along it.
#[derive(Clone, Copy)]
pub struct Cone {
    pub ends: [Vec3; 2],
    pub radii: [f64; 2],
    pub length: f64,
}

pub fn passages(setting: &Setting, packets: &[Packet], jobs: &[Job]) -> Vec<Passage> {
    let mut passages = Vec::with_capacity(jobs.len());
    let mut cones = Vec::with_capacity(jobs.len());
    dispatch!(setting.level, simd => for (index, job) in jobs.iter().enumerate() {
        enclose(simd, setting, &packets[job.packet], (index, job.lanes), &mut passages, &mut cones);
    });

    let (mut owners, mut lines): (Vec<usize>, Vec<Cone>) = cones.into_iter().unzip();
    let ahead = free_lengths(setting.solid, setting.level, &lines);
    for (&owner, free) in owners.iter().zip(&ahead) {
        passages[owner].start += free;
    }
    // Rays that leave a surface mostly end in the open, so their far ends are worth a cone too.
    if setting.query.secondary {
        let blocked = owners
            .iter()
            .zip(&lines)
            .filter(|(owner, _)| passages[**owner].start < passages[**owner].end);
        (owners, lines) = blocked.map(|(&owner, cone)| (owner, cone.reversed())).unzip();
        for (&owner, free) in owners.iter().zip(free_lengths(setting.solid, setting.level, &lines))
        {
            passages[owner].end -= free;
        }
    }
    passages.retain_mut(|passage| {
        let step = passage.finest_step + setting.step_growth() * passage.start;
        passage.finest_step = step.min(setting.coarsest);
        passage.start < passage.end
    });
    passages
}

#[inline(always)]
fn enclose<S: Simd>(
    simd: S,
    setting: &Setting,
    packet: &Packet,
    (job, lanes): (usize, Lanes),
    passages: &mut Vec<Passage>,
    cones: &mut Vec<(usize, Cone)>,
) {
    let rays = setting.localize(simd, packet);
    let lanes = lanes & rays.lanes;
    if lanes == 0 {
        return;
    }
    // Comparing across lanes is slow, and half as slow in single precision.
    let (mask, endless) = (F32x16::mask(simd, lanes.into()), F32x16::splat(simd, f64::INFINITY));
    let start = F32x16::select(mask, rays.start.narrow(), endless).lowest() * (1.0 - SINGLE_ERROR);
    let end = F32x16::select(mask, rays.end.narrow(), -endless).highest() * (1.0 + SINGLE_ERROR);
    let finest_step = F32x16::select(mask, rays.step.narrow(), endless).lowest();
    passages.push(Passage { job, lanes, start, end, finest_step });
    if lanes.count_ones() < FEWEST_RAYS {
        return;
    }
    let axis =
        (lanes.rotate_right(MIDDLE_LANE as u32).trailing_zeros() as usize + MIDDLE_LANE) % LANES;
    let mut cone = Cone { ends: Default::default(), radii: [0.0; 2], length: end - start };
    // The distance between two lines is convex along them, so its values at the ends bound it.
    for (side, distance) in [start, end].into_iter().enumerate() {
        let points = rays.origin.plus(rays.direction, F64x16::splat(simd, distance));
        let mut columns = Columns::<f64>::default();
        points.store(&mut columns);
        cone.ends[side] = get(&columns, axis);
        let off = (points - Xyz::splat(simd, cone.ends[side])).narrow();
        cone.radii[side] = off.length().only(mask).highest();
    }
    cones.push((passages.len() - 1, cone));
}

impl Cone {
    fn reversed(&self) -> Self {
        Self { ends: [self.ends[1], self.ends[0]], radii: [self.radii[1], self.radii[0]], ..*self }
    }
}

/// How far each cone is certain to be outside the solid.
pub fn free_lengths(solid: &Solid, level: Level, cones: &[Cone]) -> Vec<f64> {
    let mut free = vec![0.0; cones.len()];
    for (cones, free) in cones.chunks(CAPACITY).zip(free.chunks_mut(CAPACITY)) {
        if cones.iter().all(|cone| cone.radii[0].max(cone.radii[1]) > solid.finest_single()) {
            advance::<f32>(solid, level, cones, solid.finest_single(), free);
        } else {
            advance::<f64>(solid, level, cones, solid.finest_double(), free);
        }
    }
    free
}

/// A cone marches as a ray whose `Shortest` is its radius, and `LastGap` the radius's growth.
fn advance<E: Scalar>(
    solid: &Solid,
    level: Level,
    cones: &[Cone],
    rounding: f64,
    free: &mut [f64],
) {
    let (mut going, mut stopped) = (Rays::<E>::new(), Rays::<E>::new());
    for (row, Cone { ends: [from, to], radii, length }) in cones.iter().enumerate() {
        let mut put = |column: usize, value: f64| going.columns[column][row] = E::of(value);
        for axis in 0..3 {
            put(Field::Origin as usize + axis, from[axis]);
            put(Field::Direction as usize + axis, (to[axis] - from[axis]) * length.recip());
        }
        put(Field::Hint as usize, 0.05 * solid.ball().1);
        put(Field::Shortest as usize, radii[0] + rounding);
        put(Field::LastGap as usize, (radii[1] - radii[0]) * length.recip());
        put(Field::End as usize, *length);
        put(Field::Number as usize, row as f64);
    }
    going.count = cones.len();
    dispatch!(level, simd => {
        let mut steps = 0;
        while going.count > 0 {
            going.settle(simd);
            let sparse = going.sparse();
            loop {
                going.measure(solid, level, Side::Outside, false);
                steps += 1;
                if step::<E::Register<_>>(simd, &mut going, steps < MOST_STEPS) <= sparse {
                    break;
                }
            }
            going.compact(simd, &mut stopped);
        }
    });
    let [numbers, lengths] =
        [Field::Number, Field::At].map(|field| &stopped.columns[field as usize][..stopped.count]);
    for (number, length) in numbers.iter().zip(lengths) {
        free[number.wide() as usize] = length.wide();
    }
}

/// Counts the cones that go on.
#[inline(always)]
fn step<V: Real>(simd: V::Simd, cones: &mut Rays<V::Scalar>, may_go_on: bool) -> usize {
    let mut going = 0;
    for at in cones.vectors::<V>() {
        let fields = [Field::Shortest, Field::LastGap, Field::End, Field::At, Field::Gap];
        let [radius, growth, end, before, gap] = cones.fields::<V, 5>(simd, fields, at);
        let (live, radius) = (end.ge(0.0), growth.mul_add(before, radius));
        let gain = (gap - radius).max(0.0).only(live);
        let after = before + gain;
        let goes = gain.gt(radius * LEAST_GAIN)
            & after.lt(end)
            & V::mask(simd, u64::MAX * u64::from(may_go_on));
        cones.put(Field::At, at, after);
        cones.place(at, after);
        cones.put(Field::End, at, V::select(live & !goes, end.constant(CROSSED), end));
        cones.put(Field::Hint, at, gap.max(0.0).mul_add(1.3, radius * 2.0));
        going += goes.bits().count_ones() as usize;
    }
    going
}
