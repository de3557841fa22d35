//! The random algorithm, with a walker in every vector lane.
//!
//! Walkers keep to coordinates in which the figure is about the unit box, where single precision
//! is enough. A zoom comes from the `Target` that projects them.

use fearless_simd::prelude::*;

use super::{Affine, Space, System};
use crate::fractal::density::{Chunk, Random, Table, Tally};
use crate::math::{Bounds, Mat3, Vec3};
use crate::simd::{Level, dispatch};

/// Enough independent walkers to hide the latency of a step.
const WALKERS: usize = 256;
/// The relative precision of the walkers' coordinates.
const PRECISION: f64 = 1e7;

pub struct Walkers {
    /// Walker's alias method: a fair die picks a row, which holds the chance of taking its own
    /// map, and the bits of the number of the map to take otherwise.
    choices: Table<2>,
    maps: Maps,
    /// From the walkers' coordinates to the figure's.
    frame: Affine,
    /// Where samples start, in the walkers' coordinates.
    range: Bounds,
    settling_steps: u32,
}

/// Each map's matrix by rows, with the translation at the end of each row.
enum Maps {
    Plane(Box<Table<6>>),
    Volume(Box<Table<12>>),
}

/// A grid of cells that counts the images of points.
#[derive(Clone, Copy, Debug)]
pub struct Grid {
    pub columns: u32,
    pub rows: u32,
    /// Whether x and y are divided by z to give a cell.
    pub perspective: bool,
    /// Points with a lesser z are not counted.
    pub near: f32,
    pub wants_depth: bool,
}

/// Some points to make, and where they go.
#[derive(Clone, Copy, Debug)]
pub struct Target {
    pub points: usize,
    /// From the figure's coordinates to the grid's.
    pub map: Affine,
    /// Each point takes this many steps from the range. `None` plays the chaos game.
    pub steps: Option<u32>,
    pub shade: Option<u32>,
}

impl Walkers {
    /// `bounds` is about where the figure lies.
    pub fn new(system: &System, bounds: &Bounds, range: &Bounds) -> Self {
        let center = bounds.center();
        // An attractor that is one point has no size to go by.
        let scale = bounds.size().max().max(1e-9 * center.amax()).max(1e-30);
        let frame = Affine { linear: Mat3::identity() * scale, offset: center };
        let local = |point: Vec3| (point - center) / scale;
        let maps =
            system.maps().iter().map(|map| Affine { offset: local(map.point(center)), ..*map });
        Self {
            choices: Table::new(alias_rows(system.probabilities())),
            maps: match system.space() {
                Space::Plane => Maps::Plane(Box::new(Table::new(maps.map(|map| rows(&map, 2))))),
                Space::Volume => Maps::Volume(Box::new(Table::new(maps.map(|map| rows(&map, 3))))),
            },
            frame,
            range: Bounds { min: local(range.min), max: local(range.max) },
            settling_steps: system.settling_steps(PRECISION * (1.0 + local(range.min).amax())),
        }
    }

    /// Makes the points of one chunk, target by target.
    pub fn walk(
        &self,
        level: Level,
        chunk: Chunk,
        targets: &[Target],
        grid: Grid,
        tally: &mut Tally,
    ) {
        match &self.maps {
            Maps::Plane(maps) => dispatch!(level, simd => {
                Flock::<_, 2, 6>::new(simd, self, maps, chunk).serve(targets, grid, tally);
            }),
            Maps::Volume(maps) => dispatch!(level, simd => {
                Flock::<_, 3, 12>::new(simd, self, maps, chunk).serve(targets, grid, tally);
            }),
        }
    }
}

/// One chunk's walkers, with `D` coordinates each and `C` numbers in a map.
struct Flock<'a, S: Simd, const D: usize, const C: usize> {
    simd: S,
    walkers: &'a Walkers,
    maps: &'a Table<C>,
    random: Random<S>,
    places: [[f32; WALKERS]; D],
}

impl<'a, S: Simd, const D: usize, const C: usize> Flock<'a, S, D, C> {
    #[inline(always)]
    fn new(simd: S, walkers: &'a Walkers, maps: &'a Table<C>, chunk: Chunk) -> Self {
        Self { simd, walkers, maps, random: Random::new(simd, chunk), places: [[0.0; WALKERS]; D] }
    }

    #[inline(always)]
    fn serve(mut self, targets: &[Target], grid: Grid, tally: &mut Tally) {
        let settling_steps = self.walkers.settling_steps;
        let mut settled = false;
        let (mut cells, mut depths) = ([0; WALKERS], [0.0; WALKERS]);
        for target in targets {
            // So many steps leave no trace of the start, just as in the chaos game.
            let steps = target.steps.filter(|&steps| steps < settling_steps);
            let map = target.map.after(&self.walkers.frame);
            let shades = [target.shade.unwrap_or(0); WALKERS];
            let projection = rows::<12>(&map, D);
            for first in (0..target.points).step_by(WALKERS) {
                let restart = steps.is_some() || !settled;
                if restart {
                    self.scatter();
                }
                for _ in 0..if restart { steps.unwrap_or(settling_steps) } else { 1 } {
                    self.step();
                }
                settled = steps.is_none();
                self.project(&projection, grid, &mut cells, &mut depths);
                let cells = &cells[..WALKERS.min(target.points - first)];
                if target.shade.is_some() {
                    tally.add_shaded(cells, &shades);
                } else {
                    tally.add(cells);
                }
                if grid.wants_depth {
                    tally.add_depths(cells, &depths);
                }
            }
        }
    }

    /// Spreads the walkers evenly over the range.
    #[inline(always)]
    fn scatter(&mut self) {
        let range = &self.walkers.range;
        for (axis, places) in self.places.iter_mut().enumerate() {
            for lanes in places.chunks_exact_mut(S::f32s::LEN) {
                let place = self.random.unit() * range.size()[axis] as f32 + range.min[axis] as f32;
                place.store_slice(lanes);
            }
        }
    }

    #[inline(always)]
    fn step(&mut self) {
        let Self { simd, walkers, maps, random, places } = self;
        let (choices, lanes) = (&walkers.choices, S::f32s::LEN);
        // In its own copy of the loop, tables of one vector stay in registers.
        #[expect(clippy::if_same_then_else)]
        if choices.len() <= lanes && maps.len() <= lanes {
            hop(*simd, choices, maps, random, places);
        } else {
            hop(*simd, choices, maps, random, places);
        }
    }

    /// Finds each walker's cell, or `u32::MAX` off the grid, and its depth.
    #[inline(always)]
    fn project(
        &self,
        projection: &[f32; 12],
        grid: Grid,
        cells: &mut [u32; WALKERS],
        depths: &mut [f32; WALKERS],
    ) {
        let (simd, lanes) = (self.simd, S::f32s::LEN);
        for first in (0..WALKERS / lanes).map(|vector| vector * lanes) {
            let from = load(simd, &self.places, first);
            let mut image = [S::f32s::splat(simd, 0.0); 3];
            for (to, row) in image.iter_mut().zip(projection.chunks_exact(D + 1)) {
                *to = S::f32s::splat(simd, row[D]);
                for (&from, &factor) in from.iter().zip(row) {
                    *to = from.mul_add(factor, *to);
                }
            }
            let [mut x, mut y, z] = image;
            if grid.perspective {
                (x, y) = (x / z, y / z);
            }
            let inside = x.min(y).simd_ge(0.0)
                & x.simd_lt(grid.columns as f32)
                & y.simd_lt(grid.rows as f32)
                & z.simd_ge(grid.near);
            let cell = y.to_int::<S::i32s>() * grid.columns as i32 + x.to_int::<S::i32s>();
            let cell = inside.select(cell, S::i32s::splat(simd, -1));
            cell.bitcast::<S::u32s>().store_slice(&mut cells[first..first + lanes]);
            if grid.wants_depth {
                z.store_slice(&mut depths[first..first + lanes]);
            }
        }
    }
}

/// Sends every walker through a map of its own choice.
#[inline(always)]
fn hop<S: Simd, const D: usize, const C: usize>(
    simd: S,
    choices: &Table<2>,
    maps: &Table<C>,
    random: &mut Random<S>,
    places: &mut [[f32; WALKERS]; D],
) {
    let (lanes, count) = (S::f32s::LEN, choices.len() as f32);
    for first in (0..WALKERS / lanes).map(|vector| vector * lanes) {
        let draw = random.unit() * count;
        let die = draw.to_int::<S::i32s>();
        let [chance, other] = choices.row(simd, die.bitcast());
        let own = (draw - die.to_float::<S::f32s>()).simd_lt(chance);
        let map = maps.row(simd, own.select(die.bitcast::<S::f32s>(), other).bitcast());
        let from = load(simd, places, first);
        for (places, row) in places.iter_mut().zip(map.chunks_exact(D + 1)) {
            let mut to = row[D];
            for (&from, &factor) in from.iter().zip(row) {
                to = from.mul_add(factor, to);
            }
            to.store_slice(&mut places[first..first + lanes]);
        }
    }
}

#[inline(always)]
fn load<S: Simd, const D: usize>(
    simd: S,
    places: &[[f32; WALKERS]; D],
    first: usize,
) -> [S::f32s; D] {
    let mut lanes = [S::f32s::splat(simd, 0.0); D];
    for (lanes, places) in lanes.iter_mut().zip(places) {
        *lanes = S::f32s::from_slice(simd, &places[first..first + S::f32s::LEN]);
    }
    lanes
}

/// The first `N` numbers of a map's rows, each of `inputs` factors and then the translation.
fn rows<const N: usize>(map: &Affine, inputs: usize) -> [f32; N] {
    std::array::from_fn(|index| match (index / (inputs + 1), index % (inputs + 1)) {
        (3.., _) => 0.0,
        (row, column) if column == inputs => map.offset[row] as f32,
        (row, column) => map.linear[(row, column)] as f32,
    })
}

fn alias_rows(probabilities: &[f64]) -> Vec<[f32; 2]> {
    let row = |chance: f64, other: usize| [chance as f32, f32::from_bits(other as u32)];
    let count = probabilities.len();
    let mut left: Vec<f64> = probabilities.iter().map(|p| p * count as f64).collect();
    let mut rows: Vec<_> = (0..count).map(|own| row(1.0, own)).collect();
    let (mut rare, mut common): (Vec<usize>, Vec<usize>) = (0..count).partition(|&i| left[i] < 1.0);
    while let (Some(own), Some(&other)) = (rare.pop(), common.last()) {
        rows[own] = row(left[own], other);
        left[other] -= 1.0 - left[own];
        if left[other] < 1.0 {
            rare.extend(common.pop());
        }
    }
    rows
}

#[cfg(test)]
mod tests {
    use super::alias_rows;

    #[test]
    fn the_alias_table_keeps_every_probability() {
        let wanted = [0.01, 0.85, 0.0, 0.07, 0.07];
        let mut given = [0.0; 5];
        for (own, [chance, other]) in alias_rows(&wanted).into_iter().enumerate() {
            given[own] += f64::from(chance) / 5.0;
            given[other.to_bits() as usize] += f64::from(1.0 - chance) / 5.0;
        }
        assert!(wanted.iter().zip(given).all(|(p, q)| (p - q).abs() < 1e-7), "{given:?}");
    }
}
