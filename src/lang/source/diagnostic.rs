//! Diagnostics: the one form of everything that qfs says about a scene.

use std::collections::HashSet;

use super::code::Code;
use super::file::Span;

/// A value, or the fault in the scene that kept it from being made.
pub type Result<T> = std::result::Result<T, Diagnostic>;

/// Whether a diagnostic stops the scene.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Severity {
    Error,
    Warning,
}

/// An error or warning. It is one pointer wide, since the evaluator's every result may hold one.
#[derive(Clone, Debug, PartialEq)]
pub struct Diagnostic(Box<DiagnosticData>);

/// The fields of a [`Diagnostic`], which dereferences to them.
#[derive(Clone, Debug, PartialEq)]
pub struct DiagnosticData {
    pub severity: Severity,
    pub code: Code,
    /// One line, in lower case, with no full stop.
    pub message: String,
    pub span: Span,
    pub help: Option<String>,
    /// Other places that matter: an earlier item, or the calls and loops that led here.
    pub labels: Vec<SpanLabel>,
}

/// A secondary span of a diagnostic, with what is said of it.
#[derive(Clone, Debug, PartialEq)]
pub struct SpanLabel {
    pub span: Span,
    pub text: String,
}

impl std::ops::Deref for Diagnostic {
    type Target = DiagnosticData;

    fn deref(&self) -> &DiagnosticData {
        &self.0
    }
}

impl std::ops::DerefMut for Diagnostic {
    fn deref_mut(&mut self) -> &mut DiagnosticData {
        &mut self.0
    }
}

impl Diagnostic {
    #[cold]
    pub fn error(code: Code, span: Span, message: impl Into<String>) -> Self {
        Self(Box::new(DiagnosticData {
            severity: Severity::Error,
            code,
            message: truncated(message.into()),
            span,
            help: None,
            labels: Vec::new(),
        }))
    }

    pub fn warning(code: Code, span: Span, message: impl Into<String>) -> Self {
        Self::error(code, span, message).into_warning()
    }

    #[must_use]
    pub fn into_warning(mut self) -> Self {
        self.severity = Severity::Warning;
        self
    }

    #[must_use]
    pub fn with_help(self, help: impl Into<String>) -> Self {
        self.maybe_help(Some(help.into()))
    }

    /// Sets the help if there is any.
    #[must_use]
    pub fn maybe_help(mut self, help: Option<String>) -> Self {
        if let Some(help) = help {
            self.help = Some(truncated(help));
        }
        self
    }

    #[must_use]
    pub fn with_label(mut self, span: Span, text: impl Into<String>) -> Self {
        self.labels.push(SpanLabel { span, text: truncated(text.into()) });
        self
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}

/// Messages quote the scene, whose names and strings may be of any length.
fn truncated(mut text: String) -> String {
    /// In bytes.
    const MAX_LENGTH: usize = 600;
    if text.len() > MAX_LENGTH {
        text.truncate(text.floor_char_boundary(MAX_LENGTH));
        text.push('…');
    }
    text
}

/// Collects diagnostics: each kind once for each place, and not without end.
#[derive(Debug, Default)]
pub struct Diagnostics {
    list: Vec<Diagnostic>,
    seen: HashSet<(Severity, Code, Span)>,
    /// By severity. One past `MAX` means that the notice of the limit has been added.
    counts: [usize; 2],
}

impl Diagnostics {
    /// The most errors, and the most warnings, that are kept.
    pub const MAX: usize = 50;

    /// Returns whether the diagnostic is new and was kept.
    pub fn push(&mut self, diagnostic: Diagnostic) -> bool {
        let count = &mut self.counts[diagnostic.severity as usize];
        let key = (diagnostic.severity, diagnostic.code, diagnostic.span);
        if *count > Self::MAX || !self.seen.insert(key) {
            return false;
        }
        *count += 1;
        if *count > Self::MAX {
            let kind = if diagnostic.is_error() { "errors" } else { "warnings" };
            let message = format!("more than {} {kind}; the rest are not shown", Self::MAX);
            self.list.push(Diagnostic::warning(Code::Limit, diagnostic.span, message));
        } else {
            self.list.push(diagnostic);
        }
        true
    }

    /// Whether [`Self::push`] would keep it.
    pub fn would_keep(&self, diagnostic: &Diagnostic) -> bool {
        let key = (diagnostic.severity, diagnostic.code, diagnostic.span);
        self.counts[diagnostic.severity as usize] <= Self::MAX && !self.seen.contains(&key)
    }

    /// Whether no more errors will be kept.
    pub fn is_full(&self) -> bool {
        self.counts[Severity::Error as usize] > Self::MAX
    }

    pub fn into_vec(self) -> Vec<Diagnostic> {
        self.list
    }
}

impl Extend<Diagnostic> for Diagnostics {
    fn extend<I: IntoIterator<Item = Diagnostic>>(&mut self, diagnostics: I) {
        for diagnostic in diagnostics {
            self.push(diagnostic);
        }
    }
}
