//! Discs and polygons.

use std::ops::Range;

use super::basic::Plane;
use super::outline::Outline;
use super::{Form, circle_bounds, product_distance};
use crate::math::{Bounds, Intersection, Ray, Vec2, Vec3};
use crate::scene::primitive::Disc;

fn plane_of(disc: &Disc) -> Plane {
    Plane { normal: disc.normal, distance: disc.normal.dot(&disc.center) }
}

/// How far `point` lies beyond the ring's rims, within its plane; negative over the ring.
fn overhang(disc: &Disc, point: Vec3) -> f64 {
    let radius = (point - disc.center).cross(&disc.normal).norm();
    (radius - disc.radius).max(disc.hole - radius)
}

impl Form for Disc {
    fn bounds(&self) -> Bounds {
        circle_bounds(self.center, self.normal, self.radius)
    }

    fn crossing(&self, ray: &Ray, span: Range<f64>) -> Option<Intersection> {
        plane_of(self).crossing(ray, span).filter(|hit| overhang(self, ray.at(hit.t)) <= 0.0)
    }

    fn contains(&self, point: Vec3) -> bool {
        plane_of(self).height(point) < 0.0
    }

    fn clearance(&self, point: Vec3, _reach: f64) -> f64 {
        product_distance(overhang(self, point), plane_of(self).height(point).abs())
    }

    fn is_closed(&self) -> bool {
        false
    }
}

#[derive(Debug)]
pub struct Polygon {
    plane: Plane,
    /// Two perpendicular unit vectors in the plane.
    axes: [Vec3; 2],
    outline: Outline,
    bounds: Bounds,
}

impl Polygon {
    pub fn new(loops: &[Vec<Vec3>]) -> Self {
        let corners = || loops.iter().flatten().copied();
        let origin = corners().next().unwrap_or_default();
        // The longest vectors give the best plane. If all corners are in line, they are zero,
        // and no ray meets the plane.
        let longest = |vectors: &mut dyn Iterator<Item = Vec3>| {
            let longest = vectors.max_by(|a, b| a.norm_squared().total_cmp(&b.norm_squared()));
            longest.and_then(|vector| vector.try_normalize(0.0)).unwrap_or_default()
        };
        let first = longest(&mut corners().map(|corner| corner - origin));
        let normal = longest(&mut corners().map(|corner| first.cross(&(corner - origin))));
        let axes = [first, normal.cross(&first)];
        let edges = loops.iter().flat_map(|corners| {
            let next = corners.iter().cycle().skip(1);
            corners.iter().zip(next).map(|(&a, &b)| [flatten(&axes, a), flatten(&axes, b)])
        });
        Self {
            plane: Plane { normal, distance: normal.dot(&origin) },
            outline: Outline { edges: edges.collect() },
            axes,
            bounds: Bounds::around(corners()),
        }
    }
}

fn flatten(axes: &[Vec3; 2], point: Vec3) -> Vec2 {
    Vec2::new(axes[0].dot(&point), axes[1].dot(&point))
}

impl Form for Polygon {
    fn bounds(&self) -> Bounds {
        self.bounds
    }

    fn crossing(&self, ray: &Ray, span: Range<f64>) -> Option<Intersection> {
        let hit = self.plane.crossing(ray, span)?;
        self.outline.contains(flatten(&self.axes, ray.at(hit.t))).then_some(hit)
    }

    fn contains(&self, _point: Vec3) -> bool {
        false
    }

    fn clearance(&self, point: Vec3, reach: f64) -> f64 {
        if self.bounds.distance(point) >= reach || self.plane.normal == Vec3::zeros() {
            return reach;
        }
        let beside = self.outline.signed_distance(flatten(&self.axes, point));
        product_distance(beside, self.plane.height(point).abs())
    }

    fn is_closed(&self) -> bool {
        false
    }
}
