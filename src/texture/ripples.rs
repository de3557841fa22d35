//! The patterns `ripples` and `waves`: sums of spherical sine waves, sixteen sources at a time.

use std::f32::consts::PI;
use std::sync::LazyLock;

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use super::noise;
use super::wave::fraction;
use crate::math::Vec3;
use crate::scene::texture::{PatternKind, Wave};
use crate::simd::{Level, dispatch};

/// The sources in one vector.
const LANES: usize = 16;

/// The mean of the sources' waves at one point.
pub struct RippleSample {
    pub height: f64,
    /// The mean of each height times the direction away from its source.
    pub perturbation: Vec3,
}

/// Sixteen sources of waves.
struct WaveSources {
    /// On the unit sphere.
    centers: [[f32; LANES]; 3],
    /// For `waves`. All `ripples` have the frequency 1.
    frequencies: [f32; LANES],
    /// Each one's place among all sources.
    indices: [f32; LANES],
}

/// As many sources as a pattern can have. It uses the first few.
static SOURCES: LazyLock<Vec<WaveSources>> = LazyLock::new(|| {
    (0..PatternKind::MAX_WAVE_SOURCES).step_by(LANES).map(WaveSources::new).collect()
});

impl WaveSources {
    fn new(first: usize) -> Self {
        let indices: [f64; LANES] = std::array::from_fn(|lane| (first + lane) as f64);
        let center = |index: f64| noise::of_cell(Vec3::x() * index).add_scalar(-0.5).normalize();
        // Steps of the golden ratio spread any number of frequencies evenly.
        let frequency = |index: f64| 0.12 + 0.9 * fraction(0.618_034 * index + 0.07);
        let centers = indices.map(center);
        Self {
            centers: [0, 1, 2].map(|axis| centers.map(|center| center[axis] as f32)),
            frequencies: indices.map(|index| frequency(index) as f32),
            indices: indices.map(|index| index as f32),
        }
    }
}

/// From `count` sources of one frequency.
pub fn ripples(point: Vec3, wave: &Wave, count: usize) -> RippleSample {
    superpose(point, wave, count, false)
}

/// From `count` sources that each have a frequency of their own. Long waves are higher.
pub fn waves(point: Vec3, wave: &Wave, count: usize) -> RippleSample {
    superpose(point, wave, count, true)
}

fn superpose(point: Vec3, wave: &Wave, count: usize, vary_frequency: bool) -> RippleSample {
    let mut height_sum = 0.0;
    let mut perturbation_sum = Vec3::zeros();
    dispatch!(Level::best(), simd => for sources in SOURCES.iter().take(count.div_ceil(LANES)) {
        let x = -f32x16::from_slice(simd, &sources.centers[0]) + point.x as f32;
        let y = -f32x16::from_slice(simd, &sources.centers[1]) + point.y as f32;
        let z = -f32x16::from_slice(simd, &sources.centers[2]) + point.z as f32;
        let distance = (x * x + y * y + z * z).sqrt().max(f32::EPSILON);

        let frequencies = if vary_frequency { &sources.frequencies } else { &[1.0; LANES] };
        let frequency = f32x16::from_slice(simd, frequencies);
        let turns = distance * frequency * wave.frequency as f32 + wave.phase as f32;
        let in_use = f32x16::from_slice(simd, &sources.indices).simd_lt(count as f32);
        let height = in_use.select(sine(turns) / frequency, f32x16::splat(simd, 0.0));

        let height_per_distance = height / distance;
        perturbation_sum.x += f64::from((x * height_per_distance).reduce_sum());
        perturbation_sum.y += f64::from((y * height_per_distance).reduce_sum());
        perturbation_sum.z += f64::from((z * height_per_distance).reduce_sum());
        height_sum += f64::from(height.reduce_sum());
    });
    let count = count as f64;
    RippleSample { height: height_sum / count, perturbation: perturbation_sum / count }
}

/// The sine of whole turns, to within 1e-5: Taylor's series, within a quarter turn of 0.
#[inline(always)]
fn sine<S: Simd>(turns: f32x16<S>) -> f32x16<S> {
    let shifted = turns + 0.25;
    let angle = (((shifted - shifted.floor()) * 2.0 - 1.0).abs() - 0.5) * -PI;
    let square = angle * angle;
    let tail = (square * (1.0 / 362_880.0) - 1.0 / 5040.0) * square + 1.0 / 120.0;
    angle * ((tail * square - 1.0 / 6.0) * square + 1.0)
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;
    use crate::math::Vec4;
    use crate::scene::texture::WaveShape;

    #[test]
    fn ripples_are_the_mean_of_sines_of_the_distances() {
        let point = Vec3::new(2.0, -0.7, 5.1);
        let wave = Wave { shape: WaveShape::Ramp, frequency: 1.5, phase: 0.2 };
        let ripple = |index: usize| {
            let centers = SOURCES[index / LANES].centers;
            let away = point - Vec3::from_fn(|axis, _| centers[axis][index % LANES].into());
            away.normalize().push(1.0) * ((away.norm() * 1.5 + 0.2) * TAU).sin()
        };
        for count in [1, 10, 16, 17, 40] {
            let expected = (0..count).map(ripple).sum::<Vec4>() / count as f64;
            let found = ripples(point, &wave, count);
            assert!((found.perturbation.push(found.height) - expected).norm() < 1e-4);
        }
    }
}
