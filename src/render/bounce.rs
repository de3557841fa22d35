//! Reflection and refraction, by POV-Ray's rules.

use std::f64::consts::FRAC_2_PI;

use super::path::{LEVEL, Medium, Path, Queue};
use super::set::{Points, Reals, Triples};
use super::shade::Take;
use crate::geometry::{Columns, LANES, Lanes, Packet, RayKind, each, get, set};
use crate::scene::texture::Reflection;
use crate::scene::{Interior, Rgb};
use crate::simd::elementary::pow;
use crate::simd::{Mask, Real, Simd, Xyz};

/// From this `fade_power` up, an interior absorbs light exponentially.
const EXPONENTIAL_FADE: f64 = 1000.0;

/// The rays that wait for a later wave.
#[derive(Default)]
pub struct Bounces {
    /// Those that have only passed through things, and still count as the camera's.
    direct: Queue,
    reflected: Queue,
}

/// What leaves the hits of one packet.
#[derive(Clone, Copy)]
pub struct Outgoing<S: Simd> {
    pub point: Points<S>,
    /// From `point` to the ray's own side of the surface; its opposite leads to the other side.
    pub lift: Points<S>,
    pub view: Triples<S>,
    pub width: Reals<S>,
    pub from_inside: Lanes,
    /// With bumps, on the ray's side.
    pub normal: Triples<S>,
    pub mirrored: Triples<S>,
    pub passed: Triples<S>,
}

impl Bounces {
    /// Replaces `wave` by some waiting rays, if there are any.
    pub fn take(&mut self, most: usize, wave: &mut Queue) -> Option<RayKind> {
        let waiting =
            [(&mut self.direct, RayKind::Image), (&mut self.reflected, RayKind::Reflection)];
        let (queue, sight) = waiting.into_iter().max_by_key(|(queue, _)| queue.packets.len())?;
        (!queue.packets.is_empty()).then(|| {
            queue.take(most, wave);
            sight
        })
    }

    #[inline(always)]
    pub fn send<S: Simd>(
        &mut self,
        take: &mut Take,
        sight: RayKind,
        packet: &Packet,
        path: &Path,
        mut out: Outgoing<S>,
    ) {
        let simd = out.width.simd();
        let (weight, least) = (Triples::load(simd, &path.weight), f64::from(take.set.adc_bailout));
        let passing = packet.hit & (out.passed * weight).abs().largest().gt(least).bits() as Lanes;
        if passing != 0 {
            let queue =
                if sight == RayKind::Image { &mut self.direct } else { &mut self.reflected };
            let (rays, paths) = queue.grow();
            (out.point - out.lift).store(&mut rays.origin);
            out.width.store(&mut rays.width);
            out.normal.store(&mut rays.normal);
            *paths = *path;
            out.passed.store(&mut paths.weight);
            let mut mirrored = Columns::default();
            out.mirrored.store(&mut mirrored);
            let hits = Hits { packet, path, from_inside: out.from_inside };
            let passed = hits.refract(take, passing, rays, paths, &mut mirrored);
            out.mirrored = Xyz::load(simd, &mirrored);
            queue.settle(passed);
        }

        let weight = out.mirrored * weight;
        let bright = weight.abs().largest().gt(least);
        let weight = take.lottery.draw(weight.only(bright));
        let mut mirroring = packet.hit & weight.abs().largest().gt(0.0).bits() as Lanes;
        if mirroring == 0 {
            return;
        }
        let (rays, paths) = self.reflected.grow();
        for lane in 0..LANES {
            paths.depth[lane] = path.depth[lane] + LEVEL;
            mirroring &=
                !(Lanes::from(paths.depth[lane] / LEVEL >= take.set.max_trace_level) << lane);
        }
        // Bumps may send a ray into the surface.
        let (way, flat) = (out.view.reflected(out.normal), Triples::load(simd, &packet.normal));
        let way = way.plus(flat, way.dot(flat).min(0.0) * -2.0).normalized();
        (out.point + out.lift).store(&mut rays.origin);
        way.widen().store(&mut rays.direction);
        out.width.store(&mut rays.width);
        weight.store(&mut paths.weight);
        (paths.sample, paths.medium) = (path.sample, path.medium);
        self.reflected.settle(mirroring);
    }
}

#[derive(Clone, Copy)]
struct Hits<'a> {
    packet: &'a Packet,
    path: &'a Path,
    from_inside: Lanes,
}

impl Hits<'_> {
    /// Finishes `rays` and `paths`, which hold the hits' normals and the shares that pass. Returns
    /// the lanes that get through; those that are totally reflected are noted in `mirrored`.
    #[inline(never)]
    fn refract(
        &self,
        take: &mut Take,
        lanes: Lanes,
        rays: &mut Packet,
        paths: &mut Path,
        mirrored: &mut Columns<f32>,
    ) -> Lanes {
        let (Self { packet, path, from_inside }, mut passed) = (*self, 0);
        for lane in each(lanes) {
            let (ratio, beyond, inside) = take.boundary(packet, path, from_inside, lane);
            let faded = inside.map_or(Rgb::repeat(1.0), |own| fading(own, packet.far[lane]));
            let (view, normal) =
                (get(&packet.direction, lane), get(&rays.normal, lane).cast::<f64>());
            let cosine = -view.dot(&normal);
            let squared = 1.0 + ratio * ratio * (cosine * cosine - 1.0);
            if squared < 0.0 {
                set(mirrored, lane, faded);
                continue;
            }
            let straight = ratio == 1.0;
            let bent = view * ratio + normal * (ratio * cosine - squared.sqrt().copysign(cosine));
            set(&mut rays.direction, lane, if straight { view } else { bent.normalize() });
            let weight = get(&paths.weight, lane).component_mul(&get(&path.weight, lane));
            set(&mut paths.weight, lane, weight.component_mul(&faded));
            paths.depth[lane] += if straight { 1 } else { LEVEL };
            paths.medium[lane] = beyond;
            passed |= Lanes::from(paths.depth[lane] / LEVEL < take.set.max_trace_level) << lane;
        }
        passed
    }
}

impl<'w> Take<'w> {
    /// For a lane's hit: the index of refraction before it over that behind it, the medium behind
    /// it, and the interior that the ray leaves there.
    pub fn boundary(
        &mut self,
        packet: &Packet,
        path: &Path,
        from_inside: Lanes,
        lane: usize,
    ) -> (f64, Medium, Option<&'w Interior>) {
        let (surface, medium) = (&self.surfaces[packet.surface[lane] as usize], path.medium[lane]);
        let Some(interior) = surface.interior else { return (1.0, medium, None) };
        let outer = self.media.leaving(medium, interior);
        let leaves = if surface.closed { from_inside >> lane & 1 == 1 } else { outer.is_some() };
        match (leaves, outer) {
            (true, Some(outer)) => {
                (self.media.ior(medium) / self.media.ior(outer), outer, Some(interior))
            }
            // The camera stands in this solid.
            (true, None) => (interior.ior / self.media.ior(medium), medium, Some(interior)),
            (false, _) => {
                (self.media.ior(medium) / interior.ior, self.media.entering(medium, interior), None)
            }
        }
    }
}

/// The share of light that gets through `distance` of an interior.
pub fn fading(interior: &Interior, distance: f64) -> Rgb {
    let Some(fade) = interior.fade.filter(|fade| fade.distance > 0.0) else {
        return Rgb::repeat(1.0);
    };
    let depth = (distance / fade.distance) as f32;
    if fade.power >= EXPONENTIAL_FADE {
        return interior.fade_color.map(|color| ((color - 1.0) * depth).exp());
    }
    let left = (1.0 + depth.powf(fade.power as f32)).recip();
    interior.fade_color.map(|color| color + (1.0 - color) * left)
}

/// `ior` is the index behind the surface over that before it.
#[inline(always)]
pub fn reflectivity<V: Real>(
    reflection: &Reflection,
    cosine: V,
    ior: V,
    pigment: Xyz<V>,
) -> Xyz<V> {
    let (simd, cosine) = (cosine.simd(), cosine.clamp(0.0, 1.0));
    let mut share = Xyz::splat(simd, reflection.min);
    if reflection.min != reflection.max {
        let edge_on = if reflection.fresnel {
            fresnel(cosine, ior)
        } else {
            pow(-cosine + 1.0, reflection.falloff.into())
        };
        share = share.plus(Xyz::splat(simd, reflection.max - reflection.min), edge_on);
    }
    if reflection.metallic == 0.0 {
        share
    } else {
        share * metal_tint(reflection.metallic, cosine, pigment)
    }
}

#[inline(always)]
fn fresnel<V: Real>(cosine: V, ior: V) -> V {
    let g = ior.mul_add(ior, cosine.mul_add(cosine, -1.0)).max(0.0).sqrt();
    let (sum, difference) = (g + cosine + 1e-12, g - cosine);
    let (across, along) =
        (difference / sum, cosine.mul_add(sum, -1.0) / cosine.mul_add(difference, 1.0 + 1e-6));
    (across * across * along.mul_add(along, 1.0) * 0.5).min(1.0)
}

/// A metal colours what it reflects, except at a grazing angle.
#[inline(always)]
pub fn metal_tint<V: Real>(metallic: f32, cosine: V, pigment: Xyz<V>) -> Xyz<V> {
    // The arc cosine, by formula 4.4.45 of Abramowitz and Stegun.
    let series = cosine
        .mul_add(-0.018_729_3, 0.074_261)
        .mul_add(cosine, -0.212_114_4)
        .mul_add(cosine, 1.570_728_8);
    let off = ((-cosine + 1.0).max(0.0).sqrt() * series).mul_add(FRAC_2_PI, -1.12);
    let grazing = (off * off).recip().mul_add(0.014_567_225, -0.011_612_903).clamp(0.0, 1.0);
    let one = Xyz::uniform(cosine.constant(1.0));
    one.plus(pigment - one, (-grazing + 1.0) * f64::from(metallic))
}
