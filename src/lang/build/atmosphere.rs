//! Builds the background, the sky and fog.

use super::body::{Arg, BARE, Body, BodyEntry};
use super::builder::{BuildFn, built};
use super::context::BuildContext;
use super::textures::pigment;
use super::transform;
use crate::lang::source::{Code, Diagnostic, Result};
use crate::math::Vec3;
use crate::scene::texture::Warp;
use crate::scene::{Background, Color, Fog, GroundFog, SceneDescription, Sky};

/// This topic's builders.
pub const BUILDERS: &[(&str, BuildFn)] =
    &[("fog", |cx, body| built(fog(cx, body))), ("sky_sphere", |cx, body| built(sky(cx, body)))];

/// The `fog_type` of a fog that thins with height.
const GROUND_FOG_TYPE: f64 = 2.0;

/// The value of a `fog` block. It keeps the settings of ground fog whatever its type, since a block
/// that starts from it may change the type.
#[derive(Clone)]
struct FogValue {
    color: Color,
    distance: f64,
    ground: GroundFog,
    is_ground: bool,
}

impl Default for FogValue {
    fn default() -> Self {
        let ground = GroundFog { up: Vec3::y(), offset: 0.0, altitude: 0.0 };
        Self { color: Color::BLACK, distance: 0.0, ground, is_ground: false }
    }
}

/// Builds a `background`. Before version 3.7, POV-Ray does not darken it by its `transmit`.
pub fn background(cx: &BuildContext, body: &Body) -> Background {
    let color = body.get(0).map_or(Color::BLACK, Arg::color);
    Background::Plain(if cx.predates_3_7() { Color::opaque(color.rgb) } else { color })
}

/// Adds a `fog` or a `sky_sphere` to a scene.
pub fn add(cx: &mut BuildContext, scene: &mut SceneDescription, entry: &BodyEntry) -> Result<()> {
    let body = entry.block();
    if entry.word == "sky_sphere" {
        scene.sky = Sky { multiplies_layers: cx.predates_3_7(), ..sky(cx, body)? };
        return Ok(());
    }
    let FogValue { color, distance, ground, is_ground } = fog(cx, body)?;
    if distance <= 0.0 {
        let message = "`fog` needs a `distance` above 0, and has no effect without one";
        return cx.tolerate(Diagnostic::error(Code::Missing, body.span, message));
    }
    if is_ground && ground.altitude <= 0.0 {
        let message = "ground fog needs a `fog_alt` above 0, and has no effect without one";
        return cx.tolerate(Diagnostic::error(Code::Missing, body.span, message));
    }
    cx.count_objects(1, entry.span)?;
    scene.fogs.push(Fog { color, distance, ground: is_ground.then_some(ground) });
    Ok(())
}

fn fog(cx: &mut BuildContext, body: &Body) -> Result<FogValue> {
    let mut fog: FogValue = body.base().cloned().unwrap_or_default();
    for entry in &body.entries {
        match entry.word {
            BARE => fog.color = entry[0].color(),
            "distance" => fog.distance = entry[0].float(),
            "fog_type" => fog.is_ground = entry[0].float() == GROUND_FOG_TYPE,
            "fog_offset" => fog.ground.offset = entry[0].float(),
            "fog_alt" => fog.ground.altitude = entry[0].float(),
            "up" => {
                let up = entry[0].vec3().try_normalize(0.0);
                fog.ground.up =
                    up.ok_or_else(|| entry[0].bad_value("the fog's `up` has length 0"))?;
            }
            _ => {
                if let Some(step) = transform::from_entry(cx, entry)? {
                    fog.ground.up = step.vector(fog.ground.up).normalize();
                }
            }
        }
    }
    Ok(fog)
}

fn sky(cx: &mut BuildContext, body: &Body) -> Result<Sky> {
    let mut sky: Sky = body.base().cloned().unwrap_or_default();
    for entry in body.entries.iter().filter(|entry| entry.word == "pigment") {
        sky.pigments.push(pigment::build(cx, entry.block())?);
    }
    if let Some(emission) = body.arg("emission") {
        sky.emission = emission.rgb();
    }
    // A transform moves all the pigments, those after it too.
    for entry in &body.entries {
        if let Some(step) = transform::from_entry(cx, entry)? {
            for pigment in &mut sky.pigments {
                pigment::add_warp(pigment, &Warp::Transform(step));
            }
        }
    }
    cx.count_objects(sky.pigments.len(), body.span)?;
    Ok(sky)
}
