//! Checks the body of a `function`.
//!
//! An unknown name is an error there as anywhere. A fault of form or type is only a warning, since
//! the evaluator stops reading a body at the first thing that it does not support.

use super::checker::{TooDeep, TypeChecker};
use crate::lang::block_reader::BlockProgress;
use crate::lang::expr::{self, Expr, ExprInput, ExprKind};
use crate::lang::faults;
use crate::lang::schema::{Type, VOCABULARY};
use crate::lang::syntax::{Delimiter, NodeCursor, Symbol, SyntaxKind, SyntaxNode};

impl<'a> TypeChecker<'a> {
    /// Checks what follows the word `function`.
    pub fn function(&mut self) -> Result<(), TooDeep> {
        let parentheses = self.run.cursor.brackets(Delimiter::Round);
        let parameters = expr::function_parameters(self.library, parentheses);
        let Some(body) = self.run.cursor.brackets(Delimiter::Curly) else {
            self.make_uncertain();
            return Ok(());
        };
        let first = body.children().first().and_then(SyntaxNode::word);
        let is_internal =
            first.and_then(|it| VOCABULARY.get(it)).is_some_and(|it| it.text == "internal");
        if !self.function_names(body, &mut parameters.clone()) || is_internal {
            return Ok(());
        }
        self.is_in_function = true;
        let parsed = self.within(body, |checker| expr::function_body(checker, &parameters));
        let checked = parsed.map(|parsed| _ = self.check_expr(&parsed));
        self.is_in_function = false;
        checked
    }

    /// Checks the names in brackets, even where macros hide the form of the text. Returns whether
    /// they hold a plain expression, with no block, directive or fault.
    fn function_names(&mut self, brackets: &'a SyntaxNode, variables: &mut Vec<Symbol>) -> bool {
        let tokens = || NodeCursor::new(brackets.children(), brackets.span).remaining();
        if tokens().any(|node| node.directive().is_some() || node.opens(Delimiter::Curly)) {
            self.unplaced(brackets, BlockProgress::SKIPPED);
            return false;
        }
        let mut is_plain = true;
        for node in tokens() {
            match (&node.kind, node.name()) {
                (SyntaxKind::Brackets(..), _) => is_plain &= self.function_names(node, variables),
                (SyntaxKind::Fault(fault), _) => {
                    self.flag(|_| fault.clone());
                    is_plain = false;
                }
                (_, Some(name)) => match VOCABULARY.get(name.symbol).map(|word| word.text) {
                    Some("sum" | "prod") => {
                        let counter = node.tail().first().and_then(|it| it.children().first());
                        variables.extend(counter.and_then(SyntaxNode::word));
                    }
                    None if !variables.contains(&name.symbol)
                        && self.names.get(name.symbol).is_none() =>
                    {
                        self.flag_unknown_name(name);
                        is_plain = false;
                    }
                    _ => {}
                },
                _ => {}
            }
        }
        is_plain
    }

    /// Checks that a call is that of a function, and that any other operand is a number.
    pub fn function_operand(&mut self, operand: &Expr) {
        match &operand.kind {
            ExprKind::Call(call)
                if !call.function.types.intersects(Type::FUNCTION.or(Type::SPLINE)) =>
            {
                self.flag(|it| {
                    faults::not_callable(&it.library.word(call.name.symbol), call.name.span)
                });
            }
            _ if !operand.types.intersects(Type::FLOAT) => {
                self.flag(|_| {
                    faults::wrong_type("function", Type::FLOAT, operand.types, operand.span)
                });
            }
            _ => {}
        }
    }
}
