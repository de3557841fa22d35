//! Places and paths as the protocol writes them: UTF-16 positions and URIs.

use std::ops::Range;
use std::path::{Path, PathBuf};

use gen_lsp_types as lsp;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

use crate::lang::source::{Position, SourceFile};

const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

pub fn position(file: &SourceFile, offset: usize) -> lsp::Position {
    let Position { line, column } = file.position(offset as u32);
    let before = &file.text().as_bytes()[file.line_span(line).range().start..offset];
    // The characters that take four bytes are those that take two units.
    let units = column - 1 + before.iter().filter(|&&byte| byte >= 0xf0).count();
    lsp::Position { line: line as u32 - 1, character: units as u32 }
}

pub fn range(file: &SourceFile, bytes: Range<usize>) -> lsp::Range {
    lsp::Range { start: position(file, bytes.start), end: position(file, bytes.end) }
}

/// A position past the end of its line or of the text means that end.
pub fn offset(file: &SourceFile, position: lsp::Position) -> usize {
    let number = position.line as usize + 1;
    let line = file.line_span(number);
    if file.position(line.start).line < number {
        return file.text().len();
    }
    let mut units = 0;
    let past = file.text()[line.range()].char_indices().find(|(_, character)| {
        units += character.len_utf16();
        units > position.character as usize
    });
    past.map_or(line.range().end, |(at, _)| line.range().start + at)
}

/// A document that is no file, such as `untitled:1`, gets a name in the current folder.
pub fn path(uri: &lsp::Uri) -> PathBuf {
    let Some(rest) = uri.0.strip_prefix("file://") else {
        return uri.0.replace(['/', '\\', ':'], "-").into();
    };
    let path =
        percent_decode_str(rest.strip_prefix("localhost").unwrap_or(rest)).decode_utf8_lossy();
    match path.strip_prefix('/') {
        Some(drive) if cfg!(windows) => drive.into(),
        Some(_) => path.into_owned().into(),
        None => format!("//{path}").into(),
    }
}

pub fn uri(path: &Path) -> lsp::Uri {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let path = path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
    let path = path.trim_start_matches("//?/").trim_start_matches('/');
    lsp::Uri(format!("file:///{}", utf8_percent_encode(path, ESCAPED)))
}

pub fn markdown(value: String) -> lsp::MarkupContent {
    lsp::MarkupContent { kind: lsp::MarkupKind::Markdown, value }
}
