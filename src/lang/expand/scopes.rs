//! What each name stands for. A macro sees its caller's names, so each name has a stack of meanings.

use smallvec::SmallVec;

use crate::lang::syntax::{Macro, Symbol};
use crate::lang::value::{Reference, ScopedName, Value};

/// What a name stands for.
pub enum Meaning<'a> {
    Value(Value),
    Macro(&'a Macro),
    /// A macro's parameter that was given a plain name or element.
    Alias(Reference),
}

/// The meaning of a name in one scope.
struct Binding<'a> {
    scope: usize,
    meaning: Meaning<'a>,
}

/// The symbol table, with dynamic scope by shallow binding.
#[derive(Default)]
pub struct Scopes<'a> {
    /// By symbol, each with its innermost scope last.
    bindings: Vec<Vec<Binding<'a>>>,
    /// The names bound in each scope but the global one.
    scopes: Vec<SmallVec<[Symbol; 6]>>,
}

impl<'a> Scopes<'a> {
    pub fn depth(&self) -> usize {
        self.scopes.len()
    }

    pub fn open_scope(&mut self) {
        self.scopes.push(SmallVec::new());
    }

    pub fn close_scope(&mut self) {
        let scope = self.depth();
        let Some(bound) = self.scopes.last() else { return };
        // Truncation drops in place, which is faster than moving a new entry out.
        for symbol in bound {
            let bindings = &mut self.bindings[symbol.index()];
            if bindings.last().is_some_and(|binding| binding.scope == scope) {
                bindings.truncate(bindings.len() - 1);
            }
        }
        self.scopes.truncate(scope - 1);
    }

    #[inline]
    fn innermost(&self, symbol: Symbol) -> Option<&Binding<'a>> {
        self.bindings.get(symbol.index())?.last()
    }

    #[inline]
    pub fn macro_named(&self, symbol: Symbol) -> Option<&'a Macro> {
        if let Meaning::Macro(found) = self.innermost(symbol)?.meaning { Some(found) } else { None }
    }

    #[inline]
    pub fn value(&self, symbol: Symbol) -> Option<&Value> {
        match &self.innermost(symbol)?.meaning {
            Meaning::Value(value) => Some(value),
            Meaning::Alias(Reference { name, indices }) => self.at(*name)?.lookup(indices).ok()?,
            Meaning::Macro(_) => None,
        }
    }

    /// The value of a name that stands for a number.
    #[inline(always)]
    pub fn number(&self, symbol: Symbol) -> Option<f64> {
        match self.innermost(symbol)?.meaning {
            Meaning::Value(Value::Float(number)) => Some(number),
            _ => self.aliased_number(symbol),
        }
    }

    #[inline(never)]
    fn aliased_number(&self, symbol: Symbol) -> Option<f64> {
        if let Value::Float(number) = self.value(symbol)? { Some(*number) } else { None }
    }

    pub fn at(&self, name: ScopedName) -> Option<&Value> {
        let bindings = self.bindings.get(name.symbol.index())?;
        match &bindings.iter().rfind(|binding| binding.scope == name.scope)?.meaning {
            Meaning::Value(value) => Some(value),
            _ => None,
        }
    }

    pub fn at_mut(&mut self, name: ScopedName) -> Option<&mut Value> {
        let bindings = self.bindings.get_mut(name.symbol.index())?;
        match &mut bindings.iter_mut().rfind(|binding| binding.scope == name.scope)?.meaning {
            Meaning::Value(value) => Some(value),
            _ => None,
        }
    }

    /// The number that a declaration would overwrite, if it is right at hand.
    #[inline]
    pub fn number_mut(&mut self, symbol: Symbol, is_local: bool) -> Option<&mut f64> {
        match self.bindings.get_mut(symbol.index())?.last_mut()? {
            Binding { scope, meaning: Meaning::Value(Value::Float(number)) }
                if !is_local || *scope == self.scopes.len() =>
            {
                Some(number)
            }
            _ => None,
        }
    }

    /// What `#declare` sets: the name as it is visible now, or else a new global one.
    pub fn visible(&self, symbol: Symbol) -> Reference {
        match self.innermost(symbol) {
            Some(Binding { meaning: Meaning::Alias(reference), .. }) => reference.clone(),
            binding => {
                let name = ScopedName { symbol, scope: binding.map_or(0, |binding| binding.scope) };
                Reference { name, indices: Vec::new() }
            }
        }
    }

    /// The name under which a symbol's value is kept, unless that is an element of an array.
    #[inline]
    pub fn variable(&self, symbol: Symbol) -> Option<ScopedName> {
        let Binding { scope, meaning } = self.innermost(symbol)?;
        match meaning {
            Meaning::Value(_) => Some(ScopedName { symbol, scope: *scope }),
            Meaning::Alias(Reference { name, indices }) if indices.is_empty() => {
                self.at(*name).map(|_| *name)
            }
            _ => None,
        }
    }

    /// What `#local` sets. As in POV-Ray, that of a parameter changes the name that it was given.
    pub fn local(&self, symbol: Symbol) -> Reference {
        match self.innermost(symbol) {
            Some(binding) if binding.scope == self.depth() => self.visible(symbol),
            _ => Reference { name: self.own(symbol), indices: Vec::new() },
        }
    }

    /// The name in the innermost scope.
    pub fn own(&self, symbol: Symbol) -> ScopedName {
        ScopedName { symbol, scope: self.depth() }
    }

    pub fn global(symbol: Symbol) -> ScopedName {
        ScopedName { symbol, scope: 0 }
    }

    pub fn set(&mut self, name: ScopedName, meaning: Meaning<'a>) {
        let ScopedName { symbol, scope } = name;
        if self.bindings.len() <= symbol.index() {
            self.bindings.resize_with(symbol.index() + 1, Vec::new);
        }
        let bindings = &mut self.bindings[symbol.index()];
        let outer = bindings.iter().rposition(|binding| binding.scope <= scope);
        match outer {
            Some(at) if bindings[at].scope == scope => bindings[at].meaning = meaning,
            // The macro that began a declaration may have ended before its value did.
            _ if scope > self.scopes.len() => {}
            _ => {
                bindings.insert(outer.map_or(0, |at| at + 1), Binding { scope, meaning });
                if let Some(local) = scope.checked_sub(1) {
                    self.scopes[local].push(symbol);
                }
            }
        }
    }

    /// As [`Self::set`] in the innermost scope, where a name nearly always is new.
    #[inline(always)]
    pub fn bind_parameter(&mut self, symbol: Symbol, meaning: Meaning<'a>) {
        let scope = self.depth();
        match (self.bindings.get_mut(symbol.index()), self.scopes.last_mut()) {
            (Some(bindings), Some(bound)) if bindings.last().is_none_or(|it| it.scope < scope) => {
                bindings.push(Binding { scope, meaning });
                bound.push(symbol);
            }
            _ => self.set(ScopedName { symbol, scope }, meaning),
        }
    }

    /// Returns whether the name had a meaning.
    pub fn remove(&mut self, symbol: Symbol) -> bool {
        self.bindings.get_mut(symbol.index()).and_then(Vec::pop).is_some()
    }

    /// All macros, also those that an inner scope hides.
    pub fn macros(&self) -> impl Iterator<Item = &'a Macro> {
        self.bindings.iter().flatten().filter_map(|binding| match binding.meaning {
            Meaning::Macro(found) => Some(found),
            _ => None,
        })
    }

    /// The indices of all symbols that have a meaning.
    pub fn declared(&self) -> impl Iterator<Item = usize> {
        (0..self.bindings.len()).filter(|&index| !self.bindings[index].is_empty())
    }
}
