//! Operators on numbers, vectors and colours.

use super::components::Components;
use super::data::Value;
use crate::lang::schema::Accessor;
use crate::lang::syntax::Punct;

/// Numbers closer than this are equal, and one nearer to 0 is false, as in POV-Ray.
pub const EPSILON: f64 = 1e-10;

impl Value {
    /// As `combine`, in place, for numbers and vectors of one length. Returns whether it did.
    #[inline]
    pub fn absorb(&mut self, operator: Punct, other: &Self) -> bool {
        match (&mut *self, other) {
            (Self::Float(a), Self::Float(b)) => *a = operate(operator, *a, *b),
            (&mut Self::Float(a), Self::Vector(others)) => {
                let at = |index: usize| operate(operator, a, others[index]);
                *self = Self::Vector(Components::from_fn(others.len(), at));
            }
            (Self::Vector(all), Self::Float(b)) => {
                all.iter_mut().for_each(|a| *a = operate(operator, *a, *b))
            }
            (Self::Vector(all), Self::Vector(others)) if all.len() == others.len() => {
                all.iter_mut().zip(others.iter()).for_each(|(a, b)| *a = operate(operator, *a, *b));
            }
            _ => return false,
        }
        true
    }

    /// Applies an operator to two numeric values, component by component.
    pub fn combine(&self, operator: Punct, other: &Self) -> Self {
        let left = self.components().len();
        let right = other.components().len();
        let at = |index: usize| match (self.component(index), other.component(index)) {
            // The padding of a short divisor is no reason for a colour's filter to become NaN.
            (0.0, _) if operator == Punct::Slash && right > 1 && index >= right => 0.0,
            (a, b) => operate(operator, a, b),
        };
        match (left.max(right), matches!(self, Self::Color(_)) || matches!(other, Self::Color(_))) {
            (1, _) => Self::Float(at(0)),
            (5, true) => Self::Color(std::array::from_fn(at)),
            (count, _) => Self::Vector(Components::from_fn(count, at)),
        }
    }

    /// What a word after a dot takes from a numeric value.
    pub fn select(&self, accessor: Accessor) -> f64 {
        if let Accessor::Index(index) = accessor {
            return self.component(index);
        }
        accessor.weights().iter().map(|&(index, weight)| weight * self.component(index)).sum()
    }

    /// Applies a function to each component of a numeric value.
    pub fn map(mut self, function: impl Fn(f64) -> f64) -> Self {
        let components = match &mut self {
            Self::Float(number) => std::slice::from_mut(number),
            Self::Vector(components) => &mut **components,
            Self::Color(channels) => channels.as_mut_slice(),
            _ => &mut [],
        };
        components.iter_mut().for_each(|number| *number = function(*number));
        self
    }
}

#[inline]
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
