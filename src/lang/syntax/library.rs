//! A scene's files, each found and parsed once however often the scene runs.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use super::ast::SyntaxTree;
use super::literal::ESCAPES;
use super::symbol::{Interner, Symbol};
use super::tree_builder::parse;
use crate::lang::source::{Code, Diagnostic, FileId, SourceFile, SourceMap, Span, povray};

/// The most files that one scene may include.
const MAX_FILES: usize = 4096;

/// The one include that is built in.
const COLORS: &str = "colors.inc";
const COLORS_TEXT: &str = include_str!("colors.inc");

/// The files of one scene, their syntax trees, and the symbols that those share.
pub struct Library {
    sources: Arc<SourceMap>,
    main_name: String,
    /// Where files are sought after the folder of the file that names them.
    folders: Vec<PathBuf>,
    installed: OnceLock<Vec<PathBuf>>,
    /// Slots that never move, so that trees can be borrowed while more are added.
    trees: Box<[OnceLock<SyntaxTree>]>,
    index: Mutex<LibraryIndex>,
}

/// What a library has met so far.
#[derive(Default)]
struct LibraryIndex {
    symbols: Interner,
    slots: HashMap<FileId, usize>,
    includes: HashMap<(FileId, String), FileId>,
    colors: Option<FileId>,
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
            trees: (0..MAX_FILES).map(|_| OnceLock::new()).collect(),
            index: Mutex::new(index),
        }
    }

    /// Whether the built-in `colors.inc` declares `name`.
    pub fn is_color(name: &str) -> bool {
        COLORS_TEXT.contains(&format!("#declare {name} ="))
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

    /// The tree of a file. Parsing the deepest one needs a deep stack.
    pub fn tree(&self, file: &SourceFile) -> Result<&SyntaxTree, Diagnostic> {
        let mut index = self.index();
        let count = index.slots.len();
        let slot = *index.slots.entry(file.id()).or_insert(count);
        let Some(tree) = self.trees.get(slot) else {
            let message = format!("the scene includes more than {MAX_FILES} files");
            return Err(Diagnostic::error(Code::Limit, file.span(0..0), message));
        };
        Ok(tree.get_or_init(|| parse(file, &mut index.symbols)))
    }

    /// The tree of the file that an `#include` at `span` names.
    pub fn include(&self, name: &str, span: Span) -> Result<&SyntaxTree, Diagnostic> {
        self.tree(&*self.included(name, span)?)
    }

    /// The file that an `#include` at `span` names.
    pub fn included(&self, name: &str, span: Span) -> Result<Arc<SourceFile>, Diagnostic> {
        let key = (span.file, name.to_owned());
        let known = self.index().includes.get(&key).copied();
        let file = match known {
            Some(id) => self.sources.get(id),
            None if name.eq_ignore_ascii_case(COLORS) && self.find_near(name, span).is_none() => {
                let add = || self.sources.add(Path::new(COLORS), COLORS_TEXT).id();
                let id = *self.index().colors.get_or_insert_with(add);
                self.sources.get(id)
            }
            None => self.open(name, span)?,
        };
        self.index().includes.insert(key, file.id());
        Ok(file)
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
        name == COLORS || self.find(name, span).is_ok()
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
