//! Cuts lines and polygons down to what is in view.

use super::projection::FigureProjection;
use super::rect::ScreenRect;
use crate::math::{Vec2, Vec3};

/// Projects what a window shows of a line in camera space, by Liang-Barsky clipping in homogeneous
/// coordinates.
#[inline]
pub fn project_line(
    projection: &FigureProjection,
    [from, to]: [Vec3; 2],
    window: ScreenRect,
) -> Option<[Vec3; 2]> {
    let min = window.min - projection.center();
    let max = window.max - projection.center();
    // How far a point is inside the near plane and the window's four sides.
    let distances = |p: Vec3| {
        let w = projection.w(p);
        let near = p.z - projection.near;
        [near, p.x - min.x * w, max.x * w - p.x, p.y - min.y * w, max.y * w - p.y]
    };
    let mut enter: f64 = 0.0;
    let mut exit: f64 = 1.0;
    for (a, b) in distances(from).into_iter().zip(distances(to)) {
        match (a >= 0.0, b >= 0.0) {
            (true, true) => {}
            (true, false) => exit = exit.min(a / (a - b)),
            (false, true) => enter = enter.max(a / (a - b)),
            (false, false) => return None,
        }
    }
    (enter <= exit).then(|| [enter, exit].map(|t| projection.project(from.lerp(&to, t))))
}

/// Projects what lies beyond the near plane of a polygon in camera space.
pub fn project_polygon(projection: &FigureProjection, corners: &[Vec3]) -> Vec<Vec2> {
    let mut projected = Vec::with_capacity(corners.len());
    clip_polygon(corners, 2, projection.near, 1.0, |corner| {
        projected.push(projection.project(corner).xy());
    });
    projected
}

/// What a window shows of a polygon in the picture.
pub fn polygon_in(window: ScreenRect, corners: &[Vec2]) -> Vec<Vec2> {
    let mut clipped: Vec<Vec3> = corners.iter().map(|corner| corner.push(0.0)).collect();
    for axis in 0..2 {
        for (bound, side) in [(window.min[axis], 1.0), (window.max[axis], -1.0)] {
            let corners = std::mem::take(&mut clipped);
            clip_polygon(&corners, axis, bound, side, |corner| clipped.push(corner));
        }
    }
    clipped.iter().map(Vec3::xy).collect()
}

/// Sutherland-Hodgman clipping to where the coordinate along `axis` is beyond `bound`, on the side
/// whose sign is `side`.
fn clip_polygon(corners: &[Vec3], axis: usize, bound: f64, side: f64, mut emit: impl FnMut(Vec3)) {
    let is_inside = |corner: &Vec3| (corner[axis] - bound) * side >= 0.0;
    for (from, to) in corners.iter().zip(corners.iter().cycle().skip(1)) {
        if is_inside(from) {
            emit(*from);
        }
        if is_inside(from) != is_inside(to) {
            let mut crossing = from.lerp(to, (bound - from[axis]) / (to[axis] - from[axis]));
            crossing[axis] = bound;
            emit(crossing);
        }
    }
}
