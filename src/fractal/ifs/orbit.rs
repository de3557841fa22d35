//! Points of a figure one at a time, in double precision, for when the points themselves
//! are wanted.

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::{Address, System};
use crate::math::{Bounds, Vec3};

/// The points of one seeded stream, which one thread makes.
const PER_STREAM: u64 = 1 << 13;
/// The streams that are made side by side before their points are handed on.
const STREAMS_AT_ONCE: u64 = 32;

#[derive(Clone, Copy, Debug)]
pub struct Sample {
    pub point: Vec3,
    pub address: Address,
}

impl System {
    /// `count` points in batches: each after `steps` maps from a start in `range`, or else the
    /// points of settled orbits.
    pub fn samples(
        &self,
        count: u64,
        steps: Option<u32>,
        range: Bounds,
        seed: u64,
    ) -> impl Iterator<Item = Vec<Sample>> {
        let settling_steps = self.settling_steps(1e16);
        let stream = move |number: u64| {
            let key = [seed, number, 1, 0].map(u64::to_le);
            let mut random = StdRng::from_seed(bytemuck::cast(key));
            let mut choices = self.choices(random.random());
            let mut start = move || Sample {
                point: range.min + range.size().map(|side| side * random.random::<f64>()),
                address: Address { map: 0, along: 0.5 },
            };
            let mut walk = move |from: Sample, steps: u32| {
                choices.by_ref().take(steps as usize).fold(from, |from, map| Sample {
                    point: self.maps()[map].point(from.point),
                    address: from.address.within(map, self.maps().len()),
                })
            };
            let mut sample = walk(start(), if steps.is_none() { settling_steps } else { 0 });
            (number * PER_STREAM..count.min((number + 1) * PER_STREAM)).map(move |_| {
                sample = match steps {
                    Some(steps) => walk(start(), steps.min(settling_steps)),
                    None => walk(sample, 1),
                };
                sample
            })
        };
        let streams = count.div_ceil(PER_STREAM);
        (0..streams).step_by(STREAMS_AT_ONCE as usize).map(move |first| {
            let numbers = first..streams.min(first + STREAMS_AT_ONCE);
            numbers.into_par_iter().flat_map_iter(stream).collect()
        })
    }

    /// A point of the attractor in about every cube of side `cell` that it touches, however seldom
    /// a random walk goes there. `None` if there are more than `most`.
    pub fn spread(&self, cell: f64, most: usize) -> Option<Vec<Sample>> {
        let maps = self.maps();
        let start = maps.first()?.fixed_point()?;
        let mut found = vec![Sample { point: start, address: Address { map: 0, along: 0.0 } }];
        let mut taken = FxHashSet::default();
        let mut next = 0;
        while let Some(&from) = found.get(next) {
            for (number, map) in maps.iter().enumerate() {
                let point = map.point(from.point);
                if taken.insert(((point - start) / cell).map(|place| place.floor() as i32)) {
                    found.push(Sample { point, address: from.address.within(number, maps.len()) });
                }
            }
            if found.len() > most {
                return None;
            }
            next += 1;
        }
        Some(found)
    }
}
