//! Follows each name that the command line sets, to find those whose value nothing reads.

use std::{ptr, slice};

use rustc_hash::FxHashSet;

use crate::lang::schema::{Block, Item, VOCABULARY};
use crate::lang::source::{Code, Diagnostic, Span, did_you_mean};
use crate::lang::syntax::{
    Declaration, Directive, Library, Name, Punct, Symbol, SyntaxKind, SyntaxNode, SyntaxTree,
};

/// Includes and brackets that nest deeper than this are taken to read the name.
const MAX_DEPTH: usize = 1000;

/// The warning for `-D name=...`, if its value is never read. `declared` gives names for a hint.
pub fn unread_define(
    library: &Library,
    main: &[SyntaxNode],
    name: Name,
    declared: impl FnOnce() -> Vec<String>,
) -> Option<Diagnostic> {
    let symbol = name.symbol;
    let replaced = replaced_declaration(main, symbol);
    let mut search = UseSearch { library, symbol, replaced, included: FxHashSet::default() };
    let word = library.word(symbol);
    let warning = |message: String| Diagnostic::warning(Code::Suspicious, name.span, message);
    match search.first_use(main, Place { block: None, always_runs: true, depth: 0 }) {
        Some(NameUse::Read) => None,
        Some(NameUse::Overwrite(span)) => Some(
            warning(format!("`-D` sets `{word}`, but the scene sets it again before it uses it"))
                .with_label(span, "this value is used instead")
                .with_help(format!("put that declaration between `#ifndef ({word})` and `#end`")),
        ),
        None => {
            let near = did_you_mean(&word, declared().iter().map(String::as_str));
            let is_item = VOCABULARY.get(symbol).is_some_and(|it| !it.items.is_empty());
            let for_item = is_item.then(|| {
                format!("`-D` sets names and not items: write `{word} Value`, and use `-D Value=`")
            });
            let message = format!("`-D` sets `{word}`, which the scene never uses");
            Some(warning(message).maybe_help(near.or(for_item)))
        }
    }
}

/// The name in the declaration whose value `-D` replaces: the first at the top of the main file.
pub fn replaced_declaration(main: &[SyntaxNode], symbol: Symbol) -> Option<Span> {
    main.iter().find_map(|node| match node.directive()? {
        Directive::Declare(it) if it.name.symbol == symbol => Some(it.name.span),
        _ => None,
    })
}

/// What a scene does with a name.
enum NameUse {
    Read,
    /// A declaration that is sure to run.
    Overwrite(Span),
}

/// Where a run of nodes stands.
#[derive(Clone, Copy)]
struct Place {
    /// The word before the innermost braces.
    block: Option<Symbol>,
    /// Whether it is outside all branches, loops and macros.
    always_runs: bool,
    depth: usize,
}

/// Walks a scene and its includes in the order of the text.
struct UseSearch<'a> {
    library: &'a Library,
    symbol: Symbol,
    /// The name in the declaration whose value the command line replaces.
    replaced: Option<Span>,
    included: FxHashSet<*const SyntaxTree>,
}

impl UseSearch<'_> {
    fn first_use(&mut self, nodes: &[SyntaxNode], place: Place) -> Option<NameUse> {
        if place.depth == MAX_DEPTH {
            return Some(NameUse::Read);
        }
        let inner = Place { depth: place.depth + 1, ..place };
        nodes.iter().enumerate().find_map(|(index, node)| match &node.kind {
            SyntaxKind::Directive(directive) => {
                self.use_in_directive(directive, node.span, &nodes[index + 1..], inner)
            }
            SyntaxKind::Block { word, .. } => {
                self.first_use(node.children(), Place { block: Some(*word), ..inner })
            }
            _ if node.word() == Some(self.symbol) && !is_item_at(nodes, index, place.block) => {
                Some(NameUse::Read)
            }
            _ => self.first_use(node.children(), inner),
        })
    }

    fn use_in_directive(
        &mut self,
        directive: &Directive,
        span: Span,
        following: &[SyntaxNode],
        place: Place,
    ) -> Option<NameUse> {
        match directive {
            Directive::Include(Some((name, span))) => match self.library.include(name, *span) {
                Ok(tree) if self.included.insert(ptr::from_ref(tree)) => {
                    self.first_use(&tree.nodes, place)
                }
                Ok(_) => None,
                Err(_) => Some(NameUse::Read),
            },
            // The file is known only when the scene runs.
            Directive::Include(None) if !self.library.is_installed(span.file) => {
                Some(NameUse::Read)
            }
            Directive::Declare(declaration) if declaration.name.symbol == self.symbol => {
                self.use_in_declaration(declaration, following, place)
            }
            _ => {
                let mut runs = directive.headers().map(slice::from_ref).chain(directive.bodies());
                let place = Place { always_runs: false, ..place };
                runs.find_map(|nodes| self.first_use(nodes, place))
            }
        }
    }

    /// The declaration's value is at the start of `following`, and is read before the name is set.
    fn use_in_declaration(
        &mut self,
        declaration: &Declaration,
        following: &[SyntaxNode],
        place: Place,
    ) -> Option<NameUse> {
        let span = declaration.name.span;
        if self.replaced == Some(span) {
            self.replaced = None;
            return None;
        }
        let sets_whole_name = !declaration.is_local && declaration.subscripts.is_empty();
        if !sets_whole_name || !place.always_runs || self.replaced.is_some() {
            return None;
        }
        let end = following.iter().position(|node| node.punct() == Some(Punct::Semicolon));
        let value = &following[..end.unwrap_or(following.len())];
        self.first_use(value, place).or(Some(NameUse::Overwrite(span)))
    }
}

/// Whether the word at `index` starts an item, and so is not a name. If `block` is `None`, as in a
/// macro, it may be any.
fn is_item_at(nodes: &[SyntaxNode], index: usize, block: Option<Symbol>) -> bool {
    let item_at = |index: usize| -> Option<&Item> {
        let items = &VOCABULARY.get(nodes.get(index)?.word()?)?.items;
        let outer = block.and_then(|word| VOCABULARY.get(word));
        let is_here = |home: &Block| outer.is_none_or(|outer| outer.text == home.word);
        items.iter().find(|(home, _)| is_here(home)).map(|(_, item)| *item)
    };
    let Some(item) = item_at(index) else { return false };
    let is_operand = index.checked_sub(1).is_some_and(|before| {
        let is_sign = matches!(nodes[before].kind, SyntaxKind::Punct(_));
        let wants_value = item_at(before).is_some_and(|item| !item.params.is_empty());
        is_sign || wants_value || nodes[before].directive().is_some_and(takes_value)
    });
    let has_argument = nodes.get(index + 1).is_some_and(|next| {
        next.word().is_some() || next.starts_operand() && next.punct() != Some(Punct::Plus)
    });
    !is_operand && if item.params.is_empty() { block.is_some() } else { has_argument }
}

fn takes_value(directive: &Directive) -> bool {
    directive.bodies().next().is_none()
}
