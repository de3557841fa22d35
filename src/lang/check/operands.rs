//! The checker as an input of the expression parser, and the operands that it reads itself.

use std::mem;

use super::checker::{RunState, TooDeep, TypeChecker};
use super::formula_scope::FormulaName;
use super::names::NameType;
use super::types::StaticValue;
use crate::lang::block_reader::BlockProgress;
use crate::lang::expr::{self, Expr, ExprInput, ExprKind, Form, SpecialForm, VectorParts};
use crate::lang::faults;
use crate::lang::schema::{BuiltinOp, MAX_COMPONENTS, Param, Type, VOCABULARY, float};
use crate::lang::source::{Code, Diagnostic, Span};
use crate::lang::syntax::{
    Delimiter, Library, Name, NodeCursor, Punct, Symbol, SyntaxKind, SyntaxNode,
};

impl<'a> ExprInput<'a> for TypeChecker<'a> {
    type Error = TooDeep;

    const IS_GRADUAL: bool = true;

    fn library(&self) -> &'a Library {
        self.library
    }

    fn cursor(&self) -> &NodeCursor<'a> {
        &self.run.cursor
    }

    fn cursor_mut(&mut self) -> &mut NodeCursor<'a> {
        &mut self.run.cursor
    }

    fn peek(&mut self) -> Result<Option<&'a SyntaxNode>, TooDeep> {
        Ok(self.run.cursor.peek())
    }

    fn within<T>(
        &mut self,
        brackets: &'a SyntaxNode,
        read: impl FnOnce(&mut Self) -> Result<T, TooDeep>,
    ) -> Result<T, TooDeep> {
        let run = RunState::whole(brackets.children(), brackets.span);
        let check = |checker: &mut Self| {
            let result = checker.deeper(read)?;
            checker.leftovers();
            Ok(result)
        };
        self.in_run(run, check).0
    }

    fn nested<T>(
        &mut self,
        read: impl FnOnce(&mut Self) -> Result<T, TooDeep>,
    ) -> Result<T, TooDeep> {
        self.deeper(read)
    }

    fn name_types(&self, symbol: Symbol) -> Option<Type> {
        let variable = self.formula.as_ref().and_then(|scope| scope.variables.get(&symbol));
        variable.map(|it| it.types()).or_else(|| Some(self.names.get(symbol)?.types))
    }

    fn name(&self, name: Name) -> Option<Expr> {
        let Name { symbol, span } = name;
        let variable = self.formula.as_ref().and_then(|scope| scope.variables.get(&symbol));
        if let Some(FormulaName::Parameter(index)) = variable {
            return Some(expr::formula_parameter(*index, span));
        }
        let types = match self.name_types(symbol)? {
            types if self.formula.is_none() => types,
            Type::FORMULA => Type::VECTOR,
            types if types.intersects(Type::FORMULA) => types.or(Type::NUMERIC),
            types => types,
        };
        Some(Expr { kind: ExprKind::Name(symbol), types, span })
    }

    fn is_in_formula(&self) -> bool {
        self.formula.is_some()
    }

    fn formula_call(&mut self, name: Name) -> Result<Option<Expr>, TooDeep> {
        expr::formula_call(self, name)
    }

    fn report(&mut self, fault: impl FnOnce(&Self) -> Diagnostic) -> Result<(), TooDeep> {
        self.flag(fault);
        Ok(())
    }

    fn is_hidden(&self) -> bool {
        match self.run.cursor.peek().map(|node| &node.kind) {
            None => !self.run.is_whole,
            Some(SyntaxKind::Directive(_) | SyntaxKind::Fault(_)) => true,
            Some(SyntaxKind::Call { word, .. }) => {
                self.name_types(*word).is_some_and(|types| types.intersects(Type::MACRO))
            }
            Some(_) => false,
        }
    }

    fn is_uncertain(&self) -> bool {
        self.run.is_uncertain
    }

    fn make_uncertain(&mut self) {
        self.run.is_uncertain = true;
    }

    fn reduce(&mut self, mut expr: Expr) -> Result<Expr, TooDeep> {
        // A macro may be called in a `function`, where `x`, `y` and `z` are numbers.
        if let ExprKind::Builtin(builtin, _) = expr.kind
            && matches!(builtin.op, BuiltinOp::Constant([_, _, ..]))
            && self.names.is_in_macro
        {
            expr.types = Type::NUMERIC;
        }
        Ok(expr)
    }

    fn check_function_operand(&mut self, operand: &Expr) -> Result<(), TooDeep> {
        self.function_operand(operand);
        Ok(())
    }

    fn takes_channel(&mut self, value: &Expr) -> Result<bool, TooDeep> {
        // A vector goes on only if it turns out to have five components.
        self.run.is_uncertain |= value.types != Type::COLOR;
        Ok(value.types == Type::COLOR)
    }

    fn vector(&mut self, open: Span) -> Result<Expr, TooDeep> {
        let start = self.run.cursor;
        let was_uncertain = mem::take(&mut self.run.is_uncertain);
        let VectorParts { components, commas, is_closed } = expr::vector_parts(self)?;
        let span = self.run.cursor.since(open);
        if !is_closed {
            if !was_uncertain && !self.run.is_uncertain {
                self.report_missing(|it| {
                    faults::open_vector(it.library, open, it.run.cursor.peek())
                })?;
            }
            self.make_uncertain();
            return Ok(Expr::unknown(components, span));
        }
        let count = components.len();
        self.lopsided_signs(start, commas == 0 || commas + 1 < count);
        let vector = Expr { kind: ExprKind::Vector(components), types: Type::VECTOR, span };
        if mem::replace(&mut self.run.is_uncertain, was_uncertain) {
            return Ok(Expr { types: Type::VECTOR, ..Expr::unknown(vec![vector], span) });
        }
        if !(2..=MAX_COMPONENTS).contains(&count) {
            self.flag(|_| faults::vector_length(span));
            return Ok(Expr::unknown(vec![vector], span));
        }
        Ok(vector)
    }

    fn special_form(&mut self, word: Name, form: SpecialForm<'a>) -> Result<Expr, TooDeep> {
        let types = match form {
            SpecialForm::Block(block) => {
                self.outside_formula(|checker| checker.block(block, word.span))?;
                // Inside another, a formula is an element.
                if block.gives == Type::FORMULA && self.is_in_formula() {
                    Type::VECTOR
                } else {
                    block.gives
                }
            }
            SpecialForm::Array => {
                self.array(word.span)?;
                Type::ARRAY
            }
            SpecialForm::Function => {
                self.outside_formula(|checker| checker.function(word.span))?;
                Type::FUNCTION
            }
            SpecialForm::Defined(parentheses) => {
                self.tested_name(parentheses, word.span);
                Type::FLOAT
            }
            SpecialForm::Unsupported(builtin) => {
                self.run.cursor.brackets(Delimiter::Round);
                builtin.gives
            }
        };
        Ok(Expr::opaque(types, self.run.cursor.since(word.span)))
    }

    fn call(
        &mut self,
        name: Name,
        callee: Expr,
        parentheses: &'a SyntaxNode,
    ) -> Result<Expr, TooDeep> {
        let span = name.span.to(parentheses.span);
        let may_be_macro = callee.types.intersects(Type::MACRO);
        if self.is_in_formula() && !may_be_macro {
            return self.call_in_formula(name, callee, parentheses);
        }
        match callee.kind {
            // The arguments may use the function's parameters, if this is no macro.
            _ if self.is_in_function => {}
            ExprKind::Name(_) if may_be_macro => self.macro_call(name, parentheses)?,
            _ => self.unplaced(parentheses, BlockProgress::UNKNOWN),
        }
        if may_be_macro {
            self.forget_arguments(parentheses);
            self.make_uncertain();
        }
        let types = if may_be_macro { Type::ANY } else { Type::NUMERIC };
        Ok(Expr { types, ..Expr::unknown(vec![callee], span) })
    }

    fn output_argument(&mut self) -> Result<Option<Expr>, TooDeep> {
        Ok(None)
    }

    fn undeclared(&mut self, name: Name) -> Result<Expr, TooDeep> {
        let unknown = Expr::opaque(Type::ANY, name.span);
        // It may be an item, of a block that is not known.
        if self.run.is_uncertain && VOCABULARY.get(name.symbol).is_some() {
            return Ok(unknown);
        }
        self.unknown_name(name);
        if let Some(braces) = self.run.cursor.brackets(Delimiter::Curly) {
            self.unplaced(braces, BlockProgress::SKIPPED);
        }
        expr::applied(self, name, unknown)
    }
}

impl<'a> TypeChecker<'a> {
    /// Parses and checks the next expression.
    pub fn value(&mut self, form: Form) -> Result<StaticValue, TooDeep> {
        let parsed = expr::expression(self, form)?;
        Ok(self.check_expr(&parsed))
    }

    /// A value as a name can get it: several textures in a row are layers of one.
    pub fn declared_value(&mut self) -> Result<StaticValue, TooDeep> {
        let found = self.value(Form::Bare)?;
        while found.types == Type::TEXTURE
            && let Some(SyntaxNode { kind: SyntaxKind::Block { word, .. }, .. }) =
                self.run.cursor.peek()
            && VOCABULARY.get(*word).is_some_and(|word| word.text == "texture")
        {
            expr::operand(self)?;
        }
        Ok(found)
    }

    /// Checks brackets that hold numbers, such as those of a directive. `span` takes the blame for
    /// a wrong count.
    pub fn numbers(
        &mut self,
        owner: &str,
        params: &[Param],
        brackets: &'a SyntaxNode,
        span: Span,
    ) -> Result<(), TooDeep> {
        let arguments = expr::arguments(self, brackets, span, expr::full_argument)?;
        self.check_arguments(owner, params, &arguments);
        Ok(())
    }

    /// Reports a name once, and lets it be anything from there on.
    pub fn unknown_name(&mut self, name: Name) {
        self.flag_unknown_name(name);
        if !self.is_in_function {
            self.names.set(name.symbol, NameType::ANY);
        }
    }

    pub fn flag_unknown_name(&mut self, Name { symbol, span }: Name) {
        self.flag(|it| {
            let mut known = it.names.all(it.library);
            known.extend(it.formula.iter().flat_map(|scope| scope.words(it.library)));
            faults::unknown_name(&it.library.word(symbol), span, &known)
        });
    }

    /// Checks what is left in parentheses after their values.
    fn leftovers(&mut self) {
        let Some(extra) = self.run.cursor.peek() else { return };
        if !self.run.is_uncertain && !self.is_hidden() {
            self.flag(|it| faults::unexpected(it.library, extra));
        }
        if !self.is_in_function {
            self.run = RunState::fragment(self.run.cursor);
            self.entries(&mut { BlockProgress::UNKNOWN });
        }
    }

    /// Warns of `<4 -3 2>`, whose first two numbers are one component. `start` is after the `<` of
    /// the vector that was taken last.
    fn lopsided_signs(&mut self, start: NodeCursor<'a>, lacks_commas: bool) {
        /// With more tokens than `1, 2 -3, 4>`, a subtraction of numbers is likely to be meant.
        const MAX_SUSPECT_TOKENS: usize = 7;
        let close = self.run.cursor.last;
        let tokens = start.remaining().take_while(|node| node.span.start <= close.start);
        let tokens: smallvec::SmallVec<[_; 16]> = tokens.collect();
        let is_number = |node: &SyntaxNode| matches!(node.kind, SyntaxKind::Number(_));
        for [left, sign, right] in tokens.array_windows() {
            let is_lopsided = sign.punct() == Some(Punct::Minus)
                && left.punct().is_none()
                && left.span.end < sign.span.start
                && sign.span.end == right.span.start;
            let is_short =
                is_number(left) && is_number(right) && tokens.len() <= MAX_SUSPECT_TOKENS;
            if is_lopsided && (lacks_commas || is_short) {
                let message = "this is a subtraction, not two components";
                let warning =
                    Diagnostic::warning(Code::Suspicious, left.span.to(right.span), message);
                self.flag(|_| {
                    warning.with_help("put a comma before the sign, or a space after it")
                });
            }
        }
    }

    fn macro_call(&mut self, name: Name, parentheses: &'a SyntaxNode) -> Result<(), TooDeep> {
        // The name may be one of several macros, or a function.
        let Some(called) = self.names.get(name.symbol).and_then(|known| known.only_macro) else {
            self.unplaced(parentheses, BlockProgress::UNKNOWN);
            return Ok(());
        };
        let span = name.span.to(parentheses.span);
        let arguments = expr::arguments(self, parentheses, span, |checker, _| {
            checker.declared_value().map(|found| Expr::opaque(found.types, found.span))
        })?;
        let count = arguments.values.len();
        if arguments.is_complete && count != called.parameters.len() {
            self.flag(|it| faults::macro_arity(it.library, called, count, span));
        }
        Ok(())
    }

    /// A macro may set a name that it is given.
    fn forget_arguments(&mut self, parentheses: &'a SyntaxNode) {
        for argument in parentheses.children().split(|node| node.punct() == Some(Punct::Comma)) {
            if let [SyntaxNode { kind: SyntaxKind::Word(symbol), .. }] = argument
                && self.names.get(*symbol).is_some()
            {
                self.names.set(*symbol, NameType::ANY);
            }
        }
    }

    /// Checks what follows the word `array`, at `word`.
    fn array(&mut self, word: Span) -> Result<(), TooDeep> {
        if !self.run.cursor.is_at(Delimiter::Square) {
            self.expected("a size in square brackets")?;
        }
        while let Some(size) = self.run.cursor.brackets(Delimiter::Square) {
            self.numbers("array", &[float("size")], size, word.to(size.span))?;
        }
        if let Some(elements) = self.run.cursor.brackets(Delimiter::Curly) {
            self.unplaced(elements, BlockProgress::UNKNOWN);
        }
        Ok(())
    }

    /// A name that is asked about may come from the command line, or from a file that includes this one.
    pub fn tested_name(&mut self, parentheses: &SyntaxNode, near: Span) {
        let first = parentheses.children().first();
        match first.and_then(SyntaxNode::word) {
            Some(symbol) if self.names.get(symbol).is_none() => {
                self.names.set(symbol, NameType::ANY)
            }
            Some(_) => {}
            None => self.flag(|it| faults::expected(it.library, "a name", first, near)),
        }
    }
}
