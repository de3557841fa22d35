//! Where a texture is evaluated.

use super::soa::{Scalars, Vectors};
use crate::fractal::julia::Julia;
use crate::math::Transform;
use crate::simd::Level;

/// What a texture may ask about a batch's points, besides where they lie in its own space. For a
/// texture whose summary does not say `reads_surface`, it may be left empty.
#[derive(Default)]
pub struct SurfacePoints {
    /// In world space.
    pub positions: Vectors,
    /// In world space, of unit length, on the side that the ray comes from.
    pub normals: Vectors,
    /// The rays' directions, of unit length.
    pub views: Vectors,
    /// About how wide a pixel is, in the texture's space.
    pub widths: Scalars,
}

/// All that the evaluation of a batch depends on, besides the texture and the points.
#[derive(Clone, Copy)]
pub struct TextureContext<'a> {
    pub(super) level: Level,
    pub(super) surface: &'a SurfacePoints,
    /// Those of `surface`, or within a layer its normals with their bumps.
    pub(super) normals: &'a Vectors,
    /// From the texture's space to world space. Only bumps read it, and only its linear part.
    pub(super) placement: &'a Transform,
    /// The Julia solid that the points lie on, with the map from its space to the world.
    pub(super) julia: Option<&'a (&'a Julia, Transform)>,
}

impl<'a> TextureContext<'a> {
    /// For a texture whose space is the world, on no Julia solid.
    pub fn new(level: Level, surface: &'a SurfacePoints) -> Self {
        let placement = &Transform::IDENTITY;
        Self { level, surface, normals: &surface.normals, placement, julia: None }
    }

    /// For a texture that `placement` takes into the world.
    pub fn placed(self, placement: &'a Transform) -> Self {
        Self { placement, ..self }
    }

    /// For points whose orbits are those of a Julia solid.
    pub fn on_julia(self, julia: Option<&'a (&'a Julia, Transform)>) -> Self {
        Self { julia, ..self }
    }

    /// Calls `evaluate` with the batch of just the ascending `rows` of `points`.
    pub(super) fn with_rows<R>(
        &self,
        points: &Vectors,
        rows: &[u32],
        evaluate: impl FnOnce(&Vectors, &TextureContext) -> R,
    ) -> R {
        if rows.len() == points.len() {
            return evaluate(points, self);
        }
        let surface = &SurfacePoints {
            positions: self.surface.positions.select(rows),
            normals: self.normals.select(rows),
            views: self.surface.views.select(rows),
            widths: self.surface.widths.select(rows),
        };
        let context = TextureContext { surface, normals: &surface.normals, ..*self };
        evaluate(&points.select(rows), &context)
    }
}
