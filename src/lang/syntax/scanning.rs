//! What the prescan and the plain reader share about tokens and the bytes between them.

/// The most words, numbers and signs in one file, which keeps its tree within a gigabyte or so.
pub const MAX_TOKENS: usize = 20_000_000;

/// A block comment that is never closed, with the offset of its `/*`.
pub struct OpenComment(pub usize);

#[inline]
pub fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\x0c')
}

#[inline]
pub fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

/// Whether only indentation stands between a line end and the offset `at`.
#[inline]
pub fn starts_line(bytes: &[u8], at: usize) -> bool {
    bytes[..at].iter().rfind(|byte| !matches!(byte, b' ' | b'\t')) == Some(&b'\n')
}

/// The offset after any space and comments at `at`.
#[inline]
pub fn skip_space(bytes: &[u8], mut at: usize) -> Result<usize, OpenComment> {
    loop {
        match bytes.get(at) {
            Some(&byte) if is_space(byte) => at += 1,
            Some(b'/') if matches!(bytes.get(at + 1), Some(b'/' | b'*')) => {
                at = skip_comment(bytes, at)?;
            }
            _ => return Ok(at),
        }
    }
}

fn skip_comment(bytes: &[u8], start: usize) -> Result<usize, OpenComment> {
    if bytes[start + 1] == b'/' {
        return Ok(start + bytes[start..].iter().take_while(|&&byte| byte != b'\n').count());
    }
    let mut at = start + 2;
    let mut depth = 1_usize;
    while depth > 0 {
        match bytes[at..] {
            [] => return Err(OpenComment(start)),
            [b'/', b'*', ..] => {
                at += 2;
                depth += 1;
            }
            [b'*', b'/', ..] => {
                at += 2;
                depth -= 1;
            }
            _ => at += 1,
        }
    }
    Ok(at)
}
