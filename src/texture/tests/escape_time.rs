use nalgebra::Complex;

use super::{points, values};
use crate::math::{Vec2, Vec3};
use crate::scene::texture::{EscapeTime, Pattern, PatternKind, RationalMap, Wave};
use crate::simd::Level;

const MANDEL: EscapeTime = EscapeTime {
    c: None,
    iterations: 500,
    map: RationalMap::Power(2),
    interior: (0, 1.0),
    exterior: (1, 1.0),
};

/// One step at a time, with no short cuts.
fn plain(fractal: &EscapeTime, point: Vec3) -> f64 {
    let mut z = Complex::new(point.x, point.y);
    let c = fractal.c.map_or(z, |c| Complex::new(c.x, c.y));
    let mut least = z.norm();
    let is_magnet = !matches!(fractal.map, RationalMap::Power(_));
    if is_magnet && fractal.c.is_none() {
        (z, least) = (Complex::default(), f64::INFINITY);
    }
    let escaped_at = (0..fractal.iterations).find(|_| {
        let (a, b) = (c - 1.0, c - 2.0);
        z = match fractal.map {
            RationalMap::Power(exponent) => z.powu(exponent) + c,
            RationalMap::Magnet1 => ((z * z + a) / (2.0 * z + b)).powu(2),
            RationalMap::Magnet2 => {
                let denominator = 3.0 * z * z + 3.0 * b * z + a * b + 1.0;
                ((z * z * z + 3.0 * a * z + a * b) / denominator).powu(2)
            }
        };
        least = least.min(z.norm());
        if is_magnet { z.norm() > 100.0 || (z - 1.0).norm() < 0.01 } else { z.norm() > 2.0 }
    });
    let (method, factor) = if escaped_at.is_some() { fractal.exterior } else { fractal.interior };
    let value = match (method, escaped_at.map(f64::from)) {
        (0, _) => factor,
        (1, Some(step)) => step / f64::from(fractal.iterations),
        (1, None) => factor * least,
        (2, _) => factor * z.re,
        (3, _) => factor * z.im,
        (4, _) => factor * z.re * z.re,
        (5, _) => factor * z.im * z.im,
        (7, Some(step)) => step % factor.trunc() / factor,
        (8, Some(step)) => step % (factor.trunc() + 1.0) / factor,
        _ => factor * z.norm(),
    };
    if value < 0.0 { value - value.floor() } else { value }
}

/// A fused product rounds differently, which a chaotic orbit may magnify; 1 in 100 may differ.
#[track_caller]
fn assert_like_plain(fractal: EscapeTime, points: &[Vec3]) {
    let pattern = Pattern { wave: Wave::NONE, ..Pattern::new(PatternKind::EscapeTime(fractal)) };
    let expected: Vec<f64> = points.iter().map(|&point| plain(&fractal, point)).collect();
    for level in Level::all() {
        let found = values(level, &pattern, points);
        let right = found.iter().zip(&expected).filter(|&(a, b)| (a - b).abs() < 1e-6).count();
        assert!(right * 100 >= points.len() * 99, "{level}: {right} are right for {fractal:?}");
    }
}

#[test]
fn every_colouring_power_and_count_follows_the_plain_loop() {
    let points = points(301, 1.5);
    let rabbit = Some(Vec2::new(-0.123, 0.745));
    for c in [None, rabbit] {
        for method in 0..=8 {
            let interior = (method.min(6), 0.7);
            let fractal =
                EscapeTime { c, iterations: 70, interior, exterior: (method, 3.5), ..MANDEL };
            assert_like_plain(fractal, &points);
        }
        for (exponent, iterations) in
            [(2, 1), (2, 16), (2, 17), (2, 32), (2, 3000), (3, 99), (33, 40)]
        {
            assert_like_plain(
                EscapeTime { c, map: RationalMap::Power(exponent), iterations, ..MANDEL },
                &points,
            );
        }
    }
}

#[test]
fn magnets_follow_the_plain_loop() {
    let points: Vec<Vec3> = points(301, 2.0).iter().map(|point| point + Vec3::x()).collect();
    for map in [RationalMap::Magnet1, RationalMap::Magnet2] {
        for c in [None, Some(Vec2::new(1.1, 0.9))] {
            for (interior, exterior) in [(0, 1), (1, 7), (2, 8), (6, 0)] {
                let (interior, exterior) = ((interior, 0.7), (exterior, 3.5));
                assert_like_plain(
                    EscapeTime { c, map, iterations: 20, interior, exterior },
                    &points,
                );
            }
        }
    }
}

#[test]
fn an_orbit_that_comes_back_has_still_escaped() {
    // 2.3 is a fixed point, and -2.3 leads to it.
    let c = Some(Vec2::new(2.3 - 2.3 * 2.3, 0.0));
    let line: Vec<Vec3> = (0..200).map(|step| Vec3::x() * (f64::from(step) / 40.0 - 2.5)).collect();
    assert_like_plain(EscapeTime { c, ..MANDEL }, &line);
}

#[test]
fn a_deep_zoom_keeps_its_detail() {
    let near_i: Vec<Vec3> = points(200, 1e-11).iter().map(|point| point + Vec3::y()).collect();
    assert!(near_i.iter().any(|&point| plain(&MANDEL, point) != plain(&MANDEL, near_i[0])));
    assert_like_plain(MANDEL, &near_i);
}

/// Each of these would take four billion steps.
#[test]
fn orbits_that_are_known_to_stay_are_not_followed() {
    let fractal = EscapeTime { iterations: u32::MAX, ..MANDEL };
    let cardioid_bulb_and_three_cycle = [(0.2499, 0.0), (-1.2499, 0.0), (-0.12, 0.74)];
    let points = cardioid_bulb_and_three_cycle.map(|(x, y)| Vec3::new(x, y, 0.0)).repeat(300);
    let found = values(Level::best(), &Pattern::new(PatternKind::EscapeTime(fractal)), &points);
    assert_eq!(found, [1.0; 900]);
}
