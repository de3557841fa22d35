//! Parses the body of a `function`.

use super::input::ExprInput;
use super::parser::{
    ParseResult, Setting, arguments, binary, component, operand, parenthesized, spelling, unary,
};
use super::tree::{Expr, ExprKind, FunctionCall, Link, Operator};
use crate::lang::schema::{BuiltinOp, Type, VOCABULARY};
use crate::lang::syntax::{Delimiter, Library, Name, Precedence, Punct, Symbol, SyntaxNode};

/// In the body of a `function`, with its parameters and then the counters of any series.
#[derive(Clone, Copy)]
struct InFunction<'v>(&'v [Symbol]);

impl Setting for InFunction<'_> {
    fn operand<'a, I: ExprInput<'a>>(self, input: &mut I) -> ParseResult<'a, I> {
        input.nested(|input| function_operand(input, self.0))
    }

    /// As in POV-Ray, it is only here that `&` binds tighter than `|`.
    fn precedence(self, punct: Punct) -> Option<Precedence> {
        if punct == Punct::And { Some(Precedence::Conjunction) } else { punct.precedence() }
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
/// `variables` are read as in the scene, so they keep the values that they have here.
pub fn function_body<'a, I: ExprInput<'a>>(
    input: &mut I,
    variables: &[Symbol],
) -> ParseResult<'a, I> {
    binary(input, InFunction(variables), Precedence::Logic)
}

fn function_operand<'a, I: ExprInput<'a>>(
    input: &mut I,
    variables: &[Symbol],
) -> ParseResult<'a, I> {
    if let Some(node) = input.peek()? {
        if node.opens(Delimiter::Round) {
            input.take();
            return parenthesized(input, node, |input| function_body(input, variables));
        }
        if let Some(punct @ (Punct::Plus | Punct::Minus | Punct::Not)) = node.punct() {
            input.take();
            let operand = input.nested(|input| function_operand(input, variables))?;
            return Ok(unary(Operator { punct, span: node.span }, operand));
        }
        if let Some(index) = node.word().and_then(|symbol| variable_index(variables, symbol)) {
            input.take();
            return Ok(Expr {
                kind: ExprKind::Parameter(index),
                types: Type::FLOAT,
                span: node.span,
            });
        }
        if let Some(name) = node.name()
            && let Some(call) = call_in_function(input, variables, name)?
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

/// Parses the call that `name` starts, if its arguments may depend on `variables`.
fn call_in_function<'a, I: ExprInput<'a>>(
    input: &mut I,
    variables: &[Symbol],
    name: Name,
) -> ParseResult<'a, I, Option<Expr>> {
    let declared = input.name(name);
    let is_declared = declared.is_some();
    let builtin = VOCABULARY.get(name.symbol).and_then(|word| word.builtin);
    let text = spelling(name.symbol);
    let is_callable = match (&declared, builtin) {
        (Some(value), _) => !value.types.intersects(Type::MACRO),
        (_, Some(builtin)) => {
            matches!(builtin.op, BuiltinOp::Unary(_) | BuiltinOp::Binary(_) | BuiltinOp::Fold(_))
                || text == "select"
        }
        (None, None) => matches!(text, "sum" | "prod"),
    };
    let mut after = *input.cursor();
    after.advance();
    let (true, Some(parentheses)) = (is_callable, after.brackets(Delimiter::Round)) else {
        return Ok(None);
    };
    *input.cursor_mut() = after;
    let span = name.span.to(parentheses.span);
    let read = |input: &mut I, _| function_body(input, variables);
    let kind = match (declared, builtin) {
        (Some(function), _) => {
            let arguments = arguments(input, parentheses, span, read)?.values;
            ExprKind::Call(Box::new(FunctionCall { name, function, arguments }))
        }
        (_, Some(builtin)) => {
            ExprKind::Builtin(builtin, arguments(input, parentheses, name.span, read)?)
        }
        (None, None) => {
            let operator = if text == "sum" { Punct::Plus } else { Punct::Star };
            input.within(parentheses, |input| series(input, variables, operator))?
        }
    };
    let call = Expr { kind, types: Type::FLOAT, span };
    input.check_function_operand(&call)?;
    // A function made from a transform gives a vector.
    if is_declared && input.eat(Punct::Dot)? {
        return component(input, call).map(Some);
    }
    Ok(Some(call))
}

/// Parses `counter, first, last, term`.
fn series<'a, I: ExprInput<'a>>(
    input: &mut I,
    variables: &[Symbol],
    operator: Punct,
) -> ParseResult<'a, I, ExprKind> {
    let Some(counter) = input.cursor_mut().name() else {
        return Ok(input.expected("a name")?.kind);
    };
    let mut part = |variables: &[Symbol]| {
        input.expect(Punct::Comma, "`,`")?;
        function_body(input, variables)
    };
    let first = part(variables)?;
    let last = part(variables)?;
    let term = part(&[variables, &[counter.symbol]].concat())?;
    Ok(ExprKind::Series(operator, Box::new([first, last, term])))
}
