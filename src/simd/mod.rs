//! Vector lanes, run-time dispatch and elementary functions.
//!
//! A kernel is written once, over [`Real`], and `dispatch!` compiles it for every instruction set.

mod complex;
pub mod elementary;
mod level;
mod pair;
mod real;
mod scalar;
mod space;
mod vector;

pub use complex::Complex;
pub use fearless_simd::Simd;
pub use level::Level;
pub(crate) use level::dispatch;
#[cfg(target_arch = "x86_64")]
pub(crate) use level::vectorized;
pub use pair::Pair;
pub use real::{Mask, Real, Scalar};
pub use space::Xyz;
pub use vector::{F32x16, F64x16};
