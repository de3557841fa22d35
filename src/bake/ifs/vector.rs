//! A figure as coloured marks, for a vector file.

use super::clip;
use super::coloring::{ColorSource, FigureColoring};
use super::draw::draw_overlay;
use super::overlay::Overlay;
use super::projection::FigureProjection;
use super::rect::ScreenRect;
use super::tessellator::{MarkSink, Tessellator};
use crate::bake::context::BakeContext;
use crate::bake::error::FigureError;
use crate::bake::state::InstanceState;
use crate::fractal::ifs::{Address, SURE_EXCESS};
use crate::math::{Vec2, Vec3};
use crate::scene::Color;
use crate::scene::ifs::{Ifs, IfsMethod};

/// The most parts or samples that are visited for one figure: a file of hundreds of megabytes.
const MAX_PARTS: u64 = 20_000_000;
/// A figure of up to this many copies is given exactly, even where they are finer than a pixel,
/// since a vector file can be enlarged.
const EXACT_COPIES: u64 = 300_000;
/// Fills are cut off this many pixels outside the picture, since viewers cannot draw huge ones.
const CLIP_MARGIN: f64 = 1e4;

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
    state: &InstanceState,
    context: BakeContext,
    sink: &mut dyn FnMut(Mark, Color),
) -> Result<(), FigureError> {
    let too_many = FigureError::TooManyPoints(MAX_PARTS);
    if matches!(ifs.method, IfsMethod::Random { samples: Some(samples), .. } if samples > MAX_PARTS)
    {
        return Err(too_many);
    }
    let Some(projection) = FigureProjection::new(ifs, context.view, &state.to_world) else {
        return Ok(());
    };
    let mut tessellator = Tessellator::new(ifs, &projection, context);
    let maps = ifs.system.maps().len() as u64;
    if ifs.steps.is_some_and(|steps| maps.saturating_pow(steps) <= EXACT_COPIES) {
        tessellator.leaf_length = 0.0;
    }
    let window = ScreenRect::from(projection.region);
    let parts = tessellator.subdivision(window);
    if parts.is_some_and(|parts| parts.workload().parts > SURE_EXCESS * MAX_PARTS as f64) {
        return Err(too_many);
    }

    let coloring = FigureColoring::new(ifs, state, context);
    let overlay = match coloring.source {
        ColorSource::Uniform | ColorSource::Parts => None,
        ColorSource::Density(_) | ColorSource::Texture(_) => draw_overlay(ifs, state, context)?,
    };
    let mut emitter = MarkEmitter {
        ifs,
        width: tessellator.width,
        clip_window: window.grown(CLIP_MARGIN),
        coloring,
        overlay,
        sink,
        parts_left: MAX_PARTS + 1,
        context,
    };
    let is_complete = tessellator.draw(window, &mut emitter);
    if is_complete || context.is_cancelled() { Ok(()) } else { Err(too_many) }
}

/// Gives each of a tessellator's marks one colour, and passes it on.
struct MarkEmitter<'a> {
    ifs: &'a Ifs,
    /// Of lines and dots, in pixels.
    width: f64,
    clip_window: ScreenRect,
    coloring: FigureColoring,
    /// Gives the colours where they depend on the position.
    overlay: Option<Overlay>,
    sink: &'a mut dyn FnMut(Mark, Color),
    parts_left: u64,
    context: BakeContext<'a>,
}

impl MarkEmitter<'_> {
    fn emit(&mut self, mark: Mark, center: Vec2, address: Option<Address>) {
        let color = match &self.overlay {
            Some(overlay) => overlay.mark_color(center),
            None => self.coloring.of_part(self.ifs, address),
        };
        (self.sink)(mark, Color { rgb: color.xyz(), filter: 0.0, transmit: 1.0 - color.w });
    }
}

impl MarkSink for MarkEmitter<'_> {
    fn dot(&mut self, at: Vec3, address: Address) {
        let at = at.xy();
        self.emit(Mark::Dot { at, width: self.width }, at, Some(address));
    }

    fn line(&mut self, from: Vec3, to: Vec3, address: Address) {
        let from = from.xy();
        let to = to.xy();
        self.emit(Mark::Line { from, to, width: self.width }, (from + to) / 2.0, Some(address));
    }

    fn fill(&mut self, corners: &[Vec2], address: Option<Address>) {
        let clipped;
        let corners = if corners.iter().all(|&corner| self.clip_window.contains(corner)) {
            corners
        } else {
            clipped = clip::polygon_in(self.clip_window, corners);
            &clipped
        };
        if !corners.is_empty() && (address.is_some() || self.coloring.fills_curves()) {
            let center = corners.iter().sum::<Vec2>() / corners.len() as f64;
            self.emit(Mark::Fill(corners), center, address);
        }
    }

    fn count_part(&mut self) -> bool {
        self.parts_left -= 1;
        self.parts_left > 0 && !self.context.is_cancelled()
    }

    /// A vector file can be edited, so it keeps what lies underneath.
    fn is_hidden(&self, _: ScreenRect) -> bool {
        false
    }
}
