//! The names that functions and formulas define for themselves.

use std::ops::Range;

use super::cursor::BodyKind;
use super::paired_tokens::PairedTokens;
use crate::lang::schema::formula::{LET, SERIES};
use crate::lang::syntax::TokenKind;

/// The name of a `let`, a parameter of a function or the counter of a series.
pub struct BodyName {
    /// The index of its token.
    pub token: usize,
    pub is_let: bool,
    /// The bytes that define it.
    pub extent: Range<usize>,
    /// The bytes that it is local to.
    pub scope: Range<usize>,
}

/// All such names in a text, in its order.
pub fn body_names(paired: &PairedTokens) -> Vec<BodyName> {
    let tokens = &paired.tokens;
    let text = |index: usize| tokens.get(index).map_or("", |token| token.text);
    let is_word = |index: &usize| tokens.get(*index).is_some_and(|it| it.kind == TokenKind::Word);
    // What is never closed goes on to wherever the cursor is.
    let inside = |opener: usize| {
        let last = &tokens[paired.ends[opener]];
        tokens[opener].range.start..if last.closes() { last.range.start } else { usize::MAX }
    };
    let mut names = Vec::new();
    // The latest formula, or macro, since a formula may call that.
    let mut let_scope = 0..0;
    for (index, token) in tokens.iter().enumerate() {
        let next = index + 1;
        match (BodyKind::of(token), text(next)) {
            (Some(BodyKind::Formula), "{") => let_scope = inside(next),
            (Some(BodyKind::Function), "(") if text(paired.ends[next] + 1) == "{" => {
                let close = paired.ends[next];
                let extent = paired.byte_range(index, close);
                let scope = extent.start..inside(close + 1).end;
                names.extend((next..close).filter(is_word).map(|token| BodyName {
                    token,
                    is_let: false,
                    extent: extent.clone(),
                    scope: scope.clone(),
                }));
            }
            (_, "(") if SERIES.iter().any(|it| it.word == token.text) && is_word(&(next + 1)) => {
                let extent = paired.byte_range(index, next + 1);
                names.push(BodyName {
                    token: next + 1,
                    is_let: false,
                    extent,
                    scope: inside(next),
                });
            }
            _ if token.is_directive("macro") => let_scope = inside(index),
            _ if token.text == LET && is_word(&next) && let_scope.contains(&token.range.start) => {
                let extent = paired.byte_range(index, paired.end_of_declaration(next));
                names.push(BodyName {
                    token: next,
                    is_let: true,
                    extent,
                    scope: let_scope.clone(),
                });
            }
            _ => {}
        }
    }
    names.sort_by_key(|name| name.token);
    names.dedup_by_key(|name| name.token);
    names
}
