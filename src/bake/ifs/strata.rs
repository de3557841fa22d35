//! Cuts a random figure into strata, and keeps those that are in view.
//!
//! A stratum is the image of the whole figure under a sequence of maps, and holds the product of
//! their probabilities. So points of the whole figure, sent through a stratum's map, sample that
//! stratum alone, however small it is.

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::projection::FigureProjection;
use super::rect::ScreenRect;
use crate::bake::context::BakeContext;
use crate::fractal::ifs::{FigurePart, MAX_DEPTH};
use crate::scene::ifs::{ColorBy, Ifs};

/// A stratum that sticks out of the picture is subdivided down to this share of the picture's
/// length, so that few samples land outside.
const MAX_EDGE_LENGTH: f64 = 1.0 / 16.0;
/// The same for every stratum, where thin parts are to get extra samples.
const MAX_ADAPTIVE_LENGTH: f64 = 1.0 / 8.0;
/// Colour changes along the path in at least this many steps, which looks continuous.
const PATH_STEPS: f64 = 400.0;
/// Where strata overlap, their number grows without end as they shrink. Past this many that are
/// still to be subdivided, a random selection stands for all.
const MAX_OPEN: usize = 4096;
/// The same for finished strata.
const MAX_FINISHED: usize = 1 << 17;
/// The most strata that one round makes, however many maps there are.
const MAX_CHILDREN: usize = 8 * MAX_FINISHED;

/// A part of a figure that is sampled on its own.
#[derive(Clone, Copy)]
pub struct Stratum {
    /// Its map leads to camera space.
    pub part: FigurePart,
    /// The share of all points that fall in it.
    pub mass: f64,
    pub rect: ScreenRect,
    /// About how many pixels it covers.
    pub area: f64,
}

/// Subdivides breadth first. With `adaptive`, no stratum is large.
pub fn in_view(
    ifs: &Ifs,
    projection: &FigureProjection,
    adaptive: bool,
    context: BakeContext,
) -> Vec<Stratum> {
    let maps = ifs.system.maps();
    let window = ScreenRect::from(projection.region);
    let max_depth = ifs.steps.unwrap_or(MAX_DEPTH).min(MAX_DEPTH);
    let is_by_path = ifs.style.color_by() == Some(ColorBy::Path);
    let must_subdivide = |Stratum { part, rect, .. }: &Stratum| {
        let length = if projection.is_bounded() { rect.length() / window.length() } else { 0.0 };
        let sticks_out = !(window.contains(rect.min) && window.contains(rect.max));
        let is_too_long =
            (sticks_out && length > MAX_EDGE_LENGTH) || (adaptive && length > MAX_ADAPTIVE_LENGTH);
        let has_several_colors = (is_by_path && part.share * PATH_STEPS > 1.0)
            || (ifs.has_part_colors() && part.depth == 0);
        part.depth < max_depth && (is_too_long || has_several_colors)
    };
    let if_in_view = |part: FigurePart, mass: f64| {
        let rect = projection.project_part(&part)?;
        if mass > 0.0 && rect.overlaps(&window) {
            Some(Stratum { part, mass, rect, area: projected_area(&part, rect, projection) })
        } else {
            None
        }
    };

    let mut random = StdRng::seed_from_u64(context.seed);
    let roots = ifs.roots(&projection.to_camera).into_iter();
    let mut open: Vec<Stratum> = roots.filter_map(|root| if_in_view(root, root.share)).collect();
    let mut finished = Vec::new();
    while !open.is_empty() && !context.is_cancelled() {
        finished.extend(open.extract_if(.., |stratum| !must_subdivide(stratum)));
        russian_roulette(&mut finished, MAX_FINISHED, &mut random);
        russian_roulette(&mut open, MAX_OPEN.min(MAX_CHILDREN / maps.len()), &mut random);
        for parent in std::mem::take(&mut open) {
            for (map, probability) in ifs.system.probabilities().iter().enumerate() {
                let child = parent.part.child(map, maps, &[]);
                open.extend(if_in_view(child, parent.mass * probability));
            }
        }
    }
    finished
}

/// The area of the silhouette of a part's box, with a pixel's width for one that is seen edge-on.
fn projected_area(part: &FigurePart, rect: ScreenRect, projection: &FigureProjection) -> f64 {
    let pixels = rect.pixels_of(projection.region);
    let rect_area = pixels.map_or(1.0, |region| region.pixel_count() as f64);
    let Some(bounds) = projection.own_bounds(part) else { return rect_area };
    let w = projection.w(part.map.point(bounds.center()));
    let edge = |axis: usize| part.map.linear.column(axis).xy() * bounds.size()[axis] / w;
    let [a, b, c] = [0, 1, 2].map(edge);
    let faces = a.perp(&b).abs() + b.perp(&c).abs() + c.perp(&a).abs();
    rect_area.min(faces + rect.length() + 1.0)
}

/// If there are more than `limit` strata, keeps about half that many. Each survives with a chance
/// by its mass and its area, and its mass is divided by that chance, which leaves no bias.
fn russian_roulette(strata: &mut Vec<Stratum>, limit: usize, random: &mut StdRng) {
    if strata.len() <= limit {
        return;
    }
    let total_mass: f64 = strata.iter().map(|stratum| stratum.mass).sum();
    let total_area: f64 = strata.iter().map(|stratum| stratum.area).sum();
    strata.retain_mut(|stratum| {
        // The importances sum to 2.
        let importance = stratum.mass / total_mass + stratum.area / total_area;
        let chance = (importance * limit as f64 / 4.0).min(1.0);
        stratum.mass /= chance;
        random.random::<f64>() < chance
    });
}
