//! Strings.

use std::cell::Cell;
use std::ops::Deref;
use std::rc::Rc;

/// An immutable string. One in ASCII is measured and indexed in constant time, which an L-system
/// does for each of its letters.
#[derive(Clone)]
pub struct Text(Rc<TextData>);

/// What the copies of a [`Text`] share.
struct TextData {
    string: String,
    is_ascii: bool,
    /// The bytes of all computed strings, if this is one.
    total: Option<Rc<Cell<u64>>>,
}

impl Text {
    pub fn literal(string: &str) -> Self {
        Self(Rc::new(TextData { string: string.into(), is_ascii: string.is_ascii(), total: None }))
    }

    /// A string whose bytes count towards `total` for as long as it lives.
    pub fn counted(string: String, total: &Rc<Cell<u64>>) -> Self {
        total.update(|total| total + string.len() as u64);
        let is_ascii = string.is_ascii();
        Self(Rc::new(TextData { string, is_ascii, total: Some(Rc::clone(total)) }))
    }

    /// Whether each character is one byte.
    pub fn is_ascii(&self) -> bool {
        self.0.is_ascii
    }

    pub fn character_count(&self) -> usize {
        if self.is_ascii() { self.len() } else { self.chars().count() }
    }

    /// `count` characters after the first `skipped`, if there are so many.
    pub fn substring(&self, skipped: usize, count: usize) -> Option<&str> {
        let offset = |index: usize| match self.is_ascii() {
            true => Some(index),
            false => self.char_indices().map(|(at, _)| at).chain([self.len()]).nth(index),
        };
        self.get(offset(skipped)?..offset(skipped.checked_add(count)?)?)
    }
}

impl Deref for Text {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0.string
    }
}

impl Drop for TextData {
    fn drop(&mut self) {
        if let Some(total) = &self.total {
            total.update(|total| total - self.string.len() as u64);
        }
    }
}
