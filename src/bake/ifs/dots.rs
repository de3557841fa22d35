//! The points of a figure that is drawn dot by dot, projected into the picture.

use std::collections::BTreeMap;

use super::curved_cloud::MAX_ZOOM_EFFORT;
use super::projection::FigureProjection;
use super::rect::ScreenRect;
use super::strata::{self, Stratum};
use super::width::hairline;
use crate::bake::context::BakeContext;
use crate::fractal::ifs::{Affine, OrbitPoint};
use crate::math::Bounds;
use crate::scene::ifs::Ifs;

/// Up to this many samples are drawn one by one as round dots, and more as a density.
pub const MAX_DOTS: u64 = 400_000;
/// Stipples lie about this many hairlines apart, so that every pixel of the figure has one.
const STIPPLE_SPACING: f64 = 0.6;
/// They are at least this many hairlines wide, so that those in diagonal cells overlap.
pub const STIPPLE_WIDTH: f64 = 3.0 * STIPPLE_SPACING;
/// All stipples are held at once, and this many take about 240 MB.
const MAX_STIPPLES: usize = 6_000_000;

/// Those of `count` samples of the whole figure that are in view.
pub fn samples(
    ifs: &Ifs,
    count: u64,
    range: Bounds,
    projection: &FigureProjection,
    context: BakeContext,
) -> Vec<OrbitPoint> {
    let batches = ifs.samples(count, range, context.sampling());
    project(ifs, projection, &projection.to_camera, batches.flatten()).collect()
}

/// `MAX_DOTS` samples of the strata that are in view, however small a part of the figure those are.
/// Curved maps have no strata, so a deep zoom into their figure gets fewer.
pub fn samples_in_view(
    ifs: &Ifs,
    range: Bounds,
    projection: &FigureProjection,
    context: BakeContext,
) -> Vec<OrbitPoint> {
    if ifs.curved().is_some() {
        let batches = ifs.samples(MAX_ZOOM_EFFORT * MAX_DOTS, range, context.sampling());
        let dots = project(ifs, projection, &projection.to_camera, batches.flatten());
        return dots.take(MAX_DOTS as usize).collect();
    }
    let strata = strata::in_view(ifs, projection, false, context);
    let total_mass: f64 = strata.iter().map(|stratum| stratum.mass).sum();
    // Strata with the same number of steps left take their points from one run of samples.
    let mut by_steps: BTreeMap<Option<u32>, Vec<(&Stratum, u64)>> = BTreeMap::new();
    let mut mass = 0.0;
    let mut shared = 0;
    for stratum in &strata {
        mass += stratum.mass;
        let end = (mass / total_mass * MAX_DOTS as f64).round() as u64;
        let steps_left = ifs.steps.map(|steps| steps - stratum.part.depth);
        by_steps.entry(steps_left).or_default().push((stratum, end.saturating_sub(shared)));
        shared = end;
    }

    let mut dots = Vec::new();
    for (steps, group) in by_steps {
        let total = group.iter().map(|(_, count)| count).sum();
        let batches = ifs.system.samples(total, steps, range, context.seed, context.cancel);
        let mut samples = batches.flatten();
        for (Stratum { part, .. }, count) in group {
            let own = samples.by_ref().take(count as usize);
            let own = own.map(|dot| OrbitPoint { address: part.address_of(dot.address), ..dot });
            dots.extend(project(ifs, projection, &part.map, own));
        }
    }
    dots
}

/// The attractor as dots that touch, which costs the same however heavily its parts overlap.
/// `None` if it is too many pixels across for that.
pub fn stipples(
    ifs: &Ifs,
    projection: &FigureProjection,
    context: BakeContext,
) -> Option<Vec<OrbitPoint>> {
    let roots = ifs.roots(&projection.to_camera);
    let rects = roots.iter().filter_map(|root| projection.project_part(root));
    let pixels_long = rects.map(|rect| rect.length()).reduce(f64::max)?;
    if !pixels_long.is_finite() {
        return None;
    }
    let pixel = ifs.root_bounds().size().max() / pixels_long;
    let spacing = STIPPLE_SPACING * hairline(projection.view.size) * pixel;
    let points = ifs.system.covering_points(spacing, MAX_STIPPLES / roots.len(), context.cancel)?;
    let on_every_root =
        roots.iter().flat_map(|root| project(ifs, projection, &root.map, points.iter().copied()));
    Some(on_every_root.collect())
}

/// Projects points by their map to camera space, and keeps those in view.
fn project(
    ifs: &Ifs,
    projection: &FigureProjection,
    to_camera: &Affine,
    dots: impl Iterator<Item = OrbitPoint>,
) -> impl Iterator<Item = OrbitPoint> {
    let width = ifs.style.width.unwrap_or(hairline(projection.view.size));
    let window = ScreenRect::from(projection.region).grown(width);
    dots.map(|dot| OrbitPoint { point: projection.project(to_camera.point(dot.point)), ..dot })
        .filter(move |dot| dot.point.z >= projection.near && window.contains(dot.point.xy()))
}
