//! Ray packets: sixteen rays and their hits, as a structure of arrays.

use smallvec::SmallVec;

use crate::math::{Ray, Vec3};
use crate::simd::{F32x16, F64x16, Mask, Real, Simd, Xyz};

/// The rays in a packet: as many as the widest vector unit holds in single precision.
pub const LANES: usize = 16;

/// A hit on an analytic surface has an error bound of this fraction of a pixel: too little to see,
/// but enough for a ray that starts there to clear the surface.
const ERROR_IN_PIXELS: f64 = 1e-4;
/// The bound also has this fraction of the coordinates' magnitude, for their rounding.
const RELATIVE_ERROR: f64 = 1e-14;

/// One bit for each lane.
pub type LaneMask = u16;

/// One value for each lane.
pub type Column<T> = [T; LANES];

/// One vector for each lane, as the columns of x, y and z.
pub type Columns<T> = [Column<T>; 3];

/// Rays in world space, with their hits, like Embree's `RTCRayHit16`.
///
/// A traversal looks at the `active` lanes, from `near` to `far`.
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
    /// At a hit: the surface lies within this distance of `far`.
    pub error_bound: Column<f32>,
    /// At a hit: an index into the list of surfaces that the traversal fills.
    pub surface: Column<u32>,
    /// The lanes that hold a ray which is still to be traced.
    pub active: LaneMask,
    /// The lanes whose ray has hit a surface.
    pub hit: LaneMask,
}

/// Some lanes of one packet.
#[derive(Clone, Copy, Debug)]
pub(super) struct PacketLanes {
    /// An index into the batch of packets.
    pub packet: usize,
    pub lanes: LaneMask,
}

/// A subset of a batch's rays. Deep in a BVH few packets are left, and it needs no allocation.
pub(super) type RaySubset = SmallVec<[PacketLanes; 8]>;

/// All the active rays of a batch.
pub(super) fn active_rays(packets: &[Packet]) -> RaySubset {
    let all =
        packets.iter().enumerate().map(|(packet, rays)| PacketLanes { packet, lanes: rays.active });
    all.filter(|entry| entry.lanes != 0).collect()
}

/// The numbers of the lanes whose bits are set.
pub fn each_lane(mut lanes: LaneMask) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        // The remainder tells the compiler that indexing a column needs no bounds check.
        let lane = (lanes != 0).then(|| lanes.trailing_zeros() as usize % LANES);
        lanes &= lanes.wrapping_sub(1);
        lane
    })
}

/// One lane's vector.
pub fn get_lane<T: nalgebra::Scalar + Copy>(
    columns: &Columns<T>,
    lane: usize,
) -> nalgebra::Vector3<T> {
    nalgebra::Vector3::new(columns[0][lane], columns[1][lane], columns[2][lane])
}

/// Replaces one lane's vector.
pub fn set_lane<T: Copy>(columns: &mut Columns<T>, lane: usize, value: impl Into<[T; 3]>) {
    [columns[0][lane], columns[1][lane], columns[2][lane]] = value.into();
}

impl Packet {
    pub fn ray(&self, lane: usize) -> Ray {
        Ray { origin: get_lane(&self.origin, lane), direction: get_lane(&self.direction, lane) }
    }

    /// Makes a lane active, with a ray whose direction has unit length.
    pub fn set_ray(&mut self, lane: usize, ray: &Ray, far: f64, width: f64) {
        set_lane(&mut self.origin, lane, ray.origin);
        set_lane(&mut self.direction, lane, ray.direction);
        self.near[lane] = 0.0;
        self.far[lane] = far;
        self.width[lane] = width as f32;
        self.active |= 1 << lane;
    }

    /// Where a lane's ray ends: at its hit, if it has one.
    pub fn end_point(&self, lane: usize) -> Vec3 {
        self.ray(lane).at(self.far[lane])
    }

    /// The cosine between a lane's ray and the normal at its hit: positive where it leaves a solid.
    pub fn cosine(&self, lane: usize) -> f64 {
        get_lane(&self.normal, lane).cast::<f64>().dot(&get_lane(&self.direction, lane))
    }

    /// How wide a pixel is at `t` along a lane's ray.
    pub fn width_at(&self, lane: usize, t: f64, spread: f64) -> f64 {
        f64::from(self.width[lane]) + spread * t
    }

    /// Groups the hits in `lanes` by their surfaces.
    pub fn by_surface(&self, mut lanes: LaneMask) -> impl Iterator<Item = (usize, LaneMask)> {
        std::iter::from_fn(move || {
            let surface = self.surface[each_lane(lanes).next()?];
            let alike = self.lanes_on(surface, lanes);
            lanes &= !alike;
            Some((surface as usize, alike))
        })
    }

    /// Those of `lanes` whose hit is on `surface`.
    #[inline(always)]
    fn lanes_on(&self, surface: u32, lanes: LaneMask) -> LaneMask {
        // A loop over all lanes becomes a few vector operations.
        let mut alike = 0_u32;
        for (lane, &other) in self.surface.iter().enumerate() {
            alike |= u32::from(other == surface) << lane;
        }
        lanes & alike as LaneMask
    }

    /// Stops one ray where it hits an analytic surface.
    pub(super) fn record_hit(&mut self, lane: usize, t: f64, normal: Vec3, spread: f64) {
        let facing_ray = -get_lane(&self.direction, lane);
        set_lane(
            &mut self.normal,
            lane,
            normal.try_normalize(0.0).unwrap_or(facing_ray).cast::<f32>(),
        );
        self.far[lane] = t;

        let width = self.width_at(lane, t, spread);
        let magnitude = get_lane(&self.origin, lane).amax() + t;
        self.error_bound[lane] = (width * ERROR_IN_PIXELS + magnitude * RELATIVE_ERROR) as f32;
    }

    /// Stops the rays in `lanes` where they hit an analytic surface.
    #[inline(always)]
    pub(super) fn record_hits<S: Simd>(
        &mut self,
        lanes: LaneMask,
        t: F64x16<S>,
        unit_normal: Xyz<F32x16<S>>,
        spread: f64,
    ) {
        let simd = t.simd();
        let mask = F32x16::mask(simd, lanes.into());
        t.store_where(F64x16::mask(simd, lanes.into()), &mut self.far);
        unit_normal.store_where(mask, &mut self.normal);

        let t = t.narrow();
        let origin = Xyz::<F64x16<S>>::load(simd, &self.origin);
        let width = t.mul_add(spread, F32x16::load(simd, &self.width));
        let magnitude = origin.abs().largest().narrow() + t;
        let error_bound = width.mul_add(ERROR_IN_PIXELS, magnitude * RELATIVE_ERROR);
        error_bound.store_where(mask, &mut self.error_bound);
    }

    /// The lanes in which `t` is strictly between `near` and `far`.
    #[inline(always)]
    pub(super) fn in_range<S: Simd>(&self, t: F64x16<S>) -> LaneMask {
        let near = F64x16::load(t.simd(), &self.near);
        let far = F64x16::load(t.simd(), &self.far);
        (t.gt(near) & t.lt(far)).bits() as LaneMask
    }
}
