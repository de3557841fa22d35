//! A function compiled for lanes.
//!
//! `lower` rewrites it in a few primitive operations, `selection` fuses those into instructions,
//! and `allocation` gives each result a register of [`TAPE_LANES`] numbers. The `kernel` interprets
//! one instruction for all of those lanes before it looks at the next, so decoding costs little.

mod allocation;
mod compile;
mod instruction;
mod kernel;
mod lower;
mod selection;
mod workspace;

pub use instruction::{TAPE_LANES, Tape, TapeColumn};
pub(super) use lower::Lowering;
pub use workspace::Workspace;
