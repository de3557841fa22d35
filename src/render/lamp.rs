//! How light arrives at a point, before shadows.

use std::f64::consts::PI;

use nalgebra::Matrix3;

use super::set::{Points, Reals, Triples};
use crate::geometry::Packet;
use crate::math::Vec3;
use crate::render::defaults::studio::StudioLight;
use crate::scene::{Beam, Light, Rgb};
use crate::simd::elementary::pow;
use crate::simd::{Real, Simd, Xyz};

/// The directions from which a sky's light is gathered.
const SKY_SAMPLES: u32 = 256;

pub struct Lamp {
    pub light: Light,
    /// Of unit length, the way that a beam or parallel light travels.
    axis: Vec3,
    /// Whether it is infinitely far away.
    distant: bool,
    pub highlights: bool,
    /// The share of it that soft occlusion can take away.
    pub occlusion: f64,
}

pub struct Arrival<S: Simd> {
    /// Towards the light, of unit length.
    pub way: Points<S>,
    pub distance: Reals<S>,
}

impl<S: Simd> Arrival<S> {
    /// Points rays, which already start at the right places, at the light.
    #[inline(always)]
    pub fn aim(&self, rays: &mut Packet) {
        self.way.store(&mut rays.direction);
        self.distance.constant(0.0).widen().store(&mut rays.near);
        self.distance.widen().store(&mut rays.far);
        rays.hit = 0;
    }
}

impl Lamp {
    pub fn new(light: &Light) -> Self {
        let axis = (light.point_at - light.position).try_normalize(0.0).unwrap_or(Vec3::z());
        let highlights = !light.shadowless;
        Self { light: light.clone(), axis, distant: false, highlights, occlusion: 0.0 }
    }

    pub fn studio(studio: StudioLight) -> Self {
        let shadowless = !studio.casts_shadows;
        let light =
            Light { parallel: true, shadowless, ..Light::point(Vec3::zeros(), studio.color) };
        Self {
            light,
            axis: -studio.from,
            distant: true,
            highlights: true,
            occlusion: studio.occlusion,
        }
    }

    /// From `points` to the lamp, or to the part of it that lies `offset` from its centre.
    #[inline(always)]
    pub fn arrival<S: Simd>(&self, points: Points<S>, offset: Points<S>) -> Arrival<S> {
        let simd = points.x.simd();
        let back = Points::splat(simd, -self.axis);
        if self.distant {
            return Arrival { way: back, distance: Reals::splat(simd, f64::INFINITY) };
        }
        let to = Points::splat(simd, self.light.position) + offset - points;
        if !(self.light.parallel || self.light.beam.is_some_and(|beam| beam.cylinder)) {
            let distance = to.dot(to).narrow().sqrt();
            return Arrival { way: to.scaled(distance.recip().widen()), distance };
        }
        let span = (self.light.position - self.light.point_at).norm().max(f64::MIN_POSITIVE);
        let way = if self.light.area.is_some() {
            (back + offset.scaled(span.recip())).normalized()
        } else {
            back
        };
        Arrival { way, distance: to.dot(way).narrow() }
    }

    /// The lamp's colour at `points`, after its beam and its fading.
    #[inline(always)]
    pub fn color<S: Simd>(&self, points: Points<S>, arrival: &Arrival<S>) -> Triples<S> {
        let simd = points.x.simd();
        let mut share = Reals::splat(simd, 1.0);
        if let Some(beam) = &self.light.beam {
            let from = (points - Xyz::splat(simd, self.light.position)).narrow();
            share = in_beam(beam, from, Xyz::splat(simd, self.axis));
        }
        if let Some(fade) = self.light.fade.filter(|fade| fade.distance > 0.0 && fade.power > 0.0) {
            let far = pow(arrival.distance.abs() * fade.distance.recip(), fade.power);
            share = (share + share) / (far + 1.0);
        }
        Xyz::splat(simd, self.light.color).scaled(share)
    }
}

#[inline(always)]
fn in_beam<V: Real>(beam: &Beam, from: Xyz<V>, axis: Xyz<V>) -> V {
    let along = from.dot(axis);
    let (nearness, dark, full) = if beam.cylinder {
        let off_axis = from.plus(axis, -along).length();
        (off_axis.mul_add(-beam.falloff.recip(), 1.0), 0.0, 1.0 - beam.radius / beam.falloff)
    } else {
        (along / from.length(), beam.falloff.to_radians().cos(), beam.radius.to_radians().cos())
    };
    let edge = ((nearness - dark) * (full - dark).max(1e-9).recip()).clamp(0.0, 1.0);
    let soft = edge * edge * edge.mul_add(-2.0, 3.0);
    (pow(nearness.max(0.0), beam.tightness) * soft).only(along.gt(0.0))
}

/// Light from all sides, as the linear function of the normal that fits it best.
pub struct SkyLight {
    mean: Rgb,
    /// A row for each channel.
    slope: Matrix3<f32>,
}

impl SkyLight {
    /// The light on surfaces that face down and up.
    pub fn between(below: Rgb, above: Rgb, up: Vec3) -> Self {
        let slope = (above - below) / 2.0 * up.normalize().cast::<f32>().transpose();
        Self { mean: (above + below) / 2.0, slope }
    }

    /// From the sky's colour in each direction.
    pub fn of(sky: impl Fn(Vec3) -> Rgb) -> Self {
        let mut light = Self { mean: Rgb::zeros(), slope: Matrix3::zeros() };
        for index in (0..SKY_SAMPLES).map(f64::from) {
            let height = 1.0 - (2.0 * index + 1.0) / f64::from(SKY_SAMPLES);
            let (sin, cos) = (index * PI * (3.0 - 5.0_f64.sqrt())).sin_cos();
            let across = (1.0 - height * height).sqrt();
            let way = Vec3::new(across * cos, height, across * sin);
            let color = sky(way) / SKY_SAMPLES as f32;
            light.mean += color;
            // Lambert's law keeps two thirds of a first spherical harmonic.
            light.slope += 2.0 * color * way.cast::<f32>().transpose();
        }
        light
    }

    #[inline(always)]
    pub fn on<V: Real>(&self, normal: Xyz<V>) -> Xyz<V> {
        let (m, s) = (self.mean.cast::<f64>(), self.slope.cast::<f64>());
        Xyz::new(
            normal.affine(&[s.m11, s.m12, s.m13, m.x]).max(0.0),
            normal.affine(&[s.m21, s.m22, s.m23, m.y]).max(0.0),
            normal.affine(&[s.m31, s.m32, s.m33, m.z]).max(0.0),
        )
    }
}
