//! Picks the finite solids out of a scene.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::geometry::World;
use crate::math::{Bounds, Transform, Vec3};
use crate::scene::ifs::Method;
use crate::scene::primitive::Enclosure;
use crate::scene::{Object, Shape, Visibility};
use crate::simd::Level;

/// Objects that have a finite inside, and a surface all around it.
pub struct Solids {
    pub(super) objects: Vec<Object>,
    pub(super) bounds: Bounds,
    /// False if there are Julia solids alone. Their normals turn quickly everywhere, and a search
    /// for creases would cost much and find little.
    pub(super) have_creases: bool,
    /// Whether some `ifs` has no `steps`.
    pub(super) some_are_endless: bool,
    /// How they differ from the scene's objects.
    pub changes: BTreeSet<Change>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Change {
    /// An object with this keyword has no inside.
    NoInside(&'static str),
    /// An object with this keyword has no end.
    Infinite(&'static str),
    /// The holes that this keyword makes are capped.
    Capped(&'static str),
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::NoInside("ifs") => {
                write!(f, "an `ifs` is left out of the mesh, since it is made of points or lines")
            }
            Self::NoInside("mesh") => {
                write!(f, "a `mesh` is left out, since it has no `inside_vector`")
            }
            Self::NoInside(what) => {
                write!(f, "a `{what}` is left out of the mesh, since it is not a solid")
            }
            Self::Infinite(what) => write!(f, "an infinite `{what}` is left out of the mesh"),
            Self::Capped(what) => write!(f, "the holes that `{what}` makes are closed in the mesh"),
        }
    }
}

impl Solids {
    pub fn of(objects: &[Object], level: Level) -> Self {
        let mut picker = Picker {
            level,
            changes: BTreeSet::new(),
            have_creases: false,
            some_are_endless: false,
            closed: FxHashMap::default(),
            finite: FxHashMap::default(),
        };
        let finite = picker.finite_parts(objects);
        let objects: Vec<_> = finite.iter().filter_map(|object| picker.closed(object)).collect();
        let bounds = World::untextured(&objects, level).bounds();
        let Picker { have_creases, some_are_endless, changes, .. } = picker;
        Self { objects, bounds, have_creases, some_are_endless, changes }
    }
}

/// What became of each shape, so that a shared one is visited once and stays shared.
type Memo = FxHashMap<*const Shape, Option<Arc<Shape>>>;

struct Picker {
    level: Level,
    changes: BTreeSet<Change>,
    have_creases: bool,
    some_are_endless: bool,
    closed: Memo,
    finite: Memo,
}

impl Picker {
    fn finite_parts(&mut self, parts: &[Object]) -> Vec<Object> {
        parts.iter().filter_map(|part| self.finite(part)).collect()
    }

    /// The object, less the infinite parts of its unions.
    fn finite(&mut self, object: &Object) -> Option<Object> {
        let clipped = !object.clipped_by.is_empty();
        let infinite = match &*object.shape {
            _ if object.inverse && !clipped => Change::Infinite("inverse"),
            Shape::Union(parts) | Shape::Merge(parts) if !clipped => {
                let key = Arc::as_ptr(&object.shape);
                if !self.finite.contains_key(&key) {
                    let union = Shape::Union(self.finite_parts(parts));
                    self.finite.insert(key, Some(Arc::new(union)));
                }
                return Some(Object { shape: self.finite[&key].clone()?, ..object.clone() });
            }
            Shape::Primitive(it) if it.enclosure() == Enclosure::HalfSpace => {
                Change::NoInside(it.keyword())
            }
            shape => {
                if is_finite(object, self.level) {
                    return Some(object.clone());
                }
                Change::Infinite(keyword(shape))
            }
        };
        self.changes.insert(infinite);
        None
    }

    /// The object with a surface wherever its inside ends, if it has an inside.
    fn closed(&mut self, object: &Object) -> Option<Object> {
        let key = Arc::as_ptr(&object.shape);
        if !self.closed.contains_key(&key) {
            let shape = self.closed_shape(&object.shape);
            self.closed.insert(key, shape);
        }
        let shape = self.closed[&key].clone()?;
        let clipped_by = Vec::new();
        let whole = Object { shape, clipped_by, visibility: Visibility::ALL, ..object.clone() };
        if object.clipped_by.is_empty() {
            return Some(whole);
        }
        self.changes.insert(Change::Capped("clipped_by"));
        self.have_creases = true;
        let mut parts = self.common(&object.clipped_by)?;
        parts.iter_mut().for_each(|clip| clip.texture = None);
        parts.push(Object { transform: Transform::IDENTITY, ..whole.clone() });
        Some(Object { shape: Arc::new(Shape::Intersection(parts)), inverse: false, ..whole })
    }

    fn closed_shape(&mut self, shape: &Arc<Shape>) -> Option<Arc<Shape>> {
        self.have_creases |=
            !matches!(**shape, Shape::Julia(_) | Shape::Union(_) | Shape::Merge(_));
        let closed = match &**shape {
            Shape::Union(parts) | Shape::Merge(parts) => {
                let parts: Vec<_> = parts.iter().filter_map(|part| self.closed(part)).collect();
                (!parts.is_empty()).then_some(Shape::Union(parts))?
            }
            Shape::Intersection(parts) => Shape::Intersection(self.common(parts)?),
            Shape::Ifs(ifs) if ifs.solid().is_some() => {
                self.some_are_endless |= ifs.steps.is_none();
                let mut ifs = ifs.clone();
                if let Method::Solid { initiator, .. } = &mut ifs.method {
                    *initiator = self.closed(initiator)?;
                }
                Shape::Ifs(ifs)
            }
            Shape::Primitive(it) if it.enclosure() == Enclosure::Uncapped => {
                self.changes.insert(Change::Capped("open"));
                Shape::Primitive(it.to_closed()?)
            }
            Shape::Primitive(it) if it.enclosure() == Enclosure::HalfSpace => {
                Shape::Primitive(it.to_closed()?)
            }
            other if has_inside(other) => return Some(shape.clone()),
            other => {
                self.changes.insert(Change::NoInside(keyword(other)));
                return None;
            }
        };
        Some(Arc::new(closed))
    }

    /// The parts of an intersection, or `None` if one of them leaves nothing.
    fn common(&mut self, parts: &[Object]) -> Option<Vec<Object>> {
        let mut closed = Vec::new();
        for part in parts {
            match self.closed(part) {
                None if part.inverse => {}
                part => closed.push(part?),
            }
        }
        Some(closed)
    }
}

/// Bounds hold an object's surface, and its inside may yet lie all around them.
fn is_finite(object: &Object, level: Level) -> bool {
    let world = World::untextured(std::slice::from_ref(object), level);
    let bounds = world.loose_bounds();
    let beyond = if bounds.is_empty() { Vec3::zeros() } else { bounds.max + bounds.size() };
    beyond.sum().is_finite() && world.contains(&[beyond]) == [false]
}

fn has_inside(shape: &Shape) -> bool {
    match shape {
        Shape::Quantum(_) => false,
        Shape::Primitive(it) => it.enclosure() != Enclosure::NoInside,
        Shape::Ifs(ifs) => ifs.solid().is_some(),
        _ => true,
    }
}

fn keyword(shape: &Shape) -> &'static str {
    match shape {
        Shape::Primitive(it)
            if ["plane", "quadric", "triangle", "polygon", "mesh"].contains(&it.keyword()) =>
        {
            it.keyword()
        }
        Shape::Quantum(_) => "quantum_fractal",
        Shape::Ifs(_) => "ifs",
        Shape::Intersection(_) => "intersection",
        _ => "object",
    }
}
