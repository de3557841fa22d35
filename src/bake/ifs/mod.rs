//! Draws flat figures and point clouds in the picture's own pixels.
//!
//! Only the parts in view are subdivided or sampled, so a deep zoom costs no more than the whole
//! figure. The whole picture is always drawn, so that regions of it join exactly.
//!
//! `draw` fills a `coverage` buffer by one of two routes, and makes an `overlay` of it:
//!
//! - `tessellator` turns `leaves` or `dots` into dots, lines and polygons, which `raster`
//!   scan-converts. For a vector file they go to `vector` instead.
//! - `point_cloud` plays the chaos game, stratified over the parts that `strata` finds in view,
//!   and `splat` widens its points. Curved maps have no such parts, and go to `curved_cloud`.
//!
//! Only the camera sees an overlay. All other rays meet the figure's `proxy`.

mod clip;
mod coloring;
mod coverage;
mod curved_cloud;
mod dots;
mod draw;
mod export;
mod info;
mod leaves;
mod overlay;
mod point_cloud;
mod projection;
mod proxy;
mod proxy_texture;
mod raster;
mod rect;
mod splat;
mod strata;
mod subpixels;
mod tessellator;
#[cfg(test)]
mod tests;
mod vector;
mod width;

pub(super) use draw::{can_overlay, draw_overlay};
pub(super) use export::{counts, points};
pub use info::IfsInfo;
pub use overlay::{Fragment, Overlay};
pub(super) use proxy::proxy;
pub use vector::{Mark, marks};

pub use super::error::FigureError;
