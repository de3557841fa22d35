//! Intersections, merges and clipping, by point classification.
//!
//! A hit on one part counts only if the inside test of the other parts says so. Copies of the rays
//! are traced against that part, and those whose hits are rejected go on from there.

use super::Traversal;
use crate::geometry::node::{CsgGroup, Geometry, ObjectNode};
use crate::geometry::packet::{
    LANES, LaneMask, Packet, PacketLanes, active_rays, each_lane, get_lane, set_lane,
};
use crate::geometry::query::{PointQuery, QueryPoint, RayKind, RayQuery};
use crate::geometry::summary::CsgOperation;
use crate::geometry::surface::{InheritedState, Surface};
use crate::math::Transform;

/// A ray gives up on a part after this many rejected hits, so that it ends even in fractal dust.
const MAX_REJECTED_HITS: usize = 10_000;

/// Decides which hits on a part count.
struct HitFilter<'w> {
    /// What the hits are classified against.
    group: &'w CsgGroup,
    /// The part itself, if it belongs to the group.
    except: Option<&'w ObjectNode>,
}

impl HitFilter<'_> {
    /// Whether it keeps the hits inside the group, and not those outside.
    fn keeps_inside(&self) -> bool {
        self.group.operation == CsgOperation::Intersection
    }
}

impl<'w> Traversal<'w, '_> {
    pub(super) fn intersect_csg(
        &mut self,
        group: &'w CsgGroup,
        state: &InheritedState<'w, '_>,
        rays: &[PacketLanes],
    ) {
        // A face that cuts a Julia solid shows that solid's orbits.
        let cut_solid = group.listed.iter().find_map(|part| match &part.shape.geometry {
            Geometry::Marched(solid) => {
                Some((solid.julia.as_ref()?, part.transform.then(state.to_world)))
            }
            _ => None,
        });
        let mut state = *state;
        if let Some((julia, to_world)) = &cut_solid {
            state.julia = Some((julia, to_world));
        }
        self.for_each_part(group, state.to_world, rays, &mut |traversal, part, rays| {
            let filter = HitFilter { group, except: Some(part) };
            traversal.intersect_filtered(part, &filter, &state, rays);
        });
    }

    pub(super) fn intersect_clipped(
        &mut self,
        object: &'w ObjectNode,
        clips: &'w CsgGroup,
        state: &InheritedState<'w, '_>,
        rays: &[PacketLanes],
    ) {
        self.intersect_filtered(object, &HitFilter { group: clips, except: None }, state, rays);
    }

    /// Stops the rays at their nearest hits on `part` that `filter` keeps.
    fn intersect_filtered(
        &mut self,
        part: &'w ObjectNode,
        filter: &HitFilter<'w>,
        state: &InheritedState<'w, '_>,
        rays: &[PacketLanes],
    ) {
        let copy = |entry: &PacketLanes| Packet {
            active: entry.lanes,
            hit: 0,
            error_bound: [0.0; LANES],
            ..self.packets[entry.packet]
        };
        let mut trials: Vec<Packet> = rays.iter().map(copy).collect();

        for _ in 0..MAX_REJECTED_HITS {
            // In an intersection, cheap parts rule out stretches that are costly to march.
            if filter.keeps_inside() && part.summary.costly {
                for other in &filter.group.listed {
                    if other.summary.closed && !other.summary.costly {
                        self.skip_to_inside(other, state, &mut trials);
                    }
                }
            }
            let surfaces = self.nearest_hits(part, state, self.query, &mut trials);
            for trial in &mut trials {
                trial.active = std::mem::take(&mut trial.hit);
            }

            let hits = self.points_on(&trials, state.to_world, |trial, lane| trial.far[lane]);
            if hits.is_empty() {
                return;
            }
            let signs =
                filter.group.query_points(PointQuery::Inside, &hits, filter.except, self.level);
            let mut is_kept = signs.into_iter().map(|sign| (sign < 0.0) == filter.keeps_inside());
            for (trial, entry) in trials.iter_mut().zip(rays) {
                let kept = keep_or_resume(trial, &mut self.packets[entry.packet], &mut is_kept);
                for (surface, lanes) in trial.by_surface(kept) {
                    self.record_surface(
                        surfaces[surface],
                        false,
                        &[PacketLanes { lanes, ..*entry }],
                    );
                }
            }
        }
    }

    /// Moves each ray's `near` up to where it is inside `solid`, and ends those that never are.
    fn skip_to_inside(
        &self,
        solid: &'w ObjectNode,
        state: &InheritedState<'w, '_>,
        trials: &mut [Packet],
    ) {
        let starts = self.points_on(trials, state.to_world, |trial, lane| {
            trial.near[lane] + f64::from(trial.error_bound[lane])
        });
        let mut signs = solid.query_points(PointQuery::Inside, &starts, self.level).into_iter();
        let mut starting_outside = trials.to_vec();
        for outside in &mut starting_outside {
            for lane in each_lane(outside.active) {
                let is_inside = signs.next().is_some_and(|sign| sign < 0.0);
                outside.active &= !(LaneMask::from(is_inside) << lane);
            }
        }

        // A part shapes the intersection even if it is hidden from these rays.
        let query = RayQuery { kind: RayKind::Geometry, ..self.query };
        self.nearest_hits(solid, state, query, &mut starting_outside);
        for (trial, outside) in trials.iter_mut().zip(&starting_outside) {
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
    fn nearest_hits(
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

    /// The point at `t_of` on each active ray, in the space that `to_world` leads out of.
    fn points_on(
        &self,
        packets: &[Packet],
        to_world: &Transform,
        t_of: impl Fn(&Packet, usize) -> f64,
    ) -> Vec<QueryPoint> {
        let to_local_length = to_world.inverse().mean_scale();
        let mut points = Vec::new();
        for packet in packets {
            points.extend(each_lane(packet.active).map(|lane| {
                let t = t_of(packet, lane);
                QueryPoint {
                    point: to_world.inverse_point(packet.ray(lane).at(t)),
                    size: packet.width_at(lane, t, self.query.spread) * to_local_length,
                }
            }));
        }
        points
    }
}

/// Settles the hit of each active ray in `trial`, as the next of `is_kept` says.
///
/// A kept hit is copied to `packet`, and its trial ends. After a rejected one, the trial resumes
/// just past it. Returns the lanes that were kept.
fn keep_or_resume(
    trial: &mut Packet,
    packet: &mut Packet,
    is_kept: &mut impl Iterator<Item = bool>,
) -> LaneMask {
    let mut kept = 0;
    for lane in each_lane(trial.active) {
        if is_kept.next() == Some(true) {
            kept |= 1 << lane;
            packet.far[lane] = trial.far[lane];
            packet.error_bound[lane] = trial.error_bound[lane];
            set_lane(&mut packet.normal, lane, get_lane(&trial.normal, lane));
        } else {
            trial.near[lane] = trial.far[lane] + f64::from(trial.error_bound[lane]);
            trial.far[lane] = packet.far[lane];
        }
    }
    trial.active &= !kept;
    kept
}
