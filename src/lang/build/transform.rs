//! Builds transforms.

use super::{BARE, Body, Builder, Context, Entry, Result, built};
use crate::lang::source::{Code, Diagnostic, Span};
use crate::math::{Mat3, Transform, Vec3};

pub const BUILDERS: &[(&str, Builder)] = &[("transform", |cx, body| built(steps(cx, body)))];

/// The map of an entry, if it is one of `TRANSFORMS`.
pub fn of(cx: &mut Context, entry: &Entry) -> Result<Option<Transform>> {
    let transform = match entry.word {
        "translate" => Some(Transform::translation(entry[0].vec3())),
        "rotate" => Some(Transform::rotation(entry[0].vec3())),
        "scale" => {
            let factors = entry[0].vec3();
            if factors.iter().any(|&factor| factor == 0.0) {
                let fault =
                    entry[0].bad("a scale of 0 would flatten everything, so 1 is used instead");
                cx.note(fault.with_help(
                    "to scale along one axis, write 1 for the others: `scale <2, 1, 1>`",
                ));
            }
            Transform::scaling(factors.map(|factor| if factor == 0.0 { 1.0 } else { factor }))
        }
        "matrix" => match entry[0].components() {
            numbers if numbers.len() == 12 => Transform::new(
                Mat3::from_column_slice(&numbers[..9]),
                Vec3::from_column_slice(&numbers[9..]),
            ),
            numbers => {
                return Err(
                    entry[0].bad(format!("`matrix` needs 12 numbers, but has {}", numbers.len()))
                );
            }
        },
        "transform" => Some(match &entry.body {
            Some(body) => steps(cx, body)?,
            None => *entry[0].made(),
        }),
        _ => return Ok(None),
    };
    let flat =
        || entry[0].bad(format!("this `{}` flattens space, so it cannot be undone", entry.word));
    transform.map(Some).ok_or_else(flat)
}

/// `first` followed by `next`, which stands at `span`.
pub fn joined(first: &Transform, next: &Transform, span: Span) -> Result<Transform> {
    /// Squares of lengths, and determinants, have to stay finite.
    const LARGEST: f64 = 1e100;
    let both = first.then(next);
    let offset = both.offset();
    if both.linear().iter().chain(both.inverse_linear()).chain(&offset).all(|it| it.abs() < LARGEST)
    {
        return Ok(both);
    }
    Err(Diagnostic::error(Code::NotFinite, span, "this moves or scales by more than 1e100 in all"))
}

/// The body of `transform { }`.
pub fn steps(cx: &mut Context, body: &Body) -> Result<Transform> {
    let mut all = Transform::IDENTITY;
    for entry in &body.entries {
        let step = if entry.word == BARE { Some(*entry[0].made()) } else { of(cx, entry)? };
        if let Some(step) = step {
            all = joined(&all, &step, entry.span)?;
        }
    }
    Ok(if body.has("inverse") { all.inverse() } else { all })
}
