//! The kinds of value.

use std::any::Any;
use std::cell::Cell;
use std::rc::Rc;

use super::components::Components;
use super::text::Text;
use crate::lang::schema::Type;
use crate::lang::source::Diagnostic;

/// The result of an expression.
///
/// A tag of a whole word is quicker to test than a niche, and keeps copies of the value aligned.
#[derive(Clone)]
#[repr(u64)]
pub enum Value {
    Float(f64),
    Vector(Components),
    /// Red, green, blue, filter and transmit.
    Color([f64; 5]),
    Text(Text),
    Array(Rc<Array>),
    Block(Rc<BlockValue>),
    /// One of a parameter's choices.
    Word(&'static str),
}

/// What a block or a `function` evaluates to.
pub struct BlockValue {
    pub kind: Type,
    /// Said only if the scene uses the value, since includes declare much that it never will.
    pub notes: Vec<Diagnostic>,
    /// The builder's result, or why qfs cannot draw it.
    pub content: Result<Box<dyn Any>, Diagnostic>,
}

/// An array. It is a value, shared until one copy is changed.
pub struct Array {
    pub sizes: Vec<usize>,
    /// Every type that an element has had.
    pub element_types: Type,
    /// In row-major order; `None` until set.
    pub(super) elements: Vec<Option<Value>>,
    /// How deep arrays lie in this one, itself included.
    pub(super) nesting: u32,
    /// The count of all arrays' elements, of which these are a part.
    total: Rc<Cell<u64>>,
}

impl Array {
    /// An array with no element set. Its elements count towards `total` for as long as it lives.
    pub fn new(sizes: Vec<usize>, total: &Rc<Cell<u64>>) -> Self {
        let count: usize = sizes.iter().product();
        total.update(|total| total + count as u64);
        let elements = vec![None; count];
        Self { sizes, element_types: Type::NONE, elements, nesting: 1, total: Rc::clone(total) }
    }
}

impl Clone for Array {
    fn clone(&self) -> Self {
        self.total.update(|total| total + self.elements.len() as u64);
        Self {
            sizes: self.sizes.clone(),
            element_types: self.element_types,
            elements: self.elements.clone(),
            nesting: self.nesting,
            total: Rc::clone(&self.total),
        }
    }
}

impl Drop for Array {
    fn drop(&mut self) {
        self.total.update(|total| total - self.elements.len() as u64);
    }
}

impl Value {
    #[inline]
    pub fn vector(components: &[f64]) -> Self {
        Self::Vector(Components::from_fn(components.len(), |index| components[index]))
    }

    #[inline]
    pub fn kind(&self) -> Type {
        match self {
            Self::Float(_) => Type::FLOAT,
            Self::Vector(_) => Type::VECTOR,
            Self::Color(_) => Type::COLOR,
            Self::Text(_) => Type::STRING,
            Self::Array(_) => Type::ARRAY,
            Self::Block(block) => block.kind,
            Self::Word(_) => Type::NONE,
        }
    }

    /// What a block's builder made, if it is a `T`.
    pub fn downcast<T: Any>(&self) -> Option<&T> {
        let Self::Block(block) = self else { return None };
        block.content.as_ref().ok()?.downcast_ref()
    }

    pub fn is_numeric(&self) -> bool {
        matches!(self, Self::Float(_) | Self::Vector(_) | Self::Color(_))
    }

    /// Empty unless the value is numeric.
    #[inline]
    pub fn components(&self) -> &[f64] {
        match self {
            Self::Float(number) => std::slice::from_ref(number),
            Self::Vector(components) => components,
            Self::Color(channels) => channels,
            _ => &[],
        }
    }

    /// A number stands for all components, and a short vector is padded with zeros.
    pub fn component(&self, index: usize) -> f64 {
        match self {
            Self::Float(number) => *number,
            _ => self.components().get(index).copied().unwrap_or(0.0),
        }
    }

    pub fn promoted<const N: usize>(&self) -> [f64; N] {
        if let Self::Float(number) = self {
            return [*number; N];
        }
        let components = self.components();
        std::array::from_fn(|index| components.get(index).copied().unwrap_or(0.0))
    }

    pub fn is_finite(&self) -> bool {
        self.components().iter().all(|number| number.is_finite())
    }
}
