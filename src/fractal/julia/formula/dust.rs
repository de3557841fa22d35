//! Whether a solid has been iterated until its parts are finer than a picture's pixels.
//!
//! A folding formula often tends to a set with no volume. Rays hit only points that are inside, so
//! such a solid fades as its iterations grow. That shows in how little of its neighbourhood it fills.

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::super::definition::{Julia, Recurrence};
use super::extent::Extent;
use super::field::Programs;
use crate::math::Vec3;

/// The points that are tried. About a hundred of them are near a Sierpinski tetrahedron.
const POINTS: usize = 8192;
/// With fewer near the solid, nothing is concluded.
const MIN_NEAR_POINTS: usize = 32;
/// The neighbourhood's thickness in radii of the solid: a pixel of a picture of the default size.
const NEIGHBORHOOD: f64 = 1.0 / 400.0;
/// A solid that fills less of its neighbourhood is see-through.
const DUST_FILL: f64 = 0.1;
/// One that fills this much has whole faces.
const WHOLE_FILL: f64 = 0.5;

impl Julia {
    /// If this is mostly dust from a fold or a power, about the most iterations that leave it whole.
    pub fn iterations_before_dust(&self) -> Option<u32> {
        let Recurrence::Formula(solid) = &self.recurrence else { return None };
        let programs = Programs::new(self, &solid.formula);
        // Other estimates are so short that the neighbourhood would seem far too large.
        let is_fold = programs.stretch.curvature == 0.0;
        if !is_fold && programs.power.is_none() {
            return None;
        }
        let Extent { radius, bounds, .. } =
            Extent::of(&programs.step, |points| programs.estimates(points));
        if bounds.is_empty() {
            return None;
        }
        let mut rng = StdRng::seed_from_u64(0);
        let random_point =
            |_| bounds.min + bounds.size().component_mul(&Vec3::from_fn(|_, _| rng.random()));
        let points: Vec<Vec3> = (0..POINTS).map(random_point).collect();
        let thickness = NEIGHBORHOOD * radius / programs.step.lift_stretch();
        let fills_less_than = |share: f64, programs: &Programs| {
            let distances = programs.estimates(&points);
            let [inside, near] =
                [0.0, thickness].map(|limit| distances.iter().filter(|it| **it <= limit).count());
            near >= MIN_NEAR_POINTS && (inside as f64) < share * near as f64
        };
        if !fills_less_than(DUST_FILL, &programs) {
            return None;
        }

        // One iteration leaves the bailout ball.
        let mut whole = 1;
        let mut too_many = self.iterations;
        while too_many - whole > 1 {
            let iterations = whole.midpoint(too_many);
            let programs = Programs::new(&Self { iterations, ..self.clone() }, &solid.formula);
            if fills_less_than(WHOLE_FILL, &programs) {
                too_many = iterations;
            } else {
                whole = iterations;
            }
        }
        Some(whole)
    }
}
