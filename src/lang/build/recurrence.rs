//! Reads how a solid iterates: its algebra, and its function word or `formula`.

use super::body::{Body, BodyEntry};
use super::context::BuildContext;
use super::formula::solid_formula;
use crate::formula::algebra::{Algebra, Element, ElementFunction, ElementGraph, Formula};
use crate::fractal::julia::{ComplexFunction, Recurrence};
use crate::lang::options::Dialect;
use crate::lang::source::{Code, Diagnostic, Result};

/// The exponent of the default triplex formula, which gives the well-known Mandelbulb.
const BULB_POWER: f64 = 8.0;

/// A function word, with the function that it names.
type FunctionWord<'a> = (&'a BodyEntry, ComplexFunction);

pub fn algebra(body: &Body) -> Algebra {
    match body.last_of(&["quaternion", "hypercomplex", "triplex"]).map(|entry| entry.word) {
        Some("hypercomplex") => Algebra::Hypercomplex,
        Some("triplex") => Algebra::Triplex,
        _ => Algebra::Quaternion,
    }
}

/// Whether the block leaves `triplex` its default formula.
pub fn is_default_bulb(body: &Body) -> bool {
    algebra(body) == Algebra::Triplex && !body.has("formula") && function_word(body).is_none()
}

pub fn recurrence(cx: &mut BuildContext, body: &Body, is_mandelbrot: bool) -> Result<Recurrence> {
    let algebra = algebra(body);
    let named = function_word(body);
    let of_formula = |formula, text| Ok(Recurrence::of_formula(formula, text, is_mandelbrot));
    if let Some(entry) = body.last("formula") {
        if let Some((word, _)) = named {
            return Err(word_beside_formula(word));
        }
        return of_formula(solid_formula(entry, algebra)?, formula_text(cx, entry));
    }
    if is_default_bulb(body) {
        let formula = Formula::new(algebra, |h, c, _| power(h, BULB_POWER) + c);
        return of_formula(formula, format!("formula {{ pow(h, {BULB_POWER}) + c }}"));
    }

    let function = named.map_or(ComplexFunction::Sqr, |(_, function)| function);
    if let Some((entry, _)) = named
        && algebra != Algebra::Hypercomplex
        && !matches!(function, ComplexFunction::Sqr | ComplexFunction::Cube)
    {
        return Err(needs_hypercomplex(body, entry));
    }
    if is_mandelbrot || algebra == Algebra::Triplex {
        let word = named.map_or("sqr", |(entry, _)| entry.word);
        let text = match function {
            ComplexFunction::Pwr(re, im) => format!("pwr({re}, {im})"),
            _ => word.to_owned(),
        };
        return of_formula(Formula::new(algebra, |h, c, _| apply(word, function, h) + c), text);
    }
    if algebra == Algebra::Quaternion {
        let is_cube = function == ComplexFunction::Cube;
        return Ok(if is_cube { Recurrence::QuaternionCube } else { Recurrence::QuaternionSqr });
    }
    if cx.dialect == Dialect::Povray
        && let Some((entry, _)) = named
        && let Some(defect) = povray_defect(function)
    {
        let word = entry.word;
        let message =
            format!("POV-Ray draws hypercomplex `{word}` {defect}; qfs draws the true solid");
        cx.defer_warning(Diagnostic::warning(Code::Differs, entry.span, message));
    }
    Ok(Recurrence::Hypercomplex(function))
}

/// The item as it is written, on one line.
fn formula_text(cx: &BuildContext, entry: &BodyEntry) -> String {
    let written = cx.library.text(entry[0].span);
    let code = written.lines().flat_map(|line| line.split("//").next());
    let words: Vec<&str> = code.flat_map(str::split_whitespace).collect();
    format!("formula {}", words.join(" ").trim_start_matches("formula").trim_start())
}

fn power(h: Element, exponent: f64) -> Element {
    h.pow(h.component(0).constant(exponent))
}

/// The built-in `function`, which is called `word`, as part of a formula.
fn apply<'g>(word: &str, function: ComplexFunction, h: Element<'g>) -> Element<'g> {
    match (ElementFunction::named(word), function) {
        (Some(function), _) => h.apply(function),
        (None, ComplexFunction::Pwr(re, im)) => {
            let graph = h.component(0).graph();
            let elements = ElementGraph::new(graph, Algebra::Hypercomplex);
            let exponent = elements.vector(&[graph.constant(re), graph.constant(im)]);
            (exponent * h.apply(ElementFunction::Ln)).apply(ElementFunction::Exp)
        }
        (None, ComplexFunction::Reciprocal) => power(h, -1.0),
        (None, ComplexFunction::Cube) => power(h, 3.0),
        (None, _) => power(h, 2.0),
    }
}

fn word_beside_formula(entry: &BodyEntry) -> Diagnostic {
    let word = entry.word;
    let message = format!("`{word}` and `formula` both give the next iterate");
    Diagnostic::error(Code::Conflict, entry.span, message)
        .with_help(format!("remove `{word}`: a formula stands in place of the function word"))
}

fn needs_hypercomplex(body: &Body, entry: &BodyEntry) -> Diagnostic {
    let word = entry.word;
    let conflict = |message| Diagnostic::error(Code::Conflict, entry.span, message);
    if algebra(body) == Algebra::Triplex {
        return conflict(format!("`{word}` needs `hypercomplex`: `triplex` has only powers"))
            .with_help("for any power of a triplex, write `formula { pow(h, 5) + c }`");
    }
    let image = match function(entry) {
        Some(ComplexFunction::Reciprocal) => "1 / h".to_owned(),
        Some(ComplexFunction::Pwr(re, 0.0)) => format!("pow(h, {re})"),
        Some(ComplexFunction::Pwr(re, im)) => format!("exp(<{re}, {im}> * ln(h))"),
        _ => format!("{word}(h)"),
    };
    let other_algebra = match body.has("quaternion") {
        true => "write `hypercomplex` in place of `quaternion`",
        false => "add `hypercomplex` to the block",
    };
    conflict(format!("`{word}` needs `hypercomplex`: quaternions have only `sqr` and `cube`"))
        .with_help(format!("{other_algebra}, or keep quaternions with `formula {{ {image} + c }}`"))
}

fn function_word(body: &Body) -> Option<FunctionWord<'_>> {
    body.entries.iter().rev().find_map(|entry| Some((entry, function(entry)?)))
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
