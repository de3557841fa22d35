//! What lies between and beyond the objects: fog, the sky and the background.

use super::camera::CameraSamples;
use super::defaults::studio::StudioEnvironment;
use super::lanes::{Rgbx16, Vec3x16};
use super::queue::{PathState, RayQueue};
use super::radiance::Radiance;
use crate::geometry::{LANES, Packet, RayKind, each_lane, get_lane, set_lane};
use crate::math::{Ray, Transform, Vec3};
use crate::scene::{Background, Fog, Gamma, Rgb, SceneDescription, Sky, View};
use crate::simd::{F32x16, Level, Real, Simd, Xyz, dispatch};
use crate::texture::{self, TextureContext};

/// How far a ray that hits nothing goes through fog.
const MAX_FOG_DISTANCE: f64 = 1e7;
/// A ray that climbs less than this, in units of a ground fog's altitude, counts as level.
const MIN_FOG_CLIMB: f64 = 1e-9;
/// About how many levels of an 8-bit file the studio's backdrop spans from top to bottom.
const BACKDROP_LEVELS: f32 = 36.0;

/// The light that does not come from surfaces.
pub struct Environment {
    /// Whether the background is left clear.
    pub transparent: bool,
    fogs: Vec<Fog>,
    sky: Sky,
    /// The background in each row of the picture, or one colour for all of them.
    background_rows: Vec<Rgb>,
    /// What mirrors show in place of the studio's backdrop.
    studio: Option<StudioEnvironment>,
    /// How wide a pixel is on the sky's unit sphere.
    pixel_spread: f64,
}

/// What fog does along a stretch of a ray.
pub struct FogSegment {
    /// The fog's own light.
    pub radiance: Rgb,
    /// The share that it leaves of the light from beyond.
    pub transmittance: Rgb,
}

impl Environment {
    pub fn new(scene: &SceneDescription, view: &View, transparent: bool) -> Self {
        let SceneDescription { background, gamma, .. } = *scene;
        let is_studio = background == Background::Studio;
        let rows = if is_studio { view.size.height } else { 1 };
        let row_color = |row| dithered_background(background, gamma, row, rows);
        Self {
            transparent,
            fogs: scene.fogs.clone(),
            sky: scene.sky.clone(),
            background_rows: (0..rows).map(row_color).collect(),
            studio: is_studio.then(|| StudioEnvironment::new(&view.camera, gamma)),
            pixel_spread: view.pixel_spread(),
        }
    }

    /// Whether a camera ray that hits nothing shows just the background.
    pub fn is_plain(&self) -> bool {
        self.fogs.is_empty() && self.sky.pigments.is_empty()
    }

    pub fn has_fog(&self) -> bool {
        !self.fogs.is_empty()
    }

    /// The background `y` pixels below the top of the picture.
    pub fn background_at(&self, y: f32) -> Rgb {
        self.background_rows[(y as usize).min(self.background_rows.len() - 1)]
    }

    /// The sky, seen against the middle of the background.
    pub fn sky_color(&self, direction: Vec3) -> Rgb {
        self.sky_over(self.background_rows[self.background_rows.len() / 2], direction)
    }

    /// The sky's layers, seen against `behind`.
    fn sky_over(&self, mut behind: Rgb, direction: Vec3) -> Rgb {
        let context = TextureContext {
            point: direction,
            normal: -direction,
            view: direction,
            width: self.pixel_spread,
            placement: &Transform::IDENTITY,
            orbit: &[],
        };
        for pigment in &self.sky.pigments {
            let color = texture::pigment_color(pigment, &context);
            let emitted = color.rgb.component_mul(&self.sky.emission);
            let opacity = 1.0 - color.filter - color.transmit;
            behind = emitted * opacity + behind.component_mul(&color.transmittance());
        }
        behind
    }

    /// What all fogs together do to `length` of a ray.
    pub fn fog_along(&self, ray: &Ray, length: f64) -> FogSegment {
        let mut segment = FogSegment { radiance: Rgb::zeros(), transmittance: Rgb::repeat(1.0) };
        for fog in &self.fogs {
            let transmittance = fog_transmittance(fog, ray, length.min(MAX_FOG_DISTANCE));
            let tint = (fog.color.rgb * fog.color.filter).add_scalar(1.0 - fog.color.filter);
            segment.radiance += fog.color.rgb * (1.0 - transmittance);
            segment.transmittance.component_mul_assign(&(tint * transmittance));
        }
        segment
    }

    /// Starts the `radiance` of a traced wavefront, which has to be zero, with the light of the
    /// fog, and of the sky where a ray has escaped. The fog lowers the paths' throughput.
    pub fn shade(
        &self,
        level: Level,
        kind: RayKind,
        samples: &[CameraSamples],
        wavefront: &mut RayQueue,
        radiance: &mut [Radiance],
    ) {
        let rays = wavefront.packets.iter().zip(wavefront.paths.iter_mut());
        dispatch!(level, simd => for ((packet, path), radiance) in rays.zip(radiance) {
            if self.has_fog() {
                self.shade_fog(packet, path, radiance);
            }
            if packet.active & !packet.hit != 0 {
                self.shade_escaped(simd, kind, samples, packet, path, radiance);
            }
        });
    }

    #[inline(never)]
    fn shade_fog(&self, packet: &Packet, path: &mut PathState, radiance: &mut Radiance) {
        for lane in each_lane(packet.active) {
            if path.medium[lane].is_exterior() {
                let fog = self.fog_along(&packet.ray(lane), packet.far[lane]);
                let throughput = get_lane(&path.throughput, lane);
                set_lane(&mut radiance.color, lane, fog.radiance.component_mul(&throughput));
                set_lane(&mut path.throughput, lane, fog.transmittance.component_mul(&throughput));
            }
        }
    }

    /// Adds the background and the sky to the rays that have hit nothing.
    #[inline(always)]
    fn shade_escaped<S: Simd>(
        &self,
        simd: S,
        kind: RayKind,
        samples: &[CameraSamples],
        packet: &Packet,
        path: &PathState,
        radiance: &mut Radiance,
    ) {
        let escaped = packet.active & !packet.hit;
        let mask = F32x16::mask(simd, escaped.into());
        let throughput = Rgbx16::load(simd, &path.throughput);
        if kind == RayKind::Image && self.transparent {
            let mean = (throughput.x + throughput.y + throughput.z) * (1.0 / 3.0);
            mean.only(mask).store(&mut radiance.transparency);
            return;
        }

        let mut columns = [[0.0; LANES]; 3];
        let mut color = match &self.studio {
            None => Rgbx16::splat(simd, self.background_rows[0]),
            // The backdrop is fixed to the picture, also where it shows through glass.
            Some(_) if kind == RayKind::Image => {
                for lane in each_lane(escaped) {
                    let (sample_packet, sample_lane) = path.camera_sample(lane);
                    let y = samples[sample_packet].y[sample_lane];
                    set_lane(&mut columns, lane, self.background_at(y));
                }
                Xyz::load(simd, &columns)
            }
            Some(studio) => studio.radiance(Vec3x16::load(simd, &packet.direction).narrow()),
        };
        if !self.sky.pigments.is_empty() {
            color.store(&mut columns);
            for lane in each_lane(escaped) {
                let sky =
                    self.sky_over(get_lane(&columns, lane), get_lane(&packet.direction, lane));
                set_lane(&mut columns, lane, sky);
            }
            color = Xyz::load(simd, &columns);
        }
        (color * throughput).add_to(mask, &mut radiance.color);
    }
}

/// An ordered dither moves each row by under half a level of an 8-bit file, so that the gradient
/// has no bands.
fn dithered_background(background: Background, gamma: Gamma, row: u32, rows: u32) -> Rgb {
    let radical_inverse = f32::from((row as u8).reverse_bits()) / 256.0;
    let dither = (radical_inverse - 0.5) / BACKDROP_LEVELS;
    background.color((row as f32 + 0.5) / rows as f32 + dither, gamma)
}

/// The Beer-Lambert law, with the fog's `transmit` as a floor.
fn fog_transmittance(fog: &Fog, ray: &Ray, length: f64) -> f32 {
    let optical_depth = length * mean_fog_density(fog, ray, length) / fog.distance;
    (-optical_depth as f32).exp().max(fog.color.transmit)
}

/// Ground fog has the density `1 / (1 + h²)` at the height h, in units of its altitude, and 1 below
/// its offset.
fn mean_fog_density(fog: &Fog, ray: &Ray, length: f64) -> f64 {
    let Some(ground) = &fog.ground else { return 1.0 };
    let height = |t| (ray.at(t).dot(&ground.up) - ground.offset) / ground.altitude;
    let antiderivative = |height: f64| if height > 0.0 { height.atan() } else { height };
    let start = height(0.0);
    let end = height(length);
    if (end - start).abs() > MIN_FOG_CLIMB {
        (antiderivative(end) - antiderivative(start)) / (end - start)
    } else {
        (1.0 + start.max(0.0).powi(2)).recip()
    }
}
