//! Runs a loop, whose body is a tape, on many rows until each has finished.
//!
//! The rows that go on are packed to the front of the tape's inputs after each round, and waiting
//! rows take the lanes that are left.

use std::ops::Range;

use crate::formula::{Graph, TAPE_LANES, Tape, TapeColumn, Term, Workspace};
use crate::geometry::packet::{Column, LANES, LaneMask, each_lane};
use crate::interrupt::{Interrupt, checkpoint, raise};
use crate::simd::{Level, Mask, Real, Scalar, dispatch};

/// Rows of numbers, in groups of sixteen.
#[derive(Default)]
pub struct Rows<E> {
    width: usize,
    /// The columns of one group after those of another. It only grows, so it is never cleared.
    columns: Vec<Column<E>>,
    /// For each group, the rows that an [`Iteration`] runs on.
    pub lanes: Vec<LaneMask>,
}

impl<E: Scalar> Rows<E> {
    /// Makes room for `groups` groups of `width` columns, with arbitrary numbers and no lanes.
    pub fn reset(&mut self, groups: usize, width: usize) {
        self.width = width;
        self.columns.resize(self.columns.len().max(groups * width), [E::of(0.0); LANES]);
        self.lanes.clear();
        self.lanes.resize(groups, 0);
    }

    #[inline(always)]
    pub fn group(&self, group: usize) -> &[Column<E>] {
        &self.columns[group * self.width..][..self.width]
    }

    #[inline(always)]
    pub fn group_mut(&mut self, group: usize) -> &mut [Column<E>] {
        &mut self.columns[group * self.width..][..self.width]
    }

    /// Sets the first numbers of a row, and has it run.
    pub fn set(&mut self, row: usize, numbers: &[f64]) {
        self.lanes[row / LANES] |= 1 << (row % LANES);
        for (column, number) in self.group_mut(row / LANES).iter_mut().zip(numbers) {
            column[row % LANES] = E::of(*number);
        }
    }

    pub fn get(&self, row: usize, column: usize) -> f64 {
        self.group(row / LANES)[column][row % LANES].wide()
    }
}

/// What a loop's body reads and writes. Its inputs are the first columns of a row, which are its
/// constants and then its state, and after those the parameters that all rows share.
#[derive(Clone)]
pub struct Layout {
    /// The columns that each round replaces.
    pub state: Range<usize>,
    /// How many of those are written back to a row that has finished.
    pub results: usize,
    pub parameters: usize,
}

impl Layout {
    pub fn inputs(&self) -> usize {
        self.state.end + self.parameters
    }
}

/// Terms that are computed before a loop's body in each round, and are its last inputs. If they make
/// too many calls they are NaN, where in the body that would be an error.
pub struct Prelude {
    tape: Tape,
    outputs: usize,
    fuel: u32,
}

impl Prelude {
    /// `terms` may read the inputs of `layout`, and make `fuel` calls.
    pub fn new(layout: &Layout, terms: &[Term], fuel: u32) -> Self {
        Self { tape: tape(terms[0].graph(), layout.inputs(), terms), outputs: terms.len(), fuel }
    }
}

/// A loop over rows.
pub struct Iteration {
    layout: Layout,
    prelude: Option<Prelude>,
    /// Gives the next state, and then whether to go on.
    body: Tape,
}

impl Iteration {
    /// The loop in which a row gets the `next` state, until `continues` is 0. That is never NaN.
    pub fn new<'g>(
        layout: Layout,
        prelude: Option<Prelude>,
        next: &[Term<'g>],
        continues: Term<'g>,
    ) -> Self {
        let inputs = layout.inputs() + prelude.as_ref().map_or(0, |prelude| prelude.outputs);
        let body = tape(continues.graph(), inputs, &[next, &[continues]].concat());
        Self { layout, prelude, body }
    }

    /// Runs the rows in `rows.lanes` to their ends.
    pub fn run<E: Scalar>(&self, level: Level, parameters: &[f64], rows: &mut Rows<E>) {
        if rows.lanes.iter().all(|lanes| *lanes == 0) {
            return;
        }
        let mut body = Workspace::<E>::new(&self.body, level);
        let mut prelude =
            self.prelude.as_ref().map(|it| (Workspace::new(&it.tape, level), it.fuel));
        for (input, parameter) in body.inputs()[self.layout.state.end..].iter_mut().zip(parameters)
        {
            input.fill(E::of(*parameter));
        }
        let mut lanes = ActiveRows {
            layout: &self.layout,
            rows,
            loaded: 0,
            count: 0,
            ids: [E::of(0.0); TAPE_LANES],
        };
        loop {
            let (inputs, outputs) = body.columns();
            lanes.repack(level, inputs, outputs);
            if lanes.count == 0 {
                return;
            }
            checkpoint(0);
            if let Some((prelude, fuel)) = &mut prelude {
                let (shared, early) = inputs.split_at_mut(self.layout.inputs());
                prelude.inputs().copy_from_slice(shared);
                early.copy_from_slice(prelude.run_with_fuel(lanes.count, *fuel));
            }
            #[cfg(test)]
            super::tests::count_rounds(lanes.count);
            body.run(lanes.count);
        }
    }
}

fn tape(graph: &Graph, inputs: usize, outputs: &[Term]) -> Tape {
    Tape::new(&graph.function(inputs, outputs))
}

/// Which rows are in the lanes of a tape.
struct ActiveRows<'a, E> {
    layout: &'a Layout,
    rows: &'a mut Rows<E>,
    /// How many groups have been taken in.
    loaded: usize,
    count: usize,
    /// The number of each lane's row, plus [`Scalar::WHOLE`].
    ids: TapeColumn<E>,
}

impl<E: Scalar> ActiveRows<'_, E> {
    /// Sets the inputs for the next round, from the outputs of the last and from waiting rows.
    #[inline(never)]
    fn repack(&mut self, level: Level, inputs: &mut [TapeColumn<E>], outputs: &[TapeColumn<E>]) {
        let inputs = &mut inputs[..self.layout.state.end];
        dispatch!(level, simd => {
            self.retire::<E::Register<_>>(simd, inputs, outputs);
            self.refill::<E::Register<_>>(simd, inputs);
        });
    }

    /// Writes back the rows that have finished, and packs the others.
    #[inline(always)]
    fn retire<V: Real<Scalar = E>>(
        &mut self,
        simd: V::Simd,
        inputs: &mut [TapeColumn<E>],
        outputs: &[TapeColumn<E>],
    ) {
        let (constants, state) = inputs.split_at_mut(self.layout.state.start);
        let (next, continues) = outputs.split_at(state.len());
        let mut kept = 0;
        for first in (0..self.count).step_by(V::LANES) {
            let present = (1_u64 << V::LANES.min(self.count - first)) - 1;
            let flag = V::load(simd, &continues[0][first..]);
            if present & !flag.ge(0.0).bits() != 0 {
                raise(Interrupt::Recursion);
            }
            let active = present & flag.gt(0.0).bits();
            self.write_back::<V>(simd, first, present & !active, &next[..self.layout.results]);
            if active == 0 {
                continue;
            }
            let mask = V::mask(simd, active);
            // Until a row has finished, they are all in place.
            if kept < first || active != present {
                V::load(simd, &self.ids[first..]).store_packed(mask, &mut self.ids[kept..]);
                for column in constants.iter_mut() {
                    V::load(simd, &column[first..]).store_packed(mask, &mut column[kept..]);
                }
            }
            for (to, from) in state.iter_mut().zip(next) {
                V::load(simd, &from[first..]).store_packed(mask, &mut to[kept..]);
            }
            kept += active.count_ones() as usize;
        }
        self.count = kept;
    }

    /// Copies `results` to the rows that are in the `finished` lanes of the vector at `first`.
    #[inline(always)]
    fn write_back<V: Real<Scalar = E>>(
        &mut self,
        simd: V::Simd,
        first: usize,
        finished: u64,
        results: &[TapeColumn<E>],
    ) {
        let state = self.layout.state.start;
        // Rows stay in order, so these are neighbours. In a single round nearly all are.
        let row = self.ids[first].past_whole();
        let is_whole = finished.count_ones() as usize == V::LANES
            && self.ids[first + V::LANES - 1].past_whole() == row + V::LANES - 1
            && row % LANES + V::LANES <= LANES;
        if is_whole {
            for (to, from) in self.rows.group_mut(row / LANES)[state..].iter_mut().zip(results) {
                V::load(simd, &from[first..]).store(&mut to[row % LANES..]);
            }
            return;
        }
        for lane in each_lane(finished as LaneMask) {
            let row = self.ids[first + lane].past_whole();
            for (to, from) in self.rows.group_mut(row / LANES)[state..].iter_mut().zip(results) {
                to[row % LANES] = from[first + lane];
            }
        }
    }

    /// Appends waiting groups, while there is room for a whole one.
    #[inline(always)]
    fn refill<V: Real<Scalar = E>>(&mut self, simd: V::Simd, inputs: &mut [TapeColumn<E>]) {
        let lane_numbers: Column<E> = std::array::from_fn(|lane| E::of(lane as f64));
        while self.count + LANES <= TAPE_LANES && self.loaded < self.rows.lanes.len() {
            let lanes = u64::from(self.rows.lanes[self.loaded]);
            let first_id = E::WHOLE + (self.loaded * LANES) as f64;
            for first in (0..LANES).step_by(V::LANES) {
                let taken = lanes >> first & ((1 << V::LANES) - 1);
                if taken == 0 {
                    continue;
                }
                let mask = V::mask(simd, taken);
                for (to, from) in inputs.iter_mut().zip(self.rows.group(self.loaded)) {
                    V::load(simd, &from[first..]).store_packed(mask, &mut to[self.count..]);
                }
                let ids = V::load(simd, &lane_numbers[first..]) + first_id;
                ids.store_packed(mask, &mut self.ids[self.count..]);
                self.count += taken.count_ones() as usize;
            }
            self.loaded += 1;
        }
    }
}
