//! Shows a diagnostic to a person, through miette, or to a program.

use std::fmt;

use miette::{
    GraphicalReportHandler, GraphicalTheme, LabeledSpan, MietteError, MietteSpanContents,
    SourceCode, SourceSpan, SpanContents,
};

use super::code::Code;
use super::diagnostic::{Diagnostic, Severity};
use super::file::{LineColumn, Span};
use super::source_map::SourceMap;

/// How many bytes of a long line are shown on each side of a span's start.
const MARGIN: usize = 100;

/// A diagnostic as `qfs check --json` prints it.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
pub struct DiagnosticRecord {
    pub severity: &'static str,
    pub code: &'static str,
    pub message: String,
    pub file: String,
    pub line: usize,
    pub column: usize,
    /// The hint, and then a line for each other place that matters.
    pub help: Option<String>,
}

impl Severity {
    fn name(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Warning => "warning",
        }
    }
}

impl Diagnostic {
    /// The form for programs.
    pub fn record(&self, sources: &SourceMap) -> DiagnosticRecord {
        let locate = |span: Span| {
            let file = sources.get(span.file);
            (file.path().display().to_string(), file.position(span.start))
        };
        let labels = self.labels.iter().map(|label| {
            let (file, LineColumn { line, column }) = locate(label.span);
            format!("{file}:{line}:{column}: {}", label.text)
        });
        let help: Vec<String> = self.help.iter().cloned().chain(labels).collect();
        let (file, LineColumn { line, column }) = locate(self.span);
        DiagnosticRecord {
            severity: self.severity.name(),
            code: self.code.name(),
            message: self.message.clone(),
            file,
            line,
            column,
            help: if help.is_empty() { None } else { Some(help.join("\n")) },
        }
    }

    /// The message with its source lines, ending in a line end.
    pub fn render(&self, sources: &SourceMap, color: bool) -> String {
        if self.code == Code::Differs {
            let DiagnosticRecord { file, line, column, message, .. } = self.record(sources);
            return format!("note[{}]: {file}:{line}:{column}: {message}\n", self.code.name());
        }
        let theme =
            if color { GraphicalTheme::unicode() } else { GraphicalTheme::unicode_nocolor() };
        let help_style = theme.styles.help;
        let style = if self.is_error() { theme.styles.error } else { theme.styles.warning };
        let handler = GraphicalReportHandler::new_themed(theme).with_context_lines(0);
        let heading = format!("{}[{}]", self.severity.name(), self.code.name());
        let mut text = format!("{}: {}\n", style.style(heading), printable(&self.message));
        let labels = self.labels.iter().map(|label| (label.span, Some(printable(&label.text))));
        for (span, label) in std::iter::once((self.span, None)).chain(labels) {
            let mut drawn = String::new();
            if handler.render_report(&mut drawn, &Excerpt::new(sources, span, label)).is_ok() {
                // The first line is miette's own heading, which is empty here.
                for line in drawn.lines().skip(1) {
                    text.extend([line, "\n"]);
                }
            }
        }
        if let Some(help) = &self.help {
            text += &format!("  {} {}\n", help_style.style("help:"), printable(help));
        }
        text
    }
}

/// Keeps a scene's control characters from reaching the terminal. Byte offsets stay the same.
fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        if character.is_control() && !matches!(character, '\t' | '\n') {
            shown.extend(std::iter::repeat_n('?', character.len_utf8()));
        } else {
            shown.push(character);
        }
    }
    shown
}

/// The first line of a span, cut to a readable length. To miette it is both the diagnostic and
/// its source code.
#[derive(Debug)]
struct Excerpt {
    name: String,
    position: LineColumn,
    text: String,
    label: LabeledSpan,
}

impl Excerpt {
    fn new(sources: &SourceMap, span: Span, label: Option<String>) -> Self {
        let file = sources.get(span.file);
        let text = file.text();
        let position = file.position(span.start);
        let line = file.line_span(position.line).range();
        let offset = text.floor_char_boundary(span.start as usize);
        let start = text.ceil_char_boundary(offset.saturating_sub(MARGIN)).max(line.start);
        let end = text.floor_char_boundary(offset + MARGIN).min(line.end);
        let length = (span.end as usize).clamp(offset, end) - offset;
        Self {
            name: printable(&file.path().display().to_string()),
            position,
            text: printable(&text[start..end]) + " ",
            label: LabeledSpan::new(label, offset - start, length.max(1)),
        }
    }
}

impl fmt::Display for Excerpt {
    fn fmt(&self, _: &mut fmt::Formatter<'_>) -> fmt::Result {
        Ok(())
    }
}

impl std::error::Error for Excerpt {}

impl miette::Diagnostic for Excerpt {
    fn source_code(&self) -> Option<&dyn SourceCode> {
        Some(self)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        Some(Box::new(std::iter::once(self.label.clone())))
    }
}

impl SourceCode for Excerpt {
    fn read_span<'a>(
        &'a self,
        _: &SourceSpan,
        _: usize,
        _: usize,
    ) -> Result<Box<dyn SpanContents<'a> + 'a>, MietteError> {
        let LineColumn { line, column } = self.position;
        let bytes = self.text.as_bytes();
        let whole = (0, bytes.len()).into();
        let name = self.name.clone();
        Ok(Box::new(MietteSpanContents::new_named(name, bytes, whole, line - 1, column - 1, 1)))
    }
}
