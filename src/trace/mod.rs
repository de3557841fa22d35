//! Finds where rays meet a scene's objects.

use crate::math::{Bounds, Ray, Vec3};
use crate::scene::{Color, Object, Texture};
use crate::simd::Level;

/// Objects made ready for rays. Its queries run on the calling thread, and are fastest on a few
/// hundred or more neighbouring rays or points at a time.
pub struct World {}

/// Where a ray first passes through a surface, in either direction.
#[derive(Clone, Copy, Debug)]
pub struct Contact {
    pub t: f64,
    /// Of unit length, pointing out of the solid.
    pub normal: Vec3,
    pub color: Color,
}

impl World {
    /// `detail` is the size below which an `ifs` solid without `steps` stops dividing, and to
    /// which `cast` resolves a Julia solid. Sampled fractals that are not baked are left out.
    pub fn new(_objects: &[Object], _default: &Texture, _detail: f64, _level: Level) -> Self {
        Self {}
    }

    /// A box around everything, close to the smallest one.
    pub fn bounds(&self) -> Bounds {
        Bounds::EMPTY
    }

    /// Whether each point is inside any object.
    pub fn contains(&self, points: &[Vec3]) -> Vec<bool> {
        vec![false; points.len()]
    }

    /// Each ray's first contact with `0 < t < far`.
    pub fn cast(&self, rays: &[Ray], _far: f64) -> Vec<Option<Contact>> {
        vec![None; rays.len()]
    }
}

/// A box around an object in its holder's space, close to the smallest one.
pub fn extent(_object: &Object, _level: Level) -> Bounds {
    Bounds::EMPTY
}
