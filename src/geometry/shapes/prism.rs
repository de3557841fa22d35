//! The prism.

use std::ops::Range;
use std::sync::Arc;

use super::arguments::{ShapeArguments, ShapeError, ShapeResult};
use super::fill::EvenOddFill;
use super::kernel::{Kernel, RayLanes};
use super::measure::product_distance;
use super::spline::{self, SplineEdge};
use crate::math::{Bounds, Intersection, Ray, Vec2, Vec3};
use crate::scene::primitive::{Enclosure, Primitive};
use crate::simd::{Mask, Real, Xyz};

/// Walls overlap by this fraction of their width, so that no ray slips between two.
const OVERLAP: f64 = 1e-12;
/// Which side of a wall is inside is tested this fraction of its width away from it.
const PROBE_OFFSET: f64 = 1e-7;

/// A figure in the x-z plane, swept along y.
#[derive(Clone, Debug)]
pub struct Prism {
    /// The lower one first.
    heights: [f64; 2],
    /// The edges of closed loops. Each sweeps out a wall.
    edges: Vec<SplineEdge>,
    /// What the edges enclose.
    fill: EvenOddFill,
    /// The figure is scaled by the height, so that it shrinks to a point at y = 0.
    conic: bool,
    /// Has no end caps.
    open: bool,
}

impl Prism {
    pub fn new([a, b]: [f64; 2], edges: Vec<SplineEdge>, conic: bool, open: bool) -> Self {
        let fill = EvenOddFill { edges: edges.iter().map(|edge| edge.ends).collect() };
        Self { heights: [a.min(b), a.max(b)], edges, fill, conic, open }
    }

    pub fn create(arguments: &dyn ShapeArguments) -> ShapeResult {
        let points = arguments.points_2d();
        let splines = ["linear_spline", "quadratic_spline", "cubic_spline", "bezier_spline"];
        let edges = match arguments.last_of(&splines) {
            Some("quadratic_spline") => spline::quadratic(&points),
            Some("cubic_spline") => spline::cubic(&points),
            Some("bezier_spline") => spline::bezier(&points),
            _ => Some(spline::linear(&points)),
        };
        let Some(edges) = edges else {
            return Err(ShapeError::at("count", "these points do not make closed loops").with_help(
                "a loop ends where it starts, not counting control points; a Bézier curve has 4 points",
            ));
        };
        let heights = [arguments.float("height_1"), arguments.float("height_2")];
        let conic = arguments.last_of(&["linear_sweep", "conic_sweep"]) == Some("conic_sweep");
        Ok(Arc::new(Self::new(heights, edges, conic, arguments.has("open"))))
    }

    /// How much the figure is enlarged at a height.
    fn scale_at(&self, height: f64) -> f64 {
        if self.conic { height } else { 1.0 }
    }

    /// Where `point` lies in the figure's own plane.
    fn project(&self, point: Vec3) -> Vec2 {
        point.xz() / self.scale_at(point.y)
    }

    fn is_between_caps(&self, height: f64) -> bool {
        (self.heights[0]..=self.heights[1]).contains(&height)
    }
}

/// `direction`, turned clockwise by a right angle.
#[inline(always)]
fn right_of(direction: Vec2) -> Vec2 {
    Vec2::new(direction.y, -direction.x)
}

impl Primitive for Prism {
    fn keyword(&self) -> &'static str {
        "prism"
    }

    fn bounds(&self) -> Bounds {
        Bounds::around(self.fill.edges.iter().flat_map(|&[corner, _]| {
            self.heights.map(|height| {
                let scaled = corner * self.scale_at(height);
                Vec3::new(scaled.x, height, scaled.y)
            })
        }))
    }

    fn intersect(&self, ray: &Ray, span: Range<f64>) -> Option<Intersection> {
        self.hit_at_baseline(ray, span)
    }

    fn contains(&self, point: Vec3) -> bool {
        self.is_between_caps(point.y) && self.fill.contains(self.project(point))
    }

    fn signed_distance(&self, point: Vec3, _max_distance: f64) -> f64 {
        let [low, high] = self.heights;
        let scale = self.scale_at(point.y.clamp(low, high));
        let horizontal = if scale == 0.0 {
            point.xz().norm()
        } else {
            self.fill.signed_distance(point.xz() / scale) * scale.abs()
        };
        let horizontal = if self.open { horizontal.abs() } else { horizontal };
        let vertical = (low - point.y).max(point.y - high);
        product_distance(horizontal, vertical)
    }

    fn enclosure(&self) -> Enclosure {
        if self.open { Enclosure::Uncapped } else { Enclosure::Closed }
    }

    fn to_closed(&self) -> Option<Arc<dyn Primitive>> {
        Some(Arc::new(Self { open: false, ..self.clone() }))
    }

    /// The wall of a conic prism leans by at most the distance of its farthest corner.
    fn distance_bound(&self, point: Vec3, max_distance: f64) -> f64 {
        let [low, high] = self.heights;
        let to_caps = (low - point.y).max(point.y - high).abs();
        let to_surface = self.signed_distance(point, max_distance).abs();
        let distance = if self.open { to_surface.min(to_caps) } else { to_surface };
        let corners = self.fill.edges.iter().map(|[corner, _]| corner.norm());
        let lean = if self.conic { corners.fold(0.0, f64::max) } else { 0.0 };
        let bound = distance / lean.hypot(1.0);
        if self.contains(point) { -bound } else { bound }
    }

    fn support(&self, direction: &Vec3) -> f64 {
        let of_corner = |[corner, _]: &[Vec2; 2]| {
            let across = corner.dot(&direction.xz());
            self.heights.map(|height| across * self.scale_at(height) + height * direction.y)
        };
        self.fill.edges.iter().flat_map(of_corner).fold(f64::NEG_INFINITY, f64::max)
    }
}

impl Kernel for Prism {
    #[inline(always)]
    fn hit<V: Real>(&self, origin: Xyz<V>, direction: Xyz<V>, near: V, far: V) -> (V, Xyz<V>) {
        let mut ray = RayLanes { origin, direction, near, far };
        let (mut t, mut normal) = self.wall_hit(&ray);
        if self.open {
            return (t, normal);
        }
        for (height, sign) in [(self.heights[0], -1.0), (self.heights[1], 1.0)] {
            ray.far = t;
            let t_cap = (-origin.y + height) / direction.y;
            let is_nearer = ray.in_range(t_cap);
            if is_nearer.any() {
                let point = ray.at(t_cap).scaled(self.scale_at(height).recip());
                let is_on_cap = is_nearer & self.fill.contains_lanes(point.x, point.z);
                t = V::select(is_on_cap, t_cap, t);
                normal = Xyz::select(is_on_cap, ray.splat(Vec3::new(0.0, sign, 0.0)), normal);
            }
        }
        (t, normal)
    }
}

impl Prism {
    /// The first `t` on a wall, or `far`, and the outward normal there.
    #[inline(always)]
    fn wall_hit<V: Real>(&self, ray: &RayLanes<V>) -> (V, Xyz<V>) {
        let RayLanes { origin, direction, near, .. } = *ray;
        let zero = near.constant(0.0);
        let scale = if self.conic { origin.y } else { near.constant(1.0) };
        let scale_rate = if self.conic { direction.y } else { zero };

        // Vectors in the figure's plane have no y.
        let mut nearest = ray.far;
        let mut probe = Xyz::uniform(zero);
        let mut rightward = probe;
        for edge in &self.edges {
            let [start, end] = edge.ends;
            let along = end - start;

            // The ray as seen from the wall's first corner, which moves if the sweep is conic.
            let x = scale.mul_add(-start.x, origin.x);
            let z = scale.mul_add(-start.y, origin.z);
            let x_rate = scale_rate.mul_add(-start.x, direction.x);
            let z_rate = scale_rate.mul_add(-start.y, direction.z);
            let t = z.mul_add(along.x, x * -along.y) / x_rate.mul_add(along.y, z_rate * -along.x);
            let height = direction.y.mul_add(t, origin.y);
            let is_between_caps = height.ge(self.heights[0]) & height.le(self.heights[1]);
            let is_nearer = t.gt(near) & t.lt(nearest) & is_between_caps;
            if !is_nearer.any() {
                continue;
            }
            let progress = x_rate.mul_add(t, x).mul_add(along.x, z_rate.mul_add(t, z) * along.y);
            let fraction = progress / (scale_rate.mul_add(t, scale) * along.norm_squared());
            let is_on_wall = is_nearer & fraction.ge(-OVERLAP) & fraction.le(1.0 + OVERLAP);
            if !is_on_wall.any() {
                continue;
            }

            // The probe keeps clear of the corners, where the next wall would decide.
            let corner_margin = PROBE_OFFSET.sqrt();
            let beside = start + right_of(along) * PROBE_OFFSET;
            let clamped = fraction.clamp(corner_margin, 1.0 - corner_margin);
            let [first, last] = edge.tangents.unwrap_or([along; 2]);
            let interpolated = along_line(right_of(first), right_of(last - first), fraction);
            nearest = V::select(is_on_wall, t, nearest);
            probe = Xyz::select(is_on_wall, along_line(beside, along, clamped), probe);
            rightward = Xyz::select(is_on_wall, interpolated, rightward);
        }
        if !nearest.lt(ray.far).any() {
            return (nearest, rightward);
        }

        // Loops may cross, so a wall can face out along one stretch and in along the next.
        let faces_in = self.fill.contains_lanes(probe.x, probe.z);
        let outward = Xyz::select(faces_in, -rightward, rightward);
        if !self.conic {
            return (nearest, outward);
        }
        let point = ray.at(nearest);
        let normal = Xyz { y: -outward.dot(point) / point.y, ..outward };
        (nearest, Xyz::select(point.y.lt(0.0), -normal, normal))
    }
}

/// `start + step * fraction`, with the figure's plane as the x-z plane.
#[inline(always)]
fn along_line<V: Real>(start: Vec2, step: Vec2, fraction: V) -> Xyz<V> {
    let x = fraction.mul_add(step.x, start.x);
    let z = fraction.mul_add(step.y, start.y);
    Xyz::new(x, fraction.constant(0.0), z)
}
