//! Boxes around the origins and directions of many rays, which rule out most of a hierarchy for
//! all of them at once.

use super::packet::{Job, Packet};
use crate::math::{Bounds, Vec3};
use crate::simd::{F64x16, Level, Real, Simd, dispatch};

/// Fewer packets than this do not repay a hull.
const FEWEST_PACKETS: usize = 12;

#[derive(Clone, Copy)]
pub struct Hull {
    origins: Bounds,
    directions: Bounds,
}

impl Hull {
    pub fn around(level: Level, packets: &[Packet], jobs: &[Job]) -> Option<Self> {
        (jobs.len() >= FEWEST_PACKETS)
            .then(|| dispatch!(level, simd => Self::measure(simd, packets, jobs)))
    }

    #[inline(always)]
    fn measure<S: Simd>(simd: S, packets: &[Packet], jobs: &[Job]) -> Self {
        let endless = F64x16::splat(simd, f64::INFINITY);
        let mut hull = Self { origins: Bounds::EMPTY, directions: Bounds::EMPTY };
        for axis in 0..3 {
            let mut ranges = [(endless, -endless); 2];
            for job in jobs {
                let (packet, mask) = (&packets[job.packet], F64x16::mask(simd, job.lanes.into()));
                for ((low, high), columns) in
                    ranges.iter_mut().zip([&packet.origin, &packet.direction])
                {
                    let values = F64x16::load(simd, &columns[axis]);
                    *low = F64x16::select(mask, low.min(values), *low);
                    *high = F64x16::select(mask, high.max(values), *high);
                }
            }
            for (bounds, (low, high)) in
                [&mut hull.origins, &mut hull.directions].into_iter().zip(ranges)
            {
                (bounds.min[axis], bounds.max[axis]) = (low.lowest(), high.highest());
            }
        }
        hull
    }

    pub fn may_meet(&self, bounds: &Bounds) -> bool {
        let (mut first, mut last) = (0.0_f64, f64::INFINITY);
        // Each says that `t * speed <= room`.
        let low: (Vec3, Vec3) = (self.directions.min, bounds.max - self.origins.min);
        let high: (Vec3, Vec3) = (-self.directions.max, self.origins.max - bounds.min);
        for (speeds, rooms) in [low, high] {
            for (&speed, &room) in speeds.iter().zip(&rooms) {
                if speed > 0.0 {
                    last = last.min(room / speed);
                } else if room < 0.0 {
                    first = first.max(-room / speed.abs());
                }
            }
        }
        first < f64::INFINITY && first <= last * (1.0 + 1e-9)
    }
}
