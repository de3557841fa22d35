//! Finds faults without running the scene, also in branches and macros that never run.
//!
//! Types are gradual: where a macro or directive hides what stands in a place, the checker says
//! nothing, and the evaluator checks the value when it is there.

mod blocks;
mod calls;
mod census;
mod directives;
mod expression;
pub mod faults;
mod names;

use census::Census;
use names::Names;

use crate::lang::schema::{Block, scene::SCENE};
use crate::lang::source::{Code, Diagnostic, Diagnostics, Span, did_you_mean};
use crate::lang::syntax::{Atom, Bracket, Library, Macro, Name, Punct};

/// Below this depth the checker gives up, and leaves the text to the evaluator.
const MAX_DEPTH: usize = 2000;

#[derive(Default)]
pub struct Findings {
    /// Errors in text that always runs, and warnings.
    pub certain: Vec<Diagnostic>,
    /// Errors in branches, loops and macros.
    pub conditional: Vec<Diagnostic>,
}

/// Checks a scene's main file. `defined` are the names that the command line sets. It needs a
/// deep stack.
pub fn check(library: &Library, main: &[Atom], defined: &[Name]) -> Findings {
    let census = Census::new(library, main, defined);
    if let Some(fault) = &census.broken {
        // The tree has the wrong shape from here on, so anything else might be a consequence.
        return Findings { certain: vec![fault.clone()], conditional: Vec::new() };
    }
    let mut checker = Checker {
        library,
        names: Names::new(census),
        reports: Default::default(),
        macros: Vec::new(),
        included: Vec::new(),
        is_muted: false,
        depth: 0,
    };
    checker.items(&mut Cursor::whole(main), &mut Place::of(&SCENE));
    while let Some(defined) = checker.macros.pop() {
        checker.macro_body(defined);
    }
    let [mut certain, conditional] = checker.reports.map(Diagnostics::into_vec);
    for name in defined.iter().filter(|name| !checker.names.census.may_mention(name.symbol)) {
        let word = library.word(name.symbol);
        let message = format!("`-D` sets `{word}`, which the scene never uses");
        let declared = checker.names.all(library);
        let hint = did_you_mean(&word, declared.iter().map(String::as_str));
        certain.push(Diagnostic::warning(Code::Suspicious, name.span, message).maybe_help(hint));
    }
    Findings { certain, conditional }
}

struct Checker<'a> {
    library: &'a Library,
    names: Names<'a>,
    /// As in [`Findings`].
    reports: [Diagnostics; 2],
    /// Those whose bodies are still to be checked.
    macros: Vec<&'a Macro>,
    included: Vec<*const Atom>,
    /// Inside an include, which is read only for its names.
    is_muted: bool,
    depth: usize,
}

/// A run of atoms that is being read.
#[derive(Clone, Copy)]
struct Cursor<'a> {
    rest: &'a [Atom],
    last: Option<Span>,
    /// Whether the end of the run is the end of its brackets, and not that of a branch or macro.
    is_whole: bool,
    /// What comes next may go on from something hidden, so its form cannot be judged.
    is_loose: bool,
}

/// The block that a run stands in.
#[derive(Clone, Copy)]
struct Place {
    /// `None` if it is not known.
    block: Option<&'static Block>,
    /// How many leading values it has had, if that is known.
    filled: Option<usize>,
    has_item: bool,
    /// The schema does not describe the block, so only its directives are read.
    is_skipped: bool,
}

impl Place {
    const UNKNOWN: Self = Self { block: None, filled: None, has_item: false, is_skipped: false };
    const SKIPPED: Self = Self { is_skipped: true, ..Self::UNKNOWN };

    fn of(block: &'static Block) -> Self {
        Self { block: Some(block), filled: Some(0), ..Self::UNKNOWN }
    }
}

impl<'a> Cursor<'a> {
    fn whole(rest: &'a [Atom]) -> Self {
        Self { rest, last: None, is_whole: true, is_loose: false }
    }

    fn loose(rest: &'a [Atom]) -> Self {
        Self { rest, last: None, is_whole: false, is_loose: true }
    }

    fn peek(&self) -> Option<&'a Atom> {
        self.rest.first()
    }

    fn take(&mut self) {
        if let Some((atom, rest)) = self.rest.split_first() {
            (self.last, self.rest) = (Some(atom.span), rest);
        }
    }

    fn eat(&mut self, punct: Punct) -> bool {
        let is_next = self.peek().and_then(Atom::punct) == Some(punct);
        if is_next {
            self.take();
        }
        is_next
    }

    fn group(&mut self, bracket: Bracket) -> Option<&'a [Atom]> {
        let inside = self.peek()?.inside(bracket)?;
        self.take();
        Some(inside)
    }

    /// Whether such brackets follow the next atom.
    fn second_is(&self, bracket: Bracket) -> bool {
        self.rest.get(1).is_some_and(|atom| atom.inside(bracket).is_some())
    }

    /// From `start` to the atom taken last.
    fn since(&self, start: Span) -> Span {
        start.to(self.last.unwrap_or(start))
    }
}

impl Checker<'_> {
    /// Hints take time, so a fault is put into words only if it will be shown.
    fn report(&mut self, fault: impl FnOnce(&Self) -> Diagnostic) {
        let is_conditional = self.names.is_conditional();
        if !self.is_muted && !self.reports.iter().any(Diagnostics::is_full) {
            let fault = fault(self);
            self.reports[usize::from(is_conditional && fault.is_error())].push(fault);
        }
    }

    /// Every cycle of recursion passes through here.
    fn nested<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> Option<T> {
        if self.depth == MAX_DEPTH {
            self.is_muted = true;
            self.macros.clear();
            return None;
        }
        self.depth += 1;
        let result = check(self);
        self.depth -= 1;
        Some(result)
    }
}
