//! The marcher: finds a solid's surface from lower bounds on the distance to it.
//!
//! One cone around each packet first crosses the empty space for all of its rays. The rays that
//! are left then go through a stream, which keeps the vector lanes full.

mod cone;
mod cover;
mod local;
mod step;
mod stream;

use self::cone::Passage;
use self::local::Setting;
use self::stream::Stream;
use super::kernels::ToLocal;
use super::packet::{Job, Packet};
use super::points::{Ask, Spot, side};
use super::walk::Query;
use crate::fractal::julia::{Julia, Probes, Side, Solid, WIDEST};
use crate::math::{Bounds, Transform};
use crate::simd::{Level, Scalar};

/// A clearance is measured in single precision if that can resolve this share of its reach.
const CLEARANCE_DETAIL: f64 = 0.01;

pub struct Marched {
    pub julia: Julia,
    solid: Solid,
}

impl Marched {
    pub fn new(julia: &Julia) -> Self {
        Self { julia: julia.clone(), solid: Solid::new(julia) }
    }

    pub fn bounds(&self) -> Bounds {
        match self.solid.ball() {
            (_, 0.0) => Bounds::EMPTY,
            (center, radius) => Bounds::around([center]).grown(radius),
        }
    }

    /// Stops the rays that cross the surface, and leaves only their lanes in `jobs`. With
    /// `any_hit`, only the lanes are found and the packets are left alone.
    pub fn stop(
        &self,
        level: Level,
        to_world: &Transform,
        query: Query,
        any_hit: bool,
        packets: &mut [Packet],
        jobs: &mut [Job],
    ) {
        let setting = Setting {
            solid: &self.solid,
            level,
            to_local: ToLocal::new(to_world),
            query,
            any_hit,
            coarsest: self.julia.precision.recip(),
        };
        let passages = cone::passages(&setting, packets, jobs);
        jobs.iter_mut().for_each(|job| job.lanes = 0);
        let finest_single = if query.exact { f64::INFINITY } else { self.solid.finest_single() };
        let (single, double): (Vec<_>, Vec<_>) =
            passages.into_iter().partition(|passage| passage.finest_step >= finest_single);
        march::<f32>(&setting, &single, packets, jobs);
        march::<f64>(&setting, &double, packets, jobs);
    }

    pub fn distances(&self, ask: Ask, spots: &[Spot], level: Level) -> Vec<f64> {
        let is_coarse = |spot: &Spot| CLEARANCE_DETAIL * spot.size >= self.solid.finest_single();
        let mut gaps = if ask == Ask::Clearance && spots.iter().all(is_coarse) {
            self.gaps::<f32>(spots, level)
        } else {
            self.gaps::<f64>(spots, level)
        };
        let caution = self.solid.caution();
        for gap in &mut gaps {
            *gap = if ask == Ask::Side { side(*gap <= 0.0) } else { *gap * caution };
        }
        gaps
    }

    fn gaps<E: Scalar>(&self, spots: &[Spot], level: Level) -> Vec<f64> {
        const ROWS: usize = 8 * WIDEST;
        let mut all = Vec::with_capacity(spots.len());
        let [mut x, mut y, mut z, mut hint, mut gaps] = [[E::of(1.0); ROWS]; 5];
        for spots in spots.chunks(ROWS) {
            for (row, spot) in spots.iter().enumerate() {
                [x[row], y[row], z[row]] = [spot.point.x, spot.point.y, spot.point.z].map(E::of);
                hint[row] = E::of(spot.size.max(E::EPSILON));
            }
            let probes =
                Probes { count: spots.len(), position: [&x, &y, &z], direction: None, hint: &hint };
            self.solid.gaps(level, Side::Outside, probes, &mut gaps);
            all.extend(gaps[..spots.len()].iter().map(|gap| gap.wide()));
        }
        all
    }
}

/// Adds the lanes that cross the surface to `jobs`.
fn march<E: Scalar>(
    setting: &Setting,
    passages: &[Passage],
    packets: &mut [Packet],
    jobs: &mut [Job],
) {
    if passages.is_empty() {
        return;
    }
    let insiders = Stream::<E>::run(setting, Side::Outside, passages, packets, jobs);
    if !insiders.is_empty() {
        Stream::<E>::run(setting, Side::Inside, &insiders, packets, jobs);
    }
}
