//! An iterated function system and how it is shown.

use super::{Color, Gamma, Object};
use crate::fractal::ifs::{Address, Affine, Chain, Hull, Space, System};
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
    /// One entry for each map, or none at all.
    pub map_colors: Vec<Option<Color>>,
    /// Of lines and dots, in pixels. `None` picks one that suits the figure.
    pub width: Option<f64>,
}

impl Ifs {
    /// `None` if the figure runs off to infinity.
    pub fn new(system: System, steps: Option<u32>, method: Method, style: Style) -> Option<Self> {
        let bounds = bounds(&system, steps, &method)?;
        // Squares of lengths have to stay finite too.
        let finite = bounds.is_finite() && bounds.min.amax().max(bounds.max.amax()) < 1e100;
        finite.then_some(Self { system, steps, method, style, bounds })
    }

    /// A tight box around the figure, in its own space. A system that contracts only on average
    /// has a few strays outside it.
    pub fn bounds(&self) -> Bounds {
        self.bounds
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

    /// The colour of a part, if it has one that wins over the object's pigment.
    pub fn color(&self, address: Address, _gamma: Gamma) -> Option<Color> {
        *self.style.map_colors.get(address.map)?
    }
}

impl Outline {
    pub fn sides(&self) -> impl Iterator<Item = (Vec3, Vec3)> {
        let next = self.points[1..].iter().chain(self.points.first().filter(|_| self.closed));
        self.points.iter().copied().zip(next.copied())
    }
}

impl Seed {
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

fn bounds(system: &System, steps: Option<u32>, method: &Method) -> Option<Bounds> {
    let copies = |maps: &[Affine], seed, placement: &Affine| {
        Some(match steps {
            Some(steps) => Hull::of_steps(maps, seed, steps).placed(placement, steps..=steps),
            None => Hull::of_attractor(maps)?.placed(placement, Hull::LIMIT),
        })
    };
    let unmoved = &Affine::IDENTITY;
    match method {
        Method::Solid { extent, .. } => copies(system.maps(), extent.corners().to_vec(), unmoved),
        Method::Absolute(seed) => copies(system.maps(), seed.corners(), unmoved),
        Method::Relative { chain, outline } => {
            outline.sides().try_fold(Bounds::EMPTY, |all, (from, to)| {
                let base = vec![chain.start, chain.end];
                Some(all.union(&copies(system.maps(), base, &chain.onto(from, to))?))
            })
        }
        Method::Random { range, .. } => {
            let maps = system.chosen_maps();
            let strays = steps.is_none_or(|steps| steps >= SETTLED_STEPS)
                && Hull::of_attractor(&maps).is_none();
            if strays {
                (system.typical_stretch() < 1.0 - 1e-4).then(|| system.likely_bounds())
            } else {
                copies(&maps, range.corners().to_vec(), unmoved)
            }
        }
    }
}
