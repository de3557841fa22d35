//! A camera that the viewer moves.

use std::f64::consts::PI;

use nalgebra::{Rotation3, Unit};
use serde::{Deserialize, Serialize};

use crate::math::{Bounds, Mat3, Vec3};
use crate::scene::{Camera, FocalBlur, Projection};

/// A view narrower than this share of its distance from the origin has too few digits left.
const MIN_RELATIVE_HEIGHT: f64 = 1e-11;
/// The least and the most that the picture's height may cover, in scene units.
const HEIGHTS: std::ops::Range<f64> = 1e-15..1e15;
/// Products of unit vectors this close count as equal, which allows for rounding.
const UNIT_TOLERANCE: f64 = 1e-6;
/// Unit axes that span less volume than this are too nearly coplanar for a camera.
const MIN_VOLUME: f64 = 1e-9;
/// The least cosine between the turntable's axis and `up` at which `look_at` can use that axis.
/// Below it the camera looks nearly along the axis, or is upside down.
const MIN_SKY_COSINE: f64 = 0.05;

/// A gesture. Lengths and places are shares of the picture's width and height, from its top left.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Move {
    Orbit([f64; 2]),
    Pan([f64; 2]),
    Zoom { at: [f64; 2], factor: f64 },
}

/// A [`Camera`]'s vectors, with the point and the axis that it turns about.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
pub struct Pose {
    orthographic: bool,
    #[serde(with = "components")]
    location: Vec3,
    #[serde(with = "components")]
    direction: Vec3,
    #[serde(with = "components")]
    right: Vec3,
    #[serde(with = "components")]
    up: Vec3,
    /// The axis of the turntable.
    #[serde(with = "components")]
    sky: Vec3,
    /// From `location` to the pivot, along `direction`.
    distance: f64,
    /// How much nearer the camera has come. The lens shrinks with it, so blur looks the same.
    magnification: f64,
}

impl Pose {
    /// Turns about the point of the camera's axis that is nearest to the middle of `subject`.
    pub fn new(camera: &Camera, subject: &Bounds) -> Self {
        let &Camera { location, direction, right, up, projection, .. } = camera;
        let ahead = (subject.center() - location).dot(&direction.normalize());
        let distance = if !subject.is_finite() {
            direction.norm().max(location.norm())
        } else if ahead > 0.0 {
            ahead
        } else {
            direction.norm().max(subject.size().norm() / 4.0)
        };
        let is_level = |axis: &Vec3| axis.dot(&right.normalize()).abs() < UNIT_TOLERANCE;
        let is_upright = |axis: &Vec3| axis.dot(&up.normalize()) > UNIT_TOLERANCE;
        let axes = [Vec3::y(), Vec3::z()].into_iter();
        let sky = axes.filter(is_level).find(is_upright).unwrap_or(up.normalize());
        let orthographic = projection == Projection::Orthographic;
        Self { orthographic, location, direction, right, up, sky, distance, magnification: 1.0 }
    }

    /// Widens or narrows the view, as when the window changes its shape.
    #[must_use]
    pub fn with_aspect(self, aspect: f64) -> Self {
        Self { right: self.right.normalize() * self.up.norm() * aspect, ..self }
    }

    /// The camera of this pose, with the scene's `blur` scaled to its magnification.
    pub fn camera(&self, blur: Option<FocalBlur>) -> Camera {
        let &Self { location, direction, right, up, magnification, .. } = self;
        let projection =
            if self.orthographic { Projection::Orthographic } else { Projection::Perspective };
        let blur = blur.map(|blur| FocalBlur {
            aperture: blur.aperture / magnification,
            distance: blur.distance / magnification,
            ..blur
        });
        Camera { projection, location, direction, right, up, blur }
    }

    /// The point that the camera orbits.
    pub fn pivot(&self) -> Vec3 {
        self.location + self.direction.normalize() * self.distance
    }

    /// The `sky` with which `look_at` gives this pose.
    pub fn sky(&self) -> Vec3 {
        let up = self.up.normalize();
        if self.sky.dot(&up) > MIN_SKY_COSINE { self.sky } else { up }
    }

    /// What the picture's height covers at the pivot.
    pub fn height(&self) -> f64 {
        self.up.norm() * self.pivot_scale()
    }

    /// Whether it makes a camera, with enough digits left to draw by.
    pub fn is_sound(&self) -> bool {
        let axes = [self.right, self.up, self.direction].map(|axis| axis.normalize());
        Mat3::from_columns(&axes).determinant().abs() > MIN_VOLUME
            && (self.sky.norm() - 1.0).abs() < UNIT_TOLERANCE
            && self.distance > 0.0
            && self.magnification > 0.0
            && HEIGHTS.contains(&self.height())
            && self.height() > MIN_RELATIVE_HEIGHT * self.pivot().norm()
    }

    /// A move past what numbers can hold is left out. `surface` gives the point that a camera
    /// sees at a place in its picture.
    #[must_use]
    pub fn moved(self, by: Move, surface: impl FnOnce(Camera, [f64; 2]) -> Option<Vec3>) -> Self {
        let moved = match by {
            Move::Orbit(drag) => self.orbited(drag),
            Move::Pan([x, y]) => {
                Self { location: self.location - self.across(x, y), ..self.clone() }
            }
            Move::Zoom { at, factor } => {
                let seen = if self.orthographic { None } else { surface(self.camera(None), at) };
                let level = self.pivot() + self.across(at[0] - 0.5, at[1] - 0.5);
                self.zoomed(seen.unwrap_or(level), factor)
            }
        };
        if moved.is_sound() { moved } else { self }
    }

    /// A drag over the picture's height is half a turn, and the near side follows the pointer.
    fn orbited(&self, [x, y]: [f64; 2]) -> Self {
        let about =
            |axis: Vec3, angle| Rotation3::from_axis_angle(&Unit::new_normalize(axis), angle);
        // This sign is right for a mirrored camera too, and for one that is upside down.
        let sign = self.sky.dot(&self.direction.cross(&self.right)).signum();
        let turn = about(self.sky * sign, PI * x * self.right.norm() / self.up.norm())
            * about(self.up.cross(&self.direction), PI * y);
        let [direction, right, up] = [self.direction, self.right, self.up].map(|axis| turn * axis);
        let location = self.pivot() - direction.normalize() * self.distance;
        Self { location, direction, right, up, ..self.clone() }
    }

    /// Shrinks the camera and its pivot towards `anchor`. That point keeps its place in the
    /// picture, the camera never reaches it, and the pivot closes in on it.
    fn zoomed(&self, anchor: Vec3, factor: f64) -> Self {
        if self.orthographic {
            let location = self.location + (anchor - self.pivot()) * (1.0 - 1.0 / factor);
            return Self { location, right: self.right / factor, up: self.up / factor, ..*self };
        }
        Self {
            location: anchor + (self.location - anchor) / factor,
            distance: self.distance / factor,
            magnification: self.magnification * factor,
            ..*self
        }
    }

    /// An offset in the picture, as one in space at the pivot's depth.
    fn across(&self, x: f64, y: f64) -> Vec3 {
        (self.right * x - self.up * y) * self.pivot_scale()
    }

    /// What scales `right` and `up` to the picture's sides at the pivot's depth.
    fn pivot_scale(&self) -> f64 {
        if self.orthographic { 1.0 } else { self.distance / self.direction.norm() }
    }
}

/// A vector as a JSON array.
mod components {
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    use crate::math::Vec3;

    pub fn serialize<S: Serializer>(vector: &Vec3, out: S) -> Result<S::Ok, S::Error> {
        vector.as_slice().serialize(out)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(input: D) -> Result<Vec3, D::Error> {
        <[f64; 3]>::deserialize(input).map(Vec3::from)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Both projections, plain and mirrored.
    fn poses() -> impl Iterator<Item = Pose> {
        let kinds = [Projection::Perspective, Projection::Orthographic];
        kinds.into_iter().flat_map(|projection| {
            [1.5, -1.5].map(|width| {
                let location = Vec3::new(0.0, 0.0, -4.0);
                let direction = Vec3::z() * 2.0;
                let right = Vec3::x() * width;
                let up = Vec3::y();
                let camera = Camera { projection, location, direction, right, up, blur: None };
                Pose::new(&camera, &Bounds::cube(1.0)).moved(Move::Orbit([0.1, 0.2]), |_, _| None)
            })
        })
    }

    /// Where a point appears in the picture.
    fn place(pose: &Pose, point: Vec3) -> nalgebra::Vector2<f64> {
        let axes = Mat3::from_columns(&[pose.right, pose.up, pose.direction]);
        let local = axes.try_inverse().unwrap() * (point - pose.location);
        let depth = if pose.orthographic { 1.0 } else { local.z };
        [0.5 + local.x / depth, 0.5 - local.y / depth].into()
    }

    #[test]
    fn the_point_under_the_pointer_stays_there_however_deep_the_zoom() {
        let point = Vec3::new(0.3, 0.2, -0.5);
        for start in poses() {
            let at = place(&start, point);
            let zoom = Move::Zoom { at: at.into(), factor: 2.0 };
            let end = (0..20).fold(start.clone(), |pose, _| pose.moved(zoom, |_, _| Some(point)));
            assert!((place(&end, point) - at).norm() < 1e-6);
            assert!((start.height() / end.height() - 2f64.powi(20)).abs() < 1e-3);
        }
    }

    #[test]
    fn the_near_side_follows_a_drag_and_the_pivot_stays() {
        for start in poses() {
            let near = start.pivot() - start.direction * 0.2;
            for drag in [[0.02, 0.0], [0.0, 0.02]] {
                let end = start.clone().moved(Move::Orbit(drag), |_, _| None);
                let shift = (place(&end, near) - place(&start, near)).normalize();
                assert!(shift.x * drag[0] + shift.y * drag[1] > 0.019, "{shift} for {drag:?}");
                assert!(end.pivot().norm() < 1e-12 && end.right.y.abs() < 1e-12);
            }
        }
    }

    #[test]
    fn a_pan_carries_the_pivot_with_the_pointer() {
        for start in poses() {
            let end = start.clone().moved(Move::Pan([0.25, -0.1]), |_, _| None);
            assert!(
                (place(&end, start.pivot()) - nalgebra::Vector2::new(0.75, 0.4)).norm() < 1e-12
            );
        }
    }

    #[test]
    fn a_move_past_what_numbers_hold_is_left_out() {
        for start in poses() {
            for factor in [0.0, 1e300, 1e-300] {
                let zoom = Move::Zoom { at: [0.2, 0.2], factor };
                assert_eq!(start.clone().moved(zoom, |_, _| None), start);
            }
        }
    }
}
