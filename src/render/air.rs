//! What lies between and beyond the objects: fog, the sky and the background.

use super::path::{Path, Queue};
use super::set::{Points, Reals, Triples};
use super::shade::{Exposure, Take};
use crate::geometry::{LANES, Lanes, Packet, RayKind, each, get, set};
use crate::math::{Ray, Transform, Vec3};
use crate::render::defaults::studio::Room;
use crate::scene::{Background, Fog, Gamma, Rgb, Scene, Sky, View};
use crate::simd::{Real, Simd, Xyz, dispatch};
use crate::texture::{self, TextureContext};

/// How far a ray that hits nothing goes through fog.
const HORIZON: f64 = 1e7;

pub struct Air {
    fogs: Vec<Fog>,
    sky: Sky,
    /// The background in each row of the picture.
    backdrop: Vec<Rgb>,
    /// What mirrors show in place of the studio's backdrop.
    room: Option<Room>,
    spread: f64,
}

impl Air {
    pub fn new(scene: &Scene, view: &View) -> Self {
        let Scene { background, gamma, .. } = *scene;
        let rows = if background == Background::Studio { view.size.height } else { 1 };
        let row = |row: u32| backdrop(background, gamma, row, rows);
        Self {
            fogs: scene.fogs.clone(),
            sky: scene.sky.clone(),
            backdrop: (0..rows).map(row).collect(),
            room: (background == Background::Studio).then(|| Room::new(&view.camera, gamma)),
            spread: view.pixel_width(1.0) - view.pixel_width(0.0),
        }
    }

    /// Whether a ray that hits nothing shows just its `row` of the background.
    pub fn is_plain(&self) -> bool {
        self.fogs.is_empty() && self.sky.pigments.is_empty()
    }

    pub fn row(&self, y: f32) -> Rgb {
        self.backdrop[(y as usize).min(self.backdrop.len() - 1)]
    }

    pub fn sky_color(&self, way: Vec3) -> Rgb {
        self.over(self.backdrop[self.backdrop.len() / 2], way)
    }

    /// The sky's layers, seen against `behind`.
    fn over(&self, behind: Rgb, way: Vec3) -> Rgb {
        let (placement, width) = (&Transform::IDENTITY, self.spread);
        let site =
            TextureContext { point: way, normal: -way, view: way, width, placement, orbit: &[] };
        self.sky.pigments.iter().fold(behind, |behind, pigment| {
            let color = texture::color(pigment, &site);
            let clear = (color.rgb * color.filter).add_scalar(color.transmit);
            let own = color.rgb.component_mul(&self.sky.emission);
            own * (1.0 - color.filter - color.transmit) + behind.component_mul(&clear)
        })
    }

    /// Dims a traced wave by the fog and adds the fog's light, and that of the sky where a ray
    /// has hit nothing.
    pub fn cross(&self, take: &Take, sight: RayKind, wave: &mut Queue, found: &mut [Exposure]) {
        let rays = wave.packets.iter().zip(wave.paths.iter_mut()).zip(found);
        dispatch!(take.set.level, simd => for ((packet, path), found) in rays {
            if self.has_fog() {
                self.add_fog(packet, path, found);
            }
            let missed = packet.live & !packet.hit;
            if missed != 0 {
                self.add_beyond(simd, take, sight, (packet, path, missed), found);
            }
        });
    }

    #[inline(always)]
    fn add_beyond<S: Simd>(
        &self,
        simd: S,
        take: &Take,
        sight: RayKind,
        (packet, path, missed): (&Packet, &Path, Lanes),
        found: &mut Exposure,
    ) {
        let (mask, weight) = (Reals::mask(simd, missed.into()), Triples::load(simd, &path.weight));
        if sight == RayKind::Image && take.set.transparent {
            return ((weight.x + weight.y + weight.z) * (1.0 / 3.0))
                .only(mask)
                .store(&mut found.clear);
        }
        let mut color = Triples::splat(simd, self.backdrop[0]);
        let mut columns = [[0.0; LANES]; 3];
        match &self.room {
            Some(_) if sight == RayKind::Image => {
                for lane in each(missed) {
                    let sample = path.sample[lane] as usize;
                    set(&mut columns, lane, self.row(take.shots[sample / LANES].y[sample % LANES]));
                }
                color = Xyz::load(simd, &columns);
            }
            Some(room) => color = room.color(Points::load(simd, &packet.direction).narrow()),
            None => {}
        }
        if !self.sky.pigments.is_empty() {
            color.store(&mut columns);
            for lane in each(missed) {
                let sky = self.over(get(&columns, lane), get(&packet.direction, lane));
                set(&mut columns, lane, sky);
            }
            color = Xyz::load(simd, &columns);
        }
        (color * weight).add_to(mask, &mut found.color);
    }

    pub fn has_fog(&self) -> bool {
        !self.fogs.is_empty()
    }

    /// The fog's own light along a ray, and the share that it leaves of the light from beyond.
    pub fn veil(&self, ray: &Ray, length: f64) -> (Rgb, Rgb) {
        let (mut own, mut left) = (Rgb::zeros(), Rgb::repeat(1.0));
        for fog in &self.fogs {
            let clear = clear_share(fog, ray, length.min(HORIZON));
            let tint = (fog.color.rgb * fog.color.filter).add_scalar(1.0 - fog.color.filter);
            own += fog.color.rgb * (1.0 - clear);
            left.component_mul_assign(&(tint * clear));
        }
        (own, left)
    }

    #[inline(never)]
    fn add_fog(&self, packet: &Packet, path: &mut Path, found: &mut Exposure) {
        for lane in each(packet.live).filter(|&lane| path.medium[lane].is_air()) {
            let (own, left) = self.veil(&packet.ray(lane), packet.far[lane]);
            let weight = get(&path.weight, lane);
            set(&mut found.color, lane, own.component_mul(&weight));
            set(&mut path.weight, lane, left.component_mul(&weight));
        }
    }
}

/// Each row is nudged by under half a level of an 8-bit file, so that the gradient has no bands.
fn backdrop(background: Background, gamma: Gamma, row: u32, rows: u32) -> Rgb {
    const LEVELS_FROM_TOP_TO_BOTTOM: f32 = 36.0;
    let nudge = (f32::from((row as u8).reverse_bits()) / 256.0 - 0.5) / LEVELS_FROM_TOP_TO_BOTTOM;
    background.color((row as f32 + 0.5) / rows as f32 + nudge, gamma)
}

/// Ground fog thins as `1 / (1 + h²)` at the height h, in units of its altitude.
fn clear_share(fog: &Fog, ray: &Ray, length: f64) -> f32 {
    let density = fog.ground.as_ref().map_or(1.0, |ground| {
        let height = |t| (ray.at(t).dot(&ground.up) - ground.offset) / ground.altitude;
        let below = |height: f64| if height > 0.0 { height.atan() } else { height };
        match (height(0.0), height(length)) {
            (from, to) if (to - from).abs() > 1e-9 => (below(to) - below(from)) / (to - from),
            (level, _) => (1.0 + level.max(0.0).powi(2)).recip(),
        }
    });
    ((-length * density / fog.distance) as f32).exp().max(fog.color.transmit)
}
