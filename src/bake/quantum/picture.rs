//! A toned histogram, read with a box filter as wide as the pixel.

use std::fmt;
use std::sync::Arc;

use rayon::prelude::*;

use crate::bake::Ramp;
use crate::fractal::density::{Curve, Tone};
use crate::fractal::quantum::{Chart, Grid, fold};
use crate::math::{Transform, Vec2, Vec3};
use crate::scene::Color;
use crate::scene::texture::Painting;

/// A filter that is wider than this many cells reads a coarser layer.
const WIDEST_FILTER: f64 = 4.0;
const NARROWEST_FILTER: f64 = 1e-3;

/// The tone of every cell, and of ever coarser cells over the same ground.
pub struct Tones(Vec<Layer>);

struct Layer {
    rows: usize,
    columns: usize,
    /// Whether this is a globe's square, whose sides each join themselves.
    folded: bool,
    tones: Vec<f32>,
}

impl Tones {
    pub fn new(grid: Grid, hits: &[f32], tone: Tone) -> Self {
        let curve = Curve::new(tone, hits.iter().copied());
        let (rows, columns) = (grid.rows(), grid.columns());
        let mut tones = vec![0.0; grid.cell_count()];
        tones.par_chunks_mut(columns).with_min_len(16).enumerate().for_each(|(y, row)| {
            // The empty cells around a disc would darken and fray its rim.
            for (x, tone) in row.iter_mut().enumerate() {
                *tone = curve.tone(hits[grid.nearest_on_sphere(y, x)]);
            }
        });
        let finest = Layer { rows, columns, folded: grid.chart() == Chart::Spherical, tones };
        let coarser = |layer: &Layer| (layer.rows > 1).then(|| layer.halved());
        Self(std::iter::successors(Some(finest), coarser).collect())
    }

    /// The mean tone around `point`, over about `width`; both are in the fractal's own space.
    fn around(&self, point: Vec3, width: f64) -> f32 {
        let finest = &self.0[0];
        // As shares of the picture, from its top left.
        let (place, height) = if finest.folded {
            let on_sphere = point.try_normalize(0.0).unwrap_or(Vec3::z());
            // At least a cell, since the outlines of a globe's cells would mean nothing to a viewer.
            let height = width / (4.0 * std::f64::consts::PI).sqrt();
            (fold(on_sphere), height.max(1.0 / finest.rows as f64))
        } else {
            (Vec2::new(point.x * finest.rows as f64 / finest.columns as f64, point.y), width / 2.0)
        };
        let place = Vec2::new(1.0 + place.x, 1.0 - place.y) / 2.0;
        let height = height.min(1.0);
        let fits = |layer: &&Layer| height * layer.rows as f64 <= WIDEST_FILTER;
        let layer = self.0.iter().find(fits).unwrap_or(finest);
        let cells = (height * layer.rows as f64).max(NARROWEST_FILTER);
        layer.mean(place, Vec2::repeat(cells))
    }
}

impl Layer {
    fn halved(&self) -> Self {
        let (rows, columns) = (self.rows.div_ceil(2), self.columns.div_ceil(2));
        let count = Vec2::new(columns as f64, rows as f64);
        let size = Vec2::new(self.columns as f64, self.rows as f64).component_div(&count);
        let mut tones = vec![0.0; rows * columns];
        tones.par_chunks_mut(columns).with_min_len(16).enumerate().for_each(|(y, row)| {
            for (x, tone) in row.iter_mut().enumerate() {
                let middle = Vec2::new(x as f64 + 0.5, y as f64 + 0.5).component_div(&count);
                *tone = self.mean(middle, size);
            }
        });
        Self { rows, columns, folded: self.folded, tones }
    }

    /// The mean over a box. Its middle is given in shares of the layer, and its size in cells.
    #[inline]
    fn mean(&self, middle: Vec2, size: Vec2) -> f32 {
        let mut sum = 0.0;
        for (y, height) in overlaps(middle.y, size.y, self.rows) {
            for (x, width) in overlaps(middle.x, size.x, self.columns) {
                sum += width * height * f64::from(self.tone(x, y));
            }
        }
        (sum / size.product()) as f32
    }

    /// A cell, which may lie beyond an edge.
    #[inline]
    fn tone(&self, mut x: isize, mut y: isize) -> f32 {
        let (right, bottom) = (self.columns as isize - 1, self.rows as isize - 1);
        let back =
            |beyond: isize, last| if beyond < 0 { -1 - beyond } else { 2 * last + 1 - beyond };
        if self.folded && !(0..=right).contains(&x) {
            (x, y) = (back(x, right), bottom - y);
        }
        if self.folded && !(0..=bottom).contains(&y) {
            (x, y) = (right - x, back(y, bottom));
        }
        self.tones[(y.min(bottom).max(0) * (right + 1) + x.min(right).max(0)) as usize]
    }
}

/// The cells under a stretch of one axis, and how much of each it covers.
#[inline]
fn overlaps(middle: f64, size: f64, count: usize) -> impl Iterator<Item = (isize, f64)> {
    let from = middle.clamp(0.0, 1.0) * count as f64 - size / 2.0;
    let to = from + size;
    // A cast rounds towards zero, so the numbers are made positive for it.
    let floor = |place: f64| (place + WIDEST_FILTER) as isize - WIDEST_FILTER as isize;
    (floor(from)..floor(to - 1e-9) + 1)
        .map(move |cell| (cell, to.min(cell as f64 + 1.0) - from.max(cell as f64)))
}

#[derive(Clone)]
pub struct Picture {
    tones: Arc<Tones>,
    ramp: Arc<Ramp>,
    opaque: bool,
    /// From the texture's space to the fractal's, and by how much that stretches.
    placement: Transform,
    stretch: f64,
}

impl Picture {
    pub fn new(tones: Arc<Tones>, ramp: Arc<Ramp>) -> Self {
        Self { tones, opaque: ramp.is_opaque(), ramp, placement: Transform::IDENTITY, stretch: 1.0 }
    }

    /// The same picture on the fractal, as the pigment of a texture with this placement.
    pub fn in_texture_space(&self, placement: Transform) -> Self {
        Self { placement, stretch: placement.inverse_linear().amax().recip(), ..self.clone() }
    }
}

impl Painting for Picture {
    fn color(&self, point: Vec3, width: f64) -> Color {
        self.ramp.color(self.tones.around(self.placement.point(point), width * self.stretch))
    }

    fn is_opaque(&self) -> bool {
        self.opaque
    }
}

impl fmt::Debug for Picture {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Layer { rows, columns, .. } = self.tones.0[0];
        write!(f, "Picture({columns}x{rows})")
    }
}
