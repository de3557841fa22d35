//! Functions and points to test with.

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use crate::formula::{BinaryOp, Function, Graph, Term, UnaryOp};

/// The function of `N` inputs whose one output `body` gives.
pub fn function<const N: usize>(body: impl for<'g> FnOnce([Term<'g>; N]) -> Term<'g>) -> Function {
    let graph = Graph::new();
    graph.function(N, &[body(graph.inputs())])
}

/// Each operation as a function of two inputs, with its name. A binary one also comes with
/// constants on either side, since those are folded and lowered by rules of their own.
pub fn each_operation() -> Vec<(String, Function)> {
    let mut all = Vec::new();
    for op in UnaryOp::ALL {
        all.push((format!("{op:?}(x)"), function(|[x, _]| x.unary(op))));
    }
    for op in BinaryOp::ALL {
        all.push((format!("{op:?}(x, y)"), function(|[x, y]| x.binary(op, y))));
        for k in CONSTANTS {
            all.push((format!("{op:?}(x, {k})"), function(|[x, _]| x.binary(op, k))));
            all.push((format!("{op:?}({k}, x)"), function(|[x, _]| x.constant(k).binary(op, x))));
        }
    }
    all.push(("sin + cos".into(), function(|[x, _]| x.sin() + x.cos() * 0.5)));
    all.push(("cosh + sinh".into(), function(|[x, _]| x.cosh() + x.sinh() * 0.5)));
    all.push(("select".into(), function(|[x, y]| x.floor().select(y, x))));
    all
}

/// They cover each kind of power and of divisor.
pub const CONSTANTS: [f64; 10] = [0.0, 1.0, -1.0, 2.0, 3.0, -4.0, 0.5, -1.5, 0.3125, 7.0];

/// Points with `dimension` coordinates within `size` of 0, which `f32` holds exactly.
pub fn points(seed: u64, count: usize, dimension: usize, size: f32) -> Vec<Vec<f64>> {
    let mut random = StdRng::seed_from_u64(seed);
    let mut point = || (0..dimension).map(|_| random.random_range(-size..size).into()).collect();
    (0..count).map(|_| point()).collect()
}

/// One statement of a [`RandomProgram`], on earlier values by their indices.
#[derive(Clone, Copy, Debug)]
enum ProgramStatement {
    Constant(f64),
    Unary(UnaryOp, usize),
    Binary(BinaryOp, usize, usize),
    Select(usize, usize, usize),
}

/// A straight-line program of three inputs, which can also be run without the engine.
#[derive(Debug)]
pub struct RandomProgram {
    statements: Vec<ProgramStatement>,
    outputs: Vec<usize>,
}

impl RandomProgram {
    /// Its operations are defined everywhere and seldom large, so rounding stays small.
    pub fn new(seed: u64) -> Self {
        use BinaryOp::{Add, And, Less, LessEqual, Max, Min, Mul, Or, Sub};
        use UnaryOp::{Abs, Atan, Cos, Neg, Sin, Square, Tanh};
        let unary = [Neg, Neg, Abs, Square, Sin, Cos, Atan, Tanh];
        let binary = [Add, Add, Sub, Sub, Mul, Mul, Mul, Min, Max, Less, LessEqual, And, Or];
        let mut random = StdRng::seed_from_u64(seed);
        let mut pick = |count: usize| random.random_range(0..count);
        let count = 5 + pick(30);
        let statements = (3..count).map(|known| match pick(12) {
            0 => ProgramStatement::Constant(CONSTANTS[pick(4)]),
            1 => ProgramStatement::Select(pick(known), pick(known), pick(known)),
            2..5 => ProgramStatement::Unary(unary[pick(unary.len())], pick(known)),
            _ => ProgramStatement::Binary(
                binary[pick(binary.len())],
                known - 1 - pick(3),
                pick(known),
            ),
        });
        let statements = statements.collect();
        Self { statements, outputs: vec![count - 1, count - 2, pick(count), pick(count)] }
    }

    pub fn function(&self) -> Function {
        let graph = Graph::new();
        let mut terms = graph.inputs::<3>().to_vec();
        for statement in &self.statements {
            terms.push(match *statement {
                ProgramStatement::Constant(value) => graph.constant(value),
                ProgramStatement::Unary(op, x) => terms[x].unary(op),
                ProgramStatement::Binary(op, a, b) => terms[a].binary(op, terms[b]),
                ProgramStatement::Select(test, yes, no) => {
                    terms[test].select(terms[yes], terms[no])
                }
            });
        }
        graph.function(3, &self.outputs.iter().map(|index| terms[*index]).collect::<Vec<_>>())
    }

    pub fn run(&self, point: &[f64]) -> Vec<f64> {
        let values = self.values(point);
        self.outputs.iter().map(|index| values[*index]).collect()
    }

    /// Whether rounding could change the outcome of one of its tests at `point`.
    pub fn is_near_a_jump(&self, point: &[f64]) -> bool {
        let values = self.values(point);
        let is_tiny = |gap: f64| gap != 0.0 && gap.abs() < 1e-3;
        self.statements.iter().any(|statement| match *statement {
            ProgramStatement::Binary(op, a, b) if op.is_test() => {
                [values[a] - values[b], values[a], values[b]].into_iter().any(is_tiny)
            }
            ProgramStatement::Select(test, ..) => is_tiny(values[test]),
            _ => false,
        })
    }

    fn values(&self, point: &[f64]) -> Vec<f64> {
        let mut values = point.to_vec();
        for statement in &self.statements {
            values.push(match *statement {
                ProgramStatement::Constant(value) => value,
                ProgramStatement::Unary(op, x) => op.apply(values[x]),
                ProgramStatement::Binary(op, a, b) => op.apply(values[a], values[b]),
                ProgramStatement::Select(test, yes, no) => {
                    values[if values[test] == 0.0 { no } else { yes }]
                }
            });
        }
        values
    }
}
