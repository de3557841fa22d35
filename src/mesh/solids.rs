//! Picks the finite solids out of a scene, and closes their surfaces.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

use crate::fractal::isosurface::Isosurface;
use crate::geometry::World;
use crate::math::{Bounds, Transform, Vec3};
use crate::scene::primitive::Enclosure;
use crate::scene::visit::{Memo, Visitor};
use crate::scene::{Object, Shape, Visibility};
use crate::simd::Level;

/// The copies of an `ifs` overlap heavily if together they are this many times the initiator.
const HEAVY_OVERLAP: f64 = 1e4;

/// Objects that have a finite inside, and a surface all around it.
pub struct Solids {
    pub(super) objects: Vec<Object>,
    pub(super) bounds: Bounds,
    /// False if there are Julia solids alone. Their normals turn quickly everywhere, and a search
    /// for creases would cost much and find little.
    pub(super) has_creases: bool,
    /// Whether some `ifs` has no `steps`.
    pub(super) has_stepless_ifs: bool,
    /// Whether the copies of some `ifs` overlap heavily, which makes it slow to query.
    pub(super) has_overlapping_ifs: bool,
    /// How they differ from the scene's objects.
    pub warnings: BTreeSet<MeshWarning>,
}

/// A difference between a scene and its mesh, of which the user is warned.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum MeshWarning {
    /// An object with this keyword has no inside.
    NoInside(&'static str),
    /// An object with this keyword has no end.
    Infinite(&'static str),
    /// The holes that this keyword makes are capped.
    Capped(&'static str),
}

impl fmt::Display for MeshWarning {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::NoInside("ifs") => {
                write!(f, "an `ifs` is left out of the mesh, since it is made of points or lines")
            }
            Self::NoInside("mesh") => {
                write!(f, "a `mesh` is left out, since it has no `inside_vector`")
            }
            Self::NoInside(keyword) => {
                write!(f, "a `{keyword}` is left out of the mesh, since it is not a solid")
            }
            Self::Infinite(keyword) => write!(f, "an infinite `{keyword}` is left out of the mesh"),
            Self::Capped(keyword) => {
                write!(f, "the holes that `{keyword}` makes are closed in the mesh")
            }
        }
    }
}

impl Solids {
    /// The solids among `objects`.
    pub fn of(objects: &[Object], level: Level) -> Self {
        let mut filter = FiniteFilter { level, warnings: BTreeSet::new(), memo: Memo::default() };
        let finite = filter.objects(objects);
        let mut closer = SurfaceCloser { warnings: filter.warnings, ..SurfaceCloser::default() };
        let objects = closer.union_operands(&finite);
        Self {
            bounds: World::untextured(&objects, level).bounds(),
            objects,
            has_creases: closer.has_creases,
            has_stepless_ifs: closer.has_stepless_ifs,
            has_overlapping_ifs: closer.has_overlapping_ifs,
            warnings: closer.warnings,
        }
    }
}

/// The visitor that drops the infinite operands of unions. It visits no other kind of shape.
struct FiniteFilter {
    level: Level,
    warnings: BTreeSet<MeshWarning>,
    memo: Memo<Arc<Shape>>,
}

impl FiniteFilter {
    fn objects(&mut self, objects: &[Object]) -> Vec<Object> {
        objects.iter().filter_map(|object| self.object(object)).collect()
    }

    /// What is left of the object, if anything.
    fn object(&mut self, object: &Object) -> Option<Object> {
        let is_clipped = !object.clipped_by.is_empty();
        let warning = match &*object.shape {
            _ if object.inverse && !is_clipped => MeshWarning::Infinite("inverse"),
            Shape::Union(_) | Shape::Merge(_) if !is_clipped => {
                return Some(Object { shape: self.visit(&object.shape), ..object.clone() });
            }
            Shape::Primitive(primitive) if primitive.enclosure() == Enclosure::HalfSpace => {
                MeshWarning::NoInside(primitive.keyword())
            }
            _ if is_finite(object, self.level) => return Some(object.clone()),
            shape => MeshWarning::Infinite(keyword(shape)),
        };
        self.warnings.insert(warning);
        None
    }
}

impl Visitor for FiniteFilter {
    type Output = Arc<Shape>;

    fn memo(&mut self) -> &mut Memo<Self::Output> {
        &mut self.memo
    }

    fn compute(&mut self, union: &Arc<Shape>) -> Self::Output {
        Arc::new(Shape::Union(self.objects(union.parts())))
    }
}

/// The visitor that gives a shape a surface wherever its inside ends. It gives `None` for a shape
/// that has no inside.
#[derive(Default)]
struct SurfaceCloser {
    warnings: BTreeSet<MeshWarning>,
    has_creases: bool,
    has_stepless_ifs: bool,
    has_overlapping_ifs: bool,
    memo: Memo<Option<Arc<Shape>>>,
}

impl SurfaceCloser {
    /// The closed object, with an intersection in place of its `clipped_by`.
    fn object(&mut self, object: &Object) -> Option<Object> {
        let unclipped = Object {
            shape: self.visit(&object.shape)?,
            clipped_by: Vec::new(),
            visibility: Visibility::ALL,
            ..object.clone()
        };
        if object.clipped_by.is_empty() {
            return Some(unclipped);
        }
        self.warnings.insert(MeshWarning::Capped("clipped_by"));
        self.has_creases = true;

        let mut operands = self.intersection_operands(&object.clipped_by)?;
        // The caps take the object's texture.
        for clip in &mut operands {
            clip.texture = None;
        }
        operands.push(Object { transform: Transform::IDENTITY, ..unclipped.clone() });
        Some(Object { shape: Arc::new(Shape::Intersection(operands)), inverse: false, ..unclipped })
    }

    /// The closed operands of a union, less those that have no inside.
    fn union_operands(&mut self, operands: &[Object]) -> Vec<Object> {
        operands.iter().filter_map(|operand| self.object(operand)).collect()
    }

    /// The closed operands of an intersection, or `None` if one of them leaves nothing.
    fn intersection_operands(&mut self, operands: &[Object]) -> Option<Vec<Object>> {
        let mut closed = Vec::new();
        for operand in operands {
            match self.object(operand) {
                Some(solid) => closed.push(solid),
                // The inverse of nothing is all of space.
                None if operand.inverse => {}
                None => return None,
            }
        }
        Some(closed)
    }

    /// Notes that a shape is left out.
    fn no_inside(&mut self, shape: &Shape) -> Option<Arc<Shape>> {
        self.warnings.insert(MeshWarning::NoInside(keyword(shape)));
        None
    }
}

impl Visitor for SurfaceCloser {
    type Output = Option<Arc<Shape>>;

    fn memo(&mut self) -> &mut Memo<Self::Output> {
        &mut self.memo
    }

    fn compute(&mut self, shape: &Arc<Shape>) -> Self::Output {
        self.has_creases |= !matches!(**shape, Shape::Julia(_) | Shape::Union(_) | Shape::Merge(_));
        let closed = match &**shape {
            Shape::Union(operands) | Shape::Merge(operands) => {
                let operands = self.union_operands(operands);
                if operands.is_empty() {
                    return None;
                }
                Shape::Union(operands)
            }
            Shape::Intersection(operands) => {
                Shape::Intersection(self.intersection_operands(operands)?)
            }
            Shape::Ifs(ifs) => {
                let Some(initiator) = ifs.solid() else { return self.no_inside(shape) };
                self.has_stepless_ifs |= ifs.steps.is_none();
                self.has_overlapping_ifs |= ifs.summed_volume() > HEAVY_OVERLAP;
                shape.with_parts(vec![self.object(initiator)?])
            }
            Shape::Primitive(primitive) => match primitive.enclosure() {
                Enclosure::NoInside => return self.no_inside(shape),
                Enclosure::Uncapped => {
                    self.warnings.insert(MeshWarning::Capped("open"));
                    Shape::Primitive(primitive.to_closed()?)
                }
                Enclosure::HalfSpace => Shape::Primitive(primitive.to_closed()?),
                Enclosure::Closed => return Some(shape.clone()),
            },
            Shape::Julia(_) => return Some(shape.clone()),
            Shape::Isosurface(isosurface) if isosurface.is_open => {
                self.warnings.insert(MeshWarning::Capped("open"));
                Shape::Isosurface(Box::new(Isosurface { is_open: false, ..(**isosurface).clone() }))
            }
            Shape::Isosurface(_) => return Some(shape.clone()),
            Shape::Quantum(_) => return self.no_inside(shape),
        };
        Some(Arc::new(closed))
    }
}

/// Bounds hold an object's surface, and its inside may yet lie all around them. So one point beyond
/// them is tested too.
fn is_finite(object: &Object, level: Level) -> bool {
    let world = World::untextured(std::slice::from_ref(object), level);
    let bounds = world.loose_bounds();
    let beyond = if bounds.is_empty() { Vec3::zeros() } else { bounds.max + bounds.size() };
    beyond.sum().is_finite() && world.contains(&[beyond]) == [false]
}

/// What a warning calls a shape.
fn keyword(shape: &Shape) -> &'static str {
    /// The primitives that can be infinite or have no inside by their nature.
    const NAMED: [&str; 5] = ["plane", "quadric", "triangle", "polygon", "mesh"];
    match shape {
        Shape::Primitive(primitive) if NAMED.contains(&primitive.keyword()) => primitive.keyword(),
        Shape::Quantum(_) => "quantum_fractal",
        Shape::Ifs(_) => "ifs",
        Shape::Intersection(_) => "intersection",
        _ => "object",
    }
}
