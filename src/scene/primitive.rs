//! The interface of the plain shapes.
//!
//! Each shape keeps its data and its code in one file of `geometry::shapes`. The rest of the crate
//! asks it questions through [`Primitive`], so nothing has to list the shapes.

use std::any::Any;
use std::fmt::Debug;
use std::ops::Range;
use std::sync::Arc;

use crate::math::{Bounds, Intersection, Ray, Vec3};

/// A shape that is intersected directly, one ray at a time, in its own space.
///
/// Every evaluation of a scene makes its primitives anew, also for `qfs check`. So whatever is
/// costly to derive, such as a mesh's BVH, has to wait for the first query.
pub trait Primitive: Any + Debug + Send + Sync {
    /// The word of the scene language that makes such a shape.
    fn keyword(&self) -> &'static str;

    /// A box around the surface, and around the inside too, unless that is a disc's
    /// [`Enclosure::HalfSpace`].
    fn bounds(&self) -> Bounds;

    /// The nearest intersection strictly within `span`.
    fn intersect(&self, ray: &Ray, span: Range<f64>) -> Option<Intersection>;

    /// POV-Ray's inside test.
    fn contains(&self, point: Vec3) -> bool;

    /// The distance to the shape, for ambient occlusion: continuous, close to the true one, and
    /// 0 or less inside. Any value over `max_distance` may be given as `max_distance`.
    fn signed_distance(&self, point: Vec3, max_distance: f64) -> f64;

    /// The radius of a ball around `point` that holds no surface and lies on one side: negative
    /// inside. A shape whose `signed_distance` can be greater, or has another sign, has to give it.
    fn distance_bound(&self, point: Vec3, max_distance: f64) -> f64 {
        self.signed_distance(point, max_distance)
    }

    /// An upper bound on the product of `direction` with the points that `bounds` has to hold.
    fn support(&self, direction: &Vec3) -> f64 {
        self.bounds().support(direction)
    }

    /// Whether the inside is known to be convex.
    fn is_convex(&self) -> bool {
        false
    }

    /// How the surface relates to the inside.
    fn enclosure(&self) -> Enclosure {
        Enclosure::Closed
    }

    /// The closed shape with the same inside, which is meshed in this one's place. A shape that
    /// is [`Enclosure::Uncapped`] or an [`Enclosure::HalfSpace`] has to give it.
    fn to_closed(&self) -> Option<Arc<dyn Primitive>> {
        None
    }

    /// The volume of the inside, where a formula gives it.
    fn volume(&self) -> Option<f64> {
        None
    }

    /// The shape as a plane figure without holes, which an `ifs` can draw without rays.
    fn flat_figure(&self) -> Option<FlatFigure> {
        None
    }
}

impl dyn Primitive {
    /// The shape itself, for code that has a better method for one kind.
    pub fn downcast_ref<P: Primitive>(&self) -> Option<&P> {
        (self as &dyn Any).downcast_ref()
    }
}

/// How a primitive's surface relates to the points that it `contains`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Enclosure {
    /// Inside and outside change at the surface, and nowhere else.
    Closed,
    /// The surface lacks its end caps, and the inside is as if it had them.
    Uncapped,
    /// The surface is a part of a plane, and all that lies behind the plane is inside.
    HalfSpace,
    /// No point is inside.
    NoInside,
}

/// A filled figure that lies in one plane.
#[derive(Clone, Debug, PartialEq)]
pub enum FlatFigure {
    /// The corners, in order.
    Polygon(Vec<Vec3>),
    /// Parallel to the x-y plane.
    Disc { center: Vec3, radius: f64 },
}
