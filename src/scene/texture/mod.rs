//! What a surface looks like. This is the data; `crate::texture` evaluates it.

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
pub use image::{Image, ImageMap, Interpolation, Wrapping};
pub use layer::{Layer, Texture};
pub use map::Map;
pub use normal::{Normal, Relief, SlopePoint};
pub use parameters::{Blocks, Crackle, EscapeTime, Field, Generator, Slope, Trap, Wave, WaveShape};
pub use pattern::{Kind, Painting, Pattern, Patterned, Pigment};
pub use summary::Entry;
pub use warp::{BlackHole, Space, Turbulence, Unrolling, Warp};
