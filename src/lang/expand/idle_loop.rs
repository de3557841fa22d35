//! Warns of loops that do not run as they seem meant to.
//!
//! An empty loop is often right, as `#for (I, 0, Count - 1)` is with a count of 0. So these look at
//! how the header is written, and they run only once a loop is known to be idle.

use super::expander::{Expander, ExpansionKind};
use crate::lang::faults::short;
use crate::lang::source::{Code, Diagnostic};
use crate::lang::syntax::{Punct, SyntaxKind, SyntaxNode};
use crate::lang::value::EPSILON;

impl Expander<'_> {
    /// Whether the stream is in the body of a loop.
    pub fn is_in_loop(&self) -> bool {
        let is_loop = |kind| matches!(kind, ExpansionKind::While(_) | ExpansionKind::For { .. });
        self.stack.iter().any(|run| is_loop(run.kind))
    }

    /// For a `#for` whose counter is past its end after one step at most.
    #[cold]
    pub(super) fn review_short_for(&mut self, header: &SyntaxNode, [start, end, step]: [f64; 3]) {
        let parts = || header.children().split(|node| node.punct() == Some(Punct::Comma)).skip(1);
        let is_literal = |index| parts().nth(index).is_some_and(is_number);
        let is_all_literal = is_literal(0) && parts().all(is_number);
        let turns = (end - start) / step;
        // From a fixed start up to a count, or up to just before the start: both may well be empty.
        let is_counting = step == 1.0 && is_literal(0) || (turns + 1.0).abs() < EPSILON;
        let lacks_step = parts().count() == 2;
        let (message, better_step) = if turns < 0.0 && (end - start).abs() > EPSILON {
            if !is_all_literal && (is_counting || self.is_in_loop()) {
                return;
            }
            ("never runs", -step)
        } else if turns > EPSILON && is_all_literal && lacks_step {
            ("runs only once", (end - start) / 10.0)
        } else {
            return;
        };
        if self.library.is_installed(header.span.file) {
            return;
        }
        let [start, end, step, better_step] = [start, end, step, better_step].map(short);
        let message = format!("this loop {message}: it goes from {start} to {end} by {step}");
        let help = format!("its fourth part is the step; make that {better_step}");
        self.warn(Diagnostic::warning(Code::Suspicious, header.span, message).with_help(help));
    }

    /// For a `#while` whose condition is false at its first test.
    #[cold]
    pub(super) fn review_idle_while(&mut self, header: &SyntaxNode) {
        let [counter, comparison, bound @ ..] = header.children() else { return };
        let is_ordering = matches!(
            comparison.kind,
            SyntaxKind::Punct(
                Punct::Less | Punct::LessEqual | Punct::Greater | Punct::GreaterEqual
            )
        );
        let Some(symbol) = counter.word() else { return };
        let Some(number) = self.scopes.number(symbol) else { return };
        // `#while (Left > 0)` counts down what may be none, and in a macro or loop another turn
        // may find more to do.
        let is_countdown = number == 0.0 && comparison.punct() == Some(Punct::Greater);
        if !is_ordering || !is_number(bound) || is_countdown || self.may_repeat() {
            return;
        }
        if self.library.is_installed(header.span.file) {
            return;
        }
        let name = self.library.word(symbol);
        let message = format!("this loop never runs, since `{name}` is {} here", short(number));
        let help = format!("`#declare` the start of `{name}` before it, or turn the comparison");
        self.warn(Diagnostic::warning(Code::Suspicious, header.span, message).with_help(help));
    }
}

/// Whether `nodes` are a literal number, with or without a sign.
fn is_number(nodes: &[SyntaxNode]) -> bool {
    match nodes {
        [number] => matches!(number.kind, SyntaxKind::Number(_)),
        [sign, number] => {
            sign.punct() == Some(Punct::Minus) && matches!(number.kind, SyntaxKind::Number(_))
        }
        _ => false,
    }
}
