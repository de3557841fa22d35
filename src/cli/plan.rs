//! What a render's options come to, once the scene is known. All that they can get wrong shows
//! here.

use std::path::{Path, PathBuf};

use super::args::{PassName, RenderArgs};
use super::values::PIXEL_LIMIT;
use crate::fractal::julia::Recurrence;
use crate::job::{
    Destination, Failure, FrameSequence, Observer, Pass, RenderSettings, check_side, check_size,
    file_format,
};
use crate::output::{BitDepth, FileFormat, FileKind, MeshKind, MovieKind, PictureKind, SizeLimit};
use crate::render::PixelFormat;
use crate::scene::{Region, Shape, Size};

/// What a run writes.
#[derive(Clone, Copy)]
pub enum Product {
    /// One picture for each frame.
    Pictures(PictureKind, RenderSettings),
    Movie(MovieKind, RenderSettings),
    /// A sampled fractal's histogram, as a NumPy array.
    Counts,
    /// A sampled fractal's points, as CSV.
    Points,
    Svg,
    Mesh(MeshKind),
}

/// The files that a run writes, and which part of which frames goes into them.
pub struct OutputPlan {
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

impl OutputPlan {
    pub fn new(args: &RenderArgs, sequence: &FrameSequence) -> Result<Self, Failure> {
        let path = args.output.clone().unwrap_or_else(|| default_name(args, sequence));
        let product = Product::of(args, &path)?;
        let numbers = args.selection().numbers(sequence.frame_count())?;
        let frames = sequence.is_animation().then(|| sequence.frame_count());
        let destination = match product {
            Product::Movie(..) => movie_destination(args, &path)?,
            _ if args.output.is_none() && frames.is_none() => Destination::single(&path),
            _ => Destination::numbered(&path, frames),
        };
        destination.check_not_input(&sequence.loaded.inputs(), &numbers)?;
        let region = args.region.unwrap_or(sequence.size.whole());
        check_region(region, sequence.size)?;
        check_side(sequence.size.whole(), SizeLimit::MAX_SIDE)?;
        if let Some(limit) = product.size_limit() {
            check_size(region, limit, args.scene.limit(PIXEL_LIMIT))?;
        }
        Ok(Self { product, path, destination, region, numbers })
    }

    /// Warns of what is legal but probably not meant.
    pub fn advise(&self, args: &RenderArgs, sequence: &FrameSequence, observer: &dyn Observer) {
        if sequence.is_blank() && matches!(self.product, Product::Pictures(..) | Product::Movie(..))
        {
            observer.warn(
                "the scene has no objects\n\
                 a declared object shows only where it is placed, as in `object { Name }`",
            );
        }
        if matches!(self.product, Product::Pictures(..))
            && let Some(warning) = invisible_solid_warning(sequence)
        {
            observer.warn(&warning);
        }
        if args.scene.clock.is_some() && !sequence.is_clocked() && !sequence.reads_clock {
            observer.warn("--clock has no effect, since the scene does not read `clock`");
        }
        if sequence.is_clocked() && !sequence.reads_clock && sequence.frame_count() > 1 {
            observer.warn(
                "the scene reads neither `clock` nor `frame_number`, so all its frames are alike",
            );
        } else if !sequence.is_animation() && matches!(self.product, Product::Movie(..)) {
            observer.warn(
                "the scene is a still, so the movie has one frame\n\
                 animate it with `frame` blocks, or with `clock` and --frames N",
            );
        } else if !sequence.is_animation() && args.scene.fps.is_some() {
            observer.warn("--fps has no effect on a still");
        }
    }
}

impl Product {
    /// What the options ask to have written to `path`.
    pub fn of(args: &RenderArgs, path: &Path) -> Result<Self, Failure> {
        let format = file_format(path)?;
        if let Some((option, uses)) = unheeded_option(args, format) {
            let name = path.display();
            return usage(format!("{option} does not apply to {name}\nit is for {uses}"));
        }
        Ok(match format.kind {
            _ if args.pass == PassName::Counts => Self::Counts,
            FileKind::Picture(kind) => Self::Pictures(kind, render_settings(args, format)),
            FileKind::Movie(kind) => Self::Movie(kind, render_settings(args, format)),
            FileKind::Csv => Self::Points,
            FileKind::Svg => Self::Svg,
            FileKind::Mesh(kind) => Self::Mesh(kind),
        })
    }

    /// `None` if no picture is drawn.
    fn size_limit(self) -> Option<SizeLimit> {
        match self {
            Self::Pictures(kind, _) => FileKind::Picture(kind).format().size_limit,
            Self::Movie(kind, _) => FileKind::Movie(kind).format().size_limit,
            Self::Counts | Self::Points | Self::Svg | Self::Mesh(_) => None,
        }
    }
}

/// The first option that would have no effect on a file of `format`, and what it is for.
fn unheeded_option(args: &RenderArgs, format: &FileFormat) -> Option<(&'static str, String)> {
    let is_counts = args.pass == PassName::Counts;
    let is_color = args.pass == PassName::Color;
    let is_drawn = format.is_raster() && !is_counts;
    let has_alpha = if is_color { format.alpha } else { has_alpha_beside_pass(format) };

    if is_counts && format.kind != FileKind::Picture(PictureKind::Npy) {
        Some(("--pass counts", ".npy".into()))
    } else if !is_color && !is_counts && !is_drawn {
        Some(("--pass", "pictures and movies".into()))
    } else if args.transparent && !has_alpha {
        let uses = if is_color { |it: &FileFormat| it.alpha } else { has_alpha_beside_pass };
        Some(("--transparent", FileFormat::list(uses)))
    } else if args.bits == Some(16) && !format.has_sixteen_bits() {
        Some(("--bits 16", FileFormat::list(FileFormat::has_sixteen_bits)))
    } else if args.region.is_some() && !is_drawn {
        Some(("--region", "rendered pictures and movies".into()))
    } else if args.mesh.is_given() && !format.is_mesh() {
        Some(("--grid", FileFormat::list(FileFormat::is_mesh)))
    } else {
        None
    }
}

/// As floats, the passes other than colour mark a miss by its value, and have no channel for alpha.
fn has_alpha_beside_pass(format: &FileFormat) -> bool {
    format.alpha && format.is_raster() && format.depth != Some(BitDepth::Float)
}

fn render_settings(args: &RenderArgs, file: &FileFormat) -> RenderSettings {
    let alpha = args.transparent;
    let (pass, float_format) = match args.pass {
        PassName::Depth => (Pass::Depth, PixelFormat::Depth),
        PassName::Normal => (Pass::Normal, PixelFormat::Normal),
        PassName::Color | PassName::Counts => (Pass::Color, PixelFormat::Linear { alpha }),
    };
    let format = match (file.depth, args.bits) {
        (Some(BitDepth::Float), _) => float_format,
        (_, Some(16)) => PixelFormat::Color16 { alpha },
        _ => PixelFormat::Color8 { alpha },
    };
    RenderSettings { pass, format, antialias: args.aa, seed: args.scene.seed }
}

/// The scene's name, or its entry's, in the current folder.
fn default_name(args: &RenderArgs, sequence: &FrameSequence) -> PathBuf {
    let mut name = match (&args.scene.entry, args.scene.path.file_stem()) {
        (Some(entry), _) => entry.replace(|sign: char| !sign.is_alphanumeric(), "_").into(),
        (None, Some(stem)) if stem != "-" => stem.to_owned(),
        (None, _) => "scene".into(),
    };
    name.push(match args.pass {
        PassName::Counts => ".npy",
        _ if args.mesh.is_given() => ".stl",
        _ if sequence.is_animation() && args.shard.is_none() && args.bits != Some(16) => ".gif",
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

/// What to say if the scene is one solid, of which a picture shows little or nothing.
fn invisible_solid_warning(sequence: &FrameSequence) -> Option<String> {
    if let Some(iterations) = sequence.iterations_before_dust() {
        return Some(format!(
            "most of the solid is dust, finer than a pixel\n\
             try `max_iteration {iterations}`, or for a folding formula a larger `bailout`"
        ));
    }
    let warning = match sequence.empty_solid()? {
        Shape::Isosurface(_) => {
            "the isosurface has no surface in its container\n\
             it is where the function is below the `threshold`, within `contained_by`"
        }
        Shape::Julia(julia) if matches!(julia.recurrence, Recurrence::Formula(_)) => {
            "the formula's solid is empty, or dust too fine to see\n\
             try a lower `max_iteration` or a larger `bailout`"
        }
        _ => {
            "the Julia solid is empty, or dust too fine to see\n\
             try a shorter c, a slice nearer to 0, or a lower `max_iteration`"
        }
    };
    Some(warning.to_owned())
}
