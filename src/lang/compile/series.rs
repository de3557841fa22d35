//! Compiles what repeats: `sum`, `prod` and recursion.

use std::mem;

use super::compiler::Compiler;
use super::elements::{self, Compiled};
use super::limits::MAX_OPERATIONS;
use crate::formula::{Graph, SeriesOp, Term};
use crate::lang::expr::{Expr, Series};
use crate::lang::source::{Code, Diagnostic, Result, Span};
use crate::lang::syntax::Punct;

/// A series with constant limits is unrolled if it has at most this many terms.
const MAX_UNROLLED_TERMS: usize = 100;

impl<'g> Compiler<'g> {
    /// A call of the function that is being compiled.
    pub fn recursion(&mut self, arguments: &[Expr], span: Span) -> Result<Term<'g>> {
        if self.is_term {
            let message = format!(
                "a function can call itself in a series only if that has constant limits, and at \
                 most {MAX_UNROLLED_TERMS} terms"
            );
            return Err(Diagnostic::error(Code::Unsupported, span, message));
        }
        let arguments = self.numbers(arguments)?;
        Ok(self.graph.recurse(self.guard, &arguments, 1)[0])
    }

    pub fn series(&mut self, series: &Series, span: Span) -> Result<Compiled<'g>> {
        let op = if series.operator == Punct::Star { SeriesOp::Product } else { SeriesOp::Sum };
        let limits = [self.number(&series.first)?, self.number(&series.last)?];
        let Some(counters) = self.unrolled_counters(limits) else {
            return self.looped(series, op, limits, span);
        };
        self.budget -= counters.len();
        let mut total = Compiled::Number(self.graph.constant(op.identity()));
        if counters.is_empty() {
            // The term still decides whether the result is a number or an element.
            let term = self.term(series, 0.0)?;
            total = elements::select(&self.elements, self.graph.constant(0.0), term, total);
        }
        for counter in counters {
            let term = self.term(series, counter)?;
            total = elements::operator(&self.elements, series.operator, total, term);
        }
        Ok(total)
    }

    /// One term of a series that is unrolled.
    fn term(&mut self, series: &Series, counter: f64) -> Result<Compiled<'g>> {
        self.variables.push((series.counter, Compiled::Number(self.graph.constant(counter))));
        let outer = mem::take(&mut self.shared_in_term);
        let term = self.operand(&series.term);
        self.shared_in_term = outer;
        self.variables.pop();
        term
    }

    /// The values of a series' counter, if they are known and few.
    fn unrolled_counters(&self, [first, last]: [Term; 2]) -> Option<Vec<f64>> {
        let last = last.as_constant()?;
        // Nested series multiply the size of their term, and a loop does not.
        let has_room = self.graph.size() <= MAX_OPERATIONS;
        let most = if has_room { MAX_UNROLLED_TERMS.min(self.budget) } else { 0 };
        let counters = std::iter::successors(Some(first.as_constant()?), |it| Some(it + 1.0));
        let counters: Vec<f64> = counters.take_while(|it| *it <= last).take(most + 1).collect();
        (counters.len() <= most).then_some(counters)
    }

    /// A series that the engine counts through. Its term becomes a function of the variables, by
    /// closure conversion.
    fn looped(
        &mut self,
        series: &Series,
        op: SeriesOp,
        limits: [Term<'g>; 2],
        span: Span,
    ) -> Result<Compiled<'g>> {
        let graph = Graph::new();
        let Self { algebra, budget, limited, .. } = *self;
        let mut inner =
            Compiler { budget, limited, is_term: true, ..Compiler::new(&graph, algebra) };
        let mut captured = Vec::new();
        let mut capture = |outer: Term<'g>| {
            captured.push(outer);
            graph.input(captured.len() - 1)
        };
        for &(index, variable) in &self.variables {
            let parameter = match variable {
                Compiled::Number(number) => Compiled::Number(capture(number)),
                Compiled::Element(it) => {
                    inner.element(&[0, 1, 2, 3].map(|axis| capture(it.component(axis))))
                }
            };
            inner.variables.push((index, parameter));
        }
        inner.variables.push((series.counter, Compiled::Number(graph.input(captured.len()))));
        let term = inner.operand(&series.term)?;
        self.budget = inner.budget;
        self.depth = self.depth.max(inner.depth + 1);

        let total = |term| {
            let function = graph.function(captured.len() + 1, &[term]);
            self.graph.series(op, &function, self.guard, &captured, limits)
        };
        match (term, op) {
            (Compiled::Number(number), _) => Ok(Compiled::Number(total(number))),
            (Compiled::Element(element), SeriesOp::Sum) => {
                let axes = 0..algebra.dimension();
                let components: Vec<_> = axes.map(|axis| total(element.component(axis))).collect();
                Ok(self.element(&components))
            }
            (Compiled::Element(_), SeriesOp::Product) => {
                let message = format!(
                    "a `prod` of elements needs constant limits, and at most {MAX_UNROLLED_TERMS} terms"
                );
                Err(Diagnostic::error(Code::Unsupported, span, message))
            }
        }
    }
}
