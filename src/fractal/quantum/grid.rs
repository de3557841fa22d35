//! The sphere laid out flat and cut into cells.

use std::f64::consts::{FRAC_PI_2, PI};

use crate::fractal::density::MAX_CELLS;
use crate::math::{Vec2, Vec3};

/// A way to lay the sphere out flat.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Chart {
    /// (x, y), for each hemisphere.
    Orthographic,
    /// (x, y) / (1 + |z|), for each hemisphere.
    Stereographic,
    /// Longitude and latitude.
    Equirectangular,
    /// The whole sphere in one square, with equal areas: see [`sphere_to_square`].
    Spherical,
}

/// The part of the sphere that a chart shows. North is +z.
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

    /// The rows of cells for each unit of resolution. The octahedral square needs two to be as fine
    /// as the middle of an orthographic picture.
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
pub struct ChartGrid {
    chart: Chart,
    hemisphere: Hemisphere,
    rows: u32,
}

impl ChartGrid {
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

    pub(super) fn has_two_discs(self) -> bool {
        self.has_discs() && self.hemisphere == Hemisphere::Both
    }

    /// The number of this cell or, if none of it is within a disc's rim, of a near one that is.
    #[inline]
    pub fn nearest_on_sphere(self, row: usize, column: usize) -> usize {
        let left = if column < self.rows() { 0 } else { self.rows() };
        let radius = f64::from(self.rows) / 2.0;
        let x = (column - left) as f64 + 0.5 - radius;
        let y = row as f64 + 0.5 - radius;
        let gap_x = (x.abs() - 0.5).max(0.0);
        let gap_y = (y.abs() - 0.5).max(0.0);
        if !self.has_discs() || gap_x * gap_x + gap_y * gap_y < radius * radius {
            return row * self.columns() + column;
        }
        let inwards = (radius - 0.5) / (x * x + y * y).sqrt();
        (radius + y * inwards) as usize * self.columns() + left + (radius + x * inwards) as usize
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
                let longitude = u * PI;
                let latitude = height * FRAC_PI_2;
                let (sin, cos) = longitude.sin_cos();
                let (z, radius) = latitude.sin_cos();
                Vec3::new(radius * cos, radius * sin, z)
            }
            Chart::Spherical => square_to_sphere(u, v),
        };
        (point, false)
    }
}

/// Where a point of the unit sphere lies in the `Spherical` square from -1 to 1.
///
/// This is Clarberg's equal-area octahedral map. The north pole is in the middle, the equator is
/// the diamond |u| + |v| = 1, and the four corners meet at the south pole. Each side of the square
/// joins itself, mirrored about its middle, so there is no seam; and no cell is a sliver.
pub fn sphere_to_square(point: Vec3) -> Vec2 {
    let from_pole = (point.xy().norm_squared() / (1.0 + point.z.abs())).sqrt();
    let v = from_pole * point.y.abs().atan2(point.x.abs()) / FRAC_PI_2;
    let (u, v) = if point.z < 0.0 { (1.0 - v, 1.0 - (from_pole - v)) } else { (from_pole - v, v) };
    Vec2::new(u.copysign(point.x), v.copysign(point.y))
}

/// The inverse of [`sphere_to_square`].
fn square_to_sphere(u: f64, v: f64) -> Vec3 {
    let north = 1.0 - u.abs() - v.abs();
    let from_pole = 1.0 - north.abs();
    let turn = if from_pole > 0.0 { (v.abs() - u.abs()) / from_pole + 1.0 } else { 0.0 };
    let angle = turn * PI / 4.0;
    let (sin, cos) = angle.sin_cos();
    let radius = from_pole * (2.0 - from_pole * from_pole).sqrt();
    let z = (1.0 - from_pole * from_pole).copysign(north);
    Vec3::new((radius * cos).copysign(u), (radius * sin).copysign(v), z)
}
