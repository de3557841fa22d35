//! Feeds rays through the marcher, and hands their crossings back to the packets.

use super::cone::Passage;
use super::local::Setting;
use super::step::{CAPACITY, Field, Rays};
use crate::fractal::julia::{Probes, Side};
use crate::simd::{F64x16, Mask, Real, Scalar, Simd, Xyz, dispatch};
use crate::trace::packet::Job;
use crate::trace::{Column, LANES, Lanes, Packet, set};

/// Finished rays are cleared out once they are more than this share of the stream.
const IDLE_SHARE: f64 = 0.35;
/// Crossings are finished in batches of at least this many.
const FOUND_BATCH: usize = 48;
const SECANT_ROUNDS: usize = 2;
const EXACT_HALVINGS: usize = 24;
/// For a picture, the normal is that of the level this many shortest steps before the surface,
/// which has no detail finer than a pixel.
const SMOOTHING: f64 = 0.5;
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
            // A last vector of rays gains nothing from being packed.
            let count = self.marching.count;
            let enough =
                if count <= LANES { 0 } else { (count as f64 * (1.0 - IDLE_SHARE)) as usize };
            loop {
                self.marching.measure(self.setting, self.side);
                if self.marching.step(simd, self.setting, self.side) <= enough {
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
        // A ray that has skipped ahead is known to come from outside.
        let last = -(start - rays.near).min(shortest);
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
            zero,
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
        if !setting.any_hit && self.found.count > 0 {
            let exact = setting.query.exact;
            for _ in 0..if exact { EXACT_HALVINGS } else { SECANT_ROUNDS } {
                self.found.narrow(simd, setting, side, exact);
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
        let mut at = 0;
        while at < found.count {
            let crossing: E::Register<S> = found.guess(simd, self.side, at, 0.0);
            let (near, far): (E::Register<S>, E::Register<S>) =
                (found.get(simd, Field::Last, at), found.get(simd, Field::At, at));
            let lift = found.get::<E::Register<S>>(simd, Field::Shortest, at) * smoothing;
            let slack = (crossing - near).max(far - crossing).max(lift);
            let probe = if setting.query.exact {
                found.get(simd, outer_end, at)
            } else {
                lift.mul_add(outward, crossing)
            };
            found.place(at, probe);
            found.put(Field::End, at, crossing);
            found.put(Field::Gap, at, slack);
            found.put(Field::Hint, at, (slack + lift) * 1.5);
            at += <E::Register<S>>::LANES;
        }
        let [nx, ny, nz, _, _, _, _, _, hint, ..] = &mut found.columns;
        let [x, y, z] = &found.position;
        let probes = Probes { count: found.count, position: [x, y, z], direction: None, hint };
        setting.solid.normals(setting.level, probes, [nx, ny, nz]);
        let mut at = 0;
        while at < found.count {
            let out = found.vector::<E::Register<S>>(simd, Field::Direction, at).scaled(outward);
            let normal = found.vector::<E::Register<S>>(simd, Field::Origin, at).normalized();
            let normal = Xyz::select(normal.dot(normal).le(2.0), normal, out);
            let lacking = (-normal.dot(out) + LEAST_FACING * f64::from(smoothing > 0.0)).max(0.0);
            let normal = setting.to_local.world_normal(normal.plus(out, lacking * 1.01));
            let [x, y, z, ..] = &mut found.columns;
            normal.normalized().store_at(&mut [x, y, z], at);
            at += <E::Register<S>>::LANES;
        }
    }

    fn record(&mut self) {
        let columns = &self.found.columns;
        let value = |field: Field, row: usize| columns[field as usize][row].wide();
        for row in 0..self.found.count {
            let number = value(Field::Number, row) as usize;
            let (passage, lane) = (number / LANES, number % LANES);
            if value(Field::At, row) == 0.0 && value(Field::Last, row) == 0.0 {
                self.strangers[passage] |= 1 << lane;
                continue;
            }
            let job = &mut self.jobs[self.passages[passage].job];
            job.lanes |= 1 << lane;
            if !self.setting.any_hit {
                let (packet, [base, per_length]) =
                    (&mut self.packets[job.packet], &self.scales[passage]);
                packet.far[lane] = base[lane] + value(Field::End, row) * per_length[lane];
                packet.slack[lane] = (value(Field::Gap, row) * per_length[lane]) as f32;
                set(
                    &mut packet.normal,
                    lane,
                    [0, 1, 2].map(|axis| columns[axis][row].wide() as f32),
                );
            }
        }
    }
}
