//! Finds where rays hit a scene's objects, and how far points are from them.
//!
//! A [`World`] prepares the objects as a graph of nodes (`builder`, `node`), with a BVH over the
//! parts of each large group. Each kind of question is one recursion over that graph:
//!
//! | Question | Module |
//! |---|---|
//! | Where do these packets of rays first hit? | `traversal` |
//! | Are these points inside, and how far from a surface? | `point_query`, `point_search` |
//! | How far do the objects extend in these directions? | `support`, `csg_support` |
//! | Is this whole cell inside, or outside? | `cell` |
//! | What is this hit's normal, in double precision? | `exact_hit` |
//! | Does this whole frustum miss them? | `frustum` |
//! | Are they all flat, and parallel? | `flatness` |
//!
//! The leaves are the plain [`shapes`], the solids that `march` finds by sphere tracing, the
//! isosurfaces of `roots`, and the `ifs` solids of `fractal::ifs::tree`.

// The types that the rest share.
mod bvh;
mod packet;
mod query;
mod surface;
mod to_local;

// The leaves.
mod kernels;
mod march;
mod roots;
pub mod shapes;

// The graph.
mod builder;
mod csg;
mod flatten;
mod node;
mod node_cache;
mod placement;
mod polytope;
mod summary;

// The questions.
mod cell;
mod csg_support;
mod cull;
mod exact_hit;
mod flatness;
mod frustum;
mod leaf_search;
mod point_query;
mod point_search;
mod probe;
mod support;
mod traversal;

// The entry points.
mod cast;
mod textured_hits;
mod world;

#[cfg(test)]
mod tests;

pub use cast::{SurfaceHit, has_visible_surface};
pub use frustum::Frustum;
pub use node_cache::NodeCache;
pub use packet::{Column, Columns, LANES, LaneMask, Packet, each_lane, get_lane, set_lane};
pub use query::{QueryPoint, RayKind, RayQuery};
pub use surface::Surface;
pub use textured_hits::{LaneRows, TexturedHits};
pub use traversal::Crossings;
pub use world::{World, bounds_of_finite, tight_bounds};
