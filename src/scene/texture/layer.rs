//! Whole textures, and their layers.

use std::sync::Arc;

use super::finish::Finish;
use super::normal::Normal;
use super::pattern::{Patterned, Pigment};
use super::summary::{MapEntry, TextureSummary};
use crate::scene::Color;

/// A stack of layers, or a pattern that blends other textures.
#[derive(Clone, Debug)]
pub enum Texture {
    /// The lowest layer first.
    Layers(Vec<TextureLayer>),
    Patterned(Arc<Patterned<Texture>>),
}

/// One layer of a texture. Those below it show where its pigment lets light through.
#[derive(Clone, Debug)]
pub struct TextureLayer {
    pub pigment: Pigment,
    pub normal: Option<Arc<Normal>>,
    pub finish: Finish,
}

impl Texture {
    /// One layer of one colour.
    pub fn plain(color: Color, finish: Finish) -> Self {
        Self::single(Pigment::Plain(color), finish)
    }

    /// One layer without bumps.
    pub fn single(pigment: Pigment, finish: Finish) -> Self {
        Self::Layers(vec![TextureLayer { pigment, normal: None, finish }])
    }

    /// The colour and finish, if they are the same everywhere and the normal is left alone.
    pub fn as_plain(&self) -> Option<(Color, &Finish)> {
        let Self::Layers(layers) = self else { return None };
        match layers.as_slice() {
            [TextureLayer { pigment: Pigment::Plain(color), normal: None, finish }] => {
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

impl MapEntry for Texture {
    fn summary(&self) -> TextureSummary {
        match self {
            Self::Patterned(patterned) => patterned.summary(),
            Self::Layers(layers) => {
                let normals = layers.iter().filter_map(|layer| layer.normal.as_deref());
                let pigments = layers.iter().map(|layer| layer.pigment.summary());
                // One opaque layer is enough.
                let opaque = pigments.clone().any(|pigment| pigment.opaque);
                TextureSummary { opaque, ..pigments.chain(normals.map(Normal::summary)).sum() }
            }
        }
    }
}
