//! A set of maps with their probabilities, and what follows from those alone.

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::Affine;
use crate::math::{Bounds, Mat3, Vec3};

/// A map with no probability of its own gets at least this share of an even split, so that a flat
/// one, whose area is nothing, is still drawn.
const LEAST_SHARE: f64 = 0.04;
/// Published tables are rounded, so a similarity's stretches may differ by this share.
const SIMILAR_WITHIN: f64 = 0.005;
/// The length of the orbit from which averages are taken.
const TRIAL_STEPS: usize = 20_000;
const MAX_SETTLING_STEPS: f64 = 20_000.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Space {
    /// The plane z = 0.
    Plane,
    Volume,
}

#[derive(Clone, Debug, PartialEq)]
pub struct System {
    maps: Vec<Affine>,
    probabilities: Vec<f64>,
    space: Space,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SystemError {
    NoMaps,
    /// All probabilities are zero.
    NeverChosen,
}

/// Which part of a figure something belongs to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Address {
    /// The map that was applied last, whose image is the largest part that holds it.
    pub map: usize,
    /// From 0 to 1, through the parts in order.
    pub along: f64,
}

impl Address {
    /// The address of the same thing's image under one of `count` maps.
    #[must_use]
    pub fn within(self, map: usize, count: usize) -> Self {
        Self { map, along: (map as f64 + self.along) / count as f64 }
    }
}

impl System {
    /// Takes finite maps, each with a finite weight of 0 or more, or none.
    ///
    /// Maps without a weight share by area what the others leave of 1. If those leave nothing,
    /// they count for as much, on average, as the others do.
    pub fn new(maps: &[(Affine, Option<f64>)], space: Space) -> Result<Self, SystemError> {
        if maps.is_empty() {
            return Err(SystemError::NoMaps);
        }
        let weights = maps.iter().map(|(_, weight)| *weight);
        let maps: Vec<Affine> = match space {
            Space::Plane => maps.iter().map(|(map, _)| map.flattened()).collect(),
            Space::Volume => maps.iter().map(|(map, _)| *map).collect(),
        };
        let open: Vec<&Affine> =
            maps.iter().zip(weights.clone()).filter(|(_, w)| w.is_none()).map(|(m, _)| m).collect();
        let given: f64 = weights.clone().flatten().sum();
        let left = if given < 1.0 - 1e-9 {
            1.0 - given
        } else {
            given * open.len() as f64 / (maps.len() - open.len()) as f64
        };
        let mut shares = shares_by_area(&open).into_iter().map(|share| share * left);
        let weights = weights.filter_map(|weight| weight.or_else(|| shares.next())).collect();
        let probabilities = normalized(weights).ok_or(SystemError::NeverChosen)?;
        Ok(Self { maps, probabilities, space })
    }

    pub fn maps(&self) -> &[Affine] {
        &self.maps
    }

    /// They sum to 1.
    pub fn probabilities(&self) -> &[f64] {
        &self.probabilities
    }

    pub fn space(&self) -> Space {
        self.space
    }

    /// The maps that a random walk can take.
    pub fn chosen_maps(&self) -> Vec<Affine> {
        let pairs = self.maps.iter().zip(&self.probabilities);
        pairs.filter(|(_, p)| **p > 0.0).map(|(map, _)| *map).collect()
    }

    /// An endless run of map numbers, each drawn by its probability.
    pub fn choices(&self, seed: u64) -> impl Iterator<Item = usize> + use<> {
        let mut sum = 0.0;
        let mut ends = self.probabilities.clone();
        for end in &mut ends {
            sum += *end;
            *end = sum;
        }
        let mut random = StdRng::seed_from_u64(seed);
        std::iter::repeat_with(move || {
            let draw = random.random::<f64>() * sum;
            ends.partition_point(|&end| end <= draw).min(ends.len() - 1)
        })
    }

    /// The factor by which a typical step changes lengths: e to the top Lyapunov exponent.
    pub fn typical_stretch(&self) -> f64 {
        let mut product = Mat3::identity();
        let mut growth = 0.0;
        for map in self.choices(0).take(TRIAL_STEPS / 5) {
            product = self.maps[map].linear * product;
            let size = product.amax();
            if size == 0.0 || !size.is_finite() {
                return size;
            }
            product /= size;
            growth += size.ln();
        }
        (growth / (TRIAL_STEPS / 5) as f64).exp()
    }

    /// Whether random walks forget their start, which they do if the maps contract on average.
    pub fn settles(&self) -> bool {
        self.typical_stretch() < 0.999
    }

    /// How many steps a walk takes to forget its start to one part in `precision`.
    pub fn settling_steps(&self, precision: f64) -> u32 {
        let typical = precision.ln() / -self.typical_stretch().ln();
        // Twice the typical number, for the walks that draw the weakest maps.
        let steps = if typical >= 0.0 { 2.0 * typical } else { f64::INFINITY };
        steps.clamp(24.0, MAX_SETTLING_STEPS) as u32
    }

    /// A box around all but the farthest strays of a walk. It frames a system that contracts only
    /// on average, whose points have no bound.
    pub fn likely_bounds(&self) -> Bounds {
        let mut point = Vec3::zeros();
        let orbit = self.choices(0).map(|map| {
            point = self.maps[map].point(point);
            point
        });
        let orbit: Vec<Vec3> =
            orbit.skip(self.settling_steps(1e6) as usize).take(TRIAL_STEPS).collect();
        let mut bounds = Bounds::EMPTY;
        for axis in 0..3 {
            let mut values: Vec<f64> = orbit.iter().map(|point| point[axis]).collect();
            values.sort_unstable_by(f64::total_cmp);
            let strays = TRIAL_STEPS / 200;
            (bounds.min[axis], bounds.max[axis]) =
                (values[strays], values[TRIAL_STEPS - 1 - strays]);
        }
        bounds
    }

    /// Each map's ratio, if all are similarities.
    pub fn ratios(&self) -> Option<Vec<f64>> {
        let last = if self.space == Space::Plane { 1 } else { 2 };
        let ratio = |map: &Affine| {
            let stretches = map.stretches();
            let (most, least) = (stretches[0], stretches[last]);
            (most - least <= SIMILAR_WITHIN * most).then(|| (most * least).sqrt())
        };
        self.maps.iter().map(ratio).collect()
    }

    /// The d for which the d-th powers of the ratios sum to 1, if all maps are contracting
    /// similarities. It is the attractor's dimension where their images do not overlap.
    pub fn similarity_dimension(&self) -> Option<f64> {
        let ratios = self.ratios().filter(|ratios| ratios.iter().all(|&ratio| ratio < 1.0))?;
        let excess = |d: f64| ratios.iter().map(|ratio| ratio.powf(d)).sum::<f64>() > 1.0;
        let (mut low, mut high) = (0.0, 1.0);
        while excess(high) {
            high *= 2.0;
        }
        for _ in 0..64 {
            let middle = f64::midpoint(low, high);
            *(if excess(middle) { &mut low } else { &mut high }) = middle;
        }
        Some(low)
    }
}

/// In space too it is area that counts, since that is what a picture shows.
fn shares_by_area(maps: &[&Affine]) -> Vec<f64> {
    let areas = maps.iter().map(|map| map.stretches()).map(|stretch| stretch.x * stretch.y);
    let least = LEAST_SHARE / maps.len() as f64;
    let shares = normalized(areas.collect()).unwrap_or_else(|| vec![0.0; maps.len()]);
    normalized(shares.into_iter().map(|share| share.max(least)).collect()).unwrap_or_default()
}

/// Scales weights to sum to 1, unless all are 0.
fn normalized(weights: Vec<f64>) -> Option<Vec<f64>> {
    let largest = weights.iter().copied().fold(0.0, f64::max);
    let sum: f64 = weights.iter().map(|weight| weight / largest).sum();
    (sum > 0.0).then(|| weights.into_iter().map(|weight| weight / largest / sum).collect())
}
