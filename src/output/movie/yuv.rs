//! The colour planes that video encoders take: BT.709, in the limited range, at 4:2:0.

use crate::render::Film;
use crate::simd::{Level, dispatch};

/// In 65536ths. Each row of chroma sums to zero, so that grey stays grey.
const LUMA: [i32; 3] = [11_966, 40_254, 4064];
const CB: [i32; 3] = [-6596, -22_188, 28_784];
const CR: [i32; 3] = [28_784, -26_145, -2639];

/// The planes Y, U, V and any alpha, one after the other. With `even`, an odd side is made even by
/// repeating the last row or column.
pub fn yuv420(film: &Film, even: bool) -> Vec<u8> {
    let width = film.region.width as usize;
    let bytes = film.bytes();
    if film.format.has_alpha() {
        dispatch!(Level::best(), _ => planes::<4>(bytes.as_chunks().0, width, even))
    } else {
        dispatch!(Level::best(), _ => planes::<3>(bytes.as_chunks().0, width, even))
    }
}

#[inline(always)]
fn planes<const N: usize>(pixels: &[[u8; N]], width: usize, even: bool) -> Vec<u8> {
    let height = pixels.len() / width;
    let [across, down] =
        [width, height].map(|side| if even { side.next_multiple_of(2) } else { side });
    let row = |y: usize| &pixels[y.min(height - 1) * width..][..width];
    let half = width.div_ceil(2);
    let full = across * down;
    let quarter = half * height.div_ceil(2);
    let mut planes = vec![0; full * (N - 2) + 2 * quarter];
    let (luma, rest) = planes.split_at_mut(full);
    let (cb, rest) = rest.split_at_mut(quarter);
    let (cr, alpha) = rest.split_at_mut(quarter);

    for (y, out) in luma.chunks_exact_mut(across).enumerate() {
        for (out, pixel) in out.iter_mut().zip(row(y)) {
            let sum = weigh(LUMA, [pixel[0].into(), pixel[1].into(), pixel[2].into()]);
            // Black is 16, and the last term rounds.
            *out = ((sum + (16 << 16) + (1 << 15)) >> 16) as u8;
        }
        out[across - 1] = out[width - 1];
    }
    for (y, out) in alpha.chunks_exact_mut(across).enumerate() {
        out.iter_mut().zip(row(y)).for_each(|(out, pixel)| *out = pixel[N - 1]);
        out[across - 1] = out[width - 1];
    }
    let chroma_rows = cb.chunks_exact_mut(half).zip(cr.chunks_exact_mut(half));
    for (y, (cb, cr)) in chroma_rows.enumerate() {
        let (upper, upper_rest) = row(2 * y).as_chunks::<2>();
        let (lower, lower_rest) = row(2 * y + 1).as_chunks::<2>();
        let outs = cb.iter_mut().zip(cr.iter_mut());
        for ((cb, cr), (upper, lower)) in outs.zip(upper.iter().zip(lower)) {
            (*cb, *cr) = chroma(upper, lower);
        }
        if let ([upper], [lower]) = (upper_rest, lower_rest) {
            (cb[half - 1], cr[half - 1]) = chroma(&[*upper; 2], &[*lower; 2]);
        }
    }
    planes
}

#[inline(always)]
fn chroma<const N: usize>(upper: &[[u8; N]; 2], lower: &[[u8; N]; 2]) -> (u8, u8) {
    let mut sums = [0; 3];
    for (channel, sum) in sums.iter_mut().enumerate() {
        *sum = i32::from(upper[0][channel])
            + i32::from(upper[1][channel])
            + i32::from(lower[0][channel])
            + i32::from(lower[1][channel]);
    }
    // Grey is 128, and the last term rounds. The sums of four pixels have two more bits.
    let offset = (128 << 18) + (1 << 17);
    (((weigh(CB, sums) + offset) >> 18) as u8, ((weigh(CR, sums) + offset) >> 18) as u8)
}

#[inline(always)]
fn weigh(weights: [i32; 3], color: [i32; 3]) -> i32 {
    weights[0] * color[0] + weights[1] * color[1] + weights[2] * color[2]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::render::{PixelData, PixelFormat};
    use crate::scene::Size;

    #[test]
    fn flat_colours_of_any_size_follow_the_standard() {
        for color in [[255, 255, 255, 9], [0, 0, 0, 0], [255, 0, 0, 255], [20, 200, 90, 77]] {
            let [red, green, blue, _] = color.map(|value| f64::from(value) / 255.0);
            let y = 0.2126 * red + 0.7152 * green + 0.0722 * blue;
            let u = (blue - y) / 1.8556;
            let v = (red - y) / 1.5748;
            let [y, u, v] =
                [16.0 + 219.0 * y, 128.0 + 224.0 * u, 128.0 + 224.0 * v].map(|n| n.round() as u8);
            let region = Size { width: 5, height: 3 }.whole();
            let samples = PixelData::Bytes(color.repeat(15));
            let film = Film { region, format: PixelFormat::Color8 { alpha: true }, samples };
            for (even, full) in [(false, 15), (true, 24)] {
                let planes = [vec![y; full], vec![u; 6], vec![v; 6], vec![color[3]; full]];
                assert_eq!(yuv420(&film, even), planes.concat());
            }
        }
    }
}
