//! What a scene and its includes say of each name, in any order.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::lang::source::{Code, Diagnostic};
use crate::lang::syntax::{Atom, Bracket, Directive, Kind, Library, Macro, Name, Symbol, Test};

#[derive(Default)]
pub struct Census<'a> {
    /// Each name that gets a meaning somewhere, with its macro if that is the only one.
    pub declared: FxHashMap<Symbol, Option<&'a Macro>>,
    /// The names that a macro or the command line sets, so that they may be anything anywhere.
    pub volatile: FxHashSet<Symbol>,
    /// Some include is only known when the scene runs, so any name may be declared.
    pub is_open: bool,
    /// The first fault in the main file's nesting.
    pub broken: Option<Diagnostic>,
    /// The names that the command line sets and the text has not shown.
    unmentioned: Vec<Symbol>,
}

/// A run of atoms that is still to be counted.
#[derive(Clone, Copy)]
struct Pending<'a> {
    atoms: &'a [Atom],
    within: Option<&'a Macro>,
    is_main: bool,
}

impl<'a> Census<'a> {
    pub fn new(library: &'a Library, main: &'a [Atom], defined: &[Name]) -> Self {
        let unmentioned: Vec<_> = defined.iter().map(|name| name.symbol).collect();
        let volatile = unmentioned.iter().copied().collect();
        let mut census = Self { volatile, unmentioned, ..Self::default() };
        let mut pending = vec![Pending { atoms: main, within: None, is_main: true }];
        let (mut included, function) = (FxHashSet::default(), library.symbol("function"));
        while let Some(run) = pending.pop() {
            for (index, atom) in run.atoms.iter().enumerate() {
                let after = &run.atoms[index + 1..];
                match &atom.kind {
                    Kind::Word(symbol) if *symbol == function => {
                        let parameters = after.first().and_then(|next| next.inside(Bracket::Round));
                        parameters
                            .into_iter()
                            .flatten()
                            .filter_map(Atom::word)
                            .for_each(|it| census.declare(it));
                    }
                    Kind::Word(symbol) => census.mention(*symbol),
                    Kind::Group(_, atoms) => pending.push(Pending { atoms, ..run }),
                    Kind::Fault(fault) if run.is_main => census.fault(fault),
                    Kind::Directive(directive) if matches!(**directive, Directive::Include) => {
                        match literal_include(library, after) {
                            Some(Ok(atoms))
                                if included.insert((atoms.as_ptr(), run.within.is_some())) =>
                            {
                                pending.push(Pending { atoms, is_main: false, ..run });
                            }
                            Some(Ok(_)) => {}
                            _ => census.is_open |= !library.is_installed(atom.span.file),
                        }
                    }
                    Kind::Directive(directive) => {
                        let within = census.directive(directive, run.within);
                        let is_main = run.is_main && within.is_none_or(|it| it.fault.is_none());
                        let inner = directive.headers().into_iter().chain(directive.bodies());
                        pending.extend(inner.map(|atoms| Pending { atoms, within, is_main }));
                        let reads = matches!(**directive, Directive::FileAccess);
                        census.is_open |= reads && !library.is_installed(atom.span.file);
                    }
                    _ => {}
                }
            }
        }
        census
    }

    pub fn may_mention(&self, symbol: Symbol) -> bool {
        self.is_open || !self.unmentioned.contains(&symbol)
    }

    fn mention(&mut self, symbol: Symbol) {
        self.unmentioned.retain(|name| *name != symbol);
    }

    fn declare(&mut self, symbol: Symbol) {
        self.declared.insert(symbol, None);
    }

    fn fault(&mut self, fault: &Diagnostic) {
        let is_first = self.broken.as_ref().is_none_or(|known| fault.span < known.span);
        if is_first && matches!(fault.code, Code::Unclosed | Code::SplitConstruct | Code::Limit) {
            self.broken = Some(fault.clone());
        }
    }

    /// Returns the macro that the directive's bodies stand in.
    fn directive(
        &mut self,
        directive: &'a Directive,
        within: Option<&'a Macro>,
    ) -> Option<&'a Macro> {
        let is_parameter = |symbol| {
            within.is_some_and(|it| it.parameters.iter().any(|name| name.symbol == symbol))
        };
        match directive {
            Directive::Macro(defined) => {
                let symbol = defined.name.symbol;
                self.declared
                    .entry(symbol)
                    .and_modify(|only| *only = None)
                    .or_insert(Some(defined));
                self.volatile.extend(within.map(|_| symbol));
                defined.parameters.iter().for_each(|name| self.declare(name.symbol));
                return Some(defined);
            }
            Directive::Declare { name, local: false }
                if within.is_some() && !is_parameter(name.symbol) =>
            {
                self.volatile.insert(name.symbol);
            }
            Directive::If(branches) => {
                for branch in branches {
                    if let Test::Defined(name) | Test::Undefined(name) = &branch.test {
                        name.atoms
                            .iter()
                            .filter_map(Atom::word)
                            .for_each(|it| _ = self.declared.entry(it).or_default());
                    }
                }
            }
            _ => {}
        }
        directive.sets().into_iter().for_each(|symbol| self.declare(symbol));
        within
    }
}

/// The tree of the file that the atoms after an `#include` name, if they do so by a plain string.
pub fn literal_include<'a>(
    library: &'a Library,
    after: &[Atom],
) -> Option<Result<&'a [Atom], Diagnostic>> {
    match after.first()? {
        Atom { kind: Kind::Text(name), span } => Some(library.include(name, *span)),
        _ => None,
    }
}
