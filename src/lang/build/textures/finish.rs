//! Builds finishes.

use super::defaults;
use crate::lang::build::body::{Arg, Body, BodyEntry};
use crate::lang::build::context::BuildContext;
use crate::lang::source::{Code, Diagnostic, Result};
use crate::scene::texture::Reflection;
use crate::scene::{Finish, Rgb};

/// Builds a `finish` that starts from its base, or else from the default.
pub fn build(cx: &mut BuildContext, body: &Body) -> Result<Finish> {
    build_from(cx, defaults::layer(cx).finish, body)
}

/// Builds a `finish` that starts from its base, or else from `start`.
pub fn build_from(cx: &mut BuildContext, start: Finish, body: &Body) -> Result<Finish> {
    let mut finish = body.base().cloned().unwrap_or(start);
    for entry in &body.entries {
        let number = || entry[0].float32();
        match entry.word {
            "ambient" => finish.ambient = entry[0].rgb(),
            "emission" => finish.emission = entry[0].rgb(),
            "diffuse" => finish.diffuse = amount(cx, entry)?,
            "brilliance" => finish.brilliance = number(),
            "phong" => finish.phong = amount(cx, entry)?,
            "phong_size" => finish.phong_size = number(),
            "specular" => finish.specular = amount(cx, entry)?,
            "roughness" if number() == 0.0 => {
                let fault =
                    entry[0].bad_value("`roughness 0` spreads the highlight over everything");
                cx.defer_warning(fault.with_help("a sharp highlight has `roughness 0.001`"));
                finish.roughness = f32::MAX;
            }
            "roughness" => finish.roughness = number(),
            "metallic" => finish.metallic = metallic(entry),
            "reflection" => finish.reflection = reflection(finish.reflection, entry),
            "conserve_energy" => finish.conserve_energy = entry.is_on(),
            "ior" => finish.ior = Some(number()),
            "refraction" if number() != 1.0 => {
                let message = "`refraction` is left out: `ior` alone makes light bend";
                cx.defer_warning(Diagnostic::warning(Code::Approximated, entry.span, message));
            }
            _ => {}
        }
    }
    normalize_albedos(&mut finish, body);
    Ok(finish)
}

/// Divides each amount that is given as an `albedo` by the light that its term spreads over the
/// whole hemisphere.
fn normalize_albedos(finish: &mut Finish, body: &Body) {
    let is_albedo = |word| body.arg(word).is_some_and(|first| first.text() == "albedo");
    if is_albedo("diffuse") {
        finish.diffuse *= finish.brilliance.midpoint(1.0);
    }
    if is_albedo("phong") {
        finish.phong *= finish.phong_size.midpoint(1.0);
    }
    if is_albedo("specular") {
        let power = finish.roughness.recip();
        finish.specular *= (power + 2.0) / (4.0 * (2.0 - (-power / 2.0).exp2()));
    }
}

/// The number after an optional `albedo`. As in POV-Ray, a negative one counts as 0.
fn amount(cx: &mut BuildContext, entry: &BodyEntry) -> Result<f32> {
    let numbers = if entry[0].text() == "albedo" { &entry.args[1..] } else { &entry.args[..] };
    match numbers {
        [] => Err(Diagnostic::error(Code::Missing, entry.span, "`albedo` needs a number after it")),
        [amount] => Ok(amount.float32().max(0.0)),
        [amount, backside] if entry.word == "diffuse" => {
            if backside.float() != 0.0 {
                let message = "light from behind a surface is not supported, and is left out";
                cx.defer_warning(Diagnostic::warning(Code::Approximated, backside.span, message));
            }
            Ok(amount.float32().max(0.0))
        }
        [.., extra] => {
            Err(extra.bad_value(format!("this number is one too many for `{}`", entry.word)))
        }
    }
}

/// `metallic` alone means all of it.
fn metallic(entry: &BodyEntry) -> f32 {
    entry.args.first().map_or(1.0, Arg::float32)
}

/// Reads `reflection`, with or without braces. `None` if nothing is reflected.
fn reflection(old: Option<Reflection>, entry: &BodyEntry) -> Option<Reflection> {
    let (min, max) = match &entry.body {
        Some(body) => (body[0].rgb(), body.get(1).map(Arg::rgb)),
        None => (entry[0].rgb(), None),
    };
    let mut new = Reflection {
        min,
        max: max.unwrap_or(min),
        falloff: 1.0,
        fresnel: old.as_ref().is_some_and(|old| old.fresnel),
        metallic: old.as_ref().map_or(0.0, |old| old.metallic),
    };
    for entry in entry.body.iter().flat_map(|body| &body.entries) {
        match entry.word {
            "falloff" => new.falloff = entry[0].float32(),
            "metallic" => new.metallic = metallic(entry),
            _ => {
                new.fresnel = entry.is_on();
                if new.fresnel && max.is_none() {
                    new.min = Rgb::zeros();
                }
            }
        }
    }
    (new.min != Rgb::zeros() || new.max != Rgb::zeros()).then_some(new)
}
