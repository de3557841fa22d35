//! A function at one point, in `f64` and with the standard library. This defines its values.

use smallvec::{SmallVec, smallvec};

use super::function::{Callee, Function, MAX_CALL_DEPTH, Node, Operation};
use super::intrinsic::Intrinsic;
use super::op::BinaryOp;
use crate::interrupt::checkpoint;
use crate::simd::Level;

/// The arguments or results of one call.
type Numbers = SmallVec<[f64; 8]>;

/// The limit that ended an evaluation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exhausted {
    Fuel,
    /// More than [`MAX_CALL_DEPTH`] calls were running.
    CallDepth,
}

impl Function {
    /// The outputs at one point. Each call that was not inlined uses up one unit of `fuel`.
    pub fn evaluate(&self, arguments: &[f64], fuel: &mut u64) -> Result<Numbers, Exhausted> {
        PlainEvaluator { stack: Vec::new(), fuel, depth: 0 }.evaluate(self, arguments)
    }
}

/// The state of one evaluation.
struct PlainEvaluator<'f> {
    /// The values of the running functions' operations, the innermost last.
    stack: Vec<f64>,
    fuel: &'f mut u64,
    depth: usize,
}

impl PlainEvaluator<'_> {
    fn evaluate(&mut self, function: &Function, arguments: &[f64]) -> Result<Numbers, Exhausted> {
        let frame = self.stack.len();
        self.stack.reserve(function.operations().len());
        let mut results = Numbers::new();
        for operation in function.operations() {
            let value = |node: &Node| self.stack[frame + node.index()];
            let next = match operation {
                Operation::Constant(constant) => constant.0,
                Operation::Input(position) => arguments[*position],
                Operation::Unary(op, x) => op.apply(value(x)),
                Operation::Binary(op, a, b) => op.apply(value(a), value(b)),
                Operation::Select(test, yes, no) => {
                    value(if value(test) == 0.0 { no } else { yes })
                }
                Operation::Output(_, position) => results[*position],
                Operation::Call(call) => {
                    let passed: Numbers = call.arguments.iter().map(value).collect();
                    results = match &call.callee {
                        _ if value(&call.guard) == 0.0 => Numbers::from_elem(0.0, call.outputs),
                        Callee::Function(callee) => self.call(callee, &passed)?,
                        Callee::Recursion => self.call(function, &passed)?,
                        Callee::Intrinsic(intrinsic) => at_one_point(&**intrinsic, &passed),
                    };
                    f64::NAN
                }
            };
            self.stack.push(next);
        }
        let outputs = function.outputs().iter().map(|node| self.stack[frame + node.index()]);
        let outputs = outputs.collect();
        self.stack.truncate(frame);
        Ok(outputs)
    }

    /// The terms of a series in their order, as POV-Ray takes them. For one point that is also
    /// several times as fast as the recursion by halves.
    fn series(
        &mut self,
        term: &Function,
        op: BinaryOp,
        arguments: &[f64],
    ) -> Result<f64, Exhausted> {
        let mut passed = Numbers::from_slice(&arguments[..term.inputs()]);
        let mut remaining = arguments[term.inputs()] - 1.0;
        let mut total = self.call(term, &passed)?[0];
        while remaining > 0.0 {
            passed[term.inputs() - 1] += 1.0;
            total = op.apply(total, self.call(term, &passed)?[0]);
            remaining -= 1.0;
        }
        Ok(total)
    }

    fn call(&mut self, function: &Function, arguments: &[f64]) -> Result<Numbers, Exhausted> {
        checkpoint(0);
        *self.fuel = self.fuel.checked_sub(1).ok_or(Exhausted::Fuel)?;
        if self.depth == MAX_CALL_DEPTH {
            return Err(Exhausted::CallDepth);
        }
        self.depth += 1;
        let results = match function.as_series() {
            Some((term, op)) => self.series(term, *op, arguments).map(|total| smallvec![total]),
            None => self.evaluate(function, arguments),
        };
        self.depth -= 1;
        results
    }
}

/// At the baseline, so that what a scene computes is the same on every processor.
#[inline(never)]
fn at_one_point(intrinsic: &dyn Intrinsic, arguments: &[f64]) -> Numbers {
    let mut results = Numbers::from_elem(0.0, intrinsic.outputs());
    let arguments: Vec<&[f64]> = arguments.chunks(1).collect();
    let mut columns: Vec<&mut [f64]> = results.chunks_mut(1).collect();
    intrinsic.evaluate(Level::baseline(), &arguments, &mut columns);
    results
}
