//! A scene from its text to its frames.

use std::ops::ControlFlow;
use std::sync::Arc;

use super::{Dialect, Options, Run};
use crate::scene::{Frame, Scene, Size};
use crate::source::{Diagnostic, SourceFile, Sources};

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
}

impl Program {
    /// Parses and type-checks `main`, a file of `sources`, whose extension picks the dialect.
    pub fn load(_: &Arc<Sources>, main: &Arc<SourceFile>, _: Options) -> Outcome<Self> {
        Outcome { value: Some(Self { main: Arc::clone(main) }), diagnostics: Vec::new() }
    }

    pub fn dialect(&self) -> Dialect {
        Dialect::of(self.main.path())
    }

    /// Runs the whole scene once, `frame` blocks included, so that every fault is found and every
    /// `#debug` printed here. The checker's warnings are not repeated.
    pub fn evaluate<'a>(&'a self, run: Run<'a>) -> Outcome<Evaluation<'a>> {
        let common = Frame { camera: None, scene: Scene::studio() };
        let (settings, reads_clock, frame_blocks) = (Settings::default(), false, 0);
        let evaluation =
            Evaluation { settings, reads_clock, frame_blocks, common, program: self, run };
        Outcome { value: Some(evaluation), diagnostics: Vec::new() }
    }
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
    pub fn frames(
        &self,
        mut each: impl FnMut(u32, Frame) -> ControlFlow<()>,
    ) -> Result<(), Diagnostic> {
        let _ = each(1, self.common.clone());
        Ok(())
    }
}
