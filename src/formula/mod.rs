//! The engine behind `formula` and `function`: values, derivatives and bounds, in lanes.
//!
//! A [`Graph`] collects operations on numbers, folding constants and sharing repeated terms, and
//! gives a [`Function`]. Derivatives and bounds are [`Interpretation`]s, which turn one function
//! into another. So they are folded and shared too, and a single vector kernel serves them all:
//! the interpreter of a [`Tape`].

mod affine;
pub mod algebra;
mod call;
mod derivative;
mod function;
mod graph;
mod interpretation;
mod interval;
mod intrinsic;
mod op;
mod plain;
mod rewrite;
mod simplify;
mod table;
mod tail_merge;
mod tape;
mod term;
#[cfg(test)]
mod tests;
mod unroll;

pub use affine::{AffineArithmetic, AffineBounds, AffineForm};
pub use call::SeriesOp;
pub use derivative::{Derivative, Dual};
pub use function::{Callee, Function, MAX_CALL_DEPTH, Operation};
pub use graph::{Graph, IntoTerm, Term};
pub use interpretation::{Interpretation, interpret};
pub use interval::{IntervalArithmetic, IntervalBounds};
pub use intrinsic::Intrinsic;
pub use op::{BinaryOp, UnaryOp};
pub use plain::Exhausted;
pub use tape::{TAPE_LANES, Tape, TapeColumn, Workspace};
