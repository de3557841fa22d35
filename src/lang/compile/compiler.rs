//! Walks a well-typed tree, and adds its operations to a graph.

use std::mem;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::declared::{DeclaredFunction, callee};
use super::elements::{self, Compiled};
use super::limits::{MAX_OPERATIONS, check_drawable, check_that_it_ends, too_large};
use super::numbers;
use crate::formula::algebra::{Algebra, ElementGraph, Formula};
use crate::formula::{Graph, Term};
use crate::interrupt::checkpoint;
use crate::lang::expr::{Expr, ExprKind, FunctionCall, SharedExpr};
use crate::lang::faults;
use crate::lang::schema::{Accessor, Type};
use crate::lang::source::{Result, Span};
use crate::lang::syntax::Punct;
use crate::lang::value::Value;

/// The most terms that are unrolled in one body, since nested series multiply.
const UNROLLING_BUDGET: usize = 2000;

/// The most operations in a formula's graph, which also holds those that turn out not to be needed.
const MAX_GRAPH_SIZE: usize = 10 * MAX_OPERATIONS;

/// Compiles the body of a `function` that has so many parameters.
pub fn function(body: &Expr, parameters: usize) -> Result<DeclaredFunction> {
    let graph = Graph::new();
    // The body has no elements, so any algebra will do.
    let mut compiler = Compiler::new(&graph, Algebra::Complex);
    let parameter = |index| (index, Compiled::Number(graph.input(index)));
    compiler.variables = (0..parameters).map(parameter).collect();
    let result = compiler.number(body)?;
    let function = graph.function(parameters, &[result]);
    Ok(DeclaredFunction { function, depth: compiler.depth + 1, defers_faults: false })
}

/// Compiles the formula at `span` for an algebra that meets its requirements.
pub fn formula(body: &SharedExpr, algebra: Algebra, span: Span) -> Result<Formula> {
    let graph = Graph::new();
    let mut compiler = Compiler::new(&graph, algebra);
    let elements = &compiler.elements;
    compiler.variables = vec![
        (0, Compiled::Element(elements.iterate())),
        (1, Compiled::Element(elements.constant())),
        (2, Compiled::Number(elements.iteration())),
    ];
    compiler.limited = Some(span);
    let result = compiler.operand(&body.expr)?.real(&compiler.elements);
    let formula = compiler.elements.finish(result);
    check_drawable("formula", formula.function(), span)?;
    check_that_it_ends(&formula, span)?;
    Ok(formula)
}

/// Compiled trees, by their addresses.
pub type SharedValues<'g> = FxHashMap<*const SharedExpr, Compiled<'g>>;

/// The state of compiling one body, or one term of a series that is not unrolled.
pub struct Compiler<'g> {
    pub graph: &'g Graph,
    pub algebra: Algebra,
    pub elements: ElementGraph<'g>,
    /// The parameters and counters by their indices, the innermost last.
    pub variables: Vec<(usize, Compiled<'g>)>,
    /// The path condition: whether the result of what is being compiled is used. A call is made
    /// only where it holds, which is what ends a recursion.
    pub guard: Term<'g>,
    /// The values of the named trees so far.
    pub shared: SharedValues<'g>,
    /// The same for those that read a counter, which hold for one term of a series.
    pub shared_in_term: SharedValues<'g>,
    /// How many more terms may be unrolled.
    pub budget: usize,
    /// Whether the graph becomes a term of a series, and not the body's own function.
    pub is_term: bool,
    /// The place of the formula, if the graph's size is limited.
    pub limited: Option<Span>,
    /// The greatest depth of anything that is called.
    pub depth: usize,
}

impl<'g> Compiler<'g> {
    pub fn new(graph: &'g Graph, algebra: Algebra) -> Self {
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

    pub fn operand(&mut self, expr: &Expr) -> Result<Compiled<'g>> {
        checkpoint(0);
        if let Some(span) = self.limited
            && self.graph.size() > MAX_GRAPH_SIZE
        {
            return Err(too_large("formula", span));
        }
        let has_no_value = || faults::symbolic(expr.span);
        Ok(match &expr.kind {
            ExprKind::Constant(Value::Float(number)) => {
                Compiled::Number(self.graph.constant(*number))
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
                (Punct::Minus, Compiled::Number(number)) => Compiled::Number(-number),
                (Punct::Minus, Compiled::Element(element)) => Compiled::Element(-element),
                (Punct::Not, test) => Compiled::Number(!test.number()),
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
            ExprKind::Component { operand, accessor, .. } => {
                Compiled::Number(self.component(operand, *accessor)?)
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
                results if expr.types == Type::FLOAT => Compiled::Number(results[0]),
                results => self.element(&results),
            },
            ExprKind::Recursion(arguments) => {
                Compiled::Number(self.recursion(arguments, expr.span)?)
            }
            ExprKind::Series(series) => self.series(series, expr.span)?,
            // The evaluator has replaced all others by their values.
            _ => return Err(has_no_value()),
        })
    }

    pub fn number(&mut self, expr: &Expr) -> Result<Term<'g>> {
        self.operand(expr).map(Compiled::number)
    }

    pub fn numbers(&mut self, parts: &[Expr]) -> Result<Vec<Term<'g>>> {
        parts.iter().map(|part| self.number(part)).collect()
    }

    fn constants(&self, value: &Value) -> Vec<Term<'g>> {
        value.components().iter().map(|number| self.graph.constant(*number)).collect()
    }

    pub fn element(&self, components: &[Term<'g>]) -> Compiled<'g> {
        Compiled::Element(self.elements.vector(components))
    }

    /// A named tree may be used under any condition, so it is compiled under none.
    fn shared(&mut self, shared: &Rc<SharedExpr>) -> Result<Compiled<'g>> {
        if let Some(known) = self.table_of(shared).get(&Rc::as_ptr(shared)) {
            return Ok(*known);
        }
        let value = self.guarded(self.graph.constant(1.0), &shared.expr)?;
        self.table_of(shared).insert(Rc::as_ptr(shared), value);
        Ok(value)
    }

    fn table_of(&mut self, shared: &SharedExpr) -> &mut SharedValues<'g> {
        if shared.summary.free_counter.is_some() {
            &mut self.shared_in_term
        } else {
            &mut self.shared
        }
    }

    fn guarded(&mut self, guard: Term<'g>, expr: &Expr) -> Result<Compiled<'g>> {
        let outer = mem::replace(&mut self.guard, guard);
        let value = self.operand(expr);
        self.guard = outer;
        value
    }

    /// The first of the choices whose test holds, or else the last, which needs no test.
    fn first_that_holds(&mut self, tests: &[Term<'g>], choices: &[Expr]) -> Result<Compiled<'g>> {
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
    fn component(&mut self, operand: &Expr, accessor: Accessor) -> Result<Term<'g>> {
        let components = match &operand.kind {
            ExprKind::Constant(value) => self.constants(value),
            ExprKind::Call(call) => self.call(call)?,
            _ => match self.operand(operand)? {
                Compiled::Number(number) => vec![number],
                Compiled::Element(element) => (0..4).map(|axis| element.component(axis)).collect(),
            },
        };
        Ok(numbers::selected(&components, accessor))
    }

    fn call(&mut self, call: &FunctionCall) -> Result<Vec<Term<'g>>> {
        let has_no_value = || faults::symbolic(call.name.span);
        let ExprKind::Constant(value) = &call.function.kind else { return Err(has_no_value()) };
        let function = callee(call, value).ok_or_else(has_no_value)?;
        self.depth = self.depth.max(value.downcast().map_or(0, |it: &DeclaredFunction| it.depth));
        let arguments = self.numbers(&call.arguments)?;
        Ok(self.graph.call(function, self.guard, &arguments))
    }
}
