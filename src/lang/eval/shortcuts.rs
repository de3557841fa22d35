//! Ways to the value of the next expression that spare the parser. Each gives `None`, and takes
//! nothing, where it does not apply.

use std::rc::Rc;

use super::evaluator::Evaluator;
use crate::lang::expr::{self, ExprInput, Form};
use crate::lang::schema::{Builtin, BuiltinOp, VOCABULARY};
use crate::lang::source::{Result, Span};
use crate::lang::syntax::SyntaxNode;
use crate::lang::value::Value;

impl Evaluator<'_> {
    /// An expression of a loop or macro that has been parsed before.
    #[inline(always)]
    pub fn cached_expression(&mut self, form: Form) -> Result<Option<(Value, Span)>> {
        let Some(parsed) = self.cache.visit(&self.expander, form) else { return Ok(None) };
        let span = parsed.expr.span;
        if let Some(number) = parsed.plain_number(&self.expander) {
            self.expander.cursor = parsed.end;
            return Ok(Some((Value::Float(number), span)));
        }
        if !parsed.holds(&self.expander.scopes) {
            return Ok(None);
        }
        let parsed = Rc::clone(parsed);
        self.expander.cursor = parsed.end;
        Ok(Some((self.evaluate(&parsed.expr)?, span)))
    }

    /// A word with its braces, if that is a block. No operator takes one.
    pub fn lone_block(&mut self) -> Result<Option<(Value, Span)>> {
        let plain = self.cursor().peek().filter(|node| self.expander.is_plain(node));
        let Some(name) = plain.and_then(SyntaxNode::name) else { return Ok(None) };
        let word = VOCABULARY.get(name.symbol).filter(|word| !word.is_reserved());
        let Some(block) = word.and_then(|word| word.block) else { return Ok(None) };
        self.take();
        let value = self.nested(|evaluator| evaluator.block_value(name, block))?;
        Ok(Some((value, self.cursor().since(name.span))))
    }

    /// `rgb <1, 0, 0>` and its like, with or without `color` before it.
    pub fn lone_color(&mut self) -> Result<Option<(Value, Span)>> {
        let start = self.expander.cursor;
        let Some((outer, word)) = self.color_word() else { return Ok(None) };
        let inner = self.color_word();
        let Some((mut value, literal)) = expr::lone_literal(self) else {
            self.expander.cursor = start;
            return Ok(None);
        };
        let mut span = literal;
        for (builtin, word) in inner.into_iter().chain([(outer, word)]) {
            value = self.color(builtin, &value, span)?;
            span = word.to(literal);
        }
        Ok(Some((value, span)))
    }

    /// Takes `color`, `rgb` or one of its relatives, if one is next.
    fn color_word(&mut self) -> Option<(&'static Builtin, Span)> {
        let name = self.cursor().peek()?.name()?;
        let builtin = VOCABULARY.get(name.symbol)?.builtin?;
        matches!(builtin.op, BuiltinOp::Color | BuiltinOp::Channels { .. }).then(|| {
            self.take();
            (builtin, name.span)
        })
    }
}
