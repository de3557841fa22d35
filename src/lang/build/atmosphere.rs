//! Builds the sky and fog.

use super::{Body, Builder, Context, Entry, Result, built, textures, transform};
use crate::lang::source::{Code, Diagnostic};
use crate::math::Vec3;
use crate::scene::{Color, Fog, GroundFog, Scene, Sky};

pub const BUILDERS: &[(&str, Builder)] =
    &[("fog", |cx, body| built(fog(cx, body))), ("sky_sphere", |cx, body| built(sky(cx, body)))];

/// A fog, with the settings that count only once it is of type 2.
#[derive(Clone)]
struct Mist {
    color: Color,
    distance: f64,
    ground: GroundFog,
    is_ground: bool,
}

/// Adds one of the schema's `STATEMENTS` to a scene.
pub fn add(cx: &mut Context, scene: &mut Scene, entry: &Entry) -> Result<()> {
    if entry.word == "sky_sphere" {
        scene.sky = sky(cx, entry.block())?;
        return Ok(());
    }
    let Mist { color, distance, ground, is_ground } = fog(cx, entry.block())?;
    if distance <= 0.0 {
        let message = "`fog` needs a `distance` above 0, and has no effect without one";
        return cx.tolerate(Diagnostic::error(Code::Missing, entry.block().span, message));
    }
    if is_ground && ground.altitude <= 0.0 {
        let message = "ground fog needs a `fog_alt` above 0, and has no effect without one";
        return cx.tolerate(Diagnostic::error(Code::Missing, entry.block().span, message));
    }
    cx.count_objects(1, entry.span)?;
    scene.fogs.push(Fog { color, distance, ground: is_ground.then_some(ground) });
    Ok(())
}

fn fog(cx: &mut Context, body: &Body) -> Result<Mist> {
    let ground = GroundFog { up: Vec3::y(), offset: 0.0, altitude: 0.0 };
    let fresh = Mist { color: Color::BLACK, distance: 0.0, ground, is_ground: false };
    let mut fog = body.get(0).map_or(fresh, |base| base.made::<Mist>().clone());
    for entry in &body.entries {
        match entry.word {
            super::BARE => fog.color = entry[0].color(),
            "distance" => fog.distance = entry[0].float(),
            "fog_type" => fog.is_ground = entry[0].float() == 2.0,
            "fog_offset" => fog.ground.offset = entry[0].float(),
            "fog_alt" => fog.ground.altitude = entry[0].float(),
            "up" => {
                let up = entry[0].vec3().try_normalize(0.0);
                fog.ground.up = up.ok_or_else(|| entry[0].bad("the fog's `up` has length 0"))?;
            }
            _ => {
                if let Some(step) = transform::of(cx, entry)? {
                    fog.ground.up = step.vector(fog.ground.up).normalize();
                }
            }
        }
    }
    Ok(fog)
}

fn sky(cx: &mut Context, body: &Body) -> Result<Sky> {
    let Sky { mut pigments, mut emission } =
        body.get(0).map_or_else(Sky::default, |base| base.made::<Sky>().clone());
    for entry in body.entries.iter().filter(|entry| entry.word == "pigment") {
        pigments.push(textures::pigment(cx, entry.block())?);
    }
    emission = body.arg("emission").map_or(emission, |given| given.rgb());
    // A transform moves all the pigments, those after it too.
    for entry in &body.entries {
        if let Some(step) = transform::of(cx, entry)? {
            pigments.iter_mut().for_each(|pigment| textures::move_pigment(pigment, &step));
        }
    }
    cx.count_objects(pigments.len(), body.span)?;
    Ok(Sky { pigments, emission })
}
