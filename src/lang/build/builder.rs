//! The signature that all builders share.

use std::any::Any;

use super::body::Body;
use super::context::Context;
use crate::lang::source::Result;

/// What a builder has made, with its Rust type erased.
/// [`Arg::downcast`](super::body::Arg::downcast) gets it back.
// RENAME: BuiltValue
pub type Built = Box<dyn Any>;

/// Builds one kind of block. All builders of one type of the language give the same Rust type.
// RENAME: BuildFn
pub type Builder = fn(&mut Context, &Body) -> Result<Built>;

/// Erases the type of a builder's result.
pub fn built<T: Any>(result: Result<T>) -> Result<Built> {
    Ok(Box::new(result?))
}
