//! The rays of a stream, in columns, and one step along them.

use super::local::Setting;
use crate::fractal::julia::{Probes, Side, WIDEST};
use crate::simd::{Mask, Real, Scalar, Simd, Xyz};

/// Rays that march together. Their columns fit in the processor's first cache.
pub const CAPACITY: usize = 256;
const ROWS: usize = CAPACITY + 3 * WIDEST;

/// In place of `End`, for a ray that has finished.
pub const MISSED: f64 = -1.0;
pub const CROSSED: f64 = -2.0;

/// A step counts on this share of the gap that is predicted at its end.
const BOLDNESS: f64 = 0.8;
/// The fastest that a gap is expected to grow along a ray.
const STEEPEST_RISE: f64 = 0.4;
/// Each step widens the shortest one by this factor, which ends the longest crawls.
const IMPATIENCE: f64 = 1.002;
/// A step that ends across the surface may leave this many shortest steps unchecked.
const OVERSHOOT: f64 = 4.0;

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
}

pub const FIELDS: usize = Field::Number as usize + 1;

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

    /// Fills `Gap` with the gaps at `position`.
    pub fn measure(&mut self, setting: &Setting, side: Side) {
        let [_, _, _, dx, dy, dz, _, gaps, hint, ..] = &mut self.columns;
        let [x, y, z] = &self.position;
        let probes =
            Probes { count: self.count, position: [x, y, z], direction: Some([dx, dy, dz]), hint };
        setting.solid.gaps(setting.level, side, probes, gaps);
    }

    /// The measured gap, made positive on the rays' own side and not on the other.
    #[inline(always)]
    pub fn own_gap<V: Real<Scalar = E>>(&self, simd: V::Simd, side: Side, at: usize) -> V {
        let gap: V = self.get(simd, Field::Gap, at);
        if side == Side::Outside { gap } else { -gap + E::TINY / 2.0 }
    }

    /// Takes one step with each ray, and counts those that go on.
    ///
    /// A step goes past the certain gap by a share of the next one. It stands if the two gaps
    /// then leave no more than the shortest step between them, and is taken again with care if not.
    #[inline(always)]
    pub fn step<S: Simd>(&mut self, simd: S, setting: &Setting, side: Side) -> usize {
        type V<E, S> = <E as Scalar>::Register<S>;
        let (growth, coarsest) = (setting.step_growth(), setting.coarsest);
        let coarsest = coarsest.max(setting.solid.finest_double());
        let overshoot = if setting.any_hit { f64::from(f32::MAX) } else { coarsest };
        let mut going = 0;
        let mut at = 0;
        while at < self.count.min(CAPACITY + WIDEST) {
            let (here, gap): (V<E, S>, V<E, S>) =
                (self.get(simd, Field::At, at), self.own_gap(simd, side, at));
            let (last, last_gap): (V<E, S>, V<E, S>) =
                (self.get(simd, Field::Last, at), self.get(simd, Field::LastGap, at));
            let (end, shortest): (V<E, S>, V<E, S>) =
                (self.get(simd, Field::End, at), self.get(simd, Field::Shortest, at));

            let (live, own_side) = (end.ge(0.0), gap.gt(0.0));
            let careful = last + last_gap + shortest;
            let leeway =
                if setting.any_hit { shortest.constant(overshoot) } else { shortest * OVERSHOOT };
            let crossed =
                live & !own_side & here.le(careful.max(last + last_gap + leeway.min(overshoot)));
            let stands = live & own_side & (here - gap).le(careful);
            let missed = stands & (here + gap).ge(end);
            let goes = live & !(crossed | missed);

            let length = here - last;
            let rise = ((gap - last_gap) / (length + E::TINY)).clamp(-1.0, STEEPEST_RISE);
            let rise = rise.only(last_gap.gt(0.0));
            let wider = length.mul_add(growth, shortest * IMPATIENCE).min(coarsest);
            let stride = gap.mul_add(1.0 + BOLDNESS, wider) / rise.mul_add(-BOLDNESS, 1.0);
            let stride = stride.max(gap + wider);
            let next = V::<E, S>::select(stands, here + stride, careful).min(end);
            let next = V::<E, S>::select(goes, next, here);
            let expected =
                V::<E, S>::select(stands, rise.mul_add(stride, gap).max(gap * 0.4), last_gap);
            let hint = expected.mul_add(1.3, shortest);

            self.put(Field::At, at, next);
            self.place(at, next);
            hint.store_where(goes, &mut self.columns[Field::Hint as usize][at..]);
            self.put(Field::Last, at, V::<E, S>::select(stands, here, last));
            self.put(Field::LastGap, at, V::<E, S>::select(stands, gap, last_gap));
            self.put(Field::Shortest, at, V::<E, S>::select(stands, wider, shortest));
            let ended = V::<E, S>::select(crossed, end.constant(CROSSED), end.constant(MISSED));
            self.put(Field::End, at, V::<E, S>::select(crossed | missed, ended, end));
            going += goes.bits().count_ones() as usize;
            at += V::<E, S>::LANES;
        }
        going
    }

    /// Drops the rays that missed, and moves those that crossed to `found`.
    #[inline(always)]
    pub fn compact<S: Simd>(&mut self, simd: S, found: &mut Self) {
        let (mut at, mut kept) = (0, 0);
        while at < self.count {
            let end: E::Register<S> = self.get(simd, Field::End, at);
            let (live, crossed) = (end.ge(0.0), end.le(CROSSED));
            if crossed.any() {
                for (from, to) in self.columns.iter().zip(&mut found.columns) {
                    <E::Register<S>>::load(simd, &from[at..])
                        .store_packed(crossed, &mut to[found.count..]);
                }
                found.count += crossed.bits().count_ones() as usize;
            }
            if live.any() {
                for column in &mut self.columns {
                    <E::Register<S>>::load(simd, &column[at..])
                        .store_packed(live, &mut column[kept..]);
                }
                kept += live.bits().count_ones() as usize;
            }
            at += <E::Register<S>>::LANES;
        }
        self.count = kept;
    }

    /// Makes the rays ready to be measured, after some were added or dropped.
    #[inline(always)]
    pub fn settle<S: Simd>(&mut self, simd: S) {
        self.columns[Field::End as usize][self.count..][..WIDEST].fill(E::of(MISSED));
        let mut at = 0;
        while at < self.count {
            self.place::<E::Register<S>>(at, self.get(simd, Field::At, at));
            at += <E::Register<S>>::LANES;
        }
    }

    /// Narrows the stretch from `Last` to `At` of rays that crossed, by one measurement, and
    /// leaves the best guess of the crossing in `End`. The far side's gap is kept in `Gap`.
    #[inline(always)]
    pub fn narrow<S: Simd>(&mut self, simd: S, setting: &Setting, side: Side, halve: bool) {
        let far_gaps = self.columns[Field::Gap as usize];
        let mut at = 0;
        while at < self.count {
            let guess = self.guess::<E::Register<S>>(simd, side, at, if halve { 0.5 } else { 0.1 });
            let (near, far): (E::Register<S>, E::Register<S>) =
                (self.get(simd, Field::Last, at), self.get(simd, Field::At, at));
            self.put(Field::Hint, at, far - near + E::TINY);
            self.put(Field::End, at, guess);
            self.place(at, guess);
            at += <E::Register<S>>::LANES;
        }
        self.measure(setting, side);
        let mut at = 0;
        while at < self.count {
            let (guess, gap): (E::Register<S>, E::Register<S>) =
                (self.get(simd, Field::End, at), self.own_gap(simd, side, at));
            let own_side = gap.gt(0.0);
            guess.store_where(own_side, &mut self.columns[Field::Last as usize][at..]);
            gap.store_where(own_side, &mut self.columns[Field::LastGap as usize][at..]);
            guess.store_where(!own_side, &mut self.columns[Field::At as usize][at..]);
            <E::Register<S>>::load(simd, &far_gaps[at..])
                .store_where(own_side, &mut self.columns[Field::Gap as usize][at..]);
            at += <E::Register<S>>::LANES;
        }
    }

    /// Where the line through the gaps on both sides is zero, kept `margin` of the way from either.
    #[inline(always)]
    pub fn guess<V: Real<Scalar = E>>(
        &self,
        simd: V::Simd,
        side: Side,
        at: usize,
        margin: f64,
    ) -> V {
        let (near, near_gap): (V, V) =
            (self.get(simd, Field::Last, at), self.get(simd, Field::LastGap, at));
        let (far, far_gap): (V, V) = (self.get(simd, Field::At, at), self.own_gap(simd, side, at));
        let share = near_gap / (near_gap - far_gap + E::TINY);
        (far - near).mul_add(share.clamp(margin, 1.0 - margin), near)
    }
}
