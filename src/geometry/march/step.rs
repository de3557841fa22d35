//! The stepping rule: over-relaxed sphere tracing with a minimum step.
//!
//! Plain sphere tracing (Hart, 1996) steps from `t` by the distance bound `d` there, and so never
//! arrives. This rule differs in three ways.
//!
//! **A minimum step.** A ray may leave a length `h`, about a pixel, unchecked. So it may always go
//! to `t + d + h`, and it does cross the surface. Only a point on the other side counts as a hit,
//! which keeps the solid from being fattened by the size of a pixel.
//!
//! **Over-relaxation** (Keinert et al., *Enhanced Sphere Tracing*, 2014). The bound `d'` at the end
//! of a step covers the ray backwards too, so a step of length `s` is valid if
//!
//! ```text
//! s <= d + h + d'
//! ```
//!
//! `d'` is not known yet, but the last two bounds give a slope `m` that predicts `d' = d + m s`.
//! Counting on the share `w` of that prediction,
//!
//! ```text
//! s = d + h + w (d + m s),   so   s = ((1 + w) d + h) / (1 - w m).
//! ```
//!
//! The next round checks the inequality with the true `d'`. If it fails, the ray falls back to
//! `t + d + h`, and one evaluation was wasted.
//!
//! **Aiming.** Where `m < 0`, the prediction puts the surface `d / -m` ahead. A step that ends on
//! the other side is accepted as a bracket if no more than a few `h` of it are unchecked. When the
//! predicted surface is that near, the ray aims just past it, and the bracket is a tight one.

use super::batch::{MISSED, MarchBatch, STOPPED, ScalarColumn, StepState};
use super::context::{HitDetail, MarchContext};
use crate::fractal::distance_field::SurfaceSide;
use crate::simd::{Mask, Real, Scalar};

/// `w`. A larger share makes longer steps, and more of them fall back.
pub const OVER_RELAXATION: f64 = 0.62;
/// The largest `m` that is believed, which keeps `1 - w m` well above zero. The least is -1, as
/// for a true distance.
pub const MAX_SLOPE: f64 = 0.25;
/// `m` before there are two bounds, for a ray that comes from afar and so nears the surface.
pub const PRIMARY_SLOPE: f64 = -0.6;
/// The same for a ray that leaves a surface.
const SECONDARY_SLOPE: f64 = 0.1;
/// Each step widens `h` by this factor, which ends the longest crawls along a surface.
const MIN_STEP_GROWTH: f64 = 1.002;
/// A bracket may have this many `h` unchecked.
const BRACKET_IN_MIN_STEPS: f64 = 3.0;
/// An aimed step ends this many `h` past the predicted surface, so that it is likely to cross.
const AIM_IN_MIN_STEPS: f64 = 0.3;
/// The hint takes `d'` to be at least this share of `d`, so that a wrong slope cannot stall a ray.
const MIN_PREDICTED_SHARE: f64 = 0.4;
/// A hint is this many times the bound that is expected, since a bound may be cut short to it.
pub const HINT_MARGIN: f64 = 1.3;

/// Rays that march together. Once one has stopped, the surface lies between `safe_t` and `t`.
pub type RayBatch<E> = MarchBatch<E, RayState<E>>;

/// What the stepping rule remembers of each ray.
#[derive(Default)]
pub struct RayState<E: Scalar> {
    /// The last point that a valid step reached, on the ray's own side.
    pub safe_t: ScalarColumn<E>,
    /// The distance bound at `safe_t`. It is positive, or zero before the first valid step.
    pub safe_distance: ScalarColumn<E>,
    /// `h`.
    pub min_step: ScalarColumn<E>,
}

impl<E: Scalar> StepState<E> for RayState<E> {
    #[inline(always)]
    fn columns(&mut self) -> impl IntoIterator<Item = &mut ScalarColumn<E>> {
        [&mut self.safe_t, &mut self.safe_distance, &mut self.min_step]
    }
}

impl<E: Scalar> RayBatch<E> {
    /// The distance bound, signed to be positive on the rays' own `side` and not on the other.
    #[inline(always)]
    pub fn own_distance<V: Real<Scalar = E>>(
        &self,
        simd: V::Simd,
        side: SurfaceSide,
        row: usize,
    ) -> V {
        let distance: V = self.distance.load(simd, row);
        // Zero is inside.
        if side == SurfaceSide::Outside { distance } else { -distance + E::TINY / 2.0 }
    }

    /// Judges each ray's last step by its new distance bound, and takes the next. Returns how many
    /// rays are still active.
    #[inline(always)]
    pub fn step<V: Real<Scalar = E>>(
        &mut self,
        simd: V::Simd,
        context: &MarchContext,
        side: SurfaceSide,
    ) -> usize {
        let spread = context.min_step_spread();
        let limit = context.min_step_limit.max(context.resolution);
        let first_slope = if context.query.secondary { SECONDARY_SLOPE } else { PRIMARY_SLOPE };
        let first_slope = V::splat(simd, first_slope);
        let any_hit = V::uniform_mask(simd, context.detail == HitDetail::Occlusion);
        let mut active_count = 0;
        for row in self.vectors::<V>() {
            let t: V = self.t.load(simd, row);
            let end: V = self.end.load(simd, row);
            let distance: V = self.own_distance(simd, side, row);
            let safe_t: V = self.state.safe_t.load(simd, row);
            let safe_distance: V = self.state.safe_distance.load(simd, row);
            let min_step: V = self.state.min_step.load(simd, row);

            // The step from `safe_t` to `t` has crossed, is valid, or has to fall back.
            let active = end.ge(0.0);
            let on_own_side = distance.gt(0.0);
            let checked = safe_t + safe_distance;
            let fallback = checked + min_step;
            let max_unchecked = (min_step * BRACKET_IN_MIN_STEPS).min(limit);
            let is_tight = t.le(fallback.max(checked + max_unchecked));
            let crossed = active & !on_own_side & (any_hit | is_tight);
            let valid = active & on_own_side & (t - distance).le(fallback);
            let missed = valid & (t + distance).ge(end);
            let continues = active & !(crossed | missed);

            // The slope stays a fraction, `rise / run`, so that one division serves for all.
            let has_slope = safe_distance.gt(0.0);
            let run = V::select(has_slope, t - safe_t, t.constant(1.0));
            let rise = V::select(has_slope, distance - safe_distance, first_slope);
            let rise = rise.min(run * MAX_SLOPE).max(-run);
            let next_min_step = (t - safe_t).mul_add(spread, min_step * MIN_STEP_GROWTH).min(limit);

            // Aim if `d / -m + AIM h < d + max_unchecked`, and otherwise over-relax.
            let overrun = next_min_step.mul_add(AIM_IN_MIN_STEPS, -(distance + max_unchecked));
            let aims = has_slope & (distance * run).lt(rise * overrun);
            let relaxed = distance.mul_add(1.0 + OVER_RELAXATION, next_min_step);
            let numerator = V::select(aims, distance, relaxed);
            let denominator = V::select(aims, -rise, rise.mul_add(-OVER_RELAXATION, run));
            let step_per_run = numerator / denominator;
            let past_surface = (next_min_step * AIM_IN_MIN_STEPS).only(aims);
            let step = step_per_run.mul_add(run, past_surface).max(distance + next_min_step);

            let target = V::select(valid, t + step, fallback).min(end);
            self.t.store_where(row, continues, target);

            let predicted =
                rise.mul_add(step_per_run, distance).max(distance * MIN_PREDICTED_SHARE);
            let expected = V::select(valid, predicted, safe_distance);
            self.hint.store_where(row, continues, expected.mul_add(HINT_MARGIN, min_step));

            self.state.safe_t.store_where(row, valid, t);
            self.state.safe_distance.store_where(row, valid, distance);
            self.state.min_step.store_where(row, valid, next_min_step);
            let outcome = V::select(crossed, end.constant(STOPPED), end.constant(MISSED));
            self.end.store(row, V::select(crossed | missed, outcome, end));
            active_count += continues.bits().count_ones() as usize;
        }
        active_count
    }
}
