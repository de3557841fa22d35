//! A file's tokens, with each opening bracket or directive paired as well as the text allows.

use std::ops::Range;

use crate::lang::syntax::{MAX_NESTING, Token, TokenKind, tokens};

/// The tokens of a text that need not parse, and where each of its brackets and directives ends.
pub struct PairedTokens<'a> {
    pub tokens: Vec<Token<'a>>,
    /// For each token, the last one of what it opens; itself if it opens nothing.
    pub ends: Vec<usize>,
}

/// The index, among the tokens that are `open`, of the one that `closer` belongs to. A directive
/// outranks a bracket, as it does for the parser.
pub fn opener_of<'a>(
    closer: &Token,
    open: impl DoubleEndedIterator<Item = &'a Token<'a>> + ExactSizeIterator,
) -> Option<usize> {
    let wanted = match closer.text {
        "}" => "{",
        ")" => "(",
        "]" => "[",
        // `#end`, which closes any directive.
        _ => "",
    };
    let mut outwards = open.enumerate().rev().take(MAX_NESTING);
    let (index, token) =
        outwards.find(|(_, token)| token.text == wanted || token.kind == TokenKind::Directive)?;
    (token.text == wanted || wanted.is_empty()).then_some(index)
}

impl<'a> PairedTokens<'a> {
    pub fn new(text: &'a str) -> Self {
        let tokens = tokens(text);
        let mut ends: Vec<usize> = (0..tokens.len()).collect();
        let mut open: Vec<usize> = Vec::new();
        for (index, token) in tokens.iter().enumerate() {
            if token.opens() {
                open.push(index);
            } else if token.closes()
                && let Some(level) = opener_of(token, open.iter().map(|&opener| &tokens[opener]))
            {
                // What is still open inside the pair ends with it.
                for opener in open.drain(level..) {
                    ends[opener] = index;
                }
            }
        }
        for unclosed in open {
            ends[unclosed] = tokens.len() - 1;
        }
        Self { tokens, ends }
    }

    /// The index of the token that holds `offset`, or else a word that ends there.
    pub fn index_at(&self, offset: usize) -> Option<usize> {
        let next = self.tokens.partition_point(|token| token.range.end < offset);
        let mut near = (next..self.tokens.len()).take(2);
        near.find(|&index| {
            let token = &self.tokens[index];
            token.range.start <= offset && token.kind != TokenKind::Sign
        })
    }

    /// The last token of the `#declare`, `#local` or `#macro` whose name is at `name`.
    pub fn end_of_declaration(&self, name: usize) -> usize {
        if self.tokens[name - 1].is_directive("macro") {
            return self.ends[name - 1];
        }
        let mut last = name;
        while let Some(next) = self.tokens.get(last + 1) {
            let is_value = next.opens() && self.tokens[last].text == "=";
            if next.closes() || (next.kind == TokenKind::Directive && !is_value) {
                break;
            }
            last = self.ends[last + 1];
            if matches!(next.text, ";" | "{") {
                break;
            }
        }
        last
    }

    /// The bytes from one token to another.
    pub fn byte_range(&self, first: usize, last: usize) -> Range<usize> {
        self.tokens[first].range.start..self.tokens[last].range.end
    }
}
