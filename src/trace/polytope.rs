//! The bounds of an intersection that is finite although its planes are not.

use crate::math::{Bounds, Transform, Vec3};
use crate::scene::{Object, Primitive, Shape};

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

/// A box around what the planes among an intersection's `parts` leave, if that is finite.
pub fn bounds(parts: &[Object]) -> Option<Bounds> {
    let (mut spaces, mut budget) = (Vec::new(), MOST_PARTS);
    gather(parts, &Transform::IDENTITY, &mut budget, &mut spaces);
    let farthest = spaces.iter().map(|space| space.distance.abs()).fold(0.0, f64::max);
    let (width, slack) = (ENDLESS * farthest, 1e-8 * farthest);
    let face = |space: &HalfSpace| {
        spaces.iter().fold(space.square(width), |face, other| other.clip(&face, slack))
    };
    let bounds = Bounds::around(spaces.iter().flat_map(face)).grown(slack);
    let reach = bounds.min.amax().max(bounds.max.amax());
    (bounds.is_finite() && reach < width / 2.0).then_some(bounds)
}

fn gather(parts: &[Object], outer: &Transform, budget: &mut usize, spaces: &mut Vec<HalfSpace>) {
    for part in parts.iter().filter(|part| part.clipped_by.is_empty()) {
        let Some(rest) = budget.checked_sub(1) else { return };
        *budget = rest;
        let transform = part.transform.then(outer);
        match &*part.shape {
            &Shape::Primitive(Primitive::Plane { normal, distance }) => {
                let point = transform.point(normal * distance);
                let normal = transform.normal(if part.inverse { -normal } else { normal });
                let normal = normal.normalize();
                spaces.push(HalfSpace { normal, distance: normal.dot(&point) });
            }
            Shape::Intersection(inner) if !part.inverse => {
                gather(inner, &transform, budget, spaces)
            }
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

    #[test]
    fn planes_bound_a_tetrahedron_only_with_its_last_face() {
        let plane = |normal: Vec3, distance, inverse| Object {
            inverse,
            transform: Transform::translation(Vec3::x()),
            ..Object::new(Shape::Primitive(Primitive::Plane { normal, distance }))
        };
        let mut parts = [Vec3::x(), Vec3::y(), Vec3::z()].map(|n| plane(n, 0.0, true)).to_vec();
        assert_eq!(bounds(&parts), None);
        parts.push(plane(Vec3::repeat(1.0).normalize(), 3.0_f64.sqrt(), false));
        let found = bounds(&parts).unwrap();
        assert!((found.min - Vec3::x()).amax() < 1e-6);
        assert!((found.max - Vec3::new(4.0, 3.0, 3.0)).amax() < 1e-6);
    }
}
