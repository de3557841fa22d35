//! What colour a figure has where.

use std::sync::Arc;

use crate::bake::context::BakeContext;
use crate::bake::ramp::ColorRamp;
use crate::bake::state::InstanceState;
use crate::fractal::density::Tone;
use crate::fractal::ifs::Address;
use crate::math::{Transform, Vec3};
use crate::scene::ifs::{ColorBy, Ifs};
use crate::scene::{Background, Color, Rgb, Texture};
use crate::simd::Level;
use crate::texture::{self, Scalars, SurfacePoints, TextureContext, Vectors};

/// The display colour of a figure with no pigment, which stands out on a dark background.
const COLOR_ON_DARK: Rgb = Rgb::new(0.98, 0.75, 0.40);
/// The same for a light background.
const COLOR_ON_LIGHT: Rgb = Rgb::new(0.07, 0.15, 0.33);
/// The shares of the sRGB primaries in luminance, rounded.
const LUMINANCE_WEIGHTS: Rgb = Rgb::new(0.21, 0.72, 0.07);
/// A background of more luminance than this, which is about middle grey, counts as light.
const LIGHT_LUMINANCE: f32 = 0.2;

/// Red, green, blue and opacity, not premultiplied.
pub type StraightRgba = nalgebra::Vector4<f32>;

/// The colours of one instance of a figure.
pub struct FigureColoring {
    /// The colour of whatever has no other.
    pub base: StraightRgba,
    pub source: ColorSource,
    /// Whether `base` comes from the figure's own pigment.
    has_pigment: bool,
    ramp: Option<ColorRamp>,
}

/// What decides a pixel's colour.
pub enum ColorSource {
    /// All has the base colour.
    Uniform,
    /// Each part has its own colour.
    Parts,
    /// The pixel's weight, through this tone curve and the palette.
    Density(Tone),
    /// A texture that varies from point to point.
    Texture(Box<UnlitTexture>),
}

/// The colours that the hits of a histogram can have.
pub struct Shades {
    /// Empty unless parts have their own colours.
    pub colors: Vec<[f32; 3]>,
    /// A histogram keeps three channels, so all share their mean opacity.
    pub opacity: f32,
}

/// The pigments of an object's texture, without its finish or bumps.
pub struct UnlitTexture {
    texture: Arc<Texture>,
    /// From the texture's space to the world.
    placement: Transform,
    level: Level,
}

impl FigureColoring {
    pub fn new(ifs: &Ifs, state: &InstanceState, context: BakeContext) -> Self {
        let texture = state.texture.as_ref().map(|own| UnlitTexture {
            texture: own.texture.clone(),
            placement: own.placement.then(&state.to_world),
            level: context.level,
        });
        let base = match &texture {
            Some(texture) => texture.color(state.to_world.point(ifs.bounds().center()), 0.0),
            None => default_color(context),
        };
        let source = match (ifs.style.color_by(), texture) {
            (Some(ColorBy::Density(tone)), _) => ColorSource::Density(tone),
            _ if ifs.has_part_colors() => ColorSource::Parts,
            (_, Some(own)) if own.texture.as_plain().is_none() => {
                ColorSource::Texture(Box::new(own))
            }
            _ => ColorSource::Uniform,
        };
        let palette = ifs.style.coloring.as_ref().map(|coloring| &coloring.palette);
        let ramp = palette.map(|palette| ColorRamp::new(palette, context.gamma));
        Self { base, source, has_pigment: state.texture.is_some(), ramp }
    }

    pub fn is_by_part(&self) -> bool {
        matches!(self.source, ColorSource::Parts)
    }

    /// Whether a closed curve is filled. One with colours along it needs a pigment for that.
    pub fn fills_curves(&self) -> bool {
        self.has_pigment || matches!(self.source, ColorSource::Uniform)
    }

    /// The colour of a part, or with no address that of the inside of a whole curve.
    #[inline]
    pub fn of_part(&self, ifs: &Ifs, address: Option<Address>) -> StraightRgba {
        match (ifs.curved(), address) {
            (Some(curved), Some(address)) if ifs.style.color_by() != Some(ColorBy::Path) => {
                self.blended(ifs, address, curved.history_length())
            }
            _ => self.unblended(ifs, address),
        }
    }

    /// The colours of the parts at these addresses, for a histogram.
    pub fn shades(&self, ifs: &Ifs, addresses: impl Iterator<Item = Address>) -> Shades {
        let color = |address| self.of_part(ifs, Some(address));
        let colors: Vec<_> =
            if self.is_by_part() { addresses.map(color).collect() } else { vec![] };
        Shades {
            colors: colors.iter().map(|color| color.xyz().into()).collect(),
            opacity: colors.iter().map(|color| color.w).sum::<f32>() / colors.len() as f32,
        }
    }

    /// The blend of the colours of the last few `maps`. As in Draves and Reckase's fractal flames,
    /// each map takes a point's colour halfway to its own.
    fn blended(&self, ifs: &Ifs, address: Address, maps: usize) -> StraightRgba {
        let own = self.unblended(ifs, Some(address));
        if maps == 1 {
            return own;
        }
        (own + self.blended(ifs, address.before(ifs.system.maps().len()), maps - 1)) / 2.0
    }

    #[inline]
    fn unblended(&self, ifs: &Ifs, address: Option<Address>) -> StraightRgba {
        let ramp = self.ramp.as_ref();
        let read_palette = |_: &_, tone| ramp.map_or(Color::BLACK, |ramp| ramp.color(tone));
        let own = address.and_then(|address| ifs.color_with(address, read_palette));
        own.map_or(self.base, with_opacity)
    }

    /// The palette's colour at `tone`.
    pub fn of_tone(&self, tone: f32) -> StraightRgba {
        self.ramp.as_ref().map_or(self.base, |ramp| with_opacity(ramp.color(tone)))
    }
}

impl UnlitTexture {
    /// The colour at a point of the world where a pixel is `width` wide.
    pub fn color(&self, point: Vec3, width: f64) -> StraightRgba {
        self.colors(&[(point, width)])[0]
    }

    /// The layers, composited front to back, at a batch of points with their pixels' widths.
    pub fn colors(&self, places: &[(Vec3, f64)]) -> Vec<StraightRgba> {
        let len = places.len();
        let width_scale = self.placement.inverse_linear().amax();
        // Dots and lines have no normal, so all are taken to face the default camera.
        let surface = SurfacePoints {
            positions: Vectors::from_rows(places.iter().map(|place| place.0)),
            normals: Vectors::uniform(len, (-Vec3::z()).into()),
            views: Vectors::uniform(len, Vec3::z().into()),
            widths: Scalars::from_rows(places.iter().map(|place| [place.1 * width_scale])),
        };
        let context = TextureContext::new(self.level, &surface).placed(&self.placement);
        let points = places.iter().map(|place| self.placement.inverse_point(place.0));

        let mut premultiplied = vec![StraightRgba::zeros(); len];
        let mut transmittances = vec![1.0; len];
        for layer in texture::sample_layers(&self.texture, &Vectors::from_rows(points), &context) {
            for (index, &row) in layer.rows.iter().enumerate() {
                let sample = layer.sample(index);
                let color = with_opacity(sample.color);
                let transmittance = sample.stack_weight.unwrap_or(transmittances[row as usize]);
                premultiplied[row as usize] += color.xyz().push(1.0) * color.w * transmittance;
                transmittances[row as usize] = transmittance * (1.0 - color.w);
            }
        }
        let straight = |sum: StraightRgba| (sum.xyz() / sum.w.max(f32::MIN_POSITIVE)).push(sum.w);
        premultiplied.into_iter().map(straight).collect()
    }
}

/// An overlay cannot tint what lies behind it, so `filter` counts as `transmit`.
fn with_opacity(color: Color) -> StraightRgba {
    color.rgb.push((1.0 - color.filter - color.transmit).clamp(0.0, 1.0))
}

fn default_color(context: BakeContext) -> StraightRgba {
    let is_on_light = match context.background {
        Background::Studio => false,
        Background::Plain(color) => {
            let linear = color.rgb.map(|value| context.gamma.light(value));
            linear.dot(&LUMINANCE_WEIGHTS) > LIGHT_LUMINANCE
        }
    };
    let display = if is_on_light { COLOR_ON_LIGHT } else { COLOR_ON_DARK };
    display.map(|value| context.gamma.working_value(value)).push(1.0)
}
