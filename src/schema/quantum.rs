//! Quantum fractals, tones and palettes.

use super::Block;

pub static BLOCKS: &[&Block] = &[];
