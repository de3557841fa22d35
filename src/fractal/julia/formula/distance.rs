//! Signed distance bounds, from how an orbit spreads a ball round its point.
//!
//! A ball of radius s becomes one of about `slope s + curvature bend s²`. A step with the stretches
//! J by the iterate and C by the constant takes
//!
//! ```text
//! slope -> J slope + C,     bend -> J bend + slope².
//! ```
//!
//! The slope is the running derivative of Hart, Sandin and Kauffman ("Ray Tracing Deterministic 3-D
//! Fractals", 1989). Alone, it would promise an endless step at a critical point.

use super::growth::{PowerGrowth, escape_radius};
use super::program::OrbitLoop;
use super::samples::usual_radius;
use super::singularities::Singularities;
use super::step::{Arguments, ElementTerms, OrbitStep, dot, length, lesser};
use super::stretch::{NormBound, Stretch};
use crate::formula::Term;
use crate::fractal::distance_field::SurfaceSide;
use crate::simd::Scalar;

/// Keeps a decaying slope, and its square, away from the slow subnormal numbers.
const TINY: f64 = f32::TINY;
/// More than any distance or squared length that counts, and finite in `f32`.
const HUGE: f64 = 1e36;
/// The share of Newton's step that is taken. A ball that reaches into a sphere fold is stretched more
/// than its centre.
const NEWTON_SAFETY: f64 = 0.75;
/// From inside, the slope is trusted until a ball has this share of the usual radius. A power's
/// grows quickly beyond that.
const INSIDE_TRUST: f64 = 1.0 / 16.0;
/// Room for a power's lower terms, in the rate at which the length of a far iterate changes.
const OUTWARD_MARGIN: f64 = 1.3;
/// An estimate follows orbits to this many times the bailout, so that each ends in a long step.
const ESTIMATE_ESCAPE_IN_BAILOUTS: f64 = 100.0;
/// It is lengthened to at most this share of a point's distance from the origin, since it grows as
/// r ln r.
const MAX_ESTIMATE_SHARE: f64 = 1.0 / 3.0;
/// A longer step costs more than the test that taking two at once would save.
const MAX_PAIRED_OPERATIONS: usize = 80;
/// Two steps at once must stay below this length, so that the squared slope fits `f32`.
const MAX_PAIRED_LENGTH: f64 = 1e8;

/// What the bounds know of a solid, for one side of its surface.
#[derive(Clone, Copy)]
pub struct SpreadModel<'s> {
    pub step: &'s OrbitStep,
    pub stretch: &'s Stretch,
    pub singularities: &'s Singularities,
    pub side: SurfaceSide,
}

/// How far the orbits round a point have spread.
#[derive(Clone, Copy)]
struct Spread<'g> {
    slope: Term<'g>,
    bend: Term<'g>,
    /// The radius of the ball whose orbits have met no singularity.
    clearance: Term<'g>,
}

impl SpreadModel<'_> {
    fn stops_at_singularities(&self) -> bool {
        self.side != SurfaceSide::Neither && !self.singularities.is_empty()
    }

    fn start<'g>(&self, clearance: Term<'g>) -> Spread<'g> {
        let slope = clearance.constant(self.step.lift_stretch());
        Spread { slope, bend: slope.constant(0.0), clearance }
    }

    /// After a step with these stretches.
    fn advance<'g>(
        &self,
        spread: Spread<'g>,
        at: Arguments<'g>,
        [by_iterate, by_constant]: [Term<'g>; 2],
    ) -> Spread<'g> {
        let Spread { slope, bend, mut clearance } = spread;
        if self.stops_at_singularities() {
            clearance = self.singularities.clearance(self.step, at, slope, clearance);
        }
        let own_slope = match by_constant.as_constant() {
            Some(0.0) => slope.constant(TINY),
            _ => by_constant * self.step.lift_stretch(),
        };
        let bend = by_iterate * bend + slope * slope;
        Spread { slope: by_iterate * slope + own_slope, bend, clearance }
    }

    /// The radius of the ball whose iterates stay within `margin` of its centre's.
    fn radius<'g>(&self, spread: Spread<'g>, margin: Term<'g>) -> Term<'g> {
        let linear = margin / spread.slope;
        if self.stretch.curvature == 0.0 {
            return linear;
        }
        lesser(linear, (margin / (spread.bend * self.stretch.curvature)).sqrt())
    }

    /// `size` with the sign of an orbit whose longest iterate has the squared length `norm`.
    fn signed<'g>(&self, norm: Term<'g>, size: Term<'g>) -> Term<'g> {
        // An overflow promises nothing.
        let size = size.lt(HUGE).select(size.max(0.0), 0.0);
        norm.le(self.step.bailout.powi(2)).select(-size, size + TINY)
    }
}

/// The bound from outside the solid of a power, by its escape potential. See `julia::potential`.
pub struct PotentialBound<'s> {
    pub model: SpreadModel<'s>,
    pub power: PowerGrowth,
}

impl PotentialBound<'_> {
    /// Far out, the potential depends on an iterate's length alone. So a stretch counts only as far
    /// as it changes that, which the one round a triplex's axis does not.
    fn stretches<'g>(&self, at: Arguments<'g>) -> [Term<'g>; 2] {
        let SpreadModel { step, stretch, .. } = self.model;
        let [by_iterate, by_constant] = stretch.at(step, at);
        let is_conformal = stretch.by_iterate == NormBound::AlongX;
        let Some(far_radius) = self.power.far_radius.filter(|_| !is_conformal) else {
            return [by_iterate, by_constant];
        };
        let next = step.next(at);
        let next_norm = dot(next, next);
        let is_far = next_norm.gt(far_radius.powi(2));
        let outward = (next_norm / dot(at.h, at.h)).sqrt() * (self.power.degree * OUTWARD_MARGIN);
        [is_far.select(lesser(by_iterate, outward), by_iterate), by_constant]
    }
}

/// The squared length of the longest iterate, and the spread. Outside, the longest is the last.
impl OrbitLoop<4> for PotentialBound<'_> {
    fn limit(&self) -> f64 {
        escape_radius(self.model.step, Some(self.power)).powi(2)
    }

    /// One test for two steps costs less, and an iterate that is farther out only makes the
    /// potential more exact.
    fn stride(&self) -> u32 {
        let SpreadModel { step, singularities, .. } = self.model;
        let PowerGrowth { degree, unit, .. } = self.power;
        let farthest = unit * (escape_radius(step, Some(self.power)) / unit).powf(degree * degree);
        let is_short = step.function.operations().len() <= MAX_PAIRED_OPERATIONS;
        if is_short && farthest < MAX_PAIRED_LENGTH && singularities.is_empty() { 2 } else { 1 }
    }

    fn start<'g>(&self, h: ElementTerms<'g>, _: Term<'g>) -> [Term<'g>; 4] {
        // Far away the potential's bound grows as r ln r, and overtakes the distance.
        let per_stretch = self.model.step.lift_stretch().recip();
        let far_field = length(h) * (0.5 * per_stretch) + 2.0 * self.power.unit * per_stretch;
        let Spread { slope, bend, clearance } = self.model.start(far_field);
        [dot(h, h), slope, bend, clearance]
    }

    fn advance<'g>(&self, state: [Term<'g>; 4], at: Arguments<'g>) -> [Term<'g>; 4] {
        let [norm, slope, bend, clearance] = state;
        let spread = self.model.advance(Spread { slope, bend, clearance }, at, self.stretches(at));
        let next = self.model.step.next(at);
        // An orbit that has escaped does so whichever way it passes a singularity.
        let is_within = norm.le(self.model.step.bailout.powi(2));
        let clearance = is_within.select(spread.clearance, clearance);
        [longer(norm, dot(next, next)), spread.slope, spread.bend, clearance]
    }

    fn finish<'g>(&self, state: [Term<'g>; 4], steps: Term<'g>) -> Vec<Term<'g>> {
        let [norm, slope, bend, clearance] = state;
        let OrbitStep { bailout, count, .. } = *self.model.step;
        let bailout_log = (bailout / self.power.unit).ln();
        let excess = (norm * bailout.powi(-2)).ln() * 0.5;
        let log = excess.max(0.0) + bailout_log;
        // Each step that is left out would have multiplied the logarithm by the degree.
        let is_complete = steps.equals(f64::from(count));
        let head_start = is_complete.select(0.0, bailout_log * (1.0 - self.power.degree.recip()));
        let squares = (excess + head_start).abs() * (log + bailout_log - head_start);
        let margin = norm.sqrt() * squares / (log * 2.0);
        let radius = self.model.radius(Spread { slope, bend, clearance }, margin);
        vec![self.model.signed(norm, clearance.lt(radius).select(clearance, radius))]
    }
}

/// The bound for any solid and side, by Newton's step from each iterate to the bailout. A ball is
/// outside if one of its iterates is beyond that, and inside if all are within. So the signed bound
/// is the greatest of the iterates' own.
pub struct NewtonBound<'s> {
    pub model: SpreadModel<'s>,
}

impl NewtonBound<'_> {
    /// The signed bound from one iterate, of the squared length `norm`.
    fn of_iterate<'g>(&self, norm: Term<'g>, spread: Spread<'g>) -> Term<'g> {
        let step = self.model.step;
        let mut excess = norm.gt(HUGE).select(HUGE, norm).sqrt() - step.bailout;
        if self.model.side == SurfaceSide::Inside {
            excess = excess.max(-INSIDE_TRUST * usual_radius(step));
        }
        if !self.model.stops_at_singularities() && self.model.stretch.curvature == 0.0 {
            return excess / spread.slope;
        }
        let radius = self.model.radius(spread, excess.abs());
        if !self.model.stops_at_singularities() {
            return radius.copysign(excess);
        }
        // Where the formula is undefined, it is so up to the edge of its domain.
        let bound = spread.clearance.lt(radius).select(spread.clearance, radius).copysign(excess);
        norm.equals(norm).select(bound, spread.clearance)
    }
}

/// The squared length of the longest iterate, the bound so far, and the spread.
impl OrbitLoop<5> for NewtonBound<'_> {
    fn limit(&self) -> f64 {
        escape_radius(self.model.step, None).powi(2)
    }

    fn start<'g>(&self, h: ElementTerms<'g>, _: Term<'g>) -> [Term<'g>; 5] {
        let norm = dot(h, h);
        let Spread { slope, bend, clearance } = self.model.start(norm.constant(HUGE));
        [norm, (norm.sqrt() - self.model.step.bailout) / slope, slope, bend, clearance]
    }

    fn advance<'g>(&self, state: [Term<'g>; 5], at: Arguments<'g>) -> [Term<'g>; 5] {
        let [norm, bound, slope, bend, clearance] = state;
        let stretches = self.model.stretch.at(self.model.step, at);
        let spread = self.model.advance(Spread { slope, bend, clearance }, at, stretches);
        let next = self.model.step.next(at);
        let next_norm = dot(next, next);
        let own_bound = self.of_iterate(next_norm, spread);
        let bound = bound.lt(own_bound).select(own_bound, bound);
        [longer(norm, next_norm), bound, spread.slope, spread.bend, spread.clearance]
    }

    fn finish<'g>(&self, [norm, bound, ..]: [Term<'g>; 5], _: Term<'g>) -> Vec<Term<'g>> {
        let is_inside = norm.le(self.model.step.bailout.powi(2));
        vec![self.model.signed(norm, bound * is_inside.select(-NEWTON_SAFETY, NEWTON_SAFETY))]
    }
}

/// A longer estimate than [`NewtonBound`], from outside and in `f64`, for a solid's extent.
///
/// Newton's step falls short of the distance by the degree of the growth, which reaches hundreds in
/// a hybrid of powers. Half the logarithm of a step's growth makes up for most of that, as in the
/// escape potential, and is under 1 for a fold.
pub struct DistanceEstimate<'s> {
    pub model: SpreadModel<'s>,
}

/// The squared length of the longest iterate, the estimate so far, the slope, the bend, and the most
/// that an estimate is lengthened to.
impl OrbitLoop<5> for DistanceEstimate<'_> {
    fn limit(&self) -> f64 {
        (ESTIMATE_ESCAPE_IN_BAILOUTS * self.model.step.bailout).powi(2)
    }

    fn start<'g>(&self, h: ElementTerms<'g>, hint: Term<'g>) -> [Term<'g>; 5] {
        let [norm, estimate, slope, bend, _] = NewtonBound { model: self.model }.start(h, hint);
        [norm, estimate, slope, bend, length(h) * MAX_ESTIMATE_SHARE / slope]
    }

    fn advance<'g>(&self, state: [Term<'g>; 5], at: Arguments<'g>) -> [Term<'g>; 5] {
        let [norm, estimate, slope, bend, longest] = state;
        let SpreadModel { step, stretch, .. } = self.model;
        let spread = Spread { slope, bend, clearance: longest };
        let spread = self.model.advance(spread, at, stretch.at(step, at));
        let next = step.next(at);
        let next_norm = dot(next, next);

        let newton = self.model.radius(spread, next_norm.sqrt() - step.bailout);
        let gain = (next_norm / norm.max(step.bailout.powi(2))).ln() * 0.25;
        let own = newton.max(lesser(longest, newton * gain));
        let is_better = next_norm.gt(step.bailout.powi(2)) & estimate.lt(own) & newton.lt(HUGE);
        let estimate = is_better.select(own, estimate);
        [longer(norm, next_norm), estimate, spread.slope, spread.bend, longest]
    }

    fn finish<'g>(&self, [norm, estimate, ..]: [Term<'g>; 5], _: Term<'g>) -> Vec<Term<'g>> {
        vec![self.model.signed(norm, estimate * NEWTON_SAFETY)]
    }
}

/// The greater of two squared lengths. A new one that is NaN has escaped, and so is the greater.
fn longer<'g>(known: Term<'g>, new: Term<'g>) -> Term<'g> {
    new.le(known).select(known, new)
}
