//! Rows of a picture, compressed apart from the other rows.
//!
//! Shading is predicted well by a filter, and leaves residuals for run-length coding. Flat figures
//! repeat a few sharp-edged patterns, which only LZ77 finds, best in unfiltered rows. Each strip
//! takes the method that suits it. Both encoders are our own because, at an equal size, they are
//! two to four times as fast as the crates: `cargo bench --bench png`.

use std::borrow::Cow;

use super::filter::Scanlines;
use super::lz77;
use super::run_length::{RunLengthBlock, SymbolFrequencies};
use crate::render::{Film, PixelData};
use crate::simd::{Level, dispatch};

/// One row in this many is read beforehand, to choose the Huffman code.
const SAMPLE_STRIDE: usize = 8;
/// LZ77 is tried only where at least this share of the residuals other than 0 are large. Shading
/// has about a quarter, and flat figures have over a half.
const MIN_SHARP_SHARE: f64 = 0.45;
/// LZ77 is several times as slow on rough shading, so its output has to be no more than this share.
const MAX_LZ77_SHARE: f64 = 0.8;
/// How many rows, from the middle of a strip, both methods are tried on.
const TRIAL_ROWS: usize = 4;

/// Whole deflate blocks that end on a byte, so that strips can be laid end to end.
pub struct CompressedStrip {
    pub(super) deflated: Vec<u8>,
    /// The Adler-32 sum of the bytes that were compressed.
    pub(super) checksum: u32,
    /// How many bytes those were.
    pub(super) length: usize,
}

impl CompressedStrip {
    /// `film` has 8 or 16 bits a channel.
    pub fn new(film: &Film) -> Self {
        let bytes = match &film.samples {
            PixelData::Bytes(bytes) => Cow::Borrowed(bytes.as_slice()),
            PixelData::Words(words) => words.iter().flat_map(|word| word.to_be_bytes()).collect(),
            PixelData::Floats(_) => unreachable!("a PNG holds no floats"),
        };
        let pixel_length = bytes.len() / film.region.pixel_count();
        let row_length = pixel_length * film.region.width as usize;
        let rows = Scanlines { bytes: &bytes, row_length, pixel_length };
        let frequencies = sample(rows);
        if frequencies.sharp_share() >= MIN_SHARP_SHARE && lz77_wins_trial(rows, &frequencies) {
            lz77(rows)
        } else {
            run_length(rows, &frequencies)
        }
    }
}

/// Counts the symbols of a few of the rows.
fn sample(rows: Scanlines) -> SymbolFrequencies {
    let mut filtered = vec![0; 1 + rows.row_length];
    let mut frequencies = SymbolFrequencies::new();
    let first = (SAMPLE_STRIDE / 2).min(rows.count() - 1);
    // Every level gives the same bytes, so the scene's own choice does not matter here.
    dispatch!(Level::best(), _ => for y in (first..rows.count()).step_by(SAMPLE_STRIDE) {
        rows.filter(y, &mut filtered);
        frequencies.count(&filtered);
    });
    frequencies
}

fn lz77_wins_trial(rows: Scanlines, frequencies: &SymbolFrequencies) -> bool {
    let count = TRIAL_ROWS.min(rows.count());
    let first = (rows.count() - count) / 2;
    let bytes = &rows.bytes[first * rows.row_length..][..count * rows.row_length];
    let band = Scanlines { bytes, ..rows };
    let share =
        lz77(band).deflated.len() as f64 / run_length(band, frequencies).deflated.len() as f64;
    share < MAX_LZ77_SHARE
}

fn run_length(rows: Scanlines, frequencies: &SymbolFrequencies) -> CompressedStrip {
    let mut filtered = vec![0; 1 + rows.row_length];
    let mut block = RunLengthBlock::new(frequencies, filtered.len());
    let mut adler = simd_adler32::Adler32::new();
    dispatch!(Level::best(), _ => for y in 0..rows.count() {
        rows.filter(y, &mut filtered);
        adler.write(&filtered);
        block.add(&filtered);
    });
    let length = rows.count() * filtered.len();
    CompressedStrip { deflated: block.finish(), checksum: adler.finish(), length }
}

fn lz77(rows: Scanlines) -> CompressedStrip {
    let unfiltered = rows.unfiltered();
    let deflated = lz77::compress(&unfiltered, 1 + rows.row_length, rows.pixel_length);
    let checksum = simd_adler32::adler32(&unfiltered.as_slice());
    CompressedStrip { deflated, checksum, length: unfiltered.len() }
}

#[cfg(test)]
mod tests {
    use rand::rngs::StdRng;
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::render::PixelFormat;
    use crate::scene::Size;

    /// A flat figure in which a share of the pixels is noise. All its rows take part in the trial.
    fn noisy_figure(noise_share: f64, random: &mut StdRng) -> Film {
        let size = Size { width: 2000, height: TRIAL_ROWS as u32 };
        let color = |at: u32| match at % 3 {
            _ if random.random_bool(noise_share) => random.random(),
            0 => [250_u8, 170, 40],
            _ => [20, 30, 60],
        };
        let samples = PixelData::Bytes((0..size.width * size.height).flat_map(color).collect());
        Film { region: size.whole(), format: PixelFormat::Color8 { alpha: false }, samples }
    }

    #[test]
    fn lz77_is_taken_only_where_it_saves_a_fifth() {
        let mut random = StdRng::seed_from_u64(1);
        let mut savings = Vec::new();
        for percent in (0..=100).step_by(2) {
            let film = noisy_figure(f64::from(percent) / 100.0, &mut random);
            let row_length = 3 * film.region.width as usize;
            let rows = Scanlines { bytes: film.bytes(), row_length, pixel_length: 3 };
            let by_lz77 = lz77(rows).deflated;
            let by_run_length = run_length(rows, &sample(rows)).deflated;
            let saving = 1.0 - by_lz77.len() as f64 / by_run_length.len() as f64;
            let expected = if saving > 0.2 { by_lz77 } else { by_run_length };
            assert!(CompressedStrip::new(&film).deflated == expected, "{percent}% saves {saving}");
            savings.push(saving);
        }
        for near_margin in [0.15..0.2, 0.2..0.25] {
            assert!(savings.iter().any(|saving| near_margin.contains(saving)), "{savings:?}");
        }
    }
}
