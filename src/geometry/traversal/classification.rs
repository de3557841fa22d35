//! CSG by point classification, for parts that have no intervals: fractals, meshes and open shapes.
//!
//! A hit on one part counts only if the inside test of the other parts says so. Copies of the rays
//! are traced against that part, and those whose hits are rejected go on from there.
//!
//! If each level of a deep part did that, a rejection would repeat the searches of all levels below
//! it. So levels are unrolled into a chain, and a deep part that branches off it is handed the
//! filter: a hit on a shallow part has to pass those of all the chains around it.

use super::Traversal;
use super::hit_filter::{HitFilter, Obstacle};
use crate::geometry::node::{BatchedPart, CsgGroup, Geometry, ObjectNode};
use crate::geometry::packet::{
    LANES, LaneMask, Packet, PacketLanes, active_rays, each_lane, get_lane, set_lane,
};
use crate::geometry::query::{PointQuery, QueryPoint, RayKind, RayQuery};
use crate::geometry::surface::{InheritedState, Surface};
use crate::interrupt::checkpoint;

/// A ray gives up on a part after this many hits, so that it ends even in fractal dust.
pub(super) const MAX_HITS_ON_A_PART: usize = 10_000;

/// What to do with a part of a chain, given the filter of its hits, the state that it inherits and
/// the rays that meet its bounds.
type OperandCallback<'w, 'b, 'c> = &'c mut dyn FnMut(
    &mut Traversal<'w, 'b>,
    &'w ObjectNode,
    &HitFilter<'w, '_>,
    &InheritedState<'w, '_>,
    &[PacketLanes],
);

impl<'w, 'b> Traversal<'w, 'b> {
    /// Stops the rays at their nearest hits on `group` that `outer` keeps.
    pub(super) fn classify_parts(
        &mut self,
        group: &'w CsgGroup,
        outer: Option<&HitFilter<'w, '_>>,
        state: &InheritedState<'w, '_>,
        rays: &[PacketLanes],
    ) {
        self.for_each_operand(group, outer, state, rays, &mut Self::intersect_filtered);
    }

    /// Calls `callback` for each part of the chain of `group` whose bounds some rays meet.
    pub(super) fn for_each_operand(
        &mut self,
        group: &'w CsgGroup,
        outer: Option<&HitFilter<'w, '_>>,
        state: &InheritedState<'w, '_>,
        rays: &[PacketLanes],
        callback: OperandCallback<'w, 'b, '_>,
    ) {
        let chain = group.chain(state.inverse);
        checkpoint(chain.listed.len() + rays.len());
        let mut visit = |traversal: &mut Self, index: usize, rays: &[PacketLanes]| {
            let part = &chain.parts[index];
            if !part.has_surface || rays.is_empty() {
                return;
            }
            let link = &chain.links[part.link];
            let mut within_link = InheritedState { inverse: link.inverse, ..*state };
            let cut_solid = link.cut_solid.map(|index| &chain.parts[index].lifted.node);
            let cut_solid = cut_solid
                .and_then(|solid| Some((solid.as_julia()?, solid.transform.then(state.to_world))));
            if let Some((julia, to_world)) = &cut_solid {
                within_link.julia = Some((julia, to_world));
            }
            let filter = HitFilter { chain, owner: Some(index), state, outer };
            let BatchedPart { node, material } = &part.lifted;
            within_link.with_material(material, |it| callback(traversal, node, &filter, it, rays));
        };

        // The cheap parts go first, and shorten the rays for the others.
        let summary = |index: usize| &chain.parts[index].lifted.node.summary;
        let (cheap, costly) = chain.cheap_and_costly();
        for &index in cheap {
            visit(self, index, &self.cull(&summary(index).bounds, state.to_world, rays));
        }
        if let Some(bvh) = &chain.bvh {
            self.for_each_item(bvh, state.to_world, rays, &mut |traversal, item, rays| {
                visit(traversal, chain.indexed[item], &rays);
            });
        }
        for &index in costly {
            visit(self, index, &self.cull(&summary(index).bounds, state.to_world, rays));
        }
    }

    /// Stops the rays at their nearest hits on `part` that `filter` keeps.
    pub(super) fn intersect_filtered(
        &mut self,
        part: &'w ObjectNode,
        filter: &HitFilter<'w, '_>,
        parent: &InheritedState<'w, '_>,
        rays: &[PacketLanes],
    ) {
        if !self.query.sees(part.visibility) {
            return;
        }
        if part.is_searched_whole(parent.inverse) {
            return self.search_until_kept(part, filter, parent, rays);
        }
        let to_world = &part.transform.then(parent.to_world);
        let mut state = parent.within(to_world, part.texture.as_deref(), part.interior.as_deref());
        state.inverse ^= part.inverse;
        match &part.shape.geometry {
            Geometry::Group(group) => self.classify_parts(group, Some(filter), &state, rays),
            Geometry::Clipped { object, clips } => {
                let filter = HitFilter::of_clips(clips, &state, Some(filter));
                self.intersect_filtered(object, &filter, &state, rays);
            }
            _ => self.search_until_kept(part, filter, parent, rays),
        }
    }

    /// The same for a part that is searched as a whole, again from each hit that is rejected.
    fn search_until_kept(
        &mut self,
        part: &'w ObjectNode,
        filter: &HitFilter<'w, '_>,
        state: &InheritedState<'w, '_>,
        rays: &[PacketLanes],
    ) {
        let mut trials = self.copy_rays(rays);
        for _ in 0..MAX_HITS_ON_A_PART {
            checkpoint(trials.len());
            // In an intersection, cheap parts rule out stretches that are costly to march.
            if part.summary.costly {
                for obstacle in filter.known_obstacles() {
                    let rays = active_rays(&trials);
                    self.skip(obstacle, &mut trials, &rays);
                }
            }
            let surfaces = self.nearest_hits(part, state, self.query, &mut trials);
            if trials.iter().all(|trial| trial.hit == 0) {
                return;
            }
            let filtered =
                filter.apply(&trials, part.summary.costly, self.query.spread, self.level);
            for ((trial, entry), &kept) in trials.iter_mut().zip(rays).zip(&filtered.kept) {
                keep_or_resume(trial, &mut self.packets[entry.packet], kept);
                for (surface, lanes) in trial.by_surface(kept) {
                    self.record_surface(
                        surfaces[surface],
                        false,
                        &[PacketLanes { lanes, ..*entry }],
                    );
                }
            }
            for (obstacle, rays) in filtered.obstacles() {
                self.skip(obstacle, &mut trials, &rays);
            }
        }
    }

    /// A packet for each entry of `rays`, in which those alone are active.
    pub(super) fn copy_rays(&self, rays: &[PacketLanes]) -> Vec<Packet> {
        let copy = |entry: &PacketLanes| Packet {
            active: entry.lanes,
            hit: 0,
            error_bound: [0.0; LANES],
            ..self.packets[entry.packet]
        };
        rays.iter().map(copy).collect()
    }

    /// Moves the `near` of `rays`, which are among `trials`, up to where `obstacle` allows a hit,
    /// and ends those for which it never does.
    fn skip(&self, obstacle: Obstacle<'w, '_>, trials: &mut [Packet], rays: &[PacketLanes]) {
        let Obstacle { solid, state } = obstacle;
        let to_local_length = state.to_world.inverse().mean_scale();
        let mut starts = Vec::new();
        for entry in rays {
            let trial = &trials[entry.packet];
            starts.extend(each_lane(entry.lanes).map(|lane| {
                let t = trial.near[lane] + f64::from(trial.error_bound[lane]);
                let point = state.to_world.inverse_point(trial.ray(lane).at(t));
                let size = trial.width_at(lane, t, self.query.spread) * to_local_length;
                QueryPoint { point, size }
            }));
        }
        let mut signs = solid.query_points(PointQuery::Inside, &starts, self.level).into_iter();
        let mut starting_outside = Vec::with_capacity(rays.len());
        for entry in rays {
            let outside = each_lane(entry.lanes).zip(&mut signs).filter(|&(_, sign)| sign >= 0.0);
            let active = outside.fold(0, |all, (lane, _)| all | 1 << lane);
            starting_outside.push(Packet { active, ..trials[entry.packet] });
        }

        // A part shapes the intersection even if it is hidden from these rays.
        let query = RayQuery { kind: RayKind::Geometry, ..self.query };
        self.nearest_hits(solid, state, query, &mut starting_outside);
        for (entry, outside) in rays.iter().zip(&starting_outside) {
            let trial = &mut trials[entry.packet];
            let never_inside = outside.active & !outside.hit;
            trial.active &= !never_inside;
            for lane in each_lane(outside.hit) {
                trial.near[lane] = outside.far[lane];
                trial.error_bound[lane] = outside.error_bound[lane];
            }
        }
    }

    /// Stops the active rays of `packets` on `node`, and returns the surfaces that they hit. Even a
    /// shadow ray gets its nearest hit, since that may yet be rejected.
    pub(super) fn nearest_hits(
        &self,
        node: &'w ObjectNode,
        state: &InheritedState<'w, '_>,
        query: RayQuery,
        packets: &mut [Packet],
    ) -> Vec<Surface<'w>> {
        let rays = active_rays(packets);
        let mut surfaces = Vec::new();
        let mut traversal = Traversal::new(packets, &mut surfaces, query, self.level);
        traversal.ends_at_opaque = false;
        traversal.intersect(node, state, &rays);
        surfaces
    }
}

/// Copies the `kept` hits of `trial` to `packet`. The trial resumes just past the other hits, and
/// ends for all other rays.
fn keep_or_resume(trial: &mut Packet, packet: &mut Packet, kept: LaneMask) {
    for lane in each_lane(kept) {
        packet.far[lane] = trial.far[lane];
        packet.error_bound[lane] = trial.error_bound[lane];
        set_lane(&mut packet.normal, lane, get_lane(&trial.normal, lane));
    }
    trial.active = std::mem::take(&mut trial.hit) & !kept;
    for lane in each_lane(trial.active) {
        trial.near[lane] = trial.far[lane] + f64::from(trial.error_bound[lane]);
        trial.far[lane] = packet.far[lane];
    }
}
