//! Finds where rays meet a scene's objects.

mod beam;
mod bvh;
mod csg;
mod hull;
mod instances;
mod kernels;
mod march;
mod node;
mod packet;
mod points;
mod polytope;
mod query;
mod reach;
pub mod shapes;
mod surface;
#[cfg(test)]
mod tests;
mod to_local;
mod walk;

use std::sync::{Arc, LazyLock};

pub use beam::Beam;
use node::{Builder, Form, Node};
pub use packet::{Column, Columns, LANES, Lanes, Packet, each, get, set};
use points::Ask;
pub use points::Spot;
use reach::Endless;
use surface::Place;
pub use surface::Surface;
use walk::Walk;
pub use walk::{Query, RayKind};

use crate::math::{Bounds, Ray, Transform, Vec3};
use crate::scene::{Color, Finish, Gamma, Object, PlacedTexture, Texture};
use crate::simd::Level;
use crate::texture::{self, TextureContext};

/// Questions that may go unanswered look this deep into groups.
const GLANCE_DEPTH: usize = 4;

/// Stands in where only a surface's place is wanted.
static UNTEXTURED: LazyLock<PlacedTexture> =
    LazyLock::new(|| unplaced(Texture::plain(Color::BLACK, Finish::POVRAY)));

/// Objects made ready for rays. Its queries run on the calling thread, and are fastest on a few
/// hundred or more neighbouring rays or points at a time.
pub struct World {
    root: Node,
    default: PlacedTexture,
    detail: f64,
    level: Level,
}

/// Where a ray first passes through a surface, in either direction.
#[derive(Clone, Copy, Debug)]
pub struct Contact {
    pub t: f64,
    /// Of unit length, pointing out of the solid.
    pub normal: Vec3,
    pub color: Color,
}

fn unplaced(texture: Texture) -> PlacedTexture {
    PlacedTexture { texture: Arc::new(texture), placement: Transform::IDENTITY }
}

impl World {
    /// `detail` is a pixel's width for `contains` and `cast`: an `ifs` solid without `steps` stops
    /// dividing there. Sampled fractals that are not baked have bounds but no surface.
    pub fn new(objects: &[Object], default: &Texture, detail: f64, level: Level) -> Self {
        let root = Builder::build(objects, level);
        Self { root, default: unplaced(default.clone()), detail, level }
    }

    /// For questions of shape alone.
    pub fn untextured(objects: &[Object], level: Level) -> Self {
        Self::new(objects, &UNTEXTURED.texture, 0.0, level)
    }

    /// A box around everything, close to the smallest one.
    pub fn bounds(&self) -> Bounds {
        reach::extent(&self.root, self.level)
    }

    /// A box around everything that costs nothing to find.
    pub fn loose_bounds(&self) -> Bounds {
        self.root.outline.bounds
    }

    /// Whether it is certain that no ray of `beam` hits anything.
    pub fn is_clear(&self, beam: &Beam) -> bool {
        beam.misses(&self.root, GLANCE_DEPTH, self.level)
    }

    /// For each direction, about its greatest product with a point of a finite object.
    pub fn reach(&self, directions: &[Vec3]) -> Vec<f64> {
        reach::reach(&self.root, directions, Endless::IsLeftOut, self.level)
    }

    /// The normal that the objects share, if they are all flat.
    pub fn facing(&self) -> Option<Vec3> {
        reach::facing(&self.root, GLANCE_DEPTH)
    }

    /// How many shapes a ray through the objects has to try, on average.
    pub fn crowding(&self) -> f64 {
        self.root.outline.crowding
    }

    /// Whether it is certain that no light gets through any surface.
    pub fn is_opaque(&self) -> bool {
        self.root.outline.opaque && self.default.texture.is_opaque()
    }

    /// Stops the live rays at their nearest hits, whose surfaces are added to `surfaces`.
    pub fn trace<'w>(
        &'w self,
        packets: &mut [Packet],
        query: Query,
        surfaces: &mut Vec<Surface<'w>>,
    ) {
        let jobs = packet::live_jobs(packets);
        let blocking = query.sight == RayKind::Shadow;
        Walk { packets, surfaces, query, level: self.level, blocking }.visit_root(
            &self.root,
            &Place::root(&self.default),
            jobs,
        );
    }

    /// About how far each spot is from the nearest surface, up to its size. It is positive on the
    /// side that `eye` is on.
    pub fn clearances(&self, eye: Vec3, spots: &[Spot]) -> Vec<f64> {
        match &self.root.body.form {
            Form::Group(objects) => objects.clearances_from(eye, spots, self.level),
            _ => self.root.distances(Ask::Clearance, spots, self.level),
        }
    }

    /// Whether each point is inside any object.
    pub fn contains(&self, points: &[Vec3]) -> Vec<bool> {
        let spots: Vec<Spot> =
            points.iter().map(|&point| Spot { point, size: self.detail }).collect();
        self.root.distances(Ask::Side, &spots, self.level).into_iter().map(|d| d < 0.0).collect()
    }

    /// Each ray's first contact with `0 < t < far`.
    pub fn cast(&self, rays: &[Ray], far: f64) -> Vec<Option<Contact>> {
        let mut packets = vec![Packet::default(); rays.len().div_ceil(LANES)];
        for (index, ray) in rays.iter().enumerate() {
            let length = ray.direction.norm();
            let unit = Ray { direction: ray.direction / length, ..*ray };
            packets[index / LANES].aim(index % LANES, &unit, far * length, self.detail);
        }
        let query = Query { sight: RayKind::Geometry, spread: 0.0, exact: true, secondary: false };
        let (mut surfaces, mut orbit, mut coats) = (Vec::new(), Vec::new(), Vec::new());
        self.trace(&mut packets, query, &mut surfaces);
        let contact = |(index, ray): (usize, &Ray)| {
            let (packet, lane) = (&packets[index / LANES], index % LANES);
            let surface =
                (packet.hit >> lane & 1 == 1).then(|| &surfaces[packet.surface[lane] as usize])?;
            let (point, normal) = (packet.end(lane), get(&packet.normal, lane).cast::<f64>());
            surface.orbit(point, &mut orbit);
            let (view, width, placement) = (-normal, self.detail, &surface.placement);
            coats.clear();
            let site = TextureContext { point, normal, view, width, placement, orbit: &orbit };
            texture::coats(surface.texture, &site, &mut coats);
            let color = surface.tint(Gamma::Linear).unwrap_or_else(|| flattened(&coats));
            Some(Contact { t: packet.far[lane] / ray.direction.norm(), normal, color })
        };
        rays.iter().enumerate().map(contact).collect()
    }
}

/// The colour of stacks of layers, seen from above.
fn flattened(coats: &[texture::LayerSample]) -> Color {
    let (mut color, mut share) = (Color::BLACK, 1.0);
    for (index, coat) in coats.iter().enumerate() {
        share = coat.starts_stack.unwrap_or(share);
        let is_lowest = coats.get(index + 1).is_none_or(|next| next.starts_stack.is_some());
        let clear = if is_lowest { 0.0 } else { coat.color.filter + coat.color.transmit };
        color.rgb += coat.color.rgb * share * (1.0 - clear);
        share *= clear;
    }
    color
}

/// A box around an object in its holder's space, close to the smallest one.
pub fn extent(object: &Object, level: Level) -> Bounds {
    World::untextured(std::slice::from_ref(object), level).bounds()
}

/// Whether any of a grid of rays through a finite object's box hits it.
pub fn shows(object: &Object, level: Level) -> bool {
    const SIDE: u32 = 128;
    let bounds = extent(object, level);
    if !bounds.is_finite() {
        return !bounds.is_empty();
    }
    let (size, share) = (bounds.size(), |step: u32| (f64::from(step) + 0.5) / f64::from(SIDE));
    let world =
        World::new(std::slice::from_ref(object), &UNTEXTURED.texture, size.max() / 1e3, level);
    // From the middle row on, which most solids cross.
    (SIDE / 2..SIDE).chain(0..SIDE / 2).any(|row| {
        let ray = |column| {
            let start = Vec3::new(share(column), share(row), -0.01);
            Ray { origin: bounds.min + size.component_mul(&start), direction: Vec3::z() }
        };
        let rays: Vec<Ray> = (0..SIDE).map(ray).collect();
        world.cast(&rays, f64::INFINITY).iter().any(Option::is_some)
    })
}
