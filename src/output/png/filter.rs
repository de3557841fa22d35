//! PNG's row filters, which turn each byte into its residual from a prediction.

/// The number that opens a row names its filter.
const NO_FILTER: u8 = 0;
const SUB_FILTER: u8 = 1;
const PAETH_FILTER: u8 = 4;

/// Consecutive rows of a picture, as the bytes that a PNG stores.
#[derive(Clone, Copy)]
pub struct Scanlines<'a> {
    pub bytes: &'a [u8],
    pub row_length: usize,
    pub pixel_length: usize,
}

impl Scanlines<'_> {
    pub fn count(&self) -> usize {
        self.bytes.len() / self.row_length
    }

    /// The rows as they are, each after the number that says so.
    pub fn unfiltered(&self) -> Vec<u8> {
        let mut unfiltered = Vec::with_capacity(self.bytes.len() + self.count());
        for row in self.bytes.chunks_exact(self.row_length) {
            unfiltered.push(NO_FILTER);
            unfiltered.extend_from_slice(row);
        }
        unfiltered
    }

    /// Writes the filter's number, then the residuals of row `y`.
    #[inline(always)]
    pub fn filter(&self, y: usize, filtered: &mut [u8]) {
        let step = self.pixel_length;
        let row = &self.bytes[y * self.row_length..][..self.row_length];
        filtered[0] = if y == 0 { SUB_FILTER } else { PAETH_FILTER };
        let (first, rest) = filtered[1..].split_at_mut(step);
        let here = &row[step..][..rest.len()];
        let left = &row[..rest.len()];
        // The row above the first belongs to another strip.
        if y == 0 {
            first.copy_from_slice(&row[..step]);
            for x in 0..rest.len() {
                rest[x] = here[x].wrapping_sub(left[x]);
            }
            return;
        }
        let above = &self.bytes[(y - 1) * self.row_length..][..self.row_length];
        let up = &above[step..][..rest.len()];
        let corner = &above[..rest.len()];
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
pub fn paeth(left: u8, up: u8, corner: u8) -> u8 {
    let apart = |a: u8, b: u8| a.max(b).wrapping_sub(a.min(b));
    let from_left = apart(up, corner);
    let from_up = apart(left, corner);
    // Unless the corner lies between the other two, it is the farthest.
    let between = (left < corner) == (corner < up);
    let from_corner = if between { apart(from_left, from_up) } else { u8::MAX };
    let nearer = if from_left <= from_up { left } else { up };
    if from_left.min(from_up) <= from_corner { nearer } else { corner }
}
