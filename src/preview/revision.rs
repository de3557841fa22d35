//! The scene's files between one save and the next, and the work that is kept for so long.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::config::PreviewConfig;
use super::evaluated::EvaluatedScene;
use super::problem::Problem;
use super::sliders::{self, SliderDeclaration};
use super::watcher::TrackedFiles;
use crate::job::{Failure, LoadedScene, Report};
use crate::lang::source::SourceMap;
use crate::scene::Size;

/// Enough for a few tabs, each with the scene as written and with its sliders moved.
const CACHED_EVALUATIONS: usize = 6;

/// All that an evaluation depends on, besides the files.
#[derive(Clone, PartialEq)]
pub struct EvaluationKey {
    pub viewport: Size,
    /// The sliders that have been moved, as `-D` would give them.
    pub defines: Vec<(String, String)>,
}

/// One state of the scene's files, with what has been worked out from it.
pub struct Revision {
    /// Differs from that of every other revision that a page may have seen.
    pub number: u64,
    pub files: TrackedFiles,
    pub config: Arc<PreviewConfig>,
    sliders: OnceLock<(Vec<SliderDeclaration>, Vec<Problem>)>,
    /// An LRU cache, the most recently used first.
    evaluations: Mutex<VecDeque<(EvaluationKey, Arc<EvaluatedScene>)>>,
    /// Whether an evaluation has printed the scene's `#debug`.
    has_printed: AtomicBool,
}

impl Revision {
    /// Reads nothing yet.
    pub fn new(number: u64, files: TrackedFiles, config: Arc<PreviewConfig>) -> Self {
        Self {
            number,
            files,
            config,
            sliders: OnceLock::new(),
            evaluations: Mutex::default(),
            has_printed: AtomicBool::new(false),
        }
    }

    /// The declared sliders and their warnings; none once `cancel` is set.
    pub fn sliders(
        &self,
        viewport: Size,
        cancel: &AtomicBool,
    ) -> (&[SliderDeclaration], &[Problem]) {
        if self.sliders.get().is_none()
            && let sources = self.sources()
            && let Ok(main) = sources.open(&self.config.scene)
        {
            let eval_options = self.config.silent_options(viewport, cancel);
            let (found, diagnostics) =
                sliders::find(&sources, &main, &self.config.options, eval_options);
            if !cancel.load(Ordering::Relaxed) {
                let warnings = Problem::from_report(&Report { sources, diagnostics });
                // Another request may have been quicker, and has then found the same.
                let _ = self.sliders.set((found, warnings));
            }
        }
        self.sliders.get().map_or((&[], &[]), |(found, warnings)| (found, warnings))
    }

    /// The scene as run for `key`, from the cache if it is there.
    pub fn evaluated(
        &self,
        key: &EvaluationKey,
        cancel: &AtomicBool,
    ) -> Result<Arc<EvaluatedScene>, Failure> {
        let lock = || self.evaluations.lock().unwrap_or_else(PoisonError::into_inner);
        let cached = lock().iter().find(|(known, _)| known == key).map(|(_, it)| Arc::clone(it));
        let evaluated = match cached {
            Some(evaluated) => evaluated,
            None => Arc::new(self.evaluate(key, cancel)?),
        };
        if !cancel.load(Ordering::Relaxed) {
            let mut evaluations = lock();
            evaluations.retain(|(known, _)| known != key);
            evaluations.push_front((key.clone(), Arc::clone(&evaluated)));
            evaluations.truncate(CACHED_EVALUATIONS);
        }
        Ok(evaluated)
    }

    fn evaluate(
        &self,
        key: &EvaluationKey,
        cancel: &AtomicBool,
    ) -> Result<EvaluatedScene, Failure> {
        let mut options = self.config.options.clone();
        options.defines.retain(|(name, _)| key.defines.iter().all(|(moved, _)| moved != name));
        options.defines.extend(key.defines.iter().cloned());
        let mut eval_options = self.config.silent_options(key.viewport, cancel);
        // `#debug` prints once for each save, and not for each step of a slider.
        if !self.has_printed.swap(true, Ordering::Relaxed) {
            eval_options.debug = &*self.config.debug;
        }
        let PreviewConfig { scene, entry, .. } = &*self.config;
        let loaded =
            LoadedScene::open_in(self.sources(), scene, entry.as_deref(), options, cancel)?;
        EvaluatedScene::new(&self.config, loaded, eval_options)
    }

    fn sources(&self) -> Arc<SourceMap> {
        Arc::new(SourceMap::new(self.files.clone()))
    }
}
