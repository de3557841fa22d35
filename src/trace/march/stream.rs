//! Feeds rays through the marcher, and hands their crossings back to the packets.

use super::cone::Passage;
use super::local::{Effort, Setting};
use super::rays::{CAPACITY, Field, Rays};
use crate::fractal::julia::{Probes, Side};
use crate::simd::{F64x16, Mask, Pair, Real, Scalar, Simd, Xyz, dispatch};
use crate::trace::packet::Job;
use crate::trace::{Column, LANES, Lanes, Packet, set};

/// Crossings are finished in batches of at least this many.
const FOUND_BATCH: usize = 48;
const HALVINGS: usize = 7;
const EXACT_HALVINGS: usize = 24;
/// For a picture, the normal is that of the level this many shortest steps before the surface,
/// which has no detail finer than a pixel.
const SMOOTHING: f64 = 0.7;
/// A shadow ray starts this many shortest steps from its surface.
const SHADOW_LEAD: f64 = 3.0;
/// A normal leans at least this much towards the ray's side.
const LEAST_FACING: f64 = 0.02;
const LANE_NUMBERS: Column<f64> =
    [0., 1., 2., 3., 4., 5., 6., 7., 8., 9., 10., 11., 12., 13., 14., 15.];

pub struct Stream<'a, E> {
    setting: &'a Setting<'a>,
    side: Side,
    passages: &'a [Passage],
    packets: &'a mut [Packet],
    jobs: &'a mut [Job],
    /// For each passage that was loaded: its lanes' `t` at their local origins, and per unit.
    scales: Vec<[Column<f64>; 2]>,
    /// For each passage, the lanes that turned out to start on the other side.
    strangers: Vec<Lanes>,
    marching: Rays<E>,
    found: Rays<E>,
}

impl<'a, E: Scalar> Stream<'a, E> {
    /// Marches rays that start on `side`, and returns those that do not.
    pub fn run(
        setting: &'a Setting<'a>,
        side: Side,
        passages: &'a [Passage],
        packets: &'a mut [Packet],
        jobs: &'a mut [Job],
    ) -> Vec<Passage> {
        let (scales, strangers) = (Vec::with_capacity(passages.len()), vec![0; passages.len()]);
        let (marching, found) = (Rays::new(), Rays::new());
        let mut stream =
            Self { setting, side, passages, packets, jobs, scales, strangers, marching, found };
        dispatch!(setting.level, simd => stream.flow(simd));
        let strangers = passages.iter().zip(&stream.strangers).filter(|(_, lanes)| **lanes != 0);
        strangers.map(|(passage, &lanes)| Passage { lanes, ..*passage }).collect()
    }

    #[inline(always)]
    fn flow<S: Simd>(&mut self, simd: S) {
        loop {
            while self.marching.count + LANES <= CAPACITY && self.scales.len() < self.passages.len()
            {
                self.load(simd);
            }
            if self.found.count >= FOUND_BATCH || self.marching.count == 0 {
                self.finish(simd);
            }
            if self.marching.count == 0 {
                return;
            }
            self.marching.settle(simd);
            let (Setting { solid, level, .. }, sparse) = (*self.setting, self.marching.sparse());
            loop {
                self.marching.measure(solid, level, self.side, true);
                if self.marching.step::<Pair<E::Register<S>>>(simd, self.setting, self.side)
                    <= sparse
                {
                    break;
                }
            }
            self.marching.compact(simd, &mut self.found);
        }
    }

    /// Adds the next passage's rays. Each is measured from where it starts, which keeps its
    /// numbers small enough for single precision.
    #[inline(always)]
    fn load<S: Simd>(&mut self, simd: S) {
        let (setting, number) = (self.setting, self.scales.len());
        let passage = &self.passages[number];
        let rays = setting.localize(simd, &self.packets[self.jobs[passage.job].packet]);
        let (start, end) = (rays.start.max(passage.start), rays.end.min(passage.end));
        let mut scale = [[0.0; LANES]; 2];
        (start * rays.per_length).store(&mut scale[0]);
        rays.per_length.store(&mut scale[1]);
        self.scales.push(scale);

        let shortest = start.mul_add(setting.step_growth(), rays.step).min(setting.coarsest);
        let shortest = shortest.max(setting.solid.finest_double());
        // A ray that has skipped ahead is known to come from outside. One that ends outside is
        // blocked by any point inside, and need not look at its own start.
        let first = match setting.effort {
            Effort::Whether => {
                (shortest * SHADOW_LEAD).min(setting.coarsest).min(end - start).only(rays.escapes)
            }
            _ => start.constant(0.0),
        };
        let last = (first - shortest).max(0.0) - (start - rays.near).min(shortest);
        let origin = rays.origin.plus(rays.direction, start);
        let (zero, d) = (start.constant(0.0), rays.direction);
        let numbers = F64x16::load(simd, &LANE_NUMBERS) + (number * LANES) as f64;
        let columns = [
            origin.x,
            origin.y,
            origin.z,
            d.x,
            d.y,
            d.z,
            first,
            zero,
            shortest * 8.0,
            last,
            zero,
            end - start,
            shortest,
            numbers,
        ];
        let lanes = passage.lanes & start.lt(end).bits() as Lanes;
        let mask = <E::Sixteen<S>>::mask(simd, lanes.into());
        for (values, column) in columns.into_iter().zip(&mut self.marching.columns) {
            let (values, free) = (E::sixteen(values), &mut column[self.marching.count..]);
            if lanes == Lanes::MAX { values.store(free) } else { values.store_packed(mask, free) }
        }
        self.marching.count += lanes.count_ones() as usize;
    }

    /// Locates the crossings in `found`, and records them.
    #[inline(always)]
    fn finish<S: Simd>(&mut self, simd: S) {
        let (setting, side) = (self.setting, self.side);
        if setting.effort != Effort::Whether && self.found.count > 0 {
            let rounds = match setting.effort {
                _ if setting.query.exact => EXACT_HALVINGS,
                _ if setting.bisects() => HALVINGS,
                Effort::BothSides => 3,
                _ => 1,
            };
            for _ in 0..rounds {
                self.found.narrow::<Pair<E::Register<S>>>(simd, setting, side);
            }
            self.orient(simd);
        }
        self.record();
        self.found.count = 0;
    }

    /// Leaves each crossing's distance in `End`, its uncertainty in `Gap`, and its unit normal, in
    /// world space, in `Origin`.
    #[inline(always)]
    fn orient<S: Simd>(&mut self, simd: S) {
        let (setting, found) = (self.setting, &mut self.found);
        let outward = if self.side == Side::Outside { -1.0 } else { 1.0 };
        let smoothing = if setting.query.exact { 0.0 } else { SMOOTHING };
        let outer_end = if self.side == Side::Outside { Field::Last } else { Field::At };
        for at in found.vectors::<Pair<E::Register<S>>>() {
            let crossing: Pair<E::Register<S>> = found.guess(simd, self.side, at, 0.0);
            let (near, far): (Pair<E::Register<S>>, Pair<E::Register<S>>) =
                (found.get(simd, Field::Last, at), found.get(simd, Field::At, at));
            let lift = found.get::<Pair<E::Register<S>>>(simd, Field::Shortest, at) * smoothing;
            let past = if setting.effort == Effort::BothSides { far - crossing } else { lift };
            let slack = (crossing - near).max(past).max(lift);
            let probe = if setting.bisects() {
                found.get(simd, outer_end, at)
            } else {
                lift.mul_add(outward, crossing)
            };
            found.place(at, probe);
            found.put(Field::End, at, crossing);
            found.put(Field::Gap, at, slack);
            found.put(Field::Hint, at, (far - near) * 1.5);
        }
        let [nx, ny, nz, _, _, _, _, _, hint, ..] = &mut found.columns;
        let [x, y, z] = &found.position;
        let probes = Probes { count: found.count, position: [x, y, z], direction: None, hint };
        setting.solid.normals(setting.level, probes, [nx, ny, nz]);
        for at in found.vectors::<Pair<E::Register<S>>>() {
            let out =
                found.vector::<Pair<E::Register<S>>>(simd, Field::Direction, at).scaled(outward);
            let normal = found.vector::<Pair<E::Register<S>>>(simd, Field::Origin, at).normalized();
            let normal = Xyz::select(normal.dot(normal).le(2.0), normal, out);
            let lacking = (-normal.dot(out) + LEAST_FACING * f64::from(smoothing > 0.0)).max(0.0);
            let normal = setting.to_local.world_normal(normal.plus(out, lacking * 1.01));
            let [x, y, z, ..] = &mut found.columns;
            normal.normalized().store_at(&mut [x, y, z], at);
        }
    }

    fn record(&mut self) {
        let Self { setting, passages, packets, jobs, scales, strangers, found, .. } = self;
        let column = |index: usize| &found.columns[index][..found.count];
        let [numbers, far_sides, near_sides, distances, slacks] =
            [Field::Number, Field::At, Field::Last, Field::End, Field::Gap]
                .map(|f| column(f as usize));
        let normals = [0, 1, 2].map(|axis| column(Field::Origin as usize + axis));
        for row in 0..found.count {
            let number = numbers[row].wide() as u32 as usize;
            let (passage, lane) = (number / LANES, number % LANES);
            if far_sides[row].wide() == 0.0 && near_sides[row].wide() == 0.0 {
                strangers[passage] |= 1 << lane;
                continue;
            }
            let job = &mut jobs[passages[passage].job];
            job.lanes |= 1 << lane;
            if setting.effort != Effort::Whether {
                let (packet, [base, per_length]) = (&mut packets[job.packet], &scales[passage]);
                packet.far[lane] = base[lane] + distances[row].wide() * per_length[lane];
                packet.slack[lane] = (slacks[row].wide() * per_length[lane]) as f32;
                set(&mut packet.normal, lane, normals.map(|axis| axis[row].wide() as f32));
            }
        }
    }
}
