//! What a render's options come to, once the scene is known. All that they can get wrong shows here.

use std::path::{Path, PathBuf};

use super::args::{PassName, RenderArgs};
use super::values::PIXEL_LIMIT;
use crate::job::{
    Destination, Failure, FileKind, Holder, Look, MAX_SIDE, Observer, Pass, Reel, check_side,
    check_size,
};
use crate::output::{MovieKind, PictureKind};
use crate::render::Format;
use crate::scene::{Region, Size};

#[derive(Clone, Copy)]
pub enum Product {
    Pictures(PictureKind, Look),
    Movie(MovieKind, Look),
    Counts,
    Points,
    Svg,
    Mesh,
}

pub struct Plan {
    pub product: Product,
    /// As it was given, with any `####` in it.
    pub path: PathBuf,
    pub destination: Destination,
    pub region: Region,
    /// The chosen frames, in order.
    pub numbers: Vec<u32>,
}

fn usage<T>(message: impl Into<String>) -> Result<T, Failure> {
    Err(Failure::Usage(message.into()))
}

impl Plan {
    pub fn new(args: &RenderArgs, reel: &Reel) -> Result<Self, Failure> {
        let path = args.output.clone().unwrap_or_else(|| default_name(args, reel));
        let product = Product::of(args, &path)?;
        let numbers = args.selection().numbers(reel.frame_count())?;
        let frames = reel.is_animation().then(|| reel.frame_count());
        let destination = match product {
            Product::Movie(..) => movie_destination(args, &path)?,
            _ if args.output.is_none() && frames.is_none() => Destination::single(&path),
            _ => Destination::numbered(&path, frames),
        };
        destination.spare(&reel.script.inputs(), &numbers)?;
        let region = args.region.unwrap_or(reel.size.whole());
        check_region(region, reel.size)?;
        check_side(reel.size.whole(), MAX_SIDE)?;
        let limit = args.scene.limit(PIXEL_LIMIT);
        match product {
            Product::Pictures(kind, _) => check_size(Holder::Picture(kind), region, limit)?,
            Product::Movie(kind, _) => check_size(Holder::Movie(kind), region, limit)?,
            Product::Counts | Product::Points | Product::Svg | Product::Mesh => {}
        }
        Ok(Self { product, path, destination, region, numbers })
    }

    /// Warns of what is legal but probably not meant.
    pub fn advise(&self, args: &RenderArgs, reel: &Reel, observer: &dyn Observer) {
        if reel.is_blank() && matches!(self.product, Product::Pictures(..) | Product::Movie(..)) {
            observer.warn(
                "the scene has no objects\n\
                 a declared object shows only where it is placed, as in `object { Name }`",
            );
        }
        if matches!(self.product, Product::Pictures(..)) && reel.is_empty_solid() {
            observer.warn(
                "the Julia solid is empty, or dust too fine to see\n\
                 try a shorter c, a slice nearer to 0, or a lower `max_iteration`",
            );
        }
        if args.scene.clock.is_some() && !reel.is_clocked() && !reel.reads_clock {
            observer.warn("--clock has no effect, since the scene does not read `clock`");
        }
        if reel.is_clocked() && !reel.reads_clock && reel.frame_count() > 1 {
            observer.warn(
                "the scene reads neither `clock` nor `frame_number`, so all its frames are alike",
            );
        } else if !reel.is_animation() && matches!(self.product, Product::Movie(..)) {
            observer.warn(
                "the scene is a still, so the movie has one frame\n\
                 animate it with `frame` blocks, or with `clock` and --frames N",
            );
        } else if !reel.is_animation() && args.scene.fps.is_some() {
            observer.warn("--fps has no effect on a still");
        }
    }
}

impl Product {
    /// What the options ask to have written to `path`. No option may go unheeded.
    pub fn of(args: &RenderArgs, path: &Path) -> Result<Self, Failure> {
        use {FileKind::*, MovieKind::*, PictureKind::*};
        let kind = FileKind::of(path)?;
        let counts = args.pass == PassName::Counts;
        let has_pixels = matches!(kind, Picture(_) | Movie(_)) && !counts;
        let has_alpha = match kind {
            Picture(Exr | Npy) => args.pass == PassName::Color,
            Picture(Png) | Movie(Gif | Apng | Webm) | Svg => true,
            _ => false,
        };
        let needless = [
            (counts && kind != Picture(Npy), "--pass counts", ".npy"),
            (
                args.pass != PassName::Color && !counts && !has_pixels,
                "--pass",
                "pictures and movies",
            ),
            (
                args.transparent && !has_alpha,
                "--transparent",
                ".png, .exr, .svg, .gif, .apng and .webm",
            ),
            (args.bits == Some(16) && kind != Picture(Png), "--bits 16", ".png"),
            (args.region.is_some() && !has_pixels, "--region", "rendered pictures and movies"),
            (args.mesh.is_given() && kind != Mesh, "--grid", ".stl, .ply and .glb"),
        ];
        if let Some((_, option, uses)) = needless.iter().find(|(needless, ..)| *needless) {
            return usage(format!(
                "{option} does not apply to {}\nit is for {uses}",
                path.display()
            ));
        }
        Ok(match kind {
            _ if counts => Self::Counts,
            Picture(kind) => Self::Pictures(kind, look(args, matches!(kind, Exr | Npy))),
            Movie(kind) => Self::Movie(kind, look(args, false)),
            Csv => Self::Points,
            Svg => Self::Svg,
            Mesh => Self::Mesh,
        })
    }
}

fn look(args: &RenderArgs, floats: bool) -> Look {
    let alpha = args.transparent;
    let (pass, as_floats) = match args.pass {
        PassName::Depth => (Pass::Depth, Format::Depth),
        PassName::Normal => (Pass::Normal, Format::Normal),
        PassName::Color | PassName::Counts => (Pass::Color, Format::Light { alpha }),
    };
    let format = match args.bits {
        _ if floats => as_floats,
        Some(16) => Format::Color16 { alpha },
        _ => Format::Color8 { alpha },
    };
    Look { pass, format, antialias: args.aa, seed: args.scene.seed }
}

/// The scene's name, or its entry's, in the current folder.
fn default_name(args: &RenderArgs, reel: &Reel) -> PathBuf {
    let entry = args.scene.entry.as_ref();
    let entry = entry.map(|name| name.replace(|sign: char| !sign.is_alphanumeric(), "_").into());
    let stem = args.scene.path.file_stem().filter(|stem| *stem != "-");
    let mut name = entry.unwrap_or_else(|| stem.unwrap_or("scene".as_ref()).to_owned());
    name.push(match args.pass {
        PassName::Counts => ".npy",
        _ if args.mesh.is_given() => ".stl",
        _ if reel.is_animation() && args.shard.is_none() && args.bits != Some(16) => ".gif",
        _ => ".png",
    });
    name.into()
}

fn movie_destination(args: &RenderArgs, path: &Path) -> Result<Destination, Failure> {
    let name = path.display();
    if args.shard.is_some_and(|shard| shard.count > 1) {
        let help = "write numbered frames with -o frames/####.png, then run `qfs join`";
        return usage(format!("shards cannot share the movie {name}\n{help}"));
    }
    if args.output.is_some() && Destination::numbered(path, None).is_numbered() {
        return usage(format!("a movie is one file, so {name} has no use for a frame number"));
    }
    Ok(Destination::single(path))
}

fn check_region(Region { x, y, width, height }: Region, size: Size) -> Result<(), Failure> {
    if x.saturating_add(width) > size.width || y.saturating_add(height) > size.height {
        let Size { width: across, height: down } = size;
        return usage(format!(
            "--region {x},{y},{width},{height} reaches outside the picture of {across}x{down}\n\
             the last two numbers are the region's width and height"
        ));
    }
    Ok(())
}
