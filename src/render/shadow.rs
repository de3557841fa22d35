//! How much of a lamp's light gets to each hit.

use super::filter::filter;
use super::lamp::Lamp;
use super::lighting::Hits;
use super::set::{Points, Reals, Set, Triples};
use crate::geometry::{Columns, LANES, Lanes, Packet, get, set};
use crate::math::Vec3;
use crate::scene::{AreaLight, Rgb};
use crate::simd::{F64x16, Real, Simd, Xyz, dispatch};

/// An area light is first asked at this many points along each side. Where they agree for a whole
/// packet, that is its answer.
const PROBES_PER_SIDE: u32 = 3;
/// A half-shadow has at least this many levels, whatever the light's own grid: fewer show as bands.
const FEWEST_SAMPLES: u32 = 89;
const MOST_SAMPLES: u32 = 1024;
const GOLDEN_RATIO: f64 = 1.618_033_988_749_895;

/// Dims `pending` by what is in the way. The `feelers` that are blocked stop being live.
pub fn cast(set: &Set, lamp: &Lamp, feelers: &mut [Packet], hits: &mut [Hits]) {
    let Some(area) = &lamp.light.area else {
        return filter(set, feelers, |packet, lane, share| {
            let pending = &mut hits[packet].pending;
            dim(pending, lane, share)
        });
    };
    let side = |count: u32| {
        (0..count.min(PROBES_PER_SIDE)).map(move |step| across(step, count.min(PROBES_PER_SIDE)))
    };
    let probes: Vec<_> = side(area.counts[0].max(1))
        .flat_map(|u| side(area.counts[1].max(1)).map(move |v| [u, v]))
        .collect();
    let mut shares = mean_shares(set, lamp, area, feelers, &probes);

    let count = area.counts[0].saturating_mul(area.counts[1]).clamp(FEWEST_SAMPLES, MOST_SAMPLES);
    // No two points of a Fibonacci lattice share a row or a column, so each adds a level of grey.
    let lattice = |index: u32| {
        let point = [
            (f64::from(index) + 0.5) / f64::from(count),
            (f64::from(index) * GOLDEN_RATIO + 0.5).fract(),
        ];
        [0, 1].map(|axis| if area.counts[axis] > 1 { point[axis] - 0.5 } else { 0.0 })
    };
    let unsure: Vec<usize> = (0..feelers.len()).filter(|&packet| !shares[packet].agreed).collect();
    let again: Vec<Packet> = unsure.iter().map(|&packet| feelers[packet]).collect();
    let samples: Vec<_> = (0..count).map(lattice).collect();
    for (&packet, share) in unsure.iter().zip(mean_shares(set, lamp, area, &again, &samples)) {
        shares[packet] = share;
    }
    for (hits, share) in hits.iter_mut().zip(&shares) {
        let pairs = hits.pending.as_flattened_mut().iter_mut().zip(share.mean.as_flattened());
        pairs.for_each(|(pending, share)| *pending *= share);
    }
}

/// Step `step` of `count` from -1/2 to 1/2.
fn across(step: u32, count: u32) -> f64 {
    if count > 1 { f64::from(step) / f64::from(count - 1) - 0.5 } else { 0.0 }
}

/// Whether anything is left.
fn dim(light: &mut Columns<f32>, lane: usize, share: Rgb) -> bool {
    let left = get(light, lane).component_mul(&share);
    set(light, lane, left);
    left.amax() > 1e-3
}

#[derive(Clone, Copy)]
struct Share {
    mean: Columns<f32>,
    /// Whether every ray got all through, or none did.
    agreed: bool,
}

/// The mean share of light from some points of an area light.
fn mean_shares(
    set: &Set,
    lamp: &Lamp,
    area: &AreaLight,
    feelers: &[Packet],
    points: &[[f64; 2]],
) -> Vec<Share> {
    let mut shares = vec![Share { mean: Columns::default(), agreed: true }; feelers.len()];
    let mut outcomes: Vec<[Lanes; 2]> = vec![[0; 2]; feelers.len()];
    let (mut rays, mut passed) = (feelers.to_vec(), vec![Columns::default(); feelers.len()]);
    for &[u, v] in points.iter().filter(|_| !feelers.is_empty()) {
        let stretch = if area.circular && (u, v) != (0.0, 0.0) {
            u.abs().max(v.abs()) / u.hypot(v)
        } else {
            1.0
        };
        dispatch!(set.level, simd => for (rays, central) in rays.iter_mut().zip(feelers) {
            let offset = on_light(area, u * stretch, v * stretch, Points::load(simd, &central.direction));
            lamp.arrival(Points::load(simd, &central.origin), offset).aim(rays);
            rays.live = central.live;
        });
        passed.fill([[1.0 / points.len() as f32; LANES]; 3]);
        filter(set, &mut rays, |packet, lane, share| {
            outcomes[packet] = [Lanes::MAX; 2];
            dim(&mut passed[packet], lane, share) || share.amax() > 1e-3
        });
        dispatch!(set.level, simd => for (packet, share) in shares.iter_mut().enumerate() {
            let reached = rays[packet].live;
            Triples::load(simd, &passed[packet]).add_to(Reals::mask(simd, reached.into()), &mut share.mean);
            outcomes[packet][0] |= reached;
            outcomes[packet][1] |= feelers[packet].live & !reached;
            share.agreed = outcomes[packet].contains(&0);
        });
    }
    shares
}

/// From an area light's centre to one of its points, for hits that see that centre along `way`.
#[inline(always)]
fn on_light<S: Simd>(area: &AreaLight, u: f64, v: f64, way: Points<S>) -> Points<S> {
    let simd = way.x.simd();
    if !area.orient {
        return Xyz::splat::<f64>(simd, area.axes[0] * u + area.axes[1] * v);
    }
    // Two unit vectors across `way`, by the formulas of Duff and others (2017).
    let sign = F64x16::splat(simd, 1.0).copysign(way.z);
    let a = -(sign + way.z).recip();
    let b = way.x * way.y * a;
    let first = Xyz::new((sign * way.x * way.x).mul_add(a, 1.0), sign * b, -(sign * way.x));
    let second = Xyz::new(b, (way.y * way.y).mul_add(a, sign), -way.y);
    let [first_side, second_side]: [Vec3; 2] = area.axes;
    first.scaled(u * first_side.norm()) + second.scaled(v * second_side.norm())
}
