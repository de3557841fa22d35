//! What the builder keeps while it walks the pairs.

use pest::iterators::Pair;

use crate::lang::source::{Diagnostic, SourceFile, Span};
use crate::lang::syntax::ast::{Delimiter, Name, SyntaxKind, SyntaxNode, SyntaxTree, take_run};
use crate::lang::syntax::elision::OffsetMap;
use crate::lang::syntax::grammar::Rule;
use crate::lang::syntax::hoisting::HoistedText;
use crate::lang::syntax::plain_reader::PlainRun;
use crate::lang::syntax::symbol::Interner;

/// One match of a rule of the grammar.
pub type RulePair<'t> = Pair<'t, Rule>;

/// Builds the syntax tree of one file.
pub struct TreeBuilder<'a> {
    pub file: &'a SourceFile,
    pub hoisted: &'a HoistedText<'a>,
    pub symbols: &'a mut Interner,
    /// Each is emptied when its placeholder is met.
    pub plain_runs: Vec<PlainRun>,
    /// From the text that pest was given to the file.
    pub offsets: OffsetMap,
    /// The nodes of all unfinished runs, the outermost's first.
    pub nodes: Vec<SyntaxNode>,
    /// What the current pair stands in, the outermost first.
    pub ancestors: Vec<Ancestor>,
    /// Of the innermost macro.
    pub splits: MacroSplits,
    /// Whether a directive has split a bracket outside all macros.
    pub has_split: bool,
    /// Whether a misplaced closer or directive has put this section's brackets out of step. It has
    /// got the blame, so what follows from it is not reported.
    pub is_mismatched: bool,
    /// The innermost construct that the end of the file cuts short. Only it is blamed, since it
    /// has taken the closers meant for the others.
    pub unclosed_at_end: Option<Diagnostic>,
    /// The first fault after which the tree has the wrong shape.
    pub nesting_fault: Option<Diagnostic>,
    /// Each pair of braces whose `}` starts a line, to guess from their indentation which is unclosed.
    pub line_braces: Vec<[Span; 2]>,
}

/// A construct around the pair that is being built.
#[derive(Clone, Copy, PartialEq)]
pub enum Ancestor {
    /// With the place of the opening bracket.
    Brackets(Delimiter, Span),
    /// A branch of an `#if` that others may follow.
    Branch,
    /// A clause of a `#switch` that others may follow.
    Clause,
    /// A loop or an `#else`, which only `#end` ends.
    Body,
    Macro,
}

/// The brackets of a macro that do not nest.
#[derive(Default)]
pub struct MacroSplits {
    pub first: Option<Diagnostic>,
    pub count: usize,
}

impl<'a> TreeBuilder<'a> {
    pub fn new(
        file: &'a SourceFile,
        hoisted: &'a HoistedText<'a>,
        plain_runs: Vec<PlainRun>,
        symbols: &'a mut Interner,
    ) -> Self {
        Self {
            file,
            hoisted,
            symbols,
            plain_runs,
            offsets: OffsetMap::default(),
            nodes: Vec::new(),
            ancestors: Vec::new(),
            splits: MacroSplits::default(),
            has_split: false,
            is_mismatched: false,
            unclosed_at_end: None,
            nesting_fault: None,
            line_braces: Vec::new(),
        }
    }

    pub fn span(&self, pair: &RulePair) -> Span {
        let span = pair.as_span();
        self.file.span(self.offsets.in_file(span.start())..self.offsets.in_file(span.end()))
    }

    pub fn text(&self, span: Span) -> &'a str {
        &self.file.text()[span.range()]
    }

    pub fn name(&mut self, word: &RulePair) -> Name {
        let span = self.span(word);
        Name { symbol: self.symbols.intern(self.text(span)), span }
    }

    pub fn push(&mut self, kind: SyntaxKind, span: Span) {
        self.nodes.push(SyntaxNode { kind, span });
    }

    pub fn push_fault(&mut self, fault: Diagnostic) {
        self.nodes.push(SyntaxNode::fault(fault));
    }

    /// Takes out the nodes from `start` on.
    pub fn take_run(&mut self, start: usize) -> Box<[SyntaxNode]> {
        take_run(&mut self.nodes, start)
    }

    pub fn note_nesting_fault(&mut self, fault: &Diagnostic) {
        if self.nesting_fault.as_ref().is_none_or(|known| fault.span < known.span) {
            self.nesting_fault = Some(fault.clone());
        }
    }

    pub fn note_unclosed_at_end(&mut self, fault: Diagnostic) {
        if !self.is_mismatched {
            self.unclosed_at_end.get_or_insert(fault);
        }
    }

    pub fn finish(mut self) -> SyntaxTree {
        if let Some(fault) = self.unclosed_at_end.take() {
            let fault = self.with_indentation_hint(fault);
            self.note_nesting_fault(&fault);
            // Before the construct, so that nothing is made of what it swallowed.
            self.nodes.insert(self.nodes.len().saturating_sub(1), SyntaxNode::fault(fault));
        }
        SyntaxTree { nodes: self.nodes.into(), nesting_fault: self.nesting_fault }
    }

    fn with_indentation_hint(&self, fault: Diagnostic) -> Diagnostic {
        /// Each candidate costs a search for its lines.
        const MAX_CANDIDATES: usize = 1000;
        let indentation = |span: Span| {
            let line = self.file.line_span(self.file.position(span.start).line);
            self.text(line).bytes().take_while(u8::is_ascii_whitespace).count()
        };
        let inside = self.line_braces.iter().filter(|[open, _]| open.start > fault.span.start);
        let misaligned = inside
            .take(MAX_CANDIDATES)
            .find(|[open, close]| indentation(*close) < indentation(*open));
        match misaligned {
            Some([open, _]) if self.text(fault.span) == "{" => fault
                .with_label(*open, "by the indentation, this may be the one that lacks its `}`"),
            _ => fault,
        }
    }
}

/// The first character of a span, which has to be ASCII.
pub fn first_character(span: Span) -> Span {
    Span { end: span.start + 1, ..span }
}

/// The last character of a span, which has to be ASCII.
pub fn last_character(span: Span) -> Span {
    Span { start: span.end - 1, ..span }
}
