//! A loop along each point's orbit, compiled to tapes.

use std::array;

use super::lanes::{OrbitBatch, RunningCount};
use super::step::{Arguments, ElementTerms, OrbitStep};
use crate::formula::{Function, Graph, Operation, TAPE_LANES, Tape, Term, Workspace};
use crate::fractal::distance_field::Probes;
use crate::interrupt::checkpoint;
use crate::simd::{Level, Scalar};

/// The rounds between two checkpoints, and the most that packing is expected to pay for.
const HORIZON: u32 = 8;
/// Packing a column costs about as much as this many instructions.
const PACKING_COST: usize = 3;

/// What a loop computes from an orbit, in a state of `N` numbers. The orbit is *left* once the first
/// of them is not at most [`limit`](Self::limit).
pub trait OrbitLoop<const N: usize> {
    fn limit(&self) -> f64;
    /// The steps between two tests against the limit. The remainder is taken before the first.
    fn stride(&self) -> u32 {
        1
    }
    /// From the first iterate, and the probe's hint.
    fn start<'g>(&self, h: ElementTerms<'g>, hint: Term<'g>) -> [Term<'g>; N];
    fn advance<'g>(&self, state: [Term<'g>; N], at: Arguments<'g>) -> [Term<'g>; N];
    /// From the state in which the orbit was left or ended, and the steps that it took.
    fn finish<'g>(&self, state: [Term<'g>; N], steps: Term<'g>) -> Vec<Term<'g>>;
}

/// An [`OrbitLoop`] with only the variables that its results depend on, each in a column. Those that
/// a step changes come first, and the count of steps last.
pub struct OrbitProgram {
    /// From a probe's position and hint to the columns.
    start: Tape,
    /// From the columns to those that change.
    step: Tape,
    /// From the `recorded` columns to the results.
    finish: Tape,
    recorded: Vec<usize>,
    limit: f64,
    /// The steps that one run of `step` takes, and the most runs.
    stride: u32,
    rounds: u32,
}

impl OrbitProgram {
    pub fn new<const N: usize>(step: &OrbitStep, body: &impl OrbitLoop<N>) -> Self {
        // The variables are the state, the iterate, the constant and the count of steps.
        let counter = N + 8;
        let graph = Graph::new();
        let all: Vec<Term> = (0..=counter).map(|position| graph.input(position)).collect();
        let stride = body.stride();
        let advanced = advance(step, body, &all, stride);
        let finish = |variables: &[_]| body.finish(head(variables), variables[counter]);
        let recorded = inputs_read(&graph.function(all.len(), &finish(&all)));

        let always_live = [0, counter];
        let mut live = recorded.clone();
        loop {
            let needed = live.iter().chain(&always_live).flat_map(|it| [all[*it], advanced[*it]]);
            let read = inputs_read(&graph.function(all.len(), &needed.collect::<Vec<_>>()));
            if read == live {
                break;
            }
            live = read;
        }
        // The lanes do the counting.
        let is_invariant = |variable: &usize| {
            *variable == counter || *variable > 0 && advanced[*variable] == all[*variable]
        };
        live.sort_by_key(is_invariant);
        let changing = &live[..live.partition_point(|variable| !is_invariant(variable))];

        // The variables of a function that takes only the `passed` ones.
        let inputs = |passed: &[usize]| {
            let mut inputs = vec![graph.constant(0.0); all.len()];
            for (position, variable) in passed.iter().enumerate() {
                inputs[*variable] = graph.input(position);
            }
            inputs
        };
        let tape = |inputs: usize, outputs: &[Term]| Tape::new(&graph.function(inputs, outputs));
        let [x, y, z, hint] = graph.inputs();
        let h = step.lift([x, y, z]);
        let started = [&body.start(h, hint)[..], &h, &h, &[graph.constant(0.0)]].concat();
        let started = advance(step, body, &started, step.count % stride);
        let advanced = advance(step, body, &inputs(&live), stride);
        Self {
            start: tape(4, &chosen(&started, &live)),
            step: tape(live.len(), &chosen(&advanced, changing)),
            finish: tape(recorded.len(), &finish(&inputs(&recorded))),
            recorded: recorded.iter().filter_map(|it| live.iter().position(|l| l == it)).collect(),
            limit: body.limit(),
            stride,
            rounds: step.count / stride,
        }
    }

    /// How many instructions a step takes.
    #[cfg(test)]
    pub fn step_size(&self) -> usize {
        self.step.size() / self.stride as usize
    }

    /// Fills in a column of `results` for each of the loop's.
    pub fn run<E: Scalar>(&self, level: Level, probes: Probes<E>, results: &mut [&mut [E]]) {
        let [x, y, z] = probes.position;
        let mut start = Workspace::new(&self.start, level);
        let mut step = Workspace::new(&self.step, level);
        let mut finish = Workspace::new(&self.finish, level);
        for first in (0..probes.count).step_by(TAPE_LANES) {
            let count = TAPE_LANES.min(probes.count - first);
            for (input, column) in start.inputs().iter_mut().zip([x, y, z, probes.hint]) {
                input[..count].copy_from_slice(&column[first..][..count]);
            }
            let mut lanes = OrbitBatch::new(level, count, self.limit, &self.recorded);
            lanes.load(start.run(count), step.inputs());
            self.iterate(&mut lanes, &mut step, &mut finish);
            for (output, column) in finish.run(count).iter().zip(&mut *results) {
                lanes.restore_order(output, &mut column[first..]);
            }
        }
    }

    /// Takes all the steps, and leaves each orbit's last state in the inputs of `finish`.
    fn iterate<E: Scalar>(
        &self,
        lanes: &mut OrbitBatch<E>,
        step: &mut Workspace<E>,
        finish: &mut Workspace<E>,
    ) {
        for round in 0..self.rounds {
            if round % HORIZON == HORIZON - 1 {
                checkpoint(0);
            }
            step.run(lanes.active());
            let (columns, advanced) = step.columns();
            let RunningCount { blocks_now, blocks_if_packed } =
                lanes.advance(columns, advanced, self.stride);
            let rounds_left = HORIZON.min(self.rounds - 1 - round) as usize;
            let saved = (blocks_now - blocks_if_packed) * rounds_left * self.step.size();
            if blocks_if_packed == 0 {
                break;
            } else if saved > blocks_now * columns.len() * PACKING_COST {
                lanes.pack(columns, finish.inputs());
            }
        }
        lanes.retire_all(step.inputs(), finish.inputs());
    }
}

/// The variables after so many `steps` from these.
fn advance<'g, const N: usize>(
    step: &OrbitStep,
    body: &impl OrbitLoop<N>,
    variables: &[Term<'g>],
    steps: u32,
) -> Vec<Term<'g>> {
    (0..steps).fold(variables.to_vec(), |variables, _| {
        let c = head(&variables[N + 4..]);
        let at = step.arguments(head(&variables[N..]), c, variables[N + 8]);
        [&body.advance(head(&variables), at)[..], &step.next(at), &c, &[at.iteration + 1.0]]
            .concat()
    })
}

fn head<'g, const N: usize>(terms: &[Term<'g>]) -> [Term<'g>; N] {
    array::from_fn(|index| terms[index])
}

fn chosen<'g>(terms: &[Term<'g>], indices: &[usize]) -> Vec<Term<'g>> {
    indices.iter().map(|index| terms[*index]).collect()
}

/// In increasing order.
fn inputs_read(function: &Function) -> Vec<usize> {
    let position = |operation: &Operation| match operation {
        Operation::Input(position) => Some(*position),
        _ => None,
    };
    let mut positions: Vec<usize> = function.operations().iter().filter_map(position).collect();
    positions.sort_unstable();
    positions
}
