//! Builds `julia_fractal`.

use super::{Body, Builder, Context, Entry, Result, built, object};
use crate::fractal::julia::{Formula, Function, Julia, Slice, SliceError};
use crate::lang::build::context::over_limit;
use crate::lang::options::Dialect;
use crate::lang::source::{Code, Diagnostic};
use crate::scene::Shape;

pub const BUILDERS: &[(&str, Builder)] = &[("julia_fractal", |cx, body| {
    let shape = Shape::Julia(julia(cx, body)?);
    built(object::finish(cx, shape, body))
})];

fn julia(cx: &mut Context, body: &Body) -> Result<Julia> {
    let (c, formula) = (body[0].vec4(), formula(cx, body)?);
    let is_quaternion = !matches!(formula, Formula::Hypercomplex(_));
    let usual = if is_quaternion && cx.dialect == Dialect::Povray {
        (1.0 + c.norm()).min(2.0)
    } else {
        4.0
    };
    Ok(Julia {
        c,
        formula,
        iterations: iterations(cx, body)?,
        precision: body.arg("precision").map_or(20.0, |arg| arg.float().max(1.0)),
        slice: body.last("slice").map(slice).transpose()?.unwrap_or_default(),
        bailout: body.arg("bailout").map_or(usual, |arg| arg.float()),
    })
}

fn iterations(cx: &mut Context, body: &Body) -> Result<u32> {
    let Some(arg) = body.arg("max_iteration") else { return Ok(20) };
    let most = cx.limits.iterations;
    if arg.float() > most as f64 {
        return Err(over_limit("iterations", format!("`max_iteration` is above {most}"), arg.span));
    }
    if arg.float() < 1.0 {
        cx.note(arg.bad("`max_iteration` is below 1, so 1 is used instead"));
    }
    Ok(arg.float().max(1.0) as u32)
}

fn slice(entry: &Entry) -> Result<Slice> {
    Slice::new(entry[0].vec4(), entry[1].float()).map_err(|fault| match fault {
        SliceError::ZeroNormal => entry[0]
            .bad("the normal of `slice` is zero")
            .with_help("give it a fourth component that is not 0, as in `slice <0, 0, 0, 1>, 0`"),
        SliceError::ZeroFourthComponent => entry[0]
            .bad("the fourth component of the slice's normal may not be 0")
            .with_help("x, y and z have to fix the fourth coordinate; a small value such as 0.01 gives a steep slice"),
    })
}

fn formula(cx: &mut Context, body: &Body) -> Result<Formula> {
    let algebra =
        body.entries.iter().rfind(|entry| matches!(entry.word, "quaternion" | "hypercomplex"));
    let is_hypercomplex = algebra.is_some_and(|entry| entry.word == "hypercomplex");
    let Some((entry, function)) =
        body.entries.iter().rev().find_map(|entry| Some((entry, function(entry)?)))
    else {
        return Ok(if is_hypercomplex {
            Formula::Hypercomplex(Function::Sqr)
        } else {
            Formula::QuaternionSqr
        });
    };
    match function {
        _ if is_hypercomplex => {
            if let Some(fault) = povray_fault(function).filter(|_| cx.dialect == Dialect::Povray) {
                let message = format!(
                    "POV-Ray draws hypercomplex `{}` {fault}; qfs draws the true solid",
                    entry.word
                );
                cx.note(Diagnostic::warning(Code::Differs, entry.span, message));
            }
            Ok(Formula::Hypercomplex(function))
        }
        Function::Sqr => Ok(Formula::QuaternionSqr),
        Function::Cube => Ok(Formula::QuaternionCube),
        _ => {
            let message = format!(
                "`{}` needs `hypercomplex`: quaternions have only `sqr` and `cube`",
                entry.word
            );
            let help = if algebra.is_some() {
                "write `hypercomplex` in place of `quaternion`"
            } else {
                "add `hypercomplex` to the block"
            };
            Err(Diagnostic::error(Code::Conflict, entry.span, message).with_help(help))
        }
    }
}

fn povray_fault(function: Function) -> Option<&'static str> {
    match function {
        Function::Sqr | Function::Reciprocal => None,
        Function::Cube => Some("as `sqr`"),
        Function::Acos | Function::Acosh => Some("off its principal branch"),
        _ => Some("with a misplaced surface and wrong normals"),
    }
}

fn function(entry: &Entry) -> Option<Function> {
    Some(match entry.word {
        "sqr" => Function::Sqr,
        "cube" => Function::Cube,
        "exp" => Function::Exp,
        "reciprocal" => Function::Reciprocal,
        "ln" => Function::Ln,
        "pwr" => Function::Pwr(entry[0].float(), entry[1].float()),
        "sin" => Function::Sin,
        "cos" => Function::Cos,
        "tan" => Function::Tan,
        "sinh" => Function::Sinh,
        "cosh" => Function::Cosh,
        "tanh" => Function::Tanh,
        "asin" => Function::Asin,
        "acos" => Function::Acos,
        "atan" => Function::Atan,
        "asinh" => Function::Asinh,
        "acosh" => Function::Acosh,
        "atanh" => Function::Atanh,
        _ => return None,
    })
}
