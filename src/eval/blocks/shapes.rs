//! Builds the plain shapes.

use super::{Body, Builder, Built, Context, Result, built, object};
use crate::math::Bounds;
use crate::scene::{Primitive, Shape};

pub const BUILDERS: &[(&str, Builder)] = &[("sphere", sphere), ("box", cuboid), ("plane", plane)];

fn finish(cx: &mut Context, primitive: Primitive, body: &Body) -> Result<Built> {
    built(object::finish(cx, Shape::Primitive(primitive), body))
}

fn sphere(cx: &mut Context, body: &Body) -> Result<Built> {
    finish(cx, Primitive::Sphere { center: body[0].vec3(), radius: body[1].float().abs() }, body)
}

fn cuboid(cx: &mut Context, body: &Body) -> Result<Built> {
    finish(cx, Primitive::Box(Bounds::around([body[0].vec3(), body[1].vec3()])), body)
}

fn plane(cx: &mut Context, body: &Body) -> Result<Built> {
    let normal = body[0]
        .vec3()
        .try_normalize(0.0)
        .ok_or_else(|| body[0].bad("the plane's normal has length 0"))?;
    finish(cx, Primitive::Plane { normal, distance: body[1].float() }, body)
}
