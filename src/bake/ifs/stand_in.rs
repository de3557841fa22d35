//! The object that stands for a drawn figure in shadows and mirrors, behind glass and inside CSG.

use std::fmt;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, OnceLock};

use super::lens::Lens;
use super::paint::Paint;
use super::{Overlay, is_overlaid};
use crate::bake::{Context, Placed};
use crate::geometry::shapes::{Cone, Cuboid, Sphere};
use crate::math::{Bounds, Transform, Vec2, Vec3};
use crate::scene::ifs::{Ifs, Method, Outline, Seed};
use crate::scene::texture::Painting;
use crate::scene::{
    Background, Camera, Color, Finish, Gamma, Object, Pigment, PlacedTexture, Projection, Rgb,
    Shape, Size, Texture, View, Visibility,
};
use crate::simd::Level;

/// The least and most pixels along the longer side of a flat figure's picture.
const SIDE: (f64, f64) = (256.0, 4096.0);
/// The margin around a flat figure, as a share of its length.
const MARGIN: f64 = 0.02;
/// Up to this many samples in space each get a ball, and more count as the whole attractor.
const MAX_BALLS: u64 = 20_000;

pub fn object(ifs: &Ifs, placed: &Placed, context: Context) -> Object {
    let lens = Lens::new(ifs, context.view, &placed.to_world);
    let seen = lens.as_ref().and_then(|lens| lens.place(ifs.roots(&lens.to_camera).first()?));
    let length = ifs.bounds().size().max().max(f64::MIN_POSITIVE.sqrt());
    let pixels = seen.map_or(0.0, |place| place.length()).max(SIDE.0).min(SIDE.1);
    let unlit = |texture| {
        Some(Arc::new(PlacedTexture { texture: Arc::new(texture), placement: Transform::IDENTITY }))
    };
    let visibility = Visibility { direct: !is_overlaid(placed, context), ..placed.visibility };
    if ifs.is_flat() {
        let sheet = Picture::new(ifs, placed, context, length / pixels, MARGIN * length);
        let shape = Cuboid(sheet.bounds).into();
        let texture = unlit(Texture::single(Pigment::Painted(Arc::new(sheet)), Finish::UNLIT));
        Object { texture, visibility, ..Object::new(shape) }
    } else {
        let radius = ifs.style.width.unwrap_or(1.5) / 2.0 * length / pixels;
        let ink = Color::opaque(Paint::new(ifs, placed, context).ink.xyz());
        let texture = placed
            .texture
            .clone()
            .map(Arc::new)
            .or_else(|| unlit(Texture::plain(ink, Finish::STUDIO)));
        Object { texture, visibility, ..Object::new(solid(ifs, radius, context.seed)) }
    }
}

/// A figure in space with its lines as rods and its dots as balls of this radius.
fn solid(ifs: &Ifs, radius: f64, seed: u64) -> Shape {
    let ball = |center, radius| Object::new(Sphere::shape(center, radius));
    // The maps shrink the initiator's thickness along with its length.
    let ratio = ifs.system.mean_ratio();
    let grown = radius / ratio.powf(ifs.steps.unwrap_or(0).into());
    let thick = grown.min(ifs.bounds().size().max() / 2.0).max(radius);
    let copies = |parts: Vec<Object>, extent: Bounds| {
        let method = Method::Solid { initiator: Object::new(Shape::Union(parts)), extent };
        let solid = Ifs::new(ifs.system.clone(), ifs.steps, method, ifs.style.clone());
        solid.map(Box::new).map_or(Shape::Union(Vec::new()), Shape::Ifs)
    };
    let rods = |outline: &Outline| {
        let rods = outline
            .sides()
            .filter(|(from, to)| from != to)
            .map(|(from, to)| Object::new(Cone::new([from, to], [thick; 2], false).into()));
        let joints = outline.points.iter().map(|&point| ball(point, thick));
        copies(rods.chain(joints).collect(), Bounds::around(outline.points.clone()).grown(thick))
    };
    match &ifs.method {
        Method::Absolute(Seed::Outline(outline)) => rods(outline),
        Method::Relative { chain, outline } => {
            let curve =
                Object::new(rods(&Outline { points: vec![chain.start, chain.end], closed: false }));
            let sides = outline.sides().map(|(from, to)| chain.onto(from, to));
            let sides = sides.filter_map(|side| Transform::new(side.linear, side.offset));
            Shape::Union(sides.map(|transform| Object { transform, ..curve.clone() }).collect())
        }
        &Method::Random { samples, range }
            if samples.is_some_and(|n| n <= MAX_BALLS) || ifs.part_bounds().is_empty() =>
        {
            let count = samples.unwrap_or(MAX_BALLS).min(MAX_BALLS);
            let samples = ifs.system.samples(count, ifs.steps, range, seed).flatten();
            Shape::Union(samples.map(|sample| ball(sample.point, radius)).collect())
        }
        Method::Random { range, .. } => {
            let range = range.grown(radius);
            copies(vec![Object::new(Cuboid(range).into())], range)
        }
        Method::Absolute(Seed::Disc { .. }) | Method::Solid { .. } => {
            Shape::Ifs(Box::new(ifs.clone()))
        }
    }
}

/// A flat figure seen face-on, which is drawn when a ray first asks for it.
struct Picture {
    ifs: Ifs,
    placed: Placed,
    bounds: Bounds,
    view: View,
    gamma: Gamma,
    background: Background,
    seed: u64,
    level: Level,
    drawn: OnceLock<Option<Overlay>>,
}

impl Picture {
    fn new(ifs: &Ifs, placed: &Placed, context: Context, pixel: f64, margin: f64) -> Self {
        let mut bounds = ifs.bounds().grown(margin);
        (bounds.min.z, bounds.max.z) = (0.0, 0.0);
        let [width, height] = [0, 1].map(|axis| (bounds.size()[axis] / pixel).ceil() as u32);
        let camera = Camera {
            projection: Projection::Orthographic,
            location: bounds.center() - Vec3::z() * margin,
            direction: Vec3::z(),
            right: Vec3::x() * bounds.size().x,
            up: Vec3::y() * bounds.size().y,
            blur: None,
        };
        let Context { gamma, background, seed, level, .. } = context;
        Self {
            ifs: ifs.clone(),
            placed: Placed { to_world: Transform::IDENTITY, ..placed.clone() },
            bounds,
            view: View { camera, size: Size { width, height } },
            gamma,
            background,
            seed,
            level,
            drawn: OnceLock::new(),
        }
    }

    /// The renderer's threads may all be waiting for this picture, and one that helped to draw it
    /// could pick up a tile that needs it. So it is drawn on threads of its own.
    fn draw(&self) -> Option<Overlay> {
        let Self { ref view, gamma, background, seed, level, .. } = *self;
        let context =
            Context { view, gamma, background, seed, level, cancel: &AtomicBool::new(false) };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(rayon::current_num_threads());
        let pool = pool.build().ok()?;
        let draw = || pool.install(|| super::overlay(&self.ifs, &self.placed, context).ok()?);
        std::thread::scope(|scope| scope.spawn(draw).join().ok()?)
    }
}

impl Painting for Picture {
    fn color(&self, point: Vec3, _width: f64) -> Color {
        let (mut sum, mut coverage) = (Rgb::zeros(), 0.0);
        if let Some(overlay) = self.drawn.get_or_init(|| self.draw()) {
            let Size { width, height } = self.view.size;
            let share = (point - self.bounds.min).xy().component_div(&self.bounds.size().xy());
            let place = Vec2::new(share.x * f64::from(width), (1.0 - share.y) * f64::from(height));
            let corner = place.add_scalar(-0.5);
            for step in [(0.0, 0.0), (1.0, 0.0), (0.0, 1.0), (1.0, 1.0)] {
                let pixel = corner.map(f64::floor) + Vec2::new(step.0, step.1);
                let weight = (pixel - corner).map(|apart| 1.0 - apart.abs()).product() as f32;
                if let Some(dab) = overlay.dab_at(pixel) {
                    sum += dab.color * weight;
                    coverage += dab.coverage * weight;
                }
            }
        }
        Color { rgb: sum / coverage.max(f32::MIN_POSITIVE), filter: 0.0, transmit: 1.0 - coverage }
    }

    fn is_opaque(&self) -> bool {
        false
    }
}

impl fmt::Debug for Picture {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_tuple("Picture").field(&self.ifs).finish()
    }
}
