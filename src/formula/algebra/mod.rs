//! The algebras that a `formula` computes in.
//!
//! An `element` is up to four numbers of a graph, so whatever evaluates, differentiates or bounds
//! numbers does the same for elements. `complex` defines the elementary functions, and
//! `quaternion`, `hypercomplex` and `triplex` reduce theirs to it. A finished `step` is a
//! [`Formula`].

mod complex;
mod element;
mod function;
mod hypercomplex;
mod kind;
mod power;
mod quaternion;
mod step;
#[cfg(test)]
mod tests;
mod triplex;

pub use element::Element;
pub use function::ElementFunction;
pub use kind::Algebra;
pub use step::{ElementGraph, Formula};
