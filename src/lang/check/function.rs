//! Checks the body of a `function`.
//!
//! An unknown name is an error there as anywhere. A fault of form or type is only a warning, since
//! the evaluator stops reading a body at the first thing that it does not support.

use std::mem;

use super::checker::{TooDeep, TypeChecker};
use super::names::Signature;
use crate::lang::block_reader::BlockProgress;
use crate::lang::expr::{self, Expr, ExprInput, ExprKind, FunctionCall, FunctionScope};
use crate::lang::faults;
use crate::lang::schema::spline::SPLINE;
use crate::lang::schema::textures::{PATTERN, PIGMENT};
use crate::lang::schema::{Block, Type, VOCABULARY};
use crate::lang::source::Span;
use crate::lang::syntax::{Delimiter, Name, NodeCursor, Symbol, SyntaxKind, SyntaxNode};

impl<'a> TypeChecker<'a> {
    /// Checks what follows the word `function`, at `word`.
    pub fn function(&mut self, word: Span) -> Result<(), TooDeep> {
        let own_name = self.declaring.take();
        let parentheses = self.run.cursor.brackets(Delimiter::Round);
        let parameters = expr::function_parameters(self.library, parentheses);
        let Some(body) = self.run.cursor.brackets(Delimiter::Curly) else {
            self.make_uncertain();
            return Ok(());
        };
        if let Some(block) = source_block(body) {
            let outer_defers = mem::replace(&mut self.defers_faults, true);
            let checked = self.within(body, |checker| {
                checker.take();
                checker.braces(block, checker.last())
            });
            self.defers_faults = outer_defers;
            return checked;
        }
        let first = body.children().first().and_then(SyntaxNode::word);
        let is_internal =
            first.and_then(|it| VOCABULARY.get(it)).is_some_and(|it| it.text == "internal");
        let mut known = parameters.iter().copied().chain(own_name).collect();
        if !self.function_names(body, &mut known) || is_internal || self.is_lone_function(body) {
            return Ok(());
        }
        self.definitions.push((word, Signature::Function(parameters.len())));
        let scope = FunctionScope::new(&parameters, own_name);
        self.is_in_function = true;
        let parsed = self.within(body, |checker| expr::function_body(checker, scope));
        let checked = parsed.map(|parsed| _ = self.check_expr(&parsed));
        self.is_in_function = false;
        checked
    }

    /// Whether braces hold nothing but a name that may be a function's.
    fn is_lone_function(&self, braces: &SyntaxNode) -> bool {
        let [SyntaxNode { kind: SyntaxKind::Word(symbol), .. }] = braces.children() else {
            return false;
        };
        self.name_types(*symbol).is_some_and(|types| types.intersects(Type::FUNCTION))
    }

    /// Reports a call with a wrong count of arguments, if the function is known. Returns whether
    /// it is.
    pub fn check_call(&mut self, call: &FunctionCall) -> bool {
        let Name { symbol, span } = call.name;
        let Some(Signature::Function(parameters)) = self.signature(symbol) else { return false };
        let count = call.arguments.len();
        let is_hidden = |argument: &Expr| matches!(argument.kind, ExprKind::Unknown(_));
        if count != parameters && !call.arguments.iter().any(is_hidden) {
            self.flag(|it| {
                faults::argument_count(&it.library.word(symbol), parameters, count, span)
            });
        }
        true
    }

    /// What is known of the function or formula that a name stands for.
    pub fn signature(&self, symbol: Symbol) -> Option<Signature> {
        let index = self.names.get(symbol)?.definition?;
        Some(self.definitions[index as usize].1)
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
            ExprKind::Call(call) if !call.function.types.intersects(Type::CALLABLE) => {
                self.flag(|it| {
                    faults::not_callable(&it.library.word(call.name.symbol), call.name.span)
                });
            }
            ExprKind::Call(call) => _ = self.check_call(call),
            _ if !operand.types.intersects(Type::FLOAT) => {
                self.flag(|_| {
                    faults::wrong_type("function", Type::FLOAT, operand.types, operand.span)
                });
            }
            _ => {}
        }
    }
}

/// The block that is all that the `braces` of a function hold, if it is made from one.
fn source_block(braces: &SyntaxNode) -> Option<&'static Block> {
    let mut cursor = NodeCursor::new(braces.children(), braces.span);
    let word = VOCABULARY.get(cursor.name()?.symbol)?;
    cursor.brackets(Delimiter::Curly)?;
    if cursor.peek().is_some() {
        return None;
    }
    [&PATTERN, &PIGMENT, &SPLINE].into_iter().find(|block| block.word == word.text)
}
