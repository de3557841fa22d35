//! Integrators, which compute a value for each of the camera's rays.
//!
//! Each is a file that implements `Integrator`, and `Renderer::draw_tile` chooses among them.

mod depth;
mod first_hit;
mod interface;
mod normal;
mod whitted;

pub use depth::DepthIntegrator;
pub use interface::{CameraBatch, Integrator, SampleValues};
pub use normal::NormalIntegrator;
pub use whitted::WhittedIntegrator;
