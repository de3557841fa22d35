//! Pairs brackets, and directives with their `#end`, on a stack of bounded depth.
//!
//! Directives outrank brackets: `#end` closes any bracket still open inside its directive, and a
//! bracket never closes a directive. So a fault stays inside the branch or macro that has it.

use super::{Atom, Bracket, Branch, Directive, Group, Kind, Loop, Macro, Name, Test};
use crate::lang::source::{Code, Diagnostic, SourceFile, Span};

/// How deep brackets and directives may nest in one file.
pub const MAX_NESTING: usize = 256;

const SPLIT_HELP: &str =
    "a bracket has to close in the same branch, loop or macro in which it opens";

pub enum Opener {
    Bracket(Bracket),
    If(Section),
    Switch,
    While,
    For,
    /// The name and the parameters; none at all if the head is malformed.
    Macro(Vec<Name>),
}

/// What starts a part of an `#if` or `#switch`.
#[derive(Clone, Copy, PartialEq)]
pub enum Section {
    True,
    Defined,
    Undefined,
    Case,
    Range,
    Else,
}

struct Open {
    opener: Opener,
    span: Span,
    /// Where this one's atoms start in `Nest::atoms`.
    start: usize,
    /// Where each later section starts.
    sections: Vec<(Section, Span, usize)>,
    /// The `{` that ends each section, as in `#if (M) merge { #else union { #end`.
    trailing_braces: Vec<Span>,
    /// The first bracket inside that did not pair up.
    split: Option<Diagnostic>,
}

pub struct Nest<'a> {
    file: &'a SourceFile,
    atoms: Vec<Atom>,
    open: Vec<Open>,
    /// Each pair of braces whose `}` starts a line, to guess from their indentation which is unclosed.
    braces: Vec<[Span; 2]>,
    has_split: bool,
}

impl<'a> Nest<'a> {
    pub fn new(file: &'a SourceFile) -> Self {
        Self { file, atoms: Vec::new(), open: Vec::new(), braces: Vec::new(), has_split: false }
    }

    pub fn push(&mut self, atom: Atom) {
        self.atoms.push(atom);
    }

    pub fn open(&mut self, opener: Opener, span: Span) -> Result<(), Diagnostic> {
        if self.open.len() == MAX_NESTING {
            let message = format!("brackets and directives nest more than {MAX_NESTING} deep");
            return Err(Diagnostic::error(Code::Limit, span, message));
        }
        let (start, sections, trailing_braces) = (self.atoms.len(), Vec::new(), Vec::new());
        self.open.push(Open { opener, span, start, sections, trailing_braces, split: None });
        Ok(())
    }

    pub fn close(&mut self, bracket: Bracket, span: Span) -> Result<(), Diagnostic> {
        let brackets = self.open.iter().rev().map_while(Open::bracket);
        let Some(skipped) = brackets.into_iter().position(|open| open == bracket) else {
            self.stray_close(bracket, span);
            return Ok(());
        };
        for _ in 0..skipped {
            let fault = self.unclosed().map(|f| f.with_label(span, "it is still open here"));
            self.close_group(span, fault);
        }
        if let (Bracket::Curly, Some(open)) = (bracket, self.open.last())
            && self.file.text()[..span.range().start].trim_end_matches([' ', '\t']).ends_with('\n')
        {
            self.braces.push([open.span, span]);
        }
        self.close_group(span, None);
        Ok(())
    }

    /// Starts the next section of an `#if` or `#switch`.
    pub fn divide(&mut self, section: Section, span: Span) -> Result<(), Diagnostic> {
        let directive = self.open.iter().rfind(|open| open.bracket().is_none());
        let fits = directive.is_some_and(|open| {
            let after_else = open.sections.last().is_some_and(|last| last.0 == Section::Else);
            match (&open.opener, section) {
                (Opener::If(_), Section::True | Section::Else) => !after_else,
                (Opener::Switch, Section::Case | Section::Range | Section::Else) => !after_else,
                _ => false,
            }
        });
        if fits {
            self.close_brackets(span);
            let start = self.atoms.len();
            if let Some(open) = self.open.last_mut() {
                open.sections.push((section, span, start));
            }
        } else {
            let owner =
                if matches!(section, Section::Case | Section::Range) { "#switch" } else { "#if" };
            let message = format!("`{}` has no `{owner}` to belong to", self.text(span));
            self.fault(Diagnostic::error(Code::Syntax, span, message));
        }
        Ok(())
    }

    pub fn end(&mut self, span: Span) -> Result<(), Diagnostic> {
        if self.open.iter().all(|open| open.bracket().is_some()) {
            self.fault(Diagnostic::error(Code::Syntax, span, "this `#end` has nothing to close"));
            return Ok(());
        }
        self.close_brackets(span);
        match self.close_directive() {
            Some(brace) => self.open(Opener::Bracket(Bracket::Curly), brace),
            None => Ok(()),
        }
    }

    pub fn finish(mut self) -> Box<[Atom]> {
        let end = self.file.span(self.file.text().len()..self.file.text().len());
        // Only the innermost is blamed, since it has taken the closers meant for the others.
        let fault = self.unclosed().map(|fault| self.with_indentation_hint(fault));
        while let Some(open) = self.open.last() {
            if open.bracket().is_some() {
                self.close_group(end, None);
            } else {
                self.close_directive();
            }
        }
        if let Some(fault) = fault {
            // Before the construct, and its word, so that nothing is made of what it swallowed.
            let at = self.atoms.len().saturating_sub(2);
            self.atoms.insert(at, Atom { span: fault.span, kind: Kind::Fault(fault) });
        }
        self.atoms.into()
    }

    fn text(&self, span: Span) -> &str {
        &self.file.text()[span.range()]
    }

    fn fault(&mut self, fault: Diagnostic) {
        self.push(Atom { span: fault.span, kind: Kind::Fault(fault) });
    }

    fn unclosed(&self) -> Option<Diagnostic> {
        let open = self.open.last()?;
        let (opening, closing) = match open.bracket() {
            Some(bracket) => bracket.pair().map(String::from).into(),
            None if matches!(open.opener, Opener::Macro(_)) => ("#macro".into(), "#end".into()),
            None => (self.text(open.span).to_owned(), "#end".to_owned()),
        };
        let message = format!("this `{opening}` has no `{closing}`");
        Some(
            Diagnostic::error(Code::Unclosed, open.span, message)
                .with_help(format!("add `{closing}` where it should end")),
        )
    }

    fn with_indentation_hint(&self, fault: Diagnostic) -> Diagnostic {
        let line = |span: Span| self.file.line_span(self.file.position(span.start).line);
        let indent =
            |span| self.text(line(span)).bytes().take_while(u8::is_ascii_whitespace).count();
        let inside = self.braces.iter().filter(|[open, _]| open.start > fault.span.start);
        let misaligned = |[open, close]: &&[Span; 2]| indent(*close) < indent(*open);
        match inside.take(1000).find(misaligned) {
            Some([open, _]) if self.text(fault.span) == "{" => fault
                .with_label(*open, "by the indentation, this may be the one that lacks its `}`"),
            _ => fault,
        }
    }

    fn stray_close(&mut self, bracket: Bracket, span: Span) {
        let [opening, closing] = bracket.pair();
        let in_macro = self.open.iter().any(|open| matches!(open.opener, Opener::Macro(_)));
        let opened_outside = self.open.iter().any(|open| open.bracket() == Some(bracket));
        if in_macro || opened_outside || self.has_split {
            let message = format!("a directive splits this `{closing}` from its `{opening}`");
            let fault = Diagnostic::error(Code::SplitConstruct, span, message);
            self.split(fault.with_help(SPLIT_HELP));
        } else {
            let message = format!("this `{closing}` has no `{opening}`");
            self.fault(Diagnostic::error(Code::Syntax, span, message));
        }
    }

    /// Blames the macro around a bracket that does not pair up, or else the place itself.
    fn split(&mut self, fault: Diagnostic) {
        match self.open.iter_mut().rfind(|open| matches!(open.opener, Opener::Macro(_))) {
            Some(open) => _ = open.split.get_or_insert(fault),
            None => {
                self.has_split = true;
                self.fault(fault);
            }
        }
    }

    /// Closes the brackets that are open where a directive's section ends.
    fn close_brackets(&mut self, at: Span) {
        if let [.., choice, brace] = &mut self.open[..]
            && matches!(choice.opener, Opener::If(_))
            && brace.bracket() == Some(Bracket::Curly)
            && brace.start == self.atoms.len()
        {
            choice.trailing_braces.push(brace.span);
            self.open.pop();
        }
        while let Some(open) = self.open.pop_if(|open| open.bracket().is_some()) {
            // The word before the bracket goes too, so that the fault is met first.
            let outer = self.open.last().map_or(0, Open::section_start);
            let has_word = open.start > outer && self.atoms[open.start - 1].word().is_some();
            self.atoms.truncate(open.start - usize::from(has_word));
            self.split(self.still_open(open.span, at));
        }
    }

    fn still_open(&self, bracket: Span, at: Span) -> Diagnostic {
        let message = format!("a directive splits this `{}` from its end", self.text(bracket));
        Diagnostic::error(Code::SplitConstruct, bracket, message)
            .with_label(at, "it is still open here")
            .with_help(SPLIT_HELP)
    }

    fn close_group(&mut self, at: Span, fault: Option<Diagnostic>) {
        let Some(open) = self.open.pop() else { return };
        let fault = fault.map(|fault| Atom { span: fault.span, kind: Kind::Fault(fault) });
        let atoms = fault.into_iter().chain(self.atoms.drain(open.start..)).collect();
        let kind = Kind::Group(open.bracket().unwrap_or(Bracket::Curly), atoms);
        self.push(Atom { kind, span: open.span.to(at) });
    }

    /// Returns the `{` that is still open, if every branch of an `#if` ends with one.
    fn close_directive(&mut self) -> Option<Span> {
        let mut open = self.open.pop()?;
        let (span, brace) = (open.span, open.trailing_braces.first().copied());
        let is_whole = open.trailing_braces.len() == open.sections.len() + 1
            && open.sections.last().is_some_and(|last| last.0 == Section::Else);
        if let (Some(brace), false) = (brace, is_whole) {
            self.atoms.truncate(open.start);
            self.split(self.still_open(brace, span));
            return None;
        }
        let mut sections = Vec::new();
        while let Some((section, span, start)) = open.sections.pop() {
            sections.push((section, span, self.atoms.split_off(start)));
        }
        sections.reverse();
        let first = self.atoms.drain(open.start..).collect();
        match self.directive(open, first, sections) {
            Ok(directive) => self.push(Atom { kind: Kind::Directive(Box::new(directive)), span }),
            Err(fault) => self.fault(fault),
        }
        brace
    }

    fn directive(
        &self,
        open: Open,
        first: Vec<Atom>,
        sections: Vec<(Section, Span, Vec<Atom>)>,
    ) -> Result<Directive, Diagnostic> {
        let branches = |sections: Vec<_>| -> Result<Box<[Branch]>, Diagnostic> {
            sections
                .into_iter()
                .map(|(section, span, atoms)| self.branch(section, span, atoms))
                .collect()
        };
        Ok(match open.opener {
            Opener::If(section) => {
                let all = std::iter::once((section, open.span, first)).chain(sections);
                Directive::If(branches(all.collect())?)
            }
            Opener::Switch => {
                let Loop { header, body } = self.headed(open.span, first)?;
                if let Some(atom) = body.first() {
                    let message = "expected `#case` or `#range` after `#switch (...)`";
                    return Err(Diagnostic::error(Code::Syntax, atom.span, message));
                }
                Directive::Switch { value: header, clauses: branches(sections)? }
            }
            Opener::While => Directive::While(self.headed(open.span, first)?),
            Opener::For => Directive::For(self.headed(open.span, first)?),
            Opener::Macro(names) if !names.is_empty() => {
                let (name, parameters) = (names[0], names[1..].into());
                Directive::Macro(Macro { name, parameters, body: first.into(), fault: open.split })
            }
            Opener::Macro(_) | Opener::Bracket(_) => {
                let message = "`#macro` needs a name, and its parameters in parentheses";
                return Err(Diagnostic::error(Code::Syntax, open.span, message)
                    .with_help("write `#macro Name(A, B) ... #end`"));
            }
        })
    }

    fn branch(&self, section: Section, span: Span, atoms: Vec<Atom>) -> Result<Branch, Diagnostic> {
        let test = match section {
            Section::Else => return Ok(Branch { test: Test::Else, body: atoms.into() }),
            Section::True => Test::True,
            Section::Defined => Test::Defined,
            Section::Undefined => Test::Undefined,
            Section::Case => Test::Case,
            Section::Range => Test::Range,
        };
        let Loop { header, body } = self.headed(span, atoms)?;
        Ok(Branch { test: test(header), body })
    }

    /// Splits what follows a directive's word into its parentheses and its body.
    fn headed(&self, word: Span, atoms: Vec<Atom>) -> Result<Loop, Diagnostic> {
        let mut atoms = atoms.into_iter();
        match atoms.next() {
            Some(Atom { kind: Kind::Group(Bracket::Round, inside), span }) => {
                Ok(Loop { header: Group { atoms: inside, span }, body: atoms.collect() })
            }
            Some(Atom { kind: Kind::Fault(fault), .. }) => Err(fault),
            _ => {
                let message = format!("`{}` needs parentheses after it", self.text(word));
                Err(Diagnostic::error(Code::Syntax, word, message))
            }
        }
    }
}

impl Open {
    fn bracket(&self) -> Option<Bracket> {
        if let Opener::Bracket(bracket) = self.opener { Some(bracket) } else { None }
    }

    fn section_start(&self) -> usize {
        self.sections.last().map_or(self.start, |last| last.2)
    }
}
