//! The texts that the editor has open, laid over the disk.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::convert;
use super::protocol::{Location, Uri};
use crate::lang::source::{Disk, FileSystem, ReadError, SourceFile, SourceMap, Span};

/// A text that the editor has open, which may differ from its file.
pub struct Document {
    pub uri: Uri,
    /// The editor's number for this state of the text.
    pub version: i32,
    text: String,
}

/// All open documents, as a file system over the disk. A clone is a snapshot, and is cheap.
#[derive(Clone)]
pub struct DocumentStore {
    /// By [`canonical_path`].
    open: BTreeMap<PathBuf, Arc<Document>>,
    /// More folders for `#include`.
    pub library: Vec<PathBuf>,
}

/// One file, with the means to read those that it names.
pub struct DocumentView {
    pub file: Arc<SourceFile>,
    pub sources: Arc<SourceMap>,
    pub documents: DocumentStore,
}

/// The same for all paths to one file, even to one that is not saved yet.
pub fn canonical_path(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let unsaved = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(unsaved).unwrap_or(path)
}

impl DocumentStore {
    pub fn new(library: Vec<PathBuf>) -> Self {
        Self { open: BTreeMap::new(), library }
    }

    /// Opens a document or replaces its text, and returns its canonical path.
    pub fn set(&mut self, uri: Uri, version: i32, text: &str) -> PathBuf {
        let key = self.close(&uri);
        // Decoding would drop a byte-order mark, which the editor counts as a column.
        let text = text.replace('\u{feff}', " ");
        self.open.insert(key.clone(), Arc::new(Document { uri, version, text }));
        key
    }

    /// Returns the document's canonical path.
    pub fn close(&mut self, uri: &Uri) -> PathBuf {
        self.open.retain(|_, document| document.uri != *uri);
        canonical_path(&convert::path(uri))
    }

    /// The canonical paths of the open documents.
    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.open.keys()
    }

    pub fn get(&self, path: &Path) -> Option<&Document> {
        self.open.get(&canonical_path(path)).map(Arc::as_ref)
    }

    /// An open file keeps the editor's spelling.
    pub fn uri(&self, path: &Path) -> Uri {
        self.get(path)
            .map_or_else(|| convert::uri(&canonical_path(path)), |document| document.uri.clone())
    }

    /// Reads a file, open or not, as it is at this moment.
    pub fn view(&self, path: &Path) -> Result<DocumentView, ReadError> {
        let sources = Arc::new(SourceMap::new(self.clone()));
        Ok(DocumentView { file: sources.open(path)?, sources, documents: self.clone() })
    }
}

impl DocumentView {
    /// `None` for a place in built-in text.
    pub fn location(&self, span: Span) -> Option<Location> {
        let file = self.sources.get(span.file);
        let uri = self.documents.uri(file.path());
        let range = convert::range(&file, span.range());
        self.documents.is_file(file.path()).then_some(Location { uri, range })
    }
}

impl FileSystem for DocumentStore {
    fn read(&self, path: &Path, limit: u64) -> io::Result<Vec<u8>> {
        match self.get(path) {
            Some(document) => Ok(document.text.bytes().take(limit as usize).collect()),
            None if Disk.is_file(path) => Disk.read(path, limit),
            None => Err(io::ErrorKind::NotFound.into()),
        }
    }

    fn is_file(&self, path: &Path) -> bool {
        self.get(path).is_some() || Disk.is_file(path)
    }

    fn list(&self, folder: &Path) -> Vec<String> {
        Disk.list(folder)
    }
}
