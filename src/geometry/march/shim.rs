// SHIM: callers should write `SphereTracer::new(JuliaField::new(julia))` and `HitDetail`.

use super::{HitDetail, SphereTracer};
use crate::fractal::julia::{Julia, JuliaField};
use crate::geometry::packet::{Job, Packet};
use crate::geometry::query::{Ask, Query, Spot};
use crate::math::{Bounds, Ray, Transform, Vec3};
use crate::simd::Level;

/// See [`HitDetail`].
#[derive(Clone, Copy)]
pub enum Effort {
    Whether,
    Passing,
    NearSide,
    BothSides,
}

/// See [`SphereTracer`].
pub struct Marched {
    pub julia: Julia,
    tracer: SphereTracer,
}

impl Marched {
    pub fn new(julia: &Julia) -> Self {
        Self { julia: julia.clone(), tracer: SphereTracer::new(JuliaField::new(julia)) }
    }

    pub fn bounds(&self) -> Bounds {
        self.tracer.bounds()
    }

    pub fn stop(
        &self,
        level: Level,
        to_world: &Transform,
        query: Query,
        effort: Effort,
        packets: &mut [Packet],
        jobs: &mut [Job],
    ) {
        let detail = match effort {
            Effort::Whether => HitDetail::Occlusion,
            Effort::Passing => HitDetail::Coarse,
            Effort::NearSide => HitDetail::NearSide,
            Effort::BothSides => HitDetail::BothSides,
        };
        self.tracer.intersect(level, to_world, query, detail, packets, jobs);
    }

    pub fn avoids(&self, edges: &[Ray; 4], level: Level) -> bool {
        self.tracer.misses_beam(edges, level)
    }

    pub fn distances(&self, ask: Ask, spots: &[Spot], level: Level) -> Vec<f64> {
        self.tracer.signed_distances(ask, spots, level)
    }

    pub fn reach(&self, along: &[Vec3], likely: bool, budget: usize, level: Level) -> Vec<f64> {
        self.tracer.support(along, likely, budget, level)
    }
}
