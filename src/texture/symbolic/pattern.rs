//! The values of patterns and the colours of pigments, as terms. They follow `texture::pattern`.

use std::array;
use std::f64::consts::{PI, TAU};

use super::noise::{self, Point};
use super::opaque::Opaque;
use super::warp::pattern_point;
use crate::formula::Term;
use crate::scene::Pigment;
use crate::scene::texture::{BlockPattern, Pattern, PatternKind, Patterned, Wave, WaveShape};
use crate::texture::blocks::BOUNDARY_BIAS;
use crate::texture::image::LUMA_WEIGHTS;
use crate::texture::noise::OctaveSum;
use crate::texture::ripples::Superposition;
use crate::texture::wave::PERIOD;

/// The most entries of maps in one function. Terms compute every entry at every point, and shared
/// maps can nest exponentially. It lets the usual palette of 256 colours through.
const MAX_MAP_ENTRIES: usize = 300;
/// The most sources of `ripples` and `waves` that are written out.
const MAX_WAVE_SOURCES: usize = 32;

/// Red, green, blue, filter and transmit.
type Channels<'g> = [Term<'g>; 5];

/// A pattern's value before its wave.
enum RawValue<'g> {
    /// It is certain to be from 0 to 1.
    Unit(Term<'g>),
    Any(Term<'g>),
}

/// Writes one pattern or pigment as terms.
pub struct Translator {
    /// What is left of [`MAX_MAP_ENTRIES`].
    spare_entries: usize,
}

impl Translator {
    pub fn new() -> Self {
        Self { spare_entries: MAX_MAP_ENTRIES }
    }

    pub fn color<'g>(&mut self, pigment: &Pigment, point: Point<'g>) -> Channels<'g> {
        let terms = match pigment {
            Pigment::Plain(color) => {
                Some(<[f32; 5]>::from(*color).map(|channel| point[0].constant(channel.into())))
            }
            Pigment::Patterned(patterned) => self.blend(patterned, point),
            Pigment::Baked(_) | Pigment::Image(..) => None,
        };
        terms.unwrap_or_else(|| Opaque::Pigment(pigment.clone()).at(point))
    }

    /// The first entry, plus a clamped ramp for the step to each further one. `None` for a map that
    /// is too long or out of order.
    fn blend<'g>(&mut self, from: &Patterned<Pigment>, point: Point<'g>) -> Option<Channels<'g>> {
        let Patterned { pattern, space, map } = from;
        let keys: Vec<f64> = map.entries().iter().map(|(key, _)| *key).collect();
        let is_average = matches!(pattern.kind, PatternKind::Average);
        if !is_average && !keys.is_sorted() {
            return None;
        }
        self.spare_entries = self.spare_entries.checked_sub(keys.len())?;
        let point = pattern_point(pattern, space, point);
        let colors: Vec<_> = map.entries().iter().map(|(_, it)| self.color(it, point)).collect();
        if is_average {
            let total: f64 = keys.iter().sum();
            let shares = |channel: usize| {
                keys.iter().zip(&colors).map(move |(key, color)| color[channel] * (key / total))
            };
            return Some(array::from_fn(|channel| sum(point, shares(channel))));
        }

        let value = self.value(pattern, point);
        let mut blended = colors[0];
        for (ends, colors) in keys.windows(2).zip(colors.windows(2)) {
            let weight = match ends[1] - ends[0] {
                // The last key belongs to the last entry, and any other to the first that has it.
                0.0 if Some(&ends[1]) == keys.last() => value.ge(ends[1]),
                0.0 => value.gt(ends[1]),
                width => ((value - ends[0]) * width.recip()).clamp(0.0, 1.0),
            };
            for (channel, blended) in blended.iter_mut().enumerate() {
                *blended = *blended + (colors[1][channel] - colors[0][channel]) * weight;
            }
        }
        Some(blended)
    }

    /// The key that the pattern looks up in its map, at its `pattern_point`.
    pub fn value<'g>(&mut self, pattern: &Pattern, point: Point<'g>) -> Term<'g> {
        let wave = pattern.wave;
        let ramp = match self.raw_value(pattern, point) {
            Some(raw) => wrap(&wave, raw),
            None => opaque(pattern, Wave { shape: WaveShape::Ramp, ..wave }, point),
        };
        match wave.shape {
            WaveShape::Ramp => ramp,
            WaveShape::Triangle => triangle(ramp),
            WaveShape::Sine => (ramp * TAU).sin() * 0.5 + 0.5,
            WaveShape::Scallop => (ramp * PI).sin().abs(),
            WaveShape::Cubic => ramp.square() * (3.0 - 2.0 * ramp),
            WaveShape::Poly(exponent) => ramp.pow(exponent),
        }
    }

    /// `None` for a pattern that has no form in terms.
    fn raw_value<'g>(&mut self, pattern: &Pattern, point: Point<'g>) -> Option<RawValue<'g>> {
        use RawValue::{Any, Unit};
        let [x, y, z] = point;
        let Pattern { turbulence, generator, wave, .. } = *pattern;
        let noise = |sum: OctaveSum| noise::scalar(&sum, point);
        let stirring = || noise(OctaveSum::turbulence(&turbulence, generator));
        let falloff = |distance: Term<'g>| Unit((1.0 - distance).max(0.0));
        let spiral = |arms: f64| {
            let turns = fraction(x.atan2(-y) / TAU);
            turns * arms + z + norm([x, y]) + stirring() * turbulence.amount.x
        };
        Some(match pattern.kind {
            PatternKind::Agate { turbulence: amount } => {
                let band = ((stirring() * (1.3 * amount) + z * 1.1) * TAU).sin();
                Unit((band * 0.5 + 0.5).max(0.0).pow(0.77))
            }
            PatternKind::Blocks(BlockPattern::Checker) => {
                let cells = sum(point, point.into_iter().map(|at| (at + BOUNDARY_BIAS).floor()));
                Unit(cells - (cells * 0.5).floor() * 2.0)
            }
            PatternKind::Boxed => falloff(x.abs().max(y.abs()).max(z.abs())),
            PatternKind::Bozo | PatternKind::Bumps | PatternKind::Spotted => {
                Unit(noise(OctaveSum::plain(generator)))
            }
            PatternKind::Crackle(_) => Unit(opaque(pattern, Wave::NONE, point)),
            PatternKind::Cylindrical => falloff(norm([x, z])),
            PatternKind::Dents => Unit(noise(OctaveSum::plain(generator)).pow(3.0)),
            PatternKind::Function(ref field) => {
                Any(wrap_above_one(x.graph().call(field.function(), x.constant(1.0), &point)[0]))
            }
            PatternKind::Gradient(along) => {
                Any(wrap_above_one(x * along.x + y * along.y + z * along.z))
            }
            PatternKind::Granite => Unit(noise(OctaveSum::granite(generator))),
            PatternKind::Leopard => Unit(((x.sin() + y.sin() + z.sin()) / 3.0).square()),
            PatternKind::Marble => Any(x + stirring() * turbulence.amount.x),
            PatternKind::Onion => Unit(fraction(norm(point))),
            PatternKind::Pigment(ref pigment) => {
                let channels = self.color(pigment, point).into_iter().zip(LUMA_WEIGHTS);
                Any(sum(point, channels.map(|(channel, weight)| channel * f64::from(weight))))
            }
            PatternKind::Planar => falloff(y.abs()),
            PatternKind::Radial => Any(x.atan2(z) / TAU + 0.75),
            PatternKind::Ripples { sources: count @ ..=MAX_WAVE_SOURCES } => {
                Unit(superposed(Superposition::ripples(count, wave), &wave, point) * 0.5 + 0.5)
            }
            PatternKind::Spherical => falloff(norm(point)),
            PatternKind::Spiral1 { arms } => Any(spiral(arms)),
            PatternKind::Spiral2 { arms } => Any(triangle(norm([x, y])) + triangle(spiral(arms))),
            PatternKind::Waves { sources: count @ ..=MAX_WAVE_SOURCES } => {
                Any(superposed(Superposition::waves(count, wave), &wave, point) * 0.2 + 0.5)
            }
            PatternKind::Wood => {
                let noise = noise::vector_turbulence(&turbulence, point);
                let bend =
                    |axis: usize| (point[axis] + noise[axis]) * (turbulence.amount[axis] * TAU);
                Any(norm([x + bend(0).sin(), y + bend(1).sin()]))
            }
            PatternKind::Wrinkles => Unit(noise(OctaveSum::wrinkles(generator))),
            _ => return None,
        })
    }
}

/// The values of `pattern`'s kernel, with another `wave`.
fn opaque<'g>(pattern: &Pattern, wave: Wave, point: Point<'g>) -> Term<'g> {
    let [value] = Opaque::Pattern(Pattern { wave, ..pattern.clone() }).at(point);
    value
}

/// Applies the frequency and phase. Where no value can wrap, it adds no jump for bounds to fear.
fn wrap<'g>(wave: &Wave, raw: RawValue<'g>) -> Term<'g> {
    let Wave { frequency, phase, .. } = *wave;
    let stays = [phase, phase + frequency].iter().all(|end| (0.0..PERIOD).contains(end));
    let value = match raw {
        RawValue::Unit(value) if frequency == 0.0 => return value,
        RawValue::Unit(value) if stays => return value * frequency + phase,
        RawValue::Any(value) if frequency == 0.0 => value,
        RawValue::Unit(value) | RawValue::Any(value) => (value * frequency + phase) % PERIOD,
    };
    value - value.floor().min(0.0)
}

/// The mean height of the sources' waves.
fn superposed<'g>(waves: Superposition, wave: &Wave, point: Point<'g>) -> Term<'g> {
    let heights = waves.sources().map(|(center, frequency)| {
        let distance = norm::<3>(array::from_fn(|axis| point[axis] - center[axis]));
        (distance * (frequency * wave.frequency * TAU) + wave.phase * TAU).sin() * frequency.recip()
    });
    sum(point, heights) / waves.sources().len() as f64
}

/// In the graph of `point`.
fn sum<'g>(point: Point<'g>, terms: impl Iterator<Item = Term<'g>>) -> Term<'g> {
    terms.fold(point[0].constant(0.0), |total, term| total + term)
}

fn norm<const N: usize>(vector: [Term; N]) -> Term {
    vector.iter().fold(vector[0].constant(0.0), |total, it| total + it.square()).sqrt()
}

fn fraction(x: Term) -> Term {
    x - x.floor()
}

fn wrap_above_one(x: Term) -> Term {
    x.gt(1.0).select(fraction(x), x)
}

fn triangle(x: Term) -> Term {
    (x - (x + 0.5).floor()).abs() * 2.0
}
