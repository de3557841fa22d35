//! Sixteen rays side by side, with what they have hit.

use crate::math::{Ray, Vec3};
use crate::simd::{F32x16, F64x16, Mask, Real, Simd, Xyz};

pub const LANES: usize = 16;
/// One bit for each lane.
pub type Lanes = u16;
pub type Column<T> = [T; LANES];
pub type Columns<T> = [Column<T>; 3];

/// An exact surface is taken to be this share of a pixel thick.
const SLACK_IN_PIXELS: f64 = 1e-4;
/// It is also this share of the coordinates' size thick, for their rounding.
const SLACK_IN_COORDINATES: f64 = 1e-14;

/// Rays in world space. Tracing looks at the `live` lanes, from `near` to `far`.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(64))]
pub struct Packet {
    pub origin: Columns<f64>,
    /// Of unit length, to single precision.
    pub direction: Columns<f64>,
    pub near: Column<f64>,
    /// Shrinks to the nearest hit.
    pub far: Column<f64>,
    /// How wide a pixel is at the origin.
    pub width: Column<f32>,
    /// At a hit: of unit length, pointing out of the solid.
    pub normal: Columns<f32>,
    /// A hit lies within this distance of `far`.
    pub slack: Column<f32>,
    /// At a hit: an index into the list of surfaces that tracing fills.
    pub surface: Column<u32>,
    pub live: Lanes,
    pub hit: Lanes,
}

/// Some lanes of one packet.
#[derive(Clone, Copy, Debug)]
pub(super) struct Job {
    pub packet: usize,
    pub lanes: Lanes,
}

pub(super) type Jobs = smallvec::SmallVec<[Job; 8]>;

/// The numbers of the lanes whose bits are set.
pub fn each(mut lanes: Lanes) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (lanes != 0).then(|| lanes.trailing_zeros() as usize % LANES);
        lanes &= lanes.wrapping_sub(1);
        lane
    })
}

pub fn get<T: nalgebra::Scalar + Copy>(columns: &Columns<T>, lane: usize) -> nalgebra::Vector3<T> {
    nalgebra::Vector3::new(columns[0][lane], columns[1][lane], columns[2][lane])
}

pub fn set<T: Copy>(columns: &mut Columns<T>, lane: usize, value: impl Into<[T; 3]>) {
    [columns[0][lane], columns[1][lane], columns[2][lane]] = value.into();
}

pub(super) fn live_jobs(packets: &[Packet]) -> Jobs {
    let jobs = packets.iter().enumerate().map(|(packet, rays)| Job { packet, lanes: rays.live });
    jobs.filter(|job| job.lanes != 0).collect()
}

impl Packet {
    pub fn ray(&self, lane: usize) -> Ray {
        Ray { origin: get(&self.origin, lane), direction: get(&self.direction, lane) }
    }

    /// Makes a lane live, with a ray whose direction has unit length.
    pub fn aim(&mut self, lane: usize, ray: &Ray, far: f64, width: f64) {
        set(&mut self.origin, lane, ray.origin);
        set(&mut self.direction, lane, ray.direction);
        (self.near[lane], self.far[lane], self.width[lane]) = (0.0, far, width as f32);
        self.live |= 1 << lane;
    }

    /// Where a lane's ray ends.
    pub fn end(&self, lane: usize) -> Vec3 {
        self.ray(lane).at(self.far[lane])
    }

    /// How wide a pixel is at `t` along a lane's ray.
    pub fn width_at(&self, lane: usize, t: f64, spread: f64) -> f64 {
        f64::from(self.width[lane]) + spread * t
    }

    /// Sorts the hits in `lanes` by their surfaces.
    pub fn by_surface(&self, mut lanes: Lanes) -> impl Iterator<Item = (usize, Lanes)> {
        std::iter::from_fn(move || {
            let surface = self.surface[each(lanes).next()?];
            let differences = self.surface.iter().fold(0, |all, other| all | other ^ surface);
            let same = |all, lane: usize| all | Lanes::from(self.surface[lane] == surface) << lane;
            let alike = if differences == 0 { lanes } else { each(lanes).fold(0, same) };
            lanes &= !alike;
            Some((surface as usize, alike))
        })
    }

    /// Records where one ray crosses an exact surface.
    pub(super) fn stop_lane(&mut self, lane: usize, t: f64, normal: Vec3, spread: f64) {
        let size = get(&self.origin, lane).amax() + t;
        let slack = self.width_at(lane, t, spread) * SLACK_IN_PIXELS + size * SLACK_IN_COORDINATES;
        let facing = -get(&self.direction, lane);
        set(&mut self.normal, lane, normal.try_normalize(0.0).unwrap_or(facing).cast::<f32>());
        (self.far[lane], self.slack[lane]) = (t, slack as f32);
    }

    /// Records where the rays in `lanes` cross an exact surface.
    #[inline(always)]
    pub(super) fn stop<S: Simd>(
        &mut self,
        lanes: Lanes,
        t: F64x16<S>,
        unit_normal: Xyz<F32x16<S>>,
        spread: f64,
    ) {
        let simd = t.simd();
        let mask = F32x16::mask(simd, lanes.into());
        t.store_where(F64x16::mask(simd, lanes.into()), &mut self.far);
        Xyz::select(mask, unit_normal, Xyz::load(simd, &self.normal)).store(&mut self.normal);
        let (t, origin) = (t.narrow(), Xyz::<F64x16<S>>::load(simd, &self.origin));
        let width = t.mul_add(spread, F32x16::load(simd, &self.width));
        let size = origin.abs().largest().narrow() + t;
        let slack = width.mul_add(SLACK_IN_PIXELS, size * SLACK_IN_COORDINATES);
        slack.store_where(mask, &mut self.slack);
    }

    /// The lanes in which `t` is between `near` and `far`.
    #[inline(always)]
    pub(super) fn spans<S: Simd>(&self, t: F64x16<S>) -> Lanes {
        let (near, far) = (F64x16::load(t.simd(), &self.near), F64x16::load(t.simd(), &self.far));
        (t.gt(near) & t.lt(far)).bits() as Lanes
    }
}
