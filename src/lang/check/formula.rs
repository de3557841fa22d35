//! Checks the body of a `formula`, by the typing rules in [`compile`].

use std::mem;

use super::checker::{RunState, TooDeep, TypeChecker};
use super::formula_scope::{FormulaName, FormulaScope, Mentions};
use super::names::Signature;
use crate::formula::algebra::Algebra;
use crate::lang::block_reader::BlockProgress;
use crate::lang::compile::{self, Role};
use crate::lang::expr::{self, Expr, ExprInput, ExprKind, Form, FormulaInput, Sort, Summary};
use crate::lang::faults;
use crate::lang::schema::formula::{FORMULA, FORMULA_INPUTS, LET};
use crate::lang::schema::{Block, Type, VOCABULARY};
use crate::lang::source::{Code, Diagnostic, Span};
use crate::lang::syntax::{Directive, Macro, Name, Punct, Symbol, SyntaxNode};

impl<'a> FormulaInput<'a> for TypeChecker<'a> {
    fn within_series(
        &mut self,
        parentheses: &'a SyntaxNode,
        read: impl FnOnce(&mut Self, usize) -> Result<ExprKind, TooDeep>,
    ) -> Result<ExprKind, TooDeep> {
        let counter = parentheses.children().first().and_then(SyntaxNode::word);
        let hidden =
            counter.and_then(|symbol| self.formula.as_ref()?.variables.get(&symbol).copied());
        // The checker need not tell counters apart.
        let series = self.within(parentheses, |checker| read(checker, FORMULA_INPUTS.len()));
        if let Some((scope, symbol)) = self.formula.as_mut().zip(counter) {
            scope.variables.remove(&symbol);
            scope.variables.extend(hidden.map(|variable| (symbol, variable)));
        }
        series
    }

    fn bind_counter(&mut self, name: Name, index: usize) {
        self.bind(name, FormulaName::Parameter(index));
    }
}

impl<'a> TypeChecker<'a> {
    /// Checks the braces of the `formula` at `word`, and adds it to the definitions.
    pub fn formula(&mut self, word: Span, braces: &'a SyntaxNode) {
        let mut scope = Box::<FormulaScope>::default();
        for (index, input) in FORMULA_INPUTS.iter().enumerate() {
            scope.variables.insert(self.library.symbol(input.word), FormulaName::Parameter(index));
        }
        for symbol in &self.names.index.formulas.macro_lets {
            scope.variables.entry(*symbol).or_insert(FormulaName::UNKNOWN);
        }
        let outer = self.formula.replace(scope);
        let run = RunState::whole(braces.children(), braces.span);
        let ((), end) = self.in_run(run, |it| it.entries(&mut BlockProgress::start(&FORMULA)));
        let Some(scope) = mem::replace(&mut self.formula, outer) else { return };
        if !scope.has_result && !end.is_uncertain {
            self.flag(|_| faults::no_result(word));
        }
        self.definitions.push((word, Signature::Formula(scope.requirements)));
        self.check_iterate(word, braces);
    }

    /// Warns of `z * z + c`, which is well typed, since `z` is a vector.
    fn check_iterate(&mut self, word: Span, braces: &SyntaxNode) {
        let words = Mentions::of(self.library, vec![braces.children()]).words;
        let may_hide_text = |symbol: &Symbol| {
            self.name_types(*symbol).is_some_and(|it| it.intersects(Type::MACRO.or(Type::FORMULA)))
        };
        let [h, z] = ["h", "z"].map(|text| words.contains(&self.library.symbol(text)));
        if z && !h && !words.iter().any(may_hide_text) {
            let warning =
                Diagnostic::warning(Code::Suspicious, word, "this formula does not use `h`");
            self.flag(|_| warning.with_help("the iterate is `h`; `z` is the vector <0, 0, 1>"));
        }
    }

    /// The scope in which a macro's body is checked, if a formula may call it.
    pub fn scope_of_macro(&self, defined: &Macro) -> Option<Box<FormulaScope>> {
        let index = &self.names.index.formulas;
        index.macros.contains(&defined.name.symbol).then(|| {
            let inputs = FORMULA_INPUTS.iter().map(|input| self.library.symbol(input.word));
            let lets = index.macro_lets.iter().chain(&index.formula_lets).copied();
            let undeclared = inputs.chain(lets).filter(|symbol| self.names.get(*symbol).is_none());
            let variables = undeclared.map(|symbol| (symbol, FormulaName::UNKNOWN)).collect();
            Box::new(FormulaScope { variables, ..FormulaScope::default() })
        })
    }

    /// Checks a block or a `function`, where the names of a formula around it have no values.
    pub fn outside_formula<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let scope = self.formula.take();
        let result = check(self);
        self.formula = scope;
        result
    }

    /// Checks the `let`, the result or the fragment of an expression that starts with `node`.
    pub fn formula_statement(&mut self, node: &'a SyntaxNode) -> Result<(), TooDeep> {
        let is_let = node.word() == Some(self.library.symbol(LET));
        self.run.is_uncertain &= !is_let;
        match expr::let_statement(self)? {
            Some((name, value)) => {
                let Summary { sort, is_symbolic, .. } = self.check_formula_part(&value);
                let sort = if self.run.is_uncertain { Sort::Unknown } else { sort };
                self.bind(name, FormulaName::Let { sort, is_symbolic });
                return Ok(());
            }
            None if is_let => return Ok(()),
            None => {}
        }
        if node.word().is_none() && !node.starts_operand() {
            self.pass_over(node);
            return Ok(());
        }
        // A `>` may end a vector whose start is hidden.
        let form = if self.run.is_uncertain { Form::Arithmetic } else { Form::Full };
        let result = expr::expression(self, form)?;
        // A macro may give a string or a block to a directive in the formula.
        if self.run.is_uncertain && !result.types.intersects(Type::NUMERIC) {
            return Ok(());
        }
        let sort = self.check_formula_part(&result).sort;
        self.run.cursor.eat(Punct::Semicolon);
        if !self.run.is_uncertain && !self.is_hidden() {
            match self.run.cursor.peek() {
                Some(extra) => self.flag(|it| faults::after_result(it.library, extra)),
                None if sort == Sort::Number => self.flag(|_| faults::gives_number(result.span)),
                None => {}
            }
        }
        self.make_uncertain();
        if let Some(scope) = &mut self.formula {
            scope.has_result = true;
        }
        Ok(())
    }

    /// Checks a directive, of whose bodies any may run, and that of a loop many times.
    pub fn directive_in_formula(
        &mut self,
        directive: &'a Directive,
        span: Span,
        progress: &mut BlockProgress,
    ) -> Result<(), TooDeep> {
        let library = self.library;
        // A later turn of a loop sees what an earlier one has defined. A number may have become an
        // element by then, but an element is taken to stay one.
        if let (Directive::While(_) | Directive::For(_), Some(scope)) =
            (directive, &mut self.formula)
        {
            let before = scope.variables.clone();
            scope.forget_lets(library, directive.bodies().collect());
            scope.variables.extend(before.into_iter().filter(|(_, it)| it.types() == Type::VECTOR));
        }
        self.directive(directive, span, progress)?;
        if let Some(scope) = &mut self.formula {
            scope.forget_lets(library, directive.bodies().collect());
        }
        Ok(())
    }

    /// Parses and checks the call of a declared function, whose parentheses have been taken.
    pub fn call_in_formula(
        &mut self,
        name: Name,
        callee: Expr,
        parentheses: &'a SyntaxNode,
    ) -> Result<Expr, TooDeep> {
        let mut parsed = expr::function_call(self, name, callee, parentheses)?;
        if let ExprKind::Call(call) = &parsed.kind
            && self.check_call(call)
        {
            parsed.types = Type::FLOAT;
        }
        Ok(parsed)
    }

    /// Checks the value of a directive or of a macro's argument. Unless it is symbolic it is the
    /// scene's, and is left to the evaluator.
    pub fn check_directive_value(&mut self, expr: &Expr) -> Summary {
        let (summary, _) = self.infer(expr);
        if summary.is_symbolic { self.check_formula_part(expr) } else { summary }
    }

    /// Checks the `formula` item of a block against the algebra that the block's `braces` name.
    pub fn check_formula_item(&mut self, block: &Block, braces: &SyntaxNode, definition: usize) {
        let (word, Signature::Formula(requirements)) = self.definitions[definition] else { return };
        let role = if block.word == "map" { Role::Map } else { Role::Solid };
        let algebra_named = |node: &SyntaxNode| {
            let item = VOCABULARY.get(node.word()?)?.item_of(block)?;
            compile::algebra_named(item.word)
        };
        let may_be_macro =
            |symbol| self.name_types(symbol).is_some_and(|it| it.intersects(Type::MACRO));
        let hides_items =
            |node: &SyntaxNode| node.directive().is_some() || node.word().is_some_and(may_be_macro);
        let nodes = braces.children();
        let algebra = match nodes.iter().rev().find_map(algebra_named) {
            Some(named) => named,
            // This one meets every requirement.
            None if role == Role::Solid || nodes.iter().any(hides_items) => Algebra::Quaternion,
            None => Algebra::Complex,
        };
        for fault in compile::unmet(&requirements, algebra, role, word.to(braces.span)) {
            self.flag(|_| fault);
        }
    }

    fn bind(&mut self, name: Name, variable: FormulaName) {
        if let Some(scope) = &mut self.formula {
            scope.variables.insert(name.symbol, variable);
        }
    }

    /// Reports the faults of an expression, and adds its requirements to the formula's.
    fn check_formula_part(&mut self, expr: &Expr) -> Summary {
        let (summary, faults) = self.infer(expr);
        for fault in faults {
            self.flag(|_| fault);
        }
        if let Some(scope) = &mut self.formula {
            scope.requirements.merge(summary.requirements);
        }
        summary
    }

    fn infer(&self, expr: &Expr) -> (Summary, Vec<Diagnostic>) {
        compile::infer(self.library, expr, &|symbol| {
            let variable = self.formula.as_ref().and_then(|scope| scope.variables.get(&symbol));
            match (variable, self.signature(symbol)) {
                (Some(&FormulaName::Let { is_symbolic, .. }), _) => {
                    Summary { is_symbolic, ..Summary::default() }
                }
                (None, Some(Signature::Formula(requirements))) => {
                    Summary { requirements, is_symbolic: true, ..Summary::default() }
                }
                _ => Summary::default(),
            }
        })
    }
}
