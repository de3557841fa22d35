//! What the parser needs from whoever uses it.

use super::tree::{Expr, ExprKind, Link};
use crate::lang::faults;
use crate::lang::schema::{Block, Builtin, Type, VOCABULARY, Word};
use crate::lang::source::{Diagnostic, Span};
use crate::lang::syntax::{
    Delimiter, Library, Name, NodeCursor, Punct, Symbol, SyntaxKind, SyntaxNode,
};
use crate::lang::value::Value;

/// How much of the expression syntax may stand in a place.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Form {
    /// Sums and products.
    Arithmetic,
    /// Those, and the channels that follow a colour: all that may stand outside parentheses.
    Bare,
    /// Those, and comparisons, logic and `?`.
    Full,
}

/// An operand that is not made of expressions alone, so that the input has to read it.
pub enum SpecialForm<'a> {
    Block(&'static Block),
    Array,
    Function,
    /// With its parentheses, which have been taken.
    Defined(&'a SyntaxNode),
    Unsupported(&'static Builtin),
}

/// What follows a `<`.
pub struct VectorParts {
    pub components: Vec<Expr>,
    pub commas: usize,
    /// Whether the `>` was reached.
    pub is_closed: bool,
}

/// A stream of nodes, with what is known of its names.
pub trait ExprInput<'a>: Sized {
    /// What ends a parse early.
    type Error;

    /// Whether macros and directives stay unexpanded, so that they hide a part of the text.
    const IS_GRADUAL: bool = false;

    fn library(&self) -> &'a Library;

    fn cursor(&self) -> &NodeCursor<'a>;

    fn cursor_mut(&mut self) -> &mut NodeCursor<'a>;

    /// Brings the cursor to the next node, and gives it; `None` at the end of the brackets.
    fn peek(&mut self) -> Result<Option<&'a SyntaxNode>, Self::Error>;

    /// As `peek`, where what has been read is complete and may go on.
    fn peek_more(&mut self) -> Result<Option<&'a SyntaxNode>, Self::Error> {
        self.peek()
    }

    /// Reads all that stands in the brackets that were taken last.
    fn within<T>(
        &mut self,
        brackets: &'a SyntaxNode,
        read: impl FnOnce(&mut Self) -> Result<T, Self::Error>,
    ) -> Result<T, Self::Error>;

    /// Bounds the depth. Every cycle of recursion passes through here or through `within`.
    fn nested<T>(
        &mut self,
        read: impl FnOnce(&mut Self) -> Result<T, Self::Error>,
    ) -> Result<T, Self::Error>;

    /// The types that a name may have; `None` if it is not declared.
    fn name_types(&self, symbol: Symbol) -> Option<Type>;

    /// Takes note of a fault, and returns `Ok` if the parse is to go on.
    fn report(&mut self, fault: impl FnOnce(&Self) -> Diagnostic) -> Result<(), Self::Error>;

    /// Whether only running the scene can show what comes next.
    fn is_hidden(&self) -> bool {
        false
    }

    /// Whether what comes next may go on from something hidden, so that its form cannot be judged.
    fn is_uncertain(&self) -> bool {
        false
    }

    fn make_uncertain(&mut self) {}

    /// Whether nothing can be spliced in before `next`, a word or else the end of the run. It is
    /// always safe to say no.
    fn ends_before(&self, _next: Option<&SyntaxNode>) -> bool {
        Self::IS_GRADUAL
    }

    /// Takes the next expression and gives its value, if the input has it without a parse.
    fn shortcut(&mut self, _form: Form) -> Result<Option<(Value, Span)>, Self::Error> {
        Ok(None)
    }

    /// As `shortcut`, for all that stands in the parentheses that were taken last.
    fn shortcut_within(&mut self, _parentheses: &'a SyntaxNode) -> Option<Expr> {
        None
    }

    /// The operand that a name is, if it is declared.
    fn name(&self, Name { symbol, span }: Name) -> Option<Expr> {
        Some(Expr { kind: ExprKind::Name(symbol), types: self.name_types(symbol)?, span })
    }

    /// Gets each other node as it is finished, outside the body of a `function`, and may replace it.
    fn reduce(&mut self, expr: Expr) -> Result<Expr, Self::Error>;

    /// As `reduce`, for a binary operator.
    fn reduce_binary(&mut self, left: Expr, link: Link) -> Result<Expr, Self::Error> {
        self.reduce(left.chained(link))
    }

    /// Whether this is inside a `formula`, and not in a block or a `function` there.
    fn is_in_formula(&self) -> bool {
        false
    }

    /// Reads the call that a word, just taken, starts, if only a formula has that function.
    fn formula_call(&mut self, _name: Name) -> Result<Option<Expr>, Self::Error> {
        Ok(None)
    }

    /// Gets each call and each captured value in the body of a `function`.
    fn check_function_operand(&mut self, _operand: &Expr) -> Result<(), Self::Error> {
        Ok(())
    }

    /// Reads one side of a `?`, which is chosen if the condition's truth is `when`.
    fn branch(
        &mut self,
        _condition: &Expr,
        _when: bool,
        read: impl FnOnce(&mut Self) -> Result<Expr, Self::Error>,
    ) -> Result<Expr, Self::Error> {
        self.nested(read)
    }

    /// Whether a `filter` or the like that follows `value` sets one of its channels.
    fn takes_channel(&mut self, value: &Expr) -> Result<bool, Self::Error>;

    /// Reads what follows the `<` at `open`.
    fn vector(&mut self, open: Span) -> Result<Expr, Self::Error>;

    /// Reads what follows `word`.
    fn special_form(&mut self, word: Name, form: SpecialForm<'a>) -> Result<Expr, Self::Error>;

    /// Reads the parentheses, just taken, after a name that can be called.
    fn call(
        &mut self,
        name: Name,
        callee: Expr,
        parentheses: &'a SyntaxNode,
    ) -> Result<Expr, Self::Error>;

    /// Reads the last argument of `trace`, if the input treats it as a name to be set.
    fn output_argument(&mut self) -> Result<Option<Expr>, Self::Error>;

    /// Deals with a word, just taken, that has no value.
    fn undeclared(&mut self, name: Name) -> Result<Expr, Self::Error>;

    /// Takes the node that was peeked at.
    #[inline]
    fn take(&mut self) {
        self.cursor_mut().advance();
    }

    /// The token or brackets that were taken last.
    #[inline]
    fn last(&self) -> Span {
        self.cursor().last
    }

    /// Takes a sign, if it is next.
    #[inline]
    fn eat(&mut self, punct: Punct) -> Result<bool, Self::Error> {
        self.peek_more()?;
        Ok(self.cursor_mut().eat(punct))
    }

    /// Takes a sign that has to come next, and returns whether it did.
    fn expect(&mut self, punct: Punct, shown: &str) -> Result<bool, Self::Error> {
        self.peek()?;
        let is_next = self.cursor_mut().eat(punct);
        if !is_next {
            self.expected(shown)?;
        }
        Ok(is_next)
    }

    /// Takes such brackets, if they are next.
    fn brackets(&mut self, delimiter: Delimiter) -> Result<Option<&'a SyntaxNode>, Self::Error> {
        self.peek_more()?;
        Ok(self.cursor_mut().brackets(delimiter))
    }

    /// Reports that something does not come next, unless it may be hidden.
    fn report_missing(
        &mut self,
        fault: impl FnOnce(&Self) -> Diagnostic,
    ) -> Result<(), Self::Error> {
        if !self.is_hidden() {
            self.report(fault)?;
        }
        self.make_uncertain();
        Ok(())
    }

    /// Reports that `wanted` should come next, and gives a placeholder for it.
    #[cold]
    fn expected(&mut self, wanted: &str) -> Result<Expr, Self::Error> {
        if !self.is_uncertain() {
            self.report_missing(|it| {
                faults::expected(it.library(), wanted, it.cursor().peek(), it.last())
            })?;
        }
        Ok(Expr::opaque(Type::ANY, self.last()))
    }

    /// The types that an expression may have if it starts with `node`.
    fn start_types(&self, node: &SyntaxNode) -> Type {
        match node.word() {
            Some(symbol) => match self.name_types(symbol) {
                Some(types) if types.intersects(Type::MACRO) => Type::ANY,
                Some(types) => types.when_applied(),
                None => VOCABULARY.get(symbol).map_or(Type::NONE, Word::start_type),
            },
            None if matches!(node.kind, SyntaxKind::Text(_)) => Type::STRING,
            None if node.starts_operand() => Type::NUMERIC,
            None => Type::NONE,
        }
    }
}
