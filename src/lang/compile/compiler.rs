//! Walks a well-typed tree, and adds its operations to a graph.

use std::mem;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::declared::{DeclaredFunction, callable};
use super::elements::{self, Operand};
use super::limits::{MAX_OPERATIONS, check_drawable, too_large};
use super::numbers;
use crate::formula::algebra::{Algebra, ElementGraph, Formula};
use crate::formula::{Graph, SeriesOp, Term};
use crate::interrupt::checkpoint;
use crate::lang::expr::{Expr, ExprKind, FunctionCall, Series, SharedExpr};
use crate::lang::faults;
use crate::lang::schema::{Selector, Type};
use crate::lang::source::{Code, Diagnostic, Result, Span};
use crate::lang::syntax::Punct;
use crate::lang::value::Value;

/// A series with constant limits is unrolled if it has at most this many terms.
const MAX_UNROLLED_TERMS: usize = 100;
/// The most terms that are unrolled in one body, since nested series multiply.
const UNROLLING_BUDGET: usize = 2000;

/// Compiles the body of a `function` that has so many parameters.
pub fn function(body: &Expr, parameters: usize) -> Result<DeclaredFunction> {
    let graph = Graph::new();
    // The body has no elements, so any algebra will do.
    let mut compiler = Compiler::new(&graph, Algebra::Complex);
    let parameter = |index| (index, Operand::Number(graph.input(index)));
    compiler.variables = (0..parameters).map(parameter).collect();
    let result = compiler.number(body)?;
    let function = graph.function(parameters, &[result]);
    Ok(DeclaredFunction { function, depth: compiler.depth + 1 })
}

/// Compiles the formula at `span` for an algebra that meets its requirements.
pub fn formula(body: &SharedExpr, algebra: Algebra, span: Span) -> Result<Formula> {
    let graph = Graph::new();
    let mut compiler = Compiler::new(&graph, algebra);
    let elements = &compiler.elements;
    compiler.variables = vec![
        (0, Operand::Element(elements.iterate())),
        (1, Operand::Element(elements.constant())),
        (2, Operand::Number(elements.iteration())),
    ];
    compiler.limited = Some(span);
    let result = compiler.operand(&body.expr)?.real(&compiler.elements);
    let formula = compiler.elements.finish(result);
    check_drawable("formula", formula.function(), span)?;
    Ok(formula)
}

/// Compiled trees, by their addresses.
type SharedValues<'g> = FxHashMap<*const SharedExpr, Operand<'g>>;

/// The state of compiling one body, or one term of a series that is not unrolled.
struct Compiler<'g> {
    graph: &'g Graph,
    algebra: Algebra,
    elements: ElementGraph<'g>,
    /// The parameters and counters by their indices, the innermost last.
    variables: Vec<(usize, Operand<'g>)>,
    /// The path condition: whether the result of what is being compiled is used. A call is made
    /// only where it holds, which is what ends a recursion.
    guard: Term<'g>,
    /// The values of the named trees so far.
    shared: SharedValues<'g>,
    /// The same for those that read a counter, which hold for one term of a series.
    shared_in_term: SharedValues<'g>,
    /// How many more terms may be unrolled.
    budget: usize,
    /// Whether the graph becomes a term of a series, and not the body's own function.
    is_term: bool,
    /// The place of the formula, if the graph's size is limited.
    limited: Option<Span>,
    /// The greatest depth of anything that is called.
    depth: usize,
}

impl<'g> Compiler<'g> {
    fn new(graph: &'g Graph, algebra: Algebra) -> Self {
        Self {
            graph,
            algebra,
            elements: ElementGraph::new(graph, algebra),
            variables: Vec::new(),
            guard: graph.constant(1.0),
            shared: SharedValues::default(),
            shared_in_term: SharedValues::default(),
            budget: UNROLLING_BUDGET,
            is_term: false,
            limited: None,
            depth: 0,
        }
    }

    fn operand(&mut self, expr: &Expr) -> Result<Operand<'g>> {
        checkpoint(0);
        // The graph also holds operations that turn out not to be needed.
        if let Some(span) = self.limited.filter(|_| self.graph.size() > 10 * MAX_OPERATIONS) {
            return Err(too_large("formula", span));
        }
        let has_no_value = || faults::symbolic(expr.span);
        Ok(match &expr.kind {
            ExprKind::Constant(Value::Float(number)) => {
                Operand::Number(self.graph.constant(*number))
            }
            ExprKind::Constant(vector) => self.element(&self.constants(vector)),
            ExprKind::Parameter(index) => {
                let variable = self.variables.iter().rfind(|(known, _)| known == index);
                variable.ok_or_else(has_no_value)?.1
            }
            ExprKind::Shared(shared) => self.shared(shared)?,
            ExprKind::Vector(components) => {
                let components = self.numbers(components)?;
                self.element(&components)
            }
            ExprKind::Parenthesized(inner) => self.operand(inner)?,
            ExprKind::Unary(operator, operand) => match (operator.punct, self.operand(operand)?) {
                (Punct::Minus, Operand::Number(number)) => Operand::Number(-number),
                (Punct::Minus, Operand::Element(element)) => Operand::Element(-element),
                (Punct::Not, test) => Operand::Number(!test.number()),
                (_, unchanged) => unchanged,
            },
            ExprKind::Binary(chain) => {
                let mut left = self.operand(&chain.first)?;
                for link in &chain.links {
                    let right = self.operand(&link.operand)?;
                    left = elements::operator(&self.elements, link.operator.punct, left, right);
                }
                left
            }
            ExprKind::Conditional(parts) => {
                let test = self.number(&parts[0])?;
                self.first_that_holds(&[test], &parts[1..])?
            }
            ExprKind::Component { operand, selector, .. } => {
                Operand::Number(self.component(operand, *selector)?)
            }
            ExprKind::Builtin(builtin, list) if builtin.word == "select" => {
                let sign = self.number(&list.values[0])?;
                self.first_that_holds(&[sign.lt(0.0), sign.equals(0.0)], &list.values[1..])?
            }
            ExprKind::Builtin(builtin, list) => {
                let arguments = list.values.iter().map(|argument| self.operand(argument));
                let arguments: Vec<_> = arguments.collect::<Result<_>>()?;
                elements::builtin(&self.elements, builtin.word, &arguments)
                    .ok_or_else(has_no_value)?
            }
            ExprKind::Call(call) => match self.call(call)? {
                results if expr.types == Type::FLOAT => Operand::Number(results[0]),
                results => self.element(&results),
            },
            ExprKind::Recursion(arguments) => {
                Operand::Number(self.recursion(arguments, expr.span)?)
            }
            ExprKind::Series(series) => self.series(series, expr.span)?,
            // The evaluator has replaced all others by their values.
            _ => return Err(has_no_value()),
        })
    }

    fn number(&mut self, expr: &Expr) -> Result<Term<'g>> {
        self.operand(expr).map(Operand::number)
    }

    fn numbers(&mut self, parts: &[Expr]) -> Result<Vec<Term<'g>>> {
        parts.iter().map(|part| self.number(part)).collect()
    }

    fn constants(&self, value: &Value) -> Vec<Term<'g>> {
        value.components().iter().map(|number| self.graph.constant(*number)).collect()
    }

    fn element(&self, components: &[Term<'g>]) -> Operand<'g> {
        Operand::Element(self.elements.vector(components))
    }

    /// A named tree may be used under any condition, so it is compiled under none.
    fn shared(&mut self, shared: &Rc<SharedExpr>) -> Result<Operand<'g>> {
        if let Some(known) = self.table_of(shared).get(&Rc::as_ptr(shared)) {
            return Ok(*known);
        }
        let value = self.guarded(self.graph.constant(1.0), &shared.expr)?;
        self.table_of(shared).insert(Rc::as_ptr(shared), value);
        Ok(value)
    }

    fn table_of(&mut self, shared: &SharedExpr) -> &mut SharedValues<'g> {
        if shared.summary.reads_counter { &mut self.shared_in_term } else { &mut self.shared }
    }

    fn guarded(&mut self, guard: Term<'g>, expr: &Expr) -> Result<Operand<'g>> {
        let outer = mem::replace(&mut self.guard, guard);
        let value = self.operand(expr);
        self.guard = outer;
        value
    }

    /// The first of the choices whose test holds, or else the last, which needs no test.
    fn first_that_holds(&mut self, tests: &[Term<'g>], choices: &[Expr]) -> Result<Operand<'g>> {
        let mut remaining = self.guard;
        let mut values = Vec::new();
        for (test, choice) in tests.iter().zip(&choices[..choices.len() - 1]) {
            values.push((*test, self.guarded(remaining & *test, choice)?));
            remaining = remaining & !*test;
        }
        let last = self.guarded(remaining, &choices[choices.len() - 1])?;
        let choose = |no, (test, yes)| elements::select(&self.elements, test, yes, no);
        Ok(values.into_iter().rev().fold(last, choose))
    }

    /// A constant or a call's result may have more components than an element.
    fn component(&mut self, operand: &Expr, selector: Selector) -> Result<Term<'g>> {
        let components = match &operand.kind {
            ExprKind::Constant(value) => self.constants(value),
            ExprKind::Call(call) => self.call(call)?,
            _ => match self.operand(operand)? {
                Operand::Number(number) => vec![number],
                Operand::Element(element) => (0..4).map(|axis| element.component(axis)).collect(),
            },
        };
        Ok(numbers::selected(&components, selector))
    }

    fn call(&mut self, call: &FunctionCall) -> Result<Vec<Term<'g>>> {
        let has_no_value = || faults::symbolic(call.name.span);
        let ExprKind::Constant(value) = &call.function.kind else { return Err(has_no_value()) };
        let function = callable(value).ok_or_else(has_no_value)?;
        self.depth = self.depth.max(value.downcast().map_or(0, |it: &DeclaredFunction| it.depth));
        let arguments = self.numbers(&call.arguments)?;
        Ok(self.graph.call(function, self.guard, &arguments))
    }

    fn recursion(&mut self, arguments: &[Expr], span: Span) -> Result<Term<'g>> {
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

    fn series(&mut self, series: &Series, span: Span) -> Result<Operand<'g>> {
        let op = if series.operator == Punct::Star { SeriesOp::Product } else { SeriesOp::Sum };
        let limits = [self.number(&series.first)?, self.number(&series.last)?];
        let Some(counters) = self.unrolled_counters(limits) else {
            return self.looped(series, op, limits, span);
        };
        self.budget -= counters.len();
        let mut total = Operand::Number(self.graph.constant(op.identity()));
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
    fn term(&mut self, series: &Series, counter: f64) -> Result<Operand<'g>> {
        self.variables.push((series.counter, Operand::Number(self.graph.constant(counter))));
        let outer = mem::take(&mut self.shared_in_term);
        let term = self.operand(&series.term);
        self.shared_in_term = outer;
        self.variables.pop();
        term
    }

    /// The values of a series' counter, if they are known and few.
    fn unrolled_counters(&self, [first, last]: [Term; 2]) -> Option<Vec<f64>> {
        let last = last.as_constant()?;
        let most = MAX_UNROLLED_TERMS.min(self.budget);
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
    ) -> Result<Operand<'g>> {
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
                Operand::Number(number) => Operand::Number(capture(number)),
                Operand::Element(it) => {
                    inner.element(&[0, 1, 2, 3].map(|axis| capture(it.component(axis))))
                }
            };
            inner.variables.push((index, parameter));
        }
        inner.variables.push((series.counter, Operand::Number(graph.input(captured.len()))));
        let term = inner.operand(&series.term)?;
        self.budget = inner.budget;
        self.depth = self.depth.max(inner.depth + 1);

        let total = |term| {
            let function = graph.function(captured.len() + 1, &[term]);
            self.graph.series(op, &function, self.guard, &captured, limits)
        };
        match (term, op) {
            (Operand::Number(number), _) => Ok(Operand::Number(total(number))),
            (Operand::Element(element), SeriesOp::Sum) => {
                let axes = 0..algebra.dimension();
                let components: Vec<_> = axes.map(|axis| total(element.component(axis))).collect();
                Ok(self.element(&components))
            }
            (Operand::Element(_), SeriesOp::Product) => {
                let message = format!(
                    "a `prod` of elements needs constant limits, and at most {MAX_UNROLLED_TERMS} terms"
                );
                Err(Diagnostic::error(Code::Unsupported, span, message))
            }
        }
    }
}
