//! Patterns and pigments as functions of the formula engine.
//!
//! An isosurface needs bounds on its function, which the engine derives from terms. So the warps,
//! waves, maps and smooth patterns are written again here as terms, around calls of plain `noise`,
//! and their creases and jumps are bounded exactly. The rest stay `opaque` calls of their kernels.

mod noise;
mod opaque;
mod pattern;
mod warp;

pub use noise::numbered_noise;

use crate::formula::{Function, Graph, Term};
use crate::scene::Pigment;
use crate::scene::texture::{Pattern, TextureSpace};
use pattern::Translator;

/// From a point to the pattern's value there. It must not read the surface.
pub fn pattern_function(pattern: &Pattern, space: &TextureSpace) -> Function {
    let graph = Graph::new();
    let point = warp::pattern_point(pattern, space, graph.inputs());
    graph.function(3, &[Translator::new().value(pattern, point)])
}

/// From a point to the five channels of the pigment there. It must not read the surface.
pub fn pigment_function(pigment: &Pigment) -> Function {
    let graph = Graph::new();
    let channels: [Term; 5] = Translator::new().color(pigment, graph.inputs());
    graph.function(3, &channels)
}
