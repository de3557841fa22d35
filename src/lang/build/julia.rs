//! Builds `julia_fractal`.

use super::body::{Arg, Body, BodyEntry};
use super::builder::{BuildFn, built};
use super::context::BuildContext;
use super::object;
use crate::fractal::julia::{ComplexFunction, Julia, Recurrence, Slice, SliceError};
use crate::lang::faults::over_limit;
use crate::lang::options::Dialect;
use crate::lang::source::{Code, Diagnostic, Result};
use crate::math::Vec4;
use crate::scene::Shape;

/// This topic's builders.
pub const BUILDERS: &[(&str, BuildFn)] = &[("julia_fractal", |cx, body| {
    let shape = Shape::Julia(julia(cx, body)?);
    built(object::with_modifiers(cx, shape, body))
})];

/// POV-Ray's default `max_iteration`.
const DEFAULT_ITERATIONS: u32 = 20;
/// POV-Ray's default `precision`.
const DEFAULT_PRECISION: f64 = 20.0;
/// The default escape radius, which is POV-Ray's for hypercomplex solids.
const DEFAULT_BAILOUT: f64 = 4.0;

fn julia(cx: &mut BuildContext, body: &Body) -> Result<Julia> {
    let c = body[0].vec4();
    let recurrence = recurrence(cx, body)?;
    let iterations = match body.arg("max_iteration") {
        Some(arg) => iterations(cx, arg)?,
        None => DEFAULT_ITERATIONS,
    };
    let slice = match body.last("slice") {
        Some(entry) => slice(entry)?,
        None => Slice::default(),
    };
    let precision = body.float_or("precision", DEFAULT_PRECISION).max(1.0);
    let bailout = body.float_or("bailout", default_bailout(cx.dialect, recurrence, c));
    Ok(Julia { c, recurrence, iterations, precision, slice, bailout })
}

/// For POV-Ray, a quaternion orbit escapes at the radius of the solid's bounding sphere.
fn default_bailout(dialect: Dialect, recurrence: Recurrence, c: Vec4) -> f64 {
    let is_quaternion = !matches!(recurrence, Recurrence::Hypercomplex(_));
    if is_quaternion && dialect == Dialect::Povray {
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

fn slice(entry: &BodyEntry) -> Result<Slice> {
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

fn recurrence(cx: &mut BuildContext, body: &Body) -> Result<Recurrence> {
    let algebra = body.last_of(&["quaternion", "hypercomplex"]);
    let is_hypercomplex = algebra.is_some_and(|entry| entry.word == "hypercomplex");
    let named = body.entries.iter().rev().find_map(|entry| Some((entry, function(entry)?)));
    match (named, is_hypercomplex) {
        (None, true) => Ok(Recurrence::Hypercomplex(ComplexFunction::Sqr)),
        (Some((entry, function)), true) => {
            if cx.dialect == Dialect::Povray
                && let Some(defect) = povray_defect(function)
            {
                let word = entry.word;
                let message = format!(
                    "POV-Ray draws hypercomplex `{word}` {defect}; qfs draws the true solid"
                );
                cx.defer_warning(Diagnostic::warning(Code::Differs, entry.span, message));
            }
            Ok(Recurrence::Hypercomplex(function))
        }
        (None | Some((_, ComplexFunction::Sqr)), false) => Ok(Recurrence::QuaternionSqr),
        (Some((_, ComplexFunction::Cube)), false) => Ok(Recurrence::QuaternionCube),
        (Some((entry, _)), false) => {
            let word = entry.word;
            let message =
                format!("`{word}` needs `hypercomplex`: quaternions have only `sqr` and `cube`");
            let help = match algebra {
                Some(_) => "write `hypercomplex` in place of `quaternion`",
                None => "add `hypercomplex` to the block",
            };
            Err(Diagnostic::error(Code::Conflict, entry.span, message).with_help(help))
        }
    }
}

/// How POV-Ray misdraws a hypercomplex function, if it does.
fn povray_defect(function: ComplexFunction) -> Option<&'static str> {
    match function {
        ComplexFunction::Sqr | ComplexFunction::Reciprocal => None,
        ComplexFunction::Cube => Some("as `sqr`"),
        ComplexFunction::Acos | ComplexFunction::Acosh => Some("off its principal branch"),
        _ => Some("with a misplaced surface and wrong normals"),
    }
}

/// The function that an entry names, if it names one.
fn function(entry: &BodyEntry) -> Option<ComplexFunction> {
    Some(match entry.word {
        "sqr" => ComplexFunction::Sqr,
        "cube" => ComplexFunction::Cube,
        "exp" => ComplexFunction::Exp,
        "reciprocal" => ComplexFunction::Reciprocal,
        "ln" => ComplexFunction::Ln,
        "pwr" => ComplexFunction::Pwr(entry[0].float(), entry[1].float()),
        "sin" => ComplexFunction::Sin,
        "cos" => ComplexFunction::Cos,
        "tan" => ComplexFunction::Tan,
        "sinh" => ComplexFunction::Sinh,
        "cosh" => ComplexFunction::Cosh,
        "tanh" => ComplexFunction::Tanh,
        "asin" => ComplexFunction::Asin,
        "acos" => ComplexFunction::Acos,
        "atan" => ComplexFunction::Atan,
        "asinh" => ComplexFunction::Asinh,
        "acosh" => ComplexFunction::Acosh,
        "atanh" => ComplexFunction::Atanh,
        _ => return None,
    })
}
