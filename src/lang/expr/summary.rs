//! What type inference finds out about a part of a formula.

use crate::lang::schema::Type;
use crate::lang::source::Span;

/// The type of a value in a formula.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Sort {
    Number,
    /// An element of the algebra.
    Element,
    /// Hidden from the checker, or the result of a fault. It fits everywhere.
    #[default]
    Unknown,
}

impl Sort {
    /// The sort that a value of one of these types has in a formula.
    pub fn of(types: Type) -> Self {
        match types {
            Type::FLOAT => Self::Number,
            Type::VECTOR | Type::COLOR | Type::FORMULA => Self::Element,
            _ => Self::Unknown,
        }
    }

    /// The types that the parser and the scene take it for.
    pub fn types(self) -> Type {
        match self {
            Self::Number => Type::FLOAT,
            Self::Element => Type::VECTOR,
            Self::Unknown => Type::ANY,
        }
    }

    /// The sort of a result in which a number counts as an element if it meets one.
    #[must_use]
    pub fn join(self, other: Self) -> Self {
        match (self, other) {
            (Self::Element, _) | (_, Self::Element) => Self::Element,
            (Self::Number, Self::Number) => Self::Number,
            _ => Self::Unknown,
        }
    }
}

/// What a formula needs of the place where it is used, each with the first text that needs it. A
/// formula is typed before its algebra is known, since it may be declared.
#[derive(Clone, Copy, Default)]
pub struct Requirements {
    /// A product or a function of elements, other than `pow`.
    pub product: Option<Span>,
    /// `c` or `iteration`, which only an orbit has.
    pub orbit: Option<Span>,
    pub third_component: Option<Span>,
    pub fourth_component: Option<Span>,
}

impl Requirements {
    /// Adds those of a later part.
    pub fn merge(&mut self, later: Self) {
        self.product = self.product.or(later.product);
        self.orbit = self.orbit.or(later.orbit);
        self.third_component = self.third_component.or(later.third_component);
        self.fourth_component = self.fourth_component.or(later.fourth_component);
    }
}

/// All that is inferred of an expression in a formula.
#[derive(Clone, Copy, Default)]
pub struct Summary {
    pub sort: Sort,
    pub requirements: Requirements,
    /// Whether it has a value only inside a formula, as `h` has.
    pub is_symbolic: bool,
    /// The index of the outermost counter that it mentions, of the series around it.
    pub free_counter: Option<usize>,
    /// The height of its tree, with the trees of the names in it.
    pub depth: usize,
}
