//! An output file whose failures name it.

use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use super::Failure;
use crate::output::Draft;

const BUFFER_SIZE: usize = 1 << 16;

/// Made before the work that fills it, so that a bad path or a full disk costs no time.
pub struct Sink {
    draft: Draft,
    path: PathBuf,
}

impl Sink {
    pub fn create(path: &Path) -> Result<Self, Failure> {
        let draft = Draft::create(path).map_err(|cause| Failure::from(cause).writing(path))?;
        Ok(Self { draft, path: path.to_owned() })
    }

    /// The file appears only if `write` succeeds.
    pub fn fill<T>(
        mut self,
        write: impl FnOnce(&mut (dyn Write + Send)) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let whole = || {
            let mut out = BufWriter::with_capacity(BUFFER_SIZE, self.draft.file());
            let value = write(&mut out)?;
            out.flush()?;
            drop(out);
            self.draft.publish()?;
            Ok(value)
        };
        whole().map_err(|failure: Failure| failure.writing(&self.path))
    }
}
