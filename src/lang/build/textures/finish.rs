//! Builds finishes and interiors.

use std::sync::Arc;

use super::{Arg, Body, Context, Entry, Result, base};
use crate::lang::source::{Code, Diagnostic};
use crate::scene::texture::Reflection;
use crate::scene::{Fade, Finish, Interior, Rgb};

pub fn build(cx: &mut Context, start: Finish, body: &Body) -> Result<Finish> {
    let mut finish = base(body).cloned().unwrap_or(start);
    for entry in &body.entries {
        let number = || entry[0].rgb().x;
        match entry.word {
            "ambient" => finish.ambient = entry[0].rgb(),
            "emission" => finish.emission = entry[0].rgb(),
            "diffuse" => finish.diffuse = amount(cx, entry)?,
            "brilliance" => finish.brilliance = number(),
            "phong" => finish.phong = amount(cx, entry)?,
            "phong_size" => finish.phong_size = number(),
            "specular" => finish.specular = amount(cx, entry)?,
            "roughness" if number() == 0.0 => {
                let fault = entry[0].bad("`roughness 0` spreads the highlight over everything");
                cx.note(fault.with_help("a sharp highlight has `roughness 0.001`"));
                finish.roughness = f32::MAX;
            }
            "roughness" => finish.roughness = number(),
            "metallic" => finish.metallic = share(entry),
            "reflection" => finish.reflection = reflection(finish.reflection, entry),
            "conserve_energy" => finish.conserve_energy = entry.is_on(),
            "ior" => finish.ior = Some(number()),
            "refraction" if number() != 1.0 => {
                let message = "`refraction` is left out: `ior` alone makes light bend";
                cx.note(Diagnostic::warning(Code::Approximated, entry.span, message));
            }
            _ => {}
        }
    }
    // An albedo is divided by the light that the term spreads over the whole hemisphere.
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
    Ok(finish)
}

/// The number after an optional `albedo`.
fn amount(cx: &mut Context, entry: &Entry) -> Result<f32> {
    match &entry.args[usize::from(entry[0].text() == "albedo")..] {
        [] => Err(Diagnostic::error(Code::Missing, entry.span, "`albedo` needs a number after it")),
        [amount] => Ok(amount.rgb().x),
        [amount, backside] if entry.word == "diffuse" => {
            if backside.float() != 0.0 {
                let message = "light from behind a surface is not supported, and is left out";
                cx.note(Diagnostic::warning(Code::Approximated, backside.span, message));
            }
            Ok(amount.rgb().x)
        }
        [.., extra] => Err(extra.bad(format!("this number is one too many for `{}`", entry.word))),
    }
}

/// `metallic` alone means all of it.
fn share(entry: &Entry) -> f32 {
    entry.args.first().map_or(1.0, |share| share.rgb().x)
}

fn reflection(old: Option<Reflection>, entry: &Entry) -> Option<Reflection> {
    let (min, max) = match &entry.body {
        Some(body) => (body[0].rgb(), body.get(1).map(Arg::rgb)),
        None => (entry[0].rgb(), None),
    };
    let (fresnel, metallic) = old.map_or((false, 0.0), |old| (old.fresnel, old.metallic));
    let mut new = Reflection { min, max: max.unwrap_or(min), falloff: 1.0, fresnel, metallic };
    for entry in entry.body.iter().flat_map(|body| &body.entries) {
        match entry.word {
            "falloff" => new.falloff = entry[0].rgb().x,
            "metallic" => new.metallic = share(entry),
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

pub fn interior(start: Option<&Arc<Interior>>, body: &Body) -> Arc<Interior> {
    let mut shared = base(body).or(start).cloned().unwrap_or_default();
    let mut fade = shared.fade.unwrap_or(Fade { distance: 0.0, power: 0.0 });
    for entry in &body.entries {
        let interior = Arc::make_mut(&mut shared);
        match entry.word {
            "ior" => interior.ior = entry[0].float(),
            "fade_distance" => fade.distance = entry[0].float(),
            "fade_power" => fade.power = entry[0].float(),
            _ => interior.fade_color = entry[0].rgb(),
        }
        interior.fade = Some(fade).filter(|fade| fade.distance > 0.0);
    }
    shared
}
