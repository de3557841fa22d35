//! The files that one evaluation has included.

use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::lang::source::{FileId, Result, Span};
use crate::lang::syntax::{Arena, Library, MAX_FILES, ParsedFile, SyntaxTree, too_many_files};

/// Keeps trees alive to the end of an evaluation, since macros and cached expressions point into them.
pub type IncludeArena = Arena<Arc<ParsedFile>>;

/// The trees that an evaluation has borrowed from its library.
pub struct Includes<'a> {
    arena: &'a IncludeArena,
    trees: FxHashMap<FileId, &'a SyntaxTree>,
    /// The paths of their files.
    pub paths: Vec<PathBuf>,
    /// How many of those the current frame has added.
    in_frame: usize,
}

impl<'a> Includes<'a> {
    pub fn new(arena: &'a IncludeArena) -> Self {
        Self { arena, trees: FxHashMap::default(), paths: Vec::new(), in_frame: 0 }
    }

    /// The tree of the file that an `#include` at `span` names.
    pub fn tree(&mut self, library: &Library, name: &str, span: Span) -> Result<&'a SyntaxTree> {
        let file = library.included(name, span)?;
        if let Some(tree) = self.trees.get(&file.id()) {
            return Ok(tree);
        }
        if self.in_frame == MAX_FILES {
            return Err(too_many_files(span));
        }
        let (_, parsed) = self.arena.push(library.shared_tree(&file));
        self.trees.insert(file.id(), &parsed.tree);
        self.paths.push(file.path().to_owned());
        self.in_frame += 1;
        Ok(&parsed.tree)
    }

    /// Each frame has the limit to itself.
    pub fn end_frame(&mut self) {
        self.in_frame = 0;
    }
}
