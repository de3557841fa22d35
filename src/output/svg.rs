//! Flat figures as SVG paths.

use std::fmt::Write as _;
use std::io::{self, Write};

use rustc_hash::FxHashMap;

use crate::bake::ifs::{self, FigureError, Mark};
use crate::bake::{BakeContext, InstanceState};
use crate::math::Vec2;
use crate::scene::ifs::Ifs;
use crate::scene::{Color, Gamma, Size, srgb_encode};

/// A path is ended once it has this many bytes, since XML readers limit the length of attributes.
const MAX_PATH_BYTES: usize = 1 << 16;
/// Coordinates are rounded to this fraction of a pixel, which leaves room to enlarge a figure.
const UNITS_PER_PIXEL: f64 = 1000.0;
/// Corners far outside the picture are moved in to this many pixels, which viewers can still draw.
const MAX_COORDINATE: f64 = 1e6;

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
    for (ifs, state) in farthest_first(figures, context) {
        write_figure(out, ifs, state, context)?;
    }
    Ok(writeln!(out, "</svg>")?)
}

/// Writes one figure's fills, and over them its lines and dots.
fn write_figure(
    out: &mut dyn Write,
    ifs: &Ifs,
    state: &InstanceState,
    context: BakeContext,
) -> Result<(), SvgError> {
    let mut fills = PathGroups::default();
    let mut strokes = PathGroups::default();
    let mut stroke_width = 1.0;
    ifs::marks(ifs, state, context, &mut |mark, color| {
        let color = SvgColor::new(color, context.gamma);
        match mark {
            Mark::Fill(corners) => fills.paths(color).polygon(corners),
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
    fills.write(out, "fill", "")?;
    let attributes = format!(
        r#" fill="none" stroke-width="{stroke_width:.3}" stroke-linecap="round" stroke-linejoin="round""#
    );
    strokes.write(out, "stroke", &attributes)?;
    Ok(())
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
#[derive(Default)]
struct PathGroups {
    groups: Vec<(SvgColor, PathWriter)>,
    indices: FxHashMap<SvgColor, usize>,
}

impl PathGroups {
    fn paths(&mut self, color: SvgColor) -> &mut PathWriter {
        let index = *self.indices.entry(color).or_insert_with(|| {
            self.groups.push((color, PathWriter::default()));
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
            for path in paths.finished.iter().chain([&paths.open]) {
                write!(out, r#"<path d="{path}"/>"#)?;
            }
            writeln!(out, "</g>")?;
        }
        writeln!(out, "</g>")
    }
}

/// A position in whole `UNITS_PER_PIXEL`, so that relative moves add up exactly.
type FixedPoint = nalgebra::Vector2<i64>;

/// Writes the `d` attributes of the paths of one colour.
#[derive(Default)]
struct PathWriter {
    finished: Vec<String>,
    open: String,
    /// The current point of the open path.
    current: FixedPoint,
}

impl PathWriter {
    fn line(&mut self, from: Vec2, to: Vec2) {
        let [from, to] = [from, to].map(to_fixed_point);
        if self.open.is_empty() || self.open.len() > MAX_PATH_BYTES || from != self.current {
            self.start(from);
            // Some programs leave out a line of no length.
            self.push_command('l', if from == to { to + FixedPoint::x() } else { to });
        } else {
            self.push_command(' ', to);
        }
    }

    fn polygon(&mut self, corners: &[Vec2]) {
        let sides = corners.iter().zip(corners.iter().cycle().skip(1));
        let turns_left = sides.map(|(from, to)| from.perp(to)).sum::<f64>() > 0.0;
        let mut corners: Vec<FixedPoint> = corners.iter().copied().map(to_fixed_point).collect();
        // Polygons that turn in opposite directions would cancel where they overlap.
        if turns_left {
            corners.reverse();
        }
        let [first, second, rest @ ..] = corners.as_slice() else { return };
        self.start(*first);
        self.push_command('l', *second);
        for &corner in rest {
            self.push_command(' ', corner);
        }
        self.open.push('z');
        self.current = *first;
    }

    /// Begins a subpath at an absolute position.
    fn start(&mut self, at: FixedPoint) {
        if self.open.len() > MAX_PATH_BYTES {
            self.finished.push(std::mem::take(&mut self.open));
        }
        self.current = FixedPoint::zeros();
        self.push_command('M', at);
    }

    /// Writes a command with the step to `to`. A space continues the command before.
    fn push_command(&mut self, command: char, to: FixedPoint) {
        let step = (to - self.current).map(|units| units as f64 / UNITS_PER_PIXEL);
        self.current = to;
        // Writing to a string cannot fail.
        let _ = write!(self.open, "{command}{} {}", step.x, step.y);
    }
}

fn to_fixed_point(position: Vec2) -> FixedPoint {
    position.map(|pixels| {
        (pixels.clamp(-MAX_COORDINATE, MAX_COORDINATE) * UNITS_PER_PIXEL).round() as i64
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_title_stays_text() {
        assert_eq!(escaped("</title><script>&\u{1}é"), "&lt;/title&gt;&lt;script&gt;&amp;é");
    }

    #[test]
    fn lines_that_join_make_one_run() {
        let mut paths = PathWriter::default();
        paths.line(Vec2::new(1.0, 2.0), Vec2::new(3.5, 2.0));
        paths.line(Vec2::new(3.5, 2.0), Vec2::new(3.5, 1.0));
        paths.line(Vec2::new(7.0, 7.0), Vec2::new(7.0, 7.0));
        assert_eq!(paths.open, "M1 2l2.5 0 0 -1M7 7l0.001 0");
    }
}
