//! A packet of rays in double precision: where they cross leaves, and their best hits so far.

use super::convex::{OVERLAP, ThickSegment};
use super::lanes::{Lanes, VectorLanes, load_register, register_starts, set_bits, store_register};
use super::node::{AffineRows, ImplicitNode, InstanceTree};
use super::query::{
    HitPart, LeafHits, LeafRays, MIN_SEGMENT_RADIUS, RayMode, SolidInitiator, TreeHits,
};
use crate::fractal::ifs::address::Address;
use crate::math::{Ray, Vec3};
use crate::simd::{F32x16, Mask, Real, Register, Simd, Xyz};

/// The step past a leaf's surface, as a share of the leaf's length. It is well within the overlap.
const SURFACE_STEP: f64 = 1e-3 * OVERLAP;
/// A few times the relative rounding error of a `t`.
pub const ROUNDING_ERROR: f64 = 4.0 * f64::EPSILON;

/// Rays in the tree's space that start near it, and cross its length in about one unit of `t`.
#[derive(Default)]
#[repr(C, align(64))]
pub struct ExactRays {
    pub origin: VectorLanes<f64>,
    pub direction: VectorLanes<f64>,
    pub near: Lanes<f64>,
    /// Shrinks to the best hit so far.
    pub far: Lanes<f64>,
    /// For the lanes that are `inside`: a `t` just past their hit.
    pub past_exit: Lanes<f64>,
    /// The `t` from which `local` counts.
    pub base: Lanes<f64>,
    local: LeafRays,
    crossings: LeafHits,
    pub hits: TreeHits,
    pub mode: RayMode,
    /// The lanes that still look for a better hit.
    pub live: u16,
    /// The lanes whose hit is where they exit a leaf that holds their start, which is the best.
    pub inside: u16,
    /// The lanes whose hit is on the initiator, and not on a proxy.
    pub on_initiator: u16,
}

/// The lanes of `ExactRays::crossings` that go into a leaf, and those that come out of it.
#[derive(Clone, Copy, Default)]
struct CrossingLanes {
    entries: u16,
    exits: u16,
}

impl ExactRays {
    /// Intersects a leaf's hull. Like the next two, it takes `base` to be near the node, and gives
    /// the lanes that have a better hit.
    #[inline(always)]
    pub fn intersect_proxy<S: Simd>(
        &mut self,
        simd: S,
        tree: &InstanceTree,
        node: &ImplicitNode,
        lanes: u16,
    ) -> u16 {
        let hull = &tree.classes[node.class].hull;
        let mut found = CrossingLanes::default();
        for start in register_starts(simd, lanes) {
            let (origin, direction, near) = self.local_rays(simd, &node.to_local, node.size, start);
            let (enter, exit) = hull.interval(origin, direction);
            if let Some(t) = self.cross(start, [enter, exit], near, lanes, &mut found) {
                store_register(
                    hull.normal(origin.plus(direction, t)),
                    &mut self.crossings.normal,
                    start,
                );
            }
        }
        self.record(simd, node, node.address(), found, false)
    }

    /// Intersects a segment of a node, in which a pixel is `pixel` wide.
    #[inline(always)]
    pub fn intersect_segment<S: Simd>(
        &mut self,
        simd: S,
        tree: &InstanceTree,
        node: &ImplicitNode,
        (map, segment): (usize, &ThickSegment),
        pixel: &Lanes<f32>,
        lanes: u16,
    ) -> u16 {
        let per_pixel = MIN_SEGMENT_RADIUS * tree.classes[node.class].hull.length / node.size;
        let mut radii = Lanes::default();
        (F32x16::load(simd, pixel).widen() * per_pixel).max(segment.radius).store(&mut radii);
        let mut found = CrossingLanes::default();
        for start in register_starts(simd, lanes) {
            let (origin, direction, near) = self.local_rays(simd, &node.to_local, node.size, start);
            let radius = Register::<S>::load(simd, &radii[start..]);
            let (enter, exit) = segment.interval(origin, direction, radius);
            if let Some(t) = self.cross(start, [enter, exit], near, lanes, &mut found) {
                let normal = segment.normal(origin.plus(direction, t), radius);
                store_register(normal, &mut self.crossings.normal, start);
            }
        }
        self.record(simd, node, tree.address_child(node, map).address(), found, false)
    }

    /// Intersects a copy of the initiator, whose k-DOP holds the starts of the lanes of `within`.
    #[inline(always)]
    pub fn intersect_initiator<S: Simd>(
        &mut self,
        simd: S,
        tree: &InstanceTree,
        initiator: &dyn SolidInitiator,
        node: &ImplicitNode,
        lanes: u16,
        within: u16,
    ) -> u16 {
        // Shrinking the rays grows the initiator by the overlap.
        let center = tree.classes[node.class].hull.center;
        let to_local = node.to_local.scaled_about(center, 1.0 - OVERLAP);
        for start in register_starts(simd, lanes) {
            let (origin, direction, near) = self.local_rays(simd, &to_local, node.size, start);
            store_register(origin, &mut self.local.origin, start);
            store_register(direction, &mut self.local.direction, start);
            near.max(-node.size).store(&mut self.local.near[start..]);
        }
        let crossed = initiator.intersect(&self.local, lanes, &mut self.crossings);
        let exits = if crossed & within == 0 { 0 } else { self.exits(initiator, crossed & within) };
        self.record(
            simd,
            node,
            node.address(),
            CrossingLanes { entries: crossed & !exits, exits },
            true,
        )
    }

    /// Those of `lanes` that cross the initiator from within. An open surface can face either way,
    /// so only `contains` can tell.
    fn exits(&self, initiator: &dyn SolidInitiator, lanes: u16) -> u16 {
        let is_exit = |&lane: &usize| {
            let ray = self.local_ray(lane);
            let halfway = f64::midpoint(self.local.near[lane], self.crossings.t[lane]);
            vector_at(&self.crossings.normal, lane).dot(&ray.direction) > 0.0
                && initiator.contains(ray.at(halfway))
        };
        set_bits(lanes.into()).filter(is_exit).map(|lane| 1 << lane).sum()
    }

    fn local_ray(&self, lane: usize) -> Ray {
        let LeafRays { origin, direction, .. } = &self.local;
        Ray { origin: vector_at(origin, lane), direction: vector_at(direction, lane) }
    }

    /// The origins, directions and `near` of one register of rays, in the space of a node of this
    /// size and from `base`. An origin nearby keeps the leaf's own arithmetic precise.
    #[inline(always)]
    fn local_rays<S: Simd>(
        &self,
        simd: S,
        to_local: &AffineRows,
        size: f64,
        start: usize,
    ) -> (Xyz<Register<S>>, Xyz<Register<S>>, Register<S>) {
        let base = Register::<S>::load(simd, &self.base[start..]);
        let direction = load_register(simd, &self.direction, start);
        let origin = load_register(simd, &self.origin, start).plus(direction, base);
        let near = Register::<S>::load(simd, &self.near[start..]) - base + SURFACE_STEP * size;
        (to_local.points(origin), to_local.vectors(direction), near)
    }

    /// Notes the first end past `near` of one register's chords through a convex leaf. Gives its
    /// `t`, if any lane has one and needs a normal.
    #[inline(always)]
    fn cross<V: Real<Scalar = f64>>(
        &mut self,
        start: usize,
        [enter, exit]: [V; 2],
        near: V,
        lanes: u16,
        found: &mut CrossingLanes,
    ) -> Option<V> {
        let starts_outside = enter.gt(near);
        let crossed = lanes & ((enter.lt(exit) & exit.gt(near)).bits() as u16) << start;
        let outside = (starts_outside.bits() as u16) << start;
        found.entries |= crossed & outside;
        found.exits |= crossed & !outside;
        let t = V::select(starts_outside, enter, exit);
        t.store(&mut self.crossings.t[start..]);
        (crossed != 0 && !self.mode.any_hit).then_some(t)
    }

    /// Makes hits of the `crossings` that are better, and gives their lanes.
    #[inline(always)]
    fn record<S: Simd>(
        &mut self,
        simd: S,
        node: &ImplicitNode,
        address: Address,
        CrossingLanes { entries, exits }: CrossingLanes,
        is_initiator: bool,
    ) -> u16 {
        let mut better = 0;
        for start in register_starts(simd, entries | exits) {
            let t = Register::<S>::load(simd, &self.crossings.t[start..])
                + Register::<S>::load(simd, &self.base[start..]);
            let is_nearer = t.lt(Register::<S>::load(simd, &self.far[start..]));
            let own = u16::MAX >> (16 - Register::<S>::LANES) << start;
            let lanes = (entries & (is_nearer.bits() as u16) << start) | (exits & own);
            better |= lanes;
            let mask = Register::<S>::mask(simd, (lanes >> start).into());
            t.store_where(mask, &mut self.hits.t[start..]);
            t.store_where(mask, &mut self.far[start..]);
            if lanes != 0 && !self.mode.any_hit {
                let normal = load_register(simd, &self.crossings.normal, start);
                self.set_normals(start, mask, node.to_local.normals_back(normal));
            }
        }
        for lane in set_bits(exits.into()) {
            let t = self.hits.t[lane];
            self.past_exit[lane] = t + SURFACE_STEP * node.size + ROUNDING_ERROR * t.abs();
        }
        self.hits.lanes |= better;
        self.inside |= exits;
        self.live &= !if self.mode.any_hit { better } else { exits };
        self.on_initiator = self.on_initiator & !better | if is_initiator { better } else { 0 };
        if self.mode.wants_parts {
            self.record_parts(address, better, is_initiator);
        }
        better
    }

    /// Overwrites some normals of the register of hits that begins at `start`.
    #[inline(always)]
    fn set_normals<V: Real<Scalar = f64>>(&mut self, start: usize, mask: V::Mask, normals: Xyz<V>) {
        let [x, y, z] = &mut self.hits.normal;
        normals.x.store_where(mask, &mut x[start..]);
        normals.y.store_where(mask, &mut y[start..]);
        normals.z.store_where(mask, &mut z[start..]);
    }

    /// Blends the normals of the hits of `lanes` towards `others`, which are in a node's space.
    #[inline(always)]
    pub fn blend_normals<S: Simd>(
        &mut self,
        simd: S,
        node: &ImplicitNode,
        others: &VectorLanes<f64>,
        weights: &Lanes<f64>,
        lanes: u16,
    ) {
        for start in register_starts(simd, lanes) {
            let own = load_register(simd, &self.hits.normal, start);
            let other = node.to_local.normals_back(load_register(simd, others, start));
            let weight = Register::<S>::load(simd, &weights[start..]);
            // Both are brought to the length of `other`.
            let own_factor = (-weight + 1.0) * (other.dot(other) / own.dot(own)).sqrt();
            let blended = own.scaled(own_factor).plus(other, weight);
            let mask = Register::<S>::mask(simd, (lanes >> start).into());
            self.set_normals(start, mask, blended);
        }
    }

    fn record_parts(&mut self, address: Address, lanes: u16, is_initiator: bool) {
        for lane in set_bits(lanes.into()) {
            let on_initiator = is_initiator.then(|| {
                let ray = self.local_ray(lane);
                Ray { origin: ray.at(self.crossings.t[lane]), ..ray }
            });
            self.hits.parts[lane] = HitPart { address, on_initiator };
        }
    }
}

fn vector_at(vectors: &VectorLanes<f64>, lane: usize) -> Vec3 {
    Vec3::from_fn(|axis, _| vectors[axis][lane])
}
