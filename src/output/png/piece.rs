//! Rows of a picture, filtered and compressed apart from the other rows.

use std::borrow::Cow;

use super::deflate::{Block, Census, Checksum};
use crate::render::{Film, Samples};
use crate::simd::{Level, dispatch};

/// One row in this many is read beforehand, to choose the Huffman code.
const CENSUS_STRIDE: usize = 8;
const SUB_FILTER: u8 = 1;
const PAETH_FILTER: u8 = 4;

/// A part of a PNG's zlib stream.
pub struct Piece {
    pub(super) deflated: Vec<u8>,
    pub(super) checksum: Checksum,
}

impl Piece {
    /// `film` has 8 or 16 bits a channel.
    pub fn new(film: &Film) -> Self {
        let bytes = match &film.samples {
            Samples::Bytes(bytes) => Cow::Borrowed(bytes.as_slice()),
            Samples::Words(words) => words.iter().flat_map(|word| word.to_be_bytes()).collect(),
            Samples::Floats(_) => unreachable!("a PNG holds no floats"),
        };
        let pixel_length = bytes.len() / film.region.pixel_count();
        let rows =
            Rows { bytes: &bytes, pixel_length, length: pixel_length * film.region.width as usize };
        // Every level gives the same bytes, so the scene's own choice does not matter here.
        dispatch!(Level::best(), _ => rows.compress())
    }
}

struct Rows<'a> {
    bytes: &'a [u8],
    length: usize,
    pixel_length: usize,
}

impl Rows<'_> {
    #[inline(always)]
    fn compress(&self) -> Piece {
        let count = self.bytes.len() / self.length;
        let mut filtered = vec![0; 1 + self.length];
        let mut census = Census::new();
        for y in ((CENSUS_STRIDE / 2).min(count - 1)..count).step_by(CENSUS_STRIDE) {
            self.filter(y, &mut filtered);
            census.count(&filtered);
        }
        let mut block = Block::new(&census, filtered.len());
        let mut adler = simd_adler32::Adler32::new();
        for y in 0..count {
            self.filter(y, &mut filtered);
            adler.write(&filtered);
            block.add(&filtered);
        }
        let checksum = Checksum { sum: adler.finish(), length: count * filtered.len() };
        Piece { deflated: block.finish(), checksum }
    }

    /// Writes the filter's number, then how far each byte is from what its neighbours predict.
    #[inline(always)]
    fn filter(&self, y: usize, filtered: &mut [u8]) {
        let step = self.pixel_length;
        let row = &self.bytes[y * self.length..][..self.length];
        filtered[0] = if y == 0 { SUB_FILTER } else { PAETH_FILTER };
        let (first, rest) = filtered[1..].split_at_mut(step);
        let (here, left) = (&row[step..][..rest.len()], &row[..rest.len()]);
        // The row above the first belongs to another piece.
        if y == 0 {
            first.copy_from_slice(&row[..step]);
            for x in 0..rest.len() {
                rest[x] = here[x].wrapping_sub(left[x]);
            }
            return;
        }
        let above = &self.bytes[(y - 1) * self.length..][..self.length];
        let (up, corner) = (&above[step..][..rest.len()], &above[..rest.len()]);
        for x in 0..step {
            first[x] = row[x].wrapping_sub(above[x]);
        }
        for x in 0..rest.len() {
            rest[x] = here[x].wrapping_sub(paeth(left[x], up[x], corner[x]));
        }
    }
}

/// The neighbour nearest to `left + up - corner`, in byte arithmetic so that it vectorises well.
#[inline(always)]
fn paeth(left: u8, up: u8, corner: u8) -> u8 {
    let apart = |a: u8, b: u8| a.max(b).wrapping_sub(a.min(b));
    let (from_left, from_up) = (apart(up, corner), apart(left, corner));
    // Unless the corner lies between the other two, it is the farthest.
    let between = (left < corner) == (corner < up);
    let from_corner = if between { apart(from_left, from_up) } else { u8::MAX };
    let nearer = if from_left <= from_up { left } else { up };
    if from_left.min(from_up) <= from_corner { nearer } else { corner }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_predictor_is_the_one_of_the_specification() {
        for bytes in (0..1u32 << 24).step_by(7).map(u32::to_le_bytes) {
            let [left, up, corner, _] = bytes;
            let estimate = i32::from(left) + i32::from(up) - i32::from(corner);
            let nearest =
                [left, up, corner].into_iter().min_by_key(|&n| (estimate - i32::from(n)).abs());
            assert_eq!(Some(super::paeth(left, up, corner)), nearest);
        }
    }
}
