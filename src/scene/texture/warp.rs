//! How a pattern's space is moved and bent.

use crate::math::{Transform, Vec3};

/// The transforms and warps given to a pattern.
#[derive(Clone, Debug, Default)]
pub struct TextureSpace {
    /// In the scene's order; a point goes through them from the last to the first.
    warps: Vec<Warp>,
}

/// One step in taking a point into a pattern's space.
#[derive(Clone, Debug)]
pub enum Warp {
    Transform(Transform),
    Turbulence(Turbulence),
    /// Repeats the slab from 0 to `width` along an axis. Each copy is moved by `offset` from the
    /// one before, and every other one is multiplied by `flip`, whose components are 1 or -1.
    Repeat {
        axis: usize,
        width: f64,
        offset: Vec3,
        flip: Vec3,
    },
    BlackHole(BlackHole),
    /// Wraps the x-y plane of a pattern around a shape. `orientation` picks another plane, and
    /// the distance from the middle, to the power `exponent`, scales the angles.
    Mapping {
        shape: UvMapping,
        orientation: Vec3,
        exponent: f64,
    },
}

/// A shape whose surface coordinates u and v address a flat pattern.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum UvMapping {
    Plane { distance: f64 },
    Cylinder,
    Sphere,
    Torus { major: f64 },
}

/// A sum of octaves of noise, each `lambda` times as fine and `omega` times as strong as the last.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Turbulence {
    pub amount: Vec3,
    pub octaves: usize,
    pub lambda: f64,
    pub omega: f64,
}

impl Turbulence {
    /// As in POV-Ray.
    pub const MAX_OCTAVES: usize = 10;
    /// No displacement, with POV-Ray's defaults for the rest.
    pub const NONE: Self =
        Self { amount: Vec3::new(0.0, 0.0, 0.0), octaves: 6, lambda: 2.0, omega: 0.5 };
}

/// Draws a pattern towards the middle of a ball.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BlackHole {
    pub center: Vec3,
    pub radius: f64,
    pub strength: f64,
    pub falloff: f64,
    pub inverse: bool,
    /// The size of the cells that each hold a copy; 0 along an axis without copies.
    pub repeat: Vec3,
    /// How far each copy may stray.
    pub scatter: Vec3,
}

impl TextureSpace {
    /// In the scene's order.
    pub fn warps(&self) -> &[Warp] {
        &self.warps
    }

    /// Adds a warp that moves all earlier ones. Transforms in a row are merged into one.
    pub fn push(&mut self, warp: Warp) {
        match (self.warps.last_mut(), warp) {
            (Some(Warp::Transform(last)), Warp::Transform(next)) => *last = last.then(&next),
            (_, warp) => self.warps.push(warp),
        }
    }

    /// Adds a warp that all others then move along with the pattern.
    pub fn push_first(&mut self, warp: Warp) {
        self.warps.insert(0, warp);
    }

    /// The transforms without the warps, in the scene's order.
    #[inline]
    pub fn transforms(&self) -> impl DoubleEndedIterator<Item = &Transform> {
        self.warps.iter().filter_map(|warp| match warp {
            Warp::Transform(transform) => Some(transform),
            _ => None,
        })
    }

    /// All of the transforms, followed by `outer`.
    pub fn transforms_then(&self, outer: &Transform) -> Transform {
        self.transforms().rev().fold(*outer, |outer, transform| transform.then(&outer))
    }
}
