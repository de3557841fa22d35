//! Builds the functions that are made from patterns and pigments.

use super::pattern::PatternBuilder;
use super::{pattern, pigment};
use crate::formula::Function;
use crate::lang::build::body::Body;
use crate::lang::build::context::BuildContext;
use crate::lang::source::{Code, Diagnostic, Result};
use crate::scene::texture::{MapEntry, PatternKind, TextureSpace};
use crate::texture::{pattern_function, pigment_function};

/// The function of a `pattern` block.
pub fn of_pattern(cx: &mut BuildContext, body: &Body) -> Result<Function> {
    let mut builder = PatternBuilder::new(TextureSpace::default());
    builder.read(cx, body, pigment::build)?;
    let pattern = builder.pattern.ok_or_else(|| {
        Diagnostic::error(Code::Missing, body.span, "`pattern` needs one, such as `bozo`")
    })?;
    if pattern.reads_surface() {
        return Err(needs_surface(body));
    }
    if matches!(pattern.kind, PatternKind::Average) {
        let error =
            Diagnostic::error(Code::Conflict, body.span, "`average` has no value of its own");
        return Err(error.with_help("make the function from a `pigment` with a `pigment_map`"));
    }
    Ok(pattern_function(&pattern, &builder.space))
}

/// The function of a `pigment` block.
pub fn of_pigment(cx: &mut BuildContext, body: &Body) -> Result<Function> {
    let pigment = pigment::build(cx, body)?;
    if pigment.summary().reads_surface {
        return Err(needs_surface(body));
    }
    Ok(pigment_function(&pigment))
}

/// Plain noise, by the scene's `noise_generator`.
pub fn of_noise(cx: &mut BuildContext) -> Function {
    pattern_function(&pattern::with_defaults(cx, PatternKind::Bozo), &TextureSpace::default())
}

fn needs_surface(body: &Body) -> Diagnostic {
    let message = "a function has no surface for `slope`, `aoi` or `orbit_trap` to read";
    Diagnostic::error(Code::Conflict, body.span, message)
}
