//! What the schema's rows are made of.

use std::ops::Bound;

use super::types::Type;
use crate::geometry::shapes::ShapeConstructor;

/// The most components in a vector: a 3-D row of an `ifs`, with its probability.
pub const MAX_COMPONENTS: usize = 13;

/// `word { ... }`: bare values and items, in any order, with optional commas.
pub struct Block {
    pub word: &'static str,
    pub help: &'static str,
    /// The type of the value that it makes; `Type::NONE` if it is only ever an item's body.
    pub gives: Type,
    /// The first bare values fill these in order. An optional one has to come before any item.
    pub leading: &'static [Param],
    /// Any number of further bare values.
    pub rest: Option<Param>,
    /// What `[ ... ]` holds in this block.
    pub brackets: Option<&'static Block>,
    pub items: &'static [&'static [Item]],
    /// Vectors may stand before the brace, and the braces are then optional.
    pub has_short_form: bool,
    /// Makes the shape of a block that needs no builder of its own.
    pub constructor: Option<ShapeConstructor>,
    pub support: SupportLevel,
    /// See [`Self::deferring_faults`].
    pub defers_faults: bool,
}

/// A word in a block, with what follows it.
#[derive(Clone, Copy)]
pub struct Item {
    pub word: &'static str,
    pub help: &'static str,
    pub params: &'static [Param],
    /// The parameters stand in parentheses, as in `pwr(2, 0)`.
    pub parenthesized: bool,
    /// What a `{` after the word opens. With `params` too, either form may be used.
    pub block: Option<&'static Block>,
    /// As the manual shows it; empty if there is none.
    pub default: &'static str,
    /// An item overrides, with a warning, an earlier one of its group; `None` if they add up.
    pub group: Option<&'static str>,
    pub support: SupportLevel,
    /// See [`Self::deferring_faults`].
    pub defers_faults: bool,
}

/// How much of a feature of POV-Ray qfs has.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SupportLevel {
    /// It is drawn.
    Full,
    /// It only changes the look. Builders never see it, and a scene that uses it gets a warning.
    Ignored,
    /// A scene that uses it gets an error. One that merely declares it does not.
    Unsupported,
}

/// One value that a block, item or built-in function takes.
#[derive(Clone, Copy)]
pub struct Param {
    pub name: &'static str,
    /// The types as the manual names them. See also [`Param::accepts`].
    pub types: Type,
    /// The most components of a vector.
    pub components: usize,
    /// The range of a number.
    pub range: (Bound<f64>, Bound<f64>),
    /// A number loses its fraction.
    pub is_integer: bool,
    /// The words that may stand here in place of a value.
    pub choices: &'static [&'static str],
    pub is_optional: bool,
    /// Takes all the values that follow. Only the last parameter may.
    pub is_repeated: bool,
}

/// The body of an ignored item, which is skipped.
pub static SKIPPED: Block = Block { support: SupportLevel::Ignored, ..block("", "") };

/// The value after an item such as `hollow`, which is on without one.
pub const SWITCH: Param = float("on").optional();

/// A block that holds nothing yet. The methods of [`Block`] fill it in.
pub const fn block(word: &'static str, help: &'static str) -> Block {
    Block {
        word,
        help,
        gives: Type::NONE,
        leading: &[],
        rest: None,
        brackets: None,
        items: &[],
        has_short_form: false,
        constructor: None,
        support: SupportLevel::Full,
        defers_faults: false,
    }
}

/// A block of POV-Ray's that can be declared but not used. `help` may say what to use instead.
pub const fn unsupported(word: &'static str, gives: Type, help: &'static str) -> Block {
    Block { gives, support: SupportLevel::Unsupported, ..block(word, help) }
}

impl Block {
    pub const fn gives(self, gives: Type) -> Self {
        Self { gives, ..self }
    }

    pub const fn leading(self, leading: &'static [Param]) -> Self {
        Self { leading, ..self }
    }

    pub const fn rest(self, rest: Param) -> Self {
        Self { rest: Some(rest), ..self }
    }

    pub const fn brackets(self, entry: &'static Self) -> Self {
        Self { brackets: Some(entry), ..self }
    }

    /// Where two lists have the same word, the earlier wins.
    pub const fn items(self, items: &'static [&'static [Item]]) -> Self {
        Self { items, ..self }
    }

    pub const fn short_form(self) -> Self {
        Self { has_short_form: true, ..self }
    }

    pub const fn constructor(self, constructor: ShapeConstructor) -> Self {
        Self { constructor: Some(constructor), ..self }
    }

    /// A fault in it is a warning to the checker, and an error only if the scene uses the value.
    /// Release 0.1.0 skipped such a block, and the scenes that it accepted must stay so.
    pub const fn deferring_faults(self) -> Self {
        Self { defers_faults: true, ..self }
    }

    pub fn all_items(&self) -> impl Iterator<Item = &'static Item> + use<> {
        self.items.iter().copied().flatten()
    }

    /// Whether the two are the same row. Several blocks may share a word.
    pub fn is(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }

    /// Whether a first value of type `found` makes this block a copy, as in
    /// `sphere { Ball scale 2 }`.
    pub fn can_copy(&self, found: Type) -> bool {
        let mut params = self.leading.iter().chain(&self.rest);
        let takes_objects = params.any(|param| param.accepts(Type::OBJECT));
        found == Type::OBJECT && self.gives == Type::OBJECT && !takes_objects
    }

    /// The parameter that takes a bare value of type `found` when `filled` leading ones are past,
    /// and its index; that of `rest` is the number of leading ones.
    pub fn param_for(
        &self,
        found: Type,
        filled: usize,
        after_item: bool,
    ) -> Option<(usize, &Param)> {
        for (index, param) in self.leading.iter().enumerate().skip(filled) {
            if !param.is_optional || (!after_item && param.accepts(found)) {
                return Some((index, param));
            }
        }
        let rest = self.rest.as_ref()?;
        rest.accepts(found).then_some((self.leading.len(), rest))
    }

    /// The first required leading parameter after the `filled` ones.
    pub fn next_required(&self, filled: usize) -> Option<&Param> {
        self.leading.iter().skip(filled).find(|param| !param.is_optional)
    }
}

/// An item that takes nothing yet, and overrides an earlier one of its word.
pub const fn item(word: &'static str, help: &'static str) -> Item {
    Item {
        word,
        help,
        params: &[],
        parenthesized: false,
        block: None,
        default: "",
        group: Some(word),
        support: SupportLevel::Full,
        defers_faults: false,
    }
}

impl Item {
    pub const fn takes(self, params: &'static [Param]) -> Self {
        Self { params, ..self }
    }

    pub const fn parenthesized(self) -> Self {
        Self { parenthesized: true, ..self }
    }

    pub const fn block(self, block: &'static Block) -> Self {
        Self { block: Some(block), ..self }
    }

    pub const fn default(self, default: &'static str) -> Self {
        Self { default, ..self }
    }

    pub const fn group(self, group: &'static str) -> Self {
        Self { group: Some(group), ..self }
    }

    pub const fn repeatable(self) -> Self {
        Self { group: None, ..self }
    }

    /// As [`Block::deferring_faults`], for the rest of the block that it stands in.
    pub const fn deferring_faults(self) -> Self {
        Self { defers_faults: true, ..self }
    }

    /// Its parameters are still read. Give a body that need not be as `.block(&SKIPPED)`.
    pub const fn ignored(self) -> Self {
        Self { support: SupportLevel::Ignored, group: None, ..self }
    }

    /// The rest of the block is skipped, so its parameters need not be listed. `help`, if it is
    /// not empty, becomes the error's hint.
    pub const fn unsupported(self) -> Self {
        Self { support: SupportLevel::Unsupported, ..self }
    }
}

/// A value of any of `types`, such as a declared pigment or any object.
pub const fn value(name: &'static str, types: Type) -> Param {
    Param {
        name,
        types,
        components: MAX_COMPONENTS,
        range: (Bound::Unbounded, Bound::Unbounded),
        is_integer: false,
        choices: &[],
        is_optional: false,
        is_repeated: false,
    }
}

pub const fn float(name: &'static str) -> Param {
    value(name, Type::FLOAT)
}

/// A number that loses its fraction.
pub const fn integer(name: &'static str) -> Param {
    Param { is_integer: true, ..float(name) }
}

/// A vector of at most `components`, or a number that stands for all of them.
pub const fn vector(name: &'static str, components: usize) -> Param {
    Param { components, ..value(name, Type::VECTOR) }
}

/// A colour, or a vector or number that stands for one.
pub const fn color(name: &'static str) -> Param {
    Param { components: 5, ..value(name, Type::COLOR) }
}

pub const fn string(name: &'static str) -> Param {
    value(name, Type::STRING)
}

/// One of some words.
pub const fn choice(name: &'static str, choices: &'static [&'static str]) -> Param {
    Param { choices, ..value(name, Type::NONE) }
}

impl Param {
    pub const fn optional(self) -> Self {
        Self { is_optional: true, ..self }
    }

    pub const fn repeated(self) -> Self {
        Self { is_repeated: true, ..self }
    }

    pub const fn or(self, types: Type) -> Self {
        Self { types: self.types.or(types), ..self }
    }

    pub const fn at_least(self, low: f64) -> Self {
        Self { range: (Bound::Included(low), self.range.1), ..self }
    }

    pub const fn above(self, low: f64) -> Self {
        Self { range: (Bound::Excluded(low), self.range.1), ..self }
    }

    pub const fn at_most(self, high: f64) -> Self {
        Self { range: (self.range.0, Bound::Included(high)), ..self }
    }

    /// Whether a value of one of the types `found` can stand here, with promotion.
    pub fn accepts(&self, found: Type) -> bool {
        let promotes = self.types.intersects(Type::VECTOR.or(Type::COLOR));
        found.intersects(if promotes { self.types.or(Type::NUMERIC) } else { self.types })
    }

    /// What it takes, in words.
    pub fn expected(&self) -> String {
        let mut alternatives: Vec<String> =
            self.choices.iter().map(|word| format!("`{word}`")).collect();
        if self.types != Type::NONE {
            alternatives.push(self.types.to_string());
        }
        alternatives.join(" or ")
    }

    /// Its type and range in words, for the reference page and the editor.
    #[cfg(any(test, feature = "lsp"))]
    pub fn type_text(&self) -> String {
        let types = if self.is_integer { "a whole number".to_owned() } else { self.expected() };
        match self.range_text() {
            Some(range) => format!("{types}, {range}"),
            None => types,
        }
    }

    /// The range in words; `None` if every number will do.
    pub fn range_text(&self) -> Option<String> {
        let low = bound_text(self.range.0, "at least", "above");
        let high = bound_text(self.range.1, "at most", "below");
        match (low, high) {
            (Some(low), Some(high)) => Some(format!("{low} and {high}")),
            (low, high) => low.or(high),
        }
    }
}

/// One end of a range, after the words for a limit that is `included` or `excluded`.
fn bound_text(bound: Bound<f64>, included: &str, excluded: &str) -> Option<String> {
    /// Larger limits are written with an exponent.
    const MAX_PLAIN: f64 = 1e7;
    match bound {
        Bound::Included(limit) if limit.abs() > MAX_PLAIN => Some(format!("{included} {limit:e}")),
        Bound::Included(limit) => Some(format!("{included} {limit}")),
        Bound::Excluded(limit) => Some(format!("{excluded} {limit}")),
        Bound::Unbounded => None,
    }
}
