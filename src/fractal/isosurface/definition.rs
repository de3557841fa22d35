//! What a scene says of an isosurface.

use crate::formula::{Function, Term};
use crate::math::{Bounds, Vec3};

/// Trial points, in sides of a container from its centre. They are inside a sphere too, and on no
/// axis or diagonal, where functions are apt to be singular.
const TRIAL_OFFSETS: [Vec3; 2] = [Vec3::new(0.071, -0.043, 0.029), Vec3::new(-0.31, 0.23, -0.19)];

/// The part of a container where a function is below a threshold. Where it is NaN, it is not.
#[derive(Clone, Debug, PartialEq)]
pub struct Isosurface {
    /// Of x, y and z.
    pub function: Function,
    pub threshold: f64,
    pub container: Container,
    /// Whether the faces that the container cuts are left out.
    pub is_open: bool,
    /// No part that is thicker than this along a ray may be missed.
    pub accuracy: f64,
}

/// What an [`Isosurface`] is cut to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Container {
    Box(Bounds),
    Sphere { center: Vec3, radius: f64 },
}

impl Container {
    pub fn bounds(&self) -> Bounds {
        match *self {
            Self::Box(bounds) => bounds,
            Self::Sphere { center, radius } => Bounds::around([center]).grown(radius),
        }
    }

    /// A few points inside it, at which to try a function.
    pub fn trial_points(&self) -> impl Iterator<Item = Vec3> {
        let bounds = self.bounds();
        let point = move |offset: Vec3| bounds.center() + offset.component_mul(&bounds.size());
        TRIAL_OFFSETS.into_iter().map(point)
    }

    /// The distance from its surface, negative inside.
    pub(super) fn signed_distance<'g>(&self, point: [Term<'g>; 3]) -> Term<'g> {
        let bounds = self.bounds();
        let offset = [0, 1, 2].map(|axis| point[axis] - bounds.center()[axis]);
        match *self {
            Self::Sphere { radius, .. } => length(offset) - radius,
            Self::Box(_) => {
                let heights = [0, 1, 2].map(|axis| offset[axis].abs() - bounds.size()[axis] / 2.0);
                let highest = heights[0].max(heights[1]).max(heights[2]);
                highest.gt(0.0).select(length(heights.map(|height| height.max(0.0))), highest)
            }
        }
    }
}

pub(super) fn length([x, y, z]: [Term; 3]) -> Term {
    (x.square() + y.square() + z.square()).sqrt()
}
