//! The files that one evaluation has included.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::lang::source::{FileId, Result, Span};
use crate::lang::syntax::{Library, MAX_FILES, ParsedFile, SyntaxTree, too_many_files};

/// Trees are released once this many bytes of text have been included. Running that much takes far
/// longer than to find those that are in use, and to parse the cached expressions again.
const RELEASE_BYTES: usize = 256 << 10;

/// Keeps trees alive for an evaluation, whose stream, macros and cached expressions point into them.
///
/// They do so by plain references, so letting go of a tree takes `unsafe`. With that, 5,000 `frame`
/// blocks that each include a file of their own need 108 MB, and without it 466 MB.
#[derive(Default)]
pub struct IncludeArena(RefCell<FxHashMap<FileId, Arc<ParsedFile>>>);

impl IncludeArena {
    /// The tree of a file, which `parse` gives unless it is held already.
    fn tree(&self, file: FileId, parse: impl FnOnce() -> Arc<ParsedFile>) -> &SyntaxTree {
        let parsed = Arc::as_ptr(self.0.borrow_mut().entry(file).or_insert_with(parse));
        // SAFETY: the `Arc` keeps the tree in one place while the map has it. That is as long as
        // `self` lives, or up to a `release`, whose caller vouches that it is no longer borrowed.
        unsafe { &(*parsed).tree }
    }
}

/// The trees that an evaluation has borrowed from its library.
pub struct Includes<'a> {
    arena: &'a IncludeArena,
    /// The paths of all files that have been included.
    pub paths: BTreeSet<PathBuf>,
    /// How many of those the current frame has added.
    in_frame: usize,
    /// The bytes of text whose trees have been taken since the last release.
    added: usize,
}

impl<'a> Includes<'a> {
    /// `arena` must serve no other evaluation.
    pub fn new(arena: &'a IncludeArena) -> Self {
        Self { arena, paths: BTreeSet::new(), in_frame: 0, added: 0 }
    }

    /// The file that an `#include` at `span` names, and its tree.
    pub fn tree(
        &mut self,
        library: &Library,
        name: &str,
        span: Span,
    ) -> Result<(FileId, &'a SyntaxTree)> {
        let file = library.included(name, span)?;
        if !self.paths.contains(file.path()) {
            if self.in_frame == MAX_FILES {
                return Err(too_many_files(span));
            }
            self.paths.insert(file.path().to_owned());
            self.in_frame += 1;
        }
        let parse = || {
            self.added += file.text().len();
            library.shared_tree(&file)
        };
        Ok((file.id(), self.arena.tree(file.id(), parse)))
    }

    /// Each frame has the limit to itself.
    pub fn end_frame(&mut self) {
        self.in_frame = 0;
    }

    /// Whether enough has been included to repay a release.
    pub fn is_release_due(&self) -> bool {
        self.added >= RELEASE_BYTES
    }

    /// Lets go of the trees of all files but those `in_use`.
    ///
    /// # Safety
    ///
    /// No reference into any of the others may be used again.
    pub(super) unsafe fn release(&mut self, in_use: &FxHashSet<FileId>) {
        self.added = 0;
        self.arena.0.borrow_mut().retain(|file, _| in_use.contains(file));
    }
}
