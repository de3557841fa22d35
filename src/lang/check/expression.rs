//! Finds the types of expressions.

use super::names::Known;
use super::{Checker, Cursor, Place, faults};
use crate::lang::schema::{self, Builtin, COMPONENTS, MAX_COMPONENTS, Op, Type, VOCABULARY, float};
use crate::lang::source::{Code, Diagnostic, Span};
use crate::lang::syntax::{Atom, Bracket, Kind, Name, Punct};

/// What is known of a value.
#[derive(Clone, Copy)]
pub struct Found {
    /// `Type::ANY` after a fault too, so that it has no consequences.
    pub types: Type,
    pub span: Option<Span>,
    /// That of a literal.
    pub number: Option<f64>,
    pub components: Option<usize>,
}

impl Found {
    pub const ANY: Self = Self::of(Type::ANY);

    pub const fn of(types: Type) -> Self {
        Self { types, span: None, number: None, components: None }
    }

    /// Whether it is clear enough what the value is to say which place it fills.
    pub fn is_single(&self) -> bool {
        self.types.is_within(Type::NUMERIC) || self.types.is_one()
    }
}

impl<'a> Checker<'a> {
    /// Whether only running the scene can show what comes next.
    pub(super) fn is_hidden(&self, run: &Cursor) -> bool {
        match run.peek().map(|atom| &atom.kind) {
            None => !run.is_whole,
            Some(Kind::Directive(_) | Kind::Fault(_)) => true,
            Some(Kind::Word(symbol)) => {
                run.second_is(Bracket::Round)
                    && self.names.get(*symbol).is_some_and(|it| it.types.meets(Type::MACRO))
            }
            Some(_) => false,
        }
    }

    /// The types that an expression may have if it starts with `atom`.
    pub(super) fn foresee(&self, atom: &Atom) -> Type {
        match atom.word().and_then(|symbol| self.names.get(symbol)) {
            Some(known) if known.types.meets(Type::MACRO) => Type::ANY,
            Some(known) => known.types.when_applied(),
            None => schema::foresee(atom),
        }
    }

    /// Reports that something is missing, unless it may be hidden.
    pub(super) fn expected(&mut self, wanted: &str, run: &mut Cursor<'a>) -> Type {
        if let Some(last) = run.last.or(run.peek().map(|atom| atom.span))
            && !run.is_loose
            && !self.is_hidden(run)
        {
            self.report(|it| faults::expected(it.library, wanted, run.peek(), last));
        }
        run.is_loose = true;
        Type::ANY
    }

    pub(super) fn declared_value(&mut self, run: &mut Cursor<'a>) -> Found {
        let found = self.value(run);
        let is_layer = |run: &Cursor| {
            let word = run.peek().and_then(Atom::word).and_then(|symbol| VOCABULARY.get(symbol));
            word.is_some_and(|word| word.text == "texture") && run.second_is(Bracket::Curly)
        };
        while found.types == Type::TEXTURE && is_layer(run) {
            self.operand(run);
        }
        found
    }

    /// An expression as it may stand outside parentheses.
    pub(super) fn value(&mut self, run: &mut Cursor<'a>) -> Found {
        let found = self.binary(run, Punct::SUM);
        self.with_channels(run, found)
    }

    pub(super) fn full_value(&mut self, run: &mut Cursor<'a>) -> Found {
        let found = self.binary(run, Punct::LOGIC);
        let found = self.with_channels(run, found);
        let Some(start) = found.span.filter(|_| run.eat(Punct::Question)) else { return found };
        self.conform("?", &float("condition"), &found, start);
        let side = |checker: &mut Self, run: &mut _| {
            checker.nested(|it| it.full_value(run).types).unwrap_or(Type::ANY)
        };
        let first = side(self, run);
        let second =
            if run.eat(Punct::Colon) { side(self, run) } else { self.expected("`:`", run) };
        Found { span: Some(run.since(start)), ..Found::of(first.or(second)) }
    }

    fn binary(&mut self, run: &mut Cursor<'a>, loosest: u8) -> Found {
        let mut left = self.operand(run);
        while let Some(sign) = run.peek()
            && let Some(operator) = sign.punct()
            && let Some(precedence) = operator.precedence().filter(|&it| it >= loosest)
            && (left.types.meets(Type::NUMERIC.or(Type::STRING)))
        {
            // A sign after a string starts the next value, as in `vstr(3, V, " " -1, 0)`; but `+` is a mistake.
            if left.types == Type::STRING && operator == Punct::Minus {
                break;
            }
            run.take();
            let right = self.binary(run, precedence + 1);
            let span = left.span.map(|start| run.since(start));
            left = Found { span, ..self.combine(&left, sign, &right, operator.compares()) };
        }
        left
    }

    fn combine(&mut self, left: &Found, sign: &Atom, right: &Found, compares: bool) -> Found {
        if compares && left.types.meets(Type::STRING) && right.types.meets(Type::STRING) {
            let is_text = left.types == Type::STRING || right.types == Type::STRING;
            return Found::of(if is_text { Type::FLOAT } else { Type::NUMERIC });
        }
        if let Some(side) = [left, right].into_iter().find(|side| !side.types.meets(Type::NUMERIC))
        {
            let span = side.span.unwrap_or(sign.span);
            self.report(|it| faults::wrong_operand(&it.library.text(sign.span), side.types, span));
            return Found::ANY;
        }
        let both = left.types.or(right.types);
        let types = if both == Type::FLOAT {
            Type::FLOAT
        } else if left.types == Type::COLOR || right.types == Type::COLOR {
            Type::COLOR
        } else if both == Type::FLOAT.or(Type::VECTOR)
            && left.types.is_one()
            && right.types.is_one()
            || both == Type::VECTOR
        {
            Type::VECTOR
        } else {
            Type::NUMERIC
        };
        Found { components: left.components.max(right.components), ..Found::of(types) }
    }

    pub(super) fn operand(&mut self, run: &mut Cursor<'a>) -> Found {
        let Some(start) = run.peek() else { return Found::of(self.expected("a value", run)) };
        let Some(mut found) = self.nested(|checker| checker.primary(start, run)) else {
            *run = Cursor::loose(&[]);
            return Found::ANY;
        };
        while found.types.meets(Type::NUMERIC) && run.eat(Punct::Dot) {
            match run.peek().and_then(|atom| Some((atom.word()?, atom.span))) {
                Some((symbol, span)) => {
                    run.take();
                    let text = VOCABULARY.get(symbol).map(|word| word.text);
                    if !COMPONENTS.iter().any(|(known, _)| Some(*known) == text) {
                        self.report(|it| faults::unknown_component(&it.library.word(symbol), span));
                    }
                }
                None => _ = self.expected("a component", run),
            }
            found = Found::of(Type::FLOAT);
        }
        Found { span: Some(run.since(start.span)), ..found }
    }

    fn primary(&mut self, atom: &'a Atom, run: &mut Cursor<'a>) -> Found {
        if !atom.starts_operand() && atom.word().is_none() {
            return Found::of(self.expected("a value", run));
        }
        run.take();
        match &atom.kind {
            Kind::Word(symbol) => self.word(Name { symbol: *symbol, span: atom.span }, run),
            Kind::Number(number) => Found { number: Some(*number), ..Found::of(Type::FLOAT) },
            Kind::Group(_, atoms) => {
                let mut inner = Cursor { last: Some(atom.span), ..Cursor::whole(atoms) };
                let found = self.full_value(&mut inner);
                if self.finish(&mut inner) { found } else { Found::ANY }
            }
            Kind::Punct(Punct::Less) => self.vector(atom.span, run),
            Kind::Punct(sign) => {
                let found = self.operand(run);
                let number = found.number.filter(|_| *sign == Punct::Minus).map(|number| -number);
                Found { number, ..self.combine(&found, atom, &Found::of(Type::FLOAT), false) }
            }
            _ => Found::of(Type::STRING),
        }
    }

    /// Checks what is left in parentheses, and returns whether all in them was plain to see.
    pub(super) fn finish(&mut self, run: &mut Cursor<'a>) -> bool {
        if let Some(extra) = run.peek() {
            if !run.is_loose && !self.is_hidden(run) {
                self.report(|it| faults::unexpected(it.library, extra));
            }
            self.unknown(run.rest);
            return false;
        }
        !run.is_loose
    }

    fn vector(&mut self, open: Span, run: &mut Cursor<'a>) -> Found {
        let (mut parts, mut commas, all) = (smallvec::SmallVec::<[Found; 4]>::new(), 0, run.rest);
        let was_loose = std::mem::take(&mut run.is_loose);
        while !run.eat(Punct::Greater) {
            let is_name =
                |atom: &Atom| atom.word().is_some_and(|symbol| VOCABULARY.get(symbol).is_none());
            let is_part = run.peek().is_some_and(|atom| {
                is_name(atom) || self.foresee(atom).meets(Type::NUMERIC.or(Type::STRING))
            });
            if !is_part {
                if !was_loose && !run.is_loose && !self.is_hidden(run) {
                    self.report(|it| faults::open_vector(it.library, open, run.peek()));
                }
                run.is_loose = true;
                return Found::ANY;
            }
            parts.push(self.binary(run, Punct::SUM));
            commas += usize::from(run.eat(Punct::Comma));
        }
        parts.iter().for_each(|part| self.conform("<...>", &float("component"), part, open));
        self.lopsided_sign(
            &all[..all.len() - run.rest.len()],
            commas == 0 || commas + 1 < parts.len(),
        );
        let is_plain = !std::mem::replace(&mut run.is_loose, was_loose);
        if is_plain && !(2..=MAX_COMPONENTS).contains(&parts.len()) {
            self.report(|_| faults::vector_length(run.since(open)));
            return Found::ANY;
        }
        Found { components: is_plain.then_some(parts.len()), ..Found::of(Type::VECTOR) }
    }

    /// Warns of `<4 -3 2>`, whose first two numbers are one component.
    fn lopsided_sign(&mut self, atoms: &[Atom], lacks_commas: bool) {
        let is_number = |atom: &Atom| matches!(atom.kind, Kind::Number(_));
        for [left, sign, right] in atoms.array_windows() {
            if sign.punct() == Some(Punct::Minus)
                && left.span.end < sign.span.start
                && sign.span.end == right.span.start
                && left.punct().is_none()
                && (lacks_commas || is_number(left) && is_number(right) && atoms.len() <= 7)
            {
                let warning = Diagnostic::warning(
                    Code::Suspicious,
                    left.span.to(right.span),
                    "this is a subtraction, not two components",
                );
                self.report(|_| {
                    warning.with_help("put a comma before the sign, or a space after it")
                });
            }
        }
    }

    fn word(&mut self, name: Name, run: &mut Cursor<'a>) -> Found {
        let has_braces = run.peek().is_some_and(|next| next.inside(Bracket::Curly).is_some());
        let word = VOCABULARY.get(name.symbol).filter(|word| {
            has_braces && word.block.is_some() || self.names.get(name.symbol).is_none()
        });
        match word.map(|word| (word.builtin, word.block)) {
            Some((Some(builtin), _)) => self.builtin(builtin, name.span, run),
            Some((_, Some(block))) => {
                self.block(block, name.span, run);
                Found::of(block.gives)
            }
            Some(_) if run.is_loose => Found::ANY,
            _ => self.declared(name, run),
        }
    }

    /// Checks a name that should be declared, with its indices and arguments.
    pub(super) fn declared(&mut self, name: Name, run: &mut Cursor<'a>) -> Found {
        let Known { mut types, only_macro } = self.names.get(name.symbol).unwrap_or_else(|| {
            self.report(|it| {
                faults::unknown_name(
                    &it.library.word(name.symbol),
                    name.span,
                    &it.names.all(it.library),
                )
            });
            self.names.set(name.symbol, Known::ANY);
            if let Some(atoms) = run.group(Bracket::Curly) {
                self.items(&mut Cursor::loose(atoms), &mut { Place::SKIPPED });
            }
            Known::ANY
        });
        while types.meets(Type::ARRAY)
            && let Some(atoms) = run.group(Bracket::Square)
        {
            self.arguments("[...]", &[float("index")], atoms, run.since(name.span), true);
            types = Type::ANY;
        }
        let is_callable = types.meets(Type::MACRO.or(Type::FUNCTION).or(Type::SPLINE));
        let Some(atoms) = is_callable.then(|| run.group(Bracket::Round)).flatten() else {
            if types == Type::MACRO {
                self.report(|it| faults::needs_arguments(&it.library.word(name.symbol), name.span));
                return Found::ANY;
            }
            return Found::of(types);
        };
        if !types.meets(Type::MACRO) {
            self.unknown(atoms);
            return Found::of(Type::NUMERIC);
        }
        self.macro_call(only_macro, atoms, run.since(name.span));
        run.is_loose = true;
        Found::ANY
    }

    fn builtin(&mut self, builtin: &Builtin, span: Span, run: &mut Cursor<'a>) -> Found {
        match builtin.op {
            // A macro may be called in a `function`, where these are numbers.
            Op::Constant([_, _, ..]) if self.names.is_in_macro => return Found::of(Type::NUMERIC),
            Op::Constant(_) | Op::Variable => {}
            Op::Channel(_) => {
                let found = self.binary(run, Punct::SUM);
                self.conform(builtin.word, &float("amount"), &found, span);
                return self.with_channels(run, Found::of(Type::COLOR));
            }
            Op::Color | Op::Channels { .. } => {
                let found = self.binary(run, Punct::SUM);
                if !found.types.meets(Type::NUMERIC) || found.components > Some(5) {
                    self.report(|_| {
                        faults::not_a_color(builtin.word, found.types, found.span.unwrap_or(span))
                    });
                }
                return self.with_channels(run, Found::of(Type::COLOR));
            }
            Op::Array => self.array(span, run),
            Op::Function => self.function(run),
            Op::Unsupported => _ = run.group(Bracket::Round),
            _ => match run.group(Bracket::Round) {
                Some(atoms) if matches!(builtin.op, Op::Defined) => self.tested(atoms, span),
                Some(atoms) => {
                    let compares = builtin.params.iter().all(|param| param.types == Type::FLOAT);
                    self.arguments(builtin.word, builtin.params, atoms, run.since(span), compares);
                }
                None => {
                    if !self.is_hidden(run) {
                        self.report(|_| faults::needs_arguments(builtin.word, span));
                    }
                    run.is_loose = true;
                }
            },
        }
        Found::of(builtin.gives)
    }

    /// Takes any `red`, `filter` and so on that follow a colour.
    fn with_channels(&mut self, run: &mut Cursor<'a>, found: Found) -> Found {
        while found.types.meets(Type::COLOR.or(Type::VECTOR))
            && let Some(Atom { kind: Kind::Word(symbol), span }) = run.peek()
            && let Some(builtin) = VOCABULARY.get(*symbol).and_then(|word| word.builtin)
            && matches!(builtin.op, Op::Channel(_))
        {
            if found.types != Type::COLOR {
                // It goes on only if the value has five components.
                run.is_loose = true;
                break;
            }
            run.take();
            let amount = self.binary(run, Punct::SUM);
            self.conform(builtin.word, &float("amount"), &amount, *span);
        }
        found
    }
}
