//! Unrolls recursions whose counters are constants, by partial evaluation.

use super::function::{Call, Callee, Function};
use super::graph::{Graph, Term};

/// Calls nest at most this deep. Few lanes need all of a longer recursion, and calls skip the rest.
const MAX_DEPTH: usize = 8;
/// The most operations that unrolling may make.
const MAX_OPERATIONS: usize = 1000;

impl Function {
    /// The same function with no calls but those of intrinsics, if that is small. It has no cost of
    /// calls, constants fold into each level, and what the last would pass on is left out.
    pub fn unrolled(&self) -> Option<Self> {
        let graph = Graph::new();
        let inputs: Vec<Term> = (0..self.inputs()).map(|position| graph.input(position)).collect();
        let mut unroller = Unroller { depth: 0, operations: 0, has_failed: false };
        let outputs = unroller.inline(self, graph.constant(1.0), &inputs);
        (!unroller.has_failed).then(|| graph.function(inputs.len(), &outputs))
    }
}

/// How much has been inlined so far.
struct Unroller {
    depth: usize,
    operations: usize,
    has_failed: bool,
}

impl Unroller {
    fn inline<'g>(
        &mut self,
        function: &Function,
        guard: Term<'g>,
        arguments: &[Term<'g>],
    ) -> Vec<Term<'g>> {
        self.operations += function.operations().len();
        self.has_failed |= self.depth > MAX_DEPTH || self.operations > MAX_OPERATIONS;
        if self.has_failed {
            return vec![guard; function.outputs().len()];
        }
        let graph = guard.graph();
        self.depth += 1;
        let mut call = |call: &Call, guard: Term<'g>, passed: &[Term<'g>]| match &call.callee {
            _ if guard.as_constant() == Some(0.0) => vec![guard; call.outputs],
            Callee::Intrinsic(intrinsic) => graph.intrinsic(intrinsic, guard, passed),
            Callee::Function(callee) => self.inline(callee, guard, passed),
            Callee::Recursion => self.inline(function, guard, passed),
        };
        let outputs = graph.inline(function, guard, arguments, &mut call);
        self.depth -= 1;
        outputs
    }
}
