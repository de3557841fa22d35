//! An iterated function system and how it is shown.

mod plan;

use std::sync::OnceLock;

pub use plan::{Algorithm, Fault, Initiator, MAX_FULL_COPIES, Plan, PlannedMap};

use super::{Color, Gamma, Object, Rgb};
use crate::fractal::density::{Palette, Tone};
use crate::fractal::ifs::{Address, Affine, Chain, Hull, Part, Space, System};
use crate::math::{Bounds, Vec3};

/// After this many steps, random samples are framed as the chaos game's are.
const SETTLED_STEPS: u32 = 16;

#[derive(Clone, Debug)]
pub struct Ifs {
    pub system: System,
    /// `None` goes on until the parts are finer than a pixel, or plays the chaos game.
    pub steps: Option<u32>,
    pub method: Method,
    pub style: Style,
    bounds: Bounds,
    part_boxes: OnceLock<Vec<Bounds>>,
}

#[derive(Clone, Debug)]
pub enum Method {
    /// The absolute algorithm on an object, whose box is `extent`.
    Solid {
        initiator: Object,
        extent: Bounds,
    },
    /// The absolute algorithm on lines or a flat shape.
    Absolute(Seed),
    Relative {
        chain: Chain,
        outline: Outline,
    },
    /// With steps, the samples start in `range`. `None` takes enough for a clean picture.
    Random {
        samples: Option<u64>,
        range: Bounds,
    },
}

/// What the absolute algorithm starts from, if that is not a solid.
#[derive(Clone, Debug, PartialEq)]
pub enum Seed {
    Outline(Outline),
    /// In the plane z = 0.
    Disc {
        center: Vec3,
        radius: f64,
    },
}

/// One or more points joined by lines. A closed outline does not repeat its first point.
#[derive(Clone, Debug, PartialEq)]
pub struct Outline {
    pub points: Vec<Vec3>,
    pub closed: bool,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Style {
    pub shading: Option<Shading>,
    /// One entry for each map, or none at all.
    pub map_colors: Vec<Option<Color>>,
    /// Of lines and dots, in pixels. `None` picks one that suits the figure.
    pub width: Option<f64>,
    /// Whether closed shapes are left unfilled.
    pub outline: bool,
}

/// Colours from a palette, in place of the pigment.
#[derive(Clone, Debug, PartialEq)]
pub struct Shading {
    pub by: ColorBy,
    pub palette: Palette,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ColorBy {
    Density(Tone),
    Map,
    Path,
}

impl Ifs {
    /// `None` if the figure runs off to infinity.
    pub fn new(system: System, steps: Option<u32>, method: Method, style: Style) -> Option<Self> {
        let mut bounds = bounds(&system, steps, &method)?;
        // What rounding leaves around a single point is no size to frame.
        if bounds.size().max() < 1e-12 * bounds.center().amax() {
            bounds = Bounds::around([bounds.center()]);
        }
        // Squares of lengths have to stay finite too.
        let finite = bounds.is_finite() && bounds.min.amax().max(bounds.max.amax()) < 1e100;
        finite.then_some(Self { system, steps, method, style, bounds, part_boxes: OnceLock::new() })
    }

    /// A tight box around the figure, in its own space. A system that contracts only on average
    /// has a few strays outside it.
    pub fn bounds(&self) -> Bounds {
        self.bounds
    }

    /// The word for its algorithm in a scene.
    pub fn algorithm(&self) -> &'static str {
        match self.method {
            Method::Solid { .. } | Method::Absolute(_) => "absolute",
            Method::Relative { .. } => "relative",
            Method::Random { .. } => "random",
        }
    }

    /// Whether the figure lies in the plane z = 0 of its own space.
    pub fn is_flat(&self) -> bool {
        self.system.space() == Space::Plane
    }

    /// The initiator, if the figure is a solid that rays meet as a tree of instances.
    pub fn solid(&self) -> Option<&Object> {
        match &self.method {
            Method::Solid { initiator, .. } => Some(initiator),
            _ => None,
        }
    }

    /// Whether parts may differ in colour by their address.
    pub fn has_part_colors(&self) -> bool {
        match &self.style.shading {
            Some(shading) => matches!(shading.by, ColorBy::Map | ColorBy::Path),
            None => !self.style.map_colors.is_empty(),
        }
    }

    /// The colour of a part, if it has one that wins over the object's pigment.
    pub fn color(&self, address: Address, gamma: Gamma) -> Option<Color> {
        self.color_through(address, |palette, tone| Color::from_palette(palette, tone, gamma))
    }

    /// The same, for a caller with a quicker way to read the palette.
    pub fn color_through(
        &self,
        address: Address,
        read: impl FnOnce(&Palette, f32) -> Color,
    ) -> Option<Color> {
        let own = self.style.map_colors.get(address.map).copied().flatten();
        let Some(Shading { by, palette }) = &self.style.shading else { return own };
        let last_map = (self.system.maps().len() - 1).max(1);
        match by {
            ColorBy::Density(_) => None,
            ColorBy::Map => {
                own.or_else(|| Some(read(palette, address.map as f32 / last_map as f32)))
            }
            ColorBy::Path => Some(read(palette, address.along as f32)),
        }
    }

    /// The figure before it is divided, placed by `placement`: one part, or one for each side.
    pub fn roots(&self, placement: &Affine) -> Vec<Part> {
        let Method::Relative { chain, outline } = &self.method else {
            return vec![Part::whole(*placement)];
        };
        let count = outline.sides().count();
        let sides = outline.sides().map(|(from, to)| placement.after(&chain.onto(from, to)));
        sides.enumerate().map(|(number, map)| Part::side(map, number, count)).collect()
    }

    /// For each map of a curve, whether its image runs backwards. Otherwise empty.
    pub fn reversals(&self) -> &[bool] {
        match &self.method {
            Method::Relative { chain, .. } => &chain.reversed,
            _ => &[],
        }
    }

    /// Boxes around the figure's parts in their own space, by the steps that those have left. The
    /// last serves for all greater numbers, and so for the whole. Empty if the figure has no bound.
    pub fn part_boxes(&self) -> &[Bounds] {
        self.part_boxes.get_or_init(|| {
            let hull = hull(&self.system, self.steps, &self.method).map(|hull| hull.rough());
            let boxes = |hull: Hull| hull.tiers().into_iter().map(|it| hull.bounds(it)).collect();
            hull.map(boxes).unwrap_or_default()
        })
    }

    /// For each direction, a little more than its greatest product with the figure's points. `None`
    /// if the figure has no bound.
    pub fn reach(&self, directions: &[Vec3]) -> Option<Vec<f64>> {
        let hull = hull(&self.system, self.steps, &self.method)?.rough();
        let roots = self.roots(&Affine::IDENTITY);
        // The plates and rods of a solid are thicker than the mathematics has them.
        let margin = if self.solid().is_some() { 0.02 * self.bounds.size().max() } else { 0.0 };
        let reach = |direction: &Vec3| {
            let each = roots.iter().map(|Part { map, .. }| {
                direction.dot(&map.offset) + hull.reach(map.linear.tr_mul(direction), hull.whole())
            });
            each.fold(f64::NEG_INFINITY, f64::max) + margin * direction.norm()
        };
        Some(directions.iter().map(reach).collect())
    }

    /// A box around each of the `roots` in its own space, or else around most of the figure.
    pub fn root_box(&self) -> Bounds {
        self.part_boxes().last().copied().unwrap_or(self.bounds)
    }
}

impl Color {
    pub fn from_palette(palette: &Palette, tone: f32, gamma: Gamma) -> Self {
        let [red, green, blue, filter, transmit] = palette.color(tone);
        let mut rgb = Rgb::new(red, green, blue);
        if palette.is_display() {
            rgb.apply(|channel| *channel = gamma.working_value(*channel));
        }
        Self { rgb, filter, transmit }
    }
}

impl Outline {
    /// Takes at least one point. Points that end where they began are closed in any case.
    pub fn new(mut points: Vec<Vec3>, closed: bool) -> Self {
        let returns = points.len() > 2 && points.first() == points.last();
        if returns {
            points.pop();
        }
        Self { closed: (closed || returns) && points.len() > 1, points }
    }

    pub fn sides(&self) -> impl Iterator<Item = (Vec3, Vec3)> {
        let next = self.points[1..].iter().chain(self.points.first().filter(|_| self.closed));
        self.points.iter().copied().zip(next.copied())
    }
}

impl Seed {
    pub fn bounds(&self) -> Bounds {
        match self {
            Self::Outline(outline) => Bounds::around(outline.points.iter().copied()),
            Self::Disc { center, radius } => {
                let corner = Vec3::new(*radius, *radius, 0.0);
                Bounds { min: center - corner, max: center + corner }
            }
        }
    }

    /// The corners of a polygon that holds the seed.
    pub fn corners(&self) -> Vec<Vec3> {
        const SIDES: u32 = 128;
        let step = std::f64::consts::TAU / f64::from(SIDES);
        match self {
            Self::Outline(outline) => outline.points.clone(),
            Self::Disc { center, radius } => (0..SIDES)
                .map(|corner| ((f64::from(corner) + 0.5) * step).sin_cos())
                .map(|(sin, cos)| center + Vec3::new(cos, sin, 0.0) * *radius / (step / 2.0).cos())
                .collect(),
        }
    }
}

fn hull(system: &System, steps: Option<u32>, method: &Method) -> Option<Hull> {
    match method {
        Method::Solid { extent, .. } => Hull::new(system.maps(), extent.corners().to_vec(), steps),
        Method::Absolute(seed) => Hull::new(system.maps(), seed.corners(), steps),
        Method::Relative { chain, .. } => {
            Hull::new(system.maps(), vec![chain.start, chain.end], steps)
        }
        Method::Random { range, .. } => {
            let hull = Hull::new(&system.chosen_maps(), range.corners().to_vec(), steps)?;
            (hull.contracts() || steps.is_some_and(|steps| steps < SETTLED_STEPS)).then_some(hull)
        }
    }
}

fn bounds(system: &System, steps: Option<u32>, method: &Method) -> Option<Bounds> {
    match (hull(system, steps, method), method) {
        (Some(hull), Method::Relative { chain, outline }) => {
            let sides = outline.sides().map(|(from, to)| chain.onto(from, to));
            sides.map(|side| hull.placed(&side, hull.whole())).reduce(|a, b| a.union(&b))
        }
        (Some(hull), _) => Some(hull.bounds(hull.whole())),
        (None, Method::Random { .. }) if system.settles() => Some(system.likely_bounds()),
        (None, _) => None,
    }
}
