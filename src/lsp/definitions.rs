//! The names that a file and its includes declare.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::sync::Arc;

use super::body_names::{BodyName, body_names};
use super::documents::DocumentView;
use super::paired_tokens::PairedTokens;
use crate::lang::source::{FileId, SourceFile, Span};
use crate::lang::syntax::{Library, Token, TokenKind};

/// Includes are followed this deep, which bounds the recursion.
const MAX_INCLUDE_DEPTH: usize = 32;

/// What introduces a name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum DefinitionKind {
    /// `#declare` or `#local`.
    Value,
    Macro,
    Parameter,
    /// The variable of a `#for`.
    Counter,
    /// A `let` in a formula.
    Let,
    /// A parameter of a function, or the counter of a series.
    Variable,
}

impl DefinitionKind {
    /// Whether the name belongs to a `function` or a `formula`, and not to the scene.
    pub fn is_of_body(self) -> bool {
        matches!(self, Self::Let | Self::Variable)
    }
}

/// One place that gives a name a meaning.
pub struct Definition {
    pub kind: DefinitionKind,
    pub file: Arc<SourceFile>,
    /// The bytes of the name in `file`.
    pub name: Range<usize>,
    /// The declaration, or the head of the macro or loop.
    pub extent: Range<usize>,
    /// Where in the main file it takes effect.
    visible_from: usize,
    /// The macro, function, formula or series that it is local to.
    scope: Option<Range<usize>>,
}

impl Definition {
    pub fn word(&self) -> &str {
        &self.file.text()[self.name.clone()]
    }

    fn is_in_scope(&self, offset: usize) -> bool {
        self.scope.as_ref().is_none_or(|scope| touches(scope, offset))
    }
}

/// Whether a cursor at `offset` is in `range` or at its end.
fn touches(range: &Range<usize>, offset: usize) -> bool {
    (range.start..=range.end).contains(&offset)
}

/// The last macro that a scan of a file has met.
#[derive(Default)]
struct MacroScope<'t> {
    /// From `#macro` to the end of the parameters.
    head: Range<usize>,
    /// From `#macro` to its `#end`, or else to the end of the text.
    extent: Range<usize>,
    locals: HashSet<&'t str>,
}

impl MacroScope<'_> {
    /// The macro whose name is the token at `name`.
    fn new(text: &str, paired: &PairedTokens, name: usize) -> Self {
        let start = paired.tokens[name - 1].range.start;
        let name_end = paired.tokens[name].range.end;
        let parameters_length = text[name_end..].find(')').map_or(0, |offset| offset + 1);
        let last = &paired.tokens[paired.ends[name - 1]];
        let end = if last.is_directive("end") { last.range.end } else { text.len() };
        Self {
            head: start..name_end + parameters_length,
            extent: start..end,
            locals: HashSet::new(),
        }
    }
}

/// The definitions that a document can see, found from tokens and without running it.
pub struct DefinitionIndex<'a> {
    /// Each name's definitions, in the order of the text.
    definitions: HashMap<String, Vec<Definition>>,
    /// Each included file, with the string in the main file that leads to it.
    pub includes: HashMap<FileId, Span>,
    document: &'a DocumentView,
    library: Library,
}

impl<'a> DefinitionIndex<'a> {
    pub fn new(document: &'a DocumentView, paired: &PairedTokens) -> Self {
        let library =
            Library::new(&document.sources, &document.file, &document.documents.library, []);
        let mut index =
            Self { definitions: HashMap::new(), includes: HashMap::new(), document, library };
        index.scan(&document.file, paired, None, 0);
        index
    }

    /// What `word` stands for at `offset` in the main file: the last definition before it, or else
    /// the first after it, since a macro may use what is declared later.
    pub fn find(&self, word: &str, offset: usize) -> Option<&Definition> {
        let all = self.definitions.get(word)?;
        let mut in_scope = all.iter().filter(|definition| definition.is_in_scope(offset));
        let last_before = in_scope.clone().rfind(|definition| {
            let is_in_document = definition.file.id() == self.document.file.id();
            definition.visible_from <= offset
                || (is_in_document && touches(&definition.name, offset))
        });
        last_before.or_else(|| in_scope.find(|definition| !definition.kind.is_of_body()))
    }

    /// What each name stands for at `offset`, in no order.
    pub fn visible(&self, offset: usize) -> impl Iterator<Item = &Definition> {
        self.definitions.keys().filter_map(move |word| self.find(word, offset))
    }

    /// The file that a string in `file` names.
    pub fn file_named(&self, file: &SourceFile, string: &Token) -> Option<Arc<SourceFile>> {
        let name = string.text.strip_prefix('"')?.strip_suffix('"')?.replace("\\\\", "\\");
        self.library.included(&name, file.span(string.range.clone())).ok()
    }

    /// Adds the definitions of a file. `via` is the string in the main file that leads to `file`.
    fn scan(
        &mut self,
        file: &Arc<SourceFile>,
        paired: &PairedTokens,
        via: Option<Span>,
        depth: usize,
    ) {
        let tokens = &paired.tokens;
        let mut last_macro = MacroScope::default();
        let mut own_names =
            (if via.is_none() { body_names(paired) } else { Vec::new() }).into_iter().peekable();
        for (index, token) in tokens.iter().enumerate().skip(1) {
            if let Some(BodyName { is_let, extent, scope, .. }) =
                own_names.next_if(|it| it.token == index)
            {
                self.definitions.entry(token.text.to_owned()).or_default().push(Definition {
                    kind: if is_let { DefinitionKind::Let } else { DefinitionKind::Variable },
                    file: Arc::clone(file),
                    name: token.range.clone(),
                    visible_from: extent.end,
                    extent,
                    scope: Some(scope),
                });
                continue;
            }
            let before = &tokens[index - 1];
            let starts_for =
                index > 1 && tokens[index - 2].is_directive("for") && before.text == "(";
            let (kind, extent) = match token.kind {
                TokenKind::Name if before.is_directive("macro") => {
                    last_macro = MacroScope::new(file.text(), paired, index);
                    (DefinitionKind::Macro, last_macro.head.clone())
                }
                TokenKind::Name => (
                    DefinitionKind::Value,
                    paired.byte_range(index - 1, paired.end_of_declaration(index)),
                ),
                TokenKind::Parameter => (DefinitionKind::Parameter, last_macro.head.clone()),
                TokenKind::Word if starts_for => {
                    (DefinitionKind::Counter, paired.byte_range(index - 2, paired.ends[index - 1]))
                }
                TokenKind::Text if before.is_directive("include") && depth < MAX_INCLUDE_DEPTH => {
                    self.include(file, token, via, depth);
                    continue;
                }
                _ => continue,
            };
            let in_macro =
                kind != DefinitionKind::Macro && last_macro.extent.contains(&token.range.start);
            if in_macro && !before.is_directive("declare") {
                last_macro.locals.insert(token.text);
            }
            let is_local_to_macro = in_macro && last_macro.locals.contains(token.text);
            // An include keeps its `#local` names, and those of its macros, to itself.
            if via.is_some() && (is_local_to_macro || before.is_directive("local")) {
                continue;
            }
            let definition = Definition {
                kind,
                file: Arc::clone(file),
                name: token.range.clone(),
                visible_from: via.map_or(extent.end, |string| string.range().end),
                extent,
                scope: is_local_to_macro.then(|| last_macro.extent.clone()),
            };
            self.definitions.entry(token.text.to_owned()).or_default().push(definition);
        }
    }

    /// Scans the file that `string` names, unless it has been scanned.
    fn include(&mut self, file: &SourceFile, string: &Token, via: Option<Span>, depth: usize) {
        let via = via.unwrap_or(file.span(string.range.clone()));
        if let Some(included) = self.file_named(file, string)
            && included.id() != self.document.file.id()
            && !self.includes.contains_key(&included.id())
        {
            self.includes.insert(included.id(), via);
            self.scan(&included, &PairedTokens::new(included.text()), Some(via), depth + 1);
        }
    }
}
