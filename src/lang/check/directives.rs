//! Checks directives, and follows what they declare.

use super::census::literal_include;
use super::names::Known;
use super::{Checker, Cursor, Place, faults};
use crate::lang::schema::{self, Param, Type, VOCABULARY, float, string};
use crate::lang::source::{Diagnostic, Span};
use crate::lang::syntax::{Atom, Bracket, Directive, Group, Loop, Macro, Name, Punct, Test};

const CONDITION: &[Param] = &[float("condition")];
const RANGE: &[Param] = &[float("low"), float("high")];
const COUNTING: &[Param] = &[float("start"), float("end"), float("step").optional()];

impl<'a> Checker<'a> {
    /// Checks a directive that has been taken, and what it takes from the run.
    pub(super) fn directive(
        &mut self,
        directive: &'a Directive,
        span: Span,
        run: &mut Cursor<'a>,
        place: &mut Place,
    ) {
        match directive {
            Directive::Declare { name, .. } => self.declaration(*name, run),
            Directive::Undef(name) => self.names.set(name.symbol, Known::ANY),
            Directive::Macro(defined) => {
                self.declare(defined.name, Known::of_macro(defined));
                self.macros.extend((!self.is_muted && defined.fault.is_none()).then_some(defined));
            }
            Directive::If(branches) | Directive::Switch { clauses: branches, .. } => {
                if let Directive::Switch { value, .. } = directive {
                    self.header("#switch", CONDITION, value);
                }
                let start = (*run, *place);
                for branch in branches {
                    self.test(&branch.test);
                    self.branch(&branch.body, start, run, place);
                }
            }
            Directive::While(Loop { header, body }) => {
                self.header("#while", CONDITION, header);
                self.repeated(body, run, place);
            }
            Directive::For(Loop { header, body }) => {
                match header
                    .atoms
                    .first()
                    .and_then(|atom| Some(Name { symbol: atom.word()?, span: atom.span }))
                {
                    Some(counter) => {
                        self.arguments("#for", COUNTING, &header.atoms[1..], header.span, true);
                        self.declare(counter, Known::value(Type::FLOAT));
                    }
                    None => self.report(|it| {
                        faults::expected(it.library, "a name", header.atoms.first(), header.span)
                    }),
                }
                self.repeated(body, run, place);
            }
            Directive::Include => self.include(span, run, place),
            Directive::Version => {
                self.operand_of("#version", &float("version"), span, run);
                run.eat(Punct::Semicolon);
            }
            Directive::Default => self.braces(&schema::textures::DEFAULT, span, run),
            Directive::Debug | Directive::Warning | Directive::Error => {
                self.operand_of(&self.library.text(span), &string("text"), span, run);
            }
            Directive::FileAccess => self.skip_line(span, run),
            Directive::Break | Directive::Nothing => {}
        }
    }

    /// Reports a fault of the parser's. The rest of its line is likely to be misread.
    pub(super) fn fault(&mut self, fault: &Diagnostic, run: &mut Cursor<'a>) {
        self.report(|_| fault.clone());
        self.skip_line(fault.span, run);
    }

    fn skip_line(&mut self, span: Span, run: &mut Cursor<'a>) {
        let file = self.library.sources().get(span.file);
        let is_on_line = |atom: &&Atom, last: Span| {
            let between = file.text().get(last.end as usize..atom.span.start as usize);
            atom.directive().is_none() && between.is_some_and(|between| !between.contains('\n'))
        };
        while let Some(atom) = run.peek().filter(|atom| is_on_line(atom, run.last.unwrap_or(span)))
        {
            run.take();
            if let Some(symbol) = atom.word().filter(|symbol| VOCABULARY.get(*symbol).is_none()) {
                self.names.set(symbol, Known::ANY);
            }
        }
        run.is_loose = run.peek().is_none_or(|next| next.directive().is_none());
    }

    pub(super) fn macro_body(&mut self, defined: &'a Macro) {
        self.names.enter_macro();
        defined.parameters.iter().for_each(|parameter| self.declare(*parameter, Known::ANY));
        self.unknown(&defined.body);
    }

    fn declare(&mut self, name: Name, known: Known<'a>) {
        if let Some(word) = VOCABULARY.get(name.symbol).filter(|word| word.is_reserved()) {
            self.report(|_| faults::reserved(word.text, name.span));
        }
        self.names.set(name.symbol, known);
    }

    fn declaration(&mut self, name: Name, run: &mut Cursor<'a>) {
        let is_element = run.peek().is_some_and(|next| next.inside(Bracket::Square).is_some());
        if is_element {
            let found = self.declared(name, run).types;
            if !found.meets(Type::ARRAY) {
                self.report(|_| faults::wrong_type("[...]", Type::ARRAY, found, name.span));
                while run.group(Bracket::Square).is_some() {}
            }
        }
        let was_loose = std::mem::take(&mut run.is_loose);
        let types = if run.eat(Punct::Equal) {
            self.declared_value(run).types
        } else {
            self.expected("`=`", run)
        };
        if !is_element {
            self.declare(name, Known::value(types));
        }
        let is_closed = run.eat(Punct::Semicolon);
        run.is_loose = was_loose | if is_closed { may_continue(run.rest) } else { run.is_loose };
    }

    fn operand_of(&mut self, owner: &str, param: &Param, span: Span, run: &mut Cursor<'a>) {
        let found = if param.types == Type::STRING { self.operand(run) } else { self.value(run) };
        self.conform(owner, param, &found, span);
    }

    fn header(&mut self, owner: &str, params: &[Param], header: &'a Group) {
        self.arguments(owner, params, &header.atoms, header.span, true);
    }

    fn test(&mut self, test: &'a Test) {
        match test {
            Test::True(group) => self.header("#if", CONDITION, group),
            Test::Case(group) => self.header("#case", CONDITION, group),
            Test::Range(group) => self.header("#range", RANGE, group),
            Test::Defined(group) | Test::Undefined(group) => self.tested(&group.atoms, group.span),
            Test::Else => {}
        }
    }

    /// A name that is asked about may come from the command line, or from a file that includes this one.
    pub(super) fn tested(&mut self, atoms: &[Atom], span: Span) {
        match atoms.first().and_then(Atom::word) {
            Some(symbol) if self.names.get(symbol).is_none() => self.names.set(symbol, Known::ANY),
            Some(_) => {}
            None => self.report(|it| faults::expected(it.library, "a name", atoms.first(), span)),
        }
    }

    /// Checks atoms that may be spliced in at `start`, and adds what they leave open to `run` and `place`.
    fn branch(
        &mut self,
        atoms: &'a [Atom],
        start: (Cursor, Place),
        run: &mut Cursor<'a>,
        place: &mut Place,
    ) {
        let (mut inner, mut inner_place) = (Cursor::loose(atoms), start.1);
        inner.is_loose = start.0.is_loose || may_continue(atoms);
        let mark = self.names.open_branch();
        self.items(&mut inner, &mut inner_place);
        self.names.close_branch(mark);
        run.is_loose |= inner.is_loose || may_continue(run.rest);
        place.filled = place.filled.filter(|_| inner_place.filled == start.1.filled);
    }

    fn repeated(&mut self, body: &'a [Atom], run: &mut Cursor<'a>, place: &mut Place) {
        self.names.forget_those_set_in(body);
        self.branch(body, (*run, *place), run, place);
    }

    fn include(&mut self, span: Span, run: &mut Cursor<'a>, place: &mut Place) {
        if let Some(angle) = run.peek().filter(|next| next.punct() == Some(Punct::Less)) {
            return self.fault(&faults::angled_include(angle.span), run);
        }
        let found = literal_include(self.library, run.rest);
        self.operand_of("#include", &string("file"), span, run);
        match found {
            Some(Ok(atoms)) if self.included.contains(&atoms.as_ptr()) => {
                self.names.forget_those_set_in(atoms)
            }
            Some(Ok(atoms)) => {
                self.included.push(atoms.as_ptr());
                let was_muted = std::mem::replace(&mut self.is_muted, true);
                self.branch(atoms, (*run, *place), run, place);
                self.is_muted = was_muted;
            }
            // A branch may well ask first whether the file exists.
            Some(Err(fault)) if !self.names.is_conditional() => self.report(|_| fault),
            _ => {}
        }
        (run.is_loose, place.filled) = (true, None);
    }
}

/// Whether atoms start with a sign that may go on from an expression before a directive.
fn may_continue(atoms: &[Atom]) -> bool {
    atoms.first().and_then(Atom::punct).is_some_and(|punct| punct != Punct::Less)
}
