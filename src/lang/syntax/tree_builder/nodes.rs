//! Tokens, blocks, calls and vectors.

use std::mem;

use smallvec::SmallVec;

use super::state::{RulePair, TreeBuilder, first_character, last_character};
use crate::lang::source::Span;
use crate::lang::syntax::ast::{Delimiter, Name, NumberVector, SyntaxKind};
use crate::lang::syntax::grammar::Rule;
use crate::lang::syntax::punct::Punct;
use crate::lang::syntax::{faults, literal};

impl TreeBuilder<'_> {
    /// Adds the nodes of one pair to the current run.
    pub fn node(&mut self, pair: RulePair) {
        let span = self.span(&pair);
        let text = self.text(span);
        let kind = match pair.as_rule() {
            Rule::word => SyntaxKind::Word(self.symbols.intern(text)),
            Rule::number => match literal::number(text) {
                Some(number) => SyntaxKind::Number(number),
                None => SyntaxKind::Fault(faults::number_too_large(span)),
            },
            Rule::string => SyntaxKind::Text(literal::unescape(&text[1..text.len() - 1])),
            Rule::arithmetic | Rule::other_sign | Rule::vector_end => {
                SyntaxKind::Punct(Punct::from_text(text))
            }
            Rule::block | Rule::call => return self.block_or_call(pair),
            Rule::number_vector => return self.number_vector(span),
            Rule::plain_run => return self.plain_run(span),
            Rule::vector => return self.vector(pair, span),
            Rule::braces => {
                return self.brackets(Delimiter::Curly, pair, self.hoisted.in_file(span));
            }
            Rule::parentheses => return self.brackets(Delimiter::Round, pair, span),
            Rule::square_brackets => return self.brackets(Delimiter::Square, pair, span),
            Rule::stray_closer => return self.stray_closer(span),
            Rule::stray_section => SyntaxKind::Fault(faults::stray_section(text, span)),
            Rule::curly_string => SyntaxKind::Fault(faults::curly_string(span)),
            // The prescan has refused a file with an open string.
            Rule::stray_text | Rule::open_string => {
                SyntaxKind::Fault(faults::stray_text(text, span))
            }
            Rule::EOI => return,
            _ => return self.directive(pair, span),
        };
        self.push(kind, span);
    }

    /// Adds the nodes that the placeholder at `span` stands for.
    fn plain_run(&mut self, span: Span) {
        match self.plain_runs.binary_search_by_key(&span.range().start, |run| run.range.start) {
            Ok(index) => {
                let run = &mut self.plain_runs[index];
                self.nodes.extend(mem::take(&mut run.nodes));
                self.line_braces.extend(mem::take(&mut run.line_braces));
            }
            Err(_) => self.push_fault(faults::stray_text(self.text(span), span)),
        }
    }

    fn block_or_call(&mut self, pair: RulePair) {
        let mut parts = pair.into_inner();
        let (Some(word), Some(brackets)) = (parts.next(), parts.next()) else { return };
        let Name { symbol: word, span } = self.name(&word);
        let start = self.nodes.len();
        self.node(brackets);
        let kind = match self.nodes[start].kind {
            SyntaxKind::Brackets(delimiter, _) => {
                let brackets = Box::new(self.nodes.remove(start));
                match delimiter {
                    Delimiter::Curly => SyntaxKind::Block { word, braces: brackets },
                    _ => SyntaxKind::Call { word, parentheses: brackets },
                }
            }
            // The word is left out, so that the fault is met first.
            SyntaxKind::Fault(_) => return,
            _ => SyntaxKind::Word(word),
        };
        self.push(kind, span);
        self.nodes[start..].rotate_right(1);
    }

    fn number_vector(&mut self, span: Span) {
        let text = self.text(span);
        let numbers = text[1..text.len() - 1].split(',').map(literal::number);
        match numbers.collect::<Option<SmallVec<_>>>() {
            Some(components) => {
                let vector = NumberVector::new(components, last_character(span));
                self.push(SyntaxKind::NumberVector(Box::new(vector)), first_character(span));
            }
            None => self.push_fault(faults::number_too_large(self.too_large_component(span))),
        }
    }

    /// The first number in the vector at `span` that has no finite value.
    fn too_large_component(&self, span: Span) -> Span {
        let text = self.text(span);
        let parts = text.split(['<', ',', '>']);
        let mut numbers = parts.map(|part| part.trim().trim_start_matches('-'));
        let found = numbers.find(|digits| !digits.is_empty() && literal::number(digits).is_none());
        let Some(digits) = found else { return span };
        let start = span.range().start + (digits.as_ptr().addr() - text.as_ptr().addr());
        self.file.span(start..start + digits.len())
    }

    fn vector(&mut self, pair: RulePair, span: Span) {
        let start = self.nodes.len();
        self.push(SyntaxKind::Punct(Punct::Less), first_character(span));
        let splits = self.splits.count;
        let mut is_closed = false;
        for part in pair.into_inner() {
            is_closed = part.as_rule() == Rule::vector_end;
            self.node(part);
        }
        // Braces that are kept as tokens may have brought other vectors into this run.
        if is_closed && splits == self.splits.count {
            let tail = self.take_run(start + 1);
            self.nodes[start].kind = SyntaxKind::Vector(tail);
        }
    }
}
