//! `qfs info`.

use std::collections::BTreeMap;
use std::fmt::{self, Display};

use serde::Serialize;

use super::args::SceneArgs;
use super::console::Console;
use crate::bake::ifs::IfsInfo;
use crate::bake::quantum::QuantumInfo;
use crate::bake::{self, BakeContext, SampledFractal};
use crate::formula::algebra::Algebra;
use crate::fractal::julia::{Julia, Recurrence};
use crate::job::{Failure, FrameSequence, FrameView, Selection, counted};
use crate::math::Bounds;
use crate::scene::{Camera, Lighting, Object, Shape};
use crate::{geometry, mesh};

/// Measuring an object may take a second, so a crowd is only counted.
const MOST_LISTED: usize = 100;
/// Describing a sampled fractal may mean sampling it, which takes longer still.
const MOST_FRACTALS_LISTED: usize = 20;

/// The options of `qfs info`.
#[derive(clap::Args)]
pub struct InfoArgs {
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// The frame to describe [default: the middle one]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    frame: Option<u32>,
    #[command(flatten)]
    scene: SceneArgs,
}

/// What `qfs info` prints. The names of the fields, here and below, are those of its JSON.
#[derive(Serialize)]
struct SceneInfo {
    scene: String,
    size: [u32; 2],
    frames: u32,
    fps: f64,
    /// The one that all the rest describes.
    frame: u32,
    camera: CameraInfo,
    /// `None` for studio lighting.
    lights: Option<usize>,
    /// Of all finite objects.
    bounds: Option<BoundsInfo>,
    object_count: usize,
    kinds: BTreeMap<&'static str, usize>,
    objects: Vec<ObjectInfo>,
}

/// The camera, whether the scene's own or the automatic one.
#[derive(Serialize)]
struct CameraInfo {
    projection: String,
    location: [f64; 3],
    direction: [f64; 3],
    right: [f64; 3],
    up: [f64; 3],
}

/// A finite box in world space.
#[derive(Clone, Copy, Serialize)]
struct BoundsInfo {
    min: [f64; 3],
    max: [f64; 3],
}

/// One object at the top of the scene.
#[derive(Serialize)]
struct ObjectInfo {
    kind: &'static str,
    /// `None` if it is infinite or empty.
    bounds: Option<BoundsInfo>,
    volume: Option<f64>,
    /// `None` unless the object is itself a fractal.
    #[serde(flatten)]
    fractal: Option<FractalInfo>,
    /// The sampled fractals inside a compound object.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    fractals: Vec<FractalInfo>,
}

/// What there is to say of a fractal of any family.
#[derive(Serialize)]
#[serde(untagged)]
enum FractalInfo {
    Julia(JuliaInfo),
    Quantum(QuantumInfo),
    Ifs(IfsInfo),
}

/// The parameters of a Julia or Mandelbrot solid.
#[derive(Serialize)]
struct JuliaInfo {
    /// A Mandelbrot solid has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    c: Option<[f64; 4]>,
    algebra: &'static str,
    /// A built-in function's word, or a formula as it is written.
    function: String,
    max_iteration: u32,
    slice_normal: [f64; 4],
    slice_distance: f64,
    bailout: f64,
}

pub fn run(args: &InfoArgs, console: &Console) -> Result<(), Failure> {
    let loaded = args.scene.load(console)?;
    let sequence = args.scene.evaluate(&loaded, &Selection::default(), console)?;
    console.report(&sequence.warning_report());
    let number = args.frame.unwrap_or(sequence.frame_count().div_ceil(2));
    let no_such_frame = || {
        let frames = counted(sequence.frame_count(), "frame");
        Failure::Usage(format!("there is no frame {number}: the scene has {frames}"))
    };
    // Asked first, since finding a frame may mean framing the whole animation.
    if number > sequence.frame_count() {
        return Err(no_such_frame());
    }
    let frame = sequence.view(number)?.ok_or_else(no_such_frame)?;
    let info = SceneInfo::new(&args.scene, &sequence, &frame)?;
    if args.json { console.print_json(&info) } else { console.print(info.to_string().as_bytes()) }
}

impl SceneInfo {
    fn new(args: &SceneArgs, sequence: &FrameSequence, frame: &FrameView) -> Result<Self, Failure> {
        let objects = &frame.scene().objects;
        let level = sequence.level();
        let all_bounds = geometry::bounds_of_finite(objects, level);

        let mut kinds = BTreeMap::new();
        for object in objects {
            *kinds.entry(kind(&object.shape)).or_default() += 1;
        }
        let context = sequence.bake_context(frame, args.seed);
        let mut fractals_left = MOST_FRACTALS_LISTED;
        let mut listed = Vec::new();
        for object in objects.iter().take(MOST_LISTED) {
            let bounds = geometry::tight_bounds(object, level);
            listed.push(ObjectInfo::new(object, &bounds, context, &mut fractals_left)?);
        }
        Ok(Self {
            scene: args.path.display().to_string(),
            size: [sequence.size.width, sequence.size.height],
            frames: sequence.frame_count(),
            fps: sequence.fps,
            frame: frame.number,
            camera: CameraInfo::new(&frame.view.camera),
            lights: match &frame.scene().lighting {
                Lighting::Studio => None,
                Lighting::Lights(lights) => Some(lights.len()),
            },
            bounds: BoundsInfo::of(&all_bounds),
            object_count: objects.len(),
            kinds,
            objects: listed,
        })
    }
}

impl CameraInfo {
    fn new(camera: &Camera) -> Self {
        Self {
            projection: format!("{:?}", camera.projection).to_lowercase(),
            location: camera.location.into(),
            direction: camera.direction.into(),
            right: camera.right.into(),
            up: camera.up.into(),
        }
    }
}

impl BoundsInfo {
    fn of(bounds: &Bounds) -> Option<Self> {
        bounds.is_finite().then(|| Self { min: bounds.min.into(), max: bounds.max.into() })
    }
}

impl ObjectInfo {
    /// Describes at most `fractals_left` sampled fractals, and takes them off it.
    fn new(
        object: &Object,
        bounds: &Bounds,
        context: BakeContext,
        fractals_left: &mut usize,
    ) -> Result<Self, Failure> {
        let instances = bake::all_instances(std::slice::from_ref(object))?;
        let described =
            instances.iter().take(*fractals_left).map(|instance| match instance.fractal {
                SampledFractal::Quantum(quantum) => {
                    FractalInfo::Quantum(QuantumInfo::new(quantum, &instance.state, context))
                }
                SampledFractal::Ifs(ifs) => FractalInfo::Ifs(IfsInfo::new(ifs)),
            });
        let mut fractals: Vec<_> = described.collect();
        *fractals_left -= fractals.len();
        let fractal = match &*object.shape {
            Shape::Julia(julia) => Some(FractalInfo::Julia(JuliaInfo::new(julia))),
            Shape::Quantum(_) | Shape::Ifs(_) if !fractals.is_empty() => Some(fractals.remove(0)),
            _ => None,
        };
        let volume = mesh::volume(object, context.level, context.cancel)?;
        Ok(Self {
            kind: kind(&object.shape),
            bounds: BoundsInfo::of(bounds),
            volume,
            fractal,
            fractals,
        })
    }
}

impl JuliaInfo {
    fn new(julia: &Julia) -> Self {
        let function = match &julia.recurrence {
            Recurrence::QuaternionSqr => "sqr".to_owned(),
            Recurrence::QuaternionCube => "cube".to_owned(),
            Recurrence::Hypercomplex(function) => format!("{function:?}").to_lowercase(),
            Recurrence::Formula(solid) => solid.text.clone(),
        };
        Self {
            c: (!julia.is_mandelbrot()).then(|| julia.c.into()),
            algebra: julia.algebra().name(),
            function,
            max_iteration: julia.iterations,
            slice_normal: julia.slice.normal().into(),
            slice_distance: julia.slice.distance(),
            bailout: julia.bailout,
        }
    }
}

/// The word that makes such a shape.
fn kind(shape: &Shape) -> &'static str {
    match shape {
        Shape::Julia(julia) => julia.keyword(),
        Shape::Quantum(_) => "quantum_fractal",
        Shape::Ifs(_) => "ifs",
        Shape::Isosurface(_) => "isosurface",
        Shape::Union(_) => "union",
        Shape::Merge(_) => "merge",
        Shape::Intersection(parts)
            if parts.len() > 1 && parts[1..].iter().all(|part| part.inverse) =>
        {
            "difference"
        }
        Shape::Intersection(_) => "intersection",
        Shape::Primitive(primitive) => primitive.keyword(),
    }
}

/// To six significant digits. Adding zero turns -0 into 0.
fn number(value: f64) -> String {
    let rounded = format!("{value:.5e}").parse().unwrap_or(value) + 0.0;
    let is_short = rounded == 0.0 || (1e-4..1e9).contains(&f64::abs(rounded));
    if is_short { rounded.to_string() } else { format!("{rounded:e}") }
}

fn vector(values: &[f64]) -> String {
    format!("<{}>", values.iter().map(|&value| number(value)).collect::<Vec<_>>().join(", "))
}

impl Display for SceneInfo {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { scene, size: [width, height], frames, frame, camera, .. } = self;
        write!(f, "scene: {scene}\nsize: {width}x{height}\nframes: {frames}")?;
        if *frames > 1 {
            write!(f, " at {} a second; the rest describes frame {frame}", number(self.fps))?;
        }
        writeln!(f, "\ncamera: {} at {}", camera.projection, vector(&camera.location))?;
        match self.lights {
            Some(count) => writeln!(f, "lights: {count}")?,
            None => writeln!(f, "lights: studio")?,
        }
        if let Some(bounds) = self.bounds {
            writeln!(f, "bounds: {bounds}")?;
        }
        writeln!(f, "objects: {}", self.object_count)?;
        for (index, object) in self.objects.iter().enumerate() {
            write!(f, "\n{}. {object}", index + 1)?;
        }
        if self.objects.len() < self.object_count {
            let kinds: Vec<_> =
                self.kinds.iter().map(|(kind, count)| format!("{count} {kind}")).collect();
            writeln!(f, "\nonly the first {MOST_LISTED} are listed; in all: {}", kinds.join(", "))?;
        }
        Ok(())
    }
}

impl Display for ObjectInfo {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(f, "{}", self.kind)?;
        match self.bounds {
            Some(bounds) => writeln!(f, "  bounds: {bounds}")?,
            None => writeln!(f, "  bounds: none, as it is infinite or empty")?,
        }
        if let Some(volume) = self.volume {
            writeln!(f, "  volume: {}", number(volume))?;
        }
        if let Some(fractal) = &self.fractal {
            writeln!(f, "  {}", fractal.to_string().replace('\n', "\n  "))?;
        }
        for fractal in &self.fractals {
            writeln!(f, "  holds a fractal:\n    {}", fractal.to_string().replace('\n', "\n    "))?;
        }
        Ok(())
    }
}

impl Display for BoundsInfo {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} to {}", vector(&self.min), vector(&self.max))
    }
}

impl Display for FractalInfo {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Quantum(info) => info.fmt(f),
            Self::Ifs(info) => info.fmt(f),
            Self::Julia(info) => info.fmt(f),
        }
    }
}

impl Display for JuliaInfo {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if let Some(c) = &self.c {
            writeln!(f, "c: {}", vector(c))?;
        }
        writeln!(f, "formula: {} {}", self.algebra, self.function)?;
        writeln!(f, "max_iteration: {}", self.max_iteration)?;
        if self.algebra != Algebra::Triplex.name() {
            writeln!(f, "slice: {}, {}", vector(&self.slice_normal), number(self.slice_distance))?;
        }
        write!(f, "bailout: {}", number(self.bailout))
    }
}
