//! What a surface looks like.

mod finish;

use std::fmt::Debug;
use std::sync::Arc;

pub use finish::{Finish, Reflection};

use super::Color;
use crate::math::Vec3;

#[derive(Clone, Debug)]
pub enum Texture {
    /// The lowest layer first.
    Layers(Vec<Layer>),
}

#[derive(Clone, Debug)]
pub struct Layer {
    pub pigment: Pigment,
    pub finish: Finish,
}

#[derive(Clone, Debug)]
pub enum Pigment {
    Plain(Color),
    /// A picture that qfs has made itself, such as a sampled fractal.
    Painted(Arc<dyn Painting>),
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
        Self::Layers(vec![Layer { pigment, finish }])
    }

    /// The colour and finish, if they are the same everywhere and the normal is left alone.
    pub fn as_plain(&self) -> Option<(Color, &Finish)> {
        let Self::Layers(layers) = self;
        match layers.as_slice() {
            [Layer { pigment: Pigment::Plain(color), finish }] => Some((*color, finish)),
            _ => None,
        }
    }

    /// Whether it is certain that no light gets through anywhere.
    pub fn is_opaque(&self) -> bool {
        let Self::Layers(layers) = self;
        layers.iter().any(|layer| match &layer.pigment {
            Pigment::Plain(color) => color.is_opaque(),
            Pigment::Painted(painting) => painting.is_opaque(),
        })
    }
}
