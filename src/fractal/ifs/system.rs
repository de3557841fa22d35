//! A set of maps with their probabilities, and what follows from those alone.

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::affine::Affine;
use crate::math::{Bounds, Mat3, Vec3};

/// A map with no probability of its own gets at least this share of an even split, so that a flat
/// one, whose area is nothing, is still drawn.
const MIN_SHARE: f64 = 0.04;
/// Weights that sum to within this of 1 leave nothing for the maps without one.
const WEIGHT_TOLERANCE: f64 = 1e-9;
/// Published tables are rounded, so a similarity's singular values may differ by this share.
const SIMILARITY_TOLERANCE: f64 = 0.005;
/// The length of the product of maps from which the Lyapunov exponent is estimated.
const LYAPUNOV_STEPS: usize = 4000;
/// The maps contract on average if a typical step scales lengths by less than this.
const MAX_TYPICAL_STRETCH: f64 = 0.999;
/// The fewest steps that a walk takes before its points count.
const MIN_BURN_IN: f64 = 24.0;
/// The most such steps.
const MAX_BURN_IN: f64 = 20_000.0;
/// The length of the orbit from which the likely bounds are taken.
const TRIAL_POINTS: usize = 20_000;
/// That orbit has forgotten its start to one part in this many.
const TRIAL_PRECISION: f64 = 1e6;
/// So many of its points are left out at each end of each axis.
const TRIAL_OUTLIERS: usize = TRIAL_POINTS / 200;
/// Enough halvings to find the similarity dimension to the last bit.
const BISECTIONS: u32 = 64;

/// The space on which a system's maps act.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MapDomain {
    /// The plane z = 0.
    Plane,
    Volume,
}

impl MapDomain {
    /// The coordinates of a point.
    pub fn axes(self) -> usize {
        match self {
            Self::Plane => 2,
            Self::Volume => 3,
        }
    }
}

/// An iterated function system with probabilities. It has at least one map.
#[derive(Clone, Debug, PartialEq)]
pub struct System {
    maps: Vec<Affine>,
    probabilities: Vec<f64>,
    domain: MapDomain,
}

/// Why some maps and weights make no system.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SystemError {
    NoMaps,
    /// All probabilities are zero.
    NeverChosen,
}

impl System {
    /// Takes finite maps, each with a finite weight of 0 or more, or none.
    pub fn new(weighted: &[(Affine, Option<f64>)], domain: MapDomain) -> Result<Self, SystemError> {
        if weighted.is_empty() {
            return Err(SystemError::NoMaps);
        }
        let maps: Vec<Affine> = match domain {
            MapDomain::Plane => weighted.iter().map(|(map, _)| map.flattened()).collect(),
            MapDomain::Volume => weighted.iter().map(|(map, _)| *map).collect(),
        };
        let given: Vec<Option<f64>> = weighted.iter().map(|(_, weight)| *weight).collect();
        let weights = completed_weights(&maps, &given);
        let probabilities = normalized(weights).ok_or(SystemError::NeverChosen)?;
        Ok(Self { maps, probabilities, domain })
    }

    /// The same for the transforms that come before formulas. Their areas say nothing of the whole
    /// maps', so those without a weight get even shares.
    pub fn with_even_shares(
        weighted: &[(Affine, Option<f64>)],
        domain: MapDomain,
    ) -> Result<Self, SystemError> {
        let alike: Vec<_> =
            weighted.iter().map(|&(_, weight)| (Affine::IDENTITY, weight)).collect();
        let Self { probabilities, .. } = Self::new(&alike, domain)?;
        Ok(Self { probabilities, ..Self::new(weighted, domain)? })
    }

    pub fn maps(&self) -> &[Affine] {
        &self.maps
    }

    /// They sum to 1.
    pub fn probabilities(&self) -> &[f64] {
        &self.probabilities
    }

    pub fn domain(&self) -> MapDomain {
        self.domain
    }

    /// The maps that a random walk can take.
    pub fn chosen_maps(&self) -> Vec<Affine> {
        let pairs = self.maps.iter().zip(&self.probabilities);
        pairs.filter(|(_, p)| **p > 0.0).map(|(map, _)| *map).collect()
    }

    /// An endless run of map numbers, each drawn by inverting the cumulative distribution.
    pub fn choices(&self, seed: u64) -> impl Iterator<Item = usize> + use<> {
        let mut total = 0.0;
        let mut cumulative = Vec::with_capacity(self.probabilities.len());
        for probability in &self.probabilities {
            total += probability;
            cumulative.push(total);
        }
        let mut random = StdRng::seed_from_u64(seed);
        std::iter::repeat_with(move || {
            let draw = random.random::<f64>() * total;
            cumulative.partition_point(|&end| end <= draw).min(cumulative.len() - 1)
        })
    }

    /// The mean, over the maps, of the most that each stretches.
    pub fn mean_ratio(&self) -> f64 {
        let sum: f64 = self.maps.iter().map(|map| map.singular_values().x).sum();
        sum / self.maps.len() as f64
    }

    /// The factor by which a typical step changes lengths: e to the top Lyapunov exponent.
    fn typical_stretch(&self) -> f64 {
        let mut product = Mat3::identity();
        let mut log_growth = 0.0;
        for map in self.choices(0).take(LYAPUNOV_STEPS) {
            product = self.maps[map].linear * product;
            let size = product.amax();
            if size == 0.0 || !size.is_finite() {
                return size;
            }
            product /= size;
            log_growth += size.ln();
        }
        (log_growth / LYAPUNOV_STEPS as f64).exp()
    }

    /// Whether the maps contract on average, so that random walks forget their start.
    pub fn contracts_on_average(&self) -> bool {
        self.typical_stretch() < MAX_TYPICAL_STRETCH
    }

    /// How many steps a walk takes to forget its start to one part in `precision`.
    pub fn burn_in_steps(&self, precision: f64) -> u32 {
        let typical = precision.ln() / -self.typical_stretch().ln();
        // Twice the typical number, for the walks that draw the weakest maps.
        let steps = if typical >= 0.0 { 2.0 * typical } else { f64::INFINITY };
        steps.clamp(MIN_BURN_IN, MAX_BURN_IN) as u32
    }

    /// A box around all but the outliers of a walk. It frames a system that contracts only on
    /// average, whose points have no bound.
    pub fn likely_bounds(&self) -> Bounds {
        let mut point = Vec3::zeros();
        let orbit = self.choices(0).map(|map| {
            point = self.maps[map].point(point);
            point
        });
        let burn_in = self.burn_in_steps(TRIAL_PRECISION) as usize;
        let orbit: Vec<Vec3> = orbit.skip(burn_in).take(TRIAL_POINTS).collect();

        let mut bounds = Bounds::EMPTY;
        for axis in 0..3 {
            let mut values: Vec<f64> = orbit.iter().map(|point| point[axis]).collect();
            values.sort_unstable_by(f64::total_cmp);
            bounds.min[axis] = values[TRIAL_OUTLIERS];
            bounds.max[axis] = values[TRIAL_POINTS - 1 - TRIAL_OUTLIERS];
        }
        bounds
    }

    /// Each map's ratio, if all are similarities.
    fn similarity_ratios(&self) -> Option<Vec<f64>> {
        let last_axis = if self.domain == MapDomain::Plane { 1 } else { 2 };
        let ratio = |map: &Affine| {
            let singular_values = map.singular_values();
            let largest = singular_values[0];
            let smallest = singular_values[last_axis];
            let is_similarity = largest - smallest <= SIMILARITY_TOLERANCE * largest;
            is_similarity.then_some((largest * smallest).sqrt())
        };
        self.maps.iter().map(ratio).collect()
    }

    /// The root of Moran's equation: the d for which the d-th powers of the ratios sum to 1, if all
    /// maps are contracting similarities. It is the attractor's dimension where their images do not
    /// overlap.
    pub fn similarity_dimension(&self) -> Option<f64> {
        let ratios = self.similarity_ratios()?;
        if !ratios.iter().all(|&ratio| ratio < 1.0) {
            return None;
        }
        let is_too_low = |d: f64| ratios.iter().map(|ratio| ratio.powf(d)).sum::<f64>() > 1.0;
        let mut low = 0.0;
        let mut high = 1.0;
        while is_too_low(high) {
            high *= 2.0;
        }
        for _ in 0..BISECTIONS {
            let middle = f64::midpoint(low, high);
            if is_too_low(middle) {
                low = middle;
            } else {
                high = middle;
            }
        }
        Some(low)
    }
}

/// A weight for every map.
///
/// Maps without a weight share by area what the others leave of 1. If those leave nothing, they
/// count for as much, on average, as the others do.
fn completed_weights(maps: &[Affine], given: &[Option<f64>]) -> Vec<f64> {
    let mut unweighted = Vec::new();
    for (map, weight) in maps.iter().zip(given) {
        if weight.is_none() {
            unweighted.push(map);
        }
    }
    let given_sum: f64 = given.iter().flatten().sum();
    let remainder = if given_sum < 1.0 - WEIGHT_TOLERANCE {
        1.0 - given_sum
    } else {
        given_sum * unweighted.len() as f64 / (maps.len() - unweighted.len()) as f64
    };
    let mut defaults = shares_by_area(&unweighted).into_iter().map(|share| share * remainder);
    given.iter().filter_map(|weight| weight.or_else(|| defaults.next())).collect()
}

/// In space too it is area that counts, since that is what a picture shows.
fn shares_by_area(maps: &[&Affine]) -> Vec<f64> {
    let area = |map: &&Affine| {
        let singular_values = map.singular_values();
        singular_values.x * singular_values.y
    };
    let areas = maps.iter().map(area).collect();
    let shares = normalized(areas).unwrap_or_else(|| vec![0.0; maps.len()]);
    let min_share = MIN_SHARE / maps.len() as f64;
    let raised = shares.into_iter().map(|share| share.max(min_share)).collect();
    normalized(raised).unwrap_or_default()
}

/// Scales weights to sum to 1, unless all are 0.
fn normalized(weights: Vec<f64>) -> Option<Vec<f64>> {
    // Dividing by the largest first keeps the sum finite.
    let largest = weights.iter().copied().fold(0.0, f64::max);
    let sum: f64 = weights.iter().map(|weight| weight / largest).sum();
    if sum > 0.0 {
        Some(weights.into_iter().map(|weight| weight / largest / sum).collect())
    } else {
        None
    }
}
