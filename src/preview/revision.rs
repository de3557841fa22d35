//! The scene's files between one save and the next, and the work that is kept for so long.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::Config;
use super::problem::Problem;
use super::sliders::{self, Declared};
use super::take::Take;
use super::watcher::Tracked;
use crate::job::{Failure, Report, Script};
use crate::lang::source::Sources;
use crate::scene::Size;

/// Enough for a few tabs, each with the scene as written and with its sliders moved.
const KEPT_TAKES: usize = 6;

/// All that a take depends on, besides the files.
#[derive(Clone, PartialEq)]
pub struct Key {
    pub room: Size,
    pub defines: Vec<(String, String)>,
}

pub struct Revision {
    pub number: u64,
    pub files: Tracked,
    pub config: Arc<Config>,
    sliders: OnceLock<(Vec<Declared>, Vec<Problem>)>,
    /// The most recently used first.
    takes: Mutex<VecDeque<(Key, Arc<Take>)>>,
    has_printed: AtomicBool,
}

impl Revision {
    pub fn new(number: u64, files: Tracked, config: Arc<Config>) -> Self {
        let (sliders, takes, has_printed) = Default::default();
        Self { number, files, config, sliders, takes, has_printed }
    }

    /// The declared sliders and their warnings; none once `cancel` is set.
    pub fn sliders(&self, room: Size, cancel: &AtomicBool) -> (&[Declared], &[Problem]) {
        if self.sliders.get().is_none()
            && let sources = self.sources()
            && let Ok(main) = sources.open(&self.config.scene)
        {
            let run = self.config.run(room, cancel);
            let (found, diagnostics) = sliders::find(&sources, &main, &self.config.options, run);
            if !cancel.load(Ordering::Relaxed) {
                let _ = self
                    .sliders
                    .set((found, Problem::from_report(&Report { sources, diagnostics })));
            }
        }
        self.sliders.get().map_or((&[], &[]), |(found, warnings)| (found, warnings))
    }

    pub fn take(&self, key: &Key, cancel: &AtomicBool) -> Result<Arc<Take>, Failure> {
        let takes = || self.takes.lock().unwrap_or_else(PoisonError::into_inner);
        let kept = takes().iter().find(|(known, _)| known == key).map(|(_, take)| Arc::clone(take));
        let take = kept.map_or_else(|| self.new_take(key, cancel).map(Arc::new), Ok)?;
        if !cancel.load(Ordering::Relaxed) {
            let mut takes = takes();
            takes.retain(|(known, _)| known != key);
            takes.push_front((key.clone(), Arc::clone(&take)));
            takes.truncate(KEPT_TAKES);
        }
        Ok(take)
    }

    fn new_take(&self, key: &Key, cancel: &AtomicBool) -> Result<Take, Failure> {
        let mut options = self.config.options.clone();
        options.defines.retain(|(name, _)| key.defines.iter().all(|(moved, _)| moved != name));
        options.defines.extend(key.defines.iter().cloned());
        let mut run = self.config.run(key.room, cancel);
        // `#debug` speaks once for each save, and not for each step of a slider.
        if !self.has_printed.swap(true, Ordering::Relaxed) {
            run.debug = &*self.config.debug;
        }
        let Config { scene, entry, .. } = &*self.config;
        let script = Script::open_in(self.sources(), scene, entry.as_deref(), options)?;
        Take::new(&self.config, script, run)
    }

    fn sources(&self) -> Arc<Sources> {
        Arc::new(Sources::new(self.files.clone()))
    }
}
