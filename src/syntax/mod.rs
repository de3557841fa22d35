//! From text to a tree of atoms with spans. Parsing never fails: a fault becomes an atom.

mod ast;
mod library;
mod nest;
mod parse;
mod symbol;

pub use ast::{Atom, Bracket, Branch, Directive, Group, Kind, Loop, Macro, Name, Punct, Test};
pub use library::Library;
pub use nest::MAX_NESTING;
pub use symbol::Symbol;
