//! The rings of `ripples` and `waves`, from sixteen sources at a time.

use std::f32::consts::PI;
use std::sync::LazyLock;

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use super::noise;
use super::wave::fraction;
use crate::math::{Vec3, Vec4};
use crate::scene::texture::{Kind, Wave};
use crate::simd::{Level, dispatch};

const LANES: usize = 16;

struct Sources {
    /// On the unit sphere.
    centers: [[f32; LANES]; 3],
    frequencies: [f32; LANES],
    numbers: [f32; LANES],
}

static SOURCES: LazyLock<Vec<Sources>> = LazyLock::new(|| {
    let sources = |first: usize| {
        let numbers: [f64; LANES] = std::array::from_fn(|lane| (first + lane) as f64);
        let centers =
            numbers.map(|number| noise::of_cell(Vec3::x() * number).add_scalar(-0.5).normalize());
        Sources {
            centers: [0, 1, 2].map(|axis| centers.map(|center| center[axis] as f32)),
            // Steps of the golden ratio spread any number of frequencies evenly.
            frequencies: numbers
                .map(|number| (0.12 + 0.9 * fraction(0.618_034 * number + 0.07)) as f32),
            numbers: numbers.map(|number| number as f32),
        }
    };
    (0..Kind::MAX_WAVE_SOURCES).step_by(LANES).map(sources).collect()
});

/// The mean height of `count` sources' rings in w, and in x, y and z that of each height times the
/// direction away from its source. With `swell`, each has a frequency of its own, and long waves
/// are higher.
pub fn sum(point: Vec3, wave: &Wave, count: usize, swell: bool) -> Vec4 {
    dispatch!(Level::best(), simd => {
        let mut sum = Vec4::zeros();
        for sources in SOURCES.iter().take(count.div_ceil(LANES)) {
            let x = -f32x16::from_slice(simd, &sources.centers[0]) + point.x as f32;
            let y = -f32x16::from_slice(simd, &sources.centers[1]) + point.y as f32;
            let z = -f32x16::from_slice(simd, &sources.centers[2]) + point.z as f32;
            let distance = (x * x + y * y + z * z).sqrt().max(f32::EPSILON);
            let frequency = f32x16::from_slice(simd, if swell { &sources.frequencies } else { &[1.0; LANES] });
            let height = sine(distance * frequency * wave.frequency as f32 + wave.phase as f32) / frequency;
            let wanted = f32x16::from_slice(simd, &sources.numbers).simd_lt(count as f32);
            let height = wanted.select(height, f32x16::splat(simd, 0.0));
            let lean = height / distance;
            sum.x += f64::from((x * lean).reduce_sum());
            sum.y += f64::from((y * lean).reduce_sum());
            sum.z += f64::from((z * lean).reduce_sum());
            sum.w += f64::from(height.reduce_sum());
        }
        sum / count as f64
    })
}

/// The sine of whole turns, to within 1e-5.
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
    use crate::scene::texture::WaveShape;

    #[test]
    fn rings_are_the_mean_of_sines_of_the_distances() {
        let (point, wave) = (
            Vec3::new(2.0, -0.7, 5.1),
            Wave { shape: WaveShape::Ramp, frequency: 1.5, phase: 0.2 },
        );
        for count in [1, 10, 16, 17, 40] {
            let ring = |number: usize| {
                let away = point
                    - Vec3::from_fn(|axis, _| {
                        SOURCES[number / LANES].centers[axis][number % LANES].into()
                    });
                away.normalize().push(1.0) * ((away.norm() * 1.5 + 0.2) * TAU).sin()
            };
            let expected = (0..count).map(ring).sum::<Vec4>() / count as f64;
            assert!((sum(point, &wave, count, false) - expected).norm() < 1e-4);
        }
    }
}
