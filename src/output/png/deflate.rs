//! The bit format of deflate (RFC 1951), which both of our encoders write.

use super::huffman::{self, HuffmanCode};

/// The symbol after the 256 literals. Those after it stand for the lengths of matches.
const END_OF_BLOCK: usize = 256;
/// The size of the alphabet of literals and lengths.
pub const SYMBOLS: usize = 286;
/// The size of the alphabet of distances.
pub const DISTANCE_SYMBOLS: usize = 30;
/// Four codes this long, and seven bits left over, fit in one word.
pub const LONGEST_CODE: u8 = 14;
/// The format's limits on a match, in bytes.
pub const SHORTEST_MATCH: usize = 3;
pub const LONGEST_MATCH: usize = 258;
pub const FARTHEST_MATCH: usize = 32_768;
/// More than a block's header and its end can take.
pub const FRAMING_BYTES: usize = 320;

/// A length or a distance: a symbol for its range, and extra bits for its place in that range.
#[derive(Clone, Copy)]
pub struct RangeSymbol {
    pub symbol: usize,
    extra: u64,
    extra_count: u8,
}

impl RangeSymbol {
    /// The first ranges hold one value each, and then they double in size after every
    /// `1 << steps_log2` symbols.
    #[inline(always)]
    fn new(value: usize, steps_log2: u32) -> Self {
        let extra_count = (value | 1 << steps_log2).ilog2() - steps_log2;
        let symbol = ((extra_count as usize) << steps_log2) + (value >> extra_count);
        let extra = value % (1 << extra_count);
        Self { symbol, extra: extra as u64, extra_count: extra_count as u8 }
    }

    /// Its bits in the given Huffman code, and how many they are.
    #[inline(always)]
    pub fn coded(self, codes: &[HuffmanCode]) -> (u64, u8) {
        let code = codes[self.symbol];
        (u64::from(code.bits) | self.extra << code.length, code.length + self.extra_count)
    }
}

#[inline(always)]
pub fn length_symbol(length: usize) -> RangeSymbol {
    if length == LONGEST_MATCH {
        return RangeSymbol { symbol: SYMBOLS - 1, extra: 0, extra_count: 0 };
    }
    let range = RangeSymbol::new(length - SHORTEST_MATCH, 2);
    RangeSymbol { symbol: END_OF_BLOCK + 1 + range.symbol, ..range }
}

#[inline(always)]
pub fn distance_symbol(distance: usize) -> RangeSymbol {
    RangeSymbol::new(distance - 1, 1)
}

/// Packs bits into bytes, the first in the lowest place.
pub struct BitWriter<'a> {
    /// Has eight bytes of room beyond all that is written.
    pub bytes: &'a mut [u8],
    pub filled: usize,
    /// The bits that do not fill a byte yet.
    pub word: u64,
    /// How many those are.
    pub count: u8,
}

impl BitWriter<'_> {
    /// Takes up to 56 bits. It stores a whole word each time, which needs no branch.
    #[inline(always)]
    pub fn put(&mut self, value: u64, count: u8) {
        self.word |= value << self.count;
        self.count += count;
        self.bytes[self.filled..self.filled + 8].copy_from_slice(&self.word.to_le_bytes());
        self.filled += usize::from(self.count / 8);
        self.word >>= self.count & !7;
        self.count &= 7;
    }

    #[inline(always)]
    pub fn put_code(&mut self, code: HuffmanCode) {
        self.put(code.bits.into(), code.length);
    }

    /// Section 3.2.7: the lengths of the block's two codes, themselves in a Huffman code.
    pub fn open_block(&mut self, codes: &[HuffmanCode; SYMBOLS], distance_codes: &[HuffmanCode]) {
        const ORDER: [usize; 19] =
            [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];
        let lengths = || codes.iter().chain(distance_codes).map(|code| usize::from(code.length));
        let mut counts = [0; ORDER.len()];
        lengths().for_each(|length| counts[length] += 1);
        let length_codes = huffman::codes(&counts, 7);

        self.put(0b100, 3); // Not the last block; it brings its own codes.
        self.put(SYMBOLS as u64 - 257, 5);
        self.put(distance_codes.len() as u64 - 1, 5);
        self.put(ORDER.len() as u64 - 4, 4);
        ORDER.iter().for_each(|&symbol| self.put(length_codes[symbol].length.into(), 3));
        lengths().for_each(|length| self.put_code(length_codes[length]));
    }

    /// Ends the block at the end of a byte, by means of an empty stored block.
    pub fn close_block(&mut self, codes: &[HuffmanCode; SYMBOLS]) {
        self.put_code(codes[END_OF_BLOCK]);
        self.put(0, 3);
        self.put(0, (8 - self.count) % 8);
        self.put(0xffff_0000, 32);
    }
}
