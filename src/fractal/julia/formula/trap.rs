//! Orbits for textures, which need every iterate and no derivative.

use super::super::definition::{Julia, SolidFormula};
use crate::formula::{TAPE_LANES, Workspace};
use crate::interrupt::checkpoint;
use crate::math::{Vec3, Vec4};
use crate::simd::Level;

/// For each of `points`, the least `measure` of the iterates that [`Julia::orbit`] gives.
pub fn least_on_orbits(
    julia: &Julia,
    solid: &SolidFormula,
    level: Level,
    points: &[Vec3],
    measure: impl Fn(Vec4) -> f64,
) -> Vec<f64> {
    let mut workspace = Workspace::<f64>::new(solid.tape(), level);
    let mut least = vec![f64::MAX; points.len()];
    for (points, least) in points.chunks(TAPE_LANES).zip(least.chunks_mut(TAPE_LANES)) {
        // The orbits that go on, each with its point's row.
        let mut orbits: Vec<_> =
            points.iter().map(|it| julia.slice.lift(*it)).enumerate().collect();
        for iteration in 0..julia.iterations {
            checkpoint(0);
            orbits.retain(|&(row, h)| {
                least[row] = least[row].min(measure(h));
                h.norm_squared() <= julia.bailout.powi(2)
            });
            if orbits.is_empty() || iteration + 1 == julia.iterations {
                break;
            }
            let inputs = workspace.inputs();
            for (lane, &(row, h)) in orbits.iter().enumerate() {
                let c = if solid.is_mandelbrot { julia.slice.lift(points[row]) } else { julia.c };
                for axis in 0..4 {
                    inputs[axis][lane] = h[axis];
                    inputs[4 + axis][lane] = c[axis];
                }
                inputs[8][lane] = f64::from(iteration);
            }
            let next = workspace.run(orbits.len());
            for (lane, (_, h)) in orbits.iter_mut().enumerate() {
                *h = Vec4::from_fn(|axis, _| next[axis][lane]);
            }
        }
    }
    least
}
