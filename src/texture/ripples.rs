//! The patterns `ripples` and `waves`: sums of spherical sine waves.

use std::sync::LazyLock;

use super::kernel::{kernel, spread};
use super::lattice;
use super::soa::{Scalars, Vectors};
use super::wave::sine;
use crate::math::Vec3;
use crate::scene::texture::{PatternKind, Wave};
use crate::simd::{Level, Real, Xyz};

/// The places and frequencies of POV-Ray's ten default sources, fitted to its pictures. With few
/// sources, they decide the look.
const FIRST_SOURCES: [([f64; 3], f64); 10] = [
    ([-0.6044, 0.4920, -0.6266], 0.9191),
    ([-0.5526, -0.2461, -0.7963], 0.9600),
    ([-0.4446, 0.6233, 0.6433], 0.4332),
    ([0.4966, 0.6689, 0.5531], 0.7093),
    ([-0.0644, -0.8060, -0.5885], 0.6892),
    ([0.2462, -0.9146, -0.3209], 0.9914),
    ([-0.6661, -0.5919, -0.4539], 0.7830),
    ([-0.5205, -0.3860, -0.7616], 0.4007),
    ([0.1379, -0.7046, -0.6960], 0.2297),
    ([0.5649, 0.7220, -0.3994], 0.1685),
];

/// Where spherical waves start.
struct WaveSource {
    /// On the unit sphere.
    center: Vec3,
    /// For `waves`. All `ripples` have the frequency 1.
    frequency: f64,
}

/// As many sources as a pattern can have. It uses the first few.
static SOURCES: LazyLock<Vec<WaveSource>> =
    LazyLock::new(|| (0..PatternKind::MAX_WAVE_SOURCES).map(WaveSource::new).collect());

impl WaveSource {
    fn new(index: usize) -> Self {
        if let Some(&(center, frequency)) = FIRST_SOURCES.get(index) {
            return Self { center: center.into(), frequency };
        }
        let index = index as f64;
        let center = lattice::of_cell(Vec3::x() * index).add_scalar(-0.5).normalize();
        // Steps of the golden ratio spread any number of frequencies evenly.
        Self { center, frequency: 0.12 + 0.9 * (0.618_034 * index + 0.07).fract() }
    }
}

/// The waves of several sources together.
#[derive(Clone, Copy)]
pub struct Superposition {
    sources: &'static [WaveSource],
    wave: Wave,
    /// Whether each source has a frequency of its own. Long waves are then higher.
    varies: bool,
}

impl Superposition {
    pub fn ripples(count: usize, wave: Wave) -> Self {
        Self { sources: &SOURCES[..count], wave, varies: false }
    }

    pub fn waves(count: usize, wave: Wave) -> Self {
        Self { varies: true, ..Self::ripples(count, wave) }
    }

    /// The centre and the frequency of each source.
    pub fn sources(self) -> impl ExactSizeIterator<Item = (Vec3, f64)> {
        self.sources.iter().map(move |source| (source.center, self.frequency(source)))
    }

    /// ½, plus `amplitude` times the mean of the sources' heights.
    pub fn values(self, level: Level, points: &Vectors, amplitude: f64) -> Scalars {
        let weight = amplitude / self.sources.len() as f64;
        kernel!(Scalars, level, [points], |point| {
            let mut sum = point.x.constant(0.5);
            for source in self.sources {
                let distance = (point - spread(source.center, point)).length();
                sum = self.height(source, distance).mul_add(weight, sum);
            }
            sum
        })
    }

    /// The mean of each source's height times the direction away from it.
    pub fn perturbations(self, level: Level, points: &Vectors) -> Vectors {
        kernel!(Vectors, level, [points], |point| {
            let mut sum = Xyz::uniform(point.x.constant(0.0));
            for source in self.sources {
                let away = point - spread(source.center, point);
                let distance = away.length().max(f64::EPSILON);
                sum = sum.plus(away, self.height(source, distance) / distance);
            }
            sum.scaled((self.sources.len() as f64).recip())
        })
    }

    #[inline(always)]
    fn frequency(&self, source: &WaveSource) -> f64 {
        if self.varies { source.frequency } else { 1.0 }
    }

    #[inline(always)]
    fn height<V: Real>(&self, source: &WaveSource, distance: V) -> V {
        let frequency = self.frequency(source);
        let turns = distance.mul_add(frequency * self.wave.frequency, self.wave.phase);
        sine(turns) * frequency.recip()
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;
    use crate::math::Vec4;
    use crate::scene::texture::WaveShape;

    #[test]
    fn ripples_are_the_mean_of_sines_of_the_distances_near_and_far() {
        let wave = Wave { shape: WaveShape::Ramp, frequency: 1.5, phase: 0.2 };
        for (count, scale) in [(1, 1.0), (10, 1.0), (10, 1e7), (40, 1.0)] {
            let point = Vec3::new(2.0, -0.7, 5.1) * scale;
            let ripple = |source: &WaveSource| {
                let away = point - source.center;
                away.normalize().push(1.0) * ((away.norm() * 1.5 + 0.2) * TAU).sin()
            };
            let expected = SOURCES[..count].iter().map(ripple).sum::<Vec4>() / count as f64;
            let ripples = Superposition::ripples(count, wave);
            let points = Vectors::uniform(1, point.into());
            for level in Level::all() {
                let height = ripples.values(level, &points, 1.0).values()[0] - 0.5;
                let found = ripples.perturbations(level, &points).vector(0).push(height);
                assert!((found - expected).norm() < 1e-6);
            }
        }
    }
}
