//! Whether points are inside the objects, and how far they are from them.

use super::instances::Seed;
use super::node::{Form, Group, Node, Operation};
// SHIM: geometry::query
pub use super::query::{Ask, Spot, side};
use crate::geometry::bvh::{Bvh, Content};
use crate::math::{Bounds, Vec3};
use crate::simd::Level;

/// An `ifs` solid counts as filled where its parts are under this share of a spot's size.
const FILLED_BELOW: f64 = 0.6;

impl Node {
    fn is_union(&self) -> bool {
        matches!(&self.body.form, Form::Group(group) if group.operation == Operation::Union)
            && !self.inverse
    }

    fn lets_light_by(&self) -> bool {
        let is_clear = !self.outline.opaque
            && !self.body.outline.textured
            && self.texture.as_ref().is_some_and(|own| !own.texture.is_opaque());
        is_clear || !self.visibility.shadow
    }

    /// For spots in the holder's space.
    pub fn distances(&self, ask: Ask, spots: &[Spot], level: Level) -> Vec<f64> {
        let ask = if ask == Ask::Shade && !self.is_union() { Ask::Clearance } else { ask };
        let local = |spot: &Spot| Spot {
            point: self.transform.inverse_point(spot.point),
            size: spot.size / self.scale,
        };
        let moved: Vec<Spot>;
        let spots = if self.transform.is_identity() {
            spots
        } else {
            moved = spots.iter().map(local).collect();
            &moved
        };
        let each = |answer: &dyn Fn(Vec3, f64) -> f64| -> Vec<f64> {
            spots.iter().map(|spot| answer(spot.point, spot.size)).collect()
        };
        let mut distances = match (&self.body.form, ask) {
            (Form::Primitive(geometry, _), Ask::Side) => each(&|p, _| side(geometry.contains(p))),
            (Form::Primitive(geometry, _), _) => {
                each(&|p, reach| geometry.signed_distance(p, reach))
            }
            (Form::Julia(marched), _) => marched.distances(ask, spots, level),
            (Form::Instances(instances), _) => each(&|point, size| {
                let seed = Seed::new(&instances.initiator, level);
                match ask {
                    Ask::Side => side(instances.tree.contains(point, FILLED_BELOW * size, &seed)),
                    _ => instances.tree.clearance(point, size, &seed),
                }
            }),
            (Form::Sampled { .. }, _) => vec![f64::INFINITY; spots.len()],
            (Form::Group(group), _) => group.distances(ask, spots, None, level),
            (Form::Clipped(whole, clips), _) => {
                let own = whole.distances(ask, spots, level).into_iter();
                own.zip(clips.distances(ask, spots, None, level)).map(|(a, b)| a.max(b)).collect()
            }
        };
        let factor = side(self.inverse) * if ask == Ask::Side { 1.0 } else { self.scale };
        distances.iter_mut().for_each(|distance| *distance *= factor);
        distances
    }
}

impl Group {
    pub fn distances(
        &self,
        ask: Ask,
        spots: &[Spot],
        except: Option<&Node>,
        level: Level,
    ) -> Vec<f64> {
        Search { except, ..Search::new(self, ask, spots, level) }.run(self)
    }

    /// The clearances of a union, with the parts that hold `eye` turned inside out: to one who
    /// stands in it, a solid is a room.
    pub fn clearances_from(&self, eye: Vec3, spots: &[Spot], level: Level) -> Vec<f64> {
        Search { eye: Some(eye), ..Search::new(self, Ask::Shade, spots, level) }.run(self)
    }
}

/// A search for each spot's least distance to the parts of a union.
struct Search<'a> {
    ask: Ask,
    spots: &'a [Spot],
    except: Option<&'a Node>,
    eye: Option<Vec3>,
    inverse: bool,
    level: Level,
    least: Vec<f64>,
}

impl<'a> Search<'a> {
    fn new(group: &Group, ask: Ask, spots: &'a [Spot], level: Level) -> Self {
        // An intersection is the inverse of the union of its parts' inverses.
        let inverse = group.operation == Operation::Intersection;
        let start = |spot: &Spot| if ask == Ask::Side { f64::MIN_POSITIVE } else { spot.size };
        let least = spots.iter().map(start).collect();
        Self { ask, spots, except: None, eye: None, inverse, level, least }
    }

    fn run(mut self, group: &Group) -> Vec<f64> {
        let all: Vec<usize> = (0..self.spots.len()).collect();
        group.listed.iter().for_each(|part| self.ask_part(part, &all));
        if let Some(boxed) = &group.boxed {
            self.descend(boxed, 0, &all);
        }
        self.least.into_iter().map(|least| least * side(self.inverse)).collect()
    }

    /// Those of the spots whose answer something in `bounds` could change.
    fn near(&self, bounds: &Bounds, among: &[usize]) -> Vec<usize> {
        let matters = |&spot: &usize| match self.ask {
            Ask::Side => self.least[spot] > 0.0 && bounds.contains(self.spots[spot].point),
            _ => bounds.is_within(self.least[spot].max(0.0), self.spots[spot].point),
        };
        among.iter().copied().filter(matters).collect()
    }

    fn ask_part(&mut self, part: &Node, among: &[usize]) {
        if self.except.is_some_and(|except| std::ptr::eq(except, part))
            || self.ask == Ask::Shade && part.lets_light_by()
        {
            return;
        }
        let holds =
            |point| part.distances(Ask::Side, &[Spot { point, size: 0.0 }], self.level)[0] < 0.0;
        let inverse = self.inverse != (part.outline.closed && self.eye.is_some_and(holds));
        let bounded = part.outline.beyond == Some(inverse);
        let near =
            self.near(if bounded { &part.outline.bounds } else { &Bounds::EVERYTHING }, among);
        if near.is_empty() {
            return;
        }
        let spots: Vec<Spot> = near.iter().map(|&spot| self.spots[spot]).collect();
        for (spot, distance) in near.into_iter().zip(part.distances(self.ask, &spots, self.level)) {
            self.least[spot] = self.least[spot].min(distance * side(inverse));
        }
    }

    fn descend(&mut self, boxed: &Bvh<Node>, branch: usize, among: &[usize]) {
        let near = self.near(&boxed.nodes[branch].bounds, among);
        match &boxed.nodes[branch].content {
            _ if near.is_empty() => {}
            Content::Items(range) => {
                boxed.items[range.clone()].iter().for_each(|part| self.ask_part(part, &near));
            }
            Content::Children(children) => {
                children.iter().for_each(|&child| self.descend(boxed, child, &near));
            }
        }
    }
}
