//! Hover and go to definition, which both start from what the word under the cursor means.

use gen_lsp_types as lsp;

use super::context::Context;
use super::describe::{self, Description};
use super::documents::Opened;
use super::names::{Definition, Names, Role};
use super::outline::Outline;
use super::wire;
use crate::lang::schema::VOCABULARY;
use crate::lang::syntax::{Token, TokenKind};

pub fn hover(document: &Opened, offset: usize) -> Option<lsp::Hover> {
    let outline = Outline::new(document.file.text());
    let index = outline.at(offset)?;
    let (token, context) = (&outline.tokens[index], Context::after(&outline.tokens[..index]));
    let description = match declared(&Names::new(document, &outline), token, &context) {
        Some(definition) => describe::definition(definition),
        None if token.kind == TokenKind::Directive => describe::directive(token.text)?,
        None => keyword(token.text, &context)?,
    };
    Some(lsp::Hover {
        contents: lsp::Contents::MarkupContent(wire::markdown(description.markdown())),
        range: Some(wire::range(&document.file, token.range.clone())),
    })
}

/// The declaration of a name, or the file that a string names.
pub fn definition(document: &Opened, offset: usize) -> Option<lsp::Location> {
    let outline = Outline::new(document.file.text());
    let index = outline.at(offset)?;
    let (token, names) = (&outline.tokens[index], Names::new(document, &outline));
    if token.kind == TokenKind::Text {
        return document.location(names.file_named(&document.file, token)?.span(0..0));
    }
    let definition = declared(&names, token, &Context::after(&outline.tokens[..index]))?;
    document.location(definition.file.span(definition.name.clone()))
}

/// In `steps steps` the first is an item and the second a name; but a macro wins over an item.
fn declared<'a>(names: &'a Names, token: &Token, context: &Context) -> Option<&'a Definition> {
    let definition = names.find(token.text, token.range.start)?;
    let is_item = context.item_named(token.text).is_some() && definition.role != Role::Macro;
    match token.kind {
        TokenKind::Name | TokenKind::Parameter => Some(definition),
        TokenKind::Word if !is_item => Some(definition),
        _ => None,
    }
}

fn keyword(text: &str, context: &Context) -> Option<Description> {
    let word = VOCABULARY.find(text)?;
    let is_choice = context.parameter().is_some_and(|param| param.choices.contains(&text));
    let own_item = context.item.filter(|_| is_choice).or_else(|| context.item_named(text));
    own_item
        .map(describe::item)
        .or_else(|| word.builtin.map(describe::builtin))
        .or_else(|| word.block.map(describe::block))
        .or_else(|| word.items.first().map(|(_, item)| describe::item(item)))
}
