//! The solid that the absolute algorithm makes, as a tree of instances that is never expanded.
//!
//! The tree is an implicit BVH. Every node with the same number of steps left is the same figure in
//! its own space, so a query goes down the tree by the maps' inverses, and memory depends on the
//! maps alone. A node that is finer than the query needs is not subdivided: its convex hull is its
//! proxy.
//!
//! Rays (`ray`) and the probes of ambient occlusion (`nearest`) go down in packets. They are culled
//! in single precision, against the k-DOPs of `dop`, and meet the leaves in double precision.

mod build;
mod contains;
mod convex;
mod distance;
mod dop;
mod facets;
mod lanes;
mod leaf;
mod nearest;
mod node;
mod open_node;
mod query;
mod queue;
mod ray;
mod ray_packet;
mod round;
#[cfg(test)]
mod tests;

pub use node::InstanceTree;
pub use query::{HitPart, InitiatorVolume, LeafHits, LeafRays, RayMode, SolidInitiator, TreeRays};
pub use ray::RaySearch;
