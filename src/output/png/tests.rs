use std::io::Cursor;

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::filter::paeth;
use super::*;
use crate::render::{Film, Samples};
use crate::scene::Size;

const STRIP: Size = Size { width: 500, height: 64 };
const FORMAT: Format = Format::Color8 { alpha: false };

fn strip(mut color: impl FnMut(u32, u32) -> [u8; 3]) -> Film {
    let pixels = 0..STRIP.width * STRIP.height;
    let bytes = pixels.flat_map(|at| color(at % STRIP.width, at / STRIP.width)).collect();
    Film { region: STRIP.whole(), format: FORMAT, samples: Samples::Bytes(bytes) }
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
    write_header(&mut file, &Header { size, format: FORMAT, notes: Vec::new() }).unwrap();
    let mut stream = Stream::new();
    for strip in &strips {
        write_chunk(&mut file, b"IDAT", &stream.carry(&Piece::new(strip))).unwrap();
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
fn figures_and_shading_each_get_the_method_that_suits_them() {
    let length = |film: Film| Piece::new(&film).deflated.len();
    let raw_length = 3 * STRIP.whole().pixel_count();
    // Without LZ77, a Huffman code alone takes at least a bit for each byte that is not in a run.
    assert!(length(figure()) < raw_length / 50);
    // One random bit in each byte leaves residuals of under two bits.
    assert!(length(shading()) < raw_length / 4);
}
