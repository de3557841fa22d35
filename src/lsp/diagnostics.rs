//! Checks and runs the open scenes in the background, and publishes what that finds.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, Sender, TryRecvError, channel};
use std::thread;
use std::time::{Duration, Instant};

use gen_lsp_types as lsp;
use lsp_server::{Message, Notification};

use super::documents::{Documents, Opened, identity};
use super::names::Names;
use super::outline::Outline;
use super::wire;
use crate::job::DEFAULT_SIZE;
use crate::lang::eval::{Clock, Options, Program, Run};
use crate::lang::source::{Code, Diagnostic, Span};
use crate::simd::Level;

/// A check starts once typing has paused for this long.
const PAUSE: Duration = Duration::from_millis(60);
/// A scene may run for this long. A half-written loop often has no end yet.
const PATIENCE: Duration = Duration::from_secs(2);
const TICK: Duration = Duration::from_millis(2);
const STACK_SIZE: usize = 64 << 20;

/// The documents, and the identity of the one that changed; `None` if any file may have.
type Change = (Documents, Option<PathBuf>);

/// Dropping it ends its thread.
pub struct Checker(Sender<Change>);

impl Checker {
    pub fn start(send: impl Fn(Message) + Send + 'static) -> io::Result<Self> {
        let (sender, changes) = channel();
        thread::Builder::new().spawn(move || {
            let (documents, send) = (Documents::new(Vec::new()), Box::new(send));
            Worker { changes, send, documents, due: VecDeque::new(), results: BTreeMap::new() }
                .run();
        })?;
        Ok(Self(sender))
    }

    /// Stops the check that is under way, and checks all that the change bears on.
    pub fn check(&self, documents: Documents, changed: Option<PathBuf>) {
        let _ = self.0.send((documents, changed));
    }
}

/// The result of checking one document.
#[derive(Default)]
struct Findings {
    /// The identities of the files that it read or looked for.
    inputs: BTreeSet<PathBuf>,
    by_uri: BTreeMap<String, Vec<lsp::Diagnostic>>,
}

struct Worker {
    changes: Receiver<Change>,
    send: Box<dyn Fn(Message) + Send>,
    documents: Documents,
    due: VecDeque<PathBuf>,
    results: BTreeMap<PathBuf, Findings>,
}

impl Worker {
    fn run(mut self) {
        while let Ok(change) = self.changes.recv() {
            self.take(change);
            loop {
                while let Ok(change) = self.changes.recv_timeout(PAUSE) {
                    self.take(change);
                }
                let Some(key) = self.due.front().cloned() else { break };
                match self.supervised(&key) {
                    Ok(findings) => {
                        self.due.pop_front();
                        self.publish(key, findings);
                    }
                    Err(Some(change)) => self.take(change),
                    Err(None) => return,
                }
            }
        }
    }

    fn take(&mut self, (documents, changed): Change) {
        let is_touched = |key: &&PathBuf| {
            let inputs = self.results.get(*key).map(|findings| &findings.inputs);
            changed.as_ref().zip(inputs).is_none_or(|(changed, inputs)| inputs.contains(changed))
        };
        let touched = documents.identities().filter(is_touched);
        let mut seen = BTreeSet::new();
        let due = changed.iter().chain(touched).chain(&self.due);
        self.due = due.filter(|key| seen.insert(*key)).cloned().collect();
        self.documents = documents;
    }

    /// Fails with the change that overtook the check, or with none if the server is ending.
    fn supervised(&self, key: &Path) -> Result<Findings, Option<Change>> {
        let (documents, stop, started) = (&self.documents, AtomicBool::new(false), Instant::now());
        thread::scope(|scope| {
            let builder = thread::Builder::new().stack_size(STACK_SIZE);
            let check = builder.spawn_scoped(scope, || examine(documents, key, &stop));
            let check = check.map_err(|_| None)?;
            while !check.is_finished() {
                let news = self.changes.try_recv();
                let is_quiet = matches!(news, Err(TryRecvError::Empty));
                stop.store(!is_quiet || started.elapsed() > PATIENCE, Ordering::Relaxed);
                if !is_quiet {
                    return Err(news.ok());
                }
                thread::sleep(TICK);
            }
            // A panic has been printed to the editor's log, and the other documents still count.
            Ok(check.join().unwrap_or_default())
        })
    }

    /// Several scenes may find faults in one include, so each file gets the sum of all findings.
    fn publish(&mut self, key: PathBuf, findings: Findings) {
        let mut uris: BTreeSet<String> = findings.by_uri.keys().cloned().collect();
        uris.extend(self.results.remove(&key).into_iter().flat_map(|old| old.by_uri.into_keys()));
        if self.documents.get(&key).is_some() {
            self.results.insert(key, findings);
        }
        for uri in uris {
            let mut diagnostics: Vec<lsp::Diagnostic> = Vec::new();
            for found in self.results.values().filter_map(|all| all.by_uri.get(&uri)).flatten() {
                if !diagnostics
                    .iter()
                    .any(|had| (had.range, &had.message) == (found.range, &found.message))
                {
                    diagnostics.push(found.clone());
                }
            }
            let uri = lsp::Uri(uri);
            let version = self.documents.get(&wire::path(&uri)).map(|document| document.version);
            let params = lsp::PublishDiagnosticsParams { uri, version, diagnostics };
            (self.send)(Notification::new("textDocument/publishDiagnostics".into(), params).into());
        }
    }
}

/// A document that has been closed has no findings.
fn examine(documents: &Documents, key: &Path, stop: &AtomicBool) -> Findings {
    let Some(uri) = documents.get(key).map(|document| &document.uri) else {
        return Findings::default();
    };
    let mut findings = Findings::default();
    let own = findings.by_uri.entry(uri.0.clone()).or_default();
    let document = match documents.open(&wire::path(uri)) {
        Ok(document) => document,
        Err(why) => {
            let message = lsp::Message::String(format!("cannot read this file: {why}"));
            own.push(lsp::Diagnostic { message, ..Default::default() });
            return findings;
        }
    };
    for diagnostic in diagnose(&document, stop) {
        for (uri, converted) in convert(&document, &diagnostic) {
            findings.by_uri.entry(uri.0).or_default().push(converted);
        }
    }
    let inputs = [document.sources.paths_read(), document.sources.paths_missing()].concat();
    Findings { inputs: inputs.iter().map(|path| identity(path)).collect(), ..findings }
}

fn diagnose(document: &Opened, stop: &AtomicBool) -> Vec<Diagnostic> {
    let options = Options { library: document.documents.library.clone(), ..Options::default() };
    let loaded = Program::load(&document.sources, &document.file, options);
    let mut found = loaded.diagnostics;
    if let Some(program) = &loaded.value {
        let still = Run { cancel: stop, ..Run::still(DEFAULT_SIZE, Level::best()) };
        let mut outcome = program.evaluate(still);
        if outcome.value.is_none() {
            // A scene with `render { frames }` need not work where `frame_number` is 0.
            let clock = Clock::animated(1, 2, [0.0, 1.0], false);
            let first = program.evaluate(Run { clock, ..still });
            if first.value.as_ref().is_some_and(|scene| scene.settings.frames.is_some()) {
                outcome = first;
            }
        }
        found.extend(outcome.diagnostics);
    }
    let ending = document.file.path().extension().unwrap_or_default();
    if ["inc", "mcr"].iter().any(|include| ending.eq_ignore_ascii_case(include)) {
        // The scene that includes it may declare these.
        found.retain(|diagnostic| diagnostic.code != Code::UnknownName);
    }
    for stopped in found.iter_mut().filter(|diagnostic| diagnostic.code == Code::Cancelled) {
        let message = format!("the scene was still running here after {} s", PATIENCE.as_secs());
        let help = "if this loop does end, `qfs check` runs the whole scene";
        *stopped = Diagnostic::warning(Code::Limit, stopped.span, message).with_help(help);
    }
    found
}

/// A fault in another file is shown there, and also where the document leads to it.
fn convert(document: &Opened, diagnostic: &Diagnostic) -> Vec<(lsp::Uri, lsp::Diagnostic)> {
    let related = |span: Span, message: &str| {
        let (location, message) = (document.location(span)?, message.to_owned());
        Some(lsp::DiagnosticRelatedInformation { location, message })
    };
    let at = |span: Span, prefix: &str, origin| {
        let lsp::Location { uri, range } = document.location(span)?;
        let help = diagnostic.help.as_ref().map_or(String::new(), |help| format!("\n{help}"));
        let labels = diagnostic.labels.iter().filter(|label| label.span != span);
        let labels = labels.map(|label| related(label.span, &label.text));
        let converted = lsp::Diagnostic {
            range,
            severity: Some(match diagnostic.code {
                Code::Differs => lsp::DiagnosticSeverity::Information,
                _ if diagnostic.is_error() => lsp::DiagnosticSeverity::Error,
                _ => lsp::DiagnosticSeverity::Warning,
            }),
            code: Some(lsp::Code::String(diagnostic.code.name().to_owned())),
            source: Some("qfs".to_owned()),
            message: lsp::Message::String(format!("{prefix}{}{help}", diagnostic.message)),
            related_information: Some([origin].into_iter().chain(labels).flatten().collect()),
            ..Default::default()
        };
        Some((uri, converted))
    };
    let mut converted = Vec::from_iter(at(diagnostic.span, "", None));
    if diagnostic.span.file != document.file.id() {
        let file = document.sources.get(diagnostic.span.file);
        let name = file.path().file_name().unwrap_or_default().display();
        let prefix = format!("in {name}, line {}: ", file.position(diagnostic.span.start).line);
        let origin = related(diagnostic.span, &diagnostic.message);
        converted.extend(at(way_to(document, diagnostic), &prefix, origin));
    }
    converted
}

/// The call or `#include` in the document that leads to a fault in another file.
fn way_to(document: &Opened, diagnostic: &Diagnostic) -> Span {
    let mut labels = diagnostic.labels.iter().map(|label| label.span);
    let included = || {
        let names = Names::new(document, &Outline::new(document.file.text()));
        names.includes.get(&diagnostic.span.file).copied()
    };
    let call = labels.find(|span| span.file == document.file.id());
    call.or_else(included).unwrap_or(document.file.line_span(1))
}
