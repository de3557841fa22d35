//! Runs a scene's text, and gives one [`Frame`](crate::scene::Frame) for each picture.
//!
//! The `Evaluator` reads the stream of [`expand`](super::expand). It parses values with
//! [`expr`](super::expr) (`input`) and computes them (`expression`), hands each block to its builder
//! (`blocks`), and collects what stands at the top (`top_level`, `scene_builder`). In loops and
//! macros, `cache` keeps the expressions that need to be parsed only once. `stacking` and
//! `blank_view` find the likely mistakes that show only in a finished scene.

mod array;
mod blank_view;
mod blocks;
mod builtins;
mod cache;
mod define;
mod directives;
mod evaluator;
mod expression;
mod formula;
mod function;
mod function_sources;
mod input;
mod lookahead;
mod number;
mod program;
mod scene_builder;
mod shortcuts;
mod stacking;
#[cfg(test)]
mod tests;
mod text;
mod top_level;

pub use super::options::{Clock, Dialect, EvalOptions, Limits, ProgramOptions, SceneSettings};
pub use blank_view::blank_view;
pub use program::{Evaluation, Program};
