//! Declared functions. A body is parsed and compiled where it stands, so names in it keep the
//! values that they had there.

use std::rc::Rc;

use smallvec::SmallVec;

use super::evaluator::Evaluator;
use super::expression::as_float;
use crate::formula::{Exhausted, Function, MAX_CALL_DEPTH};
use crate::lang::build::built;
use crate::lang::compile::{self, DeclaredFunction};
use crate::lang::expand::MAX_DEPTH;
use crate::lang::expr::{self, Expr, ExprInput, ExprKind, FunctionCall, FunctionScope};
use crate::lang::faults;
use crate::lang::schema::Type;
use crate::lang::source::{Code, Diagnostic, Result, Span};
use crate::lang::syntax::{Delimiter, Name, Punct, Symbol, SyntaxKind, SyntaxNode};
use crate::lang::value::{BlockValue, Value};

/// Each so many operations of a compiled function cost a step, since inlining makes them from
/// little text.
const OPERATIONS_PER_STEP: usize = 256;

impl Evaluator<'_> {
    /// Reads what follows the word `function`, at `word`.
    pub fn function(&mut self, word: Span) -> Result<Value> {
        let own_name = self.declaring.take();
        let parentheses = self.brackets(Delimiter::Round)?;
        let parameters = expr::function_parameters(self.cx.library, parentheses);
        // `function 200, 200 { ... }` is a picture.
        if self.peek()?.is_some_and(|node| matches!(node.kind, SyntaxKind::Number(_))) {
            return Err(faults::unsupported(
                "function",
                "as a picture it has no replacement",
                word,
            ));
        }
        let braces = self.expander.cursor.brackets(Delimiter::Curly);
        let braces = braces.ok_or_else(|| self.expander.expected("`{`"))?;
        let read = |evaluator: &mut Self| built(evaluator.function_body(&parameters, own_name));
        self.keeping_deferred_fault(Type::FUNCTION, |evaluator| {
            let content = evaluator.attempt(|evaluator| evaluator.within(braces, read))?;
            let value = BlockValue { kind: Type::FUNCTION, notes: Vec::new(), content };
            Ok(Value::Block(Rc::new(value)))
        })
    }

    fn function_body(
        &mut self,
        parameters: &[Symbol],
        own_name: Option<Symbol>,
    ) -> Result<DeclaredFunction> {
        if let Some(function) = self.function_source()? {
            return Ok(DeclaredFunction { function, depth: 1, defers_faults: self.defers_faults });
        }
        if let Some(declared) = self.lone_function(parameters)? {
            return Ok(declared);
        }
        let body = expr::function_body(self, FunctionScope::new(parameters, own_name))?;
        let declared = compile::function(&body, parameters.len())?;
        if declared.depth > MAX_DEPTH {
            return Err(faults::too_deep(self.last(), MAX_DEPTH));
        }
        let steps = declared.function.operations().len() / OPERATIONS_PER_STEP;
        self.charge(steps as u64, self.last())?;
        Ok(DeclaredFunction { defers_faults: self.defers_faults, ..declared })
    }

    /// Takes the name in `function { Name }`, and gives its function, if that has these parameters.
    fn lone_function(&mut self, parameters: &[Symbol]) -> Result<Option<DeclaredFunction>> {
        self.peek()?;
        let mut after = self.expander.cursor;
        let name =
            after.name().filter(|it| after.peek().is_none() && !parameters.contains(&it.symbol));
        let value = name.and_then(|name| self.expander.scopes.value(name.symbol));
        let Some((name, value)) = name.zip(value).filter(|(_, it)| it.kind() == Type::FUNCTION)
        else {
            return Ok(None);
        };
        self.defers_faults |= makes_callers_defer(value);
        self.check_supported(name, value)?;
        let declared = value.downcast::<DeclaredFunction>().cloned();
        let fitting = declared.filter(|it| it.function.inputs() == parameters.len());
        if fitting.is_some() {
            self.expander.cursor = after;
        }
        Ok(fitting)
    }

    /// Refuses a call in a body that cannot be made, and a captured value that is not a number.
    pub fn function_operand(&mut self, operand: &Expr) -> Result<()> {
        match &operand.kind {
            ExprKind::Constant(value) => as_float("function", value, operand.span).map(drop),
            ExprKind::Builtin(builtin, list) => {
                faults::arity(builtin.word, builtin.params, list.values.len(), list.span)
                    .map_or(Ok(()), Err)
            }
            ExprKind::Call(call) if let ExprKind::Constant(value) = &call.function.kind => {
                self.defers_faults |= makes_callers_defer(value);
                let gives = compile::result_types(self.callee(call, value)?);
                if gives != Type::FLOAT
                    && self.cursor().peek().and_then(SyntaxNode::punct) != Some(Punct::Dot)
                {
                    let message =
                        format!("this gives {gives}, of which only the first component counts");
                    let warning = Diagnostic::warning(Code::Suspicious, operand.span, message);
                    self.warn(warning.with_help("name one, as with `.x` or `.gray`"));
                }
                Ok(())
            }
            _ => Ok(()),
        }
    }

    /// Refuses a declared function that qfs does not support.
    pub fn check_supported(&self, name: Name, function: &Value) -> Result<()> {
        let Value::Block(block) = function else { return Ok(()) };
        let Err(fault) = &block.content else { return Ok(()) };
        if !fault.labels.is_empty() {
            return Err(fault.clone());
        }
        let message =
            format!("`{}` cannot be called: {}", self.cx.library.word(name.symbol), fault.message);
        Err(Diagnostic::error(fault.code, name.span, message)
            .with_label(fault.span, "declared here"))
    }

    /// The function that `value` is, if it fits the call.
    pub fn callee<'v>(&self, call: &FunctionCall, value: &'v Value) -> Result<&'v Function> {
        let Name { symbol, span } = call.name;
        let word = || self.cx.library.word(symbol);
        self.check_supported(call.name, value)?;
        let function =
            compile::callee(call, value).ok_or_else(|| faults::not_callable(&word(), span))?;
        let count = call.arguments.len();
        if function.inputs() != count {
            return Err(faults::argument_count(&word(), function.inputs(), count, span));
        }
        Ok(function)
    }

    /// Calls a function from an expression of the scene.
    pub fn call_function(&mut self, call: &FunctionCall) -> Result<Value> {
        let span = call.name.span;
        let value = self.evaluate(&call.function)?;
        // A spline is used when it is called.
        if let Value::Block(block) = &value {
            block.notes.iter().for_each(|note| self.warn(note.clone()));
        }
        let function = self.callee(call, &value)?;
        let arguments = call.arguments.iter().map(|argument| self.comparable("function", argument));
        let arguments: SmallVec<[f64; 8]> = arguments.collect::<Result<_>>()?;
        let full = self.cx.limits.steps.saturating_sub(self.expander.steps);
        let mut fuel = full;
        let results = function.evaluate(&arguments, &mut fuel);
        // With the call itself, a lack of fuel is a step past the limit.
        self.charge(1 + (full - fuel), span)?;
        let results = results.map_err(|_: Exhausted| {
            let word = self.cx.library.word(call.name.symbol);
            let message =
                format!("in this call of `{word}`, calls nest more than {MAX_CALL_DEPTH} deep");
            Diagnostic::error(Code::Limit, span, message)
                .with_help("a function that calls itself needs a `select` that stops it")
        })?;
        Ok(match results[..] {
            [number] => Value::Float(number),
            [red, green, blue, filter, transmit] => {
                Value::Color([red, green, blue, filter, transmit])
            }
            _ => Value::vector(&results),
        })
    }
}

/// Whether a function that calls `callee` keeps its faults until it is used.
fn makes_callers_defer(callee: &Value) -> bool {
    let is_faulty = matches!(callee, Value::Block(block) if block.content.is_err());
    is_faulty
        || callee.kind() == Type::SPLINE
        || callee.downcast::<DeclaredFunction>().is_some_and(|declared| declared.defers_faults)
}
