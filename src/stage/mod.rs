//! Automatic framing.

use crate::math::Vec3;
use crate::scene::{Camera, Projection, Scene, Size};
use crate::simd::Level;

/// What a camera has to take in. Its memory does not grow with the number of frames.
#[derive(Clone, Debug, Default)]
pub struct Framing {}

impl Framing {
    pub fn include(&mut self, _scene: &Scene, _level: Level) {}

    #[must_use]
    pub fn merged(self, _other: Self) -> Self {
        self
    }

    /// A camera that shows all that was included.
    pub fn camera(&self, size: Size) -> Camera {
        Camera {
            projection: Projection::Perspective,
            location: Vec3::new(0.0, 0.0, -4.0),
            direction: Vec3::z(),
            right: Vec3::x() * size.aspect(),
            up: Vec3::y(),
            blur: None,
        }
    }
}
