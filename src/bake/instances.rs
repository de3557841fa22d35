//! Finds every instance of a scene's sampled fractals, and rebuilds the objects around them.
//!
//! Declared objects are shared, so a short text can describe billions of instances. A memoised
//! [`Visitor`] finds out which shapes hold a fractal. Only those are expanded, once for each path
//! that leads to them, since each path has its own state. All others stay shared.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::error::{BakeError, MAX_REPEATED_OBJECTS};
use super::state::InstanceState;
use crate::scene::ifs::Ifs;
use crate::scene::quantum::Quantum;
use crate::scene::visit::{Memo, Visitor};
use crate::scene::{Object, Shape, Visibility};

/// A clipping shape only tells inside from outside, and no ray sees it.
const CLIP_VISIBILITY: Visibility =
    Visibility { image: false, shadow: false, reflection: false, ..Visibility::ALL };

/// A shape that is made of points, which can be counted or exported.
#[derive(Clone, Copy, Debug)]
pub enum SampledFractal<'a> {
    Quantum(&'a Quantum),
    Ifs(&'a Ifs),
}

/// Which of a scene's fractals are sought.
#[derive(Clone, Copy, PartialEq)]
pub enum FractalFilter {
    /// All that rays cannot meet as they are, also inside initiators and clipping shapes.
    Untraceable,
    /// All that a user would count as the scene's `ifs` and quantum fractals.
    Exportable,
}

/// Is given each instance, and may give an object in the fractal's own space to take its place.
type InstanceCallback<'f, 'a> = dyn FnMut(&'a Arc<Shape>, SampledFractal<'a>, &InstanceState) -> Result<Option<Object>, BakeError>
    + 'f;

/// `objects`, with what `replace` gives in place of each instance. It is called in the order of
/// the text.
pub fn replace_instances<'a>(
    objects: &'a [Object],
    filter: FractalFilter,
    replace: &mut InstanceCallback<'_, 'a>,
) -> Result<Vec<Object>, BakeError> {
    let mut expander = InstanceExpander {
        search: FractalSearch { filter, memo: Memo::default() },
        replace,
        expanded: FxHashSet::default(),
        repeated_objects: 0,
    };
    expander.objects(objects, &InstanceState::ROOT)
}

/// Calls `visit` for each instance, in the order of the text.
pub fn for_each_instance<'a>(
    objects: &'a [Object],
    filter: FractalFilter,
    visit: &mut dyn FnMut(SampledFractal<'a>, &InstanceState),
) -> Result<(), BakeError> {
    replace_instances(objects, filter, &mut |_, fractal, state| {
        visit(fractal, state);
        Ok(None)
    })?;
    Ok(())
}

impl FractalFilter {
    /// The shape as a fractal, if it is one of those sought.
    fn select(self, shape: &Shape) -> Option<SampledFractal<'_>> {
        match shape {
            Shape::Quantum(quantum) => Some(SampledFractal::Quantum(quantum)),
            Shape::Ifs(ifs) if self == Self::Exportable || ifs.solid().is_none() => {
                Some(SampledFractal::Ifs(ifs))
            }
            _ => None,
        }
    }
}

/// The visitor that tells whether a shape is a fractal, or holds one.
struct FractalSearch {
    filter: FractalFilter,
    memo: Memo<bool>,
}

impl FractalSearch {
    fn in_shape(&mut self, shape: &Arc<Shape>) -> bool {
        // Testing a leaf is cheaper than looking it up.
        if shape.parts().is_empty() { self.compute(shape) } else { self.visit(shape) }
    }

    fn in_object(&mut self, object: &Object) -> bool {
        self.in_shape(&object.shape) || self.in_clips(object)
    }

    fn in_clips(&mut self, object: &Object) -> bool {
        self.filter == FractalFilter::Untraceable
            && object.clipped_by.iter().any(|clip| self.in_object(clip))
    }
}

impl Visitor for FractalSearch {
    type Output = bool;

    fn memo(&mut self) -> &mut Memo<bool> {
        &mut self.memo
    }

    fn compute(&mut self, shape: &Arc<Shape>) -> bool {
        self.filter.select(shape).is_some() || shape.parts().iter().any(|part| self.in_object(part))
    }
}

/// Makes a tree of the part of the object graph that holds fractals.
struct InstanceExpander<'e, 'f, 'a> {
    search: FractalSearch,
    replace: &'e mut InstanceCallback<'f, 'a>,
    /// The groups that have been expanded at least once.
    expanded: FxHashSet<*const Shape>,
    /// The parts of all later expansions of those.
    repeated_objects: usize,
}

impl<'a> InstanceExpander<'_, '_, 'a> {
    fn objects(
        &mut self,
        objects: &'a [Object],
        outer: &InstanceState,
    ) -> Result<Vec<Object>, BakeError> {
        objects.iter().map(|object| self.object(object, outer)).collect()
    }

    fn object(&mut self, object: &'a Object, outer: &InstanceState) -> Result<Object, BakeError> {
        let mut rebuilt = object.clone();
        if self.search.in_shape(&object.shape)
            && let Some(shape) = self.shape(&object.shape, &outer.enter(object))?
        {
            rebuilt.shape = Arc::new(shape);
        }
        if self.search.in_clips(object) {
            let state =
                InstanceState { visibility: CLIP_VISIBILITY, in_csg: true, ..outer.enter(object) };
            rebuilt.clipped_by = self.objects(&object.clipped_by, &state)?;
        }
        Ok(rebuilt)
    }

    /// What takes the place of a shape that is a fractal or holds one. `None` leaves it as it is.
    fn shape(
        &mut self,
        shape: &'a Arc<Shape>,
        state: &InstanceState,
    ) -> Result<Option<Shape>, BakeError> {
        if let Some(fractal) = self.search.filter.select(shape) {
            let replacement = (self.replace)(shape, fractal, state)?;
            return Ok(replacement.map(|object| Shape::Union(vec![object])));
        }
        let parts = shape.parts();
        let is_repeated = !self.expanded.insert(Arc::as_ptr(shape));
        if is_repeated {
            self.repeated_objects += parts.len();
            if self.repeated_objects > MAX_REPEATED_OBJECTS {
                return Err(BakeError::TooManyCopies);
            }
        }
        let in_csg = state.in_csg || !matches!(**shape, Shape::Union(_));
        let parts = self.objects(parts, &InstanceState { in_csg, ..state.clone() })?;
        Ok(Some(shape.with_parts(parts)))
    }
}
