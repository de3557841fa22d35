//! Visits every copy of a scene's sampled fractals, and rebuilds the objects around them.
//!
//! Declared objects are shared, so a short text can describe billions of copies. A group is
//! entered only if it holds a fractal, and all others stay shared.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Error, Fractal, Placed};
use crate::scene::ifs::Method;
use crate::scene::{Object, PlacedTexture, Shape, Visibility};

/// The most parts that are met again because the group around them is a copy.
pub const MAX_REPEATED_OBJECTS: usize = 500_000;

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// All that rays cannot meet as it is, also inside initiators and clipping shapes.
    Baking,
    /// All that a user would count as the scene's `ifs` and quantum fractals.
    Listing,
}

/// Is given each copy, and may give an object in the fractal's own space to take its place.
type Visitor<'v, 'a> =
    dyn FnMut(&'a Object, Fractal<'a>, &Placed) -> Result<Option<Object>, Error> + 'v;

pub struct Tour<'v, 'a> {
    purpose: Purpose,
    visitor: &'v mut Visitor<'v, 'a>,
    holders: FxHashMap<*const Shape, bool>,
    entered: FxHashSet<*const Shape>,
    repeated: usize,
}

impl<'v, 'a> Tour<'v, 'a> {
    /// `objects` with the visitor's replacements.
    pub fn run(
        objects: &'a [Object],
        purpose: Purpose,
        visitor: &'v mut Visitor<'v, 'a>,
    ) -> Result<Vec<Object>, Error> {
        let (holders, entered) = Default::default();
        Self { purpose, visitor, holders, entered, repeated: 0 }.all(objects, &Placed::FREE)
    }

    fn all(&mut self, objects: &'a [Object], around: &Placed) -> Result<Vec<Object>, Error> {
        objects.iter().map(|object| self.object(object, around)).collect()
    }

    fn object(&mut self, object: &'a Object, around: &Placed) -> Result<Object, Error> {
        let mut rebuilt = object.clone();
        if self.shape_holds(&object.shape)
            && let Some(shape) = self.shape(object, &around.within(object))?
        {
            rebuilt.shape = Arc::new(shape);
        }
        if self.clips_hold(object) {
            let visibility =
                Visibility { image: false, shadow: false, reflection: false, ..Visibility::ALL };
            let unseen = Placed { visibility, cut: true, ..around.within(object) };
            rebuilt.clipped_by = self.all(&object.clipped_by, &unseen)?;
        }
        Ok(rebuilt)
    }

    fn shape(&mut self, object: &'a Object, placed: &Placed) -> Result<Option<Shape>, Error> {
        if let Some(fractal) = self.fractal(&object.shape) {
            let replacement = (self.visitor)(object, fractal, placed)?;
            return Ok(replacement.map(|replacement| Shape::Union(vec![replacement])));
        }
        let parts = parts(&object.shape);
        if !self.entered.insert(Arc::as_ptr(&object.shape)) {
            self.repeated += parts.len();
            if self.repeated > MAX_REPEATED_OBJECTS {
                return Err(Error::TooManyCopies);
            }
        }
        let cut = placed.cut || !matches!(*object.shape, Shape::Union(_));
        let mut parts = self.all(parts, &Placed { cut, ..placed.clone() })?;
        Ok(Some(match &*object.shape {
            Shape::Merge(_) => Shape::Merge(parts),
            Shape::Intersection(_) => Shape::Intersection(parts),
            Shape::Ifs(solid) => {
                let mut solid = solid.clone();
                if let Method::Solid { initiator, .. } = &mut solid.method {
                    *initiator = parts.remove(0);
                }
                Shape::Ifs(solid)
            }
            _ => Shape::Union(parts),
        }))
    }

    fn fractal(&self, shape: &'a Shape) -> Option<Fractal<'a>> {
        match shape {
            Shape::Quantum(quantum) => Some(Fractal::Quantum(quantum)),
            Shape::Ifs(ifs) if self.purpose == Purpose::Listing || ifs.solid().is_none() => {
                Some(Fractal::Ifs(ifs))
            }
            _ => None,
        }
    }

    fn holds(&mut self, object: &'a Object) -> bool {
        self.shape_holds(&object.shape) || self.clips_hold(object)
    }

    fn clips_hold(&mut self, object: &'a Object) -> bool {
        self.purpose == Purpose::Baking && object.clipped_by.iter().any(|clip| self.holds(clip))
    }

    fn shape_holds(&mut self, shape: &'a Shape) -> bool {
        let (is_fractal, parts) = (self.fractal(shape).is_some(), parts(shape));
        if is_fractal || parts.is_empty() {
            return is_fractal;
        }
        let key = std::ptr::from_ref(shape);
        if let Some(&known) = self.holders.get(&key) {
            return known;
        }
        let holds = parts.iter().any(|part| self.holds(part));
        self.holders.insert(key, holds);
        holds
    }
}

fn parts(shape: &Shape) -> &[Object] {
    match shape {
        Shape::Union(parts) | Shape::Merge(parts) | Shape::Intersection(parts) => parts,
        Shape::Ifs(ifs) => ifs.solid().map_or(&[], std::slice::from_ref),
        Shape::Primitive(_) | Shape::Julia(_) | Shape::Quantum(_) => &[],
    }
}

impl Placed {
    /// Where the shape of `object` stands, if its holder's shape stands here.
    fn within(&self, object: &Object) -> Self {
        let inherit = |outer: &PlacedTexture| PlacedTexture {
            texture: outer.texture.clone(),
            placement: outer.placement.then(&object.transform.inverse()),
        };
        let (outer, own) = (self.visibility, object.visibility);
        Self {
            to_world: object.transform.then(&self.to_world),
            texture: (object.texture.as_deref().cloned())
                .or_else(|| self.texture.as_ref().map(inherit)),
            cut: self.cut || !object.clipped_by.is_empty(),
            visibility: Visibility {
                image: outer.image && own.image,
                direct: outer.direct && own.direct,
                shadow: outer.shadow && own.shadow,
                reflection: outer.reflection && own.reflection,
            },
        }
    }
}
