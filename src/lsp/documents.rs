//! The texts that the editor has open, laid over the disk.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use gen_lsp_types as lsp;

use super::wire;
use crate::lang::source::{Disk, Files, ReadError, SourceFile, Sources, Span};

pub struct Document {
    pub uri: lsp::Uri,
    pub version: i32,
    text: String,
}

/// A clone is a snapshot, and is cheap.
#[derive(Clone)]
pub struct Documents {
    /// By [`identity`].
    open: BTreeMap<PathBuf, Arc<Document>>,
    pub library: Vec<PathBuf>,
}

/// One file, with the means to read those that it names.
pub struct Opened {
    pub file: Arc<SourceFile>,
    pub sources: Arc<Sources>,
    pub documents: Documents,
}

/// The same for all paths to one file, even to one that is not saved yet.
pub fn identity(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let unsaved = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(unsaved).unwrap_or(path)
}

impl Documents {
    pub fn new(library: Vec<PathBuf>) -> Self {
        Self { open: BTreeMap::new(), library }
    }

    /// Returns the document's identity.
    pub fn set(&mut self, uri: lsp::Uri, version: i32, text: &str) -> PathBuf {
        let key = self.close(&uri);
        // Decoding would drop a byte-order mark, which the editor counts as a column.
        let text = text.replace('\u{feff}', " ");
        self.open.insert(key.clone(), Arc::new(Document { uri, version, text }));
        key
    }

    /// Returns the document's identity.
    pub fn close(&mut self, uri: &lsp::Uri) -> PathBuf {
        self.open.retain(|_, document| document.uri != *uri);
        identity(&wire::path(uri))
    }

    pub fn identities(&self) -> impl Iterator<Item = &PathBuf> {
        self.open.keys()
    }

    pub fn get(&self, path: &Path) -> Option<&Document> {
        self.open.get(&identity(path)).map(Arc::as_ref)
    }

    /// An open file keeps the editor's spelling.
    pub fn uri(&self, path: &Path) -> lsp::Uri {
        self.get(path).map_or_else(|| wire::uri(&identity(path)), |document| document.uri.clone())
    }

    pub fn open(&self, path: &Path) -> Result<Opened, ReadError> {
        let sources = Arc::new(Sources::new(self.clone()));
        Ok(Opened { file: sources.open(path)?, sources, documents: self.clone() })
    }
}

impl Opened {
    /// `None` for a place in built-in text.
    pub fn location(&self, span: Span) -> Option<lsp::Location> {
        let file = self.sources.get(span.file);
        let (uri, range) = (self.documents.uri(file.path()), wire::range(&file, span.range()));
        self.documents.is_file(file.path()).then_some(lsp::Location { uri, range })
    }
}

impl Files for Documents {
    fn read(&self, path: &Path, most: u64) -> io::Result<Vec<u8>> {
        match self.get(path) {
            Some(document) => Ok(document.text.bytes().take(most as usize).collect()),
            None if Disk.is_file(path) => Disk.read(path, most),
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
