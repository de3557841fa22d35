//! A file's outline: its declarations, macros and blocks.

use std::ops::Range;

use super::convert;
use super::paired_tokens::PairedTokens;
use super::protocol::{DocumentSymbol, DocumentSymbolKind};
use crate::lang::schema::VOCABULARY;
use crate::lang::source::SourceFile;
use crate::lang::syntax::TokenKind;

/// Deeper blocks are details, such as the entries of a map.
const MAX_DEPTH: usize = 6;
/// Past this, a generated file's outline would help nobody.
const MAX_SYMBOLS: usize = 5000;

/// The tree of a file's symbols.
pub fn symbols(file: &SourceFile) -> Vec<DocumentSymbol> {
    let paired = PairedTokens::new(file.text());
    let mut collector = SymbolCollector { file, paired: &paired, count: 0 };
    collector.collect(0..paired.tokens.len(), 0)
}

/// Finds symbols by recursive descent over the tokens.
struct SymbolCollector<'a> {
    file: &'a SourceFile,
    paired: &'a PairedTokens<'a>,
    /// How many it has found.
    count: usize,
}

impl SymbolCollector<'_> {
    /// The symbols among some tokens, which lie `depth` symbols deep.
    fn collect(&mut self, tokens: Range<usize>, depth: usize) -> Vec<DocumentSymbol> {
        let mut symbols = Vec::new();
        let mut index = tokens.start;
        while index < tokens.end && depth < MAX_DEPTH && self.count < MAX_SYMBOLS {
            if let Some((kind, first, last)) = self.extent(index) {
                let name = &self.paired.tokens[index];
                let last = last.min(tokens.end - 1);
                self.count += 1;
                symbols.push(DocumentSymbol {
                    name: name.text.to_owned(),
                    kind,
                    range: convert::range(self.file, self.paired.byte_range(first, last)),
                    selection_range: convert::range(self.file, name.range.clone()),
                    children: self.collect(index + 1..last + 1, depth + 1),
                });
                index = last;
            }
            index += 1;
        }
        symbols
    }

    /// The kind, first token and last token of the symbol that is named at `index`.
    fn extent(&self, index: usize) -> Option<(DocumentSymbolKind, usize, usize)> {
        let tokens = &self.paired.tokens;
        match tokens[index].kind {
            TokenKind::Name => {
                let is_macro = tokens[index - 1].is_directive("macro");
                let kind = if is_macro {
                    DocumentSymbolKind::FUNCTION
                } else {
                    DocumentSymbolKind::VARIABLE
                };
                Some((kind, index - 1, self.paired.end_of_declaration(index)))
            }
            TokenKind::Word => Some((DocumentSymbolKind::OBJECT, index, self.end_of_block(index)?)),
            _ => None,
        }
    }

    /// The last token of the block that the token at `word` opens, if it opens one.
    fn end_of_block(&self, word: usize) -> Option<usize> {
        let tokens = &self.paired.tokens;
        let known = VOCABULARY.find(tokens[word].text)?;
        let mut last = word;
        if known.block.is_some_and(|block| block.has_short_form) {
            while let Some(next) = tokens.get(last + 1)
                && self.is_in_expression(last + 1)
                && !next.closes()
            {
                last = self.paired.ends[last + 1];
            }
        }
        let has_brace = tokens.get(last + 1).is_some_and(|next| next.text == "{");
        if has_brace { Some(self.paired.ends[last + 1]) } else { (last > word).then_some(last) }
    }

    /// Whether a token may be part of the values before a short form's braces.
    fn is_in_expression(&self, index: usize) -> bool {
        let token = &self.paired.tokens[index];
        match token.kind {
            TokenKind::Word => {
                VOCABULARY.find(token.text).is_none_or(|word| word.builtin.is_some())
            }
            TokenKind::Number | TokenKind::Sign => !matches!(token.text, "{" | ";"),
            _ => false,
        }
    }
}
