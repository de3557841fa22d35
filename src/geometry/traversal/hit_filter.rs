//! Classifies the hits in packets against the chains around the part that they lie on.

use std::ptr;

use crate::geometry::csg::{Classifier, SurfacePoint, Verdict, contact_distance_at};
use crate::geometry::node::{ChainPart, CsgChain, CsgGroup, ObjectNode};
use crate::geometry::packet::{LaneMask, Packet, PacketLanes, RaySubset, each_lane, get_lane};
use crate::geometry::summary::CsgOperation;
use crate::geometry::surface::InheritedState;
use crate::simd::Level;

/// A hit is classified at this fraction of the distance within which surfaces touch. All of it would
/// step through the thinnest sheets that intervals keep.
const OFFSET_IN_CONTACTS: f64 = 0.1;
/// Obstacles are known in advance up to this many links out. With all links, a chain that has a
/// fractal in each would cost the square of its length.
const MAX_LINKS_TO_OBSTACLE: usize = 16;

/// Decides which hits on a part count.
pub(super) struct HitFilter<'w, 'f> {
    /// What the hits are classified against.
    pub chain: &'w CsgChain,
    /// The index of the part itself, if it belongs to the chain.
    pub owner: Option<usize>,
    /// The state within the chain's first link.
    pub state: &'f InheritedState<'w, 'f>,
    /// The filter of a chain around this one, which the hits have to pass as well.
    pub outer: Option<&'f HitFilter<'w, 'f>>,
}

/// A cheap, closed part of an intersection. No hit counts outside it, so rays may skip to its inside.
#[derive(Clone, Copy)]
pub(super) struct Obstacle<'w, 'f> {
    pub solid: &'w ObjectNode,
    /// That of the chain which holds it.
    pub state: &'f InheritedState<'w, 'f>,
}

/// What a filter has made of the hits in some packets.
pub(super) struct FilteredHits<'w, 'f> {
    /// For each packet, the hits that count.
    pub kept: Vec<LaneMask>,
    /// The hits that an obstacle in a BVH has rejected, one lane to an entry.
    obstructed: Vec<(Obstacle<'w, 'f>, PacketLanes)>,
}

impl<'w, 'f> HitFilter<'w, 'f> {
    /// The filter that keeps the hits inside `clips`.
    pub fn of_clips(
        clips: &'w CsgGroup,
        state: &'f InheritedState<'w, 'f>,
        outer: Option<&'f Self>,
    ) -> Self {
        Self { chain: clips.chain(state.inverse), owner: None, state, outer }
    }

    /// This filter and those around it, from the inside out.
    fn outwards(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |filter| filter.outer)
    }

    /// The obstacles that any ray may meet. Those in a BVH are left until they reject a hit.
    pub fn known_obstacles(&self) -> impl Iterator<Item = Obstacle<'w, 'f>> {
        self.outwards().flat_map(|filter| {
            let link = filter.chain.link_of(filter.owner);
            let links = link.saturating_sub(MAX_LINKS_TO_OBSTACLE)..=link;
            let listed = filter.chain.listed.iter().map(|&index| &filter.chain.parts[index]);
            listed
                .filter(move |part| links.contains(&part.link))
                .filter_map(|part| filter.as_obstacle(part))
        })
    }

    fn as_obstacle(&self, part: &'w ChainPart) -> Option<Obstacle<'w, 'f>> {
        let solid = &part.lifted.node;
        let is_intersected = self.chain.links[part.link].operation == CsgOperation::Intersection;
        let is_obstacle = is_intersected && solid.summary.closed && !solid.summary.costly;
        is_obstacle.then_some(Obstacle { solid, state: self.state })
    }

    /// Classifies the hits of each packet, and notes what is in their way if it `finds_obstacles`.
    pub fn apply(
        &self,
        hits: &[Packet],
        finds_obstacles: bool,
        spread: f64,
        level: Level,
    ) -> FilteredHits<'w, 'f> {
        let kept = hits.iter().map(|packet| packet.hit).collect();
        let mut filtered = FilteredHits { kept, obstructed: Vec::new() };
        for filter in self.outwards() {
            if filtered.kept.iter().all(|&lanes| lanes == 0) {
                break;
            }
            let points = filter.surface_points(hits, &filtered.kept, spread);
            let classifier = Classifier::new(filter.chain, filter.owner, finds_obstacles, level);
            filter.take_out_rejected(classifier.classify(&points), &mut filtered);
        }
        filtered
    }

    /// The hits in the `lanes` of each packet, in the chain's space.
    fn surface_points(
        &self,
        hits: &[Packet],
        lanes: &[LaneMask],
        spread: f64,
    ) -> Vec<SurfacePoint> {
        let to_world = self.state.to_world;
        let to_local_length = to_world.inverse().mean_scale();
        let mut points = Vec::new();
        for (packet, &lanes) in hits.iter().zip(lanes) {
            points.extend(each_lane(lanes).map(|lane| {
                let t = packet.far[lane];
                let point = packet.end_point(lane);
                let distance = contact_distance_at(packet, lane, t, spread) * OFFSET_IN_CONTACTS;
                let offset = get_lane(&packet.normal, lane).cast::<f64>() * distance;
                SurfacePoint {
                    inner: to_world.inverse_point(point - offset),
                    outer: to_world.inverse_point(point + offset),
                    size: packet.width_at(lane, t, spread) * to_local_length,
                }
            }));
        }
        points
    }

    /// `verdicts` are those on the hits that are kept so far.
    fn take_out_rejected(&self, verdicts: Vec<Verdict>, filtered: &mut FilteredHits<'w, 'f>) {
        let mut verdicts = verdicts.into_iter();
        for (packet, kept) in filtered.kept.iter_mut().enumerate() {
            for (lane, verdict) in each_lane(*kept).zip(&mut verdicts) {
                let Verdict::Rejected { by_indexed } = verdict else { continue };
                let lanes = 1 << lane;
                *kept &= !lanes;
                let obstacle = by_indexed.and_then(|it| self.as_obstacle(&self.chain.parts[it]));
                filtered.obstructed.extend(obstacle.map(|it| (it, PacketLanes { packet, lanes })));
            }
        }
    }
}

impl<'w, 'f> FilteredHits<'w, 'f> {
    /// Each obstacle that was not known in advance, with the rays whose hits it has rejected.
    pub fn obstacles(mut self) -> Vec<(Obstacle<'w, 'f>, RaySubset)> {
        let identity = |it: &Obstacle<'w, 'f>| (ptr::from_ref(it.solid), ptr::from_ref(it.state));
        self.obstructed.sort_by_key(|(obstacle, _)| identity(obstacle));
        let runs = self.obstructed.chunk_by(|(a, _), (b, _)| identity(a) == identity(b));
        runs.map(|run| {
            let packets = run.chunk_by(|(_, a), (_, b)| a.packet == b.packet);
            let rays = packets.map(|entries| PacketLanes {
                packet: entries[0].1.packet,
                lanes: entries.iter().fold(0, |all, (_, entry)| all | entry.lanes),
            });
            (run[0].0, rays.collect())
        })
        .collect()
    }
}
