//! What all rays of one search share.

use crate::fractal::distance_field::FieldProperties;
use crate::geometry::query::RayQuery;
use crate::geometry::to_local::UNIFORM_TOLERANCE;
use crate::math::{Mat3, Transform, Vec3};
use crate::simd::{Level, Real, Xyz};

/// The `f32` resolution of a field has room for the roundings of a transform with this condition
/// number. Beyond it they grow in proportion.
const TOLERATED_CONDITION: f64 = 8.0;
/// The minimum step for a picture: thinner parts would hardly show.
const MIN_STEP_IN_PIXELS: f64 = 1.0;
/// The share of that, and of a field's tolerance, for exact queries. Their results are measured and
/// not only seen, and a thin sheet in front of a hit would give another normal.
pub const EXACT_MIN_STEP_SHARE: f64 = 0.125;

/// How much has to be found out about a hit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HitDetail {
    /// Only whether there is one.
    Occlusion,
    /// Its place to a pixel or two, a point past it, and whether the ray enters or leaves.
    Coarse,
    /// Its place, its normal, and a point just before it.
    NearSide,
    /// A point just past it too, for rays that go on.
    BothSides,
}

/// What all rays of one search share.
///
/// A ray's *minimum step* is the length that it may skip unchecked. That is the width of its pixel
/// where it is, or `min_step_limit` if that is less.
#[derive(Clone, Copy)]
pub struct MarchContext<'a> {
    pub properties: &'a FieldProperties,
    pub level: Level,
    pub space: FieldSpace,
    pub query: RayQuery,
    pub detail: HitDetail,
    /// The most that a minimum step may grow to.
    pub min_step_limit: f64,
    /// The smallest step that the search's precision resolves.
    pub resolution: f64,
    /// Whether packets that need smaller steps are left for a finer precision.
    pub defers_fine_packets: bool,
}

/// Where a field's space lies in the world. The map is split into a scale and a matrix of ordinary
/// size, so that the matrix can be applied in `f32` to a solid of any size.
#[derive(Clone, Copy)]
pub struct FieldSpace {
    /// The centre of the bounding ball, in the world.
    pub center: Vec3,
    /// About how long a local unit is in the world.
    pub scale: f64,
    pub per_scale: f64,
    /// The linear map from the world, times `scale`.
    rows: [[f64; 4]; 3],
    /// Whether `rows` keep all lengths.
    pub is_uniform: bool,
    /// The smallest step that rays which are moved in `f32` resolve.
    pub f32_resolution: f64,
}

impl FieldSpace {
    pub fn new(to_world: &Transform, field: &FieldProperties) -> Self {
        // The root mean square of a matrix's singular values.
        let size = |matrix: &Mat3| matrix.norm() / 3.0_f64.sqrt();
        let scale = size(to_world.linear());
        let matrix = to_world.inverse_linear() * scale;
        let condition = size(&matrix);
        Self {
            center: to_world.point(field.center),
            scale,
            per_scale: scale.recip(),
            rows: std::array::from_fn(|row| matrix.row(row).transpose().push(0.0).into()),
            is_uniform: (matrix.tr_mul(&matrix) - Mat3::identity()).amax() < UNIFORM_TOLERANCE,
            f32_resolution: field.f32_resolution * (condition / TOLERATED_CONDITION).max(1.0),
        }
    }

    /// A vector that is given in multiples of `scale`, in the field's space.
    #[inline(always)]
    pub fn local_vector<V: Real>(&self, v: Xyz<V>) -> Xyz<V> {
        Xyz::new(v.linear(&self.rows[0]), v.linear(&self.rows[1]), v.linear(&self.rows[2]))
    }

    /// A local normal in the world, with unit length.
    #[inline(always)]
    pub fn world_normal<V: Real>(&self, normal: Xyz<V>) -> Xyz<V> {
        let [a, b, c] = &self.rows;
        let x = normal.linear(&[a[0], b[0], c[0], 0.0]);
        let y = normal.linear(&[a[1], b[1], c[1], 0.0]);
        let z = normal.linear(&[a[2], b[2], c[2], 0.0]);
        Xyz::new(x, y, z).normalized()
    }
}

impl MarchContext<'_> {
    pub fn min_step_in_pixels(&self) -> f64 {
        let share = if self.query.exact { EXACT_MIN_STEP_SHARE } else { 1.0 };
        share * MIN_STEP_IN_PIXELS * self.properties.feature_scale
    }

    /// How much the minimum step widens, with its pixel, along each unit of a ray.
    pub fn min_step_spread(&self) -> f64 {
        self.min_step_in_pixels() * self.query.spread
    }

    /// Whether hits are found by bisection, and normals taken right beside them. A secant cannot
    /// find a jump, and from farther off a discontinuity that makes no face may seem the nearest.
    pub fn bisects(&self) -> bool {
        self.query.exact || self.properties.has_discontinuities
    }
}
