//! How large a formula, or a function that is drawn, may be.

use rustc_hash::FxHashSet;

use crate::formula::algebra::Formula;
use crate::formula::{Callee, Function};
use crate::lang::source::{Code, Diagnostic, Result, Span};

/// How deep a formula's tree may be, with the trees of the names in it. The stack has room for it.
pub const MAX_FORMULA_DEPTH: usize = 2000;

/// The most operations on numbers, with those of all that is called. Each is done hundreds of
/// times for a pixel, so more would look like a hang.
pub const MAX_OPERATIONS: usize = 100_000;

/// How long a chain of different functions may be, not counting those that are inlined. The engine
/// follows it by recursion, on threads with small stacks.
const MAX_NESTED_FUNCTIONS: usize = 64;

/// The most calls and terms of series in one step of a formula. Each is at least one operation.
const MAX_CALLS_PER_STEP: u64 = MAX_OPERATIONS as u64;

/// Values of `h` and `c` at which a formula is tried: of both signs, and with no symmetry.
const TRIAL_ELEMENTS: [[f64; 4]; 2] = [[0.31, 0.57, 0.13, 0.43], [-0.83, -0.19, -0.67, -0.29]];

/// Refuses a function that is too large to be drawn. `owner` is its word, and `span` its place.
pub fn check_drawable(owner: &str, function: &Function, span: Span) -> Result<()> {
    let address = |function: &Function| function.operations().as_ptr();
    let mut counted = FxHashSet::default();
    let mut operations = 0;
    let mut level = vec![function];
    for _ in 0..MAX_NESTED_FUNCTIONS {
        let new = level.iter().filter(|function| counted.insert(address(function)));
        operations += new.map(|function| function.operations().len()).sum::<usize>();
        if operations > MAX_OPERATIONS {
            return Err(too_large(owner, span));
        }
        let mut next = FxHashSet::default();
        let calls = level.iter().flat_map(|function| function.calls());
        let callees = calls.filter_map(|call| match &call.callee {
            Callee::Function(callee) => next.insert(address(callee)).then_some(callee),
            _ => None,
        });
        level = callees.collect();
        if level.is_empty() {
            return Ok(());
        }
    }
    let message = format!(
        "in this {owner}, series and large or recursive functions nest more than \
         {MAX_NESTED_FUNCTIONS} deep"
    );
    Err(Diagnostic::error(Code::Limit, span, message))
}

/// Refuses a formula whose recursion or series has no end in sight. One trial that ends is enough,
/// since its orbits may never come near the other.
pub fn check_that_it_ends(formula: &Formula, span: Span) -> Result<()> {
    let trial = |element: [f64; 4]| {
        let arguments = [&element[..], &element, &[0.0]].concat();
        formula.function().evaluate(&arguments, &mut { MAX_CALLS_PER_STEP }).map(drop)
    };
    let [first, second] = TRIAL_ELEMENTS;
    trial(first).or_else(|_| trial(second)).map_err(|exhausted| {
        let message =
            format!("one step of this formula {}", exhausted.describe(MAX_CALLS_PER_STEP));
        let help =
            "a recursion needs a `select` that stops it, and each term of a series is a call";
        Diagnostic::error(Code::Limit, span, message).with_help(help)
    })
}

pub fn too_large(owner: &str, span: Span) -> Diagnostic {
    let message = format!("this {owner} takes more than {MAX_OPERATIONS} operations on numbers");
    Diagnostic::error(Code::Limit, span, message)
}
