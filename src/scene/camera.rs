//! Cameras, and the map between pixels and rays.

use crate::math::{Mat3, Ray, Vec2, Vec3};

/// A camera after `look_at`, `angle` and transforms have been applied to its four vectors.
#[derive(Clone, Debug, PartialEq)]
pub struct Camera {
    pub projection: Projection,
    pub location: Vec3,
    /// From `location` to the middle of the picture.
    pub direction: Vec3,
    /// From the left edge of the picture to the right one.
    pub right: Vec3,
    /// From the bottom edge of the picture to the top one.
    pub up: Vec3,
    pub blur: Option<FocalBlur>,
}

/// How a camera's rays spread.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Projection {
    Perspective,
    Orthographic,
}

/// Depth of field, by the thin-lens model.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FocalBlur {
    /// POV-Ray's `aperture`.
    pub aperture: f64,
    /// From `location` to the sharp plane, along `direction`.
    pub distance: f64,
    /// The fewest samples that a pixel takes.
    pub min_samples: u32,
    /// The most samples that a pixel takes.
    pub samples: u32,
    /// A pixel is finished once it is this probable that its variance is below `variance`.
    pub confidence: f64,
    pub variance: f64,
}

/// A picture's width and height in pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Size {
    pub width: u32,
    pub height: u32,
}

impl Size {
    pub fn aspect(self) -> f64 {
        f64::from(self.width) / f64::from(self.height)
    }

    pub fn whole(self) -> Region {
        Region { x: 0, y: 0, width: self.width, height: self.height }
    }
}

/// A rectangle of pixels, from the top left.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Region {
    pub x: u32,
    pub y: u32,
    pub width: u32,
    pub height: u32,
}

impl Region {
    pub fn pixel_count(self) -> usize {
        self.width as usize * self.height as usize
    }

    /// The part that lies in `other` too, which may have no pixels.
    #[must_use]
    pub fn intersection(self, other: Self) -> Self {
        let x = self.x.max(other.x);
        let y = self.y.max(other.y);
        let right = (self.x + self.width).min(other.x + other.width);
        let bottom = (self.y + self.height).min(other.y + other.height);
        Self { x, y, width: right.saturating_sub(x), height: bottom.saturating_sub(y) }
    }

    pub fn contains(self, x: u32, y: u32) -> bool {
        x.wrapping_sub(self.x) < self.width && y.wrapping_sub(self.y) < self.height
    }
}

/// A camera with a picture size. Pixel (0, 0) covers the square from (0, 0) to (1, 1) at the top left.
#[derive(Clone, Debug, PartialEq)]
pub struct View {
    pub camera: Camera,
    pub size: Size,
}

impl View {
    /// The ray through a position in the picture, with a direction of unit length.
    pub fn ray(&self, pixel: Vec2) -> Ray {
        let line = self.line(pixel);
        Ray { direction: line.direction.normalize(), ..line }
    }

    /// The same ray, with an origin and a direction that are linear in `pixel`.
    pub fn line(&self, pixel: Vec2) -> Ray {
        let Camera { location, direction, right, up, .. } = self.camera;
        let across = right * (pixel.x / f64::from(self.size.width) - 0.5)
            + up * (0.5 - pixel.y / f64::from(self.size.height));
        match self.camera.projection {
            Projection::Perspective => Ray { origin: location, direction: direction + across },
            Projection::Orthographic => Ray { origin: location + across, direction },
        }
    }

    /// The matrix that takes an offset from the camera's location to multiples of `right`, `up`
    /// and `direction`. `None` if those lie in one plane.
    pub fn to_camera(&self) -> Option<Mat3> {
        let Camera { direction, right, up, .. } = self.camera;
        Mat3::from_columns(&[right, up, direction]).try_inverse()
    }

    /// How much wider a pixel gets for each unit of distance from the camera.
    pub fn pixel_spread(&self) -> f64 {
        self.pixel_width(1.0) - self.pixel_width(0.0)
    }

    /// The width of a pixel at `distance` from the camera, in scene units.
    pub fn pixel_width(&self, distance: f64) -> f64 {
        let Camera { direction, right, up, .. } = self.camera;
        let on_film = (right.norm() / f64::from(self.size.width))
            .min(up.norm() / f64::from(self.size.height));
        match self.camera.projection {
            Projection::Perspective => on_film * distance / direction.norm(),
            Projection::Orthographic => on_film,
        }
    }
}
