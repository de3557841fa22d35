//! CSG by point classification, for parts that have no intervals: fractals, meshes and open shapes.
//!
//! A hit on one part counts only if the inside test of the other parts says so. Copies of the rays
//! are traced against that part, and those whose hits are rejected go on from there.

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
pub(super) struct HitFilter<'w> {
    /// What the hits are classified against.
    pub group: &'w CsgGroup,
    /// The part itself, if it belongs to the group.
    pub except: Option<&'w ObjectNode>,
}

impl HitFilter<'_> {
    /// Whether it keeps the hits inside the group, and not those outside.
    fn keeps_inside(&self) -> bool {
        self.group.operation == CsgOperation::Intersection
    }

    /// The hits of each packet that count.
    ///
    /// The point that is classified lies just off the surface, so that rounding does not decide
    /// where faces coincide. A face of an intersection needs the other parts on its inner side, and
    /// one of a merge needs them absent on its outer side.
    pub fn kept_lanes(
        &self,
        hits: &[Packet],
        state: &InheritedState,
        spread: f64,
        level: Level,
    ) -> Vec<LaneMask> {
        let side = if self.keeps_inside() == state.inverse { 1.0 } else { -1.0 };
        let points = points_on(
            hits,
            state.to_world,
            spread,
            |it| it.hit,
            |packet, lane| {
                let t = packet.far[lane];
                let distance =
                    side * contact_distance_at(packet, lane, t, spread) * OFFSET_IN_CONTACTS;
                (t, get_lane(&packet.normal, lane).cast::<f64>() * distance)
            },
        );
        let signs = self.group.query_points(PointQuery::Inside, &points, self.except, level);
        let mut is_kept = signs.into_iter().map(|sign| (sign < 0.0) == self.keeps_inside());
        let kept_of = |packet: &Packet| {
            let lanes = each_lane(packet.hit).zip(&mut is_kept);
            lanes.fold(0, |all, (lane, is_kept)| all | LaneMask::from(is_kept) << lane)
        };
        hits.iter().map(kept_of).collect()
    }
}

impl<'w> Traversal<'w, '_> {
    pub(super) fn classify_parts(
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

    /// Stops the rays at their nearest hits on `part` that `filter` keeps.
    pub(super) fn intersect_filtered(
        &mut self,
        part: &'w ObjectNode,
        filter: &HitFilter<'w>,
        state: &InheritedState<'w, '_>,
        rays: &[PacketLanes],
    ) {
        let mut trials = self.copy_rays(rays);
        for _ in 0..MAX_HITS_ON_A_PART {
            checkpoint(0);
            // In an intersection, cheap parts rule out stretches that are costly to march.
            if filter.keeps_inside() && part.summary.costly {
                for other in &filter.group.listed {
                    if other.summary.closed && !other.summary.costly {
                        self.skip_to_inside(other, state, &mut trials);
                    }
                }
            }
            let surfaces = self.nearest_hits(part, state, self.query, &mut trials);
            if trials.iter().all(|trial| trial.hit == 0) {
                return;
            }
            let kept = filter.kept_lanes(&trials, state, self.query.spread, self.level);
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
            trials,
            state.to_world,
            self.query.spread,
            |it| it.active,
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

/// A point for each of the lanes that `lanes_of` picks, in the space that `to_world` leads out of.
/// `place` gives its distance along the ray, and its offset from there.
fn points_on(
    packets: &[Packet],
    to_world: &Transform,
    spread: f64,
    lanes_of: impl Fn(&Packet) -> LaneMask,
    place: impl Fn(&Packet, usize) -> (f64, Vec3),
) -> Vec<QueryPoint> {
    let to_local_length = to_world.inverse().mean_scale();
    let mut points = Vec::new();
    for packet in packets {
        points.extend(each_lane(lanes_of(packet)).map(|lane| {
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
