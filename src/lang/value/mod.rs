//! What an expression can give, and operations on it.

mod arithmetic;
mod data;
mod indexing;

pub use arithmetic::{EPSILON, is_true, operate};
pub use data::{Array, BlockValue, Components, Value};
pub use indexing::{Reference, ScopedName, Subscript, unset_element};
