//! Parses an expression ahead of the stream, if nothing can be spliced into it.
//!
//! A parse depends on the text and on the types of the words in it. The lookahead notes those
//! types, and its tree stands for the text for as long as they hold.

use std::mem;

use crate::lang::expand::{Expander, Scopes};
use crate::lang::expr::{self, Expr, ExprInput, ExprKind, Form, SpecialForm};
use crate::lang::schema::{MAX_COMPONENTS, Type, VOCABULARY};
use crate::lang::source::{Diagnostic, Span};
use crate::lang::syntax::{Library, Name, NodeCursor, Punct, Symbol, SyntaxKind, SyntaxNode};
use crate::lang::value::Value;

/// Deeper expressions are left to the stream, whose own limit then applies.
const MAX_DEPTH: usize = 64;

/// An expression that can be evaluated again without being parsed again.
pub struct ParsedExpr<'a> {
    pub expr: Expr,
    /// Where the stream goes on after it.
    pub end: NodeCursor<'a>,
    /// Where it goes on after the `;` that follows, if one does.
    pub after_semicolon: Option<NodeCursor<'a>>,
    assumptions: Vec<(Symbol, WordTypes)>,
}

impl<'a> ParsedExpr<'a> {
    /// The expression at the expander's cursor; `None` if it holds or may hold a macro, a
    /// directive, a block or a fault.
    pub fn new(expander: &Expander<'a>, form: Form) -> Option<Self> {
        let mut input = Lookahead {
            expander,
            cursor: expander.cursor,
            is_in_brackets: expander.is_directly_in_brackets(),
            depth: 0,
            assumptions: Vec::new(),
        };
        let expr = expr::expression(&mut input, form).ok()?;
        let end = input.cursor;
        let after_semicolon = input.cursor.eat(Punct::Semicolon).then_some(input.cursor);
        Some(Self { expr, end, after_semicolon, assumptions: input.assumptions })
    }

    /// Whether the text would be parsed in the same way under these names.
    pub fn holds(&self, scopes: &Scopes) -> bool {
        self.assumptions.iter().all(|(symbol, assumed)| WordTypes::of(scopes, *symbol) == *assumed)
    }
}

/// All that the parser can learn of a word.
#[derive(Clone, Copy, PartialEq)]
struct WordTypes {
    types: Type,
    /// Of an array.
    element_types: Type,
}

impl WordTypes {
    #[inline]
    fn of(scopes: &Scopes, symbol: Symbol) -> Self {
        let (types, element_types) = match scopes.value(symbol) {
            Some(Value::Array(array)) => (Type::ARRAY, array.element_types),
            Some(value) => (value.kind(), Type::NONE),
            None if scopes.macro_named(symbol).is_some() => (Type::MACRO, Type::NONE),
            None => (Type::NONE, Type::NONE),
        };
        Self { types, element_types }
    }
}

/// The expression has to be read from the stream.
struct NeedsStream;

/// An input that expands and evaluates nothing.
struct Lookahead<'e, 'a> {
    expander: &'e Expander<'a>,
    cursor: NodeCursor<'a>,
    /// Whether nothing can follow the end of the run.
    is_in_brackets: bool,
    depth: usize,
    assumptions: Vec<(Symbol, WordTypes)>,
}

impl<'a> ExprInput<'a> for Lookahead<'_, 'a> {
    type Error = NeedsStream;

    fn library(&self) -> &'a Library {
        self.expander.library
    }

    fn cursor(&self) -> &NodeCursor<'a> {
        &self.cursor
    }

    fn cursor_mut(&mut self) -> &mut NodeCursor<'a> {
        &mut self.cursor
    }

    fn peek(&mut self) -> Result<Option<&'a SyntaxNode>, NeedsStream> {
        let node = match self.cursor.peek() {
            Some(node) if self.expander.is_plain(node) => node,
            None if self.is_in_brackets => return Ok(None),
            _ => return Err(NeedsStream),
        };
        // Repeats are only costly, so a long sum is spared a search of the whole list.
        if let Some(symbol) = node.word()
            && !VOCABULARY.get(symbol).is_some_and(|word| word.is_reserved())
            && !self.assumptions.iter().rev().take(16).any(|(known, _)| *known == symbol)
        {
            self.assumptions.push((symbol, WordTypes::of(&self.expander.scopes, symbol)));
        }
        Ok(Some(node))
    }

    fn within<T>(
        &mut self,
        brackets: &'a SyntaxNode,
        read: impl FnOnce(&mut Self) -> Result<T, NeedsStream>,
    ) -> Result<T, NeedsStream> {
        let SyntaxKind::Brackets(_, nodes) = &brackets.kind else { return Err(NeedsStream) };
        let outer = mem::replace(&mut self.cursor, NodeCursor::new(nodes, brackets.span));
        let was_in_brackets = mem::replace(&mut self.is_in_brackets, true);
        let result = self.nested(read)?;
        if self.cursor.peek().is_some() {
            return Err(NeedsStream);
        }
        self.cursor = outer;
        self.is_in_brackets = was_in_brackets;
        Ok(result)
    }

    fn nested<T>(
        &mut self,
        read: impl FnOnce(&mut Self) -> Result<T, NeedsStream>,
    ) -> Result<T, NeedsStream> {
        if self.depth == MAX_DEPTH {
            return Err(NeedsStream);
        }
        self.depth += 1;
        let result = read(self);
        self.depth -= 1;
        result
    }

    fn name_types(&self, symbol: Symbol) -> Option<Type> {
        self.expander.scopes.value(symbol).map(Value::kind)
    }

    fn report(&mut self, _fault: impl FnOnce(&Self) -> Diagnostic) -> Result<(), NeedsStream> {
        Err(NeedsStream)
    }

    fn reduce(&mut self, mut expr: Expr) -> Result<Expr, NeedsStream> {
        if let ExprKind::Element { array, .. } = &expr.kind
            && let ExprKind::Name(symbol) = array.kind
        {
            expr.types = WordTypes::of(&self.expander.scopes, symbol).element_types;
            if expr.types == Type::NONE || expr.types.intersects(Type::ARRAY) {
                return Err(NeedsStream);
            }
        }
        // Whether an operator may follow must not depend on the value.
        let is_decided = expr.types.is_subset_of(Type::NUMERIC) || expr.types.is_single();
        if is_decided { Ok(expr) } else { Err(NeedsStream) }
    }

    fn takes_channel(&mut self, value: &Expr) -> Result<bool, NeedsStream> {
        // Arithmetic on a colour and a long vector gives a vector.
        let is_color = value.types == Type::COLOR
            && matches!(
                value.kind,
                ExprKind::Name(_) | ExprKind::Color(..) | ExprKind::Channel { .. }
            );
        if is_color { Ok(true) } else { Err(NeedsStream) }
    }

    fn vector(&mut self, open: Span) -> Result<Expr, NeedsStream> {
        let parts = expr::vector_parts(self)?;
        if !parts.is_closed || !(2..=MAX_COMPONENTS).contains(&parts.components.len()) {
            return Err(NeedsStream);
        }
        let span = self.cursor.since(open);
        Ok(Expr { kind: ExprKind::Vector(parts.components), types: Type::VECTOR, span })
    }

    fn special_form(&mut self, _word: Name, _form: SpecialForm<'a>) -> Result<Expr, NeedsStream> {
        Err(NeedsStream)
    }

    fn call(
        &mut self,
        name: Name,
        callee: Expr,
        parentheses: &'a SyntaxNode,
    ) -> Result<Expr, NeedsStream> {
        expr::function_call(self, name, callee, parentheses)
    }

    fn output_argument(&mut self) -> Result<Option<Expr>, NeedsStream> {
        Err(NeedsStream)
    }

    fn undeclared(&mut self, _name: Name) -> Result<Expr, NeedsStream> {
        Err(NeedsStream)
    }
}
