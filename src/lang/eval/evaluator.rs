//! The state of one run of a scene.

use std::cell::Cell;
use std::rc::Rc;

use super::cache::ExprCache;
use super::define::Define;
use crate::lang::build::context::BuildContext;
use crate::lang::expand::Expander;
use crate::lang::options::EvalOptions;
use crate::lang::source::{Code, Diagnostic, Result, Span};

/// A tree-walking interpreter over the expander's stream.
pub struct Evaluator<'a> {
    pub expander: Expander<'a>,
    pub cx: BuildContext<'a>,
    pub run: EvalOptions<'a>,
    pub defines: &'a [Define],
    pub cache: ExprCache<'a>,
    /// Inside the side of a `?` that is not chosen, where arithmetic cannot fail.
    pub is_unchosen: bool,
    pub reads_clock: bool,
    /// The state of each stream of random numbers.
    pub streams: Vec<u32>,
    /// The elements of all arrays that exist.
    pub elements: Rc<Cell<u64>>,
}

impl<'a> Evaluator<'a> {
    /// `start` is the start of the main file.
    pub fn new(
        cx: BuildContext<'a>,
        run: EvalOptions<'a>,
        defines: &'a [Define],
        start: Span,
    ) -> Self {
        Self {
            expander: Expander::new(cx.library, start, cx.limits.steps, run.cancel),
            cx,
            run,
            defines,
            cache: ExprCache::default(),
            is_unchosen: false,
            reads_clock: false,
            streams: Vec::new(),
            elements: Rc::default(),
        }
    }

    #[inline]
    pub fn charge(&mut self, steps: u64, span: Span) -> Result<()> {
        self.expander.charge(steps, span)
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
