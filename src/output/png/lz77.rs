//! Greedy LZ77 on unfiltered rows, in whole pixels.
//!
//! A general encoder hashes every byte. In a picture a repeat starts at a pixel and nearly always
//! lies in one of four places: the pixel to the left, the one above, or where this pixel or this
//! pair of pixels last began a token. Trying only those finds as much, several times as fast.

use std::hint::select_unpredictable;

use super::deflate::{
    BitWriter, DISTANCE_SYMBOLS, FARTHEST_MATCH, FRAMING_BYTES, LONGEST_CODE, LONGEST_MATCH,
    SYMBOLS, distance_symbol, length_symbol,
};
use super::huffman;

/// The base-2 logarithm of a hash table's length. Two such tables fit in the first-level cache.
const HASH_BITS: u32 = 12;
/// Knuth's multiplicative hash: 2⁶⁴ over the golden ratio.
const HASH_FACTOR: u64 = 0x9e37_79b9_7f4a_7c15;
/// The most bytes that a token's codes and extra bits can take.
const TOKEN_BYTES: usize = 6;

/// One step of the compressed data.
#[derive(Clone, Copy)]
enum Lz77Token {
    Literal(u8),
    /// A copy of `length` bytes, from `distance` bytes back.
    Match {
        length: u16,
        distance: u16,
    },
}

/// One deflate block for `bytes`, which are rows of pixels, each after its filter's number. A
/// pixel has from three bytes, the shortest match, to eight, a word.
pub fn compress(bytes: &[u8], row_length: usize, pixel_length: usize) -> Vec<u8> {
    encode(&tokenize(bytes, row_length, pixel_length))
}

fn tokenize(bytes: &[u8], row_length: usize, pixel_length: usize) -> Vec<Lz77Token> {
    // A match's length in bytes, rounded down to whole pixels.
    let whole_pixels: [u16; LONGEST_MATCH + 1] =
        std::array::from_fn(|length| (length - length % pixel_length) as u16);
    let mut pixels = LastSeen::new(pixel_length);
    let mut pairs = LastSeen::new(2 * pixel_length);
    let mut tokens = Vec::new();
    for row_start in (0..bytes.len()).step_by(row_length) {
        let row_end = row_start + row_length;
        tokens.push(Lz77Token::Literal(bytes[row_start]));
        let mut at = row_start + 1;
        while at < row_end {
            let word = word_at(bytes, at);
            let limit = LONGEST_MATCH.min(row_end - at);
            let mut length = 0;
            let mut distance = 0;
            // The first word alone picks among the candidates, which takes no branch. Of two
            // equals the earlier wins, as it tends to have the shorter code.
            for candidate in [pixel_length, pixels.swap(word, at), row_length, pairs.swap(word, at)]
            {
                let is_valid = candidate <= at.min(FARTHEST_MATCH);
                let earlier = word_at(bytes, at.saturating_sub(candidate));
                let shared = whole_pixels[(word ^ earlier).trailing_zeros() as usize / 8];
                let is_better = is_valid & (shared > length);
                length = select_unpredictable(is_better, shared, length);
                distance = select_unpredictable(is_better, candidate, distance);
            }
            if length > 0 {
                let length = whole_pixels[common_length(bytes, at, distance, limit)];
                tokens.push(Lz77Token::Match { length, distance: distance as u16 });
                at += usize::from(length);
            } else {
                tokens.extend(bytes[at..at + pixel_length].iter().copied().map(Lz77Token::Literal));
                at += pixel_length;
            }
        }
    }
    tokens
}

/// A hash table of the last position at which each short string of bytes was seen.
struct LastSeen {
    positions: [u32; 1 << HASH_BITS],
    /// Picks the string from the word that it begins.
    mask: u64,
}

impl LastSeen {
    /// For strings of `length` bytes, of which only the first eight count.
    fn new(length: usize) -> Self {
        Self { positions: [0; 1 << HASH_BITS], mask: u64::MAX >> (64 - 8 * length.min(8)) }
    }

    /// Records that `word` begins at `at`, and gives the distance back to the entry it replaces.
    #[inline(always)]
    fn swap(&mut self, word: u64, at: usize) -> usize {
        let hash = (word & self.mask).wrapping_mul(HASH_FACTOR) >> (64 - HASH_BITS);
        let last = std::mem::replace(&mut self.positions[hash as usize], at as u32);
        at - last as usize
    }
}

/// The eight bytes from `at`, with zeros past the end.
#[inline(always)]
fn word_at(bytes: &[u8], at: usize) -> u64 {
    match bytes[at..].first_chunk() {
        Some(&word) => u64::from_le_bytes(word),
        None => bytes[at..].iter().rfold(0, |word, &byte| word << 8 | u64::from(byte)),
    }
}

/// How many of the `limit` bytes from `at` repeat those that lie `distance` before them.
#[inline(always)]
fn common_length(bytes: &[u8], at: usize, distance: usize, limit: usize) -> usize {
    let mut length = 0;
    while length < limit {
        let difference = word_at(bytes, at + length) ^ word_at(bytes, at + length - distance);
        if difference != 0 {
            length += difference.trailing_zeros() as usize / 8;
            break;
        }
        length += 8;
    }
    length.min(limit)
}

/// Writes `tokens` as one block, in the Huffman codes that suit them.
fn encode(tokens: &[Lz77Token]) -> Vec<u8> {
    let mut counts = [0; SYMBOLS];
    let mut distance_counts = [0; DISTANCE_SYMBOLS];
    for &token in tokens {
        match token {
            Lz77Token::Literal(byte) => counts[usize::from(byte)] += 1,
            Lz77Token::Match { length, distance } => {
                counts[length_symbol(length.into()).symbol] += 1;
                distance_counts[distance_symbol(distance.into()).symbol] += 1;
            }
        }
    }
    let codes = huffman::codes(&counts, LONGEST_CODE);
    let distance_codes = huffman::codes(&distance_counts, LONGEST_CODE);

    let mut block = vec![0; FRAMING_BYTES + TOKEN_BYTES * tokens.len()];
    let mut bits = BitWriter { bytes: &mut block, filled: 0, word: 0, count: 0 };
    bits.open_block(&codes, &distance_codes);
    for &token in tokens {
        match token {
            Lz77Token::Literal(byte) => bits.put_code(codes[usize::from(byte)]),
            Lz77Token::Match { length, distance } => {
                let (length, length_count) = length_symbol(length.into()).coded(&codes);
                let (distance, count) = distance_symbol(distance.into()).coded(&distance_codes);
                bits.put(length | distance << length_count, length_count + count);
            }
        }
    }
    bits.close_block(&codes);
    let filled = bits.filled;
    block[..filled].to_vec()
}
