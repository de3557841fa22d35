//! Places in the picture, and the camera's rays through them.

use super::set::{Points, Reals};
use crate::geometry::{Column, LANES, Lanes, Packet};
use crate::math::Vec3;
use crate::scene::{Camera, Projection, Region, View};
use crate::simd::{F64x16, Level, Real, Simd, Xyz, dispatch};

/// A tile's first samples are a square this many pixels wide.
pub const SIDE: usize = 64;
/// A packet is a square this many pixels wide.
pub const BLOCK: usize = 4;
/// POV-Ray's lens is about half as wide as its `aperture`.
const LENS_RADIUS: f64 = 0.28;

/// Sixteen places, in pixels from the picture's top left corner.
#[derive(Clone, Copy, Default)]
pub struct Shot {
    pub x: Column<f32>,
    pub y: Column<f32>,
    pub lanes: Lanes,
}

/// For each of a shot's rays, a point of the unit disc.
pub type LensPoints = [Column<f32>; 2];

/// The centres of the pixels of `area`, block by block.
pub fn cover(area: Region, shots: &mut Vec<Shot>) {
    shots.clear();
    for top in (0..area.height).step_by(BLOCK) {
        let rows = Lanes::MAX >> (BLOCK * BLOCK.saturating_sub((area.height - top) as usize));
        for left in (0..area.width).step_by(BLOCK) {
            let columns = 0x1111 * (0xf >> BLOCK.saturating_sub((area.width - left) as usize));
            let (x, y) = ((area.x + left) as f32 + 0.5, (area.y + top) as f32 + 0.5);
            shots.push(Shot {
                x: std::array::from_fn(|lane| x + (lane % BLOCK) as f32),
                y: std::array::from_fn(|lane| y + (lane / BLOCK) as f32),
                lanes: rows & columns,
            });
        }
    }
}

/// Where the pixel at `x`, `y` of an area is among the samples of its `cover`.
pub fn sample_at(area: Region, x: u32, y: u32) -> (usize, usize) {
    let (x, y) = ((x - area.x) as usize, (y - area.y) as usize);
    let shot = y / BLOCK * (area.width as usize).div_ceil(BLOCK) + x / BLOCK;
    (shot, y % BLOCK * BLOCK + x % BLOCK)
}

/// Sets `packets` to the rays of `shots`. `lens` has an entry for each of them, or none at all.
pub fn aim(view: &View, level: Level, shots: &[Shot], lens: &[LensPoints], packets: &mut [Packet]) {
    let width = view.pixel_width(0.0) as f32;
    dispatch!(level, simd => for (index, (shot, packet)) in shots.iter().zip(packets).enumerate() {
        aim_one(simd, view, shot, lens.get(index), packet);
        packet.width = [width; LANES];
    });
}

#[inline(always)]
fn aim_one<S: Simd>(
    simd: S,
    view: &View,
    shot: &Shot,
    lens: Option<&LensPoints>,
    packet: &mut Packet,
) {
    let Camera { location, direction, right, up, projection, blur } = view.camera;
    let x = Reals::load(simd, &shot.x).widen().mul_add(f64::from(view.size.width).recip(), -0.5);
    let y = Reals::load(simd, &shot.y).widen().mul_add(-f64::from(view.size.height).recip(), 0.5);
    let across = Points::splat(simd, right).scaled(x).plus(Xyz::splat(simd, up), y);
    let (mut origin, mut way) = (Points::splat(simd, location), Points::splat(simd, direction));
    match projection {
        Projection::Perspective => way = way + across,
        Projection::Orthographic => origin = origin + across,
    }
    if let (Some(blur), Some([u, v])) = (blur, lens) {
        let [right, up]: [Vec3; 2] =
            [right, up].map(|v| v.normalize() * blur.aperture * LENS_RADIUS);
        let shift = (Points::splat(simd, right).scaled(Reals::load(simd, u).widen()))
            .plus(Xyz::splat(simd, up), Reals::load(simd, v).widen());
        origin = origin + shift;
        way = way.scaled(blur.distance / direction.norm()) - shift;
    }
    origin.store(&mut packet.origin);
    way.scaled(way.dot(way).narrow().sqrt().recip().widen()).store(&mut packet.direction);
    F64x16::splat(simd, 0.0).store(&mut packet.near);
    F64x16::splat(simd, f64::INFINITY).store(&mut packet.far);
    (packet.live, packet.hit) = (shot.lanes, 0);
}
