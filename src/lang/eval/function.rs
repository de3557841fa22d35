//! Declared functions. Their bodies are compiled where they stand, so names in them keep the values
//! that they had there.

use std::rc::Rc;

use super::Result;
use super::expression::{as_float, component};
use super::machine::{MAX_DEPTH, Machine};
use crate::lang::build::{built, transform};
use crate::lang::check::faults;
use crate::lang::schema::{self, Op, Type, VOCABULARY};
use crate::lang::source::{Code, Diagnostic, Span};
use crate::lang::syntax::{Atom, Bracket, Kind, Name, Punct, Symbol};
use crate::lang::value::{Made, Value, operate};
use crate::math::{Transform, Vec3};

#[derive(Clone)]
enum Function {
    Float {
        parameters: usize,
        body: Rc<Node>,
        depth: usize,
    },
    /// `function { transform { ... } }`, from a point to its image.
    Transform(Rc<Transform>),
}

enum Node {
    Constant(f64),
    /// A parameter, or the counter of a `sum` or `prod` after them.
    Variable(usize),
    Unary(fn(f64) -> f64, Box<Node>),
    Fold(fn(f64, f64) -> f64, Vec<Node>),
    /// Operators applied from left to right.
    Chain(Box<Node>, Vec<(Punct, Node)>),
    Select(Vec<Node>),
    /// With the component of the result that is wanted.
    Call(Function, Vec<Node>, Option<usize>),
    /// The first and last value of the counter, and the term.
    Series(Punct, Box<[Node; 3]>),
}

impl Function {
    fn parameters(&self) -> usize {
        if let Self::Float { parameters, .. } = self { *parameters } else { 3 }
    }

    fn apply(&self, mut arguments: Vec<f64>, fuel: &mut u64) -> Value {
        match self {
            Self::Float { body, .. } => Value::Float(body.evaluate(&mut arguments, fuel)),
            Self::Transform(map) => Value::vector(map.point(Vec3::from_vec(arguments)).as_slice()),
        }
    }
}

impl Node {
    /// Each call and each term of a series uses up `fuel`. With none left the result is void.
    fn evaluate(&self, variables: &mut Vec<f64>, fuel: &mut u64) -> f64 {
        let mut of = |node: &Self| node.evaluate(variables, fuel);
        match self {
            Self::Constant(number) => *number,
            Self::Variable(index) => variables[*index],
            Self::Unary(function, operand) => function(of(operand)),
            Self::Fold(function, operands) => {
                operands.iter().map(of).reduce(function).unwrap_or(0.0)
            }
            Self::Chain(first, rest) => rest
                .iter()
                .fold(of(first), |left, (operator, right)| operate(*operator, left, of(right))),
            Self::Select(operands) => {
                let sign = of(&operands[0]);
                of(&operands[if sign < 0.0 {
                    1
                } else if sign == 0.0 {
                    2
                } else {
                    operands.len() - 1
                }])
            }
            Self::Call(function, operands, which) => {
                let arguments = operands.iter().map(of).collect();
                *fuel = fuel.saturating_sub(1);
                if *fuel == 0 { 0.0 } else { component(&function.apply(arguments, fuel), *which) }
            }
            Self::Series(operator, parts) => {
                let (mut counter, last) = (of(&parts[0]), of(&parts[1]));
                let mut total = f64::from(*operator == Punct::Star);
                while counter <= last && *fuel > 0 {
                    *fuel -= 1;
                    variables.push(counter);
                    total = operate(*operator, total, parts[2].evaluate(variables, fuel));
                    variables.pop();
                    counter += 1.0;
                }
                total
            }
        }
    }
}

/// A function's body while it is compiled.
struct Scope {
    variables: Vec<Symbol>,
    /// The greatest depth of the machine, with that of the functions that are called there.
    deepest: usize,
}

impl<'a> Machine<'a> {
    /// Reads what follows the word `function`.
    pub fn function(&mut self, span: Span) -> Result<Value> {
        let library = self.cx.library;
        let variables = match self.group(Bracket::Round)? {
            Some(atoms) => atoms.iter().filter_map(Atom::word).collect(),
            None => ["x", "y", "z"].map(|word| library.symbol(word)).to_vec(),
        };
        // `function 200, 200 { ... }` is a picture.
        if self.peek()?.is_some_and(|atom| matches!(atom.kind, Kind::Number(_))) {
            return Err(faults::unsupported(
                "function",
                "as a picture it has no replacement",
                span,
            ));
        }
        let atoms = self.adjacent(Bracket::Curly).ok_or_else(|| self.expected("`{`"))?;
        let content =
            self.attempt(|machine| machine.within(atoms, |it| built(it.function_body(variables))))?;
        Ok(Value::Made(Rc::new(Made { kind: Type::FUNCTION, notes: Vec::new(), content })))
    }

    fn function_body(&mut self, variables: Vec<Symbol>) -> Result<Function> {
        if let Some(Atom { kind: Kind::Word(symbol), span }) = self.peek()? {
            let word = self.cx.library.word(*symbol);
            match word.as_str() {
                "transform" => {
                    self.take();
                    let body = self.braces(&schema::transform::TRANSFORM, *span)?;
                    return Ok(Function::Transform(Rc::new(transform::steps(
                        &mut self.cx,
                        &body,
                    )?)));
                }
                "internal" | "pattern" | "pigment" | "spline" => {
                    let message = format!("a `function` made from `{word}` is not supported");
                    return Err(Diagnostic::error(Code::Unsupported, *span, message));
                }
                _ => {}
            }
        }
        let (parameters, start) = (variables.len(), self.depth());
        let mut scope = Scope { variables, deepest: start };
        let body = Rc::new(self.node(&mut scope, Punct::LOGIC)?);
        if scope.deepest > MAX_DEPTH {
            return Err(faults::too_deep(self.last, MAX_DEPTH));
        }
        Ok(Function::Float { parameters, body, depth: scope.deepest - start + 1 })
    }

    fn node(&mut self, scope: &mut Scope, loosest: u8) -> Result<Node> {
        let (first, mut rest) = (self.nested(|machine| machine.leaf(scope))?, Vec::new());
        while let Some(operator) = self.peek()?.and_then(Atom::punct)
            && let Some(precedence) = operator.precedence().filter(|&it| it >= loosest)
        {
            self.take();
            rest.push((operator, self.node(scope, precedence + 1)?));
        }
        Ok(if rest.is_empty() { first } else { Node::Chain(Box::new(first), rest) })
    }

    fn leaf(&mut self, scope: &mut Scope) -> Result<Node> {
        scope.deepest = scope.deepest.max(self.depth());
        match self.peek()?.map(|atom| (&atom.kind, atom.span)) {
            Some((Kind::Group(Bracket::Round, atoms), _)) => {
                self.take();
                return self.within(atoms, |machine| machine.node(scope, Punct::LOGIC));
            }
            Some((Kind::Punct(sign @ (Punct::Plus | Punct::Minus | Punct::Not)), _)) => {
                self.take();
                let apply: fn(f64) -> f64 = match sign {
                    Punct::Minus => |number| -number,
                    Punct::Not => |number| f64::from(number == 0.0),
                    _ => |number| number,
                };
                return Ok(Node::Unary(apply, Box::new(self.nested(|it| it.leaf(scope))?)));
            }
            Some((&Kind::Word(symbol), span)) => {
                if let Some(node) = self.named_node(scope, Name { symbol, span })? {
                    return Ok(node);
                }
            }
            _ => {}
        }
        let (value, span) = self.spanned(Self::operand)?;
        as_float("function", &value, span).map(Node::Constant)
    }

    /// `None` if the word starts a constant.
    fn named_node(&mut self, scope: &mut Scope, name: Name) -> Result<Option<Node>> {
        let (library, span) = (self.cx.library, name.span);
        let word = library.word(name.symbol);
        let position = |symbol| scope.variables.iter().rposition(|known| *known == symbol);
        let twin = [("u", "x"), ("v", "y"), ("x", "u"), ("y", "v")]
            .into_iter()
            .find(|twin| twin.0 == word);
        if let Some(index) = position(name.symbol).or_else(|| position(library.symbol(twin?.1))) {
            self.take();
            return Ok(Some(Node::Variable(index)));
        }
        let Some(atoms) = self.rest.get(1).and_then(|next| next.inside(Bracket::Round)) else {
            return Ok(None);
        };
        let declared = self.names.value(name.symbol).cloned();
        let builtin = VOCABULARY.get(name.symbol).and_then(|word| word.builtin);
        let is_float =
            builtin.is_some_and(|it| matches!(it.op, Op::Unary(_) | Op::Binary(_) | Op::Fold(_)));
        if declared.is_none() && !is_float && !["select", "sum", "prod"].contains(&word.as_str()) {
            return Ok(None);
        }
        self.take();
        self.take();
        if declared.is_none() && builtin.is_none() {
            let operator = if word == "sum" { Punct::Plus } else { Punct::Star };
            return self.within(atoms, |machine| machine.series(scope, operator)).map(Some);
        }
        let mut operands = self.within(atoms, |machine| {
            let mut operands = Vec::new();
            while machine.peek()?.is_some() {
                operands.push(machine.node(scope, Punct::LOGIC)?);
                machine.eat(Punct::Comma)?;
            }
            Ok(operands)
        })?;
        if let Some(builtin) = builtin {
            faults::arity(&word, builtin.params, operands.len(), span).map_or(Ok(()), Err)?;
            return Ok(Some(match builtin.op {
                Op::Unary(function) => Node::Unary(function, Box::new(operands.remove(0))),
                Op::Binary(function) | Op::Fold(function) => Node::Fold(function, operands),
                _ => Node::Select(operands),
            }));
        }
        let Some(Value::Made(made)) = &declared else {
            return Err(faults::not_callable(&word, span));
        };
        let function = self.callable(name, made, operands.len())?;
        if let Function::Float { depth, .. } = function {
            scope.deepest = scope.deepest.max(self.depth() + depth);
        }
        let which = if self.eat(Punct::Dot)? { self.component_word()? } else { Some(0) };
        Ok(Some(Node::Call(function, operands, which)))
    }

    /// Reads `counter, first, last, term`.
    fn series(&mut self, scope: &mut Scope, operator: Punct) -> Result<Node> {
        let counter = self.name()?.symbol;
        let mut part = |scope: &mut Scope| {
            self.expect(Punct::Comma, "`,`")?;
            self.node(scope, Punct::LOGIC)
        };
        let (first, last) = (part(scope)?, part(scope)?);
        scope.variables.push(counter);
        let term = part(scope)?;
        scope.variables.pop();
        Ok(Node::Series(operator, Box::new([first, last, term])))
    }

    fn callable(&self, name: Name, made: &Made, arguments: usize) -> Result<Function> {
        let word = || self.cx.library.word(name.symbol);
        let content = made.content.as_ref().map_err(|fault| {
            let message = format!("`{}` cannot be called: {}", word(), fault.message);
            if fault.labels.is_empty() {
                Diagnostic::error(fault.code, name.span, message)
                    .with_label(fault.span, "declared here")
            } else {
                fault.clone()
            }
        })?;
        let function: &Function =
            content.downcast_ref().ok_or_else(|| faults::not_callable(&word(), name.span))?;
        if function.parameters() != arguments {
            return Err(faults::argument_count(
                &word(),
                function.parameters(),
                arguments,
                name.span,
            ));
        }
        Ok(function.clone())
    }

    /// Calls a function from an expression, with the parentheses that were taken last.
    pub fn call_function(&mut self, name: Name, made: &Made, atoms: &'a [Atom]) -> Result<Value> {
        if made.content.is_err() {
            self.callable(name, made, 0)?;
        }
        let arguments = self.within(atoms, |machine| {
            let mut arguments = Vec::new();
            while machine.peek()?.is_some() {
                arguments.push(machine.condition("function")?);
                machine.eat(Punct::Comma)?;
            }
            Ok(arguments)
        })?;
        let function = self.callable(name, made, arguments.len())?;
        let full = self.cx.limits.steps.saturating_sub(self.steps).saturating_add(1);
        let mut fuel = full;
        let value = function.apply(arguments, &mut fuel);
        self.charge(1 + (full - fuel), name.span)?;
        Ok(value)
    }
}
