//! The files that later frames of an animation read, and the first does not.
//!
//! A scene's fingerprint leaves them out, since a shard knows only those of its own frames. Each
//! frame's file records its own.

use std::collections::{BTreeSet, HashMap};
use std::path::PathBuf;

use super::loaded::LoadedScene;

/// A checksum for each frame that reads such files.
pub struct LaterInputs {
    /// The files that the fingerprint stands for.
    first_files: BTreeSet<PathBuf>,
    /// Of each other file that has been met, unless it is built in.
    file_digests: HashMap<PathBuf, Option<u64>>,
    by_frame: HashMap<u32, u64>,
}

impl LaterInputs {
    /// For a scene that has run no further than its first frame.
    pub fn new(loaded: &LoadedScene) -> Self {
        let first_files = loaded.sources.paths_read().into_iter().collect();
        Self { first_files, file_digests: HashMap::new(), by_frame: HashMap::new() }
    }

    /// Notes that frame `number` has used `files`.
    pub fn add(&mut self, loaded: &LoadedScene, number: u32, files: &BTreeSet<PathBuf>) {
        for path in files.difference(&self.first_files) {
            let known = self.file_digests.entry(path.clone());
            if let Some(digest) = *known.or_insert_with(|| loaded.file_digest(path)) {
                let sum = self.by_frame.entry(number).or_default();
                *sum = sum.wrapping_add(digest);
            }
        }
    }

    pub fn checksum(&self, number: u32) -> Option<u64> {
        self.by_frame.get(&number).copied()
    }
}
