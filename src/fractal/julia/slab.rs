//! Distance bounds for the thin solid of a steep slice.

use super::definition::Slice;
use crate::fractal::distance_field::Probes;
use crate::math::Vec3;
use crate::simd::Scalar;

/// A slice is steep if w changes this many times as fast as the point that is lifted.
const STEEP_TILT: f64 = 1.5;
/// Steps shrink with a steep slice's solid, down to this share: a ray that runs along an even
/// thinner one would never end.
const MIN_FEATURE_SCALE: f64 = 1e-3;

/// The thin layer in which a steep slice's solid lies. Beyond it h(0) soon gets so long that the
/// kernels' distance bounds, which hold near the solid, would step right over it.
#[derive(Clone, Copy, Debug)]
pub struct SliceSlab {
    /// Of unit length.
    normal: Vec3,
    middle: f64,
    half_width: f64,
    /// The share of their usual size that the slice leaves to the solid's features.
    pub feature_scale: f64,
}

impl SliceSlab {
    /// Where |w| is at most `max_w`, if the slice is steep.
    pub fn of(slice: &Slice, max_w: f64) -> Option<Self> {
        let tilt = slice.tilt().norm();
        (tilt > STEEP_TILT).then(|| Self {
            normal: slice.tilt() / tilt,
            middle: -slice.lift(Vec3::zeros()).w / tilt,
            half_width: max_w / tilt,
            feature_scale: (STEEP_TILT / tilt).max(MIN_FEATURE_SCALE),
        })
    }

    /// Gives the points that are well clear of the slab their distance from it as their bound.
    pub fn correct<E: Scalar>(&self, probes: Probes<E>, bounds: &mut [E]) {
        for (row, bound) in bounds[..probes.count].iter_mut().enumerate() {
            let point = Vec3::from(probes.position.map(|column| column[row].wide()));
            let distance = (point.dot(&self.normal) - self.middle).abs() - self.half_width;
            if distance > self.half_width / 2.0 {
                *bound = E::of(distance);
            }
        }
    }
}
