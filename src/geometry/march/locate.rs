//! Closes in on the surface that rays have crossed, and finds its normal.

use super::local::{Effort, Setting};
use super::rays::{Field, Rays};
use crate::fractal::julia::{Probes, Side};
use crate::simd::{Real, Scalar, Xyz};

const HALVINGS: usize = 7;
const EXACT_HALVINGS: usize = 24;
/// For a picture, the normal is that of the level this many shortest steps before the surface,
/// which has no detail finer than a pixel.
const SMOOTHING: f64 = 0.7;
/// In a picture, a normal leans at least this much towards the ray's side.
const LEAST_FACING: f64 = 0.02;

impl<E: Scalar> Rays<E> {
    /// Leaves each crossing's distance in `End`, its uncertainty in `Gap`, and its unit normal, in
    /// world space, in `Origin`.
    #[inline(always)]
    pub fn locate<V: Real<Scalar = E>>(&mut self, simd: V::Simd, setting: &Setting, side: Side) {
        let rounds = match setting.effort {
            Effort::Whether => return,
            Effort::Passing => return self.bracket::<V>(simd, setting, side),
            _ if setting.query.exact => EXACT_HALVINGS,
            _ if setting.bisects() => HALVINGS,
            Effort::BothSides => 2,
            Effort::NearSide => 1,
        };
        for _ in 0..rounds {
            self.narrow::<V>(simd, setting, side);
        }
        self.orient::<V>(simd, setting, side);
    }

    /// Takes the middle of the stretch that is not certain, and the ray's line as the normal.
    #[inline(always)]
    fn bracket<V: Real<Scalar = E>>(&mut self, simd: V::Simd, setting: &Setting, side: Side) {
        for at in self.vectors::<V>() {
            let [last, gap, far] =
                self.fields::<V, 3>(simd, [Field::Last, Field::LastGap, Field::At], at);
            let half = (far - last - gap).max(0.0) * 0.5;
            self.put(Field::End, at, far - half);
            // The next search must not start a rounding short of the far side.
            self.put(Field::Gap, at, self.get::<V>(simd, Field::Shortest, at).mul_add(0.05, half));
            self.put_normal(
                setting,
                at,
                self.vector::<V>(simd, Field::Direction, at).scaled(outward(side)),
            );
        }
    }

    #[inline(always)]
    fn orient<V: Real<Scalar = E>>(&mut self, simd: V::Simd, setting: &Setting, side: Side) {
        let (smoothing, least_facing) =
            if setting.query.exact { (0.0, 0.0) } else { (SMOOTHING, LEAST_FACING) };
        for at in self.vectors::<V>() {
            let [near, far, shortest] =
                self.fields::<V, 3>(simd, [Field::Last, Field::At, Field::Shortest], at);
            let (crossing, lift) = (self.guess::<V>(simd, side, at, 0.0), shortest * smoothing);
            let past = if setting.effort == Effort::BothSides { far - crossing } else { lift };
            let probe = match side {
                _ if !setting.bisects() => lift.mul_add(outward(side), crossing),
                Side::Inside => far,
                _ => near,
            };
            self.place(at, probe);
            self.put(Field::End, at, crossing);
            self.put(Field::Gap, at, (crossing - near).max(past).max(lift));
            self.put(Field::Hint, at, (far - near) * 1.5);
        }
        let [nx, ny, nz, _, _, _, _, _, hint, ..] = &mut self.columns;
        let [x, y, z] = &self.position;
        let probes = Probes { count: self.count, position: [x, y, z], direction: None, hint };
        setting.solid.normals(setting.level, probes, [nx, ny, nz]);
        for at in self.vectors::<V>() {
            let out = self.vector::<V>(simd, Field::Direction, at).scaled(outward(side));
            let normal = self.vector::<V>(simd, Field::Origin, at).normalized();
            // An orbit that overflows gives NaN.
            let normal = Xyz::select(normal.dot(normal).le(2.0), normal, out);
            let lacking = (-normal.dot(out) + least_facing).max(0.0);
            self.put_normal(setting, at, normal.plus(out, lacking * 1.01));
        }
    }

    #[inline(always)]
    fn put_normal<V: Real<Scalar = E>>(&mut self, setting: &Setting, at: usize, local: Xyz<V>) {
        let [x, y, z, ..] = &mut self.columns;
        setting.to_local.world_normal(local).normalized().store_at(&mut [x, y, z], at);
    }

    /// Narrows the stretch from `Last` to `At` of rays that crossed, by one measurement. The far
    /// side's gap is kept in `Gap`.
    #[inline(always)]
    fn narrow<V: Real<Scalar = E>>(&mut self, simd: V::Simd, setting: &Setting, side: Side) {
        let margin = if setting.bisects() { 0.5 } else { 0.1 };
        for at in self.vectors::<V>() {
            let [near, far, far_gap] =
                self.fields::<V, 3>(simd, [Field::Last, Field::At, Field::Gap], at);
            let guess = self.guess::<V>(simd, side, at, margin);
            // Where only the near side matters, the probe should fall on it.
            let guess = if setting.effort == Effort::NearSide {
                (near - guess).mul_add(0.1, guess)
            } else {
                guess
            };
            self.put(Field::Hint, at, far - near + E::TINY);
            self.put(Field::End, at, far_gap);
            self.put(Field::Probe, at, guess);
            self.place(at, guess);
        }
        self.measure(setting.solid, setting.level, side, true);
        for at in self.vectors::<V>() {
            let [guess, far_gap] = self.fields::<V, 2>(simd, [Field::Probe, Field::End], at);
            let gap: V = self.own_gap(simd, side, at);
            let own_side = gap.gt(0.0);
            guess.store_where(own_side, &mut self.columns[Field::Last as usize][at..]);
            gap.store_where(own_side, &mut self.columns[Field::LastGap as usize][at..]);
            guess.store_where(!own_side, &mut self.columns[Field::At as usize][at..]);
            far_gap.store_where(own_side, &mut self.columns[Field::Gap as usize][at..]);
        }
    }

    /// Where the line through the gaps on both sides is zero, kept `margin` of the way from either.
    #[inline(always)]
    fn guess<V: Real<Scalar = E>>(&self, simd: V::Simd, side: Side, at: usize, margin: f64) -> V {
        let [near, near_gap, far] =
            self.fields::<V, 3>(simd, [Field::Last, Field::LastGap, Field::At], at);
        let share = near_gap / (near_gap - self.own_gap::<V>(simd, side, at) + E::TINY);
        (far - near).mul_add(share.clamp(margin, 1.0 - margin), near)
    }
}

/// Which way along a ray that starts on `side` the outside lies.
#[inline(always)]
fn outward(side: Side) -> f64 {
    if side == Side::Inside { 1.0 } else { -1.0 }
}
