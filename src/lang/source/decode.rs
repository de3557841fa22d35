//! Turns the bytes of a text file, however it was saved, into plain text.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The text of `bytes`, or `None` if they are not text.
pub fn decode(bytes: Vec<u8>) -> Option<String> {
    let convert = |encoding: &'static Encoding, bytes: &[u8]| {
        encoding.decode_without_bom_handling(bytes).0.into_owned()
    };
    let mut text = if let Some((encoding, bom_length)) = Encoding::for_bom(&bytes) {
        convert(encoding, &bytes[bom_length..])
    } else if let Some(encoding) = unmarked_utf16(&bytes) {
        convert(encoding, &bytes)
    } else {
        String::from_utf8(bytes).unwrap_or_else(|other| convert(WINDOWS_1252, other.as_bytes()))
    };
    // DOS ends a file with Ctrl-Z, and some editors pad what follows.
    text.truncate(text.trim_end_matches(['\u{1a}', '\0']).len());
    if text.contains('\0') { None } else { Some(normalize(text)) }
}

/// UTF-16 without a byte-order mark shows by the zero half of each ASCII character.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    /// How many bytes are looked at.
    const SAMPLE_LENGTH: usize = 256;
    let head = &bytes[..bytes.len().min(SAMPLE_LENGTH)];
    let mostly_zero = |half: usize| {
        let zeros = head.chunks_exact(2).filter(|unit| unit[half] == 0).count();
        // More than half of the two-byte units.
        4 * zeros > head.len()
    };
    match (mostly_zero(0), mostly_zero(1)) {
        (true, false) => Some(UTF_16BE),
        (false, true) => Some(UTF_16LE),
        _ => None,
    }
}

/// Unifies line ends, spaces and minus signs. Each character keeps its line and column.
pub fn normalize(mut text: String) -> String {
    if text.starts_with('\u{feff}') {
        text.remove(0);
    }
    // Each of these searches runs at the speed of memory.
    if text.contains('\r') {
        text = text.replace("\r\n", "\n");
    }
    if text.is_ascii() && !text.contains('\r') && !text.contains('\u{1a}') {
        return text;
    }
    let plain = |character| match character {
        '\r' => '\n',
        '\u{2212}' => '-',
        '\u{1a}' | '\u{a0}' | '\u{2000}'..='\u{200b}' | '\u{202f}' | '\u{2060}' | '\u{3000}' => ' ',
        '\u{feff}' => ' ',
        other => other,
    };
    text.chars().map(plain).collect()
}

#[cfg(test)]
mod tests {
    use super::decode;

    #[test]
    fn every_form_gives_the_same_text() {
        let clean = "// café\nA -1\n";
        let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| -> Vec<u8> {
            text.encode_utf16().flat_map(order).collect()
        };
        let forms = [
            format!("\u{feff}{clean}").into_bytes(),
            utf16(&format!("\u{feff}{clean}"), u16::to_le_bytes),
            utf16(&format!("\u{feff}{clean}"), u16::to_be_bytes),
            utf16(clean, u16::to_le_bytes),
            utf16(clean, u16::to_be_bytes),
            b"// caf\xe9\r\nA -1\r\n\x1a".to_vec(),
            "// café\rA\u{a0}\u{2212}1\r".into(),
        ];
        for form in forms {
            assert_eq!(decode(form.clone()).as_deref(), Some(clean), "{form:?}");
        }
    }

    #[test]
    fn binary_data_is_not_text() {
        assert_eq!(decode(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR and more of the same".to_vec()), None);
    }
}
