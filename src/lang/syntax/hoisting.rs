//! Hoists the `{` that ends every branch of a conditional out of it.
//!
//! `#if (A) merge { #else union { #end` leaves one brace open whichever branch runs, so the grammar
//! is given `#if (A) merge #else union #end {`. It cannot do that itself: where such conditionals
//! nest, what follows an `#end` depends on what came before, and a PEG has no lookbehind.

use std::borrow::Cow;
use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::lang::source::Span;

/// A file's text as the grammar gets it. All tokens but the moved ones keep their offsets.
pub struct HoistedText<'a> {
    text: Cow<'a, str>,
    /// Where each moved token starts in the file, by where it starts here.
    origins: FxHashMap<usize, usize>,
}

impl<'a> HoistedText<'a> {
    /// The text with nothing hoisted yet.
    pub fn new(text: &'a str) -> Self {
        Self { text: Cow::Borrowed(text), origins: FxHashMap::default() }
    }

    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// Replaces the `braces` of a conditional by one after its `#end`, which covers `end` and has
    /// the word `word`. Returns the offset of that brace.
    pub fn hoist(&mut self, braces: &[usize], end: Range<usize>, word: &str) -> usize {
        let closing = format!("#{word}{{");
        let moved_end = end.end - closing.len();
        let moved_brace = end.end - 1;
        // Line ends fill the holes, since no token can grow across one.
        let text = self.text.to_mut();
        for &brace in braces {
            text.replace_range(brace..=brace, "\n");
        }
        let last_brace = braces[braces.len() - 1];
        text.replace_range(last_brace..end.end, &("\n".repeat(moved_end - last_brace) + &closing));
        self.origins.insert(moved_end, end.start);
        self.origins.insert(moved_brace, self.origin(braces[0]));
        moved_brace
    }

    /// A span of this text, made to start where its first token stands in the file.
    pub fn in_file(&self, span: Span) -> Span {
        Span { start: self.origin(span.start as usize) as u32, ..span }
    }

    fn origin(&self, offset: usize) -> usize {
        self.origins.get(&offset).copied().unwrap_or(offset)
    }
}
