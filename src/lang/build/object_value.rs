//! The value of an object in the language, and the queries that a scene can make of it.

use std::cell::OnceCell;
use std::rc::Rc;
use std::sync::Arc;

use super::context::BuildContext;
use super::transform;
use crate::geometry::World;
use crate::lang::options::Dialect;
use crate::lang::source::{Code, Diagnostic, Result, Span};
use crate::math::{Bounds, Transform};
use crate::scene::{Light, Object, Shape};

/// Where a part stands in an operation that a loop declares from itself.
#[derive(Clone, Copy)]
pub struct PartRank {
    /// Objects lie no deeper than this inside it.
    pub depth: u32,
    /// Whether it is no operand of the scene's, but a group of those that regrouping has made.
    pub is_run: bool,
}

/// What every block of `Type::OBJECT` makes. A union may hold lights, and a light may hold a shape.
#[derive(Clone, Default)]
pub struct ObjectValue {
    pub object: Option<Object>,
    /// In the space of whatever holds this value.
    pub lights: Vec<Light>,
    /// How deep objects lie inside this one.
    pub depth: u32,
    /// Whether it, or any part of it, lets fog in.
    pub is_hollow: bool,
    /// The rank of each part, if this is a CSG operation that is deep enough to be flattened.
    pub part_ranks: Rc<[PartRank]>,
    /// Whether it, or any part of it, is a Julia solid.
    pub has_julia: bool,
    /// A `difference` that subtracts a Julia solid, which POV-Ray gets wrong once it is moved.
    pub julia_difference: Option<Span>,
    /// Made for the first query that needs it.
    world: OnceCell<Arc<World>>,
    /// Likewise. It is boxed since values are copied often and measured seldom.
    extent: OnceCell<Rc<Bounds>>,
}

impl ObjectValue {
    pub fn from_shape(shape: Shape) -> Self {
        let has_julia = matches!(shape, Shape::Julia(_));
        Self { object: Some(Object::new(shape)), has_julia, ..Self::default() }
    }

    /// The box that `min_extent` and `max_extent` report.
    pub fn extent(&self, cx: &BuildContext) -> Bounds {
        let world = self.world(cx);
        **self.extent.get_or_init(|| Rc::new(world.cached_bounds(&mut cx.nodes.borrow_mut())))
    }

    /// The object prepared for `trace`, `inside` and the `object` pattern.
    pub fn world(&self, cx: &BuildContext) -> &Arc<World> {
        self.world.get_or_init(|| {
            Arc::new(World::cached(self.object.as_slice(), &mut cx.nodes.borrow_mut(), cx.level))
        })
    }

    /// Drops what queries have cached, before the object is changed.
    pub(super) fn clear_caches(&mut self) {
        self.world = OnceCell::new();
        self.extent = OnceCell::new();
    }

    /// Moves the object and the lights by a transform that stands at `span`.
    pub(super) fn transform(
        &mut self,
        cx: &mut BuildContext,
        by: &Transform,
        span: Span,
    ) -> Result<()> {
        if let Some(object) = &mut self.object {
            object.transform = transform::compose(&object.transform, by, span)?;
        }
        for light in &mut self.lights {
            transform_light(light, by, span)?;
        }
        if let Some(difference) = self.julia_difference.take()
            && cx.dialect == Dialect::Povray
        {
            let message = "POV-Ray draws this transformed `difference` as the intersection with \
                           its Julia solid; qfs subtracts it";
            cx.defer_warning(Diagnostic::warning(Code::Differs, difference, message));
        }
        Ok(())
    }
}

/// Moves a light by a transform that stands at `span`.
pub fn transform_light(light: &mut Light, by: &Transform, span: Span) -> Result<()> {
    light.position = transform::move_point(light.position, by, span)?;
    light.point_at = by.point(light.point_at);
    if let Some(area) = &mut light.area {
        area.axes = area.axes.map(|axis| by.vector(axis));
    }
    Ok(())
}
