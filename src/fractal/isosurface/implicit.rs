//! An isosurface's function less its threshold, as terms of other functions.

use super::definition::Isosurface;
use crate::formula::{
    Affine, AffineArithmetic, AffineForm, Callee, Derivative, Dual, Function, Graph, Interval,
    IntervalArithmetic, Term, interpret,
};

/// A function of a point that is negative just where that is inside, if it is in the container.
#[derive(Clone)]
pub struct ImplicitFunction(Function);

impl ImplicitFunction {
    pub fn new(isosurface: &Isosurface) -> Self {
        let graph = Graph::new();
        let value = graph.call(&isosurface.function, graph.constant(1.0), &graph.inputs::<3>())[0];
        let function = graph.function(3, &[value - isosurface.threshold]);
        Self(function.unrolled().unwrap_or(function))
    }

    pub fn value<'g>(&self, point: [Term<'g>; 3]) -> Term<'g> {
        let graph = point[0].graph();
        graph.call(&self.0, graph.constant(1.0), &point)[0]
    }

    /// The value and the gradient.
    pub fn dual<'g>(&self, point: [Term<'g>; 3]) -> Dual<'g, 3> {
        let variables = [0, 1, 2].map(|axis| Dual::variable(point[axis], axis));
        interpret::<Derivative<3>>(point[0].graph(), &self.0, &variables)[0]
    }

    /// Bounds over a box.
    pub fn interval<'g>(&self, sides: [Interval<'g>; 3]) -> Interval<'g> {
        interpret::<IntervalArithmetic>(sides[0].low.graph(), &self.0, &sides)[0]
    }

    /// Bounds along a segment, which has a thickness if its coordinates have errors.
    pub fn affine<'g>(&self, segment: [AffineForm<'g>; 3]) -> Affine<'g> {
        let graph = segment[0].center.graph();
        interpret::<AffineArithmetic>(graph, &self.0, &segment.map(Affine::new))[0]
    }

    /// Whether it has a call that may nest too deeply.
    pub fn may_recurse(&self) -> bool {
        self.0.calls().any(|call| !matches!(call.callee, Callee::Intrinsic(_)))
    }
}

/// Whether a function with these bounds is nowhere negative.
pub fn is_outside(bounds: Interval) -> Term {
    bounds.low.ge(0.0) | bounds.is_undefined()
}

/// Whether it is negative everywhere.
pub fn is_inside(bounds: Interval) -> Term {
    bounds.high.lt(0.0) & bounds.is_defined()
}
