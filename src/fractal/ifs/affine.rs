//! Affine maps that may flatten space.

use crate::math::{Bounds, Mat3, Transform, Vec3};

/// The relative error that rounding may leave in a half turn.
const ROUNDING_ERROR: f64 = 1e-12;

/// `p -> linear * p + offset`. Unlike a `Transform`, it need not have an inverse.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Affine {
    pub linear: Mat3,
    pub offset: Vec3,
}

impl Affine {
    /// The map that moves nothing.
    pub const IDENTITY: Self = Self {
        linear: Mat3::new(1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0),
        offset: Vec3::new(0.0, 0.0, 0.0),
    };

    /// `x' = ax + by + e`, `y' = cx + dy + f`. Depth scales as the plane's lengths do on average,
    /// so that a similarity of the plane is also one of space.
    pub fn planar([a, b, c, d, e, f]: [f64; 6]) -> Self {
        let depth = (a * d - b * c).abs().sqrt();
        Self {
            linear: Mat3::new(a, b, 0.0, c, d, 0.0, 0.0, 0.0, depth),
            offset: Vec3::new(e, f, 0.0),
        }
    }

    /// A matrix by rows, and then a translation.
    pub fn spatial(numbers: [f64; 12]) -> Self {
        Self {
            linear: Mat3::from_row_slice(&numbers[..9]),
            offset: Vec3::from_row_slice(&numbers[9..]),
        }
    }

    #[inline]
    pub fn point(&self, point: Vec3) -> Vec3 {
        self.linear * point + self.offset
    }

    /// `inner` followed by this map.
    #[inline]
    #[must_use]
    pub fn after(&self, inner: &Self) -> Self {
        Self { linear: self.linear * inner.linear, offset: self.point(inner.offset) }
    }

    /// Whether the plane z = 0 stays where it is, but for the rounding of a half turn.
    pub fn keeps_plane(&self) -> bool {
        let tilt = self.linear[(2, 0)].abs().max(self.linear[(2, 1)].abs());
        let lift = self.offset.z.abs();
        tilt <= ROUNDING_ERROR * self.linear.amax() && lift <= ROUNDING_ERROR * self.offset.amax()
    }

    /// What the map does within the plane z = 0.
    #[must_use]
    pub fn flattened(mut self) -> Self {
        self.linear.fill_row(2, 0.0);
        self.linear.fill_column(2, 0.0);
        self.offset.z = 0.0;
        self
    }

    /// The half-axes of the unit ball's image, the longest first.
    pub fn singular_values(&self) -> Vec3 {
        self.linear.svd(false, false).singular_values
    }

    /// The point that the map leaves where it is, if there is just one.
    pub fn fixed_point(&self) -> Option<Vec3> {
        let point = (Mat3::identity() - self.linear).try_inverse()? * self.offset;
        point.iter().all(|number| number.is_finite()).then_some(point)
    }

    /// The smallest box around the image of a finite box.
    pub fn bounds(&self, bounds: &Bounds) -> Bounds {
        let center = self.point(bounds.center());
        let half = self.linear.abs() * bounds.size() / 2.0;
        Bounds { min: center - half, max: center + half }
    }

    /// The first `N` numbers of the rows, each of `inputs` factors and then the translation.
    #[inline]
    pub(super) fn rows<const N: usize>(&self, inputs: usize) -> [f32; N] {
        std::array::from_fn(|index| {
            let row = index / (inputs + 1);
            let column = index % (inputs + 1);
            if row >= 3 {
                0.0
            } else if column == inputs {
                self.offset[row] as f32
            } else {
                self.linear[(row, column)] as f32
            }
        })
    }
}

impl From<&Transform> for Affine {
    fn from(transform: &Transform) -> Self {
        Self { linear: *transform.linear(), offset: transform.offset() }
    }
}
