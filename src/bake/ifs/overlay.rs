//! A drawn figure, as colours to composite over the picture.

use super::coloring::{ColorSource, FigureColoring, StraightRgba, UnlitTexture};
use super::coverage::CoverageBuffer;
use super::projection::FigureProjection;
use super::rect::ScreenRect;
use super::width::hairline;
use crate::fractal::density::ToneCurve;
use crate::math::{Vec2, Vec3};
use crate::scene::ifs::Ifs;
use crate::scene::{Region, Rgb};
use crate::texture::MAX_BATCH_LEN;

/// A point cloud is opaque from this quantile of its pixels with hits upwards.
const OPAQUE_QUANTILE: f64 = 0.6;
/// The same with a palette for density, where the colour and not the coverage shows the hits.
const TONED_OPAQUE_QUANTILE: f64 = OPAQUE_QUANTILE / 4.0;
/// The same for a cloud that has no bound, most of whose pixels hold only outliers.
const UNBOUNDED_OPAQUE_QUANTILE: f64 = 0.985;
/// The same for curved maps, whose clouds have bright folds in a haze.
const CURVED_OPAQUE_QUANTILE: f64 = 0.97;
/// A logarithmic coverage is nearly linear up to the opaque weight divided by this.
const LOG_RANGE: f32 = 8.0;
/// About this many pixels are enough to estimate a quantile from.
const QUANTILE_PIXELS: usize = 1 << 16;

/// The farthest part of a figure in space keeps this share of its brightness.
const FAR_BRIGHTNESS: f32 = 0.3;
/// A cloud is darkened where points this many hairlines away lie nearer.
const OCCLUSION_RADIUS: f64 = 2.0;
/// Where those are sought, in units of that radius to the right and down. More lie above and to
/// the left, as if the light came from there.
const OCCLUSION_OFFSETS: [(i32, i32); 6] = [(-1, 0), (1, 0), (0, -1), (0, 1), (-1, -1), (0, -2)];
/// A neighbour that rises at this slope occludes by half. The rest saturates, so edges stay thin.
const HALF_OCCLUSION_SLOPE: f32 = 3.0;
/// Full occlusion leaves e to minus this of the brightness, which is about a twelfth.
const OCCLUSION_STRENGTH: f32 = 2.5;
/// A flat figure comes forward by this share of its distance, to show on a face in its plane.
const DEPTH_BIAS: f64 = 1e-9;

/// A figure as the camera sees it. The renderer composites it over whatever is farther away.
pub struct Overlay {
    buffer: CoverageBuffer,
    projection: FigureProjection,
    coloring: FigureColoring,
    /// The weight at which a pixel is covered.
    opaque_weight: f32,
    coverage_curve: CoverageCurve,
    /// For colours by density.
    tone_curve: Option<ToneCurve>,
    /// The least and greatest z that are seen of a figure in space.
    depth_range: (f32, f32),
}

/// How a pixel's coverage grows with its weight.
#[derive(Clone, Copy)]
enum CoverageCurve {
    /// For marks, and for an unbounded cloud, which has no edge and would lose its form otherwise.
    Linear,
    /// This keeps the thin parts of a cloud in sight.
    Root,
    /// The log-density display of fractal flames, which shows thin parts but not a faint haze.
    Log,
}

impl CoverageCurve {
    /// The coverage at a `share` of the opaque weight, from 0 to 1.
    fn coverage(self, share: f32) -> f32 {
        match self {
            Self::Linear => share,
            Self::Root => share.sqrt(),
            Self::Log => (LOG_RANGE * share + 1.0).ln() / (LOG_RANGE + 1.0).ln(),
        }
    }
}

/// An overlay's part of one pixel.
#[derive(Clone, Copy, Debug)]
pub struct Fragment {
    /// In the scene's working colours, premultiplied by `coverage`.
    pub color: Rgb,
    pub coverage: f32,
    /// The distance along the pixel's central ray.
    pub depth: f64,
}

impl Overlay {
    pub(super) fn new(
        ifs: &Ifs,
        buffer: CoverageBuffer,
        projection: FigureProjection,
        coloring: FigureColoring,
    ) -> Self {
        let tone_curve = match coloring.source {
            ColorSource::Density(tone) => {
                Some(ToneCurve::new(tone, buffer.weights.iter().copied()))
            }
            _ => None,
        };
        let (opaque_quantile, coverage_curve) = if !buffer.counts_hits {
            (None, CoverageCurve::Linear)
        } else if tone_curve.is_some() {
            (Some(TONED_OPAQUE_QUANTILE), CoverageCurve::Root)
        } else if ifs.curved().is_some() {
            (Some(CURVED_OPAQUE_QUANTILE), CoverageCurve::Log)
        } else if projection.is_bounded() {
            (Some(OPAQUE_QUANTILE), CoverageCurve::Root)
        } else {
            (Some(UNBOUNDED_OPAQUE_QUANTILE), CoverageCurve::Linear)
        };
        let opaque_weight = opaque_quantile.map_or(1.0, |share| quantile(&buffer.weights, share));

        let seen_depths = buffer.depths.iter().filter(|z| z.is_finite());
        let depth_range =
            seen_depths.fold((f32::INFINITY, 0.0), |(near, far), &z| (z.min(near), z.max(far)));
        let mut overlay = Self {
            buffer,
            projection,
            coloring,
            opaque_weight,
            coverage_curve,
            tone_curve,
            depth_range,
        };
        if let ColorSource::Texture(texture) = &overlay.coloring.source {
            overlay.buffer.colors = overlay.texture_colors(texture);
        }
        overlay
    }

    /// The texture's colour in each pixel that has some weight, evaluated in batches.
    fn texture_colors(&self, texture: &UnlitTexture) -> Vec<StraightRgba> {
        let region = self.region();
        let width = region.width as usize;
        let mut colors = vec![StraightRgba::zeros(); self.buffer.weights.len()];
        for (batch, colors) in colors.chunks_mut(MAX_BATCH_LEN).enumerate() {
            let first = batch * MAX_BATCH_LEN;
            let is_drawn = |&index: &usize| self.buffer.weights[index] > 0.0;
            let drawn = (first..first + colors.len()).filter(is_drawn);
            let place = |index: usize| {
                let center =
                    center(region.x + (index % width) as u32, region.y + (index / width) as u32);
                self.place(center, self.z(index, center))
            };
            let places: Vec<_> = drawn.clone().map(place).collect();
            if !places.is_empty() {
                for (index, color) in drawn.zip(texture.colors(&places)) {
                    colors[index - first] = color;
                }
            }
        }
        colors
    }

    /// The z in camera space of pixel number `index`, whose centre is given.
    fn z(&self, index: usize, center: Vec2) -> f64 {
        match self.buffer.depths.get(index) {
            Some(&z) => f64::from(z),
            None => self.projection.plane_depth(center) * (1.0 - DEPTH_BIAS),
        }
    }

    /// The point of the world at `z` behind a position in the picture, and a pixel's width there.
    fn place(&self, position: Vec2, z: f64) -> (Vec3, f64) {
        let view = &self.projection.view;
        let distance = self.projection.distance(position, z);
        (view.ray(position).at(distance), view.pixel_width(distance))
    }

    /// There are no fragments outside this region.
    pub fn region(&self) -> Region {
        self.buffer.region
    }

    /// The fragment at a pixel of `region`, in the whole picture's coordinates.
    #[inline]
    pub fn fragment(&self, x: u32, y: u32) -> Option<Fragment> {
        let weight = self.buffer.weights[self.buffer.index(x, y)];
        if weight > 0.0 { Some(self.shade(x, y, weight)) } else { None }
    }

    /// The fragment at any position, in `region` or not.
    pub(super) fn fragment_at(&self, position: Vec2) -> Option<Fragment> {
        let Region { x, y, .. } = ScreenRect::at(position).pixels_of(self.region())?;
        self.fragment(x, y)
    }

    /// The colour that a mark of a flat figure has at a position in the picture.
    pub(super) fn mark_color(&self, position: Vec2) -> StraightRgba {
        if let ColorSource::Texture(texture) = &self.coloring.source {
            let (point, width) = self.place(position, self.projection.plane_depth(position));
            return texture.color(point, width);
        }
        let region = self.region();
        let x = (position.x as u32).clamp(region.x, region.x + region.width - 1);
        let y = (position.y as u32).clamp(region.y, region.y + region.height - 1);
        self.color(self.buffer.index(x, y))
    }

    /// The colour of pixel number `index`.
    fn color(&self, index: usize) -> StraightRgba {
        match (&self.coloring.source, &self.tone_curve) {
            (ColorSource::Parts | ColorSource::Texture(_), _) => self.buffer.colors[index],
            (_, Some(curve)) => self.coloring.of_tone(curve.tone(self.buffer.weights[index])),
            _ => self.coloring.base,
        }
    }

    /// The fragment of a pixel that has some weight.
    fn shade(&self, x: u32, y: u32, weight: f32) -> Fragment {
        let index = self.buffer.index(x, y);
        let center = center(x, y);
        let brightness = self.buffer.depths.get(index).map_or(1.0, |&z| self.brightness(x, y, z));
        let depth = self.projection.distance(center, self.z(index, center));
        let color = self.color(index);
        let share = (weight / self.opaque_weight).min(1.0);
        let coverage = color.w * self.coverage_curve.coverage(share);
        Fragment { color: color.xyz() * brightness * coverage, coverage, depth }
    }

    /// Points and lines have no normal to light, so their form shows by depth cueing, and that of
    /// a cloud also by occlusion.
    fn brightness(&self, x: u32, y: u32, z: f32) -> f32 {
        let (near, far) = self.depth_range;
        let relative_depth = ((z - near) / (far - near)).max(0.0);
        let depth_cue = 1.0 - (1.0 - FAR_BRIGHTNESS) * relative_depth;
        if self.buffer.counts_hits {
            depth_cue * self.eye_dome_lighting(x, y, z)
        } else {
            depth_cue
        }
    }

    /// Occlusion in screen space, from how steeply the neighbours rise towards the camera.
    fn eye_dome_lighting(&self, x: u32, y: u32, z: f32) -> f32 {
        let region = self.region();
        let view = &self.projection.view;
        let z_unit = view.camera.direction.norm();
        let pixel_width = view.pixel_width(f64::from(z) * z_unit) / z_unit;
        let pixels = (OCCLUSION_RADIUS * hairline(view.size)) as i32;
        let radius = pixel_width as f32 * pixels as f32;
        let shifted = |from: u32, offset: i32, first: u32, count: u32| {
            from.saturating_add_signed(offset * pixels).clamp(first, first + count - 1)
        };
        let occlusions = OCCLUSION_OFFSETS.map(|(right, down)| {
            let x = shifted(x, right, region.x, region.width);
            let y = shifted(y, down, region.y, region.height);
            let rise = z - self.buffer.depths[self.buffer.index(x, y)];
            let slope = (rise / radius).max(0.0);
            slope / (slope + HALF_OCCLUSION_SLOPE)
        });
        let sum: f32 = occlusions.iter().sum();
        (-OCCLUSION_STRENGTH * sum / occlusions.len() as f32).exp()
    }
}

fn center(x: u32, y: u32) -> Vec2 {
    Vec2::new(f64::from(x) + 0.5, f64::from(y) + 0.5)
}

/// The weight that this share of the pixels with hits do not exceed.
fn quantile(weights: &[f32], share: f64) -> f32 {
    let nonzero = weights.iter().copied().filter(|&weight| weight > 0.0);
    // An odd stride is less likely to fall in step with the figure, and is never 0.
    let stride = (nonzero.clone().count() / QUANTILE_PIXELS) | 1;
    let mut subset: Vec<f32> = nonzero.step_by(stride).collect();
    if subset.is_empty() {
        return 1.0;
    }
    let rank = (subset.len() as f64 * share) as usize;
    let (_, weight, _) = subset.select_nth_unstable_by(rank, f32::total_cmp);
    *weight
}
