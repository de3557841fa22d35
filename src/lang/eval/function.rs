//! Declared functions. A body is parsed where it stands, so names in it keep the values that they
//! had there.

use std::rc::Rc;

use super::evaluator::Evaluator;
use super::expression::as_float;
use crate::interrupt::checkpoint;
use crate::lang::build::{built, transform};
use crate::lang::expand::MAX_DEPTH;
use crate::lang::expr::{self, Expr, ExprInput, ExprKind, FunctionCall};
use crate::lang::faults;
use crate::lang::schema::{self, BuiltinOp, Type, VOCABULARY};
use crate::lang::source::{Code, Diagnostic, Result, Span};
use crate::lang::syntax::{Delimiter, Name, Punct, Symbol, SyntaxKind, SyntaxNode};
use crate::lang::value::{BlockValue, Value, operate_exactly};
use crate::math::{Transform, Vec3};

/// The content of a value of the type `FUNCTION`.
enum DeclaredFunction {
    Scalar {
        parameters: usize,
        body: Expr,
        /// How deep a call recurses, with the functions that it calls.
        depth: usize,
    },
    /// `function { transform { ... } }`, from a point to its image.
    Transform(Transform),
}

impl DeclaredFunction {
    /// The function that a value is, if it is a supported one.
    fn of(value: &Value) -> Option<&Self> {
        let Value::Block(block) = value else { return None };
        block.content.as_ref().ok()?.downcast_ref()
    }

    /// The function that a call in a body has captured.
    fn called_by(call: &FunctionCall) -> Option<&Self> {
        if let ExprKind::Constant(value) = &call.function.kind { Self::of(value) } else { None }
    }

    fn parameters(&self) -> usize {
        if let Self::Scalar { parameters, .. } = self { *parameters } else { 3 }
    }

    fn apply(&self, variables: Vec<f64>, fuel: &mut u64) -> Value {
        match self {
            Self::Scalar { body, .. } => {
                Value::Float(Activation { variables, fuel }.evaluate(body))
            }
            Self::Transform(map) => Value::vector(map.point(Vec3::from_vec(variables)).as_slice()),
        }
    }
}

/// One running call of a function.
struct Activation<'f> {
    /// The arguments, and then the counters of the series that are running.
    variables: Vec<f64>,
    /// Each call and each term of a series uses up one. With none left the result is void.
    fuel: &'f mut u64,
}

impl Activation<'_> {
    /// `expr` is part of a body that `function_operand` has accepted, so nothing in it can fail.
    fn evaluate(&mut self, expr: &Expr) -> f64 {
        match &expr.kind {
            ExprKind::Constant(Value::Float(number)) => *number,
            ExprKind::Parameter(index) => self.variables[*index],
            ExprKind::Parenthesized(inner) => self.evaluate(inner),
            ExprKind::Unary(operator, operand) => match (operator.punct, self.evaluate(operand)) {
                (Punct::Minus, number) => -number,
                (Punct::Not, number) => f64::from(number == 0.0),
                (_, number) => number,
            },
            ExprKind::Binary(chain) => {
                let first = self.evaluate(&chain.first);
                chain.links.iter().fold(first, |left, link| {
                    operate_exactly(link.operator.punct, left, self.evaluate(&link.operand))
                })
            }
            ExprKind::Builtin(builtin, arguments) => self.builtin(builtin.op, &arguments.values),
            ExprKind::Call(call) => self.call(call, Some(0)),
            ExprKind::Component { operand, index, .. }
                if let ExprKind::Call(call) = &operand.kind =>
            {
                self.call(call, *index)
            }
            ExprKind::Series(operator, parts) => self.series(*operator, parts),
            _ => f64::NAN,
        }
    }

    fn builtin(&mut self, op: BuiltinOp, operands: &[Expr]) -> f64 {
        let first = self.evaluate(&operands[0]);
        match op {
            BuiltinOp::Unary(function) => function(first),
            BuiltinOp::Binary(function) | BuiltinOp::Fold(function) => {
                operands[1..].iter().fold(first, |left, right| function(left, self.evaluate(right)))
            }
            _ => self.evaluate(select(first, operands)),
        }
    }

    /// One component of a call's result.
    fn call(&mut self, call: &FunctionCall, component: Option<usize>) -> f64 {
        let arguments = call.arguments.iter().map(|argument| self.evaluate(argument)).collect();
        checkpoint(0);
        *self.fuel = self.fuel.saturating_sub(1);
        match DeclaredFunction::called_by(call) {
            Some(function) if *self.fuel > 0 => {
                function.apply(arguments, self.fuel).select(component)
            }
            _ => 0.0,
        }
    }

    fn series(&mut self, operator: Punct, [first, last, term]: &[Expr; 3]) -> f64 {
        let mut counter = self.evaluate(first);
        let last = self.evaluate(last);
        let mut total = f64::from(operator == Punct::Star);
        while counter <= last && *self.fuel > 0 {
            checkpoint(0);
            *self.fuel -= 1;
            self.variables.push(counter);
            total = operate_exactly(operator, total, self.evaluate(term));
            self.variables.pop();
            counter += 1.0;
        }
        total
    }
}

/// The argument that `select` picks by the sign of its first.
pub fn select<T>(sign: f64, arguments: &[T]) -> &T {
    if sign < 0.0 {
        &arguments[1]
    } else if sign == 0.0 {
        &arguments[2]
    } else {
        &arguments[arguments.len() - 1]
    }
}

/// How deep evaluating a part of a body recurses. Binary operators do not count, since only a few
/// levels of precedence lie between two nodes that do.
fn recursion_depth(expr: &Expr) -> usize {
    let deepest = |parts: &[Expr]| parts.iter().map(recursion_depth).max().unwrap_or(0);
    match &expr.kind {
        ExprKind::Binary(chain) => {
            let operands = chain.links.iter().map(|link| recursion_depth(&link.operand));
            operands.fold(recursion_depth(&chain.first), usize::max)
        }
        ExprKind::Component { operand, .. } => recursion_depth(operand),
        ExprKind::Parenthesized(inner) | ExprKind::Unary(_, inner) => 1 + recursion_depth(inner),
        ExprKind::Builtin(_, arguments) => 1 + deepest(&arguments.values),
        ExprKind::Series(_, parts) => 1 + deepest(&**parts),
        ExprKind::Call(call) => match DeclaredFunction::called_by(call) {
            Some(DeclaredFunction::Scalar { depth, .. }) => {
                1 + deepest(&call.arguments).max(*depth)
            }
            _ => 1 + deepest(&call.arguments),
        },
        _ => 0,
    }
}

impl Evaluator<'_> {
    /// Reads what follows the word `function`, at `word`.
    pub fn function(&mut self, word: Span) -> Result<Value> {
        let parameters =
            expr::function_parameters(self.cx.library, self.brackets(Delimiter::Round)?);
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
        let read = |evaluator: &mut Self| built(evaluator.function_body(&parameters));
        let content = self.attempt(|evaluator| evaluator.within(braces, read))?;
        Ok(Value::Block(Rc::new(BlockValue { kind: Type::FUNCTION, notes: Vec::new(), content })))
    }

    fn function_body(&mut self, parameters: &[Symbol]) -> Result<DeclaredFunction> {
        if let Some(Name { symbol, span }) = self.peek()?.and_then(SyntaxNode::name) {
            match VOCABULARY.get(symbol).map(|word| word.text) {
                Some("transform") => {
                    self.take();
                    let body = self.braces(&schema::transform::TRANSFORM, span)?;
                    return transform::build(&mut self.cx, &body).map(DeclaredFunction::Transform);
                }
                Some(word @ ("internal" | "pattern" | "pigment" | "spline")) => {
                    let message = format!("a `function` made from `{word}` is not supported");
                    return Err(Diagnostic::error(Code::Unsupported, span, message));
                }
                _ => {}
            }
        }
        let body = expr::function_body(self, parameters)?;
        let depth = recursion_depth(&body) + 1;
        if self.expander.depth() + depth > MAX_DEPTH {
            return Err(faults::too_deep(self.last(), MAX_DEPTH));
        }
        Ok(DeclaredFunction::Scalar { parameters: parameters.len(), body, depth })
    }

    /// Refuses a call in a body that cannot be made, and a captured value that is not a number.
    pub fn function_operand(&self, operand: &Expr) -> Result<()> {
        match &operand.kind {
            ExprKind::Constant(value) => as_float("function", value, operand.span).map(drop),
            ExprKind::Builtin(builtin, list) => {
                faults::arity(builtin.word, builtin.params, list.values.len(), list.span)
                    .map_or(Ok(()), Err)
            }
            ExprKind::Call(call) if let ExprKind::Constant(value) = &call.function.kind => {
                self.callee(call, value).map(drop)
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
    fn callee<'v>(&self, call: &FunctionCall, value: &'v Value) -> Result<&'v DeclaredFunction> {
        let Name { symbol, span } = call.name;
        let word = || self.cx.library.word(symbol);
        self.check_supported(call.name, value)?;
        let function =
            DeclaredFunction::of(value).ok_or_else(|| faults::not_callable(&word(), span))?;
        if function.parameters() != call.arguments.len() {
            return Err(faults::argument_count(
                &word(),
                function.parameters(),
                call.arguments.len(),
                span,
            ));
        }
        Ok(function)
    }

    /// Calls a function from an expression of the scene.
    pub fn call_function(&mut self, call: &FunctionCall) -> Result<Value> {
        let value = self.evaluate(&call.function)?;
        let arguments = call.arguments.iter().map(|argument| self.comparable("function", argument));
        let arguments = arguments.collect::<Result<_>>()?;
        let function = self.callee(call, &value)?;
        let full = self.cx.limits.steps.saturating_sub(self.expander.steps).saturating_add(1);
        let mut fuel = full;
        let result = function.apply(arguments, &mut fuel);
        self.charge(1 + (full - fuel), call.name.span)?;
        Ok(result)
    }
}
