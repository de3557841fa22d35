//! The rule by which rays step towards the surface.

use super::local::{Effort, Setting};
use super::rays::{CROSSED, Field, MISSED, Rays};
use crate::fractal::julia::Side;
use crate::simd::{Mask, Real, Scalar};

/// A step counts on this share of the gap that is predicted at its end.
const BOLDNESS: f64 = 0.68;
/// The fastest that a gap is expected to grow along a ray.
const STEEPEST_RISE: f64 = 0.25;
/// What a gap is expected to do along a ray that comes from afar, and one that leaves a surface.
const FIRST_RISES: [f64; 2] = [-0.6, 0.1];
/// Each step widens the shortest one by this factor, which ends the longest crawls.
const IMPATIENCE: f64 = 1.002;
/// A step that ends across the surface may leave this many shortest steps unchecked.
const OVERSHOOT: f64 = 3.0;

impl<E: Scalar> Rays<E> {
    /// Takes one step with each ray, and counts those that go on.
    ///
    /// A step goes past the certain gap by a share of the next one. It stands if the two gaps
    /// then leave no more than the shortest step between them, and is taken again with care if not.
    #[inline(always)]
    pub fn step<V: Real<Scalar = E>>(
        &mut self,
        simd: V::Simd,
        setting: &Setting,
        side: Side,
    ) -> usize {
        let growth = setting.step_growth();
        let coarsest = setting.coarsest.max(setting.solid.finest_double());
        let first_rise = V::splat(simd, FIRST_RISES[usize::from(setting.query.secondary)]);
        let any = V::mask(simd, if setting.effort == Effort::Whether { u64::MAX } else { 0 });
        let mut going = 0;
        for at in self.vectors::<V>() {
            let [here, last, last_gap, end, shortest] = self.fields::<V, 5>(
                simd,
                [Field::At, Field::Last, Field::LastGap, Field::End, Field::Shortest],
                at,
            );
            let gap: V = self.own_gap(simd, side, at);

            let (live, own_side) = (end.ge(0.0), gap.gt(0.0));
            let (certain, leeway) = (last + last_gap, (shortest * OVERSHOOT).min(coarsest));
            let careful = certain + shortest;
            let crossed = live & !own_side & (any | here.le(careful.max(certain + leeway)));
            let stands = live & own_side & (here - gap).le(careful);
            let missed = stands & (here + gap).ge(end);
            let goes = live & !(crossed | missed);

            // The gap's rise along the ray is `climb / length`; one division serves for all.
            let known = last_gap.gt(0.0);
            let length = V::select(known, here - last, here.constant(1.0));
            let climb = V::select(known, gap - last_gap, first_rise)
                .min(length * STEEPEST_RISE)
                .max(-length);
            let wider = (here - last).mul_add(growth, shortest * IMPATIENCE).min(coarsest);
            // Where the gap is about to run out, the step aims just past the place where it will.
            let sinks = known & (gap * length).lt(climb * wider.mul_add(0.3, -(gap + leeway)));
            let (share, margin) = (
                V::select(sinks, gap, gap.mul_add(1.0 + BOLDNESS, wider)),
                (wider * 0.3).only(sinks),
            );
            let slowed = V::select(sinks, -climb, climb.mul_add(-BOLDNESS, length));
            let per_length = share / slowed;
            let stride = per_length.mul_add(length, margin).max(gap + wider);
            let next = V::select(goes, V::select(stands, here + stride, careful).min(end), here);
            let expected =
                V::select(stands, climb.mul_add(per_length, gap).max(gap * 0.4), last_gap);

            self.put(Field::At, at, next);
            self.place(at, next);
            expected
                .mul_add(1.3, shortest)
                .store_where(goes, &mut self.columns[Field::Hint as usize][at..]);
            self.put(Field::Last, at, V::select(stands, here, last));
            self.put(Field::LastGap, at, V::select(stands, gap, last_gap));
            self.put(Field::Shortest, at, V::select(stands, wider, shortest));
            let ended = V::select(crossed, end.constant(CROSSED), end.constant(MISSED));
            self.put(Field::End, at, V::select(crossed | missed, ended, end));
            going += goes.bits().count_ones() as usize;
        }
        going
    }
}
