//! The ways in which a job ends early.

use std::fmt::{self, Display};
use std::io;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::bake::BakeError;
use crate::interrupt::Interrupt;
use crate::lang::source::{Code, Diagnostic, DiagnosticRecord, SourceMap};

/// Why a job ended early. A message's second line, if it has one, is a hint.
#[derive(Debug)]
pub enum Failure {
    /// The scene has errors at known places.
    Diagnosed(Report),
    /// The input cannot give what was asked for.
    Input(String),
    /// The request itself is wrong.
    Usage(String),
    /// A file could not be read or written, or another program failed.
    System(String),
    /// A write failed, and [`Failure::writing`] has yet to name the file.
    Write(io::Error),
    /// The user stopped the job. The text says what was kept, if anything.
    Interrupted(Option<String>),
}

impl Failure {
    /// The failure to read `path`.
    pub fn reading(path: &Path, cause: impl Display) -> Self {
        Self::System(format!("cannot read {}: {}", path.display(), without_errno(&cause)))
    }

    /// Names the file of a failed write, and leaves any other failure as it is.
    #[must_use]
    pub fn writing(self, path: &Path) -> Self {
        match self {
            Self::Write(cause) => {
                Self::System(format!("cannot write {}: {}", path.display(), without_errno(&cause)))
            }
            other => other,
        }
    }
}

/// Fails once `cancel` is set. Whatever was computed since then is unfinished.
pub fn proceed(cancel: &AtomicBool) -> Result<(), Failure> {
    if cancel.load(Relaxed) { Err(Failure::Interrupted(None)) } else { Ok(()) }
}

/// The system's "(os error 2)" tells a person nothing.
fn without_errno(cause: &dyn Display) -> String {
    let mut text = cause.to_string();
    text.truncate(text.rfind(" (os error").unwrap_or(text.len()));
    text
}

impl Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Diagnosed(report) => f.write_str(report.render(false).trim_end()),
            Self::Input(text) | Self::Usage(text) | Self::System(text) => f.write_str(text),
            Self::Write(cause) => write!(f, "cannot write: {}", without_errno(cause)),
            Self::Interrupted(None) => f.write_str("interrupted"),
            Self::Interrupted(Some(kept)) => write!(f, "interrupted; {kept}"),
        }
    }
}

impl From<io::Error> for Failure {
    fn from(cause: io::Error) -> Self {
        Self::Write(cause)
    }
}

impl From<Interrupt> for Failure {
    fn from(why: Interrupt) -> Self {
        match why {
            Interrupt::Cancelled => Self::Interrupted(None),
            Interrupt::Crowded | Interrupt::Recursion => Self::Input(why.to_string()),
        }
    }
}

impl From<BakeError> for Failure {
    fn from(error: BakeError) -> Self {
        match error {
            BakeError::Interrupted(why) => why.into(),
            _ => Self::Input(error.to_string()),
        }
    }
}

impl From<Report> for Failure {
    fn from(report: Report) -> Self {
        if report.diagnostics.iter().any(|diagnostic| diagnostic.code == Code::Cancelled) {
            return Self::Interrupted(None);
        }
        Self::Diagnosed(report)
    }
}

/// Diagnostics, with the files that they point into.
#[derive(Clone)]
pub struct Report {
    pub sources: Arc<SourceMap>,
    pub diagnostics: Vec<Diagnostic>,
}

impl Report {
    /// As a terminal shows them, with excerpts of the source.
    pub fn render(&self, color: bool) -> String {
        self.diagnostics.iter().map(|diagnostic| diagnostic.render(&self.sources, color)).collect()
    }

    /// As `--json` gives them.
    pub fn records(&self) -> Vec<DiagnosticRecord> {
        self.diagnostics.iter().map(|diagnostic| diagnostic.record(&self.sources)).collect()
    }
}

impl fmt::Debug for Report {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.render(false))
    }
}
