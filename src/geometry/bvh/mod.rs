//! A bounding volume hierarchy (BVH), over a mesh's triangles or a group's parts.
//!
//! It follows Embree (Wald et al., "Embree: A Kernel Framework for Efficient CPU Ray Tracing",
//! 2014). A node holds the boxes of eight children in single precision, so one ray tests them all
//! at once. Each child is another node or one item. The boxes only cull: whatever they let through
//! is tested by the caller, in double precision.

mod batch;
mod build;
mod descent;
mod layout;
mod search;
mod slabs;
mod space;

#[cfg(test)]
mod tests;

pub use batch::BatchDescent;
pub use descent::{PacketVisitor, Postponed};
pub use layout::{Bvh, ChildLink, half_area};
pub use slabs::{BoxPacket, BoxRay};
pub use space::nest_distant_clusters;
