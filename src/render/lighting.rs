//! The light that a wave's hits send back along their rays, by POV-Ray's formulas.

use std::ops::Range;

use super::bounce::metal_tint;
use super::lamp::Lamp;
use super::lottery::Lottery;
use super::path::Pool;
use super::set::{Points, Reals, Set, Triples};
use super::shade::Exposure;
use super::{occlusion, shadow};
use crate::geometry::{Column, Columns, LANES, Lanes, Packet};
use crate::scene::{Finish, Rgb};
use crate::simd::elementary::pow;
use crate::simd::{Mask, Real, Simd, Xyz, dispatch};

/// Where a lamp adds less than this to a pixel, it gets no shadow ray and counts as hidden.
const FAINTEST: f64 = 1e-5;
/// The share of its pigment with which a surface lights its own hollows.
const REBOUND: f64 = 0.8;

/// One layer of texture on some of a packet's hits.
#[derive(Default)]
#[repr(C, align(64))]
struct Patch {
    normal: Columns<f32>,
    /// The pigment times its opacity.
    body: Columns<f32>,
    pigment: Columns<f32>,
    /// The path's weight, times what the layers above let through.
    weight: Columns<f32>,
    lanes: Lanes,
    /// An index into `Lit::finishes`.
    finish: usize,
}

/// The hits of one packet.
#[derive(Default)]
#[repr(C, align(64))]
pub struct Hits {
    /// What the current lamp adds if nothing is in its way.
    pub pending: Columns<f32>,
    /// The share of the sky that each hit sees.
    pub open: Column<f32>,
    /// Which of the wave's packets this is.
    pub packet: usize,
    /// Those on which light from outside shows.
    pub lanes: Lanes,
    patches: Range<usize>,
}

#[derive(Default)]
pub struct Lit {
    hits: Pool<Hits>,
    /// For each entry of `hits`, rays that start just off the surface.
    feelers: Pool<Packet>,
    patches: Pool<Patch>,
    finishes: Vec<Finish>,
    /// Where the last of `finishes` came from.
    last_finish: usize,
}

impl Lit {
    pub fn clear(&mut self) {
        self.hits.resize(0);
        self.feelers.resize(0);
        self.patches.resize(0);
        self.finishes.clear();
        self.last_finish = 0;
    }

    #[inline(always)]
    pub fn add_hits<S: Simd>(&mut self, packet: usize, points: Points<S>, width: Reals<S>) {
        let hits = self.hits.grow();
        (hits.packet, hits.lanes, hits.open) = (packet, 0, [1.0; LANES]);
        hits.patches = self.patches.len()..self.patches.len();
        let feelers = self.feelers.grow();
        points.store(&mut feelers.origin);
        width.store(&mut feelers.width);
    }

    /// Adds a layer to the last hits.
    #[inline(always)]
    pub fn add_patch<S: Simd>(
        &mut self,
        lanes: Lanes,
        finish: &Finish,
        normal: Triples<S>,
        body: Triples<S>,
        pigment: Triples<S>,
        weight: Triples<S>,
    ) {
        let patch = self.patches.grow();
        normal.store(&mut patch.normal);
        body.store(&mut patch.body);
        pigment.store(&mut patch.pigment);
        weight.store(&mut patch.weight);
        let address = std::ptr::from_ref(finish).addr();
        if std::mem::replace(&mut self.last_finish, address) != address {
            self.finishes.push(finish.clone());
        }
        (patch.lanes, patch.finish) = (lanes, self.finishes.len() - 1);
        let Finish { diffuse, phong, specular, ambient, .. } = *finish;
        let answers = [diffuse, phong, specular] != [0.0; 3] || ambient != Rgb::zeros();
        if let Some(hits) = self.hits.last_mut() {
            hits.patches.end += 1;
            hits.lanes |= if answers { lanes } else { 0 };
        }
    }

    /// Adds the light of all hits to `found`, which has an entry for each of the wave's packets.
    pub fn illuminate(
        &mut self,
        set: &Set,
        lottery: &mut Lottery,
        wave: &[Packet],
        found: &mut [Exposure],
    ) {
        if self.hits.is_empty() {
            return;
        }
        if set.sky_light.is_some() {
            occlusion::measure(set, wave, &self.feelers, &mut self.hits);
        }
        dispatch!(set.level, simd => for hits in self.hits.iter() {
            for patch in &self.patches[hits.patches.clone()] {
                let glow = patch.glow(set, &self.finishes[patch.finish], Reals::load(simd, &hits.open));
                glow.add_to(Reals::mask(simd, patch.lanes.into()), &mut found[hits.packet].color);
            }
        });
        for lamp in &set.lamps {
            dispatch!(set.level, simd => self.face(simd, lamp, lottery, wave));
            if !lamp.light.shadowless {
                shadow::cast(set, lamp, &mut self.feelers, &mut self.hits);
            }
            dispatch!(set.level, simd => for (hits, feelers) in self.hits.iter().zip(self.feelers.iter()) {
                let reached = Reals::mask(simd, feelers.live.into());
                Triples::load(simd, &hits.pending).add_to(reached, &mut found[hits.packet].color);
            });
        }
    }

    /// Works out what `lamp` would add, and aims the feelers at it where that is anything.
    #[inline(always)]
    fn face<S: Simd>(&mut self, simd: S, lamp: &Lamp, lottery: &mut Lottery, wave: &[Packet]) {
        for (hits, feelers) in self.hits.iter_mut().zip(self.feelers.iter_mut()) {
            let points = Points::load(simd, &feelers.origin);
            let arrival = lamp.arrival(points, Points::splat(simd, [0.0; 3]));
            let view = Points::load(simd, &wave[hits.packet].direction).narrow();
            let (way, mut sum) = (arrival.way.narrow(), Triples::splat(simd, [0.0; 3]));
            for patch in &self.patches[hits.patches.clone()] {
                sum = sum + patch.answer(&self.finishes[patch.finish], way, view, lamp.highlights);
            }
            let open = Reals::load(simd, &hits.open).mul_add(lamp.occlusion, 1.0 - lamp.occlusion);
            let pending = sum.scaled(open) * lamp.color(points, &arrival);
            let pending = if lamp.light.shadowless { pending } else { lottery.draw(pending) };
            pending.store(&mut hits.pending);
            feelers.live = hits.lanes & pending.abs().largest().gt(FAINTEST).bits() as Lanes;
            arrival.aim(feelers);
        }
    }
}

impl Patch {
    /// The light that depends on no lamp.
    #[inline(always)]
    fn glow<S: Simd>(&self, set: &Set, finish: &Finish, open: Reals<S>) -> Triples<S> {
        let simd = open.simd();
        let body = Triples::load(simd, &self.body);
        let mut around = Triples::splat(simd, finish.ambient.component_mul(&set.ambient));
        if let Some(sky) = &set.sky_light {
            let diffuse = open.constant(finish.diffuse.into());
            around = around.plus(sky.on(Xyz::load(simd, &self.normal)), diffuse);
            // What hides the sky is mostly the same surface, and passes on light of its own colour.
            let lost = Xyz::uniform(open.constant(1.0)).plus(body, (open - 1.0) * REBOUND);
            let [x, y, z] = [lost.x.max(0.1), lost.y.max(0.1), lost.z.max(0.1)];
            around = around * Xyz::new(open / x, open / y, open / z);
        }
        (Triples::splat(simd, finish.emission) + around) * body * Xyz::load(simd, &self.weight)
    }

    /// What reaches the camera of unit light that comes from `way`.
    #[inline(always)]
    fn answer<S: Simd>(
        &self,
        finish: &Finish,
        way: Triples<S>,
        view: Triples<S>,
        highlights: bool,
    ) -> Triples<S> {
        let simd = way.x.simd();
        let normal = Triples::load(simd, &self.normal);
        let cosine = normal.dot(way);
        let lit = Reals::mask(simd, self.lanes.into()) & cosine.gt(0.0);
        let cosine = cosine.clamp(0.0, 1.0);
        let lambert =
            if finish.brilliance == 1.0 { cosine } else { pow(cosine, finish.brilliance.into()) };
        let mut sum = Triples::load(simd, &self.body).scaled(lambert * f64::from(finish.diffuse));
        if highlights && (finish.phong != 0.0 || finish.specular != 0.0) && lit.any() {
            let mut shine = cosine.constant(0.0);
            if finish.phong != 0.0 {
                shine = lobe(view.reflected(normal).dot(way), finish.phong_size)
                    * f64::from(finish.phong);
            }
            if finish.specular != 0.0 {
                let halfway = way - view;
                let specular =
                    lobe(halfway.dot(normal) / halfway.length(), finish.roughness.recip());
                shine = specular.mul_add(f64::from(finish.specular), shine);
            }
            sum = if finish.metallic == 0.0 {
                sum + Xyz::uniform(shine)
            } else {
                sum.plus(metal_tint(finish.metallic, cosine, Xyz::load(simd, &self.pigment)), shine)
            };
        }
        (sum * Xyz::load(simd, &self.weight)).only(lit)
    }
}

#[inline(always)]
fn lobe<V: Real>(cosine: V, power: f32) -> V {
    pow(cosine.clamp(0.0, 1.0), power.min(1e9).into()).only(cosine.gt(0.0))
}
