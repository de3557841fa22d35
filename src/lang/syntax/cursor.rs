//! A position in a run of nodes.

use super::ast::{Delimiter, Name, SyntaxKind, SyntaxNode};
use super::punct::Punct;
use crate::lang::source::Span;

/// Reads a run from left to right.
///
/// The grammar groups what looks like a block, call or vector, but the meaning can differ:
/// `translate (1 + A) * x` is no call, and `max(A < B, C > D)` holds no vector. So the cursor takes
/// only the first token of such a node, and then goes on with the node's tail.
#[derive(Clone, Copy)]
pub struct NodeCursor<'a> {
    /// Empty only at the end of the run.
    rest: &'a [SyntaxNode],
    /// What follows the tails that are being read, the innermost first. The deepest case is a call
    /// in a vector.
    outer: [&'a [SyntaxNode]; 2],
    /// The token or brackets that were passed last.
    pub last: Span,
}

impl<'a> NodeCursor<'a> {
    /// At the start of `nodes`, which follow `last`.
    #[inline]
    pub fn new(nodes: &'a [SyntaxNode], last: Span) -> Self {
        Self { rest: nodes, outer: [&[], &[]], last }
    }

    #[inline]
    pub fn peek(&self) -> Option<&'a SyntaxNode> {
        self.rest.first()
    }

    /// The next node, and those that follow it in the same run or tail.
    #[inline]
    pub fn in_line(&self) -> &'a [SyntaxNode] {
        self.rest
    }

    /// Whether the run ends with [`Self::in_line`].
    #[inline]
    pub fn is_outside_tails(&self) -> bool {
        self.outer[0].is_empty()
    }

    /// Whether such brackets come next.
    #[inline]
    pub fn is_at(&self, delimiter: Delimiter) -> bool {
        self.peek().is_some_and(|node| node.opens(delimiter))
    }

    /// Whether such brackets follow the next token.
    pub fn second_is(mut self, delimiter: Delimiter) -> bool {
        self.advance();
        self.is_at(delimiter)
    }

    /// Passes the next token, brackets, directive or vector of plain numbers.
    #[inline]
    pub fn advance(&mut self) {
        let Some((node, rest)) = self.rest.split_first() else { return };
        self.go_on(node.tail(), rest);
        self.last = match &node.kind {
            SyntaxKind::NumberVector(vector) => vector.close,
            _ => node.span,
        };
    }

    /// Passes a binary operator, even a `<` that seemed to open a vector of plain numbers.
    #[inline]
    pub fn advance_operator(&mut self) {
        match self.rest {
            [SyntaxNode { kind: SyntaxKind::NumberVector(vector), span }, rest @ ..] => {
                self.go_on(vector.tail(), rest);
                self.last = *span;
            }
            _ => self.advance(),
        }
    }

    /// Passes a sign if it comes next, and returns whether it did.
    #[inline]
    pub fn eat(&mut self, punct: Punct) -> bool {
        let is_next = self.peek().and_then(SyntaxNode::punct) == Some(punct);
        if is_next {
            self.advance();
        }
        is_next
    }

    /// Passes such brackets if they come next, and gives them.
    #[inline]
    pub fn brackets(&mut self, delimiter: Delimiter) -> Option<&'a SyntaxNode> {
        let node = self.peek().filter(|node| node.opens(delimiter))?;
        self.advance();
        Some(node)
    }

    /// Passes a word if one comes next, and gives it.
    #[inline]
    pub fn name(&mut self) -> Option<Name> {
        let name = self.peek()?.name()?;
        self.advance();
        Some(name)
    }

    /// From `start` to what was passed last.
    #[inline]
    pub fn since(&self, start: Span) -> Span {
        start.to(self.last)
    }

    /// The nodes that [`Self::advance`] would pass, up to the end of the run.
    pub fn remaining(mut self) -> impl Iterator<Item = &'a SyntaxNode> {
        std::iter::from_fn(move || {
            let node = self.peek();
            self.advance();
            node
        })
    }

    /// Goes on with `tail`, and after it with `rest`.
    #[inline]
    fn go_on(&mut self, tail: &'a [SyntaxNode], rest: &'a [SyntaxNode]) {
        match (tail.is_empty(), rest.is_empty()) {
            (true, false) => self.rest = rest,
            (true, true) => {
                self.rest = self.outer[0];
                self.outer = [self.outer[1], &[]];
            }
            (false, false) => {
                self.rest = tail;
                self.outer = [rest, self.outer[0]];
            }
            (false, true) => self.rest = tail,
        }
    }
}
