//! Whether an output is already there.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::path::Path;

use super::Stamp;
use crate::output::png::{ENDING, SIGNATURE};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Existing {
    /// There is no file, or only the stump of one.
    Absent,
    /// Whole, but stamped as part of something else.
    Foreign,
    Finished,
}

impl Existing {
    /// qfs leaves no stumps, but a copy that was cut short or a crashed machine may.
    pub fn at(path: &Path, expected: Option<&Stamp>) -> Self {
        if !path.metadata().is_ok_and(|file| file.is_file() && file.len() > 0) {
            return Self::Absent;
        }
        Self::inspect(path, expected).unwrap_or(Self::Absent)
    }

    fn inspect(path: &Path, expected: Option<&Stamp>) -> io::Result<Self> {
        let mut file = File::open(path)?;
        let mut opening = Vec::new();
        file.by_ref().take(SIGNATURE.len() as u64).read_to_end(&mut opening)?;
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
        Ok(match (Stamp::of(reader.info()), expected) {
            (Ok(Some(found)), Some(expected)) if !found.is_same_part(expected) => Self::Foreign,
            _ => Self::Finished,
        })
    }
}
