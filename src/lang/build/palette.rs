//! Reads the items that colour a sampled fractal.

use super::body::{Arg, Body};
use super::context::BuildContext;
use super::textures::maps;
use crate::fractal::density::{Palette, Tone};
use crate::lang::schema::Type;
use crate::lang::source::table::read_palette;
use crate::lang::source::{Result, did_you_mean};
use crate::scene::Pigment;
use crate::scene::texture::BlendMap;

/// The block's `tone`, if it has one.
pub fn tone(body: &Body) -> Option<Tone> {
    body.choice("tone", &Tone::NAMED)
}

/// The block's `palette` or `color_map`, if it has one.
pub fn palette(cx: &mut BuildContext, body: &Body) -> Result<Option<Palette>> {
    let Some(entry) = body.last_of(&["palette", "color_map", "colour_map"]) else {
        return Ok(None);
    };
    Ok(Some(match &entry.body {
        Some(map) => from_color_map(&maps::color_map(map)?),
        None if entry[0].is(Type::STRING) => from_name(cx, &entry[0])?,
        None => from_color_map(entry[0].downcast()),
    }))
}

/// A built-in palette, or one from a Fractint `.map` file.
fn from_name(cx: &mut BuildContext, arg: &Arg) -> Result<Palette> {
    let name = arg.text();
    if let Some(palette) = Palette::named(name) {
        return Ok(palette);
    }
    let looks_like_path = name.contains(['.', '/', '\\']);
    if !looks_like_path && !cx.library.exists(name, arg.span) {
        let help = did_you_mean(name, Palette::names()).unwrap_or_else(|| {
            let names = Palette::names().collect::<Vec<_>>().join(", ");
            format!("give the whole name of a `.map` file, or one of: {names}")
        });
        return Err(arg
            .bad_value(format!("there is no palette called \"{name}\""))
            .with_help(help));
    }
    let file = cx.open(name, arg.span)?;
    let table = read_palette(&file).map_err(|fault| {
        fault
            .with_label(arg.span, "the palette is named here")
            .with_help("each line of a `.map` file starts with red, green and blue: `255 128 0`")
    })?;
    table.warning.into_iter().for_each(|warning| cx.defer_warning(warning));
    Ok(Palette::from_bytes(table.colors.into_iter()))
}

fn from_color_map(map: &BlendMap<Pigment>) -> Palette {
    let channels = |entry: &Pigment| match entry {
        Pigment::Plain(color) => {
            [color.rgb.x, color.rgb.y, color.rgb.z, color.filter, color.transmit]
        }
        _ => unreachable!("a `color_map` holds plain colours"),
    };
    Palette::from_fn(|tone| {
        let span = map.span(tone.into());
        let share = span.weight(tone.into()) as f32;
        let from = channels(&map.entries()[span.below].1);
        let to = channels(&map.entries()[span.above].1);
        std::array::from_fn(
            |i| if share < 1.0 { from[i] + share * (to[i] - from[i]) } else { to[i] },
        )
    })
}
