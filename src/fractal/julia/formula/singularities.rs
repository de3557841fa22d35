//! The jumps and poles of a step, which its derivative does not announce.
//!
//! Each operation that can jump or blow up does so where some term is zero: a comparison where its
//! operands' difference is, a quotient where its divisor is. Most of these *indicators* are harmless,
//! as that of a conditional swap is. So Newton's method takes samples to where one is zero, and it
//! is kept only if the orbits on the two sides part.

use rustc_hash::FxHashSet;

use super::samples::StepSample;
use super::step::{Arguments, INPUTS, OrbitStep, StepPoint, Variable, length, lesser};
use crate::formula::{BinaryOp, Callee, Function, Graph, Operation, Term, UnaryOp};
use crate::interrupt::checkpoint;
use crate::math::Vec4;

/// The samples that are taken to each indicator's zeros, of which only a part may be singular.
const STARTS: usize = 48;
/// Newton's method gains just a quarter in a step at a fourfold root, as in `1 / (h * h)`.
const MAX_NEWTON_STEPS: usize = 100;
/// It has arrived when its step is this short. All lengths here are relative to `1 + |h|`.
const ROOT_TOLERANCE: f64 = 1e-10;
/// The two sides are compared this far from the root.
const SIDE_OFFSET: f64 = 1e-8;
/// They part if their images are this far apart, which takes a slope of thousands.
const MIN_JUMP: f64 = 1e-4;

/// Where a step is singular.
pub struct Singularities {
    /// From the [`INPUTS`] to a number for each singularity, which is zero on it.
    pub indicators: Function,
    /// Whether any may make a face, as all but poles do.
    pub has_jumps: bool,
}

/// A term that is zero where an operation may be singular.
#[derive(Clone, Copy)]
struct Indicator<'g> {
    term: Term<'g>,
    is_pole: bool,
}

impl Singularities {
    pub fn find(step: &OrbitStep, samples: &[StepSample]) -> Self {
        let graph = Graph::new();
        let mut found = indicators(&step.next(step.inputs(&graph)));
        found.retain(|it| is_singular(step, &graph.function(INPUTS, &[it.term]), samples));
        let terms: Vec<Term> = found.iter().map(|indicator| indicator.term).collect();
        // What a call does inside cannot be seen.
        let call_may_jump = step.function.calls().any(|call| match &call.callee {
            Callee::Intrinsic(intrinsic) => intrinsic.lipschitz().is_infinite(),
            _ => true,
        });
        Self {
            indicators: graph.function(INPUTS, &terms),
            has_jumps: call_may_jump || found.iter().any(|indicator| !indicator.is_pole),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.indicators.outputs().is_empty()
    }

    /// The least of `clearance` and how far the orbit's point can move, to first order, before this
    /// step meets a singularity. The iterate moves at most `slope` times as fast.
    pub fn clearance<'g>(
        &self,
        step: &OrbitStep,
        at: Arguments<'g>,
        slope: Term<'g>,
        clearance: Term<'g>,
    ) -> Term<'g> {
        let by_iterate = step.differentiate(&self.indicators, at, Variable::Iterate);
        let by_constant = step.differentiate(&self.indicators, at, Variable::Constant);
        let distances = by_iterate.iter().zip(by_constant).map(|(by_iterate, by_constant)| {
            let own_speed = length(by_constant.tangent) * step.lift_stretch();
            by_iterate.value.abs() / (length(by_iterate.tangent) * slope + own_speed)
        });
        distances.fold(clearance, lesser)
    }
}

/// The indicators of all the operations that `outputs` need, each once.
fn indicators<'g>(outputs: &[Term<'g>]) -> Vec<Indicator<'g>> {
    let mut visited = FxHashSet::default();
    let mut pending = outputs.to_vec();
    let mut seen_indicators = FxHashSet::default();
    let mut found = Vec::new();
    while let Some(term) = pending.pop() {
        if visited.insert(term.node()) {
            pending.extend(term.operation().operands().iter().map(|it| term.graph().term(*it)));
            found.extend(indicator(term).filter(|it| seen_indicators.insert(it.term.node())));
        }
    }
    found
}

fn indicator(term: Term<'_>) -> Option<Indicator<'_>> {
    let jump = |term| Some(Indicator { term, is_pole: false });
    let pole = |term| Some(Indicator { term, is_pole: true });
    match term.operation() {
        Operation::Unary(op, x) => {
            let x = term.graph().term(x);
            match op {
                UnaryOp::Floor => jump(past_whole(x)),
                UnaryOp::Sqrt | UnaryOp::Ln | UnaryOp::Log10 => jump(x),
                UnaryOp::Asin | UnaryOp::Acos | UnaryOp::Acosh | UnaryOp::Atanh => {
                    jump(x.abs() - 1.0)
                }
                UnaryOp::Tan => pole(x.cos()),
                _ => None,
            }
        }
        Operation::Binary(op, a, b) => {
            let [a, b] = [a, b].map(|node| term.graph().term(node));
            match op {
                BinaryOp::Less | BinaryOp::LessEqual => jump(a - b),
                BinaryOp::Copysign => jump(b),
                BinaryOp::Rem => jump(past_whole(a / b)),
                BinaryOp::Atan2 => jump(b.lt(0.0).select(a, length([a, b]))),
                BinaryOp::Pow => jump(a),
                BinaryOp::Div => pole(b),
                _ => None,
            }
        }
        _ => None,
    }
}

/// The signed distance from the nearest whole number.
fn past_whole(x: Term<'_>) -> Term<'_> {
    x - (x + 0.5).floor()
}

fn is_singular(step: &OrbitStep, indicator: &Function, samples: &[StepSample]) -> bool {
    checkpoint(0);
    let graph = Graph::new();
    let [by_iterate, by_constant] = [Variable::Iterate, Variable::Constant]
        .map(|variable| step.differentiate(indicator, step.inputs(&graph), variable)[0]);
    let terms = [&[by_iterate.value][..], &by_iterate.tangent, &by_constant.tangent].concat();
    let with_gradient = graph.function(INPUTS, &terms);
    let mut sides = samples.iter().take(STARTS).filter_map(|it| sides(&with_gradient, it.point));
    sides.any(|sides| sides[0].h.norm() <= step.bailout && orbits_part(step, sides))
}

/// A point on each side of the root to which Newton's method leads from `point`. The `indicator`
/// gives its value, and its gradients by the iterate and by the constant.
fn sides(indicator: &Function, mut point: StepPoint) -> Option<[StepPoint; 2]> {
    for _ in 0..MAX_NEWTON_STEPS {
        let outputs = point.outputs(indicator);
        let by_iterate = Vec4::from_row_slice(&outputs[1..5]);
        let by_constant = Vec4::from_row_slice(&outputs[5..]);
        let steepness = by_iterate.norm().hypot(by_constant.norm());
        let moved = |distance: f64| StepPoint {
            h: point.h + by_iterate * (distance / steepness),
            c: point.c + by_constant * (distance / steepness),
            ..point
        };
        let distance = outputs[0] / steepness;
        let size = 1.0 + point.h.norm();
        if !distance.is_finite() {
            return None;
        }
        if distance.abs() < ROOT_TOLERANCE * size {
            // Unequal offsets, since a pole may be symmetric.
            return Some([1.0, -2.0].map(|side| moved(side * SIDE_OFFSET * size)));
        }
        // Stopping short keeps the point where the formula is defined, and its gradient with it.
        point = moved(-distance * (1.0 - SIDE_OFFSET.sqrt()));
    }
    None
}

/// A jump to an iterate of the same length does no harm if the next step undoes it, as a fold undoes
/// a reflection.
fn orbits_part(step: &OrbitStep, sides: [StepPoint; 2]) -> bool {
    let images = sides.map(|side| side.next(&step.function));
    let [a, b] = images.map(|image| image.h.norm());
    if !(a.is_finite() && b.is_finite()) {
        return a.is_finite() || b.is_finite();
    }
    let is_jump = |gap: f64, size: f64| gap > MIN_JUMP * (1.0 + size);
    let [next_a, next_b] = images.map(|image| image.next(&step.function).h);
    is_jump((a - b).abs(), a.min(b))
        || a <= step.bailout && is_jump((next_a - next_b).norm(), next_a.norm())
}
