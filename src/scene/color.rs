//! Colours, and how their numbers relate to light.

/// Red, green and blue, in the [`Gamma`] of the scene.
pub type Rgb = nalgebra::Vector3<f32>;

/// A colour with POV-Ray's two kinds of transparency.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Color {
    pub rgb: Rgb,
    /// The share of light that passes through, tinted by `rgb`.
    pub filter: f32,
    /// The share of light that passes through unchanged.
    pub transmit: f32,
}

impl Color {
    pub const BLACK: Self = Self::opaque(Rgb::new(0.0, 0.0, 0.0));
    /// The pigment of a `.qfs` object that names none.
    pub const STUDIO: Self = Self::opaque(Rgb::new(0.9, 0.37, 0.1));

    pub const fn opaque(rgb: Rgb) -> Self {
        Self { rgb, filter: 0.0, transmit: 0.0 }
    }

    /// The share of each channel's light that passes through.
    pub fn transmittance(&self) -> Rgb {
        (self.rgb * self.filter).add_scalar(self.transmit)
    }

    pub fn is_opaque(&self) -> bool {
        self.filter == 0.0 && self.transmit == 0.0
    }
}

/// What the numbers in a scene's colours stand for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Gamma {
    /// Amounts of light.
    Linear,
    /// Amounts of light once raised to this power.
    Power(f32),
    /// Display values, which go into an sRGB file unchanged.
    Display,
}

impl Gamma {
    /// The scene value that comes out as `display` in an sRGB file.
    pub fn working_value(self, display: f32) -> f32 {
        match self {
            Self::Linear => srgb_decode(display),
            Self::Power(power) => srgb_decode(display).max(0.0).powf(power.recip()),
            Self::Display => display,
        }
    }

    /// The amount of light that a scene value stands for.
    pub fn light(self, value: f32) -> f32 {
        match self {
            Self::Linear => value,
            Self::Power(power) => value.max(0.0).powf(power),
            Self::Display => srgb_decode(value),
        }
    }
}

/// The display value for an amount of light, by sRGB's transfer function.
pub fn srgb_encode(light: f32) -> f32 {
    if light <= 0.003_130_8 { 12.92 * light } else { 1.055 * light.powf(1.0 / 2.4) - 0.055 }
}

/// The inverse of [`srgb_encode`].
pub fn srgb_decode(display: f32) -> f32 {
    if display <= 0.04045 { display / 12.92 } else { ((display + 0.055) / 1.055).powf(2.4) }
}
