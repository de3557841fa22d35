//! The typing rules of formulas, for the checker and the evaluator alike.
//!
//! A value is a number or an element. Which algebra the elements belong to is not known here, so
//! what a formula needs of one is gathered as its [`Requirements`].

use super::declared::callable;
use super::rule::TypingRule;
use crate::lang::expr::{
    ArgumentList, Expr, ExprKind, FunctionCall, Link, Operator, OperatorChain, Requirements,
    Series, Sort, Summary,
};
use crate::lang::faults;
use crate::lang::schema::formula::FORMULA_INPUTS;
use crate::lang::schema::{Accessor, Builtin, BuiltinOp, Type};
use crate::lang::source::{Code, Diagnostic, Span};
use crate::lang::syntax::{Library, Punct, Symbol};
use crate::lang::value::Value;

/// The most components of an element.
const MAX_DIMENSION: usize = 4;

/// Infers the type of an expression in a formula, and gives its faults. `named` says what else than
/// its types is known of a name, which only the checker leaves in a tree.
pub fn infer(
    library: &Library,
    expr: &Expr,
    named: &dyn Fn(Symbol) -> Summary,
) -> (Summary, Vec<Diagnostic>) {
    let mut inference =
        Inference { library, named, summary: Summary::default(), level: 0, faults: Vec::new() };
    let sort = inference.sort(expr);
    (Summary { sort, ..inference.summary }, inference.faults)
}

/// One pass over a tree.
struct Inference<'a> {
    library: &'a Library,
    named: &'a dyn Fn(Symbol) -> Summary,
    /// Of all that has been passed.
    summary: Summary,
    /// How far down the tree the pass is.
    level: usize,
    faults: Vec<Diagnostic>,
}

impl Inference<'_> {
    fn sort(&mut self, expr: &Expr) -> Sort {
        self.level += 1;
        self.summary.depth = self.summary.depth.max(self.level);
        let sort = self.sort_of_node(expr);
        self.level -= 1;
        sort
    }

    fn sort_of_node(&mut self, expr: &Expr) -> Sort {
        match &expr.kind {
            ExprKind::Constant(value) => {
                self.constant(value.components(), expr.span);
                self.declared_sort(expr)
            }
            ExprKind::Name(symbol) => {
                self.include((self.named)(*symbol));
                self.declared_sort(expr)
            }
            ExprKind::Shared(shared) => {
                self.include(Summary { is_symbolic: true, ..shared.summary });
                shared.summary.sort
            }
            ExprKind::Parameter(index) => self.parameter(*index, expr),
            ExprKind::Vector(components) => self.vector(components, expr.span),
            ExprKind::Parenthesized(inner) => self.sort(inner),
            ExprKind::Unary(operator, operand) if operator.punct == Punct::Not => {
                self.number("!", operand)
            }
            ExprKind::Unary(_, operand) => self.sort(operand),
            ExprKind::Binary(chain) => self.chain(chain),
            ExprKind::Conditional(parts) => {
                self.number("?", &parts[0]);
                self.joined(&parts[1..])
            }
            ExprKind::Component { operand, accessor, word } => {
                self.component(operand, *accessor, *word)
            }
            ExprKind::Builtin(builtin, arguments) => match TypingRule::of(builtin) {
                Some(rule) => self.builtin(builtin, rule, arguments),
                None => {
                    if let BuiltinOp::Constant(components) = builtin.op {
                        self.constant(components, expr.span);
                    }
                    self.scene_values(&arguments.values);
                    self.declared_sort(expr)
                }
            },
            ExprKind::Call(call) => {
                self.arguments(call);
                if let ExprKind::Constant(value) = &call.function.kind {
                    // A colour's filter and transmit are left out where there is no room for them.
                    let outputs = callable(value).map_or(0, |function| function.outputs().len());
                    self.needs_components(
                        if expr.types == Type::COLOR { 3 } else { outputs },
                        expr.span,
                    );
                }
                Sort::of(expr.types)
            }
            ExprKind::Series(series) => self.series(series, expr.span),
            ExprKind::Element { subscripts, .. } => {
                subscripts.iter().for_each(|subscript| self.scene_values(&subscript.values));
                Sort::Unknown
            }
            ExprKind::Unknown(parts) => {
                // A macro's name is among the parts of its call.
                let values = parts.iter().filter(|part| part.types.intersects(Type::NUMERIC));
                values.for_each(|part| _ = self.sort(part));
                self.declared_sort(expr)
            }
            ExprKind::Text(_)
            | ExprKind::Color(..)
            | ExprKind::Channel { .. }
            | ExprKind::Output(_)
            | ExprKind::Recursion(_) => self.declared_sort(expr),
        }
    }

    /// The sort of an operand whose types the parser knows.
    fn declared_sort(&mut self, expr: &Expr) -> Sort {
        if !expr.types.intersects(Type::NUMERIC) {
            let wanted = "a number or an element";
            self.faults.push(faults::wrong_type("formula", wanted, expr.types, expr.span));
        }
        Sort::of(expr.types)
    }

    /// Takes in what is known of the tree that a name stands for.
    fn include(&mut self, part: Summary) {
        self.summary.requirements.merge(part.requirements);
        self.summary.is_symbolic |= part.is_symbolic;
        self.read_counter(part.free_counter);
        self.summary.depth = self.summary.depth.max(self.level + part.depth);
    }

    fn read_counter(&mut self, index: Option<usize>) {
        self.summary.free_counter = self.summary.free_counter.into_iter().chain(index).min();
    }

    fn requirements(&mut self) -> &mut Requirements {
        &mut self.summary.requirements
    }

    /// Notes that the text at `span` needs elements of so many components.
    fn needs_components(&mut self, count: usize, span: Span) {
        if count > MAX_DIMENSION {
            let message = format!("an element has at most {MAX_DIMENSION} components");
            self.faults.push(Diagnostic::error(Code::WrongType, span, message));
        }
        self.requirements().merge(Requirements {
            third_component: (count >= 3).then_some(span),
            fourth_component: (count >= 4).then_some(span),
            ..Requirements::default()
        });
    }

    /// Zeros at the end of a vector are padding, so `x` and `y` are complex numbers too.
    fn constant(&mut self, components: &[f64], span: Span) {
        let last = components.iter().rposition(|component| *component != 0.0);
        self.needs_components(last.map_or(0, |index| index + 1), span);
    }

    fn vector(&mut self, components: &[Expr], span: Span) -> Sort {
        components.iter().for_each(|component| _ = self.number("<...>", component));
        let is_padding = |it: &Expr| matches!(it.kind, ExprKind::Constant(Value::Float(0.0)));
        let last = components.iter().rposition(|component| !is_padding(component));
        self.needs_components(last.map_or(0, |index| index + 1), span);
        Sort::Element
    }

    fn parameter(&mut self, index: usize, expr: &Expr) -> Sort {
        self.summary.is_symbolic = true;
        match FORMULA_INPUTS.get(index).map(|input| input.word) {
            Some("h") => {}
            Some(_) => _ = self.requirements().orbit.get_or_insert(expr.span),
            None => self.read_counter(Some(index)),
        }
        Sort::of(expr.types)
    }

    /// Checks an operand that `owner` needs to be a number.
    fn number(&mut self, owner: &str, expr: &Expr) -> Sort {
        let sort = self.sort(expr);
        self.expect_number(owner, sort, expr.span)
    }

    fn expect_number(&mut self, owner: &str, sort: Sort, span: Span) -> Sort {
        if sort != Sort::Element {
            return Sort::Number;
        }
        let message = format!("`{owner}` needs a number here, but this is an element");
        let help = "take a component, as in `h.x`, or the length, as in `vlength(h)`";
        self.faults.push(Diagnostic::error(Code::WrongType, span, message).with_help(help));
        Sort::Unknown
    }

    /// The sort of a result that is an element if any of its operands is.
    fn joined(&mut self, operands: &[Expr]) -> Sort {
        operands.iter().fold(Sort::Number, |sort, operand| sort.join(self.sort(operand)))
    }

    /// Checks operands that the scene computes, by its own rules.
    fn scene_values(&mut self, operands: &[Expr]) {
        for operand in operands {
            if infer(self.library, operand, self.named).0.is_symbolic {
                self.faults.push(faults::symbolic(operand.span));
            }
        }
    }

    fn chain(&mut self, OperatorChain { first, links }: &OperatorChain) -> Sort {
        // The scene compares strings, which gives a number.
        let compares_strings = links.first().is_some_and(|Link { operator, operand }| {
            let types = [first.types, operand.types];
            operator.punct.is_comparison()
                && types.contains(&Type::STRING)
                && types.iter().all(|it| it.intersects(Type::STRING))
        });
        let mut left = if compares_strings { Sort::Number } else { self.sort(first) };
        let mut span = first.span;
        for Link { operator, operand } in &links[usize::from(compares_strings)..] {
            let right = self.sort(operand);
            left = self.operator(*operator, (left, span), (right, operand.span));
            span = span.to(operand.span);
        }
        left
    }

    fn operator(&mut self, operator: Operator, left: (Sort, Span), right: (Sort, Span)) -> Sort {
        let is_product = match operator.punct {
            Punct::Plus | Punct::Minus => false,
            Punct::Star => left.0 == Sort::Element && right.0 == Sort::Element,
            Punct::Slash => right.0 == Sort::Element,
            _ => {
                let (sort, span) = if left.0 == Sort::Element { left } else { right };
                let sign = self.library.text(operator.span);
                return self.expect_number(&sign, sort, span);
            }
        };
        if is_product {
            self.requirements().product.get_or_insert(operator.span);
        }
        left.0.join(right.0)
    }

    fn component(&mut self, operand: &Expr, accessor: Accessor, word: Span) -> Sort {
        match &operand.kind {
            // These need not become elements, so they may have any number of components.
            ExprKind::Constant(_) | ExprKind::Builtin(Builtin { params: [], .. }, _) => {}
            ExprKind::Name(symbol) if !(self.named)(*symbol).is_symbolic => {}
            ExprKind::Call(call) => self.arguments(call),
            _ => {
                if self.sort(operand) == Sort::Element {
                    let last = accessor.weights().last().map_or(0, |(index, _)| *index);
                    self.needs_components(last + 1, word);
                }
            }
        }
        Sort::Number
    }

    fn arguments(&mut self, call: &FunctionCall) {
        let name = self.library.word(call.name.symbol);
        call.arguments.iter().for_each(|argument| _ = self.number(&name, argument));
    }

    fn series(&mut self, series: &Series, span: Span) -> Sort {
        let is_product = series.operator == Punct::Star;
        let word = if is_product { "prod" } else { "sum" };
        self.summary.is_symbolic = true;
        self.number(word, &series.first);
        self.number(word, &series.last);
        let outside = self.summary.free_counter.take();
        let sort = self.sort(&series.term);
        self.summary.free_counter.take_if(|index| *index >= series.counter);
        self.read_counter(outside);
        if is_product && sort == Sort::Element {
            self.requirements().product.get_or_insert(span);
        }
        sort
    }

    fn builtin(&mut self, builtin: &Builtin, rule: TypingRule, list: &ArgumentList) -> Sort {
        let ArgumentList { values, is_complete, span } = list;
        let word = builtin.word;
        self.summary.is_symbolic |= matches!(builtin.op, BuiltinOp::InFormula);
        let arity = || faults::arity(word, builtin.params, values.len(), *span);
        let wrong_count = is_complete.then(arity).flatten();
        if wrong_count.is_some() || !is_complete {
            self.faults.extend(wrong_count);
            self.joined(values);
            return Sort::Unknown;
        }
        match rule {
            TypingRule::Numbers => {
                values.iter().fold(Sort::Number, |sort, it| sort.join(self.number(word, it)))
            }
            TypingRule::Componentwise => self.joined(values),
            TypingRule::Analytic => {
                let sort = self.sort(&values[0]);
                if sort == Sort::Element {
                    self.requirements().product.get_or_insert(*span);
                }
                sort
            }
            TypingRule::Power => {
                let base = self.sort(&values[0]);
                base.join(self.number(word, &values[1]))
            }
            TypingRule::Select => {
                let test = self.number(word, &values[0]);
                test.join(self.joined(&values[1..]))
            }
            TypingRule::Measure => {
                self.joined(values);
                Sort::Number
            }
            TypingRule::Normalize | TypingRule::Spatial => {
                for (value, param) in values.iter().zip(builtin.params) {
                    match param.types {
                        Type::FLOAT => self.number(word, value),
                        _ => self.sort(value),
                    };
                }
                if rule == TypingRule::Spatial {
                    self.needs_components(3, *span);
                }
                Sort::Element
            }
        }
    }
}
