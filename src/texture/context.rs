//! Where a texture is evaluated.

use crate::math::{Transform, Vec3, Vec4};

/// A point of a surface, with all that a texture may ask about it.
#[derive(Clone, Copy)]
pub struct TextureContext<'a> {
    /// In world space.
    pub point: Vec3,
    /// In world space, of unit length, on the side that the ray comes from.
    pub normal: Vec3,
    /// The ray's direction, of unit length.
    pub view: Vec3,
    /// About how wide a pixel is here, in world space.
    pub width: f64,
    /// From the texture's space to world space.
    pub placement: &'a Transform,
    /// The point's iterates, if it lies on a Julia solid and the texture `needs_orbit`.
    pub orbit: &'a [Vec4],
}

impl TextureContext<'_> {
    /// The point in the texture's space.
    #[inline]
    pub(super) fn local_point(&self) -> Vec3 {
        self.placement.inverse_point(self.point)
    }
}
