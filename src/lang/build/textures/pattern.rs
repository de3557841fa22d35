//! Reads the pattern of a pigment, normal or texture, with its modifiers.

use std::fmt;
use std::sync::Arc;

use super::{Arg, Body, Context, Entry, Result, picture, warp};
use crate::geometry::World;
use crate::lang::build::object::Assembly;
use crate::lang::schema::pattern_modifiers::{PATTERN_MODIFIERS, TURBULENCE};
use crate::lang::schema::{VOCABULARY, Word};
use crate::lang::source::{Code, Diagnostic};
use crate::math::{Vec3, Vec4};
use crate::scene::texture::{
    Blocks, Crackle, EscapeTime, Field, Generator, Kind, Pattern, Slope, Space, Trap, Turbulence,
    Warp, WaveShape,
};

/// A pattern while its block is read.
pub struct Draft {
    pub pattern: Option<Pattern>,
    pub space: Space,
    /// Without a pattern, there is still a picture for `turbulence` to stir.
    pub is_picture: bool,
}

/// The entry that names the block's pattern or picture.
pub fn named(body: &Body) -> Option<&Entry> {
    body.entries.iter().rfind(|entry| VOCABULARY.find(entry.word).is_some_and(Word::is_pattern))
}

/// What a block pattern's entry lists.
pub fn blocks(entry: &Entry) -> impl Iterator<Item = &Arg> {
    let in_braces = entry.body.iter().flat_map(|body| body.leading.iter().skip(1).flatten());
    entry.args.iter().chain(in_braces)
}

pub fn needs_pattern(entry: &Entry) -> Diagnostic {
    let span = entry.body.as_ref().map_or(entry.span, |body| body.span);
    Diagnostic::error(
        Code::Conflict,
        span,
        format!("`{}` has no effect without a pattern", entry.word),
    )
}

pub fn generator(number: &Arg) -> Option<Generator> {
    let all = [Generator::Clipped, Generator::RangeCorrected, Generator::Perlin];
    all.get((number.float() as usize).checked_sub(1)?).copied()
}

impl Draft {
    pub fn of(pattern: &Pattern, space: &Space) -> Self {
        Self { pattern: Some(pattern.clone()), ..Self::plain(space.clone()) }
    }

    pub fn plain(space: Space) -> Self {
        Self { pattern: None, space, is_picture: false }
    }

    /// Applies the block's pattern, modifiers, warps and transforms, and passes over the rest.
    pub fn read(&mut self, cx: &mut Context, body: &Body) -> Result<()> {
        if let Some(kind) = named(body).map(|entry| kind(cx, entry)).transpose()?.flatten() {
            let usual =
                if cx.version < 3.5 { Generator::Clipped } else { Generator::RangeCorrected };
            let new =
                Pattern { generator: cx.textures.generator.unwrap_or(usual), ..Pattern::new(kind) };
            self.pattern = Some(match self.pattern.take() {
                Some(mut old) => {
                    if new.wave.shape != WaveShape::Ramp {
                        old.wave.shape = new.wave.shape;
                    }
                    Pattern { kind: new.kind, ..old }
                }
                None => new,
            });
        }
        let mut stirring = Turbulence::CALM;
        for entry in &body.entries {
            if let Some(warp) = warp::of(cx, entry)? {
                self.space.push(warp);
            } else if let Some(pattern) = &mut self.pattern {
                modify(cx, pattern, entry)?;
            } else if !(self.is_picture && warp::set_turbulence(&mut stirring, entry))
                && PATTERN_MODIFIERS.iter().chain(TURBULENCE).any(|item| item.word == entry.word)
            {
                cx.note(needs_pattern(entry));
            }
        }
        if stirring.amount != Vec3::zeros() {
            self.space.push_first(Warp::Turbulence(stirring));
        }
        Ok(())
    }
}

/// `None` for a picture that is not a pattern.
fn kind(cx: &mut Context, entry: &Entry) -> Result<Option<Kind>> {
    let sources = cx.textures.wave_sources.unwrap_or(10);
    let escape_time = |c, iterations: &Arg| {
        let iterations = iterations.float() as u32;
        Kind::EscapeTime(EscapeTime {
            c,
            iterations,
            exponent: 2,
            interior: (0, 1.0),
            exterior: (1, 1.0),
        })
    };
    Ok(Some(match entry.word {
        "agate" => Kind::Agate { turbulence: 1.0 },
        "aoi" => Kind::Aoi,
        "average" => Kind::Average,
        "boxed" => Kind::Boxed,
        "bozo" => Kind::Bozo,
        "brick" => Kind::Blocks(Blocks::Brick { size: Vec3::new(8.0, 3.0, 4.5), mortar: 0.5 }),
        "bumps" => Kind::Bumps,
        "cells" => Kind::Cells,
        "checker" | "tiles" => Kind::Blocks(Blocks::Checker),
        "crackle" => Kind::Crackle(Crackle::STANDARD),
        "cubic" => Kind::Blocks(Blocks::Cubic),
        "cylindrical" => Kind::Cylindrical,
        "dents" => Kind::Dents,
        "gradient" => Kind::Gradient(direction(&entry[0])?),
        "granite" => Kind::Granite,
        "hexagon" => Kind::Blocks(Blocks::Hexagon),
        "image_pattern" => Kind::Image {
            map: picture::heights(cx, entry.block())?,
            alpha: entry.block().has("use_alpha"),
        },
        "julia" => escape_time(Some(entry[0].vec2()), &entry[1]),
        "leopard" => Kind::Leopard,
        "mandel" => escape_time(None, &entry[0]),
        "marble" => Kind::Marble,
        "object" => Kind::Blocks(Blocks::Object(Arc::new(Inside::of(cx, entry.block()[0].made())))),
        "onion" => Kind::Onion,
        "orbit_trap" => Kind::OrbitTrap { trap: trap(entry)?, reach: 1.0 },
        "pigment_pattern" => Kind::Pigment(super::pigment(cx, entry.block())?),
        "planar" => Kind::Planar,
        "quilted" => Kind::Quilted { controls: [1.0; 2] },
        "radial" => Kind::Radial,
        "ripples" => Kind::Ripples { sources },
        "slope" => Kind::Slope(slope(entry)?),
        "spherical" => Kind::Spherical,
        "spiral1" => Kind::Spiral1 { arms: entry[0].float() },
        "spiral2" => Kind::Spiral2 { arms: entry[0].float() },
        "spotted" => Kind::Spotted,
        "square" => Kind::Blocks(Blocks::Square),
        "triangular" => Kind::Blocks(Blocks::Triangular),
        "waves" => Kind::Waves { sources },
        "wood" => Kind::Wood,
        "wrinkles" => Kind::Wrinkles,
        _ => return Ok(None),
    }))
}

pub fn direction(vector: &Arg) -> Result<Vec3> {
    vector.vec3().try_normalize(0.0).ok_or_else(|| vector.bad("this direction has length 0"))
}

fn trap(entry: &Entry) -> Result<Trap> {
    Ok(match entry.args.as_slice() {
        [] => Trap::Point(Vec4::zeros()),
        [point] => Trap::Point(point.vec4()),
        [normal, distance, ..] => Trap::Plane {
            normal: normal
                .vec4()
                .try_normalize(0.0)
                .ok_or_else(|| normal.bad("this normal has length 0"))?,
            distance: distance.float(),
        },
    })
}

fn slope(entry: &Entry) -> Result<Slope> {
    let body = entry.body.as_deref();
    let args_of =
        |word| body.and_then(|body| body.last(word)).map(|entry| entry.args.iter().collect());
    let leading = || {
        entry
            .args
            .iter()
            .chain(body.iter().flat_map(|body| body.leading.iter().flatten()))
            .collect()
    };
    let read = |args: Vec<&Arg>| match args[..] {
        [vector] => Ok((vector.vec3(), [0.0, 1.0])),
        [vector, low, high] if low.float() != high.float() => {
            Ok((vector.vec3(), [low.float(), high.float()]))
        }
        _ => Err(Diagnostic::error(
            Code::BadValue,
            entry.span,
            "`slope` needs a vector, and then two different numbers or none",
        )),
    };
    let place: Option<Vec<_>> = args_of("point_at");
    let point_at = place.is_some();
    let (toward, slopes) = read(place.unwrap_or_else(leading))?;
    let (altitude, altitudes) =
        args_of("altitude").map_or(Ok((Vec3::zeros(), [0.0, 1.0])), read)?;
    Ok(Slope { toward, point_at, slopes, altitude, altitudes })
}

fn modify(cx: &mut Context, pattern: &mut Pattern, entry: &Entry) -> Result<()> {
    let number = || entry[0].float();
    match (entry.word, &mut pattern.kind) {
        ("frequency", _) => pattern.wave.frequency = number(),
        ("phase", _) => pattern.wave.phase = number(),
        ("ramp_wave", _) => pattern.wave.shape = WaveShape::Ramp,
        ("triangle_wave", _) => pattern.wave.shape = WaveShape::Triangle,
        ("sine_wave", _) => pattern.wave.shape = WaveShape::Sine,
        ("scallop_wave", _) => pattern.wave.shape = WaveShape::Scallop,
        ("cubic_wave", _) => pattern.wave.shape = WaveShape::Cubic,
        ("poly_wave", _) => {
            pattern.wave.shape = WaveShape::Poly(entry.args.first().map_or(1.0, Arg::float))
        }
        ("noise_generator", _) => {
            pattern.generator = generator(&entry[0]).unwrap_or(pattern.generator)
        }
        ("reach", Kind::OrbitTrap { reach, .. }) => *reach = number(),
        ("agate_turb", Kind::Agate { turbulence }) => *turbulence = number(),
        ("brick_size", Kind::Blocks(Blocks::Brick { size, .. })) => {
            *size = entry[0].vec3();
            if size.min() <= 0.0 {
                return Err(entry[0].bad("each side of a brick has to be above 0"));
            }
        }
        ("mortar", Kind::Blocks(Blocks::Brick { mortar, .. })) => *mortar = number(),
        ("control0", Kind::Quilted { controls }) => controls[0] = number(),
        ("control1", Kind::Quilted { controls }) => controls[1] = number(),
        ("form", Kind::Crackle(crackle)) => crackle.form = entry[0].vec3(),
        ("metric", Kind::Crackle(crackle)) => crackle.metric = number(),
        ("offset", Kind::Crackle(crackle)) => crackle.offset = number(),
        ("solid", Kind::Crackle(crackle)) => crackle.solid = true,
        ("exponent", Kind::EscapeTime(fractal)) => fractal.exponent = number() as u32,
        ("exterior", Kind::EscapeTime(fractal)) => {
            fractal.exterior = (number() as u8, entry[1].float())
        }
        ("interior", Kind::EscapeTime(fractal)) => {
            fractal.interior = (number() as u8, entry[1].float())
        }
        _ if warp::set_turbulence(&mut pattern.turbulence, entry) => {}
        (word, _) => {
            if let Some(item) = PATTERN_MODIFIERS.iter().find(|item| item.word == word) {
                let message = format!("`{word}` does not belong to this pattern");
                cx.tolerate(
                    Diagnostic::error(Code::Conflict, entry.span, message).with_help(item.help),
                )?;
            }
        }
    }
    Ok(())
}

/// 1 inside an object, and 0 outside.
struct Inside(Arc<World>);

impl Inside {
    fn of(cx: &Context, object: &Assembly) -> Self {
        Self(Arc::clone(object.world(cx)))
    }
}

impl fmt::Debug for Inside {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("Inside(..)")
    }
}

impl Field for Inside {
    fn value(&self, point: Vec3) -> f64 {
        f64::from(self.0.contains(&[point])[0])
    }
}
