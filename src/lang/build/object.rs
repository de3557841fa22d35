//! Copies objects, and applies the items that all objects share.

use std::cell::OnceCell;
use std::rc::Rc;
use std::sync::Arc;

use super::{Arg, Body, Builder, Context, Entry, Result, built, light, textures, transform};
use crate::geometry::{self, World};
use crate::lang::options::Dialect;
use crate::lang::source::{Code, Diagnostic, Span};
use crate::math::{Bounds, Transform};
use crate::scene::{Light, Object, Shape};

/// How deep objects may lie inside each other.
pub const MAX_OBJECT_DEPTH: u32 = 256;

pub const COPY: Builder = |cx, body| built(copy(cx, body));

pub const BUILDERS: &[(&str, Builder)] = &[("object", COPY)];

/// What every block of `Type::OBJECT` makes. A union may hold lights, and a light may hold a shape.
#[derive(Clone, Default)]
pub struct Assembly {
    pub object: Option<Object>,
    /// In the space of whatever holds the assembly.
    pub lights: Vec<Light>,
    /// How deep objects lie inside this one.
    pub depth: u32,
    /// Whether it, or any part of it, lets fog in.
    pub is_hollow: bool,
    /// Those of a deep combination's parts.
    pub part_depths: Rc<[u32]>,
    pub has_julia: bool,
    /// A `difference` that subtracts a Julia solid, which POV-Ray gets wrong once it is moved.
    pub julia_cut: Option<Span>,
    /// Found when a function first asks.
    world: OnceCell<Arc<World>>,
    extent: OnceCell<Rc<Bounds>>,
}

impl Assembly {
    pub fn of(shape: Shape) -> Self {
        let has_julia = matches!(shape, Shape::Julia(_));
        Self { object: Some(Object::new(shape)), has_julia, ..Self::default() }
    }

    pub fn extent(&self, cx: &Context) -> Bounds {
        let measure = |object| geometry::extent(object, cx.level);
        **self.extent.get_or_init(|| Rc::new(self.object.as_ref().map_or(Bounds::EMPTY, measure)))
    }

    pub fn world(&self, cx: &Context) -> &Arc<World> {
        self.world.get_or_init(|| {
            let bounds = self.extent(cx);
            let size = if bounds.is_finite() { bounds.size().norm() } else { 1.0 };
            Arc::new(World::new(self.object.as_slice(), &cx.default_texture, size * 1e-4, cx.level))
        })
    }

    pub fn transform(&mut self, cx: &mut Context, by: &Transform, span: Span) -> Result<()> {
        if let Some(object) = &mut self.object {
            object.transform = transform::joined(&object.transform, by, span)?;
        }
        self.lights.iter_mut().try_for_each(|it| light::transform(it, by, span))?;
        if let Some(cut) = self.julia_cut.take().filter(|_| cx.dialect == Dialect::Povray) {
            let message = "POV-Ray draws this transformed `difference` as the intersection with its Julia solid; qfs subtracts it";
            cx.note(Diagnostic::warning(Code::Differs, cut, message));
        }
        Ok(())
    }

    /// Applies the entries of `MODIFIERS`, `TRANSFORMS` and `MATERIALS`, and passes over the others.
    pub fn modified(mut self, cx: &mut Context, body: &Body) -> Result<Self> {
        (self.world, self.extent) = Default::default();
        for entry in &body.entries {
            match transform::of(cx, entry)? {
                Some(step) => self.transform(cx, &step, entry.span)?,
                None => self.modify(cx, entry, body)?,
            }
        }
        if self.depth > MAX_OBJECT_DEPTH {
            let message =
                format!("objects lie more than {MAX_OBJECT_DEPTH} deep inside each other");
            return Err(Diagnostic::error(Code::Limit, body.span, message).with_help(
                "where a loop declares an object from itself, give it its texture after the loop",
            ));
        }
        cx.count_objects(self.lights.len() + usize::from(self.object.is_some()), body.span)?;
        Ok(self)
    }

    fn modify(&mut self, cx: &mut Context, entry: &Entry, body: &Body) -> Result<()> {
        let Some(object) = &mut self.object else { return Ok(()) };
        match entry.word {
            "inverse" => object.inverse ^= true,
            "hollow" => self.is_hollow = entry.is_on(),
            "no_shadow" => object.visibility.shadow = !entry.is_on(),
            "no_image" => object.visibility.image = !entry.is_on(),
            "no_reflection" => object.visibility.reflection = !entry.is_on(),
            "clipped_by" => {
                let bounds = body.last("bounded_by").filter(|_| entry.block().has("bounded_by"));
                let given =
                    entry.block().bare().chain(bounds.into_iter().flat_map(|it| it.block().bare()));
                for clip in given.map(Arg::made::<Self>) {
                    self.depth = self.depth.max(clip.depth + 1);
                    cx.count_objects(object.clipped_by.len(), entry.span)?;
                    object.clipped_by.extend(clip.object.clone().map(|clip| Object {
                        transform: clip.transform.then(&object.transform.inverse()),
                        ..clip
                    }));
                }
            }
            _ => textures::dress(cx, object, entry)?,
        }
        Ok(())
    }
}

/// A shape with all that its block says about objects in general.
pub fn finish(cx: &mut Context, shape: Shape, body: &Body) -> Result<Assembly> {
    Assembly::of(shape).modified(cx, body)
}

/// A block whose leading value is an object.
pub fn copy(cx: &mut Context, body: &Body) -> Result<Assembly> {
    body[0].made::<Assembly>().clone().modified(cx, body)
}
