//! The marcher: finds a solid's surface from lower bounds on the distance to it.
//!
//! One cone around each packet first crosses the empty space for all of its rays. The rays that
//! are left then go through a stream, which keeps the vector lanes full.

mod cone;
mod cover;
mod local;
mod locate;
mod rays;
mod step;
mod stream;
#[cfg(test)]
mod tests;

use self::cone::{Cone, Passage};
pub use self::local::Effort;
use self::local::Setting;
use self::stream::Stream;
use super::packet::{Job, Packet};
use super::query::Query;
use super::query::{Ask, Spot, side};
use super::to_local::ToLocal;
use crate::fractal::julia::{Julia, Probes, Side, Solid, WIDEST};
use crate::math::{Bounds, Ray, Transform, Vec3};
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
    /// `Effort::Whether`, the packets are left alone.
    pub fn stop(
        &self,
        level: Level,
        to_world: &Transform,
        query: Query,
        effort: Effort,
        packets: &mut [Packet],
        jobs: &mut [Job],
    ) {
        let setting = Setting {
            solid: &self.solid,
            level,
            to_local: ToLocal::new(to_world),
            query,
            effort,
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

    /// Whether it is certain that no ray between `edges`, given in the solid's space, meets it.
    pub fn avoids(&self, edges: &[Ray; 4], level: Level) -> bool {
        let mean = |part: fn(&Ray) -> Vec3| edges.iter().map(part).sum::<Vec3>() / 4.0;
        let axis = Ray { origin: mean(|ray| ray.origin), direction: mean(|ray| ray.direction) };
        let radius =
            |t| edges.iter().map(|ray| (ray.at(t) - axis.at(t)).norm()).fold(0.0, f64::max);
        let (center, ball) = self.solid.ball();
        let (away, speed) = ((center - axis.origin).norm(), axis.direction.norm());
        let widening =
            edges.iter().map(|ray| (ray.direction - axis.direction).norm()).fold(0.0, f64::max);
        if 2.0 * widening > speed {
            return false;
        }
        let first = ((away - ball - radius(0.0)) / (speed + widening)).max(0.0);
        let last = (away + ball + radius(0.0)) / (speed - widening);
        let length = (last - first) * speed;
        let cone = Cone {
            ends: [first, last].map(|t| axis.at(t)),
            radii: [first, last].map(radius),
            length,
        };
        cone::free_lengths(&self.solid, level, &[cone])[0] >= length
    }

    pub fn distances(&self, ask: Ask, spots: &[Spot], level: Level) -> Vec<f64> {
        let is_coarse = |spot: &Spot| CLEARANCE_DETAIL * spot.size >= self.solid.finest_single();
        let mut gaps = if ask == Ask::Clearance && spots.iter().all(is_coarse) {
            self.gaps::<f32>(Side::Neither, spots, level)
        } else {
            self.gaps::<f64>(Side::Neither, spots, level)
        };
        let caution = self.solid.caution();
        for gap in &mut gaps {
            *gap = if ask == Ask::Side { side(*gap <= 0.0) } else { *gap * caution };
        }
        gaps
    }

    fn gaps<E: Scalar>(&self, side: Side, spots: &[Spot], level: Level) -> Vec<f64> {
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
            self.solid.gaps(level, side, probes, &mut gaps);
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
