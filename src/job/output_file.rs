//! An output file whose failures name it.

use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use super::failure::Failure;
use crate::output::AtomicFile;

/// Large enough that small writes, such as a PNG chunk's length, cost few system calls.
const BUFFER_SIZE: usize = 1 << 16;

/// A file that is created before the work that fills it, so that a bad path or a full disk costs
/// no time.
pub struct OutputFile {
    file: AtomicFile,
    path: PathBuf,
}

impl OutputFile {
    pub fn create(path: &Path) -> Result<Self, Failure> {
        let file = AtomicFile::create(path).map_err(|cause| Failure::from(cause).writing(path))?;
        Ok(Self { file, path: path.to_owned() })
    }

    /// The file appears only if `write` succeeds.
    pub fn fill<T>(
        mut self,
        write: impl FnOnce(&mut (dyn Write + Send)) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let write_and_publish = || {
            let mut out = BufWriter::with_capacity(BUFFER_SIZE, self.file.file());
            let value = write(&mut out)?;
            out.flush()?;
            drop(out);
            self.file.publish()?;
            Ok(value)
        };
        write_and_publish().map_err(|failure: Failure| failure.writing(&self.path))
    }
}
