//! What queries of a tree take and give, and the limits that rays and points share.

use std::ops::Range;

use crate::fractal::ifs::address::Address;
use crate::math::{Intersection, Ray, Vec3};

/// No query goes deeper, which keeps its recursion within a thread's stack.
pub const MAX_DEPTH: u32 = 400;
/// Copies that overlap heavily can put any number of nodes in a query's path. Each time that it has
/// visited this many, it settles for half the detail.
pub const VISITS_PER_COARSENING: u32 = 2048;
/// A thick segment's radius is at least this many pixels.
pub const MIN_SEGMENT_RADIUS: f64 = 0.4;

/// The solid at the tree's leaves, in its own space, as point queries ask about it.
pub trait InitiatorVolume {
    fn contains(&self, point: Vec3) -> bool;
    /// About how far away the solid is: 0 or less inside. Any value over `max_distance` may be
    /// given as `max_distance`.
    fn signed_distance(&self, point: Vec3, max_distance: f64) -> f64;
}

/// The same solid, as rays ask about it.
pub trait SolidInitiator: InitiatorVolume {
    /// The nearest intersection strictly within `span`.
    fn intersect(&self, ray: &Ray, span: Range<f64>) -> Option<Intersection>;
}

/// A ray cone: a pixel is `width + spread * t` wide at `t` along a ray, in the tree's space.
#[derive(Clone, Copy, Debug)]
pub struct Footprint {
    pub width: f64,
    pub spread: f64,
}

/// Where a ray meets a tree, and in which part.
#[derive(Clone, Copy, Debug)]
pub struct TreeHit {
    pub intersection: Intersection,
    pub address: Address,
    /// Where the initiator was hit, as a ray in its space that starts there. `None` where a proxy
    /// was hit.
    pub on_initiator: Option<Ray>,
}
