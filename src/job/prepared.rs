//! One frame, ready to be drawn.

use std::sync::atomic::AtomicBool;

use super::failure::{Failure, proceed};
use super::observer::Observer;
use crate::output::{DepthScale, PictureHeader, depth_picture, gather, normal_picture};
use crate::render::{Film, Renderer};
use crate::scene::Region;

/// How the pixels that are drawn become those of the file.
#[derive(Clone, Copy)]
pub enum PassMapping {
    /// They are drawn in the file's own format.
    Identity,
    /// Distances become greys.
    DepthToGrey(DepthScale),
    /// Normals become colours.
    NormalToColor,
}

/// A frame whose fractals are sampled and whose BVH is built, so that any thread can draw it.
pub struct PreparedFrame<'a> {
    pub header: PictureHeader,
    /// The bands that cover the frame's region, from the top down.
    pub strips: Vec<Region>,
    pub(super) renderer: Renderer<'a>,
    pub(super) mapping: PassMapping,
    pub(super) cancel: &'a AtomicBool,
}

impl PreparedFrame<'_> {
    /// Draws one strip in the file's format, and reports its pixels as progress.
    pub fn draw(&self, strip: Region, observer: &dyn Observer) -> Result<Film, Failure> {
        let film = self.renderer.draw(strip)?;
        proceed(self.cancel)?;
        observer.advance(strip.pixel_count() as u64);
        Ok(match self.mapping {
            PassMapping::Identity => film,
            PassMapping::DepthToGrey(scale) => depth_picture(&film, scale, self.header.format),
            PassMapping::NormalToColor => normal_picture(&film, self.header.format),
        })
    }

    /// Draws all strips into one film.
    pub fn draw_whole(&self, observer: &dyn Observer) -> Result<Film, Failure> {
        let strips = self.strips.iter().copied();
        gather(&self.header, strips, |strip| self.draw(strip, observer))
    }
}
