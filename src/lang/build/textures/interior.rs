//! Builds interiors.

use std::sync::Arc;

use crate::lang::build::body::Body;
use crate::scene::{Fade, Interior};

/// Builds an `interior` that starts from its base, or else from `start`. A block without items
/// shares that one, since a ray knows the solids that it is inside by their interiors' addresses.
pub fn build_from(start: Option<&Arc<Interior>>, body: &Body) -> Arc<Interior> {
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
