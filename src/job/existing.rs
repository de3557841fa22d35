//! Whether an output is already there.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::path::Path;

use super::metadata::PartMetadata;
use crate::output::png::{ENDING, SIGNATURE};

/// What stands where an output is to be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Existing {
    /// There is no file, or only a truncated one.
    Absent,
    /// Whole, but its metadata are those of another render, frame or region.
    Foreign,
    /// Whole, and not known to be foreign.
    Finished,
}

impl Existing {
    /// qfs leaves no truncated files, but an interrupted copy or a crashed machine may.
    pub fn at(path: &Path, expected: Option<&PartMetadata>) -> Self {
        if !path.metadata().is_ok_and(|file| file.is_file() && file.len() > 0) {
            return Self::Absent;
        }
        Self::inspect(path, expected).unwrap_or(Self::Absent)
    }

    fn inspect(path: &Path, expected: Option<&PartMetadata>) -> io::Result<Self> {
        let mut file = File::open(path)?;
        let mut opening = Vec::new();
        file.by_ref().take(SIGNATURE.len() as u64).read_to_end(&mut opening)?;
        // Only a PNG can be told to be truncated or foreign.
        if !SIGNATURE.starts_with(&opening) {
            return Ok(Self::Finished);
        }
        let mut ending = [0; ENDING.len()];
        file.seek(SeekFrom::End(-(ENDING.len() as i64)))?;
        file.read_exact(&mut ending)?;
        if ending != ENDING {
            return Ok(Self::Absent);
        }
        file.rewind()?;
        let reader = png::Decoder::new(BufReader::new(file)).read_info()?;
        Ok(match (PartMetadata::of(reader.info()), expected) {
            (Ok(Some(found)), Some(expected)) if !found.is_same_part(expected) => Self::Foreign,
            _ => Self::Finished,
        })
    }
}
