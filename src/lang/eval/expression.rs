//! Reads and evaluates expressions, by precedence climbing.

use std::rc::Rc;

use super::Result;
use super::machine::Machine;
use crate::lang::check::faults;
use crate::lang::schema::{Builtin, COMPONENTS, MAX_COMPONENTS, Op, Type, VOCABULARY};
use crate::lang::source::{Code, Diagnostic, Span};
use crate::lang::syntax::{Atom, Bracket, Kind, Name, Punct, Symbol};
use crate::lang::value::{Components, Value, is_true, operate};

impl<'a> Machine<'a> {
    /// A value with the place where it stands.
    #[inline]
    pub fn spanned(
        &mut self,
        read: impl FnOnce(&mut Self) -> Result<Value>,
    ) -> Result<(Value, Span)> {
        let before = self.rest.first().map(|atom| atom.span);
        let start = self.peek()?.map_or(self.last, |atom| atom.span);
        // A macro's result is best blamed on its call.
        let start = before.filter(|_| start != self.last).unwrap_or(start);
        Ok((read(self)?, start.to(self.last)))
    }

    /// An expression as it may stand outside parentheses, where `<` opens a vector.
    pub fn value(&mut self) -> Result<Value> {
        match self.binary(Punct::SUM)? {
            value @ (Value::Color(_) | Value::Vector(_)) => self.with_channels(value),
            value => Ok(value),
        }
    }

    /// An expression with comparisons, logic and `?`.
    pub fn full_value(&mut self) -> Result<Value> {
        let value = match self.binary(Punct::LOGIC)? {
            value @ (Value::Color(_) | Value::Vector(_)) => self.with_channels(value)?,
            value => value,
        };
        let span = self.last;
        if !self.eat(Punct::Question)? {
            return Ok(value);
        }
        let holds = is_true(as_float("?", &value, span)?);
        let first = self.side(holds)?;
        self.expect(Punct::Colon, "`:`")?;
        let second = self.side(!holds)?;
        Ok(if holds { first } else { second })
    }

    /// Both sides of a `?` run, as in POV-Ray, so that `rand` gives the same numbers.
    fn side(&mut self, is_chosen: bool) -> Result<Value> {
        let outer = self.is_unchosen;
        self.is_unchosen |= !is_chosen;
        let value = self.nested(Self::full_value);
        self.is_unchosen = outer;
        value
    }

    pub fn float(&mut self, owner: &str) -> Result<f64> {
        let (value, span) = self.spanned(|machine| machine.binary(Punct::SUM))?;
        as_float(owner, &value, span)
    }

    /// A number in a directive's parentheses.
    pub fn condition(&mut self, owner: &str) -> Result<f64> {
        let (value, span) = self.spanned(Self::full_value)?;
        match as_float(owner, &value, span)? {
            number if number.is_nan() => Err(faults::not_finite(owner, span)),
            number => Ok(number),
        }
    }

    /// The number in the brackets that were taken last.
    #[inline]
    pub fn number_in(&mut self, atoms: &'a [Atom], owner: &str) -> Result<f64> {
        self.names
            .quick_whole(atoms)
            .map_or_else(|| self.within(atoms, |it| it.condition(owner)), Ok)
    }

    pub fn string(&mut self, owner: &str) -> Result<(Rc<str>, Span)> {
        match self.spanned(Self::operand)? {
            (Value::Text(text), span) => Ok((text, span)),
            (other, span) => Err(faults::wrong_type(owner, Type::STRING, other.kind(), span)),
        }
    }

    fn binary(&mut self, loosest: u8) -> Result<Value> {
        let mut left = self.operand()?;
        // Looking for an operator runs directives, so it is done only where one can follow.
        while left.is_numeric() || (loosest < Punct::SUM && matches!(left, Value::Text(_))) {
            let Some(operator) = self.peek_more()?.and_then(Atom::punct) else { break };
            let Some(precedence) = operator.precedence().filter(|&it| it >= loosest) else { break };
            self.take();
            let span = self.last;
            let right = self.binary(precedence + 1)?;
            if !left.absorb(operator, &right) {
                left = self.combine(&left, operator, &right, span)?;
            }
            if operator == Punct::Slash && !left.is_finite() && !self.is_unchosen {
                self.warn(Diagnostic::warning(Code::NotFinite, span, "this divides by zero"));
            }
        }
        Ok(left)
    }

    fn combine(&self, left: &Value, operator: Punct, right: &Value, span: Span) -> Result<Value> {
        if let (Value::Text(a), Value::Text(b), true) = (left, right, operator.compares()) {
            return Ok(Value::Float(operate(operator, f64::from(a.cmp(b) as i8), 0.0)));
        }
        match [(left, span), (right, self.last)].into_iter().find(|(side, _)| !side.is_numeric()) {
            Some((side, at)) => {
                Err(faults::wrong_operand(&self.cx.library.text(span), side.kind(), at))
            }
            None => Ok(left.combine(operator, right)),
        }
    }

    /// A literal, name, call, group or block, with its signs and components.
    pub fn operand(&mut self) -> Result<Value> {
        let Some(atom) = self.peek()? else { return Err(self.expected("a value")) };
        let mut value = match &atom.kind {
            Kind::Number(number) => {
                self.take();
                return Ok(Value::Float(*number));
            }
            Kind::Word(symbol) => {
                self.take();
                self.word(*symbol, atom.span)?
            }
            Kind::Text(text) => {
                self.take();
                self.charge(text.len() as u64 / 64, atom.span)?;
                return Ok(Value::Text(Rc::from(&**text)));
            }
            Kind::Group(Bracket::Round, atoms) => {
                self.take();
                match self.names.quick_whole(atoms) {
                    Some(number) => Value::Float(number),
                    None => self.within(atoms, Self::full_value)?,
                }
            }
            Kind::Punct(Punct::Less) => {
                self.take();
                match self.names.quick_vector(self.rest) {
                    Some((components, closing)) => {
                        self.rest = closing;
                        self.take();
                        Value::Vector(components)
                    }
                    None => self.nested(Self::vector)?,
                }
            }
            Kind::Punct(sign @ (Punct::Plus | Punct::Minus | Punct::Not)) => {
                self.take();
                return self.signed(*sign, atom.span);
            }
            _ => return Err(self.expected("a value")),
        };
        while matches!(value, Value::Vector(_) | Value::Color(_) | Value::Float(_))
            && self.eat(Punct::Dot)?
        {
            value = Value::Float(self.component_of(&value)?);
        }
        Ok(value)
    }

    fn signed(&mut self, sign: Punct, span: Span) -> Result<Value> {
        let value = self.nested(Self::operand)?;
        match sign {
            _ if !value.is_numeric() => {
                Err(faults::wrong_operand(&self.cx.library.text(span), value.kind(), self.last))
            }
            Punct::Minus => Ok(value.map(|number| -number)),
            Punct::Not => Ok(value.map(|number| f64::from(!is_true(number)))),
            _ => Ok(value),
        }
    }

    /// Reads the word after a dot.
    pub fn component_word(&mut self) -> Result<Option<usize>> {
        let Name { symbol, span } = self.name()?;
        let word = VOCABULARY.get(symbol).map_or("", |word| word.text);
        let found = COMPONENTS.iter().find(|(known, _)| *known == word).map(|(_, index)| *index);
        found.ok_or_else(|| faults::unknown_component(&self.cx.library.word(symbol), span))
    }

    fn component_of(&mut self, value: &Value) -> Result<f64> {
        let count = value.components().len();
        match self.component_word()? {
            Some(index) if index >= count && count > 1 => {
                let word = self.cx.library.text(self.last);
                let message = format!("a vector of {count} components has no `.{word}`");
                Err(Diagnostic::error(Code::Index, self.last, message))
            }
            which => Ok(component(value, which)),
        }
    }

    fn vector(&mut self) -> Result<Value> {
        let (open, mut components) = (self.last, Components::new());
        // Nothing but a `>` ends a vector, so directives inside it always run.
        let fence = std::mem::take(&mut self.fence);
        loop {
            match self.peek()? {
                Some(atom) if atom.punct() == Some(Punct::Greater) => break,
                next if !next.is_some_and(|atom| self.starts_value(atom)) => {
                    return Err(faults::open_vector(self.cx.library, open, next));
                }
                _ if components.len() == MAX_COMPONENTS => return Err(faults::vector_length(open)),
                _ => components.push(self.float("<...>")?),
            }
            self.eat(Punct::Comma)?;
        }
        self.take();
        self.fence = fence;
        if components.len() < 2 {
            return Err(faults::vector_length(open.to(self.last)));
        }
        Ok(Value::Vector(components))
    }

    /// Whether an atom is no sign or item that would end a list of numbers.
    fn starts_value(&self, atom: &Atom) -> bool {
        match atom.word() {
            Some(symbol) => {
                self.names.value(symbol).is_some()
                    || VOCABULARY.get(symbol).is_none_or(|word| word.builtin.is_some())
            }
            None => atom.starts_operand(),
        }
    }

    #[inline]
    fn word(&mut self, symbol: Symbol, span: Span) -> Result<Value> {
        let name = Name { symbol, span };
        // No value is followed by braces, so even a declared word opens its block there.
        let has_braces =
            self.rest.first().is_some_and(|next| next.inside(Bracket::Curly).is_some());
        let is_block =
            has_braces && VOCABULARY.get(symbol).is_some_and(|word| word.block.is_some());
        match self.names.value(symbol).filter(|_| !is_block) {
            Some(Value::Float(number)) => Ok(Value::Float(*number)),
            Some(value) => {
                let value = value.clone();
                self.applied(name, value)
            }
            None => self.nested(|machine| machine.language_word(name)),
        }
    }

    /// Applies the indices and arguments that follow a declared name.
    fn applied(&mut self, name: Name, mut value: Value) -> Result<Value> {
        if let Value::Array(_) = value {
            let indices = self.indices()?;
            value = self.element(name, &value, &indices)?;
        }
        match &value {
            Value::Made(made) if made.kind.meets(Type::FUNCTION.or(Type::SPLINE)) => {
                match self.adjacent(Bracket::Round) {
                    Some(atoms) => self.call_function(name, made, atoms),
                    None => Ok(value),
                }
            }
            _ => Ok(value),
        }
    }

    fn language_word(&mut self, Name { symbol, span }: Name) -> Result<Value> {
        let word = VOCABULARY.get(symbol);
        if let Some(builtin) = word.and_then(|word| word.builtin) {
            return self.builtin(builtin, span);
        }
        match word.and_then(|word| word.block) {
            Some(block) => self.block_value(symbol, block, span),
            None => {
                Err(faults::unknown_name(&self.cx.library.word(symbol), span, &self.declared()))
            }
        }
    }

    /// Reads what follows `color`, `rgb`, `red` or one of their relatives.
    pub fn color(&mut self, builtin: &Builtin) -> Result<Value> {
        let mut color = [0.0; 5];
        if let Op::Channel(channel) = builtin.op {
            color[channel] = self.float(builtin.word)?;
            return self.with_channels(Value::Color(color));
        }
        let (value, span) = self.spanned(|machine| machine.binary(Punct::SUM))?;
        let count = value.components().len();
        if !(1..=5).contains(&count) {
            return Err(faults::not_a_color(builtin.word, value.kind(), span));
        }
        color = value.promoted();
        if let Op::Channels { channels, is_srgb } = builtin.op {
            // Components beyond the word's own keep their places, as in POV-Ray.
            color[3..].iter_mut().for_each(|extra| *extra = if count > 1 { *extra } else { 0.0 });
            color[3] = if channels == [0, 1, 2, 4] { 0.0 } else { color[3] };
            for (index, &channel) in channels.iter().enumerate() {
                color[channel] = value.component(index);
            }
            if is_srgb {
                let gamma = self.cx.gamma();
                color[..3]
                    .iter_mut()
                    .for_each(|it| *it = f64::from(gamma.working_value(*it as f32)));
            }
        }
        self.with_channels(Value::Color(color))
    }

    /// Applies any `red`, `filter` and so on that follow a colour.
    fn with_channels(&mut self, mut value: Value) -> Result<Value> {
        while let Some(symbol) = self.peek_more()?.and_then(Atom::word)
            && let Some(builtin) = VOCABULARY.get(symbol).and_then(|word| word.builtin)
            && let Op::Channel(channel) = builtin.op
            && matches!(value, Value::Color(_)) | (value.components().len() == 5)
        {
            self.take();
            let mut color = value.promoted();
            color[channel] = self.float(builtin.word)?;
            value = Value::Color(color);
        }
        Ok(value)
    }
}

/// One component of a numeric value, or its brightness for `None`.
pub fn component(value: &Value, which: Option<usize>) -> f64 {
    let gray = || {
        let [red, green, blue] = value.promoted();
        0.297 * red + 0.589 * green + 0.114 * blue
    };
    which.map_or_else(gray, |index| value.component(index))
}

#[inline]
pub fn as_float(owner: &str, value: &Value, span: Span) -> Result<f64> {
    match value {
        Value::Float(number) => Ok(*number),
        _ => Err(faults::wrong_type(owner, Type::FLOAT, value.kind(), span)),
    }
}
