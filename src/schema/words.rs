//! The schema, indexed by word.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::{BUILTINS, Block, Builtin, COMPONENTS, Item, scene, textures, value_blocks};
use crate::syntax::Symbol;

pub static VOCABULARY: LazyLock<Vocabulary> = LazyLock::new(Vocabulary::new);

/// All that one word of the language can mean.
#[derive(Default)]
pub struct Word {
    pub text: &'static str,
    /// Only these words are reserved. All others can also be declared as names.
    pub builtin: Option<&'static Builtin>,
    /// The block that it opens where a value may stand.
    pub block: Option<&'static Block>,
    /// Each block that has it as an item.
    pub items: Vec<(&'static Block, &'static Item)>,
}

impl Word {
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
        for (word, _) in COMPONENTS {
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
            self.entry(word);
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
