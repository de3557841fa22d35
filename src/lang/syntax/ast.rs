//! The tree. Brackets and directives nest; items and expressions are flat runs of atoms.

use super::Symbol;
use crate::lang::source::{Diagnostic, Span};

#[derive(Debug)]
pub struct Atom {
    pub kind: Kind,
    /// A group's span takes in its brackets. A directive's is only its `#word` and any name.
    pub span: Span,
}

#[derive(Debug)]
pub enum Kind {
    Word(Symbol),
    Number(f64),
    /// A string, with its escapes replaced.
    Text(Box<str>),
    Punct(Punct),
    Group(Bracket, Box<[Atom]>),
    Directive(Box<Directive>),
    /// Text that makes no sense. It is an error if it runs.
    Fault(Diagnostic),
}

impl Atom {
    pub fn word(&self) -> Option<Symbol> {
        if let Kind::Word(symbol) = self.kind { Some(symbol) } else { None }
    }

    pub fn punct(&self) -> Option<Punct> {
        if let Kind::Punct(punct) = self.kind { Some(punct) } else { None }
    }

    /// What is inside, if this is a group in such brackets.
    pub fn inside(&self, bracket: Bracket) -> Option<&[Self]> {
        match &self.kind {
            Kind::Group(found, atoms) if *found == bracket => Some(atoms),
            _ => None,
        }
    }

    /// Whether this is a literal, a sign, or the start of a vector or of parentheses.
    pub fn starts_operand(&self) -> bool {
        matches!(
            self.kind,
            Kind::Number(_)
                | Kind::Text(_)
                | Kind::Group(Bracket::Round, _)
                | Kind::Punct(Punct::Less | Punct::Plus | Punct::Minus | Punct::Not)
        )
    }

    pub fn directive(&self) -> Option<&Directive> {
        if let Kind::Directive(directive) = &self.kind { Some(directive) } else { None }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bracket {
    Round,
    Square,
    Curly,
}

impl Bracket {
    pub fn pair(self) -> [char; 2] {
        match self {
            Self::Round => ['(', ')'],
            Self::Square => ['[', ']'],
            Self::Curly => ['{', '}'],
        }
    }
}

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

impl Punct {
    pub fn compares(self) -> bool {
        use Punct::{Equal, Greater, GreaterEqual, Less, LessEqual, NotEqual};
        matches!(self, Less | LessEqual | Equal | NotEqual | GreaterEqual | Greater)
    }

    /// How tightly a binary operator binds.
    pub fn precedence(self) -> Option<u8> {
        match self {
            Self::And | Self::Or => Some(Self::LOGIC),
            Self::Plus | Self::Minus => Some(Self::SUM),
            Self::Star | Self::Slash => Some(Self::SUM + 1),
            _ => self.compares().then_some(Self::LOGIC + 1),
        }
    }

    /// The precedence of `&` and `|`, the loosest binary operators.
    pub const LOGIC: u8 = 1;
    /// The precedence of `+` and `-`, the loosest that may stand outside parentheses.
    pub const SUM: u8 = 3;
}

#[derive(Clone, Copy, Debug)]
pub struct Name {
    pub symbol: Symbol,
    pub span: Span,
}

/// The parentheses after a directive's word.
#[derive(Debug)]
pub struct Group {
    pub atoms: Box<[Atom]>,
    pub span: Span,
}

/// A directive without a body takes what it needs from the atoms that follow it.
#[derive(Debug)]
pub enum Directive {
    Declare {
        name: Name,
        local: bool,
    },
    Undef(Name),
    Macro(Macro),
    /// `#if`, `#ifdef` or `#ifndef`, then each `#elseif` and `#else`.
    If(Box<[Branch]>),
    Switch {
        value: Group,
        clauses: Box<[Branch]>,
    },
    While(Loop),
    For(Loop),
    Break,
    Include,
    Version,
    Default,
    Debug,
    Warning,
    Error,
    /// `#fopen`, `#fclose`, `#read` or `#write`.
    FileAccess,
    /// A `#` before no directive, which POV-Ray passes over.
    Nothing,
}

#[derive(Debug)]
pub struct Macro {
    pub name: Name,
    pub parameters: Box<[Name]>,
    pub body: Box<[Atom]>,
    /// Why the body cannot run, if its brackets do not nest.
    pub fault: Option<Diagnostic>,
}

#[derive(Debug)]
pub struct Branch {
    pub test: Test,
    pub body: Box<[Atom]>,
}

#[derive(Debug)]
pub enum Test {
    True(Group),
    Defined(Group),
    Undefined(Group),
    Case(Group),
    Range(Group),
    Else,
}

#[derive(Debug)]
pub struct Loop {
    pub header: Group,
    pub body: Box<[Atom]>,
}

impl Directive {
    /// The name that this directive gives a value, if it does.
    pub fn sets(&self) -> Option<Symbol> {
        match self {
            Self::Declare { name, .. } => Some(name.symbol),
            Self::For(Loop { header, .. }) => header.atoms.first()?.word(),
            _ => None,
        }
    }

    /// What stands in this directive's parentheses.
    pub fn headers(&self) -> Vec<&[Atom]> {
        let (own, branches): (_, &[Branch]) = match self {
            Self::While(Loop { header, .. }) | Self::For(Loop { header, .. }) => {
                (Some(header), &[])
            }
            Self::Switch { value, clauses } => (Some(value), clauses),
            Self::If(branches) => (None, branches),
            _ => (None, &[]),
        };
        let tests = branches.iter().filter_map(|branch| match &branch.test {
            Test::True(group)
            | Test::Defined(group)
            | Test::Undefined(group)
            | Test::Case(group)
            | Test::Range(group) => Some(group),
            Test::Else => None,
        });
        own.into_iter().chain(tests).map(|group| &*group.atoms).collect()
    }

    /// The runs of atoms that this directive may run.
    pub fn bodies(&self) -> Vec<&[Atom]> {
        match self {
            Self::Macro(Macro { body, .. })
            | Self::While(Loop { body, .. })
            | Self::For(Loop { body, .. }) => vec![body],
            Self::If(branches) | Self::Switch { clauses: branches, .. } => {
                branches.iter().map(|branch| &*branch.body).collect()
            }
            _ => Vec::new(),
        }
    }
}
