//! The parameters of particular patterns, and those that all patterns share.

use std::fmt::Debug;
use std::sync::{Arc, OnceLock};

use crate::formula::{Function, Graph, Tape};
use crate::math::{Vec2, Vec3, Vec4};

/// Patterns whose values are the whole numbers 0, 1, ...
#[derive(Clone, Debug)]
pub enum BlockPattern {
    Brick {
        size: Vec3,
        mortar: f64,
    },
    Checker,
    Cubic,
    Hexagon,
    /// 1 inside an object, and 0 outside.
    Object(Arc<dyn ScalarField>),
    Square,
    Triangular,
}

impl BlockPattern {
    /// How many values it has.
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
pub trait ScalarField: Debug + Send + Sync {
    /// One for each of a batch of points.
    fn values(&self, points: &[Vec3]) -> Vec<f64>;
}

/// A function from x, y and z to one number.
#[derive(Debug)]
pub struct FunctionPattern {
    function: Function,
    /// Made when it is first needed, since includes declare much that a scene never draws.
    tape: OnceLock<Tape>,
}

impl FunctionPattern {
    pub fn new(function: Function) -> Self {
        Self { function, tape: OnceLock::new() }
    }

    pub fn function(&self) -> &Function {
        &self.function
    }

    /// Its outputs are the value and 0. A recursion that is too deep turns both into NaN.
    pub fn tape(&self) -> &Tape {
        self.tape.get_or_init(|| {
            let graph = Graph::new();
            let value = graph.call(&self.function, graph.constant(1.0), &graph.inputs::<3>())[0];
            Tape::new(&graph.function(3, &[value, graph.constant(0.0)]))
        })
    }
}

/// Worley's cellular noise: distances to randomly placed seeds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Crackle {
    /// The weights of the distances to the three nearest seeds.
    pub form: Vec3,
    /// The p of the p-norm that measures them.
    pub metric: f64,
    /// Added to each distance while it is raised to the power `metric`.
    pub offset: f64,
    /// One value for each seed's whole cell.
    pub solid: bool,
}

impl Crackle {
    /// POV-Ray's default, which is 0 on the walls of the seeds' Voronoi cells.
    pub const STANDARD: Self =
        Self { form: Vec3::new(-1.0, 1.0, 0.0), metric: 2.0, offset: 0.0, solid: false };
}

/// The Mandelbrot set, or a Julia set, in the x-y plane.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct EscapeTime {
    /// `None` for the Mandelbrot set.
    pub c: Option<Vec2>,
    pub iterations: u32,
    pub map: RationalMap,
    /// For points that do not escape: POV-Ray's number for a colouring method, and a factor.
    pub interior: (u8, f64),
    /// The same for points that escape.
    pub exterior: (u8, f64),
}

/// The step of an escape-time pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RationalMap {
    /// zⁿ + c
    Power(u32),
    /// ((z² + c - 1) / (2z + c - 2))²
    Magnet1,
    /// ((z³ + 3(c - 1)z + (c - 1)(c - 2)) / (3z² + 3(c - 2)z + (c - 1)(c - 2) + 1))²
    Magnet2,
}

/// The set from which an orbit's distance is measured.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum OrbitTrap {
    Point(Vec4),
    /// With a normal of unit length.
    Plane {
        normal: Vec4,
        distance: f64,
    },
}

/// A pattern of the surface's steepness, mixed with its altitude.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Slope {
    /// A direction, or with `point_at` a place. Its length is its weight against `altitude`'s.
    pub toward: Vec3,
    pub point_at: bool,
    /// The slopes that give 0 and 1.
    pub slopes: [f64; 2],
    /// The direction along which altitude is measured, or zero.
    pub altitude: Vec3,
    /// The altitudes that give 0 and 1.
    pub altitudes: [f64; 2],
}

/// How a pattern's value is folded into the range from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Wave {
    pub shape: WaveShape,
    /// With 0, values are neither scaled, shifted nor wrapped.
    pub frequency: f64,
    pub phase: f64,
}

impl Wave {
    /// Leaves every value from 0 up as it is.
    pub const NONE: Self = Self { shape: WaveShape::Ramp, frequency: 0.0, phase: 0.0 };
}

/// The curve of one period of a `Wave`.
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
pub enum NoiseGenerator {
    Clipped,
    RangeCorrected,
    Perlin,
}
