//! The scene language: from text to a [`Scene`](crate::scene::Scene).

mod build;
mod check;
pub mod eval;
mod options;
pub mod schema;
pub mod source;
pub mod syntax;
mod value;
