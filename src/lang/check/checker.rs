//! The checker's state, and its pass over a scene.

use std::mem;

use super::defines::unread_define;
use super::formula_scope::FormulaScope;
use super::index::DeclarationIndex;
use super::names::{Signature, TypeEnvironment};
use super::recent::{BinarySign, WrittenObject};
use crate::lang::block_reader::BlockProgress;
use crate::lang::faults;
use crate::lang::schema::scene::SCENE;
use crate::lang::source::{Diagnostic, Diagnostics, Span};
use crate::lang::syntax::{Library, Macro, Name, NodeCursor, Symbol, SyntaxNode, SyntaxTree};

/// Beyond this depth the checker gives up, and leaves the text to the evaluator.
const MAX_DEPTH: usize = 2000;

/// What the checker has found.
#[derive(Default)]
pub struct CheckReport {
    /// Errors in text that always runs, and warnings.
    pub certain: Vec<Diagnostic>,
    /// Errors in branches, loops and macros.
    pub conditional: Vec<Diagnostic>,
    /// Faults of form and type in the bodies of functions. The evaluator refuses those that matter.
    pub in_functions: Vec<Diagnostic>,
    /// Whether running the scene can reach a `frames` item.
    pub may_declare_frames: bool,
}

/// Checks a scene's main file, which starts at `start`. `defined` are the names that the command
/// line sets. It needs a deep stack.
pub fn check(library: &Library, main: &SyntaxTree, start: Span, defined: &[Name]) -> CheckReport {
    if let Some(fault) = &main.nesting_fault {
        // The tree has the wrong shape from here on, so anything else might be a consequence.
        return CheckReport { certain: vec![fault.clone()], ..CheckReport::default() };
    }
    let mut checker = TypeChecker {
        library,
        names: TypeEnvironment::new(DeclarationIndex::new(library, &main.nodes, defined)),
        run: RunState::whole(&main.nodes, start),
        certain: Diagnostics::default(),
        conditional: Diagnostics::default(),
        in_functions: Diagnostics::default(),
        fault_count: 0,
        macros: Vec::new(),
        included: Vec::new(),
        is_muted: false,
        is_in_function: false,
        defers_faults: false,
        formula: None,
        formula_item: None,
        declaring: None,
        definitions: Vec::new(),
        last_object: None,
        last_sign: None,
        depth: 0,
    };
    checker.entries(&mut BlockProgress::start(&SCENE));
    while let Some(defined) = checker.macros.pop() {
        checker.macro_body(defined);
    }
    let mut certain = checker.certain.into_vec();
    let declared = || checker.names.all(library);
    certain.extend(
        defined.iter().filter_map(|name| unread_define(library, &main.nodes, *name, declared)),
    );
    let index = &checker.names.index;
    CheckReport {
        certain,
        conditional: checker.conditional.into_vec(),
        in_functions: checker.in_functions.into_vec(),
        may_declare_frames: index.has_frames_item || index.is_open,
    }
}

/// Walks the syntax tree once, with a set of types for each name.
pub struct TypeChecker<'a> {
    pub library: &'a Library,
    pub names: TypeEnvironment<'a>,
    pub run: RunState<'a>,
    certain: Diagnostics,
    conditional: Diagnostics,
    in_functions: Diagnostics,
    /// With those that are not shown.
    pub fault_count: usize,
    /// Those whose bodies are still to be checked.
    pub macros: Vec<&'a Macro>,
    pub included: Vec<&'a SyntaxTree>,
    /// Inside an include, which is read only for its names.
    pub is_muted: bool,
    pub is_in_function: bool,
    /// Inside a block whose faults are warnings, since they matter only if the scene uses it.
    pub defers_faults: bool,
    /// Inside a `formula`, or a macro that one may call; but not in a block there.
    pub formula: Option<Box<FormulaScope>>,
    /// The latest `formula` item of the innermost block, by its index in `definitions`.
    pub formula_item: Option<usize>,
    /// The name whose value is being read, until a block or a `function` begins.
    pub declaring: Option<Symbol>,
    /// The functions and formulas that have been passed, each with the place of its word.
    pub definitions: Vec<(Span, Signature)>,
    /// For hints: what the checker has passed last of each.
    pub last_object: Option<WrittenObject>,
    pub last_sign: Option<BinarySign>,
    depth: usize,
}

/// The text nests deeper than the checker goes.
pub struct TooDeep;

/// How far a run of nodes has been checked.
#[derive(Clone, Copy)]
pub struct RunState<'a> {
    pub cursor: NodeCursor<'a>,
    /// Whether the end of the run is the end of its brackets, and not that of a branch or macro.
    pub is_whole: bool,
    /// What comes next may go on from something hidden, so its form cannot be judged.
    pub is_uncertain: bool,
}

impl<'a> RunState<'a> {
    /// All that stands in the brackets at `span`.
    pub fn whole(nodes: &'a [SyntaxNode], span: Span) -> Self {
        Self { cursor: NodeCursor::new(nodes, span), is_whole: true, is_uncertain: false }
    }

    /// A part of a run whose other parts are not known.
    pub fn fragment(cursor: NodeCursor<'a>) -> Self {
        Self { cursor, is_whole: false, is_uncertain: true }
    }
}

impl<'a> TypeChecker<'a> {
    /// Hints take time, so a fault is put into words only if it will be shown.
    pub fn flag(&mut self, fault: impl FnOnce(&Self) -> Diagnostic) {
        self.fault_count += 1;
        if self.is_muted || self.certain.is_full() || self.conditional.is_full() {
            return;
        }
        let fault = fault(self);
        let fault = match self.last_sign {
            Some(sign) => sign.explain(self.library, fault),
            None => fault,
        };
        let fault = faults::with_spelling_hint(self.library, fault);
        if self.is_in_function || self.defers_faults {
            self.in_functions.push(fault.into_warning());
        } else if self.names.is_conditional() && fault.is_error() {
            self.conditional.push(fault);
        } else {
            self.certain.push(fault);
        }
    }

    /// Checks another run, and gives the state in which that ends.
    pub fn in_run<T>(
        &mut self,
        run: RunState<'a>,
        check: impl FnOnce(&mut Self) -> T,
    ) -> (T, RunState<'a>) {
        let outer = mem::replace(&mut self.run, run);
        let result = check(self);
        (result, mem::replace(&mut self.run, outer))
    }

    pub fn muted(&mut self, check: impl FnOnce(&mut Self)) {
        let was_muted = mem::replace(&mut self.is_muted, true);
        check(self);
        self.is_muted = was_muted;
    }

    /// Every cycle of recursion passes through here.
    pub fn deeper<T>(
        &mut self,
        check: impl FnOnce(&mut Self) -> Result<T, TooDeep>,
    ) -> Result<T, TooDeep> {
        if self.depth == MAX_DEPTH {
            self.is_muted = true;
            self.macros.clear();
            return Err(TooDeep);
        }
        self.depth += 1;
        let result = check(self);
        self.depth -= 1;
        result
    }
}
