//! Our deflate encoders beside the crates, on a shaded picture and on a flat figure:
//! `cargo bench --bench png`. Each time is the least of several runs on one thread.

use std::time::Instant;

use qfs::{Options, Scene};

// The library keeps its encoders private, so their source is compiled again here.
#[path = "../src/output/png"]
#[allow(dead_code, unused_imports)]
mod png {
    mod deflate;
    pub mod filter;
    mod huffman;
    pub mod lz77;
    pub mod run_length;
}
use png::filter::Scanlines;
use png::run_length::{RunLengthBlock, SymbolFrequencies};

const WIDTH: usize = 1920;
const HEIGHT: usize = 1080;
/// A filter's number, then three bytes for each pixel.
const ROW_BYTES: usize = 1 + 3 * WIDTH;
/// Strips are compressed apart from each other, as the renderer's threads do it.
const STRIP_ROWS: usize = 64;
const RUNS: usize = 15;

/// Compresses a strip, and gives the length of the result.
type Encoder = fn(&[u8]) -> usize;

const CRATES: [(&str, Encoder); 5] = [
    ("`fdeflate`", |strip| fdeflate::compress_to_vec(strip).len()),
    ("`zlib-rs` 1", |strip| zlib(strip, 1)),
    ("`zlib-rs` 2", |strip| zlib(strip, 2)),
    ("`miniz_oxide` 1", |strip| miniz_oxide::deflate::compress_to_vec(strip, 1).len()),
    ("`miniz_oxide` 2", |strip| miniz_oxide::deflate::compress_to_vec(strip, 2).len()),
];

fn zlib(strip: &[u8], level: i32) -> usize {
    let mut deflated = vec![0; zlib_rs::compress_bound(strip.len())];
    zlib_rs::compress_slice(&mut deflated, strip, zlib_rs::DeflateConfig::new(level)).0.len()
}

fn run_length(strip: &[u8]) -> usize {
    let mut frequencies = SymbolFrequencies::new();
    strip.chunks(ROW_BYTES).step_by(8).for_each(|row| frequencies.count(row));
    let mut block = RunLengthBlock::new(&frequencies, ROW_BYTES);
    strip.chunks(ROW_BYTES).for_each(|row| block.add(row));
    block.finish().len()
}

fn lz77(strip: &[u8]) -> usize {
    png::lz77::compress(strip, ROW_BYTES, 3).len()
}

fn render(text: &str) -> Result<Vec<u8>, qfs::Error> {
    let options = Options::new().size(WIDTH as u32, HEIGHT as u32);
    Ok(Scene::parse(text)?.render(&options)?.bytes().to_vec())
}

fn scanlines(bytes: &[u8]) -> Scanlines<'_> {
    Scanlines { bytes, row_length: 3 * WIDTH, pixel_length: 3 }
}

/// The time and the size, as a cell of the table.
fn measure(rows: &[u8], encode: Encoder) -> String {
    let mut seconds = f64::INFINITY;
    let mut bytes = 0;
    for _ in 0..RUNS {
        let start = Instant::now();
        bytes = rows.chunks(STRIP_ROWS * ROW_BYTES).map(encode).sum();
        seconds = seconds.min(start.elapsed().as_secs_f64());
    }
    format!("{:.1} ms, {} kB", 1e3 * seconds, bytes / 1000)
}

fn main() -> Result<(), qfs::Error> {
    let julia = render(include_str!("../scenes/julia.qfs"))?;
    let mut shaded = vec![0; HEIGHT * ROW_BYTES];
    for (y, row) in shaded.chunks_mut(ROW_BYTES).enumerate() {
        scanlines(&julia).filter(y, row);
    }
    let flat = scanlines(&render(include_str!("../scenes/fern.qfs"))?).unfiltered();

    println!("| Encoder and level | `julia`, filtered | `fern`, unfiltered |\n|---|---|---|");
    println!("| qfs | {} | {} |", measure(&shaded, run_length), measure(&flat, lz77));
    for (name, encode) in CRATES {
        println!("| {name} | {} | {} |", measure(&shaded, encode), measure(&flat, encode));
    }
    Ok(())
}
