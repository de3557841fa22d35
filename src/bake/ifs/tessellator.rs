//! Turns a figure into marks: dots, lines and polygons in the picture.
//!
//! Parts are subdivided until they are out of view, finer than a pixel, or at the last step.

use std::f64::consts::TAU;

use super::projection::FigureProjection;
use super::rect::ScreenRect;
use crate::fractal::ifs::{Address, Affine, FigurePart, MAX_DEPTH, OrbitPoint, VisitAction};
use crate::math::{Vec2, Vec3};
use crate::scene::ifs::{DrawnInitiator, Ifs, IfsMethod};

/// Up to this many samples are drawn one by one as round dots, and more as a density.
pub const MAX_DOTS: u64 = 400_000;
/// A part no longer than this many pixels shows no form, and is drawn as a dot.
const LEAF_PIXELS: f64 = 0.8;
/// Lines wider than this many pixels hide detail, so leaves grow in proportion.
const WIDE_LINE_PIXELS: f64 = 4.0;
/// Stipples lie about this many pixels apart, so that every pixel of the figure has one.
const STIPPLE_SPACING: f64 = 0.6;
/// They are at least this wide, so that those in diagonal cells overlap.
const STIPPLE_WIDTH: f64 = 3.0 * STIPPLE_SPACING;
/// All stipples are held at once, and this many take about 240 MB.
const MAX_STIPPLES: usize = 6_000_000;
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

/// The default width of dots, as a share of the spacing that they would have if spread evenly.
const DOT_WIDTH_SHARE: f64 = 0.4;
/// The default width of lines, as a share of a leaf's length.
const LINE_WIDTH_SHARE: f64 = 0.3;
/// At least this many dots of the default width fit across the picture.
const MIN_DOTS_ACROSS: f64 = 200.0;
/// The same for lines.
const MIN_LINES_ACROSS: f64 = 400.0;
/// Those two limits never push a width under this many pixels, which would look faint.
const MIN_WIDTH_LIMIT: f64 = 1.5;

/// Takes marks in pixel coordinates, each point with its z in camera space.
pub trait MarkSink {
    fn dot(&mut self, at: Vec3, address: Address);
    fn line(&mut self, from: Vec3, to: Vec3, address: Address);
    /// Fills by the nonzero rule. With no address, this is the inside of a whole curve.
    fn fill(&mut self, corners: &[Vec2], address: Option<Address>);
    /// Counts a visited part against the sink's budget. Drawing stops once this gives false.
    fn count_part(&mut self) -> bool;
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
    pub fn new(ifs: &'a Ifs, projection: &'a FigureProjection, seed: u64) -> Self {
        let dots = match ifs.method {
            IfsMethod::Random { samples, range } => {
                let count = samples.unwrap_or(MAX_DOTS);
                let batches = ifs.system.samples(count, ifs.steps, range, seed);
                project_dots(ifs, projection, batches.flatten())
            }
            _ => Vec::new(),
        };
        let width = ifs.style.width.unwrap_or_else(|| default_width(ifs, projection, dots.len()));
        let leaf_length = LEAF_PIXELS * (width / WIDE_LINE_PIXELS).max(1.0);
        Self { ifs, projection, width, leaf_length, dots }
    }

    /// The attractor as dots that touch, which costs the same however heavily its parts overlap.
    /// `None` if it is too many pixels across for that.
    pub fn stippled(ifs: &'a Ifs, projection: &'a FigureProjection) -> Option<Self> {
        let in_camera = ifs.roots(&projection.to_camera);
        let rects = in_camera.iter().filter_map(|root| projection.project_part(root));
        let pixels_long = rects.map(|rect| rect.length()).reduce(f64::max)?;
        if !pixels_long.is_finite() {
            return None;
        }
        let roots = ifs.roots(&Affine::IDENTITY);
        let spacing = STIPPLE_SPACING * ifs.root_bounds().size().max() / pixels_long;
        let points = ifs.system.covering_points(spacing, MAX_STIPPLES / roots.len())?;
        let on_every_root = roots.iter().flat_map(|root| {
            points.iter().map(|&dot| OrbitPoint { point: root.map.point(dot.point), ..dot })
        });
        Some(Self {
            ifs,
            projection,
            width: ifs.style.width.unwrap_or(0.0).max(STIPPLE_WIDTH),
            leaf_length: LEAF_PIXELS,
            dots: project_dots(ifs, projection, on_every_root),
        })
    }

    /// Gives `sink` every mark that touches `window`. False if its budget ran out.
    pub fn draw(&self, window: ScreenRect, sink: &mut impl MarkSink) -> bool {
        let window = window.grown(self.width / 2.0 + 1.0);
        match &self.ifs.method {
            IfsMethod::Absolute(initiator) if self.dots.is_empty() => {
                self.draw_copies(initiator, window, sink)
            }
            IfsMethod::Relative { chain, initiator } if self.dots.is_empty() => {
                let is_filled = initiator.closed && self.fills_shapes();
                self.draw_curve([chain.start, chain.end], is_filled, window, sink)
            }
            _ => self.draw_dots(window, sink),
        }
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

    /// Calls `draw_leaf` for each part that is not subdivided, with its rectangle if that touches
    /// the window. False if the sink's budget ran out.
    fn for_each_leaf<S: MarkSink>(
        &self,
        window: ScreenRect,
        sink: &mut S,
        mut draw_leaf: impl FnMut(&mut S, &FigurePart, Option<ScreenRect>),
    ) -> bool {
        let max_depth = self.ifs.steps.unwrap_or(MAX_DEPTH).min(MAX_DEPTH);
        self.ifs.roots(&self.projection.to_camera).into_iter().all(|root| {
            root.descend(self.ifs.system.maps(), self.ifs.reversals(), |part| {
                if !sink.count_part() {
                    return VisitAction::Stop;
                }
                let rect = self.projection.project_part(part).filter(|rect| rect.overlaps(&window));
                let is_long = rect.is_some_and(|rect| rect.length() > self.leaf_length);
                if is_long && part.depth < max_depth {
                    return VisitAction::Subdivide;
                }
                draw_leaf(sink, part, rect);
                VisitAction::Continue
            })
        })
    }

    /// The absolute algorithm: a copy of the initiator for each leaf.
    fn draw_copies(
        &self,
        initiator: &DrawnInitiator,
        window: ScreenRect,
        sink: &mut impl MarkSink,
    ) -> bool {
        let is_point =
            matches!(initiator, DrawnInitiator::Polyline(polyline) if polyline.points.len() == 1);
        let mut corners = Vec::new();
        self.for_each_leaf(window, sink, |sink, part, rect| {
            let Some(rect) = rect else { return };
            let Some(bounds) = self.projection.own_bounds(part) else { return };
            let address = part.address();
            let is_last_step = Some(part.depth) == self.ifs.steps;
            if rect.length() <= self.leaf_length || is_point || !is_last_step {
                sink.dot(self.projection.project(part.map.point(bounds.center())), address);
                return;
            }

            corners.clear();
            let is_closed = push_corners(initiator, &part.map, rect.length(), &mut corners);
            let thickness = || self.projected_area(initiator, &part.map) / rect.length();
            if is_closed && self.fills_shapes() && thickness() > MIN_FILL_THICKNESS {
                sink.fill(&self.project_polygon(&corners), Some(address));
                return;
            }
            if is_closed {
                corners.push(corners[0]);
            }
            for side in corners.windows(2) {
                self.draw_line(side[0], side[1], address, window, sink);
            }
        })
    }

    /// The relative algorithm: the image of `base` for each leaf, joined end to end.
    ///
    /// Parts outside the window stay in the filled polygon as their chords, which wind round the
    /// window just as they do.
    fn draw_curve(
        &self,
        base: [Vec3; 2],
        is_filled: bool,
        window: ScreenRect,
        sink: &mut impl MarkSink,
    ) -> bool {
        let mut corners = Vec::new();
        let mut last_end: Option<Vec3> = None;
        let is_complete = self.for_each_leaf(window, sink, |sink, part, rect| {
            let [mut from, mut to] = base.map(|end| part.map.point(end));
            if part.reversed {
                std::mem::swap(&mut from, &mut to);
            }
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
            sink.fill(&self.project_polygon(&corners), None);
        }
        is_complete
    }

    /// Draws what the window shows of a line in camera space, by Liang-Barsky clipping in
    /// homogeneous coordinates.
    #[inline]
    fn draw_line(
        &self,
        from: Vec3,
        to: Vec3,
        address: Address,
        window: ScreenRect,
        sink: &mut impl MarkSink,
    ) {
        let projection = self.projection;
        let min = window.min - projection.center();
        let max = window.max - projection.center();
        // How far a point is inside the near plane and the window's four sides.
        let distances = |p: Vec3| {
            let w = projection.w(p);
            let near = p.z - projection.near;
            [near, p.x - min.x * w, max.x * w - p.x, p.y - min.y * w, max.y * w - p.y]
        };
        let mut enter: f64 = 0.0;
        let mut exit: f64 = 1.0;
        for (a, b) in distances(from).into_iter().zip(distances(to)) {
            match (a >= 0.0, b >= 0.0) {
                (true, true) => {}
                (true, false) => exit = exit.min(a / (a - b)),
                (false, true) => enter = enter.max(a / (a - b)),
                (false, false) => return,
            }
        }
        if enter <= exit {
            let [from, to] = [enter, exit].map(|t| projection.project(from.lerp(&to, t)));
            sink.line(from, to, address);
        }
    }

    /// Projects a polygon in camera space, after Sutherland-Hodgman clipping to the near plane.
    fn project_polygon(&self, corners: &[Vec3]) -> Vec<Vec2> {
        let near = self.projection.near;
        let mut projected = Vec::with_capacity(corners.len());
        for (from, to) in corners.iter().zip(corners.iter().cycle().skip(1)) {
            if from.z >= near {
                projected.push(self.projection.project(*from).xy());
            }
            if (from.z >= near) != (to.z >= near) {
                let on_plane = from.lerp(to, (near - from.z) / (to.z - from.z));
                projected.push(self.projection.project(on_plane.xy().push(near)).xy());
            }
        }
        projected
    }

    /// About how many pixels the box around a flat initiator covers, under a map to camera space.
    fn projected_area(&self, initiator: &DrawnInitiator, map: &Affine) -> f64 {
        let bounds = initiator.bounds();
        let w = self.projection.w(map.point(bounds.center()));
        let [a, b] = [0, 1].map(|axis| map.linear.column(axis).xy() * bounds.size()[axis] / w);
        a.perp(&b).abs()
    }
}

/// Projects points of the figure's space, and keeps those in view.
fn project_dots(
    ifs: &Ifs,
    projection: &FigureProjection,
    dots: impl Iterator<Item = OrbitPoint>,
) -> Vec<OrbitPoint> {
    let window = ScreenRect::from(projection.region).grown(ifs.style.width.unwrap_or(1.0));
    dots.map(|dot| OrbitPoint { point: projection.project_from_figure(dot.point), ..dot })
        .filter(|dot| dot.point.z >= projection.near && window.contains(dot.point.xy()))
        .collect()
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
            corners.extend((0..sides).map(|corner| {
                let angle = TAU * f64::from(corner) / f64::from(sides);
                let (sin, cos) = angle.sin_cos();
                map.point(center + Vec3::new(cos, sin, 0.0) * *radius)
            }));
            true
        }
    }
}

/// A share of the room that there is between neighbouring dots or lines, but at least a pixel.
fn default_width(ifs: &Ifs, projection: &FigureProjection, dots: usize) -> f64 {
    let size = projection.view.size;
    let shorter_side = f64::from(size.height.min(size.width));
    let (wanted, limit) = if let IfsMethod::Random { .. } = ifs.method {
        let spacing = (projection.region.pixel_count() as f64 / dots as f64).sqrt();
        (DOT_WIDTH_SHARE * spacing, shorter_side / MIN_DOTS_ACROSS)
    } else {
        let leaf_scale = ifs.steps.map_or(0.0, |steps| ifs.system.mean_ratio().powf(steps.into()));
        let wanted = LINE_WIDTH_SHARE * leaf_scale * projection.first_root_length(ifs);
        (wanted, shorter_side / MIN_LINES_ACROSS)
    };
    wanted.min(limit.max(MIN_WIDTH_LIMIT)).max(1.0)
}
