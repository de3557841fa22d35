//! Chooses the space of a BVH's boxes, and moves the items' boxes into it.

use nalgebra::Vector3;
use smallvec::SmallVec;

use super::layout::{BoxSpace, WIDTH};
use crate::math::{Bounds, Vec3};

/// The origin of the boxes' space is the median of about this many items.
const ORIGIN_SAMPLES: usize = 63;
/// A box grows by this fraction of its largest coordinate: 32 roundings in single precision, for
/// its own and for those of a ray's origin.
const SINGLE_PADDING: f32 = 16.0 * f32::EPSILON;
/// It also grows by this fraction of the coordinates' magnitude in the items' space, for their
/// rounding in double precision.
const DOUBLE_PADDING: f64 = 1e-15;
/// A box is bloated if its padding is over this fraction of its size. Half as many rays again meet it.
const MAX_RELATIVE_PADDING: f64 = 0.1;
/// Bloated items are clustered by a grid with this many cells from the origin to the farthest. A
/// cell is then still far larger than its padding, and within it precision is as many times finer.
const CLUSTER_CELLS: f64 = 1024.0;
/// Fewer items are tested in less time than it takes to enter another BVH.
const MIN_CLUSTER_LEN: usize = 2 * WIDTH;

impl BoxSpace {
    /// The space for `items`, which all lie within `all`.
    pub(super) fn around(items: &[Bounds], all: &Bounds) -> Self {
        let origin = best_origin(items);
        let extent = (all.max - origin).sup(&(origin - all.min)).max();
        let unit = extent.max(DOUBLE_PADDING * origin.amax());
        let unit = if !items.is_empty() && unit.is_normal() { unit } else { 1.0 };
        Self { origin, unit, scale: unit.recip() }
    }

    /// The corners of a box in this space that holds `bounds`, whatever the rounding of a test.
    pub(super) fn padded(&self, bounds: &Bounds) -> (Vector3<f32>, Vector3<f32>) {
        let min = ((bounds.min - self.origin) * self.scale).cast::<f32>();
        let max = ((bounds.max - self.origin) * self.scale).cast::<f32>();
        let magnitude = 1.0 + self.origin.amax() * self.scale;
        let padding =
            SINGLE_PADDING * min.amax().max(max.amax()) + (DOUBLE_PADDING * magnitude) as f32;
        (min.add_scalar(-padding), max.add_scalar(padding))
    }
}

/// The median of the items, or that of those whose boxes it would bloat, if that bloats fewer. The
/// second serves a detailed model among many distant stars.
fn best_origin(items: &[Bounds]) -> Vec3 {
    let bloated = |origin: Vec3| items.iter().filter(move |item| is_bloated(item, origin));
    let of_all = median_center(items.iter(), items.len());
    let count = bloated(of_all).count();
    if count <= WIDTH {
        return of_all;
    }
    let of_bloated = median_center(bloated(of_all), count);
    if bloated(of_bloated).count() < count { of_bloated } else { of_all }
}

fn is_bloated(item: &Bounds, origin: Vec3) -> bool {
    let padding = f64::from(SINGLE_PADDING) * (item.center() - origin).amax();
    padding > MAX_RELATIVE_PADDING * item.size().max()
}

/// Replaces each cluster of `items` that one BVH over all would hardly tell apart by what `nest`
/// makes of it, which is to have an origin of its own. An item without `bounds` stays as it is.
pub fn nest_distant_clusters<T>(
    items: &mut Vec<T>,
    bounds: impl Fn(&T) -> Option<Bounds>,
    mut nest: impl FnMut(Vec<T>) -> T,
) {
    if items.len() <= MIN_CLUSTER_LEN {
        return;
    }
    let bounded = items.iter().enumerate().filter_map(|(index, item)| Some((index, bounds(item)?)));
    let (indices, boxes): (Vec<usize>, Vec<Bounds>) = bounded.unzip();
    let clusters = distant_clusters(&boxes);
    if clusters.is_empty() {
        return;
    }
    let mut rest: Vec<Option<T>> = items.drain(..).map(Some).collect();
    for cluster in clusters {
        let members = cluster.into_iter().filter_map(|it| rest[indices[it]].take());
        items.push(nest(members.collect()));
    }
    items.extend(rest.into_iter().flatten());
}

/// The indices of the items in each cluster of bloated ones. No cluster holds all items.
fn distant_clusters(items: &[Bounds]) -> Vec<Vec<usize>> {
    let origin = best_origin(items);
    let bloated = || items.iter().enumerate().filter(|(_, item)| is_bloated(item, origin));
    let distances = bloated().map(|(_, item)| (item.center() - origin).amax());
    let Some(extent) = distances.reduce(f64::max) else { return Vec::new() };
    let cell_of = |item: &Bounds| {
        let position = (item.center() - origin) / extent * CLUSTER_CELLS;
        <[f64; 3]>::from(position).map(|it| it.round() as i32)
    };
    let mut by_cell: Vec<_> = bloated().map(|(index, item)| (cell_of(item), index)).collect();
    by_cell.sort_unstable();
    let cells = by_cell.chunk_by(|a, b| a.0 == b.0);
    let crowded = cells.filter(|cell| (MIN_CLUSTER_LEN..items.len()).contains(&cell.len()));
    crowded.map(|cell| cell.iter().map(|&(_, index)| index).collect()).collect()
}

/// In each axis, from a sample of the `count` items.
fn median_center<'b>(items: impl Iterator<Item = &'b Bounds>, count: usize) -> Vec3 {
    if count == 0 {
        return Vec3::zeros();
    }
    let samples = items.step_by(count.div_ceil(ORIGIN_SAMPLES));
    let mut centers: SmallVec<[Vec3; ORIGIN_SAMPLES + 1]> = samples.map(Bounds::center).collect();
    let middle = centers.len() / 2;
    Vec3::from_fn(|axis, _| {
        centers.select_nth_unstable_by(middle, |a, b| a[axis].total_cmp(&b[axis])).1[axis]
    })
}
