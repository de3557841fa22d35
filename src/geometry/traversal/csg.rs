//! Intersections, merges and clips: by intervals where the parts have them, and else by point
//! classification.

use super::Traversal;
use super::hit_filter::HitFilter;
use crate::geometry::csg::{
    Boundaries, BoundaryQuery, BoundarySearch, CsgTree, OperandShape, contact_distance_at,
};
use crate::geometry::node::{CsgGroup, ObjectNode};
use crate::geometry::packet::{Column, Packet, PacketLanes, RaySubset, each_lane};
use crate::geometry::surface::{InheritedState, Surface};
use crate::simd::dispatch;

/// A stretch of each of some rays of one packet.
struct ClipWindow {
    rays: PacketLanes,
    near: Column<f64>,
    far: Column<f64>,
}

impl<'w> Traversal<'w, '_> {
    /// Inlined, its large frame would be part of every level of the traversal's recursion.
    #[inline(never)]
    pub(super) fn intersect_csg(
        &mut self,
        group: &'w CsgGroup,
        state: &InheritedState<'w, '_>,
        rays: &[PacketLanes],
    ) {
        let Some(tree) = group.tree() else { return self.classify_parts(group, None, state, rays) };
        let is_any_hit =
            self.ends_at_opaque && !tree.has_materials && state.texture.texture.is_opaque();
        let query = BoundaryQuery {
            all: false,
            normals: !is_any_hit,
            inverse: state.inverse,
            spread: self.query.spread,
        };
        let mut search = BoundarySearch::new(tree, state.to_world, query);
        let mut rays_inside = RaySubset::new();
        for entry in rays {
            search.run(self.level, &self.packets[entry.packet], entry.lanes);
            let first = &search.found[0];
            if is_any_hit {
                self.packets[entry.packet].active &= !first.hits.lanes;
            }
            // From inside, a ray may meet a surface of a union before it gets to the boundary.
            if search.starts_inside != 0 && tree.has_inner_surfaces(state.inverse) {
                rays_inside.push(PacketLanes { lanes: search.starts_inside, ..*entry });
            }
            if first.hits.lanes != 0 && !is_any_hit {
                self.record_boundaries(tree, state, entry.packet, first);
            }
        }
        if !rays_inside.is_empty() {
            self.classify_parts(group, None, state, &rays_inside);
        }
    }

    /// Stops the rays of a packet at `boundaries` of `tree`.
    pub(super) fn record_boundaries(
        &mut self,
        tree: &'w CsgTree,
        state: &InheritedState<'w, '_>,
        packet: usize,
        Boundaries { hits, leaf }: &Boundaries,
    ) {
        let rays = &mut self.packets[packet];
        dispatch!(self.level, simd => hits.record(simd, rays, self.query.spread));

        let mut remaining = hits.lanes;
        while let Some(first) = each_lane(remaining).next() {
            let mut lanes = remaining;
            if tree.has_materials {
                let elsewhere = each_lane(remaining).filter(|&lane| leaf[lane] != leaf[first]);
                elsewhere.for_each(|lane| lanes &= !(1 << lane));
            }
            let surface = leaf_surface(tree, leaf[first], state);
            self.record_surface(surface, state.inverse, &[PacketLanes { packet, lanes }]);
            remaining &= !lanes;
        }
    }

    pub(super) fn intersect_clipped(
        &mut self,
        object: &'w ObjectNode,
        clips: &'w CsgGroup,
        state: &InheritedState<'w, '_>,
        rays: &[PacketLanes],
    ) {
        // A marcher takes a shadow ray that starts inside its solid for blocked, and a window may
        // start there.
        let tree = if object.summary.costly { None } else { clips.tree() };
        let Some(tree) = tree else {
            let filter = HitFilter::of_clips(clips, state, None);
            return self.intersect_filtered(object, &filter, state, rays);
        };
        let query =
            BoundaryQuery { all: true, normals: false, inverse: false, spread: self.query.spread };
        let mut search = BoundarySearch::new(tree, state.to_world, query);
        for entry in rays {
            let packet = &self.packets[entry.packet];
            search.run(self.level, packet, entry.lanes);
            let mut window = ClipWindow { rays: *entry, near: packet.near, far: packet.far };
            let ends = packet.far;
            let mut inside = search.starts_inside;
            for Boundaries { hits, .. } in &search.found {
                // A face that lies on the clip's own surface is kept.
                let packet = &self.packets[entry.packet];
                for lane in each_lane(hits.lanes) {
                    let t = hits.t[lane];
                    let margin = contact_distance_at(packet, lane, t, query.spread);
                    if inside >> lane & 1 == 1 {
                        window.far[lane] = t + margin;
                    } else {
                        window.near[lane] = t - margin;
                    }
                }
                window.rays.lanes = inside & hits.lanes;
                self.intersect_within(object, state, &window);
                inside ^= hits.lanes;
            }
            window.rays.lanes = inside;
            window.far = ends;
            self.intersect_within(object, state, &window);
        }
    }

    /// Stops the rays at their nearest hits on `object` within `window`.
    fn intersect_within(
        &mut self,
        object: &'w ObjectNode,
        state: &InheritedState<'w, '_>,
        window: &ClipWindow,
    ) {
        let lanes = window.rays.lanes;
        if lanes == 0 {
            return;
        }
        let packet = &mut self.packets[window.rays.packet];
        let Packet { near, far, hit: earlier_hits, .. } = *packet;
        packet.hit = 0;
        for lane in each_lane(lanes) {
            packet.near[lane] = near[lane].max(window.near[lane]);
            packet.far[lane] = far[lane].min(window.far[lane]);
        }
        self.intersect(object, state, &[window.rays]);

        let packet = &mut self.packets[window.rays.packet];
        let missed = lanes & !packet.hit;
        each_lane(missed).for_each(|lane| packet.far[lane] = far[lane]);
        packet.near = near;
        packet.hit |= earlier_hits;
    }
}

/// The surface of one `leaf` of a tree that has `state`.
fn leaf_surface<'w>(tree: &'w CsgTree, leaf: f64, state: &InheritedState<'w, '_>) -> Surface<'w> {
    if !tree.has_materials {
        return state.surface(true);
    }
    let (operand, leaf) = tree.locate(leaf);
    let to_world = &operand.transform.then(state.to_world);
    let state = state.within(to_world, operand.texture.as_deref(), operand.interior.as_deref());
    match &operand.shape {
        OperandShape::Solid(_) | OperandShape::Stepped(_) => state.surface(true),
        OperandShape::Tree(tree) => leaf_surface(tree, leaf, &state),
    }
}
