//! What colour a figure has where.

use crate::bake::{Context, Placed, Ramp};
use crate::fractal::density::Tone;
use crate::fractal::ifs::Address;
use crate::math::{Transform, Vec3};
use crate::scene::ifs::{ColorBy, Ifs};
use crate::scene::{Background, Color, Rgb, Texture};
use crate::texture::{self, TextureContext};

/// The display colours of a figure with no pigment, on a dark and on a light background.
const LIGHT_INK: Rgb = Rgb::new(0.98, 0.75, 0.40);
const DARK_INK: Rgb = Rgb::new(0.07, 0.15, 0.33);

/// Red, green, blue and opacity.
pub type Tint = nalgebra::Vector4<f32>;

pub struct Paint {
    /// The colour of whatever has no other.
    pub ink: Tint,
    pub scheme: Scheme,
    /// Whether the ink is the figure's own pigment.
    has_pigment: bool,
    ramp: Option<Ramp>,
}

pub enum Scheme {
    Ink,
    /// Each part has its own colour.
    Parts,
    Density(Tone),
    Pattern(Box<Pattern>),
}

pub struct Pattern {
    texture: std::sync::Arc<Texture>,
    /// From the texture's space to the world.
    placement: Transform,
}

impl Paint {
    pub fn new(ifs: &Ifs, placed: &Placed, context: Context) -> Self {
        let pattern = placed.texture.as_ref().map(|own| Pattern {
            texture: own.texture.clone(),
            placement: own.placement.then(&placed.to_world),
        });
        let middle = placed.to_world.point(ifs.bounds().center());
        let ink =
            pattern.as_ref().map_or_else(|| default_ink(context), |own| own.tint(middle, 0.0));
        let shading = ifs.style.shading.as_ref();
        let scheme = match (shading.map(|shading| shading.by), pattern) {
            (Some(ColorBy::Density(tone)), _) => Scheme::Density(tone),
            _ if ifs.has_part_colors() => Scheme::Parts,
            (_, Some(own)) if own.texture.as_plain().is_none() => Scheme::Pattern(Box::new(own)),
            _ => Scheme::Ink,
        };
        let ramp = shading.map(|shading| Ramp::new(&shading.palette, context.gamma));
        Self { ink, scheme, has_pigment: placed.texture.is_some(), ramp }
    }

    pub fn is_by_part(&self) -> bool {
        matches!(self.scheme, Scheme::Parts)
    }

    /// Whether a closed curve is filled. One with colours along it needs a pigment for that.
    pub fn fills_curves(&self) -> bool {
        self.has_pigment || matches!(self.scheme, Scheme::Ink)
    }

    /// The colour of a part, or of the inside of a whole curve.
    #[inline]
    pub fn part(&self, ifs: &Ifs, address: Option<Address>) -> Tint {
        let ramp = self.ramp.as_ref();
        let read = |_: &_, tone| ramp.map_or(Color::BLACK, |ramp| ramp.color(tone));
        address.and_then(|address| ifs.color_with(address, read)).map_or(self.ink, tint)
    }

    pub fn toned(&self, tone: f32) -> Tint {
        self.ramp.as_ref().map_or(self.ink, |ramp| tint(ramp.color(tone)))
    }
}

impl Pattern {
    /// The texture's layers, one over another, at a point of the world where a pixel is `width` wide.
    pub fn tint(&self, point: Vec3, width: f64) -> Tint {
        let (normal, view) = (-Vec3::z(), Vec3::z());
        let site =
            TextureContext { point, normal, view, width, placement: &self.placement, orbit: &[] };
        let mut coats = Vec::new();
        texture::coats(&self.texture, &site, &mut coats);
        let (mut sum, mut clear) = (Tint::zeros(), 1.0);
        for coat in coats {
            let layer = tint(coat.color);
            clear = coat.starts_stack.unwrap_or(clear);
            sum += layer.xyz().push(1.0) * layer.w * clear;
            clear *= 1.0 - layer.w;
        }
        (sum.xyz() / sum.w.max(f32::MIN_POSITIVE)).push(sum.w)
    }
}

fn tint(color: Color) -> Tint {
    color.rgb.push((1.0 - color.filter - color.transmit).clamp(0.0, 1.0))
}

fn default_ink(context: Context) -> Tint {
    let on_light = match context.background {
        Background::Studio => false,
        Background::Plain(color) => {
            let light = color.rgb.map(|value| context.gamma.light(value));
            light.dot(&Rgb::new(0.21, 0.72, 0.07)) > 0.2
        }
    };
    let display = if on_light { DARK_INK } else { LIGHT_INK };
    display.map(|value| context.gamma.working_value(value)).push(1.0)
}
