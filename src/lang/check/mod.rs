//! Finds faults without running the scene, also in branches and macros that never run.
//!
//! Types are gradual: where a macro or directive hides what stands in a place, the checker says
//! nothing, and the evaluator checks the value when it is there.

mod blocks;
mod checker;
mod defines;
mod directives;
mod formula;
mod formula_scope;
mod function;
mod hints;
mod index;
mod long_lists;
mod names;
mod operands;
mod recent;
mod types;

pub use checker::{CheckReport, check};
pub use defines::replaced_declaration;
