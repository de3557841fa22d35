//! The one way in which a scene reaches files.

use std::io::{self, Read};
use std::path::Path;

/// Read-only access to files.
pub trait FileSystem: Send + Sync {
    /// The first `limit` bytes of a file.
    fn read(&self, path: &Path, limit: u64) -> io::Result<Vec<u8>>;
    /// Whether `path` is an ordinary file. Reading a pipe or device might never end.
    fn is_file(&self, path: &Path) -> bool;
    /// The names in a folder; none if it cannot be listed.
    fn list(&self, folder: &Path) -> Vec<String>;
}

/// The machine's own files.
pub struct Disk;

impl FileSystem for Disk {
    fn read(&self, path: &Path, limit: u64) -> io::Result<Vec<u8>> {
        let file = std::fs::File::open(path)?;
        let mut bytes = Vec::with_capacity(file.metadata()?.len().min(limit) as usize);
        file.take(limit).read_to_end(&mut bytes)?;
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

/// Files held in memory.
#[cfg(test)]
#[derive(Default)]
pub struct MemoryFiles(std::collections::HashMap<std::path::PathBuf, Vec<u8>>);

#[cfg(test)]
impl MemoryFiles {
    #[must_use]
    pub fn with(mut self, path: impl AsRef<Path>, bytes: impl Into<Vec<u8>>) -> Self {
        self.0.insert(path.as_ref().to_owned(), bytes.into());
        self
    }
}

#[cfg(test)]
impl FileSystem for MemoryFiles {
    fn read(&self, path: &Path, limit: u64) -> io::Result<Vec<u8>> {
        let bytes = self.0.get(path).ok_or(io::ErrorKind::NotFound)?;
        let length = limit.min(bytes.len() as u64) as usize;
        Ok(bytes[..length].to_vec())
    }

    fn is_file(&self, path: &Path) -> bool {
        self.0.contains_key(path)
    }

    fn list(&self, folder: &Path) -> Vec<String> {
        let inside = self.0.keys().filter_map(|path| path.strip_prefix(folder).ok());
        inside.filter_map(|path| Some(path.iter().next()?.to_str()?.to_owned())).collect()
    }
}
