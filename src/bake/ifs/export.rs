//! A figure as numbers: its points, and how many fall in each pixel.

use std::ops::ControlFlow;

use super::point_cloud;
use super::projection::FigureProjection;
use super::rect::ScreenRect;
use crate::bake::context::BakeContext;
use crate::bake::error::FigureError;
use crate::bake::state::InstanceState;
use crate::fractal::density::MAX_CELLS;
use crate::fractal::ifs::{Affine, FigurePart, MAX_DEPTH, SURE_EXCESS, VisitAction};
use crate::geometry::shapes::Polygon;
use crate::math::Vec3;
use crate::scene::ifs::{DrawnInitiator, Ifs, IfsMethod};
use crate::scene::{Shape, Size};

/// Points are handed on in batches of about this many, so that memory does not grow with them.
const BATCH_POINTS: usize = 1 << 14;
/// The most points of the absolute or relative algorithm that are counted into pixels. They are
/// not stored, so this only bounds the time.
const MAX_COUNTED_POINTS: u64 = 1 << 28;

/// Hands the figure's points, in the world, to `sink`, unless there are more than `limit`.
///
/// They are the random algorithm's samples, a curve's corners in order, or the corners of each copy
/// of the initiator. A copy of a disc or solid, or one finer than a pixel, gives its centre.
pub fn points(
    ifs: &Ifs,
    state: &InstanceState,
    context: BakeContext,
    limit: u64,
    sink: &mut dyn FnMut(&[Vec3]) -> ControlFlow<()>,
) -> Result<(), FigureError> {
    let size = context.view.size;
    // Empties a batch into the sink, and tells whether more are wanted.
    let mut flush = |batch: &mut Vec<Vec3>| {
        for point in batch.iter_mut() {
            *point = state.to_world.point(*point);
        }
        let wants_more = sink(batch).is_continue() && !context.is_cancelled();
        batch.clear();
        wants_more
    };

    if let IfsMethod::Random { samples, range } = ifs.method {
        let count = samples.unwrap_or(size.whole().pixel_count() as u64);
        if count > limit {
            return Err(FigureError::TooManyPoints(limit));
        }
        for samples in ifs.samples(count, range, context.sampling()) {
            if !flush(&mut samples.iter().map(|sample| sample.point).collect()) {
                break;
            }
        }
        return Ok(());
    }

    let own_points = initiator_points(ifs);
    let max_leaves = limit / own_points.len().max(1) as u64;
    if !has_at_most_leaves(ifs, context, max_leaves) {
        return if context.is_cancelled() {
            Ok(())
        } else {
            Err(FigureError::TooManyPoints(limit))
        };
    }
    let mut batch = Vec::new();
    let is_complete = for_each_leaf(ifs, size, |part| {
        // Each leaf of a curve gives its start, and the curve's own end comes after all of them.
        if let IfsMethod::Relative { chain, .. } = &ifs.method {
            let start = if part.reversed { chain.end } else { chain.start };
            batch.push(part.map.point(start));
        }
        batch.extend(own_points.iter().map(|&point| part.map.point(point)));
        batch.len() < BATCH_POINTS || flush(&mut batch)
    });
    if let IfsMethod::Relative { initiator, .. } = &ifs.method {
        batch.extend(initiator.sides().last().map(|(_, end)| end));
    }
    if is_complete && !batch.is_empty() {
        flush(&mut batch);
    }
    Ok(())
}

/// How many of the figure's points fall in each pixel of the picture, by rows from the top.
pub fn counts(
    ifs: &Ifs,
    state: &InstanceState,
    context: BakeContext,
) -> Result<Vec<u64>, FigureError> {
    let whole = context.view.size.whole();
    if whole.pixel_count() > MAX_CELLS {
        return Err(FigureError::TooManyPixels(whole.pixel_count()));
    }
    let Some(projection) = FigureProjection::new(ifs, context.view, &state.to_world) else {
        return Ok(vec![0; whole.pixel_count()]);
    };
    if point_cloud::is_dense(ifs) {
        return Ok(point_cloud::counts(ifs, &projection, context));
    }

    let mut hits = vec![0; whole.pixel_count()];
    let window = ScreenRect::from(whole);
    points(ifs, &state.untransformed(), context, MAX_COUNTED_POINTS, &mut |batch| {
        for &point in batch {
            let projected = projection.project_from_figure(point);
            let is_in_view = projected.z >= projection.near && window.contains(projected.xy());
            let x = projected.x as u32;
            let y = projected.y as u32;
            // The window includes its right and lower edges, which belong to no pixel.
            if is_in_view && x < whole.width && y < whole.height {
                hits[y as usize * whole.width as usize + x as usize] += 1;
            }
        }
        ControlFlow::Continue(())
    })?;
    Ok(hits)
}

/// The points that stand for each copy under the absolute algorithm.
fn initiator_points(ifs: &Ifs) -> Vec<Vec3> {
    match &ifs.method {
        IfsMethod::Relative { .. } | IfsMethod::Random { .. } => Vec::new(),
        _ if ifs.steps.is_none() => vec![ifs.bounds().center()],
        IfsMethod::Absolute(DrawnInitiator::Polyline(polyline)) => polyline.points.clone(),
        IfsMethod::Absolute(DrawnInitiator::Disc { center, .. }) => vec![*center],
        IfsMethod::Solid { initiator, extent } => match &*initiator.shape {
            Shape::Primitive(shape) if let Some(polygon) = shape.downcast_ref::<Polygon>() => {
                polygon.corners().map(|corner| initiator.transform.point(corner)).collect()
            }
            _ => vec![extent.center()],
        },
    }
}

/// False also if it is cancelled.
fn has_at_most_leaves(ifs: &Ifs, context: BakeContext, limit: u64) -> bool {
    let Some(steps) = ifs.steps else {
        let size = context.view.size;
        let is_leaf = leaf_test(ifs, size);
        let mut estimate = 0.0;
        FigurePart::sample_descent(
            ifs.roots(&Affine::IDENTITY),
            ifs.system.maps(),
            |part, weight| {
                let is_leaf = is_leaf(part);
                estimate += if is_leaf { weight } else { 0.0 };
                !is_leaf
            },
        );
        let mut count = 0;
        return estimate <= SURE_EXCESS * limit as f64
            && for_each_leaf(ifs, size, |_| {
                count += 1;
                count <= limit && !context.is_cancelled()
            });
    };
    let leaves_per_root = (ifs.system.maps().len() as u64).saturating_pow(steps);
    let roots = ifs.roots(&Affine::IDENTITY).len() as u64;
    leaves_per_root.saturating_mul(roots) <= limit
}

/// Tells whether a part is a leaf. Without steps those are finer than a pixel, if the figure fills
/// a picture of this size.
fn leaf_test(ifs: &Ifs, size: Size) -> impl Fn(&FigurePart) -> bool {
    let pixel = ifs.bounds().size().max() / f64::from(size.width.max(size.height));
    let root_bounds = ifs.root_bounds();
    move |part| match ifs.steps {
        Some(steps) => part.depth == steps,
        None => part.depth == MAX_DEPTH || part.map.bounds(&root_bounds).size().max() <= pixel,
    }
}

/// Visits the leaves in order, for as long as `visit` gives true. False if it stopped early.
fn for_each_leaf(ifs: &Ifs, size: Size, mut visit: impl FnMut(&FigurePart) -> bool) -> bool {
    let is_leaf = leaf_test(ifs, size);
    ifs.roots(&Affine::IDENTITY).into_iter().all(|root| {
        root.descend(ifs.system.maps(), ifs.reversals(), |part| {
            if !is_leaf(part) {
                VisitAction::Subdivide
            } else if visit(part) {
                VisitAction::Continue
            } else {
                VisitAction::Stop
            }
        })
    })
}
