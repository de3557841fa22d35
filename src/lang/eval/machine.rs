//! The tree as a stream of atoms. Directives and macro calls run as the stream reaches them, and
//! their atoms are spliced in, so whoever reads it sees only words, literals, signs and groups.

use std::cell::Cell;
use std::rc::Rc;
use std::sync::atomic::Ordering;

use super::names::{Names, Place};
use super::program::Define;
use super::{Result, Run};
use crate::lang::build::context::{Context, over_limit};
use crate::lang::check::faults;
use crate::lang::source::{Code, Diagnostic, Diagnostics, Span};
use crate::lang::syntax::{Atom, Bracket, Branch, Kind, Loop, Macro, Punct};
use crate::lang::value::Value;

/// How deep expressions, blocks and calls may nest, all together.
pub const MAX_DEPTH: usize = 5000;
/// Enough for `MAX_DEPTH` in any build. Only what is touched takes memory.
pub const STACK_SIZE: usize = 64 << 20;

pub struct Machine<'a> {
    pub cx: Context<'a>,
    pub run: Run<'a>,
    pub names: Names<'a>,
    pub defines: &'a [Define],
    pub warnings: Diagnostics,
    /// What is left of the innermost run of atoms.
    pub rest: &'a [Atom],
    pub runs: Vec<Suspended<'a>>,
    /// How many `runs` there were when the declaration that is being read began. Its `;` is
    /// optional, so the search for more of its value must not run what follows it.
    pub fence: usize,
    /// The atom taken last.
    pub last: Span,
    pub steps: u64,
    depth: usize,
    /// Inside the side of a `?` that is not chosen, where arithmetic cannot fail.
    pub is_unchosen: bool,
    pub reads_clock: bool,
    pub streams: Vec<u32>,
    /// The elements of all arrays that exist.
    pub elements: Rc<Cell<u64>>,
}

/// A run of atoms that waits for an inner one to end.
pub struct Suspended<'a> {
    rest: &'a [Atom],
    pub inner: Inner<'a>,
    /// What began the inner run.
    pub span: Span,
}

#[derive(Clone, Copy)]
pub enum Inner<'a> {
    /// Brackets. The stream ends at their end, until the reader leaves them.
    Group,
    Branch,
    /// A clause of a `#switch`, with those that it falls through to.
    Clause(&'a [Branch]),
    While(&'a Loop),
    For {
        body: &'a [Atom],
        counter: Place,
        end: f64,
        step: f64,
    },
    Call(&'a Macro),
    Include,
}

impl<'a> Machine<'a> {
    pub fn new(cx: Context<'a>, run: Run<'a>, defines: &'a [Define], start: Span) -> Self {
        Self {
            cx,
            run,
            names: Names::default(),
            defines,
            warnings: Diagnostics::default(),
            rest: &[],
            runs: Vec::new(),
            fence: 0,
            last: start,
            steps: 0,
            depth: 0,
            is_unchosen: false,
            reads_clock: false,
            streams: Vec::new(),
            elements: Rc::default(),
        }
    }

    /// The next atom, or `None` at the end of the brackets.
    #[inline]
    pub fn peek(&mut self) -> Result<Option<&'a Atom>> {
        self.plain().map_or_else(|| self.advance(0), |atom| Ok(Some(atom)))
    }

    /// As `peek`, where what has been read is complete and may go on.
    #[inline]
    pub fn peek_more(&mut self) -> Result<Option<&'a Atom>> {
        self.plain().map_or_else(|| self.advance(self.fence), |atom| Ok(Some(atom)))
    }

    #[inline]
    fn plain(&self) -> Option<&'a Atom> {
        self.rest.first().filter(|atom| match atom.kind {
            Kind::Word(symbol) => self.names.macro_named(symbol).is_none(),
            Kind::Directive(_) | Kind::Fault(_) => false,
            _ => true,
        })
    }

    fn advance(&mut self, fence: usize) -> Result<Option<&'a Atom>> {
        loop {
            if let Some(atom) = self.plain() {
                return Ok(Some(atom));
            }
            if self.runs.len() <= fence {
                return Ok(None);
            }
            match self.rest.first() {
                Some(atom) => self.perform(atom)?,
                None if self.is_directly_in_group() => return Ok(None),
                None => self.end_of_run()?,
            }
        }
    }

    pub fn is_directly_in_group(&self) -> bool {
        matches!(self.runs.last(), Some(Suspended { inner: Inner::Group, .. }))
    }

    /// Takes the atom that was peeked at.
    #[inline]
    pub fn take(&mut self) {
        if let Some((atom, rest)) = self.rest.split_first() {
            (self.last, self.rest) = (atom.span, rest);
        }
    }

    /// Takes a sign, if it is next.
    pub fn eat(&mut self, punct: Punct) -> Result<bool> {
        let is_next = self.peek_more()?.and_then(Atom::punct) == Some(punct);
        if is_next {
            self.take();
        }
        Ok(is_next)
    }

    pub fn expect(&mut self, punct: Punct, shown: &str) -> Result<()> {
        self.peek()?;
        if self.eat(punct)? { Ok(()) } else { Err(self.expected(shown)) }
    }

    /// Takes a group that directly follows the last atom, and gives what is inside.
    pub fn adjacent(&mut self, bracket: Bracket) -> Option<&'a [Atom]> {
        let inside = self.rest.first()?.inside(bracket)?;
        self.take();
        Some(inside)
    }

    /// As `adjacent`, but directives may come between.
    pub fn group(&mut self, bracket: Bracket) -> Result<Option<&'a [Atom]>> {
        self.peek_more()?;
        Ok(self.adjacent(bracket))
    }

    pub fn begin(&mut self, inner: Inner<'a>, atoms: &'a [Atom], span: Span) {
        self.runs.push(Suspended { rest: std::mem::replace(&mut self.rest, atoms), inner, span });
    }

    /// Leaves the innermost run, wherever it is.
    pub fn leave(&mut self) {
        if let Some(outer) = self.runs.pop() {
            self.rest = outer.rest;
            if matches!(outer.inner, Inner::Call(_) | Inner::Include) {
                self.names.close_scope();
            }
        }
    }

    /// Reads all of the brackets that were taken last. After an error the runs stay as they
    /// were, to show the way there.
    #[inline]
    pub fn within<T>(
        &mut self,
        atoms: &'a [Atom],
        read: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let span = self.last;
        self.begin(Inner::Group, atoms, span);
        let fence = std::mem::take(&mut self.fence);
        let result = self.nested(read)?;
        if let Some(extra) = self.peek()? {
            return Err(faults::unexpected(self.cx.library, extra));
        }
        self.leave();
        (self.last, self.fence) = (span, fence);
        Ok(result)
    }

    /// Every cycle of recursion passes through here.
    #[inline]
    pub fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth == MAX_DEPTH {
            return Err(faults::too_deep(self.last, MAX_DEPTH));
        }
        self.depth += 1;
        let result = read(self);
        self.depth -= 1;
        result
    }

    pub fn depth(&self) -> usize {
        self.depth
    }

    /// Counts work against the limit. A step is about one turn of a small loop.
    #[inline]
    pub fn charge(&mut self, steps: u64, span: Span) -> Result<()> {
        self.steps = self.steps.saturating_add(steps);
        if self.steps > self.cx.limits.steps || self.run.cancel.load(Ordering::Relaxed) {
            return Err(self.stopped(span));
        }
        Ok(())
    }

    #[cold]
    fn stopped(&self, span: Span) -> Diagnostic {
        let most = self.cx.limits.steps;
        if self.steps <= most {
            return Diagnostic::error(Code::Cancelled, span, "the evaluation was stopped");
        }
        let what = format!("the scene is still running after {most} steps; a loop may never end");
        over_limit("steps", what, span)
    }

    #[cold]
    pub fn expected(&self, wanted: &str) -> Diagnostic {
        faults::expected(self.cx.library, wanted, self.rest.first(), self.last)
    }

    /// The names that a hint may offer.
    pub fn declared(&self) -> Vec<String> {
        self.cx.library.words(self.names.declared())
    }

    pub fn warn(&mut self, warning: Diagnostic) {
        if self.warnings.would_keep(&warning) {
            self.warnings.push(self.with_trail(warning));
        }
    }

    /// Adds the calls, includes and loops that have led here, the innermost first.
    pub fn with_trail(&self, mut diagnostic: Diagnostic) -> Diagnostic {
        const MAX_LABELS: usize = 8;
        let mut trail: Vec<(Span, String)> = Vec::new();
        for run in self.runs.iter().rev() {
            if !trail.iter().any(|(span, _)| *span == run.span) {
                trail.extend(self.describe(run.inner).map(|text| (run.span, text)));
            }
        }
        if trail.len() > MAX_LABELS {
            trail.drain(MAX_LABELS / 2..trail.len() - MAX_LABELS / 2);
        }
        for (span, text) in trail {
            diagnostic = diagnostic.with_label(span, text);
        }
        diagnostic
    }

    fn describe(&self, inner: Inner) -> Option<String> {
        let number = |symbol, value: Option<&Value>| {
            let Some(Value::Float(number)) = value else { return None };
            Some(format!("{} = {}", self.cx.library.word(symbol), faults::short(*number)))
        };
        let state = match inner {
            Inner::Group | Inner::Branch | Inner::Clause(_) => return None,
            Inner::Include => return Some("in the file included here".into()),
            Inner::Call(called) => {
                return Some(format!(
                    "in this call of `{}`",
                    self.cx.library.word(called.name.symbol)
                ));
            }
            Inner::For { counter, .. } => number(counter.symbol, self.names.at(counter)),
            Inner::While(Loop { header, .. }) => {
                let mut names = header.atoms.iter().filter_map(Atom::word);
                names.find_map(|symbol| number(symbol, self.names.value(symbol)))
            }
        };
        Some(
            state.map_or_else(
                || "in this loop".into(),
                |state| format!("in this loop, with {state}"),
            ),
        )
    }
}
