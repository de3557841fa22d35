//! A scene, run with one setting of its sliders.

use std::collections::BTreeMap;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rayon::prelude::*;

use super::Config;
use crate::job::{ClockChoice, Failure, Reel, Report, Script, Timing};
use crate::lang::eval::{Run, Settings};
use crate::render::defaults::Framing;
use crate::scene::{Frame, Size};

/// The timeline of a scene that reads `clock` and does not say how many frames it has.
const DEFAULT_FRAMES: u32 = 100;
/// Automatic framing looks at about this many frames, so a long animation starts as soon as a
/// short one.
const FRAMED: u32 = 16;
/// How many `frame` blocks are kept at a time. Getting others means running the scene again.
const WINDOW: u32 = 256;

pub struct Take {
    pub settings: Settings,
    /// 1 for a still.
    pub frames: u32,
    pub fps: f64,
    pub framing: Framing,
    pub warnings: Report,
    config: Arc<Config>,
    script: Script,
    room: Size,
    timing: Timing,
    kept: Mutex<BTreeMap<u32, Frame>>,
}

impl Config {
    /// A silent run for a page with so much room.
    pub(super) fn run<'a>(&self, room: Size, cancel: &'a AtomicBool) -> Run<'a> {
        let still = Run::still(self.size.unwrap_or(room), self.level);
        Run { size_is_default: self.size.is_none(), cancel, ..still }
    }
}

impl Take {
    pub fn new(config: &Arc<Config>, script: Script, run: Run) -> Result<Self, Failure> {
        let (reel, timing) = open(&script, run, config.timing)?;
        let frames = reel.frame_count();
        let is_framed =
            |number: u32| (number - 1).is_multiple_of(frames.div_ceil(FRAMED)) || number == frames;
        let is_early = |number| number <= if reel.is_clocked() { 1 } else { WINDOW };
        let kept = gather(&reel, &|number| is_framed(number) || is_early(number))?;

        let framed = kept.par_iter().filter(|(number, _)| is_framed(**number));
        let framings = framed.map(|(_, frame)| {
            let mut framing = Framing::default();
            framing.include(&frame.scene, config.level);
            framing
        });
        let framings: Vec<Framing> = framings.collect();
        let (settings, fps, warnings) = (reel.settings, reel.fps, reel.warnings.clone());
        drop(reel);
        Ok(Self {
            settings,
            frames,
            fps,
            framing: framings.into_iter().fold(Framing::default(), Framing::merged),
            warnings: script.report(warnings),
            config: Arc::clone(config),
            script,
            room: run.size,
            timing,
            kept: Mutex::new(kept),
        })
    }

    /// The size that the command line or the scene asks for.
    pub fn size(&self) -> Option<Size> {
        self.config.size.or(self.settings.size)
    }

    /// A number outside the animation gives the nearest frame.
    pub fn frame(&self, number: u32, cancel: &AtomicBool) -> Result<Frame, Failure> {
        let number = number.clamp(1, self.frames);
        if let Some(frame) = self.kept().get(&number) {
            return Ok(frame.clone());
        }
        let run = self.config.run(self.room, cancel);
        let reel = Reel::open(&self.script, run, self.timing, &|_| false)?;
        let window = if reel.is_clocked() { 1 } else { WINDOW };
        let found = gather(&reel, &|other| other / window == number / window)?;
        let frame = found.get(&number).cloned();
        *self.kept() = found;
        frame.ok_or_else(|| Failure::Input(format!("the scene has no frame {number}")))
    }

    fn kept(&self) -> MutexGuard<'_, BTreeMap<u32, Frame>> {
        self.kept.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// As for a render, except that a scene which could move gets a timeline unasked.
fn open<'a>(
    script: &'a Script,
    run: Run<'a>,
    timing: Timing,
) -> Result<(Reel<'a>, Timing), Failure> {
    let opened = Reel::open(script, run, timing, &|_| false);
    let lacks_frames = match &opened {
        _ if timing.frames.is_some() || matches!(timing.clock, Some(ClockChoice::At(_))) => false,
        Ok(reel) => reel.reads_clock && !reel.is_animation(),
        Err(failure) => matches!(failure, Failure::Usage(_)),
    };
    if !lacks_frames {
        return Ok((opened?, timing));
    }
    let timing = Timing { frames: Some(DEFAULT_FRAMES), ..timing };
    Ok((Reel::open(script, Run { debug: &|_| {}, ..run }, timing, &|_| false)?, timing))
}

fn gather(reel: &Reel, wanted: &dyn Fn(u32) -> bool) -> Result<BTreeMap<u32, Frame>, Failure> {
    let mut frames = BTreeMap::new();
    reel.frames(wanted, &mut |number, frame| {
        frames.insert(number, frame.clone());
        Ok(())
    })?;
    Ok(frames)
}
