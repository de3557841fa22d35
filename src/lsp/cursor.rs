//! What may stand after some tokens. Only what comes before the cursor counts, so it does not
//! matter whether the block is ever closed.

use super::paired_tokens::opener_of;
use crate::lang::schema::formula::{FORMULA_FUNCTIONS, FORMULA_INPUTS, SERIES};
use crate::lang::schema::{Block, Builtin, Item, Param, VOCABULARY, scene, textures};
use crate::lang::syntax::{Token, TokenKind};

/// What an expression is the body of.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum BodyKind {
    Function,
    Formula,
}

impl BodyKind {
    /// The kind that a word starts.
    pub fn of(token: &Token) -> Option<Self> {
        match (token.kind, token.text) {
            (TokenKind::Word, "function") => Some(Self::Function),
            (TokenKind::Word, "formula") => Some(Self::Formula),
            _ => None,
        }
    }

    /// The constants and functions that only such a body has.
    pub fn builtins(self) -> impl Iterator<Item = &'static Builtin> {
        let own = FORMULA_INPUTS.iter().chain(&FORMULA_FUNCTIONS);
        own.filter(move |_| self == Self::Formula).chain(&SERIES)
    }
}

/// What the schema expects at one place in a text.
#[derive(Clone, Copy, Default)]
pub struct CursorContext {
    /// The innermost block; `None` in parentheses, an array or an unknown block.
    pub block: Option<&'static Block>,
    /// This is a macro's body, which may be called in any block.
    pub in_macro: bool,
    /// The item whose word is the last token.
    pub item: Option<&'static Item>,
    /// An operator or an item's word has to be followed by a value.
    pub needs_value: bool,
    /// A fractal's word has been read, and its `{` may follow its leading values.
    short_form: Option<&'static Block>,
    /// The `function` or `formula` that the place is in, unless a block lies between.
    pub body: Option<BodyKind>,
    /// The word of one has been read, and its `{` may follow.
    next_body: Option<BodyKind>,
}

impl CursorContext {
    /// The context that follows the first tokens of a file.
    pub fn after(tokens: &[Token]) -> Self {
        let mut here = Self::inside(Some(&scene::SCENE));
        // Each open bracket or directive, with the context that follows its end.
        let mut open: Vec<(&Token, Self)> = Vec::new();
        let mut previous = None;
        for token in tokens {
            if token.opens() {
                let short_form = if token.text == "{" { None } else { here.short_form };
                let next_body = if token.text == "(" { here.next_body } else { None };
                let after = Self { item: None, needs_value: false, short_form, next_body, ..here };
                open.push((token, after));
                here = here.entered(token, previous);
            } else if token.closes() {
                if let Some(level) = opener_of(token, open.iter().map(|(opener, _)| *opener)) {
                    here = open[level].1;
                    open.truncate(level);
                }
            } else {
                here.advance(token);
            }
            previous = Some(token);
        }
        here
    }

    /// What `word` means here, if it can be an item.
    pub fn item_named(&self, word: &str) -> Option<&'static Item> {
        if self.needs_value {
            return None;
        }
        let word = VOCABULARY.find(word)?;
        match self.block.and_then(|block| word.item_of(block)) {
            None if self.in_macro => word.items.first().map(|(_, item)| *item),
            own => own,
        }
    }

    /// The parameter that the next token has to fill.
    pub fn parameter(&self) -> Option<&'static Param> {
        self.item?.params.first()
    }

    fn inside(block: Option<&'static Block>) -> Self {
        Self { block, ..Self::default() }
    }

    /// The context just inside a bracket or directive.
    fn entered(&self, opener: &Token, previous: Option<&Token>) -> Self {
        match opener.text {
            "{" if previous.is_some_and(|token| token.is_directive("default")) => {
                Self::inside(Some(&textures::DEFAULT))
            }
            "{" if self.next_body.is_some() => Self { body: self.next_body, ..Self::inside(None) },
            "{" => {
                let word = previous.and_then(|token| VOCABULARY.find(token.text));
                let of_item = self.item.and_then(|item| item.block);
                let of_value = word.and_then(|word| word.block);
                // A misplaced item still says what its braces hold.
                let of_any_item = || word?.items.iter().find_map(|(_, item)| item.block);
                Self::inside(of_item.or(of_value).or(self.short_form).or_else(of_any_item))
            }
            "[" => Self::inside(self.block.and_then(|block| block.brackets)),
            "(" => Self { body: self.body, ..Self::inside(None) },
            "macro" => Self { in_macro: true, ..Self::inside(Some(&scene::SCENE)) },
            _ => *self,
        }
    }

    /// Moves past a token that neither opens nor closes anything.
    fn advance(&mut self, token: &Token) {
        let is_word = token.kind == TokenKind::Word;
        self.next_body = BodyKind::of(token);
        self.item = if is_word { self.item_named(token.text) } else { None };
        let is_operator = token.kind == TokenKind::Sign && !matches!(token.text, ">" | "," | ";");
        self.needs_value = is_operator || self.parameter().is_some_and(|param| !param.is_optional);
        if is_word && let Some(block) = VOCABULARY.find(token.text).and_then(|word| word.block) {
            self.short_form = block.has_short_form.then_some(block);
        } else if token.kind == TokenKind::Directive || self.item.is_some() {
            self.short_form = None;
        }
    }
}
