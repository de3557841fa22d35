//! Scenes from their text to what they print, build or are refused for.

mod expressions;
mod files;
mod formula_generator;
mod formulas;
mod functions;
mod fuzz;
mod generator;
mod library;
mod limits;
mod long_lists;
mod scenes;
mod values;

use std::ops::ControlFlow;
use std::path::Path;
use std::sync::{Arc, Mutex};

use super::{EvalOptions, Limits, Program, ProgramOptions};
use crate::lang::source::{Diagnostic, MemoryFiles, SourceMap};
use crate::scene::{Frame, Size};
use crate::simd::Level;

const SIZE: Size = Size { width: 200, height: 100 };

#[derive(Default)]
struct Trial {
    frames: Vec<Frame>,
    printed: String,
    diagnostics: Vec<Diagnostic>,
}

impl Trial {
    /// The first of `files` is the scene.
    fn with(files: &[(&str, &[u8])], options: ProgramOptions, run: EvalOptions) -> Self {
        let memory =
            files.iter().fold(MemoryFiles::default(), |all, (name, bytes)| all.with(name, *bytes));
        let sources = Arc::new(SourceMap::new(memory));
        let Ok(main) = sources.open(Path::new(files[0].0)) else { return Self::default() };
        let loaded = Program::load(&sources, &main, options, still().cancel);
        let mut trial = Self { diagnostics: loaded.diagnostics, ..Self::default() };
        if let Some(program) = loaded.value {
            let printed = Mutex::new(String::new());
            let debug = |text: &str| *printed.lock().unwrap() += text;
            let outcome = program.evaluate(EvalOptions { debug: &debug, ..run });
            trial.diagnostics.extend(outcome.diagnostics);
            assert_eq!(outcome.value.is_none(), trial.error().is_some());
            if let Some(evaluation) = outcome.value {
                let keep = |_, frame| {
                    trial.frames.push(frame);
                    if trial.frames.len() < 4 {
                        ControlFlow::Continue(())
                    } else {
                        ControlFlow::Break(())
                    }
                };
                evaluation.frames(keep).unwrap();
            }
            trial.printed = printed.lock().unwrap().clone();
        }
        for diagnostic in &trial.diagnostics {
            assert!(diagnostic.render(&sources, false).len() < 10_000);
        }
        trial
    }

    fn of(name: &str, text: &str) -> Self {
        Self::with(&[(name, text.as_bytes())], ProgramOptions::default(), still())
    }

    fn limited(text: &str, limits: Limits) -> Self {
        Self::with(
            &[("scene.qfs", text.as_bytes())],
            ProgramOptions { limits, ..ProgramOptions::default() },
            still(),
        )
    }

    fn error(&self) -> Option<&Diagnostic> {
        self.diagnostics.iter().find(|diagnostic| diagnostic.is_error())
    }

    #[track_caller]
    fn sound(self) -> Self {
        assert_eq!(self.error(), None);
        self
    }
}

fn still() -> EvalOptions<'static> {
    EvalOptions::still(SIZE, Level::best())
}

#[track_caller]
fn frame(name: &str, text: &str) -> Frame {
    Trial::of(name, text).sound().frames.remove(0)
}
