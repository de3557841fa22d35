//! Interpolates a wide penumbra across a block of hits, from the block's corners.

use std::array::from_fn;

use super::area_rays::AreaVisibility;
use crate::geometry::{Column, Columns, LANES, LaneMask, Packet, get_lane, set_lane};
use crate::math::Vec3;
use crate::render::camera::BLOCK_SIDE;
use crate::render::light::CLUSTER_SIZE;

/// The lanes at the corners of a block, row by row.
const CORNERS: [usize; 4] = [0, BLOCK_SIDE - 1, LANES - BLOCK_SIDE, LANES - 1];
/// The hits of a patch lie within this share of its diagonal of where its corners put them.
const MAX_PATCH_ERROR: f64 = 0.05;
/// The most by which the corners of a penumbra of contrast 1 may differ, in square roots of light.
/// It is then over twenty pixels wide, and its curvature over a block is about one level of 255.
const MAX_CORNER_DIFFERENCE: f32 = 0.08;
/// Stands for the other light on a hit, which hides differences in the darkest part of a shadow.
const AMBIENT_SHARE: f32 = 0.03;

/// Whether all of a packet's hits lie in order on one smooth patch of surface.
pub fn is_patch(hits: &Packet) -> bool {
    if hits.active != LaneMask::MAX {
        return false;
    }
    let corners = CORNERS.map(|lane| get_lane(&hits.origin, lane));
    let diagonal = (corners[3] - corners[0]).norm().min((corners[2] - corners[1]).norm());
    (0..LANES).all(|lane| {
        let weighted = corners.iter().zip(bilinear_weights(lane));
        let offset = weighted.map(|(corner, weight)| (corner - corners[0]) * f64::from(weight));
        let error = offset.sum::<Vec3>() - (get_lane(&hits.origin, lane) - corners[0]);
        error.norm() <= MAX_PATCH_ERROR * diagonal
    })
}

/// A packet with each corner of `hits` in `CLUSTER_SIZE` neighbouring lanes.
pub fn corner_packet(hits: &Packet) -> Packet {
    let mut corners = *hits;
    for lane in 0..LANES {
        let corner = CORNERS[lane / CLUSTER_SIZE];
        set_lane(&mut corners.origin, lane, get_lane(&hits.origin, corner));
        set_lane(&mut corners.direction, lane, get_lane(&hits.direction, corner));
        corners.width[lane] = hits.width[corner];
    }
    corners
}

/// How far each hit's transmittance to one point of the light is outside the range of the corners'.
/// A shadow's edge that crosses the block gives 0, and a shadow that fits between the corners more.
pub fn excess_over_corners(transmittance: &Columns<f32>) -> Column<f32> {
    let mut excess = [0.0_f32; LANES];
    for channel in transmittance {
        let corners = CORNERS.map(|lane| channel[lane]);
        let low = corners.into_iter().fold(f32::MAX, f32::min);
        let high = corners.into_iter().fold(f32::MIN, f32::max);
        for (excess, value) in excess.iter_mut().zip(channel) {
            *excess = excess.max(low - value).max(value - high);
        }
    }
    excess
}

/// The visibility of each hit of a block from that of its `corner_packet`, unless the penumbra is
/// too narrow for that. `contrast` is the range of the transmittances in it.
pub fn interpolate(
    corners: &AreaVisibility,
    contrast: f32,
    brightness: f32,
) -> Option<Columns<f32>> {
    let mut means = Columns::default();
    for (means, lanes) in means.iter_mut().zip(&corners.mean) {
        let clusters = lanes.as_chunks::<CLUSTER_SIZE>().0;
        let corners: [f32; 4] = from_fn(|k| clusters[k].iter().sum::<f32>() / CLUSTER_SIZE as f32);
        let seen = |visibility: f32| ((visibility.max(0.0) + AMBIENT_SHARE) * brightness).sqrt();
        let low = seen(corners.into_iter().fold(f32::MAX, f32::min));
        let high = seen(corners.into_iter().fold(f32::MIN, f32::max));
        // The error of a chord grows with the square of its rise, over the whole curve's.
        if high - low > MAX_CORNER_DIFFERENCE * contrast.sqrt() {
            return None;
        }
        *means =
            from_fn(|lane| corners.iter().zip(bilinear_weights(lane)).map(|(c, w)| c * w).sum());
    }
    Some(means)
}

/// The share that each of the `CORNERS` has in a lane.
#[inline]
fn bilinear_weights(lane: usize) -> [f32; 4] {
    let last = (BLOCK_SIDE - 1) as f32;
    let x = (lane % BLOCK_SIDE) as f32 / last;
    let y = (lane / BLOCK_SIDE) as f32 / last;
    [(1.0 - x) * (1.0 - y), x * (1.0 - y), (1.0 - x) * y, x * y]
}
