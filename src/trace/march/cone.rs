//! Crosses empty space once for a whole packet.

use super::local::Setting;
use crate::fractal::julia::{Probes, Side};
use crate::simd::{F64x16, Pair, Real, Scalar, Simd, Xyz, dispatch};
use crate::trace::packet::Job;
use crate::trace::{Columns, LANES, Lanes, Packet, get};

/// Cones that march together.
const GROUP: usize = 64;
const MOST_STEPS: usize = 48;
/// A cone stops when it gains less than this share of its radius.
const LEAST_GAIN: f64 = 0.5;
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
struct Cone {
    passage: usize,
    ends: [crate::math::Vec3; 2],
    radii: [f64; 2],
    length: f64,
}

pub fn passages(setting: &Setting, packets: &[Packet], jobs: &[Job]) -> Vec<Passage> {
    let mut passages = Vec::with_capacity(jobs.len());
    let mut cones = Vec::with_capacity(jobs.len());
    dispatch!(setting.level, simd => for (index, job) in jobs.iter().enumerate() {
        enclose(simd, setting, &packets[job.packet], (index, job.lanes), &mut passages, &mut cones);
    });

    let free = free_lengths(setting, &cones);
    for (cone, free) in cones.iter().zip(&free) {
        passages[cone.passage].start += free;
    }
    // Rays that leave a surface mostly end in the open, so their far ends are worth a cone too.
    if setting.query.secondary {
        cones.retain_mut(|cone| {
            cone.ends.reverse();
            cone.radii.reverse();
            passages[cone.passage].start < passages[cone.passage].end
        });
        for (cone, free) in cones.iter().zip(free_lengths(setting, &cones)) {
            passages[cone.passage].end -= free;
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
    cones: &mut Vec<Cone>,
) {
    let rays = setting.localize(simd, packet);
    let lanes = lanes & rays.lanes;
    if lanes == 0 {
        return;
    }
    let (mask, endless) = (F64x16::mask(simd, lanes.into()), F64x16::splat(simd, f64::INFINITY));
    let start = Pair::select(mask, rays.start, endless).lowest();
    let end = Pair::select(mask, rays.end, -endless).highest();
    let finest_step = Pair::select(mask, rays.step, endless).lowest();
    passages.push(Passage { job, lanes, start, end, finest_step });
    if lanes.count_ones() < FEWEST_RAYS {
        return;
    }
    let axis =
        (lanes.rotate_right(MIDDLE_LANE as u32).trailing_zeros() as usize + MIDDLE_LANE) % LANES;
    let mut cone = Cone {
        passage: passages.len() - 1,
        ends: Default::default(),
        radii: [0.0; 2],
        length: end - start,
    };
    // The distance between two lines is convex along them, so its values at the ends bound it.
    for (side, distance) in [start, end].into_iter().enumerate() {
        let points = rays.origin.plus(rays.direction, F64x16::splat(simd, distance));
        let mut columns = Columns::<f64>::default();
        points.store(&mut columns);
        cone.ends[side] = get(&columns, axis);
        let off = points - Xyz::splat(simd, cone.ends[side]);
        cone.radii[side] = off.dot(off).only(mask).highest().sqrt();
    }
    cones.push(cone);
}

/// How far each cone is certain to be outside the solid.
fn free_lengths(setting: &Setting, cones: &[Cone]) -> Vec<f64> {
    let mut free = Vec::with_capacity(cones.len());
    for cones in cones.chunks(GROUP) {
        let rounding = setting.solid.finest_single();
        if cones.iter().all(|cone| cone.radii[0].max(cone.radii[1]) > rounding) {
            dispatch!(setting.level, simd => advance::<_, f32>(simd, setting, cones, rounding, &mut free));
        } else {
            let rounding = setting.solid.finest_double();
            dispatch!(setting.level, simd => advance::<_, f64>(simd, setting, cones, rounding, &mut free));
        }
    }
    free
}

#[inline(always)]
fn advance<S: Simd, E: Scalar>(
    simd: S,
    setting: &Setting,
    cones: &[Cone],
    rounding: f64,
    free: &mut Vec<f64>,
) {
    let blank = [E::of(0.0); GROUP];
    let [mut origin, mut direction] = [[blank; 3]; 2];
    let [mut radius, mut widening, mut length, mut reached, mut gaps] = [blank; 5];
    let mut hint = [E::of(0.05 * setting.solid.ball().1); GROUP];
    for (row, cone) in cones.iter().enumerate() {
        let per_length = cone.length.recip();
        for axis in 0..3 {
            origin[axis][row] = E::of(cone.ends[0][axis]);
            direction[axis][row] = E::of((cone.ends[1][axis] - cone.ends[0][axis]) * per_length);
        }
        radius[row] = E::of(cone.radii[0] + rounding);
        widening[row] = E::of((cone.radii[1] - cone.radii[0]) * per_length);
        length[row] = E::of(cone.length);
    }
    let mut position = origin;
    for _ in 0..MOST_STEPS {
        let [x, y, z] = &position;
        let probes =
            Probes { count: cones.len(), position: [x, y, z], direction: None, hint: &hint };
        setting.solid.gaps(setting.level, Side::Outside, probes, &mut gaps);
        let mut going = false;
        for at in (0..cones.len()).step_by(<E::Register<S>>::LANES) {
            let [radius, widening, end, before, gap] = crate::simd::load_rows::<E::Register<S>, 5>(
                simd,
                [&radius, &widening, &length, &reached, &gaps],
                at,
            );
            let radius = widening.mul_add(before, radius);
            let gain = (gap - radius).max(0.0).only(before.lt(end));
            let after = before + gain;
            let goes = gain.gt(radius * LEAST_GAIN) & after.lt(end);
            going |= crate::simd::Mask::any(goes);
            after.store(&mut reached[at..]);
            end.only(goes).store(&mut length[at..]);
            gap.mul_add(1.3, radius * 2.0).max(rounding).store(&mut hint[at..]);
            let [ox, oy, oz] = &origin;
            let [dx, dy, dz] = &direction;
            let [x, y, z] = &mut position;
            Xyz::load_at(simd, [ox, oy, oz], at)
                .plus(Xyz::load_at(simd, [dx, dy, dz], at), after)
                .store_at(&mut [x, y, z], at);
        }
        if !going {
            break;
        }
    }
    free.extend(reached[..cones.len()].iter().map(|length| length.wide()));
}
