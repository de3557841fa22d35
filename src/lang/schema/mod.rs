//! Every block, item and built-in of the language, with its types, default, range and help.
//!
//! The checker, the evaluator, the hints, the language server and the reference page all read
//! these rows. `rows` and `types` say what a row is, each topic has a file of rows, and
//! `vocabulary` indexes them all by word. A topic lists in `BLOCKS` those of its blocks that are
//! values, and `lang::build` has a file of the same name that builds them.

pub mod atmosphere;
mod builtins;
pub mod camera;
pub mod finish;
pub mod formula;
pub mod ifs;
pub mod isosurface;
pub mod julia;
pub mod light;
pub mod object;
pub mod pattern_modifiers;
pub mod quantum;
#[cfg(test)]
mod reference;
mod rows;
pub mod scene;
pub mod shapes;
pub mod spline;
pub mod textures;
pub mod transform;
mod types;
mod vocabulary;

pub use builtins::{Accessor, BUILTINS, Builtin, BuiltinOp, COMPONENTS};
pub use rows::{
    Block, Item, MAX_COMPONENTS, Param, SKIPPED, SWITCH, SupportLevel, block, choice, color, float,
    integer, item, string, unsupported, value, vector,
};
pub use types::Type;
pub use vocabulary::{VOCABULARY, Word};
