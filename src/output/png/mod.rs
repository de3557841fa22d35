//! PNG files, written piece by piece as the threads that draw a picture compress its strips.

mod deflate;
mod huffman;
mod piece;

use std::io::{self, Write};

use deflate::{Checksum, LAST_BLOCK, ZLIB_HEADER};
pub use piece::Piece;

use super::Header;
use crate::render::Format;

pub const SIGNATURE: [u8; 8] = *b"\x89PNG\r\n\x1a\n";
/// The `IEND` chunk, with which every whole file closes.
pub const ENDING: [u8; 12] = *b"\0\0\0\0IEND\xae\x42\x60\x82";

/// Writes all that comes before the pixels.
pub fn write_header(out: &mut dyn Write, header: &Header) -> io::Result<()> {
    let bits = if matches!(header.format, Format::Color16 { .. }) { 16 } else { 8 };
    let color_type = if header.format.has_alpha() { 6 } else { 2 };
    let [width, height] = [header.size.width, header.size.height].map(u32::to_be_bytes);
    out.write_all(&SIGNATURE)?;
    write_chunk(out, b"IHDR", &[&width, &height, &[bits, color_type, 0, 0, 0]])?;
    write_chunk(out, b"sRGB", &[&[0]])?;
    for (keyword, text) in &header.notes {
        write_chunk(out, b"tEXt", &[keyword.as_bytes(), &[0], text.as_bytes()])?;
    }
    Ok(())
}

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
pub struct Stream {
    /// Of the pieces so far; `None` before the first.
    checksum: Option<Checksum>,
}

impl Stream {
    pub fn new() -> Self {
        Self { checksum: None }
    }

    /// The bytes that carry the next piece.
    pub fn carry<'a>(&mut self, piece: &'a Piece) -> [&'a [u8]; 2] {
        let opening: &[u8] = if self.checksum.is_none() { &ZLIB_HEADER } else { &[] };
        self.checksum = Some(self.checksum.unwrap_or(Checksum::EMPTY).then(piece.checksum));
        [opening, &piece.deflated]
    }

    /// The bytes that end the stream.
    pub fn close(self) -> Vec<u8> {
        [&LAST_BLOCK[..], &self.checksum.unwrap_or(Checksum::EMPTY).sum.to_be_bytes()].concat()
    }
}
