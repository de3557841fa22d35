//! Checks the items and bare values of blocks.

use std::ops::RangeBounds;

use super::expression::Found;
use super::{Checker, Cursor, Place, faults};
use crate::lang::schema::{self, Block, Item, Param, Support, Type, VOCABULARY, Word};
use crate::lang::source::Span;
use crate::lang::syntax::{Atom, Bracket, Kind, Punct, Symbol};

impl<'a> Checker<'a> {
    /// Checks all of a run.
    pub(super) fn items(&mut self, run: &mut Cursor<'a>, place: &mut Place) {
        self.nested(|checker| {
            while let Some(atom) = run.peek() {
                run.is_loose |= place.block.is_none();
                let left = run.rest.len();
                checker.entry(atom, run, place);
                if run.rest.len() == left {
                    run.take();
                }
            }
        });
    }

    /// Checks atoms whose place is not known.
    pub(super) fn unknown(&mut self, atoms: &'a [Atom]) {
        self.items(&mut Cursor::loose(atoms), &mut { Place::UNKNOWN });
    }

    fn skim(&mut self, atoms: &'a [Atom]) {
        self.items(&mut Cursor::loose(atoms), &mut { Place::SKIPPED });
    }

    /// An atom that this does not take is passed over.
    fn entry(&mut self, atom: &'a Atom, run: &mut Cursor<'a>, place: &mut Place) {
        if run.is_loose {
            place.filled = None;
        }
        match &atom.kind {
            Kind::Directive(directive) => {
                run.take();
                self.directive(directive, atom.span, run, place);
            }
            Kind::Fault(fault) => {
                run.take();
                self.fault(fault, run);
                place.filled = None;
            }
            Kind::Group(_, atoms) if place.is_skipped => self.skim(atoms),
            _ if place.is_skipped => {}
            Kind::Punct(Punct::Comma | Punct::Semicolon) => {}
            Kind::Word(symbol) => self.word_entry(*symbol, atom, run, place),
            Kind::Group(Bracket::Square, atoms)
                if let Some(block) = place.block.and_then(|it| it.brackets) =>
            {
                self.body(block, atom.span, atoms, Place::of(block));
            }
            _ if atom.starts_operand() => self.bare_value(atom.span, run, place),
            Kind::Punct(Punct::Dot) if run.is_loose => {
                run.take();
                run.take();
            }
            // After `#if (A) merge { #else union { #end`, or a misspelt word.
            Kind::Group(_, atoms) if run.is_loose => self.unknown(atoms),
            _ if run.is_loose => {}
            _ => {
                self.report(|it| faults::unexpected(it.library, atom));
                run.is_loose = true;
            }
        }
    }

    fn word_entry(
        &mut self,
        symbol: Symbol,
        atom: &'a Atom,
        run: &mut Cursor<'a>,
        place: &mut Place,
    ) {
        let (word, known) = (VOCABULARY.get(symbol), self.names.get(symbol));
        let choice =
            place.block.and_then(|block| block.leading_choice(place.filled.unwrap_or(0), atom));
        if let Some((index, _)) = choice {
            place.filled = place.filled.map(|_| index + 1);
            return;
        }
        let is_call = run.second_is(Bracket::Round);
        if run.is_loose
            && !is_call
            && word.is_some_and(|word| word.is_choice)
            && !run.second_is(Bracket::Curly)
        {
            return;
        }
        let item = word.and_then(|word| {
            place.block.map_or_else(|| only_meaning(word), |block| word.item_of(block))
        });
        let lacks_value = place
            .block
            .zip(place.filled)
            .is_none_or(|(block, filled)| block.wanted(filled).is_some());
        match (item, known) {
            (Some(item), None) => self.item(item, run, place),
            (Some(item), Some(_)) if item.block.is_some() && run.second_is(Bracket::Curly) => {
                self.item(item, run, place)
            }
            (Some(item), Some(known)) if known.types == Type::FLOAT && !lacks_value => {
                self.item(item, run, place)
            }
            // Which of the two it is shows only when it runs.
            (Some(_), Some(known)) if known.types != Type::MACRO => run.is_loose = true,
            (_, Some(_)) => self.bare_value(atom.span, run, place),
            (None, None) => {
                let is_block = word.and_then(|word| word.block).is_some_and(|block| {
                    place.block.is_some() || block.has_short_form || run.second_is(Bracket::Curly)
                });
                let is_builtin = word.is_some_and(|it| {
                    it.builtin.is_some() && (place.block.is_some() || it.items.is_empty())
                });
                match place.block {
                    _ if is_block || is_builtin => self.bare_value(atom.span, run, place),
                    // The word means several things, so its braces cannot be judged.
                    None if word.is_some() => {
                        run.take();
                        if let Some(atoms) = run.group(Bracket::Curly) {
                            self.skim(atoms);
                        }
                    }
                    None => self.bare_value(atom.span, run, place),
                    Some(block) => self.unknown_item(block, symbol, run),
                }
            }
        }
    }

    fn unknown_item(&mut self, block: &Block, symbol: Symbol, run: &mut Cursor<'a>) {
        run.take();
        let Some(span) = run.last else { return };
        self.report(|it| {
            faults::unknown_item(block, &it.library.word(symbol), span, &it.names.all(it.library))
        });
        if let Some(atoms) = run.group(Bracket::Curly) {
            self.skim(atoms);
        }
        run.is_loose = true;
    }

    fn bare_value(&mut self, start: Span, run: &mut Cursor<'a>, place: &mut Place) {
        // An object goes on from nothing, so where a block holds objects it ends the doubt.
        let holds_objects =
            place.block.and_then(|it| it.rest).is_some_and(|it| it.accepts(Type::OBJECT));
        if holds_objects && run.peek().is_some_and(|atom| self.foresee(atom) == Type::OBJECT) {
            run.is_loose = false;
        }
        let found = self.value(run);
        let Some(mut block) = place.block else { return };
        if run.is_loose || !found.is_single() {
            place.filled = None;
            return;
        }
        if place.filled.unwrap_or(0) == 0 && !place.has_item && block.can_copy(found.types) {
            block = &schema::object::OBJECT;
            place.block = Some(block);
        }
        let fitting = match place.filled {
            Some(filled) => block.place(found.types, filled, place.has_item),
            None => block
                .leading
                .iter()
                .chain(&block.rest)
                .enumerate()
                .find(|(_, it)| it.accepts(found.types)),
        };
        match fitting {
            Some((index, param)) if place.filled.is_some() => {
                self.conform(block.word, param, &found, start);
                place.filled = Some(block.leading.len().min(index + 1));
            }
            Some(_) => {}
            None => self.report(|_| faults::stray_value(block, found.types, run.since(start))),
        }
    }

    /// Checks a block whose word has been taken.
    pub(super) fn block(&mut self, block: &'static Block, span: Span, run: &mut Cursor<'a>) {
        let (mut place, mut is_short) = (Place::of(block), false);
        let takes_vector =
            |place: &Place| block.place(Type::VECTOR, place.filled.unwrap_or(0), false).is_some();
        while let Some(atom) = run.peek().filter(|_| block.has_short_form && takes_vector(&place))
            && self.foresee(atom).meets(Type::NUMERIC)
            && !(is_short && block.rest.is_none())
            && !self.is_hidden(run)
        {
            self.bare_value(atom.span, run, &mut place);
            run.eat(Punct::Comma);
            is_short = true;
        }
        match run.group(Bracket::Curly) {
            Some(atoms) => self.body(block, span, atoms, place),
            None if is_short => run.is_loose |= self.is_hidden(run),
            None => self.no_braces(block, span, run),
        }
    }

    /// Checks the braces after an item's word or `#default`.
    pub(super) fn braces(&mut self, block: &'static Block, span: Span, run: &mut Cursor<'a>) {
        match run.group(Bracket::Curly) {
            Some(atoms) => self.body(block, span, atoms, Place::of(block)),
            None => self.no_braces(block, span, run),
        }
    }

    fn no_braces(&mut self, block: &Block, span: Span, run: &mut Cursor<'a>) {
        if !self.is_hidden(run) {
            self.report(|_| faults::needs_braces(block, span));
        }
        run.is_loose = true;
    }

    fn body(&mut self, block: &'static Block, span: Span, atoms: &'a [Atom], mut place: Place) {
        if block.support != Support::Full {
            return self.skim(atoms);
        }
        let mut run = Cursor::whole(atoms);
        self.items(&mut run, &mut place);
        if let (Some(block), Some(filled), false) = (place.block, place.filled, run.is_loose)
            && let Some(param) = block.wanted(filled)
        {
            self.report(|_| faults::missing(block.word, param, span));
        }
    }

    fn item(&mut self, item: &'static Item, run: &mut Cursor<'a>, place: &mut Place) {
        run.take();
        let Some(span) = run.last else { return };
        (run.is_loose, place.has_item) = (false, true);
        let has_braces = run.peek().is_some_and(|next| next.inside(Bracket::Curly).is_some());
        match item.block {
            _ if item.support == Support::Unsupported => *place = Place::SKIPPED,
            Some(block) if has_braces || item.params.is_empty() => self.braces(block, span, run),
            _ if item.parenthesized => match run.group(Bracket::Round) {
                Some(atoms) => {
                    self.arguments(item.word, item.params, atoms, run.since(span), false)
                }
                None if self.is_hidden(run) => run.is_loose = true,
                None => self.report(|_| faults::needs_arguments(item.word, span)),
            },
            _ => self.parameters(item, span, run, place.block),
        }
    }

    fn parameters(&mut self, item: &Item, span: Span, run: &mut Cursor<'a>, block: Option<&Block>) {
        let repeats = item.params.last().filter(|last| last.is_repeated).into_iter().cycle();
        for (index, param) in item.params.iter().chain(repeats).enumerate() {
            let after_comma = index > 0 && run.eat(Punct::Comma);
            let next = run.peek();
            let word = next.and_then(Atom::word).and_then(|symbol| VOCABULARY.get(symbol));
            if word.is_some_and(|word| param.choices.contains(&word.text)) {
                run.take();
                continue;
            }
            if run.is_loose || self.is_hidden(run) {
                run.is_loose = true;
                return;
            }
            let is_item =
                word.zip(block).is_some_and(|(word, block)| word.item_of(block).is_some());
            let types = next.map_or(Type::NONE, |atom| self.foresee(atom));
            if param.is_optional || index >= item.params.len() {
                if !param.accepts(types) || is_item && !(after_comma && types.meets(Type::NUMERIC))
                {
                    return;
                }
            } else if types == Type::NONE || is_item && !param.accepts(types) {
                self.report(|it| {
                    faults::no_argument(it.library, item, param, span, next, is_item, || {
                        it.names.all(it.library)
                    })
                });
                if !is_item && next.is_some_and(|atom| atom.word().is_some()) {
                    self.quietly(|checker| _ = checker.value(run));
                }
                run.is_loose = true;
                return;
            }
            let found = self.value(run);
            self.conform(item.word, param, &found, span);
        }
    }

    fn quietly(&mut self, check: impl FnOnce(&mut Self)) {
        let was_muted = std::mem::replace(&mut self.is_muted, true);
        check(self);
        self.is_muted = was_muted;
    }

    /// Checks a value's type, size and range, as far as they are known.
    pub(super) fn conform(&mut self, owner: &str, param: &Param, found: &Found, near: Span) {
        let span = found.span.unwrap_or(near);
        let number =
            found.number.map(|number| if param.is_integer { number.trunc() } else { number });
        if found.types != Type::ANY && !param.accepts(found.types) {
            self.report(|_| faults::wrong_type(owner, param.expected(), found.types, span));
        } else if let Some(count) = found.components.filter(|&count| count > param.components) {
            self.report(|_| faults::too_many_components(owner, param, count, span));
        } else if let Some(number) = number.filter(|number| !param.range.contains(number)) {
            self.report(|_| faults::out_of_range(owner, param, number, span));
        }
    }
}

/// The item that a word is wherever it stands.
fn only_meaning(word: &Word) -> Option<&'static Item> {
    let (_, first) =
        *word.items.first().filter(|_| word.builtin.is_none() && word.block.is_none())?;
    word.items.iter().all(|(_, item)| std::ptr::eq(*item, first)).then_some(first)
}
