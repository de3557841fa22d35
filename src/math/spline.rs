//! Interpolating splines, as POV-Ray defines them. Each kind is a list of cubic Hermite segments,
//! and the kinds differ only in the slopes at the segments' ends.

use nalgebra::SVector;

/// A point of a spline, which may be as long as a colour.
pub type SplinePoint = SVector<f64, 5>;

/// How a spline passes between its knots.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SplineKind {
    Linear,
    /// Each segment is the parabola through its ends and the knot before them; the first takes the
    /// knot after them.
    Quadratic,
    /// The slope at a knot is the mean of the chords beside it. The outer two knots give only that.
    Cubic,
    /// The second derivative is continuous, and 0 at both ends.
    Natural,
}

/// A point that a spline passes when its parameter is `key`.
#[derive(Clone, Copy, Debug)]
pub struct Knot {
    pub key: f64,
    pub point: SplinePoint,
}

/// A continuous curve, which rests at its ends outside the range of its keys.
#[derive(Debug)]
pub struct Spline {
    /// One more than there are `slopes`.
    knots: Vec<Knot>,
    /// At the start and the end of each segment.
    slopes: Vec<[SplinePoint; 2]>,
}

impl Spline {
    /// Through one or more `knots`, whose keys have to increase.
    pub fn new(kind: SplineKind, knots: &[Knot]) -> Self {
        let chords: Vec<SplinePoint> = knots.windows(2).map(chord).collect();
        let (knots, slopes) = match (kind, knots) {
            (SplineKind::Cubic, [first, second]) => {
                let point = (first.point + second.point) / 2.0;
                (vec![Knot { point, ..*first }], Vec::new())
            }
            (SplineKind::Linear, _) | (_, [_] | [_, _]) => {
                (knots.to_vec(), chords.iter().map(|&chord| [chord; 2]).collect())
            }
            (SplineKind::Quadratic, _) => (knots.to_vec(), parabola_slopes(knots, &chords)),
            (SplineKind::Cubic, _) => {
                let means: Vec<_> = chords.windows(2).map(|two| (two[0] + two[1]) / 2.0).collect();
                (knots[1..knots.len() - 1].to_vec(), by_segment(&means))
            }
            (SplineKind::Natural, _) => {
                (knots.to_vec(), by_segment(&natural_slopes(knots, &chords)))
            }
        };
        Self { knots, slopes }
    }

    /// The point at `key`, and the derivative there.
    pub fn evaluate(&self, key: f64) -> [SplinePoint; 2] {
        let passed = self.knots.partition_point(|knot| knot.key <= key);
        if passed == 0 || passed == self.knots.len() {
            return [self.knots[passed.saturating_sub(1)].point, SplinePoint::zeros()];
        }
        let ends = &self.knots[passed - 1..=passed];
        let chord = chord(ends);
        let [start_bend, end_bend] = self.slopes[passed - 1].map(|slope| slope - chord);
        let elapsed = key - ends[0].key;
        let t = elapsed / (ends[1].key - ends[0].key);
        let s = 1.0 - t;
        let point = ends[0].point + (chord + (start_bend * s - end_bend * t) * s) * elapsed;
        let slope = chord + start_bend * (s * (s - 2.0 * t)) + end_bend * (t * (t - 2.0 * s));
        [point, slope]
    }

    /// Bounds on all components of all its points: those of its Bézier control points.
    pub fn range(&self) -> [f64; 2] {
        let inner = self.segments().flat_map(|(ends, [start, end])| {
            let third = (ends[1].key - ends[0].key) / 3.0;
            [ends[0].point + start * third, ends[1].point - end * third]
        });
        let controls = inner.chain(self.knots.iter().map(|knot| knot.point));
        controls.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], control| {
            [low.min(control.min()), high.max(control.max())]
        })
    }

    /// A bound on the size of each component's derivative, from the control points of that.
    pub fn max_slope(&self) -> f64 {
        let controls = self
            .segments()
            .flat_map(|(ends, [start, end])| [start, chord(ends) * 3.0 - start - end, end]);
        controls.map(|control| control.amax()).fold(0.0, f64::max)
    }

    fn segments(&self) -> impl Iterator<Item = (&[Knot], [SplinePoint; 2])> {
        self.knots.windows(2).zip(self.slopes.iter().copied())
    }
}

/// The slope of the line between two knots.
fn chord(ends: &[Knot]) -> SplinePoint {
    (ends[1].point - ends[0].point) / (ends[1].key - ends[0].key)
}

fn by_segment(at_knots: &[SplinePoint]) -> Vec<[SplinePoint; 2]> {
    at_knots.windows(2).map(|two| [two[0], two[1]]).collect()
}

/// From Newton's divided differences.
fn parabola_slopes(knots: &[Knot], chords: &[SplinePoint]) -> Vec<[SplinePoint; 2]> {
    let of_segment = |segment: usize| {
        let first = segment.saturating_sub(1);
        let span = knots[first + 2].key - knots[first].key;
        let width = knots[segment + 1].key - knots[segment].key;
        let bend = (chords[first + 1] - chords[first]) * (width / span);
        [chords[segment] - bend, chords[segment] + bend]
    };
    (0..chords.len()).map(of_segment).collect()
}

/// The slope at each knot, from a tridiagonal system that Thomas's algorithm solves. A segment of
/// width h adds (2 m + m' - 3 chord) / h to the equation of its end with the slope m.
fn natural_slopes(knots: &[Knot], chords: &[SplinePoint]) -> Vec<SplinePoint> {
    let weights: Vec<f64> = knots.windows(2).map(|two| (two[1].key - two[0].key).recip()).collect();
    let mut diagonal = vec![0.0; knots.len()];
    let mut slopes = vec![SplinePoint::zeros(); knots.len()];
    for (start, (&weight, chord)) in weights.iter().zip(chords).enumerate() {
        let share = chord * (3.0 * weight);
        diagonal[start] += 2.0 * weight;
        slopes[start] += share;
        let factor = weight / diagonal[start];
        diagonal[start + 1] = (2.0 - factor) * weight;
        slopes[start + 1] = share - slopes[start] * factor;
    }
    for knot in (0..knots.len()).rev() {
        let known = weights.get(knot).map_or(SplinePoint::zeros(), |it| slopes[knot + 1] * *it);
        slopes[knot] = (slopes[knot] - known) / diagonal[knot];
    }
    slopes
}

#[cfg(test)]
mod tests {
    use super::SplineKind::{Cubic, Linear, Natural, Quadratic};
    use super::*;

    const KEYS: [f64; 6] = [0.0, 1.0, 2.5, 3.0, 5.0, 6.0];

    fn through(kind: SplineKind, curve: impl Fn(f64) -> f64) -> Spline {
        Spline::new(kind, &KEYS.map(|key| Knot { key, point: SplinePoint::repeat(curve(key)) }))
    }

    fn wiggle(key: f64) -> f64 {
        (key * 2.3).sin() * 4.0
    }

    #[test]
    fn each_kind_meets_its_knots_and_keeps_to_its_bounds_and_derivative() {
        for kind in [Linear, Quadratic, Cubic, Natural] {
            let spline = through(kind, wiggle);
            let at = |key| spline.evaluate(key)[0].x;
            let valid = if kind == Cubic { 1.0..=5.0 } else { 0.0..=6.0 };
            for key in [-3.0, 9.0].into_iter().chain(KEYS) {
                assert_eq!(at(key), wiggle(key.clamp(*valid.start(), *valid.end())));
            }
            let [low, high] = spline.range();
            for key in (-100..700).map(|step| (f64::from(step) + 0.5) / 100.0) {
                let slope = spline.evaluate(key)[1].x;
                assert!((at(key + 1e-6) - at(key - 1e-6) - 2e-6 * slope).abs() < 1e-12);
                assert!((low..=high).contains(&at(key)) && slope.abs() <= spline.max_slope());
            }
        }
    }

    #[test]
    fn a_quadratic_spline_reproduces_a_parabola() {
        let parabola = |key: f64| (key - 2.0).powi(2) - 1.0;
        let spline = through(Quadratic, parabola);
        for key in [0.3, 1.7, 2.8, 4.0, 5.5] {
            assert!((spline.evaluate(key)[0].x - parabola(key)).abs() < 1e-12);
        }
    }

    #[test]
    fn a_natural_spline_has_no_jump_in_its_curvature_even_at_its_ends() {
        let spline = through(Natural, wiggle);
        let slope = |key| spline.evaluate(key)[1].x;
        let curvature = |key: f64| (slope(key + 1e-7) - slope(key - 1e-7)) / 2e-7;
        for key in KEYS {
            assert!((curvature(key - 1e-6) - curvature(key + 1e-6)).abs() < 1e-3);
        }
    }
}
