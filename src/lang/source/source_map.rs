//! Every file that one scene has read.

use std::collections::{BTreeSet, HashMap};
use std::io;
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::decode::{decode, normalize};
use super::file::{FileId, SourceFile};
use super::file_system::FileSystem;
use super::generational_cache::SWEEP_BYTES;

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
    texts: Vec<StoredText>,
    /// The bytes that have been added since texts were last released.
    added: usize,
    by_path: HashMap<PathBuf, FileId>,
    read: BTreeSet<PathBuf>,
    missing: BTreeSet<PathBuf>,
}

/// One file of a [`FileTable`].
#[derive(Clone)]
enum StoredText {
    Held(Arc<SourceFile>),
    /// It is read again if it is needed, and known by its length and checksum.
    Released {
        path: PathBuf,
        length: usize,
        checksum: u32,
    },
}

impl SourceMap {
    pub fn new(files: impl FileSystem + 'static) -> Self {
        Self { files: Box::new(files), table: Mutex::default() }
    }

    /// Reads and decodes a text file.
    pub fn open(&self, path: &Path) -> Result<Arc<SourceFile>, ReadError> {
        let known = self.table().by_path.get(path).copied();
        if let Some(file) = known.and_then(|id| self.restore(id).ok()) {
            return Ok(file);
        }
        let file = self.push(path, self.text(path)?);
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
        Ok(self.push(name, decode(bytes.to_vec()).ok_or(ReadError::NotText)?))
    }

    /// Adds text that comes from no file. The files that it names are sought beside `name`.
    pub fn add(&self, name: &Path, text: &str) -> Arc<SourceFile> {
        self.push(name, normalize(text.to_owned()))
    }

    /// A file that was released and has changed since is blank, so that its spans stay valid.
    pub fn get(&self, id: FileId) -> Arc<SourceFile> {
        self.restore(id).unwrap_or_else(Arc::new)
    }

    /// If much has been read, lets go of the texts on disk that nothing else holds. An animation
    /// may read another file for each frame.
    pub fn release_unused(&self) {
        let FileTable { texts, added, by_path, .. } = &mut *self.table();
        if *added <= SWEEP_BYTES {
            return;
        }
        *added = 0;
        for (path, id) in by_path {
            let stored = &mut texts[id.0 as usize];
            if let StoredText::Held(file) = stored
                && Arc::strong_count(file) == 1
            {
                let length = file.text().len();
                let checksum = crc32fast::hash(file.text().as_bytes());
                *stored = StoredText::Released { path: path.clone(), length, checksum };
            }
        }
    }

    /// How many texts are in memory.
    #[cfg(test)]
    pub fn held_count(&self) -> usize {
        self.table().texts.iter().filter(|text| matches!(text, StoredText::Held(_))).count()
    }

    /// A file as it was first read, or else a blank one of its length.
    fn restore(&self, id: FileId) -> Result<Arc<SourceFile>, SourceFile> {
        let stored = self.table().texts[id.0 as usize].clone();
        let (path, length, checksum) = match stored {
            StoredText::Held(file) => return Ok(file),
            StoredText::Released { path, length, checksum } => (path, length, checksum),
        };
        match self.text(&path) {
            Ok(text) if text.len() == length && crc32fast::hash(text.as_bytes()) == checksum => {
                let file = Arc::new(SourceFile::new(id, path, text));
                let mut table = self.table();
                table.added += length;
                table.texts[id.0 as usize] = StoredText::Held(Arc::clone(&file));
                Ok(file)
            }
            _ => Err(SourceFile::new(id, path, " ".repeat(length))),
        }
    }

    fn text(&self, path: &Path) -> Result<String, ReadError> {
        decode(self.bytes(path)?).ok_or(ReadError::NotText)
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
        table.added += text.len();
        let file = Arc::new(SourceFile::new(id, path.to_owned(), text));
        table.texts.push(StoredText::Held(Arc::clone(&file)));
        file
    }

    fn table(&self) -> MutexGuard<'_, FileTable> {
        self.table.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
