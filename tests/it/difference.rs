//! When a picture counts as the same as a stored one, and how a difference is shown.

use image::{DynamicImage, GenericImageView, Rgb, RgbImage, RgbaImage, imageops};

/// The pictures are tiny, so a comparison shows each pixel this large.
const MAGNIFICATION: u32 = 4;

/// How far two pictures may differ. An error is in levels of 255, in the channel that is worst.
#[derive(Clone, Copy)]
pub struct Tolerance {
    /// The side of the square blocks of pixels whose means are compared.
    block_size: u32,
    /// Catches a slight change to a wide area.
    max_mean_error: f64,
    /// A block with a larger error is an outlier.
    outlier_error: f64,
    /// The fraction of blocks that may be outliers. Catches a marked change to a small area.
    max_outliers: f64,
}

impl Tolerance {
    /// For pictures that differ in rounding alone, which now and then decides whether a ray hits.
    /// It is twice what the worst scene needs between the baseline and AVX2.
    pub const ROUNDING: Self =
        Self { block_size: 1, max_mean_error: 0.1, outlier_error: 2.0, max_outliers: 0.005 };

    /// For pictures from different random samples. It is about half as much again as the worst
    /// scene needs between two seeds.
    pub const NOISE: Self =
        Self { block_size: 4, max_mean_error: 3.0, outlier_error: 16.0, max_outliers: 0.02 };

    /// Says how `actual` differs from `expected`, if that is by more than this tolerance.
    pub fn check(self, expected: &DynamicImage, actual: &DynamicImage) -> Result<(), String> {
        let format = |picture: &DynamicImage| (picture.dimensions(), picture.color());
        if format(actual) != format(expected) {
            return Err(format!("it is {:?}, not {:?}", format(actual), format(expected)));
        }
        let errors = block_errors(&expected.to_rgba8(), &actual.to_rgba8(), self.block_size);
        let count = errors.len() as f64;
        let mean_error = errors.iter().sum::<f64>() / count;
        let outliers = errors.iter().filter(|&&error| error > self.outlier_error).count() as f64;
        if mean_error <= self.max_mean_error && outliers <= self.max_outliers * count {
            return Ok(());
        }
        let percent = 100.0 * outliers / count;
        Err(format!("{percent:.1}% of it differs, and the mean error is {mean_error:.2}"))
    }
}

/// The expected picture, the actual one and their difference, from left to right. In the
/// difference, errors of rounding are blue, and larger ones run from red to yellow.
pub fn comparison(expected: &DynamicImage, actual: &DynamicImage) -> RgbImage {
    let width = expected.width().max(actual.width());
    let height = expected.height().max(actual.height());
    let mut panels = RgbImage::new(3 * width, height);
    imageops::replace(&mut panels, &expected.to_rgb8(), 0, 0);
    imageops::replace(&mut panels, &actual.to_rgb8(), width.into(), 0);
    if expected.dimensions() == actual.dimensions() {
        let errors = block_errors(&expected.to_rgba8(), &actual.to_rgba8(), 1);
        for (index, error) in (0..).zip(errors) {
            panels[(2 * width + index % width, index / width)] = Rgb(match error {
                0.0 => [0, 0, 0],
                _ if error <= Tolerance::ROUNDING.outlier_error => [0, 60, 200],
                _ => [255, (4.0 * error) as u8, 0],
            });
        }
    }
    RgbImage::from_fn(MAGNIFICATION * panels.width(), MAGNIFICATION * height, |x, y| {
        panels[(x / MAGNIFICATION, y / MAGNIFICATION)]
    })
}

/// The error in the mean of each block, row by row.
fn block_errors(expected: &RgbaImage, actual: &RgbaImage, block_size: u32) -> Vec<f64> {
    let columns = expected.width().div_ceil(block_size);
    let rows = expected.height().div_ceil(block_size);
    let mut sums = vec![[0_i32; 4]; (columns * rows) as usize];
    for ((x, y, expected), actual) in expected.enumerate_pixels().zip(actual.pixels()) {
        let block = y / block_size * columns + x / block_size;
        for (channel, sum) in sums[block as usize].iter_mut().enumerate() {
            *sum += i32::from(actual[channel]) - i32::from(expected[channel]);
        }
    }
    let worst_sum = |sums: [i32; 4]| sums.into_iter().map(i32::abs).fold(0, i32::max);
    sums.into_iter().map(|sums| f64::from(worst_sum(sums)) / f64::from(block_size.pow(2))).collect()
}

fn gray(level: impl Fn(u32, u32) -> u8) -> DynamicImage {
    RgbImage::from_fn(80, 60, |x, y| Rgb([level(x, y); 3])).into()
}

/// A flat grey with a brighter square in one corner.
fn with_spot(side: u32) -> DynamicImage {
    gray(|x, y| if x < side && y < side { 120 } else { 100 })
}

#[test]
fn rounding_allows_a_stray_pixel_but_no_spot_shift_or_other_format() {
    let flat = with_spot(0);
    assert_eq!(Tolerance::ROUNDING.check(&flat, &with_spot(1)), Ok(()));
    for changed in [with_spot(5), gray(|_, _| 101), flat.to_rgba8().into()] {
        assert!(Tolerance::ROUNDING.check(&flat, &changed).is_err());
    }
}

#[test]
fn noise_allows_grain_but_no_spot_or_shift() {
    let flat = with_spot(0);
    let grainy = gray(|x, y| if (x + y) % 2 == 0 { 80 } else { 120 });
    assert_eq!(Tolerance::NOISE.check(&flat, &grainy), Ok(()));
    for changed in [with_spot(12), gray(|_, _| 104)] {
        assert!(Tolerance::NOISE.check(&flat, &changed).is_err());
    }
}

#[test]
fn a_comparison_shows_both_pictures_and_their_difference() {
    let shown = comparison(&with_spot(0), &with_spot(5));
    let corners = [0, 1, 2].map(|panel| shown[(panel * shown.width() / 3, 0)].0);
    assert_eq!(corners, [[100; 3], [120; 3], [255, 80, 0]]);
}
