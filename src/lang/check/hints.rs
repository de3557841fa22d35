//! Recognises the forms that new users try, and shows the ones that work.

use super::checker::TypeChecker;
use super::recent::WrittenObject;
use crate::lang::faults;
use crate::lang::schema::scene::SCENE;
use crate::lang::schema::{Block, Type, VOCABULARY, Word};
use crate::lang::source::Span;
use crate::lang::syntax::{Delimiter, NodeCursor, Punct, SyntaxKind, SyntaxNode};

impl<'a> TypeChecker<'a> {
    /// Reports and passes over an item that follows the object to which it belongs, as in
    /// `julia_fractal <...> max_iteration 8`. Returns whether `node`, the next one, is such an item.
    pub fn item_after_object(&mut self, node: &'a SyntaxNode, outer: &Block) -> bool {
        let last = self.run.cursor.last;
        let is_adjacent = |it: &WrittenObject| it.span.file == last.file && it.span.end == last.end;
        let Some(object) = self.last_object.filter(is_adjacent) else { return false };
        let Some(word) = self.undeclared_word(node) else { return false };
        let fits_outer = |value: &Block| {
            outer.leading.iter().chain(&outer.rest).any(|param| param.accepts(value.gives))
        };
        if self.run.is_uncertain
            || word.item_of(object.block).is_none()
            || word.item_of(outer).is_some()
            || word.block.is_some_and(fits_outer)
            || word.builtin.is_some() && !matches!(node.kind, SyntaxKind::Word(_))
        {
            return false;
        }
        let items = self.take_items(outer);
        self.flag(|it| {
            let fault = match word.block {
                Some(value) => faults::stray_value(outer, value.gives, node.span),
                None => faults::unknown_item(outer, word.text, node.span, &[]),
            };
            let items = it.library.text(items);
            if object.has_braces {
                let owner = object.block.word;
                return fault.with_help(format!("move `{items}` before the `}}` of `{owner}`"));
            }
            let written = it.library.text(object.span);
            let values = written.trim_start_matches(object.block.word).trim();
            fault.with_help(working_form(object.block, &format!("{values} {items}")))
        });
        true
    }

    /// Reports and passes over items that stand where only vectors may, as in
    /// `quantum_fractal <dodecahedron, 0.65>`. Returns whether those follow the word of `block`.
    pub fn items_without_braces(&mut self, block: &Block, word: Span) -> bool {
        if self.run.is_uncertain {
            return false;
        }
        let Some(next) = self.run.cursor.peek() else { return false };
        let is_item = |node: &SyntaxNode| {
            let word = self.undeclared_word(node);
            word.is_some_and(|word| word.builtin.is_none() && word.item_of(block).is_some())
        };
        let mut after = self.run.cursor;
        after.advance();
        let inside = if next.opens(Delimiter::Round) && next.children().iter().any(is_item) {
            self.run.cursor = after;
            Span { start: next.span.start + 1, end: next.span.end - 1, ..next.span }
        } else if next.punct() == Some(Punct::Less) && after.peek().is_some_and(is_item) {
            let Some(end) = past_closing_angle(after) else { return false };
            self.run.cursor = end;
            Span { start: next.span.end, end: end.last.start, ..next.span }
        } else if is_item(next) {
            self.take_items(&SCENE)
        } else {
            return false;
        };
        self.flag(|it| {
            let help = working_form(block, &it.library.text(inside));
            faults::needs_braces(block, word).with_help(help)
        });
        true
    }

    /// The word of the language that `node` starts with, unless the scene has declared it.
    fn undeclared_word(&self, node: &SyntaxNode) -> Option<&'static Word> {
        let symbol = node.word()?;
        let word = VOCABULARY.get(symbol)?;
        self.names.get(symbol).is_none().then_some(word)
    }

    /// Passes the next node, and those after it up to the next entry of `outer`. Gives their span.
    fn take_items(&mut self, outer: &Block) -> Span {
        let starts_entry = |node: &SyntaxNode| {
            let word = node.word().and_then(|symbol| VOCABULARY.get(symbol));
            let is_object = |word: &Word| word.block.is_some_and(|it| it.gives == Type::OBJECT);
            word.is_some_and(|word| is_object(word) || word.item_of(outer).is_some())
                || matches!(node.kind, SyntaxKind::Directive(_) | SyntaxKind::Fault(_))
                || node.punct() == Some(Punct::Semicolon)
        };
        let cursor = &mut self.run.cursor;
        let start = cursor.peek().map_or(cursor.last, |node| node.span);
        cursor.advance();
        while cursor.peek().is_some_and(|node| !starts_entry(node)) {
            cursor.advance();
        }
        cursor.since(start)
    }
}

/// The cursor after the next `>`.
fn past_closing_angle(mut cursor: NodeCursor) -> Option<NodeCursor> {
    while !cursor.eat(Punct::Greater) {
        cursor.peek()?;
        cursor.advance();
    }
    Some(cursor)
}

/// The hint that shows `contents` in the braces of `block`.
fn working_form(block: &Block, contents: &str) -> String {
    let mut contents = contents.split_whitespace().collect::<Vec<_>>().join(" ");
    // The one number that a quantum fractal needs is often given without its word.
    if block.all_items().any(|item| item.word == "alpha") && !contents.contains("alpha") {
        let parts = contents.split([',', ' ']).filter(|part| !part.is_empty());
        if let [first, second] = parts.collect::<Vec<_>>()[..] {
            let is_reversed = first.parse::<f64>().is_ok();
            let [detectors, alpha] = if is_reversed { [second, first] } else { [first, second] };
            contents = format!("{detectors} alpha {alpha}");
        }
    }
    format!("items stand in braces: `{} {{ {contents} }}`", block.word)
}
