//! PNG files, written strip by strip as the threads that draw a picture compress them.
//!
//! This file has the chunks and the zlib stream. `strip` picks one of two encoders for each strip:
//! `run_length` after a `filter`, or `lz77`. Both write the format of `deflate` in `huffman` codes.

mod deflate;
mod filter;
mod huffman;
mod lz77;
mod run_length;
mod strip;
#[cfg(test)]
mod tests;

use std::io::{self, Write};

pub use strip::CompressedStrip;

use super::PictureHeader;
use crate::render::PixelFormat;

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
pub fn write_header(out: &mut dyn Write, header: &PictureHeader) -> io::Result<()> {
    let bits = if matches!(header.format, PixelFormat::Color16 { .. }) { 16 } else { 8 };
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
pub struct ZlibStream {
    /// The Adler-32 sum of the strips so far; `None` before the first.
    checksum: Option<u32>,
}

impl ZlibStream {
    pub fn new() -> Self {
        Self { checksum: None }
    }

    /// The bytes that add the next strip.
    pub fn append<'a>(&mut self, strip: &'a CompressedStrip) -> [&'a [u8]; 2] {
        let opening: &[u8] = if self.checksum.is_none() { &ZLIB_HEADER } else { &[] };
        let before = self.checksum.unwrap_or(EMPTY_CHECKSUM);
        self.checksum = Some(joined_checksum(before, strip));
        [opening, &strip.deflated]
    }

    /// The bytes that end the stream.
    pub fn close(self) -> Vec<u8> {
        let checksum = self.checksum.unwrap_or(EMPTY_CHECKSUM);
        [&LAST_BLOCK[..], &checksum.to_be_bytes()].concat()
    }
}

/// The Adler-32 sum of some bytes and then a strip's, from the sums of the two (RFC 1950).
///
/// The low half is one plus the sum of the bytes, and the high half adds up the low half after each
/// byte. So every byte of the strip adds the earlier bytes' total to the high half once more.
fn joined_checksum(before: u32, strip: &CompressedStrip) -> u32 {
    const MODULUS: u64 = 65_521;
    let halves = |checksum: u32| (u64::from(checksum & 0xffff), u64::from(checksum >> 16));
    let (low_before, high_before) = halves(before);
    let (low, high) = halves(strip.checksum);
    let total_before = low_before + MODULUS - 1;
    let low = (low + total_before) % MODULUS;
    let high = (high + high_before + strip.length as u64 % MODULUS * total_before) % MODULUS;
    (high << 16 | low) as u32
}
