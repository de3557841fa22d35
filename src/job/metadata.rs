//! What a PNG records of where it belongs, so that parts can be joined with no other help.

use serde::{Deserialize, Serialize};

use crate::scene::{Region, Size};

/// The render that a PNG comes from, and its frame and region in that.
///
/// It is stored as JSON in a `tEXt` chunk, so the fields' names and order are a file format.
/// Readers pass over fields that they do not know.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PartMetadata {
    pub version: u32,
    /// A fingerprint of the scene and the settings, equal in all parts of one render.
    pub scene: String,
    /// The name of the SIMD level that drew it.
    pub simd: String,
    /// Of the whole picture.
    pub size: [u32; 2],
    /// Left, top, width and height.
    pub region: [u32; 4],
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub animation: Option<AnimationMetadata>,
    /// A checksum of the files that this frame reads and the first does not, if there are any.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub inputs: Option<String>,
}

/// A frame's place in its animation.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct AnimationMetadata {
    /// From 1.
    pub frame: u32,
    pub frames: u32,
    pub fps: f64,
}

impl AnimationMetadata {
    fn is_valid(self) -> bool {
        (1..=self.frames).contains(&self.frame) && self.fps > 0.0
    }
}

impl PartMetadata {
    /// Names the `tEXt` chunk.
    const KEYWORD: &str = "qfs";
    /// Goes up only with a change that earlier readers would misunderstand.
    pub const VERSION: u32 = 1;

    /// The metadata of a PNG, if it has any, or why they cannot be used.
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
        let metadata: Self = serde_json::from_value(record).map_err(|_| damaged)?;
        let [x, y, width, height] = metadata.region.map(u64::from);
        let [whole_width, whole_height] = metadata.size.map(u64::from);
        let is_inside = x + width <= whole_width && y + height <= whole_height;
        let has_valid_frame = metadata.animation.is_none_or(AnimationMetadata::is_valid);
        if [width, height] != [png.width, png.height].map(u64::from) {
            return Err("it has been cropped or scaled since qfs made it");
        }
        if is_inside && has_valid_frame { Ok(Some(metadata)) } else { Err(damaged) }
    }

    /// Whether both belong to one picture or animation.
    pub fn is_same_render(&self, other: &Self) -> bool {
        let frames = |metadata: &Self| metadata.animation.map(|animation| animation.frames);
        self.scene == other.scene && self.size == other.size && frames(self) == frames(other)
    }

    /// Whether both are the same region of the same frame.
    pub fn is_same_part(&self, other: &Self) -> bool {
        self.is_same_render(other)
            && self.region == other.region
            && self.frame() == other.frame()
            && !self.has_other_inputs(other)
    }

    /// Whether both are of one frame, and are known to have read different files for it.
    pub fn has_other_inputs(&self, other: &Self) -> bool {
        let inputs = self.inputs.as_ref().zip(other.inputs.as_ref());
        self.frame() == other.frame() && inputs.is_some_and(|(own, other)| own != other)
    }

    /// `None` for a still.
    pub fn frame(&self) -> Option<u32> {
        self.animation.map(|animation| animation.frame)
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

    /// The keywords and texts that a PNG stores.
    pub fn text_chunks(&self) -> Vec<(&'static str, String)> {
        let json = serde_json::to_string(self).expect("metadata are plain data");
        vec![("Software", "qfs".to_owned()), (Self::KEYWORD, json)]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_stored_text_is_that_of_version_1() {
        let stored = concat!(
            r#"{"version":1,"scene":"00ff","simd":"avx2","size":[8,6],"region":[0,2,8,4],"#,
            r#""animation":{"frame":2,"frames":3,"fps":30.0}}"#
        );
        let metadata: PartMetadata = serde_json::from_str(stored).unwrap();
        assert_eq!(metadata.text_chunks(), [("Software", "qfs".into()), ("qfs", stored.into())]);
    }
}
