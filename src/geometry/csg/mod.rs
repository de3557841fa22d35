//! Constructive solid geometry by intervals (Roth, "Ray Casting for Modeling Solids", 1982).
//!
//! Each solid says where a line is inside it, and those intervals are combined as the solids are.
//! So a part is intersected once, and faces that touch are decided by a tolerance and not by
//! rounding. This serves groups of closed solids that have a kernel.
//!
//! `compile` turns a group into a `tree`, whose leaves are a `solid` or `stepped`. `search`
//! combines their `intervals` for one vector of rays, and `boundaries` reads a packet's hits from those.
//!
//! Other groups are traced by point classification, in `traversal::classification`. For that a
//! group is unrolled into a `chain`, and a `classifier` says which hits on its parts count.

mod boundaries;
mod chain;
mod classifier;
mod compile;
mod intervals;
mod search;
mod solid;
mod stepped;
mod tree;

#[cfg(test)]
mod tests;

pub use boundaries::{Boundaries, BoundaryQuery, BoundarySearch};
pub use classifier::{Classifier, SurfacePoint, Verdict};
pub use intervals::contact_distance_at;
pub use tree::{CsgTree, OperandShape};
