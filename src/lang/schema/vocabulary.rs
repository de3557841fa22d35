//! The schema, indexed by word: the keyword table of the language.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::builtins::{BUILTINS, Builtin, COMPONENTS};
use super::rows::{Block, Item};
use super::types::Type;
use super::{
    atmosphere, camera, formula, ifs, isosurface, julia, light, object, quantum, scene, shapes,
    spline, textures, transform,
};
use crate::lang::syntax::Symbol;

/// The one index of the schema, made when it is first used.
pub static VOCABULARY: LazyLock<Vocabulary> = LazyLock::new(Vocabulary::new);

/// Words that have a meaning only in the body of a `function`.
const FUNCTION_WORDS: [&str; 4] = ["sum", "prod", "internal", "pattern"];

/// The blocks that are values: they can be declared, and stand wherever their type may.
pub(super) fn value_blocks() -> impl Iterator<Item = &'static Block> {
    let topics = [
        julia::BLOCKS,
        quantum::BLOCKS,
        ifs::BLOCKS,
        formula::BLOCKS,
        isosurface::BLOCKS,
        shapes::BLOCKS,
        object::BLOCKS,
        light::BLOCKS,
        camera::BLOCKS,
        transform::BLOCKS,
        spline::BLOCKS,
        textures::BLOCKS,
        atmosphere::BLOCKS,
    ];
    topics.into_iter().flatten().copied()
}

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

impl Word {
    pub fn is_reserved(&self) -> bool {
        self.builtin.is_some()
    }

    /// What the word means as an item of `block`.
    pub fn item_of(&self, block: &Block) -> Option<&'static Item> {
        self.items.iter().find(|(parent, _)| parent.is(block)).map(|(_, item)| *item)
    }

    /// The types that an expression may have if it starts with this word.
    pub fn start_type(&self) -> Type {
        match (self.builtin, self.block) {
            (Some(builtin), _) if builtin.gives == Type::COLOR => Type::COLOR,
            (Some(builtin), _) => builtin.gives.when_applied(),
            (None, Some(block)) => block.gives,
            (None, None) => Type::NONE,
        }
    }

    /// Whether, in a pigment, normal or texture, it names the pattern or the image.
    pub fn is_pattern(&self) -> bool {
        self.items.iter().any(|(_, item)| item.group == Some(textures::PATTERN_GROUP))
    }
}

impl Block {
    /// The index of the leading parameter, after the `filled` ones, that has `word` as a choice,
    /// and the word's text. Only optional parameters may be passed over.
    pub fn match_choice(&self, filled: usize, word: &Word) -> Option<(usize, &'static str)> {
        for (index, param) in self.leading.iter().enumerate().skip(filled) {
            if param.choices.contains(&word.text) {
                return Some((index, word.text));
            }
            if !param.is_optional {
                break;
            }
        }
        None
    }
}

/// Every word and every block of the language.
#[derive(Default)]
pub struct Vocabulary {
    words: Vec<Word>,
    /// Each word's index in `words`.
    indices: FxHashMap<&'static str, usize>,
    blocks: Vec<&'static Block>,
}

impl Vocabulary {
    fn new() -> Self {
        let mut vocabulary = Self::default();
        for builtin in BUILTINS {
            vocabulary.intern(builtin.word).builtin = Some(builtin);
        }
        for word in COMPONENTS.iter().map(|(word, _)| *word).chain(FUNCTION_WORDS) {
            vocabulary.intern(word);
        }
        vocabulary.add_block(&scene::SCENE);
        for block in value_blocks() {
            vocabulary.intern(block.word).block = Some(block);
            vocabulary.add_block(block);
        }
        vocabulary.add_block(&scene::FRAME);
        vocabulary.add_block(&textures::DEFAULT);
        vocabulary.add_block(&textures::PATTERN);
        vocabulary
    }

    fn intern(&mut self, text: &'static str) -> &mut Word {
        let index = *self.indices.entry(text).or_insert(self.words.len());
        if index == self.words.len() {
            self.words.push(Word { text, ..Word::default() });
        }
        &mut self.words[index]
    }

    /// Adds a block and, depth first, those that it can hold. Blocks may hold each other.
    fn add_block(&mut self, block: &'static Block) {
        if self.blocks.iter().any(|known| known.is(block)) {
            return;
        }
        self.blocks.push(block);
        for item in block.all_items() {
            self.intern(item.word).items.push((block, item));
        }
        let params = block.all_items().flat_map(|item| item.params).chain(block.leading);
        for word in params.flat_map(|param| param.choices) {
            self.intern(word).is_choice = true;
        }
        for inner in block.all_items().filter_map(|item| item.block).chain(block.brackets) {
            self.add_block(inner);
        }
    }

    /// In the order that makes a word's index here its [`Symbol`].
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
        self.indices.get(text).map(|&index| &self.words[index])
    }
}
