//! The evaluator as an input of the expression parser. It replaces each node by its value.

use std::mem;

use super::evaluator::Evaluator;
use super::expression::as_float;
use super::formula::formula_operand;
use crate::lang::block_reader::BlockInput;
use crate::lang::expand::Interpreter;
use crate::lang::expr::{self, Expr, ExprInput, ExprKind, Form, Link, SpecialForm};
use crate::lang::schema::formula::FORMULA_FUNCTIONS;
use crate::lang::schema::{MAX_COMPONENTS, Type};
use crate::lang::source::{Diagnostic, Result, Span};
use crate::lang::syntax::{Library, Name, NodeCursor, Symbol, SyntaxKind, SyntaxNode};
use crate::lang::value::{Value, is_true};
use crate::lang::{expand, faults};

impl<'a> ExprInput<'a> for Evaluator<'a> {
    type Error = Diagnostic;

    fn library(&self) -> &'a Library {
        self.cx.library
    }

    #[inline]
    fn cursor(&self) -> &NodeCursor<'a> {
        &self.expander.cursor
    }

    #[inline]
    fn cursor_mut(&mut self) -> &mut NodeCursor<'a> {
        &mut self.expander.cursor
    }

    #[inline]
    fn peek(&mut self) -> Result<Option<&'a SyntaxNode>> {
        expand::peek(self)
    }

    #[inline]
    fn peek_more(&mut self) -> Result<Option<&'a SyntaxNode>> {
        expand::peek_more(self)
    }

    #[inline]
    fn within<T>(
        &mut self,
        brackets: &'a SyntaxNode,
        read: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        expand::within(self, brackets, read)
    }

    #[inline]
    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        expand::nested(self, read)
    }

    #[inline]
    fn name_types(&self, symbol: Symbol) -> Option<Type> {
        self.expander.scopes.value(symbol).map(Value::kind)
    }

    fn report(&mut self, fault: impl FnOnce(&Self) -> Diagnostic) -> Result<()> {
        Err(fault(self))
    }

    #[inline]
    fn ends_before(&self, next: Option<&SyntaxNode>) -> bool {
        match next {
            Some(node) => self.expander.is_plain(node),
            None => self.expander.is_directly_in_brackets(),
        }
    }

    #[inline(always)]
    fn shortcut(&mut self, form: Form) -> Result<Option<(Value, Span)>> {
        match self.cursor().peek().map(|node| &node.kind) {
            _ if self.is_in_formula => Ok(None),
            Some(SyntaxKind::Block { .. }) if form != Form::Full => self.lone_block(),
            _ if self.expander.may_repeat() => self.cached_expression(form),
            Some(SyntaxKind::Word(_)) => self.lone_color(),
            _ => Ok(None),
        }
    }

    #[inline]
    fn shortcut_within(&mut self, parentheses: &'a SyntaxNode) -> Option<Expr> {
        if self.is_in_formula {
            return None;
        }
        let number = self.cache.plain_number_in(parentheses, &self.expander)?;
        Some(Expr::constant(Value::Float(number), parentheses.span))
    }

    #[inline]
    fn name(&self, Name { symbol, span }: Name) -> Option<Expr> {
        Some(match self.expander.scopes.value(symbol)? {
            Value::Float(number) => Expr::constant(Value::Float(*number), span),
            value if self.is_in_formula => formula_operand(value.clone(), span),
            value => Expr::constant(value.clone(), span),
        })
    }

    #[inline]
    fn reduce(&mut self, expr: Expr) -> Result<Expr> {
        if self.is_in_formula {
            return self.reduce_in_formula(expr);
        }
        Ok(Expr::constant(self.evaluate(&expr)?, expr.span))
    }

    /// Works in place, which spares each operator a tree.
    #[inline]
    fn reduce_binary(&mut self, mut left: Expr, link: Link) -> Result<Expr> {
        let (ExprKind::Constant(value), ExprKind::Constant(right), false) =
            (&mut left.kind, &link.operand.kind, self.is_in_formula)
        else {
            return self.reduce(left.chained(link));
        };
        self.apply_operator(value, &link, right)?;
        left.types = value.kind();
        left.span = left.span.to(link.operand.span);
        Ok(left)
    }

    #[inline]
    fn is_in_formula(&self) -> bool {
        self.is_in_formula
    }

    fn formula_call(&mut self, name: Name) -> Result<Option<Expr>> {
        expr::formula_call(self, name)
    }

    fn check_function_operand(&mut self, operand: &Expr) -> Result<()> {
        self.function_operand(operand)
    }

    fn branch(
        &mut self,
        condition: &Expr,
        when: bool,
        read: impl FnOnce(&mut Self) -> Result<Expr>,
    ) -> Result<Expr> {
        if self.is_in_formula {
            return self.nested(read);
        }
        let holds = is_true(as_float("?", &self.evaluate(condition)?, condition.span)?);
        self.side(holds == when, |evaluator| evaluator.nested(read))
    }

    fn takes_channel(&mut self, value: &Expr) -> Result<bool> {
        Ok(self.evaluate(value)?.components().len() == 5)
    }

    fn vector(&mut self, open: Span) -> Result<Expr> {
        // Nothing but a `>` ends a vector, so directives inside it always run.
        let fence = mem::take(&mut self.expander.fence);
        let parts = expr::vector_parts(self)?;
        self.expander.fence = fence;
        let count = parts.components.len();
        let span = self.cursor().since(open);
        let vector = self.reduce(Expr {
            kind: ExprKind::Vector(parts.components),
            types: Type::VECTOR,
            span,
        })?;
        match count {
            _ if count > MAX_COMPONENTS => Err(faults::vector_length(open)),
            _ if !parts.is_closed => {
                Err(faults::open_vector(self.cx.library, open, self.cursor().peek()))
            }
            0 | 1 => Err(faults::vector_length(span)),
            _ => Ok(vector),
        }
    }

    fn special_form(&mut self, word: Name, form: SpecialForm<'a>) -> Result<Expr> {
        let value = match form {
            SpecialForm::Block(block) => {
                self.in_formula(false, |evaluator| evaluator.block_value(word, block))?
            }
            SpecialForm::Array => self.array(word.span)?,
            SpecialForm::Function => {
                self.in_formula(false, |evaluator| evaluator.function(word.span))?
            }
            SpecialForm::Defined(name) => Value::Float(self.within(name, Self::is_defined)?.into()),
            SpecialForm::Unsupported(builtin) => {
                return Err(faults::unsupported(builtin.word, builtin.help, word.span));
            }
        };
        let span = self.cursor().since(word.span);
        Ok(if self.is_in_formula {
            formula_operand(value, span)
        } else {
            Expr::constant(value, span)
        })
    }

    fn call(&mut self, name: Name, callee: Expr, parentheses: &'a SyntaxNode) -> Result<Expr> {
        // That a function is not supported matters more than any fault in its arguments.
        if let ExprKind::Constant(function) = &callee.kind {
            self.check_supported(name, function)?;
        }
        expr::function_call(self, name, callee, parentheses)
    }

    fn output_argument(&mut self) -> Result<Option<Expr>> {
        let target = self.reference()?.ok_or_else(|| self.expander.expected("a declared name"))?;
        Ok(Some(Expr {
            kind: ExprKind::Output(Box::new(target)),
            types: Type::VECTOR,
            span: self.last(),
        }))
    }

    fn undeclared(&mut self, name: Name) -> Result<Expr> {
        let mut known = self.declared_names();
        if self.is_in_formula {
            known.extend(FORMULA_FUNCTIONS.iter().map(|builtin| builtin.word.to_owned()));
        }
        Err(faults::unknown_name(&self.cx.library.word(name.symbol), name.span, &known))
    }
}
