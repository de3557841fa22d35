//! A scene's frames, however it makes them, each with its camera.

use std::ops::ControlFlow;
use std::sync::OnceLock;
use std::sync::atomic::AtomicBool;

use rayon::prelude::*;

use super::script::digest;
use super::{Failure, Script, counted, proceed};
use crate::bake;
use crate::geometry;
use crate::lang::eval::{Clock, Evaluation, Run, Settings};
use crate::lang::source::{Diagnostic, Diagnostics};
use crate::render::defaults::Framing;
use crate::scene::{Camera, Frame, Scene, Shape, Size, View};
use crate::simd::Level;

pub const DEFAULT_FPS: f64 = 30.0;

/// What the caller asks of the clock. It wins over the scene's `render { }`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Timing {
    pub frames: Option<u32>,
    pub clock: Option<ClockChoice>,
    pub cyclic: bool,
    pub fps: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ClockChoice {
    At(f64),
    Span([f64; 2]),
}

/// One frame, ready to be drawn.
pub struct Shot<'a> {
    /// From 1.
    pub number: u32,
    pub scene: &'a Scene,
    pub view: View,
}

/// A scene that has run without error.
pub struct Reel<'a> {
    pub script: &'a Script,
    pub size: Size,
    pub fps: f64,
    pub settings: Settings,
    /// Whether the first frame read `clock` or a relative.
    pub reads_clock: bool,
    /// The checker's and the evaluator's.
    pub warnings: Vec<Diagnostic>,
    /// Equal in all runs that make the same frames, whichever of them they want.
    pub fingerprint: u64,
    frames: Frames<'a>,
    /// Silent, since `open` has let the scene have its say.
    run: Run<'a>,
    /// Whether a frame that `open` has run lacks a camera.
    needs_framing: bool,
    framed: OnceLock<Camera>,
}

enum Frames<'a> {
    Still(Box<Frame>),
    Blocks(Box<Evaluation<'a>>),
    Clocked(Dial),
}

#[derive(Clone, Copy, Debug)]
struct Dial {
    frames: u32,
    span: [f64; 2],
    cyclic: bool,
}

impl Dial {
    fn clock(self, frame: u32) -> Clock {
        Clock::animated(frame, self.frames, self.span, self.cyclic)
    }
}

impl Timing {
    fn dial(self, scene_frames: Option<u32>) -> Option<Dial> {
        let span = match self.clock {
            Some(ClockChoice::At(_)) => return None,
            Some(ClockChoice::Span(span)) => span,
            None => [0.0, 1.0],
        };
        Some(Dial { frames: self.frames.or(scene_frames)?, span, cyclic: self.cyclic })
    }

    fn still_clock(self) -> Clock {
        Clock::still(if let Some(ClockChoice::At(now)) = self.clock { now } else { 0.0 })
    }
}

impl<'a> Reel<'a> {
    /// Runs the first frame and all `wanted` ones, so that no fault turns up during a long render.
    /// `timing` replaces `run.clock`.
    pub fn open(
        script: &'a Script,
        run: Run<'a>,
        timing: Timing,
        wanted: &dyn Fn(u32) -> bool,
    ) -> Result<Self, Failure> {
        let mut said = Diagnostics::default();
        said.extend(script.warnings.iter().cloned());
        let mut evaluate = |run: Run<'a>| {
            let outcome = script.program.evaluate(run);
            said.extend(outcome.diagnostics.into_iter().map(|found| in_frame(found, run.clock)));
            let failure = || Failure::from(script.report(std::mem::take(&mut said).into_vec()));
            outcome.value.ok_or_else(failure)
        };
        let silent = Run { debug: &|_| {}, ..run };
        let mut dial = timing.dial(None).or_else(|| timing.dial(own_frames(script, silent)));
        let mut first_clock = dial.map_or(timing.still_clock(), |dial| dial.clock(1));
        let mut first = evaluate(Run { clock: first_clock, ..run })?;
        if let (None, Some(late)) = (dial, timing.dial(first.settings.frames)) {
            (dial, first_clock) = (Some(late), late.clock(1));
            first = evaluate(Run { clock: first_clock, ..silent })?;
        }

        let (settings, reads_clock) = (first.settings, first.reads_clock);
        let timeline = format!("{} {}", first_clock.now, first_clock.delta);
        let fingerprint = script.fingerprint() ^ digest(timeline.as_bytes());
        let mut needs_framing = first.common.camera.is_none();
        let frames = match (dial, first.frame_blocks) {
            (None, 0) => Frames::Still(Box::new(first.common)),
            (None, _) => Frames::Blocks(Box::new(first)),
            (Some(dial), 0) => {
                for number in (2..=dial.frames).filter(|&number| wanted(number)) {
                    let later = evaluate(Run { clock: dial.clock(number), ..run })?;
                    if later.frame_blocks > 0 {
                        return Err(two_timelines(later.frame_blocks, timing));
                    }
                    needs_framing |= later.common.camera.is_none();
                }
                Frames::Clocked(dial)
            }
            (Some(_), blocks) => return Err(two_timelines(blocks, timing)),
        };
        if dial.is_none() && (timing.cyclic || matches!(timing.clock, Some(ClockChoice::Span(_)))) {
            let option = if timing.cyclic { "--cyclic" } else { "--clock A..B" };
            return Err(Failure::Usage(match frames {
                Frames::Blocks(_) => format!(
                    "the scene makes its frames with `frame` blocks, so {option} has no use"
                ),
                _ => format!("{option} needs a number of frames\nadd --frames N"),
            }));
        }
        Ok(Self {
            script,
            size: settings.size.filter(|_| run.size_is_default).unwrap_or(run.size),
            fps: timing.fps.or(settings.fps).unwrap_or(DEFAULT_FPS),
            settings,
            reads_clock,
            warnings: said.into_vec(),
            fingerprint,
            frames,
            run: silent,
            needs_framing,
            framed: OnceLock::new(),
        })
    }

    /// Whether this is a still with no camera, of one Julia solid that has nothing to show.
    pub fn is_empty_solid(&self) -> bool {
        let Frames::Still(frame) = &self.frames else { return false };
        let ([object], None) = (&frame.scene.objects[..], &frame.camera) else { return false };
        matches!(*object.shape, Shape::Julia(_)) && !geometry::shows(object, self.level())
    }

    pub fn frame_count(&self) -> u32 {
        match &self.frames {
            Frames::Still(_) => 1,
            Frames::Blocks(evaluation) => evaluation.frame_blocks,
            Frames::Clocked(dial) => dial.frames,
        }
    }

    pub fn is_animation(&self) -> bool {
        !matches!(self.frames, Frames::Still(_))
    }

    /// Whether it is a still with no object in it.
    pub fn is_blank(&self) -> bool {
        matches!(&self.frames, Frames::Still(frame) if frame.scene.objects.is_empty())
    }

    /// Whether it is the clock that tells one frame from the next.
    pub fn is_clocked(&self) -> bool {
        matches!(self.frames, Frames::Clocked(_))
    }

    pub fn level(&self) -> Level {
        self.run.level
    }

    pub fn cancel(&self) -> &'a AtomicBool {
        self.run.cancel
    }

    /// Fails once the job has been cancelled. What was computed since then is unfinished.
    pub fn proceed(&self) -> Result<(), Failure> {
        proceed(self.run.cancel)
    }

    /// What the sampled fractals of `shot` depend on.
    pub fn context<'b>(&'b self, shot: &'b Shot, seed: u64) -> bake::Context<'b> {
        let (gamma, background) = (shot.scene.gamma, shot.scene.background);
        let (level, cancel) = (self.level(), self.cancel());
        bake::Context { view: &shot.view, gamma, background, seed, level, cancel }
    }

    /// Hands over the wanted frames in order, on this thread, and keeps none of them.
    pub fn shots(
        &self,
        wanted: &dyn Fn(u32) -> bool,
        each: &mut dyn FnMut(Shot) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        if self.needs_framing {
            self.automatic_camera()?;
        }
        self.frames(wanted, &mut |number, frame| {
            let camera = frame.camera.as_ref().map_or_else(|| self.automatic_camera(), Ok)?.clone();
            each(Shot { number, scene: &frame.scene, view: View { camera, size: self.size } })
        })
    }

    fn automatic_camera(&self) -> Result<&Camera, Failure> {
        if let Some(camera) = self.framed.get() {
            return Ok(camera);
        }
        let camera = self.framing()?.camera(self.size);
        Ok(self.framed.get_or_init(|| camera))
    }

    /// Takes in every frame that has no camera, wanted or not, so that all shards agree.
    fn framing(&self) -> Result<Framing, Failure> {
        let level = self.level();
        let of_one = |scene: &Scene| {
            let mut framing = Framing::default();
            framing.include(scene, level);
            framing
        };
        if let Frames::Still(frame) = &self.frames {
            return Ok(of_one(&frame.scene));
        }
        let (mut all, mut batch) = (Framing::default(), Vec::new());
        let mut take_in = |batch: &mut Vec<Scene>| {
            let framings: Vec<_> = batch.par_drain(..).map(|scene| of_one(&scene)).collect();
            all = framings.into_iter().fold(std::mem::take(&mut all), Framing::merged);
        };
        self.frames(&|_| true, &mut |_, frame| {
            batch.extend(frame.camera.is_none().then(|| frame.scene.clone()));
            if batch.len() >= 4 * rayon::current_num_threads() {
                take_in(&mut batch);
            }
            Ok(())
        })?;
        take_in(&mut batch);
        Ok(all)
    }

    /// As `shots`, without the automatic camera.
    pub fn frames(
        &self,
        wanted: &dyn Fn(u32) -> bool,
        each: &mut dyn FnMut(u32, &Frame) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        let numbers = || (1..=self.frame_count()).filter(|&number| wanted(number));
        let mut each = |number, frame: &Frame| self.proceed().and_then(|()| each(number, frame));
        match &self.frames {
            Frames::Still(frame) => numbers().try_for_each(|number| each(number, frame)),
            Frames::Clocked(dial) => numbers().try_for_each(|number| {
                let clock = dial.clock(number);
                let outcome = self.script.program.evaluate(Run { clock, ..self.run });
                let Some(evaluation) = outcome.value else {
                    let errors = outcome.diagnostics.into_iter().filter(Diagnostic::is_error);
                    let errors = errors.map(|error| in_frame(error, clock)).collect();
                    return Err(self.script.report(errors).into());
                };
                each(number, &evaluation.common)
            }),
            Frames::Blocks(evaluation) => {
                let Some(last) = numbers().next_back() else { return Ok(()) };
                let mut result = Ok(());
                let ran = evaluation.frames(|number, frame| {
                    if wanted(number) {
                        result = each(number, &frame);
                    }
                    let done = result.is_err() || number == last;
                    if done { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
                });
                result.and(ran.map_err(|fault| self.script.report(vec![fault]).into()))
            }
        }
    }
}

/// The scene's `render { frames N }`. Such a scene need not work as a still, where `frame_number`
/// is 0, so it is asked as the first frame of a trial animation.
fn own_frames(script: &Script, run: Run) -> Option<u32> {
    let text = script.main.text();
    if !(text.contains("render") && text.contains("frames")) {
        return None;
    }
    let clock = Clock::animated(1, 2, [0.0, 1.0], false);
    script.program.evaluate(Run { clock, ..run }).value?.settings.frames
}

fn in_frame(mut diagnostic: Diagnostic, clock: Clock) -> Diagnostic {
    if clock.frame > 1 {
        let now = (clock.now * 1e9).round() / 1e9;
        diagnostic.message += &format!(" (in frame {}, where clock is {now})", clock.frame);
    }
    diagnostic
}

fn two_timelines(blocks: u32, timing: Timing) -> Failure {
    let made = format!("the scene makes {} with `frame` blocks", counted(blocks, "frame"));
    match timing.frames {
        Some(_) => Failure::Usage(format!("{made}, so --frames has no use\npick some with --only")),
        None => Failure::Input(format!("{made}, and also asks for `render {{ frames }}`")),
    }
}
