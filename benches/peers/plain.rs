//! Quantum jumps as the formulas are written: one walker, in double precision.

use std::hint::black_box;
use std::time::Instant;

use nalgebra::Vector3;
use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};

const ALPHA: f64 = 0.65;
const CELLS: usize = 400;

fn dodecahedron() -> Vec<Vector3<f64>> {
    let golden = (1.0 + 5.0_f64.sqrt()) / 2.0;
    let mut corners = Vec::new();
    for (a, b) in [(1.0, 1.0), (1.0, -1.0), (-1.0, 1.0), (-1.0, -1.0)] {
        let (long, short) = (a * golden, b / golden);
        corners.extend([
            [a, b, 1.0],
            [a, b, -1.0],
            [0.0, short, long],
            [short, long, 0.0],
            [long, 0.0, short],
        ]);
    }
    corners.into_iter().map(|corner| Vector3::from(corner).normalize()).collect()
}

pub fn seconds_for(jumps: u64) -> f64 {
    let (detectors, mut rng) = (dodecahedron(), SmallRng::seed_from_u64(0));
    let (mut hits, mut r) = (vec![0_u32; CELLS * CELLS], Vector3::z());
    let (start, whole) = (Instant::now(), detectors.len() as f64 * (1.0 + ALPHA * ALPHA));
    for _ in 0..jumps {
        let mut left: f64 = rng.random();
        let fired = detectors.iter().find(|n| {
            left -= (1.0 + ALPHA * ALPHA + 2.0 * ALPHA * n.dot(&r)) / whole;
            left < 0.0
        });
        let n = fired.unwrap_or(&detectors[0]);
        r = (r * (1.0 - ALPHA * ALPHA) + n * 2.0 * ALPHA * (1.0 + ALPHA * n.dot(&r))).normalize();
        let cell =
            |coordinate: f64| (((coordinate + 1.0) / 2.0 * CELLS as f64) as usize).min(CELLS - 1);
        hits[cell(r.y) * CELLS + cell(r.x)] += u32::from(r.z > 0.0);
    }
    black_box(hits);
    start.elapsed().as_secs_f64()
}
