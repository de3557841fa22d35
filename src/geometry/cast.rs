//! Ray casts for callers that have plain rays and no packets: meshing, and the scene language.

use super::packet::{LANES, Packet, get_lane};
use super::query::{RayKind, RayQuery};
use super::surface::PLACEHOLDER_TEXTURE;
use super::textured_hits::TexturedHits;
use super::world::{World, tight_bounds};
use crate::math::{Intersection, Ray, Vec3};
use crate::scene::{Color, Gamma, Object, Shape};
use crate::simd::Level;
use crate::texture::LayerSample;

/// The grid of rays that looks for a surface has this many along each side. That costs about as
/// much as a thumbnail, and a solid that slips through would hardly show in a picture.
const PROBE_GRID_SIDE: u32 = 128;
/// Those rays resolve an object as if it were this many pixels wide, like an ordinary picture.
const PROBE_PIXELS: f64 = 1e3;
/// They start this fraction of its depth in front of its box, and so outside it.
const PROBE_STANDOFF: f64 = 0.01;

/// Where a ray first passes through a surface, in either direction.
#[derive(Clone, Copy, Debug)]
pub struct SurfaceHit {
    pub t: f64,
    /// Of unit length, pointing out of the solid.
    pub normal: Vec3,
    /// The unlit colour of the surface.
    pub color: Color,
}

impl World {
    /// Each ray's first hit with `0 < t < t_max`.
    pub fn cast(&self, rays: &[Ray], t_max: f64) -> Vec<Option<SurfaceHit>> {
        let width = self.pixel_width();
        let mut packets = vec![Packet::default(); rays.len().div_ceil(LANES)];
        for (index, ray) in rays.iter().enumerate() {
            let length = ray.direction.norm();
            let unit_ray = Ray { direction: ray.direction / length, ..*ray };
            packets[index / LANES].set_ray(index % LANES, &unit_ray, t_max * length, width);
        }
        let query =
            RayQuery { kind: RayKind::Geometry, spread: 0.0, exact: true, secondary: false };
        let mut surfaces = Vec::new();
        self.trace(&mut packets, query, &mut surfaces);

        let mut hits = vec![None; rays.len()];
        for (index, (ray, hit)) in rays.iter().zip(&mut hits).enumerate() {
            let packet = &mut packets[index / LANES];
            let lane = index % LANES;
            if packet.hit >> lane & 1 == 1 {
                let t = packet.far[lane] / ray.direction.norm();
                let normal = get_lane(&packet.normal, lane).cast::<f64>();
                *hit = Some(SurfaceHit { t, normal, color: Color::BLACK });
                // Colours are those that are seen along the normal.
                let facing = Ray { origin: packet.end_point(lane), direction: -normal };
                packet.set_ray(lane, &facing, 0.0, width);
            }
        }

        let textured = TexturedHits::new(self.level, &packets, &surfaces, 0.0);
        for (index, hit) in hits.iter_mut().enumerate() {
            let Some(hit) = hit else { continue };
            let packet = index / LANES;
            let lane = index % LANES;
            let surface = &surfaces[packets[packet].surface[lane] as usize];
            hit.color = match (surface.part_color(Gamma::Linear), surface.texture.as_plain()) {
                (Some(color), _) => color,
                (None, Some((color, _))) => Color::opaque(color.rgb),
                (None, None) => composite(textured.layers(packet, lane)),
            };
        }
        hits
    }

    /// One unit ray's first hit, with a unit normal that on plain shapes has double precision.
    pub fn cast_exactly(&self, ray: &Ray, t_max: f64) -> Option<Intersection> {
        let SurfaceHit { t, normal, .. } = self.cast(std::slice::from_ref(ray), t_max).pop()??;
        Some(self.refine(ray, Intersection { t, normal }))
    }
}

/// Composites stacks of layers from front to back. The lowest layer of each counts as opaque.
fn composite(layers: impl Iterator<Item = LayerSample>) -> Color {
    let mut layers = layers.peekable();
    let mut color = Color::BLACK;
    let mut weight = 1.0;
    while let Some(layer) = layers.next() {
        weight = layer.stack_weight.unwrap_or(weight);
        let is_lowest = layers.peek().is_none_or(|next| next.stack_weight.is_some());
        let transparency = if is_lowest { 0.0 } else { layer.color.filter + layer.color.transmit };
        color.rgb += layer.color.rgb * weight * (1.0 - transparency);
        weight *= transparency;
    }
    color
}

/// Whether any of a grid of rays through an object's box hits it. An unbounded one counts as hit.
pub fn has_visible_surface(object: &Object, level: Level) -> bool {
    let bounds = tight_bounds(object, level);
    if !bounds.is_finite() {
        return !bounds.is_empty();
    }
    let size = bounds.size();
    let objects = std::slice::from_ref(object);
    let world = World::new(objects, &PLACEHOLDER_TEXTURE.texture, size.max() / PROBE_PIXELS, level);

    let cell_center = |cell: u32| (f64::from(cell) + 0.5) / f64::from(PROBE_GRID_SIDE);
    let ray = |axis: usize, column, row| {
        let place = [-PROBE_STANDOFF, cell_center(column), cell_center(row)];
        let start = Vec3::from_fn(|index, _| place[(index + 3 - axis) % 3]);
        Ray { origin: bounds.min + size.component_mul(&start), direction: Vec3::ith(axis, 1.0) }
    };
    // The middle row comes first, since most solids cross it.
    let middle = PROBE_GRID_SIDE / 2;
    let is_hit_along = |axis: usize| {
        (middle..PROBE_GRID_SIDE).chain(0..middle).any(|row| {
            let rays: Vec<Ray> =
                (0..PROBE_GRID_SIDE).map(|column| ray(axis, column, row)).collect();
            world.cast(&rays, f64::INFINITY).iter().any(Option::is_some)
        })
    };
    // A closed surface shows from every side, but an open one may be seen edge-on.
    let is_open = matches!(&*object.shape, Shape::Isosurface(isosurface) if isosurface.is_open);
    is_hit_along(2) || (is_open && (is_hit_along(1) || is_hit_along(0)))
}
