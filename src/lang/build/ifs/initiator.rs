//! Builds the initiator of an `ifs`: the figure that its maps are first applied to.

use std::sync::Arc;

use crate::lang::build::body::{Arg, BodyEntry};
use crate::lang::build::context::BuildContext;
use crate::lang::build::object_value::ObjectValue;
use crate::lang::build::transform;
use crate::lang::schema::Type;
use crate::lang::source::{Code, Diagnostic, Result};
use crate::math::{Transform, Vec3};
use crate::scene::ifs::{DrawnInitiator, InitiatorSpec, Polyline};
use crate::scene::{Object, PlacedTexture};

/// An initiator, and what it passes on to the whole figure.
pub struct InitiatorValue {
    pub initiator: InitiatorSpec,
    /// That of an object which is drawn as a flat shape.
    pub texture: Option<PlacedTexture>,
    /// How deep objects lie inside it.
    pub depth: u32,
}

pub fn build(cx: &mut BuildContext, entry: &BodyEntry) -> Result<InitiatorValue> {
    let body = entry.block();
    let mut placement = Transform::IDENTITY;
    for item in &body.entries {
        if let Some(step) = transform::from_entry(cx, item)? {
            placement = transform::compose(&placement, &step, item.span)?;
        }
    }
    let Some(object) = body.bare().find(|arg| arg.is(Type::OBJECT)) else {
        return from_points(entry, &placement);
    };
    if body.bare().count() > 1 || body.has("closed") {
        let message = "an `initiator` holds either points or one object";
        return Err(Diagnostic::error(Code::Conflict, entry.span, message)
            .with_help("put several objects in a `union`; `closed` is for points"));
    }
    from_object(cx, object, &placement)
}

fn from_points(entry: &BodyEntry, placement: &Transform) -> Result<InitiatorValue> {
    let body = entry.block();
    let points: Vec<Vec3> = body.bare().map(|arg| placement.point(arg.vec3())).collect();
    if points.is_empty() {
        return Err(Diagnostic::error(Code::Missing, entry.span, "this `initiator` is empty")
            .with_help("give it points, as in `initiator { <0, 0>, <1, 0> }`, or an object"));
    }
    let initiator =
        InitiatorSpec::Drawn(DrawnInitiator::Polyline(Polyline::new(points, body.has("closed"))));
    Ok(InitiatorValue { initiator, texture: None, depth: 0 })
}

fn from_object(cx: &BuildContext, arg: &Arg, placement: &Transform) -> Result<InitiatorValue> {
    let value = arg.downcast::<ObjectValue>();
    let (Some(object), []) = (&value.object, value.lights.as_slice()) else {
        return Err(arg.bad_value("an initiator needs a shape, and cannot hold a light"));
    };
    let extent = value.extent(cx).transformed(placement);
    if !extent.is_finite() {
        let defect = if extent.is_empty() { "empty" } else { "infinite" };
        let help = "it has to be a finite object; an `intersection` with a box cuts one to size";
        return Err(arg.bad_value(format!("this initiator is {defect}")).with_help(help));
    }
    let object = Object { transform: object.transform.then(placement), ..object.clone() };
    let texture = object.texture.as_deref().map(|own| PlacedTexture {
        texture: Arc::clone(&own.texture),
        placement: own.placement.then(&object.transform),
    });
    let initiator = InitiatorSpec::from_object(object, extent);
    // An object that stays an object keeps its texture itself.
    let texture = if matches!(initiator, InitiatorSpec::Drawn(_)) { texture } else { None };
    Ok(InitiatorValue { initiator, texture, depth: value.depth })
}
