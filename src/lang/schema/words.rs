//! The schema, indexed by word.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::{BUILTINS, Block, Builtin, COMPONENTS, Item, Type, scene, textures, value_blocks};
use crate::lang::syntax::{Atom, Kind, Symbol};

pub static VOCABULARY: LazyLock<Vocabulary> = LazyLock::new(Vocabulary::new);

/// All that one word of the language can mean.
#[derive(Default)]
pub struct Word {
    pub text: &'static str,
    /// Only these words are reserved. All others can also be declared as names.
    pub builtin: Option<&'static Builtin>,
    /// The block that it opens where a value may stand.
    pub block: Option<&'static Block>,
    /// Whether some parameter has it as a choice.
    pub is_choice: bool,
    /// Each block that has it as an item.
    pub items: Vec<(&'static Block, &'static Item)>,
}

/// The types that an expression may have if it starts with `atom`, which is not a declared name.
pub fn foresee(atom: &Atom) -> Type {
    match &atom.kind {
        Kind::Word(symbol) => match VOCABULARY.get(*symbol) {
            Some(Word { builtin: Some(builtin), .. }) if builtin.gives == Type::COLOR => {
                Type::COLOR
            }
            Some(Word { builtin: Some(builtin), .. }) => builtin.gives.when_applied(),
            Some(Word { block: Some(block), .. }) => block.gives,
            _ => Type::NONE,
        },
        Kind::Text(_) => Type::STRING,
        _ if atom.starts_operand() => Type::NUMERIC,
        _ => Type::NONE,
    }
}

impl Block {
    /// The leading parameter, after the `filled` ones, that has `atom` as a choice, and the word.
    pub fn leading_choice(&self, filled: usize, atom: &Atom) -> Option<(usize, &'static str)> {
        let word = VOCABULARY.get(atom.word()?)?.text;
        let mut open = self.leading.iter().enumerate().skip(filled);
        let (index, param) =
            open.find(|(_, param)| param.choices.contains(&word) || !param.is_optional)?;
        param.choices.contains(&word).then_some((index, word))
    }

    /// Whether a first value of type `found` makes this block a copy, as in `sphere { Ball scale 2 }`.
    pub fn can_copy(&self, found: Type) -> bool {
        let takes_objects =
            self.leading.iter().chain(&self.rest).any(|param| param.accepts(Type::OBJECT));
        found == Type::OBJECT && self.gives == Type::OBJECT && !takes_objects
    }
}

impl Word {
    pub fn is_reserved(&self) -> bool {
        self.builtin.is_some()
    }

    pub fn item_of(&self, block: &Block) -> Option<&'static Item> {
        self.items.iter().find(|(holder, _)| holder.is(block)).map(|(_, item)| *item)
    }
}

#[derive(Default)]
pub struct Vocabulary {
    words: Vec<Word>,
    numbers: FxHashMap<&'static str, usize>,
    blocks: Vec<&'static Block>,
}

impl Vocabulary {
    fn new() -> Self {
        let mut all = Self::default();
        for builtin in BUILTINS {
            all.entry(builtin.word).builtin = Some(builtin);
        }
        let in_functions = ["sum", "prod", "internal", "pattern"];
        for word in COMPONENTS.iter().map(|(word, _)| *word).chain(in_functions) {
            all.entry(word);
        }
        all.add(&scene::SCENE);
        for block in value_blocks() {
            all.entry(block.word).block = Some(block);
            all.add(block);
        }
        all.add(&scene::FRAME);
        all.add(&textures::DEFAULT);
        all
    }

    fn entry(&mut self, text: &'static str) -> &mut Word {
        let number = *self.numbers.entry(text).or_insert(self.words.len());
        if number == self.words.len() {
            self.words.push(Word { text, ..Word::default() });
        }
        &mut self.words[number]
    }

    fn add(&mut self, block: &'static Block) {
        if self.blocks.iter().any(|known| known.is(block)) {
            return;
        }
        self.blocks.push(block);
        for item in block.all_items() {
            self.entry(item.word).items.push((block, item));
        }
        let params = block.all_items().flat_map(|item| item.params).chain(block.leading);
        for word in params.flat_map(|param| param.choices) {
            self.entry(word).is_choice = true;
        }
        for inner in block.all_items().filter_map(|item| item.block).chain(block.brackets) {
            self.add(inner);
        }
    }

    /// In the order that makes a word's place here its [`Symbol`].
    pub fn words(&self) -> &[Word] {
        &self.words
    }

    /// Every block, those that are only an item's body included.
    pub fn blocks(&self) -> &[&'static Block] {
        &self.blocks
    }

    /// What a symbol means, if its library was made with [`Self::words`].
    pub fn get(&self, symbol: Symbol) -> Option<&Word> {
        self.words.get(symbol.index())
    }

    pub fn find(&self, text: &str) -> Option<&Word> {
        self.numbers.get(text).map(|&number| &self.words[number])
    }
}
