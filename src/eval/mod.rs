//! Runs a scene's text, and gives one [`Frame`](crate::scene::Frame) for each picture.

mod options;
mod program;

pub use options::{Clock, Dialect, Limits, Options, Run};
pub use program::{Evaluation, Outcome, Program, Settings};
