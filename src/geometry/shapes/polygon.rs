//! The polygon.

use std::ops::Range;
use std::sync::Arc;

use super::arguments::{Recovery, ShapeArguments, ShapeError, ShapeResult};
use super::fill::{CLOSING_DISTANCE, EvenOddFill};
use super::kernel::Kernel;
use super::measure::product_distance;
use super::plane::Plane;
use crate::math::{Bounds, Intersection, Ray, Vec2, Vec3};
use crate::scene::primitive::{Enclosure, FlatFigure, Primitive};
use crate::simd::{Mask, Real, Xyz};

/// A corner may lie off the plane by this fraction of the polygon's size.
const COPLANAR_TOLERANCE: f64 = 1e-6;

/// Closed loops in one plane, filled by the even-odd rule.
#[derive(Clone, Debug)]
pub struct Polygon {
    loops: Vec<Vec<Vec3>>,
    plane: Plane,
    /// Two perpendicular unit vectors in the plane.
    axes: [Vec3; 2],
    /// The loops in the coordinates of `axes`.
    fill: EvenOddFill,
    bounds: Bounds,
}

impl Polygon {
    pub fn new(loops: Vec<Vec<Vec3>>) -> Self {
        let corners = || loops.iter().flatten().copied();
        let origin = corners().next().unwrap_or_default();
        // The longest vectors give the best plane. If all corners are in line, the normal is
        // zero, and no ray meets the plane.
        let tangent = longest_direction(corners().map(|corner| corner - origin));
        let normal = longest_direction(corners().map(|corner| tangent.cross(&(corner - origin))));
        let axes = [tangent, normal.cross(&tangent)];

        let mut edges = Vec::new();
        for corners in &loops {
            for (&start, &end) in corners.iter().zip(corners.iter().cycle().skip(1)) {
                edges.push([project(&axes, start), project(&axes, end)]);
            }
        }
        Self {
            plane: Plane::through(origin, normal),
            axes,
            fill: EvenOddFill { edges },
            bounds: Bounds::around(corners()),
            loops,
        }
    }

    pub fn create(arguments: &dyn ShapeArguments) -> ShapeResult {
        let points = arguments.points();
        if !are_coplanar(&points) {
            let message = "this polygon's points do not lie in one plane, so it cannot be drawn";
            return Err(ShapeError::new(message).with_recovery(Recovery::Omit));
        }
        Ok(Arc::new(Self::new(split_into_loops(&points))))
    }

    /// The corners of all loops.
    pub fn corners(&self) -> impl Iterator<Item = Vec3> {
        self.loops.iter().flatten().copied()
    }
}

impl Primitive for Polygon {
    fn keyword(&self) -> &'static str {
        "polygon"
    }

    fn bounds(&self) -> Bounds {
        self.bounds
    }

    fn intersect(&self, ray: &Ray, span: Range<f64>) -> Option<Intersection> {
        self.hit_at_baseline(ray, span)
    }

    fn contains(&self, _point: Vec3) -> bool {
        false
    }

    fn signed_distance(&self, point: Vec3, max_distance: f64) -> f64 {
        if self.bounds.distance(point) >= max_distance || self.plane.normal == Vec3::zeros() {
            return max_distance;
        }
        let in_plane = self.fill.signed_distance(project(&self.axes, point));
        product_distance(in_plane, self.plane.height(point).abs())
    }

    fn enclosure(&self) -> Enclosure {
        Enclosure::NoInside
    }

    fn flat_figure(&self) -> Option<FlatFigure> {
        let [corners] = self.loops.as_slice() else { return None };
        Some(FlatFigure::Polygon(corners.clone()))
    }
}

/// The coordinates of `point` along `axes`.
fn project(axes: &[Vec3; 2], point: Vec3) -> Vec2 {
    Vec2::new(axes[0].dot(&point), axes[1].dot(&point))
}

/// The longest of `vectors`, scaled to unit length unless it is zero.
fn longest_direction(vectors: impl Iterator<Item = Vec3>) -> Vec3 {
    let longest = vectors.max_by(|a, b| a.norm_squared().total_cmp(&b.norm_squared()));
    longest.and_then(|vector| vector.try_normalize(0.0)).unwrap_or_default()
}

fn are_coplanar(points: &[Vec3]) -> bool {
    let offsets = || points.iter().map(|point| point - points[0]);
    let longer = |a: Vec3, b: Vec3| if b.norm_squared() > a.norm_squared() { b } else { a };
    let tangent = offsets().fold(Vec3::zeros(), longer);
    let normal = offsets().map(|offset| tangent.cross(&offset)).fold(Vec3::zeros(), longer);
    let tolerance = COPLANAR_TOLERANCE * tangent.norm() * normal.norm();
    offsets().all(|offset| offset.dot(&normal).abs() <= tolerance)
}

/// A loop ends where its first point is repeated, or with the list.
fn split_into_loops(mut points: &[Vec3]) -> Vec<Vec<Vec3>> {
    let mut loops = Vec::new();
    while let [first, others @ ..] = points {
        let is_apart = |point: &&Vec3| (*point - first).norm() > CLOSING_DISTANCE;
        let length = 1 + others.iter().take_while(is_apart).count();
        loops.push(points[..length].to_vec());
        points = points.get(length + 1..).unwrap_or_default();
    }
    loops
}

impl Kernel for Polygon {
    #[inline(always)]
    fn hit<V: Real>(&self, origin: Xyz<V>, direction: Xyz<V>, near: V, far: V) -> (V, Xyz<V>) {
        let (t, normal) = self.plane.hit(origin, direction, near, far);
        if !t.lt(far).any() {
            return (t, normal);
        }
        let point = origin.plus(direction, t);
        let x = point.dot(Xyz::splat(t.simd(), self.axes[0]));
        let y = point.dot(Xyz::splat(t.simd(), self.axes[1]));
        (V::select(self.fill.contains_lanes(x, y), t, far), normal)
    }
}
