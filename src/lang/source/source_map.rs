//! Every file that one scene has read.

use std::collections::{BTreeSet, HashMap};
use std::io;
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::decode::{decode, normalize};
use super::file::{FileId, SourceFile};
use super::file_system::FileSystem;

/// The most bytes in one file. Spans hold offsets in 32 bits, and decoding may triple the size.
pub const MAX_FILE_SIZE: u64 = 256 << 20;

/// Why a file cannot be used.
#[derive(Debug, thiserror::Error)]
pub enum ReadError {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error("it is larger than the limit of {} MB", MAX_FILE_SIZE >> 20)]
    TooLarge,
    #[error("it is not a text file")]
    NotText,
}

/// Reads each text file once, and remembers it for diagnostics. To see a file's changes, make a
/// new `SourceMap`.
pub struct SourceMap {
    files: Box<dyn FileSystem>,
    table: Mutex<FileTable>,
}

/// What a [`SourceMap`] has read and looked for.
#[derive(Default)]
struct FileTable {
    /// By [`FileId`].
    texts: Vec<Arc<SourceFile>>,
    by_path: HashMap<PathBuf, FileId>,
    read: BTreeSet<PathBuf>,
    missing: BTreeSet<PathBuf>,
}

impl SourceMap {
    pub fn new(files: impl FileSystem + 'static) -> Self {
        Self { files: Box::new(files), table: Mutex::default() }
    }

    /// Reads and decodes a text file.
    pub fn open(&self, path: &Path) -> Result<Arc<SourceFile>, ReadError> {
        let known = self.table().by_path.get(path).copied();
        if let Some(id) = known {
            return Ok(self.get(id));
        }
        let file = self.add_bytes(path, &self.bytes(path)?)?;
        self.table().by_path.insert(path.to_owned(), file.id());
        Ok(file)
    }

    /// Reads a file that is not text, such as a picture.
    pub fn bytes(&self, path: &Path) -> Result<Vec<u8>, ReadError> {
        self.table().read.insert(path.to_owned());
        let bytes = self.files.read(path, MAX_FILE_SIZE + 1)?;
        if bytes.len() as u64 > MAX_FILE_SIZE { Err(ReadError::TooLarge) } else { Ok(bytes) }
    }

    /// Decodes bytes that come from no file, such as standard input.
    pub fn add_bytes(&self, name: &Path, bytes: &[u8]) -> Result<Arc<SourceFile>, ReadError> {
        if bytes.len() as u64 > MAX_FILE_SIZE {
            return Err(ReadError::TooLarge);
        }
        Ok(self.push(name, decode(bytes).ok_or(ReadError::NotText)?))
    }

    /// Adds text that comes from no file. The files that it names are sought beside `name`.
    pub fn add(&self, name: &Path, text: &str) -> Arc<SourceFile> {
        self.push(name, normalize(text))
    }

    pub fn get(&self, id: FileId) -> Arc<SourceFile> {
        Arc::clone(&self.table().texts[id.0 as usize])
    }

    /// The paths of all files read so far.
    pub fn paths_read(&self) -> Vec<PathBuf> {
        self.table().read.iter().cloned().collect()
    }

    /// For each name that `find` could not find, the first place where it looked.
    pub fn paths_missing(&self) -> Vec<PathBuf> {
        self.table().missing.iter().cloned().collect()
    }

    /// The file called `name` in the first of `folders` that has one. Scenes come from Windows
    /// too, so backslashes separate folders, and letter case matters only to break a tie.
    pub fn find(&self, name: &str, folders: &[&Path]) -> Option<PathBuf> {
        let name = PathBuf::from(name.replace('\\', "/"));
        let found = folders.iter().find_map(|folder| {
            let exact = folder.join(&name);
            if self.files.is_file(&exact) { Some(exact) } else { self.find_any_case(folder, &name) }
        });
        if found.is_none() {
            self.table().missing.extend(folders.first().map(|folder| folder.join(&name)));
        }
        found
    }

    /// The names in a folder, in order.
    pub fn list(&self, folder: &Path) -> Vec<String> {
        let mut names = self.files.list(folder);
        names.sort();
        names
    }

    fn find_any_case(&self, folder: &Path, name: &Path) -> Option<PathBuf> {
        let mut path = folder.to_owned();
        for part in name.components() {
            let spelt = match part {
                Component::Normal(part) => {
                    let wanted = part.to_string_lossy().to_lowercase();
                    self.list(&path).into_iter().find(|name| name.to_lowercase() == wanted)
                }
                _ => None,
            };
            path.push(spelt.as_ref().map_or(part.as_os_str(), AsRef::as_ref));
        }
        self.files.is_file(&path).then_some(path)
    }

    fn push(&self, path: &Path, text: String) -> Arc<SourceFile> {
        let mut table = self.table();
        let id = FileId(table.texts.len() as u32);
        let file = Arc::new(SourceFile::new(id, path.to_owned(), text));
        table.texts.push(Arc::clone(&file));
        file
    }

    fn table(&self) -> MutexGuard<'_, FileTable> {
        self.table.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
