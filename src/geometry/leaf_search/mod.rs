//! Finds the nearest hits of one packet among the leaves of a flattened union.
//!
//! A leaf may be an instance of another union, or of a mesh. The rays then move into its space and
//! descend its BVH. Their directions are not normalised there, so `t` is the same in all spaces.

mod aggregate;
mod packet;
mod search;
mod single;

#[cfg(test)]
mod tests;

pub use aggregate::{Aggregate, LeafHit};
pub use packet::RayColumns;
pub use search::LeafSearch;
