//! Brackets, and what becomes of those that do not pair up.

use pest::Parser;

use super::state::{Ancestor, RulePair, TreeBuilder, first_character, last_character};
use crate::lang::source::{Diagnostic, Span};
use crate::lang::syntax::ast::{Delimiter, SyntaxKind, SyntaxNode};
use crate::lang::syntax::faults;
use crate::lang::syntax::grammar::{Grammar, Rule, keyword};
use crate::lang::syntax::scanning::starts_line;

impl TreeBuilder<'_> {
    /// Adds the brackets that cover `span`: one node, unless they are kept as tokens.
    pub fn brackets(&mut self, delimiter: Delimiter, pair: RulePair, span: Span) {
        let open = first_character(span);
        let start = self.nodes.len();
        let splits = self.splits.count;
        let mut cut = None;
        self.ancestors.push(Ancestor::Brackets(delimiter, open));
        for part in pair.into_inner() {
            match part.as_rule() {
                rule @ (Rule::cut_by_brace | Rule::cut_by_directive | Rule::end_of_file) => {
                    cut = Some(rule);
                }
                _ => self.node(part),
            }
        }
        self.ancestors.pop();
        match cut {
            Some(_) if self.is_mismatched => {}
            Some(Rule::cut_by_directive) => return self.cut_by_directive(delimiter, span, start),
            Some(Rule::cut_by_brace) => {
                let fault = self.cut_by_brace(delimiter, span);
                self.nodes.insert(start, SyntaxNode::fault(fault));
            }
            Some(_) => self.note_unclosed_at_end(faults::unclosed_bracket(delimiter, open)),
            None if delimiter != Delimiter::Curly => {}
            // A brace token inside may pair with either of these.
            None if self.splits.count > splits => {
                self.nodes.insert(start, SyntaxNode { kind: SyntaxKind::OpenBrace, span: open });
                return self.push(SyntaxKind::CloseBrace, last_character(span));
            }
            None => self.note_braces(open, last_character(span)),
        }
        let children = self.take_run(start);
        self.push(SyntaxKind::Brackets(delimiter, children), span);
    }

    fn note_braces(&mut self, open: Span, close: Span) {
        if starts_line(self.file.text().as_bytes(), close.range().start) {
            self.line_braces.push([open, close]);
        }
    }

    /// The fault of brackets that a `}` follows.
    fn cut_by_brace(&mut self, delimiter: Delimiter, span: Span) -> Diagnostic {
        let brace = Span { start: span.end, end: span.end + 1, ..span };
        if self.ancestors.iter().any(|it| matches!(it, Ancestor::Brackets(Delimiter::Curly, _))) {
            return self.still_open(delimiter, first_character(span), brace);
        }
        let fault = faults::stray_closer(Delimiter::Curly, brace);
        self.note_misplaced(&fault);
        fault
    }

    /// Records a `}` or directive that has cut brackets short and belongs to nothing itself. A
    /// macro that has one is refused only if it runs, like any whose brackets do not nest.
    fn note_misplaced(&mut self, fault: &Diagnostic) {
        self.is_mismatched = true;
        self.note_split(fault);
    }

    fn still_open(&mut self, delimiter: Delimiter, open: Span, closer: Span) -> Diagnostic {
        let fault =
            faults::unclosed_bracket(delimiter, open).with_label(closer, "it is still open here");
        self.note_nesting_fault(&fault);
        fault
    }

    /// Ends brackets that an `#end`, `#else` or the like follows. Their nodes start at `start`.
    fn cut_by_directive(&mut self, delimiter: Delimiter, span: Span, start: usize) {
        let end = self.section_word_after(span);
        let fault = if self.ends_section(keyword(self.text(end))) {
            let fault = faults::split_opener(delimiter, first_character(span), end);
            if self.note_split(&fault) && delimiter == Delimiter::Curly {
                let open = SyntaxNode { kind: SyntaxKind::OpenBrace, span: fault.span };
                return self.nodes.insert(start, open);
            }
            fault
        } else {
            let fault = faults::stray_section(self.text(end), end);
            self.note_misplaced(&fault);
            fault
        };
        self.nodes.truncate(start);
        self.push_fault(fault);
    }

    /// The place of the `section_word` that a lookahead has seen right after `span`.
    fn section_word_after(&self, span: Span) -> Span {
        let start = span.range().end;
        let word = Grammar::parse(Rule::stray_section, &self.file.text()[start..]);
        self.file.span(start..start + word.map_or(0, |pairs| pairs.as_str().len()))
    }

    /// Whether the innermost directive has a use for `#word`.
    fn ends_section(&self, word: &str) -> bool {
        let directive = self.ancestors.iter().rfind(|it| !matches!(it, Ancestor::Brackets(..)));
        match word {
            "elseif" => directive == Some(&Ancestor::Branch),
            "case" | "range" => directive == Some(&Ancestor::Clause),
            "else" => matches!(directive, Some(Ancestor::Branch | Ancestor::Clause)),
            _ => directive.is_some(),
        }
    }

    /// Records a bracket that a directive splits from its partner. Returns whether it is in a
    /// macro, which may yet pair it up when it runs.
    fn note_split(&mut self, fault: &Diagnostic) -> bool {
        let is_in_macro = self.ancestors.contains(&Ancestor::Macro);
        if is_in_macro {
            self.splits.first.get_or_insert_with(|| fault.clone());
            self.splits.count += 1;
        } else {
            self.has_split = true;
            self.note_nesting_fault(fault);
        }
        is_in_macro
    }

    /// Adds a closing bracket that does not match the innermost open one.
    pub fn stray_closer(&mut self, span: Span) {
        if self.is_mismatched {
            return;
        }
        let delimiter = match self.text(span) {
            ")" => Delimiter::Round,
            "]" => Delimiter::Square,
            _ => Delimiter::Curly,
        };
        let is_partner =
            |it: &Ancestor| matches!(it, Ancestor::Brackets(own, _) if *own == delimiter);
        let mut section =
            self.ancestors.iter().rev().take_while(|it| matches!(it, Ancestor::Brackets(..)));
        let fault = match self.ancestors.last() {
            Some(&Ancestor::Brackets(inner, open)) if section.any(is_partner) => {
                self.is_mismatched = true;
                self.still_open(inner, open, span)
            }
            _ if self.has_split
                || self.ancestors.iter().any(|it| *it == Ancestor::Macro || is_partner(it)) =>
            {
                let fault = faults::split_closer(delimiter, span);
                if self.note_split(&fault) && delimiter == Delimiter::Curly {
                    return self.push(SyntaxKind::CloseBrace, span);
                }
                fault
            }
            _ => faults::stray_closer(delimiter, span),
        };
        self.push_fault(fault);
    }
}
