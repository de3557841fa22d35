use std::io::Cursor;

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::filter::paeth;
use super::*;
use crate::render::{Film, PixelData};
use crate::scene::Size;

const STRIP: Size = Size { width: 500, height: 64 };
const FORMAT: PixelFormat = PixelFormat::Color8 { alpha: false };

fn strip(mut color: impl FnMut(u32, u32) -> [u8; 3]) -> Film {
    let pixels = 0..STRIP.width * STRIP.height;
    let bytes = pixels.flat_map(|at| color(at % STRIP.width, at / STRIP.width)).collect();
    Film { region: STRIP.whole(), format: FORMAT, samples: PixelData::Bytes(bytes) }
}

/// Pascal's triangle modulo 2, in amber on blue.
fn figure() -> Film {
    strip(|x, y| if x & y == 0 { [250, 170, 40] } else { [20, 30, 60] })
}

fn shading() -> Film {
    let mut random = StdRng::seed_from_u64(1);
    strip(|x, y| [x / 3, y * 2, 90].map(|value| value as u8 + random.random_range(0..2)))
}

#[test]
fn the_predictor_is_the_one_of_the_specification() {
    for bytes in (0..1u32 << 24).step_by(7).map(u32::to_le_bytes) {
        let [left, up, corner, _] = bytes;
        let estimate = i32::from(left) + i32::from(up) - i32::from(corner);
        let nearest =
            [left, up, corner].into_iter().min_by_key(|&n| (estimate - i32::from(n)).abs());
        assert_eq!(Some(paeth(left, up, corner)), nearest);
    }
}

#[test]
fn strips_of_both_methods_join_into_one_valid_file() {
    let mut random = StdRng::seed_from_u64(2);
    // The rows of the trial promise repeats, and the others cannot be compressed at all.
    let misleading = strip(|x, y| match y {
        30..34 => [(x % 2 * 200) as u8; 3],
        _ => random.random(),
    });
    let strips = [figure(), shading(), misleading, figure()];
    let size = Size { height: STRIP.height * strips.len() as u32, ..STRIP };
    let mut file = Vec::new();
    write_header(&mut file, &PictureHeader { size, format: FORMAT, notes: Vec::new() }).unwrap();
    let mut stream = ZlibStream::new();
    for strip in &strips {
        write_chunk(&mut file, b"IDAT", &stream.append(&CompressedStrip::new(strip))).unwrap();
    }
    write_chunk(&mut file, b"IDAT", &[&stream.close()]).unwrap();
    file.extend(ENDING);

    let mut strict = ::png::DecodeOptions::default();
    strict.set_ignore_adler32(false);
    let decoder = ::png::Decoder::new_with_options(Cursor::new(file), strict);
    let mut reader = decoder.read_info().unwrap();
    let mut decoded = vec![0; reader.output_buffer_size().unwrap()];
    reader.next_frame(&mut decoded).unwrap();
    reader.finish().unwrap();
    assert!(decoded == strips.each_ref().map(Film::bytes).concat());
}

#[test]
fn lz77_keeps_pixels_of_every_length() {
    let mut random = StdRng::seed_from_u64(3);
    for pixel_length in [3, 4, 6, 8] {
        // The widest rows put the pixel above out of a match's range.
        for width in [1, 2, 87, 300, 11_000] {
            let colors: [[u8; 8]; 5] = random.random();
            let row_length = 1 + width * pixel_length;
            let mut bytes = vec![0; 4 * row_length];
            for row in bytes.chunks_exact_mut(row_length) {
                let mut color = 0;
                for pixel in row[1..].chunks_exact_mut(pixel_length) {
                    if random.random_ratio(1, 30) {
                        color = random.random_range(0..colors.len());
                    }
                    pixel.copy_from_slice(&colors[color][..pixel_length]);
                }
            }
            let mut deflated = lz77::compress(&bytes, row_length, pixel_length);
            deflated.extend(LAST_BLOCK);
            let inflated = miniz_oxide::inflate::decompress_to_vec(&deflated).unwrap();
            assert!(inflated == bytes, "{width} pixels of {pixel_length} bytes");
        }
    }
}

#[test]
fn flat_figures_are_no_larger_than_zlib_makes_them() {
    for name in ["dragon", "fern", "koch-snowflake-colored", "sierpinski-pascal"] {
        let path = format!("{}/scenes/{name}.qfs", env!("CARGO_MANIFEST_DIR"));
        let scene = crate::Scene::parse(&std::fs::read_to_string(path).unwrap()).unwrap();
        let size = Size { width: 320, height: 240 };
        let picture = scene.render(&crate::Options::new().size(size.width, size.height)).unwrap();
        let samples = PixelData::Bytes(picture.bytes().to_vec());
        let ours =
            CompressedStrip::new(&Film { region: size.whole(), format: FORMAT, samples }).deflated;

        let bytes = miniz_oxide::inflate::decompress_to_vec(&[&ours, &LAST_BLOCK[..]].concat());
        let bytes = bytes.unwrap();
        let mut theirs = vec![0; zlib_rs::compress_bound(bytes.len())];
        // Level 2 of zlib-rs is the method of zlib's level 1.
        let level = zlib_rs::DeflateConfig::new(2);
        let theirs = zlib_rs::compress_slice(&mut theirs, &bytes, level).0;
        assert!(ours.len() <= theirs.len(), "{name}: {} against {}", ours.len(), theirs.len());
    }
}

#[test]
fn shading_is_filtered() {
    // One random bit in each byte leaves residuals of under two bits.
    let raw_length = 3 * STRIP.whole().pixel_count();
    assert!(CompressedStrip::new(&shading()).deflated.len() < raw_length / 4);
}
