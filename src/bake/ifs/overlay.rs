//! A drawn figure, as colours to lay over the picture.

use super::lens::{Lens, Rect};
use super::paint::{Paint, Scheme, Tint};
use super::sheet::Sheet;
use crate::fractal::density::Curve;
use crate::math::Vec2;
use crate::scene::{Region, Rgb};

/// A cloud is opaque in the fullest pixels from this share of those with hits upwards.
const OPAQUE_FROM: f64 = 0.6;
/// The same for a cloud that has no bound.
const CORE_FROM: f64 = 0.985;
/// The farthest part of a figure in space keeps this share of its brightness.
const FAR_BRIGHTNESS: f32 = 0.3;
/// A cloud is darkened where points this many pixels away lie nearer, as if in their shade.
const SHADE_REACH: u32 = 2;
/// A flat figure comes forward by this share of its distance, to show on a face in its plane.
const LIFT: f64 = 1e-9;

/// A figure as the camera sees it. The renderer lays it over whatever is farther away.
pub struct Overlay {
    sheet: Sheet,
    lens: Lens,
    paint: Paint,
    /// The weight at which a pixel is covered.
    full: f32,
    /// Whether the figure is a haze with no edge, which only its shades give any form.
    thins_out: bool,
    curve: Option<Curve>,
    /// The least and greatest z that are seen of a figure in space.
    depths: (f32, f32),
}

/// An overlay's part of one pixel.
#[derive(Clone, Copy, Debug)]
pub struct Dab {
    /// In the scene's working colours, already multiplied by `coverage`.
    pub color: Rgb,
    pub coverage: f32,
    /// The distance along the pixel's central ray.
    pub depth: f64,
}

impl Overlay {
    pub(super) fn new(sheet: Sheet, lens: Lens, paint: Paint) -> Self {
        let curve = match paint.scheme {
            Scheme::Density(tone) => Some(Curve::new(tone, sheet.weights.iter().copied())),
            _ => None,
        };
        // With a palette for density, the colour and not the cover shows how full a pixel is.
        let (share, thins_out) = match (&curve, lens.is_bounded()) {
            (Some(_), _) => (OPAQUE_FROM / 4.0, false),
            (None, true) => (OPAQUE_FROM, false),
            (None, false) => (CORE_FROM, true),
        };
        let full = if sheet.counts_hits { quantile(&sheet.weights, share) } else { 1.0 };
        let seen = sheet.depths.iter().filter(|z| z.is_finite());
        let depths = seen.fold((f32::INFINITY, 0.0), |(near, far), &z| (z.min(near), z.max(far)));
        Self { sheet, lens, paint, full, thins_out, curve, depths }
    }

    /// There are no dabs outside this region.
    pub fn region(&self) -> Region {
        self.sheet.region
    }

    /// The dab at a pixel of `region`, in the whole picture's coordinates.
    #[inline]
    pub fn dab(&self, x: u32, y: u32) -> Option<Dab> {
        let weight = self.sheet.weights[self.sheet.index(x, y)];
        (weight > 0.0).then(|| self.inked(x, y, weight))
    }

    /// The dab at any pixel, of `region` or not.
    pub(super) fn dab_at(&self, pixel: Vec2) -> Option<Dab> {
        let Region { x, y, .. } = Rect { min: pixel, max: pixel }.pixels_of(self.region())?;
        self.dab(x, y)
    }

    /// The colour that a mark has at a place in the picture.
    pub(super) fn tint_near(&self, place: Vec2) -> Tint {
        let Region { x, y, width, height } = self.region();
        let index = self.sheet.index(
            (place.x as u32).clamp(x, x + width - 1),
            (place.y as u32).clamp(y, y + height - 1),
        );
        self.tint(index, place, self.lens.distance(place, self.lens.plane_depth(place)))
    }

    fn tint(&self, index: usize, place: Vec2, distance: f64) -> Tint {
        let view = &self.lens.view;
        match (&self.paint.scheme, &self.curve) {
            (Scheme::Parts, _) => self.sheet.tints[index],
            (Scheme::Pattern(pattern), _) => {
                pattern.tint(view.ray(place).at(distance), view.pixel_width(distance))
            }
            (_, Some(curve)) => self.paint.toned(curve.tone(self.sheet.weights[index])),
            _ => self.paint.ink,
        }
    }

    fn inked(&self, x: u32, y: u32, weight: f32) -> Dab {
        let index = self.sheet.index(x, y);
        let place = Vec2::new(f64::from(x) + 0.5, f64::from(y) + 0.5);
        let (z, brightness) = match self.sheet.depths.get(index) {
            Some(&z) => (f64::from(z), self.brightness(x, y, z)),
            None => (self.lens.plane_depth(place) * (1.0 - LIFT), 1.0),
        };
        let depth = self.lens.distance(place, z);
        let tint = self.tint(index, place, depth);
        let cover = (weight / self.full).min(1.0);
        // The root keeps the thin parts of a cloud in sight.
        let is_lifted = self.sheet.counts_hits && !self.thins_out;
        let coverage = tint.w * if is_lifted { cover.sqrt() } else { cover };
        Dab { color: tint.xyz() * brightness * coverage, coverage, depth }
    }

    /// Points and lines have no normal to light, so their depth shows by shading alone.
    fn brightness(&self, x: u32, y: u32, z: f32) -> f32 {
        let (near, far) = self.depths;
        let distant = ((z - near) / (far - near)).max(0.0);
        let fade = 1.0 - (1.0 - FAR_BRIGHTNESS) * distant;
        if !self.sheet.counts_hits {
            return fade;
        }
        let (region, view) = (self.region(), &self.lens.view);
        let unit = view.camera.direction.norm();
        let step = (view.pixel_width(f64::from(z) * unit) / unit) as f32 * SHADE_REACH as f32;
        let around = [(-1, 0), (1, 0), (0, -1), (0, 1), (-1, -1), (0, -2)];
        let shade = around.map(|(right, down): (i32, i32)| {
            let moved = |from: u32, by: i32, first: u32, count: u32| {
                from.saturating_add_signed(by * SHADE_REACH as i32).clamp(first, first + count - 1)
            };
            let x = moved(x, right, region.x, region.width);
            let y = moved(y, down, region.y, region.height);
            let slope = ((z - self.sheet.depths[self.sheet.index(x, y)]) / step).max(0.0);
            slope / (slope + 3.0)
        });
        fade * (-2.5 * shade.iter().sum::<f32>() / around.len() as f32).exp()
    }
}

/// The weight that this share of the pixels with hits do not exceed.
fn quantile(weights: &[f32], share: f64) -> f32 {
    const ENOUGH_PIXELS: usize = 1 << 16;
    let hit = weights.iter().copied().filter(|&weight| weight > 0.0);
    let stride = (hit.clone().count() / ENOUGH_PIXELS) | 1;
    let mut some: Vec<f32> = hit.step_by(stride).collect();
    if some.is_empty() {
        return 1.0;
    }
    let rank = (some.len() as f64 * share) as usize;
    *some.select_nth_unstable_by(rank, f32::total_cmp).1
}
