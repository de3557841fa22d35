//! Finds the surface within the brackets of rays that have crossed it, and its normal.
//!
//! A bracket runs from its *near* end, `safe_t`, to its *far* end, `t`. It is narrowed by regula
//! falsi on the distance bounds, or by bisection where the context asks for that.

use super::batch::{ScalarColumn, XyzColumns};
use super::context::{HitDetail, MarchContext};
use super::step::RayBatch;
use crate::fractal::distance_field::{FieldKernels, Probes, SurfaceSide};
use crate::simd::{Pair, Real, Scalar, Xyz, dispatch};

/// Bisections for a picture, which leave under a hundredth of the bracket.
const BISECTIONS: usize = 7;
/// Bisections for an exact query, which leave under a ten-millionth of it.
const EXACT_BISECTIONS: usize = 24;
/// Regula falsi stays this share of the bracket from either end, so that it always shrinks.
const SECANT_MARGIN: f64 = 0.1;
/// Where only the near side matters, a probe is drawn this share of the way back, to fall on it.
const NEAR_SIDE_BIAS: f64 = 0.1;
/// The minimum steps that a coarse hit's error bound is widened by, so that the next search does
/// not start a rounding short of the far side.
const COARSE_PADDING: f64 = 0.05;
/// For a picture, the normal is that of the level set this many minimum steps before the surface,
/// which has no detail finer than a pixel.
const SMOOTHING: f64 = 0.7;
/// A normal's hint, in brackets: the surface is within one, and the rest is a margin.
const NORMAL_HINT_IN_BRACKETS: f64 = 1.5;
/// In a picture, a normal leans at least this much towards the ray's side.
const MIN_FACING: f64 = 0.02;

/// The hits of a batch of rays.
///
/// A ray that has a hit is spent, so the results take over the storage of its columns. More
/// columns would crowd the first cache.
pub struct HitColumns<'a, E: Scalar> {
    pub t: &'a mut ScalarColumn<E>,
    /// The surface lies within this distance of `t`.
    pub error_bound: &'a mut ScalarColumn<E>,
    /// Of unit length and in world space, once it is finished.
    pub normal: &'a mut XyzColumns<E>,
    /// The points at which the normals are taken.
    probes: Probes<'a, E>,
}

impl<'a, E: Scalar> HitColumns<'a, E> {
    #[inline(always)]
    pub fn of(rays: &'a mut RayBatch<E>) -> Self {
        let position = rays.probe.slices();
        Self {
            t: &mut rays.end,
            error_bound: &mut rays.distance,
            normal: &mut rays.origin,
            probes: Probes { count: rays.count, position, direction: None, hint: &rays.hint },
        }
    }
}

/// Turns the brackets of rays that start on one side into hits.
pub struct HitLocator<'a, E> {
    kernels: &'a dyn FieldKernels<E>,
    context: &'a MarchContext<'a>,
    side: SurfaceSide,
    /// Where each bracket is being split.
    split_t: ScalarColumn<E>,
    /// The distance bound at each far end, kept while the field overwrites it.
    far_distance: ScalarColumn<E>,
}

impl<'a, E: Scalar> HitLocator<'a, E> {
    pub fn new(
        kernels: &'a dyn FieldKernels<E>,
        context: &'a MarchContext<'a>,
        side: SurfaceSide,
    ) -> Self {
        let split_t = ScalarColumn::default();
        let far_distance = ScalarColumn::default();
        Self { kernels, context, side, split_t, far_distance }
    }

    /// Fills in the [`HitColumns`] of `rays`, unless only occlusion is asked for.
    ///
    /// Not inlined: it runs once for dozens of hits, and the stepping loop is better off small.
    #[inline(never)]
    pub fn locate(&mut self, rays: &mut RayBatch<E>) {
        dispatch!(self.context.level, simd => self.locate_in::<Pair<E::Register<_>>>(simd, rays));
    }

    #[inline(always)]
    fn locate_in<V: Real<Scalar = E>>(&mut self, simd: V::Simd, rays: &mut RayBatch<E>) {
        let rounds = match self.context.detail {
            HitDetail::Occlusion => return,
            HitDetail::Coarse => return self.finish_coarse::<V>(simd, rays),
            _ if self.context.query.exact => EXACT_BISECTIONS,
            _ if self.context.bisects() => BISECTIONS,
            HitDetail::BothSides => 2,
            HitDetail::NearSide => 1,
        };
        for _ in 0..rounds {
            self.narrow::<V>(simd, rays);
        }
        self.place_hits::<V>(simd, rays);
        self.find_normals::<V>(simd, rays);
    }

    /// Takes the middle of the bracket's unchecked part as the hit, and the ray as its normal.
    #[inline(always)]
    fn finish_coarse<V: Real<Scalar = E>>(&self, simd: V::Simd, rays: &mut RayBatch<E>) {
        for row in rays.vectors::<V>() {
            let near: V = rays.state.safe_t.load(simd, row);
            let near_distance: V = rays.state.safe_distance.load(simd, row);
            let far: V = rays.t.load(simd, row);
            let min_step: V = rays.state.min_step.load(simd, row);
            let half_unchecked = (far - near - near_distance).max(0.0) * 0.5;
            let outward = rays.direction.load::<V>(simd, row).scaled(self.outward_sign());

            let hits = HitColumns::of(rays);
            hits.t.store(row, far - half_unchecked);
            hits.error_bound.store(row, min_step.mul_add(COARSE_PADDING, half_unchecked));
            hits.normal.store(row, self.world_normal(outward));
        }
    }

    /// Splits each bracket at one evaluation of the field, and keeps the part with the surface.
    #[inline(always)]
    fn narrow<V: Real<Scalar = E>>(&mut self, simd: V::Simd, rays: &mut RayBatch<E>) {
        let margin = if self.context.bisects() { 0.5 } else { SECANT_MARGIN };
        for row in rays.vectors::<V>() {
            let near: V = rays.state.safe_t.load(simd, row);
            let far: V = rays.t.load(simd, row);
            let mut split: V = self.secant_root(simd, rays, row, margin);
            if self.context.detail == HitDetail::NearSide {
                split = (near - split).mul_add(NEAR_SIDE_BIAS, split);
            }
            self.split_t.store(row, split);
            self.far_distance.store(row, rays.distance.load::<V>(simd, row));
            rays.hint.store(row, far - near + E::TINY);
            rays.move_probe(row, split);
        }
        rays.evaluate_along(self.kernels, self.context.level, self.side);
        for row in rays.vectors::<V>() {
            let split: V = self.split_t.load(simd, row);
            let far_distance: V = self.far_distance.load(simd, row);
            let distance: V = rays.own_distance(simd, self.side, row);
            let is_near_side = distance.gt(0.0);
            rays.state.safe_t.store_where(row, is_near_side, split);
            rays.state.safe_distance.store_where(row, is_near_side, distance);
            rays.t.store_where(row, !is_near_side, split);
            rays.distance.store_where(row, is_near_side, far_distance);
        }
    }

    /// Sets each hit's `t` and error bound, and moves the probe to where its normal is taken.
    #[inline(always)]
    fn place_hits<V: Real<Scalar = E>>(&self, simd: V::Simd, rays: &mut RayBatch<E>) {
        let smoothing = if self.context.query.exact { 0.0 } else { SMOOTHING };
        for row in rays.vectors::<V>() {
            let near: V = rays.state.safe_t.load(simd, row);
            let far: V = rays.t.load(simd, row);
            let hit: V = self.secant_root(simd, rays, row, 0.0);
            let offset = rays.state.min_step.load::<V>(simd, row) * smoothing;
            let outside = match self.side {
                _ if !self.context.bisects() => offset.mul_add(self.outward_sign(), hit),
                SurfaceSide::Inside => far,
                _ => near,
            };
            rays.move_probe(row, outside);
            rays.hint.store(row, (far - near) * NORMAL_HINT_IN_BRACKETS);

            let beyond =
                if self.context.detail == HitDetail::BothSides { far - hit } else { offset };
            let hits = HitColumns::of(rays);
            hits.t.store(row, hit);
            hits.error_bound.store(row, (hit - near).max(beyond).max(offset));
        }
    }

    /// Asks the field for the normals at the probes, and makes them fit to shade with.
    #[inline(always)]
    fn find_normals<V: Real<Scalar = E>>(&self, simd: V::Simd, rays: &mut RayBatch<E>) {
        let hits = HitColumns::of(rays);
        self.kernels.normals(self.context.level, hits.probes, hits.normal.slices_mut());

        let min_facing = if self.context.query.exact { 0.0 } else { MIN_FACING };
        for row in rays.vectors::<V>() {
            let outward = rays.direction.load::<V>(simd, row).scaled(self.outward_sign());
            let hits = HitColumns::of(rays);
            let normal = hits.normal.load::<V>(simd, row).normalized();
            let is_finite = normal.dot(normal).le(2.0);
            let normal = Xyz::select(is_finite, normal, outward);
            // A hundredth more than it lacks, so that rounding cannot leave it facing away.
            let shortfall = (-normal.dot(outward) + min_facing).max(0.0);
            let facing = normal.plus(outward, shortfall * 1.01);
            hits.normal.store(row, self.world_normal(facing));
        }
    }

    /// Where the line through the distance bounds at a bracket's ends is zero, kept the share
    /// `margin` of the bracket from either.
    #[inline(always)]
    fn secant_root<V: Real<Scalar = E>>(
        &self,
        simd: V::Simd,
        rays: &RayBatch<E>,
        row: usize,
        margin: f64,
    ) -> V {
        let near: V = rays.state.safe_t.load(simd, row);
        let near_distance: V = rays.state.safe_distance.load(simd, row);
        let far: V = rays.t.load(simd, row);
        let far_distance: V = rays.own_distance(simd, self.side, row);
        let share = near_distance / (near_distance - far_distance + E::TINY);
        (far - near).mul_add(share.clamp(margin, 1.0 - margin), near)
    }

    #[inline(always)]
    fn world_normal<V: Real>(&self, local: Xyz<V>) -> Xyz<V> {
        self.context.to_local.world_normal(local).normalized()
    }

    /// 1 if the outside lies ahead of the hits, and -1 if it lies behind them.
    #[inline(always)]
    fn outward_sign(&self) -> f64 {
        if self.side == SurfaceSide::Inside { 1.0 } else { -1.0 }
    }
}
