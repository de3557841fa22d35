//! Objects made ready for tracing. A shape that many objects share is made ready once.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::kernels::Common;
use super::march::Marched;
use crate::fractal::ifs::tree::Tree;
use crate::geometry::bvh::Bvh;
use crate::math::{Bounds, Transform};
use crate::scene::primitive::Enclosure;
use crate::scene::{Interior, Object, PlacedTexture, Primitive, Shape, Visibility};
use crate::simd::Level;

/// A group of no more parts than this is searched one by one.
const FEW_PARTS: usize = 4;

pub struct Node {
    pub body: Arc<Body>,
    pub transform: Transform,
    /// How much `transform` scales lengths on average.
    pub scale: f64,
    pub texture: Option<Arc<PlacedTexture>>,
    pub interior: Option<Arc<Interior>>,
    pub inverse: bool,
    pub visibility: Visibility,
    /// In the holder's space.
    pub outline: Outline,
}

/// What is known of a body without looking into it.
#[derive(Clone, Copy)]
pub struct Outline {
    /// Holds the surface.
    pub bounds: Bounds,
    /// Whether the points beyond `bounds` are inside, if they all agree.
    pub beyond: Option<bool>,
    /// Whether inside and outside change at the surface and nowhere else.
    pub closed: bool,
    /// Whether it holds a fractal, which costs a ray far more than a plain shape.
    pub costly: bool,
    /// Whether any of it has a texture of its own.
    pub textured: bool,
    /// Whether no light gets through those textures.
    pub opaque: bool,
    /// How many shapes a random line through its bounds has to try, on average.
    pub crowding: f64,
}

pub struct Body {
    pub form: Form,
    pub outline: Outline,
}

pub enum Form {
    Primitive(Arc<dyn Primitive>, Option<Common>),
    Julia(Box<Marched>),
    Instances(Box<Instances>),
    /// A figure that has bounds but no surface: it is sampled, not traced.
    Sampled {
        flat: bool,
        shape: Arc<Shape>,
    },
    Group(Group),
    /// The part of a node's surface that is inside a group.
    Clipped(Box<Node>, Group),
}

/// An `ifs` solid.
pub struct Instances {
    pub tree: Tree,
    pub initiator: Node,
    /// Always a `Shape::Ifs`.
    pub shape: Arc<Shape>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    Union,
    Merge,
    Intersection,
}

pub struct Group {
    pub operation: Operation,
    /// The cheap ones first.
    pub listed: Vec<Node>,
    /// Parts that have no say in the group beyond their finite bounds.
    pub boxed: Option<Bvh<Node>>,
}

impl Outline {
    fn solid(bounds: Bounds) -> Self {
        Self {
            bounds,
            beyond: Some(false),
            closed: true,
            costly: true,
            textured: false,
            opaque: true,
            crowding: 1.0,
        }
    }

    fn of_group(operation: Operation, parts: impl Iterator<Item = Self> + Clone) -> Self {
        // A single part that says this of a point decides for the group.
        let decisive = operation != Operation::Intersection;
        let deciding = parts.clone().filter(|part| part.beyond == Some(decisive));
        let narrowed = deciding.map(|part| part.bounds).reduce(|a, b| a.intersection(&b));
        let all = parts.clone().fold(Bounds::EMPTY, |all, part| all.union(&part.bounds));
        // A line that meets a box meets one inside it in proportion to their areas.
        let area = |bounds: &Bounds| bounds.size().dot(&bounds.size().yzx());
        let chance =
            |part: &Bounds| if part.is_empty() { 0.0 } else { (area(part) / area(&all)).min(1.0) };
        let agreed = parts.clone().all(|part| part.beyond.is_some()).then_some(!decisive);
        Self {
            // A union keeps the surfaces that lie inside it.
            bounds: narrowed.filter(|_| operation != Operation::Union).unwrap_or(all),
            beyond: narrowed.map(|_| decisive).or(agreed),
            closed: parts.clone().all(|part| part.closed),
            costly: parts.clone().any(|part| part.costly),
            textured: parts.clone().any(|part| part.textured),
            opaque: parts.clone().all(|part| part.opaque),
            crowding: parts.clone().map(|part| part.crowding * chance(&part.bounds)).sum(),
        }
    }
}

impl Node {
    fn new(body: Arc<Body>, transform: Transform, inverse: bool) -> Self {
        let outline = Outline {
            bounds: body.outline.bounds.transformed(&transform),
            beyond: body.outline.beyond.map(|inside| inside != inverse),
            ..body.outline
        };
        let scale = transform.linear().determinant().abs().cbrt();
        let visibility = Visibility::ALL;
        Self { body, transform, scale, texture: None, interior: None, inverse, visibility, outline }
    }
}

impl Group {
    fn new(operation: Operation, parts: Vec<Node>) -> Self {
        let neutral = Some(operation == Operation::Intersection);
        let (mut boxed, mut listed): (Vec<_>, Vec<_>) = parts
            .into_iter()
            .partition(|part| part.outline.beyond == neutral && part.outline.bounds.is_finite());
        if boxed.len() <= FEW_PARTS {
            listed.append(&mut boxed);
        }
        listed.sort_by_key(|part| part.outline.costly);
        let with_bounds = |part: Node| (part.outline.bounds, part);
        let boxed = (!boxed.is_empty()).then(|| Bvh::new(boxed.into_iter().map(with_bounds)));
        Self { operation, listed, boxed }
    }

    pub fn parts(&self) -> impl Iterator<Item = &Node> + Clone {
        self.listed.iter().chain(self.boxed.iter().flat_map(|boxed| &boxed.items))
    }

    fn outline(&self) -> Outline {
        Outline::of_group(self.operation, self.parts().map(|part| part.outline))
    }
}

pub struct Builder {
    level: Level,
    bodies: FxHashMap<*const Shape, Arc<Body>>,
}

impl Builder {
    /// The union of `objects`.
    pub fn build(objects: &[Object], level: Level) -> Node {
        let mut builder = Self { level, bodies: FxHashMap::default() };
        Node::new(Arc::new(builder.grouped(Operation::Union, objects)), Transform::IDENTITY, false)
    }

    fn node(&mut self, object: &Object) -> Node {
        let body = self.shared_body(&object.shape);
        let placed = if object.clipped_by.is_empty() {
            Node::new(body, object.transform, object.inverse)
        } else {
            let whole = Node::new(body, Transform::IDENTITY, object.inverse);
            let clips = self.group(Operation::Intersection, &object.clipped_by);
            let both = [whole.outline, clips.outline()].into_iter();
            let outline =
                Outline { closed: false, ..Outline::of_group(Operation::Intersection, both) };
            let body = Body { form: Form::Clipped(Box::new(whole), clips), outline };
            Node::new(Arc::new(body), object.transform, false)
        };
        let (texture, interior) = (object.texture.clone(), object.interior.clone());
        let textured = placed.outline.textured || texture.is_some();
        let opaque =
            placed.outline.opaque && texture.as_ref().is_none_or(|own| own.texture.is_opaque());
        let outline = Outline { textured, opaque, ..placed.outline };
        Node { texture, interior, visibility: object.visibility, outline, ..placed }
    }

    fn shared_body(&mut self, shape: &Arc<Shape>) -> Arc<Body> {
        if let Some(body) = self.bodies.get(&Arc::as_ptr(shape)) {
            return Arc::clone(body);
        }
        let body = Arc::new(self.body(shape));
        if Arc::strong_count(shape) > 1 {
            self.bodies.insert(Arc::as_ptr(shape), Arc::clone(&body));
        }
        body
    }

    fn body(&mut self, shape: &Arc<Shape>) -> Body {
        let sampled = |flat, bounds| Body {
            form: Form::Sampled { flat, shape: Arc::clone(shape) },
            outline: Outline { costly: false, ..Outline::solid(bounds) },
        };
        match &**shape {
            Shape::Primitive(primitive) => {
                let geometry = Arc::clone(primitive);
                let outline = Outline {
                    beyond: (primitive.enclosure() != Enclosure::HalfSpace).then_some(false),
                    closed: primitive.enclosure() == Enclosure::Closed,
                    costly: false,
                    ..Outline::solid(geometry.bounds())
                };
                Body { form: Form::Primitive(geometry, Common::of(&**primitive)), outline }
            }
            Shape::Julia(julia) => {
                let marched = Box::new(Marched::new(julia));
                Body { outline: Outline::solid(marched.bounds()), form: Form::Julia(marched) }
            }
            Shape::Quantum(quantum) => sampled(quantum.is_flat(), quantum.bounds()),
            Shape::Ifs(ifs) => {
                let Some(initiator) = ifs.solid() else {
                    return sampled(ifs.is_flat(), ifs.bounds());
                };
                let initiator = self.node(initiator);
                let bounds = super::reach::extent(&initiator, self.level);
                let Some(tree) = Tree::new(ifs.system.maps(), ifs.steps, bounds, self.level) else {
                    return sampled(false, Bounds::EMPTY);
                };
                let opaque = initiator.outline.opaque && !ifs.has_part_colors();
                let outline = Outline { opaque, ..Outline::solid(tree.bounds()) };
                let instances = Instances { tree, initiator, shape: Arc::clone(shape) };
                Body { form: Form::Instances(Box::new(instances)), outline }
            }
            Shape::Union(parts) => self.grouped(Operation::Union, parts),
            Shape::Merge(parts) => self.grouped(Operation::Merge, parts),
            Shape::Intersection(parts) => {
                let mut body = self.grouped(Operation::Intersection, parts);
                if let Some(bounds) = super::polytope::bounds(parts) {
                    body.outline.bounds = body.outline.bounds.intersection(&bounds);
                    body.outline.beyond = Some(false);
                }
                body
            }
        }
    }

    fn group(&mut self, operation: Operation, parts: &[Object]) -> Group {
        Group::new(operation, parts.iter().map(|part| self.node(part)).collect())
    }

    fn grouped(&mut self, operation: Operation, parts: &[Object]) -> Body {
        let group = self.group(operation, parts);
        Body { outline: group.outline(), form: Form::Group(group) }
    }
}
