//! What the schema says of the parser's atoms.

use super::rows::Block;
use super::types::Type;
use super::vocabulary::{VOCABULARY, Word};
use crate::lang::syntax::{Atom, Kind};

/// The types that an expression may have if it starts with `atom`, which is not a declared name.
pub fn foresee(atom: &Atom) -> Type {
    match &atom.kind {
        Kind::Word(symbol) => VOCABULARY.get(*symbol).map_or(Type::NONE, Word::start_type),
        Kind::Text(_) => Type::STRING,
        _ if atom.starts_operand() => Type::NUMERIC,
        _ => Type::NONE,
    }
}

impl Block {
    /// As [`Self::match_choice`], if `atom` is a word of the language.
    pub fn leading_choice(&self, filled: usize, atom: &Atom) -> Option<(usize, &'static str)> {
        self.match_choice(filled, VOCABULARY.get(atom.word()?)?)
    }
}
