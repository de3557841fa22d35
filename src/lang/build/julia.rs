//! Builds `julia_fractal` and `mandelbrot_fractal`.

use super::body::{Arg, Body, BodyEntry};
use super::builder::{BuildFn, built};
use super::context::BuildContext;
use super::object;
use super::recurrence::{algebra, is_default_bulb, recurrence};
use crate::formula::algebra::Algebra;
use crate::fractal::julia::{Julia, Recurrence, Slice, SliceError};
use crate::lang::faults::over_limit;
use crate::lang::options::Dialect;
use crate::lang::source::{Code, Diagnostic, Result};
use crate::math::Vec4;
use crate::scene::Shape;

/// This topic's builders.
pub const BUILDERS: &[(&str, BuildFn)] = &[
    ("julia_fractal", |cx, body| {
        let shape = Shape::Julia(solid(cx, body, Some(&body[0]))?);
        built(object::with_modifiers(cx, shape, body))
    }),
    ("mandelbrot_fractal", |cx, body| {
        let shape = Shape::Julia(solid(cx, body, None)?);
        built(object::with_modifiers(cx, shape, body))
    }),
];

/// POV-Ray's default `max_iteration`.
const DEFAULT_ITERATIONS: u32 = 20;
/// The default for a Mandelbrot solid: with more, a square's filaments break up into dust.
const MANDELBROT_ITERATIONS: u32 = 12;
/// The default for the Mandelbulb, whose detail gets eight times finer with each iteration.
const BULB_ITERATIONS: u32 = 5;
/// POV-Ray's default `precision`.
const DEFAULT_PRECISION: f64 = 20.0;
/// The default escape radius, which is POV-Ray's for hypercomplex solids.
const DEFAULT_BAILOUT: f64 = 4.0;

/// The Julia solid of the constant `c`, or else the Mandelbrot solid.
fn solid(cx: &mut BuildContext, body: &Body, c: Option<&Arg>) -> Result<Julia> {
    let algebra = algebra(body);
    let is_mandelbrot = c.is_none();
    let c = c.map_or(Ok(Vec4::zeros()), |arg| constant(arg, algebra))?;
    let recurrence = recurrence(cx, body, is_mandelbrot)?;
    let iterations = match body.arg("max_iteration") {
        Some(arg) => iterations(cx, arg)?,
        None if !is_mandelbrot => DEFAULT_ITERATIONS,
        None if is_default_bulb(body) => BULB_ITERATIONS,
        None => MANDELBROT_ITERATIONS,
    };
    let slice = match body.last("slice") {
        Some(entry) => slice(entry, algebra)?,
        None => Slice::default(),
    };
    let precision = body.float_or("precision", DEFAULT_PRECISION).max(1.0);
    let bailout = body.float_or("bailout", default_bailout(cx.dialect, &recurrence, c));
    Ok(Julia { c, recurrence, iterations, precision, slice, bailout })
}

fn constant(arg: &Arg, algebra: Algebra) -> Result<Vec4> {
    match arg.components() {
        _ if algebra != Algebra::Triplex => Ok(arg.vec4()),
        [_, _, _, fourth] if *fourth != 0.0 => Err(arg
            .bad_value("c has a fourth component, but `triplex` has only three")
            .with_help("leave it out, or use `quaternion`")),
        _ => Ok(arg.vec4().xyz().push(0.0)),
    }
}

/// For POV-Ray, a quaternion orbit escapes at the radius of the solid's bounding sphere.
fn default_bailout(dialect: Dialect, recurrence: &Recurrence, c: Vec4) -> f64 {
    let is_povray_quaternion =
        matches!(recurrence, Recurrence::QuaternionSqr | Recurrence::QuaternionCube);
    if is_povray_quaternion && dialect == Dialect::Povray {
        (1.0 + c.norm()).min(2.0)
    } else {
        DEFAULT_BAILOUT
    }
}

fn iterations(cx: &mut BuildContext, arg: &Arg) -> Result<u32> {
    let limit = cx.limits.iterations;
    if arg.float() > limit as f64 {
        let message = format!("`max_iteration` is above {limit}");
        return Err(over_limit("iterations", message, arg.span));
    }
    if arg.float() < 1.0 {
        cx.defer_warning(arg.bad_value("`max_iteration` is below 1, so 1 is used instead"));
    }
    Ok(arg.float().max(1.0) as u32)
}

fn slice(entry: &BodyEntry, algebra: Algebra) -> Result<Slice> {
    if algebra == Algebra::Triplex {
        let message = "`triplex` has three components, so there is no fourth to `slice`";
        let help = "remove `slice`; to cut the solid open, subtract a `plane` in a `difference`";
        return Err(Diagnostic::error(Code::Conflict, entry.span, message).with_help(help));
    }
    let normal = &entry[0];
    Slice::new(normal.vec4(), entry[1].float()).map_err(|error| match error {
        SliceError::ZeroNormal => normal
            .bad_value("the normal of `slice` is zero")
            .with_help("give it a fourth component that is not 0, as in `slice <0, 0, 0, 1>, 0`"),
        SliceError::ZeroFourthComponent => {
            normal.bad_value("the fourth component of the slice's normal may not be 0").with_help(
                "x, y and z have to fix the fourth coordinate; a small value such as 0.01 gives \
                 a steep slice",
            )
        }
    })
}
