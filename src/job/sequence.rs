//! A scene's frames, however it makes them, each with its camera.

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, OnceLock};
use std::thread::{self, Scope};

use super::failure::{Failure, Report, proceed};
use super::later_inputs::LaterInputs;
use super::loaded::{LoadedScene, digest};
use super::replay::replay;
use super::selection::evenly_spaced;
use super::timeline::{ClockChoice, DEFAULT_FPS, Timeline, Timing};
use super::wording::counted;
use crate::bake::BakeContext;
use crate::geometry;
use crate::interrupt;
use crate::lang::eval::{Clock, Dialect, EvalOptions, Evaluation, SceneSettings, blank_view};
use crate::lang::source::{Code, Diagnostic, Diagnostics, Span};
use crate::parallel;
use crate::render::defaults::Framing;
use crate::scene::{Camera, Frame, Object, SceneDescription, Shape, Size, View};
use crate::simd::Level;

/// Automatic framing measures this many frames for each thread at a time: enough to even out their
/// costs, and few enough to hold in memory.
const FRAMED_PER_THREAD: usize = 4;

/// A film counts as blank if so many frames are, from all over it. That bounds the cost of asking.
const MAX_BLANK_FRAMES: u32 = 500;

/// Frames in order, each with its number. They are evaluated as they are asked for.
pub type FrameIter<'a> = Box<dyn Iterator<Item = Result<(u32, Arc<Frame>), Failure>> + 'a>;

/// One frame, with the camera and the size at which it is seen.
pub struct FrameView {
    /// From 1.
    pub number: u32,
    pub view: View,
    frame: Arc<Frame>,
}

impl FrameView {
    /// What there is to see.
    pub fn scene(&self) -> &SceneDescription {
        &self.frame.scene
    }
}

/// The frames of a scene that has run without error. A still is a sequence of one.
///
/// An animation's frames are not kept: each iteration evaluates them again.
pub struct FrameSequence<'a> {
    pub loaded: &'a LoadedScene,
    pub size: Size,
    pub fps: f64,
    /// What the scene's `render { }` asks for.
    pub scene_settings: SceneSettings,
    /// Whether the first frame read `clock` or a relative.
    pub reads_clock: bool,
    /// The checker's and the evaluator's.
    pub warnings: Vec<Diagnostic>,
    /// Equal in all runs that make the same frames, whichever of them they want.
    pub fingerprint: u64,
    /// Of the wanted frames.
    pub(super) later_inputs: LaterInputs,
    kind: SequenceKind<'a>,
    /// Prints no `#debug`, since `open` has printed each once.
    options: EvalOptions<'a>,
    /// Whether a frame that `open` has run lacks a camera.
    needs_framing: bool,
    /// The warning that the first frame shows nothing.
    blank_start: Option<Diagnostic>,
    automatic_camera: OnceLock<Camera>,
}

/// How a scene makes its frames.
enum SequenceKind<'a> {
    Still(Arc<Frame>),
    /// One evaluation gives them all, from its `frame` blocks.
    Blocks(Box<Evaluation<'a>>),
    /// Each is an evaluation of its own, at another value of `clock`.
    Clocked(Timeline),
}

impl<'a> FrameSequence<'a> {
    /// Runs the first frame and all `wanted` ones, so that no error turns up during a long render.
    /// `timing` replaces `options.clock`.
    pub fn open(
        loaded: &'a LoadedScene,
        options: EvalOptions<'a>,
        timing: Timing,
        wanted: &dyn Fn(u32) -> bool,
    ) -> Result<Self, Failure> {
        let mut diagnostics = Diagnostics::default();
        diagnostics.extend(loaded.warnings.iter().cloned());
        let mut evaluate = |options: EvalOptions<'a>| {
            let outcome = loaded.program.evaluate(options);
            let found = outcome.diagnostics.into_iter();
            diagnostics.extend(found.map(|diagnostic| in_frame(diagnostic, options.clock)));
            outcome.value.ok_or_else(|| {
                let all = std::mem::take(&mut diagnostics).into_vec();
                Failure::from(loaded.report(all))
            })
        };

        let silent = EvalOptions { debug: &|_| {}, ..options };
        let is_still = matches!(timing.clock, Some(ClockChoice::At(_)));
        let is_open = timing.frames.is_none() && !is_still;
        let declared = if is_open { loaded.program.declared_frames(options) } else { None };
        let mut timeline = timing.timeline(declared);
        let mut first_clock = timeline.map_or(timing.still_clock(), |timeline| timeline.clock(1));
        let mut first = evaluate(EvalOptions { clock: first_clock, ..options })?;
        // The trial may have missed a `render { frames N }`, such as one that only a still reaches.
        if timeline.is_none()
            && let Some(late) = timing.timeline(first.settings.frames)
        {
            timeline = Some(late);
            first_clock = late.clock(1);
            first = evaluate(EvalOptions { clock: first_clock, ..silent })?;
        }

        let scene_settings = first.settings;
        let reads_clock = first.clock_use.first.is_some();
        let lacks_clock = timeline.is_none() && !is_still;
        let idle_clock = if lacks_clock { idle_clock(loaded, &first) } else { None };
        // One moment of a film may well be empty.
        let is_moment = timeline.is_none() && first.frame_blocks == 0 && reads_clock;
        let blank_start = if is_moment { None } else { first.blank_view() };
        let clock_text = format!("{} {}", first_clock.now, first_clock.delta);
        let fingerprint = loaded.fingerprint() ^ digest(clock_text.as_bytes());
        let mut later_inputs = LaterInputs::new(loaded);
        let mut needs_framing = first.common.camera.is_none();
        let kind = match (timeline, first.frame_blocks) {
            (None, 0) => SequenceKind::Still(Arc::new(first.common)),
            (None, _) => SequenceKind::Blocks(Box::new(first)),
            (Some(timeline), 0) => {
                for number in (2..=timeline.frames).filter(|&number| wanted(number)) {
                    let later = evaluate(EvalOptions { clock: timeline.clock(number), ..options })?;
                    if later.frame_blocks > 0 {
                        return Err(blocks_and_timeline(later.frame_blocks, timing));
                    }
                    later_inputs.add(loaded, number, &later.files);
                    needs_framing |= later.common.camera.is_none();
                }
                SequenceKind::Clocked(timeline)
            }
            (Some(_), blocks) => return Err(blocks_and_timeline(blocks, timing)),
        };
        kind.check_options(timing)?;
        diagnostics.extend(idle_clock);

        let size = match scene_settings.size {
            Some(size) if options.size_is_default => size,
            _ => options.size,
        };
        Ok(Self {
            loaded,
            size,
            fps: timing.fps.or(scene_settings.fps).unwrap_or(DEFAULT_FPS),
            scene_settings,
            reads_clock,
            warnings: diagnostics.into_vec(),
            fingerprint,
            later_inputs,
            kind,
            options: silent,
            needs_framing,
            blank_start,
            automatic_camera: OnceLock::new(),
        })
    }

    pub fn frame_count(&self) -> u32 {
        match &self.kind {
            SequenceKind::Still(_) => 1,
            SequenceKind::Blocks(evaluation) => evaluation.frame_blocks,
            SequenceKind::Clocked(timeline) => timeline.frames,
        }
    }

    pub fn is_animation(&self) -> bool {
        !matches!(self.kind, SequenceKind::Still(_))
    }

    /// Whether it is the clock that tells one frame from the next.
    pub fn is_clocked(&self) -> bool {
        matches!(self.kind, SequenceKind::Clocked(_))
    }

    /// Whether it is a still with no object in it.
    pub fn is_blank(&self) -> bool {
        matches!(&self.kind, SequenceKind::Still(frame) if frame.scene.objects.is_empty())
    }

    /// The one object of a still with no camera, which is framed to fill the picture.
    fn lone_object(&self) -> Option<&Object> {
        let SequenceKind::Still(frame) = &self.kind else { return None };
        let [object] = &frame.scene.objects[..] else { return None };
        frame.camera.is_none().then_some(object)
    }

    /// The `max_iteration` to advise, if the lone object is a formula's solid and mostly dust.
    pub fn iterations_before_dust(&self) -> Option<u32> {
        let Shape::Julia(julia) = &*self.lone_object()?.shape else { return None };
        interrupt::catch(self.cancel(), || julia.iterations_before_dust()).ok()?
    }

    /// The lone object, if it is a Julia solid or an isosurface with nothing to show.
    pub fn empty_solid(&self) -> Option<&Shape> {
        let object = self.lone_object()?;
        let is_visible = || geometry::has_visible_surface(object, self.level());
        let is_empty = matches!(*object.shape, Shape::Julia(_) | Shape::Isosurface(_))
            && interrupt::catch(self.cancel(), is_visible) == Ok(false);
        is_empty.then_some(&object.shape)
    }

    pub fn level(&self) -> Level {
        self.options.level
    }

    pub fn cancel(&self) -> &'a AtomicBool {
        self.options.cancel
    }

    /// The warnings, with the files that they point into.
    pub fn warning_report(&self) -> Report {
        self.loaded.report(self.warnings.clone())
    }

    /// The same for one who wants pictures, with a warning if no frame shows anything.
    pub fn picture_warning_report(&self) -> Report {
        let blank = self.blank_start.iter().filter(|warning| self.stays_blank(warning.span));
        self.loaded.report(self.warnings.iter().chain(blank).cloned().collect())
    }

    /// Whether the frames after the first are blank too, wanted or not, so that all shards agree.
    fn stays_blank(&self, span: Span) -> bool {
        let is_blank = |frame: &Frame| {
            let view = frame.camera.clone().map(|camera| View { camera, size: self.size });
            view.and_then(|view| blank_view(&view, &[&frame.scene], span, &self.options)).is_some()
        };
        let later = evenly_spaced(self.frame_count() - 1, MAX_BLANK_FRAMES);
        let numbers: Vec<u32> = later.map(|index| index + 2).collect();
        thread::scope(|scope| {
            self.frames(scope, &numbers).is_ok_and(|mut frames| {
                frames.all(|it| it.is_ok_and(|(_, frame)| is_blank(&frame)))
            })
        })
    }

    /// What the sampled fractals of `frame` depend on.
    pub fn bake_context<'b>(&'b self, frame: &'b FrameView, seed: u64) -> BakeContext<'b> {
        BakeContext {
            view: &frame.view,
            gamma: frame.scene().gamma,
            background: frame.scene().background,
            seed,
            level: self.level(),
            cancel: self.cancel(),
        }
    }

    /// The frames `numbers`, which rise, as the scene wrote them. Numbers outside the sequence are
    /// passed over, and once the job is cancelled the next item is a failure.
    ///
    /// `scope` is for the thread on which `frame` blocks run.
    pub fn frames<'scope>(
        &'scope self,
        scope: &'scope Scope<'scope, '_>,
        numbers: &[u32],
    ) -> Result<FrameIter<'scope>, Failure> {
        let all = 1..=self.frame_count();
        let numbers: Vec<u32> = numbers.iter().copied().filter(|n| all.contains(n)).collect();
        let frames: FrameIter = match &self.kind {
            SequenceKind::Still(frame) => {
                Box::new(numbers.into_iter().map(|number| Ok((number, Arc::clone(frame)))))
            }
            SequenceKind::Clocked(timeline) => Box::new(numbers.into_iter().map(|number| {
                let frame = self.evaluate_at(timeline.clock(number))?;
                Ok((number, Arc::new(frame)))
            })),
            SequenceKind::Blocks(evaluation) => {
                let blocks = replay(scope, evaluation, numbers).map_err(|why| {
                    let message = format!("the system has no room to run the scene: {why}");
                    let start = self.loaded.main.span(0..0);
                    self.loaded.report(vec![Diagnostic::error(Code::Limit, start, message)])
                })?;
                Box::new(blocks.map(|block| {
                    let (number, frame) = block.map_err(|error| self.loaded.report(vec![error]))?;
                    Ok((number, Arc::new(frame)))
                }))
            }
        };
        Ok(Box::new(frames.map(|frame| {
            let frame = frame?;
            proceed(self.cancel())?;
            Ok(frame)
        })))
    }

    /// As [`frames`](Self::frames), each with its own camera or else the automatic one.
    pub fn views<'scope>(
        &'scope self,
        scope: &'scope Scope<'scope, '_>,
        numbers: &[u32],
    ) -> Result<Box<dyn Iterator<Item = Result<FrameView, Failure>> + 'scope>, Failure> {
        // Framing evaluates every frame, so it goes first: two evaluations at once need more
        // memory.
        if self.needs_framing {
            self.automatic_camera()?;
        }
        Ok(Box::new(self.frames(scope, numbers)?.map(|frame| {
            let (number, frame) = frame?;
            let camera = match &frame.camera {
                Some(camera) => camera.clone(),
                None => self.automatic_camera()?.clone(),
            };
            Ok(FrameView { number, view: View { camera, size: self.size }, frame })
        })))
    }

    /// One frame with its camera, or `None` if there is no frame `number`.
    pub fn view(&self, number: u32) -> Result<Option<FrameView>, Failure> {
        thread::scope(|scope| self.views(scope, &[number])?.next().transpose())
    }

    fn evaluate_at(&self, clock: Clock) -> Result<Frame, Failure> {
        let outcome = self.loaded.program.evaluate(EvalOptions { clock, ..self.options });
        let Some(evaluation) = outcome.value else {
            let errors = outcome.diagnostics.into_iter().filter(Diagnostic::is_error);
            let errors = errors.map(|error| in_frame(error, clock)).collect();
            return Err(self.loaded.report(errors).into());
        };
        Ok(evaluation.common)
    }

    fn automatic_camera(&self) -> Result<&Camera, Failure> {
        if let Some(camera) = self.automatic_camera.get() {
            return Ok(camera);
        }
        let camera = self.framing()?.camera(self.size);
        Ok(self.automatic_camera.get_or_init(|| camera))
    }

    /// Takes in every frame that has no camera, wanted or not, so that all shards agree.
    fn framing(&self) -> Result<Framing, Failure> {
        let level = self.level();
        let cancel = self.cancel();
        if let SequenceKind::Still(frame) = &self.kind {
            return framing_of(frame, level, cancel);
        }
        let merge = |framing: Framing, batch: &mut Vec<Arc<Frame>>| {
            let each = parallel::map(batch.len(), |index| framing_of(&batch[index], level, cancel));
            batch.clear();
            each.into_iter().try_fold(framing, |all, one| one.map(|one| all.merged(one)))
        };
        let numbers: Vec<u32> = (1..=self.frame_count()).collect();
        let batch_size = FRAMED_PER_THREAD * rayon::current_num_threads();
        thread::scope(|scope| {
            let mut framing = Framing::default();
            let mut batch = Vec::new();
            for frame in self.frames(scope, &numbers)? {
                let (_, frame) = frame?;
                if frame.camera.is_none() {
                    batch.push(frame);
                }
                if batch.len() == batch_size {
                    framing = merge(framing, &mut batch)?;
                }
            }
            merge(framing, &mut batch)
        })
    }
}

impl SequenceKind<'_> {
    /// Refuses the options that only a timeline can heed, if there is none.
    fn check_options(&self, timing: Timing) -> Result<(), Failure> {
        let Some(option) = timing.timeline_option() else { return Ok(()) };
        let message = match self {
            Self::Clocked(_) => return Ok(()),
            Self::Still(_) => format!("{option} needs a number of frames\nadd --frames N"),
            Self::Blocks(_) => {
                format!("the scene makes its frames with `frame` blocks, so {option} has no use")
            }
        };
        Err(Failure::Usage(message))
    }
}

/// What a camera has to take in to show one frame.
pub fn framing_of(frame: &Frame, level: Level, cancel: &AtomicBool) -> Result<Framing, Failure> {
    let mut framing = Framing::default();
    framing.include(&frame.scene, level, cancel)?;
    Ok(framing)
}

/// The warning for a scene that reads a clock which nothing runs.
fn idle_clock(loaded: &LoadedScene, evaluation: &Evaluation) -> Option<Diagnostic> {
    let span = evaluation.clock_use.first?;
    let help = if evaluation.frame_blocks > 0 {
        "`frame` blocks do not run the clock; use the counter of their loop instead"
    } else if evaluation.clock_use.asks_if_on || loaded.program.dialect() == Dialect::Povray {
        // POV-Ray's scenes cannot count their frames, and are often drawn as stills.
        return None;
    } else {
        "animate it with `--frames 60` or `render { frames 60 }`, or pick one moment with `--clock 0`"
    };
    let file = loaded.sources.get(span.file);
    let message =
        format!("`{}` stays 0, since no number of frames is given", &file.text()[span.range()]);
    Some(Diagnostic::warning(Code::Suspicious, span, message).with_help(help))
}

/// Adds the frame's number and time to a diagnostic of any frame but the first.
fn in_frame(mut diagnostic: Diagnostic, clock: Clock) -> Diagnostic {
    if clock.frame > 1 {
        // Nine decimals hide the rounding errors of the clock's steps.
        let now = (clock.now * 1e9).round() / 1e9;
        diagnostic.message += &format!(" (in frame {}, where clock is {now})", clock.frame);
    }
    diagnostic
}

/// The failure of a scene that is animated in both ways at once.
fn blocks_and_timeline(blocks: u32, timing: Timing) -> Failure {
    let made = format!("the scene makes {} with `frame` blocks", counted(blocks, "frame"));
    match timing.frames {
        Some(_) => Failure::Usage(format!("{made}, so --frames has no use\npick some with --only")),
        None => Failure::Input(format!("{made}, and also asks for `render {{ frames }}`")),
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::Ordering::Relaxed;
    use std::sync::mpsc::channel;
    use std::time::Duration;

    use super::*;

    /// In both animations, frame N of nine has N objects.
    const ANIMATIONS: [&str; 2] = [
        "#for (I, 1, 9) frame { #for (J, 1, I) sphere { J * x, 1 } #end } #end",
        "render { frames 9 } #for (J, 1, frame_number) sphere { J * x, 1 } #end",
    ];

    /// Runs `test` on both animations. A replay that is never stopped shows as a timeout.
    fn with_each_animation(test: fn(&FrameSequence)) {
        let (sender, finished) = channel();
        thread::spawn(move || {
            for text in ANIMATIONS {
                let loaded = LoadedScene::parse(text).unwrap();
                let cancel = AtomicBool::new(false);
                let still = EvalOptions::still(Size { width: 8, height: 8 }, Level::best());
                let options = EvalOptions { cancel: &cancel, ..still };
                test(&FrameSequence::open(&loaded, options, Timing::default(), &|_| true).unwrap());
            }
            sender.send(())
        });
        finished.recv_timeout(Duration::from_secs(120)).unwrap();
    }

    #[test]
    fn only_the_chosen_frames_come_and_in_order() {
        with_each_animation(|sequence| {
            let summary = |frame: FrameView| (frame.number, frame.scene().objects.len());
            let found: Vec<_> = thread::scope(|scope| {
                let views = sequence.views(scope, &[0, 2, 3, 9, 10]).unwrap();
                views.map(Result::unwrap).map(summary).collect()
            });
            assert_eq!(found, [(2, 2), (3, 3), (9, 9)]);
            assert_eq!(sequence.view(5).unwrap().map(summary), Some((5, 5)));
            assert!(sequence.view(10).unwrap().is_none());
        });
    }

    #[test]
    fn a_cancelled_iteration_fails_and_can_be_abandoned() {
        with_each_animation(|sequence| {
            thread::scope(|scope| {
                let mut frames = sequence.frames(scope, &[1, 2, 3, 4, 5]).unwrap();
                assert!(matches!(frames.next(), Some(Ok((1, _)))));
                sequence.cancel().store(true, Relaxed);
                assert!(matches!(frames.next(), Some(Err(Failure::Interrupted(None)))));
            });
        });
    }
}
