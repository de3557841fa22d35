//! A figure as numbers: its points, and how many fall in each pixel.

use std::ops::ControlFlow;

use super::lens::{Lens, Rect};
use super::{Error, cloud, drawing};
use crate::bake::{Context, Placed};
use crate::fractal::density::MAX_CELLS;
use crate::fractal::ifs::{Affine, FigurePart, MAX_DEPTH, VisitAction};
use crate::geometry::shapes::Polygon;
use crate::math::Vec3;
use crate::scene::ifs::{Ifs, Method, Seed};
use crate::scene::{Shape, Size};

/// Points are handed on in batches of about this many.
const BATCH: usize = 1 << 14;
/// The most points of the absolute or relative algorithm that are counted into pixels.
const MAX_COUNTED: u64 = 1 << 28;

/// Hands the figure's points, in the world, to `sink`, unless there are more than `most`.
///
/// They are the random algorithm's samples, a curve's corners in order, or the corners of each copy
/// of the initiator. A copy of a disc or solid, or one finer than a pixel, gives its centre.
pub fn points(
    ifs: &Ifs,
    placed: &Placed,
    context: Context,
    most: u64,
    sink: &mut dyn FnMut(&[Vec3]) -> ControlFlow<()>,
) -> Result<(), Error> {
    let size = context.view.size;
    let mut hand_on = |batch: &mut Vec<Vec3>| {
        batch.iter_mut().for_each(|point| *point = placed.to_world.point(*point));
        let goes_on = sink(batch).is_continue() && !context.run().is_cancelled();
        batch.clear();
        goes_on
    };
    if let Method::Random { samples, range } = ifs.method {
        let count = samples.unwrap_or(size.whole().pixel_count() as u64);
        if count > most {
            return Err(Error::TooManyPoints(most));
        }
        let mut batches = ifs.system.samples(count, ifs.steps, range, context.seed);
        batches.all(|batch| hand_on(&mut batch.iter().map(|sample| sample.point).collect()));
        return Ok(());
    }

    let corners = corners(ifs);
    if !has_at_most(ifs, size, most / corners.len().max(1) as u64) {
        return Err(Error::TooManyPoints(most));
    }
    let mut batch = Vec::new();
    let finished = leaves(ifs, size, |part| {
        if let Method::Relative { chain, .. } = &ifs.method {
            batch.push(part.map.point(if part.reversed { chain.end } else { chain.start }));
        }
        batch.extend(corners.iter().map(|&corner| part.map.point(corner)));
        batch.len() < BATCH || hand_on(&mut batch)
    });
    if let Method::Relative { outline, .. } = &ifs.method {
        batch.extend(outline.sides().last().map(|(_, end)| end));
    }
    if finished && !batch.is_empty() {
        hand_on(&mut batch);
    }
    Ok(())
}

/// How many of the figure's points fall in each pixel of the picture, by rows from the top.
pub fn counts(ifs: &Ifs, placed: &Placed, context: Context) -> Result<Vec<u64>, Error> {
    let whole = context.view.size.whole();
    if whole.pixel_count() > MAX_CELLS {
        return Err(Error::TooManyPixels(whole.pixel_count()));
    }
    let mut hits = vec![0; whole.pixel_count()];
    let Some(lens) = Lens::new(ifs, context.view, &placed.to_world) else { return Ok(hits) };
    if matches!(ifs.method, Method::Random { samples, .. } if !drawing::are_dots(samples)) {
        return Ok(cloud::counts(ifs, &lens, context));
    }
    let window = Rect::from(whole);
    let unmoved = Placed { to_world: crate::math::Transform::IDENTITY, ..placed.clone() };
    points(ifs, &unmoved, context, MAX_COUNTED, &mut |batch| {
        for pixel in batch.iter().map(|&point| lens.pixel(lens.to_camera.point(point))) {
            let (x, y) = (pixel.x as u32, pixel.y as u32);
            if pixel.z >= lens.near
                && window.holds(pixel.xy())
                && x < whole.width
                && y < whole.height
            {
                hits[y as usize * whole.width as usize + x as usize] += 1;
            }
        }
        ControlFlow::Continue(())
    })?;
    Ok(hits)
}

/// The points that stand for each copy under the absolute algorithm.
fn corners(ifs: &Ifs) -> Vec<Vec3> {
    match &ifs.method {
        Method::Relative { .. } | Method::Random { .. } => Vec::new(),
        _ if ifs.steps.is_none() => vec![ifs.bounds().center()],
        Method::Absolute(Seed::Outline(outline)) => outline.points.clone(),
        Method::Absolute(Seed::Disc { center, .. }) => vec![*center],
        Method::Solid { initiator, extent } => match &*initiator.shape {
            Shape::Primitive(shape) if let Some(polygon) = shape.downcast_ref::<Polygon>() => {
                polygon.corners().map(|corner| initiator.transform.point(corner)).collect()
            }
            _ => vec![extent.center()],
        },
    }
}

fn has_at_most(ifs: &Ifs, size: Size, most: u64) -> bool {
    let Some(steps) = ifs.steps else {
        let mut count = 0;
        return leaves(ifs, size, |_| {
            count += 1;
            count <= most
        });
    };
    let copies = (ifs.system.maps().len() as u64).saturating_pow(steps);
    copies.saturating_mul(ifs.roots(&Affine::IDENTITY).len() as u64) <= most
}

/// Visits the undivided parts in order, for as long as `visit` says to. Without steps they are
/// finer than a pixel, if the figure fills a picture of this size.
fn leaves(ifs: &Ifs, size: Size, mut visit: impl FnMut(&FigurePart) -> bool) -> bool {
    let pixel = ifs.bounds().size().max() / f64::from(size.width.max(size.height));
    let own = ifs.root_bounds();
    let is_leaf = |part: &FigurePart| match ifs.steps {
        Some(steps) => part.depth == steps,
        None => part.depth == MAX_DEPTH || part.map.bounds(&own).size().max() <= pixel,
    };
    ifs.roots(&Affine::IDENTITY).into_iter().all(|root| {
        root.descend(ifs.system.maps(), ifs.reversals(), |part| match is_leaf(part) {
            false => VisitAction::Subdivide,
            true if visit(part) => VisitAction::Continue,
            true => VisitAction::Stop,
        })
    })
}
