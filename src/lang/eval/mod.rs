//! Runs a scene's text, and gives one [`Frame`](crate::scene::Frame) for each picture.
//!
//! `machine` turns the tree into a stream of atoms, running directives and macros on the way.
//! `expression` and `reader` take values and blocks from that stream, `blocks` builds them, and
//! `stage` collects what stands at the top.

pub(super) mod array;
mod calls;
mod directives;
mod expression;
mod function;
mod machine;
mod names;
mod program;
mod quick;
mod reader;
mod stage;
#[cfg(test)]
mod tests;
mod text;

pub use super::options::{Clock, Dialect, Limits, Options, Run};
pub use program::{Evaluation, Program, Settings};

use super::source::Result;
