//! A deflate encoder for filtered rows, which are runs of zeros between small numbers.
//!
//! It looks for no other repeats: in rendered pictures they save little and cost most of the time.
//! Each piece is a block with its own code that ends on a byte, so pieces can be made apart from
//! each other and laid end to end.

use super::huffman::{self, Code};

const END_OF_BLOCK: usize = 256;
const SYMBOLS: usize = 286;
/// Four codes this long, and seven bits left over, fit in one word.
const LONGEST_CODE: u8 = 14;
const SHORTEST_COPY: usize = 3;
const LONGEST_COPY: usize = 258;
/// Zeros are looked for in groups of this many bytes.
const GROUP: usize = 16;
/// More than a block's header or its end can take.
const FRAMING_BYTES: usize = 320;

/// The header of a zlib stream: deflate, by the fastest method.
pub const ZLIB_HEADER: [u8; 2] = [0x78, 0x01];
/// An empty block that is marked as the last.
pub const LAST_BLOCK: [u8; 5] = [1, 0, 0, 0xff, 0xff];

enum Token<'a> {
    Literals(&'a [u8]),
    /// The previous byte, this many more times.
    Repeat(usize),
}

#[inline(always)]
fn for_each_token(row: &[u8], mut take: impl FnMut(Token)) {
    let (mut groups, tail) = row.as_chunks::<GROUP>();
    let is_zero = |group: &[u8; GROUP]| u128::from_ne_bytes(*group) == 0;
    while !groups.is_empty() {
        let busy = groups.iter().position(is_zero).unwrap_or(groups.len());
        let calm = groups[busy..].iter().take_while(|group| is_zero(group)).count();
        // The first zero goes with the literals, so that there is a byte to repeat.
        let literals = busy * GROUP + usize::from(calm > 0);
        take(Token::Literals(&groups.as_flattened()[..literals]));
        let mut zeros = (calm * GROUP).saturating_sub(1);
        while zeros > 0 {
            let length =
                if zeros <= LONGEST_COPY { zeros } else { LONGEST_COPY.min(zeros - SHORTEST_COPY) };
            take(Token::Repeat(length));
            zeros -= length;
        }
        groups = &groups[busy + calm..];
    }
    take(Token::Literals(tail));
}

/// The symbol for a copy's length, and the value and number of the extra bits after it.
fn length_symbol(length: usize) -> (usize, u64, u8) {
    if length == LONGEST_COPY {
        return (SYMBOLS - 1, 0, 0);
    }
    let beyond = length - SHORTEST_COPY;
    let extra = (beyond | 4).ilog2() as usize - 2;
    let symbol = END_OF_BLOCK + 1 + 4 * extra + (beyond >> extra);
    (symbol, (beyond % (1 << extra)) as u64, extra as u8)
}

/// How often each symbol comes up in some typical rows.
pub struct Census([u32; SYMBOLS]);

impl Census {
    pub fn new() -> Self {
        Self([0; SYMBOLS])
    }

    pub fn count(&mut self, row: &[u8]) {
        for_each_token(row, |token| match token {
            Token::Literals(bytes) => bytes.iter().for_each(|&byte| self.0[usize::from(byte)] += 1),
            Token::Repeat(length) => self.0[length_symbol(length).0] += 1,
        });
    }
}

/// One block in the making.
pub struct Block {
    codes: [Code; SYMBOLS],
    done: Vec<u8>,
    /// Room for the worst case of one row, so that `done` grows only by what is needed.
    scratch: Vec<u8>,
    /// The bits that do not fill a byte yet, and how many they are.
    pending: (u64, u8),
}

impl Block {
    pub fn new(census: &Census, row_length: usize) -> Self {
        let mut block = Self {
            codes: huffman::codes(&census.0, LONGEST_CODE),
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
                for_each_token(
                    row,
                    #[inline(always)]
                    |token| write_token(bits, codes, token),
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
    fn write(&mut self, write: impl FnOnce(&mut Bits, &[Code; SYMBOLS])) {
        let (word, count) = self.pending;
        let mut bits = Bits { bytes: &mut self.scratch, filled: 0, word, count };
        write(&mut bits, &self.codes);
        self.pending = (bits.word, bits.count);
        self.done.extend_from_slice(&bits.bytes[..bits.filled]);
    }
}

#[inline(always)]
fn write_token(bits: &mut Bits, codes: &[Code; SYMBOLS], token: Token) {
    match token {
        Token::Literals(bytes) => {
            let (fours, rest) = bytes.as_chunks::<4>();
            for four in fours {
                let (mut word, mut count) = (0, 0);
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
        Token::Repeat(length) => {
            let (symbol, extra, extra_count) = length_symbol(length);
            let code = codes[symbol];
            // The last bit, a zero, is the only distance code: one byte back.
            bits.put(u64::from(code.bits) | extra << code.length, code.length + extra_count + 1);
        }
    }
}

/// Section 3.2.7 of RFC 1951: the codes' lengths, themselves in a Huffman code.
fn write_header(bits: &mut Bits, codes: &[Code; SYMBOLS]) {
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

struct Bits<'a> {
    bytes: &'a mut [u8],
    filled: usize,
    word: u64,
    count: u8,
}

impl Bits<'_> {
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
    fn put_code(&mut self, code: Code) {
        self.put(code.bits.into(), code.length);
    }
}

/// The Adler-32 sum of some bytes, with what is needed to join it to that of others.
#[derive(Clone, Copy)]
pub struct Checksum {
    pub sum: u32,
    pub length: usize,
}

impl Checksum {
    pub const EMPTY: Self = Self { sum: 1, length: 0 };

    /// The sum of these bytes followed by `next`'s.
    #[must_use]
    pub fn then(self, next: Self) -> Self {
        const MODULUS: u64 = 65_521;
        let halves = |sum: u32| (u64::from(sum & 0xffff), u64::from(sum >> 16));
        let ((low, high), (next_low, next_high)) = (halves(self.sum), halves(next.sum));
        // `next` was summed from 1 and not from `low`, and its high half adds that up at each byte.
        let carried = low + MODULUS - 1;
        let low = (next_low + carried) % MODULUS;
        let high = (high + next_high + carried * (next.length as u64 % MODULUS)) % MODULUS;
        Self { sum: (high << 16 | low) as u32, length: self.length.wrapping_add(next.length) }
    }
}
