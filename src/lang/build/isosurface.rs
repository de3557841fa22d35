//! Builds `isosurface`.

use super::body::{Arg, Body};
use super::builder::{BuildFn, built};
use super::formula::scalar_field;
use super::object::{self, ObjectValue};
use crate::fractal::isosurface::{Container, Isosurface};
use crate::geometry::shapes::{Cuboid, Sphere};
use crate::lang::source::Result;
use crate::math::Bounds;
use crate::scene::{Object, Shape};

/// This topic's builders.
pub const BUILDERS: &[(&str, BuildFn)] = &[("isosurface", |cx, body| {
    let shape = Shape::Isosurface(Box::new(isosurface(body)?));
    built(object::with_modifiers(cx, shape, body))
})];

/// POV-Ray's default `accuracy`.
const DEFAULT_ACCURACY: f64 = 0.001;
/// POV-Ray's default `contained_by`.
const DEFAULT_CONTAINER: Container = Container::Box(Bounds::cube(1.0));

fn isosurface(body: &Body) -> Result<Isosurface> {
    let container = match body.last("contained_by") {
        Some(entry) => container(&entry.block()[0])?,
        None => DEFAULT_CONTAINER,
    };
    Ok(Isosurface {
        function: scalar_field(&body[0])?,
        threshold: body.float_or("threshold", 0.0),
        container,
        is_open: body.has("open"),
        accuracy: body.float_or("accuracy", DEFAULT_ACCURACY),
    })
}

fn container(arg: &Arg) -> Result<Container> {
    let object = arg.downcast::<ObjectValue>().object.as_ref();
    object.and_then(as_container).ok_or_else(|| {
        arg.bad_value("`contained_by` takes a plain `box` or `sphere`").with_help(
            "transform the whole `isosurface`; for another shape, put it in an `intersection`",
        )
    })
}

/// The container that an object is, if it is a box or a sphere with nothing done to it.
fn as_container(object: &Object) -> Option<Container> {
    let Shape::Primitive(primitive) = &*object.shape else { return None };
    let is_modified = !object.transform.is_identity()
        || object.inverse
        || object.texture.is_some()
        || !object.clipped_by.is_empty();
    if is_modified {
        return None;
    }
    if let Some(&Sphere { center, radius }) = primitive.downcast_ref() {
        return Some(Container::Sphere { center, radius });
    }
    primitive.downcast_ref().map(|&Cuboid(bounds)| Container::Box(bounds))
}
