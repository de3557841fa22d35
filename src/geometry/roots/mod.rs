//! The root finder: where rays cross an isosurface, by affine bounds on its function.
//!
//! A function is no distance, so sphere tracing would need the bound on its gradient that POV-Ray
//! has its users guess. [`RootFinder`] bounds the function over a segment of the ray instead, and
//! has a `search` take packets through these steps. All the mathematics is written as terms, and
//! runs on tapes, in an `iteration` that keeps their lanes full.
//!
//! 1. `local` moves the rays into the isosurface's space and clips them to its container.
//! 2. `beam` crosses the empty space once for each packet.
//! 3. `step` advances each ray by the rule of `segment`, until it ends or has the surface bracketed.
//! 4. `normal` takes the gradient there, or, where the function jumps, `jump` probes the surface.

mod beam;
mod context;
mod finder;
mod iteration;
mod jump;
mod local;
mod normal;
mod search;
mod segment;
mod step;
#[cfg(test)]
mod tests;

pub use finder::RootFinder;
