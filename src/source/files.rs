//! The one way in which a scene reaches files.

use std::collections::HashMap;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

/// Read-only access to files.
pub trait Files: Send + Sync {
    /// The first `most` bytes of a file.
    fn read(&self, path: &Path, most: u64) -> io::Result<Vec<u8>>;
    /// Whether `path` is an ordinary file. Reading a pipe or device might never end.
    fn is_file(&self, path: &Path) -> bool;
    /// The names in a folder; none if it cannot be listed.
    fn list(&self, folder: &Path) -> Vec<String>;
}

/// The machine's own files.
pub struct Disk;

impl Files for Disk {
    fn read(&self, path: &Path, most: u64) -> io::Result<Vec<u8>> {
        let file = std::fs::File::open(path)?;
        let mut bytes = Vec::with_capacity(file.metadata()?.len().min(most) as usize);
        file.take(most).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    fn is_file(&self, path: &Path) -> bool {
        path.is_file()
    }

    fn list(&self, folder: &Path) -> Vec<String> {
        let folder = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
        let entries = folder.read_dir().into_iter().flatten().flatten();
        entries.filter_map(|entry| entry.file_name().into_string().ok()).collect()
    }
}

/// Files held in memory. The default has no others.
#[derive(Default)]
pub struct Overlay {
    files: HashMap<PathBuf, Vec<u8>>,
    below: Option<Disk>,
}

impl Overlay {
    /// An overlay that falls back on the disk, as for an editor's unsaved text.
    pub fn over_disk() -> Self {
        Self { below: Some(Disk), ..Self::default() }
    }

    #[must_use]
    pub fn with(mut self, path: impl Into<PathBuf>, bytes: impl Into<Vec<u8>>) -> Self {
        self.files.insert(path.into(), bytes.into());
        self
    }
}

impl Files for Overlay {
    fn read(&self, path: &Path, most: u64) -> io::Result<Vec<u8>> {
        match (self.files.get(path), &self.below) {
            (Some(bytes), _) => Ok(bytes[..most.min(bytes.len() as u64) as usize].to_vec()),
            (None, Some(disk)) => disk.read(path, most),
            (None, None) => Err(io::ErrorKind::NotFound.into()),
        }
    }

    fn is_file(&self, path: &Path) -> bool {
        self.files.contains_key(path) || self.below.as_ref().is_some_and(|disk| disk.is_file(path))
    }

    fn list(&self, folder: &Path) -> Vec<String> {
        let inside = self.files.keys().filter_map(|path| path.strip_prefix(folder).ok());
        let held = inside.filter_map(|path| Some(path.iter().next()?.to_str()?.to_owned()));
        held.chain(self.below.iter().flat_map(|disk| disk.list(folder))).collect()
    }
}
