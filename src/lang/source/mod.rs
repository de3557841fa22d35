//! Source files, spans in them, and diagnostics.
//!
//! [`SourceMap`] reads and decodes every file of a scene, through the trait [`FileSystem`] alone.

mod code;
mod decode;
mod diagnostic;
mod file;
mod file_system;
pub mod fractint;
pub mod povray;
mod report;
mod sources;
mod spelling;

pub use code::Code;
pub use diagnostic::{Diagnostic, Diagnostics, Result};
pub use file::{FileId, Position, SourceFile, Span};
#[cfg(test)]
pub use file_system::Memory;
pub use file_system::{Disk, Files};
pub use report::Record;
pub use sources::{ReadError, Sources};
pub use spelling::did_you_mean;
