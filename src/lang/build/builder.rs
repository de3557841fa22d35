//! The signature that all builders share.

use std::any::Any;

use super::body::Body;
use super::context::BuildContext;
use crate::lang::source::Result;

/// What a builder has made, with its Rust type erased.
/// [`Arg::downcast`](super::body::Arg::downcast) gets it back.
pub type BuiltValue = Box<dyn Any>;

/// Builds one kind of block. All builders of one type of the language give the same Rust type.
pub type BuildFn = fn(&mut BuildContext, &Body) -> Result<BuiltValue>;

/// Erases the type of a builder's result.
pub fn built<T: Any>(result: Result<T>) -> Result<BuiltValue> {
    Ok(Box::new(result?))
}
