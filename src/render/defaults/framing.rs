//! Automatic framing.
//!
//! The camera always looks in the same direction. So all that has to be kept of any number of
//! frames is their objects' support, their greatest product with a vector, for the normals of the
//! sides of its frustum.

use std::sync::atomic::AtomicBool;

use crate::geometry::World;
use crate::interrupt::{self, Interrupt};
use crate::math::{Bounds, Mat3, Vec3};
use crate::scene::{Camera, Projection, SceneDescription, Size};
use crate::simd::Level;

/// From the camera to the objects: from the front, a little to the right and above.
const FORWARD: Vec3 = Vec3::new(-0.42, -0.38, 0.82);
/// The tangent of half the angle of view, across the picture's shorter side.
const SLOPE: f64 = 0.26;
/// The share of the picture's width or height that the objects take.
const FILL: f64 = 0.88;
/// The same for flat figures, which are seen face-on and need less margin.
const FLAT_FILL: f64 = 0.94;
/// Supports are kept for frustums with these slopes. Support is convex in the slope, so a straight
/// line between two of them is on the safe side.
const SLOPES: [f64; 3] = [SLOPE * FILL, 2.0 * SLOPE * FILL, 8.0 * SLOPE * FILL];
/// A flat figure is seen from the front, or if that is edge-on from above, or else from the right:
/// the camera looks along the one of its two normals that has a positive product with this.
const FLAT_FORWARD_PREFERENCE: Vec3 = Vec3::new(-1e-6, -1e-3, 1.0);
/// Unit vectors that differ by less than this are the same but for rounding.
const AXIS_TOLERANCE: f64 = 1e-9;

/// For each of `SLOPES`: the support beyond the frustum's right, top, left and bottom side.
type FrustumSupports = [[f64; 4]; 3];

/// What a camera has to take in. Its memory does not grow with the number of frames.
#[derive(Clone, Debug, Default)]
pub struct Framing {
    /// `None` until there is a finite object.
    subject: Option<FramedSubject>,
}

/// How far the finite objects extend.
#[derive(Clone, Debug)]
struct FramedSubject {
    supports: FrustumSupports,
    bounds: Bounds,
    /// `Some` while all objects are flat and parallel.
    flat: Option<FlatSubject>,
}

/// Flat objects as they are seen face-on.
#[derive(Clone, Copy, Debug)]
struct FlatSubject {
    /// The `camera_axes` of that view.
    axes: Mat3,
    /// A box along those axes.
    bounds: Bounds,
}

impl Framing {
    /// Widens the framing to take in the finite objects of `scene`.
    pub fn include(
        &mut self,
        scene: &SceneDescription,
        level: Level,
        cancel: &AtomicBool,
    ) -> Result<(), Interrupt> {
        let measure = || FramedSubject::of(&World::untextured(&scene.objects, level));
        let subject = interrupt::catch(cancel, measure)?;
        *self = std::mem::take(self).merged(Self { subject });
        Ok(())
    }

    /// A framing that takes in all that either does.
    #[must_use]
    pub fn merged(self, other: Self) -> Self {
        let subject = match (self.subject, other.subject) {
            (Some(first), Some(second)) => Some(first.union(&second)),
            (first, second) => first.or(second),
        };
        Self { subject }
    }

    /// A box around the finite objects.
    pub fn bounds(&self) -> Bounds {
        self.subject.as_ref().map_or(Bounds::EMPTY, |subject| subject.bounds)
    }

    /// Whether all objects are flat and parallel, and so are seen face-on.
    pub fn is_flat(&self) -> bool {
        self.subject.as_ref().is_some_and(|subject| subject.flat.is_some())
    }

    /// A camera that shows all that was included, or else the unit ball.
    pub fn camera(&self, size: Size) -> Camera {
        let proportions = [size.aspect().max(1.0), size.aspect().recip().max(1.0)];
        match &self.subject {
            Some(FramedSubject { flat: Some(flat), .. }) => orthographic_camera(flat, proportions),
            Some(subject) => perspective_camera(&subject.supports, proportions),
            None => perspective_camera(&SLOPES.map(|slope| [slope.hypot(1.0); 4]), proportions),
        }
    }
}

impl FramedSubject {
    /// `None` if there is no finite object.
    fn of(world: &World) -> Option<Self> {
        let axes = camera_axes(FORWARD);
        let mut directions = box_normals(&Mat3::identity());
        for slope in SLOPES {
            for side in [Vec3::x(), Vec3::y(), -Vec3::x(), -Vec3::y()] {
                directions.push(axes * (side - Vec3::z() * slope));
            }
        }
        let all_supports = world.support(&directions);
        let (of_box, of_frustums) = all_supports.split_at(6);
        let bounds = box_from_supports(of_box);
        if !bounds.is_finite() || !of_frustums.iter().all(|support| support.is_finite()) {
            return None;
        }
        let mut supports = FrustumSupports::default();
        supports.as_flattened_mut().copy_from_slice(of_frustums);
        Some(Self { supports, bounds, flat: FlatSubject::of(world) })
    }

    fn union(mut self, other: &Self) -> Self {
        let supports = self.supports.as_flattened_mut();
        for (support, other) in supports.iter_mut().zip(other.supports.as_flattened()) {
            *support = support.max(*other);
        }
        self.bounds = self.bounds.union(&other.bounds);
        self.flat = match (self.flat, other.flat) {
            (Some(own), Some(other)) if (own.axes - other.axes).amax() < AXIS_TOLERANCE => {
                Some(FlatSubject { bounds: own.bounds.union(&other.bounds), ..own })
            }
            _ => None,
        };
        self
    }
}

impl FlatSubject {
    /// `None` unless all objects are flat and parallel.
    fn of(world: &World) -> Option<Self> {
        let normal = world.common_normal()?;
        let axes = camera_axes(normal * normal.dot(&FLAT_FORWARD_PREFERENCE).signum());
        let bounds = box_from_supports(&world.support(&box_normals(&axes)));
        Some(Self { axes, bounds })
    }
}

/// The right, up and forward of a camera that looks along `forward`, as columns.
fn camera_axes(forward: Vec3) -> Mat3 {
    let forward = forward.normalize();
    let right = Vec3::y().cross(&forward).try_normalize(AXIS_TOLERANCE).unwrap_or(Vec3::x());
    Mat3::from_columns(&[right, forward.cross(&right), forward])
}

/// The three axes, and then their opposites.
fn box_normals(axes: &Mat3) -> Vec<Vec3> {
    let signed = |sign: f64| axes.column_iter().map(move |axis| axis * sign);
    signed(1.0).chain(signed(-1.0)).collect()
}

/// The box with these supports for its `box_normals`.
fn box_from_supports(supports: &[f64]) -> Bounds {
    Bounds { min: -Vec3::from_row_slice(&supports[3..]), max: Vec3::from_row_slice(&supports[..3]) }
}

/// `proportions` are the picture's width and height over its shorter side.
fn orthographic_camera(subject: &FlatSubject, proportions: [f64; 2]) -> Camera {
    let FlatSubject { axes, bounds } = subject;
    let [width, height] = proportions;
    let needed = (bounds.size().x / width).max(bounds.size().y / height) / FLAT_FILL;
    let shorter_side = if needed > 0.0 { needed } else { 1.0 };
    Camera {
        projection: Projection::Orthographic,
        location: axes * bounds.center().xy().push(bounds.min.z - shorter_side),
        direction: axes.column(2).into(),
        right: axes.column(0) * shorter_side * width,
        up: axes.column(1) * shorter_side * height,
        blur: None,
    }
}

/// `proportions` are the picture's width and height over its shorter side.
fn perspective_camera(supports: &FrustumSupports, proportions: [f64; 2]) -> Camera {
    let [width, height] = proportions;
    let (x, setback_for_width) = frustum_apex(supports, 0, width);
    let (y, setback_for_height) = frustum_apex(supports, 1, height);
    let axes = camera_axes(FORWARD);
    Camera {
        projection: Projection::Perspective,
        location: axes * Vec3::new(x, y, -setback_for_width.max(setback_for_height)),
        direction: axes.column(2).into(),
        right: axes.column(0) * 2.0 * SLOPE * width,
        up: axes.column(1) * 2.0 * SLOPE * height,
        blur: None,
    }
}

/// Two opposite sides of the frustum that touch the objects meet in a line. This is its coordinate
/// along the camera's `axis`, and how far it lies behind the origin.
fn frustum_apex(supports: &FrustumSupports, axis: usize, proportion: f64) -> (f64, f64) {
    let slope = (SLOPES[0] * proportion).min(SLOPES[2]);
    let below = usize::from(slope > SLOPES[1]);
    let t = (slope - SLOPES[below]) / (SLOPES[below + 1] - SLOPES[below]);
    let support = |side: usize| supports[below][side] * (1.0 - t) + supports[below + 1][side] * t;
    let positive = support(axis);
    let negative = support(axis + 2);
    ((positive - negative) / 2.0, (positive + negative) / (2.0 * slope))
}
