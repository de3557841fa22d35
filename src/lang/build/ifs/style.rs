//! Reads how an `ifs` is coloured and stroked.

use crate::fractal::density::Palette;
use crate::lang::build::body::{Arg, Body};
use crate::lang::build::context::BuildContext;
use crate::lang::build::palette;
use crate::lang::source::Result;
use crate::scene::Color;
use crate::scene::ifs::{ColorBy, Ifs, PaletteColoring, Style};

/// `map_colors` has an entry for each map.
pub fn build(
    cx: &mut BuildContext,
    body: &Body,
    ifs: &Ifs,
    map_colors: Vec<Option<Color>>,
) -> Result<Style> {
    Ok(Style {
        coloring: coloring(cx, body, ifs.solid().is_some())?,
        map_colors: if map_colors.iter().any(Option::is_some) { map_colors } else { Vec::new() },
        width: body.arg("width").map(Arg::float),
        outline: body.has("outline"),
    })
}

/// `None` if nothing in the block asks for a palette.
fn coloring(cx: &mut BuildContext, body: &Body, is_solid: bool) -> Result<Option<PaletteColoring>> {
    let tone = palette::tone(body);
    let palette = palette::palette(cx, body)?;
    let by = match body.arg("color_by").map(|arg| (arg.text(), arg)) {
        Some(("map", _)) => ColorBy::Map,
        Some(("path", _)) => ColorBy::Path,
        Some((_, arg)) if is_solid => {
            let help = "use `color_by map` or `color_by path`, or add `random` for points";
            return Err(arg.bad_value("a solid has no density to be coloured by").with_help(help));
        }
        None if palette.is_none() && (tone.is_none() || is_solid) => return Ok(None),
        None if is_solid => ColorBy::Map,
        _ => ColorBy::Density(tone.unwrap_or_default()),
    };
    let default = if matches!(by, ColorBy::Density(_)) { "plasma" } else { "spectrum" };
    let palette = palette.or_else(|| Palette::named(default));
    Ok(palette.map(|palette| PaletteColoring { by, palette }))
}
