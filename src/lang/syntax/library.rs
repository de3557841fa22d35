//! A scene's files, each found and parsed once however often the scene runs.

use std::collections::HashMap;
use std::convert::Infallible;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use super::arena::Arena;
use super::ast::SyntaxTree;
use super::literal::ESCAPES;
use super::symbol::{Interner, Symbol};
use super::tree_builder::{SHORTEST_RUN, parse};
use crate::lang::source::{
    Code, Diagnostic, FileId, GenerationalCache, SourceFile, SourceMap, Span, povray,
};

/// The most files that one frame may include.
pub const MAX_FILES: usize = 4096;

/// About how many bytes of tree a byte of text makes.
const TREE_BYTES_PER_BYTE: usize = 8;

/// The names and texts of the includes that are built in.
const BUILT_IN: [(&str, &str); 2] =
    [("colors.inc", include_str!("colors.inc")), ("functions.inc", include_str!("functions.inc"))];

/// The files of one scene, their syntax trees, and the symbols that those share.
pub struct Library {
    sources: Arc<SourceMap>,
    main_name: String,
    /// Where files are sought after the folder of the file that names them.
    folders: Vec<PathBuf>,
    installed: OnceLock<Vec<PathBuf>>,
    /// The files that are known before the scene runs, which are kept for good.
    fixed: Arena<Arc<ParsedFile>>,
    /// The files whose names the scene computes, which may be others in each frame.
    computed: GenerationalCache<FileId, Arc<ParsedFile>>,
    index: Mutex<LibraryIndex>,
}

/// A syntax tree with the text that its spans point into.
pub struct ParsedFile {
    pub tree: SyntaxTree,
    source: Arc<SourceFile>,
}

/// What a library has met so far.
#[derive(Default)]
struct LibraryIndex {
    symbols: Interner,
    /// Each fixed file's index.
    slots: HashMap<FileId, usize>,
    /// Where each name has been found, by the file that names it; `None` for a built-in file.
    includes: HashMap<(FileId, String), Option<PathBuf>>,
    /// Each of [`BUILT_IN`] that has been included.
    built_in: HashMap<&'static str, FileId>,
}

impl Library {
    /// `words` become the first symbols, in order.
    pub fn new<'w>(
        sources: &Arc<SourceMap>,
        main: &SourceFile,
        library: &[PathBuf],
        words: impl IntoIterator<Item = &'w str>,
    ) -> Self {
        let index = LibraryIndex { symbols: Interner::new(words), ..LibraryIndex::default() };
        let near = [folder(main.path()).to_owned(), PathBuf::new()];
        Self {
            sources: Arc::clone(sources),
            main_name: main.path().file_name().unwrap_or_default().to_string_lossy().into_owned(),
            folders: near.into_iter().chain(library.iter().cloned()).collect(),
            installed: OnceLock::new(),
            fixed: Arena::default(),
            computed: GenerationalCache::default(),
            index: Mutex::new(index),
        }
    }

    /// The built-in include that declares `name`.
    pub fn built_in_declaring(name: &str) -> Option<&'static str> {
        let declaration = format!("#declare {name} =");
        BUILT_IN.iter().find(|(_, text)| text.contains(&declaration)).map(|(file, _)| *file)
    }

    pub fn sources(&self) -> &Arc<SourceMap> {
        &self.sources
    }

    pub fn symbol(&self, word: &str) -> Symbol {
        self.index().symbols.intern(word)
    }

    pub fn word(&self, symbol: Symbol) -> String {
        self.index().symbols.word(symbol.index()).to_owned()
    }

    /// The words of the symbols with these indices.
    pub fn words(&self, indices: impl Iterator<Item = usize>) -> Vec<String> {
        let index = self.index();
        indices.map(|at| index.symbols.word(at).to_owned()).collect()
    }

    /// The main file's name, without its folder.
    pub fn main_name(&self) -> &str {
        &self.main_name
    }

    /// Whether a file comes with POV-Ray, so that the scene's author cannot mend it.
    pub fn is_installed(&self, file: FileId) -> bool {
        povray::is_standard(self.sources.get(file).path())
    }

    /// The text that a span covers.
    pub fn text(&self, span: Span) -> String {
        self.sources.get(span.file).text()[span.range()].to_owned()
    }

    /// The tree of a file that every frame needs. Parsing the deepest one needs a deep stack.
    pub fn tree(&self, file: &Arc<SourceFile>) -> Result<&SyntaxTree, Diagnostic> {
        if let Some(parsed) = self.fixed_file(file.id()) {
            return Ok(&parsed.tree);
        }
        if self.index().slots.len() == MAX_FILES {
            return Err(too_many_files(file.span(0..0)));
        }
        let (slot, parsed) = self.fixed.push(self.parse(file));
        self.index().slots.insert(file.id(), slot);
        Ok(&parsed.tree)
    }

    /// As [`Self::tree`], for the file that an `#include` at `span` names.
    pub fn include(&self, name: &str, span: Span) -> Result<&SyntaxTree, Diagnostic> {
        self.tree(&self.included(name, span)?)
    }

    /// The tree of a file that later frames may not need.
    pub fn shared_tree(&self, file: &Arc<SourceFile>) -> Arc<ParsedFile> {
        if let Some(parsed) = self.fixed_file(file.id()) {
            return Arc::clone(parsed);
        }
        let Ok(parsed) = self.computed.get_or_make::<Infallible>(file.id(), || {
            let parsed = self.parse(file);
            let size = TREE_BYTES_PER_BYTE * parsed.source.text().len();
            Ok((parsed, size))
        });
        parsed
    }

    /// Lets go of the trees and texts that only earlier frames have needed.
    pub fn end_frame(&self) {
        self.computed.end_frame();
        self.sources.release_unused();
    }

    fn fixed_file(&self, file: FileId) -> Option<&Arc<ParsedFile>> {
        self.fixed.get(*self.index().slots.get(&file)?)
    }

    fn parse(&self, file: &Arc<SourceFile>) -> Arc<ParsedFile> {
        let tree = parse(file, &mut self.index().symbols, SHORTEST_RUN);
        Arc::new(ParsedFile { tree, source: Arc::clone(file) })
    }

    /// The file that an `#include` at `span` names.
    pub fn included(&self, name: &str, span: Span) -> Result<Arc<SourceFile>, Diagnostic> {
        let key = (span.file, name.to_owned());
        let known = self.index().includes.get(&key).cloned();
        let built_in = BUILT_IN.iter().find(|(file, _)| name.eq_ignore_ascii_case(file));
        let path = match known {
            Some(path) => path,
            None if built_in.is_some() && self.find_near(name, span).is_none() => None,
            None => Some(self.find(name, span)?),
        };
        self.index().includes.entry(key).or_insert_with(|| path.clone());
        if let (None, Some(&(file, text))) = (&path, built_in) {
            let add = || self.sources.add(Path::new(file), text).id();
            let id = *self.index().built_in.entry(file).or_insert_with(add);
            return Ok(self.sources.get(id));
        }
        self.sources.open(&path.unwrap_or_default()).map_err(|why| unreadable(name, span, &why))
    }

    /// The text file that a string at `span` names.
    pub fn open(&self, name: &str, span: Span) -> Result<Arc<SourceFile>, Diagnostic> {
        self.sources.open(&self.find(name, span)?).map_err(|why| unreadable(name, span, &why))
    }

    /// The bytes of the file that a string at `span` names.
    pub fn bytes(&self, name: &str, span: Span) -> Result<Vec<u8>, Diagnostic> {
        self.sources.bytes(&self.find(name, span)?).map_err(|why| unreadable(name, span, &why))
    }

    pub fn exists(&self, name: &str, span: Span) -> bool {
        BUILT_IN.iter().any(|(file, _)| name == *file) || self.find(name, span).is_ok()
    }

    /// Looks beside the file of `span`, beside the scene, in the current folder, in the `-L`
    /// folders and in an installed POV-Ray's.
    pub fn find(&self, name: &str, span: Span) -> Result<PathBuf, Diagnostic> {
        let found = self.find_near(name, span).or_else(|| {
            let installed = self.installed.get_or_init(|| povray::include_folders(&self.sources));
            let folders: Vec<&Path> = installed.iter().map(PathBuf::as_path).collect();
            self.sources.find(&as_written(name), &folders)
        });
        found.ok_or_else(|| {
            let name = as_written(name);
            let beside = self.sources.list(folder(self.sources.get(span.file).path()));
            let help = povray::hint(&name)
                .or_else(|| {
                    crate::lang::source::did_you_mean(&name, beside.iter().map(String::as_str))
                })
                .unwrap_or_else(|| "put it beside the scene, or name its folder with `-L`".into());
            Diagnostic::error(Code::File, span, format!("cannot find `{name}`")).with_help(help)
        })
    }

    fn find_near(&self, name: &str, span: Span) -> Option<PathBuf> {
        let from = self.sources.get(span.file);
        let mut folders = vec![folder(from.path())];
        folders.extend(self.folders.iter().map(PathBuf::as_path));
        folders.dedup();
        self.sources.find(&as_written(name), &folders)
    }

    fn index(&self) -> MutexGuard<'_, LibraryIndex> {
        self.index.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The fault of an include beyond [`MAX_FILES`].
pub fn too_many_files(span: Span) -> Diagnostic {
    Diagnostic::error(Code::Limit, span, format!("the scene includes more than {MAX_FILES} files"))
}

fn folder(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new(""))
}

/// Undoes escapes, since the `\t` of `"maps\teak.inc"` is not meant as a tab.
fn as_written(name: &str) -> String {
    let undo =
        |name: String, &(letter, meant): &(char, char)| name.replace(meant, &format!("\\{letter}"));
    ESCAPES.iter().fold(name.to_owned(), undo)
}

fn unreadable(name: &str, span: Span, why: &impl std::fmt::Display) -> Diagnostic {
    Diagnostic::error(Code::File, span, format!("cannot read `{name}`: {why}"))
}
