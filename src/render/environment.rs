//! What lies between and beyond the objects: fog, the sky and the background.

use std::convert::identity;

use super::camera::CameraSamples;
use super::defaults::studio::StudioEnvironment;
use super::fog::FogSegments;
use super::lanes::{Rgbx16, Vec3x16};
use super::queue::{PathState, RayQueue};
use super::radiance::Radiance;
use super::sky_sphere::SkySamples;
use crate::geometry::{LANES, LaneRows, Packet, RayKind, each_lane, get_lane, set_lane};
use crate::math::{Ray, Vec3};
use crate::scene::{Background, Fog, Gamma, Rgb, SceneDescription, Sky, View};
use crate::simd::{F32x16, Level, Real, Simd, Xyz, dispatch};
use crate::texture::{MAX_BATCH_LEN, Vectors};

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
    level: Level,
}

/// What fog does along a stretch of a ray.
pub struct FogSegment {
    /// The fog's own light.
    pub radiance: Rgb,
    /// The share that it leaves of the light from beyond.
    pub transmittance: Rgb,
}

impl Environment {
    pub fn new(scene: &SceneDescription, view: &View, level: Level, transparent: bool) -> Self {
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
            level,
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
        let background = self.background_rows[self.background_rows.len() / 2];
        if self.sky.pigments.is_empty() {
            return background;
        }
        let directions = Vectors::uniform(1, direction.into());
        let sky = SkySamples::new(self.level, &self.sky, &directions, self.pixel_spread);
        let transmittance = Rgb::from(sky.transmittance.get(0));
        Rgb::from(sky.radiance.get(0)) + background.component_mul(&transmittance)
    }

    /// What all fogs together do to `length` of a ray.
    pub fn fog_along(&self, ray: &Ray, length: f64) -> FogSegment {
        let spread = |vector: Vec3| [vector.x, vector.y, vector.z].map(|value| [value; LANES]);
        let origin = &spread(ray.origin);
        let direction = &spread(ray.direction);
        let fog = FogSegments::new(self.level, &self.fogs, origin, direction, &[length; LANES]);
        FogSegment {
            radiance: get_lane(&fog.radiance, 0),
            transmittance: get_lane(&fog.transmittance, 0),
        }
    }

    /// The same for a packet's rays, up to their far ends.
    #[inline]
    pub fn fog_along_packet(&self, rays: &Packet) -> FogSegments {
        FogSegments::new(self.level, &self.fogs, &rays.origin, &rays.direction, &rays.far)
    }

    /// Starts the `radiance` of a traced wavefront, which has to be zero, with the light of the
    /// fog, and of the sky where a ray has escaped. The fog lowers the paths' throughput.
    pub fn shade(
        &self,
        kind: RayKind,
        samples: &[CameraSamples],
        wavefront: &mut RayQueue,
        radiance: &mut [Radiance],
    ) {
        let is_clear = kind == RayKind::Image && self.transparent;
        let batch = MAX_BATCH_LEN / LANES;
        let rays = wavefront.packets.chunks(batch).zip(wavefront.paths.chunks_mut(batch));
        for ((packets, paths), radiance) in rays.zip(radiance.chunks_mut(batch)) {
            let sky = if is_clear { None } else { self.sample_sky(packets) };
            let rays = packets.iter().zip(escaped_rows(packets)).zip(paths);
            dispatch!(self.level, simd => for (((packet, escaped), path), radiance) in rays.zip(radiance) {
                if self.has_fog() {
                    self.shade_fog(simd, packet, path, radiance);
                }
                if escaped.lanes == 0 {
                    continue;
                }
                let mask = F32x16::mask(simd, escaped.lanes.into());
                let throughput = Rgbx16::load(simd, &path.throughput);
                if is_clear {
                    let mean = (throughput.x + throughput.y + throughput.z) * (1.0 / 3.0);
                    mean.only(mask).store(&mut radiance.transparency);
                    continue;
                }
                let mut color = self.background(simd, kind, samples, packet, path);
                if let Some(sky) = &sky {
                    color = sky_over(sky, escaped, color);
                }
                (color * throughput).add_to(mask, &mut radiance.color);
            });
        }
    }

    /// The sky for the `escaped_rows` of `packets`, if there are any and there is one.
    fn sample_sky(&self, packets: &[Packet]) -> Option<SkySamples> {
        if self.sky.pigments.is_empty() {
            return None;
        }
        let len = escaped_rows(packets).map(|rows| rows.lanes.count_ones() as usize).sum();
        (len > 0).then(|| {
            let mut directions = Vectors::zeros(len);
            dispatch!(self.level, simd => for (packet, rows) in packets.iter().zip(escaped_rows(packets)) {
                rows.write_vectors(Vec3x16::load(simd, &packet.direction), &mut directions);
            });
            SkySamples::new(self.level, &self.sky, &directions, self.pixel_spread)
        })
    }

    /// Fog stays out of solids that have an interior.
    #[inline(always)]
    fn shade_fog<S: Simd>(
        &self,
        simd: S,
        packet: &Packet,
        path: &mut PathState,
        radiance: &mut Radiance,
    ) {
        let mut exterior = 0;
        for (lane, medium) in path.medium.iter().enumerate() {
            exterior |= u64::from(medium.is_exterior()) << lane;
        }
        let mask = F32x16::mask(simd, exterior & u64::from(packet.active));
        let fog = self.fog_along_packet(packet);
        let throughput = Rgbx16::load(simd, &path.throughput);
        (throughput * Xyz::load(simd, &fog.radiance)).add_to(mask, &mut radiance.color);
        let dimmed = throughput * Xyz::load(simd, &fog.transmittance);
        dimmed.store_where(mask, &mut path.throughput);
    }

    /// What the rays that have hit nothing see behind the sky.
    #[inline(always)]
    fn background<S: Simd>(
        &self,
        simd: S,
        kind: RayKind,
        samples: &[CameraSamples],
        packet: &Packet,
        path: &PathState,
    ) -> Rgbx16<S> {
        match &self.studio {
            None => Rgbx16::splat(simd, self.background_rows[0]),
            // The backdrop is fixed to the picture, also where it shows through glass.
            Some(_) if kind == RayKind::Image => {
                let mut columns = [[0.0; LANES]; 3];
                for lane in each_lane(packet.active & !packet.hit) {
                    let (sample_packet, sample_lane) = path.camera_sample(lane);
                    let y = samples[sample_packet].y[sample_lane];
                    set_lane(&mut columns, lane, self.background_at(y));
                }
                Xyz::load(simd, &columns)
            }
            Some(studio) => studio.radiance(Vec3x16::load(simd, &packet.direction).narrow()),
        }
    }
}

/// For each packet, its rays that have hit nothing, as the rows of one batch.
#[inline(always)]
fn escaped_rows(packets: &[Packet]) -> impl Iterator<Item = LaneRows> {
    packets.iter().scan(0, |next_row, packet| {
        let rows = LaneRows { lanes: packet.active & !packet.hit, first: *next_row };
        *next_row += rows.lanes.count_ones() as usize;
        Some(rows)
    })
}

/// Some `rows` of the sky, seen against `background`.
#[inline(always)]
fn sky_over<S: Simd>(sky: &SkySamples, rows: LaneRows, background: Rgbx16<S>) -> Rgbx16<S> {
    let simd = background.x.simd();
    let mut radiance = [[0.0; LANES]; 3];
    let mut transmittance = [[0.0; LANES]; 3];
    for channel in 0..3 {
        rows.read(sky.radiance.column(channel), &mut radiance[channel], identity);
        rows.read(sky.transmittance.column(channel), &mut transmittance[channel], identity);
    }
    Xyz::load(simd, &radiance) + background * Xyz::load(simd, &transmittance)
}

/// An ordered dither moves each row by under half a level of an 8-bit file, so that the gradient
/// has no bands.
fn dithered_background(background: Background, gamma: Gamma, row: u32, rows: u32) -> Rgb {
    let radical_inverse = f32::from((row as u8).reverse_bits()) / 256.0;
    let dither = (radical_inverse - 0.5) / BACKDROP_LEVELS;
    background.color((row as f32 + 0.5) / rows as f32 + dither, gamma)
}
