//! How a shape meets rays: code that is written once, for one lane or for many.

use std::ops::Range;

use crate::math::{Intersection, Ray, Transform, Vec3};
use crate::simd::{Mask, Real, Simd, Single, Xyz, at_baseline};

/// Added to a divisor that may be zero, so that no NaN results. It is too small to change any
/// other.
pub const NONZERO: f64 = 1e-200;

/// A shape that lanes of rays can be intersected with, in its own space.
///
/// Its methods have to be `#[inline(always)]`, and no lane's result may depend on another lane.
pub trait Kernel {
    /// The first `t` past `near`, and the outward normal there, of any length. A lane that misses
    /// gets NaN, or a `t` that is not below `far`. Directions may have any length.
    fn hit<V: Real>(&self, origin: Xyz<V>, direction: Xyz<V>, near: V, far: V) -> (V, Xyz<V>);

    /// The same for one ray.
    #[inline(always)]
    fn hit_one<S: Simd>(&self, simd: S, ray: &Ray, near: f64, far: f64) -> Option<Intersection> {
        let (t, normal) = self.hit(
            Xyz::splat(simd, ray.origin),
            Xyz::splat(simd, ray.direction),
            Single::splat(simd, near),
            Single::splat(simd, far),
        );
        let normal = Vec3::new(normal.x.get(), normal.y.get(), normal.z.get());
        (t.get() < far).then_some(Intersection { t: t.get(), normal })
    }

    /// The same outside any kernel, for `Primitive::intersect`.
    #[inline(always)]
    fn hit_at_baseline(&self, ray: &Ray, span: Range<f64>) -> Option<Intersection> {
        at_baseline!(simd => self.hit_one(simd, ray, span.start, span.end))
    }
}

/// A solid that can say where a whole line is inside it, which makes CSG with it fast.
pub trait SolidKernel {
    /// `None` if all lines miss it. What lies beyond `near` and `far` may be left out.
    fn chord<V: Real>(&self, ray: &RayLanes<V>) -> Option<SolidChord<V>>;

    /// The outward normal, of any length, at a `t` where a chord or its gap ends.
    fn normal<V: Real>(&self, ray: &RayLanes<V>, t: V) -> Xyz<V>;

    /// [`Kernel::hit`], in terms of the two.
    #[inline(always)]
    fn first_boundary<V: Real>(&self, ray: &RayLanes<V>) -> (V, Xyz<V>) {
        let Some(SolidChord { hull, gap }) = self.chord(ray) else { return ray.miss() };
        let mut t = hull.first_end_past(ray.near);
        if let Some(gap) = gap {
            t = t.min(gap.first_end_past(ray.near));
        }
        if t.lt(ray.far).any() { (t, self.normal(ray, t)) } else { ray.miss() }
    }
}

/// A ray in each lane. A lane without one has a `far` of minus infinity.
#[derive(Clone, Copy)]
pub struct RayLanes<V> {
    pub origin: Xyz<V>,
    pub direction: Xyz<V>,
    pub near: V,
    pub far: V,
}

impl<V: Real> RayLanes<V> {
    #[inline(always)]
    pub fn at(&self, t: V) -> Xyz<V> {
        self.origin.plus(self.direction, t)
    }

    /// The same vector in every lane.
    #[inline(always)]
    pub fn splat(&self, vector: Vec3) -> Xyz<V> {
        Xyz::splat(self.near.simd(), vector)
    }

    /// The lanes in which `t` is strictly between `near` and `far`.
    #[inline(always)]
    pub fn in_range(&self, t: V) -> V::Mask {
        t.gt(self.near) & t.lt(self.far)
    }

    /// What [`Kernel::hit`] returns if all lanes miss.
    #[inline(always)]
    pub fn miss(&self) -> (V, Xyz<V>) {
        (self.near.constant(f64::NAN), Xyz::uniform(self.near.constant(0.0)))
    }

    /// Where each line passes closest to `center`, and that point as seen from `center`.
    ///
    /// A polynomial set up from there keeps its precision however far away the ray starts.
    #[inline(always)]
    pub fn closest_approach(&self, center: Vec3) -> (V, Xyz<V>) {
        let origin = self.origin - self.splat(center);
        let t = -origin.dot(self.direction) * self.direction.dot(self.direction).recip();
        (t, origin.plus(self.direction, t))
    }

    /// The rays in the space that `transform` leads out of.
    #[inline(always)]
    pub fn in_space_of(&self, transform: &Transform) -> Self {
        let columns = transform.inverse_linear().as_ref();
        let origin = combine_columns(columns, self.origin - self.splat(transform.offset()));
        Self { origin, direction: combine_columns(columns, self.direction), ..*self }
    }
}

/// The product of a matrix, given by its `columns`, with `v`.
#[inline(always)]
fn combine_columns<V: Real>(columns: &[[f64; 3]; 3], v: Xyz<V>) -> Xyz<V> {
    let [a, b, c] = columns;
    Xyz::new(
        v.linear(&[a[0], b[0], c[0], 0.0]),
        v.linear(&[a[1], b[1], c[1], 0.0]),
        v.linear(&[a[2], b[2], c[2], 0.0]),
    )
}

/// The images of normals under `transform`, not scaled to unit length.
#[inline(always)]
pub fn transform_normals<V: Real>(transform: &Transform, normal: Xyz<V>) -> Xyz<V> {
    let simd = normal.x.simd();
    let [a, b, c]: [[f64; 3]; 3] = *transform.inverse_linear().as_ref();
    Xyz::new(
        normal.dot(Xyz::splat(simd, a)),
        normal.dot(Xyz::splat(simd, b)),
        normal.dot(Xyz::splat(simd, c)),
    )
}

/// A stretch of the line in each lane. An empty one runs from infinity to minus infinity.
#[derive(Clone, Copy)]
pub struct Interval<V> {
    pub entry: V,
    pub exit: V,
}

impl<V: Real> Interval<V> {
    /// From the lesser of two numbers to the greater.
    #[inline(always)]
    pub fn between(a: V, b: V) -> Self {
        Self { entry: a.min(b), exit: a.max(b) }
    }

    /// The whole line. `like` only supplies the type of lanes.
    #[inline(always)]
    pub fn everything(like: V) -> Self {
        Self { entry: like.constant(f64::NEG_INFINITY), exit: like.constant(f64::INFINITY) }
    }

    /// Where `position + rate * t` lies between `low` and `high`: one step of the slab method.
    #[inline(always)]
    pub fn slab(position: V, rate: V, low: f64, high: f64) -> Self {
        let inverse = (rate + NONZERO).recip();
        Self::between((position.constant(low) - position) * inverse, (-position + high) * inverse)
    }

    #[inline(always)]
    pub fn select(mask: V::Mask, yes: Self, no: Self) -> Self {
        Self {
            entry: V::select(mask, yes.entry, no.entry),
            exit: V::select(mask, yes.exit, no.exit),
        }
    }

    /// `self` in the lanes of `mask`, and empty in the others.
    #[inline(always)]
    pub fn only(self, mask: V::Mask) -> Self {
        let Self { entry: exit, exit: entry } = Self::everything(self.entry);
        Self::select(mask, self, Self { entry, exit })
    }

    /// What both have. Where that is nothing, `entry` is past `exit`.
    #[inline(always)]
    pub fn intersection(self, other: Self) -> Self {
        Self { entry: self.entry.max(other.entry), exit: self.exit.min(other.exit) }
    }

    /// The lanes in which it has at least one point.
    #[inline(always)]
    pub fn is_occupied(self) -> V::Mask {
        self.entry.le(self.exit)
    }

    #[inline(always)]
    pub fn scaled(self, positive_factor: V) -> Self {
        Self { entry: self.entry * positive_factor, exit: self.exit * positive_factor }
    }

    #[inline(always)]
    pub fn shifted(self, distance: V) -> Self {
        Self { entry: self.entry + distance, exit: self.exit + distance }
    }

    /// Infinity where no end lies past `near`.
    #[inline(always)]
    pub fn first_end_past(self, near: V) -> V {
        let exit = V::select(self.exit.gt(near), self.exit, near.constant(f64::INFINITY));
        V::select(self.entry.gt(near), self.entry, exit)
    }
}

/// Where lines are inside a solid: within `hull`, but not within `gap`.
#[derive(Clone, Copy)]
pub struct SolidChord<V> {
    pub hull: Interval<V>,
    /// Lies within `hull`. A convex solid has none.
    pub gap: Option<Interval<V>>,
}

impl<V: Real> SolidChord<V> {
    /// The chord of a convex solid, which the lanes of `mask` meet. `None` if there are none.
    #[inline(always)]
    pub fn convex(hull: Interval<V>, mask: V::Mask) -> Option<Self> {
        if mask.any() { Some(Self { hull: hull.only(mask), gap: None }) } else { None }
    }
}
