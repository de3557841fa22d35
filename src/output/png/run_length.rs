//! A deflate encoder (RFC 1951) for filtered rows, which are runs of zeros between small numbers.
//!
//! It looks for no other repeats: in shaded pictures they save nothing and cost most of the time.
//! `cargo bench --bench png` measures it beside `zlib-rs` and `fdeflate`.

use super::huffman::{self, HuffmanCode};

/// The symbol after the 256 literals. Those after it stand for the lengths of matches.
const END_OF_BLOCK: usize = 256;
/// The size of deflate's alphabet of literals and lengths.
const SYMBOLS: usize = 286;
/// Four codes this long, and seven bits left over, fit in one word.
const LONGEST_CODE: u8 = 14;
/// Deflate's limits on a match, in bytes.
const SHORTEST_MATCH: usize = 3;
const LONGEST_MATCH: usize = 258;
/// Zeros are looked for in groups of this many bytes.
const GROUP: usize = 16;
/// A residual of this size or more is taken for an edge.
const LEAST_SHARP_RESIDUAL: usize = 3;
/// More than a block's header or its end can take.
const FRAMING_BYTES: usize = 320;

/// A stretch of a row, in the form in which it is coded.
enum RowSegment<'a> {
    Literals(&'a [u8]),
    /// The previous byte, this many more times.
    Repeat(usize),
}

#[inline(always)]
fn for_each_segment(row: &[u8], mut take: impl FnMut(RowSegment)) {
    let (mut groups, tail) = row.as_chunks::<GROUP>();
    let is_zero = |group: &[u8; GROUP]| u128::from_ne_bytes(*group) == 0;
    while !groups.is_empty() {
        let nonzero_groups = groups.iter().position(is_zero).unwrap_or(groups.len());
        let zero_groups =
            groups[nonzero_groups..].iter().take_while(|group| is_zero(group)).count();
        // The first zero goes with the literals, so that there is a byte to repeat.
        let literals = nonzero_groups * GROUP + usize::from(zero_groups > 0);
        take(RowSegment::Literals(&groups.as_flattened()[..literals]));
        let mut zeros = (zero_groups * GROUP).saturating_sub(1);
        while zeros > 0 {
            let length = if zeros <= LONGEST_MATCH {
                zeros
            } else {
                LONGEST_MATCH.min(zeros - SHORTEST_MATCH)
            };
            take(RowSegment::Repeat(length));
            zeros -= length;
        }
        groups = &groups[nonzero_groups + zero_groups..];
    }
    take(RowSegment::Literals(tail));
}

/// The symbol for a match's length, and the value and number of the extra bits after it.
fn length_symbol(length: usize) -> (usize, u64, u8) {
    if length == LONGEST_MATCH {
        return (SYMBOLS - 1, 0, 0);
    }
    let beyond = length - SHORTEST_MATCH;
    let extra = (beyond | 4).ilog2() as usize - 2;
    let symbol = END_OF_BLOCK + 1 + 4 * extra + (beyond >> extra);
    (symbol, (beyond % (1 << extra)) as u64, extra as u8)
}

/// How often each symbol comes up in some typical rows.
pub struct SymbolFrequencies([u32; SYMBOLS]);

impl SymbolFrequencies {
    pub fn new() -> Self {
        Self([0; SYMBOLS])
    }

    pub fn count(&mut self, row: &[u8]) {
        for_each_segment(row, |segment| match segment {
            RowSegment::Literals(bytes) => {
                bytes.iter().for_each(|&byte| self.0[usize::from(byte)] += 1)
            }
            RowSegment::Repeat(length) => self.0[length_symbol(length).0] += 1,
        });
    }

    /// Among the residuals other than 0, the share that are too large to come from smooth shading.
    pub fn sharp_share(&self) -> f64 {
        let total = |symbols: &[u32]| symbols.iter().copied().map(f64::from).sum::<f64>();
        // Residuals wrap round, so the small negative ones come last.
        let sharp = total(&self.0[LEAST_SHARP_RESIDUAL..=256 - LEAST_SHARP_RESIDUAL]);
        sharp / total(&self.0[1..256]).max(1.0)
    }
}

/// One deflate block in the making, with a Huffman code of its own.
pub struct RunLengthBlock {
    codes: [HuffmanCode; SYMBOLS],
    done: Vec<u8>,
    /// Room for the worst case of one row, so that `done` grows only by what is needed.
    scratch: Vec<u8>,
    /// The bits that do not fill a byte yet, and how many they are.
    pending: (u64, u8),
}

impl RunLengthBlock {
    pub fn new(frequencies: &SymbolFrequencies, row_length: usize) -> Self {
        let mut block = Self {
            codes: huffman::codes(&frequencies.0, LONGEST_CODE),
            done: Vec::new(),
            scratch: vec![0; 2 * row_length + FRAMING_BYTES],
            pending: (0, 0),
        };
        block.write(write_header);
        block
    }

    #[inline(always)]
    pub fn add(&mut self, row: &[u8]) {
        self.write(
            #[inline(always)]
            |bits, codes| {
                for_each_segment(
                    row,
                    #[inline(always)]
                    |segment| write_segment(bits, codes, segment),
                );
            },
        );
    }

    pub fn finish(mut self) -> Vec<u8> {
        self.write(|bits, codes| {
            bits.put_code(codes[END_OF_BLOCK]);
            // An empty stored block is deflate's way to reach the end of a byte.
            bits.put(0, 3);
            bits.put(0, (8 - bits.count) % 8);
            bits.put(0xffff_0000, 32);
        });
        self.done
    }

    #[inline(always)]
    fn write(&mut self, write: impl FnOnce(&mut BitWriter, &[HuffmanCode; SYMBOLS])) {
        let (word, count) = self.pending;
        let mut bits = BitWriter { bytes: &mut self.scratch, filled: 0, word, count };
        write(&mut bits, &self.codes);
        self.pending = (bits.word, bits.count);
        self.done.extend_from_slice(&bits.bytes[..bits.filled]);
    }
}

#[inline(always)]
fn write_segment(bits: &mut BitWriter, codes: &[HuffmanCode; SYMBOLS], segment: RowSegment) {
    match segment {
        RowSegment::Literals(bytes) => {
            let (fours, rest) = bytes.as_chunks::<4>();
            for four in fours {
                let mut word = 0;
                let mut count = 0;
                for &byte in four {
                    let code = codes[usize::from(byte)];
                    word |= u64::from(code.bits) << count;
                    count += code.length;
                }
                bits.put(word, count);
            }
            for &byte in rest {
                bits.put_code(codes[usize::from(byte)]);
            }
        }
        RowSegment::Repeat(length) => {
            let (symbol, extra, extra_count) = length_symbol(length);
            let code = codes[symbol];
            // The last bit, a zero, is the only distance code: one byte back.
            bits.put(u64::from(code.bits) | extra << code.length, code.length + extra_count + 1);
        }
    }
}

/// Section 3.2.7 of RFC 1951: the codes' lengths, themselves in a Huffman code.
fn write_header(bits: &mut BitWriter, codes: &[HuffmanCode; SYMBOLS]) {
    const ORDER: [usize; 19] = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];
    const DISTANCE_LENGTHS: [u8; 2] = [1, 1];
    let lengths = || codes.iter().map(|code| code.length).chain(DISTANCE_LENGTHS).map(usize::from);
    let mut counts = [0; ORDER.len()];
    lengths().for_each(|length| counts[length] += 1);
    let length_codes = huffman::codes(&counts, 7);

    bits.put(0b100, 3); // Not the last block; it brings its own codes.
    bits.put(SYMBOLS as u64 - 257, 5);
    bits.put(DISTANCE_LENGTHS.len() as u64 - 1, 5);
    bits.put(ORDER.len() as u64 - 4, 4);
    ORDER.iter().for_each(|&symbol| bits.put(length_codes[symbol].length.into(), 3));
    lengths().for_each(|length| bits.put_code(length_codes[length]));
}

/// Packs bits into bytes, the first in the lowest place.
struct BitWriter<'a> {
    bytes: &'a mut [u8],
    filled: usize,
    word: u64,
    count: u8,
}

impl BitWriter<'_> {
    /// Takes up to 56 bits. It stores a whole word each time, which needs no branch.
    #[inline(always)]
    fn put(&mut self, value: u64, count: u8) {
        self.word |= value << self.count;
        self.count += count;
        self.bytes[self.filled..self.filled + 8].copy_from_slice(&self.word.to_le_bytes());
        self.filled += usize::from(self.count / 8);
        self.word >>= self.count & !7;
        self.count &= 7;
    }

    #[inline(always)]
    fn put_code(&mut self, code: HuffmanCode) {
        self.put(code.bits.into(), code.length);
    }
}
