//! The maps of a curve: how the images of a base segment join up, end to end.

use super::affine::Affine;
use crate::math::{Mat3, Vec3};

/// Published tables are rounded, so ends meet if they lie within this share of the base's length.
const JOIN_TOLERANCE: f64 = 0.01;
/// A base shorter than this share of its ends' coordinates is only a rounding error.
const MIN_BASE_LENGTH: f64 = 1e-9;
/// Unit vectors with a shorter cross product count as parallel.
const PARALLEL_TOLERANCE: f64 = 1e-12;
/// A base that is within this angle of the z axis cannot be turned about it.
const UPRIGHT_TOLERANCE: f64 = 1e-9;

/// The generator of a curve: a base segment whose images form a path between its own two ends.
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
    /// The first and last maps determine no segment.
    NoBase,
    /// The chain has got to `from` with the image of map `after` (counted from 0), and the next
    /// image comes no nearer than `to`. The gap is `share` of the base's length.
    Between { after: usize, from: Vec3, to: Vec3, share: f64 },
}

/// Whether the first and the last image of the base run against the curve.
#[derive(Clone, Copy)]
struct EndReversals {
    first: bool,
    last: bool,
}

impl Chain {
    /// Finds the base, by trying the first and the last image in both directions.
    pub fn new(maps: &[Affine]) -> Result<Self, ChainGap> {
        let [first_map, .., last_map] = maps else { return Err(ChainGap::NoBase) };
        let mut best_gap = ChainGap::NoBase;
        for (first, last) in [(false, false), (false, true), (true, false), (true, true)] {
            let reversals = EndReversals { first, last };
            let Some((start, end)) = base(first_map, last_map, reversals) else { continue };
            match Self::join(maps, start, end, reversals) {
                Ok(chain) => return Ok(chain),
                Err(gap) if gap.progress() > best_gap.progress() => best_gap = gap,
                Err(_) => {}
            }
        }
        Err(best_gap)
    }

    /// Joins the images of a base in order, each by its nearer end.
    fn join(
        maps: &[Affine],
        start: Vec3,
        end: Vec3,
        reversals: EndReversals,
    ) -> Result<Self, ChainGap> {
        let length = (end - start).norm();
        let mut reversed = Vec::with_capacity(maps.len());
        let mut reached = start;
        for (number, map) in maps.iter().enumerate() {
            let head = map.point(start);
            let tail = map.point(end);
            let is_reversed = if number == 0 {
                reversals.first
            } else if number + 1 == maps.len() {
                reversals.last
            } else {
                (tail - reached).norm() < (head - reached).norm()
            };
            let (near, far) = if is_reversed { (tail, head) } else { (head, tail) };
            let share = (near - reached).norm() / length;
            if share > JOIN_TOLERANCE {
                let after = number.saturating_sub(1);
                return Err(ChainGap::Between { after, from: reached, to: near, share });
            }
            reversed.push(is_reversed);
            reached = far;
        }
        Ok(Self { start, end, reversed })
    }

    /// The similarity that lays the base on the side from `from` to `to`.
    pub fn onto(&self, from: Vec3, to: Vec3) -> Affine {
        let base = self.end - self.start;
        let side = to - from;
        let base_direction = base.normalize();
        let side_direction = side.try_normalize(0.0).unwrap_or(base_direction);
        let rotation = shortest_rotation(base_direction, side_direction);
        let linear = rotation * (side.norm() / base.norm());
        Affine { linear, offset: from - linear * self.start }
    }
}

impl ChainGap {
    /// The choice of directions that gets farthest, and then nearest, is the one that was meant.
    fn progress(&self) -> (usize, f64) {
        match *self {
            Self::NoBase => (0, f64::NEG_INFINITY),
            Self::Between { after, share, .. } => (after, -share),
        }
    }
}

/// The base's ends, which the first and the last image have to share with it.
fn base(first: &Affine, last: &Affine, reversals: EndReversals) -> Option<(Vec3, Vec3)> {
    let (start, end) = match (reversals.first, reversals.last) {
        (false, false) => (first.fixed_point()?, last.fixed_point()?),
        (false, true) => {
            let start = first.fixed_point()?;
            (start, last.point(start))
        }
        (true, false) => {
            let end = last.fixed_point()?;
            (first.point(end), end)
        }
        (true, true) => {
            let start = first.after(last).fixed_point()?;
            (start, last.point(start))
        }
    };
    let has_length = (end - start).norm() > MIN_BASE_LENGTH * start.amax().max(end.amax());
    has_length.then_some((start, end))
}

/// The shortest rotation from one unit vector to another, by Rodrigues' formula. For opposite
/// directions it is a half turn about an axis as near to z as can be.
fn shortest_rotation(from: Vec3, to: Vec3) -> Mat3 {
    let cross = from.cross(&to);
    let axis = cross.try_normalize(PARALLEL_TOLERANCE).unwrap_or_else(|| {
        let perpendicular = Vec3::z() - from * from.dot(&Vec3::z());
        perpendicular.try_normalize(UPRIGHT_TOLERANCE).unwrap_or(Vec3::y())
    });
    let cos = from.dot(&to);
    let sin = cross.dot(&axis);
    Mat3::identity() * cos + axis.cross_matrix() * sin + axis * axis.transpose() * (1.0 - cos)
}
