//! Point, spot, parallel and area lights.

use super::area::AreaSamples;
use crate::geometry::Packet;
use crate::math::Vec3;
use crate::render::defaults::studio::StudioLight;
use crate::render::lanes::{Rgbx16, Vec3x16, outlined_pow, smoothstep};
use crate::scene::{Light, Spotlight};
use crate::simd::{F32x16, F64x16, Real, Simd, Xyz};

/// A light of the scene or of the studio, made ready for sampling.
pub struct LightSource {
    pub light: Light,
    pub area: Option<AreaSamples>,
    /// The direction in which a spotlight's or parallel light travels, of unit length.
    axis: Vec3,
    /// Whether it is infinitely far away.
    distant: bool,
    /// Whether it shows in glossy surfaces.
    pub highlights: bool,
    /// The share of it that ambient occlusion can take away.
    pub occlusion: f64,
}

/// Where one point of a light lies, as seen from each of a packet's hits.
pub struct LightSample<S: Simd> {
    /// Towards the light, of unit length.
    pub direction: Vec3x16<S>,
    pub distance: F32x16<S>,
}

impl<S: Simd> LightSample<S> {
    /// Points shadow rays, which already start at the hits, at the light.
    #[inline(always)]
    pub fn aim(&self, shadow_rays: &mut Packet) {
        self.direction.store(&mut shadow_rays.direction);
        F64x16::splat(self.distance.simd(), 0.0).store(&mut shadow_rays.near);
        self.distance.widen().store(&mut shadow_rays.far);
        shadow_rays.hit = 0;
    }
}

impl LightSource {
    pub fn new(light: &Light) -> Self {
        Self {
            light: light.clone(),
            area: light.area.as_ref().map(AreaSamples::new),
            axis: (light.point_at - light.position).try_normalize(0.0).unwrap_or(Vec3::z()),
            distant: false,
            highlights: !light.shadowless,
            occlusion: 0.0,
        }
    }

    pub fn studio(studio: StudioLight) -> Self {
        let point_light = Light::point(Vec3::zeros(), studio.color);
        Self {
            light: Light { parallel: true, shadowless: !studio.casts_shadows, ..point_light },
            area: None,
            axis: -studio.direction,
            distant: true,
            highlights: true,
            occlusion: studio.occlusion,
        }
    }

    /// The point of the light that lies `offset` from its centre, as seen from `points`.
    #[inline(always)]
    pub fn sample<S: Simd>(&self, points: Vec3x16<S>, offset: Vec3x16<S>) -> LightSample<S> {
        let simd = points.x.simd();
        let against_axis = -Vec3x16::splat(simd, self.axis);
        if self.distant {
            let distance = F32x16::splat(simd, f64::INFINITY);
            return LightSample { direction: against_axis, distance };
        }

        let to_light = Vec3x16::splat(simd, self.light.position) + offset - points;
        let is_parallel =
            self.light.parallel || self.light.spotlight.is_some_and(|spot| spot.cylinder);
        if !is_parallel {
            let distance = to_light.dot(to_light).narrow().sqrt();
            return LightSample { direction: to_light.scaled(distance.recip().widen()), distance };
        }

        // Each point of a parallel area light shines towards `point_at`.
        let direction = if self.light.area.is_some() {
            let throw = (self.light.position - self.light.point_at).norm().max(f64::MIN_POSITIVE);
            (against_axis + offset.scaled(throw.recip())).normalized()
        } else {
            against_axis
        };
        LightSample { direction, distance: to_light.dot(direction).narrow() }
    }

    /// The light's colour at `points`, after a spotlight's falloff and its fading with distance.
    #[inline(always)]
    pub fn incident_color<S: Simd>(
        &self,
        points: Vec3x16<S>,
        sample: &LightSample<S>,
    ) -> Rgbx16<S> {
        let simd = points.x.simd();
        let mut attenuation = F32x16::splat(simd, 1.0);
        if let Some(spotlight) = &self.light.spotlight {
            let from_light = (points - Xyz::splat(simd, self.light.position)).narrow();
            attenuation = spotlight_falloff(spotlight, from_light, Xyz::splat(simd, self.axis));
        }
        if let Some(fade) = self.light.fade.filter(|fade| fade.distance > 0.0 && fade.power > 0.0) {
            // POV-Ray's 2 / (1 + (d / fade_distance) ^ fade_power).
            let power = outlined_pow(sample.distance.abs() * fade.distance.recip(), fade.power);
            attenuation = (attenuation + attenuation) / (power + 1.0);
        }
        Xyz::splat(simd, self.light.color).scaled(attenuation)
    }
}

/// The share of a spotlight's or cylindrical light's colour that goes to `from_light`.
#[inline(always)]
fn spotlight_falloff<V: Real>(spotlight: &Spotlight, from_light: Xyz<V>, axis: Xyz<V>) -> V {
    let Spotlight { cylinder, radius, falloff, tightness } = *spotlight;
    let along_axis = from_light.dot(axis);
    // `alignment` is 1 on the axis. The light starts where it is `outer`, and is full from `inner`.
    let (alignment, outer, inner) = if cylinder {
        let off_axis = from_light.plus(axis, -along_axis).length();
        (off_axis.mul_add(-falloff.recip(), 1.0), 0.0, 1.0 - radius / falloff)
    } else {
        let cosine = along_axis / from_light.length();
        (cosine, falloff.to_radians().cos(), radius.to_radians().cos())
    };
    let edge = smoothstep(alignment, outer, inner);
    (outlined_pow(alignment.max(0.0), tightness) * edge).only(along_axis.gt(0.0))
}
