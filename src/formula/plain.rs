//! A function at one point, in `f64` and with the standard library. This defines its values.

use smallvec::{SmallVec, smallvec};

use super::function::{Call, Callee, Function, MAX_CALL_DEPTH, Node, Operation, SeriesLoop};
use super::intrinsic::Intrinsic;
use crate::interrupt::checkpoint;
use crate::simd::Level;

/// The arguments or results of one call.
type Numbers = SmallVec<[f64; 8]>;

/// The limit that ended an evaluation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exhausted {
    Fuel,
    /// More than [`MAX_CALL_DEPTH`] recursive calls were running.
    CallDepth,
}

impl Exhausted {
    /// What the function did, if it had so much `fuel`.
    pub fn describe(self, fuel: u64) -> String {
        match self {
            Self::Fuel => format!("makes more than {fuel} calls"),
            Self::CallDepth => format!("nests calls more than {MAX_CALL_DEPTH} deep"),
        }
    }
}

impl Function {
    /// The outputs at one point. Each call that was not inlined, and each term of a series, uses up
    /// one unit of `fuel`.
    pub fn evaluate(&self, arguments: &[f64], fuel: &mut u64) -> Result<Numbers, Exhausted> {
        PlainEvaluator { stack: Vec::new(), fuel, depth: 0 }.evaluate(self, arguments)
    }
}

/// The state of one evaluation.
struct PlainEvaluator<'f> {
    /// The values of the running functions' operations, the innermost last.
    stack: Vec<f64>,
    fuel: &'f mut u64,
    /// How many recursive calls are running. Other calls nest no deeper than the text does.
    depth: usize,
}

impl PlainEvaluator<'_> {
    fn evaluate(&mut self, function: &Function, arguments: &[f64]) -> Result<Numbers, Exhausted> {
        let frame = self.enter(function, arguments)?;
        let outputs = function.outputs().iter().map(|node| self.stack[frame + node.index()]);
        let outputs = outputs.collect();
        self.stack.truncate(frame);
        Ok(outputs)
    }

    /// Pushes the values of all the operations of `function`, and gives the place of the first.
    fn enter(&mut self, function: &Function, arguments: &[f64]) -> Result<usize, Exhausted> {
        let frame = self.stack.len();
        let size = function.operations().len();
        self.stack.resize(frame + size, 0.0);
        self.compute(function, arguments, frame, (0..size).map(Node::at))?;
        Ok(frame)
    }

    /// Sets the values of `nodes`, in the frame of `function` that starts at `frame`.
    #[inline(always)]
    fn compute(
        &mut self,
        function: &Function,
        arguments: &[f64],
        frame: usize,
        nodes: impl Iterator<Item = Node>,
    ) -> Result<(), Exhausted> {
        let operations = function.operations();
        let mut results = Numbers::new();
        for node in nodes {
            let value = |node: &Node| self.stack[frame + node.index()];
            self.stack[frame + node.index()] = match &operations[node.index()] {
                Operation::Constant(constant) => constant.0,
                Operation::Input(position) => arguments[*position],
                Operation::Unary(op, x) => op.apply(value(x)),
                Operation::Binary(op, a, b) => op.apply(value(a), value(b)),
                Operation::Select(test, yes, no) => {
                    value(if value(test) == 0.0 { no } else { yes })
                }
                Operation::Output(_, position) => results[*position],
                Operation::Call(call) => {
                    results = self.call(function, call, frame)?;
                    continue;
                }
            };
        }
        Ok(())
    }

    /// Makes a call of `caller`, whose frame starts at `frame`.
    #[inline(never)]
    fn call(&mut self, caller: &Function, call: &Call, frame: usize) -> Result<Numbers, Exhausted> {
        let value = |node: &Node| self.stack[frame + node.index()];
        if value(&call.guard) == 0.0 {
            return Ok(Numbers::from_elem(0.0, call.outputs));
        }
        let passed: Numbers = call.arguments.iter().map(value).collect();
        match &call.callee {
            Callee::Intrinsic(intrinsic) => Ok(at_one_point(&**intrinsic, &passed)),
            Callee::Function(callee) if let Some(series) = callee.as_series() => {
                Ok(smallvec![self.series(series, &passed)?])
            }
            Callee::Function(callee) => {
                self.use_fuel()?;
                self.evaluate(callee, &passed)
            }
            Callee::Recursion => {
                self.use_fuel()?;
                if self.depth == MAX_CALL_DEPTH {
                    return Err(Exhausted::CallDepth);
                }
                self.depth += 1;
                let results = self.evaluate(caller, &passed);
                self.depth -= 1;
                results
            }
        }
    }

    /// Takes the terms in their order while the counter is within its limit, as POV-Ray does. They
    /// share one frame, so arithmetic that does not depend on the counter is done once.
    fn series(&mut self, series: &SeriesLoop, arguments: &[f64]) -> Result<f64, Exhausted> {
        let SeriesLoop { term, op, varying } = series;
        let last = arguments[0];
        let mut passed = Numbers::from_slice(&arguments[1..=term.inputs()]);
        let passed = passed.as_mut_slice();
        let counter = passed.len() - 1;

        self.use_fuel()?;
        let frame = self.enter(term, passed)?;
        let output = frame + term.outputs()[0].index();
        let mut total = self.stack[output];
        while passed[counter] + 1.0 <= last {
            passed[counter] += 1.0;
            self.use_fuel()?;
            self.compute(term, passed, frame, varying.iter().copied())?;
            total = op.apply(total, self.stack[output]);
        }
        self.stack.truncate(frame);
        Ok(total)
    }

    #[inline]
    fn use_fuel(&mut self) -> Result<(), Exhausted> {
        checkpoint(0);
        *self.fuel = self.fuel.checked_sub(1).ok_or(Exhausted::Fuel)?;
        Ok(())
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
