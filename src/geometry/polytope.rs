//! The bounds of an intersection that is finite although its planes and quadrics are not.

use super::shapes::{Plane, Quadric};
use crate::math::{Bounds, Transform, Vec3};
use crate::scene::{Object, Shape};

/// The cost grows with the square of the number of planes, so no more parts are looked at.
const MOST_PARTS: usize = 512;

/// Faces start this many times wider than the farthest plane's distance. One that is not cut
/// down to half of that has no end.
const ENDLESS: f64 = 1e6;

/// The points p with `normal . p <= distance`, for a normal of unit length.
#[derive(Clone, Copy)]
struct HalfSpace {
    normal: Vec3,
    distance: f64,
}

#[derive(Default)]
struct Walls {
    spaces: Vec<HalfSpace>,
    quadrics: Vec<Quadric>,
}

/// A box around what the planes and quadrics among an intersection's `parts` leave, if that is finite.
pub fn bounds(parts: &[Object]) -> Option<Bounds> {
    let (mut walls, mut budget) = (Walls::default(), MOST_PARTS);
    gather(parts, &Transform::IDENTITY, &mut budget, &mut walls);
    let slabs = (0..3).filter_map(|axis| Some((axis, slab(&walls.spaces, axis)?)));
    let pieces = slabs.flat_map(|(axis, ends)| {
        walls.quadrics.iter().filter_map(move |quadric| piece(quadric, axis, ends))
    });
    pieces.chain(polyhedron(&walls.spaces)).reduce(|a, b| a.intersection(&b))
}

/// The least and greatest coordinate that the planes across an axis leave, if there are both.
fn slab(spaces: &[HalfSpace], axis: usize) -> Option<[f64; 2]> {
    let side = |sign: f64| {
        let across = spaces.iter().filter(|it| (it.normal - Vec3::ith(axis, sign)).amax() < 1e-12);
        across.map(|space| space.distance).reduce(f64::min)
    };
    Some([-side(-1.0)?, side(1.0)?])
}

/// A box around a quadric's inside between two `ends` of an axis, if its sections are ellipses.
fn piece(quadric: &Quadric, axis: usize, ends: [f64; 2]) -> Option<Bounds> {
    let section = quadric.square.remove_row(axis).remove_column(axis);
    let inverse = section.cholesky()?.inverse();
    // A section's centre moves in a line, and the quadric's value there is a parabola.
    let center = |t: f64| {
        let linear = (quadric.square.column(axis) * (2.0 * t) + quadric.linear).remove_row(axis);
        (inverse * linear * -0.5).insert_row(axis, t)
    };
    let depth =
        |t| -center(t).dot(&(quadric.square * center(t) + quadric.linear)) - quadric.constant;
    // A parabola stays under the highest of its three Bézier points.
    let (first, last) = (depth(ends[0]), depth(ends[1]));
    let handle = 2.0 * depth(ends[0].midpoint(ends[1])) - first.midpoint(last);
    let deepest = first.max(last).max(handle).max(0.0);
    let half = (inverse.diagonal() * deepest).map(f64::sqrt).insert_row(axis, 0.0);
    let bounds =
        Bounds::around(ends.into_iter().flat_map(|t| [center(t) - half, center(t) + half]));
    bounds.is_finite().then(|| bounds.grown(1e-8 * bounds.size().amax()))
}

fn polyhedron(spaces: &[HalfSpace]) -> Option<Bounds> {
    let farthest = spaces.iter().map(|space| space.distance.abs()).fold(0.0, f64::max);
    let (width, slack) = (ENDLESS * farthest, 1e-8 * farthest);
    let face = |space: &HalfSpace| {
        spaces.iter().fold(space.square(width), |face, other| other.clip(&face, slack))
    };
    let bounds = Bounds::around(spaces.iter().flat_map(face)).grown(slack);
    let reach = bounds.min.amax().max(bounds.max.amax());
    (bounds.is_finite() && reach < width / 2.0).then_some(bounds)
}

fn gather(parts: &[Object], outer: &Transform, budget: &mut usize, walls: &mut Walls) {
    for part in parts.iter().filter(|part| part.clipped_by.is_empty()) {
        let Some(rest) = budget.checked_sub(1) else { return };
        *budget = rest;
        let transform = part.transform.then(outer);
        match &*part.shape {
            Shape::Primitive(it) if let Some(&Plane { normal, distance }) = it.downcast_ref() => {
                let point = transform.point(normal * distance);
                let normal = transform.normal(if part.inverse { -normal } else { normal });
                let normal = normal.normalize();
                walls.spaces.push(HalfSpace { normal, distance: normal.dot(&point) });
            }
            Shape::Primitive(it)
                if !part.inverse
                    && let Some(quadric) = it.downcast_ref::<Quadric>() =>
            {
                walls.quadrics.push(quadric.transformed(&transform))
            }
            Shape::Intersection(inner) if !part.inverse => gather(inner, &transform, budget, walls),
            _ => {}
        }
    }
}

impl HalfSpace {
    /// A square in its plane, with corners `width` from the centre.
    fn square(&self, width: f64) -> Vec<Vec3> {
        let u = self.normal.cross(&Vec3::ith(self.normal.iamin(), 1.0)).normalize() * width;
        let v = self.normal.cross(&u);
        [u, v, -u, -v].map(|corner| self.normal * self.distance + corner).to_vec()
    }

    /// The part of a convex polygon that is within `slack` of it.
    fn clip(&self, polygon: &[Vec3], slack: f64) -> Vec<Vec3> {
        let height = |point: &Vec3| self.normal.dot(point) - self.distance - slack;
        let mut kept = Vec::new();
        for (a, b) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
            let (from, to) = (height(a), height(b));
            if from <= 0.0 {
                kept.push(*a);
            }
            if (from <= 0.0) != (to <= 0.0) {
                kept.push(a.lerp(b, from / (from - to)));
            }
        }
        kept
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::Mat3;

    #[test]
    fn two_planes_bound_a_moved_hyperboloid() {
        let object = Object::new;
        let square = Mat3::from_diagonal(&Vec3::new(1.0, -1.0, 1.0));
        let stretch = Transform::scaling(Vec3::new(2.0, 1.0, 1.0)).unwrap();
        let mut parts = vec![
            Object {
                transform: stretch.then(&Transform::translation(Vec3::new(5.0, 1.0, 0.0))),
                ..object(Shape::from(Quadric { square, linear: Vec3::zeros(), constant: -9.0 }))
            },
            object(Plane { normal: Vec3::y(), distance: 5.0 }.into()),
        ];
        assert_eq!(bounds(&parts), None);
        parts.push(object(Plane { normal: -Vec3::y(), distance: 0.0 }.into()));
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
