//! What a surface looks like. This is the data; `crate::texture` evaluates it.
//!
//! Each `layer` of a texture has a pigment, a `normal` and a `finish`. A `pattern` chooses among
//! the entries of a blend `map`, in a space that `warp` moves and bends.

mod finish;
mod image;
mod layer;
mod map;
mod normal;
mod parameters;
mod pattern;
mod summary;
mod warp;

pub use finish::{Finish, Reflection};
pub use image::{ImageMap, ImageProjection, Interpolation, TextureImage};
pub use layer::{Texture, TextureLayer};
pub use map::{BlendMap, MapSpan};
pub use normal::{BumpSource, Normal, SlopePoint};
pub use parameters::{
    BlockPattern, Crackle, EscapeTime, FunctionPattern, NoiseGenerator, OrbitTrap, RationalMap,
    ScalarField, Slope, Wave, WaveShape,
};
pub use pattern::{BakedPigment, Pattern, PatternKind, Patterned, Pigment};
pub use summary::MapEntry;
pub use warp::{BlackHole, TextureSpace, Turbulence, UvMapping, Warp};
