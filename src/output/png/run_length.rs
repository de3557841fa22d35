//! Run-length coding of filtered rows, which are runs of zeros between small numbers.
//!
//! It looks for no other repeats: in shaded pictures they save nothing and cost most of the time.

use super::deflate::{
    BitWriter, FRAMING_BYTES, LONGEST_CODE, LONGEST_MATCH, SHORTEST_MATCH, SYMBOLS, length_symbol,
};
use super::huffman::{self, HuffmanCode};

/// Zeros are looked for in groups of this many bytes.
const GROUP: usize = 16;
/// A residual of this size or more is taken for an edge.
const LEAST_SHARP_RESIDUAL: usize = 3;
/// The first is the only distance in use, one byte back. The second makes the code complete.
const DISTANCE_CODES: [HuffmanCode; 2] =
    [HuffmanCode { bits: 0, length: 1 }, HuffmanCode { bits: 1, length: 1 }];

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
            RowSegment::Repeat(length) => self.0[length_symbol(length).symbol] += 1,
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
        block.write(|bits, codes| bits.open_block(codes, &DISTANCE_CODES));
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
        self.write(|bits, codes| bits.close_block(codes));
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
            let (value, count) = length_symbol(length).coded(codes);
            // The last bit, a zero, is the code of the distance.
            bits.put(value, count + 1);
        }
    }
}
