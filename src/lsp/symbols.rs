//! A file's outline: its declarations, macros and blocks.

use std::ops::Range;

use gen_lsp_types::{self as lsp, SymbolKind};

use super::outline::Outline;
use super::wire;
use crate::lang::schema::VOCABULARY;
use crate::lang::source::SourceFile;
use crate::lang::syntax::TokenKind;

/// Past these, a generated file's outline would help nobody.
const MAX_DEPTH: usize = 6;
const MAX_SYMBOLS: usize = 5000;

pub fn symbols(file: &SourceFile) -> Vec<lsp::DocumentSymbol> {
    let outline = Outline::new(file.text());
    Walk { file, outline: &outline, count: 0 }.within(0..outline.tokens.len(), 0)
}

struct Walk<'a> {
    file: &'a SourceFile,
    outline: &'a Outline<'a>,
    count: usize,
}

impl Walk<'_> {
    fn within(&mut self, tokens: Range<usize>, depth: usize) -> Vec<lsp::DocumentSymbol> {
        let (mut symbols, mut index) = (Vec::new(), tokens.start);
        while index < tokens.end && depth < MAX_DEPTH && self.count < MAX_SYMBOLS {
            if let Some((kind, first, last)) = self.extent(index) {
                let (token, last) = (&self.outline.tokens[index], last.min(tokens.end - 1));
                self.count += 1;
                #[expect(deprecated, reason = "the struct cannot be made without the field")]
                symbols.push(lsp::DocumentSymbol {
                    name: token.text.to_owned(),
                    detail: None,
                    kind,
                    tags: None,
                    deprecated: None,
                    range: wire::range(self.file, self.outline.bytes(first, last)),
                    selection_range: wire::range(self.file, token.range.clone()),
                    children: Some(self.within(index + 1..last + 1, depth + 1)),
                });
                index = last;
            }
            index += 1;
        }
        symbols
    }

    /// The kind, first token and last token of the symbol that is named at `index`.
    fn extent(&self, index: usize) -> Option<(SymbolKind, usize, usize)> {
        let tokens = &self.outline.tokens;
        match tokens[index].kind {
            TokenKind::Name => {
                let is_macro = tokens[index - 1].is_directive("macro");
                let kind = if is_macro { SymbolKind::Function } else { SymbolKind::Variable };
                Some((kind, index - 1, self.outline.end_of_declaration(index)))
            }
            TokenKind::Word => Some((SymbolKind::Object, index, self.end_of_block(index)?)),
            _ => None,
        }
    }

    fn end_of_block(&self, word: usize) -> Option<usize> {
        let tokens = &self.outline.tokens;
        let known = VOCABULARY.find(tokens[word].text)?;
        let mut last = word;
        if known.block.is_some_and(|block| block.has_short_form) {
            while let Some(next) = tokens.get(last + 1)
                && self.is_in_expression(last + 1)
                && !next.closes()
            {
                last = self.outline.ends[last + 1];
            }
        }
        let has_brace = tokens.get(last + 1).is_some_and(|next| next.text == "{");
        if has_brace { Some(self.outline.ends[last + 1]) } else { (last > word).then_some(last) }
    }

    fn is_in_expression(&self, index: usize) -> bool {
        let token = &self.outline.tokens[index];
        match token.kind {
            TokenKind::Word => {
                VOCABULARY.find(token.text).is_none_or(|word| word.builtin.is_some())
            }
            TokenKind::Number | TokenKind::Sign => !matches!(token.text, "{" | ";"),
            _ => false,
        }
    }
}
