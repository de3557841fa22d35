//! Errors and warnings, in the parts that the page lays out.

use serde::Serialize;

use crate::job::{Failure, Report, split_hint};
use crate::lang::source::{Diagnostic, SourceMap};

/// How many bytes of a long line are shown on each side of the span's start.
const MARGIN: usize = 120;

/// An error or a warning.
#[derive(Clone, Debug, Serialize)]
pub struct Problem {
    /// `false` for a warning.
    pub error: bool,
    pub message: String,
    pub help: Option<String>,
    pub place: Option<ProblemLocation>,
}

/// Where in the scene's text a problem lies.
#[derive(Clone, Debug, Serialize)]
pub struct ProblemLocation {
    pub file: String,
    pub line: usize,
    pub column: usize,
    /// The source line: before the span, the span, and after it.
    pub excerpt: [String; 3],
}

impl Problem {
    pub fn from_failure(failure: &Failure) -> Vec<Self> {
        if let Failure::Diagnosed(report) = failure {
            return Self::from_report(report);
        }
        let text = failure.to_string();
        let (message, help) = split_hint(&text);
        vec![Self { error: true, message: message.into(), help: help.map(Into::into), place: None }]
    }

    pub fn from_report(report: &Report) -> Vec<Self> {
        report.diagnostics.iter().map(|diagnostic| Self::new(diagnostic, &report.sources)).collect()
    }

    fn new(diagnostic: &Diagnostic, sources: &SourceMap) -> Self {
        let record = diagnostic.record(sources);
        let file = sources.get(diagnostic.span.file);
        let text = file.text();
        let line = file.line_span(record.line).range();
        let span = diagnostic.span.range();
        let start = text.floor_char_boundary(span.start);
        let first = text.ceil_char_boundary(start.saturating_sub(MARGIN)).max(line.start);
        let last = text.floor_char_boundary(start + MARGIN).min(line.end);
        let end = text.floor_char_boundary(span.end).clamp(start, last);
        let excerpt = [first..start, start..end, end..last].map(|part| text[part].to_owned());
        let place = ProblemLocation {
            file: record.file,
            line: record.line,
            column: record.column,
            excerpt,
        };
        let error = diagnostic.is_error();
        Self { error, message: record.message, help: record.help, place: Some(place) }
    }
}
