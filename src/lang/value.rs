//! What an expression can give, and arithmetic on it.

use std::any::Any;
use std::rc::Rc;

use smallvec::SmallVec;

use super::eval::array::Array;
use crate::lang::schema::Type;
use crate::lang::source::Diagnostic;
use crate::lang::syntax::Punct;

/// Numbers closer than this are equal, and one nearer to 0 is false, as in POV-Ray.
pub const EPSILON: f64 = 1e-10;

pub type Components = SmallVec<[f64; 5]>;

#[derive(Clone)]
pub enum Value {
    Float(f64),
    Vector(Components),
    /// Red, green, blue, filter and transmit.
    Color([f64; 5]),
    Text(Rc<str>),
    Array(Rc<Array>),
    Made(Rc<Made>),
    /// One of a parameter's choices.
    Word(&'static str),
}

/// What a block has made.
pub struct Made {
    pub kind: Type,
    /// Said only if the scene uses the value, since includes declare much that it never will.
    pub notes: Vec<Diagnostic>,
    /// The builder's result, or why qfs cannot draw it.
    pub content: Result<Box<dyn Any>, Diagnostic>,
}

impl Value {
    pub fn vector(components: &[f64]) -> Self {
        Self::Vector(Components::from_slice(components))
    }

    pub fn kind(&self) -> Type {
        match self {
            Self::Float(_) => Type::FLOAT,
            Self::Vector(_) => Type::VECTOR,
            Self::Color(_) => Type::COLOR,
            Self::Text(_) => Type::STRING,
            Self::Array(_) => Type::ARRAY,
            Self::Made(made) => made.kind,
            Self::Word(_) => Type::NONE,
        }
    }

    pub fn is_numeric(&self) -> bool {
        matches!(self, Self::Float(_) | Self::Vector(_) | Self::Color(_))
    }

    /// Empty unless the value is numeric.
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
        std::array::from_fn(|index| self.component(index))
    }

    pub fn is_finite(&self) -> bool {
        self.components().iter().all(|number| number.is_finite())
    }

    /// As `combine`, in place, if this value's shape stays as it is. Returns whether it did.
    #[inline]
    pub fn absorb(&mut self, operator: Punct, other: &Self) -> bool {
        match (self, other) {
            (Self::Float(a), Self::Float(b)) => *a = operate(operator, *a, *b),
            (Self::Vector(all), Self::Float(b)) => {
                all.iter_mut().for_each(|a| *a = operate(operator, *a, *b))
            }
            (Self::Vector(all), Self::Vector(others)) if all.len() == others.len() => {
                all.iter_mut().zip(others).for_each(|(a, b)| *a = operate(operator, *a, *b));
            }
            _ => return false,
        }
        true
    }

    /// Applies an operator to two numeric values, component by component.
    pub fn combine(&self, operator: Punct, other: &Self) -> Self {
        let (left, right) = (self.components().len(), other.components().len());
        let at = |index: usize| match (self.component(index), other.component(index)) {
            // The padding of a short divisor is no reason for a colour's filter to become NaN.
            (0.0, _) if operator == Punct::Slash && right > 1 && index >= right => 0.0,
            (a, b) => operate(operator, a, b),
        };
        match (left.max(right), matches!(self, Self::Color(_)) || matches!(other, Self::Color(_))) {
            (1, _) => Self::Float(at(0)),
            (5, true) => Self::Color(std::array::from_fn(at)),
            (count, _) => Self::Vector((0..count).map(at).collect()),
        }
    }

    /// Applies a function to each component of a numeric value.
    pub fn map(mut self, function: impl Fn(f64) -> f64) -> Self {
        let components = match &mut self {
            Self::Float(number) => std::slice::from_mut(number),
            Self::Vector(components) => components.as_mut_slice(),
            Self::Color(channels) => channels.as_mut_slice(),
            _ => &mut [],
        };
        components.iter_mut().for_each(|number| *number = function(*number));
        self
    }
}

pub fn is_true(number: f64) -> bool {
    number.abs() > EPSILON
}

/// `operator` is one that has a precedence.
#[inline]
pub fn operate(operator: Punct, a: f64, b: f64) -> f64 {
    let holds = match operator {
        Punct::Plus => return a + b,
        Punct::Minus => return a - b,
        Punct::Star => return a * b,
        Punct::Slash => return a / b,
        Punct::Less => a < b,
        Punct::Greater => a > b,
        Punct::LessEqual => a <= b || !is_true(a - b),
        Punct::GreaterEqual => a >= b || !is_true(a - b),
        Punct::Equal => !is_true(a - b),
        Punct::NotEqual => is_true(a - b),
        Punct::And => is_true(a) && is_true(b),
        _ => is_true(a) || is_true(b),
    };
    f64::from(holds)
}
