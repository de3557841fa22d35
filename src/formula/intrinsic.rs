//! The seam for functions that are computed above the engine.

use std::fmt::Debug;
use std::ops::RangeInclusive;
use std::sync::Arc;

use crate::simd::Level;

/// A function that is not made of the engine's operations, such as noise or a pigment.
pub trait Intrinsic: Debug + Send + Sync {
    /// How many numbers a call gives.
    fn outputs(&self) -> usize;

    /// Fills each column of `results`. All the columns are equally long.
    fn evaluate(&self, level: Level, arguments: &[&[f64]], results: &mut [&mut [f64]]);

    /// Where every result lies.
    fn range(&self) -> RangeInclusive<f64>;

    /// The most that a result changes for each unit of Euclidean distance between arguments.
    fn lipschitz(&self) -> f64;

    /// The greatest size of a result's second derivative along any line, by Euclidean distance.
    fn curvature(&self) -> f64 {
        f64::INFINITY
    }

    /// An intrinsic that gives, for each of these results in turn, its value and then its
    /// derivative by each argument. Without one, derivatives are central differences.
    fn with_gradient(&self) -> Option<Arc<dyn Intrinsic>> {
        None
    }
}
