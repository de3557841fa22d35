//! Every block, item and built-in of the language, with its types, default, range and help.
//!
//! The checker, the evaluator, the hints, the language server and the reference page all read
//! these rows. A topic's file lists in `BLOCKS` those of its blocks that are values, and
//! `eval::blocks` has a file of the same name that builds them.

pub mod atmosphere;
mod builtins;
pub mod camera;
pub mod finish;
pub mod ifs;
pub mod julia;
pub mod light;
pub mod object;
pub mod patterns;
pub mod quantum;
#[cfg(test)]
mod reference;
mod rows;
pub mod scene;
pub mod shapes;
pub mod textures;
pub mod transform;
mod types;
mod words;

pub use builtins::{BUILTINS, Builtin, COMPONENTS, Op};
pub use rows::{
    Block, Item, MAX_COMPONENTS, Param, Support, UNREAD, block, choice, color, float, integer,
    item, string, unsupported, value, vector,
};
pub use types::Type;
pub use words::{VOCABULARY, Word, foresee};

/// The blocks that are values: they can be declared, and stand wherever their type may.
fn value_blocks() -> impl Iterator<Item = &'static Block> {
    let topics = [
        julia::BLOCKS,
        quantum::BLOCKS,
        ifs::BLOCKS,
        shapes::BLOCKS,
        object::BLOCKS,
        light::BLOCKS,
        camera::BLOCKS,
        transform::BLOCKS,
        textures::BLOCKS,
        atmosphere::BLOCKS,
    ];
    topics.into_iter().flatten().copied()
}
