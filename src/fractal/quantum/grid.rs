//! The sphere laid out flat and cut into cells.

use std::f32::consts::{FRAC_1_PI, FRAC_2_PI};
use std::f64::consts::{FRAC_PI_2, PI};

use fearless_simd::prelude::*;

use super::walk::{Points, WALKERS};
use crate::math::{Vec2, Vec3};
use crate::sampler::MAX_CELLS;
use crate::simd::{Level, dispatch};

/// A way to lay the sphere out flat.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Chart {
    /// (x, y), for each hemisphere.
    Orthographic,
    /// (x, y) / (1 + |z|), for each hemisphere.
    Stereographic,
    /// Longitude and latitude.
    Equirectangular,
    /// The whole sphere in one square, with equal areas: see [`fold`].
    Spherical,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hemisphere {
    North,
    South,
    Both,
}

impl Hemisphere {
    pub const NAMED: [(&str, Self); 3] =
        [("north", Self::North), ("south", Self::South), ("both", Self::Both)];
}

impl Chart {
    pub const NAMED: [(&str, Self); 4] = [
        ("orthographic", Self::Orthographic),
        ("stereographic", Self::Stereographic),
        ("equirectangular", Self::Equirectangular),
        ("spherical", Self::Spherical),
    ];

    /// The width over the height.
    pub fn aspect(self, hemisphere: Hemisphere) -> u32 {
        match (self, hemisphere) {
            (Self::Spherical, _) => 1,
            (_, Hemisphere::Both) => 2,
            (Self::Equirectangular, _) => 4,
            _ => 1,
        }
    }

    /// The rows of cells for each unit of resolution. The folded square needs two to be as fine as
    /// the middle of an orthographic picture.
    fn rows_per_resolution(self) -> u32 {
        if self == Self::Spherical { 2 } else { 1 }
    }

    pub fn max_resolution(self, hemisphere: Hemisphere) -> u32 {
        self.resolution_within(MAX_CELLS as u32, hemisphere)
    }

    /// The highest resolution that has no more than so many cells.
    pub fn resolution_within(self, cells: u32, hemisphere: Hemisphere) -> u32 {
        (cells / self.aspect(hemisphere)).isqrt() / self.rows_per_resolution()
    }
}

/// Square cells, numbered row by row from the top left.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Grid {
    chart: Chart,
    hemisphere: Hemisphere,
    rows: u32,
}

impl Grid {
    /// `resolution` is held between 1 and the chart's `max_resolution`.
    pub fn new(chart: Chart, hemisphere: Hemisphere, resolution: u32) -> Self {
        let hemisphere = if chart == Chart::Spherical { Hemisphere::Both } else { hemisphere };
        let resolution = resolution.clamp(1, chart.max_resolution(hemisphere));
        Self { chart, hemisphere, rows: resolution * chart.rows_per_resolution() }
    }

    pub fn chart(self) -> Chart {
        self.chart
    }

    pub fn hemisphere(self) -> Hemisphere {
        self.hemisphere
    }

    pub fn rows(self) -> usize {
        self.rows as usize
    }

    pub fn columns(self) -> usize {
        self.rows() * self.chart.aspect(self.hemisphere) as usize
    }

    pub fn cell_count(self) -> usize {
        self.rows() * self.columns()
    }

    /// The pieces that stand side by side, each a continuous picture.
    pub(super) fn panels(self) -> Vec<Self> {
        if self.has_two_discs() {
            [Hemisphere::North, Hemisphere::South]
                .map(|hemisphere| Self { hemisphere, ..self })
                .into()
        } else {
            vec![self]
        }
    }

    fn has_discs(self) -> bool {
        matches!(self.chart, Chart::Orthographic | Chart::Stereographic)
    }

    fn has_two_discs(self) -> bool {
        self.has_discs() && self.hemisphere == Hemisphere::Both
    }

    /// Whether a panel shows the sphere as from inside.
    pub(super) fn is_mirrored(self) -> bool {
        self.has_discs() && self.hemisphere == Hemisphere::South
    }

    /// The point of the sphere at a place in a panel, given in cells from the top left, and whether
    /// the place is beyond the rim of a disc. If so, the point is the nearest one of the rim.
    pub(super) fn point(self, place: Vec2) -> (Vec3, bool) {
        let u = 2.0 * place.x / self.columns() as f64 - 1.0;
        let v = 1.0 - 2.0 * place.y / self.rows() as f64;
        let square = u * u + v * v;
        let side = if self.hemisphere == Hemisphere::South { -1.0 } else { 1.0 };
        let point = match self.chart {
            _ if self.has_discs() && square >= 1.0 => {
                return (Vec3::new(u, v, 0.0) / square.sqrt(), true);
            }
            Chart::Orthographic => Vec3::new(u, v, side * (1.0 - square).sqrt()),
            Chart::Stereographic => {
                Vec3::new(2.0 * u, 2.0 * v, side * (1.0 - square)) / (1.0 + square)
            }
            Chart::Equirectangular => {
                let height = if self.hemisphere == Hemisphere::Both { v } else { (v + side) / 2.0 };
                let ((sin, cos), (z, radius)) =
                    ((u * PI).sin_cos(), (height * FRAC_PI_2).sin_cos());
                Vec3::new(radius * cos, radius * sin, z)
            }
            Chart::Spherical => unfold(u, v),
        };
        (point, false)
    }

    /// The cells of the first `count` points, but for those in a hemisphere that is not shown.
    pub(super) fn locate<'a>(
        self,
        level: Level,
        points: &Points,
        count: usize,
        cells: &'a mut [u32; WALKERS],
    ) -> &'a [u32] {
        let found = dispatch!(level, simd => self.locate_in_lanes(simd, points, count, cells));
        &cells[..found]
    }

    #[inline(always)]
    fn locate_in_lanes<S: Simd>(
        self,
        simd: S,
        points: &Points,
        count: usize,
        cells: &mut [u32; WALKERS],
    ) -> usize {
        let lanes = S::f32s::LEN;
        let (rows, columns) = (self.rows as i32, self.columns() as i32);
        let second_disc = if self.has_two_discs() { rows } else { 0 };
        let side = if self.hemisphere == Hemisphere::South { -1.0 } else { 1.0 };
        let mut found = 0;
        for at in (0..count.min(WALKERS)).step_by(lanes) {
            let point = points.load(simd, at);
            let [u, v] = self.project(simd, point, side);
            let mut cell = step::<S>(-v, rows) * columns + step::<S>(u, columns - second_disc);
            if self.hemisphere == Hemisphere::Both {
                cell = point[2].simd_lt(0.0).select(cell + second_disc, cell);
                cell.cast_unsigned().store_slice(&mut cells[at..at + lanes]);
                found = count;
            } else {
                let shown = (point[2] * side).simd_gt(0.0);
                cell.compress(shown).cast_unsigned().store_slice(&mut cells[found..found + lanes]);
                let counted = (1 << (count - at).min(lanes)) - 1;
                found += (shown.to_bitmask() & counted).count_ones() as usize;
            }
        }
        found
    }

    /// Where a point lies in its panel, from -1 to 1 both ways.
    #[inline(always)]
    fn project<S: Simd>(self, simd: S, [x, y, z]: [S::f32s; 3], side: f32) -> [S::f32s; 2] {
        match self.chart {
            Chart::Orthographic => [x, y],
            Chart::Stereographic => {
                let shrink = (z.abs() + 1.0).recip();
                [x * shrink, y * shrink]
            }
            Chart::Equirectangular => {
                let height = atan2(simd, z, x.mul_add(x, y * y).sqrt()) * FRAC_2_PI;
                let whole = self.hemisphere == Hemisphere::Both;
                [atan2(simd, y, x) * FRAC_1_PI, if whole { height } else { height * 2.0 - side }]
            }
            Chart::Spherical => {
                let reach = (x.mul_add(x, y * y) / (z.abs() + 1.0)).sqrt();
                let v = reach * atan2(simd, y.abs(), x.abs()) * FRAC_2_PI;
                let (u, south) = (reach - v, z.simd_lt(0.0));
                [south.select(-v + 1.0, u).copysign(x), south.select(-u + 1.0, v).copysign(y)]
            }
        }
    }
}

#[inline(always)]
fn atan2<S: Simd>(_simd: S, y: S::f32s, mut x: S::f32s) -> S::f32s {
    x.as_mut_slice().iter_mut().zip(y.as_slice()).for_each(|(x, y)| *x = y.atan2(*x));
    x
}

/// In which of `count` equal steps from -1 to 1 a coordinate lies. It is measured from the middle,
/// where an edge would otherwise lose the sign of the many walkers that all but lie on it.
#[inline(always)]
fn step<S: Simd>(coordinate: S::f32s, count: i32) -> S::i32s {
    let from_middle = coordinate.mul_add(count as f32 / 2.0, (count % 2) as f32 / 2.0);
    (from_middle.floor().to_int::<S::i32s>() + count / 2).max(0).min(count - 1)
}

/// Where a point of the unit sphere lies in the `Spherical` square from -1 to 1.
///
/// This is the equal-area octahedral map. The north pole is in the middle, the equator is the
/// diamond |u| + |v| = 1, and the four corners meet at the south pole. Each side of the square
/// joins itself, mirrored about its middle, so there is no seam; and no cell is a sliver.
pub fn fold(point: Vec3) -> Vec2 {
    let reach = (point.xy().norm_squared() / (1.0 + point.z.abs())).sqrt();
    let v = reach * point.y.abs().atan2(point.x.abs()) / FRAC_PI_2;
    let (u, v) = if point.z < 0.0 { (1.0 - v, 1.0 - (reach - v)) } else { (reach - v, v) };
    Vec2::new(u.copysign(point.x), v.copysign(point.y))
}

fn unfold(u: f64, v: f64) -> Vec3 {
    let north = 1.0 - u.abs() - v.abs();
    let reach = 1.0 - north.abs();
    let turn = if reach > 0.0 { (v.abs() - u.abs()) / reach + 1.0 } else { 0.0 };
    let (sin, cos) = (turn * PI / 4.0).sin_cos();
    let radius = reach * (2.0 - reach * reach).sqrt();
    let z = (1.0 - reach * reach).copysign(north);
    Vec3::new((radius * cos).copysign(u), (radius * sin).copysign(v), z)
}
