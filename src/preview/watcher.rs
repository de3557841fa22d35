//! Notices when a file that the scene has read, or looked for, changes.
//!
//! What decides is a comparison of each file's version with the one that it had just before it was
//! read. So it does not matter how an editor saves, and no change can slip in between reading and
//! watching. The system's events only say when to look; a slow timer covers network file systems,
//! which send none.

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, SyncSender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::sleep;
use std::time::{Duration, SystemTime};

use notify::{RecursiveMode, Watcher as _};

use crate::lang::source::{Disk, FileSystem};

/// How often to look when no event comes: soon enough to feel live, and cheap on a network.
const POLL_INTERVAL: Duration = Duration::from_millis(400);
/// A change counts once the files have kept still for this long.
const SETTLE_TIME: Duration = Duration::from_millis(8);
/// How often to wait for that. A file that is gone or empty is likely to be in the middle of a
/// save, and gets all of these waits.
const MAX_SETTLE_WAITS: usize = 25;

/// The version of each file, where `None` stands for a missing one.
type FileVersions = BTreeMap<PathBuf, Option<FileVersion>>;

/// What the file system tells of a file, which changes whenever the file does.
#[derive(Clone, Copy, PartialEq, Eq)]
struct FileVersion {
    length: u64,
    modified: Option<SystemTime>,
    /// The inode and the time of its last change, which tell of a swap that keeps the other two.
    #[cfg(unix)]
    identity: (u64, i64, i64),
}

impl FileVersion {
    fn of(path: &Path) -> Option<Self> {
        #[cfg(unix)]
        use std::os::unix::fs::MetadataExt;
        let file = path.metadata().ok().filter(std::fs::Metadata::is_file)?;
        Some(Self {
            length: file.len(),
            modified: file.modified().ok(),
            #[cfg(unix)]
            identity: (file.ino(), file.ctime(), file.ctime_nsec()),
        })
    }
}

/// The disk, with a note of every path that was asked for. Clones share their notes.
#[derive(Clone)]
pub struct TrackedFiles {
    versions: Arc<Mutex<FileVersions>>,
    wake: SyncSender<()>,
}

impl TrackedFiles {
    /// `wake` hears of each new path.
    fn new(wake: SyncSender<()>) -> Self {
        Self { versions: Arc::default(), wake }
    }

    fn versions(&self) -> MutexGuard<'_, FileVersions> {
        self.versions.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn note(&self, path: &Path) {
        self.versions().entry(path.to_owned()).or_insert_with(|| {
            // If the channel is full, the watcher is about to look anyway.
            let _ = self.wake.try_send(());
            FileVersion::of(path)
        });
    }
}

impl FileSystem for TrackedFiles {
    fn read(&self, path: &Path, most: u64) -> io::Result<Vec<u8>> {
        self.note(path);
        Disk.read(path, most)
    }

    fn is_file(&self, path: &Path) -> bool {
        self.note(path);
        Disk.is_file(path)
    }

    fn list(&self, folder: &Path) -> Vec<String> {
        Disk.list(folder)
    }
}

/// Waits for changes to [`TrackedFiles`].
pub struct Watcher {
    /// `None` if the system has no watches left; the timer still works.
    events: Option<notify::RecommendedWatcher>,
    folders: BTreeSet<PathBuf>,
    wake: SyncSender<()>,
    woken: Receiver<()>,
}

impl Watcher {
    pub fn new() -> Self {
        let (wake, woken) = std::sync::mpsc::sync_channel(1);
        let sender = wake.clone();
        let events = notify::recommended_watcher(move |event: notify::Result<notify::Event>| {
            if !event.is_ok_and(|event| event.kind.is_access()) {
                let _ = sender.try_send(());
            }
        });
        Self { events: events.ok(), folders: BTreeSet::new(), wake, woken }
    }

    /// A new, empty set of files, which wakes this watcher as it grows.
    pub fn track(&self) -> TrackedFiles {
        TrackedFiles::new(self.wake.clone())
    }

    /// Returns once one of `files` has changed and the save is over.
    pub fn wait(&mut self, files: &TrackedFiles) {
        let mut watched = 0;
        loop {
            let read = files.versions().clone();
            if read.len() > watched {
                self.watch_folders(&read);
                watched = read.len();
            }
            let now = current_versions(&read);
            if now != read {
                return settle(&read, now);
            }
            let _ = self.woken.recv_timeout(POLL_INTERVAL);
        }
    }

    /// Folders are watched, since a watch on a file ends when an editor replaces it.
    fn watch_folders(&mut self, files: &FileVersions) {
        let Some(events) = &mut self.events else { return };
        let paths = files.keys().flat_map(|path| [std::path::absolute(path), path.canonicalize()]);
        for path in paths.flatten() {
            if let Some(folder) = path.parent().filter(|folder| !self.folders.contains(*folder))
                && events.watch(folder, RecursiveMode::NonRecursive).is_ok()
            {
                self.folders.insert(folder.to_owned());
            }
        }
    }
}

fn current_versions(files: &FileVersions) -> FileVersions {
    files.keys().map(|path| (path.clone(), FileVersion::of(path))).collect()
}

/// Debounces: waits until the files keep still, and none is gone or empty that was not so when
/// `read`.
fn settle(read: &FileVersions, mut last: FileVersions) {
    let has_content =
        |version: &Option<FileVersion>| version.is_some_and(|version| version.length > 0);
    for _ in 0..MAX_SETTLE_WAITS {
        sleep(SETTLE_TIME);
        let now = current_versions(read);
        let mut pairs = read.values().zip(now.values());
        if now == last && pairs.all(|(old, new)| has_content(new) || !has_content(old)) {
            return;
        }
        last = now;
    }
}
