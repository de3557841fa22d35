//! Adaptive sampling of focal blur.
//!
//! Samples come in antithetic pairs, which mirror each other in the centres of the pixel and of the
//! lens. A pair's mean is exact for any linear gradient, so smooth shading is finished after the
//! first round. Further rounds go to the pixels whose pairs, or whose neighbours' pairs, disagree.
//!
//! All pixels follow one Sobol sequence. Each shifts it by an amount of its own (Cranley and
//! Patterson's rotation), which turns the error into the finest grain.
//!
//! Far from the focal plane the picture has no detail as fine as that grain. There a pixel also
//! draws on the samples of its neighbours, and so needs fewer of its own.

use std::array::from_fn;
use std::f64::consts::PI;

use super::defocus::CircleOfConfusion;
use super::sobol::{self, DIMENSIONS};
use super::stopping::{PAIRS_PER_ROUND, StoppingRule};
use crate::geometry::{Column, LANES, LaneMask, each_lane};
use crate::render::camera::{self, CameraSamples, LensSamples};
use crate::render::film::{BlockGrid, FilmTile};
use crate::render::integrator::SampleValues;
use crate::scene::{Region, View};
use crate::simd::elementary::sin_cos;
use crate::simd::{F32x16, F64x16, Level, Mask, Real, Simd, dispatch};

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
const MID_GREY: f64 = 0.25;
/// It falls no further than at this light, where sRGB's curve is nearly straight.
const NEAR_BLACK: f64 = 0.01;
/// The binomial filter over 3 x 3 pixels, along either axis.
const FILTER_TAPS: [f64; 3] = [0.25, 0.5, 0.25];
/// The filter leaves a seventh of the variance. A pixel counts on less, since a coarser grain shows
/// more.
const FILTERED_VARIANCE: f64 = 0.25;
/// The filter moves a pixel by at most this many standard errors. That keeps what is sharp although
/// the first hit is not, such as the image in a mirror.
const MAX_FILTER_SHIFT: f64 = 2.0;

/// The running sums of a block's pixels.
#[derive(Clone, Default)]
struct BlockSums {
    /// Of the pairs' means, for each channel.
    sum: [Column<f32>; 4],
    sum_of_squares: [Column<f32>; 4],
    pairs: Column<f32>,
    /// The least of any sample.
    defocus: Column<f32>,
    circle: CircleOfConfusion,
    /// Of each pixel's sequence.
    shift: [Column<f32>; DIMENSIONS],
    /// The pixels that take part in the current round.
    unfinished: LaneMask,
}

impl BlockSums {
    #[inline(always)]
    fn pair_counts<S: Simd>(&self, simd: S) -> F32x16<S> {
        F32x16::load(simd, &self.pairs)
    }

    /// The sample variance of each pixel's pairs in its worst channel, weighted by how much shows.
    #[inline(always)]
    fn variance<S: Simd>(&self, simd: S) -> F32x16<S> {
        let pairs = self.pair_counts(simd);
        let weight = pairs.max(1.0).recip();
        let mut squared_deviation = pairs.constant(0.0);
        let mut light = pairs.constant(NEAR_BLACK);
        for (sum, squares) in self.sum.iter().zip(&self.sum_of_squares) {
            let sum = F32x16::load(simd, sum);
            let mean = sum * weight;
            squared_deviation = squared_deviation.max(F32x16::load(simd, squares) - sum * mean);
            light = light.max(mean);
        }
        squared_deviation * MID_GREY / ((pairs - 1.0).max(1.0) * light.min(MID_GREY))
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
    /// The `defocus` of each pixel.
    defocus: BlockGrid,
}

impl LensSampler {
    /// Starts on `area`, with no samples.
    pub fn start(&mut self, area: Region, view: &View) {
        camera::pixel_centers(area, &mut self.centers);
        self.limits.clear();
        self.variances.reset(area, 0.0);
        self.defocus.reset(area, 1.0);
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
            let circle = CircleOfConfusion::new(view, centers.pixel(0));
            BlockSums {
                shift,
                circle,
                defocus: [1.0; LANES],
                unfinished: centers.lanes,
                ..BlockSums::default()
            }
        }));
    }

    /// The blocks that get another pair, of which there are none once all pixels meet `rule`.
    pub fn unfinished_blocks(&mut self, level: Level, rule: &StoppingRule) -> Vec<usize> {
        // No pixel has more pairs than there have been calls.
        let calls = self.limits.len() as u32;
        self.limits.push(rule.variance_limit(calls));
        if self.sequence.len() < self.limits.len() {
            self.sequence.push(sobol::point(calls));
        }
        let ends_round = calls > 0 && calls.is_multiple_of(PAIRS_PER_ROUND);
        dispatch!(level, simd => {
            if ends_round {
                self.judge(simd);
            }
            for block in &mut self.blocks {
                let has_room = block.pair_counts(simd).lt(f64::from(rule.max_pairs));
                block.unfinished &= has_room.bits() as LaneMask;
            }
        });
        (0..self.blocks.len()).filter(|&block| self.blocks[block].unfinished != 0).collect()
    }

    /// Decides which pixels go on. That can also wake one which had stopped.
    #[inline(always)]
    fn judge<S: Simd>(&mut self, simd: S) {
        for (index, block) in self.blocks.iter().enumerate() {
            if block.unfinished != 0 {
                self.variances.store(index, block.variance(simd));
                self.defocus.store(index, F32x16::load(simd, &block.defocus));
            }
        }
        for index in 0..self.blocks.len() {
            let filter_gain =
                self.filter_strength(simd, index).mul_add(FILTERED_VARIANCE - 1.0, 1.0);
            let variance = self.pooled_variance(simd, index) * filter_gain;
            let block = &mut self.blocks[index];
            let limits = block.pairs.map(|pairs| self.limits[pairs as usize]);
            let is_noisy = variance.gt(F32x16::load(simd, &limits));
            block.unfinished = is_noisy.bits() as LaneMask & self.centers[index].lanes;
        }
    }

    /// A few pairs can agree by chance, so a pixel's variance is taken to be at least the mean of
    /// those around it.
    #[inline(always)]
    fn pooled_variance<S: Simd>(&self, simd: S, block: usize) -> F32x16<S> {
        let mean = self.variances.convolve(simd, block, [1.0 / 3.0; 3]);
        mean.max(self.variances.load(simd, block, [1, 1]))
    }

    /// From 0 to 1: how far out of focus all is that each pixel and its neighbours have seen.
    #[inline(always)]
    fn filter_strength<S: Simd>(&self, simd: S, block: usize) -> F32x16<S> {
        self.defocus.erode(simd, block)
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
        values: &SampleValues,
        range: [f32; 2],
    ) {
        let [low, high] = range.map(f64::from);
        let pairs = values.radiance.as_chunks().0.iter().zip(values.depths.as_chunks::<2>().0);
        dispatch!(level, simd => for (&block, ([first, second], depths)) in blocks.iter().zip(pairs) {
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
            (block.pair_counts(simd) + 1.0).store_where(mask, &mut block.pairs);
            for depths in depths {
                let defocus = block.circle.defocus(F64x16::load(simd, depths));
                defocus.min(F32x16::load(simd, &block.defocus)).store_where(mask, &mut block.defocus);
            }
        });
    }

    /// Sets `film` to the filtered means of the pixels of `tile`. The sampler's area has to reach
    /// one pixel further, wherever the picture does.
    pub fn finish(&self, level: Level, area: Region, tile: Region, film: &mut FilmTile) {
        let mut means: [BlockGrid; 4] = Default::default();
        for means in &mut means {
            means.reset(area, 0.0);
        }
        film.clear(tile);
        dispatch!(level, simd => {
            for (index, block) in self.blocks.iter().enumerate() {
                let weight = block.pair_counts(simd).max(1.0).recip();
                for (means, sum) in means.iter_mut().zip(&block.sum) {
                    means.store(index, F32x16::load(simd, sum) * weight);
                }
            }
            for means in &mut means {
                means.repeat_rim(area);
            }
            for (index, centers) in self.centers.iter().enumerate() {
                let channels = self.filtered(simd, index, &means);
                for lane in each_lane(centers.lanes) {
                    let [x, y] = centers.pixel(lane);
                    if tile.contains(x, y) {
                        film.set(x, y, channels.map(|channel| channel[lane]).into());
                    }
                }
            }
        });
    }

    /// The channels of a block's pixels, from the `means` of each and its neighbours.
    #[inline(always)]
    fn filtered<S: Simd>(&self, simd: S, block: usize, means: &[BlockGrid; 4]) -> [Column<f32>; 4] {
        let strength = self.filter_strength(simd, block);
        let pairs = self.blocks[block].pair_counts(simd).max(1.0);
        let max_shift = (self.pooled_variance(simd, block) / pairs).sqrt() * MAX_FILTER_SHIFT;
        let mut channels = [[0.0; LANES]; 4];
        for (channel, means) in channels.iter_mut().zip(means) {
            let own = means.load(simd, block, [1, 1]);
            let shift = (means.convolve(simd, block, FILTER_TAPS) - own) * strength;
            (own + shift.min(max_shift).max(-max_shift)).store(channel);
        }
        channels
    }
}

/// The sum of two numbers from 0 up to 1, wrapped into that range.
#[inline(always)]
fn rotated<S: Simd>(simd: S, coordinate: &Column<f32>, shift: &Column<f32>) -> F32x16<S> {
    let sum = F32x16::load(simd, coordinate) + F32x16::load(simd, shift);
    sum - sum.constant(1.0).only(sum.ge(1.0))
}
