//! Copies objects, and applies the items that all objects share.

use super::body::{Arg, Body, BodyEntry};
use super::builder::{BuildFn, built};
use super::context::BuildContext;
pub use super::object_value::ObjectValue;
use super::textures::material;
use super::transform;
use crate::lang::source::{Code, Diagnostic, Result};
use crate::scene::{Object, Shape};

/// How deep objects may lie inside each other. Every traversal of a scene recurses this far.
const MAX_OBJECT_DEPTH: u32 = 256;

/// The builder of `object`, and of any block whose first value makes it a copy.
pub const COPY: BuildFn = |cx, body| built(copy(cx, body));

/// This topic's builders.
pub const BUILDERS: &[(&str, BuildFn)] = &[("object", COPY)];

/// A shape with all that its block says about objects in general.
pub fn with_modifiers(cx: &mut BuildContext, shape: Shape, body: &Body) -> Result<ObjectValue> {
    ObjectValue::from_shape(shape).modified(cx, body)
}

/// A block whose leading value is an object.
pub fn copy(cx: &mut BuildContext, body: &Body) -> Result<ObjectValue> {
    body[0].downcast::<ObjectValue>().clone().modified(cx, body)
}

impl ObjectValue {
    /// Applies the entries of `MODIFIERS`, `TRANSFORMS` and `MATERIALS`, and skips the others.
    pub(super) fn modified(mut self, cx: &mut BuildContext, body: &Body) -> Result<Self> {
        self.clear_caches();
        for entry in &body.entries {
            match transform::from_entry(cx, entry)? {
                Some(step) => self.transform(cx, &step, entry.span)?,
                None => self.apply(cx, entry, body)?,
            }
        }
        if self.depth > MAX_OBJECT_DEPTH {
            let message =
                format!("objects lie more than {MAX_OBJECT_DEPTH} deep inside each other");
            let help =
                "where a loop declares an object from itself, give it its texture after the loop";
            return Err(Diagnostic::error(Code::Limit, body.span, message).with_help(help));
        }
        cx.count_objects(self.lights.len() + usize::from(self.object.is_some()), body.span)?;
        Ok(self)
    }

    fn apply(&mut self, cx: &mut BuildContext, entry: &BodyEntry, body: &Body) -> Result<()> {
        let Some(object) = &mut self.object else { return Ok(()) };
        match entry.word {
            "inverse" => object.inverse ^= true,
            "hollow" => self.is_hollow = entry.is_on(),
            "no_shadow" => object.visibility.shadow = !entry.is_on(),
            "no_image" => object.visibility.image = !entry.is_on(),
            "no_reflection" => object.visibility.reflection = !entry.is_on(),
            "clipped_by" => {
                for clip in clips(entry.block(), body) {
                    self.depth = self.depth.max(clip.depth + 1);
                    cx.count_objects(object.clipped_by.len(), entry.span)?;
                    if let Some(clip) = &clip.object {
                        // An object keeps its clips in its own space, so that they move with it.
                        let transform = clip.transform.then(&object.transform.inverse());
                        object.clipped_by.push(Object { transform, ..clip.clone() });
                    }
                }
            }
            _ => material::apply(cx, object, entry)?,
        }
        Ok(())
    }
}

/// The objects of a `clipped_by` block, which may also name the `bounded_by` of its `parent`.
fn clips<'b>(clipped_by: &'b Body, parent: &'b Body) -> impl Iterator<Item = &'b ObjectValue> {
    let bounded_by = if clipped_by.has("bounded_by") { parent.last("bounded_by") } else { None };
    let bounds = bounded_by.into_iter().flat_map(|entry| entry.block().bare());
    clipped_by.bare().chain(bounds).map(Arg::downcast)
}
