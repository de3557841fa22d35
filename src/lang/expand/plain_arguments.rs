//! The arguments of a macro call that need no evaluation, as most do.

use super::scopes::{Meaning, Scopes};
use crate::lang::syntax::{Punct, SyntaxKind, SyntaxNode};
use crate::lang::value::{Reference, ScopedName, Value};

/// Few macros take more.
pub const MAX_PLAIN_ARGUMENTS: usize = 6;

/// A plain number, or a declared name. It is much cheaper to move than a [`Meaning`].
#[derive(Clone, Copy)]
pub enum PlainArgument {
    Number(f64),
    Name(ScopedName),
}

impl PlainArgument {
    #[inline(always)]
    pub fn meaning<'a>(self) -> Meaning<'a> {
        match self {
            Self::Number(number) => Meaning::Value(Value::Float(number)),
            Self::Name(name) => Meaning::Alias(Reference { name, indices: Vec::new() }),
        }
    }
}

/// Gathers what stands between the commas in `parentheses`, and gives the count, if all is plain.
#[inline]
pub fn plain_arguments(
    scopes: &Scopes,
    parentheses: &SyntaxNode,
    arguments: &mut [PlainArgument],
) -> Option<usize> {
    let mut count = 0;
    for pair in parentheses.children().chunks(2) {
        if pair.get(1).is_some_and(|next| !matches!(next.kind, SyntaxKind::Punct(Punct::Comma))) {
            return None;
        }
        *arguments.get_mut(count)? = match pair[0].kind {
            SyntaxKind::Number(number) => PlainArgument::Number(number),
            SyntaxKind::Word(symbol) => PlainArgument::Name(scopes.variable(symbol)?),
            _ => return None,
        };
        count += 1;
    }
    Some(count)
}
