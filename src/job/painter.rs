//! Turns shots into the pixels that a file wants.

use std::sync::atomic::AtomicBool;

use super::script::digest;
use super::stamp::Moment;
use super::{Failure, Observer, Reel, Shot, Stamp, proceed};
use crate::bake;
use crate::output::{DepthScale, Header, depth_picture, normal_picture};
use crate::render::defaults::Framing;
use crate::render::{self, Film, Format, Renderer};
use crate::scene::{Region, Scene, Size, View};

/// Makes a frame ready to be drawn, which a frame that is skipped never needs.
type SetUp<'a, 'f> = &'f mut dyn FnMut() -> Result<Easel<'a>, Failure>;

const DEFAULT_ANTIALIAS: u32 = 3;
/// The scale of a depth picture comes from so many frames, drawn this small.
const PROBED_FRAMES: u32 = 8;
const PROBE_SIDE: u32 = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pass {
    Color,
    Depth,
    Normal,
}

/// All that decides a frame's pixels, besides the scene.
#[derive(Clone, Copy, Debug)]
pub struct Look {
    pub pass: Pass,
    /// What the file holds. A depth or normal pass in a colour format becomes a picture.
    pub format: Format,
    /// `None` leaves it to the scene.
    pub antialias: Option<u32>,
    pub seed: u64,
}

#[derive(Clone, Copy)]
enum Finish {
    AsDrawn,
    Depth(DepthScale),
    Normal,
}

pub struct Painter<'a> {
    pub reel: &'a Reel<'a>,
    pub region: Region,
    look: Look,
    options: render::Options,
    /// Found when it is first needed.
    finish: Option<Finish>,
    cache: bake::Cache,
}

/// One frame, ready to be drawn on any thread.
pub struct Easel<'a> {
    pub header: Header,
    pub strips: Vec<Region>,
    renderer: Renderer<'a>,
    finish: Finish,
    cancel: &'a AtomicBool,
}

impl<'a> Painter<'a> {
    pub fn new(reel: &'a Reel<'a>, look: Look, region: Region) -> Self {
        let (format, antialias) = match look.pass {
            Pass::Color => (look.format, look.antialias.or(reel.settings.antialias)),
            Pass::Depth => (Format::Depth, Some(1)),
            Pass::Normal => (Format::Normal, Some(1)),
        };
        let antialias = antialias.unwrap_or(DEFAULT_ANTIALIAS);
        let options = render::Options { format, antialias, seed: look.seed, level: reel.level() };
        Self { reel, region, look, options, finish: None, cache: bake::Cache::default() }
    }

    pub fn format(&self) -> Format {
        self.look.format
    }

    /// The bands of the region that can be drawn apart with no work done twice.
    pub fn strips(&mut self) -> Result<Vec<Region>, Failure> {
        // They do not depend on the objects, which may take long to set up.
        let view = View { camera: Framing::default().camera(self.reel.size), size: self.reel.size };
        Ok(self.renderer(&Shot { number: 1, scene: &Scene::studio(), view })?.strips(self.region))
    }

    /// What the file of frame `number` says of itself.
    pub fn stamp(&self, number: u32) -> Stamp {
        let Self { reel, look, options, .. } = self;
        let deep = matches!(look.format, Format::Color16 { .. });
        let choices = [look.pass as u8, deep.into(), look.format.has_alpha().into()];
        let look = format!("{choices:?} {} {}", options.antialias, look.seed);
        let moment = Moment { frame: number, frames: reel.frame_count(), fps: reel.fps };
        let whole = Stamp {
            version: Stamp::VERSION,
            scene: format!("{:016x}", reel.fingerprint.rotate_left(1) ^ digest(look.as_bytes())),
            simd: reel.level().name().to_owned(),
            size: [reel.size.width, reel.size.height],
            region: [0; 4],
            animation: reel.is_animation().then_some(moment),
        };
        whole.with_region(self.region)
    }

    /// Hands over the frames `numbers`, which are in order, each with a way to set up its easel.
    pub fn easels(
        &mut self,
        numbers: &[u32],
        each: &mut dyn FnMut(u32, SetUp<'a, '_>) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        let finish = self.finish()?;
        let size = Size { width: self.region.width, height: self.region.height };
        let (reel, format) = (self.reel, self.look.format);
        reel.shots(&|number| numbers.binary_search(&number).is_ok(), &mut |shot| {
            each(shot.number, &mut || {
                let renderer = self.renderer(&shot)?;
                let header = Header { size, format, notes: self.stamp(shot.number).notes() };
                let strips = renderer.strips(self.region);
                Ok(Easel { header, strips, renderer, finish, cancel: reel.cancel() })
            })
        })
    }

    fn renderer(&mut self, shot: &Shot) -> Result<Renderer<'a>, Failure> {
        let cancel = self.reel.cancel();
        let renderer = Renderer::new(shot.scene, &shot.view, self.options, &mut self.cache, cancel);
        proceed(cancel)?;
        renderer.map_err(|error| match self.reel.is_animation() {
            true => Failure::Input(format!("in frame {}: {error}", shot.number)),
            false => error.into(),
        })
    }

    fn finish(&mut self) -> Result<Finish, Failure> {
        let finish = match (self.finish, self.look.pass) {
            (Some(known), _) => known,
            _ if self.options.format == self.look.format => Finish::AsDrawn,
            (_, Pass::Depth) => Finish::Depth(self.depth_scale()?),
            _ => Finish::Normal,
        };
        Ok(*self.finish.insert(finish))
    }

    /// Taken from the whole picture and the whole animation, so that all their parts agree.
    fn depth_scale(&mut self) -> Result<DepthScale, Failure> {
        let (reel, mut depths) = (self.reel, Vec::new());
        let frames: Vec<_> = spread(reel.frame_count(), PROBED_FRAMES).map(|at| at + 1).collect();
        let Size { width, height } = reel.size;
        let step = width.max(height).div_ceil(PROBE_SIDE);
        let size = Size { width: width.div_ceil(step), height: height.div_ceil(step) };
        reel.shots(&|number| frames.contains(&number), &mut |mut shot| {
            shot.view.size = size;
            depths.extend(self.renderer(&shot)?.draw(size.whole()).floats());
            Ok(())
        })?;
        Ok(DepthScale::of(depths))
    }
}

impl Easel<'_> {
    pub fn draw(&self, strip: Region, observer: &dyn Observer) -> Result<Film, Failure> {
        let film = self.renderer.draw(strip);
        proceed(self.cancel)?;
        observer.advance(strip.pixel_count() as u64);
        Ok(match self.finish {
            Finish::AsDrawn => film,
            Finish::Depth(scale) => depth_picture(&film, scale, self.header.format),
            Finish::Normal => normal_picture(&film, self.header.format),
        })
    }

    pub fn draw_whole(&self, observer: &dyn Observer) -> Result<Film, Failure> {
        let strips = self.strips.iter().copied();
        crate::output::gather(&self.header, strips, |strip| self.draw(strip, observer))
    }
}

/// At most `most` indices below `count`: the middles of equal stretches.
pub fn spread(count: u32, most: u32) -> impl Iterator<Item = u32> {
    let (count, most) = (u64::from(count), u64::from(most.min(count)));
    (0..most).map(move |stretch| ((2 * stretch + 1) * count / (2 * most)) as u32)
}
