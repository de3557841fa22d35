//! The depth and normal passes as pictures.

use crate::render::{Film, PixelData, PixelFormat};

/// The grey of the farthest hits, which sets them off from the black of a miss.
const FAR_GREY: f32 = 0.15;
/// The scale ends at this many times the depth from the nearest hit to the median one. A floor that
/// runs to the horizon would otherwise leave no greys for what stands on it.
const MAX_RANGE_IN_MEDIANS: f32 = 4.0;

/// The distances that are shown as white and as dark grey.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DepthScale {
    near: f32,
    far: f32,
}

impl DepthScale {
    pub fn of(mut depths: Vec<f32>) -> Self {
        depths.retain(|depth| depth.is_finite());
        depths.sort_unstable_by(f32::total_cmp);
        let (Some(&near), Some(&farthest)) = (depths.first(), depths.last()) else {
            return Self { near: 0.0, far: 0.0 };
        };
        let median = depths[depths.len() / 2];
        Self { near, far: farthest.min(near + MAX_RANGE_IN_MEDIANS * (median - near)) }
    }

    fn grey(self, depth: f32) -> f32 {
        if self.far <= self.near {
            return 1.0;
        }
        let share = (depth - self.near) / (self.far - self.near);
        1.0 - (1.0 - FAR_GREY) * share.clamp(0.0, 1.0)
    }
}

/// `format` has 8 or 16 bits a channel.
pub fn depth_picture(depths: &Film, scale: DepthScale, format: PixelFormat) -> Film {
    let greys = depths.floats().iter().map(|&at| at.is_finite().then(|| [scale.grey(at); 3]));
    picture(depths, greys, format)
}

/// Components from -1 to 1 run from black to full red, green and blue.
pub fn normal_picture(normals: &Film, format: PixelFormat) -> Film {
    let color = |normal: &[f32; 3]| (*normal != [0.0; 3]).then(|| normal.map(|n| 0.5 + n / 2.0));
    picture(normals, normals.floats().as_chunks().0.iter().map(color), format)
}

/// A miss is black, and clear if the format has alpha.
fn picture(of: &Film, hits: impl Iterator<Item = Option<[f32; 3]>>, format: PixelFormat) -> Film {
    let pixels = hits.map(|hit| hit.map_or([0.0; 4], |[red, green, blue]| [red, green, blue, 1.0]));
    let values = pixels.flat_map(|pixel| pixel.into_iter().take(format.channels()));
    let samples = match format {
        PixelFormat::Color16 { .. } => {
            PixelData::Words(values.map(|v| (v * 65535.0 + 0.5) as u16).collect())
        }
        _ => PixelData::Bytes(values.map(|value| (value * 255.0 + 0.5) as u8).collect()),
    };
    Film { region: of.region, format, samples }
}
