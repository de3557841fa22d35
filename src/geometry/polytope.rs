//! The bounds of an intersection that is finite although its planes and quadrics are not.

use super::shapes::{Plane, Quadric};
use crate::math::{Bounds, Transform, Vec3};
use crate::scene::{Object, Shape};

/// The cost grows with the square of the number of planes, so no more parts are looked at.
const MAX_PARTS: usize = 512;
/// Faces start this many times wider than the farthest plane's distance. One that is not cut
/// down to half of that counts as unbounded.
const INITIAL_FACE_SCALE: f64 = 1e6;
/// Results grow by this fraction of their scale, which covers the rounding of faces that wide.
const PADDING: f64 = 1e-8;
/// A normal this close to an axis lies along it, but for the rounding of a rotation.
const AXIS_TOLERANCE: f64 = 1e-12;

/// A box around what the planes and quadrics among an intersection's `parts` leave, if that is
/// finite.
pub fn bounds(parts: &[Object]) -> Option<Bounds> {
    let mut operands = UnboundedOperands { planes: Vec::new(), quadrics: Vec::new(), visited: 0 };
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
    /// How many parts have been looked at.
    visited: usize,
}

impl UnboundedOperands {
    /// Each path to a shared shape gives it another transform, so there is nothing to memoise.
    fn gather(&mut self, parts: &[Object], parent_transform: &Transform) {
        for part in parts.iter().filter(|part| part.clipped_by.is_empty()) {
            if self.visited == MAX_PARTS {
                return;
            }
            self.visited += 1;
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

/// A box around what lies behind all `planes`. Each face is a huge square, clipped by the others.
fn polyhedron_bounds(planes: &[Plane]) -> Option<Bounds> {
    let farthest = planes.iter().map(|plane| plane.distance.abs()).fold(0.0, f64::max);
    let initial_radius = INITIAL_FACE_SCALE * farthest;
    let padding = PADDING * farthest;
    let face = |plane: &Plane| {
        let square = square_in(plane, initial_radius);
        planes.iter().fold(square, |face, other| clip(&face, other, padding))
    };
    let bounds = Bounds::around(planes.iter().flat_map(face)).grown(padding);
    let radius = bounds.min.amax().max(bounds.max.amax());
    (bounds.is_finite() && radius < initial_radius / 2.0).then_some(bounds)
}

/// A square in `plane`, with its corners at `radius` from the point nearest to the origin.
fn square_in(plane: &Plane, radius: f64) -> Vec<Vec3> {
    let Plane { normal, distance } = *plane;
    let u = normal.cross(&Vec3::ith(normal.iamin(), 1.0)).normalize() * radius;
    let v = normal.cross(&u);
    [u, v, -u, -v].map(|corner| normal * distance + corner).to_vec()
}

/// The part of a convex polygon that is at most `padding` in front of `plane`, by Sutherland and
/// Hodgman's method.
fn clip(polygon: &[Vec3], plane: &Plane, padding: f64) -> Vec<Vec3> {
    let mut kept = Vec::new();
    for (start, end) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
        let start_height = plane.height(*start) - padding;
        let end_height = plane.height(*end) - padding;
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
