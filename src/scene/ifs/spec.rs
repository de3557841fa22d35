//! From what an `ifs` block says to a figure: the defaults, and what can be wrong as a whole.

use super::figure::IfsOf;
use super::initiator::{DrawnInitiator, Polyline};
use super::method::IfsMethodOf;
use super::style::Style;
use crate::formula::algebra::{Algebra, Formula};
use crate::fractal::ifs::{
    Affine, Chain, ChainGap, CurvedSystem, FigureHull, MapDomain, System, SystemError,
};
use crate::math::{Bounds, Vec3};
use crate::scene::object::{Object, Shape};
use crate::scene::primitive::FlatFigure;

/// Copies that never shrink to a pixel may all have to be tested by one ray.
pub const MAX_FULL_COPIES: u64 = 1 << 20;
/// The relative error up to which a transformed initiator still counts as flat, or as round.
const ROUNDING_ERROR: f64 = 1e-9;

/// The items of an `ifs` block that decide its geometry, before defaults are filled in.
#[derive(Clone, Debug, Default)]
pub struct IfsSpec {
    pub maps: Vec<WeightedMap>,
    /// For each map, the formula that follows it, if it is curved.
    pub formulas: Vec<Option<Formula>>,
    /// Whether the maps were given as rows of 12 or 13 numbers.
    pub has_spatial_rows: bool,
    pub algorithm: Option<Algorithm>,
    pub steps: Option<u32>,
    pub samples: Option<u64>,
    pub range: Option<Bounds>,
    pub initiator: Option<InitiatorSpec>,
}

/// A map, and its probability if it has one.
pub type WeightedMap = (Affine, Option<f64>);

/// The algorithm that a block names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Algorithm {
    /// Every map is applied to the whole of the last step's figure.
    Absolute,
    /// Every line is replaced by the generator, as in the Koch curve.
    Relative,
    /// Points go through maps drawn at random, as in the chaos game.
    Random,
}

/// The initiator that a block gives.
#[derive(Clone, Debug)]
#[expect(clippy::large_enum_variant, reason = "there is one, while a block is built")]
pub enum InitiatorSpec {
    Drawn(DrawnInitiator),
    /// An object, and a finite box around it.
    Object(Object, Bounds),
}

/// Why a block whose items are each in order makes no figure.
#[derive(Clone, Debug, PartialEq)]
pub enum IfsSpecError {
    System(SystemError),
    NoChain(ChainGap),
    /// A curve's initiator is not two or more points.
    NoSides,
    /// The figure has no finite bounds.
    Diverges,
    /// The maps contract only on average, and the algorithm is not `random`.
    NeedsRandom,
    /// A solid's maps do not contract, and it has more than `MAX_FULL_COPIES`.
    TooManyCopies,
    /// Some maps are curved, and the algorithm is not `random`.
    CurvedNeedsRandom,
    /// Curved maps leave hardly any walker finite for long enough to be plotted.
    WalkersEscape,
}

impl InitiatorSpec {
    /// A plain flat shape in the plane z = 0 is drawn just as its points would be.
    pub fn from_object(object: Object, extent: Bounds) -> Self {
        match flat_initiator(&object) {
            Some(flat) if is_in_plane(&extent) => Self::Drawn(flat),
            _ => Self::Object(object, extent),
        }
    }

    fn bounds(&self) -> Bounds {
        match self {
            Self::Drawn(drawn) => drawn.bounds(),
            Self::Object(_, extent) => *extent,
        }
    }
}

impl IfsSpec {
    /// The figure, in the default style. `sphere` makes the default initiator in space, from its
    /// centre and radius.
    pub fn build(self, sphere: fn(Vec3, f64) -> Shape) -> Result<IfsOf<Object>, IfsSpecError> {
        if self.formulas.iter().any(Option::is_some) {
            return self.build_curved();
        }
        let system = System::new(&self.maps, self.domain()).map_err(IfsSpecError::System)?;
        let algorithm = self.algorithm.unwrap_or_else(|| self.default_algorithm(&system));
        let unbounded = if algorithm != Algorithm::Random && system.contracts_on_average() {
            IfsSpecError::NeedsRandom
        } else {
            IfsSpecError::Diverges
        };
        let method = match (algorithm, self.initiator) {
            (Algorithm::Random, _) => {
                let range = sample_range(self.range, system.domain());
                IfsMethodOf::Random { samples: self.samples, range }
            }
            (Algorithm::Relative, initiator) => curve(&system, initiator)?,
            (Algorithm::Absolute, Some(InitiatorSpec::Drawn(drawn))) => {
                IfsMethodOf::Absolute(drawn)
            }
            (Algorithm::Absolute, Some(InitiatorSpec::Object(initiator, extent))) => {
                let copies = (self.maps.len() as u64).saturating_pow(self.steps.unwrap_or(0));
                if copies > MAX_FULL_COPIES && !has_attractor(&system) {
                    return Err(IfsSpecError::TooManyCopies);
                }
                IfsMethodOf::Solid { initiator, extent }
            }
            (Algorithm::Absolute, None) => {
                around_attractor(&system, sphere).ok_or(unbounded.clone())?
            }
        };
        IfsOf::new(system, self.steps, method, Style::default()).ok_or(unbounded)
    }

    fn build_curved(self) -> Result<IfsOf<Object>, IfsSpecError> {
        if self.algorithm.is_some_and(|algorithm| algorithm != Algorithm::Random) {
            return Err(IfsSpecError::CurvedNeedsRandom);
        }
        let domain = self.domain();
        let system = System::with_even_shares(&self.maps, domain).map_err(IfsSpecError::System)?;
        let range = sample_range(self.range, domain);
        let curved = CurvedSystem::new(&system, &self.formulas, self.steps, range)
            .ok_or(IfsSpecError::WalkersEscape)?;
        Ok(IfsOf::with_curved_maps(system, curved, self.samples))
    }

    /// The plane, unless the rows, a map or the initiator leave it.
    fn domain(&self) -> MapDomain {
        let is_flat = !self.has_spatial_rows
            && self.formulas.iter().flatten().all(|formula| formula.algebra() == Algebra::Complex)
            && self.maps.iter().all(|(map, _)| map.keeps_plane())
            && self.initiator.as_ref().is_none_or(|initiator| is_in_plane(&initiator.bounds()));
        if is_flat { MapDomain::Plane } else { MapDomain::Volume }
    }

    /// An item that the usual algorithm would not read chooses the other one.
    fn default_algorithm(&self, system: &System) -> Algorithm {
        let asks_for_samples = self.samples.is_some() || self.range.is_some();
        match (self.initiator.is_some(), asks_for_samples) {
            (true, false) => Algorithm::Absolute,
            (false, true) => Algorithm::Random,
            _ if system.domain() == MapDomain::Plane => Algorithm::Random,
            // Maps that contract only on average make no solid.
            (false, false) if !has_attractor(system) => Algorithm::Random,
            _ => Algorithm::Absolute,
        }
    }
}

/// Whether the maps have a bounded attractor, whatever their probabilities.
fn has_attractor(system: &System) -> bool {
    FigureHull::of_attractor(system.maps()).is_some()
}

/// Where random samples start: in the unit square or cube, unless a range is given.
fn sample_range(given: Option<Bounds>, domain: MapDomain) -> Bounds {
    let mut range = given.unwrap_or(Bounds { min: Vec3::zeros(), max: Vec3::repeat(1.0) });
    if domain == MapDomain::Plane {
        range.min.z = 0.0;
        range.max.z = 0.0;
    }
    range
}

/// The relative algorithm, on the chain's own base unless sides are given.
fn curve(
    system: &System,
    initiator: Option<InitiatorSpec>,
) -> Result<IfsMethodOf<Object>, IfsSpecError> {
    let chain = Chain::new(system.maps()).map_err(IfsSpecError::NoChain)?;
    let initiator = match initiator {
        None => Polyline::segment(chain.start, chain.end),
        Some(InitiatorSpec::Drawn(DrawnInitiator::Polyline(polyline)))
            if polyline.points.len() > 1 =>
        {
            polyline
        }
        Some(_) => return Err(IfsSpecError::NoSides),
    };
    Ok(IfsMethodOf::Relative { chain, initiator })
}

/// The absolute algorithm on a disc or ball that holds the attractor.
fn around_attractor(
    system: &System,
    sphere: fn(Vec3, f64) -> Shape,
) -> Option<IfsMethodOf<Object>> {
    let hull = FigureHull::of_attractor(system.maps())?;
    let bounds = hull.bounds(hull.whole());
    let center = bounds.center();
    let half_diagonal = bounds.size().norm() / 2.0;
    // An attractor that is one point has no size to go by.
    let radius = if half_diagonal > 0.0 { half_diagonal } else { 1.0 };
    Some(match system.domain() {
        MapDomain::Plane => IfsMethodOf::Absolute(DrawnInitiator::Disc { center, radius }),
        MapDomain::Volume => IfsMethodOf::Solid {
            initiator: Object::new(sphere(center, radius)),
            extent: Bounds::around([center]).grown(radius),
        },
    })
}

fn is_in_plane(bounds: &Bounds) -> bool {
    bounds.min.z.abs().max(bounds.max.z.abs()) <= ROUNDING_ERROR * bounds.size().max()
}

/// An unclipped polygon or round disc, projected into the plane z = 0.
fn flat_initiator(object: &Object) -> Option<DrawnInitiator> {
    let Shape::Primitive(primitive) = &*object.shape else { return None };
    if !object.clipped_by.is_empty() {
        return None;
    }
    let in_plane = |point: Vec3| object.transform.point(point).xy().push(0.0);
    match primitive.flat_figure()? {
        FlatFigure::Polygon(corners) => {
            let points = corners.into_iter().map(in_plane).collect();
            Some(DrawnInitiator::Polyline(Polyline::new(points, true)))
        }
        FlatFigure::Disc { center, radius } => {
            let half_axes = Affine::from(&object.transform).flattened().singular_values();
            let is_round = half_axes.x - half_axes.y <= ROUNDING_ERROR * half_axes.x;
            let disc =
                DrawnInitiator::Disc { center: in_plane(center), radius: radius * half_axes.x };
            is_round.then_some(disc)
        }
    }
}
