//! The search of the graph for a point's signed distance.
//!
//! A union takes the least of its parts' distances, an intersection the greatest, and an inverse
//! object negates. That is a minimax tree, so it is searched by alpha-beta pruning, in Knuth and
//! Moore's negamax form. Within a group, the parts with the nearest boxes come first, and a box
//! that could gain less than a tolerance is not opened, as in Arya and Mount's approximate
//! nearest-neighbour search. So a point goes down a few branches only, and for ambient occlusion
//! it stops at unions that are much smaller than the distances of interest.
//!
//! Plain shapes take one point at a time. Points travel in batches only on their way to a fractal,
//! which has lanes to fill.

use std::ptr;

use super::node::{CsgGroup, Geometry, ObjectNode};
use super::probe::{NearestPart, Probe};
use super::query::{PointQuery, QueryPoint, distance_sign};
use crate::interrupt::checkpoint;
use crate::simd::Level;

/// Killers are kept for this many levels of groups. Deeper levels share them, which only spoils
/// some guesses.
const KILLER_LEVELS: usize = 32;

/// One search, for neighbouring points.
pub struct PointSearch {
    level: Level,
    /// How many groups the search is in.
    depth: usize,
    /// For each depth, the index of the listed part that last decided a group. That part is tried
    /// first for the next point, which is the killer heuristic of game trees.
    killers: [u32; KILLER_LEVELS],
}

/// A group, less some of its parts.
#[derive(Clone, Copy)]
pub struct GroupExcept<'a> {
    pub group: &'a CsgGroup,
    pub except: &'a [&'a ObjectNode],
}

impl<'a> GroupExcept<'a> {
    fn whole(group: &'a CsgGroup) -> Self {
        Self { group, except: &[] }
    }

    /// How far the box of `part` is, if the part counts and could change what `nearest` has found.
    #[inline(always)]
    fn candidate(self, part: &ObjectNode, nearest: &NearestPart) -> Option<f64> {
        let box_distance = nearest.box_distance(part)?;
        let is_excepted = self.except.iter().any(|&except| ptr::eq(except, part));
        let lets_light_by = nearest.query() == PointQuery::OccluderDistance && part.lets_light_by();
        (!is_excepted && !lets_light_by).then_some(box_distance)
    }
}

impl PointSearch {
    pub fn new(level: Level) -> Self {
        Self { level, depth: 0, killers: [0; KILLER_LEVELS] }
    }

    /// The answer for each of `probes`, which are in the parent's space.
    pub fn object_batch(&mut self, node: &ObjectNode, probes: &[Probe]) -> Vec<f64> {
        if !node.summary.costly {
            return probes.iter().map(|probe| self.object(node, probe)).collect();
        }
        let local: Vec<Probe> = probes.iter().map(|probe| probe.within(node)).collect();
        let mut distances = self.geometry_batch(&node.shape.geometry, &local);
        for distance in &mut distances {
            *distance *= distance_sign(node.inverse) * node.scale;
        }
        distances
    }

    /// The same for some parts of a group.
    pub fn group_batch(&mut self, parts: GroupExcept, probes: &[Probe]) -> Vec<f64> {
        let group = parts.group;
        let start = |probe| NearestPart::new(group.operation, probe);
        let mut searches: Vec<NearestPart> = probes.iter().map(start).collect();

        if group.listed.iter().any(|part| !part.summary.costly) {
            for nearest in &mut searches {
                self.visit_listed(parts, nearest);
            }
        }
        if !group.indexed.is_empty() {
            self.visit_indexed_batch(parts, &mut searches);
        }
        for part in group.listed.iter().filter(|part| part.summary.costly) {
            let points = 0..searches.len();
            self.visit_part_batch(parts, part, &mut searches, points);
        }
        searches.iter().map(NearestPart::answer).collect()
    }

    /// The answer for one probe, which is in the parent's space.
    #[inline]
    pub fn object(&mut self, node: &ObjectNode, probe: &Probe) -> f64 {
        let local = probe.within(node);
        let distance = match &node.shape.geometry {
            Geometry::Primitive { primitive, .. } if local.query == PointQuery::Inside => {
                distance_sign(primitive.contains(local.at.point)) * f64::INFINITY
            }
            Geometry::Primitive { primitive, .. } => {
                primitive.signed_distance(local.at.point, local.max_magnitude())
            }
            Geometry::Group(_) if local.takes_box_for(&node.shape) => {
                node.shape.summary.bounds.distance(local.at.point)
            }
            Geometry::Group(group) => self.group(group, &local),
            Geometry::Clipped { object, clips } => {
                let to_clips = self.group(clips, &local);
                let is_decided = to_clips >= local.ceiling;
                if is_decided { to_clips } else { to_clips.max(self.object(object, &local)) }
            }
            other => self.geometry_batch(other, &[local])[0],
        };
        distance * distance_sign(node.inverse) * node.scale
    }

    /// For a group without fractals.
    fn group(&mut self, group: &CsgGroup, probe: &Probe) -> f64 {
        let parts = GroupExcept::whole(group);
        let mut nearest = NearestPart::new(group.operation, probe);
        self.depth += 1;
        self.visit_listed(parts, &mut nearest);
        if !group.indexed.is_empty() {
            self.visit_indexed(parts, &mut nearest, |_, _| f64::INFINITY);
        }
        self.depth -= 1;
        nearest.answer()
    }

    fn geometry_batch(&mut self, geometry: &Geometry, probes: &[Probe]) -> Vec<f64> {
        let Some(&Probe { query, .. }) = probes.first() else { return Vec::new() };
        checkpoint(0);
        let points = || probes.iter().map(|probe| probe.at).collect::<Vec<QueryPoint>>();
        let mut distances = match geometry {
            Geometry::Marched(solid) => solid.tracer.signed_distances(query, &points(), self.level),
            Geometry::Ifs(solid) => solid.query_points(query, &points(), self.level),
            Geometry::Group(group) => return self.group_batch(GroupExcept::whole(group), probes),
            Geometry::Clipped { object, clips } => {
                let to_object = self.object_batch(object, probes);
                let to_clips = self.group_batch(GroupExcept::whole(clips), probes);
                return to_object.into_iter().zip(to_clips).map(|(a, b)| a.max(b)).collect();
            }
            // `object` answers for primitives, and the others have no surface.
            Geometry::Primitive { .. } | Geometry::Sampled { .. } => {
                vec![f64::INFINITY; probes.len()]
            }
        };
        if query == PointQuery::Inside {
            distances.iter_mut().for_each(|sign| *sign *= f64::INFINITY);
        }
        distances
    }

    /// Visits the listed parts that hold no fractal.
    fn visit_listed(&mut self, parts: GroupExcept, nearest: &mut NearestPart) {
        checkpoint(1);
        let listed = &parts.group.listed;
        let entry = self.depth % KILLER_LEVELS;
        let killer = (self.killers[entry] as usize).min(listed.len());
        for index in (killer..listed.len()).chain(0..killer) {
            let part = &listed[index];
            if !part.summary.costly
                && let Some(box_distance) = parts.candidate(part, nearest)
            {
                nearest.offer(self.object(part, &nearest.probe_for_part()), box_distance);
                if nearest.is_decided() {
                    self.killers[entry] = index as u32;
                    return;
                }
            }
        }
    }

    /// Visits the parts in the BVH, the nearest boxes first. One that holds a fractal is left to
    /// `defer`, which gets its index and the distance of its box, and gives a limit for the search.
    fn visit_indexed(
        &mut self,
        parts: GroupExcept,
        nearest: &mut NearestPart,
        mut defer: impl FnMut(usize, f64) -> f64,
    ) {
        let mut limit = f64::INFINITY;
        parts.group.bvh().nearest(nearest.point(), nearest.search_radius(), |index| {
            let part = &parts.group.indexed[index];
            match parts.candidate(part, nearest) {
                Some(box_distance) if part.summary.costly => limit = defer(index, box_distance),
                Some(box_distance) => {
                    nearest.offer(self.object(part, &nearest.probe_for_part()), box_distance);
                }
                None => {}
            }
            nearest.search_radius().min(limit)
        });
    }

    /// Visits all parts in the BVH. Each point's nearest fractal comes first, since its distance
    /// rules out most of the others.
    fn visit_indexed_batch(&mut self, parts: GroupExcept, searches: &mut [NearestPart]) {
        // Pairs of indices: of a part, and of a point.
        let mut first_visits = Vec::new();
        for (point, nearest) in searches.iter_mut().enumerate() {
            checkpoint(1);
            let mut first = None;
            let mut least = f64::INFINITY;
            self.visit_indexed(parts, nearest, |part, box_distance| {
                if box_distance < least {
                    (first, least) = (Some(part), box_distance);
                }
                least
            });
            first_visits.extend(first.map(|part| (part, point)));
        }
        self.visit_pairs(parts, searches, &mut first_visits);

        let mut other_visits = Vec::new();
        for (first, point) in first_visits {
            self.visit_indexed(parts, &mut searches[point], |part, _| {
                other_visits.extend((part != first).then_some((part, point)));
                f64::INFINITY
            });
        }
        self.visit_pairs(parts, searches, &mut other_visits);
    }

    /// Visits each indexed part once, with all the points that it is paired with.
    fn visit_pairs(
        &mut self,
        parts: GroupExcept,
        searches: &mut [NearestPart],
        pairs: &mut [(usize, usize)],
    ) {
        pairs.sort_unstable();
        for run in pairs.chunk_by(|a, b| a.0 == b.0) {
            let part = &parts.group.indexed[run[0].0];
            self.visit_part_batch(parts, part, searches, run.iter().map(|&(_, point)| point));
        }
    }

    /// Visits `part` with those of `points`, which index `searches`, that it could change.
    fn visit_part_batch(
        &mut self,
        parts: GroupExcept,
        part: &ObjectNode,
        searches: &mut [NearestPart],
        points: impl ExactSizeIterator<Item = usize>,
    ) {
        let mut candidates = Vec::with_capacity(points.len());
        let mut probes = Vec::with_capacity(points.len());
        for point in points {
            if let Some(box_distance) = parts.candidate(part, &searches[point]) {
                candidates.push((point, box_distance));
                probes.push(searches[point].probe_for_part());
            }
        }
        checkpoint(probes.len());
        let distances = self.object_batch(part, &probes);
        for ((point, box_distance), distance) in candidates.into_iter().zip(distances) {
            searches[point].offer(distance, box_distance);
        }
    }
}
