//! Automatic framing.
//!
//! The camera always looks the same way. So all that has to be kept of any number of frames is
//! how far their objects reach towards the sides of its view.

use crate::geometry::World;
use crate::math::{Bounds, Mat3, Vec3};
use crate::scene::{Camera, Projection, Scene, Size};
use crate::simd::Level;

/// From the camera to the objects: from the front, a little to the right and above.
const FORWARD: Vec3 = Vec3::new(-0.42, -0.38, 0.82);
/// The tangent of half the angle of view, across the picture's shorter side.
const SLOPE: f64 = 0.26;
/// The share of the picture's width or height that the objects take.
const FILL: f64 = 0.88;
const FLAT_FILL: f64 = 0.94;
/// Reaches are kept for views with these slopes. Reach is convex in the slope, so a straight line
/// between two of them is on the safe side.
const SLOPES: [f64; 3] = [SLOPE * FILL, 2.0 * SLOPE * FILL, 8.0 * SLOPE * FILL];

/// What a camera has to take in. Its memory does not grow with the number of frames.
#[derive(Clone, Debug, Default)]
pub struct Framing(Option<Reach>);

#[derive(Clone, Debug)]
struct Reach {
    /// For each of `SLOPES`: past the view's right, top, left and bottom side.
    sides: [[f64; 4]; 3],
    bounds: Bounds,
    /// While everything is flat and faces one way: the axes of a view from that way, and a box
    /// along those.
    flat: Option<(Mat3, Bounds)>,
}

/// The right, up and forward of a camera that looks along `forward`, as columns.
fn axes(forward: Vec3) -> Mat3 {
    let forward = forward.normalize();
    let right = Vec3::y().cross(&forward).try_normalize(1e-9).unwrap_or(Vec3::x());
    Mat3::from_columns(&[right, forward.cross(&right), forward])
}

fn both_ways(axes: &Mat3) -> impl Iterator<Item = Vec3> {
    [1.0, -1.0].into_iter().flat_map(move |sign| axes.column_iter().map(move |axis| axis * sign))
}

fn box_of(reaches: &[f64]) -> Bounds {
    Bounds { min: -Vec3::from_row_slice(&reaches[3..6]), max: Vec3::from_row_slice(&reaches[..3]) }
}

impl Framing {
    pub fn include(&mut self, scene: &Scene, level: Level) {
        let world = World::untextured(&scene.objects, level);
        let view = axes(FORWARD);
        let sides = [Vec3::x(), Vec3::y(), -Vec3::x(), -Vec3::y()];
        let slanted =
            SLOPES.iter().flat_map(|slope| sides.map(|side| view * (side - Vec3::z() * *slope)));
        let directions: Vec<Vec3> = both_ways(&Mat3::identity()).chain(slanted).collect();
        let far = world.reach(&directions);
        let bounds = box_of(&far);
        if !bounds.is_finite() {
            return;
        }
        let flat = world.facing().map(|normal| {
            // A flat figure is seen from the front, or else from above or from the right.
            let leaning = normal.dot(&Vec3::new(-1e-6, -1e-3, 1.0));
            let axes = axes(normal * leaning.signum());
            (axes, box_of(&world.reach(&both_ways(&axes).collect::<Vec<_>>())))
        });
        let sides =
            std::array::from_fn(|slope| std::array::from_fn(|side| far[6 + 4 * slope + side]));
        *self = std::mem::take(self).merged(Self(Some(Reach { sides, bounds, flat })));
    }

    #[must_use]
    pub fn merged(self, other: Self) -> Self {
        let (mut all, more) = match (self.0, other.0) {
            (Some(all), Some(more)) => (all, more),
            (all, more) => return Self(all.or(more)),
        };
        for (far, other) in all.sides.as_flattened_mut().iter_mut().zip(more.sides.as_flattened()) {
            *far = far.max(*other);
        }
        let alike = all.flat.zip(more.flat).filter(|(a, b)| (a.0 - b.0).amax() < 1e-9);
        let flat = alike.map(|(a, b)| (a.0, a.1.union(&b.1)));
        Self(Some(Reach { bounds: all.bounds.union(&more.bounds), flat, ..all }))
    }

    /// A box around the finite objects.
    pub fn bounds(&self) -> Bounds {
        self.0.as_ref().map_or(Bounds::EMPTY, |reach| reach.bounds)
    }

    pub fn is_flat(&self) -> bool {
        self.0.as_ref().is_some_and(|reach| reach.flat.is_some())
    }

    /// A camera that shows all that was included.
    pub fn camera(&self, size: Size) -> Camera {
        let shape = [size.aspect().max(1.0), size.aspect().recip().max(1.0)];
        match &self.0 {
            Some(Reach { flat: Some((axes, bounds)), .. }) => face_on(axes, bounds, shape),
            Some(reach) => in_perspective(&reach.sides, shape),
            None => in_perspective(&SLOPES.map(|slope| [slope.hypot(1.0); 4]), shape),
        }
    }
}

/// `shape` is the picture's width and height over its shorter side.
fn face_on(axes: &Mat3, bounds: &Bounds, shape: [f64; 2]) -> Camera {
    let needed = (bounds.size().x / shape[0]).max(bounds.size().y / shape[1]) / FLAT_FILL;
    let side = if needed > 0.0 { needed } else { 1.0 };
    Camera {
        projection: Projection::Orthographic,
        location: axes * bounds.center().xy().push(bounds.min.z - side),
        direction: axes.column(2).into(),
        right: axes.column(0) * side * shape[0],
        up: axes.column(1) * side * shape[1],
        blur: None,
    }
}

fn in_perspective(sides: &[[f64; 4]; 3], shape: [f64; 2]) -> Camera {
    // Along each axis, the two sides of the view that touch the objects meet in a line.
    let [(x, back_x), (y, back_y)] = [0, 1].map(|axis| {
        let slope = (SLOPES[0] * shape[axis]).min(SLOPES[2]);
        let below = usize::from(slope > SLOPES[1]);
        let share = (slope - SLOPES[below]) / (SLOPES[below + 1] - SLOPES[below]);
        let far = |side: usize| sides[below][side] * (1.0 - share) + sides[below + 1][side] * share;
        ((far(axis) - far(axis + 2)) / 2.0, (far(axis) + far(axis + 2)) / (2.0 * slope))
    });
    let axes = axes(FORWARD);
    Camera {
        projection: Projection::Perspective,
        location: axes * Vec3::new(x, y, -back_x.max(back_y)),
        direction: axes.column(2).into(),
        right: axes.column(0) * 2.0 * SLOPE * shape[0],
        up: axes.column(1) * 2.0 * SLOPE * shape[1],
        blur: None,
    }
}
