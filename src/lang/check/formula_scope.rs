//! What the checker knows of the names in a formula, and of the macros that formulas call.

use std::slice;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::lang::expr::{self, Requirements, Sort};
use crate::lang::schema::Type;
use crate::lang::schema::formula::{FORMULA_FUNCTIONS, LET};
use crate::lang::syntax::{Directive, Library, Macro, Symbol, SyntaxNode};

/// What a name of a formula stands for.
#[derive(Clone, Copy)]
pub enum FormulaName {
    /// `h`, `c`, `iteration` or a counter, by its index.
    Parameter(usize),
    /// The name of a `let`. It is symbolic if its value is sure to be.
    Let { sort: Sort, is_symbolic: bool },
}

impl FormulaName {
    /// A name whose `let` may or may not have run.
    pub const UNKNOWN: Self = Self::Let { sort: Sort::Unknown, is_symbolic: false };

    pub fn types(self) -> Type {
        match self {
            Self::Parameter(index) => expr::parameter_types(index),
            Self::Let { sort: Sort::Unknown, .. } => Type::NUMERIC,
            Self::Let { sort, .. } => sort.types(),
        }
    }
}

/// The formula that is being checked.
#[derive(Default)]
pub struct FormulaScope {
    /// These hide the scene's names.
    pub variables: FxHashMap<Symbol, FormulaName>,
    pub requirements: Requirements,
    /// Whether anything has been passed that may be its result.
    pub has_result: bool,
}

impl FormulaScope {
    /// The words that a hint may offer.
    pub fn words(&self, library: &Library) -> Vec<String> {
        let mut words = library.words(self.variables.keys().map(|symbol| symbol.index()));
        words.extend(FORMULA_FUNCTIONS.iter().map(|builtin| builtin.word.to_owned()));
        words
    }

    /// Lets each name that a `let` in these runs defines be anything.
    pub fn forget_lets(&mut self, library: &Library, runs: Vec<&[SyntaxNode]>) {
        let names = Mentions::of(library, runs).lets;
        self.variables.extend(names.into_iter().map(|symbol| (symbol, FormulaName::UNKNOWN)));
    }
}

/// The macros that some formula may call, directly or not. Their bodies are checked as parts of a
/// formula, since they may use its names and its functions.
#[derive(Default)]
pub struct FormulaIndex {
    pub macros: FxHashSet<Symbol>,
    /// The names that a `let` in one of those macros defines.
    pub macro_lets: Vec<Symbol>,
    /// The names that a `let` in a formula itself defines.
    pub formula_lets: Vec<Symbol>,
}

impl FormulaIndex {
    /// `formulas` are the bodies of a scene's formulas, and `macros` all its macros.
    pub fn new(library: &Library, formulas: Vec<&[SyntaxNode]>, macros: &[&Macro]) -> Self {
        if formulas.is_empty() {
            return Self::default();
        }
        let mut bodies: FxHashMap<Symbol, Vec<&[SyntaxNode]>> = FxHashMap::default();
        for defined in macros {
            bodies.entry(defined.name.symbol).or_default().push(&defined.body);
        }
        let Mentions { words: mut pending, lets } = Mentions::of(library, formulas);
        let mut index = Self { formula_lets: lets, ..Self::default() };
        while let Some(symbol) = pending.pop() {
            if let Some(runs) = bodies.remove(&symbol) {
                let Mentions { words, lets } = Mentions::of(library, runs);
                index.macros.insert(symbol);
                index.macro_lets.extend(lets);
                pending.extend(words);
            }
        }
        index
    }
}

/// The words in some runs, at any depth.
#[derive(Default)]
pub struct Mentions {
    pub words: Vec<Symbol>,
    /// Those that follow a `let`.
    lets: Vec<Symbol>,
}

impl Mentions {
    pub fn of(library: &Library, mut pending: Vec<&[SyntaxNode]>) -> Self {
        let keyword = library.symbol(LET);
        let mut found = Self::default();
        while let Some(nodes) = pending.pop() {
            let statements =
                nodes.array_windows().filter(|[first, _]| first.word() == Some(keyword));
            found.lets.extend(statements.filter_map(|[_, name]| name.word()));
            found.words.extend(nodes.iter().filter_map(SyntaxNode::word));
            for node in nodes {
                let directive = node.directive().into_iter();
                let headers = directive.clone().flat_map(Directive::headers).map(slice::from_ref);
                pending.extend(headers.chain(directive.flat_map(Directive::bodies)));
                pending.extend(Some(node.children()).filter(|inner| !inner.is_empty()));
            }
        }
        found
    }
}
