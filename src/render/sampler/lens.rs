//! Adaptive sampling of focal blur.
//!
//! Samples come in antithetic pairs, which mirror each other in the centres of the pixel and of the
//! lens. A pair's mean is exact for any linear gradient, so smooth shading is finished after the
//! first round. Further rounds go to the pixels whose pairs, or whose neighbours' pairs, disagree.
//!
//! All pixels follow one Sobol sequence. Each shifts it by an amount of its own (Cranley and
//! Patterson's rotation), which turns the error into the finest grain.

use std::array::from_fn;
use std::f64::consts::PI;

use super::sobol::{self, DIMENSIONS};
use crate::geometry::{Column, LANES, LaneMask};
use crate::render::camera::{self, BLOCK_SIDE, CameraSamples, LensSamples};
use crate::render::film::{BlockGrid, FilmTile};
use crate::render::radiance::Radiance;
use crate::scene::{FocalBlur, Region};
use crate::simd::elementary::sin_cos;
use crate::simd::{F32x16, Level, Real, Simd, dispatch};

/// A pixel is judged after each round of this many pairs, the fewest that have a variance.
const PAIRS_PER_ROUND: u32 = 2;
/// For each dimension, how the shift grows from pixel to pixel along x and along y. The first is
/// the R2 dither mask, and the others are square roots of primes that are independent of it.
const SHIFT_STEPS: [[f64; 2]; DIMENSIONS] = [
    [0.754_877_666, 0.569_840_291],
    [0.414_213_562, 0.732_050_808],
    [0.236_067_977, 0.645_751_311],
    [0.605_551_275, 0.316_624_790],
    [0.358_898_944, 0.795_831_523],
];
/// Jitter covers this share of a pixel, so that rounding leaves a sample in its own pixel.
const JITTER_EXTENT: f64 = 0.99;
/// The same noise shows more in the dark, so below this light the variance allowed falls with it.
const MID_GREY: f32 = 0.25;
/// It falls no further than at this light, where sRGB's curve is nearly straight.
const NEAR_BLACK: f32 = 0.01;

/// When a pixel has enough pairs of samples.
#[derive(Clone, Copy)]
pub struct StoppingRule {
    min_pairs: u32,
    max_pairs: u32,
    /// The variance that a pixel's mean may have.
    variance: f32,
    /// The standard normal quantile of the confidence with which that has to hold.
    quantile: f32,
}

impl StoppingRule {
    pub fn new(blur: &FocalBlur) -> Self {
        let max_pairs = blur.samples.div_ceil(2);
        let min_pairs = if blur.variance > 0.0 { blur.min_samples.div_ceil(2) } else { max_pairs };
        Self {
            min_pairs: min_pairs.max(PAIRS_PER_ROUND).min(max_pairs),
            max_pairs,
            variance: blur.variance as f32,
            quantile: normal_quantile(blur.confidence) as f32,
        }
    }

    pub fn max_samples(&self) -> u32 {
        2 * self.max_pairs
    }

    /// The greatest sample variance of `pairs` pairs that meets the rule, by a chi-squared test.
    /// The quantile of that distribution is Wilson and Hilferty's.
    fn variance_limit(&self, pairs: u32) -> f32 {
        if pairs < self.min_pairs {
            return f32::NEG_INFINITY;
        }
        if pairs >= self.max_pairs {
            return f32::INFINITY;
        }
        let spread = 2.0 / (9.0 * (2 * pairs) as f32);
        let chi_squared_per_sample =
            (1.0 - spread - self.quantile * spread.sqrt()).max(0.0).powi(3);
        self.variance * chi_squared_per_sample * pairs as f32
    }
}

/// The inverse of the standard normal distribution, by Tukey's lambda approximation.
fn normal_quantile(probability: f64) -> f64 {
    4.91 * (probability.powf(0.14) - (1.0 - probability).powf(0.14))
}

/// The running sums of a block's pixels.
#[derive(Clone, Default)]
struct BlockSums {
    /// Of the pairs' means, for each channel.
    sum: [Column<f32>; 4],
    sum_of_squares: [Column<f32>; 4],
    pairs: Column<u32>,
    /// Of each pixel's sequence.
    shift: [Column<f32>; DIMENSIONS],
    /// The pixels that take part in the current round.
    unfinished: LaneMask,
}

impl BlockSums {
    fn mean(&self, channel: usize) -> Column<f32> {
        from_fn(|lane| self.sum[channel][lane] / self.pairs[lane].max(1) as f32)
    }

    /// The sample variance of each pixel's pairs in its worst channel, weighted by how much shows.
    fn variance(&self) -> Column<f32> {
        let means: [_; 4] = from_fn(|channel| self.mean(channel));
        from_fn(|lane| {
            let squared_deviation = |channel: usize| {
                self.sum_of_squares[channel][lane] - self.sum[channel][lane] * means[channel][lane]
            };
            let worst = (0..4).map(squared_deviation).fold(0.0, f32::max);
            let light = (0..4).map(|channel| means[channel][lane]).fold(NEAR_BLACK, f32::max);
            worst / (self.pairs[lane].max(2) - 1) as f32 * (MID_GREY / light).max(1.0)
        })
    }
}

/// The state of one tile's focal blur. Its memory serves tile after tile.
#[derive(Default)]
pub struct LensSampler {
    /// The tile's `pixel_centers`.
    centers: Vec<CameraSamples>,
    /// One for each of `centers`.
    blocks: Vec<BlockSums>,
    /// As many points of the Sobol sequence as have been needed.
    sequence: Vec<[f32; DIMENSIONS]>,
    /// The rule's `variance_limit` for each number of pairs so far.
    limits: Vec<f32>,
    /// The `variance` of each pixel.
    variances: BlockGrid,
}

impl LensSampler {
    /// Starts on `area`, with no samples.
    pub fn start(&mut self, area: Region) {
        camera::pixel_centers(area, &mut self.centers);
        self.limits.clear();
        self.variances.reset(area);
        self.blocks.clear();
        self.blocks.extend(self.centers.iter().map(|centers| {
            let shift = SHIFT_STEPS.map(|[along_x, along_y]| {
                from_fn(|lane| {
                    let x = f64::from(centers.x[lane]);
                    let y = f64::from(centers.y[lane]);
                    let shift = x * along_x + y * along_y;
                    (shift - f64::from(shift as i32)) as f32
                })
            });
            BlockSums { shift, unfinished: centers.lanes, ..BlockSums::default() }
        }));
    }

    /// The blocks that get another pair, of which there are none once all pixels meet `rule`.
    pub fn unfinished_blocks(&mut self, rule: &StoppingRule) -> Vec<usize> {
        // No pixel has more pairs than there have been calls.
        let calls = self.limits.len() as u32;
        self.limits.push(rule.variance_limit(calls));
        if self.sequence.len() < self.limits.len() {
            self.sequence.push(sobol::point(calls));
        }
        if calls > 0 && calls.is_multiple_of(PAIRS_PER_ROUND) {
            self.judge();
        }
        for block in &mut self.blocks {
            let full = lanes_where(|lane| block.pairs[lane] >= rule.max_pairs);
            block.unfinished &= !full;
        }
        (0..self.blocks.len()).filter(|&block| self.blocks[block].unfinished != 0).collect()
    }

    /// Decides which pixels go on. A few pairs can agree by chance, so a pixel's variance is taken
    /// to be at least the mean of those around it. That can also wake a pixel which had stopped.
    fn judge(&mut self) {
        for (index, block) in self.blocks.iter().enumerate() {
            if block.unfinished != 0 {
                self.variances.set_block(index, &block.variance());
            }
        }
        for (index, block) in self.blocks.iter_mut().enumerate() {
            let window = self.variances.window(index);
            let row_sums: [[f32; BLOCK_SIDE]; BLOCK_SIDE + 2] =
                from_fn(|y| from_fn(|x| window[y][x] + window[y][x + 1] + window[y][x + 2]));
            let is_noisy = |lane: usize| {
                let x = lane % BLOCK_SIDE;
                let y = lane / BLOCK_SIDE;
                let pooled = (row_sums[y][x] + row_sums[y + 1][x] + row_sums[y + 2][x]) / 9.0;
                window[y + 1][x + 1].max(pooled) > self.limits[block.pairs[lane] as usize]
            };
            block.unfinished = lanes_where(is_noisy) & self.centers[index].lanes;
        }
    }

    /// Replaces `samples` and `lens` by the next pair of packets for each of `blocks`.
    pub fn place_pairs(
        &self,
        level: Level,
        blocks: &[usize],
        samples: &mut Vec<CameraSamples>,
        lens: &mut Vec<LensSamples>,
    ) {
        samples.resize(2 * blocks.len(), CameraSamples::default());
        lens.resize(2 * blocks.len(), LensSamples::default());
        let pairs = samples.as_chunks_mut().0.iter_mut().zip(lens.as_chunks_mut().0);
        dispatch!(level, simd => for (&block, (samples, lens)) in blocks.iter().zip(pairs) {
            self.place_pair(simd, block, samples, lens);
        });
    }

    #[inline(always)]
    fn place_pair<S: Simd>(
        &self,
        simd: S,
        index: usize,
        samples: &mut [CameraSamples; 2],
        lens: &mut [LensSamples; 2],
    ) {
        let block = &self.blocks[index];
        let mut points = [[0.0; LANES]; DIMENSIONS];
        for (lane, &pairs) in block.pairs.iter().enumerate() {
            for (column, coordinate) in points.iter_mut().zip(self.sequence[pairs as usize]) {
                column[lane] = coordinate;
            }
        }

        // A pair covers both halves of the lens, and a round all four quarters. So the angle needs
        // no more shift than a quarter turn, and each packet stays coherent within one quarter.
        let half_turns = F32x16::load(simd, &block.shift[0]) * 0.5 + F32x16::load(simd, &points[0]);
        let (sin, cos) = sin_cos(half_turns * PI);
        let radius = rotated(simd, &points[1], &block.shift[1]).sqrt();
        let jitter_x = (rotated(simd, &points[2], &block.shift[2]) - 0.5) * JITTER_EXTENT;
        let jitter_y = (rotated(simd, &points[3], &block.shift[3]) - 0.5) * JITTER_EXTENT;
        let phase = rotated(simd, &points[4], &block.shift[4]);

        let centers = &self.centers[index];
        for ((samples, lens), sign) in samples.iter_mut().zip(lens).zip([1.0, -1.0]) {
            (radius * cos * sign).store(&mut lens.u);
            (radius * sin * sign).store(&mut lens.v);
            jitter_x.mul_add(sign, F32x16::load(simd, &centers.x)).store(&mut samples.x);
            jitter_y.mul_add(sign, F32x16::load(simd, &centers.y)).store(&mut samples.y);
            phase.mul_add(0.5, 0.25 - 0.25 * sign).store(&mut samples.light_phase);
            samples.lanes = block.unfinished;
        }
    }

    /// Adds the `values` of the samples from `place_pairs`, each channel held within `range`.
    pub fn add_pairs(
        &mut self,
        level: Level,
        blocks: &[usize],
        values: &[Radiance],
        range: [f32; 2],
    ) {
        let [low, high] = range.map(f64::from);
        let pairs = blocks.iter().zip(values.as_chunks().0);
        dispatch!(level, simd => for (&block, [first, second]) in pairs {
            let block = &mut self.blocks[block];
            let mask = F32x16::mask(simd, block.unfinished.into());
            for channel in 0..4 {
                let first = F32x16::load(simd, first.channels()[channel]).clamp(low, high);
                let second = F32x16::load(simd, second.channels()[channel]).clamp(low, high);
                let mean = ((first + second) * 0.5).only(mask);
                let sum = &mut block.sum[channel];
                (F32x16::load(simd, sum) + mean).store(sum);
                let squares = &mut block.sum_of_squares[channel];
                mean.mul_add(mean, F32x16::load(simd, squares)).store(squares);
            }
            for (lane, pairs) in block.pairs.iter_mut().enumerate() {
                *pairs += u32::from(block.unfinished) >> lane & 1;
            }
        });
    }

    /// Sets `film` to the means of the pixels of `area`, on which the sampler was started.
    pub fn finish(&self, area: Region, film: &mut FilmTile) {
        let mean = |block: &BlockSums| Radiance {
            color: from_fn(|channel| block.mean(channel)),
            transparency: block.mean(3),
        };
        film.fill_blocks(area, &self.blocks.iter().map(mean).collect::<Vec<_>>());
    }
}

/// The sum of two numbers from 0 up to 1, wrapped into that range.
#[inline(always)]
fn rotated<S: Simd>(simd: S, coordinate: &Column<f32>, shift: &Column<f32>) -> F32x16<S> {
    let sum = F32x16::load(simd, coordinate) + F32x16::load(simd, shift);
    sum - sum.constant(1.0).only(sum.ge(1.0))
}

#[inline(always)]
fn lanes_where(holds: impl Fn(usize) -> bool) -> LaneMask {
    (0..LANES).fold(0, |lanes, lane| lanes | LaneMask::from(holds(lane)) << lane)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::each_lane;

    const AREA: Region = Region { x: 64, y: 0, width: 30, height: 18 };
    const BLUR: FocalBlur = FocalBlur {
        aperture: 1.0,
        distance: 1.0,
        min_samples: 0,
        samples: 64,
        confidence: 0.9,
        variance: 1e-4,
    };

    /// Blurs a `picture` of x over 6 pixels to either side. Returns the samples for each pixel.
    fn blurred(blur: FocalBlur, picture: fn(f32) -> f32) -> (FilmTile, f32) {
        let rule = StoppingRule::new(&blur);
        let mut sampler = LensSampler::default();
        let mut samples = Vec::new();
        let mut lens = Vec::new();
        let mut count = 0;
        sampler.start(AREA);
        while let blocks @ [_, ..] = &sampler.unfinished_blocks(&rule)[..] {
            sampler.place_pairs(Level::best(), blocks, &mut samples, &mut lens);
            let mut values = vec![Radiance::default(); samples.len()];
            for ((samples, lens), value) in samples.iter().zip(&lens).zip(&mut values) {
                for lane in each_lane(samples.lanes) {
                    value.color[0][lane] = picture(samples.x[lane] + 6.0 * lens.u[lane]);
                    count += 1;
                }
            }
            sampler.add_pairs(Level::best(), blocks, &values, [0.0, 1.0]);
        }
        let mut film = FilmTile::default();
        sampler.finish(AREA, &mut film);
        (film, count as f32 / AREA.pixel_count() as f32)
    }

    #[test]
    fn a_gradient_is_exact_after_one_round() {
        let (film, count) = blurred(BLUR, |x| (x - 55.0) / 50.0);
        assert_eq!(count, 4.0);
        assert!((film.get(80, 9).x - 25.5 / 50.0).abs() < 1e-5);
    }

    #[test]
    fn an_edge_blurs_into_the_areas_of_circular_segments() {
        let (film, count) = blurred(BLUR, |x| f32::from(x > 79.0));
        assert!(count < 36.0, "{count}");
        for x in 64..94 {
            let chord = ((x as f32 + 0.5 - 79.0) / 6.0).clamp(-1.0, 1.0);
            let segment = chord.asin() + chord * (1.0 - chord * chord).sqrt();
            let expected = 0.5 + segment / PI as f32;
            let errors = (0..18).map(|y| film.get(x, y).x - expected);
            assert!(errors.clone().all(|error| error.abs() < 0.07), "{x}");
            assert!((errors.sum::<f32>() / 18.0).abs() < 0.015, "{x}");
        }
    }

    #[test]
    fn the_scene_sets_the_number_of_samples() {
        let stripes: fn(f32) -> f32 = |x| (x * 37.0).sin().abs();
        let count = |blur| blurred(blur, stripes).1;
        assert_eq!(blurred(FocalBlur { min_samples: 12, ..BLUR }, |_| 0.5).1, 12.0);
        assert_eq!(blurred(FocalBlur { variance: 0.0, ..BLUR }, |_| 0.5).1, 64.0);
        assert_eq!(count(FocalBlur { samples: 10, ..BLUR }), 10.0);
        let loose = FocalBlur { variance: 0.01, ..BLUR };
        assert!(count(loose) < 0.6 * count(BLUR));
        assert!(count(loose) < count(FocalBlur { confidence: 0.999, ..loose }));
    }
}
