//! Patterns, which give a number for every point of space, and pigments, which give a colour.
//!
//! Each can be made of the other, so they share a file.

use std::fmt::Debug;
use std::sync::Arc;

use super::image::ImageMap;
use super::map::BlendMap;
use super::parameters::{
    BlockPattern, Crackle, EscapeTime, FunctionPattern, NoiseGenerator, OrbitTrap, Slope, Wave,
    WaveShape,
};
use super::summary::{MapEntry, TextureSummary};
use super::warp::{TextureSpace, Turbulence};
use crate::math::Vec3;
use crate::scene::Color;

/// A function from points to the keys of a blend map.
#[derive(Clone, Debug)]
pub struct Pattern {
    pub kind: PatternKind,
    pub wave: Wave,
    /// The bare `turbulence` keyword, which unlike a warp ignores the order of transforms.
    pub turbulence: Turbulence,
    pub generator: NoiseGenerator,
}

/// A pattern's formula. Those without a comment are POV-Ray's of the same name.
#[derive(Clone, Debug)]
pub enum PatternKind {
    /// Not a function of place: all entries of the map, weighted by their keys.
    Average,
    Blocks(BlockPattern),
    Agate {
        turbulence: f64,
    },
    /// The angle at which the ray meets the surface.
    Aoi,
    Boxed,
    Bozo,
    /// The same as `Bozo`, except as a normal.
    Bumps,
    Cells,
    Crackle(Crackle),
    Cylindrical,
    Dents,
    EscapeTime(EscapeTime),
    Function(Arc<FunctionPattern>),
    /// Along a vector of unit length.
    Gradient(Vec3),
    Granite,
    /// A picture's brightness or its transparency.
    Image {
        map: Arc<ImageMap>,
        alpha: bool,
    },
    Leopard,
    Marble,
    Onion,
    /// The orbit's nearest approach to `trap`, as a share of `radius` and at most 1.
    OrbitTrap {
        trap: OrbitTrap,
        radius: f64,
    },
    /// A pigment's brightness.
    Pigment(Pigment),
    Planar,
    Quilted {
        controls: [f64; 2],
    },
    Radial,
    Ripples {
        sources: usize,
    },
    Slope(Slope),
    Spherical,
    Spiral1 {
        arms: f64,
    },
    Spiral2 {
        arms: f64,
    },
    /// The same as `Bozo`, but for its usual colours.
    Spotted,
    Waves {
        sources: usize,
    },
    Wood,
    Wrinkles,
}

impl PatternKind {
    /// Bounds the cost of `ripples` and `waves`, and the table of their sources.
    pub const MAX_WAVE_SOURCES: usize = 1000;
}

impl Pattern {
    /// With POV-Ray's defaults for `kind`.
    pub fn new(kind: PatternKind) -> Self {
        let shape = match kind {
            PatternKind::Marble
            | PatternKind::Wood
            | PatternKind::Spiral1 { .. }
            | PatternKind::Spiral2 { .. } => WaveShape::Triangle,
            _ => WaveShape::Ramp,
        };
        // A frequency would wrap the numbers of blocks round into the range from 0 to 1.
        let frequency = if matches!(kind, PatternKind::Blocks(_)) { 0.0 } else { 1.0 };
        Self {
            kind,
            wave: Wave { shape, frequency, phase: 0.0 },
            turbulence: Turbulence::NONE,
            generator: NoiseGenerator::RangeCorrected,
        }
    }

    /// The turbulence that moves its points. Marble and wood put that in their formulas instead.
    pub fn displacement(&self) -> Option<&Turbulence> {
        let is_in_formula = matches!(self.kind, PatternKind::Marble | PatternKind::Wood);
        (!is_in_formula && self.turbulence.amount != Vec3::zeros()).then_some(&self.turbulence)
    }

    /// Whether it reads more of a surface than a point's place: its normal, for one.
    pub fn reads_surface(&self) -> bool {
        self.summary().reads_surface
    }

    pub(super) fn summary(&self) -> TextureSummary {
        match &self.kind {
            PatternKind::OrbitTrap { .. } => {
                TextureSummary { needs_orbit: true, ..TextureSummary::SURFACE_LOOKUP }
            }
            PatternKind::Aoi | PatternKind::Slope(_) => TextureSummary::SURFACE_LOOKUP,
            PatternKind::Pigment(pigment) => {
                let inner = pigment.summary();
                TextureSummary { opaque: true, cost: inner.cost.saturating_add(1), ..inner }
            }
            _ => TextureSummary::ONE_LOOKUP,
        }
    }

    /// The summary of this pattern choosing among the entries of `map`.
    pub(super) fn summary_over<T>(&self, map: &BlendMap<T>) -> TextureSummary {
        let entries = match self.kind {
            PatternKind::Average => map.summary_of_all(),
            _ => map.summary_of_blend(),
        };
        [self.summary(), entries].into_iter().sum()
    }
}

/// A pattern that chooses among a map's entries, which lie in its warped space too.
#[derive(Clone, Debug)]
pub struct Patterned<T> {
    pub pattern: Pattern,
    pub space: TextureSpace,
    pub map: BlendMap<T>,
}

impl<T> MapEntry for Patterned<T> {
    fn summary(&self) -> TextureSummary {
        self.pattern.summary_over(&self.map).within(&self.space)
    }
}

/// A colour for every point of space.
#[derive(Clone, Debug)]
pub enum Pigment {
    Plain(Color),
    Baked(Arc<dyn BakedPigment>),
    Patterned(Arc<Patterned<Pigment>>),
    Image(Arc<ImageMap>, TextureSpace),
}

/// A picture that qfs has made itself, such as a sampled fractal.
pub trait BakedPigment: Debug + Send + Sync {
    /// The colour at `point`, averaged over about `width`; both are in the texture's space.
    fn color(&self, point: Vec3, width: f64) -> Color;
    /// Whether it is certain that no light gets through anywhere.
    fn is_opaque(&self) -> bool;
}

impl MapEntry for Pigment {
    fn summary(&self) -> TextureSummary {
        match self {
            Self::Plain(color) => {
                TextureSummary { opaque: color.is_opaque(), ..TextureSummary::CONSTANT }
            }
            Self::Baked(baked) => {
                TextureSummary { opaque: baked.is_opaque(), ..TextureSummary::SURFACE_LOOKUP }
            }
            Self::Patterned(patterned) => patterned.summary(),
            Self::Image(map, space) => TextureSummary {
                opaque: map.is_opaque(),
                ..TextureSummary::ONE_LOOKUP.within(space)
            },
        }
    }
}
