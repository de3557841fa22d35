//! Every operation in every algebra, against plain complex and quaternion arithmetic.

use nalgebra::{Quaternion, Rotation3};
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::{Algebra, Element, ElementFunction, ElementGraph, Formula};
use crate::formula::{Derivative, Dual, Function, Graph, Tape, Term, Workspace, interpret};
use crate::math::Vec4;
use crate::simd::{Level, Scalar};

type Complex = nalgebra::Complex<f64>;

const WITH_PRODUCTS: [Algebra; 3] = [Algebra::Complex, Algebra::Quaternion, Algebra::Hypercomplex];
const ALL: [Algebra; 4] =
    [Algebra::Complex, Algebra::Quaternion, Algebra::Hypercomplex, Algebra::Triplex];
const EXPONENTS: [f64; 12] = [0.0, 1.0, 2.0, 3.0, 5.0, 8.0, 13.0, -1.0, -4.0, 0.5, 2.7, -1.3];
/// The value of `iteration` in every test.
const ITERATION: f64 = 3.0;

fn arguments(h: Vec4, c: Vec4) -> Vec<f64> {
    [h.as_slice(), c.as_slice(), &[ITERATION]].concat()
}

fn value(formula: &Formula, h: Vec4, c: Vec4) -> Vec4 {
    Vec4::from_row_slice(&formula.function().evaluate(&arguments(h, c), &mut 0).unwrap())
}

#[track_caller]
fn assert_agrees(formula: &Formula, what: &str, wanted: impl Fn(Vec4, Vec4) -> Vec4) {
    let algebra = formula.algebra();
    let own = |element: Vec4| {
        element.map_with_location(|axis, _, it| if axis < algebra.dimension() { it } else { 0.0 })
    };
    let mut random = StdRng::seed_from_u64(1);
    for _ in 0..200 {
        let [h, c] = [(); 2].map(|()| own(Vec4::from_fn(|_, _| random.random_range(-2.0..2.0))));
        let found = value(formula, h, c);
        let wanted = own(wanted(h, c));
        let is_near = (found - wanted).norm() <= 1e-11 * wanted.norm().max(1.0);
        assert!(is_near, "{algebra:?} {what} of {h:?} and {c:?} is {found:?}, not {wanted:?}");
    }
}

fn plain(function: ElementFunction, z: Complex) -> Complex {
    match function {
        ElementFunction::Sqrt => z.sqrt(),
        ElementFunction::Exp => z.exp(),
        ElementFunction::Ln => z.ln(),
        ElementFunction::Sin => z.sin(),
        ElementFunction::Cos => z.cos(),
        ElementFunction::Tan => z.tan(),
        ElementFunction::Asin => z.asin(),
        ElementFunction::Acos => z.acos(),
        ElementFunction::Atan => z.atan(),
        ElementFunction::Sinh => z.sinh(),
        ElementFunction::Cosh => z.cosh(),
        ElementFunction::Tanh => z.tanh(),
        ElementFunction::Asinh => z.asinh(),
        ElementFunction::Acosh => z.acosh(),
        ElementFunction::Atanh => z.atanh(),
    }
}

fn to_pair(h: Vec4) -> [Complex; 2] {
    [Complex::new(h.x - h.w, h.y + h.z), Complex::new(h.x + h.w, h.y - h.z)]
}

fn from_pair([a, b]: [Complex; 2]) -> Vec4 {
    Vec4::new(a.re + b.re, a.im + b.im, a.im - b.im, b.re - a.re) / 2.0
}

/// A complex function of an element. A complex number is a quaternion too.
fn lifted(algebra: Algebra, h: Vec4, function: impl Fn(Complex) -> Complex) -> Vec4 {
    if algebra == Algebra::Hypercomplex {
        return from_pair(to_pair(h).map(function));
    }
    let vector = h.remove_row(0);
    let value = function(Complex::new(h.x, vector.norm()));
    (vector.normalize() * value.im).insert_row(0, value.re)
}

fn product(algebra: Algebra, left: Vec4, right: Vec4) -> Vec4 {
    if algebra == Algebra::Hypercomplex {
        return from_pair([0, 1].map(|half| to_pair(left)[half] * to_pair(right)[half]));
    }
    let [left, right] = [left, right].map(|it| Quaternion::new(it.x, it.y, it.z, it.w));
    let product = left * right;
    product.imag().insert_row(0, product.scalar())
}

fn power(algebra: Algebra, h: Vec4, n: f64) -> Vec4 {
    if algebra != Algebra::Triplex {
        return lifted(algebra, h, |z| z.powf(n));
    }
    let theta = n * (h.z / h.norm()).acos();
    let phi = n * h.y.atan2(h.x);
    Vec4::new(theta.sin() * phi.cos(), theta.sin() * phi.sin(), theta.cos(), 0.0) * h.norm().powf(n)
}

fn power_formula(algebra: Algebra, exponent: f64) -> Formula {
    Formula::new(algebra, |h, _, iteration| h.pow(iteration.constant(exponent)))
}

/// The formula whose first component is a number made of `h` and `c`.
fn number_formula(
    algebra: Algebra,
    number: impl for<'g> Fn(Element<'g>, Element<'g>) -> Term<'g>,
) -> Formula {
    let graph = Graph::new();
    let elements = ElementGraph::new(&graph, algebra);
    elements.finish(elements.real(number(elements.iterate(), elements.constant())))
}

#[test]
fn products_and_quotients_are_the_algebras_own() {
    for algebra in WITH_PRODUCTS {
        let times = |left, right| product(algebra, left, right);
        assert_agrees(&Formula::new(algebra, |h, c, _| h * c), "*", times);
        assert_agrees(&Formula::new(algebra, |h, _, _| h * h), "square", |h, _| times(h, h));
        assert_agrees(&Formula::new(algebra, |h, c, _| h / c), "/", |h, c| {
            times(h, lifted(algebra, c, |z| z.inv()))
        });
        assert_agrees(&Formula::new(algebra, |h, _, _| h.conj()), "conj", |h, _| {
            Vec4::new(h.x, -h.y, -h.z, -h.w)
        });
    }
}

#[test]
fn functions_take_their_principal_branches() {
    for algebra in WITH_PRODUCTS {
        for (name, function) in ElementFunction::NAMED {
            let formula = Formula::new(algebra, |h, _, _| h.apply(function));
            assert_agrees(&formula, name, |h, _| lifted(algebra, h, |z| plain(function, z)));
            assert_eq!(ElementFunction::named(name), Some(function));
        }
    }
}

#[test]
fn powers_match_the_polar_form() {
    for algebra in ALL {
        for exponent in EXPONENTS {
            let formula = power_formula(algebra, exponent);
            assert_agrees(&formula, &format!("^{exponent}"), |h, _| power(algebra, h, exponent));
        }
        let variable = Formula::new(algebra, |h, _, iteration| h.pow(iteration));
        assert_agrees(&variable, "^iteration", |h, _| power(algebra, h, ITERATION));
    }
}

#[test]
fn the_other_operations_go_by_component() {
    for algebra in ALL {
        macro_rules! agree {
            (|$h:pat_param, $c:pat_param, $k:ident| $ours:expr, $plain:expr) => {
                let formula = Formula::new(algebra, |$h, $c, #[allow(unused)] $k| $ours);
                assert_agrees(&formula, stringify!($ours), |$h, $c| $plain);
            };
        }
        agree!(|h, c, k| h + c * k, h + c * ITERATION);
        agree!(|h, c, k| -h - c / k, -h - c / ITERATION);
        agree!(|h, c, k| h.abs() + c.floor(), h.abs() + c.map(f64::floor));
        agree!(|h, c, k| h.min(c), h.inf(&c));
        agree!(|h, c, k| h.max(c), h.sup(&c));
        agree!(|h, c, k| h.clamp(-c.abs(), c.abs()), h.sup(&-c.abs()).inf(&c.abs()));
        agree!(|h, c, k| h.modulo(c), h.zip_map(&c, |h, c| h % c));
        agree!(
            |h, c, k| Element::select(h.component(1).lt(0.0), h, c),
            if h.y < 0.0 { h } else { c }
        );
        agree!(|h, c, k| h.cross(c), h.xyz().cross(&c.xyz()).push(0.0));
        agree!(|h, c, k| h.rotate([c.component(0) * 50.0, k.constant(20.0), k]), {
            let [x, y, z] = [c.x * 50.0, 20.0, ITERATION].map(f64::to_radians);
            (Rotation3::from_euler_angles(x, y, z) * h.xyz()).push(h.w)
        });
        assert_agrees(&number_formula(algebra, |h, c| h.dot(c)), "dot", |h, c| {
            Vec4::x() * h.dot(&c)
        });
        assert_agrees(&number_formula(algebra, |h, _| h.length()), "length", |h, _| {
            Vec4::x() * h.norm()
        });
    }
}

#[test]
fn a_real_number_on_a_cut_takes_its_upper_side() {
    for algebra in [Algebra::Complex, Algebra::Quaternion] {
        for (name, function) in ElementFunction::NAMED {
            let formula = Formula::new(algebra, |h, _, _| h.apply(function));
            for x in [-2.5, -0.4, 0.4, 2.5] {
                let found = value(&formula, Vec4::ith(0, x), Vec4::zeros());
                let above = plain(function, Complex::new(x, 1e-9));
                let error = (found - Vec4::new(above.re, above.im, 0.0, 0.0)).norm();
                assert!(error < 1e-7, "{algebra:?} {name}({x}) is {found:?}, not {above}");
            }
        }
    }
}

/// The function that gives each component of a formula, followed by its gradient.
fn with_gradients(formula: &Formula) -> Function {
    let graph = Graph::new();
    let inputs = graph.inputs::<{ Formula::INPUTS }>();
    let duals: Vec<Dual<4>> = (0..).zip(inputs).map(|(at, it)| Dual::variable(it, at)).collect();
    let results = interpret::<Derivative<4>>(&graph, formula.function(), &duals);
    let rows = results.iter().flat_map(|dual| [dual.value].into_iter().chain(dual.tangent));
    let outputs: Vec<Term> = rows.collect();
    graph.function(Formula::INPUTS, &outputs)
}

fn on_tape<E: Scalar>(function: &Function, h: Vec4) -> Vec<f64> {
    let tape = Tape::new(function);
    let mut workspace = Workspace::<E>::new(&tape, Level::best());
    for (input, argument) in workspace.inputs().iter_mut().zip(arguments(h, Vec4::zeros())) {
        input[0] = E::of(argument);
    }
    workspace.run(1).iter().map(|output| output[0].wide()).collect()
}

#[test]
fn a_quaternions_derivatives_are_right_on_and_near_the_real_axis() {
    for (name, function) in ElementFunction::NAMED {
        let gradients =
            with_gradients(&Formula::new(Algebra::Quaternion, |h, _, _| h.apply(function)));
        let x = if function == ElementFunction::Acosh { 1.6 } else { 0.6 };
        let rise = plain(function, (x + 1e-6).into()) - plain(function, (x - 1e-6).into());
        for offset in [0.0, 1e-20, 1e-12, 1e-7, 1e-5] {
            let h = Vec4::new(x, 0.0, offset, 0.0);
            for rows in [on_tape::<f32>(&gradients, h), on_tape::<f64>(&gradients, h)] {
                // There the function scales all directions alike.
                for (component, row) in rows.chunks(5).enumerate() {
                    let wanted = Vec4::ith(component, rise.re / 2e-6);
                    let error = (Vec4::from_row_slice(&row[1..]) - wanted).norm();
                    assert!(error < 2e-4, "{name} at {h:?}: {row:?}, not {wanted:?}");
                }
            }
        }
    }
}

#[test]
fn axes_and_poles_have_finite_values_and_derivatives() {
    let mut cases = Vec::new();
    for (_, function) in ElementFunction::NAMED {
        cases.push((
            Formula::new(Algebra::Quaternion, |h, _, _| h.apply(function)),
            Vec4::x(),
            true,
        ));
    }
    for exponent in EXPONENTS {
        cases.push((power_formula(Algebra::Quaternion, exponent), Vec4::x(), exponent >= 0.0));
        cases.push((power_formula(Algebra::Triplex, exponent), Vec4::z(), exponent >= 0.0));
    }
    for (formula, axis, has_origin) in cases {
        let gradients = with_gradients(&formula);
        for place in
            [-2.5, -1.0, -0.4, 0.0, 1.0, 2.5].into_iter().filter(|&at| has_origin || at != 0.0)
        {
            let h = axis * place;
            for rows in [on_tape::<f32>(&gradients, h), on_tape::<f64>(&gradients, h)] {
                assert!(rows.iter().all(|it| it.is_finite()), "{rows:?} at {h:?} of {formula:?}");
            }
        }
    }
}

#[test]
fn a_triplex_at_a_pole_has_azimuth_zero() {
    for exponent in EXPONENTS {
        for h in [Vec4::ith(2, 1.2), Vec4::ith(2, -0.8)] {
            let found = value(&power_formula(Algebra::Triplex, exponent), h, Vec4::zeros());
            let wanted = power(Algebra::Triplex, h, exponent);
            assert!((found - wanted).norm() < 1e-12, "{h:?}^{exponent} is {found:?}");
        }
    }
}

#[test]
fn whole_powers_take_few_instructions() {
    let size = |algebra, exponent: f64| {
        let formula = Formula::new(algebra, |h, c, k| h.pow(k.constant(exponent)) + c);
        Tape::new(formula.function()).size()
    };
    assert!(size(Algebra::Quaternion, 2.0) <= 8, "{}", size(Algebra::Quaternion, 2.0));
    assert!(size(Algebra::Triplex, 8.0) <= 27, "{}", size(Algebra::Triplex, 8.0));
}
