//! Samples of the picture, and the camera's rays through them.

use super::lanes::Vec3x16;
use crate::geometry::{Column, LANES, LaneMask, Packet};
use crate::scene::{Camera, Projection, Region, View};
use crate::simd::{F32x16, F64x16, Level, Real, Simd, Xyz, dispatch};

/// A packet of pixel centres covers a square block this many pixels wide, row by row.
pub const BLOCK_SIDE: usize = 4;
/// The lanes of a block's first row.
const BLOCK_ROW: LaneMask = 0x000f;
/// The lanes of a block's first column.
const BLOCK_COLUMN: LaneMask = 0x1111;
/// The lens's radius for an `aperture` of 1. POV-Ray's lens is about half as wide as its aperture.
pub const LENS_RADIUS: f64 = 0.28;

/// A position on the film for each ray of a packet, in pixels from the picture's top left corner.
#[derive(Clone, Copy, Default)]
pub struct CameraSamples {
    pub x: Column<f32>,
    pub y: Column<f32>,
    /// From 0 to 1: which part of an area light's points a sample takes, if its pixel has others.
    pub light_phase: Column<f32>,
    /// Those that are in use.
    pub lanes: LaneMask,
}

/// A point of the unit disc for each ray of a packet.
#[derive(Clone, Copy, Default)]
pub struct LensSamples {
    pub u: Column<f32>,
    pub v: Column<f32>,
}

impl CameraSamples {
    /// The pixel that a lane's sample lies in.
    #[inline]
    pub fn pixel(&self, lane: usize) -> [u32; 2] {
        [self.x[lane] as u32, self.y[lane] as u32]
    }
}

/// Replaces `samples` by the centres of the pixels of `area`, block by block.
pub fn pixel_centers(area: Region, samples: &mut Vec<CameraSamples>) {
    samples.clear();
    for top in (0..area.height).step_by(BLOCK_SIDE) {
        let rows_outside = BLOCK_SIDE.saturating_sub((area.height - top) as usize);
        let rows = LaneMask::MAX >> (BLOCK_SIDE * rows_outside);
        for left in (0..area.width).step_by(BLOCK_SIDE) {
            let columns_outside = BLOCK_SIDE.saturating_sub((area.width - left) as usize);
            let columns = BLOCK_COLUMN * (BLOCK_ROW >> columns_outside);
            let x = (area.x + left) as f32 + 0.5;
            let y = (area.y + top) as f32 + 0.5;
            samples.push(CameraSamples {
                x: std::array::from_fn(|lane| x + (lane % BLOCK_SIDE) as f32),
                y: std::array::from_fn(|lane| y + (lane / BLOCK_SIDE) as f32),
                light_phase: [0.0; LANES],
                lanes: rows & columns,
            });
        }
    }
}

/// The packet and the lane of the pixel at `x`, `y` among the `pixel_centers` of `area`.
pub fn locate_center(area: Region, x: u32, y: u32) -> (usize, usize) {
    let column = (x - area.x) as usize;
    let row = (y - area.y) as usize;
    let blocks_per_row = (area.width as usize).div_ceil(BLOCK_SIDE);
    let packet = row / BLOCK_SIDE * blocks_per_row + column / BLOCK_SIDE;
    let lane = row % BLOCK_SIDE * BLOCK_SIDE + column % BLOCK_SIDE;
    (packet, lane)
}

/// Sets `packets` to the rays through `samples`. `lens` has an entry for each of them, or none at
/// all for a pinhole.
pub fn generate_rays(
    view: &View,
    level: Level,
    samples: &[CameraSamples],
    lens: &[LensSamples],
    packets: &mut [Packet],
) {
    let width = view.pixel_width(0.0) as f32;
    dispatch!(level, simd => {
        for (index, (samples, packet)) in samples.iter().zip(packets).enumerate() {
            generate_packet(simd, view, samples, lens.get(index), packet);
            packet.width = [width; LANES];
        }
    });
}

#[inline(always)]
fn generate_packet<S: Simd>(
    simd: S,
    view: &View,
    samples: &CameraSamples,
    lens: Option<&LensSamples>,
    packet: &mut Packet,
) {
    let Camera { location, direction: forward, right, up, projection, blur } = view.camera;

    // Screen space runs from -1/2 to 1/2, with y upwards.
    let pixel_width = f64::from(view.size.width).recip();
    let pixel_height = f64::from(view.size.height).recip();
    let x = F32x16::load(simd, &samples.x).widen().mul_add(pixel_width, -0.5);
    let y = F32x16::load(simd, &samples.y).widen().mul_add(-pixel_height, 0.5);
    let on_screen = Vec3x16::splat(simd, right).scaled(x).plus(Xyz::splat(simd, up), y);

    let mut origin = Vec3x16::splat(simd, location);
    let mut direction = Vec3x16::splat(simd, forward);
    match projection {
        Projection::Perspective => direction = direction + on_screen,
        Projection::Orthographic => origin = origin + on_screen,
    }

    // A thin lens: the ray starts elsewhere, and meets the same point of the focal plane.
    if let (Some(blur), Some(lens)) = (blur, lens) {
        let lens_right = Vec3x16::splat(simd, right.normalize() * blur.aperture * LENS_RADIUS);
        let lens_up = Vec3x16::splat(simd, up.normalize() * blur.aperture * LENS_RADIUS);
        let u = F32x16::load(simd, &lens.u).widen();
        let v = F32x16::load(simd, &lens.v).widen();
        let on_lens = lens_right.scaled(u).plus(lens_up, v);
        origin = origin + on_lens;
        direction = direction.scaled(blur.distance / forward.norm()) - on_lens;
    }

    let inverse_length = direction.dot(direction).narrow().sqrt().recip().widen();
    origin.store(&mut packet.origin);
    direction.scaled(inverse_length).store(&mut packet.direction);
    F64x16::splat(simd, 0.0).store(&mut packet.near);
    F64x16::splat(simd, f64::INFINITY).store(&mut packet.far);
    packet.active = samples.lanes;
    packet.hit = 0;
}
