//! What the caller tells the evaluator.

use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;

use crate::scene::Size;
use crate::simd::Level;

/// Which defaults a scene gets.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Dialect {
    #[default]
    Qfs,
    Povray,
}

impl Dialect {
    /// `.pov` in any letter case is POV-Ray's; everything else is ours.
    pub fn of(path: &Path) -> Self {
        let is_pov = path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("pov"));
        if is_pov { Self::Povray } else { Self::Qfs }
    }
}

/// What stays the same over all evaluations of a [`Program`](super::eval::Program).
#[derive(Clone, Debug, Default)]
pub struct ProgramOptions {
    /// `-D NAME=EXPR`, as name and expression.
    pub defines: Vec<(String, String)>,
    /// The names among those that were given as POV-Ray's `Declare=NAME=EXPR`.
    pub povray_defines: Vec<String>,
    /// `-L DIR`.
    pub library: Vec<PathBuf>,
    pub limits: Limits,
}

/// The limits that honest work can reach. Their refusals name `--limit NAME=N`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// Turns of loops, calls and includes in one evaluation.
    pub steps: u64,
    /// Objects and lights made for one frame.
    pub objects: u64,
    /// Elements of all arrays that exist at one time.
    pub elements: u64,
    /// Bytes in one string.
    pub string: u64,
    /// A Julia solid's `max_iteration`.
    pub iterations: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            steps: 50_000_000,
            objects: 1_500_000,
            elements: 10_000_000,
            string: 1 << 20,
            iterations: 100_000,
        }
    }
}

impl Limits {
    /// Each limit with the name that `--limit` knows it by.
    pub fn named(&mut self) -> [(&'static str, &mut u64); 5] {
        [
            ("steps", &mut self.steps),
            ("objects", &mut self.objects),
            ("elements", &mut self.elements),
            ("string", &mut self.string),
            ("iterations", &mut self.iterations),
        ]
    }
}

/// What may differ from one evaluation to the next.
#[derive(Clone, Copy)]
pub struct EvalOptions<'a> {
    /// Read as `image_width` and `image_height`, and by a `.qfs` camera without `right`.
    pub size: Size,
    /// Whether a scene's `render { size }` replaces `size`.
    pub size_is_default: bool,
    pub clock: Clock,
    /// For `trace`, `inside` and the extents.
    pub level: Level,
    /// Once this is set, evaluation soon ends with a `Code::Cancelled` error.
    pub cancel: &'a AtomicBool,
    /// Gets the text of each `#debug`, which brings its own line ends.
    pub debug: &'a (dyn Fn(&str) + Sync),
}

impl EvalOptions<'static> {
    /// A still that cannot be cancelled and prints nothing.
    pub fn still(size: Size, level: Level) -> Self {
        static NEVER: AtomicBool = AtomicBool::new(false);
        let clock = Clock::still(0.0);
        Self { size, size_is_default: false, clock, level, cancel: &NEVER, debug: &|_| {} }
    }
}

/// What a scene's `render { }` asks for.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct SceneSettings {
    pub size: Option<Size>,
    pub antialias: Option<u32>,
    pub frames: Option<u32>,
    pub fps: Option<f64>,
}

/// The values of `clock`, `frame_number` and their relatives.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Clock {
    pub now: f64,
    pub delta: f64,
    pub initial: f64,
    pub last: f64,
    /// From 1, and 0 in a still, as in POV-Ray.
    pub frame: u32,
    /// 0 in a still.
    pub frames: u32,
}

impl Clock {
    pub fn still(now: f64) -> Self {
        Self { now, delta: 0.0, initial: 0.0, last: 0.0, frame: 0, frames: 0 }
    }

    /// Frame `frame`, from 1, of `frames`. A cyclic clock stops one step short of `last`.
    pub fn animated(frame: u32, frames: u32, [initial, last]: [f64; 2], cyclic: bool) -> Self {
        let steps = f64::from(if cyclic { frames } else { frames.saturating_sub(1) }.max(1));
        let now = initial + (last - initial) * f64::from(frame.saturating_sub(1)) / steps;
        Self { now, delta: (last - initial) / steps, initial, last, frame, frames }
    }
}
