//! What the page and the server say to each other. `page/protocol.d.ts` is the page's side.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::pose::{Move, Pose};
use super::problem::Problem;
use crate::scene::Size;

/// The longest side of any picture, which is enough for an 8K screen.
const MAX_SIDE: u32 = 8192;
/// The most pixels of any picture, which the server and the page each hold whole.
const MAX_PIXELS: usize = 1 << 25;
/// Each zoom costs a ray, so one request may not hold any number of them.
const MAX_MOVES: usize = 64;

/// The sliders that the viewer has moved, by name.
pub type SliderValues = BTreeMap<String, f64>;

/// The page's request for a picture, with all that its viewer has changed.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PictureRequest {
    /// Of the viewport, which is the space that the page has for the picture, in pixels.
    pub width: u32,
    pub height: u32,
    pub quality: Quality,
    #[serde(default)]
    pub values: SliderValues,
    /// From 1.
    #[serde(default)]
    pub frame: u32,
    /// From an earlier reply; `None` starts from the scene's own camera.
    pub pose: Option<Pose>,
    /// What the viewer has done since that reply.
    #[serde(default)]
    pub moves: Vec<Move>,
}

/// How much work a picture is worth.
#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Quality {
    /// One ray for each pixel, at this share of the width and height.
    Draft(f64),
    /// Anti-aliased, to fill the viewport.
    Sharp,
    /// Anti-aliased, at the size for keeping.
    Full,
}

impl PictureRequest {
    pub fn viewport(&self) -> Size {
        Size { width: self.width, height: self.height }
    }

    /// Refuses what the page would never ask for, with the reason.
    pub fn validate(&self) -> Result<(), String> {
        check_size(self.viewport())?;
        if matches!(self.quality, Quality::Draft(share) if share <= 0.0 || share > 1.0) {
            return Err("a draft's share has to be above 0 and at most 1".into());
        }
        if self.moves.len() > MAX_MOVES {
            return Err(format!("a request may hold at most {MAX_MOVES} moves"));
        }
        if self.pose.as_ref().is_some_and(|pose| !pose.is_sound()) {
            return Err("the pose is not that of a camera".into());
        }
        Ok(())
    }
}

/// Refuses a picture that is too large for the preview, with the reason.
pub fn check_size(size: Size) -> Result<(), String> {
    let Size { width, height } = size;
    let sides_fit = [width, height].iter().all(|side| (1..=MAX_SIDE).contains(side));
    if sides_fit && size.whole().pixel_count() <= MAX_PIXELS {
        return Ok(());
    }
    let millions = MAX_PIXELS / 1_000_000;
    Err(format!(
        "a picture of {width}x{height} is outside the preview's limits: \
         1 to {MAX_SIDE} pixels a side, and {millions} million in all"
    ))
}

/// The answer to a [`PictureRequest`].
#[derive(Serialize)]
pub struct PictureReply {
    pub revision: u64,
    /// The scene file's name.
    pub name: String,
    pub problems: Vec<Problem>,
    /// `None` exactly when there is an error.
    pub shown: Option<ShownPicture>,
}

/// A picture, with what the page needs to lay out its controls.
#[derive(Serialize)]
pub struct ShownPicture {
    pub sliders: Vec<Slider>,
    /// 1 for a still.
    pub frames: u32,
    pub fps: f64,
    /// Dragging pans, since there is nothing to see from the side.
    pub flat: bool,
    /// `None` until the viewer moves the camera.
    pub pose: Option<Pose>,
    /// Differs whenever the scene's own camera does.
    pub home: String,
    /// The camera and the values, as scene text.
    pub text: String,
    /// The size at which the picture fills the viewport.
    pub fitted: [u32; 2],
    /// The time that grows with the number of pixels.
    pub milliseconds: f64,
    #[serde(skip)]
    pub png: Vec<u8>,
}

/// One number that the viewer can change.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Slider {
    pub name: String,
    pub min: f64,
    pub max: f64,
    pub step: f64,
    /// The value that the scene gives it.
    pub declared: f64,
    pub help: String,
}

impl PictureReply {
    /// One line of JSON, and then the PNG file if there is one.
    pub fn into_bytes(self) -> serde_json::Result<Vec<u8>> {
        let mut bytes = serde_json::to_vec(&self)?;
        bytes.push(b'\n');
        bytes.extend_from_slice(self.shown.as_ref().map_or(&[], |shown| &shown.png));
        Ok(bytes)
    }
}
