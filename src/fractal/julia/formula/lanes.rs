//! A batch of orbits from one step to the next, with stream compaction as they are left.

use crate::formula::{TAPE_LANES, TapeColumn};
use crate::fractal::distance_field::MAX_LANES;
use crate::simd::{Level, Mask, Pair, Real, Scalar, dispatch};

/// Which point each lane of a batch belongs to. A lane is *active* until it is *retired*: moved to
/// the columns from which the results are computed.
pub struct OrbitBatch<'p, E> {
    level: Level,
    /// An orbit is running while its first column is at most this.
    limit: f64,
    /// The columns that a lane takes along when it is retired.
    recorded: &'p [usize],
    active: usize,
    retired: usize,
    /// The points of the active lanes and of the retired ones, each as `E::WHOLE` plus its row.
    /// `None` while they are in order.
    points: Option<[TapeColumn<E>; 2]>,
}

/// The work that a step takes, in the blocks of [`MAX_LANES`] lanes that a tape computes at once.
pub struct RunningCount {
    pub blocks_now: usize,
    pub blocks_if_packed: usize,
}

impl<'p, E: Scalar> OrbitBatch<'p, E> {
    pub fn new(level: Level, count: usize, limit: f64, recorded: &'p [usize]) -> Self {
        Self { level, limit, recorded, active: count, retired: 0, points: None }
    }

    pub fn active(&self) -> usize {
        self.active
    }

    pub fn load(&self, started: &[TapeColumn<E>], columns: &mut [TapeColumn<E>]) {
        for (column, started) in columns.iter_mut().zip(started) {
            column[..self.active].copy_from_slice(&started[..self.active]);
        }
    }

    /// Moves the running orbits on to their `advanced` columns, and counts the `steps` in the last of
    /// `columns`. The others stay as they were left, so no result depends on when they are retired.
    pub fn advance(
        &self,
        columns: &mut [TapeColumn<E>],
        advanced: &[TapeColumn<E>],
        steps: u32,
    ) -> RunningCount {
        let running = dispatch!(self.level, simd => {
            self.advance_in::<Pair<E::Register<_>>>(simd, columns, advanced, f64::from(steps))
        });
        RunningCount {
            blocks_now: self.active.div_ceil(MAX_LANES),
            blocks_if_packed: running.div_ceil(MAX_LANES),
        }
    }

    /// Returns how many orbits are still running.
    #[inline(always)]
    fn advance_in<V: Real<Scalar = E>>(
        &self,
        simd: V::Simd,
        columns: &mut [TapeColumn<E>],
        advanced: &[TapeColumn<E>],
        steps: f64,
    ) -> usize {
        let [first, changing @ .., counter] = columns else { return 0 };
        let [next_first, advanced @ ..] = advanced else { return 0 };
        let mut still_running = 0;
        let mut row = 0;
        while row < self.active && row <= TAPE_LANES - V::LANES {
            let running = V::load(simd, &first[row..]).le(self.limit);
            let next = V::load(simd, &next_first[row..]);
            next.store_where(running, &mut first[row..]);
            let mut index = 0;
            while index < advanced.len() && index < changing.len() {
                let next = V::load(simd, &advanced[index][row..]);
                next.store_where(running, &mut changing[index][row..]);
                index += 1;
            }
            let taken = V::load(simd, &counter[row..]);
            (taken + taken.constant(steps).only(running)).store(&mut counter[row..]);

            let goes_on =
                (running & next.le(self.limit)).bits() & first_lanes::<V>(self.active - row);
            still_running += goes_on.count_ones() as usize;
            row += V::LANES;
        }
        still_running
    }

    /// Retires the orbits that have been left into `records`, and closes the gaps in `columns`.
    pub fn pack(&mut self, columns: &mut [TapeColumn<E>], records: &mut [TapeColumn<E>]) {
        dispatch!(self.level, simd => self.pack_in::<E::Register<_>>(simd, columns, records));
    }

    #[inline(always)]
    fn pack_in<V: Real<Scalar = E>>(
        &mut self,
        simd: V::Simd,
        columns: &mut [TapeColumn<E>],
        records: &mut [TapeColumn<E>],
    ) {
        let in_order = || [std::array::from_fn(|row| E::of(E::WHOLE + row as f64)); 2];
        let [active_points, retired_points] = self.points.get_or_insert_with(in_order);
        let mut kept = 0;
        for row in (0..self.active).step_by(V::LANES) {
            let present = V::mask(simd, first_lanes::<V>(self.active - row));
            let within_limit = V::load(simd, &columns[0][row..]).le(self.limit);
            let running = present & within_limit;
            let left = present & !within_limit;
            let points = V::load(simd, &active_points[row..]);

            append(points, left, &mut retired_points[self.retired..]);
            for (record, column) in self.recorded.iter().enumerate() {
                let state = V::load(simd, &columns[*column][row..]);
                append(state, left, &mut records[record][self.retired..]);
            }
            self.retired += left.bits().count_ones() as usize;

            points.store_packed(running, &mut active_points[kept..]);
            for column in columns.iter_mut() {
                V::load(simd, &column[row..]).store_packed(running, &mut column[kept..]);
            }
            kept += running.bits().count_ones() as usize;
        }
        self.active = kept;
    }

    /// Retires the lanes that are still active.
    pub fn retire_all(&mut self, columns: &[TapeColumn<E>], records: &mut [TapeColumn<E>]) {
        let rows = self.retired..self.retired + self.active;
        for (record, column) in records.iter_mut().zip(self.recorded) {
            record[rows.clone()].copy_from_slice(&columns[*column][..self.active]);
        }
        if let Some([active_points, retired_points]) = &mut self.points {
            retired_points[rows.clone()].copy_from_slice(&active_points[..self.active]);
        }
        self.retired = rows.end;
        self.active = 0;
    }

    /// Writes the retired lanes' `results` to the rows of their points.
    pub fn restore_order(&self, results: &TapeColumn<E>, rows: &mut [E]) {
        let results = &results[..self.retired];
        let Some([_, points]) = &self.points else {
            return rows[..results.len()].copy_from_slice(results);
        };
        for (result, point) in results.iter().zip(points) {
            rows[point.past_whole() % TAPE_LANES] = *result;
        }
    }
}

/// A bit for each of a vector's first `count` lanes.
#[inline(always)]
fn first_lanes<V: Real>(count: usize) -> u64 {
    (1 << V::LANES.min(count)) - 1
}

/// Like `store_packed`, for a `rest` of a column that may have room for just the lanes of `keep`.
#[inline(always)]
fn append<V: Real>(lanes: V, keep: V::Mask, rest: &mut [V::Scalar]) {
    if rest.len() >= V::LANES {
        lanes.store_packed(keep, rest);
    } else {
        let mut packed = [V::Scalar::of(0.0); MAX_LANES];
        lanes.store_packed(keep, &mut packed);
        rest.copy_from_slice(&packed[..rest.len()]);
    }
}
