//! Flat figures as SVG paths.

mod path;

use std::io::{self, Write};

use rustc_hash::FxHashMap;

use self::path::PathWriter;
use crate::bake::ifs::{self, FigureError, Mark};
use crate::bake::{BakeContext, InstanceState};
use crate::scene::ifs::Ifs;
use crate::scene::{Color, Gamma, Size, srgb_encode};

/// A path of lines and dots is ended once it has this many bytes, since XML readers limit the
/// length of attributes.
const MAX_STROKE_BYTES: usize = 1 << 16;
/// The same for fills, which are cut as seldom as those readers allow: a cut can leave a seam.
const MAX_FILL_BYTES: usize = 1 << 20;
/// The width in pixels of the lines under seams, which are enough at half the picture's size.
const UNDERLAY_WIDTH: f64 = 3.0;

/// Why figures were not written as SVG.
#[derive(Debug, thiserror::Error)]
pub enum SvgError {
    #[error("an SVG file holds flat `ifs` figures, and this scene has none; write a .png instead")]
    NoFigure,
    #[error(
        "an SVG file holds flat `ifs` figures, and this one is 3-D or made of objects; \
        write a .png instead"
    )]
    NotFlat,
    #[error(
        "an SVG file cannot show an `ifs` that is clipped or part of an intersection; \
        write a .png instead"
    )]
    InCsg,
    #[error(transparent)]
    Figure(#[from] FigureError),
    #[error(transparent)]
    Io(#[from] io::Error),
}

/// Writes the figures as the camera sees them, with a pixel as the unit.
pub fn write(
    out: &mut dyn Write,
    figures: &[(&Ifs, &InstanceState)],
    context: BakeContext,
    title: &str,
    transparent: bool,
) -> Result<(), SvgError> {
    if figures.is_empty() {
        return Err(SvgError::NoFigure);
    }
    if !figures.iter().all(|(ifs, _)| ifs.is_flat() && ifs.solid().is_none()) {
        return Err(SvgError::NotFlat);
    }
    if figures.iter().any(|(_, state)| state.in_csg) {
        return Err(SvgError::InCsg);
    }
    let Size { width, height } = context.view.size;
    let size = format!(r#"width="{width}" height="{height}""#);
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" {size} viewBox="0 0 {width} {height}">"#
    )?;
    writeln!(out, "<title>{}</title>", escaped(title))?;
    if !transparent {
        write_background(out, &size, context)?;
    }
    for (number, (ifs, state)) in farthest_first(figures, context).into_iter().enumerate() {
        write_figure(out, number, ifs, state, context)?;
    }
    Ok(writeln!(out, "</svg>")?)
}

/// Writes one figure's fills, and over them its lines and dots.
fn write_figure(
    out: &mut dyn Write,
    number: usize,
    ifs: &Ifs,
    state: &InstanceState,
    context: BakeContext,
) -> Result<(), SvgError> {
    let mut fills = PathGroups::new(MAX_FILL_BYTES);
    let mut silhouette = PathWriter::new(MAX_FILL_BYTES);
    let mut strokes = PathGroups::new(MAX_STROKE_BYTES);
    let mut stroke_width = 1.0;
    ifs::marks(ifs, state, context, &mut |mark, color| {
        let color = SvgColor::new(color, context.gamma);
        match mark {
            Mark::Fill(corners) => {
                fills.paths(color).polygon(corners);
                silhouette.polygon(corners);
            }
            Mark::Dot { at, width } => {
                stroke_width = width;
                strokes.paths(color).line(at, at);
            }
            Mark::Line { from, to, width } => {
                stroke_width = width;
                strokes.paths(color).line(from, to);
            }
        }
    })?;
    if fills.can_hide_seams() {
        write_seamless(out, number, &fills, &silhouette)?;
    } else {
        fills.write(out, "fill", "")?;
    }
    let attributes = format!(
        r#" fill="none" stroke-width="{stroke_width:.3}" stroke-linecap="round" stroke-linejoin="round""#
    );
    strokes.write(out, "stroke", &attributes)?;
    Ok(())
}

/// Writes fills that leave no hairline where they meet.
///
/// Viewers antialias each path by itself, so two that share an edge let the background through. A
/// line under every edge stops that, and clipping to the figure's `silhouette` keeps its outline.
fn write_seamless(
    out: &mut dyn Write,
    number: usize,
    fills: &PathGroups,
    silhouette: &PathWriter,
) -> io::Result<()> {
    write!(out, r#"<clipPath id="figure{number}">"#)?;
    write_paths(out, silhouette)?;
    writeln!(out, "</clipPath>")?;
    writeln!(out, r#"<g clip-path="url(#figure{number})" style="isolation:isolate">"#)?;
    let underlay =
        format!(r#" fill="none" stroke-width="{UNDERLAY_WIDTH}" stroke-linejoin="bevel""#);
    fills.write(out, "stroke", &underlay)?;
    fills.write(out, "fill", "")?;
    writeln!(out, "</g>")
}

fn write_paths(out: &mut dyn Write, paths: &PathWriter) -> io::Result<()> {
    paths.paths().try_for_each(|path| write!(out, r#"<path d="{path}"/>"#))
}

/// The visible figures in the order of the painter's algorithm.
fn farthest_first<'a>(
    figures: &[(&'a Ifs, &'a InstanceState)],
    context: BakeContext,
) -> Vec<(&'a Ifs, &'a InstanceState)> {
    let depth = |(ifs, state): &(&Ifs, &InstanceState)| {
        state.to_world.point(ifs.bounds().center()).dot(&context.view.camera.direction)
    };
    let mut seen = figures.to_vec();
    seen.retain(|(_, state)| state.visibility.image);
    seen.sort_by(|a, b| depth(b).total_cmp(&depth(a)));
    seen
}

fn write_background(out: &mut dyn Write, size: &str, context: BakeContext) -> io::Result<()> {
    let [top, bottom] = [0.0, 1.0].map(|down| {
        let color = Color::opaque(context.background.color(down, context.gamma));
        SvgColor::new(color, context.gamma).hex()
    });
    if top == bottom {
        return writeln!(out, r#"<rect {size} fill="{top}"/>"#);
    }
    let stops =
        format!(r#"<stop offset="0" stop-color="{top}"/><stop offset="1" stop-color="{bottom}"/>"#);
    writeln!(out, r#"<linearGradient id="backdrop" x2="0" y2="1">{stops}</linearGradient>"#)?;
    writeln!(out, r#"<rect {size} fill="url(#backdrop)"/>"#)
}

/// Text that stays text in XML, which cannot express most control characters.
fn escaped(text: &str) -> String {
    let allowed =
        text.chars().filter(|&c| !c.is_control() && !matches!(c, '\u{fffe}' | '\u{ffff}'));
    allowed.collect::<String>().replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

/// A colour in sRGB, and its opacity, at 8 bits each.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct SvgColor([u8; 4]);

impl SvgColor {
    fn new(color: Color, gamma: Gamma) -> Self {
        let display = color.rgb.map(|value| srgb_encode(gamma.light(value)));
        let rgba = display.push(1.0 - color.transmit);
        Self(rgba.map(|share| (share * 255.0).round() as u8).into())
    }

    fn alpha(self) -> u8 {
        self.0[3]
    }

    fn hex(self) -> String {
        let Self([red, green, blue, _]) = self;
        format!("#{red:02x}{green:02x}{blue:02x}")
    }
}

/// Paths by their colour, in the order in which the colours were first used.
struct PathGroups {
    /// Of one path.
    max_bytes: usize,
    groups: Vec<(SvgColor, PathWriter)>,
    indices: FxHashMap<SvgColor, usize>,
}

impl PathGroups {
    fn new(max_bytes: usize) -> Self {
        Self { max_bytes, groups: Vec::new(), indices: FxHashMap::default() }
    }

    /// Whether there are several paths, and nothing would show through them.
    fn can_hide_seams(&self) -> bool {
        let count = self.groups.iter().flat_map(|(_, paths)| paths.paths()).count();
        count > 1 && self.groups.iter().all(|(color, _)| color.alpha() == u8::MAX)
    }

    fn paths(&mut self, color: SvgColor) -> &mut PathWriter {
        let index = *self.indices.entry(color).or_insert_with(|| {
            self.groups.push((color, PathWriter::new(self.max_bytes)));
            self.groups.len() - 1
        });
        &mut self.groups[index].1
    }

    /// As in a picture, earlier marks lie on top. `property` is the one that takes the colour.
    fn write(&self, out: &mut dyn Write, property: &str, attributes: &str) -> io::Result<()> {
        if self.groups.is_empty() {
            return Ok(());
        }
        writeln!(out, "<g{attributes}>")?;
        for (color, paths) in self.groups.iter().rev() {
            write!(out, r#"<g {property}="{}""#, color.hex())?;
            if color.alpha() < u8::MAX {
                write!(out, r#" opacity="{:.3}""#, f32::from(color.alpha()) / 255.0)?;
            }
            write!(out, ">")?;
            write_paths(out, paths)?;
            writeln!(out, "</g>")?;
        }
        writeln!(out, "</g>")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_title_stays_text() {
        assert_eq!(escaped("</title><script>&\u{1}é"), "&lt;/title&gt;&lt;script&gt;&amp;é");
    }
}
