//! Iterated function systems.

use super::Block;

pub static BLOCKS: &[&Block] = &[];
