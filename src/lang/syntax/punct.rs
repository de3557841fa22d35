//! Operators and separators.

/// A sign that is not a bracket.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Punct {
    Comma,
    Semicolon,
    Dot,
    Plus,
    Minus,
    Star,
    Slash,
    Less,
    LessEqual,
    Equal,
    NotEqual,
    GreaterEqual,
    Greater,
    Not,
    And,
    Or,
    Question,
    Colon,
}

/// How tightly an operator binds, the loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precedence {
    Logic,
    Comparison,
    /// The loosest that may stand outside parentheses, where `<` opens a vector.
    Sum,
    Product,
    Unary,
}

impl Precedence {
    /// That of the right operand of a left-associative operator.
    pub fn tighter(self) -> Self {
        match self {
            Self::Logic => Self::Comparison,
            Self::Comparison => Self::Sum,
            Self::Sum => Self::Product,
            Self::Product | Self::Unary => Self::Unary,
        }
    }
}

impl Punct {
    /// `text` is a match of the grammar's `arithmetic` or `other_sign`.
    pub(super) fn from_text(text: &str) -> Self {
        match text {
            "," => Self::Comma,
            ";" => Self::Semicolon,
            "." => Self::Dot,
            "+" => Self::Plus,
            "-" => Self::Minus,
            "*" => Self::Star,
            "/" => Self::Slash,
            "<" => Self::Less,
            "<=" => Self::LessEqual,
            "=" => Self::Equal,
            "!=" => Self::NotEqual,
            ">=" => Self::GreaterEqual,
            ">" => Self::Greater,
            "!" => Self::Not,
            "&" => Self::And,
            "|" => Self::Or,
            "?" => Self::Question,
            _ => Self::Colon,
        }
    }

    /// `None` unless this is a binary operator.
    #[inline]
    pub fn precedence(self) -> Option<Precedence> {
        match self {
            Self::And | Self::Or => Some(Precedence::Logic),
            Self::Less
            | Self::LessEqual
            | Self::Equal
            | Self::NotEqual
            | Self::GreaterEqual
            | Self::Greater => Some(Precedence::Comparison),
            Self::Plus | Self::Minus => Some(Precedence::Sum),
            Self::Star | Self::Slash => Some(Precedence::Product),
            _ => None,
        }
    }

    pub fn is_comparison(self) -> bool {
        self.precedence() == Some(Precedence::Comparison)
    }
}
