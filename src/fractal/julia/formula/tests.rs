//! Formula solids against their plain definition.

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::super::definition::{Julia, Recurrence, Slice};
use super::super::tests::{bounds, unit_vector};
use super::field::Programs;
use super::least_on_orbits;
use super::stretch::NormBound;
use crate::formula::Term;
use crate::formula::algebra::{Algebra, Element, ElementFunction, ElementGraph, Formula};
use crate::fractal::distance_field::{FieldProperties, SurfaceSide};
use crate::math::{Vec3, Vec4};
use crate::simd::Level;

type StepFn = for<'g> fn(Element<'g>, Element<'g>, Term<'g>) -> Element<'g>;

fn number(h: Element<'_>, value: f64) -> Term<'_> {
    h.component(0).constant(value)
}

fn power(h: Element<'_>, exponent: f64) -> Element<'_> {
    h.pow(number(h, exponent))
}

fn element<'g>(algebra: Algebra, components: &[Term<'g>]) -> Element<'g> {
    ElementGraph::new(components[0].graph(), algebra).vector(components)
}

fn triplex(components: [Term<'_>; 3]) -> Element<'_> {
    element(Algebra::Triplex, &components)
}

fn xyz(h: Element<'_>) -> [Term<'_>; 3] {
    [0, 1, 2].map(|axis| h.component(axis))
}

fn mandelbox<'g>(h: Element<'g>, c: Element<'g>, scale: f64) -> Element<'g> {
    let folded = triplex(xyz(h).map(|x| x.clamp(-1.0, 1.0) * 2.0 - x));
    folded * (scale / folded.dot(folded).clamp(0.25, 1.0)) + c
}

/// The same by conditions, each of which looks like a jump.
fn mandelbox_by_cases<'g>(h: Element<'g>, c: Element<'g>, _: Term<'g>) -> Element<'g> {
    let fold = |x: Term<'g>| x.gt(1.0).select(2.0 - x, x.lt(-1.0).select(-2.0 - x, x));
    let folded = triplex(xyz(h).map(fold));
    let square = folded.dot(folded);
    folded * (square.lt(0.25).select(4.0, square.lt(1.0).select(1.0 / square, 1.0)) * -2.0) + c
}

fn menger<'g>(h: Element<'g>, _: Element<'g>, _: Term<'g>) -> Element<'g> {
    let mut sorted = xyz(h.abs());
    for [a, b] in [[0, 1], [0, 2], [1, 2]] {
        let swaps = sorted[a].lt(sorted[b]);
        [sorted[a], sorted[b]] = [[b, a], [a, b]].map(|[p, q]| swaps.select(sorted[p], sorted[q]));
    }
    let [x, y, z] = sorted.map(|component| component * 3.0);
    triplex([x - 2.0, y - 2.0, z.gt(1.0).select(z - 2.0, z)])
}

fn kaleidoscope<'g>(h: Element<'g>, _: Element<'g>, _: Term<'g>) -> Element<'g> {
    let constant = |vector: [f64; 3]| vector.map(|component| number(h, component));
    let fold = |h: Element<'g>, normal| {
        let normal = triplex(constant(normal));
        h - normal * h.dot(normal).min(0.0)
    };
    let planes = [[1.0, 1.0, 0.0], [1.0, 0.0, 1.0], [0.0, 1.0, 1.0]];
    let folded = planes.into_iter().fold(h, fold).rotate(constant([10.0, 20.0, 0.0]));
    folded * number(h, 1.8) - triplex(constant([0.8; 3]))
}

fn bulb_by_angles<'g>(h: Element<'g>, c: Element<'g>, _: Term<'g>) -> Element<'g> {
    let [x, y, z] = xyz(h);
    let theta = (x * x + y * y).sqrt().atan2(z) * 6.0;
    let phi = y.atan2(x) * 6.0;
    triplex([theta.sin() * phi.cos(), theta.sin() * phi.sin(), theta.cos()]) * h.length().pow(6.0)
        + c
}

fn hybrid<'g>(h: Element<'g>, c: Element<'g>, iteration: Term<'g>) -> Element<'g> {
    let [x, y, z] = xyz(h);
    Element::select(iteration % 2.0, triplex([z, x.abs(), y]) * number(h, 1.3), power(h, 3.0)) + c
}

fn rational<'g>(h: Element<'g>, c: Element<'g>, _: Term<'g>) -> Element<'g> {
    h * h + power(h, -1.0) * number(h, 0.05) + c
}

fn logistic<'g>(h: Element<'g>, c: Element<'g>, _: Term<'g>) -> Element<'g> {
    c * h * (element(Algebra::Quaternion, &[number(h, 1.0)]) - h)
}

fn by_cases<'g>(h: Element<'g>, c: Element<'g>, _: Term<'g>) -> Element<'g> {
    h * h + Element::select(h.component(0).lt(0.1), c, -c)
}

fn tiled<'g>(h: Element<'g>, c: Element<'g>, _: Term<'g>) -> Element<'g> {
    triplex(xyz(h).map(|x| (x % 1.5) * 2.0)) + c
}

/// A name, an algebra, a step, the length of c or else 0 for a Mandelbrot solid, the iterations and
/// the bailout.
type Kind = (&'static str, Algebra, StepFn, f64, u32, f64);

#[rustfmt::skip]
const KINDS: [Kind; 24] = {
    use Algebra::{Hypercomplex, Quaternion, Triplex};
    use ElementFunction::{Exp, Ln, Sin, Sqrt, Tan};
    [
        ("square", Quaternion, |h, c, _| h * h + c, 0.9, 9, 4.0),
        ("fifth power", Quaternion, |h, c, _| power(h, 5.0) + c, 0.9, 6, 4.0),
        ("logistic", Quaternion, logistic, 1.1, 7, 4.0),
        ("Mandelbrot", Quaternion, |h, c, _| h * h + c, 0.0, 10, 100.0),
        ("burning ship", Quaternion, |h, c, _| h.abs() * h.abs() + c, 0.0, 7, 4.0),
        ("power 2.5", Quaternion, |h, c, _| power(h, 2.5) + c, 0.7, 6, 4.0),
        ("sine", Quaternion, |h, c, _| h.apply(Sin) * c, 1.5, 4, 4.0),
        ("exponential", Quaternion, |h, c, _| h.apply(Exp) + c, 1.5, 4, 4.0),
        ("by cases", Quaternion, by_cases, 0.6, 6, 4.0),
        ("cube", Hypercomplex, |h, c, _| power(h, 3.0) + c, 0.0, 7, 4.0),
        ("rational", Hypercomplex, rational, 0.5, 5, 4.0),
        ("tangent", Hypercomplex, |h, c, _| h.apply(Tan) + c, 1.5, 4, 4.0),
        ("logarithm", Hypercomplex, |h, c, _| h.apply(Ln) * h + c, 1.0, 4, 4.0),
        ("root", Hypercomplex, |h, c, _| h.apply(Sqrt) * h + c, 1.0, 5, 4.0),
        ("bulb", Triplex, |h, c, _| power(h, 8.0) + c, 0.0, 5, 4.0),
        ("Julia bulb", Triplex, |h, c, _| power(h, 4.0) + c, 0.8, 6, 2.0),
        ("bulb 5.5", Triplex, |h, c, _| power(h, 5.5) + c, 0.0, 4, 2.0),
        ("bulb by angles", Triplex, bulb_by_angles, 0.0, 4, 2.0),
        ("hybrid", Triplex, hybrid, 0.0, 7, 4.0),
        ("box", Triplex, |h, c, _| mandelbox(h, c, -1.5), 0.0, 12, 6.0),
        ("box by cases", Triplex, mandelbox_by_cases, 0.0, 9, 8.0),
        ("Menger", Triplex, menger, 0.1, 5, 3.0),
        ("kaleidoscope", Triplex, kaleidoscope, 0.1, 8, 4.0),
        ("tiled", Triplex, tiled, 0.0, 4, 4.0),
    ]
};

/// A solid of each kind.
pub fn solids(rng: &mut StdRng) -> Vec<Julia> {
    KINDS.map(|kind| random_solid(kind, rng)).into()
}

/// With a random constant and slice that do not leave it empty.
fn random_solid(kind: Kind, rng: &mut StdRng) -> Julia {
    let (name, algebra, step, length, iterations, bailout) = kind;
    let formula = Formula::new(algebra, step);
    let recurrence = Recurrence::of_formula(formula, name.to_owned(), length == 0.0);
    loop {
        let is_sliced = algebra != Algebra::Triplex;
        let c = unit_vector(rng).push(if is_sliced { rng.random_range(-1.0..1.0) } else { 0.0 });
        let tilted = Slice::new((unit_vector(rng) * 0.7).push(1.5), rng.random_range(-0.3..0.3));
        let slice = if is_sliced { tilted.unwrap() } else { Slice::default() };
        let c = c.normalize() * length;
        let recurrence = recurrence.clone();
        let julia = Julia { c, recurrence, iterations, precision: 1000.0, slice, bailout };
        let points = (0..300).map(|_| unit_vector(rng) * rng.random_range(0.0..1.5));
        if points.filter(|point| julia.contains(*point)).count() >= 10 {
            return julia;
        }
    }
}

fn name(julia: &Julia) -> &str {
    let Recurrence::Formula(solid) = &julia.recurrence else { panic!("a built-in function") };
    &solid.text
}

fn solid(wanted: &str) -> Julia {
    let kind = KINDS.into_iter().find(|kind| kind.0 == wanted).unwrap();
    random_solid(kind, &mut StdRng::seed_from_u64(0))
}

fn programs(julia: &Julia) -> Programs {
    let Recurrence::Formula(solid) = &julia.recurrence else { panic!("a built-in function") };
    Programs::new(julia, &solid.formula)
}

/// Points of the bounding ball, and as many at all distances from the surface.
fn probes(julia: &Julia, count: usize, rng: &mut StdRng) -> Vec<Vec3> {
    let FieldProperties { center, radius, .. } = julia.field().properties();
    let mut points: Vec<Vec3> =
        (0..count).map(|_| center + unit_vector(rng) * rng.random_range(0.0..radius)).collect();
    let (inner, outer): (Vec<Vec3>, Vec<Vec3>) = points.iter().partition(|it| julia.contains(**it));
    for (&inner, &outer) in inner.iter().cycle().zip(outer.iter().cycle()).take(count) {
        let mut ends = [outer, inner];
        for _ in 0..rng.random_range(1..10) {
            let middle = (ends[0] + ends[1]) / 2.0;
            ends[usize::from(julia.contains(middle))] = middle;
        }
        points.push(ends[rng.random_range(0..2)]);
    }
    points
}

#[test]
fn a_power_off_the_origin_has_true_bounds() {
    assert!(programs(&solid("bulb")).power.unwrap().far_radius.is_some());
    let center = Vec3::x() * 20.0;
    let formula = Formula::new(Algebra::Triplex, |h, c, _| {
        power(h - triplex([20.0, 0.0, 0.0].map(|it| number(h, it))), 8.0) + c
    });
    let recurrence = Recurrence::of_formula(formula, String::new(), true);
    let julia = Julia { recurrence, bailout: 1e4, ..solid("bulb") };
    let field = julia.field();
    assert!(field.properties().bounds.contains(center));

    let mut rng = StdRng::seed_from_u64(7);
    let points: Vec<Vec3> =
        (0..300).map(|_| center + unit_vector(&mut rng) * rng.random_range(0.8..2.0)).collect();
    let found = bounds::<f64>(&*field, Level::best(), SurfaceSide::Outside, &points);
    for (point, bound) in points.iter().zip(found).filter(|(_, bound)| *bound > 0.0) {
        let nearer = point + (center - point).normalize() * bound * 0.98;
        assert!(!julia.contains(nearer), "{bound} at {point}");
    }
}

#[test]
fn nothing_within_a_distance_bound_is_on_the_other_side() {
    let mut rng = StdRng::seed_from_u64(1);
    for julia in solids(&mut rng) {
        let field = julia.field();
        let points = probes(&julia, 300, &mut rng);
        for side in [SurfaceSide::Outside, SurfaceSide::Inside] {
            for (point, bound) in
                points.iter().zip(bounds::<f64>(&*field, Level::best(), side, &points))
            {
                let inside = bound <= 0.0;
                assert_eq!(inside, julia.contains(*point), "{} at {point}", name(&julia));
                for _ in 0..4 * usize::from(inside == (side == SurfaceSide::Inside)) {
                    let near = point + unit_vector(&mut rng) * bound.abs() * 0.98;
                    assert_eq!(
                        inside,
                        julia.contains(near),
                        "{}: {bound} at {point}",
                        name(&julia)
                    );
                }
            }
        }
    }
}

#[test]
fn both_precisions_agree_at_every_level_whatever_the_neighbours() {
    let mut rng = StdRng::seed_from_u64(2);
    for julia in solids(&mut rng) {
        let field = julia.field();
        let points = probes(&julia, 150, &mut rng);
        let side = SurfaceSide::Outside;
        let fine = bounds::<f64>(&*field, Level::best(), side, &points);
        for level in Level::all() {
            let coarse = bounds::<f32>(&*field, level, side, &points);
            let is_off = |(a, b): &(&f64, &f64)| **b > 0.0 && (*a - *b).abs() > 1e-5 + 0.01 * *b;
            let off = coarse.iter().zip(&fine).filter(is_off).count();
            assert!(off <= 3, "{} on {level}: {off} bounds differ", name(&julia));
            for (point, bound) in points.iter().zip(coarse).step_by(7) {
                assert_eq!(bounds::<f32>(&*field, level, side, &[*point]), [bound]);
            }
        }
    }
}

#[test]
fn the_extent_holds_the_solid_and_fits_it_whatever_the_bailout() {
    let mut rng = StdRng::seed_from_u64(3);
    for julia in solids(&mut rng) {
        let FieldProperties { center, radius, bounds, .. } = julia.field().properties();
        for _ in 0..1000 {
            let point = center + unit_vector(&mut rng) * radius * rng.random_range(0.5..1.5);
            let is_held = bounds.contains(point) && (point - center).norm() <= radius;
            assert!(is_held || !julia.contains(point), "{} holds {point}", name(&julia));
        }
    }
    let slice = Slice::new(Vec4::new(0.0, 0.0, 1.0, 0.01), 0.0).unwrap();
    let thin =
        Julia { slice, bailout: 1e6, iterations: 12, ..solid("square") }.field().properties();
    assert!(thin.radius < 2.6 && thin.bounds.max.z < 0.03, "{thin:?}");
    for (kind, most) in [("bulb", 2.2), ("square", 2.6), ("Menger", 3.0)] {
        for (iterations, bailout) in [(8, 4.0), (12, 1e3), (40, 1e15)] {
            let radius = Julia { iterations, bailout, ..solid(kind) }.field().properties().radius;
            assert!((1.0..most).contains(&radius), "{kind} with bailout {bailout}: {radius}");
        }
    }
}

#[test]
fn the_extent_of_a_hybrid_of_powers_comes_down_from_a_large_bailout() {
    let step: StepFn =
        |h, c, iteration| Element::select(iteration % 2.0, power(h, 2.0), power(h, 8.0)) + c;
    for (bailout, most) in [(100.0, 12.0), (1e6, 25.0)] {
        let kind = ("two powers", Algebra::Triplex, step, 0.0, 7, bailout);
        let julia = random_solid(kind, &mut StdRng::seed_from_u64(0));
        let bounds = julia.field().properties().bounds;
        assert!((2.0..most).contains(&bounds.size().max()), "{bounds:?} with bailout {bailout}");
    }
}

#[test]
fn only_real_jumps_and_poles_are_singular() {
    let jumping = ["power 2.5", "by cases", "logarithm", "root", "bulb 5.5", "tiled"];
    for julia in solids(&mut StdRng::seed_from_u64(4)) {
        let kind = name(&julia);
        let singularities = programs(&julia).singularities;
        let has_poles = ["rational", "tangent"].contains(&kind);
        assert_eq!(singularities.has_jumps, jumping.contains(&kind), "{kind}");
        assert_eq!(singularities.is_empty(), !jumping.contains(&kind) && !has_poles, "{kind}");
    }
}

#[test]
fn a_jump_in_the_first_step_alone_is_found_in_a_long_orbit() {
    let step: StepFn =
        |h, c, iteration| Element::select(iteration, h * h + c, by_cases(h, c, iteration));
    let kind = ("first step", Algebra::Quaternion, step, 0.6, 6, 4.0);
    let julia = Julia { iterations: 5000, ..random_solid(kind, &mut StdRng::seed_from_u64(0)) };
    assert!(programs(&julia).singularities.has_jumps);
}

#[test]
fn only_a_solid_that_fades_is_dust_and_fewer_iterations_mend_it() {
    for kind in ["square", "Menger"] {
        assert_eq!(solid(kind).iterations_before_dust(), None, "{kind}");
    }
    assert_eq!(Julia { iterations: 100, ..solid("bulb") }.iterations_before_dust(), None);
    // The sponge's bars are a 729th of its side after six steps.
    let advised = Julia { iterations: 20, ..solid("Menger") }.iterations_before_dust().unwrap();
    assert!((6..=11).contains(&advised), "{advised}");
    assert_eq!(Julia { iterations: advised, ..solid("Menger") }.iterations_before_dust(), None);
}

#[test]
fn folds_and_powers_are_recognised_however_they_are_written() {
    for kind in ["box", "box by cases", "Menger", "kaleidoscope"] {
        let Programs { stretch, power, .. } = programs(&solid(kind));
        assert_eq!((stretch.by_iterate, stretch.curvature), (NormBound::AlongX, 0.0), "{kind}");
        assert!(power.is_none(), "{kind}");
    }
    for (kind, degree) in [("logistic", 2.0), ("burning ship", 2.0), ("bulb by angles", 6.0)] {
        let power = programs(&solid(kind)).power.unwrap();
        assert!((power.degree - degree).abs() < 0.15, "{kind}: {power:?}");
    }
    for (kind, bound) in
        [("bulb by angles", NormBound::Cylindrical), ("cube", NormBound::Gershgorin)]
    {
        assert_eq!(programs(&solid(kind)).stretch.by_iterate, bound, "{kind}");
    }
}

#[test]
fn a_square_takes_few_instructions_and_its_bound_is_not_far_short() {
    // With c = 0 the last iterate is h^256, so the solid is a ball.
    let julia = Julia { c: Vec4::zeros(), slice: Slice::default(), ..solid("square") };
    let size = programs(&julia).distance(SurfaceSide::Outside).step_size();
    assert!(size <= 16, "{size}");
    let radius = 4.0_f64.powf(1.0 / 256.0);
    let distances: Vec<f64> = (0..32).map(|step| 0.5 * 0.8_f64.powi(step)).collect();
    let points: Vec<Vec3> = distances.iter().map(|d| Vec3::y() * (radius + d)).collect();
    let found = bounds::<f32>(&*julia.field(), Level::best(), SurfaceSide::Outside, &points);
    for (bound, distance) in found.iter().zip(&distances) {
        assert!((0.3..1.0).contains(&(bound / distance)), "{bound} for {distance}");
    }
}

#[test]
fn a_trap_sees_the_whole_orbit() {
    let mut rng = StdRng::seed_from_u64(5);
    for julia in solids(&mut rng) {
        let Recurrence::Formula(solid) = &julia.recurrence else { unreachable!() };
        let points: Vec<Vec3> =
            (0..300).map(|_| unit_vector(&mut rng) * rng.random::<f64>()).collect();
        let measure = |h: Vec4| (h - Vec4::repeat(0.2)).norm();
        let found = least_on_orbits(&julia, solid, Level::best(), &points, measure);
        for (point, found) in points.iter().zip(found) {
            let least = julia.orbit(*point).map(measure).fold(f64::MAX, f64::min);
            assert!((found - least).abs() < 1e-6, "{} at {point}", name(&julia));
        }
    }
}
