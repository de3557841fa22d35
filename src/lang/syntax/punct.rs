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
    /// That of `&` in a `function` or a `formula`. Elsewhere it binds as `|` does.
    Conjunction,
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
            Self::Logic => Self::Conjunction,
            Self::Conjunction => Self::Comparison,
            Self::Comparison => Self::Sum,
            Self::Sum => Self::Product,
            Self::Product | Self::Unary => Self::Unary,
        }
    }
}

impl Punct {
    /// The sign that starts with these two bytes, and its length.
    #[inline]
    pub(super) fn from_bytes(first: u8, second: u8) -> Option<(Self, usize)> {
        let single = match (first, second) {
            (b'<', b'=') => return Some((Self::LessEqual, 2)),
            (b'!', b'=') => return Some((Self::NotEqual, 2)),
            (b'>', b'=') => return Some((Self::GreaterEqual, 2)),
            (b',', _) => Self::Comma,
            (b';', _) => Self::Semicolon,
            (b'.', _) => Self::Dot,
            (b'+', _) => Self::Plus,
            (b'-', _) => Self::Minus,
            (b'*', _) => Self::Star,
            (b'/', _) => Self::Slash,
            (b'<', _) => Self::Less,
            (b'=', _) => Self::Equal,
            (b'>', _) => Self::Greater,
            (b'!', _) => Self::Not,
            (b'&', _) => Self::And,
            (b'|', _) => Self::Or,
            (b'?', _) => Self::Question,
            (b':', _) => Self::Colon,
            _ => return None,
        };
        Some((single, 1))
    }

    /// `text` is a match of the grammar's `arithmetic` or `other_sign`.
    pub(super) fn from_text(text: &str) -> Self {
        let byte = |index: usize| text.as_bytes().get(index).copied().unwrap_or(0);
        Self::from_bytes(byte(0), byte(1)).map_or(Self::Colon, |(punct, _)| punct)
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
