//! The kernels against the plain definition of the solid.

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::*;
use crate::fractal::distance_field::{
    FieldKernels, FieldProperties, MAX_LANES, Probes, SurfaceSide,
};
use crate::math::{Vec3, Vec4};
use crate::simd::{Level, Scalar};

const FUNCTIONS: [ComplexFunction; 18] = {
    use ComplexFunction::*;
    [
        Sqr,
        Cube,
        Exp,
        Reciprocal,
        Ln,
        Pwr(2.5, 0.3),
        Sin,
        Cos,
        Tan,
        Sinh,
        Cosh,
        Tanh,
        Asin,
        Acos,
        Atan,
        Asinh,
        Acosh,
        Atanh,
    ]
};

pub fn unit_vector(rng: &mut StdRng) -> Vec3 {
    Vec3::from_fn(|_, _| rng.random_range(-1.0..1.0)).normalize()
}

/// For each of the twenty formulas, a tilted slice that is neither empty nor the whole ball.
pub fn solids(rng: &mut StdRng) -> Vec<Julia> {
    let quaternions = [Recurrence::QuaternionSqr, Recurrence::QuaternionCube];
    let recurrences = quaternions.into_iter().chain(FUNCTIONS.map(Recurrence::Hypercomplex));
    let solid = |recurrence: Recurrence| loop {
        use ComplexFunction::{Cube, Pwr, Sqr};
        let is_power = !matches!(recurrence, Recurrence::Hypercomplex(f) if !matches!(f, Sqr | Cube | Pwr(..)));
        let (length, iterations, size) = if is_power { (0.9, 8, 1.0) } else { (3.5, 4, 3.0) };
        let c = Vec4::from_fn(|_, _| rng.random_range(-1.0..1.0)).normalize();
        let julia = Julia {
            c: c * rng.random_range(0.4..length),
            recurrence: recurrence.clone(),
            iterations,
            precision: 1000.0,
            slice: Slice::new((unit_vector(rng) * 0.7).push(1.5), rng.random_range(-0.3..0.3))
                .unwrap(),
            bailout: 4.0,
        };
        let inside =
            (0..200).filter(|_| julia.contains(unit_vector(rng) * rng.random_range(0.0..size)));
        if (30..180).contains(&inside.count()) {
            break julia;
        }
    };
    recurrences.map(solid).collect()
}

pub fn bounds<E: Scalar>(
    field: &dyn FieldKernels<E>,
    level: Level,
    side: SurfaceSide,
    points: &[Vec3],
) -> Vec<f64> {
    let column = |axis: usize| points.iter().map(|point| E::of(point[axis])).collect::<Vec<_>>();
    let [x, y, z] = [0, 1, 2].map(column);
    let hint = vec![E::of(0.2); points.len()];
    let probes =
        Probes { count: points.len(), position: [&x, &y, &z], direction: None, hint: &hint };
    let mut bounds = hint.clone();
    field.distance_bounds(level, side, probes, &mut bounds);
    bounds.into_iter().map(E::wide).collect()
}

#[test]
fn nothing_within_a_distance_bound_is_on_the_other_side() {
    let mut rng = StdRng::seed_from_u64(1);
    for julia in solids(&mut rng) {
        let field = julia.field();
        let radius = field.properties().radius;
        let points: Vec<Vec3> = (0..8 * MAX_LANES)
            .map(|_| unit_vector(&mut rng) * rng.random_range(0.0..radius))
            .collect();
        for (level, side) in Level::all()
            .into_iter()
            .flat_map(|l| [(l, SurfaceSide::Outside), (l, SurfaceSide::Inside)])
        {
            let both = [
                bounds::<f32>(&*field, level, side, &points),
                bounds::<f64>(&*field, level, side, &points),
            ];
            for (point, bound) in both.iter().flat_map(|bounds| points.iter().zip(bounds)) {
                let inside = *bound <= 0.0;
                assert_eq!(inside, julia.contains(*point), "{julia:?} at {point} on {level}");
                if inside == (side == SurfaceSide::Inside) {
                    let near = point + unit_vector(&mut rng) * 0.98 * bound.abs();
                    assert_eq!(
                        inside,
                        julia.contains(near),
                        "{julia:?}: {bound} at {point} on {level}"
                    );
                }
            }
        }
    }
}

#[test]
fn a_bound_does_not_depend_on_its_neighbours() {
    let mut rng = StdRng::seed_from_u64(6);
    for julia in solids(&mut rng) {
        let field = julia.field();
        let radius = field.properties().radius;
        let mut point = |_| unit_vector(&mut rng) * rng.random_range(0.0..radius);
        let points: Vec<Vec3> = (0..MAX_LANES).map(&mut point).collect();
        for level in Level::all() {
            for side in [SurfaceSide::Outside, SurfaceSide::Inside, SurfaceSide::Neither] {
                let together = bounds::<f32>(&*field, level, side, &points);
                for (point, bound) in points.iter().zip(together) {
                    let alone = bounds::<f32>(&*field, level, side, &[*point; MAX_LANES]);
                    assert_eq!(alone[0], bound, "{julia:?} at {point} on {level}");
                }
            }
        }
    }
}

#[test]
fn the_potential_bounds_the_distance_to_a_ball() {
    // With c = 0 the last iterate is a power of h, so the solid is a ball.
    let hypercomplex = Recurrence::Hypercomplex(ComplexFunction::Sqr);
    let recurrences =
        [(Recurrence::QuaternionSqr, 2.0), (Recurrence::QuaternionCube, 3.0), (hypercomplex, 2.0)];
    for (recurrence, power) in recurrences {
        for (iterations, bailout) in
            [(4, 4.0), (5, 1.5), (8, 4.0), (9, 16.0), (11, 16.0), (40, 4.0)]
        {
            let slice = Slice::default();
            let recurrence = recurrence.clone();
            let julia =
                Julia { c: Vec4::zeros(), recurrence, iterations, precision: 20.0, slice, bailout };
            let radius = bailout.powf(f64::powi(power, 1 - iterations as i32));
            let distances: Vec<f64> =
                (0..MAX_LANES).map(|step| 0.5 * 0.8_f64.powi(step as i32)).collect();
            let points: Vec<Vec3> = distances.iter().map(|d| Vec3::x() * (radius + d)).collect();
            for level in Level::all() {
                let bounds = bounds::<f32>(&*julia.field(), level, SurfaceSide::Outside, &points);
                for (bound, distance) in bounds.iter().zip(&distances) {
                    let share = bound / distance;
                    assert!((0.2..1.0).contains(&share), "{share} of {distance} for {julia:?}");
                }
            }
        }
    }
}

#[test]
fn the_ball_holds_the_solid() {
    let mut rng = StdRng::seed_from_u64(2);
    for julia in solids(&mut rng) {
        let FieldProperties { center, radius, .. } = julia.field().properties();
        for _ in 0..300 {
            let point = center + unit_vector(&mut rng) * radius * rng.random_range(1.0001..1.3);
            assert!(!julia.contains(point), "{julia:?} holds {point}");
        }
    }
}

#[test]
fn the_box_of_a_square_holds_the_solid_and_is_smaller_than_the_ball() {
    let mut rng = StdRng::seed_from_u64(7);
    let mut inner_points = 0;
    for iterations in (1..8).cycle().take(70) {
        let c = Vec4::from_fn(|_, _| rng.random_range(-0.7..0.7));
        let slice = Slice::new(unit_vector(&mut rng).push(3.0), 0.1).unwrap();
        let recurrence = Recurrence::QuaternionSqr;
        let julia = Julia { c, recurrence, iterations, precision: 20.0, slice, bailout: 4.0 };
        let FieldProperties { radius, bounds, .. } = julia.field().properties();
        assert!(iterations == 1 || bounds.max.min() < radius, "{bounds:?} for {julia:?}");
        for _ in 0..300 {
            let point = unit_vector(&mut rng) * radius * rng.random_range(0.6..1.0);
            inner_points += u32::from(julia.contains(point));
            assert!(bounds.contains(point) || !julia.contains(point), "{julia:?} holds {point}");
        }
    }
    assert!(inner_points > 5000, "{inner_points}");
}

#[test]
fn products_follow_the_multiplication_tables() {
    let square = |recurrence, h: Vec4| {
        let slice = Slice::new(Vec4::w(), h.w).unwrap();
        let julia = Julia {
            c: Vec4::zeros(),
            recurrence,
            iterations: 2,
            precision: 1.0,
            slice,
            bailout: 9.0,
        };
        julia.orbit(h.xyz()).last().unwrap()
    };
    let hypercomplex = Recurrence::Hypercomplex(ComplexFunction::Sqr);
    assert_eq!(square(Recurrence::QuaternionSqr, Vec4::w()), -Vec4::x());
    assert_eq!(square(hypercomplex.clone(), Vec4::w()), Vec4::x());
    // (i + j)² is -2 where ij = -ji, and -2 + 2k where they commute.
    assert_eq!(square(Recurrence::QuaternionSqr, Vec4::y() + Vec4::z()), Vec4::x() * -2.0);
    assert_eq!(square(hypercomplex, Vec4::y() + Vec4::z()), Vec4::new(-2.0, 0.0, 0.0, 2.0));
}
