//! A scene from its text to its frames.

use std::collections::BTreeSet;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, mpsc};
use std::thread;

use super::blank_view::{blank_view, lights};
use super::define::Define;
use super::evaluator::{ClockUse, Evaluator};
use super::top_level::{FrameConsumer, TopLevel};
use crate::interrupt;
use crate::lang::build::context::BuildContext;
use crate::lang::build::textures::ImageCache;
use crate::lang::check::{self, CheckReport};
use crate::lang::expand::{self, IncludeArena, Meaning, Scopes};
use crate::lang::faults;
use crate::lang::options::{Clock, Dialect, EvalOptions, Limits, ProgramOptions, SceneSettings};
use crate::lang::schema::VOCABULARY;
use crate::lang::source::{Code, Diagnostic, Result, SourceFile, SourceMap, Span};
use crate::lang::syntax::Library;
use crate::scene::{Frame, View};

/// Enough for [`expand::MAX_DEPTH`] in any build. Only what is touched takes memory.
const STACK_SIZE: usize = 64 << 20;

/// A result, with the warnings beside it.
pub struct Outcome<T> {
    /// `None` exactly when `diagnostics` holds an error.
    pub value: Option<T>,
    pub diagnostics: Vec<Diagnostic>,
}

/// A parsed and checked scene, which can be evaluated many times and from many threads.
pub struct Program {
    main: Arc<SourceFile>,
    library: Library,
    images: ImageCache,
    defines: Vec<Define>,
    limits: Limits,
    /// What the checker has found in a `.pov` file, or in the body of a function. POV-Ray accepts a
    /// fault that never runs, so these are warnings unless the evaluation fails.
    doubts: CheckReport,
}

impl Program {
    /// Parses and type-checks `main`, a file of `sources`, whose extension picks the dialect.
    pub fn load(
        sources: &Arc<SourceMap>,
        main: &Arc<SourceFile>,
        options: ProgramOptions,
        cancel: &AtomicBool,
    ) -> Outcome<Self> {
        let words = VOCABULARY.words().iter().map(|word| word.text);
        let library = Library::new(sources, main, &options.library, words);
        let parse_and_check = || {
            let tree = library.tree(main)?;
            // Of two that name the same, the later wins.
            let given = options.defines.iter().rev();
            let defines: Vec<_> = given
                .map(|(name, value)| Define::new(&library, &tree.nodes, name, value))
                .collect::<Result<_>>()?;
            let names: Vec<_> = defines.iter().map(|define| define.name).collect();
            Ok((defines, check::check(&library, tree, main.span(0..0), &names)))
        };
        let stopped = |why| Err(faults::interrupted(why, main.span(0..0)));
        let work = || interrupt::catch(cancel, parse_and_check).unwrap_or_else(stopped);
        let checked = with_deep_stack(main, work, || ()).flatten();
        let (defines, mut doubts) = match checked {
            Ok(checked) => checked,
            Err(fault) => return Outcome { value: None, diagnostics: vec![fault] },
        };
        let is_strict = Dialect::of(main.path()) == Dialect::Qfs;
        let now = |found: &mut Diagnostic| is_strict || !found.is_error();
        let diagnostics =
            doubts.certain.extract_if(.., now).chain(doubts.conditional.extract_if(.., now));
        let is_povrays =
            |it: &&Define| options.povray_defines.contains(&library.word(it.name.symbol));
        let differences = defines.iter().filter(is_povrays);
        let differences = differences.filter_map(|it| it.difference_from_povray(&library));
        let diagnostics = in_order(diagnostics.chain(differences));
        let program = Self {
            main: Arc::clone(main),
            library,
            images: ImageCache::default(),
            defines,
            limits: options.limits,
            doubts,
        };
        Outcome {
            value: (!diagnostics.iter().any(Diagnostic::is_error)).then_some(program),
            diagnostics,
        }
    }

    /// The error that ended an evaluation, if one did, with the checker's doubts.
    fn settle_doubts(&self, fault: Option<Diagnostic>) -> Vec<Diagnostic> {
        let CheckReport { certain, conditional, in_functions, .. } = &self.doubts;
        let is_same = |doubt: &Diagnostic, fault: &Diagnostic| {
            let [a, b] = [doubt.span, fault.span];
            a.file == b.file && a.start < b.end && b.start < a.end
        };
        // If the checker has foreseen the error, it can be trusted with the others that would run,
        // and it knows more of the text around it for a hint.
        let forecast = fault
            .as_ref()
            .and_then(|fault| certain.iter().chain(conditional).find(|it| is_same(it, fault)));
        let is_foreseen = forecast.is_some();
        let fault = fault.map(|fault| {
            let same_kind = forecast.filter(|it| it.code == fault.code);
            fault.maybe_help(same_kind.and_then(|it| it.help.clone()))
        });
        let certain = certain
            .iter()
            .map(|doubt| if is_foreseen { doubt.clone() } else { doubt.clone().into_warning() });
        let uncertain = conditional.iter().chain(in_functions);
        let all = certain.chain(uncertain.map(|doubt| doubt.clone().into_warning()));
        let others: Vec<_> =
            all.filter(|doubt| fault.as_ref().is_none_or(|fault| !is_same(doubt, fault))).collect();
        in_order(fault.into_iter().chain(others))
    }

    pub fn dialect(&self) -> Dialect {
        Dialect::of(self.main.path())
    }

    /// What the scene's `render { frames N }` asks for. Such a scene need not work as a still, so
    /// it is run silently as the first frame of a trial animation, as far as it gets.
    pub fn declared_frames(&self, run: EvalOptions) -> Option<u32> {
        if !self.doubts.may_declare_frames {
            return None;
        }
        let clock = Clock::animated(1, 2, [0.0, 1.0], false);
        let work = || {
            let includes = IncludeArena::default();
            let mut evaluator =
                self.evaluator(EvalOptions { clock, debug: &|_| {}, ..run }, &includes);
            // The real run reports any fault.
            _ = self.execute(&mut evaluator, None);
            evaluator.declared_frames
        };
        with_deep_stack(&self.main, work, || ()).ok()?
    }

    /// Runs the whole scene once, `frame` blocks included, so that every fault is found and every
    /// `#debug` printed here. The checker's warnings are not repeated.
    pub fn evaluate<'a>(&'a self, run: EvalOptions<'a>) -> Outcome<Evaluation<'a>> {
        let work = || self.evaluate_here(run);
        with_deep_stack(&self.main, work, || ())
            .unwrap_or_else(|fault| Outcome { value: None, diagnostics: vec![fault] })
    }

    fn evaluate_here<'a>(&'a self, run: EvalOptions<'a>) -> Outcome<Evaluation<'a>> {
        let includes = IncludeArena::default();
        let mut evaluator = self.evaluator(run, &includes);
        let result = self.execute(&mut evaluator, None);
        let settled =
            EvalOptions { size: evaluator.cx.size, size_is_default: false, debug: &|_| {}, ..run };
        let (value, fault) = match result {
            Ok(TopLevel { was_resized_late: true, .. }) => return self.evaluate_here(settled),
            Ok(TopLevel { common, settings, frames, first_frame, .. }) => {
                let camera_span = first_frame.as_ref().and_then(|first| first.camera_span);
                let mut files = evaluator.cx.data_files.take();
                files.append(&mut evaluator.expander.includes.paths);
                let evaluation = Evaluation {
                    files,
                    settings,
                    clock_use: evaluator.clock_use,
                    camera_span: camera_span.or(common.camera_span),
                    first_frame: first_frame.map(|it| Frame { camera: it.camera, scene: it.scene }),
                    frame_blocks: frames,
                    common: common.into_frame(&evaluator.cx),
                    program: self,
                    run: settled,
                };
                (Some(evaluation), None)
            }
            Err(fault) => (None, Some(fault)),
        };
        evaluator.expander.warnings.extend(self.settle_doubts(fault));
        Outcome { value, diagnostics: evaluator.expander.warnings.into_vec() }
    }

    fn evaluator<'a>(&'a self, run: EvalOptions<'a>, includes: &'a IncludeArena) -> Evaluator<'a> {
        let dialect = self.dialect();
        let initial_texture = dialect.empty_scene().default_texture;
        let cx = BuildContext {
            dialect,
            library: &self.library,
            images: &self.images,
            data_files: Default::default(),
            limits: self.limits,
            level: run.level,
            nodes: Default::default(),
            version: 3.7,
            has_version: false,
            default_texture: Arc::clone(&initial_texture),
            initial_texture,
            textures: Default::default(),
            assumed_gamma: None,
            size: run.size,
            size_was_read: false,
            notes: Vec::new(),
            objects: 0,
            spare_copies: 0,
        };
        Evaluator::new(cx, run, &self.defines, includes, self.main.span(0..0))
    }

    fn execute<'a>(
        &'a self,
        evaluator: &mut Evaluator<'a>,
        consumer: Option<FrameConsumer>,
    ) -> Result<TopLevel> {
        let nodes = &self.library.tree(&self.main)?.nodes;
        let read = |evaluator: &mut Evaluator<'a>| {
            for define in self.defines.iter().rev().filter(|define| define.replaces.is_none()) {
                let value = evaluator.defined_value(define)?;
                evaluator
                    .expander
                    .scopes
                    .set(Scopes::global(define.name.symbol), Meaning::Value(value));
            }
            evaluator.top_level(consumer)
        };
        let cancel = evaluator.run.cancel;
        let work = || expand::enclosed(evaluator, Some(nodes), self.main.span(0..0), read);
        let result = interrupt::catch(cancel, work)
            .unwrap_or_else(|why| Err(faults::interrupted(why, evaluator.expander.place())));
        evaluator.end_frame();
        result.map_err(|fault| evaluator.expander.with_backtrace(fault))
    }
}

/// Runs `work` on a thread whose stack holds the deepest scene, and `meanwhile` on this one.
fn with_deep_stack<T: Send>(
    main: &SourceFile,
    work: impl FnOnce() -> T + Send,
    meanwhile: impl FnOnce(),
) -> Result<T> {
    thread::scope(|scope| {
        let worker = thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, work);
        let worker = worker.map_err(|why| {
            let message = format!("the system has no room to run the scene: {why}");
            Diagnostic::error(Code::Limit, main.span(0..0), message)
        })?;
        meanwhile();
        Ok(worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}

fn in_order(diagnostics: impl Iterator<Item = Diagnostic>) -> Vec<Diagnostic> {
    let mut sorted: Vec<_> = diagnostics.collect();
    sorted.sort_by_key(|diagnostic| diagnostic.span);
    sorted
}

/// A scene that ran without error, at one value of the clock.
pub struct Evaluation<'a> {
    pub settings: SceneSettings,
    pub clock_use: ClockUse,
    /// The includes, tables and pictures that it has used.
    pub files: BTreeSet<PathBuf>,
    /// How many `frame` blocks ran.
    pub frame_blocks: u32,
    /// What stands outside the `frame` blocks: with none of those, the whole picture.
    pub common: Frame,
    /// What the first `frame` block adds to that.
    first_frame: Option<Frame>,
    /// Where the first picture's `camera` stands.
    camera_span: Option<Span>,
    program: &'a Program,
    run: EvalOptions<'a>,
}

impl Evaluation<'_> {
    /// The warning that the first picture shows nothing, if that is certain.
    pub fn blank_view(&self) -> Option<Diagnostic> {
        let frames = || self.first_frame.iter().chain([&self.common]);
        let camera = frames().find_map(|frame| frame.camera.clone())?;
        let parts: Vec<_> = frames().map(|frame| &frame.scene).collect();
        // A `.pov` file with neither a camera nor a light is a fragment, and not yet a picture.
        let start = lights(&parts).next().map(|_| self.program.main.span(0..0));
        let span = self.camera_span.or(start)?;
        blank_view(&View { camera, size: self.run.size }, &parts, span, &self.run)
    }

    /// Hands over each frame with its number, from 1, on the calling thread; a scene without
    /// `frame` blocks has one. Frames are not kept: each call runs the scene again, silently and
    /// at most one frame ahead. It fails only when cancelled, or when a picture file has changed.
    pub fn frames(&self, mut each: impl FnMut(u32, Frame) -> ControlFlow<()>) -> Result<()> {
        if self.frame_blocks == 0 {
            let _ = each(1, self.common.clone());
            return Ok(());
        }
        let (sender, receiver) = mpsc::sync_channel(0);
        let produce = move || {
            let mut is_wanted = true;
            let mut send = |frame| {
                is_wanted = sender.send(frame).is_ok();
                is_wanted
            };
            let consumer = FrameConsumer { common: &self.common, each: &mut send };
            let includes = IncludeArena::default();
            let mut evaluator = self.program.evaluator(self.run, &includes);
            let result = self.program.execute(&mut evaluator, Some(consumer));
            if is_wanted { result.map(drop) } else { Ok(()) }
        };
        let consume =
            || _ = (1..).zip(receiver).try_for_each(|(number, frame)| each(number, frame));
        with_deep_stack(&self.program.main, produce, consume)?
    }
}
