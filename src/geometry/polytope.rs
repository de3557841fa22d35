//! The bounds of an intersection that is finite although its planes and quadrics are not.

use super::shapes::{Plane, Quadric};
use crate::math::{Bounds, Transform, Vec3};
use crate::scene::{Object, Shape};

/// Shared intersections can hold exponentially many parts, so no more nested ones are looked at.
const MAX_NESTED_PARTS: usize = 512;
/// The search is confined to a cube this many times wider than the farthest plane's distance. What
/// reaches beyond half of that counts as unbounded.
const CUBE_SCALE: f64 = 1e6;
/// The step of a sequence that visits a list in an order with no pattern: 2⁶⁴ over the golden ratio.
const SHUFFLE_STEP: u64 = 0x9e37_79b9_7f4a_7c15;
/// Results grow by this fraction of their scale, which covers the rounding of faces that wide.
const PADDING: f64 = 1e-8;
/// A normal this close to an axis lies along it, but for the rounding of a rotation.
const AXIS_TOLERANCE: f64 = 1e-12;

/// A box around what the planes and quadrics among an intersection's `parts` leave, if that is
/// finite.
pub fn bounds(parts: &[Object]) -> Option<Bounds> {
    let budget = parts.len() + MAX_NESTED_PARTS;
    let mut operands = UnboundedOperands { planes: Vec::new(), quadrics: Vec::new(), budget };
    operands.gather(parts, &Transform::IDENTITY);
    let UnboundedOperands { planes, quadrics, .. } = operands;

    let mut boxes = Vec::new();
    for axis in 0..3 {
        if let Some(ends) = slab(&planes, axis) {
            boxes.extend(quadrics.iter().filter_map(|it| quadric_bounds(it, axis, ends)));
        }
    }
    boxes.extend(polyhedron_bounds(&planes));
    boxes.into_iter().reduce(|a, b| a.intersection(&b))
}

/// The planes and quadrics of an intersection and of those nested in it, all in its own space.
struct UnboundedOperands {
    planes: Vec<Plane>,
    quadrics: Vec<Quadric>,
    /// How many more parts may be looked at.
    budget: usize,
}

impl UnboundedOperands {
    /// Each path to a shared shape gives it another transform, so there is nothing to memoise.
    fn gather(&mut self, parts: &[Object], parent_transform: &Transform) {
        for part in parts.iter().filter(|part| part.clipped_by.is_empty()) {
            if self.budget == 0 {
                return;
            }
            self.budget -= 1;
            let transform = part.transform.then(parent_transform);
            match &*part.shape {
                Shape::Primitive(primitive) => {
                    if let Some(plane) = primitive.downcast_ref::<Plane>() {
                        let plane = if part.inverse { plane.flipped() } else { *plane };
                        self.planes.push(plane.transformed(&transform));
                    } else if let Some(quadric) = primitive.downcast_ref::<Quadric>()
                        && !part.inverse
                    {
                        self.quadrics.push(quadric.transformed(&transform));
                    }
                }
                Shape::Intersection(nested) if !part.inverse => self.gather(nested, &transform),
                _ => {}
            }
        }
    }
}

/// The least and greatest coordinate that the planes across an axis leave, if there are both.
fn slab(planes: &[Plane], axis: usize) -> Option<[f64; 2]> {
    let limit = |sign: f64| {
        let normal = Vec3::ith(axis, sign);
        let across = planes.iter().filter(|plane| (plane.normal - normal).amax() < AXIS_TOLERANCE);
        across.map(|plane| plane.distance).reduce(f64::min)
    };
    Some([-limit(-1.0)?, limit(1.0)?])
}

/// A box around a quadric's inside between two `ends` of an axis, if its sections are ellipses.
fn quadric_bounds(quadric: &Quadric, axis: usize, ends: [f64; 2]) -> Option<Bounds> {
    let section = quadric.square.remove_row(axis).remove_column(axis);
    let inverse = section.cholesky()?.inverse();

    // A section's centre moves in a line, and the quadric's value there is a parabola.
    let center = |t: f64| {
        let linear = (quadric.square.column(axis) * (2.0 * t) + quadric.linear).remove_row(axis);
        (inverse * linear * -0.5).insert_row(axis, t)
    };
    let depth = |t| -quadric.value(center(t));

    // A parabola stays under the highest of its three Bézier control points.
    let [first, last] = ends.map(depth);
    let control = 2.0 * depth(ends[0].midpoint(ends[1])) - first.midpoint(last);
    let max_depth = first.max(last).max(control).max(0.0);

    let half_size = (inverse.diagonal() * max_depth).map(f64::sqrt).insert_row(axis, 0.0);
    let corners = ends.into_iter().flat_map(|t| [center(t) - half_size, center(t) + half_size]);
    let bounds = Bounds::around(corners);
    bounds.is_finite().then(|| bounds.grown(PADDING * bounds.size().amax()))
}

/// A box around what lies behind all `planes`, by one linear program for each of its faces.
fn polyhedron_bounds(planes: &[Plane]) -> Option<Bounds> {
    if planes.len() < 4 {
        return None;
    }
    let farthest = planes.iter().map(|plane| plane.distance.abs()).fold(0.0, f64::max);
    let radius = CUBE_SCALE * farthest;
    let padding = PADDING * farthest;
    let directions = [1.0, -1.0].map(|sign| [0, 1, 2].map(|axis| Vec3::ith(axis, sign)));
    let directions = directions.as_flattened();

    let mut shuffled: Vec<(u64, &Plane)> = (1_u64..).zip(planes).collect();
    shuffled.sort_unstable_by_key(|(index, _)| index.wrapping_mul(SHUFFLE_STEP));
    let cube = directions.iter().map(|&normal| Plane { normal, distance: radius });
    let padded = shuffled.iter().map(|&(_, it)| Plane { distance: it.distance + padding, ..*it });
    let constraints: Vec<Plane> = cube.chain(padded).collect();

    let mut extremes = Vec::new();
    for &direction in directions {
        let extreme = farthest_point(&constraints, direction, radius, padding)?;
        if extreme.amax() >= radius / 2.0 {
            return None;
        }
        extremes.push(extreme);
    }
    Some(Bounds::around(extremes).grown(padding))
}

/// The point behind all `planes` that is farthest along an axis's `direction`, if there is any.
/// The first planes are those of the cube with this `radius`.
///
/// By Seidel's incremental method ("Small-Dimensional Linear Programming and Convex Hulls Made
/// Easy", 1991): a plane that cuts off the best point so far holds the next one. In a random order
/// the n-th plane does so with a chance of 3/n, so the expected time is linear.
fn farthest_point(planes: &[Plane], direction: Vec3, radius: f64, tolerance: f64) -> Option<Vec3> {
    let mut best = direction * radius;
    for (index, plane) in planes.iter().enumerate() {
        if plane.height(best) > tolerance {
            let square = square_in(plane, 4.0 * radius);
            let face = planes[..index].iter().fold(square, clip);
            best =
                face.into_iter().max_by(|a, b| a.dot(&direction).total_cmp(&b.dot(&direction)))?;
        }
    }
    Some(best)
}

/// A square in `plane`, with its corners at `radius` from the point nearest to the origin.
fn square_in(plane: &Plane, radius: f64) -> Vec<Vec3> {
    let Plane { normal, distance } = *plane;
    let u = normal.cross(&Vec3::ith(normal.iamin(), 1.0)).normalize() * radius;
    let v = normal.cross(&u);
    [u, v, -u, -v].map(|corner| normal * distance + corner).to_vec()
}

/// The part of a convex polygon that is behind `plane`, by Sutherland and Hodgman's method.
fn clip(polygon: Vec<Vec3>, plane: &Plane) -> Vec<Vec3> {
    if polygon.iter().all(|&corner| plane.height(corner) <= 0.0) {
        return polygon;
    }
    let mut kept = Vec::new();
    for (start, end) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
        let start_height = plane.height(*start);
        let end_height = plane.height(*end);
        if start_height <= 0.0 {
            kept.push(*start);
        }
        if (start_height <= 0.0) != (end_height <= 0.0) {
            kept.push(start.lerp(end, start_height / (start_height - end_height)));
        }
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::Mat3;

    #[test]
    fn two_planes_bound_a_moved_hyperboloid() {
        let square = Mat3::from_diagonal(&Vec3::new(1.0, -1.0, 1.0));
        let stretch = Transform::scaling(Vec3::new(2.0, 1.0, 1.0)).unwrap();
        let mut parts = vec![
            Object {
                transform: stretch.then(&Transform::translation(Vec3::new(5.0, 1.0, 0.0))),
                ..Object::new(Shape::from(Quadric {
                    square,
                    linear: Vec3::zeros(),
                    constant: -9.0,
                }))
            },
            Object::new(Plane { normal: Vec3::y(), distance: 5.0 }.into()),
        ];
        assert_eq!(bounds(&parts), None);
        parts.push(Object::new(Plane { normal: -Vec3::y(), distance: 0.0 }.into()));
        // At the top, 4 above its waist of radius 3, the radius is 5.
        let found = bounds(&parts).unwrap();
        assert!((found.min - Vec3::new(-5.0, 0.0, -5.0)).amax() < 1e-6);
        assert!((found.max - Vec3::new(15.0, 5.0, 5.0)).amax() < 1e-6);
    }

    #[test]
    fn thousands_of_planes_in_order_bound_a_prism() {
        let plane = |normal: Vec3| Object::new(Shape::from(Plane { normal, distance: 1.0 }));
        let side = |step: i32| {
            let (sine, cosine) = (f64::from(step) * std::f64::consts::TAU / 4000.0).sin_cos();
            plane(Vec3::new(cosine, 0.0, sine))
        };
        let mut parts: Vec<Object> = (0..4000).map(side).collect();
        parts.push(plane(Vec3::y()));
        assert_eq!(bounds(&parts), None);
        parts.push(plane(-Vec3::y()));
        let found = bounds(&parts).unwrap();
        for end in found.max.iter().chain(&-found.min) {
            assert!((1.0..1.0 + 1e-6).contains(end), "{found:?}");
        }
    }

    #[test]
    fn planes_bound_a_tetrahedron_only_with_its_last_face() {
        let plane = |normal: Vec3, distance, inverse| Object {
            inverse,
            transform: Transform::translation(Vec3::x()),
            ..Object::new(Shape::from(Plane { normal, distance }))
        };
        let mut parts = [Vec3::x(), Vec3::y(), Vec3::z()].map(|n| plane(n, 0.0, true)).to_vec();
        assert_eq!(bounds(&parts), None);
        parts.push(plane(Vec3::repeat(1.0).normalize(), 3.0_f64.sqrt(), false));
        let found = bounds(&parts).unwrap();
        assert!((found.min - Vec3::x()).amax() < 1e-6);
        assert!((found.max - Vec3::new(4.0, 3.0, 3.0)).amax() < 1e-6);
    }
}
