//! The checker as an input of the block reader.

use std::{mem, ptr};

use super::checker::{RunState, TooDeep, TypeChecker};
use super::long_lists::Streak;
use super::recent::{BinarySign, WrittenObject};
use super::types::StaticValue;
use crate::interrupt::checkpoint;
use crate::lang::block_reader::{self, ArgumentSlot, BlockInput, BlockProgress, EntryStart};
use crate::lang::expr::{self, ExprInput, Form};
use crate::lang::faults;
use crate::lang::schema::formula::{FORMULA, FUNCTION};
use crate::lang::schema::{Block, Item, Param, SupportLevel, Type, VOCABULARY, Word};
use crate::lang::source::Span;
use crate::lang::syntax::{Delimiter, Name, NodeCursor, Punct, SyntaxKind, SyntaxNode};

impl<'a> BlockInput<'a> for TypeChecker<'a> {
    type Contents = ();
    type Argument = StaticValue;

    fn declared_names(&self) -> Vec<String> {
        self.names.all(self.library)
    }

    fn classify(
        &mut self,
        node: &'a SyntaxNode,
        progress: &BlockProgress,
    ) -> Result<EntryStart, TooDeep> {
        if progress.block.is_some_and(|outer| self.item_after_object(node, outer)) {
            return Ok(EntryStart::Other);
        }
        let start = match node.name() {
            Some(name) => self.classify_word(name, progress),
            None if node.starts_operand() => EntryStart::Value,
            None => {
                self.pass_over(node);
                EntryStart::Other
            }
        };
        // An object goes on from nothing, so where a block holds objects it ends the doubt.
        let rest = progress.block.and_then(|block| block.rest.as_ref());
        if matches!(start, EntryStart::Value)
            && rest.is_some_and(|rest| rest.accepts(Type::OBJECT))
            && self.start_types(node) == Type::OBJECT
        {
            self.run.is_uncertain = false;
        }
        Ok(start)
    }

    fn argument(&mut self) -> Result<(StaticValue, Type, Span), TooDeep> {
        let parsed = expr::expression(self, Form::Bare)?;
        self.last_sign = BinarySign::last_in(&parsed).or(self.last_sign);
        let found = self.check_expr(&parsed);
        Ok((found, found.types, found.span))
    }

    fn skip_argument(&mut self) {
        self.muted(|checker| _ = checker.value(Form::Bare));
    }

    fn admit(
        &mut self,
        (): &mut (),
        _slot: ArgumentSlot,
        owner: &str,
        param: &Param,
        argument: StaticValue,
    ) -> Result<(), TooDeep> {
        self.conform(owner, param, argument);
        Ok(())
    }

    fn begin_item(
        &mut self,
        (): &mut (),
        progress: &mut BlockProgress,
        item: &'static Item,
    ) -> Result<bool, TooDeep> {
        self.run.is_uncertain = false;
        self.defers_faults |= item.defers_faults && progress.block.is_some();
        if item.support == SupportLevel::Unsupported {
            *progress = BlockProgress::SKIPPED;
        }
        Ok(!progress.is_skipped)
    }

    fn item_braces(
        &mut self,
        (): &mut (),
        block: &'static Block,
        word: Span,
    ) -> Result<(), TooDeep> {
        if block.is(&FUNCTION) {
            return self.function(word);
        }
        let known = self.definitions.len();
        self.braces(block, word)?;
        // In a branch, it may go with an algebra of its own.
        if block.is(&FORMULA) && self.run.is_whole && self.definitions.len() > known {
            self.formula_item = Some(self.definitions.len() - 1);
        }
        Ok(())
    }

    /// Parentheses show how many arguments are meant, so a wrong count is reported as such.
    fn item_parentheses(
        &mut self,
        (): &mut (),
        _progress: &BlockProgress,
        item: &Item,
        word: Span,
        parentheses: &'a SyntaxNode,
    ) -> Result<(), TooDeep> {
        let read = |checker: &mut Self, _| expr::expression(checker, Form::Bare);
        let arguments = expr::arguments(self, parentheses, word.to(parentheses.span), read)?;
        self.check_arguments(item.word, item.params, &arguments);
        Ok(())
    }

    fn bracketed_entry(
        &mut self,
        (): &mut (),
        block: &'static Block,
        brackets: &'a SyntaxNode,
    ) -> Result<(), TooDeep> {
        self.body(block, brackets.span, brackets, BlockProgress::start(block));
        Ok(())
    }
}

impl<'a> TypeChecker<'a> {
    /// Checks the rest of the current run, or as much of it as is not too deep.
    pub fn entries(&mut self, progress: &mut BlockProgress) {
        let checked = self.deeper(|checker| {
            let mut streak = Streak::default();
            while let Some(node) = checker.run.cursor.peek() {
                checkpoint(0);
                if streak.covers(checker.run.cursor.in_line(), checker.fault_count) {
                    // Its word, and its brackets.
                    checker.take();
                    checker.take();
                    continue;
                }
                checker.run.is_uncertain |= progress.block.is_none();
                if checker.run.is_uncertain {
                    progress.filled = None;
                }
                checker.entry(node, progress)?;
                // A node that starts nothing is passed over.
                if checker.run.cursor.peek().is_some_and(|next| ptr::eq(next, node)) {
                    checker.take();
                }
            }
            Ok(())
        });
        self.run.is_uncertain |= checked.is_err();
    }

    /// Checks what stands in brackets whose block is unknown or skipped, as `progress` says.
    pub fn unplaced(&mut self, brackets: &'a SyntaxNode, mut progress: BlockProgress) {
        let run = RunState::fragment(NodeCursor::new(brackets.children(), brackets.span));
        self.in_run(run, |checker| checker.entries(&mut progress));
    }

    fn entry(&mut self, node: &'a SyntaxNode, progress: &mut BlockProgress) -> Result<(), TooDeep> {
        match &node.kind {
            SyntaxKind::Directive(directive) => {
                self.take();
                match self.formula {
                    Some(_) => self.directive_in_formula(directive, node.span, progress)?,
                    None => self.directive(directive, node.span, progress)?,
                }
            }
            SyntaxKind::Fault(fault) => {
                self.take();
                self.syntax_fault(fault);
                progress.filled = None;
            }
            SyntaxKind::Brackets(..) if progress.is_skipped => {
                self.unplaced(node, BlockProgress::SKIPPED)
            }
            _ if progress.is_skipped => {}
            _ if self.formula.is_some() => self.formula_statement(node)?,
            _ => block_reader::entry(self, &mut (), progress, node)?,
        }
        Ok(())
    }

    /// Deals with a sign or brackets that start no value.
    pub fn pass_over(&mut self, node: &'a SyntaxNode) {
        match node.kind {
            _ if !self.run.is_uncertain => {
                self.flag(|it| faults::unexpected(it.library, node));
                self.make_uncertain();
            }
            // A component of something hidden.
            SyntaxKind::Punct(Punct::Dot) => {
                self.take();
                self.take();
            }
            // After `#if (A) merge { #else union { #end`, or a misspelt word.
            SyntaxKind::Brackets(..) => self.unplaced(node, BlockProgress::UNKNOWN),
            _ => {}
        }
    }

    fn classify_word(&mut self, name: Name, progress: &BlockProgress) -> EntryStart {
        let word = VOCABULARY.get(name.symbol);
        let has_braces = self.run.cursor.second_is(Delimiter::Curly);
        let is_alone = !has_braces && !self.run.cursor.second_is(Delimiter::Round);
        // It may be the argument of a hidden item.
        if self.run.is_uncertain && is_alone && word.is_some_and(|word| word.is_choice) {
            return EntryStart::Other;
        }
        let item = word.and_then(|word| match progress.block {
            Some(block) => word.item_of(block),
            None => only_meaning(word),
        });
        let may_lack_value =
            progress.block.is_none() || progress.filled.is_none() || progress.missing().is_some();
        match (item, self.name_types(name.symbol)) {
            (Some(item), None) => EntryStart::Item(item),
            (Some(item), Some(_)) if item.block.is_some() && has_braces => EntryStart::Item(item),
            (Some(item), Some(Type::FLOAT)) if !may_lack_value => EntryStart::Item(item),
            (Some(_), Some(Type::MACRO)) | (None, Some(_)) => EntryStart::Value,
            // Which of the two it is shows only when it runs.
            (Some(_), Some(_)) => {
                self.make_uncertain();
                EntryStart::Other
            }
            (None, None) => self.classify_undeclared(name, progress.block, has_braces),
        }
    }

    /// Classifies a word that is neither a declared name nor known to be an item.
    fn classify_undeclared(
        &mut self,
        name: Name,
        outer: Option<&Block>,
        has_braces: bool,
    ) -> EntryStart {
        let starts_value = match VOCABULARY.get(name.symbol) {
            Some(word) if outer.is_some() => word.block.is_some() || word.builtin.is_some(),
            Some(word) => {
                word.block.is_some_and(|block| block.has_short_form || has_braces)
                    || word.builtin.is_some() && word.items.is_empty()
            }
            None => outer.is_none(),
        };
        if starts_value {
            return EntryStart::Value;
        }
        self.take();
        // Without its block the word means several things, so it cannot be judged.
        if let Some(block) = outer {
            self.flag(|it| {
                faults::unknown_item(
                    block,
                    &it.library.word(name.symbol),
                    name.span,
                    &it.declared_names(),
                )
            });
        }
        if let Some(braces) = self.run.cursor.brackets(Delimiter::Curly) {
            self.unplaced(braces, BlockProgress::SKIPPED);
        }
        self.make_uncertain();
        EntryStart::Other
    }

    /// Checks a block whose word, at `word`, has been taken.
    pub fn block(&mut self, block: &'static Block, word: Span) -> Result<(), TooDeep> {
        if block.has_short_form && self.items_without_braces(block, word) {
            return Ok(());
        }
        let mut progress = BlockProgress::start(block);
        let is_short = block_reader::short_form(self, &mut (), &mut progress)?;
        let braces = self.run.cursor.brackets(Delimiter::Curly);
        match braces {
            Some(braces) => self.body(block, word, braces, progress),
            None if is_short => self.run.is_uncertain |= self.is_hidden(),
            None => self.report_missing(|_| faults::needs_braces(block, word))?,
        }
        if block.gives == Type::OBJECT {
            let span = self.run.cursor.since(word);
            self.last_object = Some(WrittenObject { block, span, has_braces: braces.is_some() });
        }
        Ok(())
    }

    /// Checks the braces after an item's word or `#default`.
    pub fn braces(&mut self, block: &'static Block, word: Span) -> Result<(), TooDeep> {
        let Some(braces) = self.run.cursor.brackets(Delimiter::Curly) else {
            return self.report_missing(|_| faults::needs_braces(block, word));
        };
        self.outside_formula(|it| it.body(block, word, braces, BlockProgress::start(block)));
        Ok(())
    }

    fn body(
        &mut self,
        block: &Block,
        word: Span,
        brackets: &'a SyntaxNode,
        mut progress: BlockProgress,
    ) {
        self.declaring = None;
        if block.support != SupportLevel::Full {
            return self.unplaced(brackets, BlockProgress::SKIPPED);
        }
        if block.is(&FORMULA) {
            return self.formula(word, brackets);
        }
        let outer_item = self.formula_item.take();
        let outer_defers = self.defers_faults;
        self.defers_faults |= block.defers_faults;
        let run = RunState::whole(brackets.children(), brackets.span);
        let ((), end) = self.in_run(run, |checker| checker.entries(&mut progress));
        if let Some(definition) = mem::replace(&mut self.formula_item, outer_item) {
            self.check_formula_item(block, brackets, definition);
        }
        if !end.is_uncertain
            && let Some((block, param)) = progress.block.zip(progress.missing())
        {
            self.flag(|_| faults::missing(block.word, param, word));
        }
        self.defers_faults = outer_defers;
    }
}

/// The item that a word is wherever it stands.
fn only_meaning(word: &Word) -> Option<&'static Item> {
    if word.builtin.is_some() || word.block.is_some() {
        return None;
    }
    let (_, first) = *word.items.first()?;
    // Blocks may share an item and give it defaults of their own.
    let is_variant = |item: &Item| item.help == first.help && item.default != first.default;
    word.items.iter().all(|(_, item)| ptr::eq(*item, first) || is_variant(item)).then_some(first)
}
