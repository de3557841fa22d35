//! Builds light sources.

use super::object::{self, Assembly};
use super::{Body, Builder, Context, Result, built, transform};
use crate::lang::source::{Code, Diagnostic, Span};
use crate::math::Transform;
use crate::scene::{AreaLight, Beam, Fade, Light};

pub const BUILDERS: &[(&str, Builder)] = &[("light_source", |cx, body| built(light(cx, body)))];

fn light(cx: &mut Context, body: &Body) -> Result<Assembly> {
    let number = |word, default| body.arg(word).map_or(default, |arg| arg.float());
    let fade = Fade { distance: number("fade_distance", 0.0), power: number("fade_power", 0.0) };
    let mut light = Light {
        shadowless: body.has("shadowless"),
        parallel: body.has("parallel"),
        fade: (fade.distance > 0.0 && fade.power > 0.0).then_some(fade),
        ..Light::point(body[0].vec3(), body[1].rgb())
    };
    let mut assembly = Assembly::default();
    for entry in &body.entries {
        if let Some(step) = transform::of(cx, entry)? {
            transform(&mut light, &step, entry.span)?;
            assembly.transform(cx, &step, entry.span)?;
        }
        match entry.word {
            "point_at" => light.point_at = entry[0].vec3(),
            "spotlight" | "cylinder" => {
                let cylinder = entry.word == "cylinder";
                light.beam = Some(Beam {
                    cylinder,
                    radius: number("radius", if cylinder { 0.75 } else { 30.0 }),
                    falloff: number("falloff", if cylinder { 1.0 } else { 45.0 }),
                    tightness: number("tightness", 0.0),
                });
            }
            "area_light" => {
                light.area = Some(AreaLight {
                    axes: [entry[0].vec3(), entry[1].vec3()],
                    counts: [entry[2].float() as u32, entry[3].float() as u32],
                    circular: body.has("circular"),
                    orient: body.has("orient"),
                });
            }
            "looks_like" => {
                assembly = object::copy(cx, entry.block())?;
                assembly.transform(cx, &Transform::translation(light.position), entry.span)?;
                assembly.object.iter_mut().for_each(|object| object.visibility.shadow = false);
            }
            _ => {}
        }
    }
    check(cx, &light, body)?;
    assembly.lights.push(light);
    cx.count_objects(1, body.span)?;
    Ok(assembly)
}

fn check(cx: &mut Context, light: &Light, body: &Body) -> Result<()> {
    let is_aimed = light.beam.is_some() || light.parallel;
    if is_aimed && light.point_at == light.position {
        let message = "this light points at its own position";
        return Err(Diagnostic::error(Code::BadValue, body.span, message)
            .with_help("give it another `point_at`"));
    }
    for entry in &body.entries {
        let needs = match entry.word {
            "radius" | "falloff" | "tightness" if light.beam.is_none() => {
                "`spotlight` or `cylinder`"
            }
            "point_at" if !is_aimed => "`spotlight`, `cylinder` or `parallel`",
            "circular" | "orient" if light.area.is_none() => "`area_light`",
            _ => continue,
        };
        let message = format!("`{}` has no effect without {needs}", entry.word);
        cx.note(Diagnostic::warning(Code::Suspicious, entry.span, message));
    }
    Ok(())
}

pub fn transform(light: &mut Light, by: &Transform, span: Span) -> Result<()> {
    light.position = transform::joined(&Transform::translation(light.position), by, span)?.offset();
    light.point_at = by.point(light.point_at);
    if let Some(area) = &mut light.area {
        area.axes = area.axes.map(|axis| by.vector(axis));
    }
    Ok(())
}
