//! The evaluator as an input of the block reader. It gathers a block's values for its builder.

use std::mem;
use std::ops::RangeBounds;
use std::rc::Rc;

use smallvec::{SmallVec, smallvec};

use super::evaluator::Evaluator;
use crate::interrupt::checkpoint;
use crate::lang::block_reader::{self, ArgumentSlot, BlockInput, BlockProgress, EntryStart};
use crate::lang::build::body::{Arg, BARE, BRACKETS, Body, BodyEntry};
use crate::lang::build::{self, textures};
use crate::lang::expand::Checkpoint;
use crate::lang::expr::{ExprInput, Form};
use crate::lang::faults;
use crate::lang::schema::formula::{FORMULA, FUNCTION};
use crate::lang::schema::{self, Block, Item, Param, SupportLevel, Type, VOCABULARY};
use crate::lang::source::{Code, Diagnostic, Result, Span};
use crate::lang::syntax::{Delimiter, Name, SyntaxKind, SyntaxNode};
use crate::lang::value::{BlockValue, Value};

/// The most warnings that one value carries, or a union that is built up in a loop would copy ever more.
const MAX_NOTES: usize = 16;

/// Building a block costs about as much as this many turns of a small loop.
const BLOCK_STEPS: u64 = 5;

/// What has been read of a block.
pub struct BlockContents {
    /// While an item is being read, it is the last entry.
    pub body: Body,
    /// The latest item of each group.
    groups: SmallVec<[(&'static Item, Span); 4]>,
}

impl BlockContents {
    /// `word` is the place of the block's word.
    pub fn new(word: Span) -> Self {
        let body = Body { span: word, leading: SmallVec::new(), entries: Vec::new() };
        Self { body, groups: SmallVec::new() }
    }

    fn store(&mut self, slot: ArgumentSlot, arg: Arg) {
        let Body { leading, entries, .. } = &mut self.body;
        match (slot, entries.last_mut()) {
            (ArgumentSlot::Leading(index), _) => {
                leading.resize(index, None);
                leading.push(Some(arg));
            }
            (ArgumentSlot::Item, Some(item)) => item.args.push(arg),
            _ => entries.push(BodyEntry {
                word: BARE,
                span: arg.span,
                args: smallvec![arg],
                body: None,
            }),
        }
    }
}

impl<'a> BlockInput<'a> for Evaluator<'a> {
    type Contents = BlockContents;
    type Argument = Arg;

    fn declared_names(&self) -> Vec<String> {
        self.cx.library.words(self.expander.scopes.declared())
    }

    fn classify(&mut self, node: &'a SyntaxNode, progress: &BlockProgress) -> Result<EntryStart> {
        if let Some(item) = self.item_at(node, progress) {
            return Ok(EntryStart::Item(item));
        }
        let library = self.cx.library;
        match (node.word(), progress.block) {
            _ if self.start_types(node) != Type::NONE => Ok(EntryStart::Value),
            (Some(word), Some(block)) => Err(faults::unknown_item(
                block,
                &library.word(word),
                node.span,
                &self.declared_names(),
            )),
            _ => Err(faults::unexpected(library, node)),
        }
    }

    #[inline]
    fn argument(&mut self) -> Result<(Arg, Type, Span)> {
        let (value, span) = self.read(Form::Bare)?;
        let kind = value.kind();
        Ok((Arg { value, span }, kind, span))
    }

    fn admit(
        &mut self,
        contents: &mut BlockContents,
        slot: ArgumentSlot,
        owner: &str,
        param: &Param,
        arg: Arg,
    ) -> Result<()> {
        if !arg.value.is_finite() {
            return Err(faults::not_finite(owner, arg.span));
        }
        self.adopt_notes(&arg.value);
        contents.store(slot, self.conform(owner, param, arg)?);
        Ok(())
    }

    fn admit_choice(
        &mut self,
        contents: &mut BlockContents,
        slot: ArgumentSlot,
        word: &'static str,
    ) {
        contents.store(slot, Arg { value: Value::Word(word), span: self.last() });
    }

    fn begin_item(
        &mut self,
        contents: &mut BlockContents,
        progress: &mut BlockProgress,
        item: &'static Item,
    ) -> Result<bool> {
        let word = self.last();
        if let (SupportLevel::Unsupported, Some(block)) = (item.support, progress.block) {
            self.cx.notes.push(faults::unsupported_item(block, item, word));
            self.skip_rest()?;
            return Ok(false);
        }
        self.defers_faults |= item.defers_faults;
        if let Some(latest) = contents.groups.iter_mut().find(|(it, _)| it.group == item.group) {
            let earlier = mem::replace(latest, (item, word));
            if !self.cx.library.is_installed(word.file) {
                self.warn(faults::repeated(item, word, earlier));
            }
        } else if item.group.is_some() {
            contents.groups.push((item, word));
        }
        contents.body.entries.push(BodyEntry {
            word: item.word,
            span: word,
            args: SmallVec::new(),
            body: None,
        });
        Ok(true)
    }

    fn end_item(&mut self, contents: &mut BlockContents, item: &Item, word: Span) {
        if item.support == SupportLevel::Ignored {
            contents.body.entries.pop();
            self.cx.defer_warning(faults::ignored(item, word));
        } else if let Some(entry) = contents.body.entries.last_mut() {
            entry.span = self.cursor().since(word);
        }
    }

    fn item_braces(
        &mut self,
        contents: &mut BlockContents,
        block: &'static Block,
        word: Span,
    ) -> Result<()> {
        // A frame's entries go to its scene one by one, so `top_level` reads them.
        if block.is(&schema::scene::FRAME) {
            return Ok(());
        }
        let Some(entry) = contents.body.entries.last_mut() else { return Ok(()) };
        let value = if block.is(&FORMULA) {
            self.formula(word)?
        } else if block.is(&FUNCTION) {
            self.function(word)?
        } else {
            entry.body = Some(Box::new(self.braces(block, word)?));
            return Ok(());
        };
        self.adopt_notes(&value);
        entry.args.push(Arg { value, span: self.cursor().since(word) });
        Ok(())
    }

    fn bracketed_entry(
        &mut self,
        contents: &mut BlockContents,
        block: &'static Block,
        brackets: &'a SyntaxNode,
    ) -> Result<()> {
        let span = brackets.span;
        let body = Some(Box::new(self.body(block, span, brackets)?));
        contents.body.entries.push(BodyEntry { word: BRACKETS, span, args: SmallVec::new(), body });
        Ok(())
    }
}

impl<'a> Evaluator<'a> {
    /// A value as a name can get it: several textures in a row are layers of one.
    #[inline]
    pub fn declared_value(&mut self) -> Result<Value> {
        let value = match self.is_in_formula {
            true => self.value_in_formula()?,
            false => self.read(Form::Bare)?.0,
        };
        if value.kind() == Type::TEXTURE { self.with_layers(value) } else { Ok(value) }
    }

    fn with_layers(&mut self, mut texture: Value) -> Result<Value> {
        while let Some(Name { symbol, span }) = self.peek_more()?.and_then(SyntaxNode::name)
            && VOCABULARY.get(symbol).is_some_and(|word| word.text == "texture")
        {
            let (upper, _) = self.read_operand()?;
            let layers = [texture, upper].map(|value| Arg { value, span });
            let mark = self.cx.notes.len();
            layers.iter().for_each(|layer| self.adopt_notes(&layer.value));
            texture = self.block_with_notes(Type::TEXTURE, mark, |evaluator| {
                build::built(textures::layered(&mut evaluator.cx, &layers[0], &layers[1]))
            })?;
        }
        Ok(texture)
    }

    /// Reads and builds a block whose word has been taken.
    pub fn block_value(&mut self, word: Name, block: &'static Block) -> Result<Value> {
        self.charge(BLOCK_STEPS, word.span)?;
        self.declaring = None;
        if block.is(&FORMULA) {
            return self.formula(word.span);
        }
        let mark = self.cx.notes.len();
        let mut contents = BlockContents::new(word.span);
        let mut progress = BlockProgress::start(block);
        let is_short = block_reader::short_form(self, &mut contents, &mut progress)?;
        let braces = self.brackets(Delimiter::Curly)?;
        if braces.is_none() && !is_short {
            return Err(faults::needs_braces(block, word.span));
        }
        self.keeping_deferred_fault(block.gives, |evaluator| {
            evaluator.defers_faults = block.defers_faults;
            if let Some(braces) = braces {
                evaluator.fill(block, &mut contents, &mut progress, braces)?;
            }
            let is_copy = progress.block.is_some_and(|read_as| !read_as.is(block));
            evaluator.block_with_notes(block.gives, mark, |evaluator| match is_copy {
                true => build::object::COPY(&mut evaluator.cx, &contents.body),
                false => build::build(word.symbol, &mut evaluator.cx, &contents.body),
            })
        })
    }

    /// Runs `read` on brackets that have been taken. If it sets `defers_faults` and then fails, the
    /// fault waits in a value of the type `kind` until the scene uses that.
    #[inline]
    pub fn keeping_deferred_fault(
        &mut self,
        kind: Type,
        read: impl FnOnce(&mut Self) -> Result<Value>,
    ) -> Result<Value> {
        let checkpoint = self.expander.checkpoint();
        let mark = self.cx.notes.len();
        let outer = mem::take(&mut self.defers_faults);
        let result = read(self);
        let is_deferred = mem::replace(&mut self.defers_faults, outer);
        match result {
            Err(fault) if is_deferred && !ends_the_run(&fault) => {
                self.skip_to(checkpoint)?;
                self.cx.notes.truncate(mark);
                Ok(Value::Block(Rc::new(BlockValue {
                    kind,
                    notes: Vec::new(),
                    content: Err(fault),
                })))
            }
            result => result,
        }
    }

    /// Passes over the rest of the brackets that a fault has left open, up to any further fault.
    #[cold]
    fn skip_to(&mut self, checkpoint: Checkpoint) -> Result<()> {
        self.expander.fence = 0;
        while self.expander.has_open_brackets(&checkpoint) {
            match self.skip_rest() {
                Ok(()) => self.expander.leave(),
                Err(fault) if ends_the_run(&fault) => return Err(fault),
                Err(_) => break,
            }
        }
        self.expander.restore(checkpoint);
        Ok(())
    }

    /// Makes a value that carries the notes from `mark` on. An error among them, or a builder's
    /// "unsupported", waits there until the scene uses the value.
    fn block_with_notes(
        &mut self,
        kind: Type,
        mark: usize,
        build: impl FnOnce(&mut Self) -> Result<build::BuiltValue>,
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
        Ok(Value::Block(Rc::new(BlockValue { kind, notes, content })))
    }

    fn adopt_notes(&mut self, value: &Value) {
        if let Value::Block(block) = value {
            self.cx.notes.extend(block.notes.iter().chain(block.content.as_ref().err()).cloned());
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

    /// Reads the braces after a word at `word`.
    pub fn braces(&mut self, block: &'static Block, word: Span) -> Result<Body> {
        self.peek()?;
        let braces = self.expander.cursor.brackets(Delimiter::Curly);
        let braces = braces.ok_or_else(|| faults::needs_braces(block, word))?;
        self.in_formula(false, |evaluator| evaluator.body(block, word, braces))
    }

    fn body(
        &mut self,
        block: &'static Block,
        word: Span,
        brackets: &'a SyntaxNode,
    ) -> Result<Body> {
        let mut contents = BlockContents::new(word);
        self.fill(block, &mut contents, &mut BlockProgress::start(block), brackets)?;
        Ok(contents.body)
    }

    /// Reads the brackets of a block, which were taken last.
    fn fill(
        &mut self,
        block: &Block,
        contents: &mut BlockContents,
        progress: &mut BlockProgress,
        brackets: &'a SyntaxNode,
    ) -> Result<()> {
        let word = contents.body.span;
        let mark = self.cx.notes.len();
        if block.support == SupportLevel::Unsupported {
            self.cx.notes.push(faults::unsupported(block.word, block.help, word));
        }
        self.within(brackets, |evaluator| {
            if block.support != SupportLevel::Full {
                return evaluator.skip_rest();
            }
            while let Some(node) = evaluator.peek()? {
                checkpoint(0);
                block_reader::entry(evaluator, contents, progress, node)?;
            }
            Ok(())
        })?;
        match progress.missing() {
            Some(param) if !self.cx.notes[mark..].iter().any(Diagnostic::is_error) => {
                Err(faults::missing(block.word, param, word))
            }
            _ => Ok(()),
        }
    }

    /// Passes over the rest of the brackets. Directives still run, since later text may need
    /// what they declare.
    fn skip_rest(&mut self) -> Result<()> {
        while let Some(node) = self.peek()? {
            self.take();
            if matches!(node.kind, SyntaxKind::Brackets(..) | SyntaxKind::OpenBrace) {
                self.within(node, Self::skip_rest)?;
            }
        }
        Ok(())
    }

    /// The item that the next node starts. A declared name that fits the block wins over it, unless
    /// braces follow, or it is numeric and neither the block nor the item calls for that.
    fn item_at(&self, node: &SyntaxNode, progress: &BlockProgress) -> Option<&'static Item> {
        let symbol = node.word()?;
        let block = progress.block?;
        let item = VOCABULARY.get(symbol)?.item_of(block)?;
        let Some(value) = self.expander.scopes.value(symbol) else { return Some(item) };
        let fits = block.param_for(value.kind(), progress.filled?, progress.has_item).is_some();
        let needs_braces = item.block.is_some() && item.params.is_empty();
        let is_name = fits
            && !self.cursor().second_is(Delimiter::Curly)
            && (!value.is_numeric() || progress.missing().is_some() || needs_braces);
        (!is_name).then_some(item)
    }

    /// Checks a value's type, size and range.
    #[inline]
    pub fn conform(&self, owner: &str, param: &Param, mut arg: Arg) -> Result<Arg> {
        let kind = arg.value.kind();
        let count = arg.components().len();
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

/// Whether a fault is one that no value can keep.
fn ends_the_run(fault: &Diagnostic) -> bool {
    matches!(fault.code, Code::Limit | Code::User | Code::Cancelled)
}
