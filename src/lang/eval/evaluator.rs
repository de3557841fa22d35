//! The state of one run of a scene.

use std::cell::Cell;
use std::rc::Rc;

use super::cache::ExprCache;
use super::define::Define;
use crate::lang::build::context::BuildContext;
use crate::lang::expand::{Expander, IncludeArena};
use crate::lang::options::EvalOptions;
use crate::lang::source::{Code, Diagnostic, Result, Span};
use crate::lang::syntax::Symbol;

/// How a scene has read `clock`, `frame_number` and their relatives.
#[derive(Clone, Copy, Default)]
pub struct ClockUse {
    /// Where it first read any of them.
    pub first: Option<Span>,
    /// Whether it read `clock_on`, and so provides for being a still.
    pub asks_if_on: bool,
}

/// A tree-walking interpreter over the expander's stream.
pub struct Evaluator<'a> {
    pub expander: Expander<'a>,
    pub cx: BuildContext<'a>,
    pub run: EvalOptions<'a>,
    pub defines: &'a [Define],
    pub cache: ExprCache<'a>,
    /// Inside the side of a `?` that is not chosen, where arithmetic cannot fail.
    pub is_unchosen: bool,
    /// Inside a `formula`, and not in a block or a directive's header there.
    pub is_in_formula: bool,
    /// The scope of each series that is open in a formula, the innermost last.
    pub series_scopes: Vec<usize>,
    /// The name whose value is being read, until a block or a `function` begins.
    pub declaring: Option<Symbol>,
    /// Whether the innermost block or `function` has met something that defers its faults.
    pub defers_faults: bool,
    pub clock_use: ClockUse,
    /// What `render { frames }` has last set. Unlike the other settings, it outlasts a fault.
    pub declared_frames: Option<u32>,
    /// The state of each stream of random numbers.
    pub streams: Vec<u32>,
    /// The elements of all arrays that exist.
    pub elements: Rc<Cell<u64>>,
    /// The bytes of all computed strings that exist.
    pub text_bytes: Rc<Cell<u64>>,
    /// The most that there have been of those.
    pub peak_text_bytes: u64,
}

impl<'a> Evaluator<'a> {
    /// `start` is the start of the main file.
    pub fn new(
        cx: BuildContext<'a>,
        run: EvalOptions<'a>,
        defines: &'a [Define],
        includes: &'a IncludeArena,
        start: Span,
    ) -> Self {
        Self {
            expander: Expander::new(cx.library, includes, start, cx.limits.steps, run.cancel),
            cx,
            run,
            defines,
            cache: ExprCache::default(),
            is_unchosen: false,
            is_in_formula: false,
            series_scopes: Vec::new(),
            declaring: None,
            defers_faults: false,
            clock_use: ClockUse::default(),
            declared_frames: None,
            streams: Vec::new(),
            elements: Rc::default(),
            text_bytes: Rc::default(),
            peak_text_bytes: 0,
        }
    }

    #[inline]
    pub fn charge(&mut self, steps: u64, span: Span) -> Result<()> {
        self.expander.charge(steps, span)
    }

    /// Lets go of the files that only earlier frames have needed.
    pub fn end_frame(&mut self) {
        self.expander.includes.end_frame();
        self.cx.library.end_frame();
        self.cx.images.end_frame();
    }

    /// Lets go of the included files that are no longer in use, if much has been included.
    ///
    /// # Safety
    ///
    /// No node that a caller has taken from the stream may be used again.
    pub unsafe fn release_includes(&mut self) {
        // Each field is named, so that whoever adds one has to decide whether it borrows nodes.
        let Self {
            expander,
            cache,
            cx: _,
            run: _,
            defines: _,
            is_unchosen: _,
            is_in_formula: _,
            series_scopes: _,
            declaring: _,
            defers_faults: _,
            clock_use: _,
            declared_frames: _,
            streams: _,
            elements: _,
            text_bytes: _,
            peak_text_bytes: _,
        } = self;
        if expander.includes.is_release_due() {
            *cache = ExprCache::default();
            // SAFETY: outside the expander, only the cache and the callers borrow nodes.
            unsafe { expander.release_includes() }
        }
    }

    pub fn warn(&mut self, warning: Diagnostic) {
        self.expander.warn(warning);
    }

    /// Goes on after `read` if it meets something unsupported, which is then the inner error.
    pub fn attempt<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<Result<T>> {
        let checkpoint = self.expander.checkpoint();
        match read(self) {
            Err(fault) if fault.code != Code::Unsupported => Err(fault),
            result => {
                self.expander.restore(checkpoint);
                Ok(result)
            }
        }
    }
}
