//! Parses what only a `formula` has. Its expressions are otherwise those of the scene.

use super::input::{ExprInput, Form};
use super::parser::{ParseResult, arguments, expression, full_argument};
use super::tree::{Expr, ExprKind, Series};
use crate::lang::faults;
use crate::lang::schema::formula::{FORMULA_FUNCTIONS, FORMULA_INPUTS, LET};
use crate::lang::schema::{BuiltinOp, Type, VOCABULARY, Word};
use crate::lang::source::Span;
use crate::lang::syntax::{Delimiter, Name, Punct, SyntaxNode};

/// An input that can give names a meaning inside a formula.
pub trait FormulaInput<'a>: ExprInput<'a> {
    /// Reads the parentheses of a series, which were taken last. `read` gets the index that its
    /// counter has as a parameter. The counter's name ends with the parentheses.
    fn within_series(
        &mut self,
        parentheses: &'a SyntaxNode,
        read: impl FnOnce(&mut Self, usize) -> ParseResult<'a, Self, ExprKind>,
    ) -> ParseResult<'a, Self, ExprKind>;

    /// Lets a name stand for the counter of the innermost series.
    fn bind_counter(&mut self, name: Name, index: usize);
}

/// `h`, `c`, `iteration` or a counter, by its index.
pub fn formula_parameter(index: usize, span: Span) -> Expr {
    Expr { kind: ExprKind::Parameter(index), types: parameter_types(index), span }
}

/// The type of the parameter of a formula that has this index.
pub fn parameter_types(index: usize) -> Type {
    FORMULA_INPUTS.get(index).map_or(Type::FLOAT, |input| input.gives)
}

/// Parses `let name = value;`, if that is next.
pub fn let_statement<'a, I: ExprInput<'a>>(
    input: &mut I,
) -> ParseResult<'a, I, Option<(Name, Expr)>> {
    let Some(first) = input.peek()?.and_then(SyntaxNode::name) else { return Ok(None) };
    if first.symbol == input.library().symbol(LET) {
        input.take();
    } else if is_assignment(input, first) {
        input.report(|it| faults::assignment(&it.library().word(first.symbol), first.span))?;
        input.make_uncertain();
    } else {
        return Ok(None);
    }
    let Some(name) = input.cursor_mut().name() else {
        return input.expected("a name").map(|_| None);
    };
    // `x`, `t` and their like are the natural names for components, so they may be hidden.
    if let Some(builtin) = VOCABULARY.get(name.symbol).and_then(|word| word.builtin)
        && !matches!(builtin.op, BuiltinOp::Constant([_, _, ..]))
    {
        input.report(|_| faults::reserved(builtin.word, name.span))?;
    }
    input.expect(Punct::Equal, "`=`")?;
    let value = expression(input, Form::Full)?;
    input.peek()?;
    if !input.cursor_mut().eat(Punct::Semicolon) && !input.is_uncertain() {
        input.report_missing(|it| {
            faults::unended_let(it.library(), name, it.cursor().peek(), it.last())
        })?;
    }
    Ok(Some((name, value)))
}

/// Whether `name`, which is next, is followed by an `=` that cannot be a comparison.
fn is_assignment<'a, I: ExprInput<'a>>(input: &I, name: Name) -> bool {
    let mut after = *input.cursor();
    after.advance();
    let is_reserved = VOCABULARY.get(name.symbol).is_some_and(Word::is_reserved);
    let may_be_number = input.name(name).map_or(is_reserved, |it| it.types != Type::VECTOR);
    !input.is_uncertain() && !may_be_number && after.eat(Punct::Equal)
}

/// Parses the call that `name`, just taken, starts, if that is of `clamp`, `conj` or a series.
pub fn formula_call<'a, I: FormulaInput<'a>>(
    input: &mut I,
    name: Name,
) -> ParseResult<'a, I, Option<Expr>> {
    let mut after = *input.cursor();
    let Some(parentheses) = after.brackets(Delimiter::Round) else { return Ok(None) };
    let word = input.library().word(name.symbol);
    let builtin = FORMULA_FUNCTIONS.iter().find(|builtin| builtin.word == word);
    let operator = Series::operator_of(&word);
    let span = name.span.to(parentheses.span);
    let kind = match (builtin, operator) {
        (Some(builtin), _) => {
            *input.cursor_mut() = after;
            ExprKind::Builtin(builtin, arguments(input, parentheses, span, full_argument)?)
        }
        (None, Some(operator)) if input.name_types(name.symbol).is_none() => {
            *input.cursor_mut() = after;
            input.within_series(parentheses, |input, counter| series(input, operator, counter))?
        }
        _ => return Ok(None),
    };
    Ok(Some(Expr { kind, types: Type::NUMERIC, span }))
}

/// Parses `counter, first, last, term`.
fn series<'a, I: FormulaInput<'a>>(
    input: &mut I,
    operator: Punct,
    counter: usize,
) -> ParseResult<'a, I, ExprKind> {
    let Some(name) = input.cursor_mut().name() else {
        return Ok(input.expected("a name")?.kind);
    };
    let part = |input: &mut I| {
        input.expect(Punct::Comma, "`,`")?;
        expression(input, Form::Full)
    };
    let first = part(input)?;
    let last = part(input)?;
    input.bind_counter(name, counter);
    let term = part(input)?;
    Ok(ExprKind::Series(Box::new(Series { operator, counter, first, last, term })))
}
