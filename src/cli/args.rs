//! The options that several commands share.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum, ValueHint, value_parser};

use super::console::Console;
use super::mesh::MeshArgs;
use super::{example, signals, values};
use crate::job::{
    ClockChoice, DEFAULT_SIZE, Failure, FrameList, FrameSequence, LoadedScene, MAX_ANTIALIAS,
    Observer, STACK_SIZE, Selection, Shard, Timing,
};
use crate::lang::eval::{Clock, EvalOptions, Limits, ProgramOptions};
use crate::scene::{Region, Size};
use crate::simd::Level;

/// As many as a scene may make with `frame` blocks.
const MAX_FRAMES: i64 = 1_000_000;
/// More than any one machine has cores, so a larger number is a slip.
pub const MAX_THREADS: i64 = 1024;

/// Which scene is meant, and all that its evaluation depends on.
#[derive(Args, Clone)]
pub struct SceneArgs {
    /// A .qfs or .pov scene, a table of maps (.ifs, .csv, .tsv, .txt), or - for standard input
    #[arg(value_name = "SCENE", value_hint = ValueHint::FilePath)]
    pub path: PathBuf,

    /// Replace the value of the first top-level `#declare NAME`, or declare it
    #[arg(short = 'D', long, value_name = "NAME=EXPR", value_parser = values::define)]
    #[arg(help_heading = "Scene")]
    pub define: Vec<(String, String)>,
    /// A name whose `-D` was written as POV-Ray's `Declare=`
    #[arg(long, value_name = "NAME", hide = true)]
    pub povray_declare: Vec<String>,
    /// Look for `#include` files in this folder too
    #[arg(short = 'L', long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    #[arg(help_heading = "Scene")]
    pub library: Vec<PathBuf>,
    /// The entry of a .ifs file [default: the first]
    #[arg(long, value_name = "NAME", help_heading = "Scene")]
    pub entry: Option<String>,
    /// Raise or lower a limit, as in steps=1e9
    #[arg(long, value_name = "NAME=N", value_parser = values::limit, help_heading = "Scene")]
    pub limit: Vec<(String, u64)>,
    /// Picks the random numbers of the sampled fractals
    #[arg(long, value_name = "N", default_value_t = 0, help_heading = "Scene")]
    pub seed: u64,

    /// Width and height in pixels [default: 1024x768]
    #[arg(long, value_name = "WxH", value_parser = values::size, help_heading = "Picture")]
    pub size: Option<Size>,

    /// Make N frames, in which the scene reads `clock` and `frame_number`
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=MAX_FRAMES))]
    #[arg(help_heading = "Animation")]
    pub frames: Option<u32>,
    /// Run the clock from A to B [default: 0..1], or make one still at T
    #[arg(long, value_name = "A..B|T", value_parser = values::clock, allow_hyphen_values = true)]
    #[arg(help_heading = "Animation")]
    pub clock: Option<ClockChoice>,
    /// Stop the clock one step short of B, so that a loop repeats no frame
    #[arg(long, help_heading = "Animation")]
    pub cyclic: bool,
    /// Frames a second [default: 30]
    #[arg(long, value_name = "N", value_parser = values::fps, help_heading = "Animation")]
    pub fps: Option<f64>,

    /// The number of threads [default: all cores]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=MAX_THREADS))]
    #[arg(help_heading = "Machine")]
    pub threads: Option<u16>,
    /// Vector instructions: auto, avx512, avx2, neon or baseline
    #[arg(long, value_name = "LEVEL", env = "QFS_SIMD", default_value = "auto")]
    #[arg(value_parser = values::level, hide_env_values = true, help_heading = "Machine")]
    pub simd: Level,
}

impl SceneArgs {
    /// The value of `--limit name=N`.
    pub fn limit(&self, name: &str) -> Option<u64> {
        self.limit.iter().rfind(|(given, _)| given == name).map(|&(_, value)| value)
    }

    /// What `-D`, `-L` and `--limit` ask for.
    pub fn program_options(&self) -> ProgramOptions {
        let mut limits = Limits::default();
        for (name, value) in limits.named() {
            *value = self.limit(name).unwrap_or(*value);
        }
        ProgramOptions {
            defines: self.define.clone(),
            povray_defines: self.povray_declare.clone(),
            library: self.library.clone(),
            limits,
        }
    }

    /// What the options ask of the clock.
    pub fn timing(&self) -> Result<Timing, Failure> {
        if let (Some(_), Some(ClockChoice::At(_))) = (self.frames, self.clock) {
            let problem = "--clock T makes one still, and --frames an animation";
            return Err(Failure::Usage(format!(
                "{problem}\ngive the clock a span, as in --clock 0..2"
            )));
        }
        Ok(Timing { frames: self.frames, clock: self.clock, cyclic: self.cyclic, fps: self.fps })
    }

    /// Warns of each `-L` that names no folder.
    pub fn check_library(&self, console: &Console) {
        for folder in self.library.iter().filter(|folder| !folder.is_dir()) {
            console.warn(&format!("-L {}: there is no such folder", folder.display()));
        }
    }

    /// Starts the threads, reads the scene and checks it.
    pub fn load(&self, console: &Console) -> Result<LoadedScene, Failure> {
        start_threads(self.threads)?;
        self.check_library(console);
        refuse_lookalikes(&self.path)?;
        let loaded = LoadedScene::open(&self.path, self.entry.as_deref(), self.program_options())?;
        loaded.note.iter().for_each(|note| console.status(note));
        Ok(loaded)
    }

    /// Runs the frames that `selection` picks. The caller shows the sequence's warnings.
    pub fn evaluate<'a>(
        &self,
        loaded: &'a LoadedScene,
        selection: &Selection,
        console: &'a Console,
    ) -> Result<FrameSequence<'a>, Failure> {
        let options = EvalOptions {
            size: self.size.unwrap_or(DEFAULT_SIZE),
            size_is_default: self.size.is_none(),
            clock: Clock::still(0.0),
            level: self.simd,
            cancel: signals::cancel_flag(),
            debug: console.debug(),
        };
        FrameSequence::open(loaded, options, self.timing()?, &|number| selection.contains(number))
    }
}

/// Names that are often given in place of a scene's, and deserve more than "no such file".
fn refuse_lookalikes(path: &Path) -> Result<(), Failure> {
    if path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("ini")) {
        let help = "name the scene itself; settings such as Width=800 can follow it";
        return Err(Failure::Usage(format!("qfs does not read POV-Ray's INI files\n{help}")));
    }
    if path.exists() {
        return Ok(());
    }
    let mut longer = ["qfs", "pov"].into_iter().map(|ending| path.with_added_extension(ending));
    let help = match (longer.find(|path| path.is_file()), path.to_str().and_then(example::find)) {
        (Some(longer), _) => format!("did you mean {}?", longer.display()),
        (_, Some((name, _))) => {
            format!("to get the built-in scene, run: qfs example {name} > {name}.qfs")
        }
        _ => return Ok(()),
    };
    Err(Failure::reading(path, format!("there is no such file\n{help}")))
}

/// Sets up the pool on which all work runs. Call it once.
pub fn start_threads(count: Option<u16>) -> Result<(), Failure> {
    let pool = rayon::ThreadPoolBuilder::new().stack_size(STACK_SIZE);
    pool.num_threads(count.map_or(0, usize::from)).build_global().map_err(|cause| {
        Failure::System(format!("cannot start the threads: {cause}\nask for fewer with --threads"))
    })
}

/// The values of `--pass`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum PassName {
    Color,
    Depth,
    Normal,
    Counts,
}

/// The options of a render, which `qfs submit` takes too.
#[derive(Args, Clone)]
pub struct RenderArgs {
    /// The file to write: png, jpg, exr, npy; gif, apng, mp4, webm; csv, svg; stl, ply or glb.
    /// In its name, #### stands for the frame number [default: SCENE.png, or .gif for an animation]
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub output: Option<PathBuf>,

    #[command(flatten)]
    pub scene: SceneArgs,

    /// N x N rays for pixels on edges; 1 turns it off. From 4 up, every pixel gets several rays,
    /// which finds parts thinner than a pixel [default: 3]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=i64::from(MAX_ANTIALIAS)))]
    #[arg(help_heading = "Picture")]
    pub aa: Option<u32>,
    /// What each pixel holds
    #[arg(long, value_name = "NAME", default_value = "color", ignore_case = true)]
    #[arg(help_heading = "Picture")]
    pub pass: PassName,
    /// Leave the background clear
    #[arg(long, help_heading = "Picture")]
    pub transparent: bool,
    /// Bits for each channel of a PNG [default: 8]
    #[arg(long, value_name = "8|16", value_parser = values::bits, help_heading = "Picture")]
    #[arg(aliases = ["bit-depth", "depth"])]
    pub bits: Option<u8>,
    #[command(flatten)]
    pub mesh: MeshArgs,

    /// Make only these frames, as in 1-10,15
    #[arg(long, value_name = "FRAMES", help_heading = "Splitting work")]
    pub only: Option<FrameList>,
    /// Make only the frames with (number - 1) mod N = I
    #[arg(long, value_name = "I/N", help_heading = "Splitting work")]
    pub shard: Option<Shard>,
    /// Make only this part of the picture, counted from the top left
    #[arg(long, value_name = "X,Y,W,H", value_parser = values::region)]
    #[arg(help_heading = "Splitting work")]
    pub region: Option<Region>,
    /// Leave finished files alone
    #[arg(long, help_heading = "Splitting work")]
    pub skip_existing: bool,
}

impl RenderArgs {
    pub fn selection(&self) -> Selection {
        Selection { only: self.only.clone(), shard: self.shard }
    }
}
