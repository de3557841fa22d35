//! Convex cages around a node and its children, tested side by side in vector lanes.
//!
//! All cages of a tree have their faces square to the same few directions. So a ray is measured
//! along those once for each node, and then meets sixteen children with two products a direction.

use fearless_simd::{f32x8, f32x16, f64x4, i32x16, prelude::*};

use super::convex::Slab;
use crate::math::Vec3;

/// The most children that are ranked together.
pub const BATCH: usize = 32;
/// The most directions: the axes come first.
pub const DIRECTIONS: usize = 8;
const LANES: usize = 16;
/// Room for the rounding of single precision, as a share of the node's size.
const MARGIN: f64 = 2e-5;
/// The rank of a child that is out of the running.
const OUT: i32 = i32::MAX;

/// A node's own cage, with a direction in each lane. Places count from the node's centre.
#[derive(Debug)]
pub struct Cage {
    center: [f64; 4],
    normals: [[f32; DIRECTIONS]; 3],
    sides: [[f32; DIRECTIONS]; 2],
}

/// The cages of up to `BATCH` children, with a child in each lane.
#[derive(Debug)]
pub struct Batch {
    /// For each direction, the low and the high sides.
    sides: Vec<[Row; 2]>,
    count: usize,
}

#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
struct Row([[f32; LANES]; 2]);

/// A ray as measured along the directions. It reaches a place at `place * slowness - lead`.
pub struct Track<S: Simd> {
    slowness: f32x8<S>,
    lead: f32x8<S>,
}

/// Some of a batch's children, which come out nearest first. A rank is the bits of a distance,
/// with the child's place in the lowest.
pub struct Ranking<S: Simd>([i32x16<S>; 2]);

impl Cage {
    pub fn new(slabs: &[Slab], center: Vec3, size: f64) -> Self {
        // Spare lanes repeat a direction.
        let slab = |lane: usize| &slabs[lane % slabs.len()];
        Self {
            center: center.push(0.0).into(),
            normals: [0, 1, 2].map(|i| std::array::from_fn(|lane| slab(lane).normal[i] as f32)),
            sides: [0, 1].map(|i| std::array::from_fn(|lane| sides(slab(lane), center, size)[i])),
        }
    }

    /// How far a point is from the centre along each direction.
    #[inline(always)]
    pub fn place<S: Simd>(&self, simd: S, point: f64x4<S>) -> f32x8<S> {
        self.measure(simd, point - f64x4::load_array(simd, self.center))
    }

    /// The origin has to be near the node.
    #[inline(always)]
    pub fn track<S: Simd>(&self, simd: S, origin: f64x4<S>, direction: f64x4<S>) -> Track<S> {
        // Standing still counts as very slow, which keeps NaN out.
        let slowness = self.measure(simd, direction).recip().max(-1e25).min(1e25);
        Track { slowness, lead: self.place(simd, origin) * slowness }
    }

    /// Whether a ray is inside at some time from 0 to `to`.
    #[inline(always)]
    pub fn is_met<S: Simd>(&self, simd: S, track: &Track<S>, to: f32) -> bool {
        let low = f32x8::load_array(simd, self.sides[0]).mul_sub(track.slowness, track.lead);
        let high = f32x8::load_array(simd, self.sides[1]).mul_sub(track.slowness, track.lead);
        low.min(high).max(0.0).reduce_max() <= low.max(high).min(to).reduce_min()
    }

    #[inline(always)]
    fn measure<S: Simd>(&self, simd: S, vector: f64x4<S>) -> f32x8<S> {
        let vector = vector.narrow(vector);
        let [x, y, z] = self.normals;
        let along = f32x8::load_array(simd, x) * vector[0];
        let along = f32x8::load_array(simd, y).mul_add(vector[1], along);
        f32x8::load_array(simd, z).mul_add(vector[2], along)
    }
}

impl Batch {
    /// Takes each child's slabs, and the centre and size of their parent.
    pub fn new(children: &[Vec<Slab>], center: Vec3, size: f64) -> Self {
        let mut rows = vec![[Row([[0.0; LANES]; 2]); 2]; children[0].len()];
        for (place, slabs) in children.iter().enumerate() {
            for ([low, high], slab) in rows.iter_mut().zip(slabs) {
                let (half, lane) = (place / LANES, place % LANES);
                [low.0[half][lane], high.0[half][lane]] = sides(slab, center, size);
            }
        }
        Self { sides: rows, count: children.len() }
    }

    /// The children that a ray meets from 0 to `to`, by where it enters them.
    #[inline(always)]
    pub fn along<S: Simd>(&self, simd: S, track: &Track<S>, to: f32) -> Ranking<S> {
        let mut ranks = [i32x16::splat(simd, OUT); 2];
        for (half, ranks) in ranks.iter_mut().enumerate() {
            if half * LANES < self.count {
                let (mut enter, mut leave) = (f32x16::splat(simd, 0.0), f32x16::splat(simd, to));
                let directions = track.slowness.as_slice().iter().zip(track.lead.as_slice());
                for (rows, (&slowness, &lead)) in self.sides.iter().zip(directions) {
                    let low = f32x16::load_array(simd, rows[0].0[half]).mul_sub(slowness, lead);
                    let high = f32x16::load_array(simd, rows[1].0[half]).mul_sub(slowness, lead);
                    (enter, leave) = (enter.max(low.min(high)), leave.min(low.max(high)));
                }
                *ranks = self.ranks(simd, half, enter, leave);
            }
        }
        Ranking(ranks)
    }

    /// The children within `reach` of a place, by no more than their distance.
    #[inline(always)]
    pub fn near<S: Simd>(&self, simd: S, place: f32x8<S>, reach: f32) -> Ranking<S> {
        let mut ranks = [i32x16::splat(simd, OUT); 2];
        for (half, ranks) in ranks.iter_mut().enumerate() {
            if half * LANES < self.count {
                let (mut squared, mut beyond) =
                    (f32x16::splat(simd, 0.0), f32x16::splat(simd, 0.0));
                for (number, (rows, &place)) in self.sides.iter().zip(place.as_slice()).enumerate()
                {
                    let below = f32x16::load_array(simd, rows[0].0[half]) - place;
                    let above = -(f32x16::load_array(simd, rows[1].0[half]) - place);
                    let outside = below.max(above).max(0.0);
                    beyond = beyond.max(outside);
                    if number < 3 {
                        squared = outside.mul_add(outside, squared);
                    }
                }
                let distance = squared.sqrt().max(beyond);
                *ranks = self.ranks(simd, half, distance, f32x16::splat(simd, reach));
            }
        }
        Ranking(ranks)
    }

    #[inline(always)]
    fn ranks<S: Simd>(&self, simd: S, half: usize, found: f32x16<S>, most: f32x16<S>) -> i32x16<S> {
        const PLACES: [i32; LANES] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15];
        let places = i32x16::load_array(simd, PLACES) + (half * LANES) as i32;
        let ranks = found.bitcast::<i32x16<S>>() & (OUT - (BATCH as i32 - 1)) | places;
        let running = found.simd_le(most) & places.simd_lt(self.count as i32);
        running.select(ranks, i32x16::splat(simd, OUT))
    }
}

impl<S: Simd> Ranking<S> {
    /// Takes out the nearest child, and gives its place in the batch and no more than its distance.
    #[inline(always)]
    pub fn pop(&mut self, simd: S) -> Option<(usize, f64)> {
        let best = self.0[0].min(self.0[1]).reduce_min();
        for ranks in &mut self.0 {
            *ranks = ranks.simd_eq(best).select(i32x16::splat(simd, OUT), *ranks);
        }
        let place = best as usize % BATCH;
        (best != OUT).then_some((place, f32::from_bits(best as u32 - place as u32).into()))
    }
}

fn sides(slab: &Slab, center: Vec3, size: f64) -> [f32; 2] {
    let Slab { normal, min, max } = slab.grown(MARGIN * size);
    [(min - normal.dot(&center)) as f32, (max - normal.dot(&center)) as f32]
}
