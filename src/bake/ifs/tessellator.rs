//! Turns a figure into marks: dots, lines and polygons in the picture.

use std::f64::consts::TAU;

use super::clip;
use super::dots::{self, STIPPLE_WIDTH};
use super::leaves::{LeafPart, Subdivision};
use super::projection::FigureProjection;
use super::rect::ScreenRect;
use super::width::{LEAF_HAIRLINES, default_width, hairline};
use crate::bake::context::BakeContext;
use crate::fractal::ifs::{Address, Affine, OrbitPoint, VisitAction};
use crate::math::{Vec2, Vec3};
use crate::scene::ifs::{DrawnInitiator, Ifs, IfsMethod};

/// Lines wider than this many pixels hide detail, so leaves grow in proportion.
const WIDE_LINE_PIXELS: f64 = 4.0;
/// A filled copy up to this many times a leaf's length keeps the dot that it grew out of. By then
/// the dot is inside it, so a zoom loses no light at once.
const DOTTED_FILL_LEAVES: f64 = 4.0;
/// It pays to ask whether a part is hidden once it is this many pixels long.
const MIN_CULLED_PIXELS: f64 = 16.0;
/// A circle's sides stray from it by at most this many pixels, which no sample resolves.
const FLATNESS: f64 = 0.03;
/// The sides of the smallest circle, which still looks round.
const MIN_CIRCLE_SIDES: f64 = 8.0;
/// The sides of the largest, which bounds the work for one that is mostly out of view.
const MAX_CIRCLE_SIDES: f64 = 4096.0;
/// A shape thinner than this many pixels could miss every sample, so its edge is drawn instead.
const MIN_FILL_THICKNESS: f64 = 0.1;
/// Parts of a curve whose ends are closer than this many pixels are joined without a line.
const MAX_JOIN_GAP: f64 = 0.25;

/// Takes marks in pixel coordinates, each point with its z in camera space.
pub trait MarkSink {
    fn dot(&mut self, at: Vec3, address: Address);
    fn line(&mut self, from: Vec3, to: Vec3, address: Address);
    /// Fills by the nonzero rule. With no address, this is the inside of a whole curve.
    fn fill(&mut self, corners: &[Vec2], address: Option<Address>);
    /// Counts a visited part against the sink's budget. Drawing stops once this gives false.
    fn count_part(&mut self) -> bool;
    /// Whether earlier marks are known to hide all that could be drawn within `rect`.
    fn is_hidden(&self, rect: ScreenRect) -> bool;
}

/// Makes the marks of one figure, for any window of the picture.
pub struct Tessellator<'a> {
    pub ifs: &'a Ifs,
    pub projection: &'a FigureProjection,
    /// Of lines and dots, in pixels.
    pub width: f64,
    /// A part no longer than this many pixels is not subdivided.
    pub leaf_length: f64,
    /// The random samples or stipples in view, projected.
    dots: Vec<OrbitPoint>,
}

impl<'a> Tessellator<'a> {
    pub fn new(ifs: &'a Ifs, projection: &'a FigureProjection, context: BakeContext) -> Self {
        let dots = match ifs.method {
            IfsMethod::Random { samples: Some(count), range } => {
                dots::samples(ifs, count, range, projection, context)
            }
            IfsMethod::Random { samples: None, range } => {
                dots::samples_in_view(ifs, range, projection, context)
            }
            _ => Vec::new(),
        };
        let (width, detail) = match ifs.style.width {
            Some(width) => (width, (width / WIDE_LINE_PIXELS).max(1.0)),
            None => (default_width(ifs, projection, dots.len()), hairline(projection.view.size)),
        };
        Self { ifs, projection, width, leaf_length: LEAF_HAIRLINES * detail, dots }
    }

    /// The attractor as `dots::stipples`, if it can be drawn that way.
    pub fn stippled(
        ifs: &'a Ifs,
        projection: &'a FigureProjection,
        context: BakeContext,
    ) -> Option<Self> {
        let dots = dots::stipples(ifs, projection, context)?;
        let width =
            ifs.style.width.unwrap_or(0.0).max(STIPPLE_WIDTH * hairline(projection.view.size));
        Some(Self { ifs, projection, width, leaf_length: LEAF_HAIRLINES, dots })
    }

    /// The parts that `draw` goes through for `window`. `None` for a figure of dots.
    pub fn subdivision(&self, window: ScreenRect) -> Option<Subdivision<'a>> {
        let Self { ifs, projection, leaf_length, .. } = *self;
        let is_random = matches!(ifs.method, IfsMethod::Random { .. });
        let window = self.with_margin(window);
        (self.dots.is_empty() && !is_random).then_some(Subdivision {
            ifs,
            projection,
            window,
            leaf_length,
        })
    }

    /// Gives `sink` every mark that touches `window`. False if its budget ran out.
    pub fn draw(&self, window: ScreenRect, sink: &mut impl MarkSink) -> bool {
        match (&self.ifs.method, self.subdivision(window)) {
            (IfsMethod::Absolute(initiator), Some(parts)) => {
                self.draw_copies(initiator, &parts, sink)
            }
            (IfsMethod::Relative { chain, initiator }, Some(parts)) => {
                let is_filled = initiator.closed && self.fills_shapes();
                self.draw_curve([chain.start, chain.end], is_filled, &parts, sink)
            }
            _ => self.draw_dots(self.with_margin(window), sink),
        }
    }

    /// With room for the width of lines and dots.
    fn with_margin(&self, rect: ScreenRect) -> ScreenRect {
        rect.grown(self.width / 2.0 + 1.0)
    }

    fn fills_shapes(&self) -> bool {
        self.projection.is_flat && !self.ifs.style.outline
    }

    fn draw_dots(&self, window: ScreenRect, sink: &mut impl MarkSink) -> bool {
        for dot in &self.dots {
            if window.contains(dot.point.xy()) {
                sink.dot(dot.point, dot.address);
                if !sink.count_part() {
                    return false;
                }
            }
        }
        true
    }

    /// The absolute algorithm: a copy of the initiator for each leaf.
    fn draw_copies<S: MarkSink>(
        &self,
        initiator: &DrawnInitiator,
        parts: &Subdivision,
        sink: &mut S,
    ) -> bool {
        let is_point =
            matches!(initiator, DrawnInitiator::Polyline(polyline) if polyline.points.len() == 1);
        let screen = |sink: &mut S, rect: Option<ScreenRect>| match rect {
            _ if !sink.count_part() => VisitAction::Stop,
            Some(rect)
                if rect.length() > MIN_CULLED_PIXELS && sink.is_hidden(self.with_margin(rect)) =>
            {
                VisitAction::Continue
            }
            _ => VisitAction::Subdivide,
        };
        let mut corners = Vec::new();
        parts.for_each_leaf(sink, screen, |sink, leaf| {
            let LeafPart { part, rect: Some(rect), .. } = *leaf else { return };
            let address = part.address();
            let is_last_step = Some(part.depth) == self.ifs.steps;
            if rect.length() <= self.leaf_length || is_point || !is_last_step {
                if let Some(center) = leaf.center(self.projection) {
                    sink.dot(self.projection.project(center), address);
                }
                return;
            }

            corners.clear();
            let is_closed = push_corners(initiator, &part.map, rect.length(), &mut corners);
            let thickness = || self.projected_area(initiator, &part.map) / rect.length();
            if is_closed && self.fills_shapes() && thickness() > MIN_FILL_THICKNESS {
                sink.fill(&clip::project_polygon(self.projection, &corners), Some(address));
                let is_small = rect.length() <= DOTTED_FILL_LEAVES * self.leaf_length;
                if is_small && self.ifs.style.width.is_none() {
                    let centroid = corners.iter().sum::<Vec3>() / corners.len() as f64;
                    sink.dot(self.projection.project(centroid), address);
                }
                return;
            }
            if is_closed {
                corners.push(corners[0]);
            }
            for side in corners.windows(2) {
                self.draw_line(side[0], side[1], address, parts.window, sink);
            }
        })
    }

    /// The relative algorithm: the image of `base` for each leaf, joined end to end.
    ///
    /// Parts outside the window stay in the filled polygon as their chords, which wind round the
    /// window just as they do.
    fn draw_curve<S: MarkSink>(
        &self,
        base: [Vec3; 2],
        is_filled: bool,
        parts: &Subdivision,
        sink: &mut S,
    ) -> bool {
        let window = parts.window;
        let mut corners = Vec::new();
        let mut last_end: Option<Vec3> = None;
        let screen = |sink: &mut S, _| {
            if sink.count_part() { VisitAction::Subdivide } else { VisitAction::Stop }
        };
        let is_complete = parts.for_each_leaf(sink, screen, |sink, leaf| {
            let LeafPart { part, rect, .. } = *leaf;
            let [mut from, to] = leaf.chord(base, self.ifs.system.maps().len());
            // Rounded tables leave gaps between the parts, which show once they are zoomed in on.
            if let Some(end) = last_end.replace(to) {
                let gap = (end - from).xy().amax();
                if gap < MAX_JOIN_GAP * self.projection.w(from).abs() {
                    from = end;
                } else {
                    self.draw_line(end, from, part.address(), window, sink);
                    if is_filled {
                        corners.push(end);
                    }
                }
            }
            if rect.is_some() {
                self.draw_line(from, to, part.address(), window, sink);
            }
            if is_filled {
                corners.push(from);
            }
        });
        if is_filled && is_complete {
            corners.extend(last_end);
            sink.fill(&clip::project_polygon(self.projection, &corners), None);
        }
        is_complete
    }

    /// Draws what the window shows of a line in camera space.
    #[inline]
    fn draw_line(
        &self,
        from: Vec3,
        to: Vec3,
        address: Address,
        window: ScreenRect,
        sink: &mut impl MarkSink,
    ) {
        if let Some([from, to]) = clip::project_line(self.projection, [from, to], window) {
            sink.line(from, to, address);
        }
    }

    /// About how many pixels the box around a flat initiator covers, under a map to camera space.
    fn projected_area(&self, initiator: &DrawnInitiator, map: &Affine) -> f64 {
        let bounds = initiator.bounds();
        let w = self.projection.w(map.point(bounds.center()));
        let [a, b] = [0, 1].map(|axis| map.linear.column(axis).xy() * bounds.size()[axis] / w);
        a.perp(&b).abs()
    }
}

/// Adds the corners of an initiator's image, which is `length` pixels long. True if they close.
fn push_corners(
    initiator: &DrawnInitiator,
    map: &Affine,
    length: f64,
    corners: &mut Vec<Vec3>,
) -> bool {
    match initiator {
        DrawnInitiator::Polyline(polyline) => {
            corners.extend(polyline.points.iter().map(|&point| map.point(point)));
            polyline.closed
        }
        DrawnInitiator::Disc { center, radius } => {
            // With n sides, a circle of diameter d is missed by d (π / 2n)².
            let sides = TAU / 4.0 * (length / FLATNESS).sqrt();
            let sides = sides.clamp(MIN_CIRCLE_SIDES, MAX_CIRCLE_SIDES) as u32;
            let turn = TAU / f64::from(sides);
            let (sin, cos) = turn.sin_cos();
            let mut spoke = Vec3::x() * *radius;
            for _ in 0..sides {
                corners.push(map.point(center + spoke));
                let sideways = Vec3::new(-spoke.y, spoke.x, 0.0);
                spoke = spoke * cos + sideways * sin;
            }
            true
        }
    }
}
