//! Checks the types in a parsed expression.

use std::ops::RangeBounds;

use super::checker::TypeChecker;
use crate::lang::expr::{ArgumentList, Expr, ExprKind, Operator};
use crate::lang::faults;
use crate::lang::schema::{Param, Type, float};
use crate::lang::source::Span;
use crate::lang::syntax::Punct;
use crate::lang::value::Value;

/// What square brackets hold.
pub const INDEX: &[Param] = &[float("index")];

/// What is known of a value before the scene runs.
#[derive(Clone, Copy)]
pub struct StaticValue {
    pub types: Type,
    pub span: Span,
    /// That of a literal.
    number: Option<f64>,
    components: Option<usize>,
    /// Whether it is sure to have a value only inside a formula.
    pub is_symbolic: bool,
}

impl StaticValue {
    pub fn of(types: Type, span: Span) -> Self {
        Self { types, span, number: None, components: None, is_symbolic: false }
    }
}

impl TypeChecker<'_> {
    /// Reports each operand that does not fit its place.
    pub fn check_expr(&mut self, expr: &Expr) -> StaticValue {
        let mut found = StaticValue::of(expr.types, expr.span);
        if self.formula.is_some() {
            let summary = self.check_directive_value(expr);
            if expr.types.is_subset_of(Type::NUMERIC) {
                found.types = summary.sort.types();
            }
            return StaticValue { is_symbolic: summary.is_symbolic, ..found };
        }
        match &expr.kind {
            ExprKind::Constant(Value::Float(number)) => found.number = Some(*number),
            ExprKind::Constant(vector) => found.components = Some(vector.components().len()),
            ExprKind::Text(_)
            | ExprKind::Name(_)
            | ExprKind::Output(_)
            | ExprKind::Parameter(_)
            | ExprKind::Shared(_) => {}
            ExprKind::Vector(components) => {
                components.iter().for_each(|it| self.check_number("<...>", it));
                found.components = Some(components.len());
            }
            ExprKind::Parenthesized(inner) => {
                found = StaticValue { span: expr.span, ..self.check_expr(inner) };
            }
            ExprKind::Unary(operator, operand) => {
                let operand = self.check_expr(operand);
                let number = StaticValue::of(Type::FLOAT, operator.span);
                found.components = self.check_operator(*operator, operand, number).components;
                if operator.punct == Punct::Minus {
                    found.number = operand.number.map(|number| -number);
                }
            }
            ExprKind::Binary(chain) => {
                let mut left = self.check_expr(&chain.first);
                for link in &chain.links {
                    let right = self.check_expr(&link.operand);
                    left = self.check_operator(link.operator, left, right);
                }
                found.components = left.components;
            }
            ExprKind::Conditional(parts) => {
                self.check_number("?", &parts[0]);
                self.check_all(&parts[1..]);
            }
            ExprKind::Component { operand, .. } => _ = self.check_expr(operand),
            ExprKind::Element { array, subscripts } => {
                self.check_expr(array);
                subscripts.iter().for_each(|it| self.check_arguments("[...]", INDEX, it));
            }
            ExprKind::Builtin(builtin, arguments) => {
                self.check_arguments(builtin.word, builtin.params, arguments);
            }
            ExprKind::Call(call) => self.check_all(&call.arguments),
            ExprKind::Color(builtin, operand) => {
                let StaticValue { types, span, components, .. } = self.check_expr(operand);
                if !types.intersects(Type::NUMERIC) || components > Some(5) {
                    self.flag(|_| faults::not_a_color(builtin.word, types, span));
                }
            }
            ExprKind::Channel { color, channel, amount } => {
                if let Some(color) = color {
                    self.check_expr(color);
                }
                self.check_number(channel.word, amount);
            }
            ExprKind::Series(series) => {
                for part in [&series.first, &series.last, &series.term] {
                    self.check_expr(part);
                }
            }
            ExprKind::Recursion(parts) | ExprKind::Unknown(parts) => self.check_all(parts),
        }
        found
    }

    fn check_all(&mut self, parts: &[Expr]) {
        for part in parts {
            self.check_expr(part);
        }
    }

    fn check_number(&mut self, owner: &str, expr: &Expr) {
        let found = self.check_expr(expr);
        self.conform(owner, &float("number"), found);
    }

    /// Gives what is known of the operator's result.
    fn check_operator(
        &mut self,
        operator: Operator,
        left: StaticValue,
        right: StaticValue,
    ) -> StaticValue {
        let span = left.span.to(right.span);
        if let Some(types) = operator.result_types(left.types, right.types) {
            let components = left.components.max(right.components);
            return StaticValue { components, ..StaticValue::of(types, span) };
        }
        let wrong = if left.types.intersects(Type::NUMERIC) { right } else { left };
        self.flag(|it| {
            faults::wrong_operand(&it.library.text(operator.span), wrong.types, wrong.span)
        });
        StaticValue::of(Type::ANY, span)
    }

    /// Checks the number of the arguments, and then each of them against its parameter.
    pub fn check_arguments(&mut self, owner: &str, params: &[Param], arguments: &ArgumentList) {
        if arguments.is_complete
            && let Some(fault) =
                faults::arity(owner, params, arguments.values.len(), arguments.span)
        {
            self.check_all(&arguments.values);
            return self.flag(|_| fault);
        }
        let repeated = params.last().filter(|last| last.is_repeated);
        for (index, value) in arguments.values.iter().enumerate() {
            let found = self.check_expr(value);
            if let Some(param) = params.get(index).or(repeated) {
                self.conform(owner, param, found);
            }
        }
    }

    /// Checks a value's type, size and range, as far as they are known.
    pub fn conform(&mut self, owner: &str, param: &Param, found: StaticValue) {
        let StaticValue { types, span, number, components, is_symbolic } = found;
        let number = number.map(|number| if param.is_integer { number.trunc() } else { number });
        if is_symbolic {
            self.flag(|_| faults::symbolic(span));
        } else if types != Type::ANY && !param.accepts(types) {
            let is_quoted_choice = types == Type::STRING && !param.choices.is_empty();
            let help = is_quoted_choice.then(|| "leave out the quotes".to_owned());
            self.flag(|_| {
                faults::wrong_type(owner, param.expected(), types, span).maybe_help(help)
            });
        } else if let Some(count) = components.filter(|&count| count > param.components) {
            self.flag(|_| faults::too_many_components(owner, param, count, span));
        } else if let Some(number) = number.filter(|number| !param.range.contains(number)) {
            self.flag(|_| faults::out_of_range(owner, param, number, span));
        }
    }
}
