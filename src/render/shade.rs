//! Follows the camera's rays, wave by wave, and sums the light that they find.
//!
//! Each wave is traced, coated and lit as a whole. The reflections and refractions that it gives
//! rise to wait in queues for a later wave, so that they too fill packets.

use std::sync::atomic::{AtomicBool, Ordering};

use super::bounce::Bounces;
use super::coating::Coater;
use super::lighting::Lit;
use super::lottery::Lottery;
use super::path::{Media, Medium, Pool, Queue};
use super::set::Set;
use super::shots::{self, LensPoints, Shot};
use crate::geometry::{Column, Columns, LANES, RayKind, Surface, each};
use crate::simd::dispatch;

/// The most packets in a wave.
pub const WAVE: usize = 256;

/// After a bounce, rays that add less than this to a pixel of many samples enter the lottery.
const FAINT: f32 = 0.7 / 255.0;
/// More samples than this are asked for to have less noise.
const MOST_SHARING: u32 = 8;

/// Surfaces that give back more light than they get can double the rays with each level. Past
/// this much work for each shot, the lottery's stake doubles with each wave until they die out.
const MOST_PACKETS_PER_SHOT: usize = 4096;

/// What the rays of one shot have found.
#[derive(Clone, Copy, Default)]
#[repr(C, align(64))]
pub struct Exposure {
    pub color: Columns<f32>,
    /// The share of a transparent background that shows.
    pub clear: Column<f32>,
}

/// The memory that a thread shades with, kept from tile to tile.
#[derive(Default)]
pub struct Shader {
    /// One for each shot.
    pub exposures: Pool<Exposure>,
    /// How far each of the camera's rays went, if that was asked for.
    pub depths: Vec<Column<f64>>,
    wave: Queue,
    /// What the current wave has found, unless it is the first.
    found: Pool<Exposure>,
    bounces: Bounces,
    lit: Lit,
}

/// What is the same for all waves of some shots.
pub struct Take<'w> {
    pub set: &'w Set,
    pub shots: &'w [Shot],
    pub surfaces: Vec<Surface<'w>>,
    pub media: Media<'w>,
    pub lottery: Lottery,
}

impl Shader {
    /// `per_pixel` is the number of samples that each of these will be averaged among.
    pub fn expose(
        &mut self,
        set: &Set,
        shots: &[Shot],
        lens: &[LensPoints],
        per_pixel: u32,
        keep_depths: bool,
        cancel: &AtomicBool,
    ) {
        let mut take = Take {
            set,
            shots,
            surfaces: Vec::new(),
            media: Media::default(),
            lottery: Lottery::default(),
        };
        self.wave.resize(shots.len());
        shots::aim(&set.view, set.level, shots, lens, &mut self.wave.packets);
        for (index, path) in self.wave.paths.iter_mut().enumerate() {
            (path.weight, path.depth) = ([[1.0; LANES]; 3], [0; LANES]);
            path.sample = std::array::from_fn(|lane| (index * LANES + lane) as u32);
            path.medium = [Medium::default(); LANES];
        }
        self.shade(&mut take, RayKind::Image, false);
        std::mem::swap(&mut self.exposures, &mut self.found);
        self.depths.clear();
        self.depths.extend(self.wave.packets.iter().filter(|_| keep_depths).map(|rays| rays.far));

        take.lottery = Lottery::new(FAINT * (per_pixel - 1).min(MOST_SHARING) as f32);
        let mut packets = 0;
        while let Some(sight) = self.bounces.take(WAVE, &mut self.wave) {
            packets += self.wave.packets.len();
            if packets > MOST_PACKETS_PER_SHOT * shots.len() {
                take.lottery.raise_stake(FAINT);
            }
            if !cancel.load(Ordering::Relaxed) {
                self.shade(&mut take, sight, true);
                self.collect();
            }
        }
    }

    fn shade(&mut self, take: &mut Take, sight: RayKind, secondary: bool) {
        let (set, wave) = (take.set, &mut self.wave);
        take.surfaces.clear();
        set.world.trace(&mut wave.packets, set.query(sight, secondary), &mut take.surfaces);
        self.found.resize(wave.packets.len());
        self.found.fill(Exposure::default());
        set.air.cross(take, sight, wave, &mut self.found);

        self.lit.clear();
        let mut coater = Coater::new(take, sight, &mut self.lit, &mut self.bounces);
        dispatch!(set.level, simd => for (index, packet) in wave.packets.iter_mut().enumerate() {
            if packet.hit != 0 {
                coater.coat(simd, index, packet, &wave.paths[index]);
            }
        });
        self.lit.illuminate(set, &mut take.lottery, &wave.packets, &mut self.found);
    }

    /// Adds what a later wave has found to the samples that it came from.
    fn collect(&mut self) {
        let rays = self.wave.packets.iter().zip(self.wave.paths.iter());
        for ((packet, path), found) in rays.zip(self.found.iter()) {
            for lane in each(packet.live) {
                let sample = path.sample[lane] as usize;
                let (sum, home) = (&mut self.exposures[sample / LANES], sample % LANES);
                for (sum, found) in sum.color.iter_mut().zip(&found.color) {
                    sum[home] += found[lane];
                }
                sum.clear[home] += found.clear[lane];
            }
        }
    }
}
