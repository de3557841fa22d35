//! Builds transforms.

use super::body::{Arg, BARE, Body, BodyEntry};
use super::builder::{BuildFn, built};
use super::context::BuildContext;
use crate::lang::source::{Code, Diagnostic, Result, Span};
use crate::math::{Mat3, Transform, Vec3};

/// This topic's builders.
pub const BUILDERS: &[(&str, BuildFn)] = &[("transform", |cx, body| built(build(cx, body)))];

/// The bound on a transform's numbers, under which squared lengths and determinants stay finite.
const MAX_COEFFICIENT: f64 = 1e100;

/// Builds the body of `transform { }`.
pub fn build(cx: &mut BuildContext, body: &Body) -> Result<Transform> {
    let mut whole = Transform::IDENTITY;
    for entry in &body.entries {
        let step =
            if entry.word == BARE { Some(*entry[0].downcast()) } else { from_entry(cx, entry)? };
        if let Some(step) = step {
            whole = compose(&whole, &step, entry.span)?;
        }
    }
    Ok(if body.has("inverse") { whole.inverse() } else { whole })
}

/// The transform of an entry, if it is one of `TRANSFORMS`.
pub fn from_entry(cx: &mut BuildContext, entry: &BodyEntry) -> Result<Option<Transform>> {
    let invertible = match entry.word {
        "translate" => Some(Transform::translation(entry[0].vec3())),
        "rotate" => Some(Transform::rotation(entry[0].vec3())),
        "scale" => Transform::scaling(scale_factors(cx, &entry[0])),
        "matrix" => {
            let (linear, offset) = matrix(&entry[0])?;
            Transform::new(linear, offset)
        }
        "transform" => match &entry.body {
            Some(body) => Some(build(cx, body)?),
            None => Some(*entry[0].downcast()),
        },
        _ => return Ok(None),
    };
    if invertible.is_none() {
        let message = format!("this `{}` flattens space, so it cannot be undone", entry.word);
        return Err(entry[0].bad_value(message));
    }
    Ok(invertible)
}

/// The factors of `scale`, with 1 in place of 0, as in POV-Ray.
fn scale_factors(cx: &mut BuildContext, arg: &Arg) -> Vec3 {
    let factors = arg.vec3();
    if factors.iter().any(|&factor| factor == 0.0) {
        let message = "a scale of 0 would flatten everything, so 1 is used instead";
        let help = "to scale along one axis, write 1 for the others: `scale <2, 1, 1>`";
        cx.defer_warning(arg.bad_value(message).with_help(help));
    }
    factors.map(|factor| if factor == 0.0 { 1.0 } else { factor })
}

/// The linear part and the offset of `matrix`, which lists the images of x, y, z and the origin.
pub fn matrix(arg: &Arg) -> Result<(Mat3, Vec3)> {
    let numbers = arg.components();
    if numbers.len() != 12 {
        return Err(arg.bad_value(format!("`matrix` needs 12 numbers, but has {}", numbers.len())));
    }
    let (linear, offset) = numbers.split_at(9);
    Ok((Mat3::from_column_slice(linear), Vec3::from_column_slice(offset)))
}

/// `first` followed by `next`, which stands at `span`.
pub fn compose(first: &Transform, next: &Transform, span: Span) -> Result<Transform> {
    let both = first.then(next);
    let offset = both.offset();
    let coefficients = both.linear().iter().chain(both.inverse_linear()).chain(&offset);
    if coefficients.map(|number| number.abs()).all(|size| size < MAX_COEFFICIENT) {
        return Ok(both);
    }
    let message = format!("this moves or scales by more than {MAX_COEFFICIENT:e} in all");
    Err(Diagnostic::error(Code::NotFinite, span, message))
}

/// Moves a point by a transform that stands at `span`, within the bound that [`compose`] keeps.
pub fn move_point(point: Vec3, by: &Transform, span: Span) -> Result<Vec3> {
    Ok(compose(&Transform::translation(point), by, span)?.offset())
}
