//! Finds the surface within the brackets of rays that have crossed it, and its normal.
//!
//! A bracket runs from its *near* end, `safe_t`, to its *far* end, `t`. It is narrowed by regula
//! falsi on the distance bounds, or by bisection where the context asks for that.

use super::batch::{ScalarColumn, XyzColumns};
use super::context::{HitDetail, MarchContext};
use super::local::STARTED_ACROSS;
use super::step::RayBatch;
use crate::fractal::distance_field::{FieldKernels, Probes, SurfaceSide};
use crate::simd::{Real, Scalar, Xyz, dispatch};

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

/// What a [`HitLocator`] works out for each row of a batch.
#[derive(Default)]
pub struct LocatorColumns<E: Scalar> {
    /// The hit, or else [`STARTED_ACROSS`].
    pub t: ScalarColumn<E>,
    /// The surface lies within this distance of `t`.
    pub error_bound: ScalarColumn<E>,
    /// Of unit length and in world space, once it is finished.
    pub normal: XyzColumns<E>,
    /// Where each bracket is being split.
    split_t: ScalarColumn<E>,
    /// The distance bound at each far end, kept while the field overwrites it.
    far_distance: ScalarColumn<E>,
}

/// Turns the brackets of rays that start on one side into hits.
pub struct HitLocator<'a, E: Scalar> {
    pub kernels: &'a dyn FieldKernels<E>,
    pub context: &'a MarchContext<'a>,
    pub side: SurfaceSide,
    pub columns: &'a mut LocatorColumns<E>,
}

impl<E: Scalar> HitLocator<'_, E> {
    /// Fills in the `columns` for `rays`: only their `t`, if only occlusion is asked for.
    ///
    /// Not inlined: it runs once for dozens of hits, and the stepping loop is better off small.
    #[inline(never)]
    pub fn locate(&mut self, rays: &mut RayBatch<E>) {
        dispatch!(self.context.level, simd => {
            self.locate_in::<E::Register<_>>(simd, rays);
            self.mark_started_across::<E::Register<_>>(simd, rays);
        });
    }

    #[inline(always)]
    fn locate_in<V: Real<Scalar = E>>(&mut self, simd: V::Simd, rays: &mut RayBatch<E>) {
        let rounds = match self.context.detail {
            HitDetail::Occlusion => {
                return self.columns.t[rays.rows()].copy_from_slice(&rays.t[rays.rows()]);
            }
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

    /// A bracket from 0 to 0 has no hit: its ray started on the other side.
    #[inline(always)]
    fn mark_started_across<V: Real<Scalar = E>>(&mut self, simd: V::Simd, rays: &RayBatch<E>) {
        for row in rays.vectors::<V>() {
            let near: V = rays.state.safe_t.load(simd, row);
            let far: V = rays.t.load(simd, row);
            let is_empty = near.ge(0.0) & far.le(0.0);
            self.columns.t.store_where(row, is_empty, far.constant(STARTED_ACROSS));
        }
    }

    /// Takes the middle of the bracket's unchecked part as the hit, and the ray as its normal.
    #[inline(always)]
    fn finish_coarse<V: Real<Scalar = E>>(&mut self, simd: V::Simd, rays: &mut RayBatch<E>) {
        for row in rays.vectors::<V>() {
            let near: V = rays.state.safe_t.load(simd, row);
            let near_distance: V = rays.state.safe_distance.load(simd, row);
            let far: V = rays.t.load(simd, row);
            let min_step: V = rays.state.min_step.load(simd, row);
            let half_unchecked = (far - near - near_distance).max(0.0) * 0.5;
            let outward = rays.direction.load::<V>(simd, row).scaled(self.outward_sign());

            self.columns.t.store(row, far - half_unchecked);
            self.columns.error_bound.store(row, min_step.mul_add(COARSE_PADDING, half_unchecked));
            self.columns.normal.store(row, self.context.space.world_normal(outward));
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
            self.columns.split_t.store(row, split);
            self.columns.far_distance.store(row, rays.distance.load::<V>(simd, row));
            rays.hint.store(row, far - near + E::TINY);
            rays.move_probe(row, split);
        }
        rays.evaluate_along(self.kernels, self.context.level, self.side);
        for row in rays.vectors::<V>() {
            let split: V = self.columns.split_t.load(simd, row);
            let far_distance: V = self.columns.far_distance.load(simd, row);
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
    fn place_hits<V: Real<Scalar = E>>(&mut self, simd: V::Simd, rays: &mut RayBatch<E>) {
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
            self.columns.t.store(row, hit);
            self.columns.error_bound.store(row, (hit - near).max(beyond).max(offset));
        }
    }

    /// Asks the field for the normals at the probes, and makes them fit to shade with.
    #[inline(always)]
    fn find_normals<V: Real<Scalar = E>>(&mut self, simd: V::Simd, rays: &mut RayBatch<E>) {
        let position = rays.probe.slices();
        let probes = Probes { count: rays.count, position, direction: None, hint: &rays.hint };
        self.kernels.normals(self.context.level, probes, self.columns.normal.slices_mut());

        let min_facing = if self.context.query.exact { 0.0 } else { MIN_FACING };
        for row in rays.vectors::<V>() {
            let outward = rays.direction.load::<V>(simd, row).scaled(self.outward_sign());
            let normal = self.columns.normal.load::<V>(simd, row).normalized();
            let is_finite = normal.dot(normal).le(2.0);
            let normal = Xyz::select(is_finite, normal, outward);
            // A hundredth more than it lacks, so that rounding cannot leave it facing away.
            let shortfall = (-normal.dot(outward) + min_facing).max(0.0);
            let facing = normal.plus(outward, shortfall * 1.01);
            self.columns.normal.store(row, self.context.space.world_normal(facing));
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

    /// 1 if the outside lies ahead of the hits, and -1 if it lies behind them.
    #[inline(always)]
    fn outward_sign(&self) -> f64 {
        if self.side == SurfaceSide::Inside { 1.0 } else { -1.0 }
    }
}
