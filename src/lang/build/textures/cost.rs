//! The bound on the work of evaluating a texture.

use crate::lang::source::{Code, Diagnostic, Result, Span};
use crate::scene::texture::MapEntry;

/// The most patterns and warps that one point of a texture may need. Declared parts are shared, so
/// a short text can describe a texture that no render would finish.
const MAX_PATTERNS: u32 = 1024;

/// Passes on a texture, pigment or normal that is within the bound.
pub fn checked<T: MapEntry>(part: T, span: Span) -> Result<T> {
    if part.summary().cost > MAX_PATTERNS {
        let message =
            format!("one point of this needs more than {MAX_PATTERNS} patterns and warps");
        return Err(Diagnostic::error(Code::Limit, span, message));
    }
    Ok(part)
}
