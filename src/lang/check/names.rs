//! What the checker knows of each name at one point of the text.

use rustc_hash::FxHashMap;

use super::index::DeclarationIndex;
use crate::lang::expr::Requirements;
use crate::lang::schema::{Type, VOCABULARY};
use crate::lang::syntax::{Library, Macro, Symbol, SyntaxNode};

/// What a name may stand for.
#[derive(Clone, Copy)]
pub struct NameType<'a> {
    pub types: Type,
    /// The macro, if the name can be no other.
    pub only_macro: Option<&'a Macro>,
    /// The index of the function or formula among the checker's, if the name can be no other.
    pub definition: Option<u32>,
}

/// What the checker knows of a function or a formula.
#[derive(Clone, Copy)]
pub enum Signature {
    /// A function that gives a number, with the count of its parameters.
    Function(usize),
    Formula(Requirements),
}

impl<'a> NameType<'a> {
    pub const ANY: Self = Self::value(Type::ANY);

    pub const fn value(types: Type) -> Self {
        Self { types, only_macro: None, definition: None }
    }

    pub fn of_macro(defined: &'a Macro) -> Self {
        Self { types: Type::MACRO, only_macro: Some(defined), definition: None }
    }
}

/// The types of the names, widened wherever control flow joins.
pub struct TypeEnvironment<'a> {
    pub index: DeclarationIndex<'a>,
    /// The names that may be declared by now.
    known: FxHashMap<Symbol, NameType<'a>>,
    /// What was overwritten inside the branches that are open.
    earlier: Vec<(Symbol, NameType<'a>)>,
    open_branches: usize,
    /// A macro may use any name of any caller.
    pub is_in_macro: bool,
}

impl<'a> TypeEnvironment<'a> {
    pub fn new(index: DeclarationIndex<'a>) -> Self {
        Self {
            index,
            known: FxHashMap::default(),
            earlier: Vec::new(),
            open_branches: 0,
            is_in_macro: false,
        }
    }

    pub fn is_conditional(&self) -> bool {
        self.is_in_macro || self.open_branches > 0
    }

    pub fn get(&self, symbol: Symbol) -> Option<NameType<'a>> {
        let word = VOCABULARY.get(symbol);
        if word.is_some_and(|word| word.is_reserved()) {
            return None;
        }
        if self.index.volatile.contains(&symbol) || self.index.is_open && word.is_none() {
            return Some(NameType::ANY);
        }
        match self.known.get(&symbol) {
            Some(known) => Some(*known),
            None if self.is_in_macro => {
                Some(self.index.declared.get(&symbol)?.map_or(NameType::ANY, NameType::of_macro))
            }
            None => None,
        }
    }

    pub fn set(&mut self, symbol: Symbol, known: NameType<'a>) {
        if self.open_branches > 0
            && let Some(earlier) = self.get(symbol)
        {
            self.earlier.push((symbol, earlier));
        }
        self.known.insert(symbol, known);
    }

    /// Returns the mark for [`Self::close_branch`].
    pub fn open_branch(&mut self) -> usize {
        self.open_branches += 1;
        self.earlier.len()
    }

    /// The branch may not have run, so each name may also be what it was before.
    pub fn close_branch(&mut self, mark: usize) {
        for (symbol, earlier) in &self.earlier[mark..] {
            if let Some(known) = self.known.get_mut(symbol) {
                *known = NameType::value(known.types.or(earlier.types));
            }
        }
        self.open_branches -= 1;
        if self.open_branches == 0 {
            self.earlier.clear();
        }
    }

    /// Text that runs more than once may see what any part of it has set.
    pub fn forget_those_set_in(&mut self, nodes: &[SyntaxNode]) {
        for node in nodes {
            self.forget_those_set_in(node.children());
            let Some(directive) = node.directive() else { continue };
            if let Some(symbol) = directive.assigned_name() {
                self.set(symbol, NameType::ANY);
            }
            directive.bodies().for_each(|body| self.forget_those_set_in(body));
        }
    }

    pub fn enter_macro(&mut self) {
        self.is_in_macro = true;
        self.known = FxHashMap::default();
    }

    /// The names that a hint may offer.
    pub fn all(&self, library: &Library) -> Vec<String> {
        library.words(self.index.declared.keys().map(|symbol| symbol.index()))
    }
}
