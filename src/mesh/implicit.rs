//! All that the mesher needs to know of a solid.

use crate::geometry::{SurfaceHit, World};
use crate::math::{Ray, Vec3};

/// A solid that is defined by an inside test.
pub trait ImplicitSolid: Sync {
    /// Whether each point is inside. This alone decides the mesh's topology.
    fn contains(&self, points: &[Vec3]) -> Vec<bool>;

    /// Each ray's first hit before `t_max`. Hits give normals and colours and save inside tests,
    /// but a wrong or missing one does no other harm.
    fn cast(&self, rays: &[Ray], t_max: f64) -> Vec<Option<SurfaceHit>>;
}

impl ImplicitSolid for World {
    fn contains(&self, points: &[Vec3]) -> Vec<bool> {
        self.contains(points)
    }

    fn cast(&self, rays: &[Ray], t_max: f64) -> Vec<Option<SurfaceHit>> {
        self.cast(rays, t_max)
    }
}
