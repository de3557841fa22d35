//! Builds interiors.

use std::sync::Arc;

use crate::lang::build::body::Body;
use crate::lang::build::context::BuildContext;
use crate::lang::source::{Code, Diagnostic};
use crate::scene::{Fade, Interior};

/// Builds an `interior` that starts from its base, or else from `start`. A block without items
/// shares that one, since a ray knows the solids that it is inside by their interiors' addresses.
pub fn build_from(
    cx: &mut BuildContext,
    start: Option<&Arc<Interior>>,
    body: &Body,
) -> Arc<Interior> {
    warn_of_negative_fade(cx, body);
    let mut shared = body.base().or(start).cloned().unwrap_or_default();
    let mut fade = shared.fade.unwrap_or(Fade { distance: 0.0, power: 0.0 });
    for entry in &body.entries {
        let interior = Arc::make_mut(&mut shared);
        match entry.word {
            "ior" => interior.ior = entry[0].float(),
            "fade_distance" => fade.distance = entry[0].float(),
            "fade_power" => fade.power = entry[0].float(),
            _ => interior.fade_color = entry[0].rgb(),
        }
        interior.fade = (fade.distance > 0.0).then_some(fade);
    }
    shared
}

/// In an interior or a light, POV-Ray raises a negative distance to the `fade_power` all the same.
pub fn warn_of_negative_fade(cx: &mut BuildContext, body: &Body) {
    if let Some(distance) = body.arg("fade_distance").filter(|distance| distance.float() < 0.0) {
        let message = "a negative `fade_distance` is left out, so nothing fades";
        let warning = Diagnostic::warning(Code::Approximated, distance.span, message);
        cx.defer_warning(warning.with_help("use a distance above 0"));
    }
}
