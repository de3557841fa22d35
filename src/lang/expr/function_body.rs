//! Parses the body of a `function`.

use super::input::ExprInput;
use super::parser::{
    ParseResult, Setting, arguments, binary, call_of, component, operand, parenthesized, spelling,
    unary,
};
use super::tree::{Expr, ExprKind, Link, Operator, Series};
use crate::lang::faults;
use crate::lang::schema::{BuiltinOp, Type, VOCABULARY};
use crate::lang::syntax::{Delimiter, Library, Name, Precedence, Punct, Symbol, SyntaxNode};

/// The names that have a meaning only in the body of a `function`.
#[derive(Clone, Copy)]
pub struct FunctionScope<'v> {
    /// Its parameters, and then the counters of any series.
    variables: &'v [Symbol],
    /// How many of those are parameters.
    parameters: usize,
    /// The name that it is being declared as, by which it can call itself.
    own_name: Option<Symbol>,
}

impl<'v> FunctionScope<'v> {
    pub fn new(parameters: &'v [Symbol], own_name: Option<Symbol>) -> Self {
        Self { variables: parameters, parameters: parameters.len(), own_name }
    }
}

impl Setting for FunctionScope<'_> {
    fn operand<'a, I: ExprInput<'a>>(self, input: &mut I) -> ParseResult<'a, I> {
        input.nested(|input| function_operand(input, self))
    }

    fn has_conjunctions<'a>(self, _input: &impl ExprInput<'a>) -> bool {
        true
    }

    fn join<'a, I: ExprInput<'a>>(
        self,
        _input: &mut I,
        left: Expr,
        link: Link,
    ) -> ParseResult<'a, I> {
        Ok(left.chained(link))
    }
}

/// The parameters of a `function`: the words in its parentheses, or else `x`, `y` and `z`.
pub fn function_parameters(library: &Library, parentheses: Option<&SyntaxNode>) -> Vec<Symbol> {
    match parentheses {
        Some(parentheses) => parentheses.children().iter().filter_map(SyntaxNode::word).collect(),
        None => ["x", "y", "z"].map(|word| library.symbol(word)).to_vec(),
    }
}

/// Parses the body of a `function`. All its values are numbers, and those that do not depend on
/// its variables are read as in the scene, so they keep the values that they have here.
pub fn function_body<'a, I: ExprInput<'a>>(
    input: &mut I,
    scope: FunctionScope,
) -> ParseResult<'a, I> {
    binary(input, scope, Precedence::Logic)
}

fn function_operand<'a, I: ExprInput<'a>>(
    input: &mut I,
    scope: FunctionScope,
) -> ParseResult<'a, I> {
    if let Some(node) = input.peek()? {
        if node.opens(Delimiter::Round) {
            input.take();
            return parenthesized(input, node, |input| function_body(input, scope));
        }
        if let Some(punct @ (Punct::Plus | Punct::Minus | Punct::Not)) = node.punct() {
            input.take();
            let operand = input.nested(|input| function_operand(input, scope))?;
            return Ok(unary(Operator { punct, span: node.span }, operand));
        }
        if let Some(index) = node.word().and_then(|symbol| variable_index(scope.variables, symbol))
        {
            input.take();
            return Ok(Expr {
                kind: ExprKind::Parameter(index),
                types: Type::FLOAT,
                span: node.span,
            });
        }
        if let Some(name) = node.name()
            && let Some(call) = call_in_function(input, scope, name)?
        {
            return Ok(call);
        }
    }
    let captured = operand(input)?;
    input.check_function_operand(&captured)?;
    Ok(captured)
}

/// As in POV-Ray, `u` and `x` are one variable, and so are `v` and `y`.
fn variable_index(variables: &[Symbol], symbol: Symbol) -> Option<usize> {
    variables.iter().rposition(|known| *known == symbol).or_else(|| {
        let synonym = match spelling(symbol) {
            "u" => "x",
            "v" => "y",
            "x" => "u",
            "y" => "v",
            _ => return None,
        };
        variables.iter().rposition(|known| spelling(*known) == synonym)
    })
}

/// Parses the call that `name` starts, if its arguments may depend on the variables.
fn call_in_function<'a, I: ExprInput<'a>>(
    input: &mut I,
    scope: FunctionScope,
    name: Name,
) -> ParseResult<'a, I, Option<Expr>> {
    let declared = input.name(name);
    let is_declared = declared.is_some();
    let builtin = VOCABULARY.get(name.symbol).and_then(|word| word.builtin);
    let text = spelling(name.symbol);
    let operator = Series::operator_of(text);
    // An earlier function of the same name is the one that is called.
    let is_recursion = scope.own_name == Some(name.symbol)
        && declared.as_ref().is_none_or(|value| !value.types.intersects(Type::CALLABLE));
    let is_callable = match (&declared, builtin) {
        (Some(value), _) => !value.types.intersects(Type::MACRO),
        (_, Some(builtin)) => {
            matches!(builtin.op, BuiltinOp::Unary(_) | BuiltinOp::Binary(_) | BuiltinOp::Fold(_))
                || text == "select"
        }
        (None, None) => operator.is_some() || is_recursion,
    };
    let mut after = *input.cursor();
    after.advance();
    let (true, Some(parentheses)) = (is_callable, after.brackets(Delimiter::Round)) else {
        return Ok(None);
    };
    *input.cursor_mut() = after;
    let span = name.span.to(parentheses.span);
    let read = |input: &mut I, _| function_body(input, scope);
    let kind = match (declared, builtin, operator) {
        (None, Some(builtin), _) => {
            ExprKind::Builtin(builtin, arguments(input, parentheses, name.span, read)?)
        }
        (None, None, Some(operator)) => {
            input.within(parentheses, |input| series(input, scope, operator))?
        }
        (Some(function), ..) if !is_recursion => call_of(input, name, function, parentheses, read)?,
        _ => {
            let list = arguments(input, parentheses, span, read)?;
            let count = list.values.len();
            if list.is_complete && count != scope.parameters {
                input.report(|it| {
                    let word = it.library().word(name.symbol);
                    faults::argument_count(&word, scope.parameters, count, name.span)
                })?;
            }
            ExprKind::Recursion(list.values)
        }
    };
    let call = Expr { kind, types: Type::FLOAT, span };
    input.check_function_operand(&call)?;
    // A function made from a transform, a pigment or a spline gives a vector.
    if is_declared && input.eat(Punct::Dot)? {
        return component(input, call).map(Some);
    }
    Ok(Some(call))
}

/// Parses `counter, first, last, term`.
fn series<'a, I: ExprInput<'a>>(
    input: &mut I,
    scope: FunctionScope,
    operator: Punct,
) -> ParseResult<'a, I, ExprKind> {
    let Some(name) = input.cursor_mut().name() else {
        return Ok(input.expected("a name")?.kind);
    };
    let mut part = |scope: FunctionScope| {
        input.expect(Punct::Comma, "`,`")?;
        function_body(input, scope)
    };
    let first = part(scope)?;
    let last = part(scope)?;
    let variables = &[scope.variables, &[name.symbol]].concat();
    let term = part(FunctionScope { variables, ..scope })?;
    let counter = scope.variables.len();
    Ok(ExprKind::Series(Box::new(Series { operator, counter, first, last, term })))
}
