//! The operations on numbers, each defined by its plain `f64` form.

/// An operation on one number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum UnaryOp {
    Neg,
    Abs,
    Square,
    Sqrt,
    Floor,
    Exp,
    Ln,
    Log10,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Asinh,
    Acosh,
    Atanh,
}

/// An operation on two numbers. A test gives 1 or 0, and takes any number but 0 as true.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BinaryOp {
    Add,
    Sub,
    Mul,
    Div,
    /// The remainder with the sign of the dividend.
    Rem,
    Pow,
    /// In lanes, the `Min` or `Max` of a NaN may be either operand.
    Min,
    Max,
    /// The angle of the point whose y is the first operand.
    Atan2,
    Copysign,
    Less,
    LessEqual,
    Equal,
    NotEqual,
    And,
    Or,
}

impl UnaryOp {
    #[cfg(test)]
    #[rustfmt::skip]
    pub const ALL: [Self; 20] = [
        Self::Neg, Self::Abs, Self::Square, Self::Sqrt, Self::Floor, Self::Exp, Self::Ln,
        Self::Log10, Self::Sin, Self::Cos, Self::Tan, Self::Asin, Self::Acos, Self::Atan,
        Self::Sinh, Self::Cosh, Self::Tanh, Self::Asinh, Self::Acosh, Self::Atanh,
    ];

    #[inline]
    pub fn apply(self, x: f64) -> f64 {
        match self {
            Self::Neg => -x,
            Self::Abs => x.abs(),
            Self::Square => x * x,
            Self::Sqrt => x.sqrt(),
            Self::Floor => x.floor(),
            Self::Exp => x.exp(),
            Self::Ln => x.ln(),
            Self::Log10 => x.log10(),
            Self::Sin => x.sin(),
            Self::Cos => x.cos(),
            Self::Tan => x.tan(),
            Self::Asin => x.asin(),
            Self::Acos => x.acos(),
            Self::Atan => x.atan(),
            Self::Sinh => x.sinh(),
            Self::Cosh => x.cosh(),
            Self::Tanh => x.tanh(),
            Self::Asinh => x.asinh(),
            Self::Acosh => x.acosh(),
            Self::Atanh => x.atanh(),
        }
    }
}

impl BinaryOp {
    #[cfg(test)]
    #[rustfmt::skip]
    pub const ALL: [Self; 16] = [
        Self::Add, Self::Sub, Self::Mul, Self::Div, Self::Rem, Self::Pow, Self::Min, Self::Max,
        Self::Atan2, Self::Copysign, Self::Less, Self::LessEqual, Self::Equal, Self::NotEqual,
        Self::And, Self::Or,
    ];

    #[inline]
    pub fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Add => a + b,
            Self::Sub => a - b,
            Self::Mul => a * b,
            Self::Div => a / b,
            Self::Rem => a % b,
            Self::Pow => a.powf(b),
            Self::Min => a.min(b),
            Self::Max => a.max(b),
            Self::Atan2 => a.atan2(b),
            Self::Copysign => a.copysign(b),
            Self::Less => f64::from(a < b),
            Self::LessEqual => f64::from(a <= b),
            Self::Equal => f64::from(a == b),
            Self::NotEqual => f64::from(a != b),
            Self::And => f64::from(a != 0.0 && b != 0.0),
            Self::Or => f64::from(a != 0.0 || b != 0.0),
        }
    }

    /// Whether the result is always 1 or 0.
    pub fn is_test(self) -> bool {
        use BinaryOp::{And, Equal, Less, LessEqual, NotEqual, Or};
        matches!(self, Less | LessEqual | Equal | NotEqual | And | Or)
    }

    pub(super) fn is_commutative(self) -> bool {
        use BinaryOp::{Add, And, Equal, Max, Min, Mul, NotEqual, Or};
        matches!(self, Add | Mul | Min | Max | Equal | NotEqual | And | Or)
    }
}
