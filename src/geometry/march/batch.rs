//! Rays or cones that march together, as a structure of arrays.

use std::ops::{Deref, DerefMut, Range};

use crate::fractal::distance_field::{FieldKernels, MAX_LANES, Probes, SurfaceSide};
use crate::geometry::packet::{Column, LANES, LaneMask};
use crate::simd::{F64x16, Level, Mask, Real, Scalar, Simd, Xyz};

/// The most rows that march together. Their columns fit in the processor's first cache.
pub const CAPACITY: usize = 256;
/// The length of a column, which has room for finished rows that wait and for whole vectors.
const ROWS: usize = CAPACITY + 4 * MAX_LANES;

/// In place of `end`, for a row that has finished and is of no more interest.
pub const MISSED: f64 = -1.0;
/// In place of `end`, for a row that has finished and has a result.
pub const STOPPED: f64 = -2.0;

/// Compaction pays once no more than this share of the rows is active.
const MIN_OCCUPANCY: f64 = 0.7;

/// Each lane's own number.
const LANE_NUMBERS: Column<f64> =
    [0., 1., 2., 3., 4., 5., 6., 7., 8., 9., 10., 11., 12., 13., 14., 15.];

/// Sixteen values of [`MarchBatch::id`], for the numbers from `first` on.
#[inline(always)]
pub fn ids_from<E: Scalar, S: Simd>(simd: S, first: usize) -> E::Sixteen<S> {
    E::sixteen(F64x16::load(simd, &LANE_NUMBERS)) + (E::WHOLE + first as f64)
}

/// One number for each row of a batch.
#[repr(align(64))]
pub struct ScalarColumn<E>([E; ROWS]);

impl<E: Scalar> Default for ScalarColumn<E> {
    #[inline(always)]
    fn default() -> Self {
        Self([E::of(0.0); ROWS])
    }
}

impl<E> Deref for ScalarColumn<E> {
    type Target = [E];

    #[inline(always)]
    fn deref(&self) -> &[E] {
        &self.0
    }
}

impl<E> DerefMut for ScalarColumn<E> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [E] {
        &mut self.0
    }
}

impl<E: Scalar> ScalarColumn<E> {
    /// The vector that starts at `row`.
    #[inline(always)]
    pub fn load<V: Real<Scalar = E>>(&self, simd: V::Simd, row: usize) -> V {
        V::load(simd, &self.0[row..])
    }

    #[inline(always)]
    pub fn store<V: Real<Scalar = E>>(&mut self, row: usize, value: V) {
        value.store(&mut self.0[row..]);
    }

    /// Overwrites the rows in the lanes of `mask` alone.
    #[inline(always)]
    pub fn store_where<V: Real<Scalar = E>>(&mut self, row: usize, mask: V::Mask, value: V) {
        value.store_where(mask, &mut self.0[row..]);
    }
}

/// One point or direction for each row of a batch.
#[derive(Default)]
pub struct XyzColumns<E: Scalar> {
    pub x: ScalarColumn<E>,
    pub y: ScalarColumn<E>,
    pub z: ScalarColumn<E>,
}

impl<E: Scalar> XyzColumns<E> {
    #[inline(always)]
    pub fn slices(&self) -> [&[E]; 3] {
        [&self.x, &self.y, &self.z]
    }

    #[inline(always)]
    pub fn slices_mut(&mut self) -> [&mut [E]; 3] {
        [&mut self.x, &mut self.y, &mut self.z]
    }

    #[inline(always)]
    pub fn load<V: Real<Scalar = E>>(&self, simd: V::Simd, row: usize) -> Xyz<V> {
        Xyz::load_at(simd, self.slices(), row)
    }

    #[inline(always)]
    pub fn store<V: Real<Scalar = E>>(&mut self, row: usize, value: Xyz<V>) {
        value.store_at(&mut self.slices_mut(), row);
    }

    #[inline(always)]
    pub fn get(&self, row: usize) -> [E; 3] {
        [self.x[row], self.y[row], self.z[row]]
    }

    #[inline(always)]
    pub fn set(&mut self, row: usize, value: [E; 3]) {
        [self.x[row], self.y[row], self.z[row]] = value;
    }
}

/// The columns that a stepping rule keeps beside those of [`MarchBatch`].
pub trait StepState<E: Scalar>: Default {
    /// All of them, for compaction.
    fn columns(&mut self) -> impl IntoIterator<Item = &mut ScalarColumn<E>>;
}

/// Lines that march through a field together, one to a row, in the precision `E`.
#[derive(Default)]
pub struct MarchBatch<E: Scalar, State> {
    pub count: usize,
    pub origin: XyzColumns<E>,
    /// Of unit length.
    pub direction: XyzColumns<E>,
    /// How far along the line the field is evaluated.
    pub t: ScalarColumn<E>,
    /// Where the march ends, or else [`MISSED`] or [`STOPPED`].
    pub end: ScalarColumn<E>,
    /// Says which ray or cone this is, since compaction moves it from row to row: its number, plus
    /// [`Scalar::WHOLE`].
    pub id: ScalarColumn<E>,
    /// The field's input, which `move_probe` sets. Compaction leaves it behind.
    pub probe: XyzColumns<E>,
    /// See [`Probes::hint`].
    pub hint: ScalarColumn<E>,
    /// The field's output: the signed distance bound at `probe`.
    pub distance: ScalarColumn<E>,
    pub state: State,
}

impl<E: Scalar, State: StepState<E>> MarchBatch<E, State> {
    /// The rows that are in use.
    #[inline(always)]
    pub fn rows(&self) -> Range<usize> {
        // The limit is never reached, but it lets the compiler drop the bounds checks.
        0..self.count.min(CAPACITY + 2 * MAX_LANES)
    }

    /// The first row of each vector.
    #[inline(always)]
    pub fn vectors<V: Real>(&self) -> impl Iterator<Item = usize> + use<V, E, State> {
        (0..self.rows().end.div_ceil(V::LANES)).map(|vector| vector * V::LANES)
    }

    /// Takes in `lanes` of a packet that has been written past the last row.
    #[inline(always)]
    pub fn keep_appended<S: Simd>(&mut self, simd: S, lanes: LaneMask) {
        let first = self.rows().end;
        for lane in (0..LANES).step_by(<E::Register<S>>::LANES) {
            let kept = <E::Register<S>>::mask(simd, (lanes >> lane).into());
            self.pack::<E::Register<S>>(simd, first + lane, kept, self.count);
            self.count += kept.bits().count_ones() as usize;
        }
    }

    /// Sets `probe` to the points at `t`, for the vector that starts at `row`.
    #[inline(always)]
    pub fn move_probe<V: Real<Scalar = E>>(&mut self, row: usize, t: V) {
        let origin = self.origin.load(t.simd(), row);
        let direction = self.direction.load(t.simd(), row);
        self.probe.store(row, origin.plus(direction, t));
    }

    /// Fills `distance` with bounds that hold along each line, for rays that start on `side`.
    pub fn evaluate_along(
        &mut self,
        kernels: &dyn FieldKernels<E>,
        level: Level,
        side: SurfaceSide,
    ) {
        let probes = Probes {
            count: self.count,
            position: self.probe.slices(),
            direction: Some(self.direction.slices()),
            hint: &self.hint,
        };
        kernels.distance_bounds(level, side, probes, &mut self.distance);
    }

    /// Fills `distance` with bounds that hold in all directions, outside the solid.
    pub fn evaluate_around(&mut self, kernels: &dyn FieldKernels<E>, level: Level) {
        let position = self.probe.slices();
        let probes = Probes { count: self.count, position, direction: None, hint: &self.hint };
        kernels.distance_bounds(level, SurfaceSide::Outside, probes, &mut self.distance);
    }

    /// Keeps the spare lanes of the last vector from counting as active, after rows were added or
    /// dropped.
    #[inline(always)]
    pub fn pad(&mut self) {
        self.end[self.count..][..MAX_LANES].fill(E::of(MISSED));
    }

    /// Sets `probe` to the points at `t`, for all rows.
    #[inline(always)]
    pub fn move_probes<S: Simd>(&mut self, simd: S) {
        for row in self.vectors::<E::Register<S>>() {
            let t: E::Register<S> = self.t.load(simd, row);
            self.move_probe(row, t);
        }
    }

    /// With no more active rows than this, it pays to `compact` the batch.
    pub fn compaction_threshold(&self) -> usize {
        if self.count <= MAX_LANES { 0 } else { (self.count as f64 * MIN_OCCUPANCY) as usize }
    }

    /// Stream compaction: drops the rows that missed, and appends those that stopped to `stopped`.
    #[inline(always)]
    pub fn compact<S: Simd>(&mut self, simd: S, stopped: &mut Self) {
        let mut kept = 0;
        for row in self.vectors::<E::Register<S>>() {
            let end: E::Register<S> = self.end.load(simd, row);
            let has_stopped = end.le(STOPPED);
            if has_stopped.any() {
                self.append_to::<E::Register<S>>(simd, row, has_stopped, stopped);
            }
            let active = end.ge(0.0);
            if active.any() {
                self.pack::<E::Register<S>>(simd, row, active, kept);
                kept += active.bits().count_ones() as usize;
            }
        }
        self.count = kept;
    }

    /// Appends some lanes of the vector at `row` to `other`, without their `end` and `hint`.
    #[inline(always)]
    fn append_to<V: Real<Scalar = E>>(
        &mut self,
        simd: V::Simd,
        row: usize,
        lanes: V::Mask,
        other: &mut Self,
    ) {
        let free = other.count;
        for (from, to) in self.line_columns().into_iter().zip(other.line_columns()) {
            from.load::<V>(simd, row).store_packed(lanes, &mut to[free..]);
        }
        self.distance.load::<V>(simd, row).store_packed(lanes, &mut other.distance[free..]);
        for (from, to) in self.state.columns().into_iter().zip(other.state.columns()) {
            from.load::<V>(simd, row).store_packed(lanes, &mut to[free..]);
        }
        other.count += lanes.bits().count_ones() as usize;
    }

    /// Moves some lanes of the vector at `row` up to the rows from `free` on, without their
    /// `distance`.
    #[inline(always)]
    fn pack<V: Real<Scalar = E>>(
        &mut self,
        simd: V::Simd,
        row: usize,
        lanes: V::Mask,
        free: usize,
    ) {
        for column in self.line_columns() {
            column.load::<V>(simd, row).store_packed(lanes, &mut column[free..]);
        }
        for column in [&mut self.end, &mut self.hint] {
            column.load::<V>(simd, row).store_packed(lanes, &mut column[free..]);
        }
        for column in self.state.columns() {
            column.load::<V>(simd, row).store_packed(lanes, &mut column[free..]);
        }
    }

    /// The columns that always move with a row, besides those of its `state`.
    #[inline(always)]
    fn line_columns(&mut self) -> [&mut ScalarColumn<E>; 8] {
        let Self { origin, direction, t, id, .. } = self;
        [
            &mut origin.x,
            &mut origin.y,
            &mut origin.z,
            &mut direction.x,
            &mut direction.y,
            &mut direction.z,
            t,
            id,
        ]
    }
}
