//! Runs a scene's text, and gives one [`Frame`](crate::scene::Frame) for each picture.
//!
//! `machine` turns the tree into a stream of atoms, running directives and macros on the way.
//! `expression` and `reader` take values and blocks from that stream, `blocks` builds them, and
//! `stage` collects what stands at the top.

mod array;
mod blocks;
mod body;
mod calls;
mod context;
mod directives;
mod expression;
mod function;
mod machine;
mod names;
mod options;
mod program;
mod quick;
mod reader;
mod stage;
#[cfg(test)]
mod tests;
mod text;
mod value;

pub use options::{Clock, Dialect, Limits, Options, Run};
pub use program::{Evaluation, Program, Settings};

type Result<T> = std::result::Result<T, crate::source::Diagnostic>;
