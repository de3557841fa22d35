//! Builds light sources.

use super::body::{Body, BodyEntry};
use super::builder::{BuildFn, built};
use super::context::BuildContext;
use super::object_value::{ObjectValue, transform_light};
use super::{object, textures, transform};
use crate::lang::source::{Code, Diagnostic, Result};
use crate::math::Transform;
use crate::scene::{AreaLight, Fade, Light, Spotlight};

/// This topic's builders.
pub const BUILDERS: &[(&str, BuildFn)] = &[("light_source", |cx, body| built(build(cx, body)))];

/// POV-Ray's `spotlight`, whose `radius` and `falloff` are in degrees.
const DEFAULT_SPOTLIGHT: Spotlight =
    Spotlight { cylinder: false, radius: 30.0, falloff: 45.0, tightness: 0.0 };
/// POV-Ray's `cylinder` light, whose `radius` and `falloff` are lengths.
const DEFAULT_CYLINDER: Spotlight =
    Spotlight { cylinder: true, radius: 0.75, falloff: 1.0, tightness: 0.0 };

fn build(cx: &mut BuildContext, body: &Body) -> Result<ObjectValue> {
    let mut light = Light {
        shadowless: body.has("shadowless"),
        parallel: body.has("parallel"),
        fade: fade(body),
        is_fogged: is_fogged(body),
        ..Light::point(body[0].vec3(), body[1].rgb())
    };
    // It holds the `looks_like` object, which only later transforms move.
    let mut value = ObjectValue::default();
    for entry in &body.entries {
        if let Some(step) = transform::from_entry(cx, entry)? {
            transform_light(&mut light, &step, entry.span)?;
            value.transform(cx, &step, entry.span)?;
        }
        match entry.word {
            "point_at" => light.point_at = entry[0].vec3(),
            "spotlight" => light.spotlight = Some(spotlight(body, DEFAULT_SPOTLIGHT)),
            "cylinder" => light.spotlight = Some(spotlight(body, DEFAULT_CYLINDER)),
            "area_light" => light.area = Some(area_light(body, entry)),
            "looks_like" => {
                value = object::copy(cx, entry.block())?;
                value.transform(cx, &Transform::translation(light.position), entry.span)?;
                if let Some(object) = &mut value.object {
                    object.visibility.shadow = false;
                }
            }
            _ => {}
        }
    }
    validate(cx, &light, body)?;
    value.lights.push(light);
    cx.count_objects(1, body.span)?;
    Ok(value)
}

fn fade(body: &Body) -> Option<Fade> {
    let distance = body.float_or("fade_distance", 0.0);
    let power = body.float_or("fade_power", 0.0);
    (distance > 0.0 && power > 0.0).then_some(Fade { distance, power })
}

/// POV-Ray dims a light's shadow rays, so one that has none is not dimmed.
fn is_fogged(body: &Body) -> bool {
    body.last("media_attenuation").is_some_and(BodyEntry::is_on)
        && body.last("media_interaction").is_none_or(BodyEntry::is_on)
        && !body.has("shadowless")
}

fn spotlight(body: &Body, default: Spotlight) -> Spotlight {
    Spotlight {
        cylinder: default.cylinder,
        radius: body.float_or("radius", default.radius),
        falloff: body.float_or("falloff", default.falloff),
        tightness: body.float_or("tightness", default.tightness),
    }
}

fn area_light(body: &Body, entry: &BodyEntry) -> AreaLight {
    AreaLight {
        axes: [entry[0].vec3(), entry[1].vec3()],
        counts: [entry[2].float() as u32, entry[3].float() as u32],
        adaptive: body.float_or("adaptive", f64::INFINITY) as u32,
        circular: body.has("circular"),
        orient: body.has("orient"),
    }
}

/// Refuses a light that has no direction and needs one, and warns of items that have no effect.
fn validate(cx: &mut BuildContext, light: &Light, body: &Body) -> Result<()> {
    let is_aimed = light.spotlight.is_some() || light.parallel;
    if is_aimed && light.point_at == light.position {
        let message = "this light points at its own position";
        return Err(Diagnostic::error(Code::BadValue, body.span, message)
            .with_help("give it another `point_at`"));
    }
    textures::warn_of_negative_fade(cx, body);
    for entry in &body.entries {
        let needs = match entry.word {
            "radius" | "falloff" | "tightness" if light.spotlight.is_none() => {
                "`spotlight` or `cylinder`"
            }
            "point_at" if !is_aimed => "`spotlight`, `cylinder` or `parallel`",
            "circular" | "orient" if light.area.is_none() => "`area_light`",
            _ => continue,
        };
        let message = format!("`{}` has no effect without {needs}", entry.word);
        cx.defer_warning(Diagnostic::warning(Code::Suspicious, entry.span, message));
    }
    Ok(())
}
