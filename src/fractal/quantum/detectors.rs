//! Balanced sets of detectors, and the seven that have names.

use std::f64::consts::{FRAC_PI_2, GOLDEN_RATIO, TAU};
use std::sync::Arc;

use crate::math::Vec3;

/// Finding the opposite pairs takes quadratic time, and a Markov step a pass for each detector.
const MAX_DETECTORS: usize = 4096;
/// How long the sum of a set may be, for each detector in it: published tables are rounded.
const IMBALANCE: f64 = 0.001;
/// Coordinates that differ by less than this differ only by rounding.
const ROUNDING: f64 = 1e-9;

/// Two or more unit vectors that sum to zero.
#[derive(Clone, Debug, PartialEq)]
pub struct Detectors(Arc<[Vec3]>);

/// Why some vectors are not a set of [`Detectors`].
#[derive(Debug, PartialEq, thiserror::Error)]
pub enum DetectorsError {
    #[error("a quantum fractal needs at least two detectors, and this one has {0}")]
    TooFew(usize),
    #[error("a quantum fractal has at most {MAX_DETECTORS} detectors, and this one has {0}")]
    TooMany(usize),
    #[error("a detector cannot be the zero vector, which has no direction")]
    Zero { index: usize },
    #[error("a detector's components must be finite numbers")]
    NotFinite { index: usize },
    #[error(
        "the detectors, scaled to unit length, must sum to zero, but their sum is <{}, {}, {}>",
        rounded(.sum.x), rounded(.sum.y), rounded(.sum.z)
    )]
    Unbalanced { sum: Vec3 },
}

/// To four decimals, for a message.
fn rounded(number: f64) -> f64 {
    // Adding zero turns -0 into 0.
    (number * 1e4).round() / 1e4 + 0.0
}

impl Detectors {
    /// Scales `vectors` to unit length.
    pub fn new(vectors: &[Vec3]) -> Result<Self, DetectorsError> {
        let unit = |(index, vector): (usize, &Vec3)| match vector.amax() {
            _ if !vector.iter().all(|n| n.is_finite()) => Err(DetectorsError::NotFinite { index }),
            0.0 => Err(DetectorsError::Zero { index }),
            largest => Ok((vector / largest).normalize()),
        };
        let units = vectors.iter().enumerate().map(unit).collect::<Result<Arc<[_]>, _>>()?;
        let sum: Vec3 = units.iter().sum();
        match units.len() {
            count @ ..2 => Err(DetectorsError::TooFew(count)),
            count if count > MAX_DETECTORS => Err(DetectorsError::TooMany(count)),
            count if sum.norm() > IMBALANCE * count as f64 => {
                Err(DetectorsError::Unbalanced { sum })
            }
            _ => Ok(Self(units)),
        }
    }

    pub fn directions(&self) -> &[Vec3] {
        &self.0
    }

    /// Whether they all lie on one line, and so measure the same thing.
    pub fn share_an_axis(&self) -> bool {
        self.0.iter().all(|direction| direction.cross(&self.0[0]).norm() < IMBALANCE)
    }

    /// One detector of each pair, if every detector has its opposite in the set.
    pub(super) fn axes(&self) -> Option<Vec<Vec3>> {
        let mut unpaired = self.0.to_vec();
        let mut axes = Vec::new();
        while let Some(axis) = unpaired.pop() {
            let opposite = unpaired.iter().position(|other| (axis + other).amax() < ROUNDING)?;
            unpaired.swap_remove(opposite);
            axes.push(axis);
        }
        Some(axes)
    }
}

/// A polyhedron with a detector at each vertex.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DetectorPolyhedron {
    Tetrahedron,
    Octahedron,
    Cube,
    Icosahedron,
    Dodecahedron,
    Cuboctahedron,
    Icosidodecahedron,
}

impl DetectorPolyhedron {
    pub const NAMED: [(&str, Self); 7] = [
        ("tetrahedron", Self::Tetrahedron),
        ("octahedron", Self::Octahedron),
        ("cube", Self::Cube),
        ("icosahedron", Self::Icosahedron),
        ("dodecahedron", Self::Dodecahedron),
        ("cuboctahedron", Self::Cuboctahedron),
        ("icosidodecahedron", Self::Icosidodecahedron),
    ];

    /// The vertices, with one at (0, 0, 1) and a nearest neighbour of it at y = 0, x > 0. Where
    /// that leaves two mirror images, the next neighbour towards +y is less than 90° round.
    pub fn detectors(self) -> Detectors {
        let vertices = self.vertices();
        let pole = vertices[0];
        let nearest = vertices[1..].iter().map(|vertex| vertex.dot(&pole)).fold(-1.0, f64::max);
        let is_neighbour = |vertex: &&Vec3| (vertex.dot(&pole) - nearest).abs() < ROUNDING;
        let neighbours: Vec<_> = vertices.iter().filter(is_neighbour).collect();

        let y = pole.cross(neighbours[0]).normalize();
        let x = y.cross(&pole);
        let turn_to_next = |y: Vec3| {
            let turns = neighbours[1..].iter().map(|n| n.dot(&y).atan2(n.dot(&x)).rem_euclid(TAU));
            turns.fold(TAU, f64::min)
        };
        let y = if turn_to_next(-y) < FRAC_PI_2 - ROUNDING { -y } else { y };

        // Mirror planes lie on cell edges, so a zero has to be exact.
        let exact = |coordinate: f64| if coordinate.abs() < ROUNDING { 0.0 } else { coordinate };
        let upright = |v: &Vec3| Vec3::new(v.dot(&x), v.dot(&y), v.dot(&pole)).map(exact);
        Detectors(vertices.iter().map(upright).collect())
    }

    fn vertices(self) -> Vec<Vec3> {
        const G: f64 = GOLDEN_RATIO;
        // Each stands for its cyclic permutations with every choice of signs.
        let patterns: &[[f64; 3]] = match self {
            Self::Tetrahedron | Self::Cube => &[[1.0, 1.0, 1.0]],
            Self::Octahedron => &[[1.0, 0.0, 0.0]],
            Self::Icosahedron => &[[0.0, 1.0, G]],
            Self::Dodecahedron => &[[1.0, 1.0, 1.0], [0.0, 1.0 / G, G]],
            Self::Cuboctahedron => &[[1.0, 1.0, 0.0]],
            Self::Icosidodecahedron => &[[1.0, 0.0, 0.0], [1.0, G, G * G]],
        };
        let mut vertices = Vec::new();
        for (pattern, variant) in patterns.iter().flat_map(|p| (0..24).map(move |v| (p, v))) {
            let sign = |axis: usize| if variant >> axis & 1 == 0 { 1.0 } else { -1.0 };
            let vertex = Vec3::from_fn(|axis, _| sign(axis) * pattern[(axis + variant / 8) % 3]);
            let wanted = self != Self::Tetrahedron || vertex.product() > 0.0;
            if wanted && !vertices.contains(&vertex) {
                vertices.push(vertex);
            }
        }
        vertices.iter().map(Vec3::normalize).collect()
    }
}
