//! A scene, run with one setting of its sliders.

use std::collections::BTreeMap;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;

use super::config::PreviewConfig;
use crate::job::{ClockChoice, Failure, FrameSequence, LoadedScene, Report, Timing, framing_of};
use crate::lang::eval::{EvalOptions, SceneSettings};
use crate::parallel;
use crate::render::defaults::Framing;
use crate::scene::{Frame, Size};

/// The timeline of a scene that reads `clock` and does not say how many frames it has.
const DEFAULT_FRAMES: u32 = 100;
/// Automatic framing looks at about this many frames, so a long animation starts as soon as a
/// short one.
const FRAMING_SAMPLES: u32 = 16;
/// How many `frame` blocks are cached at a time. Getting others means running the scene again.
const BLOCK_WINDOW: u32 = 256;

/// Some of an animation's frames, by number.
type FrameCache = BTreeMap<u32, Arc<Frame>>;

/// A scene that has run without error, and that gives any of its frames on request.
pub struct EvaluatedScene {
    /// What the scene's `render { }` asks for.
    pub settings: SceneSettings,
    /// 1 for a still.
    pub frame_count: u32,
    pub fps: f64,
    pub framing: Framing,
    pub warnings: Report,
    config: Arc<PreviewConfig>,
    loaded: LoadedScene,
    /// The size with which it was run, and with which its other frames have to be.
    eval_size: Size,
    timing: Timing,
    cache: Mutex<FrameCache>,
}

impl EvaluatedScene {
    /// Runs the first frames, and a few from all over the animation for the automatic camera.
    pub fn new(
        config: &Arc<PreviewConfig>,
        loaded: LoadedScene,
        eval_options: EvalOptions,
    ) -> Result<Self, Failure> {
        let (sequence, timing) = open(&loaded, eval_options, config.timing)?;
        let frame_count = sequence.frame_count();
        let stride = frame_count.div_ceil(FRAMING_SAMPLES);
        let is_framed = |number: u32| (number - 1).is_multiple_of(stride) || number == frame_count;
        let window = window_size(&sequence);
        let cache = collect_frames(&sequence, |number| is_framed(number) || number <= window)?;

        let framed: Vec<_> = cache.iter().filter(|(number, _)| is_framed(**number)).collect();
        let cancel = eval_options.cancel;
        let framing_at = |index: usize| framing_of(framed[index].1, config.level, cancel);
        let framings = parallel::try_map(framed.len(), framing_at)?;
        let framing = framings.into_iter().fold(Framing::default(), Framing::merged);
        let settings = sequence.scene_settings;
        let fps = sequence.fps;
        let warnings = sequence.picture_warning_report();
        drop(sequence);
        Ok(Self {
            settings,
            frame_count,
            fps,
            framing,
            warnings,
            config: Arc::clone(config),
            loaded,
            eval_size: eval_options.size,
            timing,
            cache: Mutex::new(cache),
        })
    }

    /// The size that the command line or the scene asks for.
    pub fn size(&self) -> Option<Size> {
        self.config.size.or(self.settings.size)
    }

    /// A number outside the animation gives the nearest frame.
    pub fn frame(&self, number: u32, cancel: &AtomicBool) -> Result<Frame, Failure> {
        let number = number.clamp(1, self.frame_count);
        if let Some(frame) = self.cache().get(&number) {
            return Ok(Frame::clone(frame));
        }
        let eval_options = self.config.silent_options(self.eval_size, cancel);
        let sequence = FrameSequence::open(&self.loaded, eval_options, self.timing, &|_| false)?;
        let window = window_size(&sequence);
        let found = collect_frames(&sequence, |other| other / window == number / window)?;
        let frame = found.get(&number).map(|frame| Frame::clone(frame));
        *self.cache() = found;
        frame.ok_or_else(|| Failure::Input(format!("the scene has no frame {number}")))
    }

    fn cache(&self) -> MutexGuard<'_, FrameCache> {
        self.cache.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// As for a render, except that a scene which could move gets a timeline unasked.
fn open<'a>(
    loaded: &'a LoadedScene,
    eval_options: EvalOptions<'a>,
    timing: Timing,
) -> Result<(FrameSequence<'a>, Timing), Failure> {
    let opened = FrameSequence::open(loaded, eval_options, timing, &|_| false);
    let is_decided = timing.frames.is_some() || matches!(timing.clock, Some(ClockChoice::At(_)));
    let lacks_frames = match &opened {
        Ok(sequence) => sequence.reads_clock && !sequence.is_animation(),
        // An option such as --cyclic has asked for a timeline.
        Err(failure) => matches!(failure, Failure::Usage(_)),
    };
    if is_decided || !lacks_frames {
        return Ok((opened?, timing));
    }
    let timing = Timing { frames: Some(DEFAULT_FRAMES), ..timing };
    let silent = EvalOptions { debug: &|_| {}, ..eval_options };
    Ok((FrameSequence::open(loaded, silent, timing, &|_| false)?, timing))
}

/// How many neighbouring frames are worth getting at once. One run gives all `frame` blocks up to
/// the one that is wanted, but only one frame of a timeline.
fn window_size(sequence: &FrameSequence) -> u32 {
    if sequence.is_clocked() { 1 } else { BLOCK_WINDOW }
}

fn collect_frames(
    sequence: &FrameSequence,
    wanted: impl Fn(u32) -> bool,
) -> Result<FrameCache, Failure> {
    let numbers: Vec<u32> = (1..=sequence.frame_count()).filter(|&number| wanted(number)).collect();
    thread::scope(|scope| sequence.frames(scope, &numbers)?.collect())
}
