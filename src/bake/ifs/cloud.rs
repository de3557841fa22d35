//! Counts the points of the random algorithm in each pixel.

use super::lens::{Lens, Rect};
use super::paint::{Paint, Tint};
use super::pieces::{self, Piece};
use super::sheet::Sheet;
use crate::bake::Context;
use crate::fractal::density::{self, Histogram, Layout, Run, Work};
use crate::fractal::ifs::{Affine, ChaosGame, PixelGrid, PointRequest};
use crate::math::{Mat3, Vec2};
use crate::scene::Region;
use crate::scene::ifs::{Ifs, Method};

/// With `samples` left out, there are this many for each pixel that the figure spreads over.
const SAMPLES_PER_PIXEL: f64 = 100.0;
/// A thin piece gets more samples by a power of this, and each counts for as much less.
const BOOST: f64 = 4.0;
const MAX_BOOSTS: i32 = 40;

/// The figure's density in the picture.
pub fn sheet(ifs: &Ifs, lens: &Lens, paint: &Paint, context: Context) -> Sheet {
    let cloud = Cloud::new(ifs, lens, context);
    let pieces = pieces::in_view(ifs, lens, cloud.samples.is_none(), context.seed);
    let samples = cloud.samples(&pieces);
    let (spread_over, area) = cloud.areas(&pieces);
    // Where the number of samples is free, a piece gets at least half its share of them by area.
    let boosts = |piece: &Piece| match cloud.samples {
        Some(_) => 0,
        None => {
            let wanted = SAMPLES_PER_PIXEL / 2.0 * spread_over * piece.area / area;
            ((wanted / (samples * piece.mass)).log(BOOST).round() as i32).clamp(0, MAX_BOOSTS)
        }
    };
    let mut groups = vec![Vec::new(); MAX_BOOSTS as usize + 1];
    for piece in &pieces {
        groups[boosts(piece) as usize].push(*piece);
    }

    let mut sheet = Sheet { counts_hits: true, ..Sheet::blank(lens.region, lens, paint) };
    for (boosts, group) in (0..).zip(&groups) {
        let Some(region) = spread(group, lens) else { continue };
        let tints = group.iter().map(|piece| paint.part(ifs, Some(piece.part.address())));
        let tints: Vec<Tint> = tints.filter(|_| paint.is_by_part()).collect();
        let shades: Vec<[f32; 3]> = tints.iter().map(|tint| tint.xyz().into()).collect();
        let opacity = tints.iter().map(|tint| tint.w).sum::<f32>() / tints.len() as f32;
        let layout = Layout { cells: region.pixel_count(), shades: &shades, depth: !lens.flat };
        let boost = BOOST.powi(boosts);
        let histogram = cloud.count(group, samples * boost, region, layout, boosts as u64);
        for (row, hits) in (0..).zip(histogram.hits.chunks(region.width as usize)) {
            let first = sheet.index(region.x, region.y + row);
            for (column, &hits) in hits.iter().enumerate().filter(|(_, hits)| **hits > 0) {
                let cell = row as usize * region.width as usize + column;
                let [red, green, blue] = histogram.color(cell).unwrap_or_default();
                let z = histogram.nearest.get(cell).copied().unwrap_or(0.0);
                let weight = hits as f32 / boost as f32;
                sheet.add(first + column, weight, Tint::new(red, green, blue, opacity), z);
            }
        }
    }
    match ifs.style.width {
        Some(width) if width > 1.0 => widened(&sheet, width, lens, paint),
        _ => sheet,
    }
}

/// The hits in each pixel of the whole picture.
pub fn counts(ifs: &Ifs, lens: &Lens, context: Context) -> Vec<u64> {
    let cloud = Cloud::new(ifs, lens, context);
    let pieces = pieces::in_view(ifs, lens, false, context.seed);
    let whole = lens.view.size.whole();
    cloud.count(&pieces, cloud.samples(&pieces), whole, Layout::counts(whole.pixel_count()), 0).hits
}

struct Cloud<'a> {
    ifs: &'a Ifs,
    lens: &'a Lens,
    walkers: ChaosGame,
    samples: Option<u64>,
    run: Run<'a>,
}

impl<'a> Cloud<'a> {
    fn new(ifs: &'a Ifs, lens: &'a Lens, context: Context<'a>) -> Self {
        let bounds = ifs.root_bounds();
        let (samples, range) = match ifs.method {
            Method::Random { samples, range } => (samples, range),
            _ => (None, bounds),
        };
        let walkers = ChaosGame::new(&ifs.system, &bounds, &range);
        Self { ifs, lens, walkers, samples, run: context.run() }
    }

    /// The samples of the whole figure, in view or not.
    fn samples(&self, pieces: &[Piece]) -> f64 {
        let mass: f64 = pieces.iter().map(|piece| piece.mass).sum();
        let clean = SAMPLES_PER_PIXEL * self.areas(pieces).0 / mass;
        self.samples.map_or(clean, |samples| samples as f64)
    }

    /// The pixels that the pieces spread over, and the sum of their areas.
    fn areas(&self, pieces: &[Piece]) -> (f64, f64) {
        let sum: f64 = pieces.iter().map(|piece| piece.area).sum();
        (sum.min(self.lens.region.pixel_count() as f64), sum)
    }

    /// Counts the pieces' share of `samples` in the pixels of `region`.
    fn count(
        &self,
        pieces: &[Piece],
        samples: f64,
        region: Region,
        layout: Layout,
        stream: u64,
    ) -> Histogram {
        // The points are numbered through all pieces, and a chunk takes a run of those numbers.
        let mut mass = 0.0;
        let ends = pieces.iter().map(|piece| {
            mass += piece.mass;
            (mass * samples).round() as u64
        });
        let starts: Vec<u64> = std::iter::once(0).chain(ends).collect();
        let work = Work::new(starts[pieces.len()]);
        let grid = PixelGrid {
            columns: region.width,
            rows: region.height,
            perspective: self.lens.is_perspective(),
            near: self.lens.near as f32,
            wants_depth: layout.depth,
        };
        let to_grid = self.to_grid(region);
        let run = Run { seed: self.run.seed ^ stream.rotate_right(8), ..self.run };
        density::sample(layout, work, run, |chunk, tally| {
            let first = chunk.index * work.per_chunk;
            let end = first + chunk.points as u64;
            let numbers = starts.partition_point(|&start| start <= first) - 1..pieces.len();
            let targets = numbers.take_while(|&number| starts[number] < end).map(|number| {
                let part = &pieces[number].part;
                PointRequest {
                    points: (starts[number + 1].min(end) - starts[number].max(first)) as usize,
                    to_grid: to_grid.after(&part.map),
                    steps: self.ifs.steps.map(|steps| steps - part.depth),
                    shade: (!layout.shades.is_empty()).then_some(number as u32),
                }
            });
            self.walkers.play(run.level, chunk, &targets.collect::<Vec<_>>(), grid, tally);
        })
    }

    /// Moves camera space so that it counts pixels from the corner of `region`.
    fn to_grid(&self, region: Region) -> Affine {
        let shift = self.lens.center() - Rect::from(region).min;
        if self.lens.is_perspective() {
            let linear = Mat3::new(1.0, 0.0, shift.x, 0.0, 1.0, shift.y, 0.0, 0.0, 1.0);
            Affine { linear, ..Affine::IDENTITY }
        } else {
            Affine { offset: shift.push(0.0), ..Affine::IDENTITY }
        }
    }
}

/// The pixels that the pieces can touch.
fn spread(pieces: &[Piece], lens: &Lens) -> Option<Region> {
    let places = pieces.iter().map(|piece| piece.place);
    let all = places.reduce(|a, b| Rect { min: a.min.inf(&b.min), max: a.max.sup(&b.max) })?;
    all.grown(0.5).pixels_of(lens.region)
}

/// Makes a dot of each pixel's hits.
fn widened(sheet: &Sheet, width: f64, lens: &Lens, paint: &Paint) -> Sheet {
    let region = sheet.region;
    let mut wide = Sheet { counts_hits: true, ..Sheet::blank(region, lens, paint) };
    let pixels = |r: Region| {
        (r.y..r.y + r.height).flat_map(move |y| (r.x..r.x + r.width).map(move |x| (x, y)))
    };
    for (index, (x, y)) in
        pixels(region).enumerate().filter(|(index, _)| sheet.weights[*index] > 0.0)
    {
        let center = Vec2::new(x.into(), y.into());
        let tint = sheet.tints.get(index).copied().unwrap_or_default();
        let z = sheet.depths.get(index).copied().unwrap_or(0.0);
        let dot = Rect { min: center, max: center }.grown(width / 2.0 + 0.5).pixels_of(region);
        for (x, y) in dot.into_iter().flat_map(pixels) {
            let cover = width / 2.0 + 0.5 - (Vec2::new(x.into(), y.into()) - center).norm();
            if cover > 0.0 {
                wide.add(wide.index(x, y), sheet.weights[index] * cover.min(1.0) as f32, tint, z);
            }
        }
    }
    wide
}
