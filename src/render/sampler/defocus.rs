//! How far out of focus a hit is.

use crate::math::Vec2;
use crate::render::camera::LENS_RADIUS;
use crate::scene::View;
use crate::simd::{F32x16, F64x16, Real, Simd};

/// A circle of confusion of this radius, in pixels, begins to hide a filter over 3 x 3 pixels.
const SHARP_RADIUS: f64 = 1.0;
/// From this radius on, that filter widens the blur by a tenth at most.
const BLURRED_RADIUS: f64 = 3.0;
/// Stands for the depth of a ray that hits nothing, in focal distances.
const FAR_AWAY: f64 = 1e6;

/// The disc over which a thin lens spreads a point, for the rays near one pixel.
#[derive(Clone, Copy, Default)]
pub struct CircleOfConfusion {
    /// One over the distance along those rays to the focal plane.
    inverse_focal_depth: f64,
    /// The width of a pixel at the lens, in radii of the lens.
    width: f64,
    /// What that width gains from the lens to the focal plane.
    spread: f64,
}

impl CircleOfConfusion {
    pub fn new(view: &View, [x, y]: [u32; 2]) -> Self {
        let Some(blur) = view.camera.blur else { return Self::default() };
        let direction = view.line(Vec2::new(x.into(), y.into())).direction;
        let lens_radius = blur.aperture * LENS_RADIUS;
        Self {
            inverse_focal_depth: view.camera.direction.norm() / (direction.norm() * blur.distance),
            width: view.pixel_width(0.0) / lens_radius,
            spread: view.pixel_spread() * blur.distance / lens_radius,
        }
    }

    /// From 0 for a sharp hit at `depth` along its ray, to 1 for a blurred one.
    #[inline(always)]
    pub fn defocus<S: Simd>(&self, depth: F64x16<S>) -> F32x16<S> {
        let depth = (depth * self.inverse_focal_depth).narrow().min(FAR_AWAY);
        let radius = (depth - 1.0).abs() / depth.mul_add(self.spread, self.width);
        ((radius - SHARP_RADIUS) * (BLURRED_RADIUS - SHARP_RADIUS).recip()).clamp(0.0, 1.0)
    }
}
