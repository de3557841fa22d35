//! The expression parser, by precedence climbing.

use super::input::{ExprInput, Form, SpecialForm, VectorParts};
use super::literal::lone_literal;
use super::tree::{ArgumentList, Expr, ExprKind, FunctionCall, Link, Operator};
use crate::lang::faults;
use crate::lang::schema::spline::SPLINE;
use crate::lang::schema::{
    Accessor, Builtin, BuiltinOp, COMPONENTS, MAX_COMPONENTS, Type, VOCABULARY,
};
use crate::lang::source::Span;
use crate::lang::syntax::{Delimiter, Name, Precedence, Punct, Symbol, SyntaxKind, SyntaxNode};
use crate::lang::value::{Text, Value};

/// The result of reading from an input.
pub(super) type ParseResult<'a, I, T = Expr> = Result<T, <I as ExprInput<'a>>::Error>;

/// What operands and operators mean where an expression stands: in the scene, or in a `function`.
pub(super) trait Setting: Copy {
    fn operand<'a, I: ExprInput<'a>>(self, input: &mut I) -> ParseResult<'a, I>;

    /// Whether `&` binds tighter than `|`. As in POV-Ray, it does not in the scene itself.
    fn has_conjunctions<'a>(self, input: &impl ExprInput<'a>) -> bool;

    /// Applies a binary operator.
    fn join<'a, I: ExprInput<'a>>(
        self,
        input: &mut I,
        left: Expr,
        link: Link,
    ) -> ParseResult<'a, I>;
}

/// Outside any `function`.
#[derive(Clone, Copy)]
struct InScene;

impl Setting for InScene {
    #[inline]
    fn operand<'a, I: ExprInput<'a>>(self, input: &mut I) -> ParseResult<'a, I> {
        operand(input)
    }

    #[inline]
    fn has_conjunctions<'a>(self, input: &impl ExprInput<'a>) -> bool {
        input.is_in_formula()
    }

    #[inline]
    fn join<'a, I: ExprInput<'a>>(
        self,
        input: &mut I,
        left: Expr,
        link: Link,
    ) -> ParseResult<'a, I> {
        input.reduce_binary(left, link)
    }
}

/// Parses the longest expression of a form that comes next.
pub fn expression<'a, I: ExprInput<'a>>(input: &mut I, form: Form) -> ParseResult<'a, I> {
    if let Some((value, span)) = lone_literal(input) {
        return Ok(Expr::constant(value, span));
    }
    match input.shortcut(form)? {
        Some((value, span)) => Ok(Expr::constant(value, span)),
        None => parse_in_full(input, form),
    }
}

/// As [`expression`], where no shortcut has worked.
pub fn parse_in_full<'a, I: ExprInput<'a>>(input: &mut I, form: Form) -> ParseResult<'a, I> {
    let start = input.cursor().peek().map(|node| node.span);
    let loosest = if form == Form::Full { Precedence::Logic } else { Precedence::Sum };
    let mut expr = binary(input, InScene, loosest)?;
    if form != Form::Arithmetic && expr.types.intersects(Type::COLOR.or(Type::VECTOR)) {
        expr = channels(input, expr)?;
    }
    if form == Form::Full && input.eat(Punct::Question)? {
        expr = conditional(input, expr)?;
    }
    // A macro's result is best blamed on its call.
    expr.span = start.map_or(expr.span, |start| start.to(expr.span));
    Ok(expr)
}

/// Parses what follows a `?`.
fn conditional<'a, I: ExprInput<'a>>(input: &mut I, condition: Expr) -> ParseResult<'a, I> {
    let side = |input: &mut I| expression(input, Form::Full);
    let first = input.branch(&condition, true, side)?;
    let second = match input.expect(Punct::Colon, "`:`")? {
        true => input.branch(&condition, false, side)?,
        false => Expr::opaque(Type::ANY, input.last()),
    };
    let types = first.types.or(second.types);
    let span = condition.span.to(second.span);
    input.reduce(Expr {
        kind: ExprKind::Conditional(Box::new([condition, first, second])),
        types,
        span,
    })
}

/// Parses operands joined by operators that bind at least as tightly as `loosest`.
pub(super) fn binary<'a, I: ExprInput<'a>>(
    input: &mut I,
    setting: impl Setting,
    loosest: Precedence,
) -> ParseResult<'a, I> {
    let mut left = setting.operand(input)?;
    // Strings only compare; but the checker reads `"a" + "b"` too, to say what is wrong with it.
    let takes_strings = loosest < Precedence::Sum || I::IS_GRADUAL;
    // Looking for an operator runs directives, so it is done only where one can follow.
    while left.types.intersects(Type::NUMERIC)
        || takes_strings && left.types.intersects(Type::STRING)
    {
        let Some(punct) = input.peek_more()?.and_then(SyntaxNode::punct) else { break };
        let precedence = match punct {
            Punct::And if setting.has_conjunctions(input) => Some(Precedence::Conjunction),
            _ => punct.precedence(),
        };
        let Some(precedence) = precedence.filter(|&it| it >= loosest) else { break };
        // A sign after a string starts the next value, as in `vstr(3, V, " " -1, 0)`.
        if I::IS_GRADUAL && left.types == Type::STRING && punct == Punct::Minus {
            break;
        }
        input.cursor_mut().advance_operator();
        let operator = Operator { punct, span: input.last() };
        let link = Link { operator, operand: binary(input, setting, precedence.tighter())? };
        left = setting.join(input, left, link)?;
    }
    Ok(left)
}

/// Parses a literal, name, call, vector, block or parentheses, with its signs and components.
pub fn operand<'a, I: ExprInput<'a>>(input: &mut I) -> ParseResult<'a, I> {
    let Some(node) = input.peek()?.filter(|node| starts_value(node)) else {
        return input.expected("a value");
    };
    input.take();
    let span = node.span;
    let primary = match (&node.kind, node.punct()) {
        (SyntaxKind::Number(number), _) => return Ok(Expr::constant(Value::Float(*number), span)),
        (SyntaxKind::Text(text), _) => {
            let kind = ExprKind::Text(Text::literal(text));
            return input.reduce(Expr { kind, types: Type::STRING, span });
        }
        (SyntaxKind::NumberVector(vector), _) => {
            number_vector(input, &vector.components, span.to(vector.close))?
        }
        (_, Some(Punct::Less)) => input.nested(|input| input.vector(span))?,
        (_, Some(punct)) => {
            let operand = input.nested(operand)?;
            return input.reduce(unary(Operator { punct, span }, operand));
        }
        _ => match node.name() {
            Some(name) => word(input, name)?,
            None if let Some(known) = input.shortcut_within(node) => known,
            None => parenthesized(input, node, |input| expression(input, Form::Full))?,
        },
    };
    if primary.types.intersects(Type::NUMERIC) && input.eat(Punct::Dot)? {
        return components(input, primary);
    }
    Ok(primary)
}

fn starts_value(node: &SyntaxNode) -> bool {
    node.word().is_some() || node.starts_operand()
}

fn number_vector<'a, I: ExprInput<'a>>(
    input: &mut I,
    numbers: &[f64],
    span: Span,
) -> ParseResult<'a, I> {
    if numbers.len() > MAX_COMPONENTS {
        input.report(|_| faults::vector_length(span))?;
        return Ok(Expr::opaque(Type::ANY, span));
    }
    Ok(Expr::constant(Value::vector(numbers), span))
}

pub(super) fn unary(operator: Operator, operand: Expr) -> Expr {
    let types = operator.result_types(operand.types, Type::FLOAT).unwrap_or(Type::ANY);
    let span = operator.span.to(operand.span);
    Expr { kind: ExprKind::Unary(operator, Box::new(operand)), types, span }
}

/// Whether all that stands in the current brackets has been read, with nothing hidden.
fn is_complete<'a, I: ExprInput<'a>>(input: &I) -> bool {
    !I::IS_GRADUAL || input.cursor().peek().is_none() && !input.is_uncertain()
}

pub(super) fn parenthesized<'a, I: ExprInput<'a>>(
    input: &mut I,
    parentheses: &'a SyntaxNode,
    read: impl FnOnce(&mut I) -> ParseResult<'a, I>,
) -> ParseResult<'a, I> {
    let span = parentheses.span;
    input.within(parentheses, |input| {
        let inner = read(input)?;
        Ok(match inner.kind {
            _ if !is_complete(input) => Expr::unknown(vec![inner], span),
            ExprKind::Constant(_) => Expr { span, ..inner },
            _ => Expr { types: inner.types, kind: ExprKind::Parenthesized(Box::new(inner)), span },
        })
    })
}

/// Parses the word after a dot that has been taken, and any more such words.
fn components<'a, I: ExprInput<'a>>(input: &mut I, mut operand: Expr) -> ParseResult<'a, I> {
    loop {
        let selected = component(input, operand)?;
        operand = input.reduce(selected)?;
        if !input.eat(Punct::Dot)? {
            return Ok(operand);
        }
        if is_tree(&operand) {
            return input.nested(|input| components(input, operand));
        }
    }
}

/// Whether an operand has stayed unevaluated, so that each suffix adds to its depth.
fn is_tree(operand: &Expr) -> bool {
    !matches!(operand.kind, ExprKind::Constant(_))
}

pub(super) fn component<'a, I: ExprInput<'a>>(input: &mut I, operand: Expr) -> ParseResult<'a, I> {
    let mut accessor = Accessor::Gray;
    match input.cursor_mut().name() {
        Some(Name { symbol, span }) => {
            let text = spelling(symbol);
            match COMPONENTS.iter().find(|(known, _)| *known == text) {
                Some((_, found)) => accessor = *found,
                None => input
                    .report(|it| faults::unknown_component(&it.library().word(symbol), span))?,
            }
        }
        None => _ = input.expected("a component")?,
    }
    let word = input.last();
    let span = operand.span.to(word);
    let kind = ExprKind::Component { operand: Box::new(operand), accessor, word };
    Ok(Expr { kind, types: Type::FLOAT, span })
}

/// The text of one of the language's words; empty for any other.
pub(super) fn spelling(symbol: Symbol) -> &'static str {
    VOCABULARY.get(symbol).map_or("", |word| word.text)
}

/// Parses what follows a `<`, as far as that can belong to a vector. An input that expands macros
/// gets at most one component too many, since a loop could give any number.
pub fn vector_parts<'a, I: ExprInput<'a>>(input: &mut I) -> ParseResult<'a, I, VectorParts> {
    let mut parts = VectorParts { components: Vec::with_capacity(4), commas: 0, is_closed: false };
    while let Some(node) = input.peek()? {
        if input.cursor_mut().eat(Punct::Greater) {
            parts.is_closed = true;
            break;
        }
        // A name is taken even if it has no number, so that it gets the blame.
        let is_name = node.word().is_some_and(|symbol| {
            VOCABULARY.get(symbol).is_none()
                || input.is_in_formula()
                || !I::IS_GRADUAL && input.name_types(symbol).is_some()
        });
        let is_component =
            is_name || input.start_types(node).intersects(Type::NUMERIC.or(Type::STRING));
        if !is_component || !I::IS_GRADUAL && parts.components.len() > MAX_COMPONENTS {
            break;
        }
        parts.components.push(expression(input, Form::Arithmetic)?);
        parts.commas += usize::from(input.eat(Punct::Comma)?);
    }
    Ok(parts)
}

/// Parses what a word, which has been taken, starts.
#[inline]
fn word<'a, I: ExprInput<'a>>(input: &mut I, name: Name) -> ParseResult<'a, I> {
    if input.is_in_formula()
        && let Some(call) = input.formula_call(name)?
    {
        return Ok(call);
    }
    let block = || VOCABULARY.get(name.symbol)?.block;
    // No value is followed by braces, so even a declared word opens its block there.
    let opens_block = input.cursor().is_at(Delimiter::Curly) && block().is_some();
    if !opens_block && let Some(value) = input.name(name) {
        return if value.types.is_subset_of(Type::NUMERIC) {
            Ok(value)
        } else {
            applied(input, name, value)
        };
    }
    let meaning = VOCABULARY.get(name.symbol);
    input.nested(|input| match (meaning.and_then(|word| word.builtin), block()) {
        (Some(known), _) => builtin(input, name, known),
        (None, Some(block)) => input.special_form(name, SpecialForm::Block(block)),
        (None, None) => input.undeclared(name),
    })
}

/// Parses the subscripts and arguments that follow a declared name, whose value is `value`.
pub fn applied<'a, I: ExprInput<'a>>(
    input: &mut I,
    name: Name,
    mut value: Expr,
) -> ParseResult<'a, I> {
    if value.types.intersects(Type::ARRAY) && input.cursor().is_at(Delimiter::Square) {
        let mut subscripts = Vec::new();
        while let Some(brackets) = input.cursor_mut().brackets(Delimiter::Square) {
            subscripts.push(arguments(input, brackets, brackets.span, full_argument)?);
        }
        let kind = ExprKind::Element { array: Box::new(value), subscripts };
        let span = input.cursor().since(name.span);
        value = input.reduce(Expr { kind, types: Type::ANY, span })?;
    }
    if value.types.intersects(Type::MACRO.or(Type::FUNCTION).or(Type::SPLINE))
        && let Some(parentheses) = input.cursor_mut().brackets(Delimiter::Round)
    {
        return input.call(name, value, parentheses);
    }
    if value.types == Type::MACRO {
        input.report(|it| faults::needs_arguments(&it.library().word(name.symbol), name.span))?;
        value.types = Type::ANY;
    }
    Ok(value)
}

/// Parses an argument that may have comparisons and logic.
pub fn full_argument<'a, I: ExprInput<'a>>(input: &mut I, _index: usize) -> ParseResult<'a, I> {
    expression(input, Form::Full)
}

/// Parses the parentheses of a call, which have been taken, with `read` for each number.
/// A spline's second argument may name a kind of spline.
pub(super) fn call_of<'a, I: ExprInput<'a>>(
    input: &mut I,
    name: Name,
    function: Expr,
    parentheses: &'a SyntaxNode,
    read: impl Fn(&mut I, usize) -> ParseResult<'a, I>,
) -> ParseResult<'a, I, ExprKind> {
    let is_spline = function.types == Type::SPLINE;
    let read = |input: &mut I, index| {
        if is_spline
            && index == 1
            && let Some(symbol) = input.peek()?.and_then(SyntaxNode::word)
            && let Some(kind) = VOCABULARY.get(symbol).and_then(|word| word.item_of(&SPLINE))
        {
            input.take();
            return Ok(Expr::constant(Value::Word(kind.word), input.last()));
        }
        read(input, index)
    };
    let mut arguments = arguments(input, parentheses, name.span.to(parentheses.span), read)?.values;
    let spline_kind = match arguments[..] {
        [_, Expr { kind: ExprKind::Constant(Value::Word(word)), .. }] => Some(word),
        _ => None,
    };
    arguments.truncate(arguments.len() - usize::from(spline_kind.is_some()));
    Ok(ExprKind::Call(Box::new(FunctionCall { name, function, arguments, spline_kind })))
}

/// Parses the call of a declared function, whose parentheses have been taken.
pub fn function_call<'a, I: ExprInput<'a>>(
    input: &mut I,
    name: Name,
    function: Expr,
    parentheses: &'a SyntaxNode,
) -> ParseResult<'a, I> {
    let span = name.span.to(parentheses.span);
    let kind = call_of(input, name, function, parentheses, full_argument)?;
    input.reduce(Expr { kind, types: Type::NUMERIC, span })
}

/// Parses the values in the brackets that were taken last.
pub fn arguments<'a, I: ExprInput<'a>>(
    input: &mut I,
    brackets: &'a SyntaxNode,
    span: Span,
    read: impl FnMut(&mut I, usize) -> ParseResult<'a, I>,
) -> ParseResult<'a, I, ArgumentList> {
    input.within(brackets, |input| argument_list(input, span, read))
}

/// Parses values up to the end of the current brackets, each by `read`, which gets its index. The
/// commas are optional.
pub fn argument_list<'a, I: ExprInput<'a>>(
    input: &mut I,
    span: Span,
    mut read: impl FnMut(&mut I, usize) -> ParseResult<'a, I>,
) -> ParseResult<'a, I, ArgumentList> {
    let mut values = Vec::new();
    // A leading comma is left to the evaluator, since it is right after the counter of a `#for`.
    if I::IS_GRADUAL {
        input.eat(Punct::Comma)?;
    }
    while let Some(node) = input.peek()?
        && (!I::IS_GRADUAL || starts_value(node))
    {
        let value = read(input, values.len())?;
        if input.is_uncertain() {
            let span = value.span;
            values.push(Expr::unknown(vec![value], span));
            break;
        }
        values.push(value);
        input.eat(Punct::Comma)?;
    }
    Ok(ArgumentList { values, is_complete: is_complete(input), span })
}

/// Parses what follows a built-in's word.
fn builtin<'a, I: ExprInput<'a>>(
    input: &mut I,
    name: Name,
    builtin: &'static Builtin,
) -> ParseResult<'a, I> {
    let arguments = match builtin.op {
        BuiltinOp::Constant(_) | BuiltinOp::Variable => {
            ArgumentList { values: Vec::new(), is_complete: true, span: name.span }
        }
        BuiltinOp::Color | BuiltinOp::Channels { .. } | BuiltinOp::Channel(_) => {
            return color(input, builtin, name.span);
        }
        BuiltinOp::Array => return input.special_form(name, SpecialForm::Array),
        BuiltinOp::Function => return input.special_form(name, SpecialForm::Function),
        BuiltinOp::Unsupported => {
            return input.special_form(name, SpecialForm::Unsupported(builtin));
        }
        _ => {
            let Some(parentheses) = input.brackets(Delimiter::Round)? else {
                input.report_missing(|_| faults::needs_arguments(builtin.word, name.span))?;
                return Ok(Expr::opaque(builtin.gives, name.span));
            };
            if let BuiltinOp::Defined = builtin.op {
                return input.special_form(name, SpecialForm::Defined(parentheses));
            }
            // Without commas, `<` could be a comparison or the next vector.
            let takes_numbers = builtin.params.iter().all(|param| param.types == Type::FLOAT);
            let form = if takes_numbers { Form::Full } else { Form::Bare };
            arguments(input, parentheses, name.span.to(parentheses.span), |input, index| {
                let is_output = index == 3 && builtin.word == "trace";
                let output = if is_output { input.output_argument()? } else { None };
                output.map_or_else(|| expression(input, form), Ok)
            })?
        }
    };
    let span = arguments.span;
    input.reduce(Expr { kind: ExprKind::Builtin(builtin, arguments), types: builtin.gives, span })
}

/// Parses what follows `color`, `rgb`, `red` or one of their relatives.
fn color<'a, I: ExprInput<'a>>(
    input: &mut I,
    builtin: &'static Builtin,
    word: Span,
) -> ParseResult<'a, I> {
    let operand = Box::new(expression(input, Form::Arithmetic)?);
    let span = word.to(operand.span);
    let kind = match builtin.op {
        BuiltinOp::Channel(_) => {
            ExprKind::Channel { color: None, channel: builtin, amount: operand }
        }
        _ => ExprKind::Color(builtin, operand),
    };
    let color = input.reduce(Expr { kind, types: Type::COLOR, span })?;
    channels(input, color)
}

/// Parses any `red`, `filter` and so on that follow a colour.
fn channels<'a, I: ExprInput<'a>>(input: &mut I, mut color: Expr) -> ParseResult<'a, I> {
    loop {
        let next = input.peek_more()?.and_then(SyntaxNode::word);
        let builtin = next.and_then(|symbol| VOCABULARY.get(symbol)?.builtin);
        let Some(channel) = builtin.filter(|it| matches!(it.op, BuiltinOp::Channel(_))) else {
            return Ok(color);
        };
        if !input.takes_channel(&color)? {
            return Ok(color);
        }
        input.take();
        let amount = Box::new(expression(input, Form::Arithmetic)?);
        let span = color.span.to(amount.span);
        let kind = ExprKind::Channel { color: Some(Box::new(color)), channel, amount };
        color = input.reduce(Expr { kind, types: Type::COLOR, span })?;
        if is_tree(&color) {
            return input.nested(|input| channels(input, color));
        }
    }
}
