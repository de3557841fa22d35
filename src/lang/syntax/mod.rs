//! From text to a syntax tree with spans. Parsing never fails: a fault becomes a node.
//!
//! `prescan` bounds the depth and cuts the text between statements, the pest grammar in `grammar/`
//! parses each part, and `tree_builder` turns its pairs into the nodes of `ast`. Long runs without
//! faults or control flow take a faster way to the same nodes, through `plain_reader`.

mod arena;
mod ast;
mod cursor;
mod elision;
mod faults;
mod grammar;
mod hoisting;
mod library;
mod literal;
mod plain_reader;
mod prescan;
mod punct;
mod scanning;
mod symbol;
#[cfg(test)]
mod tests;
#[cfg(any(feature = "lsp", feature = "studio"))]
mod tokens;
mod tree_builder;

pub use ast::{
    Clause, Declaration, Delimiter, Directive, Guard, LoopDirective, Macro, Name, SyntaxKind,
    SyntaxNode, SyntaxTree,
};
pub use cursor::NodeCursor;
pub use grammar::DIRECTIVES;
pub use library::{Library, MAX_FILES, ParsedFile, too_many_files};
#[cfg(feature = "lsp")]
pub use prescan::MAX_NESTING;
pub use punct::{Precedence, Punct};
pub use symbol::Symbol;
#[cfg(any(feature = "lsp", feature = "studio"))]
pub use tokens::{Token, TokenKind, tokens};
