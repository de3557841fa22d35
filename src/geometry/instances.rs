//! Rays against an `ifs` solid, whose tree of instances takes them one at a time.

use std::ops::Range;

use super::node::{Form, Instances, Node};
use super::packet::{Job, Packet, each, get};
use super::points::{Ask, Spot};
use super::surface::{Place, Surface};
use super::walk::{Query, RayKind, Walk};
use crate::fractal::ifs::tree::{Footprint, Hit, Initiator};
use crate::math::{Intersection, Ray, Transform, Vec3};
use crate::scene::Primitive;
use crate::scene::{PlacedTexture, Shape};
use crate::simd::Level;

/// A fractal initiator is resolved to this share of its size.
const SEED_DETAIL: f64 = 1e-3;
/// A ray that leaves a surface sees slightly finer parts than the one that found it, which lie
/// within those and so cannot be in its way.
const SECONDARY_WIDTH: f64 = 0.9;
const EXACT_WIDTH: f64 = 1.0 / 8.0;

/// An initiator, as the tree asks about it.
pub struct Seed<'w> {
    node: &'w Node,
    level: Level,
}

impl<'w> Seed<'w> {
    pub fn new(node: &'w Node, level: Level) -> Self {
        Self { node, level }
    }

    fn geometry(&self) -> Option<&dyn Primitive> {
        match &self.node.body.form {
            Form::Primitive(geometry, _) if !self.node.inverse => Some(&**geometry),
            _ => None,
        }
    }

    fn detail(&self) -> f64 {
        SEED_DETAIL * self.node.outline.bounds.size().max()
    }

    /// The general way: a batch of one ray.
    fn trace(
        &self,
        ray: &Ray,
        span: Range<f64>,
        default: &'w PlacedTexture,
    ) -> Option<(Intersection, Surface<'w>)> {
        let length = ray.direction.norm();
        let mut packets = [Packet::default()];
        let unit = Ray { direction: ray.direction / length, ..*ray };
        packets[0].aim(0, &unit, span.end * length, self.detail());
        packets[0].near[0] = span.start * length;
        let query = Query { sight: RayKind::Geometry, spread: 0.0, exact: false, secondary: false };
        let mut surfaces = Vec::new();
        Walk {
            packets: &mut packets,
            surfaces: &mut surfaces,
            query,
            level: self.level,
            blocking: false,
        }
        .visit(self.node, &Place::root(default), &[Job { packet: 0, lanes: 1 }]);
        let [packet] = &packets;
        (packet.hit != 0).then(|| {
            let crossing =
                Intersection { t: packet.far[0] / length, normal: get(&packet.normal, 0).cast() };
            (crossing, surfaces[packet.surface[0] as usize])
        })
    }
}

impl Initiator for Seed<'_> {
    fn crossing(&self, ray: &Ray, span: Range<f64>) -> Option<Intersection> {
        let Some(geometry) = self.geometry() else {
            return self.trace(ray, span, &super::UNTEXTURED).map(|(crossing, _)| crossing);
        };
        let transform = &self.node.transform;
        let crossing = geometry.intersect(&transform.inverse_ray(ray), span)?;
        Some(Intersection { normal: transform.normal(crossing.normal), ..crossing })
    }

    fn contains(&self, point: Vec3) -> bool {
        if let Some(geometry) = self.geometry() {
            return geometry.contains(self.node.transform.inverse_point(point));
        }
        self.node.distances(Ask::Side, &[Spot { point, size: self.detail() }], self.level)[0] < 0.0
    }

    fn clearance(&self, point: Vec3, reach: f64) -> f64 {
        let Node { transform, scale, .. } = self.node;
        if let Some(geometry) = self.geometry() {
            return geometry.signed_distance(transform.inverse_point(point), reach / scale) * scale;
        }
        self.node.distances(Ask::Clearance, &[Spot { point, size: reach }], self.level)[0]
    }
}

impl<'w> Walk<'w, '_> {
    pub(super) fn visit_instances(
        &mut self,
        instances: &'w Instances,
        place: &Place<'w, '_>,
        jobs: &[Job],
    ) {
        let Query { spread, exact, secondary, .. } = self.query;
        let per_pixel = place.to_world.inverse_linear().determinant().abs().cbrt()
            * if exact { EXACT_WIDTH } else { 1.0 }
            * if secondary { SECONDARY_WIDTH } else { 1.0 };
        let seed = Seed::new(&instances.initiator, self.level);
        let plain = place.surface(true);
        for job in jobs {
            let mut plain_lanes = 0;
            for lane in each(job.lanes) {
                let packet = &mut self.packets[job.packet];
                let ray = place.to_world.inverse_ray(&packet.ray(lane));
                let footprint = Footprint {
                    width: f64::from(packet.width[lane]) * per_pixel,
                    spread: if secondary { 0.0 } else { spread * per_pixel },
                };
                let span = packet.near[lane]..packet.far[lane];
                let Some(hit) = instances.tree.crossing(&ray, span, footprint, &seed) else {
                    continue;
                };
                let normal = place.to_world.normal(hit.crossing.normal);
                packet.stop_lane(lane, hit.crossing.t, normal, spread);
                match own_surface(instances, &seed, &hit, packet.end(lane), place) {
                    Some(own) => {
                        self.claim(own, place.inverse, &[Job { lanes: 1 << lane, ..*job }])
                    }
                    None => plain_lanes |= 1 << lane,
                }
            }
            if plain_lanes != 0 {
                self.claim(plain, place.inverse, &[Job { lanes: plain_lanes, ..*job }]);
            }
        }
    }
}

/// The surface of a hit at `point`, if its part's colour or the initiator's textures make it
/// differ from the whole figure's.
fn own_surface<'w>(
    instances: &'w Instances,
    seed: &Seed<'w>,
    hit: &Hit,
    point: Vec3,
    place: &Place<'w, '_>,
) -> Option<Surface<'w>> {
    let part = match &*instances.shape {
        Shape::Ifs(ifs) if ifs.has_part_colors() => Some((&**ifs, hit.address)),
        _ => None,
    };
    let node = seed.node;
    let on_initiator = hit.on_initiator.map_or(node.outline.bounds.center(), |ray| ray.origin);
    let inner = hit.on_initiator.filter(|_| node.outline.textured && seed.geometry().is_none());
    let inner = inner.and_then(|ray| {
        let margin = 2.0 * seed.detail() / ray.direction.norm();
        let backed = Ray { origin: ray.at(-margin), ..ray };
        let (_, surface) = seed.trace(&backed, 0.0..2.0 * margin, &super::UNTEXTURED)?;
        (!std::ptr::eq(surface.texture, &*super::UNTEXTURED.texture)).then_some(surface)
    });
    let inner = inner.or_else(|| {
        let texture = (node.texture.as_deref()?, &node.transform);
        Some(Place { texture, interior: node.interior.as_deref(), ..*place }.surface(true))
    });
    let Some(inner) = inner else {
        return part.map(|part| Surface { part: Some(part), ..place.surface(true) });
    };
    // Each copy wears the initiator's pattern: it is moved so that the two points agree.
    let shift = Transform::translation(point - on_initiator);
    Some(Surface {
        placement: inner.placement.then(&shift),
        interior: inner.interior.or(place.interior),
        julia: inner.julia.map(|(julia, to_seed)| (julia, to_seed.then(&shift))),
        part,
        ..inner
    })
}
