//! Vector lanes, run-time dispatch and elementary functions.
//!
//! A kernel is written once, over [`Real`], and `dispatch!` compiles it for every instruction set.

mod complex;
pub mod elementary;
mod lane_queue;
mod level;
mod operation;
mod pair;
mod real;
mod scalar;
mod single;
mod space;
mod vector;
pub mod whole_range;

pub use complex::Complex;
pub use fearless_simd::Simd;
pub use lane_queue::LaneQueue;
pub use level::Level;
#[cfg(target_arch = "x86_64")]
pub(crate) use level::vectorized;
pub(crate) use level::{at_baseline, dispatch};
pub use pair::Pair;
pub use real::{Mask, Real, Register, Scalar};
pub use single::Single;
pub use space::Xyz;
pub use vector::{F32x8, F32x16, F64x16};
