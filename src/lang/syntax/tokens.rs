//! A text as a flat list of tokens, for tools that have to read it while it is half written.

use std::ops::Range;

use pest::Parser;
use pest::iterators::Pair;

use super::grammar::{Grammar, OPENERS, Rule};

/// A word, literal or sign, with its bytes in the text.
#[derive(Clone, Debug)]
pub struct Token<'a> {
    pub kind: TokenKind,
    /// A directive's is its word, without the `#` that its range takes in.
    pub text: &'a str,
    pub range: Range<usize>,
}

/// What a token is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    Word,
    Number,
    /// With its quotes.
    Text,
    /// An operator or a bracket.
    Sign,
    Directive,
    /// What the `#declare`, `#local` or `#macro` just before it introduces.
    Name,
    /// Follows a macro's name. The parentheses and commas are left out.
    Parameter,
    Fault,
}

impl Token<'_> {
    pub fn is_directive(&self, word: &str) -> bool {
        self.kind == TokenKind::Directive && self.text == word
    }

    /// Whether it is an opening bracket, or a directive that needs an `#end`.
    pub fn opens(&self) -> bool {
        matches!(self.text, "{" | "(" | "[") || OPENERS.iter().any(|word| self.is_directive(word))
    }

    pub fn closes(&self) -> bool {
        matches!(self.text, "}" | ")" | "]") || self.is_directive("end")
    }
}

/// Comments and spaces are the gaps between the tokens.
pub fn tokens(text: &str) -> Vec<Token<'_>> {
    let mut tokens = Vec::new();
    let mut offset = 0;
    while let Some(batch) =
        Grammar::parse(Rule::tokens, &text[offset..]).ok().and_then(|mut all| all.next())
        && !batch.as_str().is_empty()
    {
        let length = batch.as_str().len();
        batch.into_inner().for_each(|pair| push(&mut tokens, pair, offset));
        offset += length;
    }
    tokens
}

fn push<'a>(tokens: &mut Vec<Token<'a>>, pair: Pair<'a, Rule>, offset: usize) {
    let token = |kind, pair: &Pair<'a, Rule>| {
        let range = offset + pair.as_span().start()..offset + pair.as_span().end();
        Token { kind, text: pair.as_str(), range }
    };
    let plain = match pair.as_rule() {
        Rule::word => TokenKind::Word,
        Rule::number => TokenKind::Number,
        Rule::string => TokenKind::Text,
        Rule::arithmetic | Rule::other_sign | Rule::bracket => TokenKind::Sign,
        Rule::declaration_head | Rule::macro_head | Rule::directive_word => TokenKind::Directive,
        _ => TokenKind::Fault,
    };
    let whole = token(plain, &pair);
    if plain != TokenKind::Directive {
        return tokens.push(whole);
    }
    let rule = pair.as_rule();
    let parts: Vec<_> = pair.into_inner().collect();
    let word = if rule == Rule::macro_head { "macro" } else { parts[0].as_str() };
    let length = whole.text.find(word).unwrap_or_default() + word.len();
    let range = whole.range.start..whole.range.start + length;
    tokens.push(Token { text: word, range, ..whole });
    if rule != Rule::directive_word {
        let names = parts.iter().filter(|part| part.as_rule() == Rule::word);
        let kinds = std::iter::once(TokenKind::Name).chain(std::iter::repeat(TokenKind::Parameter));
        tokens.extend(kinds.zip(names).map(|(kind, name)| token(kind, name)));
    }
}
