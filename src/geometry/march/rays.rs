//! Rays that march together, in columns.

use crate::fractal::julia::{Probes, Side, Solid, WIDEST};
use crate::simd::{Level, Mask, Real, Scalar, Simd, Xyz};

/// Rays that march together. Their columns fit in the processor's first cache.
pub const CAPACITY: usize = 256;
const ROWS: usize = CAPACITY + 4 * WIDEST;

/// In place of `End`, for a ray that has finished.
pub const MISSED: f64 = -1.0;
pub const CROSSED: f64 = -2.0;

const BUSY_SHARE: f64 = 0.7;

#[derive(Clone, Copy)]
pub enum Field {
    /// Three columns.
    Origin = 0,
    /// Three columns.
    Direction = 3,
    /// Where the next gap is measured.
    At = 6,
    Gap,
    Hint,
    /// The last point that was reached on the ray's own side, and its gap.
    Last,
    LastGap,
    End,
    Shortest,
    /// Which ray this is.
    Number,
    /// Room to work in, which `compact` leaves behind.
    Probe,
}

const FIELDS: usize = Field::Probe as usize + 1;

#[repr(C, align(64))]
pub struct Rays<E> {
    pub columns: [[E; ROWS]; FIELDS],
    pub position: [[E; ROWS]; 3],
    pub count: usize,
}

impl<E: Scalar> Rays<E> {
    pub fn new() -> Self {
        let blank = [E::of(0.0); ROWS];
        Self { columns: [blank; FIELDS], position: [blank; 3], count: 0 }
    }

    #[inline(always)]
    pub fn get<V: Real<Scalar = E>>(&self, simd: V::Simd, field: Field, at: usize) -> V {
        V::load(simd, &self.columns[field as usize][at..])
    }

    #[inline(always)]
    pub fn fields<V: Real<Scalar = E>, const N: usize>(
        &self,
        simd: V::Simd,
        fields: [Field; N],
        at: usize,
    ) -> [V; N] {
        let mut values = [V::splat(simd, 0.0); N];
        for (value, field) in values.iter_mut().zip(fields) {
            *value = self.get(simd, field, at);
        }
        values
    }

    #[inline(always)]
    pub fn vector<V: Real<Scalar = E>>(&self, simd: V::Simd, field: Field, at: usize) -> Xyz<V> {
        let first = &self.columns[field as usize..];
        Xyz::load_at(simd, [&first[0], &first[1], &first[2]], at)
    }

    #[inline(always)]
    pub fn put<V: Real<Scalar = E>>(&mut self, field: Field, at: usize, value: V) {
        value.store(&mut self.columns[field as usize][at..]);
    }

    /// Sets `position` to the points at `distance`.
    #[inline(always)]
    pub fn place<V: Real<Scalar = E>>(&mut self, at: usize, distance: V) {
        let simd = distance.simd();
        let direction = self.vector(simd, Field::Direction, at);
        let point = self.vector(simd, Field::Origin, at).plus(direction, distance);
        let [x, y, z] = &mut self.position;
        point.store_at(&mut [x, y, z], at);
    }

    /// Fills `Gap` with the gaps at `position`: along the rays, or else in all directions.
    pub fn measure(&mut self, solid: &Solid, level: Level, side: Side, along: bool) {
        let [_, _, _, dx, dy, dz, _, gaps, hint, ..] = &mut self.columns;
        let [x, y, z] = &self.position;
        let direction = along.then_some([&dx[..], dy, dz]);
        let probes = Probes { count: self.count, position: [x, y, z], direction, hint };
        solid.gaps(level, side, probes, gaps);
    }

    /// With no more rays than this still going, it pays to `compact` them.
    pub fn sparse(&self) -> usize {
        if self.count <= WIDEST { 0 } else { (self.count as f64 * BUSY_SHARE) as usize }
    }

    /// The first row of each vector.
    #[inline(always)]
    pub fn vectors<V: Real>(&self) -> impl Iterator<Item = usize> + use<V, E> {
        (0..self.count.min(CAPACITY + 2 * WIDEST).div_ceil(V::LANES))
            .map(|vector| vector * V::LANES)
    }

    /// The measured gap, made positive on the rays' own side and not on the other.
    #[inline(always)]
    pub fn own_gap<V: Real<Scalar = E>>(&self, simd: V::Simd, side: Side, at: usize) -> V {
        let gap: V = self.get(simd, Field::Gap, at);
        if side == Side::Outside { gap } else { -gap + E::TINY / 2.0 }
    }

    /// Drops the rays that missed, and moves those that crossed to `found`.
    #[inline(always)]
    pub fn compact<S: Simd>(&mut self, simd: S, found: &mut Self) {
        let mut kept = 0;
        for at in self.vectors::<E::Register<S>>() {
            let end: E::Register<S> = self.get(simd, Field::End, at);
            let (live, crossed) = (end.ge(0.0), end.le(CROSSED));
            if crossed.any() {
                for (from, to) in self.columns[..FIELDS - 1].iter().zip(&mut found.columns) {
                    <E::Register<S>>::load(simd, &from[at..])
                        .store_packed(crossed, &mut to[found.count..]);
                }
                found.count += crossed.bits().count_ones() as usize;
            }
            if live.any() {
                for column in &mut self.columns[..FIELDS - 1] {
                    <E::Register<S>>::load(simd, &column[at..])
                        .store_packed(live, &mut column[kept..]);
                }
                kept += live.bits().count_ones() as usize;
            }
        }
        self.count = kept;
    }

    /// Makes the rays ready to be measured, after some were added or dropped.
    #[inline(always)]
    pub fn settle<S: Simd>(&mut self, simd: S) {
        self.columns[Field::End as usize][self.count..][..WIDEST].fill(E::of(MISSED));
        for at in self.vectors::<E::Register<S>>() {
            self.place::<E::Register<S>>(at, self.get(simd, Field::At, at));
        }
    }
}
