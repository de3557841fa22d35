//! Objects: a shape with its transform and its material.

use std::sync::Arc;

use super::color::Rgb;
use super::ifs::IfsOf;
use super::light::Fade;
use super::primitive::Primitive;
use super::quantum::Quantum;
use super::texture::Texture;
use crate::fractal::isosurface::Isosurface;
use crate::fractal::julia::Julia;
use crate::math::Transform;

/// An instance of a shape.
///
/// Cloning is cheap and shares the shape, so a union redeclared from itself takes memory in
/// proportion to its text.
///
/// All other fields are in the shape's own space: moving an object changes `transform` alone.
#[derive(Clone, Debug)]
pub struct Object {
    pub shape: Arc<Shape>,
    /// From the shape's space to that of whatever holds the object.
    pub transform: Transform,
    /// `None` leaves the choice to whatever holds the object.
    pub texture: Option<Arc<PlacedTexture>>,
    /// `None` leaves the choice to whatever holds the object.
    pub interior: Option<Arc<Interior>>,
    /// Only the surface inside all of these is kept.
    pub clipped_by: Vec<Object>,
    /// Inside and outside change places.
    pub inverse: bool,
    pub visibility: Visibility,
}

impl Object {
    pub fn new(shape: Shape) -> Self {
        Self {
            shape: Arc::new(shape),
            transform: Transform::IDENTITY,
            texture: None,
            interior: None,
            clipped_by: Vec::new(),
            inverse: false,
            visibility: Visibility::ALL,
        }
    }
}

/// An object's geometry, in its own space.
#[derive(Debug)]
pub enum Shape {
    Primitive(Arc<dyn Primitive>),
    Julia(Julia),
    Quantum(Quantum),
    Ifs(Box<IfsOf<Object>>),
    Isosurface(Box<Isosurface>),
    Union(Vec<Object>),
    /// A union without the surfaces that lie inside it.
    Merge(Vec<Object>),
    /// A difference is an intersection with all but the first part `inverse`.
    Intersection(Vec<Object>),
}

impl Shape {
    /// The operands, if this is a CSG operation.
    pub fn operands(&self) -> Option<&[Object]> {
        match self {
            Self::Union(operands) | Self::Merge(operands) | Self::Intersection(operands) => {
                Some(operands)
            }
            _ => None,
        }
    }

    /// The objects that this shape is made of: its operands, or a solid `ifs`'s initiator.
    pub fn parts(&self) -> &[Object] {
        match self {
            Self::Ifs(ifs) => ifs.solid().map_or(&[], std::slice::from_ref),
            _ => self.operands().unwrap_or_default(),
        }
    }

    /// The same kind of shape with other [`parts`](Self::parts). Only for a shape that has some.
    #[must_use]
    pub fn with_parts(&self, mut parts: Vec<Object>) -> Self {
        match self {
            Self::Merge(_) => Self::Merge(parts),
            Self::Intersection(_) => Self::Intersection(parts),
            Self::Ifs(ifs) => {
                let mut ifs = ifs.clone();
                if let Some(initiator) = ifs.solid_mut() {
                    *initiator = parts.remove(0);
                }
                Self::Ifs(ifs)
            }
            _ => Self::Union(parts),
        }
    }
}

impl<P: Primitive> From<P> for Shape {
    fn from(primitive: P) -> Self {
        Self::Primitive(Arc::new(primitive))
    }
}

/// A texture, and where it lies on a shape.
#[derive(Clone, Debug)]
pub struct PlacedTexture {
    pub texture: Arc<Texture>,
    /// From the texture's space to the shape's: the inverse of the object's transform at the
    /// moment when it got the texture, since only later transforms move both.
    pub placement: Transform,
}

/// What fills a solid, as a ray inside it finds.
#[derive(Clone, Debug, PartialEq)]
pub struct Interior {
    pub ior: f64,
    pub fade: Option<Fade>,
    pub fade_color: Rgb,
}

impl Default for Interior {
    fn default() -> Self {
        Self { ior: 1.0, fade: None, fade_color: Rgb::zeros() }
    }
}

/// The kinds of ray that see an object.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Visibility {
    pub image: bool,
    /// Without it, the camera sees the object only through others.
    pub direct: bool,
    pub shadow: bool,
    pub reflection: bool,
}

impl Visibility {
    pub const ALL: Self = Self { image: true, direct: true, shadow: true, reflection: true };
}
