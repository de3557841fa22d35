//! Sets of intervals along lanes of rays, with regularised operations: what is thinner than a
//! tolerance counts as nothing. So parts that touch leave neither a crack nor a skin.

use std::sync::atomic::{Ordering, compiler_fence};

use smallvec::SmallVec;

use crate::geometry::packet::{Packet, get_lane};
use crate::geometry::shapes::kernel::Interval;
use crate::simd::{Mask, Real};

/// Surfaces touch if they are less than this fraction of a pixel apart. It is a hit's error bound,
/// so a ray that starts on one of them would step over the other.
const CONTACT_IN_PIXELS: f64 = 1e-4;
/// A sheet of material is opaque however thin it is, so it vanishes only below this fraction of a
/// pixel, which allows for the rounding of a shape that is far larger than the view.
const SHEET_IN_PIXELS: f64 = 1e-7;
/// Both also allow for this relative error of coordinates, as a few transforms leave it.
const RELATIVE_ERROR: f64 = 1e-13;
/// A window is wider than its range by this many tolerances, so that nothing which reaches into the
/// range is thin only because the window ends.
const MARGIN_IN_TOLERANCES: f64 = 4.0;

/// The distance within which surfaces touch, at `t` along a lane's ray.
pub fn contact_distance_at(packet: &Packet, lane: usize, t: f64, spread: f64) -> f64 {
    let magnitude = get_lane(&packet.origin, lane).amax() + t;
    packet.width_at(lane, t, spread) * CONTACT_IN_PIXELS + magnitude * RELATIVE_ERROR
}

/// A distance along rays that grows with `t`, as their pixels do.
#[derive(Clone, Copy)]
pub struct Tolerance<V> {
    at_origin: V,
    /// Its growth for each unit of `t`.
    rate: f64,
}

impl<V: Real> Tolerance<V> {
    /// The least value that counts as greater than `t`.
    #[inline(always)]
    pub fn after(self, t: V) -> V {
        t.mul_add(1.0 + self.rate, self.at_origin)
    }

    /// The greatest value that counts as less than `t`.
    #[inline(always)]
    pub fn before(self, t: V) -> V {
        t.mul_add(1.0 - self.rate, -self.at_origin)
    }

    #[inline(always)]
    pub fn widened(self, interval: Interval<V>) -> Interval<V> {
        Interval { entry: self.before(interval.entry), exit: self.after(interval.exit) }
    }
}

/// The tolerances of one vector of rays.
#[derive(Clone, Copy)]
pub struct Tolerances<V> {
    /// For intervals of material.
    sheet: Tolerance<V>,
    /// For intervals of empty space.
    crack: Tolerance<V>,
    /// For windows.
    pub margin: Tolerance<V>,
}

impl<V: Real> Tolerances<V> {
    /// For rays whose pixels start with this `width` at coordinates of this `magnitude`.
    #[inline(always)]
    pub fn new(width: V, spread: f64, magnitude: V) -> Self {
        let rounding = magnitude * RELATIVE_ERROR;
        let sheet = Tolerance {
            at_origin: width.mul_add(SHEET_IN_PIXELS, rounding),
            rate: spread * SHEET_IN_PIXELS + RELATIVE_ERROR,
        };
        let crack = Tolerance {
            at_origin: width.mul_add(CONTACT_IN_PIXELS, rounding),
            rate: spread * CONTACT_IN_PIXELS + RELATIVE_ERROR,
        };
        let margin = Tolerance {
            at_origin: crack.at_origin * MARGIN_IN_TOLERANCES,
            rate: crack.rate * MARGIN_IN_TOLERANCES,
        };
        Self { sheet, crack, margin }
    }

    /// The one for intervals of empty space if `is_void`, and else for those of material.
    #[inline(always)]
    pub fn for_intervals(&self, is_void: bool) -> Tolerance<V> {
        if is_void { self.crack } else { self.sheet }
    }
}

/// An interval, with the number of the leaf that each of its ends lies on.
#[derive(Clone, Copy)]
pub struct Segment<V> {
    pub interval: Interval<V>,
    pub entry_leaf: V,
    pub exit_leaf: V,
}

impl<V: Real> Segment<V> {
    #[inline(always)]
    pub fn on_leaf(interval: Interval<V>, leaf: V) -> Self {
        Self { interval, entry_leaf: leaf, exit_leaf: leaf }
    }

    /// `*self = new`, for a `new` that is in part the old one. The fence emits no instruction, and
    /// keeps LLVM from making slow masked stores, as in `Real::store_where`.
    #[inline(always)]
    fn overwrite(&mut self, new: Self) {
        compiler_fence(Ordering::SeqCst);
        *self = new;
    }

    #[inline(always)]
    fn select(mask: V::Mask, yes: Self, no: Self) -> Self {
        Self {
            interval: Interval::select(mask, yes.interval, no.interval),
            entry_leaf: V::select(mask, yes.entry_leaf, no.entry_leaf),
            exit_leaf: V::select(mask, yes.exit_leaf, no.exit_leaf),
        }
    }
}

/// Disjoint segments of the line in each lane.
///
/// They are in no order, and a segment may be empty in all lanes but one. So the same instructions
/// serve all lanes, and nothing is ever sorted or shifted. Where faces coincide, the older stays.
pub struct IntervalSet<V> {
    pub segments: SmallVec<[Segment<V>; 4]>,
    tolerance: Tolerance<V>,
}

impl<V: Real> IntervalSet<V> {
    /// An empty set. It is filled where it stands, since it is too large to move cheaply.
    #[inline(always)]
    pub fn new(tolerance: Tolerance<V>) -> Self {
        Self { segments: SmallVec::new(), tolerance }
    }

    /// Makes it all of `window`, whose ends lie on no leaf and so must not be read as boundaries.
    #[inline(always)]
    pub fn fill(&mut self, window: Interval<V>) {
        self.segments.clear();
        self.segments.push(Segment::on_leaf(window, window.entry.constant(0.0)));
    }

    /// Whether nothing is left in any lane.
    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.segments.is_empty()
    }

    /// From the first entry to the last exit. The set must not be empty.
    #[inline(always)]
    pub fn hull(&self) -> Interval<V> {
        let mut hull = self.segments[0].interval;
        for Segment { interval, .. } in &self.segments[1..] {
            hull.entry = hull.entry.min(interval.entry);
            hull.exit = hull.exit.max(interval.exit);
        }
        hull
    }

    /// The lanes in which a segment meets `other`.
    #[inline(always)]
    pub fn overlaps(&self, other: Interval<V>) -> V::Mask {
        let mut overlaps = V::uniform_mask(other.entry.simd(), false);
        for Segment { interval, .. } in &self.segments {
            overlaps = overlaps | (interval.entry.le(other.exit) & other.entry.lt(interval.exit));
        }
        overlaps
    }

    /// The first end of a segment past `t`, or infinity, and its leaf.
    #[inline(always)]
    pub fn next_boundary(&self, t: V) -> (V, V) {
        let mut nearest = t.constant(f64::INFINITY);
        let mut leaf = t.constant(0.0);
        for segment in &self.segments {
            let end = segment.interval.first_end_past(t);
            let is_entry = segment.interval.entry.gt(t);
            let its_leaf = V::select(is_entry, segment.entry_leaf, segment.exit_leaf);
            leaf = V::select(end.lt(nearest), its_leaf, leaf);
            nearest = nearest.min(end);
        }
        (nearest, leaf)
    }

    /// Keeps only what lies within `interval`, whose ends are on `leaf`.
    #[inline(always)]
    pub fn intersect(&mut self, interval: Interval<V>, leaf: V) {
        let widened = self.tolerance.widened(interval);
        for index in (0..self.segments.len()).rev() {
            let segment = &mut self.segments[index];
            let moves_entry = segment.interval.entry.lt(widened.entry);
            let moves_exit = segment.interval.exit.gt(widened.exit);
            let entry = V::select(moves_entry, interval.entry, segment.interval.entry);
            let exit = V::select(moves_exit, interval.exit, segment.interval.exit);
            let remains = self.tolerance.after(entry).lt(exit);
            if !remains.any() {
                self.segments.swap_remove(index);
                continue;
            }
            segment.overwrite(Segment {
                interval: Interval { entry, exit }.only(remains),
                entry_leaf: V::select(moves_entry, leaf, segment.entry_leaf),
                exit_leaf: V::select(moves_exit, leaf, segment.exit_leaf),
            });
        }
    }

    /// Removes what lies within `hole`.
    #[inline(always)]
    pub fn subtract(&mut self, hole: &Segment<V>) {
        let Interval { entry, exit } = hole.interval;
        let is_hole = entry.lt(exit);
        let widened = self.tolerance.widened(hole.interval);
        let past_entry = self.tolerance.after(entry);
        let short_of_exit = self.tolerance.before(exit);

        // In each lane, at most one segment is cut in two. Its second piece waits here.
        let mut is_split = V::uniform_mask(entry.simd(), false);
        let mut second_piece = *hole;
        for index in (0..self.segments.len()).rev() {
            let old = self.segments[index];
            let is_cut =
                is_hole & past_entry.lt(old.interval.exit) & old.interval.entry.lt(short_of_exit);
            if !is_cut.any() {
                continue;
            }
            let has_before = old.interval.entry.lt(widened.entry);
            let has_after = old.interval.exit.gt(widened.exit);
            let before = Segment {
                interval: Interval { exit: entry, ..old.interval },
                exit_leaf: hole.entry_leaf,
                ..old
            };
            let after = Segment {
                interval: Interval { entry: exit, ..old.interval }.only(has_after),
                entry_leaf: hole.exit_leaf,
                ..old
            };
            let has_both = is_cut & has_before & has_after;
            is_split = is_split | has_both;
            second_piece = Segment::select(has_both, after, second_piece);

            let new = Segment::select(is_cut, Segment::select(has_before, before, after), old);
            if new.interval.is_occupied().any() {
                self.segments[index].overwrite(new);
            } else {
                self.segments.swap_remove(index);
            }
        }
        if is_split.any() {
            self.insert(second_piece, is_split);
        }
    }

    /// Adds the `lanes` of a segment that meets no other, in empty places if there are any.
    #[inline(always)]
    fn insert(&mut self, new: Segment<V>, mut lanes: V::Mask) {
        for segment in &mut self.segments {
            let is_occupied = segment.interval.is_occupied();
            segment.overwrite(Segment::select(lanes & !is_occupied, new, *segment));
            lanes = lanes & is_occupied;
        }
        if lanes.any() {
            self.segments.push(Segment { interval: new.interval.only(lanes), ..new });
        }
    }
}
