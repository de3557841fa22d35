//! The proxy: the object that stands for a drawn figure in shadows and mirrors, behind glass and
//! inside CSG.

use std::sync::Arc;

use super::coloring::FigureColoring;
use super::draw::can_overlay;
use super::projection::FigureProjection;
use super::proxy_texture::FigureTexture;
use super::width::hairline;
use crate::bake::context::BakeContext;
use crate::bake::state::InstanceState;
use crate::geometry::shapes::{Cone, Cuboid, Sphere};
use crate::math::{Bounds, Transform, Vec3};
use crate::scene::ifs::{DrawnInitiator, Ifs, IfsMethod, Polyline};
use crate::scene::{Color, Finish, Object, Pigment, PlacedTexture, Shape, Texture, Visibility};

/// The fewest pixels along a proxy's length. A figure that is out of view may still cast a shadow.
const MIN_PIXELS: f64 = 256.0;
/// The most, which bounds the memory of a close-up.
const MAX_PIXELS: f64 = 4096.0;
/// The margin around a flat figure, as a share of its length, which leaves room for its lines.
const MARGIN: f64 = 0.02;
/// The width in hairlines of lines and dots in space, unless the scene gives one: just enough that
/// rays a pixel apart do not miss them.
const DEFAULT_WIDTH: f64 = 1.5;
/// Up to this many samples in space each get a sphere, and more count as the whole attractor.
const MAX_SPHERES: u64 = 20_000;

/// The proxy of a figure that is no solid, in the figure's own space.
///
/// That of a flat figure is a rectangle with the figure as its texture. That of a figure in space
/// has cylinders for its lines and spheres for its dots.
pub fn proxy(ifs: &Ifs, state: &InstanceState, context: BakeContext) -> Object {
    let projection = FigureProjection::new(ifs, context.view, &state.to_world);
    let on_screen = projection.map_or(0.0, |projection| projection.first_root_length(ifs));
    // Unlike `clamp`, this gives a number for NaN too.
    #[expect(clippy::manual_clamp)]
    let pixels = on_screen.max(MIN_PIXELS).min(MAX_PIXELS);
    // A figure that is one point still needs a length whose square is not 0.
    let length = ifs.bounds().size().max().max(f64::MIN_POSITIVE.sqrt());

    let (shape, texture) = if ifs.is_flat() {
        let figure = FigureTexture::new(ifs, state, context, length / pixels, MARGIN * length);
        let rectangle = Cuboid(figure.bounds()).into();
        let pigment = Pigment::Baked(Arc::new(figure));
        (rectangle, in_own_space(Texture::single(pigment, Finish::UNLIT)))
    } else {
        let width = ifs.style.width.unwrap_or(DEFAULT_WIDTH * hairline(context.view.size));
        let radius = width / 2.0 * length / pixels;
        let texture = state.texture.clone().unwrap_or_else(|| {
            let color = FigureColoring::new(ifs, state, context).base.xyz();
            in_own_space(Texture::plain(Color::opaque(color), Finish::STUDIO))
        });
        (thickened(ifs, radius, context), texture)
    };
    let visibility = Visibility { direct: !can_overlay(state, context), ..state.visibility };
    Object { texture: Some(Arc::new(texture)), visibility, ..Object::new(shape) }
}

fn in_own_space(texture: Texture) -> PlacedTexture {
    PlacedTexture { texture: Arc::new(texture), placement: Transform::IDENTITY }
}

/// A figure in space as a solid, whose lines and dots have this radius.
fn thickened(ifs: &Ifs, radius: f64, context: BakeContext) -> Shape {
    match &ifs.method {
        IfsMethod::Absolute(DrawnInitiator::Polyline(polyline)) => {
            thickened_copies(ifs, polyline, radius)
        }
        IfsMethod::Relative { chain, initiator } => {
            let base = Polyline::segment(chain.start, chain.end);
            let curve = Object::new(thickened_copies(ifs, &base, radius));
            let sides = initiator.sides().map(|(from, to)| chain.onto(from, to));
            let transforms = sides.filter_map(|side| Transform::new(side.linear, side.offset));
            Shape::Union(
                transforms.map(|transform| Object { transform, ..curve.clone() }).collect(),
            )
        }
        &IfsMethod::Random { samples, range } => {
            let has_few_samples = samples.is_some_and(|count| count <= MAX_SPHERES);
            if has_few_samples || ifs.part_bounds().is_empty() {
                let count = samples.unwrap_or(MAX_SPHERES).min(MAX_SPHERES);
                let samples = ifs.samples(count, range, context.sampling()).flatten();
                Shape::Union(samples.map(|sample| sphere(sample.point, radius)).collect())
            } else {
                let extent = range.grown(radius);
                with_initiator(ifs, vec![Object::new(Cuboid(extent).into())], extent)
            }
        }
        IfsMethod::Absolute(DrawnInitiator::Disc { .. }) | IfsMethod::Solid { .. } => {
            Shape::Ifs(Box::new(ifs.clone()))
        }
    }
}

/// The absolute algorithm on a polyline of cylinders and spheres, whose copies have this radius.
fn thickened_copies(ifs: &Ifs, polyline: &Polyline, leaf_radius: f64) -> Shape {
    // The maps shrink the initiator's thickness along with its length.
    let leaf_scale = ifs.system.mean_ratio().powf(ifs.steps.unwrap_or(0).into());
    let max_radius = ifs.bounds().size().max() / 2.0;
    let radius = (leaf_radius / leaf_scale).min(max_radius).max(leaf_radius);

    let cylinder = |(from, to)| Object::new(Cone::new([from, to], [radius; 2], false).into());
    let cylinders = polyline.sides().filter(|(from, to)| from != to).map(cylinder);
    let joints = polyline.points.iter().map(|&point| sphere(point, radius));
    with_initiator(ifs, cylinders.chain(joints).collect(), polyline.bounds().grown(radius))
}

/// The figure's maps applied to the union of `parts`, whose box is `extent`. It is empty if that
/// has no finite bounds.
fn with_initiator(ifs: &Ifs, parts: Vec<Object>, extent: Bounds) -> Shape {
    let method = IfsMethod::Solid { initiator: Object::new(Shape::Union(parts)), extent };
    match Ifs::new(ifs.system.clone(), ifs.steps, method, ifs.style.clone()) {
        Some(solid) => Shape::Ifs(Box::new(solid)),
        None => Shape::Union(Vec::new()),
    }
}

fn sphere(center: Vec3, radius: f64) -> Object {
    Object::new(Sphere::shape(center, radius))
}
