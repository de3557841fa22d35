//! Reads a block's atoms as the schema describes them.

use std::ops::RangeBounds;
use std::rc::Rc;

use smallvec::{SmallVec, smallvec};

use super::Result;
use super::machine::Machine;
use crate::lang::build::body::{Arg, BARE, BRACKETS, Body, Entry};
use crate::lang::build::{self, textures};
use crate::lang::check::faults;
use crate::lang::schema::{self, Block, Item, Param, Support, Type, VOCABULARY};
use crate::lang::source::{Code, Diagnostic, Span};
use crate::lang::syntax::{Atom, Bracket, Kind, Punct, Symbol};
use crate::lang::value::{Made, Value};

/// The most warnings that one value carries.
const MAX_NOTES: usize = 16;

/// How far a block has been read.
pub struct Reading {
    block: &'static Block,
    body: Body,
    has_item: bool,
    /// The latest item of each group.
    groups: SmallVec<[(&'static Item, Span); 4]>,
}

impl Reading {
    pub fn new(block: &'static Block, span: Span) -> Self {
        let body = Body { span, leading: SmallVec::new(), entries: Vec::new() };
        Self { block, body, has_item: false, groups: SmallVec::new() }
    }

    fn lead(&mut self, index: usize, arg: Arg) {
        self.body.leading.resize(index, None);
        self.body.leading.push(Some(arg));
    }
}

impl<'a> Machine<'a> {
    /// A value as a name can get it: several textures in a row are layers of one.
    pub fn declared_value(&mut self) -> Result<Value> {
        let mut value = self.value()?;
        while value.kind() == Type::TEXTURE
            && let Some(atom) = self.peek_more()?
            && atom.word().and_then(|it| VOCABULARY.get(it)).is_some_and(|it| it.text == "texture")
        {
            let layers = [value, self.operand()?].map(|value| Arg { value, span: atom.span });
            let mark = self.cx.notes.len();
            layers.iter().for_each(|layer| self.adopt_notes(&layer.value));
            value = self.make(Type::TEXTURE, mark, |machine| {
                build::built(textures::layered(&mut machine.cx, &layers[0], &layers[1]))
            })?;
        }
        Ok(value)
    }

    /// Reads and builds a block whose word has been taken.
    pub fn block_value(
        &mut self,
        word: Symbol,
        block: &'static Block,
        span: Span,
    ) -> Result<Value> {
        self.charge(5, span)?;
        let (mark, mut reading) = (self.cx.notes.len(), Reading::new(block, span));
        let is_short = block.has_short_form && self.short_form(&mut reading)?;
        match self.group(Bracket::Curly)? {
            Some(atoms) => self.fill(&mut reading, atoms)?,
            None if is_short => {}
            None => return Err(faults::needs_braces(block, span)),
        }
        self.make(block.gives, mark, |machine| {
            let is_copy = !reading.block.is(block);
            if is_copy {
                return build::object::COPY(&mut machine.cx, &reading.body);
            }
            build::build(word, &mut machine.cx, &reading.body)
        })
    }

    /// Makes a value that carries the notes from `mark` on. An error among them, or a builder's
    /// "unsupported", waits there until the scene uses the value.
    fn make(
        &mut self,
        kind: Type,
        mark: usize,
        build: impl FnOnce(&mut Self) -> Result<build::Built>,
    ) -> Result<Value> {
        let fault = self.cx.notes[mark..].iter().find(|note| note.is_error()).cloned();
        let content = match fault {
            Some(fault) => Err(fault),
            None => self.attempt(build)?,
        };
        let mut notes: Vec<Diagnostic> = Vec::new();
        for note in self.cx.notes.drain(mark..).filter(|note| !note.is_error()) {
            if notes.len() < MAX_NOTES && !notes.iter().any(|known| known.span == note.span) {
                notes.push(note);
            }
        }
        Ok(Value::Made(Rc::new(Made { kind, notes, content })))
    }

    /// Goes on after `read` if it meets something unsupported, which is then the inner error.
    pub fn attempt<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<Result<T>> {
        let (runs, fence) = (self.runs.len(), self.fence);
        match read(self) {
            Err(fault) if fault.code != Code::Unsupported => Err(fault),
            result => {
                (runs..self.runs.len()).for_each(|_| self.leave());
                self.fence = fence;
                Ok(result)
            }
        }
    }

    fn adopt_notes(&mut self, value: &Value) {
        if let Value::Made(made) = value {
            self.cx.notes.extend(made.notes.iter().chain(made.content.as_ref().err()).cloned());
        }
    }

    /// Says the notes from `mark` on, since what stands at `span` is now part of the scene.
    pub fn report_notes(&mut self, mark: usize, span: Span) -> Result<()> {
        for mut note in self.cx.notes.split_off(mark) {
            if note.span.file != span.file || !span.range().contains(&note.span.range().start) {
                note = note.with_label(span, "the scene uses it here");
            }
            if note.is_error() {
                return Err(note);
            }
            self.warn(note);
        }
        Ok(())
    }

    /// Reads the vectors before the brace, and returns whether there were any.
    fn short_form(&mut self, reading: &mut Reading) -> Result<bool> {
        let mut count = 0;
        while let Some(atom) = if count == 0 { self.peek()? } else { self.peek_more()? }
            && let Some((_, param)) =
                reading.block.place(Type::VECTOR, reading.body.leading.len(), false)
            && param.accepts(self.foresee(atom))
        {
            let entry = self.bare_value(reading)?;
            reading.body.entries.extend(entry);
            self.eat(Punct::Comma)?;
            count += 1;
        }
        Ok(count > 0)
    }

    /// Reads the braces after a word at `span`.
    pub fn braces(&mut self, block: &'static Block, span: Span) -> Result<Body> {
        self.peek()?;
        let atoms =
            self.adjacent(Bracket::Curly).ok_or_else(|| faults::needs_braces(block, span))?;
        self.body(block, span, atoms)
    }

    fn body(&mut self, block: &'static Block, span: Span, atoms: &'a [Atom]) -> Result<Body> {
        let mut reading = Reading::new(block, span);
        self.fill(&mut reading, atoms).map(|()| reading.body)
    }

    fn fill(&mut self, reading: &mut Reading, atoms: &'a [Atom]) -> Result<()> {
        let (block, span, mark) = (reading.block, reading.body.span, self.cx.notes.len());
        if block.support == Support::Unsupported {
            self.cx.notes.push(faults::unsupported(block.word, block.help, span));
        }
        self.within(atoms, |machine| {
            if block.support != Support::Full {
                return machine.skip();
            }
            while let Some(entry) = machine.next_entry(reading)? {
                reading.body.entries.push(entry);
            }
            Ok(())
        })?;
        match reading.block.wanted(reading.body.leading.len()) {
            Some(param) if !self.cx.notes[mark..].iter().any(Diagnostic::is_error) => {
                Err(faults::missing(block.word, param, span))
            }
            _ => Ok(()),
        }
    }

    /// Passes over the rest of the brackets. Directives still run, since later text may need
    /// what they declare.
    fn skip(&mut self) -> Result<()> {
        while let Some(atom) = self.peek()? {
            self.take();
            if let Kind::Group(_, atoms) = &atom.kind {
                self.within(atoms, Self::skip)?;
            }
        }
        Ok(())
    }

    /// The next item or bare value that is not a leading one.
    pub fn next_entry(&mut self, reading: &mut Reading) -> Result<Option<Entry>> {
        while let Some(atom) = self.peek()? {
            let span = atom.span;
            let entry = if let Some(Punct::Comma | Punct::Semicolon) = atom.punct() {
                self.take();
                None
            } else if let Some((index, word)) =
                reading.block.leading_choice(reading.body.leading.len(), atom)
            {
                self.take();
                reading.lead(index, Arg { value: Value::Word(word), span });
                None
            } else if let Some(item) = self.item_at(reading, atom) {
                self.take();
                self.item(reading, item, span)?
            } else if let Some(block) = reading.block.brackets
                && let Some(atoms) = self.adjacent(Bracket::Square)
            {
                let body = Some(Box::new(self.body(block, span, atoms)?));
                Some(Entry { word: BRACKETS, span, args: SmallVec::new(), body })
            } else {
                self.bare_value(reading)?
            };
            if entry.is_some() {
                return Ok(entry);
            }
        }
        Ok(None)
    }

    /// The item that the next atom starts. A declared name wins over it if it is an object, or
    /// if the block still lacks a value, or if the item's braces do not follow.
    fn item_at(&self, reading: &Reading, atom: &Atom) -> Option<&'static Item> {
        let symbol = atom.word()?;
        let item = VOCABULARY.get(symbol)?.item_of(reading.block)?;
        let is_name = self.names.value(symbol).is_some_and(|value| {
            let has_braces =
                self.rest.get(1).is_some_and(|next| next.inside(Bracket::Curly).is_some());
            let filled = reading.body.leading.len();
            let fits = reading.block.place(value.kind(), filled, reading.has_item).is_some();
            fits && !has_braces
                && (!value.is_numeric()
                    || reading.block.wanted(filled).is_some()
                    || item.block.is_some() && item.params.is_empty())
        });
        (!is_name).then_some(item)
    }

    fn bare_value(&mut self, reading: &mut Reading) -> Result<Option<Entry>> {
        let (library, filled) = (self.cx.library, reading.body.leading.len());
        if let Some(atom) = self.peek()?.filter(|atom| self.foresee(atom) == Type::NONE) {
            return Err(match atom.word() {
                Some(word) => faults::unknown_item(
                    reading.block,
                    &library.word(word),
                    atom.span,
                    &self.declared(),
                ),
                None => faults::unexpected(library, atom),
            });
        }
        let (value, span) = self.spanned(Self::value)?;
        if filled == 0 && !reading.has_item && reading.block.can_copy(value.kind()) {
            reading.block = &schema::object::OBJECT;
        }
        let block = reading.block;
        let Some((index, param)) = block.place(value.kind(), filled, reading.has_item) else {
            return Err(faults::stray_value(block, value.kind(), span));
        };
        let arg = self.argument(block.word, param, Arg { value, span })?;
        if index < block.leading.len() {
            reading.lead(index, arg);
            return Ok(None);
        }
        reading.has_item = true;
        Ok(Some(Entry { word: BARE, span, args: smallvec![arg], body: None }))
    }

    /// The types that an expression may have if it starts with `atom`.
    fn foresee(&self, atom: &Atom) -> Type {
        match atom.word().and_then(|symbol| self.names.value(symbol)) {
            Some(value) => value.kind().when_applied(),
            None => schema::foresee(atom),
        }
    }

    fn item(
        &mut self,
        reading: &mut Reading,
        item: &'static Item,
        word: Span,
    ) -> Result<Option<Entry>> {
        reading.has_item = true;
        let mut entry = Entry { word: item.word, span: word, args: SmallVec::new(), body: None };
        if item.support == Support::Unsupported {
            self.cx.notes.push(faults::unsupported_item(reading.block, item, word));
            return self.skip().map(|()| None);
        }
        if let Some(latest) = reading.groups.iter_mut().find(|(it, _)| it.group == item.group) {
            let earlier = std::mem::replace(latest, (item, word));
            if !self.cx.library.is_installed(word.file) {
                self.warn(faults::repeated(item, word, earlier));
            }
        } else if item.group.is_some() {
            reading.groups.push((item, word));
        }
        let has_braces = item.block.is_some()
            && self.peek()?.is_some_and(|it| it.inside(Bracket::Curly).is_some());
        match item.block {
            // A frame's entries go to the stage one by one.
            Some(block) if block.is(&schema::scene::FRAME) => {}
            Some(block) if has_braces || item.params.is_empty() => {
                entry.body = Some(Box::new(self.braces(block, word)?));
            }
            _ if item.parenthesized => {
                let atoms = self
                    .group(Bracket::Round)?
                    .ok_or_else(|| faults::needs_arguments(item.word, word))?;
                self.within(atoms, |machine| machine.parameters(reading.block, item, &mut entry))?;
            }
            _ => self.parameters(reading.block, item, &mut entry)?,
        }
        if item.support == Support::Ignored {
            self.cx.note(faults::ignored(item, word));
            return Ok(None);
        }
        entry.span = word.to(self.last);
        Ok(Some(entry))
    }

    fn parameters(&mut self, block: &Block, item: &Item, entry: &mut Entry) -> Result<()> {
        let repeats = item.params.last().filter(|last| last.is_repeated).into_iter().cycle();
        for (index, param) in item.params.iter().chain(repeats).enumerate() {
            let after_comma = index > 0 && self.eat(Punct::Comma)?;
            let next = self.peek()?;
            let symbol = next.and_then(Atom::word);
            let word = symbol.and_then(|symbol| VOCABULARY.get(symbol));
            if let Some(word) = word.filter(|word| param.choices.contains(&word.text)) {
                self.take();
                entry.args.push(Arg { value: Value::Word(word.text), span: self.last });
                continue;
            }
            let is_item = word.is_some_and(|word| word.item_of(block).is_some());
            let kind = next.map_or(Type::NONE, |atom| self.foresee(atom));
            if param.is_optional || index >= item.params.len() {
                if !param.accepts(kind) || is_item && !(after_comma && kind.meets(Type::NUMERIC)) {
                    break;
                }
            } else if kind == Type::NONE || is_item && !param.accepts(kind) {
                let declared = || self.declared();
                return Err(faults::no_argument(
                    self.cx.library,
                    item,
                    param,
                    entry.span,
                    next,
                    is_item,
                    declared,
                ));
            }
            let (value, span) = self.spanned(Self::value)?;
            entry.args.push(self.argument(item.word, param, Arg { value, span })?);
        }
        Ok(())
    }

    /// Admits a value to a block.
    fn argument(&mut self, owner: &str, param: &Param, arg: Arg) -> Result<Arg> {
        if !arg.value.is_finite() {
            return Err(faults::not_finite(owner, arg.span));
        }
        self.adopt_notes(&arg.value);
        self.conform(owner, param, arg)
    }

    /// Checks a value's type, size and range.
    #[inline]
    pub fn conform(&self, owner: &str, param: &Param, mut arg: Arg) -> Result<Arg> {
        let (kind, count) = (arg.value.kind(), arg.components().len());
        if !param.accepts(kind) {
            return Err(faults::wrong_type(owner, param.expected(), kind, arg.span));
        }
        if count > param.components {
            return Err(faults::too_many_components(owner, param, count, arg.span));
        }
        if let Value::Float(number) = &mut arg.value {
            *number = if param.is_integer { number.trunc() } else { *number };
            if !param.range.contains(number) {
                return Err(faults::out_of_range(owner, param, *number, arg.span));
            }
        }
        Ok(arg)
    }
}
