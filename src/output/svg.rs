//! Flat figures as SVG paths.

use std::fmt::Write as _;
use std::io::{self, Write};

use rustc_hash::FxHashMap;

use crate::bake::ifs::{self, Mark};
use crate::bake::{Context, Placed};
use crate::math::Vec2;
use crate::scene::ifs::Ifs;
use crate::scene::{Color, Gamma, Size, srgb_encode};

/// A path is ended once it has this many bytes, since XML readers limit the length of attributes.
const PATH_LENGTH: usize = 1 << 16;
/// Coordinates are rounded to this fraction of a pixel.
const FINENESS: f64 = 1000.0;
/// Corners far outside the picture are moved in to this many pixels, which viewers can still draw.
const FARTHEST: f64 = 1e6;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("an SVG file holds flat `ifs` figures, and this scene has none; write a .png instead")]
    NoFigure,
    #[error(
        "an SVG file holds flat `ifs` figures, and this one is 3-D or made of objects; write a .png instead"
    )]
    NotFlat,
    #[error(
        "an SVG file cannot show an `ifs` that is clipped or part of an intersection; write a .png instead"
    )]
    Cut,
    #[error(transparent)]
    Figure(#[from] ifs::Error),
    #[error(transparent)]
    Io(#[from] io::Error),
}

/// Writes the figures as the camera sees them, with a pixel as the unit.
pub fn write(
    out: &mut impl Write,
    figures: &[(&Ifs, &Placed)],
    context: Context,
    title: &str,
    transparent: bool,
) -> Result<(), Error> {
    if figures.is_empty() {
        return Err(Error::NoFigure);
    }
    if !figures.iter().all(|(ifs, _)| ifs.is_flat() && ifs.solid().is_none()) {
        return Err(Error::NotFlat);
    }
    if figures.iter().any(|(_, placed)| placed.cut) {
        return Err(Error::Cut);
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
        backdrop(out, &size, context)?;
    }
    for (ifs, placed) in farthest_first(figures, context) {
        let (mut fills, mut strokes) = (Layer::default(), Layer::default());
        let mut stroke_width = 1.0;
        ifs::marks(ifs, placed, context, &mut |mark, color| {
            let ink = Ink::new(color, context.gamma);
            match mark {
                Mark::Fill(corners) => fills.paths(ink).polygon(corners),
                Mark::Dot { at, width } => {
                    stroke_width = width;
                    strokes.paths(ink).line(at, at);
                }
                Mark::Line { from, to, width } => {
                    stroke_width = width;
                    strokes.paths(ink).line(from, to);
                }
            }
        })?;
        fills.write(out, "fill", "")?;
        let pen = format!(
            r#" fill="none" stroke-width="{stroke_width:.3}" stroke-linecap="round" stroke-linejoin="round""#
        );
        strokes.write(out, "stroke", &pen)?;
    }
    Ok(writeln!(out, "</svg>")?)
}

fn farthest_first<'a>(
    figures: &[(&'a Ifs, &'a Placed)],
    context: Context,
) -> Vec<(&'a Ifs, &'a Placed)> {
    let depth = |(ifs, placed): &(&Ifs, &Placed)| {
        placed.to_world.point(ifs.bounds().center()).dot(&context.view.camera.direction)
    };
    let mut seen = figures.to_vec();
    seen.retain(|(_, placed)| placed.visibility.image);
    seen.sort_by(|a, b| depth(b).total_cmp(&depth(a)));
    seen
}

fn backdrop(out: &mut impl Write, size: &str, context: Context) -> io::Result<()> {
    let [top, bottom] = [0.0, 1.0].map(|down| {
        let color = Color::opaque(context.background.color(down, context.gamma));
        Ink::new(color, context.gamma).hex()
    });
    if top == bottom {
        return writeln!(out, r#"<rect {size} fill="{top}"/>"#);
    }
    let stops =
        format!(r#"<stop offset="0" stop-color="{top}"/><stop offset="1" stop-color="{bottom}"/>"#);
    writeln!(out, r#"<linearGradient id="backdrop" x2="0" y2="1">{stops}</linearGradient>"#)?;
    writeln!(out, r#"<rect {size} fill="url(#backdrop)"/>"#)
}

/// Text that stays text in XML, which has no way to write most control characters.
fn escaped(text: &str) -> String {
    let allowed =
        text.chars().filter(|&c| !c.is_control() && !matches!(c, '\u{fffe}' | '\u{ffff}'));
    allowed.collect::<String>().replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

/// A colour in sRGB, and its opacity.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Ink([u8; 4]);

impl Ink {
    fn new(color: Color, gamma: Gamma) -> Self {
        let display = color.rgb.map(|value| srgb_encode(gamma.light(value)));
        Self(display.push(1.0 - color.transmit).map(|share| (share * 255.0).round() as u8).into())
    }

    fn hex(self) -> String {
        let Self([red, green, blue, _]) = self;
        format!("#{red:02x}{green:02x}{blue:02x}")
    }
}

/// Paths by their ink, in the order in which the inks were first used.
#[derive(Default)]
struct Layer {
    groups: Vec<(Ink, Paths)>,
    places: FxHashMap<Ink, usize>,
}

impl Layer {
    fn paths(&mut self, ink: Ink) -> &mut Paths {
        let place = *self.places.entry(ink).or_insert_with(|| {
            self.groups.push((ink, Paths::default()));
            self.groups.len() - 1
        });
        &mut self.groups[place].1
    }

    /// As in a picture, earlier marks lie on top.
    fn write(&self, out: &mut impl Write, paint: &str, attributes: &str) -> io::Result<()> {
        if self.groups.is_empty() {
            return Ok(());
        }
        writeln!(out, "<g{attributes}>")?;
        for (ink, paths) in self.groups.iter().rev() {
            write!(out, r#"<g {paint}="{}""#, ink.hex())?;
            if ink.0[3] < u8::MAX {
                write!(out, r#" opacity="{:.3}""#, f32::from(ink.0[3]) / 255.0)?;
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

/// A place in whole steps of the fineness, so that relative moves add up exactly.
type Point = nalgebra::Vector2<i64>;

#[derive(Default)]
struct Paths {
    finished: Vec<String>,
    open: String,
    /// Where the open path has got to.
    pen: Point,
}

impl Paths {
    fn line(&mut self, from: Vec2, to: Vec2) {
        let [from, to] = [from, to].map(rounded);
        if self.open.is_empty() || self.open.len() > PATH_LENGTH || from != self.pen {
            self.start(from);
            // Some programs leave out a line of no length.
            self.go('l', if from == to { to + Point::x() } else { to });
        } else {
            self.go(' ', to);
        }
    }

    fn polygon(&mut self, corners: &[Vec2]) {
        let sides = corners.iter().zip(corners.iter().cycle().skip(1));
        let turns_left = sides.map(|(from, to)| from.perp(to)).sum::<f64>() > 0.0;
        let mut corners: Vec<Point> = corners.iter().copied().map(rounded).collect();
        // Polygons that turn opposite ways would cancel where they overlap.
        if turns_left {
            corners.reverse();
        }
        let [first, second, rest @ ..] = corners.as_slice() else { return };
        self.start(*first);
        self.go('l', *second);
        rest.iter().for_each(|&corner| self.go(' ', corner));
        self.open.push('z');
        self.pen = *first;
    }

    fn start(&mut self, at: Point) {
        if self.open.len() > PATH_LENGTH {
            self.finished.push(std::mem::take(&mut self.open));
        }
        self.pen = Point::zeros();
        self.go('M', at);
    }

    fn go(&mut self, command: char, to: Point) {
        let step = (to - std::mem::replace(&mut self.pen, to)).map(|n| n as f64 / FINENESS);
        // Writing to a string cannot fail.
        let _ = write!(self.open, "{command}{} {}", step.x, step.y);
    }
}

fn rounded(place: Vec2) -> Point {
    place.map(|pixels| (pixels.clamp(-FARTHEST, FARTHEST) * FINENESS).round() as i64)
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
        let mut paths = Paths::default();
        paths.line(Vec2::new(1.0, 2.0), Vec2::new(3.5, 2.0));
        paths.line(Vec2::new(3.5, 2.0), Vec2::new(3.5, 1.0));
        paths.line(Vec2::new(7.0, 7.0), Vec2::new(7.0, 7.0));
        assert_eq!(paths.open, "M1 2l2.5 0 0 -1M7 7l0.001 0");
    }
}
