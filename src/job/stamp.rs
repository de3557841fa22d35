//! What a PNG records of where it belongs, so that parts can be joined with no other help.

use serde::{Deserialize, Serialize};

use crate::scene::{Region, Size};

/// Kept as JSON in a `tEXt` chunk. Readers pass over fields that they do not know.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Stamp {
    pub version: u32,
    /// Equal in all parts of one picture or animation.
    pub scene: String,
    pub simd: String,
    /// Of the whole picture.
    pub size: [u32; 2],
    /// Left, top, width and height.
    pub region: [u32; 4],
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub animation: Option<Moment>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Moment {
    pub frame: u32,
    pub frames: u32,
    pub fps: f64,
}

impl Stamp {
    pub const KEYWORD: &str = "qfs";
    pub const VERSION: u32 = 1;

    /// The stamp of a PNG, if it has one, or why it cannot be used.
    pub fn of(png: &png::Info) -> Result<Option<Self>, &'static str> {
        let mut chunks = png.uncompressed_latin1_text.iter();
        let Some(chunk) = chunks.find(|chunk| chunk.keyword == Self::KEYWORD) else {
            return Ok(None);
        };
        let damaged = "its record of where it belongs is damaged";
        let record: serde_json::Value = serde_json::from_str(&chunk.text).map_err(|_| damaged)?;
        if record["version"].as_u64() > Some(Self::VERSION.into()) {
            return Err("a later version of qfs made it");
        }
        let stamp: Self = serde_json::from_value(record).map_err(|_| damaged)?;
        let [x, y, width, height] = stamp.region.map(u64::from);
        let inside = x + width <= stamp.size[0].into() && y + height <= stamp.size[1].into();
        let timely = stamp
            .animation
            .is_none_or(|Moment { frame, frames, fps }| (1..=frames).contains(&frame) && fps > 0.0);
        if [width, height] != [png.width, png.height].map(u64::from) {
            return Err("it has been cropped or scaled since qfs made it");
        }
        if inside && timely { Ok(Some(stamp)) } else { Err(damaged) }
    }

    /// Whether both belong to one picture or animation.
    pub fn is_same_work(&self, other: &Self) -> bool {
        let frames = |stamp: &Self| stamp.animation.map(|moment| moment.frames);
        (&self.scene, self.size, frames(self)) == (&other.scene, other.size, frames(other))
    }

    pub fn is_same_part(&self, other: &Self) -> bool {
        self.is_same_work(other) && (self.region, self.frame()) == (other.region, other.frame())
    }

    /// `None` for a still.
    pub fn frame(&self) -> Option<u32> {
        self.animation.map(|moment| moment.frame)
    }

    pub fn size(&self) -> Size {
        Size { width: self.size[0], height: self.size[1] }
    }

    pub fn region(&self) -> Region {
        let [x, y, width, height] = self.region;
        Region { x, y, width, height }
    }

    #[must_use]
    pub fn with_region(self, Region { x, y, width, height }: Region) -> Self {
        Self { region: [x, y, width, height], ..self }
    }

    pub fn notes(&self) -> Vec<(&'static str, String)> {
        let json = serde_json::to_string(self).expect("a stamp is plain data");
        vec![("Software", "qfs".to_owned()), (Self::KEYWORD, json)]
    }
}
