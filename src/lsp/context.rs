//! What may stand after some tokens. Only what comes before the cursor counts, so it does not
//! matter whether the block is ever closed.

use super::outline::opener_of;
use crate::lang::schema::{Block, Item, Param, VOCABULARY, scene, textures};
use crate::lang::syntax::{Token, TokenKind};

#[derive(Clone, Copy, Default)]
pub struct Context {
    /// The innermost block; `None` in parentheses, an array or an unknown block.
    pub block: Option<&'static Block>,
    /// This is a macro's body, which may be called in any block.
    pub is_anywhere: bool,
    /// The item whose word is the last token.
    pub item: Option<&'static Item>,
    /// An operator or an item's word has to be followed by a value.
    pub needs_value: bool,
    /// A fractal's word has been read, and its `{` may follow its leading values.
    short_form: Option<&'static Block>,
}

impl Context {
    pub fn after(tokens: &[Token]) -> Self {
        let mut here = Self::inside(Some(&scene::SCENE));
        let mut open: Vec<(&Token, Self)> = Vec::new();
        for (index, token) in tokens.iter().enumerate() {
            let previous = index.checked_sub(1).map(|at| &tokens[at]);
            if token.opens() {
                let inner = here.entered(token, previous);
                here.short_form = here.short_form.filter(|_| token.text != "{");
                open.push((token, Self { item: None, needs_value: false, ..here }));
                here = inner;
            } else if token.closes() {
                if let Some(place) = opener_of(token, open.iter().map(|(opener, _)| *opener)) {
                    here = open[place].1;
                    open.truncate(place);
                }
            } else {
                here.read(token);
            }
        }
        here
    }

    /// What `word` means here, if it can be an item.
    pub fn item_named(&self, word: &str) -> Option<&'static Item> {
        let word = VOCABULARY.find(word).filter(|_| !self.needs_value)?;
        let own = self.block.and_then(|block| word.item_of(block));
        own.or_else(|| word.items.first().filter(|_| self.is_anywhere).map(|(_, item)| *item))
    }

    /// The parameter that the next token has to fill.
    pub fn parameter(&self) -> Option<&'static Param> {
        self.item?.params.first()
    }

    fn inside(block: Option<&'static Block>) -> Self {
        Self { block, ..Self::default() }
    }

    fn entered(&self, opener: &Token, previous: Option<&Token>) -> Self {
        match opener.text {
            "{" if previous.is_some_and(|token| token.is_directive("default")) => {
                Self::inside(Some(&textures::DEFAULT))
            }
            "{" => {
                let word = previous.and_then(|token| VOCABULARY.find(token.text));
                let elsewhere = || word?.items.iter().find_map(|(_, item)| item.block);
                let block =
                    self.item.and_then(|item| item.block).or(word.and_then(|word| word.block));
                Self::inside(block.or(self.short_form).or_else(elsewhere))
            }
            "[" => Self::inside(self.block.and_then(|block| block.brackets)),
            "(" => Self::inside(None),
            "macro" => Self { is_anywhere: true, ..Self::inside(Some(&scene::SCENE)) },
            _ => *self,
        }
    }

    fn read(&mut self, token: &Token) {
        let is_word = token.kind == TokenKind::Word;
        self.item = self.item_named(token.text).filter(|_| is_word);
        let wants = |item: &Item| item.params.first().is_some_and(|param| !param.is_optional);
        let is_operator = token.kind == TokenKind::Sign && !matches!(token.text, ">" | "," | ";");
        self.needs_value = is_operator || self.item.is_some_and(wants);
        if let Some(block) =
            VOCABULARY.find(token.text).and_then(|word| word.block).filter(|_| is_word)
        {
            self.short_form = block.has_short_form.then_some(block);
        } else if token.kind == TokenKind::Directive || self.item.is_some() {
            self.short_form = None;
        }
    }
}
