//! What baking and exports refuse, and the limits that the messages quote.

use crate::fractal::density::MAX_CELLS;
use crate::interrupt::Interrupt;

/// The most points in one export: a text file of several gigabytes.
pub const MAX_POINTS: u64 = 100_000_000;
/// The most parts that are met again because the group around them is a copy. Each is rebuilt, so
/// this bounds the memory that a short text can ask for.
pub const MAX_REPEATED_OBJECTS: usize = 500_000;

/// Why a scene's sampled fractals cannot be baked or exported.
#[derive(Debug, PartialEq, thiserror::Error)]
pub enum BakeError {
    #[error("this output needs one `quantum_fractal` or `ifs`, and the scene has none")]
    NoFractal,
    #[error("this output needs one `quantum_fractal` or `ifs`, and the scene has {0}")]
    SeveralFractals(usize),
    #[error(
        "the groups that hold a `quantum_fractal` or `ifs` are copied too often: their copies \
        have more than {MAX_REPEATED_OBJECTS} parts"
    )]
    TooManyCopies,
    #[error(
        "the scene's quantum fractals have {0} cells together, and the limit is {MAX_CELLS}; \
        give them a lower `resolution`"
    )]
    TooManyCells(usize),
    #[error(
        "this `quantum_fractal` has {0} jumps, and at most {MAX_POINTS} points can be exported; \
        give it fewer `jumps`, or use `--pass counts`"
    )]
    TooManyJumps(u64),
    #[error(
        "`markov` gives a distribution and no points; use `jumps` for points, or `--pass counts` \
        for the distribution"
    )]
    MarkovHasNoPoints,
    #[error(transparent)]
    Interrupted(#[from] Interrupt),
    #[error(transparent)]
    Ifs(#[from] FigureError),
}

/// Why one `ifs` cannot be drawn or exported.
#[derive(Debug, PartialEq, thiserror::Error)]
pub enum FigureError {
    #[error(
        "this `ifs` has more than {0} points, the limit for an export; give it fewer `steps` or \
        `samples`"
    )]
    TooManyPoints(u64),
    #[error(
        "the copies of this `ifs` overlap so heavily that there are too many to draw; give it \
        fewer `steps`, or none"
    )]
    HeavyOverlap,
    #[error(
        "an `ifs` figure covers {0} pixels, and the limit is {MAX_CELLS}; choose a smaller size"
    )]
    TooManyPixels(usize),
}
