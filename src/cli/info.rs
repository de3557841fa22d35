//! `qfs info`.

use std::collections::BTreeMap;
use std::fmt::{self, Display};

use serde::Serialize;

use super::args::SceneArgs;
use super::console::Console;
use crate::bake::{self, Context, Fractal};
use crate::fractal::julia::{Formula, Function, Julia};
use crate::job::{Failure, Reel, Selection, Shot, counted};
use crate::math::Bounds;
use crate::scene::{Lighting, Object, Shape};
use crate::{geometry, mesh};

/// Measuring an object may take a second, so a crowd is only counted.
const MOST_LISTED: usize = 100;
const MOST_FRACTALS_LISTED: usize = 20;

#[derive(clap::Args)]
pub struct Args {
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// The frame to describe [default: the middle one]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    frame: Option<u32>,
    #[command(flatten)]
    scene: SceneArgs,
}

#[derive(Serialize)]
struct Info {
    scene: String,
    size: [u32; 2],
    frames: u32,
    fps: f64,
    /// The one that all the rest describes.
    frame: u32,
    camera: Viewpoint,
    /// `None` for studio lighting.
    lights: Option<usize>,
    /// Of all finite objects.
    bounds: Option<Extent>,
    object_count: usize,
    kinds: BTreeMap<&'static str, usize>,
    objects: Vec<Listed>,
}

#[derive(Serialize)]
struct Viewpoint {
    projection: String,
    location: [f64; 3],
    direction: [f64; 3],
    right: [f64; 3],
    up: [f64; 3],
}

#[derive(Clone, Copy, Serialize)]
struct Extent {
    min: [f64; 3],
    max: [f64; 3],
}

#[derive(Serialize)]
struct Listed {
    kind: &'static str,
    /// `None` if it is infinite or empty.
    bounds: Option<Extent>,
    volume: Option<f64>,
    #[serde(flatten)]
    facts: Option<Facts>,
    /// The sampled fractals inside a compound object.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    fractals: Vec<Facts>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Facts {
    Julia(JuliaFacts),
    Quantum(bake::quantum::Facts),
    Ifs(bake::ifs::Facts),
}

#[derive(Serialize)]
struct JuliaFacts {
    c: [f64; 4],
    algebra: &'static str,
    function: String,
    max_iteration: u32,
    slice_normal: [f64; 4],
    slice_distance: f64,
    bailout: f64,
}

pub fn run(args: &Args, console: &Console) -> Result<(), Failure> {
    let script = args.scene.load(console)?;
    let reel = args.scene.evaluate(&script, &Selection::default(), console)?;
    console.report(&script.report(reel.warnings.clone()));
    let frame = args.frame.unwrap_or(reel.frame_count().div_ceil(2));
    if frame > reel.frame_count() {
        let frames = counted(reel.frame_count(), "frame");
        return Err(Failure::Usage(format!("there is no frame {frame}: the scene has {frames}")));
    }
    reel.shots(&|number| number == frame, &mut |shot| {
        let info = Info::new(&args.scene, &reel, &shot)?;
        if args.json {
            console.print_json(&info)
        } else {
            console.print(info.to_string().as_bytes())
        }
    })
}

impl Info {
    fn new(args: &SceneArgs, reel: &Reel, shot: &Shot) -> Result<Self, Failure> {
        let (objects, camera) = (&shot.scene.objects, &shot.view.camera);
        let extents: Vec<_> =
            objects.iter().map(|object| geometry::extent(object, reel.level())).collect();
        let finite = extents.iter().filter(|bounds| bounds.is_finite());
        let mut kinds = BTreeMap::new();
        objects.iter().for_each(|object| *kinds.entry(kind(&object.shape)).or_default() += 1);
        let (context, mut room) = (reel.context(shot, args.seed), MOST_FRACTALS_LISTED);
        let listed = objects.iter().zip(&extents).take(MOST_LISTED);
        Ok(Self {
            scene: args.path.display().to_string(),
            size: [reel.size.width, reel.size.height],
            frames: reel.frame_count(),
            fps: reel.fps,
            frame: shot.number,
            camera: Viewpoint {
                projection: format!("{:?}", camera.projection).to_lowercase(),
                location: camera.location.into(),
                direction: camera.direction.into(),
                right: camera.right.into(),
                up: camera.up.into(),
            },
            lights: match &shot.scene.lighting {
                Lighting::Studio => None,
                Lighting::Lights(lights) => Some(lights.len()),
            },
            bounds: Extent::of(&finite.fold(Bounds::EMPTY, |all, bounds| all.union(bounds))),
            object_count: objects.len(),
            kinds,
            objects: listed
                .map(|(object, bounds)| Listed::new(object, bounds, context, &mut room))
                .collect::<Result<_, _>>()?,
        })
    }
}

impl Extent {
    fn of(bounds: &Bounds) -> Option<Self> {
        bounds.is_finite().then(|| Self { min: bounds.min.into(), max: bounds.max.into() })
    }
}

impl Listed {
    /// Describes at most `room` sampled fractals, and takes them off it.
    fn new(
        object: &Object,
        bounds: &Bounds,
        context: Context,
        room: &mut usize,
    ) -> Result<Self, Failure> {
        let copies = bake::copies(std::slice::from_ref(object))?;
        let described = copies.iter().take(*room).map(|copy| match copy.fractal {
            Fractal::Quantum(quantum) => {
                Facts::Quantum(bake::quantum::Facts::new(quantum, &copy.placed, context))
            }
            Fractal::Ifs(ifs) => Facts::Ifs(bake::ifs::Facts::new(ifs)),
        });
        let mut fractals: Vec<_> = described.collect();
        *room -= fractals.len();
        let facts = match &*object.shape {
            Shape::Julia(julia) => Some(Facts::Julia(JuliaFacts::new(julia))),
            Shape::Quantum(_) | Shape::Ifs(_) if !fractals.is_empty() => Some(fractals.remove(0)),
            _ => None,
        };
        let volume = mesh::volume(object, context.level);
        Ok(Self { kind: kind(&object.shape), bounds: Extent::of(bounds), volume, facts, fractals })
    }
}

impl JuliaFacts {
    fn new(julia: &Julia) -> Self {
        let (algebra, function) = match julia.formula {
            Formula::QuaternionSqr => ("quaternion", Function::Sqr),
            Formula::QuaternionCube => ("quaternion", Function::Cube),
            Formula::Hypercomplex(function) => ("hypercomplex", function),
        };
        Self {
            c: julia.c.into(),
            algebra,
            function: format!("{function:?}").to_lowercase(),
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
        Shape::Julia(_) => "julia_fractal",
        Shape::Quantum(_) => "quantum_fractal",
        Shape::Ifs(_) => "ifs",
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

/// To six digits.
fn number(value: f64) -> String {
    let rounded = format!("{value:.5e}").parse().unwrap_or(value) + 0.0;
    match rounded == 0.0 || (1e-4..1e9).contains(&f64::abs(rounded)) {
        true => rounded.to_string(),
        false => format!("{rounded:e}"),
    }
}

fn vector(values: &[f64]) -> String {
    format!("<{}>", values.iter().map(|&value| number(value)).collect::<Vec<_>>().join(", "))
}

impl Display for Info {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { scene, size: [width, height], frames, frame, camera, .. } = self;
        write!(f, "scene: {scene}\nsize: {width}x{height}\nframes: {frames}")?;
        if *frames > 1 {
            write!(f, " at {} a second; the rest describes frame {frame}", number(self.fps))?;
        }
        writeln!(f, "\ncamera: {} at {}", camera.projection, vector(&camera.location))?;
        writeln!(
            f,
            "lights: {}",
            self.lights.map_or("studio".to_owned(), |count| count.to_string())
        )?;
        self.bounds.iter().try_for_each(|bounds| writeln!(f, "bounds: {bounds}"))?;
        writeln!(f, "objects: {}", self.object_count)?;
        for (index, object) in self.objects.iter().enumerate() {
            writeln!(f, "\n{}. {}", index + 1, object.kind)?;
            let bounds = object
                .bounds
                .map_or("none, as it is infinite or empty".to_owned(), |b| b.to_string());
            writeln!(f, "  bounds: {bounds}")?;
            object
                .volume
                .iter()
                .try_for_each(|&volume| writeln!(f, "  volume: {}", number(volume)))?;
            let own = object.facts.iter().map(|facts| format!("{facts}").replace('\n', "\n  "));
            let inner = object
                .fractals
                .iter()
                .map(|facts| format!("holds a fractal:\n{facts}").replace('\n', "\n    "));
            own.chain(inner).try_for_each(|lines| writeln!(f, "  {lines}"))?;
        }
        if self.objects.len() < self.object_count {
            let kinds: Vec<_> =
                self.kinds.iter().map(|(kind, count)| format!("{count} {kind}")).collect();
            writeln!(f, "\nonly the first {MOST_LISTED} are listed; in all: {}", kinds.join(", "))?;
        }
        Ok(())
    }
}

impl Display for Extent {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} to {}", vector(&self.min), vector(&self.max))
    }
}

impl Display for Facts {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Quantum(facts) => facts.fmt(f),
            Self::Ifs(facts) => facts.fmt(f),
            Self::Julia(julia) => {
                writeln!(
                    f,
                    "c: {}\nformula: {} {}",
                    vector(&julia.c),
                    julia.algebra,
                    julia.function
                )?;
                writeln!(f, "max_iteration: {}", julia.max_iteration)?;
                writeln!(
                    f,
                    "slice: {}, {}",
                    vector(&julia.slice_normal),
                    number(julia.slice_distance)
                )?;
                write!(f, "bailout: {}", number(julia.bailout))
            }
        }
    }
}
