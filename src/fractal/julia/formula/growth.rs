//! How fast a step grows far from the origin.

use super::samples::StepSample;
use super::step::{OrbitStep, StepPoint};

/// Slower growth gains nothing from a potential.
const MIN_DEGREE: f64 = 1.5;
/// The most that the degree may differ between directions and iterations, as a ratio.
const MAX_DEGREE_SPREAD: f64 = 1.3;
/// The bailout has to be this many times `unit`, or the potential has not settled there.
const MIN_BAILOUT_IN_UNITS: f64 = 1.4;
/// An iterate is far out at this many times `unit`, where the lower terms add about a quarter.
const FAR_IN_UNITS: f64 = 4.0;
/// One that is so far out has to grow as a pure power of between these multiples of its length.
const FAR_LENGTH_RATIOS: [f64; 2] = [0.85, 2.0];
/// Orbits are followed until one more step would take them this many times as far as from the
/// bailout. For the square that is twice the bailout.
const ESCAPE_GAIN: f64 = 4.0;
/// Without a potential they are followed to this many times the bailout, where a bound has two
/// thirds of the length that it tends to.
const LINEAR_ESCAPE_IN_BAILOUTS: f64 = 3.0;
/// A longer iterate may overflow `f32`, once it is multiplied by a slope and squared.
const MAX_F32_LENGTH: f64 = 1e12;
/// So few samples may be longer. They lie by poles.
const MAX_OVERFLOW_SHARE: f64 = 0.02;

/// Growth like a power's: beyond the bailout, `|next| / unit` is about `(|h| / unit)^degree`.
#[derive(Clone, Copy, Debug)]
pub struct PowerGrowth {
    pub degree: f64,
    pub unit: f64,
    /// From here on, growth depends on an iterate's length alone. `None` for a power that is not
    /// centred on the origin, such as that of `h - 4`.
    pub far_radius: Option<f64>,
}

impl PowerGrowth {
    /// `None` unless the step grows so in all directions.
    pub fn measure(step: &OrbitStep, samples: &[StepSample]) -> Option<Self> {
        let radius = 2.0 * step.bailout;
        let mut degree = f64::INFINITY;
        let mut greatest_degree = 0.0_f64;
        let mut shortest = f64::INFINITY;
        for sample in samples {
            let [at_bailout, near, far] =
                [step.bailout, radius, 2.0 * radius].map(|it| image_length(step, sample, it));
            let own_degree = (far / near).log2();
            if !(at_bailout > step.bailout && own_degree.is_finite() && own_degree >= MIN_DEGREE) {
                return None;
            }
            degree = degree.min(own_degree);
            greatest_degree = greatest_degree.max(own_degree);
            shortest = shortest.min(near);
        }
        let unit = radius / (shortest / radius).powf((degree - 1.0).recip());
        let is_even = greatest_degree <= MAX_DEGREE_SPREAD * degree;
        let far_radius = FAR_IN_UNITS * unit;
        let [least, most] = FAR_LENGTH_RATIOS.map(|it| unit * (it * FAR_IN_UNITS).powf(degree));
        let is_centered =
            samples.iter().all(|it| (least..=most).contains(&image_length(step, it, far_radius)));
        let power = Self { degree, unit, far_radius: is_centered.then_some(far_radius) };
        (is_even && step.bailout >= MIN_BAILOUT_IN_UNITS * unit).then_some(power)
    }
}

/// The length past which an orbit is left.
pub fn escape_radius(step: &OrbitStep, power: Option<PowerGrowth>) -> f64 {
    step.bailout * power.map_or(LINEAR_ESCAPE_IN_BAILOUTS, |it| ESCAPE_GAIN.powf(it.degree.recip()))
}

/// Whether the iterates that a bound needs are short enough for single precision.
pub fn fits_f32(step: &OrbitStep, power: Option<PowerGrowth>, samples: &[StepSample]) -> bool {
    let radius = if power.is_some() { escape_radius(step, power) } else { step.bailout };
    let overflows = samples.iter().filter(|it| image_length(step, it, radius) > MAX_F32_LENGTH);
    radius < MAX_F32_LENGTH && overflows.count() as f64 <= MAX_OVERFLOW_SHARE * samples.len() as f64
}

/// How long the next iterate is, after one of length `radius` in the sample's direction.
fn image_length(step: &OrbitStep, sample: &StepSample, radius: f64) -> f64 {
    StepPoint { h: sample.direction * radius, ..sample.point }.next(&step.function).h.norm()
}
