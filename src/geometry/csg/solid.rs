//! The plain shapes that can be combined by intervals.

use crate::geometry::shapes::kernel::{RayLanes, SolidChord, SolidKernel};
use crate::geometry::shapes::{Cone, Cuboid, Plane, Quadric, Sphere, Torus};
use crate::scene::Primitive;
use crate::simd::{Real, Xyz};

/// Defines [`Solid`] from the list of shapes.
macro_rules! solids {
    ($($shape:ident),*) => {
        /// A primitive that has a [`SolidKernel`].
        pub enum Solid {
            $($shape($shape)),*
        }

        impl Solid {
            pub fn of(primitive: &dyn Primitive) -> Option<Self> {
                $(if let Some(shape) = primitive.downcast_ref::<$shape>() {
                    return Some(Self::$shape(*shape));
                })*
                None
            }
        }

        impl SolidKernel for Solid {
            #[inline(always)]
            fn chord<V: Real>(&self, ray: &RayLanes<V>) -> Option<SolidChord<V>> {
                match self {
                    $(Self::$shape(shape) => shape.chord(ray)),*
                }
            }

            #[inline(always)]
            fn normal<V: Real>(&self, ray: &RayLanes<V>, t: V) -> Xyz<V> {
                match self {
                    $(Self::$shape(shape) => shape.normal(ray, t)),*
                }
            }
        }
    };
}

solids!(Plane, Sphere, Cuboid, Cone, Torus, Quadric);
