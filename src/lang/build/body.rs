//! A block as its builder gets it: evaluated, and checked against the schema.
//!
//! The schema has settled the type of each argument, so asking for another is a fault in the
//! builder, never in the scene.

use std::any::Any;
use std::ops::Index;

use smallvec::SmallVec;

use crate::lang::schema::Type;
use crate::lang::source::{Code, Diagnostic, Result, Span};
use crate::lang::value::{Value, is_true};
use crate::math::{Vec2, Vec3, Vec4};
use crate::scene::{Color, Rgb};

/// The `word` of an entry that is a bare value, taken by the block's `rest`.
pub const BARE: &str = "";
/// The `word` of an entry in square brackets.
pub const BRACKETS: &str = "[]";

/// A colour's channels are clamped to this size, so that they stay finite as `f32`.
const MAX_CHANNEL: f64 = 1e30;

/// The contents of one block. `body[i]` is its i-th leading value.
pub struct Body {
    /// The block's word.
    pub span: Span,
    /// By parameter; `None` for an optional one that is left out.
    pub leading: SmallVec<[Option<Arg>; 2]>,
    /// In the order of the text, overridden ones included.
    pub entries: Vec<BodyEntry>,
}

/// An item or a bare value. `entry[i]` is its i-th argument.
pub struct BodyEntry {
    /// The item's word, or [`BARE`] or [`BRACKETS`].
    pub word: &'static str,
    pub span: Span,
    /// Optional ones that are left out are missing from the end.
    pub args: SmallVec<[Arg; 1]>,
    /// What stood in braces after the word, or in the square brackets.
    pub body: Option<Box<Body>>,
}

/// A value of a type, size and range that its parameter allows. Its numbers are finite.
#[derive(Clone)]
pub struct Arg {
    pub value: Value,
    pub span: Span,
}

impl Body {
    /// An optional leading value.
    pub fn get(&self, index: usize) -> Option<&Arg> {
        self.leading.get(index)?.as_ref()
    }

    /// The declared value that a block, or an entry of a map, starts from, if it is a `T`.
    pub fn base<T: Any>(&self) -> Option<&T> {
        self.leading.iter().flatten().find_map(Arg::try_downcast)
    }

    /// The entry of this word that overrides all others.
    pub fn last(&self, word: &str) -> Option<&BodyEntry> {
        self.entries.iter().rfind(|entry| entry.word == word)
    }

    /// The entry that overrides all others of these words.
    pub fn last_of(&self, words: &[&str]) -> Option<&BodyEntry> {
        self.entries.iter().rfind(|entry| words.contains(&entry.word))
    }

    pub fn has(&self, word: &str) -> bool {
        self.last(word).is_some()
    }

    /// The first argument of [`Self::last`].
    pub fn arg(&self, word: &str) -> Option<&Arg> {
        self.last(word)?.args.first()
    }

    /// The number after the item `word`, or `default` if the block lacks that item.
    pub fn float_or(&self, word: &str, default: f64) -> f64 {
        self.arg(word).map_or(default, Arg::float)
    }

    /// What the choice after the item `word` stands for, by a table of the choices.
    pub fn choice<T: Copy>(&self, word: &str, table: &[(&str, T)]) -> Option<T> {
        let choice = self.arg(word)?.text();
        table.iter().find(|(name, _)| *name == choice).map(|&(_, meaning)| meaning)
    }

    /// The values that the block's `rest` took.
    pub fn bare(&self) -> impl Iterator<Item = &Arg> {
        self.entries.iter().filter(|entry| entry.word == BARE).flat_map(|entry| &entry.args)
    }
}

impl Index<usize> for Body {
    type Output = Arg;

    fn index(&self, index: usize) -> &Arg {
        self.get(index).expect("the schema requires this value")
    }
}

impl BodyEntry {
    /// The body of an item that has only the form with braces.
    pub fn block(&self) -> &Body {
        self.body.as_deref().expect("the schema requires braces here")
    }

    /// For an item with an optional switch, such as `hollow off`.
    pub fn is_on(&self) -> bool {
        self.args.first().is_none_or(|switch| is_true(switch.float()))
    }
}

impl Index<usize> for BodyEntry {
    type Output = Arg;

    fn index(&self, index: usize) -> &Arg {
        &self.args[index]
    }
}

impl Arg {
    /// Whether the value has one of these types.
    pub fn is(&self, types: Type) -> bool {
        self.value.kind().intersects(types)
    }

    pub fn float(&self) -> f64 {
        self.components()[0]
    }

    /// A number as a colour's channel would hold it.
    pub fn float32(&self) -> f32 {
        self.rgb().x
    }

    /// As they were given: one for a number.
    pub fn components(&self) -> &[f64] {
        self.value.components()
    }

    pub fn vec2(&self) -> Vec2 {
        self.value.promoted::<2>().into()
    }

    pub fn vec3(&self) -> Vec3 {
        self.value.promoted::<3>().into()
    }

    pub fn vec4(&self) -> Vec4 {
        self.value.promoted::<4>().into()
    }

    /// A vector, scaled to length 1.
    pub fn direction(&self) -> Result<Vec3> {
        self.vec3().try_normalize(0.0).ok_or_else(|| self.bad_value("this direction has length 0"))
    }

    pub fn rgb(&self) -> Rgb {
        self.color().rgb
    }

    pub fn color(&self) -> Color {
        let narrow = |channel: f64| channel.clamp(-MAX_CHANNEL, MAX_CHANNEL) as f32;
        let [red, green, blue, filter, transmit] = self.value.promoted().map(narrow);
        Color { rgb: Rgb::new(red, green, blue), filter, transmit }
    }

    /// A string, or the word of a choice; empty for anything else.
    pub fn text(&self) -> &str {
        match &self.value {
            Value::Text(text) => text,
            Value::Word(word) => word,
            _ => "",
        }
    }

    /// What a block's builder made, if it is a `T`.
    pub fn try_downcast<T: Any>(&self) -> Option<&T> {
        self.value.downcast()
    }

    /// What a block's builder made, where the schema allows only a `T`.
    pub fn downcast<T: Any>(&self) -> &T {
        self.try_downcast().expect("all builders of one type make the same thing")
    }

    /// The error for a value that the schema allows and the builder cannot use.
    pub fn bad_value(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(Code::BadValue, self.span, message)
    }
}
