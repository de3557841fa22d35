//! What the checker knows of each name at one point of the text.

use rustc_hash::FxHashMap;

use super::census::Census;
use crate::lang::schema::{Type, VOCABULARY};
use crate::lang::syntax::{Atom, Kind, Library, Macro, Symbol};

#[derive(Clone, Copy)]
pub struct Known<'a> {
    pub types: Type,
    /// The macro, if the name can be no other.
    pub only_macro: Option<&'a Macro>,
}

impl<'a> Known<'a> {
    pub const ANY: Self = Self::value(Type::ANY);

    pub const fn value(types: Type) -> Self {
        Self { types, only_macro: None }
    }

    pub fn of_macro(defined: &'a Macro) -> Self {
        Self { types: Type::MACRO, only_macro: Some(defined) }
    }
}

pub struct Names<'a> {
    pub census: Census<'a>,
    /// The names that may be declared by now.
    known: FxHashMap<Symbol, Known<'a>>,
    /// What was overwritten inside the branches that are open.
    earlier: Vec<(Symbol, Known<'a>)>,
    open_branches: usize,
    /// A macro may use any name of any caller.
    pub is_in_macro: bool,
}

impl<'a> Names<'a> {
    pub fn new(census: Census<'a>) -> Self {
        Self {
            census,
            known: FxHashMap::default(),
            earlier: Vec::new(),
            open_branches: 0,
            is_in_macro: false,
        }
    }

    pub fn is_conditional(&self) -> bool {
        self.is_in_macro || self.open_branches > 0
    }

    pub fn get(&self, symbol: Symbol) -> Option<Known<'a>> {
        let word = VOCABULARY.get(symbol);
        if word.is_some_and(|word| word.is_reserved()) {
            return None;
        }
        if self.census.volatile.contains(&symbol) || self.census.is_open && word.is_none() {
            return Some(Known::ANY);
        }
        let callers = || self.census.declared.get(&symbol).filter(|_| self.is_in_macro);
        self.known
            .get(&symbol)
            .copied()
            .or_else(|| Some(callers()?.map_or(Known::ANY, Known::of_macro)))
    }

    pub fn set(&mut self, symbol: Symbol, known: Known<'a>) {
        let earlier = self.get(symbol).filter(|_| self.open_branches > 0);
        self.earlier.extend(earlier.map(|earlier| (symbol, earlier)));
        self.known.insert(symbol, known);
    }

    pub fn open_branch(&mut self) -> usize {
        self.open_branches += 1;
        self.earlier.len()
    }

    /// The branch may not have run, so each name may also be what it was before.
    pub fn close_branch(&mut self, mark: usize) {
        for (symbol, earlier) in &self.earlier[mark..] {
            if let Some(known) = self.known.get_mut(symbol) {
                *known = Known::value(known.types.or(earlier.types));
            }
        }
        self.open_branches -= 1;
        if self.open_branches == 0 {
            self.earlier.clear();
        }
    }

    /// Text that runs more than once may see what any part of it has set.
    pub fn forget_those_set_in(&mut self, atoms: &[Atom]) {
        for atom in atoms {
            match &atom.kind {
                Kind::Group(_, inner) => self.forget_those_set_in(inner),
                Kind::Directive(directive) => {
                    directive.sets().into_iter().for_each(|symbol| self.set(symbol, Known::ANY));
                    directive.bodies().into_iter().for_each(|body| self.forget_those_set_in(body));
                }
                _ => {}
            }
        }
    }

    pub fn enter_macro(&mut self) {
        self.is_in_macro = true;
        self.known = FxHashMap::default();
    }

    /// The names that a hint may offer.
    pub fn all(&self, library: &Library) -> Vec<String> {
        library.words(self.census.declared.keys().map(|symbol| symbol.index()))
    }
}
