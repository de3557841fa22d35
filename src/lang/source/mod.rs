//! Source files, spans in them, and diagnostics.
//!
//! [`SourceMap`] reads and decodes every file of a scene, through the trait [`FileSystem`] alone.

mod code;
mod decode;
mod diagnostic;
mod file;
mod file_system;
pub mod fractint;
mod generational_cache;
pub mod povray;
mod report;
mod source_map;
mod spelling;
pub mod table;

pub use code::Code;
pub use diagnostic::{Diagnostic, Diagnostics, Result};
pub use file::{FileId, LineColumn, SourceFile, Span};
#[cfg(test)]
pub use file_system::MemoryFiles;
pub use file_system::{Disk, FileSystem};
pub use generational_cache::GenerationalCache;
pub use report::DiagnosticRecord;
pub use source_map::{ReadError, SourceMap};
pub use spelling::{did_you_mean, foreign_spelling};
