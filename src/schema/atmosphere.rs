//! The sky and fog.

use super::{Block, Item};

pub static BLOCKS: &[&Block] = &[];

/// The items that this topic adds to the top of a scene.
pub static STATEMENTS: &[Item] = &[];
