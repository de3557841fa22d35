//! The state of the stream: where it is, what has led there, and how much work that took.

use std::sync::atomic::{AtomicBool, Ordering};

use super::includes::{IncludeArena, Includes};
use super::scopes::Scopes;
use crate::interrupt::Interrupt;
use crate::lang::faults;
use crate::lang::schema::VOCABULARY;
use crate::lang::source::{Diagnostic, Diagnostics, FileId, Result, Span};
use crate::lang::syntax::{
    Clause, Library, LoopDirective, Macro, Name, NodeCursor, SyntaxKind, SyntaxNode,
};
use crate::lang::value::{ScopedName, Value};

/// How deep expressions, blocks and calls may nest, all together, so that the stack holds them.
pub const MAX_DEPTH: usize = 5000;

/// A position in the stream of expanded nodes, with the names that are declared there.
pub struct Expander<'a> {
    pub library: &'a Library,
    pub scopes: Scopes<'a>,
    pub includes: Includes<'a>,
    /// In the innermost run.
    pub cursor: NodeCursor<'a>,
    /// The runs that have begun and not ended, the innermost last.
    pub(super) stack: Vec<Expansion<'a>>,
    /// How many of those are loops or calls.
    repeating: usize,
    /// How high the stack was when the declaration that is being read began. Its `;` is optional,
    /// so the search for more of its value must not run what follows it.
    pub fence: usize,
    /// If the innermost brackets were opened by a brace token: where on the stack its macro is.
    pub(super) brace_owner: Option<usize>,
    /// How deep the readers of the stream have recursed.
    pub(super) depth: usize,
    pub steps: u64,
    max_steps: u64,
    cancel: &'a AtomicBool,
    pub warnings: Diagnostics,
}

/// A run that is spliced into another.
pub(super) struct Expansion<'a> {
    /// Where the outer run goes on.
    resume: NodeCursor<'a>,
    pub kind: ExpansionKind<'a>,
    /// What began the run.
    pub span: Span,
}

/// What a run is the body of.
#[derive(Clone, Copy)]
pub(super) enum ExpansionKind<'a> {
    /// The stream ends at their end, until the reader leaves them.
    Brackets,
    Branch,
    /// A clause of a `#switch`, with those that it falls through to.
    Clause(&'a [Clause]),
    While(&'a LoopDirective),
    For {
        counting: &'a LoopDirective,
        counter: ScopedName,
        end: f64,
        step: f64,
    },
    Call(&'a Macro),
    Include(FileId),
}

impl ExpansionKind<'_> {
    fn may_repeat(self) -> bool {
        matches!(self, Self::While(_) | Self::For { .. } | Self::Call(_))
    }
}

/// A state of the stream that it can be unwound to after a fault.
pub struct Checkpoint {
    height: usize,
    scopes: usize,
    fence: usize,
    brace_owner: Option<usize>,
}

impl<'a> Expander<'a> {
    /// An empty stream at `start`.
    pub fn new(
        library: &'a Library,
        arena: &'a IncludeArena,
        start: Span,
        max_steps: u64,
        cancel: &'a AtomicBool,
    ) -> Self {
        Self {
            library,
            scopes: Scopes::default(),
            includes: Includes::new(arena),
            cursor: NodeCursor::new(&[], start),
            stack: Vec::new(),
            repeating: 0,
            fence: 0,
            brace_owner: None,
            depth: 0,
            steps: 0,
            max_steps,
            cancel,
            warnings: Diagnostics::default(),
        }
    }

    /// Whether a node reaches the reader as it stands.
    #[inline]
    pub fn is_plain(&self, node: &SyntaxNode) -> bool {
        match node.kind {
            SyntaxKind::Directive(_) | SyntaxKind::Fault(_) | SyntaxKind::CloseBrace => false,
            _ => node.word().is_none_or(|symbol| self.scopes.macro_named(symbol).is_none()),
        }
    }

    /// Whether the end of the innermost run is the end of brackets.
    #[inline]
    pub fn is_directly_in_brackets(&self) -> bool {
        matches!(self.stack.last(), Some(Expansion { kind: ExpansionKind::Brackets, .. }))
    }

    /// Whether the stream is in a loop or macro, so that it may come here again.
    #[inline]
    pub fn may_repeat(&self) -> bool {
        self.repeating > 0
    }

    /// Goes on with `nodes`, and then with the rest of the current run.
    #[inline]
    pub(super) fn begin(&mut self, kind: ExpansionKind<'a>, nodes: &'a [SyntaxNode], span: Span) {
        self.repeating += usize::from(kind.may_repeat());
        self.stack.push(Expansion { resume: self.cursor, kind, span });
        self.restart(nodes);
    }

    /// Goes on with `nodes` in place of the rest of the current run.
    #[inline]
    pub(super) fn restart(&mut self, nodes: &'a [SyntaxNode]) {
        self.cursor = NodeCursor::new(nodes, self.cursor.last);
    }

    /// Leaves the innermost run, wherever it is.
    #[inline]
    pub fn leave(&mut self) {
        let Some(Expansion { resume, kind, .. }) = self.stack.pop() else { return };
        let last = self.cursor.last;
        self.cursor = resume;
        self.cursor.last = last;
        self.repeating -= usize::from(kind.may_repeat());
        if matches!(kind, ExpansionKind::Call(_) | ExpansionKind::Include(_)) {
            self.scopes.close_scope();
        }
    }

    /// Leaves runs until `height` are left.
    pub(super) fn unwind(&mut self, height: usize) {
        (height..self.stack.len()).for_each(|_| self.leave());
    }

    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint {
            height: self.stack.len(),
            scopes: self.scopes.depth(),
            fence: self.fence,
            brace_owner: self.brace_owner,
        }
    }

    /// Whether the stream is in brackets that it has entered since the checkpoint.
    pub fn has_open_brackets(&self, checkpoint: &Checkpoint) -> bool {
        let begun = self.stack.iter().skip(checkpoint.height);
        begun.rev().any(|run| matches!(run.kind, ExpansionKind::Brackets))
    }

    /// Leaves the runs that have begun since the checkpoint.
    pub fn restore(&mut self, checkpoint: Checkpoint) {
        self.unwind(checkpoint.height);
        // A formula has a scope, and no run of its own.
        (checkpoint.scopes..self.scopes.depth()).for_each(|_| self.scopes.close_scope());
        self.fence = checkpoint.fence;
        self.brace_owner = checkpoint.brace_owner;
    }

    /// Lets go of the included files that the stream is not in, and that no macro in scope is from.
    ///
    /// # Safety
    ///
    /// No reference into such a file that is held outside this expander may be used again.
    pub unsafe fn release_includes(&mut self) {
        let running = self.stack.iter().filter_map(|run| match run.kind {
            ExpansionKind::Include(file) => Some(file),
            ExpansionKind::Call(called) => Some(called.name.span.file),
            _ => None,
        });
        let defining = self.scopes.macros().map(|defined| defined.name.span.file);
        let in_use = running.chain(defining).collect();
        // SAFETY: the expander borrows nodes in `scopes`, `cursor` and `stack`. The stream moves to
        // another file only by an include or a call, and those stay on the stack until it is back.
        unsafe { self.includes.release(&in_use) }
    }

    /// Where on the stack the innermost macro call is.
    pub(super) fn innermost_call(&self) -> Option<usize> {
        self.stack.iter().rposition(|run| matches!(run.kind, ExpansionKind::Call(_)))
    }

    /// The fault of a brace token that finds no partner in its macro.
    #[cold]
    pub(super) fn unpaired_brace(&self) -> Diagnostic {
        let split = self.stack.iter().rev().find_map(|run| match run.kind {
            ExpansionKind::Call(called) => called.split.clone(),
            _ => None,
        });
        split.unwrap_or_else(|| self.expected("`}`"))
    }

    /// Takes a word as it stands, even that of a macro.
    pub fn name(&mut self) -> Result<Name> {
        self.cursor.name().ok_or_else(|| self.expected("a name"))
    }

    /// The fault of `wanted` not coming next.
    #[cold]
    pub fn expected(&self, wanted: &str) -> Diagnostic {
        faults::expected(self.library, wanted, self.cursor.peek(), self.cursor.last)
    }

    /// Counts work against the limit. A step is about one turn of a small loop.
    #[inline]
    pub fn charge(&mut self, steps: u64, span: Span) -> Result<()> {
        self.steps = self.steps.saturating_add(steps);
        if self.steps > self.max_steps || self.cancel.load(Ordering::Relaxed) {
            return Err(self.stopped(span));
        }
        Ok(())
    }

    #[cold]
    fn stopped(&self, span: Span) -> Diagnostic {
        let most = self.max_steps;
        if self.steps <= most {
            return faults::interrupted(Interrupt::Cancelled, span);
        }
        let what = format!("the scene is still running after {most} steps; a loop may never end");
        faults::over_limit("steps", what, span)
    }

    /// What gets the blame if the evaluation is interrupted: the innermost loop or call, if any.
    pub fn place(&self) -> Span {
        let repeating = self.stack.iter().rfind(|run| run.kind.may_repeat()).map(|run| run.span);
        let next = self.cursor.peek().map(|node| node.span);
        repeating.or(next).unwrap_or(self.cursor.last)
    }

    pub fn warn(&mut self, warning: Diagnostic) {
        if self.warnings.would_keep(&warning) {
            self.warnings.push(self.with_backtrace(warning));
        }
    }

    /// Adds the calls, includes and loops that have led here, the innermost first.
    pub fn with_backtrace(&self, mut diagnostic: Diagnostic) -> Diagnostic {
        /// More would bury the message. The middle of a longer backtrace is left out.
        const MAX_LABELS: usize = 8;
        let mut labels: Vec<(Span, String)> = Vec::new();
        for run in self.stack.iter().rev() {
            if !labels.iter().any(|(span, _)| *span == run.span) {
                labels.extend(self.describe(run.kind).map(|text| (run.span, text)));
            }
        }
        if labels.len() > MAX_LABELS {
            labels.drain(MAX_LABELS / 2..labels.len() - MAX_LABELS / 2);
        }
        for (span, text) in labels {
            diagnostic = diagnostic.with_label(span, text);
        }
        diagnostic
    }

    fn describe(&self, kind: ExpansionKind) -> Option<String> {
        let number = |symbol, value: Option<&Value>| {
            let Some(Value::Float(number)) = value else { return None };
            Some(format!("{} = {}", self.library.word(symbol), faults::short(*number)))
        };
        let state = match kind {
            ExpansionKind::Brackets | ExpansionKind::Branch | ExpansionKind::Clause(_) => {
                return None;
            }
            ExpansionKind::Include(_) => return Some("in the file included here".into()),
            ExpansionKind::Call(called) => {
                let name = self.library.word(called.name.symbol);
                return Some(format!("in this call of `{name}`"));
            }
            ExpansionKind::For { counter, .. } => number(counter.symbol, self.scopes.at(counter)),
            ExpansionKind::While(LoopDirective { header, .. }) => {
                let tokens = NodeCursor::new(header.children(), header.span).remaining();
                let mut names = tokens.filter_map(SyntaxNode::word);
                names.find_map(|symbol| number(symbol, self.scopes.value(symbol)))
            }
        };
        Some(match state {
            Some(state) => format!("in this loop, with {state}"),
            None => "in this loop".into(),
        })
    }
}

/// Refuses to give a reserved word another meaning.
pub fn check_free(name: Name) -> Result<()> {
    match VOCABULARY.get(name.symbol).filter(|word| word.is_reserved()) {
        Some(word) => Err(faults::reserved(word.text, name.span)),
        None => Ok(()),
    }
}
