//! Errors and warnings, in the parts that the page lays out.

use serde::Serialize;

use crate::job::{Failure, Report};
use crate::lang::source::{Diagnostic, Sources};

/// How many bytes of a long line are shown on each side of the fault's start.
const MARGIN: usize = 120;

#[derive(Clone, Debug, Serialize)]
pub struct Problem {
    pub error: bool,
    pub message: String,
    pub help: Option<String>,
    pub place: Option<Place>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Place {
    pub file: String,
    pub line: usize,
    pub column: usize,
    /// The source line: before the fault, the fault, and after it.
    pub excerpt: [String; 3],
}

impl Problem {
    pub fn from_failure(failure: &Failure) -> Vec<Self> {
        if let Failure::Diagnosed(report) = failure {
            return Self::from_report(report);
        }
        let text = failure.to_string();
        let (message, help) = text.split_once('\n').map_or((&*text, None), |(a, b)| (a, Some(b)));
        vec![Self { error: true, message: message.into(), help: help.map(Into::into), place: None }]
    }

    pub fn from_report(report: &Report) -> Vec<Self> {
        report.diagnostics.iter().map(|diagnostic| Self::new(diagnostic, &report.sources)).collect()
    }

    fn new(diagnostic: &Diagnostic, sources: &Sources) -> Self {
        let record = diagnostic.record(sources);
        let file = sources.get(diagnostic.span.file);
        let (text, line) = (file.text(), file.line_span(record.line).range());
        let start = text.floor_char_boundary(diagnostic.span.range().start);
        let first = text.ceil_char_boundary(start.saturating_sub(MARGIN)).max(line.start);
        let last = text.floor_char_boundary(start + MARGIN).min(line.end);
        let end = text.floor_char_boundary(diagnostic.span.range().end).clamp(start, last);
        let excerpt = [first..start, start..end, end..last].map(|part| text[part].to_owned());
        let place = Place { file: record.file, line: record.line, column: record.column, excerpt };
        let (error, place) = (diagnostic.is_error(), Some(place));
        Self { error, message: record.message, help: record.help, place }
    }
}
