//! Points of a figure one at a time, in double precision, for when the points themselves
//! are wanted.

use std::sync::atomic::{AtomicBool, Ordering};

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use rustc_hash::FxHashSet;

use super::address::Address;
use super::system::System;
use crate::math::{Bounds, Vec3};
use crate::parallel;

/// The points of one seeded stream, which one thread makes.
const POINTS_PER_STREAM: u64 = 1 << 13;
/// The streams that are made side by side before their points are handed on.
const STREAMS_PER_BATCH: u64 = 32;
/// An orbit forgets its start to one part in this many, which is all of double precision.
const PRECISION: f64 = 1e16;

/// A point of a figure, and the part that it lies in.
#[derive(Clone, Copy, Debug)]
pub struct OrbitPoint {
    pub point: Vec3,
    pub address: Address,
}

impl System {
    /// `count` random points in batches: each after `steps` maps from a start in `range`, or else
    /// the points of the chaos game. They end early once `cancel` is set.
    pub fn samples(
        &self,
        count: u64,
        steps: Option<u32>,
        range: Bounds,
        seed: u64,
        cancel: &AtomicBool,
    ) -> impl Iterator<Item = Vec<OrbitPoint>> {
        let burn_in = self.burn_in_steps(PRECISION);
        let stream = move |number: u64| {
            let key = [seed, number, 1, 0].map(u64::to_le);
            let mut random = StdRng::from_seed(bytemuck::cast(key));
            let mut choices = self.choices(random.random());
            let mut start = move || OrbitPoint {
                point: range.min + range.size().map(|side| side * random.random::<f64>()),
                address: Address::WHOLE,
            };
            let mut walk = move |from: OrbitPoint, steps: u32| {
                choices.by_ref().take(steps as usize).fold(from, |from, map| self.image(from, map))
            };

            let mut sample = walk(start(), if steps.is_none() { burn_in } else { 0 });
            let first = number * POINTS_PER_STREAM;
            let end = count.min(first + POINTS_PER_STREAM);
            (first..end).take_while(|_| !cancel.load(Ordering::Relaxed)).map(move |_| {
                sample = match steps {
                    Some(steps) => walk(start(), steps.min(burn_in)),
                    None => walk(sample, 1),
                };
                sample
            })
        };
        let streams = count.div_ceil(POINTS_PER_STREAM);
        let batches = (0..streams).step_by(STREAMS_PER_BATCH as usize);
        batches.take_while(|_| !cancel.load(Ordering::Relaxed)).map(move |first| {
            let len = STREAMS_PER_BATCH.min(streams - first) as usize;
            parallel::map(len, |index| Vec::from_iter(stream(first + index as u64))).concat()
        })
    }

    /// A point of the attractor in about every cube of side `cell` that it touches, however seldom
    /// a random walk goes there. `None` if there are more than `max_points`, or `cancel` is set.
    ///
    /// This is a breadth-first search from a fixed point, which goes on only from new cubes.
    pub fn covering_points(
        &self,
        cell: f64,
        max_points: usize,
        cancel: &AtomicBool,
    ) -> Option<Vec<OrbitPoint>> {
        let start = self.maps().first()?.fixed_point()?;
        let address = Address { map: 0, fraction: 0.0 };
        let mut found = vec![OrbitPoint { point: start, address }];
        let mut occupied = FxHashSet::default();
        let mut next = 0;
        while let Some(&from) = found.get(next) {
            for map in 0..self.maps().len() {
                let image = self.image(from, map);
                let cube = ((image.point - start) / cell).map(|place| place.floor() as i32);
                if occupied.insert(cube) {
                    found.push(image);
                }
            }
            if found.len() > max_points || cancel.load(Ordering::Relaxed) {
                return None;
            }
            next += 1;
        }
        Some(found)
    }

    #[inline(always)]
    fn image(&self, from: OrbitPoint, map: usize) -> OrbitPoint {
        OrbitPoint {
            point: self.maps()[map].point(from.point),
            address: from.address.under(map, self.maps().len()),
        }
    }
}
