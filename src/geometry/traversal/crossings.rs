//! Finds every surface that rays cross, in one descent and in no particular order.
//!
//! This is the any-hit query with a filter function of Embree and OptiX. Unlike a search for the
//! nearest hit that is resumed past each one, it finds all of several faces that coincide.

use super::Traversal;
use super::classification::MAX_HITS_ON_A_PART;
use super::hit_filter::HitFilter;
use crate::geometry::csg::{BoundaryQuery, BoundarySearch, CsgTree};
use crate::geometry::node::{CsgGroup, Geometry, ObjectNode};
use crate::geometry::packet::{LaneMask, Packet, PacketLanes, RaySubset, active_rays, each_lane};
use crate::geometry::query::RayKind;
use crate::geometry::summary::CsgOperation;
use crate::geometry::surface::{InheritedState, Surface};
use crate::interrupt::checkpoint;

/// In a union of more parts, shadow rays first make the ordinary search, which is faster and
/// settles those that meet nothing, or something opaque.
const MAX_PARTS_WITHOUT_FIRST_PASS: usize = 32;
/// The boundaries of a tree are reported whenever they fill this many packets, which bounds memory.
const MAX_REPORTED_PACKETS: usize = 64;

/// Some crossings of a batch of rays: at most one in each lane of `hits`.
pub struct Crossings<'a, 'w> {
    /// Copies of the rays, in the same lanes, stopped at their crossings. `near` is at the one
    /// before on the same solid, if there is one. To end a ray, make its copy inactive.
    pub hits: &'a mut [Packet],
    /// For each of `hits`, the packet that it is a copy of.
    pub sources: &'a [usize],
    /// What the `surface` columns of `hits` index.
    pub surfaces: &'a [Surface<'w>],
}

/// What to do with crossings.
pub type CrossingCallback<'c, 'w> = &'c mut dyn FnMut(Crossings<'_, 'w>);

impl<'w> Traversal<'w, '_> {
    /// Reports where the rays cross `node`. A shadow ray may end at an opaque surface unreported.
    pub fn cross(
        &mut self,
        node: &'w ObjectNode,
        parent: &InheritedState<'w, '_>,
        rays: &[PacketLanes],
        report: CrossingCallback<'_, 'w>,
    ) {
        if !self.query.sees(node.visibility) {
            return;
        }
        let inherits_opaque = node.texture.is_some() || parent.texture.texture.is_opaque();
        if node.summary.opaque && inherits_opaque {
            if self.ends_at_opaque {
                return self.enter(node, parent, &mut rays.into());
            }
            return self.cross_in_order(node, parent, rays, report);
        }
        let to_world = &node.transform.then(parent.to_world);
        let mut state = parent.within(to_world, node.texture.as_deref(), node.interior.as_deref());
        state.inverse ^= node.inverse;
        match &node.shape.geometry {
            Geometry::Group(group) if group.operation == CsgOperation::Union && !state.inverse => {
                let has_many_parts = group.parts().nth(MAX_PARTS_WITHOUT_FIRST_PASS).is_some();
                let rays = if has_many_parts && self.ends_at_opaque {
                    self.rays_through_glass(node, parent, rays)
                } else {
                    rays.into()
                };
                self.for_each_part(group, to_world, &rays, &mut |traversal, part, rays| {
                    traversal.cross(part, &state, rays, report);
                });
            }
            Geometry::Group(group) if !node.summary.costly => match group.tree() {
                Some(tree) if !tree.has_inner_surfaces(state.inverse) => {
                    self.cross_boundaries(tree, &state, rays, report);
                }
                Some(tree) if !self.needs_depths(tree, &state) => {
                    self.cross_parts(group, &state, rays, report);
                }
                _ => self.cross_in_order(node, parent, rays, report),
            },
            Geometry::Clipped { object, clips } if !node.summary.costly => {
                let filter = HitFilter::of_clips(clips, &state, None);
                self.cross_filtered(object, &filter, &state, rays, report);
            }
            // Other rays look for faces that coincide, and a marched solid has no faces.
            Geometry::Marched(_) if self.query.kind != RayKind::Shadow => {}
            _ => self.cross_in_order(node, parent, rays, report),
        }
    }

    /// Whether it matters how far the rays run within `tree`. The crossings of one part do not tell
    /// that, since a ray may enter by one part and leave by another.
    fn needs_depths(&self, tree: &CsgTree, state: &InheritedState) -> bool {
        let inherits_fade = state.interior.is_some_and(|interior| interior.fade.is_some());
        self.query.kind == RayKind::Shadow && (tree.fades || inherits_fade)
    }

    /// Ends the shadow rays that an ordinary search of `node` finds blocked, and returns those
    /// that it stops at a surface which lets light through.
    fn rays_through_glass(
        &mut self,
        node: &'w ObjectNode,
        parent: &InheritedState<'w, '_>,
        rays: &[PacketLanes],
    ) -> RaySubset {
        let mut trials = self.copy_rays(rays);
        let mut all = active_rays(&trials);
        Traversal::new(&mut trials, &mut Vec::new(), self.query, self.level)
            .enter(node, parent, &mut all);
        let mut through_glass = RaySubset::new();
        for (trial, entry) in trials.iter().zip(rays) {
            self.packets[entry.packet].active &= trial.active | !entry.lanes;
            let lanes = trial.active & trial.hit;
            if lanes != 0 {
                through_glass.push(PacketLanes { lanes, ..*entry });
            }
        }
        through_glass
    }

    /// For any node: searches for the nearest hit again and again, from just past the last.
    fn cross_in_order(
        &mut self,
        node: &'w ObjectNode,
        parent: &InheritedState<'w, '_>,
        rays: &[PacketLanes],
        report: CrossingCallback<'_, 'w>,
    ) {
        let mut trials = self.copy_rays(rays);
        let sources: Vec<usize> = rays.iter().map(|entry| entry.packet).collect();
        for _ in 0..MAX_HITS_ON_A_PART {
            checkpoint(0);
            let surfaces = self.nearest_hits(node, parent, self.query, &mut trials);
            if trials.iter().all(|trial| trial.hit == 0) {
                return;
            }
            let stopped: Vec<LaneMask> = trials.iter().map(|trial| trial.hit).collect();
            self.report(&mut trials, &sources, &surfaces, report);

            for ((trial, &source), stopped) in trials.iter_mut().zip(&sources).zip(stopped) {
                trial.active &= stopped;
                trial.hit = 0;
                for lane in each_lane(trial.active) {
                    trial.near[lane] = trial.far[lane] + f64::from(trial.error_bound[lane]);
                    trial.far[lane] = self.packets[source].far[lane];
                }
            }
        }
        // Hardly any light would get through so many surfaces.
        for (trial, &source) in trials.iter().zip(&sources) {
            self.packets[source].active &= !trial.active;
        }
    }

    /// For a tree with no inner surfaces: one search for intervals gives all its boundaries.
    fn cross_boundaries(
        &mut self,
        tree: &'w CsgTree,
        state: &InheritedState<'w, '_>,
        rays: &[PacketLanes],
        report: CrossingCallback<'_, 'w>,
    ) {
        let spread = self.query.spread;
        let query = BoundaryQuery { all: true, normals: true, inverse: state.inverse, spread };
        let mut search = BoundarySearch::new(tree, state.to_world, query);
        let mut hits = Vec::new();
        let mut sources = Vec::new();
        let mut surfaces = Vec::new();
        for entry in rays {
            let packet = &self.packets[entry.packet];
            search.run(self.level, packet, entry.lanes);
            let mut near = packet.near;
            for boundaries in search.found.iter().filter(|it| it.hits.lanes != 0) {
                let lanes = boundaries.hits.lanes;
                let index = hits.len();
                hits.push(Packet { near, active: lanes, hit: 0, ..*packet });
                sources.push(entry.packet);
                let mut copies = Traversal::new(&mut hits, &mut surfaces, self.query, self.level);
                copies.ends_at_opaque = false;
                copies.record_boundaries(tree, state, index, boundaries);
                each_lane(lanes).for_each(|lane| near[lane] = boundaries.hits.t[lane]);
            }
            if hits.len() >= MAX_REPORTED_PACKETS {
                self.report(&mut hits, &sources, &surfaces, report);
                hits.clear();
                sources.clear();
                surfaces.clear();
            }
        }
        self.report(&mut hits, &sources, &surfaces, report);
    }

    /// For a group whose unions keep inner surfaces, which may coincide: classifies each crossing
    /// of each part.
    fn cross_parts(
        &mut self,
        group: &'w CsgGroup,
        state: &InheritedState<'w, '_>,
        rays: &[PacketLanes],
        report: CrossingCallback<'_, 'w>,
    ) {
        self.for_each_operand(group, None, state, rays, &mut |this, part, filter, state, rays| {
            this.cross_filtered(part, filter, state, rays, report);
        });
    }

    /// Reports the crossings of `part` that `filter` keeps.
    fn cross_filtered(
        &mut self,
        part: &'w ObjectNode,
        filter: &HitFilter<'w, '_>,
        parent: &InheritedState<'w, '_>,
        rays: &[PacketLanes],
        report: CrossingCallback<'_, 'w>,
    ) {
        let spread = self.query.spread;
        let level = self.level;
        // An opaque hit may yet be rejected.
        let ends_at_opaque = std::mem::replace(&mut self.ends_at_opaque, false);
        self.cross(part, parent, rays, &mut |crossings| {
            let kept = filter.apply(crossings.hits, false, spread, level).kept;
            for (hits, kept) in crossings.hits.iter_mut().zip(kept) {
                hits.hit = kept;
            }
            if crossings.hits.iter().any(|hits| hits.hit != 0) {
                report(crossings);
            }
        });
        self.ends_at_opaque = ends_at_opaque;
    }

    /// Hands `hits` to `report`, and ends the rays whose copies it ends.
    fn report(
        &mut self,
        hits: &mut [Packet],
        sources: &[usize],
        surfaces: &[Surface<'w>],
        report: CrossingCallback<'_, 'w>,
    ) {
        report(Crossings { hits, sources, surfaces });
        for (hits, &source) in hits.iter().zip(sources) {
            self.packets[source].active &= hits.active | !hits.hit;
        }
    }
}
