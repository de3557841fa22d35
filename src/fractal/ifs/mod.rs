//! Iterated function systems.

mod affine;
mod chain;
mod hull;
mod system;
pub mod tree;

pub use affine::Affine;
pub use chain::{Chain, ChainGap};
pub use hull::Hull;
pub use system::{Address, Space, System, SystemError};
