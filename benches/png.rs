//! Our deflate encoder beside `zlib-rs` and `fdeflate`, on the filtered rows of a shaded picture:
//! `cargo bench --bench png`. Each time is the least of several runs on one thread.

use std::time::Instant;

use qfs::{Options, Scene};
use run_length::{RunLengthBlock, SymbolFrequencies};

// The library keeps its encoder private, so its source is compiled again here.
#[path = "../src/output/png"]
#[allow(dead_code, unused_imports)]
mod png {
    pub mod filter;
    mod huffman;
    pub mod run_length;
}
use png::{filter, run_length};

const WIDTH: usize = 1920;
/// A filter's number, then three bytes for each pixel.
const ROW_BYTES: usize = 1 + 3 * WIDTH;
/// Strips are compressed apart from each other, as the renderer's threads do it.
const STRIP_ROWS: usize = 64;
const RUNS: usize = 15;

/// Compresses a strip, and gives the length of the result.
type Encoder = fn(&[u8]) -> usize;

fn ours(strip: &[u8]) -> usize {
    let mut frequencies = SymbolFrequencies::new();
    strip.chunks(ROW_BYTES).step_by(8).for_each(|row| frequencies.count(row));
    let mut block = RunLengthBlock::new(&frequencies, ROW_BYTES);
    strip.chunks(ROW_BYTES).for_each(|row| block.add(row));
    block.finish().len()
}

fn zlib(strip: &[u8], level: i32) -> usize {
    let mut deflated = vec![0; zlib_rs::compress_bound(strip.len())];
    zlib_rs::compress_slice(&mut deflated, strip, zlib_rs::DeflateConfig::new(level)).0.len()
}

fn main() -> Result<(), qfs::Error> {
    let scene = Scene::parse(include_str!("../scenes/julia.qfs"))?;
    let picture = scene.render(&Options::new().size(WIDTH as u32, 1080))?;
    let rows = filter::Scanlines { bytes: picture.bytes(), row_length: 3 * WIDTH, pixel_length: 3 };
    let mut filtered = vec![0; rows.count() * ROW_BYTES];
    for (y, row) in filtered.chunks_mut(ROW_BYTES).enumerate() {
        rows.filter(y, row);
    }

    let encoders: [(&str, Encoder); 4] = [
        ("qfs", ours),
        ("`fdeflate`", |strip| fdeflate::compress_to_vec(strip).len()),
        ("`zlib-rs`, level 1", |strip| zlib(strip, 1)),
        ("`zlib-rs`, level 2", |strip| zlib(strip, 2)),
    ];
    println!("| Encoder | Time | Size |\n|---|---|---|");
    for (name, encode) in encoders {
        let mut seconds = f64::INFINITY;
        let mut bytes = 0;
        for _ in 0..RUNS {
            let start = Instant::now();
            bytes = filtered.chunks(STRIP_ROWS * ROW_BYTES).map(encode).sum();
            seconds = seconds.min(start.elapsed().as_secs_f64());
        }
        println!("| {name} | {:.1} ms | {} kB |", 1e3 * seconds, bytes / 1000);
    }
    Ok(())
}
