//! From the `Expr` of a `function` or a `formula` to a graph of the [engine](crate::formula).
//!
//! `typing` and `rule` have the rules of formulas, and `requirements` holds what they find against
//! an algebra; the checker uses them too. One `Compiler` serves both kinds of body, since a function
//! is a formula without elements. `numbers` and `elements` say what each operator and built-in means.

mod compiler;
mod declared;
mod elements;
mod limits;
mod numbers;
mod requirements;
mod rule;
mod series;
mod spline;
mod typing;

pub use compiler::{formula, function};
pub use declared::{DeclaredFunction, callable, callee, result_types};
pub use limits::{MAX_FORMULA_DEPTH, check_drawable};
pub use requirements::{Role, algebra_named, unmet};
pub use rule::TypingRule;
pub use spline::DeclaredSpline;
pub use typing::infer;
