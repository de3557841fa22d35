//! Discrete oriented polytopes (k-DOPs) around a node and its children, in vector lanes.
//!
//! All k-DOPs of a tree are made of slabs along the same few directions. So a ray is projected onto
//! those once for each node, and the slab test of sixteen children then takes two products a
//! direction.

use fearless_simd::{f32x8, f32x16, f64x4, i32x16, prelude::*};

use super::convex::DopSlab;
use crate::math::Vec3;

/// The most children that are ordered together.
pub const BATCH: usize = 32;
/// The most directions: the axes come first.
pub const DIRECTIONS: usize = 8;
/// The children in one vector, which is half a batch.
const LANES: usize = 16;
/// Room for the rounding of single precision, as a share of the node's size.
const MARGIN: f64 = 2e-5;
/// The inverse speed of a ray that runs parallel to a slab. A finite one keeps NaN out.
const MAX_INVERSE_SPEED: f32 = 1e25;
/// The key of a child that was missed, or has been taken out of the queue.
const ABSENT: i32 = i32::MAX;
/// The bits of a key that hold the distance.
const DISTANCE_BITS: i32 = i32::MAX - (BATCH as i32 - 1);

/// A node's own k-DOP, with a direction in each lane. Positions count from the node's centre.
#[derive(Debug)]
pub struct NodeDop {
    center: [f64; 4],
    /// The x, y and z of each direction.
    normals: [[f32; DIRECTIONS]; 3],
    /// The low and the high planes.
    planes: [[f32; DIRECTIONS]; 2],
}

/// The k-DOPs of up to `BATCH` children, with a child in each lane.
#[derive(Debug)]
pub struct ChildDops {
    /// For each direction, the low and the high planes.
    planes: Vec<[ChildPlanes; 2]>,
    count: usize,
}

/// One plane of each child in a batch, as two vectors.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
struct ChildPlanes([[f32; LANES]; 2]);

/// A ray projected onto the directions. It meets a plane at
/// `plane * inverse_speed - scaled_origin`.
pub struct ProjectedRay<S: Simd> {
    inverse_speed: f32x8<S>,
    scaled_origin: f32x8<S>,
}

/// A priority queue of some of a batch's children, which come out nearest first. A key is the bits
/// of a distance, with the child's index in the lowest.
pub struct ChildQueue<S: Simd>([i32x16<S>; 2]);

impl NodeDop {
    /// Takes the node's slabs, centre and size.
    pub fn new(slabs: &[DopSlab], center: Vec3, size: f64) -> Self {
        // Spare lanes repeat a direction.
        let slab = |lane: usize| &slabs[lane % slabs.len()];
        let normals = |axis: usize| std::array::from_fn(|lane| slab(lane).normal[axis] as f32);
        let planes =
            |side: usize| std::array::from_fn(|lane| planes(slab(lane), center, size)[side]);
        Self {
            center: center.push(0.0).into(),
            normals: [0, 1, 2].map(normals),
            planes: [0, 1].map(planes),
        }
    }

    /// How far a point is from the centre along each direction.
    #[inline(always)]
    pub fn project_point<S: Simd>(&self, simd: S, point: f64x4<S>) -> f32x8<S> {
        self.project_vector(simd, point - f64x4::load_array(simd, self.center))
    }

    /// The origin has to be near the node, for the sake of single precision.
    #[inline(always)]
    pub fn project_ray<S: Simd>(
        &self,
        simd: S,
        origin: f64x4<S>,
        direction: f64x4<S>,
    ) -> ProjectedRay<S> {
        let speed = self.project_vector(simd, direction);
        let inverse_speed = speed.recip().max(-MAX_INVERSE_SPEED).min(MAX_INVERSE_SPEED);
        let scaled_origin = self.project_point(simd, origin) * inverse_speed;
        ProjectedRay { inverse_speed, scaled_origin }
    }

    /// Whether a ray is inside somewhere from 0 to `t_max`.
    #[inline(always)]
    pub fn is_hit<S: Simd>(&self, simd: S, ray: &ProjectedRay<S>, t_max: f32) -> bool {
        let ProjectedRay { inverse_speed, scaled_origin } = *ray;
        let low = f32x8::load_array(simd, self.planes[0]).mul_sub(inverse_speed, scaled_origin);
        let high = f32x8::load_array(simd, self.planes[1]).mul_sub(inverse_speed, scaled_origin);
        let enter = low.min(high).max(0.0).reduce_max();
        let exit = low.max(high).min(t_max).reduce_min();
        enter <= exit
    }

    #[inline(always)]
    fn project_vector<S: Simd>(&self, simd: S, vector: f64x4<S>) -> f32x8<S> {
        let vector = vector.narrow(vector);
        let [x, y, z] = self.normals;
        let sum = f32x8::load_array(simd, x) * vector[0];
        let sum = f32x8::load_array(simd, y).mul_add(vector[1], sum);
        f32x8::load_array(simd, z).mul_add(vector[2], sum)
    }
}

impl ChildDops {
    /// Takes each child's slabs, and the centre and size of their parent.
    pub fn new(children: &[Vec<DopSlab>], center: Vec3, size: f64) -> Self {
        let directions = children[0].len();
        let mut all = vec![[ChildPlanes([[0.0; LANES]; 2]); 2]; directions];
        for (index, slabs) in children.iter().enumerate() {
            let half = index / LANES;
            let lane = index % LANES;
            for ([low, high], slab) in all.iter_mut().zip(slabs) {
                [low.0[half][lane], high.0[half][lane]] = planes(slab, center, size);
            }
        }
        Self { planes: all, count: children.len() }
    }

    /// The children that a ray meets from 0 to `t_max`, by where it enters them.
    #[inline(always)]
    pub fn along_ray<S: Simd>(&self, simd: S, ray: &ProjectedRay<S>, t_max: f32) -> ChildQueue<S> {
        let mut keys = [i32x16::splat(simd, ABSENT); 2];
        for (half, keys) in keys.iter_mut().enumerate() {
            if half * LANES < self.count {
                let mut enter = f32x16::splat(simd, 0.0);
                let mut exit = f32x16::splat(simd, t_max);
                let terms = ray.inverse_speed.as_slice().iter().zip(ray.scaled_origin.as_slice());
                for ([low, high], (&inverse_speed, &origin)) in self.planes.iter().zip(terms) {
                    let low = f32x16::load_array(simd, low.0[half]).mul_sub(inverse_speed, origin);
                    let high =
                        f32x16::load_array(simd, high.0[half]).mul_sub(inverse_speed, origin);
                    enter = enter.max(low.min(high));
                    exit = exit.min(low.max(high));
                }
                *keys = self.keys(simd, half, enter, exit);
            }
        }
        ChildQueue(keys)
    }

    /// The children within `radius` of a projected point, by a lower bound on their distance.
    #[inline(always)]
    pub fn near_point<S: Simd>(&self, simd: S, point: f32x8<S>, radius: f32) -> ChildQueue<S> {
        let mut keys = [i32x16::splat(simd, ABSENT); 2];
        for (half, keys) in keys.iter_mut().enumerate() {
            if half * LANES < self.count {
                // The bound is the distance from the box or from the farthest slab.
                let mut box_squared = f32x16::splat(simd, 0.0);
                let mut farthest = f32x16::splat(simd, 0.0);
                let directions = self.planes.iter().zip(point.as_slice());
                for (number, ([low, high], &position)) in directions.enumerate() {
                    let below = f32x16::load_array(simd, low.0[half]) - position;
                    let above = -(f32x16::load_array(simd, high.0[half]) - position);
                    let outside = below.max(above).max(0.0);
                    farthest = farthest.max(outside);
                    if number < 3 {
                        box_squared = outside.mul_add(outside, box_squared);
                    }
                }
                let distance = box_squared.sqrt().max(farthest);
                *keys = self.keys(simd, half, distance, f32x16::splat(simd, radius));
            }
        }
        ChildQueue(keys)
    }

    /// The keys of one half of the batch. Children beyond `limit` are absent.
    #[inline(always)]
    fn keys<S: Simd>(
        &self,
        simd: S,
        half: usize,
        distance: f32x16<S>,
        limit: f32x16<S>,
    ) -> i32x16<S> {
        const INDICES: [i32; LANES] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15];
        let indices = i32x16::load_array(simd, INDICES) + (half * LANES) as i32;
        let keys = distance.bitcast::<i32x16<S>>() & DISTANCE_BITS | indices;
        let present = distance.simd_le(limit) & indices.simd_lt(self.count as i32);
        present.select(keys, i32x16::splat(simd, ABSENT))
    }
}

impl<S: Simd> ChildQueue<S> {
    /// Takes out the nearest child, and gives its index in the batch and a lower bound on its
    /// distance.
    #[inline(always)]
    pub fn pop(&mut self, simd: S) -> Option<(usize, f64)> {
        let nearest = self.0[0].min(self.0[1]).reduce_min();
        for keys in &mut self.0 {
            *keys = keys.simd_eq(nearest).select(i32x16::splat(simd, ABSENT), *keys);
        }
        let index = nearest as usize % BATCH;
        let distance = f32::from_bits(nearest as u32 - index as u32);
        (nearest != ABSENT).then_some((index, distance.into()))
    }
}

/// The low and the high plane of a slab, from the centre of a node of this size.
fn planes(slab: &DopSlab, center: Vec3, size: f64) -> [f32; 2] {
    let DopSlab { normal, min, max } = slab.grown(MARGIN * size);
    let middle = normal.dot(&center);
    [(min - middle) as f32, (max - middle) as f32]
}
