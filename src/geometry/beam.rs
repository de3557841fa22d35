//! Proves that a whole bundle of rays hits nothing.

use super::kernels::Common;
use super::node::{Form, Node};
use crate::math::{Bounds, Ray, Vec3};
use crate::simd::Level;

/// The rays between four others, which go round it in order.
pub struct Beam {
    edges: [Ray; 4],
    /// The normal of each side, pointing out of the beam.
    sides: [Vec3; 4],
}

/// A group with more parts than this is judged by its bounds alone.
const MOST_PARTS: usize = 16;

impl Beam {
    /// The directions have to vary evenly across it, and so are not of unit length.
    pub fn new(edges: [Ray; 4]) -> Self {
        let sides = std::array::from_fn(|side| {
            let [own, next, opposite] = [0, 1, 2].map(|turn| edges[(side + turn) % 4]);
            let normal = own.direction.cross(&(next.at(1.0) - own.at(1.0)));
            normal * -normal.dot(&(opposite.at(1.0) - own.at(1.0))).signum()
        });
        Self { edges, sides }
    }

    pub(super) fn misses(&self, node: &Node, depth: usize, level: Level) -> bool {
        if self.passes(&node.outline.bounds) {
            return true;
        }
        let edges = self.edges.map(|ray| node.transform.inverse_ray(&ray));
        match &node.body.form {
            Form::Sampled { .. } => true,
            Form::Julia(marched) => marched.avoids(&edges, level),
            Form::Primitive(_, Some(Common::Plane { normal, distance })) => {
                let signs =
                    edges.map(|ray| [ray.origin.dot(normal) - distance, ray.direction.dot(normal)]);
                let signs = signs.as_flattened();
                signs.iter().all(|&sign| sign > 0.0) || signs.iter().all(|&sign| sign < 0.0)
            }
            Form::Group(group) if depth > 0 && group.parts().nth(MOST_PARTS).is_none() => {
                let within = Self::new(edges);
                group.parts().all(|part| within.misses(part, depth - 1, level))
            }
            _ => false,
        }
    }

    fn passes(&self, bounds: &Bounds) -> bool {
        let beyond = |(edge, side): (&Ray, &Vec3)| {
            side.dot(&(bounds.center() - edge.origin)) > 0.5001 * side.abs().dot(&bounds.size())
        };
        bounds.is_empty() || bounds.is_finite() && self.edges.iter().zip(&self.sides).any(beyond)
    }
}
