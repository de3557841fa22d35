//! One step of a solid's orbits, as terms of a graph and as numbers.

use std::array;

use super::super::definition::{Julia, Slice};
use crate::formula::algebra::Formula;
use crate::formula::{Derivative, Dual, Function, Graph, Term, interpret};
use crate::math::{Vec3, Vec4};

/// A formula's inputs: the iterate, the constant and the number of the iteration.
pub const INPUTS: usize = Formula::INPUTS;
/// The calls that one plain evaluation may make. What needs more counts as undefined.
const MAX_CALLS: u64 = 1 << 20;

/// An element's components, padded with zeros.
pub type ElementTerms<'g> = [Term<'g>; 4];

/// What a step starts from.
#[derive(Clone, Copy)]
pub struct Arguments<'g> {
    pub h: ElementTerms<'g>,
    pub c: ElementTerms<'g>,
    pub iteration: Term<'g>,
}

/// The argument that a derivative is taken by.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Variable {
    Iterate,
    Constant,
}

/// A solid's formula, with what the solid fixes of its arguments.
#[derive(Clone)]
pub struct OrbitStep {
    /// From the [`INPUTS`] to the four components of the next iterate.
    pub function: Function,
    /// How many components can differ from zero.
    pub dimension: usize,
    /// `None` if it is each orbit's first iterate.
    pub c: Option<Vec4>,
    pub slice: Slice,
    /// How many steps an orbit takes if it does not escape.
    pub count: u32,
    pub bailout: f64,
}

impl OrbitStep {
    pub fn new(julia: &Julia, formula: &Formula) -> Self {
        let in_space = Self {
            function: formula.function().clone(),
            dimension: 3,
            c: (!julia.is_mandelbrot()).then_some(julia.c),
            slice: julia.slice,
            count: julia.iterations - 1,
            bailout: julia.bailout,
        };
        let graph = Graph::new();
        let fourth = in_space.next(in_space.inputs(&graph))[3];
        let stays_in_space = julia.slice == Slice::default() && fourth.as_constant() == Some(0.0);
        if stays_in_space { in_space } else { Self { dimension: 4, ..in_space } }
    }

    /// The first iterate of a point.
    pub fn lift<'g>(&self, [x, y, z]: [Term<'g>; 3]) -> ElementTerms<'g> {
        let tilt = self.slice.tilt();
        [x, y, z, x * tilt.x + y * tilt.y + z * tilt.z + self.slice.lift(Vec3::zeros()).w]
    }

    /// The most that the lift stretches a distance.
    pub fn lift_stretch(&self) -> f64 {
        self.slice.normal().w.abs().recip()
    }

    /// The arguments, with constants in place of those that are the same for all orbits.
    pub fn arguments<'g>(
        &self,
        h: ElementTerms<'g>,
        c: ElementTerms<'g>,
        iteration: Term<'g>,
    ) -> Arguments<'g> {
        let padded = |element: ElementTerms<'g>| {
            let zero = iteration.constant(0.0);
            array::from_fn(|axis| if axis < self.dimension { element[axis] } else { zero })
        };
        let c = match self.c {
            Some(c) => array::from_fn(|axis| iteration.constant(c[axis])),
            None => padded(c),
        };
        Arguments { h: padded(h), c, iteration }
    }

    /// The arguments of a function of the [`INPUTS`].
    pub fn inputs<'g>(&self, graph: &'g Graph) -> Arguments<'g> {
        let element = |first: usize| array::from_fn(|axis| graph.input(first + axis));
        let iteration = graph.input(Formula::ITERATION);
        self.arguments(element(Formula::ITERATE), element(Formula::CONSTANT), iteration)
    }

    pub fn next<'g>(&self, at: Arguments<'g>) -> ElementTerms<'g> {
        let graph = at.iteration.graph();
        let next = graph.call(&self.function, graph.constant(1.0), &at.flattened());
        array::from_fn(|axis| next[axis])
    }

    /// The outputs of a `function` of the [`INPUTS`], with their gradients by one `variable`.
    pub fn differentiate<'g>(
        &self,
        function: &Function,
        at: Arguments<'g>,
        variable: Variable,
    ) -> Vec<Dual<'g, 4>> {
        let axis = |axis| Dual::<4>::variable(at.iteration, axis).tangent;
        self.differentiate_along(function, at, variable, array::from_fn(axis))
    }

    /// The same with the derivatives along each of `directions`.
    pub fn differentiate_along<'g, const N: usize>(
        &self,
        function: &Function,
        at: Arguments<'g>,
        variable: Variable,
        directions: [ElementTerms<'g>; N],
    ) -> Vec<Dual<'g, N>> {
        let first = match variable {
            Variable::Iterate => Formula::ITERATE,
            Variable::Constant => Formula::CONSTANT,
        };
        let mut arguments = at.flattened().map(fixed);
        if variable == Variable::Iterate || self.c.is_none() {
            for (axis, argument) in arguments[first..][..self.dimension].iter_mut().enumerate() {
                argument.tangent = directions.map(|direction| direction[axis]);
            }
        }
        interpret::<Derivative<N>>(at.iteration.graph(), function, &arguments)
    }
}

impl<'g> Arguments<'g> {
    pub fn flattened(self) -> [Term<'g>; INPUTS] {
        let Self { h, c, iteration } = self;
        [h[0], h[1], h[2], h[3], c[0], c[1], c[2], c[3], iteration]
    }
}

/// The numbers that a step starts from.
#[derive(Clone, Copy, Debug)]
pub struct StepPoint {
    pub h: Vec4,
    pub c: Vec4,
    pub iteration: u32,
}

impl StepPoint {
    /// The outputs of a `function` of the [`INPUTS`], or NaNs if its calls do not end.
    pub fn outputs(&self, function: &Function) -> Vec<f64> {
        let Self { h, c, iteration } = *self;
        let inputs = [h.x, h.y, h.z, h.w, c.x, c.y, c.z, c.w, f64::from(iteration)];
        match function.evaluate(&inputs, &mut { MAX_CALLS }) {
            Ok(outputs) => outputs.to_vec(),
            Err(_) => vec![f64::NAN; function.outputs().len()],
        }
    }

    /// Where the following step starts.
    pub fn next(&self, function: &Function) -> Self {
        let h = Vec4::from_row_slice(&self.outputs(function));
        Self { h, c: self.c, iteration: self.iteration + 1 }
    }
}

/// A number that does not vary.
pub fn fixed<const N: usize>(value: Term<'_>) -> Dual<'_, N> {
    Dual { value, tangent: [value.constant(0.0); N] }
}

pub fn dot<'g, const N: usize>(a: [Term<'g>; N], b: [Term<'g>; N]) -> Term<'g> {
    // From the last component, as the algebras do, so that the graph shares their partial sums.
    (0..N).rev().fold(a[0].constant(0.0), |sum, axis| a[axis] * b[axis] + sum)
}

pub fn length<const N: usize>(vector: [Term<'_>; N]) -> Term<'_> {
    dot(vector, vector).sqrt()
}

/// The lesser of the two, or `known` if `other` is NaN.
pub fn lesser<'g>(known: Term<'g>, other: Term<'g>) -> Term<'g> {
    other.lt(known).select(other, known)
}
