//! Builds `ifs`: reads the block into an `IfsSpec`, which `scene::ifs` turns into a figure.

mod errors;
mod initiator;
mod maps;
mod style;

use std::sync::Arc;

use self::maps::MapList;
use super::body::{Arg, Body};
use super::builder::{BuildFn, built};
use super::context::BuildContext;
use super::object_value::ObjectValue;
use crate::fractal::ifs::MapDomain;
use crate::geometry::shapes::Sphere;
use crate::lang::source::{Code, Diagnostic, Result};
use crate::math::Bounds;
use crate::scene::Shape;
use crate::scene::ifs::{Algorithm, ColorBy, DrawnInitiator, Ifs, IfsMethod, IfsSpec};

/// Finding a figure's bounds and drawing it cost about as much as this many plain objects.
const COST_IN_OBJECTS: usize = 100;
/// The same with curved maps, whose bounds take trial walks.
const CURVED_COST_IN_OBJECTS: usize = 1000;

/// This topic's builders.
pub const BUILDERS: &[(&str, BuildFn)] = &[("ifs", |cx, body| built(build(cx, body)))];

fn build(cx: &mut BuildContext, body: &Body) -> Result<ObjectValue> {
    let mut maps = MapList::read(cx, body)?;
    let is_curved = maps.formulas.iter().any(Option::is_some);
    let cost = if is_curved { CURVED_COST_IN_OBJECTS } else { COST_IN_OBJECTS };
    cx.count_objects(cost + maps.maps.len(), body.span)?;
    if maps.maps.len() == 1 && !is_curved && !body.has("steps") {
        let message = "this `ifs` has one map, so its figure is a single point";
        let help = "give each map a row of its own, with no sign before its `<`";
        cx.defer_warning(Diagnostic::warning(Code::Suspicious, maps.span, message).with_help(help));
    }
    let start = body.last("initiator").map(|entry| initiator::build(cx, entry)).transpose()?;
    let spec = IfsSpec {
        maps: std::mem::take(&mut maps.maps),
        formulas: maps.formulas.clone(),
        has_spatial_rows: matches!(maps.first_row, Some((MapDomain::Volume, _))),
        algorithm: algorithm(body),
        steps: body.arg("steps").map(|arg| arg.float() as u32),
        samples: body.arg("samples").map(|arg| arg.float() as u64),
        range: body.last("range").map(|entry| Bounds::around(entry.args.iter().map(Arg::vec3))),
        initiator: start.as_ref().map(|start| start.initiator.clone()),
    };
    let mut ifs =
        spec.build(Sphere::shape).map_err(|error| errors::diagnose(&error, body, &maps))?;
    if let Some(warning) = errors::unsettled_walks(&ifs, maps.span) {
        cx.defer_warning(warning);
    }
    ifs.style = style::build(cx, body, &ifs, maps.colors)?;
    warn_of_unused_items(cx, body, &ifs);

    let mut value = ObjectValue::from_shape(Shape::Ifs(Box::new(ifs)));
    value.depth = start.as_ref().map_or(0, |start| start.depth + 1);
    let mut value = value.modified(cx, body)?;
    // As in a union, a part's own texture wins over that of the whole.
    if let Some(object) = &mut value.object
        && let Some(texture) = start.and_then(|start| start.texture)
    {
        object.texture = Some(Arc::new(texture));
    }
    Ok(value)
}

fn algorithm(body: &Body) -> Option<Algorithm> {
    body.entries.iter().rev().find_map(|entry| match entry.word {
        "absolute" => Some(Algorithm::Absolute),
        "relative" => Some(Algorithm::Relative),
        "random" => Some(Algorithm::Random),
        _ => None,
    })
}

/// Warns of the items that make no difference to this figure.
fn warn_of_unused_items(cx: &mut BuildContext, body: &Body, ifs: &Ifs) {
    let is_random = matches!(ifs.method, IfsMethod::Random { .. });
    let by = ifs.style.coloring.as_ref().map(|coloring| coloring.by);
    let is_filled = match &ifs.method {
        IfsMethod::Relative { initiator, .. }
        | IfsMethod::Absolute(DrawnInitiator::Polyline(initiator)) => initiator.closed,
        method => matches!(method, IfsMethod::Absolute(_)),
    };
    let reads_range = is_random && (ifs.steps.is_some() || ifs.curved().is_some());
    let reasons = [
        ("samples", is_random, "only `random` reads it"),
        ("range", reads_range, "only `random` with `steps` reads it"),
        ("initiator", !is_random, "only `absolute` and `relative` start from one"),
        ("width", ifs.solid().is_none(), "a solid has no lines or dots"),
        ("outline", is_filled, "the figure has no closed shapes"),
        ("tone", matches!(by, Some(ColorBy::Density(_))), "only `color_by density` reads it"),
    ];
    for (word, is_read, reason) in reasons {
        if !is_read && let Some(entry) = body.last(word) {
            let message = format!("`{word}` has no effect here: {reason}");
            cx.defer_warning(Diagnostic::warning(Code::Suspicious, entry.span, message));
        }
    }
    if !ifs.style.map_colors.is_empty() && by.is_some_and(|by| by != ColorBy::Map) {
        let span = body.last("color_by").map_or(body.span, |entry| entry.span);
        let message = "the palette hides the maps' own colours";
        let help = "use `color_by map` to show them";
        cx.defer_warning(Diagnostic::warning(Code::Suspicious, span, message).with_help(help));
    }
}
