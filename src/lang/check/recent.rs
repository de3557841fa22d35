//! What the checker remembers of the text that it has just passed, to explain a fault that follows.

use crate::lang::expr::{Expr, ExprKind};
use crate::lang::schema::Block;
use crate::lang::source::{Code, Diagnostic, Span};
use crate::lang::syntax::{Library, Punct};

/// An object that the checker has passed.
#[derive(Clone, Copy)]
pub struct WrittenObject {
    pub block: &'static Block,
    /// From its word to its end.
    pub span: Span,
    pub has_braces: bool,
}

/// A `+` or `-` between two operands of a block's argument.
#[derive(Clone, Copy)]
pub struct BinarySign {
    sign: Span,
    argument: Span,
}

impl BinarySign {
    /// The last one at the top of `argument`.
    pub fn last_in(argument: &Expr) -> Option<Self> {
        let ExprKind::Binary(chain) = &argument.kind else { return None };
        let operator = chain.links.last()?.operator;
        let is_sign = matches!(operator.punct, Punct::Minus | Punct::Plus);
        is_sign.then_some(Self { sign: operator.span, argument: argument.span })
    }

    /// Adds the hint for `slice <0,0,0,1> -0.3`, whose distance is missing since it was subtracted.
    pub fn explain(self, library: &Library, fault: Diagnostic) -> Diagnostic {
        let Self { sign, argument } = self;
        let follows = sign.file == fault.span.file && sign.start > fault.span.start;
        if fault.code != Code::Missing || !follows {
            return fault;
        }
        let before = library.text(Span { end: sign.start, ..argument });
        let after = library.text(Span { start: sign.start, ..argument });
        fault.with_help(format!(
            "a sign joins two values into one; put a comma before it: `{}, {after}`",
            before.trim_end()
        ))
    }
}
