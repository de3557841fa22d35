//! Computes the value of an expression.

use super::evaluator::Evaluator;
use super::number::plain_number;
use crate::lang::expr::{self, Expr, ExprInput, ExprKind, Form, Link, Operator};
use crate::lang::faults;
use crate::lang::schema::{Accessor, Builtin, BuiltinOp, Type};
use crate::lang::source::{Code, Diagnostic, Result, Span};
use crate::lang::syntax::Punct;
use crate::lang::value::{Components, Value, is_true, operate};

/// A string literal costs a step for this many bytes.
const BYTES_PER_STEP: u64 = 64;

impl Evaluator<'_> {
    /// Reads the next expression from the stream, and gives its value and place.
    #[inline]
    pub fn read(&mut self, form: Form) -> Result<(Value, Span)> {
        if let Some(literal) = expr::lone_literal(self) {
            return Ok(literal);
        }
        if let Some(known) = self.shortcut(form)? {
            return Ok(known);
        }
        let parsed = expr::parse_in_full(self, form)?;
        self.finish(parsed)
    }

    /// As [`Self::read`], for an expression without binary operators.
    pub fn read_operand(&mut self) -> Result<(Value, Span)> {
        let parsed = expr::operand(self)?;
        self.finish(parsed)
    }

    #[inline]
    pub fn finish(&mut self, parsed: Expr) -> Result<(Value, Span)> {
        match parsed.kind {
            ExprKind::Constant(value) => Ok((value, parsed.span)),
            _ => Ok((self.evaluate(&parsed)?, parsed.span)),
        }
    }

    #[inline]
    pub fn evaluate(&mut self, expr: &Expr) -> Result<Value> {
        let leaf = match &expr.kind {
            ExprKind::Constant(value) => Some(value),
            ExprKind::Name(symbol) => self.expander.scopes.value(*symbol),
            _ => None,
        };
        match leaf {
            Some(Value::Float(number)) => Ok(Value::Float(*number)),
            Some(value) => Ok(value.clone()),
            None => self.evaluate_compound(expr),
        }
    }

    fn evaluate_compound(&mut self, expr: &Expr) -> Result<Value> {
        match &expr.kind {
            ExprKind::Text(text) => {
                self.charge(text.len() as u64 / BYTES_PER_STEP, expr.span)?;
                Ok(Value::Text(text.clone()))
            }
            ExprKind::Vector(parts) => {
                let component = |index: usize| self.float("<...>", &parts[index]);
                Components::try_from_fn(parts.len(), component).map(Value::Vector)
            }
            ExprKind::Parenthesized(inner) => self.evaluate(inner),
            ExprKind::Unary(operator, operand) => self.unary(*operator, operand),
            ExprKind::Binary(chain) => {
                let mut value = self.evaluate(&chain.first)?;
                for link in &chain.links {
                    let right = self.evaluate(&link.operand)?;
                    self.apply_operator(&mut value, link, &right)?;
                }
                Ok(value)
            }
            // Both sides run, as in POV-Ray, so that `rand` gives the same numbers.
            ExprKind::Conditional(parts) => {
                let [condition, first, second] = &**parts;
                let holds = is_true(self.float("?", condition)?);
                let first = self.side(holds, |evaluator| evaluator.evaluate(first))?;
                let second = self.side(!holds, |evaluator| evaluator.evaluate(second))?;
                Ok(if holds { first } else { second })
            }
            ExprKind::Component { operand, accessor, word } => {
                self.component(operand, *accessor, *word)
            }
            ExprKind::Element { array, subscripts } => self.element(array, subscripts, expr.span),
            ExprKind::Builtin(builtin, arguments) => self.builtin(builtin, arguments),
            ExprKind::Call(call) => self.call_function(call),
            ExprKind::Color(builtin, operand) => {
                let value = self.evaluate(operand)?;
                self.color(builtin, &value, operand.span)
            }
            ExprKind::Channel { color, channel, amount } => {
                let mut channels = match color {
                    Some(color) => self.evaluate(color)?.promoted(),
                    None => [0.0; 5],
                };
                if let BuiltinOp::Channel(index) = channel.op {
                    channels[index] = self.float(channel.word, amount)?;
                }
                Ok(Value::Color(channels))
            }
            // `trace` only sets it.
            ExprKind::Output(_) => Ok(Value::Float(0.0)),
            ExprKind::Parameter(_) | ExprKind::Series(_) | ExprKind::Shared(_) => {
                Err(faults::symbolic(expr.span))
            }
            // The parser gives the evaluator no name without a value, and recursion only in the body
            // of a `function`.
            ExprKind::Constant(_)
            | ExprKind::Name(_)
            | ExprKind::Recursion(_)
            | ExprKind::Unknown(_) => {
                Err(Diagnostic::error(Code::UnknownName, expr.span, "this has no value here"))
            }
        }
    }

    /// The value of an expression that `owner` needs to be a number.
    #[inline]
    pub fn float(&mut self, owner: &str, expr: &Expr) -> Result<f64> {
        match plain_number(expr, &self.expander.scopes) {
            Some(number) => Ok(number),
            None => as_float(owner, &self.evaluate(expr)?, expr.span),
        }
    }

    /// As [`Self::float`], where NaN has no meaning.
    pub fn comparable(&mut self, owner: &str, expr: &Expr) -> Result<f64> {
        let number = self.float(owner, expr)?;
        if number.is_nan() { Err(faults::not_finite(owner, expr.span)) } else { Ok(number) }
    }

    /// Runs one side of a `?`.
    pub fn side<T>(&mut self, is_chosen: bool, run: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.is_unchosen;
        self.is_unchosen |= !is_chosen;
        let result = run(self);
        self.is_unchosen = outer;
        result
    }

    /// Applies a binary operator in place. `right` is the value of the link's operand.
    #[inline]
    pub fn apply_operator(&mut self, left: &mut Value, link: &Link, right: &Value) -> Result<()> {
        let Operator { punct, span } = link.operator;
        if !left.absorb(punct, right) {
            *left = self.combine(left, link, right)?;
        }
        if punct == Punct::Slash && !left.is_finite() && !self.is_unchosen {
            self.warn(Diagnostic::warning(Code::NotFinite, span, "this divides by zero"));
        }
        Ok(())
    }

    fn combine(&self, left: &Value, link: &Link, right: &Value) -> Result<Value> {
        let Operator { punct, span } = link.operator;
        let refuse =
            |side: &Value, at| faults::wrong_operand(&self.cx.library.text(span), side.kind(), at);
        match (left, right) {
            (Value::Text(a), Value::Text(b)) if punct.is_comparison() => {
                Ok(Value::Float(operate(punct, f64::from(str::cmp(a, b) as i8), 0.0)))
            }
            _ if !left.is_numeric() => Err(refuse(left, span)),
            _ if !right.is_numeric() => Err(refuse(right, link.operand.span)),
            _ => Ok(left.combine(punct, right)),
        }
    }

    fn unary(&mut self, operator: Operator, operand: &Expr) -> Result<Value> {
        let value = self.evaluate(operand)?;
        match operator.punct {
            _ if !value.is_numeric() => {
                let sign = self.cx.library.text(operator.span);
                Err(faults::wrong_operand(&sign, value.kind(), operand.span))
            }
            Punct::Minus => Ok(value.map(|number| -number)),
            Punct::Not => Ok(value.map(|number| f64::from(!is_true(number)))),
            _ => Ok(value),
        }
    }

    fn component(&mut self, operand: &Expr, accessor: Accessor, word: Span) -> Result<Value> {
        let value = self.evaluate(operand)?;
        let count = value.components().len();
        if count > 1 && matches!(accessor, Accessor::Index(index) if index >= count) {
            let message =
                format!("a vector of {count} components has no `.{}`", self.cx.library.text(word));
            return Err(Diagnostic::error(Code::Index, word, message));
        }
        Ok(Value::Float(value.select(accessor)))
    }

    /// Applies `color`, `rgb` or one of its relatives to the value at `span`.
    pub fn color(&self, builtin: &Builtin, value: &Value, span: Span) -> Result<Value> {
        let count = value.components().len();
        if !(1..=5).contains(&count) {
            return Err(faults::not_a_color(builtin.word, value.kind(), span));
        }
        let mut color: [f64; 5] = value.promoted();
        let BuiltinOp::Channels { channels, is_srgb } = builtin.op else {
            return Ok(Value::Color(color));
        };
        // Components beyond the word's own keep their places, as in POV-Ray.
        if count == 1 {
            color[3..].fill(0.0);
        }
        // `rgbt` has moved the fourth component from filter to transmit.
        if channels == [0, 1, 2, 4] {
            color[3] = 0.0;
        }
        for (index, &channel) in channels.iter().enumerate() {
            color[channel] = value.component(index);
        }
        if is_srgb {
            let gamma = self.cx.gamma();
            for channel in &mut color[..3] {
                *channel = f64::from(gamma.working_value(*channel as f32));
            }
        }
        Ok(Value::Color(color))
    }
}

#[inline]
pub fn as_float(owner: &str, value: &Value, span: Span) -> Result<f64> {
    match value {
        Value::Float(number) => Ok(*number),
        _ => Err(faults::wrong_type(owner, Type::FLOAT, value.kind(), span)),
    }
}
