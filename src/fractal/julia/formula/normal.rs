//! Normals, by forward differentiation along the orbit.

use std::array;

use super::program::OrbitLoop;
use super::singularities::Singularities;
use super::step::{Arguments, ElementTerms, OrbitStep, dot, fixed, length};
use crate::formula::{Derivative, Dual, Graph, Term, interpret};

/// The numbers in a [`NormalState`].
const STATE_LEN: usize = 20;
/// The derivatives by a point's three coordinates.
type Gradient<'g> = [Term<'g>; 3];

/// The outward normal of the nearest face, for a point just outside: the gradient of the longest
/// iterate's squared length, or that of the distance to a jump.
pub struct OrbitNormal<'s> {
    pub step: &'s OrbitStep,
    pub singularities: &'s Singularities,
    /// The length past which an orbit is left.
    pub escape_radius: f64,
}

/// What is known of an orbit so far.
struct NormalState<'g> {
    /// The squared length of the longest iterate.
    norm: Term<'g>,
    /// Half the gradient of that.
    gradient: Gradient<'g>,
    /// The distance to the nearest jump, or the probe's hint if none is within it.
    jump_distance: Term<'g>,
    /// From that jump towards the point, or zero.
    jump_normal: Gradient<'g>,
    /// The gradient of each of the iterate's components.
    tangents: [Gradient<'g>; 4],
}

impl<'g> NormalState<'g> {
    fn from_terms(terms: [Term<'g>; STATE_LEN]) -> Self {
        let vector = |first: usize| array::from_fn(|axis| terms[first + axis]);
        Self {
            norm: terms[0],
            gradient: vector(1),
            jump_distance: terms[4],
            jump_normal: vector(5),
            tangents: array::from_fn(|component| vector(8 + 3 * component)),
        }
    }

    fn to_terms(&self) -> [Term<'g>; STATE_LEN] {
        let longest = [&[self.norm][..], &self.gradient].concat();
        let jump = [&[self.jump_distance][..], &self.jump_normal].concat();
        let terms = [&longest, &jump, self.tangents.as_flattened()].concat();
        array::from_fn(|index| terms[index])
    }
}

impl OrbitNormal<'_> {
    /// The gradient of each of the first iterate's components.
    fn first_tangents<'g>(&self, graph: &'g Graph) -> [Gradient<'g>; 4] {
        let unit = |component| array::from_fn(|axis| f64::from(axis == component));
        let rows = [unit(0), unit(1), unit(2), self.step.slice.tilt().into()];
        rows.map(|row: [f64; 3]| row.map(|entry| graph.constant(entry)))
    }

    /// The step's arguments with their gradients.
    fn duals<'g>(&self, at: Arguments<'g>, tangents: [Gradient<'g>; 4]) -> Vec<Dual<'g, 3>> {
        let first_tangents = self.first_tangents(at.iteration.graph());
        let mut duals = at.flattened().map(fixed).to_vec();
        for axis in 0..self.step.dimension {
            duals[axis].tangent = tangents[axis];
            if self.step.c.is_none() {
                duals[4 + axis].tangent = first_tangents[axis];
            }
        }
        duals
    }
}

impl OrbitLoop<STATE_LEN> for OrbitNormal<'_> {
    fn limit(&self) -> f64 {
        self.escape_radius.powi(2)
    }

    fn start<'g>(&self, h: ElementTerms<'g>, hint: Term<'g>) -> [Term<'g>; STATE_LEN] {
        let tangents = self.first_tangents(hint.graph());
        let state = NormalState {
            norm: dot(h, h),
            gradient: half_gradient(h, tangents),
            jump_distance: hint,
            jump_normal: [hint.constant(0.0); 3],
            tangents,
        };
        state.to_terms()
    }

    fn advance<'g>(
        &self,
        state: [Term<'g>; STATE_LEN],
        at: Arguments<'g>,
    ) -> [Term<'g>; STATE_LEN] {
        let mut state = NormalState::from_terms(state);
        let graph = at.iteration.graph();
        let duals = self.duals(at, state.tangents);

        for jump in interpret::<Derivative<3>>(graph, &self.singularities.indicators, &duals) {
            let per_steepness = 1.0 / length(jump.tangent);
            let distance = jump.value.abs() * per_steepness;
            let outward = jump.tangent.map(|slope| slope * per_steepness.copysign(jump.value));
            let is_nearer = distance.lt(state.jump_distance);
            state.jump_distance = is_nearer.select(distance, state.jump_distance);
            state.jump_normal = select(is_nearer, outward, state.jump_normal);
        }

        let next = interpret::<Derivative<3>>(graph, &self.step.function, &duals);
        let h = array::from_fn(|axis| next[axis].value);
        let norm = dot(h, h);
        let is_longer = state.norm.lt(norm);
        state.tangents = array::from_fn(|axis| next[axis].tangent);
        state.gradient = select(is_longer, half_gradient(h, state.tangents), state.gradient);
        state.norm = is_longer.select(norm, state.norm);
        state.to_terms()
    }

    fn finish<'g>(&self, state: [Term<'g>; STATE_LEN], _: Term<'g>) -> Vec<Term<'g>> {
        let NormalState { norm, gradient, jump_distance, jump_normal, .. } =
            NormalState::from_terms(state);
        // Its squared length could overflow.
        let largest = gradient[0].abs().max(gradient[1].abs()).max(gradient[2].abs());
        let normal = gradient.map(|slope| slope / largest);
        if !self.singularities.has_jumps {
            return normal.to_vec();
        }
        let excess = (norm - self.step.bailout.powi(2)).abs();
        let level_distance = excess / (length(normal) * largest * 2.0);
        let is_on_jump = length(jump_normal).gt(0.0) & !level_distance.le(jump_distance);
        select(is_on_jump, jump_normal, normal).to_vec()
    }
}

/// Half the gradient of `|h|²`.
fn half_gradient<'g>(h: ElementTerms<'g>, tangents: [Gradient<'g>; 4]) -> Gradient<'g> {
    array::from_fn(|axis| dot(h, tangents.map(|gradient| gradient[axis])))
}

fn select<'g>(test: Term<'g>, yes: Gradient<'g>, no: Gradient<'g>) -> Gradient<'g> {
    array::from_fn(|axis| test.select(yes[axis], no[axis]))
}
