//! Words as small numbers, so that looking one up is indexing.

use rustc_hash::FxHashMap;

/// A word, numbered by the [`Library`](super::Library) that first met it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Symbol(u32);

impl Symbol {
    /// The language's own words come first, in the order in which the library was given them.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Gives each distinct word a symbol.
#[derive(Default)]
pub struct Interner {
    numbers: FxHashMap<Box<str>, Symbol>,
    words: Vec<Box<str>>,
    /// How many of the words are the language's own.
    own: usize,
}

impl Interner {
    pub fn new<'w>(own: impl IntoIterator<Item = &'w str>) -> Self {
        let mut symbols = Self::default();
        own.into_iter().for_each(|word| _ = symbols.intern(word));
        Self { own: symbols.words.len(), ..symbols }
    }

    /// The symbol of one of the language's own words.
    pub fn own(&self, word: &str) -> Option<Symbol> {
        self.numbers.get(word).copied().filter(|symbol| symbol.index() < self.own)
    }

    pub fn intern(&mut self, word: &str) -> Symbol {
        self.numbers.get(word).copied().unwrap_or_else(|| {
            let symbol = Symbol(self.words.len() as u32);
            self.numbers.insert(word.into(), symbol);
            self.words.push(word.into());
            symbol
        })
    }

    pub fn word(&self, index: usize) -> &str {
        &self.words[index]
    }
}
