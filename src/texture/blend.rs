//! Looks a pattern's values up in its map.

use super::soa::{Colors, MAX_LANES, Scalars};
use super::wave::cubic;
use crate::scene::texture::{BlendMap, MapSpan, SlopePoint};
use crate::scene::{Color, Pigment};
use crate::simd::{F32x16, F64x16, Level, Mask, Real, Simd, dispatch};

/// The rows of a batch on which one entry of a map shows.
#[derive(Clone, Default)]
pub struct WeightedRows {
    /// In ascending order.
    pub rows: Vec<u32>,
    /// The entry's share of each of those rows.
    pub weights: Vec<f32>,
}

impl WeightedRows {
    /// The same share of each of `len` rows.
    pub fn all(len: usize, weight: f32) -> Self {
        Self { rows: (0..len as u32).collect(), weights: vec![weight; len] }
    }

    pub fn iter(&self) -> impl Iterator<Item = (usize, f32)> {
        self.rows.iter().zip(&self.weights).map(|(&row, &weight)| (row as usize, weight))
    }

    fn push(&mut self, row: usize, weight: f64) {
        if weight != 0.0 {
            self.rows.push(row as u32);
            self.weights.push(weight as f32);
        }
    }
}

/// For each entry of `map`, the rows whose values choose it.
pub fn partition<T>(map: &BlendMap<T>, values: &Scalars) -> Vec<WeightedRows> {
    let mut selections = vec![WeightedRows::default(); map.entries().len()];
    let mut span = map.span(f64::NAN);
    for (row, &value) in values.values().iter().enumerate() {
        if !span.contains(value) {
            span = map.span(value);
        }
        let weight = span.weight(value);
        selections[span.below].push(row, 1.0 - weight);
        selections[span.above].push(row, weight);
    }
    selections
}

/// The colours of a map whose entries are all plain.
pub fn plain_colors(level: Level, map: &BlendMap<Pigment>, values: &Scalars) -> Colors {
    let mut colors = Colors::zeros(values.len());
    dispatch!(level, simd => for row in (0..values.len()).step_by(MAX_LANES) {
        let mut blended = [F32x16::splat(simd, 0.0); 5];
        let mut spans = SpanSplitter::new(simd, values, row);
        while let Some((span, lanes, weight)) = spans.next(map) {
            let mask = F32x16::mask(simd, lanes);
            let weight = weight.narrow();
            let below = channels(&map.entries()[span.below].1);
            let above = channels(&map.entries()[span.above].1);
            for (channel, blended) in blended.iter_mut().enumerate() {
                // This form is exact at both ends.
                let from_below = (-weight + 1.0) * f64::from(below[channel]);
                let mixed = weight.mul_add(f64::from(above[channel]), from_below);
                *blended = F32x16::select(mask, mixed, *blended);
            }
        }
        for (channel, &blended) in blended.iter().enumerate() {
            colors.store_column(channel, row, blended);
        }
    });
    colors
}

#[inline(always)]
fn channels(pigment: &Pigment) -> [f32; 5] {
    match pigment {
        Pigment::Plain(color) => (*color).into(),
        _ => Color::BLACK.into(),
    }
}

/// Hermite's cubic through the heights and slopes of a `slope_map`.
pub fn heights(level: Level, map: &BlendMap<SlopePoint>, values: &Scalars) -> Scalars {
    let mut heights = Scalars::zeros(values.len());
    dispatch!(level, simd => for row in (0..values.len()).step_by(MAX_LANES) {
        let mut blended = F64x16::splat(simd, 0.0);
        let mut spans = SpanSplitter::new(simd, values, row);
        while let Some((span, lanes, t)) = spans.next(map) {
            let from = map.entries()[span.below].1;
            let to = map.entries()[span.above].1;
            let s = -t + 1.0;
            let level_ends = cubic(t).mul_add(to.height - from.height, from.height);
            let height = (t * s).mul_add(s * from.slope - t * to.slope, level_ends);
            blended = F64x16::select(F64x16::mask(simd, lanes), height, blended);
        }
        heights.store(row, blended);
    });
    heights
}

/// Groups sixteen values by the spans of a map that they lie in. Neighbouring points seldom have
/// more than two, however long the map is.
struct SpanSplitter<'v, S: Simd> {
    values: &'v [f64],
    lanes: F64x16<S>,
    /// A bit for each lane that is in no group yet.
    remaining: u64,
}

impl<'v, S: Simd> SpanSplitter<'v, S> {
    #[inline(always)]
    fn new(simd: S, values: &'v Scalars, row: usize) -> Self {
        let remaining = (1 << (values.len() - row).min(MAX_LANES)) - 1;
        Self { values: &values.column(0)[row..], lanes: values.load(simd, row), remaining }
    }

    /// A span, the bits of its lanes, and their `MapSpan::weight`s.
    #[inline(always)]
    fn next<T>(&mut self, map: &BlendMap<T>) -> Option<(MapSpan, u64, F64x16<S>)> {
        if self.remaining == 0 {
            return None;
        }
        let first = self.remaining.trailing_zeros();
        let span = map.span(self.values[first as usize]);
        // The first lane is named, since it may not be a number.
        let inside = (self.lanes.gt(span.low) & self.lanes.le(span.high)).bits() | 1 << first;
        let lanes = self.remaining & inside;
        self.remaining &= !inside;

        let one = self.lanes.constant(1.0);
        let weight = if span.below == span.above {
            one
        } else {
            let rising = (self.lanes - span.start) * (span.end - span.start).recip();
            F64x16::select(self.lanes.lt(span.end), rising, one)
        };
        Some((span, lanes, weight))
    }
}
