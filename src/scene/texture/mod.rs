//! What a surface looks like.

mod finish;
mod image;
mod map;
mod normal;
mod pattern;
mod warp;

use std::fmt::Debug;
use std::sync::Arc;

pub use finish::{Finish, Reflection};
pub use image::{Image, ImageMap, Interpolation, Wrapping};
pub use map::{Entry, Map, Patterned, Summary};
pub use normal::{Normal, Relief, SlopePoint};
pub use pattern::{
    Blocks, Crackle, EscapeTime, Field, Generator, Kind, Pattern, Slope, Trap, Wave, WaveShape,
};
pub use warp::{BlackHole, Space, Turbulence, Unrolling, Warp};

use super::Color;
use crate::math::Vec3;

#[derive(Clone, Debug)]
pub enum Texture {
    /// The lowest layer first.
    Layers(Vec<Layer>),
    Patterned(Arc<Patterned<Texture>>),
}

#[derive(Clone, Debug)]
pub struct Layer {
    pub pigment: Pigment,
    pub normal: Option<Arc<Normal>>,
    pub finish: Finish,
}

#[derive(Clone, Debug)]
pub enum Pigment {
    Plain(Color),
    /// A picture that qfs has made itself, such as a sampled fractal.
    Painted(Arc<dyn Painting>),
    Patterned(Arc<Patterned<Pigment>>),
    Image(Arc<ImageMap>, Space),
}

pub trait Painting: Debug + Send + Sync {
    /// The colour at `point`, averaged over about `width`; both are in the texture's space.
    fn color(&self, point: Vec3, width: f64) -> Color;
    fn is_opaque(&self) -> bool;
}

impl Texture {
    pub fn plain(color: Color, finish: Finish) -> Self {
        Self::single(Pigment::Plain(color), finish)
    }

    pub fn single(pigment: Pigment, finish: Finish) -> Self {
        Self::Layers(vec![Layer { pigment, normal: None, finish }])
    }

    /// The colour and finish, if they are the same everywhere and the normal is left alone.
    pub fn as_plain(&self) -> Option<(Color, &Finish)> {
        let Self::Layers(layers) = self else { return None };
        match layers.as_slice() {
            [Layer { pigment: Pigment::Plain(color), normal: None, finish }] => {
                Some((*color, finish))
            }
            _ => None,
        }
    }

    /// Whether it is certain that no light gets through anywhere.
    pub fn is_opaque(&self) -> bool {
        self.summary().opaque
    }
}

impl Entry for Texture {
    fn summary(&self) -> Summary {
        match self {
            Self::Patterned(patterned) => patterned.summary(),
            Self::Layers(layers) => {
                let normals = layers.iter().filter_map(|layer| layer.normal.as_deref());
                let pigments = layers.iter().map(|layer| layer.pigment.summary());
                let opaque = pigments.clone().any(|pigment| pigment.opaque);
                Summary { opaque, ..pigments.chain(normals.map(Normal::summary)).sum() }
            }
        }
    }
}

impl Entry for Pigment {
    fn summary(&self) -> Summary {
        match self {
            Self::Plain(color) => Summary { opaque: color.is_opaque(), ..Summary::NOTHING },
            Self::Painted(painting) => Summary { opaque: painting.is_opaque(), ..Summary::STEP },
            Self::Patterned(patterned) => patterned.summary(),
            Self::Image(map, space) => {
                Summary { opaque: map.is_opaque(), ..Summary::STEP.within(space) }
            }
        }
    }
}
