//! Noise, and Musgrave's multifractal terrains (Ebert and others, "Texturing and Modeling").

use std::array;

use crate::formula::{Graph, Term};
use crate::texture::numbered_noise;

/// So many octaves are written out, and the rest are a recursive call. Where the count is constant,
/// all that is not needed folds away; and the function stays small enough to be inlined for that.
const UNROLLED_OCTAVES: u32 = 16;

/// One octave of noise, and what leads to the next.
#[derive(Clone, Copy)]
struct Octave<'g> {
    point: [Term<'g>; 3],
    amplitude: Term<'g>,
    lacunarity: Term<'g>,
    decay: Term<'g>,
    generator: Term<'g>,
}

/// Takes in an octave's noise and amplitude. The state holds the parameters too.
type Accumulate<const N: usize> = for<'g> fn([Term<'g>; N], Term<'g>, Term<'g>) -> [Term<'g>; N];

impl<'g> Octave<'g> {
    /// How many terms it has.
    const WIDTH: usize = 7;

    fn first(point: [Term<'g>; 3], [lacunarity, decay, generator]: [Term<'g>; 3]) -> Self {
        Self { point, amplitude: decay.constant(1.0), lacunarity, decay, generator }
    }

    fn next(self) -> Self {
        let point = self.point.map(|coordinate| coordinate * self.lacunarity);
        Self { point, amplitude: self.amplitude * self.decay, ..self }
    }

    /// From 0 to 1. It is computed only where `guard` is not 0.
    fn noise(self, guard: Term<'g>) -> Term<'g> {
        numbered_noise(self.point, self.generator, guard)
    }

    /// Takes `count` octaves from this one on, rounded up. Gives the one after them, and the state.
    fn fold<const N: usize>(
        self,
        count: Term<'g>,
        state: [Term<'g>; N],
        accumulate: Accumulate<N>,
    ) -> (Self, [Term<'g>; N]) {
        let width = Self::WIDTH + N;
        let graph = Graph::new();
        let inputs: Vec<Term> = (0..width).map(|position| graph.input(position)).collect();
        let recurse = |guard, arguments: &[_]| graph.recurse(guard, arguments, width);
        let outputs = unrolled(inputs, graph.input(width), accumulate, recurse);
        let rest = graph.function(width + 1, &outputs);

        let call = |guard, arguments: &[_]| count.graph().call(&rest, guard, arguments);
        Self::unpack(&unrolled(self.pack(state), count, accumulate, call))
    }

    fn pack<const N: usize>(self, state: [Term<'g>; N]) -> Vec<Term<'g>> {
        let Self { point, amplitude, lacunarity, decay, generator } = self;
        [&point[..], &[amplitude, lacunarity, decay, generator], &state].concat()
    }

    fn unpack<const N: usize>(terms: &[Term<'g>]) -> (Self, [Term<'g>; N]) {
        let [x, y, z, amplitude, lacunarity, decay, generator] = array::from_fn(|at| terms[at]);
        let octave = Self { point: [x, y, z], amplitude, lacunarity, decay, generator };
        (octave, array::from_fn(|at| terms[Self::WIDTH + at]))
    }
}

/// [`Octave::fold`] on packed terms. `rest` calls the same on those and the count that is left.
fn unrolled<'g, const N: usize>(
    packed: Vec<Term<'g>>,
    count: Term<'g>,
    accumulate: Accumulate<N>,
    rest: impl Fn(Term<'g>, &[Term<'g>]) -> Vec<Term<'g>>,
) -> Vec<Term<'g>> {
    let update = |results: &mut Vec<Term<'g>>, is_taken: Term<'g>, next: &[Term<'g>]| {
        results.iter_mut().zip(next).for_each(|(old, new)| *old = is_taken.select(*new, *old));
    };
    let mut results = packed.clone();
    let mut current = packed;
    for index in 0..UNROLLED_OCTAVES {
        let is_taken = count.gt(f64::from(index));
        let (octave, state) = Octave::unpack(&current);
        current = octave.next().pack(accumulate(state, octave.noise(is_taken), octave.amplitude));
        update(&mut results, is_taken, &current);
    }
    let left = count - f64::from(UNROLLED_OCTAVES);
    current.push(left);
    update(&mut results, left.gt(0.0), &rest(left.gt(0.0), &current));
    results
}

/// From -1 to 1.
fn signed(noise: Term) -> Term {
    2.0 * noise - 1.0
}

pub fn noise([x, y, z, generator]: [Term; 4]) -> Term {
    numbered_noise([x, y, z], generator, x.constant(1.0))
}

/// Each octave is weighted by a whole power of the height so far, which smooths the valleys.
pub fn heterogeneous(arguments: [Term; 9]) -> Term {
    let [x, y, z, hurst, lacunarity, octaves, offset, power, generator] = arguments;
    let first = Octave::first([x, y, z], [lacunarity, lacunarity.pow(-hurst), generator]);
    let height = signed(first.noise(x.constant(1.0))) + offset;
    let state = [height, offset, power.floor().max(0.0)];
    let (last, [height, ..]) =
        first.next().fold(octaves - 1.0, state, |state, noise, amplitude| {
            let [height, offset, power] = state;
            [height + (signed(noise) + offset) * amplitude * height.pow(power), offset, power]
        });
    let fraction = octaves - octaves.trunc();
    let detail = signed(last.noise(fraction.differs(0.0))) + offset;
    height + fraction * last.amplitude * detail * height
}

/// Each octave is creased at its zeros, and weighted by the one before.
pub fn ridged(arguments: [Term; 9]) -> Term {
    let [x, y, z, hurst, lacunarity, octaves, offset, gain, generator] = arguments;
    let first = Octave::first([x, y, z], [lacunarity, lacunarity.pow(-hurst), generator]);
    let state = [x.constant(0.0), x.constant(1.0), offset, gain];
    let (_, [height, ..]) = first.fold(octaves.max(1.0), state, |state, noise, amplitude| {
        let [height, weight, offset, gain] = state;
        let signal = (offset - signed(noise).abs()).square() * weight;
        [height + signal * amplitude, (signal * gain).clamp(0.0, 1.0), offset, gain]
    });
    height
}

/// The weighted mean of the octaves' distances from the level `crease`.
pub fn ridge([x, y, z, lambda, octaves, omega, offset, crease, generator]: [Term; 9]) -> Term {
    let first = Octave::first([x, y, z], [lambda, omega, generator]);
    let state = [x.constant(0.0), x.constant(0.0), crease];
    let (last, [sum, weights, _]) =
        first.fold(octaves.trunc().max(1.0), state, |[sum, weights, crease], noise, amplitude| {
            [sum + (noise - crease).abs() * amplitude, weights + amplitude, crease]
        });
    let fraction = octaves - octaves.trunc();
    let weight = fraction * last.amplitude;
    let sum = sum + (last.noise(fraction.differs(0.0)) - crease).abs() * weight;
    let mean = sum / ((weights + weight) * crease.max(1.0 - crease));
    (mean - offset) / offset.max(1.0 - offset)
}
