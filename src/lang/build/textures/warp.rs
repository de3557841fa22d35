//! Builds warps.

use crate::lang::build::body::{Arg, Body, BodyEntry};
use crate::lang::build::context::BuildContext;
use crate::lang::build::transform;
use crate::lang::source::{Code, Diagnostic, Result};
use crate::math::Vec3;
use crate::scene::texture::{BlackHole, Turbulence, UvMapping, Warp};

/// The warp of an entry, if it is a `warp` or a transform.
pub fn from_entry(cx: &mut BuildContext, entry: &BodyEntry) -> Result<Option<Warp>> {
    if entry.word == "warp" {
        return build(cx, entry.block()).map(Some);
    }
    Ok(transform::from_entry(cx, entry)?.map(Warp::Transform))
}

/// Applies an entry if it is one of `TURBULENCE`, and returns whether it is.
pub fn set_turbulence(turbulence: &mut Turbulence, entry: &BodyEntry) -> bool {
    match entry.word {
        "turbulence" => turbulence.amount = entry[0].vec3(),
        "octaves" => {
            turbulence.octaves = (entry[0].float() as usize).clamp(1, Turbulence::MAX_OCTAVES)
        }
        "lambda" => turbulence.lambda = entry[0].float(),
        "omega" => turbulence.omega = entry[0].float(),
        _ => return false,
    }
    true
}

/// Each kind of warp, with its items. `repeat` and `turbulence` are both kinds and items of
/// `black_hole`, which therefore comes first.
const KINDS: &[(&str, &[&str])] = &[
    ("black_hole", &["strength", "falloff", "inverse", "type", "repeat", "turbulence"]),
    ("repeat", &["offset", "flip"]),
    ("cylindrical", &["orientation", "dist_exp"]),
    ("spherical", &["orientation", "dist_exp"]),
    ("toroidal", &["orientation", "dist_exp", "major_radius"]),
    ("planar", &[]),
    ("turbulence", &["octaves", "lambda", "omega"]),
];

fn build(cx: &mut BuildContext, body: &Body) -> Result<Warp> {
    let Some((entry, items)) =
        KINDS.iter().find_map(|(word, items)| Some((body.last(word)?, items)))
    else {
        let message = "`warp` needs a kind, such as `turbulence`, `repeat` or `black_hole`";
        return Err(Diagnostic::error(Code::Missing, body.span, message));
    };
    let is_stray = |other: &&BodyEntry| other.word != entry.word && !items.contains(&other.word);
    if let Some(stray) = body.entries.iter().find(is_stray) {
        let message = format!("`{}` does not belong in a `{}` warp", stray.word, entry.word);
        cx.tolerate(Diagnostic::error(Code::Conflict, stray.span, message))?;
    }
    let mapping = |shape, orientation: Option<&Arg>| {
        let orientation = orientation.map_or(Ok(Vec3::z()), Arg::direction)?;
        Ok(Warp::Mapping { shape, orientation, exponent: body.float_or("dist_exp", 0.0) })
    };
    match entry.word {
        "black_hole" => Ok(black_hole(body, entry)),
        "repeat" => repeat(body, entry),
        "cylindrical" => mapping(UvMapping::Cylinder, body.arg("orientation")),
        "spherical" => mapping(UvMapping::Sphere, body.arg("orientation")),
        "toroidal" => {
            let major = body.float_or("major_radius", 1.0);
            mapping(UvMapping::Torus { major }, body.arg("orientation"))
        }
        "planar" => {
            let distance = entry.args.get(1).map_or(0.0, Arg::float);
            mapping(UvMapping::Plane { distance }, entry.args.first())
        }
        _ => {
            let mut turbulence = Turbulence::NONE;
            for entry in &body.entries {
                set_turbulence(&mut turbulence, entry);
            }
            Ok(Warp::Turbulence(turbulence))
        }
    }
}

fn black_hole(body: &Body, entry: &BodyEntry) -> Warp {
    let repeat = vector_or_zero(body, "repeat");
    // Only the copies of a repeated hole stray.
    let is_repeated = repeat != Vec3::zeros();
    Warp::BlackHole(BlackHole {
        center: entry[0].vec3(),
        radius: entry[1].float(),
        strength: body.float_or("strength", 1.0),
        falloff: body.float_or("falloff", 2.0),
        inverse: body.has("inverse"),
        repeat,
        scatter: if is_repeated { vector_or_zero(body, "turbulence") } else { Vec3::zeros() },
    })
}

fn repeat(body: &Body, entry: &BodyEntry) -> Result<Warp> {
    let size = entry[0].vec3();
    if size.iter().filter(|&&width| width != 0.0).count() != 1 {
        let error = entry[0].bad_value("a `repeat` warp goes along exactly one axis");
        return Err(error.with_help("use one warp for each axis"));
    }
    let axis = size.iamax();
    let offset = vector_or_zero(body, "offset");
    let flip = vector_or_zero(body, "flip").map(|flag| if flag == 0.0 { 1.0 } else { -1.0 });
    Ok(Warp::Repeat { axis, width: size[axis], offset, flip })
}

fn vector_or_zero(body: &Body, word: &str) -> Vec3 {
    body.arg(word).map_or(Vec3::zeros(), Arg::vec3)
}
