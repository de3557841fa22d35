//! The maps of a curve: how the images of a base segment join up, end to end.

use super::Affine;
use crate::math::{Mat3, Vec3};

/// Published tables are rounded, so ends meet if they lie within this share of the base's length.
const MEET_WITHIN: f64 = 0.01;

#[derive(Clone, Debug, PartialEq)]
pub struct Chain {
    /// The base segment runs from `start` to `end`.
    pub start: Vec3,
    pub end: Vec3,
    /// For each map, whether its image of the base runs against the curve.
    pub reversed: Vec<bool>,
}

/// Why maps form no chain.
#[derive(Clone, Debug, PartialEq)]
pub enum ChainGap {
    /// The first and last maps settle on no segment.
    NoBase,
    /// The chain has got to `from` with the image of map `after` (counted from 0), and the next
    /// image comes no nearer than `to`.
    Between { after: usize, from: Vec3, to: Vec3, share: f64 },
}

impl Chain {
    pub fn new(maps: &[Affine]) -> Result<Self, ChainGap> {
        let [first, .., last] = maps else { return Err(ChainGap::NoBase) };
        let mut nearest = ChainGap::NoBase;
        for ways in [(false, false), (false, true), (true, false), (true, true)] {
            let Some((start, end)) = base(first, last, ways) else { continue };
            match Self::along(maps, start, end, ways) {
                Ok(chain) => return Ok(chain),
                Err(gap) if gap.progress() > nearest.progress() => nearest = gap,
                Err(_) => {}
            }
        }
        Err(nearest)
    }

    fn along(
        maps: &[Affine],
        start: Vec3,
        end: Vec3,
        ways: (bool, bool),
    ) -> Result<Self, ChainGap> {
        let length = (end - start).norm();
        let mut reversed = Vec::with_capacity(maps.len());
        let mut reached = start;
        for (number, map) in maps.iter().enumerate() {
            let (head, tail) = (map.point(start), map.point(end));
            let backwards = match number {
                0 => ways.0,
                _ if number + 1 == maps.len() => ways.1,
                _ => (tail - reached).norm() < (head - reached).norm(),
            };
            let (near, far) = if backwards { (tail, head) } else { (head, tail) };
            let share = (near - reached).norm() / length;
            if share > MEET_WITHIN {
                let after = number.saturating_sub(1);
                return Err(ChainGap::Between { after, from: reached, to: near, share });
            }
            reversed.push(backwards);
            reached = far;
        }
        Ok(Self { start, end, reversed })
    }

    /// The rotation, scaling and shift that lay the base on the side from `from` to `to`. In
    /// space it is the shortest rotation, and for opposite directions a half turn about z.
    pub fn onto(&self, from: Vec3, to: Vec3) -> Affine {
        let (base, side) = (self.end - self.start, to - from);
        let (a, b) = (base.normalize(), side.try_normalize(0.0).unwrap_or(base.normalize()));
        let square_to_base = |v: Vec3| (v - a * a.dot(&v)).try_normalize(1e-9);
        let axis = (a.cross(&b).try_normalize(1e-12))
            .or_else(|| square_to_base(Vec3::z()))
            .unwrap_or(Vec3::y());
        let (cos, sin) = (a.dot(&b), a.cross(&b).dot(&axis));
        let turn = Mat3::identity() * cos
            + axis.cross_matrix() * sin
            + axis * axis.transpose() * (1.0 - cos);
        let linear = turn * (side.norm() / base.norm());
        Affine { linear, offset: from - linear * self.start }
    }
}

impl ChainGap {
    /// The way round that gets farthest, and then nearest, is the one that was meant.
    fn progress(&self) -> (usize, f64) {
        match *self {
            Self::NoBase => (0, f64::NEG_INFINITY),
            Self::Between { after, share, .. } => (after, -share),
        }
    }
}

/// The base's ends, given whether the first and the last image run backwards.
fn base(first: &Affine, last: &Affine, ways: (bool, bool)) -> Option<(Vec3, Vec3)> {
    let (start, end) = match ways {
        (false, false) => (first.fixed_point()?, last.fixed_point()?),
        (false, true) => first.fixed_point().map(|start| (start, last.point(start)))?,
        (true, false) => last.fixed_point().map(|end| (first.point(end), end))?,
        (true, true) => first.after(last).fixed_point().map(|start| (start, last.point(start)))?,
    };
    ((end - start).norm() > 1e-9 * start.amax().max(end.amax())).then_some((start, end))
}
