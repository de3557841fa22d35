//! The marcher: sphere tracing of any `DistanceField`.
//!
//! [`SphereTracer`] has a `marcher` take packets of rays through these steps, in `f32`. Those whose
//! pixels turn out too fine for that go through them again in `f64`.
//!
//! 1. `local` moves the rays into the field's space and clips them to its bounding ball.
//! 2. `cone` crosses the empty space once for each packet, with one cone around its rays.
//! 3. `stream` loads the rays that are left into a `batch`, and keeps its vector lanes full.
//! 4. `step` advances each ray until it leaves the ball or has the surface bracketed.
//! 5. `locate` finds the hit within the bracket, and its normal.

mod batch;
mod bounding_cone;
mod cone;
mod context;
mod local;
mod locate;
mod marcher;
mod sampled_support;
mod step;
mod stream;
mod support;
#[cfg(test)]
mod tests;
mod tracer;

pub use context::HitDetail;
pub use tracer::SphereTracer;
