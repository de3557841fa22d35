//! Sorts the run in a block into items and bare values, as the schema describes them.
//!
//! The checker and the evaluator both read blocks by these rules. The evaluator always knows which
//! block it is in and how far that is filled; the checker loses track where a macro or directive
//! hides a part of the text.

use crate::lang::expr::ExprInput;
use crate::lang::faults;
use crate::lang::schema::{self, Block, Item, Param, Type, VOCABULARY, Word};
use crate::lang::source::Span;
use crate::lang::syntax::{Delimiter, Punct, SyntaxNode};

/// How far a block has been read.
#[derive(Clone, Copy)]
pub struct BlockProgress {
    /// `None` if it is not known.
    pub block: Option<&'static Block>,
    /// How many of its leading parameters are past, if that is known.
    pub filled: Option<usize>,
    /// Whether it is too late for an optional leading value.
    pub has_item: bool,
    /// The schema does not describe the rest of the block, so only its directives count.
    pub is_skipped: bool,
}

impl BlockProgress {
    pub const UNKNOWN: Self =
        Self { block: None, filled: None, has_item: false, is_skipped: false };
    pub const SKIPPED: Self = Self { is_skipped: true, ..Self::UNKNOWN };

    pub fn start(block: &'static Block) -> Self {
        Self { block: Some(block), filled: Some(0), ..Self::UNKNOWN }
    }

    /// The required leading parameter that is known to lack its value.
    pub fn missing(&self) -> Option<&'static Param> {
        self.block?.next_required(self.filled?)
    }
}

/// What a node starts, in a block.
pub enum EntryStart {
    Item(&'static Item),
    Value,
    /// Neither; the input has dealt with it.
    Other,
}

/// Where in a block a value belongs.
#[derive(Clone, Copy)]
pub enum ArgumentSlot {
    Leading(usize),
    /// Among the bare values after the leading ones.
    Rest,
    /// After the arguments that the current item has.
    Item,
}

/// A stream of nodes that takes what the block reader finds in it.
pub trait BlockInput<'a>: ExprInput<'a> {
    /// What is gathered of one block.
    type Contents;
    /// A value, or what is known of one.
    type Argument;

    /// The names that a hint may offer.
    fn declared_names(&self) -> Vec<String>;

    /// Decides between an item and a declared name of the same word.
    fn classify(
        &mut self,
        node: &'a SyntaxNode,
        progress: &BlockProgress,
    ) -> Result<EntryStart, Self::Error>;

    /// Reads a value, and gives it with its types and place.
    fn argument(&mut self) -> Result<(Self::Argument, Type, Span), Self::Error>;

    /// Passes over a value that has been reported already.
    fn skip_argument(&mut self) {}

    /// Checks a value against its parameter, which belongs to the word `owner`, and keeps it.
    fn admit(
        &mut self,
        contents: &mut Self::Contents,
        slot: ArgumentSlot,
        owner: &str,
        param: &Param,
        argument: Self::Argument,
    ) -> Result<(), Self::Error>;

    /// Keeps the word that was taken last, which is one of a parameter's choices.
    fn admit_choice(
        &mut self,
        _contents: &mut Self::Contents,
        _slot: ArgumentSlot,
        _word: &'static str,
    ) {
    }

    /// Starts an item whose word was taken last. Returns whether to read what follows the word.
    fn begin_item(
        &mut self,
        contents: &mut Self::Contents,
        progress: &mut BlockProgress,
        item: &'static Item,
    ) -> Result<bool, Self::Error>;

    /// Ends the item whose word stands at `word`.
    fn end_item(&mut self, _contents: &mut Self::Contents, _item: &Item, _word: Span) {}

    /// Reads the braces of the current item.
    fn item_braces(
        &mut self,
        contents: &mut Self::Contents,
        block: &'static Block,
        word: Span,
    ) -> Result<(), Self::Error>;

    /// Reads the parentheses of the current item, which were taken last.
    fn item_parentheses(
        &mut self,
        contents: &mut Self::Contents,
        progress: &BlockProgress,
        item: &Item,
        word: Span,
        parentheses: &'a SyntaxNode,
    ) -> Result<(), Self::Error> {
        self.within(parentheses, |input| item_arguments(input, contents, progress, item, word))
    }

    /// Reads the square brackets that were taken last, such as an entry of a `color_map`.
    fn bracketed_entry(
        &mut self,
        contents: &mut Self::Contents,
        block: &'static Block,
        brackets: &'a SyntaxNode,
    ) -> Result<(), Self::Error>;
}

fn vocabulary_word(node: &SyntaxNode) -> Option<&'static Word> {
    VOCABULARY.get(node.word()?)
}

/// Reads the separator, item or bare value that starts with `node`, the next one.
pub fn entry<'a, I: BlockInput<'a>>(
    input: &mut I,
    contents: &mut I::Contents,
    progress: &mut BlockProgress,
    node: &'a SyntaxNode,
) -> Result<(), I::Error> {
    if let Some(Punct::Comma | Punct::Semicolon) = node.punct() {
        input.take();
        return Ok(());
    }
    if let Some(block) = progress.block {
        let filled = progress.filled.unwrap_or(0);
        if let Some((index, choice)) =
            vocabulary_word(node).and_then(|it| block.match_choice(filled, it))
        {
            input.take();
            input.admit_choice(contents, ArgumentSlot::Leading(index), choice);
            progress.filled = progress.filled.and(Some(index + 1));
            return Ok(());
        }
        if let Some(inner) = block.brackets
            && let Some(brackets) = input.cursor_mut().brackets(Delimiter::Square)
        {
            return input.bracketed_entry(contents, inner, brackets);
        }
    }
    match input.classify(node, progress)? {
        EntryStart::Item(known) => item(input, contents, progress, known),
        EntryStart::Value => bare_value(input, contents, progress),
        EntryStart::Other => Ok(()),
    }
}

/// Reads the vectors that may stand before a block's brace, and returns whether there were any.
pub fn short_form<'a, I: BlockInput<'a>>(
    input: &mut I,
    contents: &mut I::Contents,
    progress: &mut BlockProgress,
) -> Result<bool, I::Error> {
    let Some(block) = progress.block.filter(|block| block.has_short_form) else { return Ok(false) };
    let mut has_any = false;
    while let Some(node) = if has_any { input.peek_more()? } else { input.peek()? } {
        // If the count is lost, the first vector has still filled its parameter.
        let filled = progress.filled.unwrap_or(usize::from(has_any));
        let param = block.param_for(Type::VECTOR, filled, false);
        if !param.is_some_and(|(_, param)| param.accepts(input.start_types(node)))
            || input.is_hidden()
        {
            break;
        }
        bare_value(input, contents, progress)?;
        input.eat(Punct::Comma)?;
        has_any = true;
    }
    Ok(has_any)
}

fn bare_value<'a, I: BlockInput<'a>>(
    input: &mut I,
    contents: &mut I::Contents,
    progress: &mut BlockProgress,
) -> Result<(), I::Error> {
    let (argument, types, span) = input.argument()?;
    let Some(mut block) = progress.block else { return Ok(()) };
    if input.is_uncertain() || !(types.is_subset_of(Type::NUMERIC) || types.is_single()) {
        progress.filled = None;
        return Ok(());
    }
    if progress.filled.unwrap_or(0) == 0 && !progress.has_item && block.can_copy(types) {
        block = &schema::object::OBJECT;
        progress.block = Some(block);
    }
    let stray = |_: &I| faults::stray_value(block, types, span);
    let Some(filled) = progress.filled else {
        let may_fit = block.leading.iter().chain(&block.rest).any(|param| param.accepts(types));
        return if may_fit { Ok(()) } else { input.report(stray) };
    };
    let Some((index, param)) = block.param_for(types, filled, progress.has_item) else {
        return input.report(stray);
    };
    let slot = if index < block.leading.len() {
        progress.filled = Some(index + 1);
        ArgumentSlot::Leading(index)
    } else {
        progress.has_item = true;
        ArgumentSlot::Rest
    };
    input.admit(contents, slot, block.word, param, argument)
}

fn item<'a, I: BlockInput<'a>>(
    input: &mut I,
    contents: &mut I::Contents,
    progress: &mut BlockProgress,
    item: &'static Item,
) -> Result<(), I::Error> {
    input.take();
    let word = input.last();
    progress.has_item = true;
    if !input.begin_item(contents, progress, item)? {
        return Ok(());
    }
    let has_braces =
        item.block.is_some() && input.peek()?.is_some_and(|next| next.opens(Delimiter::Curly));
    match item.block {
        Some(block) if has_braces || item.params.is_empty() => {
            input.item_braces(contents, block, word)?;
        }
        _ if item.parenthesized => match input.brackets(Delimiter::Round)? {
            Some(parentheses) => {
                input.item_parentheses(contents, progress, item, word, parentheses)?
            }
            None => input.report_missing(|_| faults::needs_arguments(item.word, word))?,
        },
        _ => item_arguments(input, contents, progress, item, word)?,
    }
    input.end_item(contents, item, word);
    Ok(())
}

/// Reads the values that follow the word of an item, at `word`.
fn item_arguments<'a, I: BlockInput<'a>>(
    input: &mut I,
    contents: &mut I::Contents,
    progress: &BlockProgress,
    item: &Item,
    word: Span,
) -> Result<(), I::Error> {
    let repeats = item.params.last().filter(|last| last.is_repeated).into_iter().cycle();
    for (index, param) in item.params.iter().chain(repeats).enumerate() {
        let after_comma = index > 0 && input.eat(Punct::Comma)?;
        let next = input.peek()?;
        let next_word = next.and_then(vocabulary_word);
        if let Some(choice) = next_word.filter(|it| param.choices.contains(&it.text)) {
            input.take();
            input.admit_choice(contents, ArgumentSlot::Item, choice.text);
            continue;
        }
        if input.is_uncertain() || input.is_hidden() {
            input.make_uncertain();
            break;
        }
        let is_item =
            next_word.zip(progress.block).is_some_and(|(it, block)| it.item_of(block).is_some());
        let types = next.map_or(Type::NONE, |node| input.start_types(node));
        if param.is_optional || index >= item.params.len() {
            if !param.accepts(types) || is_item && !(after_comma && types.intersects(Type::NUMERIC))
            {
                break;
            }
        } else if types == Type::NONE || is_item && !param.accepts(types) {
            input.report(|it| {
                let declared = || it.declared_names();
                faults::no_argument(it.library(), item, param, word, next, is_item, declared)
            })?;
            if !is_item && next.and_then(SyntaxNode::word).is_some() {
                input.skip_argument();
            }
            input.make_uncertain();
            break;
        }
        let (argument, ..) = input.argument()?;
        input.admit(contents, ArgumentSlot::Item, item.word, param, argument)?;
    }
    Ok(())
}
