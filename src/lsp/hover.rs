//! Hover and go to definition, which both start from what the word under the cursor means.

use super::convert;
use super::cursor::{BodyKind, CursorContext};
use super::definitions::{Definition, DefinitionIndex, DefinitionKind};
use super::describe::{self, Description};
use super::documents::DocumentView;
use super::paired_tokens::PairedTokens;
use super::protocol::{Hover, Location, MarkupContent};
use crate::lang::schema::formula::{FORMULA_FUNCTIONS, FORMULA_INPUTS, LET};
use crate::lang::schema::{BUILTINS, VOCABULARY};
use crate::lang::syntax::{Token, TokenKind};

/// The help for the token at `offset`.
pub fn hover(document: &DocumentView, offset: usize) -> Option<Hover> {
    let paired = PairedTokens::new(document.file.text());
    let index = paired.index_at(offset)?;
    let token = &paired.tokens[index];
    let context = CursorContext::after(&paired.tokens[..index]);
    let definitions = DefinitionIndex::new(document, &paired);
    let description = match resolve(&definitions, token, &context) {
        Some(definition) => describe::definition(definition),
        None if token.kind == TokenKind::Directive => describe::directive(token.text)?,
        None => describe_keyword(token.text, &context)?,
    };
    Some(Hover {
        contents: MarkupContent::markdown(description.markdown()),
        range: convert::range(&document.file, token.range.clone()),
    })
}

/// The declaration of a name, or the file that a string names.
pub fn definition(document: &DocumentView, offset: usize) -> Option<Location> {
    let paired = PairedTokens::new(document.file.text());
    let index = paired.index_at(offset)?;
    let token = &paired.tokens[index];
    let definitions = DefinitionIndex::new(document, &paired);
    if token.kind == TokenKind::Text {
        let file = definitions.file_named(&document.file, token)?;
        return document.location(file.span(0..0));
    }
    let context = CursorContext::after(&paired.tokens[..index]);
    let definition = resolve(&definitions, token, &context)?;
    document.location(definition.file.span(definition.name.clone()))
}

/// The definition that a token refers to, if it is a name.
///
/// In `steps steps` the first is an item and the second a name; but a macro wins over an item.
fn resolve<'a>(
    definitions: &'a DefinitionIndex,
    token: &Token,
    context: &CursorContext,
) -> Option<&'a Definition> {
    let definition = definitions.find(token.text, token.range.start)?;
    // The words of a formula hide the scene's names.
    let is_hidden = context.body == Some(BodyKind::Formula)
        && !definition.kind.is_of_body()
        && FORMULA_INPUTS.iter().chain(&FORMULA_FUNCTIONS).any(|it| it.word == token.text);
    let is_item =
        context.item_named(token.text).is_some() && definition.kind != DefinitionKind::Macro;
    match token.kind {
        TokenKind::Name | TokenKind::Parameter => Some(definition),
        TokenKind::Word if !is_item && !is_hidden => Some(definition),
        _ => None,
    }
}

/// What a word of the language most likely means here. A choice is described by its item.
fn describe_keyword(text: &str, context: &CursorContext) -> Option<Description> {
    if let Some(body) = context.body {
        if body == BodyKind::Formula && text == LET {
            return Some(describe::let_statement());
        }
        if let Some(builtin) = body.builtins().chain(BUILTINS).find(|it| it.word == text) {
            return Some(describe::builtin_in(body, builtin));
        }
    }
    let word = VOCABULARY.find(text)?;
    let is_choice = context.parameter().is_some_and(|param| param.choices.contains(&text));
    let own_item = if is_choice { context.item } else { context.item_named(text) };
    own_item
        .map(describe::item)
        .or_else(|| word.builtin.map(describe::builtin))
        .or_else(|| word.block.map(describe::block))
        .or_else(|| word.items.first().map(|(_, item)| describe::item(item)))
}
