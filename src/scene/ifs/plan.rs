//! From what an `ifs` block says to a figure: the defaults, and what can be wrong as a whole.

use super::{Ifs, Method, Outline, Seed, Style};
use crate::fractal::ifs::{Affine, Chain, ChainGap, Hull, Space, System, SystemError};
use crate::math::{Bounds, Vec3};
use crate::scene::primitive::FlatFigure;
use crate::scene::{Object, Shape};

/// Copies that never shrink to a pixel may all be in the way of one ray.
pub const MAX_FULL_COPIES: u64 = 1 << 20;

#[derive(Clone, Debug, Default)]
pub struct Plan {
    pub maps: Vec<PlannedMap>,
    /// Whether the maps were given as rows of 12 or 13 numbers.
    pub has_spatial_rows: bool,
    pub algorithm: Option<Algorithm>,
    pub steps: Option<u32>,
    pub samples: Option<u64>,
    pub range: Option<Bounds>,
    pub initiator: Option<Initiator>,
}

/// A map, and its probability if it has one.
pub type PlannedMap = (Affine, Option<f64>);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Algorithm {
    Absolute,
    Relative,
    Random,
}

#[derive(Clone, Debug)]
#[expect(clippy::large_enum_variant, reason = "there is one, while a block is built")]
pub enum Initiator {
    Seed(Seed),
    /// An object, and a finite box around it.
    Object(Object, Bounds),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Fault {
    System(SystemError),
    NoChain(ChainGap),
    /// A curve's initiator is not two or more points.
    NoSides,
    RunsOff,
    /// The maps contract only on average, and the algorithm is not `random`.
    NeedsRandom,
    /// A solid's maps do not contract, and it has more than `MAX_FULL_COPIES`.
    TooManyCopies,
}

impl Initiator {
    /// A plain flat shape in the plane z = 0 is drawn just as its points would be.
    pub fn from_object(object: Object, extent: Bounds) -> Self {
        match flat_seed(&object).filter(|_| is_in_plane(&extent)) {
            Some(seed) => Self::Seed(seed),
            None => Self::Object(object, extent),
        }
    }

    fn bounds(&self) -> Bounds {
        match self {
            Self::Seed(seed) => seed.bounds(),
            Self::Object(_, extent) => *extent,
        }
    }
}

impl Plan {
    /// The figure, in the default style. `sphere` makes the default initiator in space, from its
    /// centre and radius.
    pub fn build(self, sphere: fn(Vec3, f64) -> Shape) -> Result<Ifs, Fault> {
        let is_flat = !self.has_spatial_rows
            && self.maps.iter().all(|(map, _)| map.keeps_plane())
            && self.initiator.as_ref().is_none_or(|initiator| is_in_plane(&initiator.bounds()));
        let space = if is_flat { Space::Plane } else { Space::Volume };
        let system = System::new(&self.maps, space).map_err(Fault::System)?;
        let algorithm = self.algorithm.unwrap_or_else(|| self.default_algorithm(&system));
        let unbounded = match algorithm != Algorithm::Random && system.settles() {
            true => Fault::NeedsRandom,
            false => Fault::RunsOff,
        };
        let method = match (algorithm, self.initiator) {
            (Algorithm::Random, _) => {
                let mut range =
                    self.range.unwrap_or(Bounds { min: Vec3::zeros(), max: Vec3::repeat(1.0) });
                if is_flat {
                    (range.min.z, range.max.z) = (0.0, 0.0);
                }
                Method::Random { samples: self.samples, range }
            }
            (Algorithm::Relative, initiator) => curve(&system, initiator)?,
            (Algorithm::Absolute, Some(Initiator::Seed(seed))) => Method::Absolute(seed),
            (Algorithm::Absolute, Some(Initiator::Object(initiator, extent))) => {
                let copies = (self.maps.len() as u64).saturating_pow(self.steps.unwrap_or(0));
                if copies > MAX_FULL_COPIES && Hull::of_attractor(system.maps()).is_none() {
                    return Err(Fault::TooManyCopies);
                }
                Method::Solid { initiator, extent }
            }
            (Algorithm::Absolute, None) => {
                around_attractor(&system, sphere).ok_or(unbounded.clone())?
            }
        };
        Ifs::new(system, self.steps, method, Style::default()).ok_or(unbounded)
    }

    /// An item that the usual algorithm would not read chooses the other one.
    fn default_algorithm(&self, system: &System) -> Algorithm {
        let asks_for_samples = self.samples.is_some() || self.range.is_some();
        match (self.initiator.is_some(), asks_for_samples) {
            (true, false) => Algorithm::Absolute,
            (false, true) => Algorithm::Random,
            _ if system.space() == Space::Plane => Algorithm::Random,
            // Maps that contract only on average make no solid.
            (false, false) if Hull::of_attractor(system.maps()).is_none() => Algorithm::Random,
            _ => Algorithm::Absolute,
        }
    }
}

fn curve(system: &System, initiator: Option<Initiator>) -> Result<Method, Fault> {
    let chain = Chain::new(system.maps()).map_err(Fault::NoChain)?;
    let outline = match initiator {
        None => Outline { points: vec![chain.start, chain.end], closed: false },
        Some(Initiator::Seed(Seed::Outline(outline))) if outline.points.len() > 1 => outline,
        Some(_) => return Err(Fault::NoSides),
    };
    Ok(Method::Relative { chain, outline })
}

/// The absolute algorithm on a disc or ball that holds the attractor.
fn around_attractor(system: &System, sphere: fn(Vec3, f64) -> Shape) -> Option<Method> {
    let hull = Hull::of_attractor(system.maps())?;
    let bounds = hull.bounds(hull.whole());
    // An attractor that is one point has no size to go by.
    let radius = Some(bounds.size().norm() / 2.0).filter(|&radius| radius > 0.0).unwrap_or(1.0);
    let center = bounds.center();
    Some(match system.space() {
        Space::Plane => Method::Absolute(Seed::Disc { center, radius }),
        Space::Volume => Method::Solid {
            initiator: Object::new(sphere(center, radius)),
            extent: Bounds::around([center]).grown(radius),
        },
    })
}

fn is_in_plane(bounds: &Bounds) -> bool {
    bounds.min.z.abs().max(bounds.max.z.abs()) <= 1e-9 * bounds.size().max()
}

fn flat_seed(object: &Object) -> Option<Seed> {
    let Shape::Primitive(primitive) = &*object.shape else { return None };
    if !object.clipped_by.is_empty() {
        return None;
    }
    let corners = match primitive.flat_figure()? {
        FlatFigure::Polygon(corners) => corners,
        FlatFigure::Disc { center, radius } => {
            let stretches = Affine::from(&object.transform).flattened().stretches();
            let center = object.transform.point(center).xy().push(0.0);
            let is_round = stretches.x - stretches.y <= 1e-9 * stretches.x;
            return is_round.then_some(Seed::Disc { center, radius: radius * stretches.x });
        }
    };
    let points = corners.into_iter().map(|corner| object.transform.point(corner).xy().push(0.0));
    Some(Seed::Outline(Outline::new(points.collect(), true)))
}
