//! Prepares a sequence's frames for drawing, with what they all share.

use std::thread;

use super::failure::{Failure, proceed};
use super::loaded::digest;
use super::metadata::{AnimationMetadata, PartMetadata};
use super::prepared::{PassMapping, PreparedFrame};
use super::selection::evenly_spaced;
use super::sequence::{FrameSequence, FrameView};
use super::settings::{DEFAULT_ANTIALIAS, Pass, RenderSettings};
use crate::bake::BakeCache;
use crate::output::{DepthScale, PictureHeader};
use crate::render::defaults::Framing;
use crate::render::{PixelFormat, RenderOptions, Renderer};
use crate::scene::{Region, SceneDescription, Size, View};

/// The scale of a depth picture comes from at most so many frames.
const PROBED_FRAMES: u32 = 8;
/// Those frames are drawn with no side longer than this, which costs little beside the render.
const PROBE_SIDE: u32 = 200;

/// Renders one region of a sequence's frames, all with the same settings.
pub struct SequenceRenderer<'a> {
    pub sequence: &'a FrameSequence<'a>,
    pub region: Region,
    pub settings: RenderSettings,
    options: RenderOptions,
    /// `None` until [`calibrate`](Self::calibrate) has found it.
    mapping: Option<PassMapping>,
    /// Lets a fractal that does not change from frame to frame be sampled once.
    cache: BakeCache,
}

impl<'a> SequenceRenderer<'a> {
    /// Does no work yet, so it is cheap even if only [`metadata`](Self::metadata) is wanted.
    pub fn new(sequence: &'a FrameSequence<'a>, settings: RenderSettings, region: Region) -> Self {
        let format = match settings.pass {
            Pass::Color => settings.format,
            Pass::Depth => PixelFormat::Depth,
            Pass::Normal => PixelFormat::Normal,
        };
        let asked = settings.antialias.or(sequence.scene_settings.antialias);
        let antialias = match settings.pass {
            Pass::Color => asked.unwrap_or(DEFAULT_ANTIALIAS),
            // The mean of two depths or normals is that of no surface.
            Pass::Depth | Pass::Normal => 1,
        };
        let options =
            RenderOptions { format, antialias, seed: settings.seed, level: sequence.level() };
        Self { sequence, region, settings, options, mapping: None, cache: BakeCache::default() }
    }

    /// The size of the files: that of the region.
    pub fn output_size(&self) -> Size {
        Size { width: self.region.width, height: self.region.height }
    }

    /// The bands of the region that can be drawn apart with no work done twice.
    pub fn strips(&mut self) -> Result<Vec<Region>, Failure> {
        // They do not depend on the objects, which may take long to set up.
        let size = self.sequence.size;
        let view = View { camera: Framing::default().camera(size), size };
        let renderer = self.frame_renderer(1, &SceneDescription::studio(), &view)?;
        Ok(renderer.strips(self.region))
    }

    /// What the file of frame `number` says of itself.
    pub fn metadata(&self, number: u32) -> PartMetadata {
        let sequence = self.sequence;
        let animation =
            AnimationMetadata { frame: number, frames: sequence.frame_count(), fps: sequence.fps };
        let Region { x, y, width, height } = self.region;
        PartMetadata {
            version: PartMetadata::VERSION,
            scene: format!("{:016x}", self.fingerprint()),
            simd: sequence.level().name().to_owned(),
            size: [sequence.size.width, sequence.size.height],
            region: [x, y, width, height],
            animation: sequence.is_animation().then_some(animation),
            inputs: sequence.later_inputs.checksum(number).map(|sum| format!("{sum:016x}")),
        }
    }

    /// Stands for the scene and the settings. Files store it, so the recipe must not change.
    fn fingerprint(&self) -> u64 {
        let RenderSettings { pass, format, seed, .. } = self.settings;
        let has_sixteen_bits = matches!(format, PixelFormat::Color16 { .. });
        let choices = [pass as u8, has_sixteen_bits.into(), format.has_alpha().into()];
        let settings = format!("{choices:?} {} {seed}", self.options.antialias);
        self.sequence.fingerprint.rotate_left(1) ^ digest(settings.as_bytes())
    }

    /// Finds, once, how drawn pixels become the file's. For a depth picture that evaluates and
    /// draws several frames, so it is best called before an iteration over the frames begins.
    pub(super) fn calibrate(&mut self) -> Result<PassMapping, Failure> {
        if let Some(mapping) = self.mapping {
            return Ok(mapping);
        }
        let mapping = if self.options.format == self.settings.format {
            PassMapping::Identity
        } else if self.settings.pass == Pass::Depth {
            PassMapping::DepthToGrey(self.depth_scale()?)
        } else {
            PassMapping::NormalToColor
        };
        self.mapping = Some(mapping);
        Ok(mapping)
    }

    /// Samples the frame's fractals and builds its BVH.
    pub fn prepare(&mut self, frame: &FrameView) -> Result<PreparedFrame<'a>, Failure> {
        let mapping = self.calibrate()?;
        let renderer = self.frame_renderer(frame.number, frame.scene(), &frame.view)?;
        let notes = self.metadata(frame.number).text_chunks();
        Ok(PreparedFrame {
            header: PictureHeader { size: self.output_size(), format: self.settings.format, notes },
            strips: renderer.strips(self.region),
            renderer,
            mapping,
            cancel: self.sequence.cancel(),
        })
    }

    fn frame_renderer(
        &mut self,
        number: u32,
        scene: &SceneDescription,
        view: &View,
    ) -> Result<Renderer<'a>, Failure> {
        let cancel = self.sequence.cancel();
        let renderer = Renderer::new(scene, view, self.options, &mut self.cache, cancel);
        proceed(cancel)?;
        renderer.map_err(|error| {
            if self.sequence.is_animation() {
                Failure::Input(format!("in frame {number}: {error}"))
            } else {
                error.into()
            }
        })
    }

    /// Taken from the whole picture and the whole animation, so that all their parts agree.
    fn depth_scale(&mut self) -> Result<DepthScale, Failure> {
        let sequence = self.sequence;
        let indices = evenly_spaced(sequence.frame_count(), PROBED_FRAMES);
        let numbers: Vec<u32> = indices.map(|index| index + 1).collect();
        let Size { width, height } = sequence.size;
        let step = width.max(height).div_ceil(PROBE_SIDE);
        let size = Size { width: width.div_ceil(step), height: height.div_ceil(step) };
        thread::scope(|scope| {
            let mut depths = Vec::new();
            for frame in sequence.views(scope, &numbers)? {
                let mut frame = frame?;
                frame.view.size = size;
                let renderer = self.frame_renderer(frame.number, frame.scene(), &frame.view)?;
                depths.extend(renderer.draw(size.whole())?.floats());
            }
            Ok(DepthScale::of(depths))
        })
    }
}
