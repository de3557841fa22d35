//! From tone to colour: named palettes, those from files, and a scene's own colours.

use std::sync::Arc;

use colorous::Gradient;

/// Red, green, blue, filter and transmit.
pub type Rgbft = [f32; 5];

/// How finely a scene's own colours are tabulated.
const OWN_COLORS: usize = 4096;

/// The published colour maps of Matplotlib, ColorBrewer and others.
const GRADIENTS: [(&str, Gradient); 9] = [
    ("viridis", colorous::VIRIDIS),
    ("magma", colorous::MAGMA),
    ("inferno", colorous::INFERNO),
    ("plasma", colorous::PLASMA),
    ("cividis", colorous::CIVIDIS),
    ("turbo", colorous::TURBO),
    ("cubehelix", colorous::CUBEHELIX),
    ("blues", colorous::BLUES),
    ("greens", colorous::GREENS),
];

/// Evenly spaced display colours.
const BLENDS: [(&str, &[[u8; 3]]); 5] = [
    ("gray", &[[0, 0, 0], [255, 255, 255]]),
    ("ink", &[[255, 255, 255], [0, 0, 0]]),
    ("fire", &[[0, 0, 0], [96, 8, 12], [208, 62, 8], [252, 168, 40], [255, 252, 224]]),
    ("ice", &[[0, 0, 0], [14, 30, 92], [24, 108, 180], [104, 200, 228], [248, 255, 255]]),
    // All of about one lightness, so that every part shows on a dark or a light background.
    ("spectrum", &[[240, 84, 96], [250, 176, 56], [96, 200, 112], [48, 164, 232], [164, 112, 240]]),
];

/// Colours at evenly spaced tones from 0 to 1.
#[derive(Clone, Debug, PartialEq)]
pub struct Palette {
    colors: Arc<[Rgbft]>,
    display: bool,
}

impl Default for Palette {
    fn default() -> Self {
        Self::from_bytes(BLENDS[0].1.iter().copied())
    }
}

impl Palette {
    pub fn names() -> impl Iterator<Item = &'static str> {
        BLENDS.iter().map(|blend| blend.0).chain(GRADIENTS.iter().map(|gradient| gradient.0))
    }

    /// A built-in palette, by its name in any case.
    pub fn named(name: &str) -> Option<Self> {
        let name = name.to_ascii_lowercase().replace("grey", "gray");
        if let Some((_, colors)) = BLENDS.iter().find(|blend| blend.0 == name) {
            return Some(Self::from_bytes(colors.iter().copied()));
        }
        let (_, gradient) = GRADIENTS.iter().find(|gradient| gradient.0 == name)?;
        Some(Self::from_bytes((0..256).map(|step| gradient.eval_rational(step, 256).as_array())))
    }

    /// A scene's own colours, such as those of a `color_map`.
    pub fn from_fn(color: impl Fn(f32) -> Rgbft) -> Self {
        let tones = (0..OWN_COLORS).map(|step| step as f32 / (OWN_COLORS - 1) as f32);
        Self { colors: tones.map(color).collect(), display: false }
    }

    /// Display colours, of which there has to be at least one.
    pub fn from_bytes(colors: impl Iterator<Item = [u8; 3]>) -> Self {
        let opaque = |[r, g, b]: [u8; 3]| [r, g, b, 0, 0].map(|byte| f32::from(byte) / 255.0);
        Self { colors: colors.map(opaque).collect(), display: true }
    }

    /// Whether the colours are those to be seen in the file, and not the scene's working values.
    pub fn is_display(&self) -> bool {
        self.display
    }

    /// Whether no colour has any filter or transmit.
    pub fn is_opaque(&self) -> bool {
        self.colors.iter().all(|&[.., filter, transmit]| filter == 0.0 && transmit == 0.0)
    }

    /// The colour at `tone`, interpolated between its two neighbours.
    pub fn color(&self, tone: f32) -> Rgbft {
        let last = self.colors.len() - 1;
        let place = tone.clamp(0.0, 1.0) * last as f32;
        let below = place as usize;
        let from = self.colors[below];
        let to = self.colors[last.min(below + 1)];
        std::array::from_fn(|i| from[i] + (place - below as f32) * (to[i] - from[i]))
    }
}
