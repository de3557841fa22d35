//! A figure as dots, lines and filled shapes in the picture.

use std::f64::consts::TAU;

use super::lens::{Lens, Rect};
use crate::fractal::ifs::{Address, Affine, FigurePart, MAX_DEPTH, OrbitPoint, VisitAction};
use crate::math::{Vec2, Vec3};
use crate::scene::ifs::{Ifs, Method, Seed};

/// Up to this many samples are drawn one by one as round dots, and more as a density.
pub const MAX_DOTS: u64 = 400_000;
/// A part no longer than this many pixels is a dot.
const GRAIN: f64 = 0.8;
/// Stipples lie about this many pixels apart.
const STIPPLE_CELL: f64 = 0.6;
const MAX_STIPPLES: usize = 6_000_000;
/// A circle's sides stray from it by at most this many pixels.
const FLATNESS: f64 = 0.03;

/// Takes marks in pixels, each point with its z in camera space.
pub trait Pen {
    fn dot(&mut self, at: Vec3, address: Address);
    fn line(&mut self, from: Vec3, to: Vec3, address: Address);
    /// Fills by the nonzero rule. With no address, this is the inside of a whole curve.
    fn fill(&mut self, corners: &[Vec2], address: Option<Address>);
    /// Is asked for every part that is visited. Drawing stops once the answer is no.
    fn goes_on(&mut self) -> bool;
}

pub struct Drawing<'a> {
    pub ifs: &'a Ifs,
    pub lens: &'a Lens,
    /// Of lines and dots, in pixels.
    pub width: f64,
    /// A part no longer than this many pixels is not divided.
    pub grain: f64,
    /// The random samples or stipples in view, in pixels.
    dots: Vec<OrbitPoint>,
}

pub fn are_dots(samples: Option<u64>) -> bool {
    samples.is_some_and(|samples| samples <= MAX_DOTS)
}

impl<'a> Drawing<'a> {
    pub fn new(ifs: &'a Ifs, lens: &'a Lens, seed: u64) -> Self {
        let dots = match ifs.method {
            Method::Random { samples, range } => {
                let batches =
                    ifs.system.samples(samples.unwrap_or(MAX_DOTS), ifs.steps, range, seed);
                seen(ifs, lens, batches.flatten())
            }
            _ => Vec::new(),
        };
        let width = ifs.style.width.unwrap_or_else(|| default_width(ifs, lens, dots.len()));
        Self { ifs, lens, width, grain: GRAIN * (width / 4.0).max(1.0), dots }
    }

    /// The attractor as dots that touch, which costs the same however heavily its parts overlap.
    /// `None` if it is too many pixels across for that.
    pub fn stippled(ifs: &'a Ifs, lens: &'a Lens) -> Option<Self> {
        let lengths = ifs.roots(&lens.to_camera).into_iter().filter_map(|root| lens.place(&root));
        let length = lengths.map(|place| place.length()).reduce(f64::max)?;
        let roots = ifs.roots(&Affine::IDENTITY);
        let cell = STIPPLE_CELL * ifs.root_bounds().size().max() / length;
        let points = ifs
            .system
            .covering_points(cell, MAX_STIPPLES / roots.len())
            .filter(|_| length.is_finite())?;
        let placed = roots.iter().flat_map(|root| {
            points.iter().map(|&dot| OrbitPoint { point: root.map.point(dot.point), ..dot })
        });
        let width = ifs.style.width.unwrap_or(0.0).max(3.0 * STIPPLE_CELL);
        Some(Self { ifs, lens, width, grain: GRAIN, dots: seen(ifs, lens, placed) })
    }

    /// Gives the pen everything that touches `window`. False if the pen gave up.
    pub fn draw(&self, window: Rect, pen: &mut impl Pen) -> bool {
        let window = window.grown(self.width / 2.0 + 1.0);
        match &self.ifs.method {
            Method::Absolute(seed) if self.dots.is_empty() => self.copies(seed, window, pen),
            Method::Relative { chain, outline } if self.dots.is_empty() => {
                let filled = outline.closed && self.fills();
                self.curve([chain.start, chain.end], filled, window, pen)
            }
            _ => {
                let mut dots = self.dots.iter().filter(|dot| window.holds(dot.point.xy()));
                dots.all(|dot| {
                    pen.dot(dot.point, dot.address);
                    pen.goes_on()
                })
            }
        }
    }

    fn fills(&self) -> bool {
        self.lens.flat && !self.ifs.style.outline
    }

    /// Calls `finish` for each part that is not divided, with its place if that is in the window.
    fn visit<P: Pen>(
        &self,
        window: Rect,
        pen: &mut P,
        mut finish: impl FnMut(&mut P, &FigurePart, Option<Rect>),
    ) -> bool {
        let last = self.ifs.steps.unwrap_or(MAX_DEPTH).min(MAX_DEPTH);
        self.ifs.roots(&self.lens.to_camera).into_iter().all(|root| {
            root.descend(self.ifs.system.maps(), self.ifs.reversals(), |part| {
                let place = self.lens.place(part).filter(|place| place.meets(&window));
                if !pen.goes_on() {
                    VisitAction::Stop
                } else if part.depth < last && place.is_some_and(|p| p.length() > self.grain) {
                    VisitAction::Subdivide
                } else {
                    finish(pen, part, place);
                    VisitAction::Continue
                }
            })
        })
    }

    fn copies(&self, seed: &Seed, window: Rect, pen: &mut impl Pen) -> bool {
        let mut corners = Vec::new();
        self.visit(window, pen, |pen, part, place| {
            let (Some(place), Some(bounds)) = (place, self.lens.own_box(part)) else { return };
            let address = part.address();
            let is_point = matches!(seed, Seed::Outline(outline) if outline.points.len() == 1);
            if place.length() <= self.grain || is_point || Some(part.depth) != self.ifs.steps {
                return pen.dot(self.lens.pixel(part.map.point(bounds.center())), address);
            }
            corners.clear();
            let closed = place_seed(seed, &part.map, place.length(), &mut corners);
            // The image of a shape under a flat map has no area, but is still to be seen.
            let thickness = closed.then(|| self.area(&part.map, seed) / place.length());
            let filled = self.fills() && thickness.is_some_and(|thickness| thickness > 0.1);
            if filled {
                pen.fill(&self.in_picture(&corners), Some(address));
            } else {
                corners.extend(closed.then_some(corners[0]));
                for side in corners.windows(2) {
                    self.line(side[0], side[1], address, window, pen);
                }
            }
        })
    }

    /// Parts outside the window stay in the outline as their chords, which wind round the window
    /// just as they do.
    fn curve(&self, base: [Vec3; 2], filled: bool, window: Rect, pen: &mut impl Pen) -> bool {
        let mut corners = Vec::new();
        let mut reached: Option<Vec3> = None;
        let finished = self.visit(window, pen, |pen, part, place| {
            let [mut from, mut to] = base.map(|end| part.map.point(end));
            if part.reversed {
                (from, to) = (to, from);
            }
            // Rounded tables leave gaps between the parts, which show once they are zoomed in on.
            let scale = if self.lens.is_perspective() { from.z.abs() } else { 1.0 };
            match reached.replace(to) {
                Some(end) if (end - from).xy().amax() < 0.25 * scale => from = end,
                Some(end) => {
                    self.line(end, from, part.address(), window, pen);
                    corners.extend(filled.then_some(end));
                }
                None => {}
            }
            if place.is_some() {
                self.line(from, to, part.address(), window, pen);
            }
            corners.extend(filled.then_some(from));
        });
        if filled && finished {
            corners.extend(reached);
            pen.fill(&self.in_picture(&corners), None);
        }
        finished
    }

    /// Draws what the window shows of a line in camera space.
    #[inline]
    fn line(&self, from: Vec3, to: Vec3, address: Address, window: Rect, pen: &mut impl Pen) {
        let (min, max) = (window.min - self.lens.center(), window.max - self.lens.center());
        let clearances = |p: Vec3| {
            let w = if self.lens.is_perspective() { p.z } else { 1.0 };
            [
                p.z - self.lens.near,
                p.x - min.x * w,
                max.x * w - p.x,
                p.y - min.y * w,
                max.y * w - p.y,
            ]
        };
        let (mut enter, mut leave): (f64, f64) = (0.0, 1.0);
        for (a, b) in clearances(from).into_iter().zip(clearances(to)) {
            match (a >= 0.0, b >= 0.0) {
                (true, true) => {}
                (true, false) => leave = leave.min(a / (a - b)),
                (false, true) => enter = enter.max(a / (a - b)),
                (false, false) => return,
            }
        }
        if enter <= leave {
            let [from, to] = [enter, leave].map(|share| self.lens.pixel(from.lerp(&to, share)));
            pen.line(from, to, address);
        }
    }

    /// What lies in front of the camera of a polygon in camera space.
    fn in_picture(&self, corners: &[Vec3]) -> Vec<Vec2> {
        let near = self.lens.near;
        let mut seen = Vec::with_capacity(corners.len());
        for (from, to) in corners.iter().zip(corners.iter().cycle().skip(1)) {
            if from.z >= near {
                seen.push(self.lens.pixel(*from).xy());
            }
            if (from.z >= near) != (to.z >= near) {
                let cut = from.lerp(to, (near - from.z) / (to.z - from.z));
                seen.push(self.lens.pixel(cut.xy().push(near)).xy());
            }
        }
        seen
    }

    /// About how many pixels the box around a flat seed covers.
    fn area(&self, map: &Affine, seed: &Seed) -> f64 {
        let own = seed.bounds();
        let z = if self.lens.is_perspective() { map.point(own.center()).z } else { 1.0 };
        let [a, b] = [0, 1].map(|axis| map.linear.column(axis).xy() * own.size()[axis] / z);
        a.perp(&b).abs()
    }
}

/// The samples in view, moved to the picture.
fn seen(ifs: &Ifs, lens: &Lens, samples: impl Iterator<Item = OrbitPoint>) -> Vec<OrbitPoint> {
    let window = Rect::from(lens.region).grown(ifs.style.width.unwrap_or(1.0));
    let moved =
        samples.map(|dot| OrbitPoint { point: lens.pixel(lens.to_camera.point(dot.point)), ..dot });
    moved.filter(|dot| dot.point.z >= lens.near && window.holds(dot.point.xy())).collect()
}

/// Adds the corners of a seed's image, which is `length` pixels long. True if they close.
fn place_seed(seed: &Seed, map: &Affine, length: f64, corners: &mut Vec<Vec3>) -> bool {
    match seed {
        Seed::Outline(outline) => {
            corners.extend(outline.points.iter().map(|&point| map.point(point)));
            outline.closed
        }
        Seed::Disc { center, radius } => {
            let sides = (TAU / 4.0 * (length / FLATNESS).sqrt()).clamp(8.0, 4096.0) as u32;
            corners.extend((0..sides).map(|corner| {
                let (sin, cos) = (TAU * f64::from(corner) / f64::from(sides)).sin_cos();
                map.point(center + Vec3::new(cos, sin, 0.0) * *radius)
            }));
            true
        }
    }
}

/// A share of the room that there is between neighbouring dots or lines, but at least a pixel.
fn default_width(ifs: &Ifs, lens: &Lens, dots: usize) -> f64 {
    let height = f64::from(lens.view.size.height.min(lens.view.size.width));
    let (wanted, widest) = if let Method::Random { .. } = ifs.method {
        (0.4 * (lens.region.pixel_count() as f64 / dots as f64).sqrt(), height / 200.0)
    } else {
        let ratio = ifs.system.mean_ratio();
        let root = ifs.roots(&lens.to_camera).first().and_then(|root| lens.place(root));
        let shrink = ifs.steps.map_or(0.0, |steps| ratio.powf(steps.into()));
        (0.3 * shrink * root.map_or(0.0, |place| place.length()), height / 400.0)
    };
    wanted.min(widest.max(1.5)).max(1.0)
}
