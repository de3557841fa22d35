//! What `qfs info` says of a figure.

use std::fmt;

use serde::Serialize;

use crate::fractal::ifs::CurvedSystem;
use crate::scene::ifs::{Ifs, IfsMethod};

/// The text lists the probabilities of up to this many maps, which fit on a line.
const MAX_LISTED_MAPS: usize = 12;

/// The description of one figure. The fields' names are those of the JSON.
#[derive(Clone, Debug, Serialize)]
pub struct IfsInfo {
    algorithm: &'static str,
    flat: bool,
    maps: usize,
    /// How many of them are formulas, if any are.
    #[serde(skip_serializing_if = "Option::is_none")]
    curved_maps: Option<usize>,
    /// Only the random algorithm has these.
    probabilities: Option<Vec<f64>>,
    steps: Option<u32>,
    samples: Option<u64>,
    /// Only contracting similarities have one.
    similarity_dimension: Option<f64>,
}

impl IfsInfo {
    pub fn new(ifs: &Ifs) -> Self {
        let system = &ifs.system;
        let is_affine = ifs.curved().is_none();
        let (probabilities, samples) = match ifs.method {
            IfsMethod::Random { samples, .. } => (Some(system.probabilities().to_vec()), samples),
            _ => (None, None),
        };
        Self {
            algorithm: ifs.algorithm(),
            flat: ifs.is_flat(),
            maps: system.maps().len(),
            curved_maps: ifs.curved().map(CurvedSystem::formula_count),
            probabilities,
            steps: ifs.steps,
            samples,
            similarity_dimension: if is_affine { system.similarity_dimension() } else { None },
        }
    }
}

impl fmt::Display for IfsInfo {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(f, "algorithm: {}", self.algorithm)?;
        write!(f, "maps: {} in {}", self.maps, if self.flat { "2-D" } else { "3-D" })?;
        if let Some(count) = self.curved_maps {
            write!(f, ", {count} curved")?;
        }
        if let Some(probabilities) = &self.probabilities
            && self.maps <= MAX_LISTED_MAPS
        {
            let shown: Vec<String> = probabilities.iter().map(|p| format!("{p:.4}")).collect();
            write!(f, "\nprobabilities: {}", shown.join(", "))?;
        }
        if let Some(steps) = self.steps {
            write!(f, "\nsteps: {steps}")?;
        }
        if let Some(samples) = self.samples {
            write!(f, "\nsamples: {samples}")?;
        }
        if let Some(dimension) = self.similarity_dimension {
            write!(f, "\nsimilarity dimension: {dimension:.6}")?;
        }
        Ok(())
    }
}
