use super::{assert_values, batch, points, values};
use crate::math::Vec3;
use crate::scene::texture::{Crackle, Pattern, PatternKind, Turbulence};
use crate::simd::Level;
use crate::texture::noise;

/// One component of the lattice noise, corner by corner.
fn plain(point: Vec3, component: usize) -> f64 {
    const AXES: [u32; 3] = [0x9E37_79B1, 0x85EB_CA77, 0xC2B2_AE3D];
    const COMPONENTS: [u32; 3] = [0x2C1B_3C6D, 0x297A_2D39, 0x7FEB_352D];
    let of_corner = |corner: usize| {
        let lattice_point =
            Vec3::from_fn(|axis, _| point[axis].floor() + (corner >> axis & 1) as f64);
        let key = (0..3).fold(0_u32, |key, axis| {
            let index = lattice_point[axis].rem_euclid(4096.0) as u32;
            key.wrapping_add(index.wrapping_mul(AXES[axis])).wrapping_add(COMPONENTS[axis])
        });
        let once = (key ^ key >> 15).wrapping_mul(0x846C_A68B);
        let twice = (once ^ once >> 16).wrapping_mul(COMPONENTS[component]);
        let random =
            |shift: u32| f64::from(((twice ^ twice >> 15) << shift) as i32) / 2_f64.powi(31);
        let offset = point - lattice_point;
        let weight = offset.abs().map(|t| 1.0 - t * t * (3.0 - 2.0 * t)).product();
        weight * (random(24) / 2.0 + Vec3::new(random(16), random(8), random(0)).dot(&offset))
    };
    (0..8).map(of_corner).sum()
}

#[test]
fn turbulence_is_the_sum_of_its_octaves_near_and_far() {
    for (octaves, extent) in [(1, 3.0), (6, 5000.0), (10, 3.0), (6, 1e9)] {
        let points = points(37, extent);
        let turbulence = Turbulence { octaves, lambda: 1.75, omega: 0.8, ..Turbulence::NONE };
        for level in Level::all() {
            let found = noise::vector_turbulence(level, &batch(&points), &turbulence);
            for (point, found) in points.iter().zip(found.vectors()) {
                let octave =
                    |k| Vec3::from_fn(|i, _| plain(point * 1.75f64.powi(k), i) * 0.8f64.powi(k));
                let expected: Vec3 = (0..octaves as i32).map(octave).sum();
                assert!((found - expected).norm() < 1e-4, "{level} at {point:?}");
            }
        }
    }
}

#[test]
fn noise_in_a_lattice_plane_does_not_depend_on_the_other_points() {
    let mut points: Vec<Vec3> =
        points(32, 9.0).iter().map(|it| Vec3::new(it.x, 0.0, it.z)).collect();
    let pattern = Pattern::new(PatternKind::Wrinkles);
    for level in Level::all() {
        points[0].y = 0.0;
        let level_only = values(level, &pattern, &points);
        points[0].y = 0.3;
        assert_eq!(values(level, &pattern, &points)[1..], level_only[1..]);
    }
}

#[test]
fn noise_patterns_shape_their_octaves() {
    let points = points(50, 9.0);
    let unit = |point| (plain(point, 0) * 0.49 + 0.508).clamp(0.0, 1.0);
    let over_f = |octaves: i32, shape: fn(f64) -> f64, point: Vec3| -> f64 {
        let octave = |k| shape(2.0 * unit(point * 2f64.powi(k)) - 0.5) / 2f64.powi(k);
        (0..octaves).map(octave).sum()
    };
    let wrapped = |value: f64| value % 1.00001;
    assert_values(&Pattern::new(PatternKind::Bozo), &points, 1e-5, unit);
    assert_values(&Pattern::new(PatternKind::Dents), &points, 1e-5, |point| unit(point).powi(3));
    assert_values(&Pattern::new(PatternKind::Granite), &points, 1e-5, |point| {
        wrapped(over_f(6, |noise| (noise - 0.5).abs().min(0.5), point * 4.0))
    });
    assert_values(&Pattern::new(PatternKind::Wrinkles), &points, 1e-5, |point| {
        over_f(8, |noise| noise.clamp(0.0, 1.0), point) / 2.0
    });
}

#[test]
fn crackle_distances_change_no_faster_than_the_point() {
    let line = |start: Vec3| (0..100).map(move |step| start + Vec3::repeat(0.01 * f64::from(step)));
    for metric in [2.0, 2.5, 3.0] {
        for form in [Vec3::x(), Vec3::y() / 2.0] {
            let pattern =
                Pattern::new(PatternKind::Crackle(Crackle { form, metric, ..Crackle::STANDARD }));
            let most = (0.01 * 3f64.powf(metric.recip()) + 1e-4) * form.norm();
            for start in points(15, 50.0) {
                let path = values(Level::best(), &pattern, &line(start).collect::<Vec<_>>());
                assert!(path.windows(2).all(|pair| (pair[1] - pair[0]).abs() < most));
                assert!(path.iter().any(|&value| (value - path[0]).abs() > most));
            }
        }
    }
}
