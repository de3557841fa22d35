//! Feeds rays through the marcher, and hands their crossings back to the packets.

use super::cone::Passage;
use super::local::{Effort, Setting};
use super::rays::{CAPACITY, Field, Rays};
use crate::fractal::julia::Side;
use crate::geometry::packet::Job;
use crate::geometry::{Column, LANES, Lanes, Packet, set};
use crate::simd::{F64x16, Mask, Pair, Real, Scalar, Simd, dispatch};

/// Rounds of steps for each packet, far more than they usually take. A huge bailout or
/// precision can ask for billions; after this many, the shortest step may grow past its limit.
const PATIENCE: usize = 512;
/// Crossings are finished in batches of at least this many.
const FOUND_BATCH: usize = 48;
/// A shadow ray starts this many shortest steps from its surface.
const SHADOW_LEAD: f64 = 3.0;
const LANE_NUMBERS: Column<f64> =
    [0., 1., 2., 3., 4., 5., 6., 7., 8., 9., 10., 11., 12., 13., 14., 15.];

pub struct Stream<'a, E> {
    setting: Setting<'a>,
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
        let mut stream = Self {
            setting: *setting,
            side,
            passages,
            packets,
            jobs,
            scales,
            strangers,
            marching,
            found,
        };
        dispatch!(setting.level, simd => stream.flow(simd));
        let strangers = passages.iter().zip(&stream.strangers).filter(|(_, lanes)| **lanes != 0);
        strangers.map(|(passage, &lanes)| Passage { lanes, ..*passage }).collect()
    }

    #[inline(always)]
    fn flow<S: Simd>(&mut self, simd: S) {
        let (patience, mut rounds) = (PATIENCE * (self.passages.len() + 32), 0);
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
            let (Setting { solid, level, .. }, sparse) = (self.setting, self.marching.sparse());
            loop {
                rounds += 1;
                if rounds > patience && rounds % PATIENCE == 0 {
                    self.setting.coarsest *= 2.0;
                }
                self.marching.measure(solid, level, self.side, true);
                if self.marching.step::<Pair<E::Register<S>>>(simd, &self.setting, self.side)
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
        let (setting, number) = (&self.setting, self.scales.len());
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
        if self.found.count > 0 {
            self.found.locate::<Pair<E::Register<S>>>(simd, &self.setting, self.side);
        }
        self.record();
        self.found.count = 0;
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
