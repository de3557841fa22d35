//! Absorption inside solids.

use crate::scene::{Interior, Rgb};

/// From this `fade_power` up, POV-Ray absorbs light by the Beer-Lambert law.
const EXPONENTIAL_FADE_POWER: f64 = 1000.0;

/// The share of light that gets through `distance` of an interior.
pub fn interior_transmittance(interior: &Interior, distance: f64) -> Rgb {
    let Some(fade) = interior.fade.filter(|fade| fade.distance > 0.0) else {
        return Rgb::repeat(1.0);
    };
    let depth = (distance / fade.distance) as f32;
    if fade.power >= EXPONENTIAL_FADE_POWER {
        return interior.fade_color.map(|color| ((color - 1.0) * depth).exp());
    }
    let unfaded = (1.0 + depth.powf(fade.power as f32)).recip();
    interior.fade_color.map(|color| color + (1.0 - color) * unfaded)
}
