//! Checks the arguments of calls, and what follows `array` and `function`.

use super::expression::Found;
use super::names::Known;
use super::{Checker, Cursor, Place, faults};
use crate::lang::schema::{Param, VOCABULARY, float};
use crate::lang::source::Span;
use crate::lang::syntax::{Atom, Bracket, Kind, Macro, Punct, Symbol};

impl<'a> Checker<'a> {
    /// The values in parentheses, as far as their places are known, and whether that is all.
    fn list(
        &mut self,
        atoms: &'a [Atom],
        read: fn(&mut Self, &mut Cursor<'a>) -> Found,
    ) -> (Vec<Found>, bool) {
        let (mut run, mut values) = (Cursor::whole(atoms), Vec::new());
        run.eat(Punct::Comma);
        while run.peek().is_some_and(|atom| atom.starts_operand() || atom.word().is_some()) {
            let found = read(self, &mut run);
            if run.is_loose {
                break;
            }
            values.push(found);
            run.eat(Punct::Comma);
        }
        (values, self.finish(&mut run))
    }

    /// `compares` allows comparisons without parentheses of their own.
    pub(super) fn arguments(
        &mut self,
        owner: &str,
        params: &[Param],
        atoms: &'a [Atom],
        span: Span,
        compares: bool,
    ) {
        let (values, is_all) =
            self.list(atoms, if compares { Self::full_value } else { Self::value });
        if let Some(fault) = faults::arity(owner, params, values.len(), span).filter(|_| is_all) {
            return self.report(|_| fault);
        }
        let repeats = params.last().filter(|last| last.is_repeated).into_iter().cycle();
        for (found, param) in values.iter().zip(params.iter().chain(repeats)) {
            self.conform(owner, param, found, span);
        }
    }

    /// `called` is `None` if the name may be one of several macros, or a function.
    pub(super) fn macro_call(&mut self, called: Option<&Macro>, atoms: &'a [Atom], span: Span) {
        match called {
            Some(called) => {
                let (values, is_all) = self.list(atoms, Self::declared_value);
                if is_all && values.len() != called.parameters.len() {
                    self.report(|it| faults::macro_arity(it.library, called, values.len(), span));
                }
            }
            None => self.unknown(atoms),
        }
        // The macro may set a name that it is given.
        for argument in atoms.split(|atom| atom.punct() == Some(Punct::Comma)) {
            if let [Atom { kind: Kind::Word(symbol), .. }] = argument
                && self.names.get(*symbol).is_some()
            {
                self.names.set(*symbol, Known::ANY);
            }
        }
    }

    pub(super) fn array(&mut self, span: Span, run: &mut Cursor<'a>) {
        if run.peek().and_then(|next| next.inside(Bracket::Square)).is_none() {
            self.expected("a size in square brackets", run);
        }
        while let Some(atoms) = run.group(Bracket::Square) {
            self.arguments("array", &[float("size")], atoms, run.since(span), true);
        }
        if let Some(atoms) = run.group(Bracket::Curly) {
            self.unknown(atoms);
        }
    }

    pub(super) fn function(&mut self, run: &mut Cursor<'a>) {
        let mut variables: Vec<_> =
            run.group(Bracket::Round).into_iter().flatten().filter_map(Atom::word).collect();
        match run.group(Bracket::Curly) {
            Some(atoms) => self.function_body(atoms, &mut variables),
            None => run.is_loose = true,
        }
    }

    /// All values in a function are numbers, so only its names can be wrong.
    fn function_body(&mut self, atoms: &'a [Atom], variables: &mut Vec<Symbol>) {
        let is_plain =
            |atom: &Atom| atom.directive().is_none() && atom.inside(Bracket::Curly).is_none();
        if !atoms.iter().all(is_plain) {
            return self.items(&mut Cursor::loose(atoms), &mut { Place::SKIPPED });
        }
        for (index, atom) in atoms.iter().enumerate() {
            match &atom.kind {
                Kind::Word(symbol) => match VOCABULARY.get(*symbol).map(|word| word.text) {
                    Some("sum" | "prod") => {
                        let inside =
                            atoms.get(index + 1).and_then(|next| next.inside(Bracket::Round));
                        variables.extend(inside.and_then(|inside| inside.first()?.word()));
                    }
                    None if !variables.contains(symbol) && self.names.get(*symbol).is_none() => {
                        self.report(|it| {
                            faults::unknown_name(
                                &it.library.word(*symbol),
                                atom.span,
                                &it.names.all(it.library),
                            )
                        });
                    }
                    _ => {}
                },
                Kind::Group(_, inner) => self.function_body(inner, variables),
                Kind::Fault(fault) => self.report(|_| fault.clone()),
                _ => {}
            }
        }
    }
}
