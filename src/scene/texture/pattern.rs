//! Patterns: a number for every point of space.

use std::fmt::Debug;
use std::sync::Arc;

use super::{Entry, ImageMap, Pigment, Summary, Turbulence};
use crate::math::{Vec2, Vec3, Vec4};

#[derive(Clone, Debug)]
pub struct Pattern {
    pub kind: Kind,
    pub wave: Wave,
    /// The bare `turbulence` keyword, which unlike a warp ignores the order of transforms.
    pub turbulence: Turbulence,
    pub generator: Generator,
}

#[derive(Clone, Debug)]
pub enum Kind {
    /// Not a function of place: all entries of the map, weighted by their keys.
    Average,
    Blocks(Blocks),
    Agate {
        turbulence: f64,
    },
    /// The angle at which the ray meets the surface.
    Aoi,
    Boxed,
    Bozo,
    /// The same as `Bozo`, except as a normal.
    Bumps,
    Cells,
    Crackle(Crackle),
    Cylindrical,
    Dents,
    EscapeTime(EscapeTime),
    /// Along a vector of unit length.
    Gradient(Vec3),
    Granite,
    /// A picture's brightness or its alpha.
    Image {
        map: Arc<ImageMap>,
        alpha: bool,
    },
    Leopard,
    Marble,
    Onion,
    /// The orbit's nearest approach to `trap`, as a share of `reach` and at most 1.
    OrbitTrap {
        trap: Trap,
        reach: f64,
    },
    /// A pigment's brightness.
    Pigment(Pigment),
    Planar,
    Quilted {
        controls: [f64; 2],
    },
    Radial,
    Ripples {
        sources: usize,
    },
    Slope(Slope),
    Spherical,
    Spiral1 {
        arms: f64,
    },
    Spiral2 {
        arms: f64,
    },
    /// The same as `Bozo`, but for its usual colours.
    Spotted,
    Waves {
        sources: usize,
    },
    Wood,
    Wrinkles,
}

impl Kind {
    pub const MAX_WAVE_SOURCES: usize = 1000;
}

/// Patterns whose values are the whole numbers 0, 1, ...
#[derive(Clone, Debug)]
pub enum Blocks {
    Brick {
        size: Vec3,
        mortar: f64,
    },
    Checker,
    Cubic,
    Hexagon,
    /// 1 inside an object, and 0 outside.
    Object(Arc<dyn Field>),
    Square,
    Triangular,
}

impl Blocks {
    pub fn count(&self) -> usize {
        match self {
            Self::Brick { .. } | Self::Checker | Self::Object(_) => 2,
            Self::Hexagon => 3,
            Self::Square => 4,
            Self::Cubic | Self::Triangular => 6,
        }
    }
}

/// A pattern that the scene computes itself.
pub trait Field: Debug + Send + Sync {
    fn value(&self, point: Vec3) -> f64;
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Crackle {
    /// The weights of the distances to the three nearest seeds.
    pub form: Vec3,
    /// The p of the p-norm that measures them.
    pub metric: f64,
    pub offset: f64,
    /// One value for each seed's whole cell.
    pub solid: bool,
}

impl Crackle {
    pub const STANDARD: Self =
        Self { form: Vec3::new(-1.0, 1.0, 0.0), metric: 2.0, offset: 0.0, solid: false };
}

/// The Mandelbrot set, or a Julia set, in the x-y plane.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct EscapeTime {
    /// `None` for the Mandelbrot set.
    pub c: Option<Vec2>,
    pub iterations: u32,
    pub exponent: u32,
    /// POV-Ray's number for a way to colour, and a factor.
    pub interior: (u8, f64),
    pub exterior: (u8, f64),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Trap {
    Point(Vec4),
    /// With a normal of unit length.
    Plane {
        normal: Vec4,
        distance: f64,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Slope {
    /// A direction, or with `point_at` a place. Its length is its weight against `altitude`'s.
    pub toward: Vec3,
    pub point_at: bool,
    /// The slopes that give 0 and 1.
    pub slopes: [f64; 2],
    pub altitude: Vec3,
    /// The altitudes that give 0 and 1.
    pub altitudes: [f64; 2],
}

/// How a pattern's value is folded into the range from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Wave {
    pub shape: WaveShape,
    pub frequency: f64,
    pub phase: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum WaveShape {
    Ramp,
    Triangle,
    Sine,
    Scallop,
    Cubic,
    Poly(f64),
}

/// POV-Ray's `noise_generator`. All use one noise here, and differ in its range.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Generator {
    Clipped,
    RangeCorrected,
    Perlin,
}

impl Pattern {
    pub fn new(kind: Kind) -> Self {
        let shape = match kind {
            Kind::Marble | Kind::Wood | Kind::Spiral1 { .. } | Kind::Spiral2 { .. } => {
                WaveShape::Triangle
            }
            _ => WaveShape::Ramp,
        };
        Self {
            kind,
            wave: Wave { shape, frequency: 1.0, phase: 0.0 },
            turbulence: Turbulence::CALM,
            generator: Generator::RangeCorrected,
        }
    }

    pub fn summary(&self) -> Summary {
        match &self.kind {
            Kind::OrbitTrap { .. } => Summary { needs_orbit: true, ..Summary::STEP },
            Kind::Pigment(pigment) => {
                let inner = pigment.summary();
                Summary { opaque: true, cost: inner.cost.saturating_add(1), ..inner }
            }
            _ => Summary::STEP,
        }
    }
}
