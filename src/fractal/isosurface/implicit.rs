//! An isosurface's function less its threshold, as terms of other functions.

use super::definition::Isosurface;
use crate::formula::{
    AffineArithmetic, AffineBounds, AffineForm, Callee, Derivative, Dual, Function, Graph,
    IntervalArithmetic, IntervalBounds, Term, interpret,
};

/// With more calls for one point, even a small picture would take hours.
pub const MAX_CALLS_PER_POINT: u64 = 100_000;
/// Bounds may make this many calls,
const MIN_FUEL: u32 = 256;
/// and this many more for each that a trial point makes.
const FUEL_PER_CALL: u32 = 2;

/// A function of a point that is negative just where that is inside, if it is in the container.
#[derive(Clone)]
pub struct ImplicitFunction {
    function: Function,
    bounds_fuel: u32,
}

impl ImplicitFunction {
    pub fn new(isosurface: &Isosurface) -> Self {
        let graph = Graph::new();
        let value = graph.call(&isosurface.function, graph.constant(1.0), &graph.inputs::<3>())[0];
        let function = graph.function(3, &[value - isosurface.threshold]).tail_merged();
        let function = function.unrolled().unwrap_or(function);
        let most_calls = isosurface.container.trial_points().map(|point| {
            let mut fuel = MAX_CALLS_PER_POINT;
            _ = function.evaluate(point.as_slice(), &mut fuel);
            (MAX_CALLS_PER_POINT - fuel) as u32
        });
        let bounds_fuel = MIN_FUEL + FUEL_PER_CALL * most_calls.max().unwrap_or(0);
        Self { function, bounds_fuel }
    }

    /// The calls after which bounds are given up, to be tried again over less. They take all the
    /// branches that may be taken, so a recursion that branches would cost them exponentially more
    /// than it costs a point.
    pub fn bounds_fuel(&self) -> u32 {
        self.bounds_fuel
    }

    pub fn value<'g>(&self, point: [Term<'g>; 3]) -> Term<'g> {
        let graph = point[0].graph();
        graph.call(&self.function, graph.constant(1.0), &point)[0]
    }

    /// The value and the gradient.
    pub fn dual<'g>(&self, point: [Term<'g>; 3]) -> Dual<'g, 3> {
        let variables = [0, 1, 2].map(|axis| Dual::variable(point[axis], axis));
        interpret::<Derivative<3>>(point[0].graph(), &self.function, &variables)[0]
    }

    /// Bounds over a box.
    pub fn interval<'g>(&self, sides: [IntervalBounds<'g>; 3]) -> IntervalBounds<'g> {
        interpret::<IntervalArithmetic>(sides[0].low.graph(), &self.function, &sides)[0]
    }

    /// Bounds along a segment, which has a thickness if its coordinates have errors.
    pub fn affine<'g>(&self, segment: [AffineForm<'g>; 3]) -> AffineBounds<'g> {
        let graph = segment[0].center.graph();
        interpret::<AffineArithmetic>(graph, &self.function, &segment.map(AffineBounds::new))[0]
    }

    /// Whether it has a call that may nest too deeply.
    pub fn may_recurse(&self) -> bool {
        self.function.calls().any(|call| !matches!(call.callee, Callee::Intrinsic(_)))
    }
}

/// Whether a function with these bounds is nowhere negative.
pub fn is_outside(bounds: IntervalBounds) -> Term {
    bounds.low.ge(0.0) | bounds.is_undefined()
}

/// Whether it is negative everywhere.
pub fn is_inside(bounds: IntervalBounds) -> Term {
    bounds.high.lt(0.0) & bounds.is_defined()
}
