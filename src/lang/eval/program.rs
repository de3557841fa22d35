//! A scene from its text to its frames.

use std::ops::ControlFlow;
use std::path::Path;
use std::sync::{Arc, mpsc};
use std::thread;

use super::machine::{Machine, STACK_SIZE};
use super::names::{Meaning, Names};
use super::stage::{Replay, Staged};
use super::{Dialect, Limits, Options, Result, Run};
use crate::lang::build::context::Context;
use crate::lang::check::{self, Findings};
use crate::lang::schema::VOCABULARY;
use crate::lang::source::{Code, Diagnostic, SourceFile, Sources, Span};
use crate::lang::syntax::{Atom, Directive, Library, Name, Punct};
use crate::lang::value::Value;
use crate::scene::{Frame, Size};

/// A result, with the warnings beside it.
pub struct Outcome<T> {
    /// `None` exactly when `diagnostics` holds an error.
    pub value: Option<T>,
    pub diagnostics: Vec<Diagnostic>,
}

/// What a scene's `render { }` asks for.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Settings {
    pub size: Option<Size>,
    pub antialias: Option<u32>,
    pub frames: Option<u32>,
    pub fps: Option<f64>,
}

/// A parsed and checked scene, which can be evaluated many times and from many threads.
pub struct Program {
    main: Arc<SourceFile>,
    library: Library,
    defines: Vec<Define>,
    limits: Limits,
    /// What the checker has found in a `.pov` file. POV-Ray accepts a fault that never runs, so
    /// these are warnings unless the evaluation fails.
    doubts: Findings,
}

/// `-D NAME=EXPR`, kept as a file of that text.
pub struct Define {
    file: Arc<SourceFile>,
    name: Name,
    /// The name in the `#declare` whose value it replaces.
    pub replaces: Option<Span>,
}

impl Define {
    fn new(library: &Library, main: &[Atom], name: &str, expression: &str) -> Result<Self> {
        let file = library.sources().add(Path::new("-D"), &format!("{name}={expression}"));
        let name = match library.tree(&file)? {
            [name, equal, ..] if equal.punct() == Some(Punct::Equal) => {
                name.word().map(|symbol| Name { symbol, span: name.span })
            }
            _ => None,
        };
        let is_free =
            |name: &Name| !VOCABULARY.get(name.symbol).is_some_and(|word| word.is_reserved());
        let name = name.filter(is_free).ok_or_else(|| {
            Diagnostic::error(
                Code::Syntax,
                file.line_span(1),
                "`-D` needs a name that can be declared, `=` and a value",
            )
        })?;
        let replaces = main.iter().find_map(|atom| match atom.directive()? {
            Directive::Declare { name: declared, .. } if declared.symbol == name.symbol => {
                Some(declared.span)
            }
            _ => None,
        });
        Ok(Self { file, name, replaces })
    }
}

impl Machine<'_> {
    pub fn defined_value(&mut self, define: &Define) -> Result<Value> {
        let atoms = self.cx.library.tree(&define.file)?;
        self.last = define.name.span;
        self.within(&atoms[2..], |machine| {
            let value = machine.full_value()?;
            machine.eat(Punct::Semicolon).map(|_| value)
        })
    }
}

impl Program {
    /// Parses and type-checks `main`, a file of `sources`, whose extension picks the dialect.
    pub fn load(sources: &Arc<Sources>, main: &Arc<SourceFile>, options: Options) -> Outcome<Self> {
        let words = VOCABULARY.words().iter().map(|word| word.text);
        let library = Library::new(sources, main, &options.library, words);
        let checked = library.tree(main).and_then(|tree| {
            // Of two that name the same, the later wins.
            let given = options.defines.iter().rev();
            let defines: Vec<_> = given
                .map(|(name, value)| Define::new(&library, tree, name, value))
                .collect::<Result<_>>()?;
            let names: Vec<_> = defines.iter().map(|define| define.name).collect();
            let findings = with_deep_stack(main, || check::check(&library, tree, &names), || ())?;
            Ok((defines, findings))
        });
        let (defines, mut doubts) = match checked {
            Ok(checked) => checked,
            Err(fault) => return Outcome { value: None, diagnostics: vec![fault] },
        };
        let is_strict = Dialect::of(main.path()) == Dialect::Qfs;
        let now = |found: &mut Diagnostic| is_strict || !found.is_error();
        let diagnostics =
            doubts.certain.extract_if(.., now).chain(doubts.conditional.extract_if(.., now));
        let diagnostics = in_order(diagnostics);
        let program =
            Self { main: Arc::clone(main), library, defines, limits: options.limits, doubts };
        Outcome {
            value: (!diagnostics.iter().any(Diagnostic::is_error)).then_some(program),
            diagnostics,
        }
    }

    /// The error that ended an evaluation, if one did, with the checker's doubts.
    fn settle_doubts(&self, fault: Option<Diagnostic>) -> Vec<Diagnostic> {
        let Findings { certain, conditional } = &self.doubts;
        let is_same = |doubt: &Diagnostic, fault: &Diagnostic| {
            let (a, b) = (doubt.span, fault.span);
            a.file == b.file && a.start < b.end && b.start < a.end
        };
        // If the checker has foreseen the error, it can be trusted with the others that would run.
        let is_foreseen = fault
            .as_ref()
            .is_some_and(|fault| certain.iter().chain(conditional).any(|it| is_same(it, fault)));
        let certain = certain
            .iter()
            .map(|doubt| if is_foreseen { doubt.clone() } else { doubt.clone().into_warning() });
        let all = certain.chain(conditional.iter().map(|doubt| doubt.clone().into_warning()));
        let others: Vec<_> =
            all.filter(|doubt| fault.as_ref().is_none_or(|fault| !is_same(doubt, fault))).collect();
        in_order(fault.into_iter().chain(others))
    }

    pub fn dialect(&self) -> Dialect {
        Dialect::of(self.main.path())
    }

    /// Runs the whole scene once, `frame` blocks included, so that every fault is found and every
    /// `#debug` printed here. The checker's warnings are not repeated.
    pub fn evaluate<'a>(&'a self, run: Run<'a>) -> Outcome<Evaluation<'a>> {
        let work = || self.evaluate_here(run);
        with_deep_stack(&self.main, work, || ())
            .unwrap_or_else(|fault| Outcome { value: None, diagnostics: vec![fault] })
    }

    fn evaluate_here<'a>(&'a self, run: Run<'a>) -> Outcome<Evaluation<'a>> {
        let mut machine = self.machine(run);
        let result = self.execute(&mut machine, None);
        let settled = Run { size: machine.cx.size, size_is_default: false, debug: &|_| {}, ..run };
        let (value, fault) = match result {
            Ok(Staged { was_resized_late: true, .. }) => return self.evaluate_here(settled),
            Ok(Staged { stage, settings, frames, .. }) => {
                let (reads_clock, common) = (machine.reads_clock, stage.into_frame(&machine.cx));
                (
                    Some(Evaluation {
                        settings,
                        reads_clock,
                        frame_blocks: frames,
                        common,
                        program: self,
                        run: settled,
                    }),
                    None,
                )
            }
            Err(fault) => (None, Some(fault)),
        };
        machine.warnings.extend(self.settle_doubts(fault));
        Outcome { value, diagnostics: machine.warnings.into_vec() }
    }

    fn machine<'a>(&'a self, run: Run<'a>) -> Machine<'a> {
        let dialect = self.dialect();
        let first_texture = dialect.empty_scene().default_texture;
        let cx = Context {
            dialect,
            library: &self.library,
            limits: self.limits,
            level: run.level,
            version: 3.7,
            has_version: false,
            default_texture: Arc::clone(&first_texture),
            first_texture,
            textures: Default::default(),
            assumed_gamma: None,
            size: run.size,
            size_was_read: false,
            notes: Vec::new(),
            objects: 0,
        };
        Machine::new(cx, run, &self.defines, self.main.span(0..0))
    }

    fn execute<'a>(&'a self, machine: &mut Machine<'a>, replay: Option<Replay>) -> Result<Staged> {
        let result = machine.within(self.library.tree(&self.main)?, |machine| {
            for define in self.defines.iter().rev().filter(|define| define.replaces.is_none()) {
                let value = machine.defined_value(define)?;
                machine.names.set(Names::global(define.name.symbol), Meaning::Value(value));
            }
            machine.scene(replay)
        });
        result.map_err(|fault| machine.with_trail(fault))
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
    pub settings: Settings,
    /// Whether the scene read `clock`, `frame_number` or a relative.
    pub reads_clock: bool,
    /// How many `frame` blocks ran.
    pub frame_blocks: u32,
    /// What stands outside the `frame` blocks: with none of those, the whole picture.
    pub common: Frame,
    program: &'a Program,
    run: Run<'a>,
}

impl Evaluation<'_> {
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
            let replay = Replay { common: &self.common, each: &mut send };
            let result = self.program.execute(&mut self.program.machine(self.run), Some(replay));
            if is_wanted { result.map(drop) } else { Ok(()) }
        };
        let consume =
            || _ = (1..).zip(receiver).try_for_each(|(number, frame)| each(number, frame));
        with_deep_stack(&self.program.main, produce, consume)?
    }
}
