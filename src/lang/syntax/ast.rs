//! The syntax tree. Blocks, calls, vectors, brackets and directives nest; between them, items and
//! expressions are flat runs of nodes.

use std::slice;
use std::sync::OnceLock;

use smallvec::SmallVec;

use super::punct::Punct;
use super::symbol::Symbol;
use crate::lang::source::{Diagnostic, Span};

/// One parsed file.
#[derive(Debug)]
pub struct SyntaxTree {
    pub nodes: Box<[SyntaxNode]>,
    /// The first fault after which the tree has the wrong shape.
    pub nesting_fault: Option<Diagnostic>,
}

/// One element of a run.
#[derive(Debug)]
pub struct SyntaxNode {
    pub kind: SyntaxKind,
    /// What a message about the node points at: all of a token or of brackets, the word of a block
    /// or call, the `<` of a vector, and the `#word` of a directive with any name.
    pub span: Span,
}

/// What a node is, with its parts.
#[derive(Debug)]
pub enum SyntaxKind {
    Word(Symbol),
    Number(f64),
    /// A string, with its escapes replaced.
    Text(Box<str>),
    Punct(Punct),
    /// `word { ... }`.
    Block {
        word: Symbol,
        braces: Box<SyntaxNode>,
    },
    /// `word ( ... )`.
    Call {
        word: Symbol,
        parentheses: Box<SyntaxNode>,
    },
    /// `< ... >`: the nodes after the `<`, of which the last is the `>`.
    Vector(Box<[SyntaxNode]>),
    NumberVector(Box<NumberVector>),
    Brackets(Delimiter, Box<[SyntaxNode]>),
    /// A `{` in a macro whose braces pair up only once its directives have run.
    OpenBrace,
    /// A `}` in such a macro.
    CloseBrace,
    Directive(Box<Directive>),
    /// Text that makes no sense. It is an error if it runs.
    Fault(Diagnostic),
}

impl SyntaxNode {
    /// The word that this node is or starts with.
    #[inline]
    pub fn word(&self) -> Option<Symbol> {
        match self.kind {
            SyntaxKind::Word(word)
            | SyntaxKind::Block { word, .. }
            | SyntaxKind::Call { word, .. } => Some(word),
            _ => None,
        }
    }

    /// As [`Self::word`], with its place.
    #[inline]
    pub fn name(&self) -> Option<Name> {
        Some(Name { symbol: self.word()?, span: self.span })
    }

    /// The sign that this node is or starts with.
    #[inline]
    pub fn punct(&self) -> Option<Punct> {
        match self.kind {
            SyntaxKind::Punct(punct) => Some(punct),
            SyntaxKind::Vector(_) | SyntaxKind::NumberVector(_) => Some(Punct::Less),
            _ => None,
        }
    }

    /// Whether this node opens brackets of that kind.
    #[inline]
    pub fn opens(&self, delimiter: Delimiter) -> bool {
        match self.kind {
            SyntaxKind::Brackets(own, _) => own == delimiter,
            SyntaxKind::OpenBrace => delimiter == Delimiter::Curly,
            _ => false,
        }
    }

    /// What follows the first token of a block, call or vector; empty for other nodes.
    #[inline]
    pub fn tail(&self) -> &[Self] {
        match &self.kind {
            SyntaxKind::Block { braces: brackets, .. }
            | SyntaxKind::Call { parentheses: brackets, .. } => slice::from_ref(brackets),
            SyntaxKind::Vector(nodes) => nodes,
            _ => &[],
        }
    }

    /// What stands in brackets, or else the [tail](Self::tail).
    #[inline]
    pub fn children(&self) -> &[Self] {
        if let SyntaxKind::Brackets(_, nodes) = &self.kind { nodes } else { self.tail() }
    }

    /// Whether this is a literal, a vector, a sign or parentheses.
    pub fn starts_operand(&self) -> bool {
        matches!(self.kind, SyntaxKind::Number(_) | SyntaxKind::Text(_))
            || self.opens(Delimiter::Round)
            || matches!(self.punct(), Some(Punct::Less | Punct::Plus | Punct::Minus | Punct::Not))
    }

    pub fn directive(&self) -> Option<&Directive> {
        if let SyntaxKind::Directive(directive) = &self.kind { Some(directive) } else { None }
    }

    pub(super) fn fault(fault: Diagnostic) -> Self {
        Self { span: fault.span, kind: SyntaxKind::Fault(fault) }
    }
}

/// Takes the nodes from `start` on out of a stack of unfinished runs.
pub(super) fn take_run(stack: &mut Vec<SyntaxNode>, start: usize) -> Box<[SyntaxNode]> {
    /// A longer run inherits the stack's memory, since fresh pages cost more than a copy.
    const LONG_RUN: usize = 4096;
    if stack.len() - start < LONG_RUN.max(start) {
        return stack.split_off(start).into();
    }
    let outer = stack.drain(..start).collect();
    std::mem::replace(stack, outer).into()
}

/// A vector of plain numbers.
#[derive(Debug)]
pub struct NumberVector {
    pub components: SmallVec<[f64; 3]>,
    /// The `>`.
    pub close: Span,
    tail: OnceLock<Box<[SyntaxNode]>>,
}

impl NumberVector {
    pub(super) fn new(components: SmallVec<[f64; 3]>, close: Span) -> Self {
        Self { components, close, tail: OnceLock::new() }
    }

    /// The tokens after the `<`, for the rare text that only looks like a vector, such as
    /// `max(A < 1, 2 > B)`. They all have the span of the `>`.
    pub(super) fn tail(&self) -> &[SyntaxNode] {
        self.tail.get_or_init(|| {
            let mut kinds = Vec::new();
            for &number in &self.components {
                kinds.extend([SyntaxKind::Number(number), SyntaxKind::Punct(Punct::Comma)]);
            }
            kinds.pop();
            kinds.push(SyntaxKind::Punct(Punct::Greater));
            kinds.into_iter().map(|kind| SyntaxNode { kind, span: self.close }).collect()
        })
    }
}

/// A kind of brackets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Delimiter {
    Round,
    Square,
    Curly,
}

impl Delimiter {
    /// The opening and the closing character.
    pub fn characters(self) -> [char; 2] {
        match self {
            Self::Round => ['(', ')'],
            Self::Square => ['[', ']'],
            Self::Curly => ['{', '}'],
        }
    }
}

/// A word with its place in the text.
#[derive(Clone, Copy, Debug)]
pub struct Name {
    pub symbol: Symbol,
    pub span: Span,
}

/// A `#word` with its parts. One that needs a value takes it from the nodes that follow.
#[derive(Debug)]
pub enum Directive {
    Declare(Declaration),
    Undef(Name),
    Macro(Macro),
    /// `#if`, `#ifdef` or `#ifndef`, then each `#elseif` and `#else`.
    If(Box<[Clause]>),
    Switch {
        header: SyntaxNode,
        clauses: Box<[Clause]>,
    },
    While(LoopDirective),
    For(LoopDirective),
    Break,
    /// With the file's name and its place, if that is a plain string.
    Include(Option<(Box<str>, Span)>),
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

/// `#declare` or `#local`, up to its value.
#[derive(Debug)]
pub struct Declaration {
    pub name: Name,
    pub is_local: bool,
    /// The square brackets that pick an array's element.
    pub subscripts: Box<[SyntaxNode]>,
    /// The `=`, if it follows at once.
    pub equals: Option<Span>,
}

/// `#macro Name(A, B) ... #end`.
#[derive(Debug)]
pub struct Macro {
    pub name: Name,
    pub parameters: Box<[Name]>,
    pub body: Box<[SyntaxNode]>,
    /// About how many tokens the body has, outside brackets.
    pub length: usize,
    /// The first bracket of the body that does not nest. It is an error only if the brackets still
    /// do not pair up when the macro runs.
    pub split: Option<Diagnostic>,
}

/// One part of an `#if` or `#switch`.
#[derive(Debug)]
pub struct Clause {
    pub guard: Guard,
    pub body: Box<[SyntaxNode]>,
}

/// What decides whether a clause runs, with its parentheses.
#[derive(Debug)]
pub enum Guard {
    True(SyntaxNode),
    Defined(SyntaxNode),
    Undefined(SyntaxNode),
    Case(SyntaxNode),
    Range(SyntaxNode),
    Else,
}

/// `#while` or `#for`.
#[derive(Debug)]
pub struct LoopDirective {
    /// The parentheses.
    pub header: SyntaxNode,
    pub body: Box<[SyntaxNode]>,
    /// About how many tokens the body has, outside brackets.
    pub length: usize,
}

impl Guard {
    fn header(&self) -> Option<&SyntaxNode> {
        match self {
            Self::True(header)
            | Self::Defined(header)
            | Self::Undefined(header)
            | Self::Case(header)
            | Self::Range(header) => Some(header),
            Self::Else => None,
        }
    }
}

impl Directive {
    /// The name that this directive gives a value, if it does.
    pub fn assigned_name(&self) -> Option<Symbol> {
        match self {
            Self::Declare(declaration) => Some(declaration.name.symbol),
            Self::For(counting) => counting.header.children().first()?.word(),
            _ => None,
        }
    }

    /// The brackets that belong to this directive.
    pub fn headers(&self) -> impl Iterator<Item = &SyntaxNode> {
        let own = match self {
            Self::Declare(declaration) => &*declaration.subscripts,
            Self::While(LoopDirective { header, .. })
            | Self::For(LoopDirective { header, .. })
            | Self::Switch { header, .. } => slice::from_ref(header),
            _ => &[],
        };
        own.iter().chain(self.clauses().iter().filter_map(|clause| clause.guard.header()))
    }

    /// The runs that this directive may splice in.
    pub fn bodies(&self) -> impl Iterator<Item = &[SyntaxNode]> {
        let own = match self {
            Self::Macro(Macro { body, .. })
            | Self::While(LoopDirective { body, .. })
            | Self::For(LoopDirective { body, .. }) => Some(&**body),
            _ => None,
        };
        own.into_iter().chain(self.clauses().iter().map(|clause| &*clause.body))
    }

    fn clauses(&self) -> &[Clause] {
        match self {
            Self::If(clauses) | Self::Switch { clauses, .. } => clauses,
            _ => &[],
        }
    }
}
