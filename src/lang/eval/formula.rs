//! Reads a `formula`.
//!
//! Inside one, the parser's nodes stay a tree, since the algebra that gives `*` its meaning is not
//! known yet. `h`, `c`, `iteration` and the names of `let` are bound in a scope like a macro's, to
//! values that hold such trees. So macros and `#local` pass them on as they do any other value.

use std::mem;
use std::rc::Rc;

use super::evaluator::Evaluator;
use crate::interrupt::checkpoint;
use crate::lang::compile::{self, MAX_FORMULA_DEPTH, TypingRule};
use crate::lang::expand::Meaning;
use crate::lang::expr::{
    self, Expr, ExprInput, ExprKind, Form, FormulaInput, Requirements, SharedExpr, Sort, Summary,
};
use crate::lang::faults;
use crate::lang::schema::Type;
use crate::lang::schema::formula::{FORMULA, FORMULA_INPUTS};
use crate::lang::source::{Result, Span};
use crate::lang::syntax::{Delimiter, Name, Punct, Symbol, SyntaxNode};
use crate::lang::value::{BlockValue, ScopedName, Value};

impl<'a> FormulaInput<'a> for Evaluator<'a> {
    fn within_series(
        &mut self,
        parentheses: &'a SyntaxNode,
        read: impl FnOnce(&mut Self, usize) -> Result<ExprKind>,
    ) -> Result<ExprKind> {
        let counter = FORMULA_INPUTS.len() + self.series_scopes.len();
        self.in_scope(|evaluator, scope| {
            evaluator.series_scopes.push(scope);
            let series = evaluator.within(parentheses, |evaluator| read(evaluator, counter));
            evaluator.series_scopes.pop();
            series
        })
    }

    fn bind_counter(&mut self, name: Name, index: usize) {
        if let Some(&scope) = self.series_scopes.last() {
            self.bind_parameter(name.symbol, scope, index, name.span);
        }
    }
}

impl Evaluator<'_> {
    /// Reads what follows the word `formula`, at `word`.
    pub fn formula(&mut self, word: Span) -> Result<Value> {
        let braces = self.brackets(Delimiter::Curly)?;
        let braces = braces.ok_or_else(|| faults::needs_braces(&FORMULA, word))?;
        self.in_scope(|evaluator, scope| {
            for (index, input) in FORMULA_INPUTS.iter().enumerate() {
                let symbol = evaluator.cx.library.symbol(input.word);
                evaluator.bind_parameter(symbol, scope, index, word);
            }
            let read = |evaluator: &mut Self| evaluator.formula_body(word, scope);
            evaluator.in_formula(true, |evaluator| evaluator.within(braces, read))
        })
    }

    /// Reads with the rules of a formula, or with those of the scene.
    #[inline]
    pub fn in_formula<T>(&mut self, is_in_formula: bool, read: impl FnOnce(&mut Self) -> T) -> T {
        let outer = mem::replace(&mut self.is_in_formula, is_in_formula);
        let result = read(self);
        self.is_in_formula = outer;
        result
    }

    /// Reads the value of a declaration or of a macro's argument. It is the scene's own, unless it
    /// mentions something that only the formula has.
    pub fn value_in_formula(&mut self) -> Result<Value> {
        let parsed = expr::expression(self, Form::Bare)?;
        let (summary, _) = compile::infer(self.cx.library, &parsed, &|_| Summary::default());
        match summary.is_symbolic {
            true => self.typed(parsed).map(formula_value),
            false => self.finish(parsed).map(|(value, _)| value),
        }
    }

    /// Keeps a finished node as a tree if a formula can compute it, and otherwise evaluates it.
    pub fn reduce_in_formula(&mut self, mut expr: Expr) -> Result<Expr> {
        let is_numeric = |operand: &Expr| operand.types.intersects(Type::NUMERIC);
        let stays_a_tree = match &expr.kind {
            ExprKind::Vector(_) | ExprKind::Unary(..) | ExprKind::Component { .. } => true,
            ExprKind::Conditional(_) => is_numeric(&expr),
            ExprKind::Binary(chain) => is_numeric(&chain.first),
            ExprKind::Builtin(builtin, _) => TypingRule::of(builtin).is_some(),
            ExprKind::Call(call) => {
                let function = self.evaluate(&call.function)?;
                expr.types = compile::result_types(self.callee(call, &function)?);
                true
            }
            _ => false,
        };
        if stays_a_tree { Ok(expr) } else { Ok(formula_operand(self.evaluate(&expr)?, expr.span)) }
    }

    /// Reads the `let`s and the result. Their names go into `scope`.
    fn formula_body(&mut self, word: Span, scope: usize) -> Result<Value> {
        // A `let` counts even if nothing uses it, as it does for the checker.
        let mut requirements = Requirements::default();
        while let Some((name, value)) = expr::let_statement(self)? {
            checkpoint(0);
            let defined = self.typed(value)?;
            requirements.merge(defined.summary.requirements);
            let value = match defined.summary {
                // A directive may use a plain number.
                Summary { sort: Sort::Number, is_symbolic: false, .. }
                    if let ExprKind::Constant(number) = &defined.expr.kind =>
                {
                    number.clone()
                }
                _ => formula_value(defined),
            };
            let name = ScopedName { symbol: name.symbol, scope };
            self.expander.scopes.set(name, Meaning::Value(value));
        }
        if self.peek()?.is_none() {
            return Err(faults::no_result(word));
        }
        let parsed = expr::expression(self, Form::Full)?;
        let mut result = self.typed(parsed)?;
        self.eat(Punct::Semicolon)?;
        if let Some(extra) = self.peek()? {
            return Err(faults::after_result(self.cx.library, extra));
        }
        if result.summary.sort != Sort::Element {
            return Err(faults::gives_number(result.expr.span));
        }
        requirements.merge(result.summary.requirements);
        result.summary.requirements = requirements;
        Ok(formula_value(result))
    }

    /// Checks the types in a tree, and its depth.
    fn typed(&self, expr: Expr) -> Result<SharedExpr> {
        let (summary, faults) = compile::infer(self.cx.library, &expr, &|_| Summary::default());
        match faults.into_iter().next() {
            Some(fault) => Err(fault),
            None if summary.depth > MAX_FORMULA_DEPTH => {
                Err(faults::formula_too_deep(expr.span, MAX_FORMULA_DEPTH))
            }
            None => Ok(SharedExpr { expr, summary }),
        }
    }

    fn bind_parameter(&mut self, symbol: Symbol, scope: usize, index: usize, span: Span) {
        let expr = expr::formula_parameter(index, span);
        let (summary, _) = compile::infer(self.cx.library, &expr, &|_| Summary::default());
        let value = formula_value(SharedExpr { expr, summary });
        self.expander.scopes.set(ScopedName { symbol, scope }, Meaning::Value(value));
    }

    /// Reads in a new scope, whose number `read` gets.
    fn in_scope<T>(&mut self, read: impl FnOnce(&mut Self, usize) -> Result<T>) -> Result<T> {
        self.expander.scopes.open_scope();
        let scope = self.expander.scopes.depth();
        let result = read(self, scope)?;
        self.expander.scopes.close_scope();
        Ok(result)
    }
}

fn formula_value(shared: SharedExpr) -> Value {
    let content = Ok(Box::new(Rc::new(shared)) as _);
    Value::Block(Rc::new(BlockValue { kind: Type::FORMULA, notes: Vec::new(), content }))
}

/// The operand that a value is at `span`, inside a formula.
pub fn formula_operand(value: Value, span: Span) -> Expr {
    let Some(shared) = value.downcast::<Rc<SharedExpr>>() else {
        return Expr::constant(value, span);
    };
    match shared.expr.kind {
        // A parameter gets the blame where it is used.
        ExprKind::Parameter(index) => expr::formula_parameter(index, span),
        _ => {
            let types = shared.summary.sort.types();
            Expr { kind: ExprKind::Shared(Rc::clone(shared)), types, span }
        }
    }
}
