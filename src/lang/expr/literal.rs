//! A shortcut for an expression that is one literal, as nearly all in a long list of objects are.

use super::input::ExprInput;
use crate::lang::schema::{BuiltinOp, MAX_COMPONENTS, VOCABULARY};
use crate::lang::source::Span;
use crate::lang::syntax::{Punct, SyntaxKind, SyntaxNode};
use crate::lang::value::Value;

/// Takes a number or a vector of plain numbers, if it is plain to see that nothing goes on from it.
#[inline(always)]
pub fn lone_literal<'a, I: ExprInput<'a>>(input: &mut I) -> Option<(Value, Span)> {
    let (first, rest) = input.cursor().in_line().split_first()?;
    let (sign, literal, rest) = match (&first.kind, rest) {
        (SyntaxKind::Number(_) | SyntaxKind::NumberVector(_), _) => (1.0, first, rest),
        (SyntaxKind::Punct(Punct::Minus), [second, rest @ ..]) => (-1.0, second, rest),
        _ => return None,
    };
    let is_alone = match rest.first() {
        Some(next) => ends_value(input, next),
        None => input.cursor().is_outside_tails() && input.ends_before(None),
    };
    if !is_alone {
        return None;
    }
    let value = match &literal.kind {
        SyntaxKind::Number(number) => Value::Float(sign * number),
        SyntaxKind::NumberVector(vector)
            if sign > 0.0 && vector.components.len() <= MAX_COMPONENTS =>
        {
            Value::vector(&vector.components)
        }
        _ => return None,
    };
    if sign < 0.0 {
        input.take();
    }
    input.take();
    Some((value, input.cursor().since(first.span)))
}

/// Whether `next` is no operator and no channel of a colour, and cannot become one.
#[inline(always)]
fn ends_value<'a, I: ExprInput<'a>>(input: &I, next: &SyntaxNode) -> bool {
    let Some(symbol) = next.word() else {
        return matches!(next.kind, SyntaxKind::Punct(Punct::Comma | Punct::Semicolon));
    };
    let builtin = VOCABULARY.get(symbol).and_then(|word| word.builtin);
    !builtin.is_some_and(|it| matches!(it.op, BuiltinOp::Channel(_)))
        && input.ends_before(Some(next))
}
