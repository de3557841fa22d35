//! PNG files, written strip by strip as the threads that draw a picture compress them.

mod filter;
mod huffman;
mod run_length;
mod strip;
#[cfg(test)]
mod tests;

use std::io::{self, Write};

pub use strip::Piece;
use zlib_rs::adler32::adler32_combine;

use super::Header;
use crate::render::Format;

/// The bytes with which every PNG file opens.
pub const SIGNATURE: [u8; 8] = *b"\x89PNG\r\n\x1a\n";
/// The `IEND` chunk, with which every whole file closes.
pub const ENDING: [u8; 12] = *b"\0\0\0\0IEND\xae\x42\x60\x82";
/// The header of a zlib stream: deflate, by the fastest method.
const ZLIB_HEADER: [u8; 2] = [0x78, 0x01];
/// An empty deflate block that is marked as the last.
const LAST_BLOCK: [u8; 5] = [1, 0, 0, 0xff, 0xff];
/// The Adler-32 sum of no bytes.
const EMPTY_CHECKSUM: u32 = 1;
/// PNG's numbers for its colour types.
const RGB: u8 = 2;
const RGBA: u8 = 6;

/// Writes all that comes before the pixels.
pub fn write_header(out: &mut dyn Write, header: &Header) -> io::Result<()> {
    let bits = if matches!(header.format, Format::Color16 { .. }) { 16 } else { 8 };
    let color_type = if header.format.has_alpha() { RGBA } else { RGB };
    let [width, height] = [header.size.width, header.size.height].map(u32::to_be_bytes);
    out.write_all(&SIGNATURE)?;
    write_chunk(out, b"IHDR", &[&width, &height, &[bits, color_type, 0, 0, 0]])?;
    write_chunk(out, b"sRGB", &[&[0]])?;
    for (keyword, text) in &header.notes {
        write_chunk(out, b"tEXt", &[keyword.as_bytes(), &[0], text.as_bytes()])?;
    }
    Ok(())
}

/// Writes one chunk, whose data are `parts` laid end to end.
pub fn write_chunk(out: &mut dyn Write, kind: &[u8; 4], parts: &[&[u8]]) -> io::Result<()> {
    let length: usize = parts.iter().map(|part| part.len()).sum();
    let length = i32::try_from(length).map_err(|_| io::Error::other("a PNG chunk is too long"))?;
    out.write_all(&length.to_be_bytes())?;
    let mut crc = crc32fast::Hasher::new();
    for part in [kind.as_slice()].iter().chain(parts) {
        crc.update(part);
        out.write_all(part)?;
    }
    out.write_all(&crc.finalize().to_be_bytes())
}

/// The zlib stream of one picture's pixels.
// RENAME: ZlibStream
pub struct Stream {
    /// The Adler-32 sum of the strips so far; `None` before the first.
    checksum: Option<u32>,
}

impl Stream {
    pub fn new() -> Self {
        Self { checksum: None }
    }

    /// The bytes that add the next strip.
    // RENAME: append
    pub fn carry<'a>(&mut self, strip: &'a Piece) -> [&'a [u8]; 2] {
        let opening: &[u8] = if self.checksum.is_none() { &ZLIB_HEADER } else { &[] };
        let before = self.checksum.unwrap_or(EMPTY_CHECKSUM);
        self.checksum = Some(adler32_combine(before, strip.checksum, strip.length as u64));
        [opening, &strip.deflated]
    }

    /// The bytes that end the stream.
    pub fn close(self) -> Vec<u8> {
        let checksum = self.checksum.unwrap_or(EMPTY_CHECKSUM);
        [&LAST_BLOCK[..], &checksum.to_be_bytes()].concat()
    }
}
