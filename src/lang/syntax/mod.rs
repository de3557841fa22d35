//! From text to a tree of atoms with spans. Parsing never fails: a fault becomes an atom.

mod ast;
mod library;
mod nest;
mod parse;
mod symbol;
#[cfg(any(feature = "lsp", feature = "studio"))]
mod tokens;

pub use ast::{Atom, Bracket, Branch, Directive, Group, Kind, Loop, Macro, Name, Punct, Test};
pub use library::Library;
pub use nest::MAX_NESTING;
pub use parse::DIRECTIVES;
pub use symbol::Symbol;
#[cfg(any(feature = "lsp", feature = "studio"))]
pub use tokens::{Token, TokenKind, tokens};
