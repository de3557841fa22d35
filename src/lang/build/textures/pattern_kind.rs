//! Reads the entry that names a pattern. Each pattern's parameters start at POV-Ray's defaults.

use std::fmt;
use std::sync::Arc;

use super::image_map;
use crate::geometry::World;
use crate::lang::build::body::{Arg, Body, BodyEntry};
use crate::lang::build::context::BuildContext;
use crate::lang::build::formula::scalar_field;
use crate::lang::build::object_value::ObjectValue;
use crate::lang::source::{Code, Diagnostic, Result};
use crate::math::{Vec2, Vec3, Vec4};
use crate::scene::Pigment;
use crate::scene::texture::{
    BlockPattern, Crackle, EscapeTime, FunctionPattern, OrbitTrap, PatternKind, RationalMap,
    ScalarField, Slope,
};

/// The slopes or altitudes that give 0 and 1, unless the scene names others.
const DEFAULT_SLOPE_RANGE: [f64; 2] = [0.0, 1.0];

/// Builds the pigment of a `pigment_pattern`. Pigments and patterns hold each other, so the
/// caller passes it in.
pub type BuildPigmentFn = fn(&mut BuildContext, &Body) -> Result<Pigment>;

/// The pattern that an entry names; `None` for an `image_map` or a `bump_map`.
pub fn read(
    cx: &mut BuildContext,
    entry: &BodyEntry,
    build_pigment: BuildPigmentFn,
) -> Result<Option<PatternKind>> {
    let sources = cx.textures.wave_sources();
    Ok(Some(match entry.word {
        "agate" => PatternKind::Agate { turbulence: 1.0 },
        "aoi" => PatternKind::Aoi,
        "average" => PatternKind::Average,
        "boxed" => PatternKind::Boxed,
        "bozo" => PatternKind::Bozo,
        "brick" => {
            PatternKind::Blocks(BlockPattern::Brick { size: Vec3::new(8.0, 3.0, 4.5), mortar: 0.5 })
        }
        "bumps" => PatternKind::Bumps,
        "cells" => PatternKind::Cells,
        "checker" | "tiles" => PatternKind::Blocks(BlockPattern::Checker),
        "crackle" => PatternKind::Crackle(Crackle::STANDARD),
        "cubic" => PatternKind::Blocks(BlockPattern::Cubic),
        "cylindrical" => PatternKind::Cylindrical,
        "dents" => PatternKind::Dents,
        "function" => {
            PatternKind::Function(Arc::new(FunctionPattern::new(scalar_field(&entry[0])?)))
        }
        "gradient" => PatternKind::Gradient(entry[0].direction()?),
        "granite" => PatternKind::Granite,
        "hexagon" => PatternKind::Blocks(BlockPattern::Hexagon),
        "image_pattern" => PatternKind::Image {
            map: image_map::heights(cx, entry.block())?,
            alpha: entry
                .block()
                .last_of(&["use_alpha", "use_color", "use_colour"])
                .is_some_and(|last| last.word == "use_alpha"),
        },
        "julia" => escape_time(Some(entry[0].vec2()), &entry[1]),
        "leopard" => PatternKind::Leopard,
        "mandel" => escape_time(None, &entry[0]),
        "marble" => PatternKind::Marble,
        "object" => {
            let world = entry.block()[0].downcast::<ObjectValue>().world(cx);
            PatternKind::Blocks(BlockPattern::Object(Arc::new(InsideField(Arc::clone(world)))))
        }
        "onion" => PatternKind::Onion,
        "orbit_trap" => PatternKind::OrbitTrap { trap: trap(entry)?, radius: 1.0 },
        "pigment_pattern" => PatternKind::Pigment(build_pigment(cx, entry.block())?),
        "planar" => PatternKind::Planar,
        "quilted" => PatternKind::Quilted { controls: [1.0; 2] },
        "radial" => PatternKind::Radial,
        "ripples" => PatternKind::Ripples { sources },
        "slope" => PatternKind::Slope(slope(entry)?),
        "spherical" => PatternKind::Spherical,
        "spiral1" => PatternKind::Spiral1 { arms: entry[0].float() },
        "spiral2" => PatternKind::Spiral2 { arms: entry[0].float() },
        "spotted" => PatternKind::Spotted,
        "square" => PatternKind::Blocks(BlockPattern::Square),
        "triangular" => PatternKind::Blocks(BlockPattern::Triangular),
        "waves" => PatternKind::Waves { sources },
        "wood" => PatternKind::Wood,
        "wrinkles" => PatternKind::Wrinkles,
        _ => return Ok(None),
    }))
}

/// The Julia set of `c`, or else the Mandelbrot set.
fn escape_time(c: Option<Vec2>, iterations: &Arg) -> PatternKind {
    let iterations = iterations.float() as u32;
    PatternKind::EscapeTime(EscapeTime {
        c,
        iterations,
        map: RationalMap::Power(2),
        interior: (0, 1.0),
        exterior: (1, 1.0),
    })
}

fn trap(entry: &BodyEntry) -> Result<OrbitTrap> {
    Ok(match entry.args.as_slice() {
        [] => OrbitTrap::Point(Vec4::zeros()),
        [point] => OrbitTrap::Point(point.vec4()),
        [normal, distance, ..] => {
            let unit = normal.vec4().try_normalize(0.0);
            let normal = unit.ok_or_else(|| normal.bad_value("this normal has length 0"))?;
            OrbitTrap::Plane { normal, distance: distance.float() }
        }
    })
}

/// Reads `slope`, with or without braces.
fn slope(entry: &BodyEntry) -> Result<Slope> {
    let body = entry.body.as_deref();
    let item = |word| body.and_then(|body| body.last(word));
    let vector_and_range = |args: Vec<&Arg>| match args[..] {
        [vector] => Ok((vector.vec3(), DEFAULT_SLOPE_RANGE)),
        [vector, low, high] if low.float() != high.float() => {
            Ok((vector.vec3(), [low.float(), high.float()]))
        }
        _ => {
            let message = "`slope` needs a vector, and then two different numbers or none";
            Err(Diagnostic::error(Code::BadValue, entry.span, message))
        }
    };
    let point_at = item("point_at");
    let (toward, slopes) = vector_and_range(match (point_at, body) {
        (Some(point_at), _) => point_at.args.iter().collect(),
        (None, Some(body)) => body.leading.iter().flatten().collect(),
        (None, None) => entry.args.iter().collect(),
    })?;
    let (altitude, altitudes) = match item("altitude") {
        Some(altitude) => vector_and_range(altitude.args.iter().collect())?,
        None => (Vec3::zeros(), DEFAULT_SLOPE_RANGE),
    };
    Ok(Slope { toward, point_at: point_at.is_some(), slopes, altitude, altitudes })
}

/// The field of the `object` pattern: 1 inside an object, and 0 outside.
struct InsideField(Arc<World>);

impl fmt::Debug for InsideField {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("Inside(..)")
    }
}

impl ScalarField for InsideField {
    fn values(&self, points: &[Vec3]) -> Vec<f64> {
        self.0.contains(points).into_iter().map(f64::from).collect()
    }
}
