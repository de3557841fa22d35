//! Builds warps.

use super::pattern::direction;
use super::{Arg, Body, Context, Entry, Result, transform};
use crate::lang::source::{Code, Diagnostic};
use crate::math::Vec3;
use crate::scene::texture::{BlackHole, Turbulence, Unrolling, Warp};

/// The warp of an entry, if it is a `warp` or a transform.
pub fn of(cx: &mut Context, entry: &Entry) -> Result<Option<Warp>> {
    if entry.word == "warp" {
        return build(cx, entry.block()).map(Some);
    }
    Ok(transform::of(cx, entry)?.map(Warp::Transform))
}

/// Returns whether the entry is about turbulence.
pub fn set_turbulence(turbulence: &mut Turbulence, entry: &Entry) -> bool {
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

/// Each kind of warp with the items that it has, the kinds that share items with later ones first.
const KINDS: &[(&str, &[&str])] = &[
    ("black_hole", &["strength", "falloff", "inverse", "type", "repeat", "turbulence"]),
    ("repeat", &["offset", "flip"]),
    ("cylindrical", &["orientation", "dist_exp"]),
    ("spherical", &["orientation", "dist_exp"]),
    ("toroidal", &["orientation", "dist_exp", "major_radius"]),
    ("planar", &[]),
    ("turbulence", &["octaves", "lambda", "omega"]),
];

fn build(cx: &mut Context, body: &Body) -> Result<Warp> {
    let Some((entry, items)) =
        KINDS.iter().find_map(|(word, items)| Some((body.last(word)?, items)))
    else {
        let message = "`warp` needs a kind, such as `turbulence`, `repeat` or `black_hole`";
        return Err(Diagnostic::error(Code::Missing, body.span, message));
    };
    if let Some(stray) =
        body.entries.iter().find(|it| it.word != entry.word && !items.contains(&it.word))
    {
        let message = format!("`{}` does not belong in a `{}` warp", stray.word, entry.word);
        cx.tolerate(Diagnostic::error(Code::Conflict, stray.span, message))?;
    }
    let number = |word, usual| body.arg(word).map_or(usual, Arg::float);
    let vector = |word| body.arg(word).map_or(Vec3::zeros(), Arg::vec3);
    let unroll = |shape, normal: Option<&Arg>| {
        let orientation = normal.map_or(Ok(Vec3::z()), direction)?;
        Ok(Warp::Unroll { shape, orientation, exponent: number("dist_exp", 0.0) })
    };
    match entry.word {
        "black_hole" => Ok(Warp::BlackHole(BlackHole {
            center: entry[0].vec3(),
            radius: entry[1].float(),
            strength: number("strength", 1.0),
            falloff: number("falloff", 2.0),
            inverse: body.has("inverse"),
            repeat: vector("repeat"),
            scatter: vector("turbulence"),
        })),
        "repeat" => {
            let size = entry[0].vec3();
            if size.iter().filter(|&&width| width != 0.0).count() != 1 {
                let fault = entry[0].bad("a `repeat` warp goes along exactly one axis");
                return Err(fault.with_help("use one warp for each axis"));
            }
            let (axis, flip) =
                (size.iamax(), vector("flip").map(|it| if it == 0.0 { 1.0 } else { -1.0 }));
            Ok(Warp::Repeat { axis, width: size[axis], offset: vector("offset"), flip })
        }
        "cylindrical" => unroll(Unrolling::Cylinder, body.arg("orientation")),
        "spherical" => unroll(Unrolling::Sphere, body.arg("orientation")),
        "toroidal" => {
            unroll(Unrolling::Torus { major: number("major_radius", 1.0) }, body.arg("orientation"))
        }
        "planar" => {
            let distance = entry.args.get(1).map_or(0.0, Arg::float);
            unroll(Unrolling::Plane { distance }, entry.args.first())
        }
        _ => {
            let mut turbulence = Turbulence::CALM;
            for entry in &body.entries {
                set_turbulence(&mut turbulence, entry);
            }
            Ok(Warp::Turbulence(turbulence))
        }
    }
}
