//! What a scene and its includes say of each name, in any order.

use std::{ptr, slice};

use rustc_hash::{FxHashMap, FxHashSet};

use super::formula_scope::FormulaIndex;
use crate::lang::syntax::{Directive, Guard, Library, Macro, Name, Symbol, SyntaxKind, SyntaxNode};

/// Every declaration of a scene, found without regard to control flow.
#[derive(Default)]
pub struct DeclarationIndex<'a> {
    /// Each name that gets a meaning somewhere, with its macro if that is the only one.
    pub declared: FxHashMap<Symbol, Option<&'a Macro>>,
    /// The names that a macro or the command line sets, so that they may be anything anywhere.
    pub volatile: FxHashSet<Symbol>,
    /// Some include is only known when the scene runs, so any name may be declared.
    pub is_open: bool,
    /// Whether the word `frames` occurs, without which no `render` block can ask for an animation.
    pub has_frames_item: bool,
    /// The macros that formulas may call.
    pub formulas: FormulaIndex,
}

impl<'a> DeclarationIndex<'a> {
    pub fn new(library: &'a Library, main: &'a [SyntaxNode], defined: &[Name]) -> Self {
        let volatile = defined.iter().map(|name| name.symbol).collect();
        let mut index = Self { volatile, ..Self::default() };
        let frames = library.symbol("frames");
        let function = library.symbol("function");
        let formula = library.symbol("formula");
        let mut formulas = Vec::new();
        let mut macros = Vec::new();
        let mut included = FxHashSet::default();
        // The runs that are still to be visited, each with the macro that it stands in.
        let mut pending: Vec<(&[SyntaxNode], Option<&Macro>)> = vec![(main, None)];
        while let Some((nodes, within)) = pending.pop() {
            for node in nodes {
                index.has_frames_item |= node.word() == Some(frames);
                if let SyntaxKind::Call { word, parentheses } = &node.kind
                    && *word == function
                {
                    let parameters = parentheses.children().iter().filter_map(SyntaxNode::word);
                    parameters.for_each(|symbol| index.declare(symbol));
                }
                if matches!(node.kind, SyntaxKind::Block { word, .. } if word == formula) {
                    formulas.push(node.children());
                }
                match node.directive() {
                    None if node.children().is_empty() => {}
                    None => pending.push((node.children(), within)),
                    Some(Directive::Include(Some((name, span))))
                        if let Ok(tree) = library.include(name, *span) =>
                    {
                        if included.insert((ptr::from_ref(tree), within.is_some())) {
                            pending.push((&tree.nodes, within));
                        }
                    }
                    Some(Directive::Include(_) | Directive::FileAccess) => {
                        index.is_open |= !library.is_installed(node.span.file);
                    }
                    Some(directive) => {
                        if let Directive::Macro(defined) = directive {
                            macros.push(defined);
                        }
                        let within = index.add_directive(directive, within);
                        let runs =
                            directive.headers().map(slice::from_ref).chain(directive.bodies());
                        pending.extend(runs.map(|nodes| (nodes, within)));
                    }
                }
            }
        }
        index.formulas = FormulaIndex::new(library, formulas, &macros);
        index
    }

    fn declare(&mut self, symbol: Symbol) {
        self.declared.insert(symbol, None);
    }

    /// Returns the macro that the directive's bodies stand in.
    fn add_directive(
        &mut self,
        directive: &'a Directive,
        within: Option<&'a Macro>,
    ) -> Option<&'a Macro> {
        match directive {
            Directive::Macro(defined) => {
                let symbol = defined.name.symbol;
                self.declared
                    .entry(symbol)
                    .and_modify(|only| *only = None)
                    .or_insert(Some(defined));
                if within.is_some() {
                    self.volatile.insert(symbol);
                }
                defined.parameters.iter().for_each(|name| self.declare(name.symbol));
                return Some(defined);
            }
            Directive::Declare(declaration) if !declaration.is_local => {
                let symbol = declaration.name.symbol;
                if within.is_some_and(|it| it.parameters.iter().all(|name| name.symbol != symbol)) {
                    self.volatile.insert(symbol);
                }
            }
            Directive::If(clauses) => {
                for clause in clauses {
                    if let Guard::Defined(header) | Guard::Undefined(header) = &clause.guard {
                        for symbol in header.children().iter().filter_map(SyntaxNode::word) {
                            self.declared.entry(symbol).or_default();
                        }
                    }
                }
            }
            _ => {}
        }
        if let Some(symbol) = directive.assigned_name() {
            self.declare(symbol);
        }
        within
    }
}
