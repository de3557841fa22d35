//! The plain shapes.

use std::sync::Arc;

use crate::math::{Bounds, Mat3, Vec2, Vec3};

#[derive(Clone, Debug, PartialEq)]
pub enum Primitive {
    /// The half-space `normal . p <= distance`, with a normal of unit length.
    Plane {
        normal: Vec3,
        distance: f64,
    },
    Sphere {
        center: Vec3,
        radius: f64,
    },
    Box(Bounds),
    Cone(Cone),
    /// Lies around the y axis.
    Torus {
        major: f64,
        minor: f64,
    },
    Prism(Prism),
    Quadric(Quadric),
    Disc(Disc),
    Triangle(Triangle),
    /// Closed loops in one plane, filled by the even-odd rule.
    Polygon(Vec<Vec<Vec3>>),
    Mesh(Mesh),
}

/// A cone between two distinct points; a cylinder has equal radii.
#[derive(Clone, Debug, PartialEq)]
pub struct Cone {
    pub ends: [Vec3; 2],
    pub radii: [f64; 2],
    /// Has no end caps.
    pub open: bool,
}

/// A figure in the x-z plane, swept along y.
#[derive(Clone, Debug, PartialEq)]
pub struct Prism {
    /// The lower one first.
    pub heights: [f64; 2],
    /// The edges of closed loops, filled by the even-odd rule.
    pub edges: Vec<Edge>,
    /// The figure is scaled by the height, so that it shrinks to a point at y = 0.
    pub conic: bool,
    /// Has no end caps.
    pub open: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Edge {
    pub ends: [Vec2; 2],
    /// Where the edge stands for a piece of a curve, the curve's direction at each end.
    pub tangents: Option<[Vec2; 2]>,
}

/// The points where `p . square p + linear . p + constant` is not positive.
#[derive(Clone, Debug, PartialEq)]
pub struct Quadric {
    /// Symmetric.
    pub square: Mat3,
    pub linear: Vec3,
    pub constant: f64,
}

/// A flat ring. As in POV-Ray, all that lies behind its plane counts as inside.
#[derive(Clone, Debug, PartialEq)]
pub struct Disc {
    pub center: Vec3,
    /// Of unit length.
    pub normal: Vec3,
    pub radius: f64,
    pub hole: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Triangle {
    pub corners: [Vec3; 3],
    /// A smooth triangle's normals at its corners, of unit length.
    pub normals: Option<[Vec3; 3]>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Mesh {
    pub triangles: Arc<[Triangle]>,
    /// A point is inside if a ray from it in this direction crosses an odd number of triangles.
    /// Without it the mesh has no inside.
    pub inside_vector: Option<Vec3>,
}
