//! What queries of a tree take and give, and the limits that rays and points share.

use super::lanes::{Lanes, VectorLanes};
use crate::fractal::ifs::address::Address;
use crate::math::{Ray, Vec3};

/// No query goes deeper, which keeps a recursion within a thread's stack.
pub const MAX_DEPTH: u32 = 400;
/// Copies that overlap heavily can put any number of nodes in a query's path. Once it has visited
/// this many, it settles for half the detail.
const VISITS_IN_FULL_DETAIL: u32 = 2048;
/// It does so again each time that it has visited this many more.
const VISITS_PER_COARSENING: u32 = 256;
/// A thick segment's radius is at least this many pixels.
pub const MIN_SEGMENT_RADIUS: f64 = 0.4;

/// Whether a query has to settle for half the detail at this visit.
#[inline(always)]
pub fn is_time_to_coarsen(visits: u32) -> bool {
    visits >= VISITS_IN_FULL_DETAIL && visits.is_multiple_of(VISITS_PER_COARSENING)
}

/// The solid at the tree's leaves, in its own space, as point queries ask about it.
pub trait InitiatorVolume {
    fn contains(&self, point: Vec3) -> bool;
    /// About how far away the solid is: 0 or less inside. Any value over `max_distance` may be
    /// given as `max_distance`.
    fn signed_distance(&self, point: Vec3, max_distance: f64) -> f64;
}

/// The same solid, as rays ask about it.
pub trait SolidInitiator: InitiatorVolume {
    /// Finds the first intersections of `lanes`, and gives the lanes that have one.
    fn intersect(&self, rays: &LeafRays, lanes: u16, hits: &mut LeafHits) -> u16;
}

/// Endless rays in a leaf's own space, which start near it. Directions have any length.
#[derive(Default)]
#[repr(C, align(64))]
pub struct LeafRays {
    pub origin: VectorLanes<f64>,
    pub direction: VectorLanes<f64>,
    /// Only a greater `t` counts.
    pub near: Lanes<f64>,
}

/// Where those rays cross the leaf's surface.
#[derive(Default)]
#[repr(C, align(64))]
pub struct LeafHits {
    pub t: Lanes<f64>,
    /// Outward, of any length.
    pub normal: VectorLanes<f64>,
}

/// A packet of rays in the tree's space. Their directions have lengths of the same order.
#[derive(Default)]
#[repr(C, align(64))]
pub struct TreeRays {
    pub origin: VectorLanes<f64>,
    pub direction: VectorLanes<f64>,
    pub near: Lanes<f64>,
    pub far: Lanes<f64>,
    /// How wide a pixel is at the origin.
    pub width: Lanes<f64>,
}

/// What all the rays of a search have in common.
#[derive(Clone, Copy, Debug, Default)]
pub struct RayMode {
    /// How much wider a pixel gets with each unit of `t`.
    pub spread: f64,
    /// Whether any hit will do, and needs no normal, as for shadows.
    pub any_hit: bool,
    /// Whether the rays start on a surface.
    pub leaves_surface: bool,
    /// Whether `TreeHits::parts` are wanted.
    pub wants_parts: bool,
}

/// Where a packet's rays meet a tree.
#[derive(Default)]
#[repr(C, align(64))]
pub struct TreeHits {
    pub t: Lanes<f64>,
    /// Outward, of any length.
    pub normal: VectorLanes<f64>,
    pub parts: Lanes<HitPart>,
    /// The lanes that have a hit. It may lie beyond `far`, if the ray starts inside.
    pub lanes: u16,
}

/// The part of a tree that a ray has hit.
#[derive(Clone, Copy, Debug)]
pub struct HitPart {
    pub address: Address,
    /// Where the initiator was hit, as a ray in its space that starts there. `None` where a proxy
    /// was hit.
    pub on_initiator: Option<Ray>,
}

impl Default for HitPart {
    fn default() -> Self {
        Self { address: Address::WHOLE, on_initiator: None }
    }
}
