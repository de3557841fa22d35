//! CSG by point classification, for parts that have no intervals: fractals, meshes and open shapes.
//!
//! A hit on one part counts only if the inside test of the other parts says so. Copies of the rays
//! are traced against that part, and those whose hits are rejected go on from there.
//!
//! If each level of a deep part did that, a rejection would repeat the searches of all levels below
//! it. So the filters are handed down instead, and a hit on a shallow part has to pass them all.

use super::Traversal;
use crate::geometry::csg::contact_distance_at;
use crate::geometry::node::{CsgGroup, Geometry, ObjectNode};
use crate::geometry::packet::{
    LANES, LaneMask, Packet, PacketLanes, active_rays, each_lane, get_lane, set_lane,
};
use crate::geometry::query::{PointQuery, QueryPoint, RayKind, RayQuery};
use crate::geometry::summary::CsgOperation;
use crate::geometry::surface::{InheritedState, Surface};
use crate::interrupt::checkpoint;
use crate::math::{Transform, Vec3};
use crate::simd::Level;

/// A ray gives up on a part after this many hits, so that it ends even in fractal dust.
pub(super) const MAX_HITS_ON_A_PART: usize = 10_000;
/// A hit is classified at this fraction of the distance within which surfaces touch. All of it would
/// step through the thinnest sheets that intervals keep.
const OFFSET_IN_CONTACTS: f64 = 0.1;

/// Decides which hits on a part count.
pub(super) struct HitFilter<'w, 'f> {
    /// What the hits are classified against.
    pub group: &'w CsgGroup,
    /// The part itself, if it belongs to the group.
    pub except: Option<&'w ObjectNode>,
    /// The state within the group.
    pub state: &'f InheritedState<'w, 'f>,
    /// The filter of a group around this one, which the hits have to pass as well.
    pub outer: Option<&'f HitFilter<'w, 'f>>,
}

impl HitFilter<'_, '_> {
    /// Whether it keeps the hits inside the group, and not those outside.
    fn keeps_inside(&self) -> bool {
        self.group.operation == CsgOperation::Intersection
    }

    /// This filter and those around it, from the inside out.
    fn outwards(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |filter| filter.outer)
    }

    /// The hits of each packet that count.
    pub fn kept_lanes(&self, hits: &[Packet], spread: f64, level: Level) -> Vec<LaneMask> {
        let mut kept: Vec<LaneMask> = hits.iter().map(|packet| packet.hit).collect();
        for filter in self.outwards() {
            if kept.iter().all(|&lanes| lanes == 0) {
                break;
            }
            filter.reject(hits, &mut kept, spread, level);
        }
        kept
    }

    /// Takes out of `kept` the hits that this filter's own group rejects.
    ///
    /// The point that is classified lies just off the surface, so that rounding does not decide
    /// where faces coincide. A face of an intersection needs the other parts on its inner side, and
    /// one of a merge needs them absent on its outer side.
    fn reject(&self, hits: &[Packet], kept: &mut [LaneMask], spread: f64, level: Level) {
        let side = if self.keeps_inside() == self.state.inverse { 1.0 } else { -1.0 };
        let rays = hits.iter().zip(kept.iter().copied());
        let points = points_on(rays, self.state.to_world, spread, |packet, lane| {
            let t = packet.far[lane];
            let distance = side * contact_distance_at(packet, lane, t, spread) * OFFSET_IN_CONTACTS;
            (t, get_lane(&packet.normal, lane).cast::<f64>() * distance)
        });
        let signs = self.group.query_points(PointQuery::Inside, &points, self.except, level);
        let mut is_kept = signs.into_iter().map(|sign| (sign < 0.0) == self.keeps_inside());
        for kept in kept {
            let lanes = each_lane(*kept).zip(&mut is_kept);
            *kept = lanes.fold(0, |all, (lane, is_kept)| all | LaneMask::from(is_kept) << lane);
        }
    }
}

impl<'w> Traversal<'w, '_> {
    /// Stops the rays at their nearest hits on `group` that `outer` keeps.
    pub(super) fn classify_parts(
        &mut self,
        group: &'w CsgGroup,
        outer: Option<&HitFilter<'w, '_>>,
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
            let filter = HitFilter { group, except: Some(part), state: &state, outer };
            traversal.intersect_filtered(part, &filter, &state, rays);
        });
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
        if !part.summary.is_deep() || part.is_leaf() {
            return self.search_until_kept(part, filter, parent, rays);
        }
        let to_world = &part.transform.then(parent.to_world);
        let mut state = parent.within(to_world, part.texture.as_deref(), part.interior.as_deref());
        state.inverse ^= part.inverse;
        let has_only_boundaries = |group: &CsgGroup| {
            group.tree().is_some_and(|tree| !tree.has_inner_surfaces(state.inverse))
        };
        match &part.shape.geometry {
            Geometry::Group(group) if group.operation == CsgOperation::Union && !state.inverse => {
                self.for_each_part(group, to_world, rays, &mut |traversal, part, rays| {
                    traversal.intersect_filtered(part, filter, &state, rays);
                });
            }
            Geometry::Group(group) if !has_only_boundaries(group) => {
                self.classify_parts(group, Some(filter), &state, rays);
            }
            Geometry::Clipped { object, clips } if part.summary.costly => {
                let outer = Some(filter);
                let filter = HitFilter { group: clips, except: None, state: &state, outer };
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
            checkpoint(0);
            // In an intersection, cheap parts rule out stretches that are costly to march.
            if part.summary.costly {
                for filter in filter.outwards().filter(|filter| filter.keeps_inside()) {
                    for other in &filter.group.listed {
                        if other.summary.closed && !other.summary.costly {
                            self.skip_to_inside(other, filter.state, &mut trials);
                        }
                    }
                }
            }
            let surfaces = self.nearest_hits(part, state, self.query, &mut trials);
            if trials.iter().all(|trial| trial.hit == 0) {
                return;
            }
            let kept = filter.kept_lanes(&trials, self.query.spread, self.level);
            for ((trial, entry), kept) in trials.iter_mut().zip(rays).zip(kept) {
                keep_or_resume(trial, &mut self.packets[entry.packet], kept);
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

    /// Moves each ray's `near` up to where it is inside `solid`, and ends those that never are.
    fn skip_to_inside(
        &self,
        solid: &'w ObjectNode,
        state: &InheritedState<'w, '_>,
        trials: &mut [Packet],
    ) {
        let starts = points_on(
            trials.iter().map(|trial| (trial, trial.active)),
            state.to_world,
            self.query.spread,
            |trial, lane| (trial.near[lane] + f64::from(trial.error_bound[lane]), Vec3::zeros()),
        );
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

/// A point for each of the given lanes of some packets, in the space that `to_world` leads out of.
/// `place` gives its distance along the ray, and its offset from there.
fn points_on<'p>(
    rays: impl Iterator<Item = (&'p Packet, LaneMask)>,
    to_world: &Transform,
    spread: f64,
    place: impl Fn(&Packet, usize) -> (f64, Vec3),
) -> Vec<QueryPoint> {
    let to_local_length = to_world.inverse().mean_scale();
    let mut points = Vec::new();
    for (packet, lanes) in rays {
        points.extend(each_lane(lanes).map(|lane| {
            let (t, offset) = place(packet, lane);
            QueryPoint {
                point: to_world.inverse_point(packet.ray(lane).at(t) + offset),
                size: packet.width_at(lane, t, spread) * to_local_length,
            }
        }));
    }
    points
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
