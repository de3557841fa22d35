//! Builds `ifs`.

mod maps;

use std::sync::Arc;

use self::maps::Maps;
use super::object::Assembly;
use super::{Arg, Body, Builder, Context, Entry, Result, built, palette, transform};
use crate::fractal::density::Palette;
use crate::fractal::ifs::{ChainGap, Space, SystemError};
use crate::geometry::shapes::Sphere;
use crate::lang::schema::Type;
use crate::lang::source::{Code, Diagnostic};
use crate::math::{Bounds, Transform, Vec3};
use crate::scene::ifs::{
    Algorithm, ColorBy, Fault, Ifs, Initiator, MAX_FULL_COPIES, Method, Outline, Plan, Seed,
    Shading, Style,
};
use crate::scene::{Object, PlacedTexture, Shape};

/// Finding a figure's bounds and drawing it cost about as much as this many plain objects.
const WORTH_IN_OBJECTS: usize = 100;

pub const BUILDERS: &[(&str, Builder)] = &[("ifs", |cx, body| built(assembly(cx, body)))];

/// An initiator, and what it passes on to the whole figure.
struct Start {
    initiator: Initiator,
    /// That of an object which is drawn as a flat shape.
    texture: Option<PlacedTexture>,
    depth: u32,
}

fn assembly(cx: &mut Context, body: &Body) -> Result<Assembly> {
    let mut maps = Maps::gather(cx, body)?;
    cx.count_objects(WORTH_IN_OBJECTS + maps.maps.len(), body.span)?;
    let start = body.last("initiator").map(|entry| start(cx, entry)).transpose()?;
    let plan = Plan {
        maps: std::mem::take(&mut maps.maps),
        has_spatial_rows: matches!(maps.first_row, Some((Space::Volume, _))),
        algorithm: body.entries.iter().rev().find_map(|entry| match entry.word {
            "absolute" => Some(Algorithm::Absolute),
            "relative" => Some(Algorithm::Relative),
            "random" => Some(Algorithm::Random),
            _ => None,
        }),
        steps: body.arg("steps").map(|arg| arg.float() as u32),
        samples: body.arg("samples").map(|arg| arg.float() as u64),
        range: body.last("range").map(|entry| Bounds::around(entry.args.iter().map(Arg::vec3))),
        initiator: start.as_ref().map(|start| start.initiator.clone()),
    };
    let mut ifs = plan.build(Sphere::shape).map_err(|fault| refusal(&fault, body, &maps))?;
    ifs.style = Style {
        shading: shading(cx, body, &ifs)?,
        map_colors: if maps.colors.iter().any(Option::is_some) { maps.colors } else { Vec::new() },
        width: body.arg("width").map(Arg::float),
        outline: body.has("outline"),
    };
    note_unread(cx, body, &ifs);

    let mut assembly = Assembly::of(Shape::Ifs(Box::new(ifs)));
    assembly.depth = start.as_ref().map_or(0, |start| start.depth + 1);
    let mut assembly = assembly.modified(cx, body)?;
    if let (Some(object), Some(own)) = (&mut assembly.object, start.and_then(|it| it.texture)) {
        object.texture = Some(Arc::new(own));
    }
    Ok(assembly)
}

fn start(cx: &mut Context, entry: &Entry) -> Result<Start> {
    let body = entry.block();
    let mut moved = Transform::IDENTITY;
    for item in &body.entries {
        if let Some(step) = transform::of(cx, item)? {
            moved = transform::joined(&moved, &step, item.span)?;
        }
    }
    let Some(arg) = body.bare().find(|arg| arg.is(Type::OBJECT)) else {
        let points: Vec<Vec3> = body.bare().map(|arg| moved.point(arg.vec3())).collect();
        if points.is_empty() {
            return Err(Diagnostic::error(Code::Missing, entry.span, "this `initiator` is empty")
                .with_help("give it points, as in `initiator { <0, 0>, <1, 0> }`, or an object"));
        }
        let outline = Outline::new(points, body.has("closed"));
        return Ok(Start {
            initiator: Initiator::Seed(Seed::Outline(outline)),
            texture: None,
            depth: 0,
        });
    };
    if body.bare().count() > 1 || body.has("closed") {
        let message = "an `initiator` holds either points or one object";
        return Err(Diagnostic::error(Code::Conflict, entry.span, message)
            .with_help("put several objects in a `union`; `closed` is for points"));
    }
    let made = arg.made::<Assembly>();
    let Some(object) = made.object.clone().filter(|_| made.lights.is_empty()) else {
        return Err(arg.bad("an initiator needs a shape, and cannot hold a light"));
    };
    let extent = made.extent(cx).transformed(&moved);
    if !extent.is_finite() {
        return Err(arg
            .bad(format!(
                "this initiator is {}",
                if extent.is_empty() { "empty" } else { "infinite" }
            ))
            .with_help(
                "it has to be a finite object; an `intersection` with a box cuts one to size",
            ));
    }
    let object = Object { transform: object.transform.then(&moved), ..object };
    let texture = object.texture.as_deref().map(|own| PlacedTexture {
        texture: Arc::clone(&own.texture),
        placement: own.placement.then(&object.transform),
    });
    let initiator = Initiator::from_object(object, extent);
    let texture = texture.filter(|_| matches!(initiator, Initiator::Seed(_)));
    Ok(Start { initiator, texture, depth: made.depth })
}

fn shading(cx: &mut Context, body: &Body, ifs: &Ifs) -> Result<Option<Shading>> {
    let (tone, palette) = (palette::tone(body), palette::palette(cx, body)?);
    let by = match body.arg("color_by").map(|arg| (arg.text(), arg)) {
        Some(("map", _)) => ColorBy::Map,
        Some(("path", _)) => ColorBy::Path,
        Some((_, arg)) if ifs.solid().is_some() => {
            return Err(arg
                .bad("a solid has no density to be coloured by")
                .with_help("use `color_by map` or `color_by path`, or add `random` for points"));
        }
        None if palette.is_none() && (tone.is_none() || ifs.solid().is_some()) => return Ok(None),
        None if ifs.solid().is_some() => ColorBy::Map,
        _ => ColorBy::Density(tone.unwrap_or_default()),
    };
    let usual = if matches!(by, ColorBy::Density(_)) { "plasma" } else { "spectrum" };
    Ok(palette.or_else(|| Palette::named(usual)).map(|palette| Shading { by, palette }))
}

/// Warns of the items that make no difference to this figure.
fn note_unread(cx: &mut Context, body: &Body, ifs: &Ifs) {
    let is_random = matches!(ifs.method, Method::Random { .. });
    let by = ifs.style.shading.as_ref().map(|shading| shading.by);
    let is_filled = match &ifs.method {
        Method::Relative { outline, .. } | Method::Absolute(Seed::Outline(outline)) => {
            outline.closed
        }
        method => matches!(method, Method::Absolute(_)),
    };
    let reasons = [
        ("samples", is_random, "only `random` reads it"),
        ("range", is_random && ifs.steps.is_some(), "only `random` with `steps` reads it"),
        ("initiator", !is_random, "only `absolute` and `relative` start from one"),
        ("width", ifs.solid().is_none(), "a solid has no lines or dots"),
        ("outline", is_filled, "the figure has no closed shapes"),
        ("tone", matches!(by, Some(ColorBy::Density(_))), "only `color_by density` reads it"),
    ];
    for (word, is_read, reason) in reasons {
        if let Some(entry) = body.last(word).filter(|_| !is_read) {
            let message = format!("`{word}` has no effect here: {reason}");
            cx.note(Diagnostic::warning(Code::Suspicious, entry.span, message));
        }
    }
    if !ifs.style.map_colors.is_empty() && by.is_some_and(|by| by != ColorBy::Map) {
        let span = body.last("color_by").map_or(body.span, |entry| entry.span);
        let message = "the palette hides the maps' own colours";
        cx.note(
            Diagnostic::warning(Code::Suspicious, span, message)
                .with_help("use `color_by map` to show them"),
        );
    }
}

fn refusal(fault: &Fault, body: &Body, maps: &Maps) -> Diagnostic {
    let at = |word| body.last(word).map_or(body.span, |entry| entry.span);
    let bad = |span, message: &str| Diagnostic::error(Code::BadValue, span, message);
    match fault {
        Fault::System(SystemError::NoMaps) => {
            Diagnostic::error(Code::Missing, body.span, "this `ifs` has no maps").with_help(
                "give it rows such as <0.5, 0, 0, 0.5, 0, 0>, `map { }` blocks or a `file`",
            )
        }
        Fault::System(SystemError::NeverChosen) => {
            bad(maps.whole, "the probabilities of these maps are all zero")
                .with_help("leave them out, and they follow each map's area")
        }
        Fault::RunsOff => bad(maps.whole, "this system runs off to infinity")
            .with_help("its maps have to shrink distances, at least on average"),
        Fault::NeedsRandom => {
            bad(maps.whole, "some of these maps do not contract, so their figure has no bound")
                .with_help("they do contract on average, which is enough for `random`")
        }
        Fault::TooManyCopies => {
            let message = format!(
                "these maps do not contract, so they may make at most {MAX_FULL_COPIES} copies"
            );
            Diagnostic::error(Code::Limit, at("steps"), message).with_help("give fewer `steps`")
        }
        Fault::NoSides => {
            bad(at("initiator"), "`relative` needs an initiator of two or more points")
                .with_help("each side between them takes the curve; for an object, use `absolute`")
        }
        Fault::NoChain(ChainGap::NoBase) => bad(
            at("relative"),
            "these maps form no chain: the first and last settle on no base segment",
        )
        .with_help(
            "a curve needs two or more maps that contract; `absolute` and `random` need no chain",
        ),
        &Fault::NoChain(ChainGap::Between { after, from, to, share }) => {
            let (first, next) = (after + 1, after + 2);
            let message = format!(
                "these maps form no chain: there is a gap between map {first}, which ends at {}, and map {next}, which comes no nearer than {}",
                shown(from),
                shown(to)
            );
            let help = format!(
                "`relative` needs ends that meet within 1% of the base, and this gap is {:.1}%; check the signs and the order of the maps",
                100.0 * share
            );
            bad(maps.spans[after], &message)
                .with_label(maps.spans[after + 1], format!("map {next}"))
                .with_help(help)
        }
    }
}

/// A point as a scene would write it, to four places.
fn shown(point: Vec3) -> String {
    let [x, y, z] = point.map(|number| (number * 1e4).round() / 1e4 + 0.0).into();
    if z == 0.0 { format!("<{x}, {y}>") } else { format!("<{x}, {y}, {z}>") }
}
