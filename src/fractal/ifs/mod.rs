//! Iterated function systems.

mod affine;
mod chain;
mod hull;
mod orbit;
mod parts;
mod system;
pub mod tree;
mod walkers;

pub use affine::Affine;
pub use chain::{Chain, ChainGap};
pub use hull::Hull;
pub use orbit::Sample;
pub use parts::{MAX_DEPTH, Next, Part};
pub use system::{Address, Space, System, SystemError};
pub use walkers::{Grid, Target, Walkers};
