//! Checks the open documents on a background thread, and publishes what that finds.
//!
//! A check starts when typing pauses, and a later change cancels it.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, Sender, TryRecvError, channel};
use std::thread;
use std::time::{Duration, Instant};

use lsp_server::{Message, Notification};

use super::convert;
use super::diagnostics::{DocumentReport, TIME_LIMIT, check_document};
use super::documents::DocumentStore;
use super::protocol::{LspDiagnostic, PublishDiagnosticsParams, Uri};

/// A check starts once typing has paused for this long.
const DEBOUNCE: Duration = Duration::from_millis(60);
/// How often a running check is looked at. It is short beside the debounce.
const POLL_INTERVAL: Duration = Duration::from_millis(2);
/// The parser and the evaluator recurse as deep as a scene nests.
const STACK_SIZE: usize = 64 << 20;

/// The handle of the background thread, which ends when this is dropped.
pub struct CheckScheduler(Sender<DocumentChange>);

impl CheckScheduler {
    /// The thread publishes through `send`.
    pub fn start(send: impl Fn(Message) + Send + 'static) -> io::Result<Self> {
        let (sender, changes) = channel();
        let worker = CheckWorker {
            changes,
            send: Box::new(send),
            documents: DocumentStore::new(Vec::new()),
            queue: VecDeque::new(),
            reports: BTreeMap::new(),
        };
        thread::Builder::new().spawn(move || worker.run())?;
        Ok(Self(sender))
    }

    /// Stops the check that is under way, and checks all that the change bears on.
    pub fn check(&self, documents: DocumentStore, path: Option<PathBuf>) {
        // If the thread has ended, requests are still answered.
        let _ = self.0.send(DocumentChange { documents, path });
    }
}

/// What the server tells the background thread.
struct DocumentChange {
    /// All of them, after the change.
    documents: DocumentStore,
    /// The canonical path of the one that changed; `None` if any file may have.
    path: Option<PathBuf>,
}

/// How one check has ended.
enum CheckOutcome {
    Finished(DocumentReport),
    Superseded(DocumentChange),
    /// The server is ending, or no thread could be started.
    Aborted,
}

/// The state of the background thread. It knows documents by their canonical paths.
struct CheckWorker {
    changes: Receiver<DocumentChange>,
    send: Box<dyn Fn(Message) + Send>,
    documents: DocumentStore,
    /// The documents to check, the most urgent first.
    queue: VecDeque<PathBuf>,
    /// The latest result for each open document.
    reports: BTreeMap<PathBuf, DocumentReport>,
}

impl CheckWorker {
    fn run(mut self) {
        while let Ok(change) = self.changes.recv() {
            self.enqueue(change);
            loop {
                while let Ok(change) = self.changes.recv_timeout(DEBOUNCE) {
                    self.enqueue(change);
                }
                let Some(path) = self.queue.front().cloned() else { break };
                match self.check_until_superseded(&path) {
                    CheckOutcome::Finished(report) => {
                        self.queue.pop_front();
                        self.publish(path, report);
                    }
                    CheckOutcome::Superseded(change) => self.enqueue(change),
                    CheckOutcome::Aborted => return,
                }
            }
        }
    }

    /// Puts the changed document at the head of the queue, and then those that may read it.
    fn enqueue(&mut self, change: DocumentChange) {
        let is_affected = |path: &&PathBuf| match (&change.path, self.reports.get(*path)) {
            (Some(changed), Some(report)) => report.inputs.contains(changed),
            _ => true,
        };
        let affected = change.documents.paths().filter(is_affected);
        let queue = change.path.iter().chain(affected).chain(&self.queue);
        let mut seen = BTreeSet::new();
        self.queue = queue.filter(|path| seen.insert(*path)).cloned().collect();
        self.documents = change.documents;
    }

    /// Runs a check on a thread of its own, and cancels it on a change or at the time limit.
    fn check_until_superseded(&self, path: &Path) -> CheckOutcome {
        let documents = &self.documents;
        let cancel = AtomicBool::new(false);
        let started = Instant::now();
        thread::scope(|scope| {
            let builder = thread::Builder::new().stack_size(STACK_SIZE);
            let check = builder.spawn_scoped(scope, || check_document(documents, path, &cancel));
            let Ok(check) = check else { return CheckOutcome::Aborted };
            while !check.is_finished() {
                let interruption = match self.changes.try_recv() {
                    Ok(change) => Some(CheckOutcome::Superseded(change)),
                    Err(TryRecvError::Disconnected) => Some(CheckOutcome::Aborted),
                    Err(TryRecvError::Empty) => None,
                };
                if interruption.is_some() || started.elapsed() > TIME_LIMIT {
                    cancel.store(true, Ordering::Relaxed);
                }
                if let Some(outcome) = interruption {
                    return outcome;
                }
                thread::sleep(POLL_INTERVAL);
            }
            // A panic has been printed to the editor's log, and the other documents still count.
            CheckOutcome::Finished(check.join().unwrap_or_default())
        })
    }

    /// Replaces a document's report, and publishes for each file that the old or new one names.
    fn publish(&mut self, path: PathBuf, report: DocumentReport) {
        let mut uris: BTreeSet<Uri> = report.by_uri.keys().cloned().collect();
        if let Some(old) = self.reports.remove(&path) {
            uris.extend(old.by_uri.into_keys());
        }
        if self.documents.get(&path).is_some() {
            self.reports.insert(path, report);
        }
        for uri in uris {
            let diagnostics = self.merged_diagnostics(&uri);
            let version = self.documents.get(&convert::path(&uri)).map(|document| document.version);
            let params = PublishDiagnosticsParams { uri, version, diagnostics };
            (self.send)(Notification::new("textDocument/publishDiagnostics".into(), params).into());
        }
    }

    /// Several scenes may find faults in one include, so a file gets the union of all reports.
    fn merged_diagnostics(&self, uri: &Uri) -> Vec<LspDiagnostic> {
        let mut merged: Vec<LspDiagnostic> = Vec::new();
        for new in self.reports.values().filter_map(|report| report.by_uri.get(uri)).flatten() {
            if !merged.iter().any(|old| old.range == new.range && old.message == new.message) {
                merged.push(new.clone());
            }
        }
        merged
    }
}
