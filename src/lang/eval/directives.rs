//! Runs directives and macro calls.

use smallvec::SmallVec;

use super::Result;
use super::machine::{Inner, Machine};
use super::names::{Meaning, Names, Reference};
use crate::lang::build::textures;
use crate::lang::check::faults;
use crate::lang::schema::{self, VOCABULARY};
use crate::lang::source::{Code, Diagnostic, Span};
use crate::lang::syntax::{
    Atom, Bracket, Branch, Directive, Group, Kind, Loop, Macro, Name, Punct, Test,
};
use crate::lang::value::{EPSILON, Value, is_true};

/// How deep macro calls and includes may nest.
pub const MAX_CALLS: usize = 1000;

impl<'a> Machine<'a> {
    /// Runs the next atom, which is a directive, a macro's name or a fault.
    #[inline]
    pub fn perform(&mut self, atom: &'a Atom) -> Result<()> {
        self.take();
        if let Some(Directive::Declare { name, local }) = atom.directive()
            && self.declare_quickly(*name, *local).is_some()
        {
            return Ok(());
        }
        self.nested(|machine| machine.perform_taken(atom))
    }

    fn perform_taken(&mut self, atom: &'a Atom) -> Result<()> {
        match &atom.kind {
            Kind::Directive(directive) => self.directive(directive, atom.span),
            Kind::Fault(fault) => Err(fault.clone()),
            _ => match atom.word().and_then(|symbol| self.names.macro_named(symbol)) {
                Some(called) => self.call_macro(called, atom.span),
                None => Err(faults::unexpected(self.cx.library, atom)),
            },
        }
    }

    fn directive(&mut self, directive: &'a Directive, span: Span) -> Result<()> {
        match directive {
            Directive::Declare { name, local } => self.declare(*name, *local)?,
            Directive::Undef(name) => {
                if !self.names.remove(name.symbol) {
                    let word = self.cx.library.word(name.symbol);
                    let message = format!("`{word}` is not declared, so `#undef` does nothing");
                    self.warn(Diagnostic::warning(Code::UnknownName, name.span, message));
                }
            }
            Directive::Macro(defined) => {
                self.check_free(defined.name)?;
                self.names.set(Names::global(defined.name.symbol), Meaning::Macro(defined));
            }
            Directive::If(branches) => {
                if let Some([chosen, ..]) = self.choose(branches, 0.0)? {
                    self.begin(Inner::Branch, &chosen.body, span);
                }
            }
            Directive::Switch { value, clauses } => {
                let value = self.test(value, "#switch")?;
                if let Some([chosen, later @ ..]) = self.choose(clauses, value)? {
                    self.begin(Inner::Clause(later), &chosen.body, span);
                }
            }
            Directive::While(repeated) => self.begin(Inner::While(repeated), &[], span),
            Directive::For(repeated) => self.begin_for(repeated, span)?,
            Directive::Break => self.break_out(span)?,
            Directive::Include => {
                let (name, at) = self.fenced(|machine| machine.string("#include"))?;
                let atoms = self.cx.library.include(&name, at)?;
                self.open_scope(at)?;
                self.begin(Inner::Include, atoms, at);
            }
            Directive::Version => {
                self.cx.version = self.fenced(|machine| machine.float("#version"))?;
                self.cx.has_version = true;
                self.semicolon()?;
            }
            Directive::Default => {
                let mark = self.cx.notes.len();
                let body = self.braces(&schema::textures::DEFAULT, span)?;
                self.report_notes(mark, span)?;
                textures::set_default(&mut self.cx, &body)?;
                self.report_notes(mark, span)?;
            }
            Directive::Debug => {
                let (text, _) = self.fenced(|machine| machine.string("#debug"))?;
                self.charge(50 + text.len() as u64, span)?;
                (self.run.debug)(&text);
            }
            Directive::Warning => {
                let (text, _) = self.fenced(|machine| machine.string("#warning"))?;
                self.warn(Diagnostic::warning(Code::User, span, text.trim()));
            }
            Directive::Error => {
                let (text, _) = self.fenced(|machine| machine.string("#error"))?;
                return Err(Diagnostic::error(Code::User, span, text.trim()));
            }
            Directive::Nothing => {
                let warning = Diagnostic::warning(Code::Suspicious, span, "this `#` has no effect");
                self.warn(warning.with_help("a comment starts with `//`"));
            }
            Directive::FileAccess => return Err(faults::file_access(self.cx.library, span)),
        }
        Ok(())
    }

    /// Goes on after the last atom of a run.
    pub fn end_of_run(&mut self) -> Result<()> {
        let Some(run) = self.runs.last_mut() else { return Ok(()) };
        let span = run.span;
        let again = match run.inner {
            Inner::Clause([next, later @ ..]) => {
                run.inner = Inner::Clause(later);
                Some(&*next.body)
            }
            Inner::While(Loop { header, body }) => {
                is_true(self.test(header, "#while")?).then_some(&**body)
            }
            Inner::For { body, counter, end, step } => {
                let Some(Value::Float(number)) = self.names.at_mut(counter) else {
                    let message = "the counter of this loop has to stay a number";
                    return Err(Diagnostic::error(Code::WrongType, span, message));
                };
                *number += step;
                is_before(*number, end, step).then_some(body)
            }
            _ => None,
        };
        match again {
            Some(atoms) => {
                self.rest = atoms;
                self.charge(1 + atoms.len() as u64 / 32, span)
            }
            None => {
                self.leave();
                Ok(())
            }
        }
    }

    #[inline]
    fn fenced<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let outer = std::mem::replace(&mut self.fence, self.runs.len());
        let result = read(self);
        self.fence = outer;
        result
    }

    fn semicolon(&mut self) -> Result<()> {
        self.fenced(|machine| machine.eat(Punct::Semicolon)).map(drop)
    }

    fn check_free(&self, name: Name) -> Result<()> {
        match VOCABULARY.get(name.symbol).filter(|word| word.is_reserved()) {
            Some(word) => Err(faults::reserved(word.text, name.span)),
            None => Ok(()),
        }
    }

    /// Does a declaration that only changes a number by plain arithmetic.
    #[inline]
    fn declare_quickly(&mut self, name: Name, is_local: bool) -> Option<()> {
        let mut atoms = self.rest;
        atoms.split_off_first().filter(|atom| atom.punct() == Some(Punct::Equal))?;
        let number = self.names.quick(&mut atoms, Punct::SUM)?;
        let end = atoms.split_off_first().filter(|atom| atom.punct() == Some(Punct::Semicolon))?;
        if self.defines.iter().any(|define| define.replaces == Some(name.span)) {
            return None;
        }
        *self.names.number_mut(name.symbol, is_local)? = number;
        (self.rest, self.last) = (atoms, end.span);
        Some(())
    }

    fn declare(&mut self, name: Name, is_local: bool) -> Result<()> {
        self.check_free(name)?;
        self.fenced(|machine| {
            let is_element = machine.has_indices();
            let mut target = match is_local && !is_element {
                true => machine.names.local(name.symbol),
                false => machine.names.visible(name.symbol),
            };
            if is_element {
                target.indices.extend(machine.indices()?);
            }
            machine.expect(Punct::Equal, "`=`")?;
            let mut value = machine.declared_value()?;
            if let Some(define) = machine.defines.iter().find(|it| it.replaces == Some(name.span)) {
                value = machine.defined_value(define)?;
            }
            machine.assign(&target, value, name.span)?;
            machine.eat(Punct::Semicolon).map(drop)
        })
    }

    /// Reads the parentheses of a directive.
    #[inline]
    fn header<T>(
        &mut self,
        group: &'a Group,
        read: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        self.last = group.span;
        self.within(&group.atoms, read)
    }

    #[inline]
    fn test(&mut self, group: &'a Group, owner: &str) -> Result<f64> {
        self.last = group.span;
        self.number_in(&group.atoms, owner)
    }

    /// The branches from the first whose test holds. `value` is that of a `#switch`.
    fn choose(&mut self, branches: &'a [Branch], value: f64) -> Result<Option<&'a [Branch]>> {
        for (index, branch) in branches.iter().enumerate() {
            let holds = match &branch.test {
                Test::True(group) => is_true(self.test(group, "#if")?),
                Test::Defined(group) => self.header(group, Self::is_defined)?,
                Test::Undefined(group) => !self.header(group, Self::is_defined)?,
                Test::Case(group) => !is_true(value - self.test(group, "#case")?),
                Test::Range(group) => self.header(group, |machine| {
                    let low = machine.condition("#range")?;
                    machine.eat(Punct::Comma)?;
                    Ok((low..=machine.condition("#range")?).contains(&value))
                })?,
                Test::Else => true,
            };
            if holds {
                return Ok(Some(&branches[index..]));
            }
        }
        Ok(None)
    }

    /// Takes a word as it stands, even that of a macro.
    pub fn name(&mut self) -> Result<Name> {
        let symbol =
            self.rest.first().and_then(Atom::word).ok_or_else(|| self.expected("a name"))?;
        self.take();
        Ok(Name { symbol, span: self.last })
    }

    pub fn is_defined(&mut self) -> Result<bool> {
        let name = self.name()?;
        let indices = self.indices()?;
        Ok(match self.names.value(name.symbol) {
            Some(value) => value.has_element(&indices),
            None => {
                self.names.macro_named(name.symbol).is_some()
                    || VOCABULARY.get(name.symbol).is_some_and(|word| word.is_reserved())
            }
        })
    }

    fn begin_for(&mut self, repeated: &'a Loop, span: Span) -> Result<()> {
        let (name, [start, end, step]) = self.header(&repeated.header, |machine| {
            let name = machine.name()?;
            let mut numbers = [1.0; 3];
            for (index, number) in numbers.iter_mut().enumerate() {
                machine.eat(Punct::Comma)?;
                if index < 2 || machine.peek()?.is_some() {
                    *number = machine.condition("#for")?;
                }
            }
            Ok((name, numbers))
        })?;
        self.check_free(name)?;
        if step == 0.0 {
            let message = "the step of `#for` is 0, so the loop would never end";
            return Err(Diagnostic::error(Code::BadValue, repeated.header.span, message));
        }
        let counter = self.names.own(name.symbol);
        self.names.set(counter, Meaning::Value(Value::Float(start)));
        if is_before(start, end, step) {
            let body = &*repeated.body;
            self.begin(
                Inner::For { body, counter, end, step },
                body,
                span.to(repeated.header.span),
            );
        }
        Ok(())
    }

    fn break_out(&mut self, span: Span) -> Result<()> {
        let target = self.runs.iter().rposition(|run| !matches!(run.inner, Inner::Branch));
        match target.filter(|&at| !matches!(self.runs[at].inner, Inner::Group | Inner::Include)) {
            Some(at) => (at..self.runs.len()).for_each(|_| self.leave()),
            None => return Err(faults::stray_break(span)),
        }
        Ok(())
    }

    fn open_scope(&mut self, span: Span) -> Result<()> {
        if self.names.depth() == MAX_CALLS {
            let message = format!("macro calls and includes nest more than {MAX_CALLS} deep");
            return Err(Diagnostic::error(Code::Limit, span, message)
                .with_help("a macro that calls itself, or a file that includes itself, needs an `#if` that stops it"));
        }
        self.names.open_scope();
        self.charge(2, span)
    }

    fn call_macro(&mut self, called: &'a Macro, span: Span) -> Result<()> {
        let library = self.cx.library;
        let atoms = self.adjacent(Bracket::Round);
        let atoms = atoms.ok_or_else(|| faults::needs_arguments(&library.text(span), span))?;
        let span = span.to(self.last);
        let mut arguments = SmallVec::<[Meaning; 4]>::new();
        self.within(atoms, |machine| {
            while machine.peek()?.is_some() {
                arguments.push(match machine.reference()? {
                    Some(reference) => Meaning::Alias(reference),
                    None => Meaning::Value(machine.declared_value()?),
                });
                machine.eat(Punct::Comma)?;
            }
            Ok(())
        })?;
        if arguments.len() != called.parameters.len() {
            return Err(faults::macro_arity(library, called, arguments.len(), span));
        }
        self.open_scope(span)?;
        self.begin(Inner::Call(called), &called.body, span);
        if let Some(fault) = &called.fault {
            return Err(fault.clone());
        }
        for (parameter, argument) in called.parameters.iter().zip(arguments.drain(..)) {
            self.check_free(*parameter)?;
            self.names.set(self.names.own(parameter.symbol), argument);
        }
        self.charge(called.body.len() as u64 / 32, span)
    }

    /// Takes an argument that is a plain declared name, or an element of one.
    pub fn reference(&mut self) -> Result<Option<Reference>> {
        let Some(symbol) = self.rest.first().and_then(Atom::word) else { return Ok(None) };
        let after = self.rest[1..].iter().find(|atom| atom.inside(Bracket::Square).is_none());
        let is_alone = after.is_none_or(|next| next.punct() == Some(Punct::Comma));
        if !is_alone || !self.is_directly_in_group() || self.names.value(symbol).is_none() {
            return Ok(None);
        }
        let (name, mut reference) = (self.name()?, self.names.visible(symbol));
        if self.has_indices() {
            let indices = self.indices()?;
            if let Some(array) = self.names.value(symbol) {
                self.element(name, array, &indices)?;
            }
            reference.indices.extend(indices);
        }
        Ok(Some(reference))
    }
}

/// Whether a `#for` loop's counter has not yet passed its end.
fn is_before(counter: f64, end: f64, step: f64) -> bool {
    if step > 0.0 { counter <= end + EPSILON } else { counter >= end - EPSILON }
}
