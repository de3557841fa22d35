//! A figure as coloured shapes, for a vector file.

use super::drawing::{Drawing, Pen};
use super::lens::Lens;
use super::paint::{Paint, Scheme};
use super::{Error, Overlay};
use crate::bake::{Context, Placed};
use crate::fractal::ifs::Address;
use crate::math::{Vec2, Vec3};
use crate::scene::Color;
use crate::scene::ifs::{Ifs, Method};

/// The most parts or samples that are visited for one figure.
const MAX_PARTS: u64 = 20_000_000;
/// A figure of up to this many copies is given exactly, even where they are finer than a pixel.
const EXACT_COPIES: u64 = 300_000;

/// Something to draw, in pixels. Lines and dots are round, and `width` wide.
#[derive(Clone, Copy, Debug)]
pub enum Mark<'a> {
    Dot {
        at: Vec2,
        width: f64,
    },
    Line {
        from: Vec2,
        to: Vec2,
        width: f64,
    },
    /// A polygon, filled by the nonzero rule, that lies behind the figure's lines.
    Fill(&'a [Vec2]),
}

/// Hands every mark in view to `sink`, with its colour.
pub fn marks(
    ifs: &Ifs,
    placed: &Placed,
    context: Context,
    sink: &mut dyn FnMut(Mark, Color),
) -> Result<(), Error> {
    let too_many = Error::TooManyPoints(MAX_PARTS);
    if matches!(ifs.method, Method::Random { samples: Some(samples), .. } if samples > MAX_PARTS) {
        return Err(too_many);
    }
    let Some(lens) = Lens::new(ifs, context.view, &placed.to_world) else { return Ok(()) };
    let paint = Paint::new(ifs, placed, context);
    let picture = match paint.scheme {
        Scheme::Ink | Scheme::Parts => None,
        Scheme::Density(_) | Scheme::Pattern(_) => super::overlay(ifs, placed, context)?,
    };
    let mut drawing = Drawing::new(ifs, &lens, context.seed);
    let maps = ifs.system.maps().len() as u64;
    if ifs.steps.is_some_and(|steps| maps.saturating_pow(steps) <= EXACT_COPIES) {
        drawing.grain = 0.0;
    }
    let mut plotter =
        Plotter { drawing: &drawing, paint, picture, sink, parts_left: MAX_PARTS + 1 };
    if drawing.draw(lens.region.into(), &mut plotter) { Ok(()) } else { Err(too_many) }
}

struct Plotter<'a> {
    drawing: &'a Drawing<'a>,
    paint: Paint,
    /// Gives the colours where they depend on the place.
    picture: Option<Overlay>,
    sink: &'a mut dyn FnMut(Mark, Color),
    parts_left: u64,
}

impl Plotter<'_> {
    fn plot(&mut self, mark: Mark, middle: Vec2, address: Option<Address>) {
        let tint = match &self.picture {
            Some(picture) => picture.tint_near(middle),
            None => self.paint.part(self.drawing.ifs, address),
        };
        (self.sink)(mark, Color { rgb: tint.xyz(), filter: 0.0, transmit: 1.0 - tint.w });
    }
}

impl Pen for Plotter<'_> {
    fn dot(&mut self, at: Vec3, address: Address) {
        self.plot(Mark::Dot { at: at.xy(), width: self.drawing.width }, at.xy(), Some(address));
    }

    fn line(&mut self, from: Vec3, to: Vec3, address: Address) {
        let (from, to, width) = (from.xy(), to.xy(), self.drawing.width);
        self.plot(Mark::Line { from, to, width }, (from + to) / 2.0, Some(address));
    }

    fn fill(&mut self, corners: &[Vec2], address: Option<Address>) {
        if !corners.is_empty() && (address.is_some() || self.paint.fills_curves()) {
            let middle = corners.iter().sum::<Vec2>() / corners.len() as f64;
            self.plot(Mark::Fill(corners), middle, address);
        }
    }

    fn goes_on(&mut self) -> bool {
        self.parts_left -= 1;
        self.parts_left > 0
    }
}
