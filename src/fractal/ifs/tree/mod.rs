//! The solid that the absolute algorithm makes, as a tree of instances that is never expanded.
//!
//! The tree is an implicit BVH. Every node with the same number of steps left is the same figure in
//! its own space, so a query goes down the tree by the maps' inverses, and memory depends on the
//! maps alone. A node that is finer than the query needs is not subdivided: its convex hull is its
//! proxy.

mod build;
mod convex;
mod dop;
mod facets;
mod node;
mod point;
mod query;
mod ray;
#[cfg(test)]
mod tests;

pub use node::InstanceTree;
pub use query::{Footprint, InitiatorVolume, SolidInitiator, TreeHit};
