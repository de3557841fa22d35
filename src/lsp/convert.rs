//! Converts between byte offsets and paths, and the protocol's UTF-16 positions and URIs.

use std::ops::Range;
use std::path::{Path, PathBuf};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

use super::protocol;
use crate::lang::source::{LineColumn, SourceFile};

/// All but the separator and the unreserved characters of RFC 3986.
const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

pub fn position(file: &SourceFile, offset: usize) -> protocol::Position {
    let LineColumn { line, column } = file.position(offset as u32);
    let line_start = file.line_span(line).range().start;
    let before = &file.text().as_bytes()[line_start..offset];
    // The characters that take two units are those that take four bytes, of which the first is
    // 0xf0 or more.
    let surrogate_pairs = before.iter().filter(|&&byte| byte >= 0xf0).count();
    let units = column - 1 + surrogate_pairs;
    protocol::Position { line: line as u32 - 1, character: units as u32 }
}

pub fn range(file: &SourceFile, bytes: Range<usize>) -> protocol::Range {
    protocol::Range { start: position(file, bytes.start), end: position(file, bytes.end) }
}

/// A position past the end of its line or of the text means that end.
pub fn offset(file: &SourceFile, position: protocol::Position) -> usize {
    let number = position.line as usize + 1;
    let line = file.line_span(number);
    if file.position(line.start).line < number {
        return file.text().len();
    }
    let mut units = 0;
    for (index, character) in file.text()[line.range()].char_indices() {
        units += character.len_utf16();
        if units > position.character as usize {
            return line.range().start + index;
        }
    }
    line.range().end
}

/// A document that is no file, such as `untitled:1`, gets a name in the current folder.
pub fn path(uri: &protocol::Uri) -> PathBuf {
    let Some(rest) = uri.0.strip_prefix("file://") else {
        return uri.0.replace(['/', '\\', ':'], "-").into();
    };
    let encoded =
        rest.strip_prefix("localhost").filter(|path| path.starts_with('/')).unwrap_or(rest);
    let path = percent_decode_str(encoded).decode_utf8_lossy();
    match path.strip_prefix('/') {
        Some(drive) if cfg!(windows) && !drive.starts_with('/') => drive.into(),
        Some(_) => path.into_owned().into(),
        // A file on another host.
        None => format!("//{path}").into(),
    }
}

pub fn uri(path: &Path) -> protocol::Uri {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    uri_of_absolute(&path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/"))
}

/// By RFC 8089: the server of a UNC path, `//server/share`, is the URI's host.
fn uri_of_absolute(path: &str) -> protocol::Uri {
    let encoded = |text| utf8_percent_encode(text, ESCAPED);
    // Canonical paths on Windows have the verbatim prefix, which has a form of its own for UNC.
    let local = path.strip_prefix("//?/").unwrap_or(path);
    protocol::Uri(match path.strip_prefix("//?/UNC/").or(local.strip_prefix("//")) {
        Some(remote) => format!("file://{}", encoded(remote)),
        None => format!("file:///{}", encoded(local.trim_start_matches('/'))),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_unc_path_names_its_host() {
        for (path, expected) in [
            ("/home/a b.qfs", "file:///home/a%20b.qfs"),
            ("//?/C:/a.qfs", "file:///C%3A/a.qfs"),
            ("//server/share/a.qfs", "file://server/share/a.qfs"),
            ("//?/UNC/server/share/a.qfs", "file://server/share/a.qfs"),
        ] {
            assert_eq!(uri_of_absolute(path).0, expected);
        }
        for host in ["server", "localhost2"] {
            let uri = protocol::Uri(format!("file://{host}/share/a.qfs"));
            assert_eq!(path(&uri).as_os_str(), &*format!("//{host}/share/a.qfs"));
        }
    }
}
