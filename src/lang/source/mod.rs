//! From paths and bytes to text, places in that text, and what is said about them.

mod code;
mod decode;
mod diagnostic;
mod file;
mod files;
pub mod fractint;
pub mod povray;
mod report;
mod sources;

pub use code::Code;
pub use diagnostic::{Diagnostic, Diagnostics, Severity, did_you_mean};
pub use file::{FileId, Position, SourceFile, Span};
#[cfg(test)]
pub use files::Memory;
pub use files::{Disk, Files};
pub use report::Record;
pub use sources::{ReadError, Sources};

/// A value, or the fault in the scene that kept it from being made.
pub type Result<T> = std::result::Result<T, Diagnostic>;
