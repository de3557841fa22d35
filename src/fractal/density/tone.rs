//! From hits to a tone between 0 and 1.

/// A tone-mapping operator. Each is scaled so that an empty cell has tone 0 and the fullest has 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tone {
    Linear,
    /// log10(hits + 1)
    Log,
    /// log10(log10(hits + 1) + 1)
    #[default]
    LogLog,
    /// The share of the cells with hits that have no more than this one.
    Equalize,
}

impl Tone {
    pub const NAMED: [(&str, Self); 4] = [
        ("linear", Self::Linear),
        ("log", Self::Log),
        ("loglog", Self::LogLog),
        ("equalize", Self::Equalize),
    ];
}

/// A curve has a knot wherever these low bits of `hits + 1` are zero: 512 for each doubling, and
/// so one at each whole number up to 1023.
const BETWEEN_KNOTS: u32 = 14;

/// A tone curve fitted to one histogram, as a table, since logarithms for every cell would cost
/// as much as the sampling.
#[derive(Clone, Debug)]
pub struct ToneCurve {
    knots: Vec<f32>,
    max_hits: f32,
}

impl ToneCurve {
    /// `hits` has a number for every cell; an expected number need not be whole.
    pub fn new(tone: Tone, hits: impl Iterator<Item = f32> + Clone) -> Self {
        let max_hits = hits.clone().fold(0.0, f32::max);
        let count = locate(max_hits).0 + 2;
        let tabulate = |f: fn(f64) -> f64| (0..count).map(|knot| f(hits_at(knot)) as f32).collect();
        let knots = match tone {
            Tone::Linear => tabulate(|hits| hits),
            Tone::Log => tabulate(|hits| (hits + 1.0).log10()),
            Tone::LogLog => tabulate(|hits| ((hits + 1.0).log10() + 1.0).log10()),
            Tone::Equalize => ranks(hits, count),
        };
        let mut curve = Self { knots, max_hits };
        let top = curve.tone(max_hits);
        if top > 0.0 {
            curve.knots.iter_mut().for_each(|knot| *knot /= top);
        }
        curve
    }

    #[inline]
    pub fn tone(&self, hits: f32) -> f32 {
        let (knot, beyond) = locate(hits.clamp(0.0, self.max_hits));
        self.knots[knot] + beyond * (self.knots[knot + 1] - self.knots[knot])
    }
}

/// The knot at or below `hits`, and how far it is from there to the next.
#[inline]
fn locate(hits: f32) -> (usize, f32) {
    let place = (hits + 1.0).to_bits() - 1_f32.to_bits();
    let span = 1 << BETWEEN_KNOTS;
    ((place / span) as usize, (place % span) as f32 / span as f32)
}

/// The hits that a knot stands for.
fn hits_at(knot: usize) -> f64 {
    f64::from(f32::from_bits(1_f32.to_bits() + ((knot as u32) << BETWEEN_KNOTS))) - 1.0
}

/// How many cells with hits lie at or below each knot. A cell that expects less than one hit
/// counts by that fraction, as it would on average if sampled.
fn ranks(hits: impl Iterator<Item = f32>, count: usize) -> Vec<f32> {
    let mut cells = vec![0.0; count];
    for hits in hits.filter(|&hits| hits > 0.0) {
        cells[locate(hits).0.max(1)] += f64::from(hits.min(1.0));
    }
    let running = cells.iter().scan(0.0, |sum, cells| {
        *sum += cells;
        Some(*sum as f32)
    });
    running.collect()
}
