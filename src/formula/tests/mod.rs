//! One suite for every evaluator: each operation, and random functions, against plain `f64`.

mod bounds;
mod calls;
mod derivatives;
pub mod evaluators;
pub mod samples;
mod values;
