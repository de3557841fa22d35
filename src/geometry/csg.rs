//! Intersections, merges and clipping: crossings of a part that count only in some places.

use super::node::{Form, Group, Node, Operation};
use super::packet::{Job, Packet, each, get, live_jobs, set};
use super::points::{Ask, Spot};
use super::surface::Place;
use super::walk::{Query, RayKind, Walk};
use crate::math::Transform;

/// A ray gives up on a part after this many crossings that were cut away.
const MOST_CROSSINGS: usize = 10_000;

/// Where a part's crossings count.
struct Rule<'w> {
    group: &'w Group,
    /// The part itself, if it belongs to the group.
    except: Option<&'w Node>,
}

impl<'w> Walk<'w, '_> {
    pub(super) fn visit_csg(&mut self, group: &'w Group, place: &Place<'w, '_>, jobs: &[Job]) {
        // A face that cuts a Julia solid shows that solid's orbits.
        let cut = group.listed.iter().find_map(|part| match &part.body.form {
            Form::Julia(marched) => Some((&marched.julia, part.transform.then(place.to_world))),
            _ => None,
        });
        let julia = cut.as_ref().map(|(julia, to_world)| (*julia, to_world)).or(place.julia);
        let place = Place { julia, ..*place };
        self.for_parts(group, place.to_world, jobs, &mut |walk, part, jobs| {
            walk.sift(part, &Rule { group, except: Some(part) }, &place, jobs);
        });
    }

    pub(super) fn visit_clipped(
        &mut self,
        whole: &'w Node,
        clips: &'w Group,
        place: &Place<'w, '_>,
        jobs: &[Job],
    ) {
        self.sift(whole, &Rule { group: clips, except: None }, place, jobs);
    }

    /// Stops the rays at their nearest crossings of `part` that the rule keeps.
    fn sift(&mut self, part: &'w Node, rule: &Rule<'w>, place: &Place<'w, '_>, jobs: &[Job]) {
        let slack = Default::default();
        let copy =
            |job: &Job| Packet { live: job.lanes, hit: 0, slack, ..self.packets[job.packet] };
        let mut trials: Vec<Packet> = jobs.iter().map(copy).collect();
        let intersects = rule.group.operation == Operation::Intersection;
        for _ in 0..MOST_CROSSINGS {
            if intersects && part.outline.costly {
                let is_guide = |guide: &&Node| guide.outline.closed && !guide.outline.costly;
                for guide in rule.group.listed.iter().filter(is_guide) {
                    self.skip_to(guide, place, &mut trials);
                }
            }
            let mut surfaces = Vec::new();
            let pending = live_jobs(&trials);
            Walk { packets: &mut trials, surfaces: &mut surfaces, blocking: false, ..*self }
                .visit(part, place, &pending);
            trials.iter_mut().for_each(|trial| trial.live = std::mem::take(&mut trial.hit));

            let spots = self.spots(&trials, place.to_world, |trial, lane| trial.far[lane]);
            if spots.is_empty() {
                return;
            }
            let sides = rule.group.distances(Ask::Side, &spots, rule.except, self.level);
            let mut keeps = sides.into_iter().map(|side| (side < 0.0) == intersects);
            for (trial, job) in trials.iter_mut().zip(jobs) {
                let mut kept = 0;
                for lane in each(trial.live) {
                    let packet = &mut self.packets[job.packet];
                    if keeps.next() == Some(true) {
                        kept |= 1 << lane;
                        (packet.far[lane], packet.slack[lane]) =
                            (trial.far[lane], trial.slack[lane]);
                        set(&mut packet.normal, lane, get(&trial.normal, lane));
                    } else {
                        trial.near[lane] = trial.far[lane] + f64::from(trial.slack[lane]);
                        trial.far[lane] = packet.far[lane];
                    }
                }
                trial.live &= !kept;
                for (surface, lanes) in trial.by_surface(kept) {
                    self.claim(surfaces[surface], false, &[Job { lanes, ..*job }]);
                }
            }
        }
    }

    /// Moves each ray's `near` up to where it is inside `guide`, since nothing counts before.
    fn skip_to(&self, guide: &'w Node, place: &Place<'w, '_>, trials: &mut [Packet]) {
        let spots = self.spots(trials, place.to_world, |trial, lane| {
            trial.near[lane] + f64::from(trial.slack[lane])
        });
        let mut sides = guide.distances(Ask::Side, &spots, self.level).into_iter();
        let mut outsiders = trials.to_vec();
        for outsider in &mut outsiders {
            for lane in each(outsider.live) {
                outsider.live &= !(u16::from(sides.next().is_some_and(|side| side < 0.0)) << lane);
            }
        }
        let jobs = live_jobs(&outsiders);
        let query = Query { sight: RayKind::Geometry, ..self.query };
        let (packets, surfaces) = (&mut outsiders[..], &mut Vec::new());
        Walk { packets, surfaces, query, level: self.level, blocking: false }
            .visit(guide, place, &jobs);
        for (trial, outsider) in trials.iter_mut().zip(&outsiders) {
            trial.live &= !outsider.live | outsider.hit;
            for lane in each(outsider.hit) {
                (trial.near[lane], trial.slack[lane]) = (outsider.far[lane], outsider.slack[lane]);
            }
        }
    }

    /// A point on each live ray, in the space that `to_world` leads out of.
    fn spots(
        &self,
        packets: &[Packet],
        to_world: &Transform,
        distance: impl Fn(&Packet, usize) -> f64,
    ) -> Vec<Spot> {
        let per_length = to_world.inverse_linear().determinant().abs().cbrt();
        let mut spots = Vec::new();
        for packet in packets {
            spots.extend(each(packet.live).map(|lane| {
                let t = distance(packet, lane);
                Spot {
                    point: to_world.inverse_point(packet.ray(lane).at(t)),
                    size: packet.width_at(lane, t, self.query.spread) * per_length,
                }
            }));
        }
        spots
    }
}
