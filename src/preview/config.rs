//! What the command line asks of the preview.

use std::path::PathBuf;
use std::sync::atomic::AtomicBool;

use crate::job::Timing;
use crate::lang::eval::{EvalOptions, ProgramOptions};
use crate::scene::Size;
use crate::simd::Level;

/// The scene and its options. Where they are silent, the scene's `render { }` decides.
pub struct PreviewConfig {
    pub scene: PathBuf,
    /// The entry of a `.ifs` file.
    pub entry: Option<String>,
    pub options: ProgramOptions,
    pub size: Option<Size>,
    pub antialias: Option<u32>,
    pub timing: Timing,
    pub seed: u64,
    pub level: Level,
    /// 0 uses all cores.
    pub threads: usize,
    /// Gets the text of each `#debug`.
    pub debug: Box<dyn Fn(&str) + Send + Sync>,
}

impl PreviewConfig {
    /// The options of an evaluation that prints nothing, for a page with this viewport.
    pub(super) fn silent_options<'a>(
        &self,
        viewport: Size,
        cancel: &'a AtomicBool,
    ) -> EvalOptions<'a> {
        let still = EvalOptions::still(self.size.unwrap_or(viewport), self.level);
        EvalOptions { size_is_default: self.size.is_none(), cancel, ..still }
    }
}
