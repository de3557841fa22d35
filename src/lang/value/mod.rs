//! What an expression can give, and operations on it.

mod arithmetic;
mod components;
mod data;
mod indexing;
mod text;

pub use arithmetic::{EPSILON, is_true, operate};
pub use components::Components;
pub use data::{Array, BlockValue, Value};
pub use indexing::{Reference, ScopedName, Subscript, unset_element};
pub use text::Text;
