//! Chooses how a figure is drawn: as marks, or as a density of points.

use super::coloring::FigureColoring;
use super::coverage::CoverageBuffer;
use super::overlay::Overlay;
use super::point_cloud;
use super::projection::FigureProjection;
use super::raster::rasterize;
use super::tessellator::Tessellator;
use crate::bake::context::BakeContext;
use crate::bake::error::FigureError;
use crate::bake::state::InstanceState;
use crate::fractal::density::MAX_CELLS;
use crate::scene::ifs::Ifs;

/// An overlay can be neither part of CSG nor out of focus. For those, the camera sees the proxy.
pub fn can_overlay(state: &InstanceState, context: BakeContext) -> bool {
    !state.in_csg && context.view.camera.blur.is_none()
}

/// What the camera sees of a figure that is no solid. `None` if it is out of view.
pub fn draw_overlay(
    ifs: &Ifs,
    state: &InstanceState,
    context: BakeContext,
) -> Result<Option<Overlay>, FigureError> {
    let Some(projection) = FigureProjection::new(ifs, context.view, &state.to_world) else {
        return Ok(None);
    };
    let pixels = projection.region.pixel_count();
    if pixels > MAX_CELLS {
        return Err(FigureError::TooManyPixels(pixels));
    }
    let coloring = FigureColoring::new(ifs, state, context);
    let buffer = draw_coverage(ifs, &projection, &coloring, context)?;
    Ok(Some(Overlay::new(ifs, buffer, projection, coloring)))
}

fn draw_coverage(
    ifs: &Ifs,
    projection: &FigureProjection,
    coloring: &FigureColoring,
    context: BakeContext,
) -> Result<CoverageBuffer, FigureError> {
    if !point_cloud::is_dense(ifs) {
        let exact = rasterize(&Tessellator::new(ifs, projection, context), coloring, context);
        if let Some(buffer) = exact {
            return Ok(buffer);
        }
        if ifs.steps.is_some() {
            return Err(FigureError::HeavyOverlap);
        }
        // An attractor is the same set under every algorithm, so a cheaper one may draw it.
        if let Some(stipples) = Tessellator::stippled(ifs, projection, context)
            && let Some(buffer) = rasterize(&stipples, coloring, context)
        {
            return Ok(buffer);
        }
    }
    Ok(point_cloud::density(ifs, projection, coloring, context))
}
