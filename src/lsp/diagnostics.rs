//! Checks and runs one document, and converts its diagnostics for the editor.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use super::convert;
use super::definitions::DefinitionIndex;
use super::documents::{DocumentStore, DocumentView, canonical_path};
use super::paired_tokens::PairedTokens;
use super::protocol::{
    DiagnosticRelatedInformation, DiagnosticSeverity, Location, LspDiagnostic, Uri,
};
use crate::job::DEFAULT_SIZE;
use crate::lang::eval::{Clock, EvalOptions, Program, ProgramOptions};
use crate::lang::source::{Code, Diagnostic, Span};
use crate::simd::Level;

/// A scene may run for this long. A half-written loop often has no end yet.
pub const TIME_LIMIT: Duration = Duration::from_secs(2);

/// The result of checking one document.
#[derive(Default)]
pub struct DocumentReport {
    /// The canonical paths of the files that it read or looked for.
    pub inputs: BTreeSet<PathBuf>,
    /// The diagnostics of each file. The document has an entry even if it is sound.
    pub by_uri: BTreeMap<Uri, Vec<LspDiagnostic>>,
}

/// A document that has been closed has an empty report.
pub fn check_document(
    documents: &DocumentStore,
    path: &Path,
    cancel: &AtomicBool,
) -> DocumentReport {
    let mut report = DocumentReport::default();
    let Some(uri) = documents.get(path).map(|document| &document.uri) else { return report };
    let own = report.by_uri.entry(uri.clone()).or_default();
    let document = match documents.view(&convert::path(uri)) {
        Ok(document) => document,
        Err(error) => {
            let message = format!("cannot read this file: {error}");
            own.push(LspDiagnostic { message, ..LspDiagnostic::default() });
            return report;
        }
    };
    for diagnostic in diagnose(&document, cancel) {
        report.add(&document, &diagnostic);
    }
    let inputs = [document.sources.paths_read(), document.sources.paths_missing()].concat();
    report.inputs = inputs.iter().map(|path| canonical_path(path)).collect();
    report
}

impl DocumentReport {
    /// A fault in another file is shown there, and also where the document leads to it.
    fn add(&mut self, document: &DocumentView, diagnostic: &Diagnostic) {
        let span = diagnostic.span;
        if let Some((uri, converted)) = convert_at(document, diagnostic, span) {
            self.by_uri.entry(uri).or_default().push(converted);
        }
        if span.file == document.file.id() {
            return;
        }
        let site = inclusion_site(document, diagnostic);
        let Some((uri, mut pointer)) = convert_at(document, diagnostic, site) else { return };
        let file = document.sources.get(span.file);
        let name = file.path().file_name().unwrap_or_default().display();
        let line = file.position(span.start).line;
        pointer.message = format!("in {name}, line {line}: {}", pointer.message);
        if let Some(origin) = related(document, span, &diagnostic.message) {
            pointer.related_information.get_or_insert_default().insert(0, origin);
        }
        self.by_uri.entry(uri).or_default().push(pointer);
    }
}

/// What `qfs check` would say, but for what does not suit a file that is being written.
fn diagnose(document: &DocumentView, cancel: &AtomicBool) -> Vec<Diagnostic> {
    let options =
        ProgramOptions { library: document.documents.library.clone(), ..ProgramOptions::default() };
    let loaded = Program::load(&document.sources, &document.file, options, cancel);
    let mut found = loaded.diagnostics;
    if let Some(program) = &loaded.value {
        found.extend(evaluate(program, cancel));
    }
    let extension = document.file.path().extension().unwrap_or_default();
    if ["inc", "mcr"].iter().any(|include| extension.eq_ignore_ascii_case(include)) {
        // The scene that includes it may declare these.
        found.retain(|diagnostic| diagnostic.code != Code::UnknownName);
    }
    for stopped in found.iter_mut().filter(|diagnostic| diagnostic.code == Code::Cancelled) {
        let message = format!("the scene was still running here after {} s", TIME_LIMIT.as_secs());
        let help = "if this loop does end, `qfs check` runs the whole scene";
        *stopped = Diagnostic::warning(Code::Limit, stopped.span, message).with_help(help);
    }
    found
}

/// The diagnostics of running a scene as a still, or else as the first frame of its animation.
fn evaluate(program: &Program, cancel: &AtomicBool) -> Vec<Diagnostic> {
    let run = EvalOptions { cancel, ..EvalOptions::still(DEFAULT_SIZE, Level::best()) };
    let frames = program.declared_frames(run);
    let clock = frames.map_or(run.clock, |frames| Clock::animated(1, frames, [0.0, 1.0], false));
    let outcome = program.evaluate(EvalOptions { clock, size_is_default: true, ..run });
    // In a film, the objects may come into view later.
    let still = outcome.value.filter(|it| it.frame_blocks == 0 && it.clock_use.first.is_none());
    outcome.diagnostics.into_iter().chain(still.and_then(|it| it.blank_view())).collect()
}

/// A diagnostic as the editor is to show it at `span`; `None` if that is in built-in text.
fn convert_at(
    document: &DocumentView,
    diagnostic: &Diagnostic,
    span: Span,
) -> Option<(Uri, LspDiagnostic)> {
    let Location { uri, range } = document.location(span)?;
    let severity = match diagnostic.code {
        Code::Differs => DiagnosticSeverity::INFORMATION,
        _ if diagnostic.is_error() => DiagnosticSeverity::ERROR,
        _ => DiagnosticSeverity::WARNING,
    };
    let message = match &diagnostic.help {
        Some(help) => format!("{}\n{help}", diagnostic.message),
        None => diagnostic.message.clone(),
    };
    let labels = diagnostic.labels.iter().filter(|label| label.span != span);
    let related = labels.filter_map(|label| related(document, label.span, &label.text));
    let converted = LspDiagnostic {
        range,
        severity: Some(severity),
        code: Some(diagnostic.code.name()),
        source: Some("qfs"),
        message,
        related_information: Some(related.collect()),
    };
    Some((uri, converted))
}

fn related(
    document: &DocumentView,
    span: Span,
    message: &str,
) -> Option<DiagnosticRelatedInformation> {
    let location = document.location(span)?;
    Some(DiagnosticRelatedInformation { location, message: message.to_owned() })
}

/// The call or `#include` in the document that leads to a fault in another file.
fn inclusion_site(document: &DocumentView, diagnostic: &Diagnostic) -> Span {
    let mut labels = diagnostic.labels.iter().map(|label| label.span);
    let included = || {
        let index = DefinitionIndex::new(document, &PairedTokens::new(document.file.text()));
        index.includes.get(&diagnostic.span.file).copied()
    };
    let call = labels.find(|span| span.file == document.file.id());
    call.or_else(included).unwrap_or(document.file.line_span(1))
}
