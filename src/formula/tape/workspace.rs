//! The memory in which a tape runs, and its calls.

use std::cell::RefCell;
use std::marker::PhantomData;
use std::mem;

use smallvec::SmallVec;

use super::instruction::{
    BLOCK_LANES, BlockAddress, CallSite, REGISTER_BLOCKS, Routine, TAPE_LANES, Tape, TapeColumn,
    TapeSection,
};
use super::kernel::{LaneBlock, execute};
use crate::formula::function::MAX_CALL_DEPTH;
use crate::formula::intrinsic::Intrinsic;
use crate::interrupt::checkpoint;
use crate::simd::{Level, Scalar};

/// Blocks start on a cache line, so that no vector straddles two.
const CACHE_LINE_BYTES: usize = 64;
/// The buffers that a thread keeps: one for each level of all but the deepest recursions.
const MAX_SPARE_BUFFERS: usize = 64;

thread_local! {
    static SPARE_BUFFERS: RefCell<Vec<Vec<f64>>> = const { RefCell::new(Vec::new()) };
}

/// The lanes for which a call is made.
type LaneList = SmallVec<[u8; TAPE_LANES]>;

/// The number of each lane.
const ALL_LANES: [u8; TAPE_LANES] = {
    let mut lanes = [0; TAPE_LANES];
    let mut lane = 0;
    while lane < TAPE_LANES {
        lanes[lane] = lane as u8;
        lane += 1;
    }
    lanes
};

/// The registers of a tape in the precision `E`. Making one allocates nothing after the first time.
///
/// Fill the inputs, `run`, and read the outputs. Inputs keep their values from one run to the next.
pub struct Workspace<'t, E> {
    tape: &'t Tape,
    level: Level,
    buffer: Buffer,
    /// Where the first cache line starts in `buffer`.
    offset: usize,
    /// The lanes that have exceeded a limit on calls in this run. They make no more calls.
    overflowed: Vec<u8>,
    /// How many more calls of tapes each lane may make. It is empty if there is no limit.
    fuel: Vec<u32>,
    precision: PhantomData<E>,
}

impl<'t, E: Scalar> Workspace<'t, E> {
    pub fn new(tape: &'t Tape, level: Level) -> Self {
        let blocks = tape.constants.len() + tape.registers * REGISTER_BLOCKS;
        let words = (blocks * size_of::<LaneBlock<E>>() + CACHE_LINE_BYTES) / size_of::<f64>();
        let buffer = Buffer::of_at_least(words);
        let offset = buffer.0.as_ptr().addr().wrapping_neg() % CACHE_LINE_BYTES / size_of::<f64>();
        let mut workspace = Self {
            tape,
            level,
            buffer,
            offset,
            overflowed: Vec::new(),
            fuel: Vec::new(),
            precision: PhantomData,
        };
        for (block, constant) in workspace.blocks().iter_mut().zip(&tape.constants) {
            block.fill(E::of(*constant));
        }
        workspace
    }

    /// The inputs and the outputs.
    pub fn columns(&mut self) -> (&mut [TapeColumn<E>], &[TapeColumn<E>]) {
        let tape = self.tape;
        let registers = self.blocks()[tape.constants.len()..].as_flattened_mut();
        let (inputs, rest) = registers.as_chunks_mut().0.split_at_mut(tape.inputs);
        (inputs, &rest[..tape.outputs])
    }

    pub fn inputs(&mut self) -> &mut [TapeColumn<E>] {
        self.columns().0
    }

    /// Computes the outputs of the first `count` lanes. Each depends on its own inputs alone, and
    /// is NaN if its calls nest deeper than [`MAX_CALL_DEPTH`].
    pub fn run(&mut self, count: usize) -> &[TapeColumn<E>] {
        self.run_at(0, count);
        let tape = self.tape;
        for lane in mem::take(&mut self.overflowed) {
            for output in tape.inputs..tape.inputs + tape.outputs {
                let address = BlockAddress::of_register(output, tape.constants.len());
                *number(self.blocks(), address, lane) = E::of(f64::NAN);
            }
        }
        self.columns().1
    }

    /// The same, and NaN too for a lane that makes more than `calls` calls.
    pub fn run_with_fuel(&mut self, count: usize, calls: u32) -> &[TapeColumn<E>] {
        self.fuel.resize(count, calls);
        self.run(count);
        self.fuel.clear();
        self.columns().1
    }

    fn blocks(&mut self) -> &mut [LaneBlock<E>] {
        bytemuck::cast_slice_mut(&mut self.buffer.0[self.offset..]).as_chunks_mut().0
    }

    /// Runs the tape inside `depth` calls.
    fn run_at(&mut self, depth: usize, count: usize) {
        for section in &self.tape.sections {
            match section {
                TapeSection::Arithmetic(instructions) => {
                    execute(self.level, instructions, self.blocks(), count.div_ceil(BLOCK_LANES));
                }
                TapeSection::Call(site) => self.call(site, depth, count),
            }
        }
    }

    fn call(&mut self, site: &CallSite, depth: usize, count: usize) {
        checkpoint(0);
        let mut lanes = self.calling_lanes(site.guard, count);
        if !self.fuel.is_empty() && !matches!(site.routine, Routine::Intrinsic(_)) {
            let is_spent = |lane: &u8| self.fuel[usize::from(*lane)] == 0;
            self.overflowed.extend(lanes.iter().copied().filter(is_spent));
            lanes.retain(|lane| !is_spent(lane));
        }
        let tape = match &site.routine {
            _ if lanes.is_empty() => return self.clear(site, count),
            Routine::Intrinsic(intrinsic) => {
                return self.call_intrinsic(&**intrinsic, site, &lanes, count);
            }
            _ if depth == MAX_CALL_DEPTH => return self.overflowed.extend(lanes),
            Routine::Tape(tape) => tape,
            Routine::Recursion => self.tape,
        };

        let mut callee = Workspace::<E>::new(tape, self.level);
        for (input, argument) in callee.inputs().iter_mut().zip(&site.arguments) {
            gather(self.blocks(), *argument, &lanes, input);
        }
        if !self.fuel.is_empty() {
            callee.fuel = lanes.iter().map(|lane| self.fuel[usize::from(*lane)] - 1).collect();
        }
        callee.run_at(depth + 1, lanes.len());
        for (lane, left) in lanes.iter().zip(&callee.fuel) {
            self.fuel[usize::from(*lane)] = *left;
        }
        self.overflowed.extend(callee.overflowed.iter().map(|lane| lanes[usize::from(*lane)]));
        self.clear(site, count);
        let results = callee.columns().1;
        for (position, target) in &site.targets {
            scatter(&results[*position], &lanes, *target, self.blocks());
        }
    }

    fn call_intrinsic(
        &mut self,
        intrinsic: &dyn Intrinsic,
        site: &CallSite,
        lanes: &[u8],
        count: usize,
    ) {
        let words = (site.arguments.len() + intrinsic.outputs()) * lanes.len();
        let mut numbers = Buffer::of_at_least(words);
        let (arguments, results) =
            numbers.0[..words].split_at_mut(site.arguments.len() * lanes.len());
        for (column, argument) in arguments.chunks_mut(lanes.len()).zip(&site.arguments) {
            gather(self.blocks(), *argument, lanes, column);
        }
        let arguments: SmallVec<[&[f64]; 8]> = arguments.chunks(lanes.len()).collect();
        let mut results: SmallVec<[&mut [f64]; 8]> = results.chunks_mut(lanes.len()).collect();
        intrinsic.evaluate(self.level, &arguments, &mut results);
        if lanes.len() < count {
            self.clear(site, count);
        }
        for (position, target) in &site.targets {
            scatter(results[*position], lanes, *target, self.blocks());
        }
    }

    fn calling_lanes(&mut self, guard: BlockAddress, count: usize) -> LaneList {
        let numbers = self.blocks()[guard.block(0)..].as_flattened();
        let guards = &numbers[..if guard.is_register() { count } else { 1 }];
        let holds = |guard: &E| guard.wide() != 0.0;
        let mut lanes = ALL_LANES;
        // Most guards are the same in all lanes, which a count finds in vectors.
        let found = match guards.iter().map(|guard| u32::from(holds(guard))).sum::<u32>() as usize {
            0 => 0,
            holding if holding == guards.len() => count,
            _ => guards.iter().zip(ALL_LANES).fold(0, |found, (guard, lane)| {
                lanes[found % TAPE_LANES] = lane;
                found + usize::from(holds(guard))
            }),
        };
        let mut lanes = LaneList::from_buf_and_len(lanes, found);
        if !self.overflowed.is_empty() {
            lanes.retain(|lane| !self.overflowed.contains(lane));
        }
        lanes
    }

    /// Sets the results of a call to 0.
    fn clear(&mut self, site: &CallSite, count: usize) {
        for (_, target) in &site.targets {
            self.blocks()[target.block(0)..].as_flattened_mut()[..count].fill(E::of(0.0));
        }
    }
}

/// Numbers of any value, which go back to the thread's spare buffers when they are dropped.
struct Buffer(Vec<f64>);

impl Buffer {
    fn of_at_least(words: usize) -> Self {
        let mut numbers = SPARE_BUFFERS.with_borrow_mut(Vec::pop).unwrap_or_default();
        if numbers.len() < words {
            numbers.resize(words, 0.0);
        }
        Self(numbers)
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        // A thread that is ending has no more use for it.
        _ = SPARE_BUFFERS.try_with(|spare| {
            let mut spare = spare.borrow_mut();
            if spare.len() < MAX_SPARE_BUFFERS {
                spare.push(mem::take(&mut self.0));
            }
        });
    }
}

#[inline]
fn number<E>(memory: &mut [LaneBlock<E>], address: BlockAddress, lane: u8) -> &mut E {
    let lane = usize::from(lane);
    &mut memory[address.block(lane / BLOCK_LANES)][lane % BLOCK_LANES]
}

/// Whether increasing `lanes` are all of the first ones, and so need not be moved.
fn is_prefix(lanes: &[u8]) -> bool {
    lanes.last().is_none_or(|last| usize::from(*last) + 1 == lanes.len())
}

/// Copies the `lanes` of a value to the start of `packed`.
fn gather<E: Scalar, T: Scalar>(
    memory: &[LaneBlock<E>],
    source: BlockAddress,
    lanes: &[u8],
    packed: &mut [T],
) {
    let packed = &mut packed[..lanes.len()];
    let numbers = memory[source.block(0)..].as_flattened();
    match numbers.first_chunk::<TAPE_LANES>() {
        Some(column) if source.is_register() && is_prefix(lanes) => {
            packed.iter_mut().zip(column).for_each(|(to, from)| *to = T::of(from.wide()));
        }
        Some(column) if source.is_register() => {
            let at = |lane: &u8| T::of(column[usize::from(*lane)].wide());
            packed.iter_mut().zip(lanes).for_each(|(to, lane)| *to = at(lane));
        }
        _ => packed.fill(T::of(numbers[0].wide())),
    }
}

/// Copies the start of `packed` to the `lanes` of a register.
fn scatter<E: Scalar, T: Scalar>(
    packed: &[T],
    lanes: &[u8],
    target: BlockAddress,
    memory: &mut [LaneBlock<E>],
) {
    let column = &mut memory[target.block(0)..].as_flattened_mut()[..TAPE_LANES];
    let packed = packed[..lanes.len()].iter().map(|number| E::of(number.wide()));
    if is_prefix(lanes) {
        column.iter_mut().zip(packed).for_each(|(to, from)| *to = from);
    } else {
        lanes.iter().zip(packed).for_each(|(lane, from)| column[usize::from(*lane)] = from);
    }
}
