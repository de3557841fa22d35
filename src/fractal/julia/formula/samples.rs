//! The points at which a step is measured. They are the same each time, so the field is too.

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::step::{OrbitStep, StepPoint};
use crate::math::Vec4;

/// Enough to meet each piece of a formula that holds a few percent of them.
const SAMPLES: u32 = 256;
/// Formulas have their folds and critical points within about this radius, whatever the bailout.
const USUAL_RADIUS: f64 = 4.0;
/// One sample in this many lies between that and the bailout.
const FAR_PERIOD: u32 = 4;
/// Every other sample is of one of the first so many steps. However long the orbit, those shape the
/// solid, and a hybrid may have a formula of its own for each.
const EARLY_STEPS: u32 = 8;

/// A point within the bailout, and a unit vector that is independent of it.
pub struct StepSample {
    pub point: StepPoint,
    pub direction: Vec4,
}

/// The size of the region in which a formula does what matters.
pub fn usual_radius(step: &OrbitStep) -> f64 {
    step.bailout.min(USUAL_RADIUS)
}

/// Their lengths are spread evenly, so they are densest round the origin.
pub fn samples(step: &OrbitStep) -> Vec<StepSample> {
    let mut rng = StdRng::seed_from_u64(0);
    let radius = usual_radius(step);
    let sample = |index: u32| {
        let share: f64 = rng.random();
        let is_far = index.is_multiple_of(FAR_PERIOD) && step.bailout > radius;
        let length = radius * if is_far { (step.bailout / radius).powf(share) } else { share };
        let h = unit_vector(step, &mut rng) * length;
        // A Mandelbrot set keeps to the inner half, as the square's does.
        let own_c = unit_vector(step, &mut rng) * rng.random_range(0.0..=radius / 2.0);
        let any_step = rng.random_range(0..step.count.max(1));
        let iteration = if index.is_multiple_of(2) { any_step } else { any_step % EARLY_STEPS };
        let point = StepPoint { h, c: step.c.unwrap_or(own_c), iteration };
        StepSample { point, direction: unit_vector(step, &mut rng) }
    };
    (0..SAMPLES).map(sample).collect()
}

fn unit_vector(step: &OrbitStep, rng: &mut StdRng) -> Vec4 {
    let component = |axis, _| if axis < step.dimension { rng.random_range(-1.0..1.0) } else { 0.0 };
    Vec4::from_fn(component).normalize()
}
