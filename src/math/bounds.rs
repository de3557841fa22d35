//! Axis-aligned boxes.

use super::transform::Transform;
use super::vector::Vec3;

/// A box that may be empty, or infinite along any axis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub min: Vec3,
    pub max: Vec3,
}

impl Bounds {
    pub const EMPTY: Self = Self::cube(f64::NEG_INFINITY);
    pub const EVERYTHING: Self = Self::cube(f64::INFINITY);

    /// The cube from `-half` to `half`.
    pub const fn cube(half: f64) -> Self {
        Self { min: Vec3::new(-half, -half, -half), max: Vec3::new(half, half, half) }
    }

    pub fn around(points: impl IntoIterator<Item = Vec3>) -> Self {
        points.into_iter().fold(Self::EMPTY, |all, p| all.union(&Self { min: p, max: p }))
    }

    pub fn is_empty(&self) -> bool {
        (0..3).any(|axis| self.min[axis] > self.max[axis])
    }

    /// Neither empty nor infinite.
    pub fn is_finite(&self) -> bool {
        !self.is_empty() && self.min.iter().chain(&self.max).all(|n| n.is_finite())
    }

    pub fn center(&self) -> Vec3 {
        (self.min + self.max) / 2.0
    }

    pub fn size(&self) -> Vec3 {
        self.max - self.min
    }

    pub fn contains(&self, point: Vec3) -> bool {
        (0..3).all(|axis| (self.min[axis]..=self.max[axis]).contains(&point[axis]))
    }

    /// How far `point` is from the box; 0 inside it.
    #[inline]
    pub fn distance(&self, point: Vec3) -> f64 {
        // Unlike `f64::max`, this is one instruction.
        let greater = |a: f64, b: f64| if a > b { a } else { b };
        let beyond =
            |axis: usize| greater(self.min[axis] - point[axis], point[axis] - self.max[axis]);
        let [x, y, z] = [0, 1, 2].map(|axis| greater(beyond(axis), 0.0));
        (x * x + y * y + z * z).sqrt()
    }

    /// Whether the two share a point.
    pub fn overlaps(&self, other: &Self) -> bool {
        (0..3)
            .all(|axis| self.min[axis].max(other.min[axis]) <= self.max[axis].min(other.max[axis]))
    }

    /// The greatest product of `direction` with the box's points.
    pub fn support(&self, direction: &Vec3) -> f64 {
        if self.is_empty() {
            return f64::NEG_INFINITY;
        }
        let along_axis = |axis: usize| match direction[axis] {
            // Zero times an infinite side adds nothing.
            0.0 => 0.0,
            component => (component * self.min[axis]).max(component * self.max[axis]),
        };
        (0..3).map(along_axis).sum()
    }

    pub fn corners(&self) -> [Vec3; 8] {
        std::array::from_fn(|corner| {
            Vec3::from_fn(|axis, _| [self.min, self.max][corner >> axis & 1][axis])
        })
    }

    #[must_use]
    pub fn union(&self, other: &Self) -> Self {
        Self { min: self.min.inf(&other.min), max: self.max.sup(&other.max) }
    }

    #[must_use]
    pub fn intersection(&self, other: &Self) -> Self {
        let shared = Self { min: self.min.sup(&other.min), max: self.max.inf(&other.max) };
        if shared.is_empty() { Self::EMPTY } else { shared }
    }

    #[must_use]
    pub fn grown(&self, margin: f64) -> Self {
        Self { min: self.min.add_scalar(-margin), max: self.max.add_scalar(margin) }
    }

    /// The smallest box around this one's image, by Arvo's method.
    #[must_use]
    pub fn transformed(&self, transform: &Transform) -> Self {
        if self.is_empty() {
            return Self::EMPTY;
        }
        let mut image = Self { min: transform.offset(), max: transform.offset() };
        for (row, column) in (0..3).flat_map(|row| (0..3).map(move |column| (row, column))) {
            let factor = transform.linear()[(row, column)];
            // Zero times an infinite side adds nothing.
            if factor != 0.0 {
                let a = factor * self.min[column];
                let b = factor * self.max[column];
                image.min[row] += a.min(b);
                image.max[row] += a.max(b);
            }
        }
        image
    }
}
