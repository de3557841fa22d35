//! Directives and their parts.

use std::mem;

use super::state::{Ancestor, RulePair, TreeBuilder, first_character};
use crate::lang::source::{Result, Span};
use crate::lang::syntax::ast::{
    Clause, Declaration, Directive, Guard, LoopDirective, Macro, Name, SyntaxKind, SyntaxNode,
};
use crate::lang::syntax::grammar::{Rule, keyword};
use crate::lang::syntax::{faults, literal};

/// A directive's word and all that follows it, up to the next such word.
struct Section {
    rule: Rule,
    word: Span,
    header: Result<SyntaxNode>,
    body: Box<[SyntaxNode]>,
}

impl Section {
    fn into_clause(self) -> Result<Clause> {
        let guard = match self.rule {
            Rule::else_word => Guard::Else,
            Rule::ifdef_word => Guard::Defined(self.header?),
            Rule::ifndef_word => Guard::Undefined(self.header?),
            Rule::case_word => Guard::Case(self.header?),
            Rule::range_word => Guard::Range(self.header?),
            _ => Guard::True(self.header?),
        };
        Ok(Clause { guard, body: self.body })
    }
}

impl TreeBuilder<'_> {
    /// Adds the directive that covers `span`.
    pub fn directive(&mut self, pair: RulePair, span: Span) {
        let rule = pair.as_rule();
        let parts: Vec<RulePair> = pair.into_inner().collect();
        match (rule, &parts[..]) {
            (Rule::declaration, [head, rest @ ..]) => self.declaration(head, rest),
            (Rule::undef, [_, word]) => {
                let name = self.name(word);
                self.push_directive(Ok(Directive::Undef(name)), span);
            }
            (Rule::include, [word, file @ ..]) => {
                let file = file.first().map(|string| {
                    let text = string.as_str();
                    (literal::unescape(&text[1..text.len() - 1]), self.span(string))
                });
                self.push_directive(Ok(Directive::Include(file)), self.span(word));
            }
            (Rule::simple_directive, [word]) => {
                self.push_directive(simple_directive(word.as_str(), span), span);
            }
            (Rule::conditional, [branches @ .., end]) => self.conditional(branches, end),
            (Rule::switch, [head, clauses @ .., end]) => self.switch(head, clauses, end),
            (Rule::while_loop | Rule::for_loop, [word, rest @ .., end]) => {
                self.loop_directive(word, rest, end);
            }
            (Rule::macro_definition, [head, body @ .., end]) => {
                self.macro_definition(head, body, end);
            }
            (Rule::unknown_directive, [named]) => self.unknown_directive(named, span),
            _ => self.push_directive(Ok(Directive::Nothing), span),
        }
    }

    fn push_directive(&mut self, directive: Result<Directive>, span: Span) {
        match directive {
            Ok(directive) => self.push(SyntaxKind::Directive(Box::new(directive)), span),
            Err(fault) => self.push_fault(fault),
        }
    }

    /// The words among the parts of a pair.
    fn names(&mut self, pair: &RulePair) -> Vec<Name> {
        let words = pair.clone().into_inner().filter(|part| part.as_rule() == Rule::word);
        words.map(|word| self.name(&word)).collect()
    }

    fn declaration(&mut self, head: &RulePair, rest: &[RulePair]) {
        let is_local = head.clone().into_inner().any(|part| part.as_rule() == Rule::local);
        let name = self.names(head)[0];
        let start = self.nodes.len();
        let mut equals = None;
        for part in rest {
            match part.as_rule() {
                Rule::equals => equals = Some(self.span(part)),
                _ => self.node(part.clone()),
            }
        }
        let subscripts = self.take_run(start);
        let directive = match subscripts.last() {
            Some(SyntaxNode { kind: SyntaxKind::Fault(fault), .. }) => Err(fault.clone()),
            _ => Ok(Directive::Declare(Declaration { name, is_local, subscripts, equals })),
        };
        self.push_directive(directive, self.span(head));
    }

    /// `named` is the word after the `#`, or the block or call that starts with it.
    fn unknown_directive(&mut self, named: &RulePair, span: Span) {
        let mut parts = named.clone().into_inner();
        let word = parts.next().unwrap_or_else(|| named.clone());
        if self.symbols.own(word.as_str()).is_some() {
            self.push_directive(Ok(Directive::Nothing), first_character(span));
            return self.node(named.clone());
        }
        let span = first_character(span).to(self.span(&word));
        self.push_fault(faults::unknown_directive(word.as_str(), span));
        parts.for_each(|brackets| self.node(brackets));
    }

    /// Builds a run that stands in a directive.
    fn body(&mut self, ancestor: Ancestor, parts: &[RulePair]) -> Box<[SyntaxNode]> {
        let start = self.nodes.len();
        let was_mismatched = mem::take(&mut self.is_mismatched);
        self.ancestors.push(ancestor);
        parts.iter().for_each(|part| self.node(part.clone()));
        self.ancestors.pop();
        self.is_mismatched = was_mismatched;
        self.take_run(start)
    }

    /// `rest` is what follows the word: the header, unless the word is `#else`, and the body.
    fn section(&mut self, ancestor: Ancestor, word: &RulePair, rest: &[RulePair]) -> Section {
        let rule = word.as_rule();
        let word = self.span(word);
        let is_else = rule == Rule::else_word;
        let ancestor = if is_else { Ancestor::Body } else { ancestor };
        let (header, body) = rest.split_at(usize::from(!is_else));
        let header = match header {
            [only] if only.as_rule() == Rule::parentheses => self.body(ancestor, header),
            _ => Box::default(),
        };
        let header = match header.into_iter().next() {
            Some(SyntaxNode { kind: SyntaxKind::Fault(fault), .. }) => Err(fault),
            Some(parentheses) => Ok(parentheses),
            None => Err(faults::no_header(self.text(word), word)),
        };
        Section { rule, word, header, body: self.body(ancestor, body) }
    }

    /// Builds the section that a branch or clause is.
    fn clause(&mut self, ancestor: Ancestor, pair: &RulePair) -> Section {
        let parts: Vec<RulePair> = pair.clone().into_inner().collect();
        self.section(ancestor, &parts[0], &parts[1..])
    }

    /// Adds a directive that starts with `opening`, at `span`, and that `end` closes.
    fn close(&mut self, directive: Result<Directive>, opening: &str, span: Span, end: &RulePair) {
        self.push_directive(directive, span);
        match keyword(end.as_str()) {
            "end" => {}
            "" => self.note_unclosed_at_end(faults::unclosed(opening, "#end", span)),
            foreign => {
                let span = self.hoisted.in_file(self.span(end));
                self.push_fault(faults::unknown_directive(foreign, span));
            }
        }
    }

    fn conditional(&mut self, branches: &[RulePair], end: &RulePair) {
        let sections: Vec<_> =
            branches.iter().map(|branch| self.clause(Ancestor::Branch, branch)).collect();
        let span = sections[0].word;
        let clauses = sections.into_iter().map(Section::into_clause).collect::<Result<_>>();
        self.close(clauses.map(Directive::If), self.text(span), span, end);
    }

    fn switch(&mut self, head: &RulePair, clauses: &[RulePair], end: &RulePair) {
        let Section { word, header, body, .. } = self.clause(Ancestor::Clause, head);
        let sections: Vec<_> =
            clauses.iter().map(|clause| self.clause(Ancestor::Clause, clause)).collect();
        let directive = header.and_then(|header| {
            if let Some(node) = body.first() {
                return Err(faults::no_clause(node.span));
            }
            let clauses = sections.into_iter().map(Section::into_clause).collect::<Result<_>>()?;
            Ok(Directive::Switch { header, clauses })
        });
        self.close(directive, self.text(word), word, end);
    }

    fn loop_directive(&mut self, word: &RulePair, rest: &[RulePair], end: &RulePair) {
        let Section { rule, word, header, body } = self.section(Ancestor::Body, word, rest);
        let variant = if rule == Rule::for_word { Directive::For } else { Directive::While };
        let length = token_count(&body);
        let directive = header.map(|header| variant(LoopDirective { header, body, length }));
        self.close(directive, self.text(word), word, end);
    }

    fn macro_definition(&mut self, head: &RulePair, body: &[RulePair], end: &RulePair) {
        let span = self.span(head);
        let names = self.names(head);
        let outer_splits = mem::take(&mut self.splits);
        let outer_fault = self.nesting_fault.clone();
        let body = self.body(Ancestor::Macro, body);
        let split = mem::replace(&mut self.splits, outer_splits).first;
        if split.is_some() {
            // The shape of such a body is not known until it runs.
            self.nesting_fault = outer_fault;
        }
        let directive = match names.split_first() {
            Some((&name, parameters)) => {
                let length = token_count(&body);
                let parameters = parameters.into();
                Ok(Directive::Macro(Macro { name, parameters, body, length, split }))
            }
            None => Err(faults::no_macro_head(span)),
        };
        self.close(directive, "#macro", span, end);
    }
}

/// A directive that has no parts.
fn simple_directive(word: &str, span: Span) -> Result<Directive> {
    Ok(match word {
        "break" => Directive::Break,
        "version" => Directive::Version,
        "default" => Directive::Default,
        "debug" | "render" | "statistics" => Directive::Debug,
        "warning" => Directive::Warning,
        "error" => Directive::Error,
        "fopen" | "fclose" | "read" | "write" => Directive::FileAccess,
        _ => return Err(faults::no_name(word, span)),
    })
}

/// How many tokens a run has, if brackets and directives with a body count as one.
fn token_count(nodes: &[SyntaxNode]) -> usize {
    let count = |node: &SyntaxNode| match (&node.kind, node.directive()) {
        (SyntaxKind::NumberVector(vector), _) => 1 + 2 * vector.components.len(),
        (_, Some(Directive::Declare(declaration))) => 2 + declaration.subscripts.len(),
        _ => 1 + token_count(node.tail()),
    };
    nodes.iter().map(count).sum()
}
