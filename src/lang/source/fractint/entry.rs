//! One entry of an `.ifs` file, and the text before its brace.

use crate::lang::source::code::Code;
use crate::lang::source::diagnostic::{Diagnostic, Result};
use crate::lang::source::table::{MapRows, MapSource, read_maps};

/// One entry, whose body has not been read yet.
pub struct IfsEntry<'a> {
    /// Without its `(3D)`. Empty if the entry has none.
    pub name: String,
    pub source: MapSource<'a>,
    pub(super) is_closed: bool,
}

impl IfsEntry<'_> {
    pub fn read(&self) -> Result<MapRows> {
        if !self.is_closed {
            let span = self.source.span;
            return Err(Diagnostic::error(Code::Unclosed, span, "this entry has no `}`"));
        }
        read_maps(&self.source)
    }
}

/// The text before an entry's brace.
pub struct IfsHeader {
    /// With single spaces, and without its `(3D)`.
    pub name: String,
    /// Whether `(3D)` follows the name.
    pub is_3d: bool,
}

impl IfsHeader {
    pub fn parse(text: &str) -> Self {
        let suffixed = text.trim_end().strip_suffix(')').and_then(|text| text.rsplit_once('('));
        let (name, is_3d) = match suffixed {
            Some((name, suffix)) if suffix.trim().eq_ignore_ascii_case("3d") => (name, true),
            _ => (text, false),
        };
        let words: Vec<&str> = name.split_whitespace().collect();
        Self { name: words.join(" "), is_3d }
    }
}
