//! The names that a file and its includes declare.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::sync::Arc;

use super::documents::Opened;
use super::outline::Outline;
use crate::lang::source::{FileId, SourceFile, Span};
use crate::lang::syntax::{Library, Token, TokenKind};

const MAX_INCLUDE_DEPTH: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Value,
    Macro,
    Parameter,
    Counter,
}

pub struct Definition {
    pub role: Role,
    pub file: Arc<SourceFile>,
    pub name: Range<usize>,
    /// The declaration, or the head of the macro or loop.
    pub whole: Range<usize>,
    /// Where in the main file it takes effect.
    from: usize,
    /// The macro that it is local to.
    scope: Option<Range<usize>>,
}

impl Definition {
    pub fn word(&self) -> &str {
        &self.file.text()[self.name.clone()]
    }
}

pub struct Names<'a> {
    /// Each name's definitions, in the order of the text.
    definitions: HashMap<String, Vec<Definition>>,
    /// Each included file, with the string in the main file that leads to it.
    pub includes: HashMap<FileId, Span>,
    document: &'a Opened,
    library: Library,
}

impl<'a> Names<'a> {
    pub fn new(document: &'a Opened, outline: &Outline) -> Self {
        let library =
            Library::new(&document.sources, &document.file, &document.documents.library, []);
        let mut names =
            Self { definitions: HashMap::new(), includes: HashMap::new(), document, library };
        names.read(&document.file, outline, None, 0);
        names
    }

    /// What `word` stands for at `offset` in the main file: the last definition before it, or else
    /// the first after it, since a macro may use what is declared later.
    pub fn find(&self, word: &str, offset: usize) -> Option<&Definition> {
        let in_scope = |one: &&Definition| {
            one.scope.as_ref().is_none_or(|s| (s.start..=s.end).contains(&offset))
        };
        let mut visible = self.definitions.get(word)?.iter().filter(in_scope);
        let is_here = |one: &&Definition| {
            one.file.id() == self.document.file.id()
                && (one.name.start..=one.name.end).contains(&offset)
        };
        let before = visible.clone().rfind(|one| one.from <= offset || is_here(one));
        before.or_else(|| visible.next())
    }

    pub fn visible(&self, offset: usize) -> impl Iterator<Item = &Definition> {
        self.definitions.keys().filter_map(move |word| self.find(word, offset))
    }

    /// The file that a string in `file` names.
    pub fn file_named(&self, file: &SourceFile, string: &Token) -> Option<Arc<SourceFile>> {
        let name = string.text.strip_prefix('"')?.strip_suffix('"')?.replace("\\\\", "\\");
        self.library.included(&name, file.span(string.range.clone())).ok()
    }

    /// `via` is the string in the main file that leads to `file`.
    fn read(&mut self, file: &Arc<SourceFile>, outline: &Outline, via: Option<Span>, depth: usize) {
        let tokens = &outline.tokens;
        let (mut body, mut head, mut locals) = (0..0, 0..0, HashSet::new());
        for (index, token) in tokens.iter().enumerate().skip(1) {
            let before = &tokens[index - 1];
            let (role, whole) = match token.kind {
                TokenKind::Name if before.is_directive("macro") => {
                    let rest = &file.text()[token.range.end..];
                    head =
                        before.range.start..token.range.end + rest.find(')').map_or(0, |at| at + 1);
                    body = outline.bytes(index - 1, outline.ends[index - 1]);
                    if !tokens[outline.ends[index - 1]].is_directive("end") {
                        body.end = file.text().len();
                    }
                    locals.clear();
                    (Role::Macro, head.clone())
                }
                TokenKind::Name => {
                    (Role::Value, outline.bytes(index - 1, outline.end_of_declaration(index)))
                }
                TokenKind::Parameter => (Role::Parameter, head.clone()),
                TokenKind::Word
                    if before.text == "(" && index > 1 && tokens[index - 2].is_directive("for") =>
                {
                    (Role::Counter, outline.bytes(index - 2, outline.ends[index - 1]))
                }
                TokenKind::Text if before.is_directive("include") && depth < MAX_INCLUDE_DEPTH => {
                    self.include(file, token, via, depth);
                    continue;
                }
                _ => continue,
            };
            let in_macro = role != Role::Macro && body.contains(&token.range.start);
            if in_macro && !before.is_directive("declare") {
                locals.insert(token.text);
            }
            let scope = (in_macro && locals.contains(token.text)).then(|| body.clone());
            // An include keeps its `#local` names, and those of its macros, to itself.
            if via.is_none() || (scope.is_none() && !before.is_directive("local")) {
                let from = via.map_or(whole.end, |string| string.range().end);
                let (file, name) = (Arc::clone(file), token.range.clone());
                let definitions = self.definitions.entry(token.text.to_owned()).or_default();
                definitions.push(Definition { role, file, name, whole, from, scope });
            }
        }
    }

    fn include(&mut self, file: &SourceFile, string: &Token, via: Option<Span>, depth: usize) {
        let via = via.unwrap_or(file.span(string.range.clone()));
        if let Some(included) = self.file_named(file, string)
            && included.id() != self.document.file.id()
            && !self.includes.contains_key(&included.id())
        {
            self.includes.insert(included.id(), via);
            self.read(&included, &Outline::new(included.text()), Some(via), depth + 1);
        }
    }
}
