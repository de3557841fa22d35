//! The parts of textures that have no form in terms, as intrinsics that run their kernels.

use std::array;
use std::cell::Cell;
use std::ops::RangeInclusive;
use std::sync::Arc;

use super::noise::Point;
use crate::formula::{Intrinsic, Term};
use crate::interrupt::{Interrupt, raise};
use crate::scene::Pigment;
use crate::scene::texture::{Crackle, ImageMap, Interpolation, Pattern, PatternKind, Warp};
use crate::simd::Level;
use crate::texture::context::{SurfacePoints, TextureContext};
use crate::texture::soa::Vectors;
use crate::texture::{pattern, warp, wave};

/// The range of what has no known bounds.
const UNBOUNDED: RangeInclusive<f64> = f64::NEG_INFINITY..=f64::INFINITY;
/// How far a bicubic filter can overshoot a picture's values: its weights' sizes sum to 1.25².
const BICUBIC_OVERSHOOT: f64 = 0.29;

/// How many opaque calls may run inside each other. They can, through the `function` and `object`
/// patterns, and the limits on functions do not see into them.
const MAX_NESTING: u32 = 16;

thread_local! {
    /// The opaque calls that this thread is in.
    static NESTING: Cell<u32> = const { Cell::new(0) };
}

/// Counts one call in [`NESTING`] while it lives, also if an interrupt unwinds it.
struct NestingGuard;

impl NestingGuard {
    fn enter() -> Self {
        if NESTING.get() == MAX_NESTING {
            raise(Interrupt::Recursion);
        }
        NESTING.set(NESTING.get() + 1);
        Self
    }
}

impl Drop for NestingGuard {
    fn drop(&mut self) {
        NESTING.set(NESTING.get() - 1);
    }
}

/// A function of a point.
#[derive(Debug)]
pub enum Opaque {
    /// With a ramp wave.
    Pattern(Pattern),
    Pigment(Pigment),
    Warp(Warp),
}

impl Opaque {
    /// Its `N` results at `point`.
    pub fn at<const N: usize>(self, point: Point<'_>) -> [Term<'_>; N] {
        let intrinsic: Arc<dyn Intrinsic> = Arc::new(self);
        let always = point[0].constant(1.0);
        let results = always.graph().intrinsic(&intrinsic, always, &point);
        array::from_fn(|position| results[position])
    }
}

impl Intrinsic for Opaque {
    fn outputs(&self) -> usize {
        match self {
            Self::Pattern(_) => 1,
            Self::Pigment(_) => 5,
            Self::Warp(_) => 3,
        }
    }

    fn evaluate(&self, level: Level, arguments: &[&[f64]], results: &mut [&mut [f64]]) {
        let _guard = NestingGuard::enter();
        let points = &Vectors::from_columns(arguments);
        let surface = SurfacePoints::default();
        let context = &TextureContext::new(level, &surface);
        match self {
            Self::Pattern(it) => pattern::values(it, points, context).copy_to(results),
            Self::Pigment(it) => pattern::pigment_colors(it, points, context).copy_to(results),
            Self::Warp(it) => warp::apply_one(level, it, points).copy_to(results),
        }
    }

    fn range(&self) -> RangeInclusive<f64> {
        match self {
            Self::Pattern(pattern) => match &pattern.kind {
                _ if pattern.wave.frequency != 0.0 => 0.0..=wave::PERIOD,
                PatternKind::Blocks(blocks) => 0.0..=(blocks.count() - 1) as f64,
                PatternKind::Cells | PatternKind::Crackle(_) => 0.0..=1.0,
                _ => 0.0..=f64::INFINITY,
            },
            Self::Pigment(Pigment::Image(map, _)) => image_range(map),
            Self::Pigment(_) | Self::Warp(_) => UNBOUNDED,
        }
    }

    fn lipschitz(&self) -> f64 {
        match self {
            Self::Pattern(Pattern { kind: PatternKind::Crackle(crackle), wave, .. })
                if wave.frequency == 0.0 =>
            {
                crackle_lipschitz(crackle)
            }
            _ => f64::INFINITY,
        }
    }
}

/// Of all five channels.
fn image_range(map: &ImageMap) -> RangeInclusive<f64> {
    let margin = if map.interpolation == Interpolation::Bicubic { BICUBIC_OVERSHOOT } else { 0.0 };
    let extra = f64::from(map.filter.abs() + map.transmit.abs());
    // Dividing an overshoot by a small alpha gives anything.
    if map.image.has_alpha && margin > 0.0 {
        UNBOUNDED
    } else {
        -margin - extra..=1.0 + margin + extra
    }
}

/// Each of the three distances is a norm, if the metric is one and the offset is not negative.
fn crackle_lipschitz(&Crackle { form, metric, offset, solid }: &Crackle) -> f64 {
    if solid || metric < 1.0 || offset < 0.0 {
        return f64::INFINITY;
    }
    let longest_unit_vector = 3_f64.powf(metric.recip() - 0.5).max(1.0);
    form.lp_norm(1) * longest_unit_vector
}
