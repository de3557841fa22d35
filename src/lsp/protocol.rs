//! The structures of the Language Server Protocol that this server reads or writes, with only the
//! fields that it uses. The specification documents each under the same name, less any `Lsp`.
//!
//! They are written out here because a crate of the whole protocol, `gen-lsp-types`, takes 48
//! processor seconds to compile for a release, and more for the serde code that we instantiate.

use lsp_server::Notification;
use serde::{Deserialize, Serialize};

/// The protocol's `MessageType.Error`.
const LOG_ERROR: u8 = 1;

/// Puts a line in the editor's log.
pub fn log_error(message: &str) -> Notification {
    let params = serde_json::json!({ "type": LOG_ERROR, "message": message });
    Notification::new("window/logMessage".into(), params)
}

/// The name of a document, usually `file:///...`.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Uri(pub String);

/// A place between two characters. Both numbers count from 0.
#[derive(Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Position {
    pub line: u32,
    /// In UTF-16 code units.
    pub character: u32,
}

/// The text between two positions.
#[derive(Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Range {
    pub start: Position,
    pub end: Position,
}

/// A range in a document.
#[derive(Clone, Serialize)]
pub struct Location {
    pub uri: Uri,
    pub range: Range,
}

/// The document that a message is about.
#[derive(Deserialize)]
pub struct TextDocumentIdentifier {
    pub uri: Uri,
}

/// A document, and the number of its latest change.
#[derive(Deserialize)]
pub struct VersionedTextDocumentIdentifier {
    pub version: i32,
    pub uri: Uri,
}

/// A document with its text.
#[derive(Deserialize)]
pub struct TextDocumentItem {
    pub uri: Uri,
    /// Required, though a scene's dialect follows from its extension.
    #[serde(rename = "languageId")]
    _language_id: String,
    pub version: i32,
    pub text: String,
}

/// One edit of a document.
#[derive(Deserialize)]
pub struct TextDocumentContentChangeEvent {
    /// What `text` replaces; `None` for the whole document.
    pub range: Option<Range>,
    pub text: String,
}

/// The parameters of `textDocument/didOpen`.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct DidOpenTextDocumentParams {
    pub text_document: TextDocumentItem,
}

/// The parameters of `textDocument/didChange`.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct DidChangeTextDocumentParams {
    pub text_document: VersionedTextDocumentIdentifier,
    pub content_changes: Vec<TextDocumentContentChangeEvent>,
}

/// The parameters of `textDocument/didClose`.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct DidCloseTextDocumentParams {
    pub text_document: TextDocumentIdentifier,
}

/// The parameters of `textDocument/publishDiagnostics`, which replace a file's earlier ones.
#[derive(Serialize)]
pub struct PublishDiagnosticsParams {
    pub uri: Uri,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub version: Option<i32>,
    pub diagnostics: Vec<LspDiagnostic>,
}

/// A diagnostic as the editor gets it.
#[derive(Clone, Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct LspDiagnostic {
    pub range: Range,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub severity: Option<DiagnosticSeverity>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub code: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<&'static str>,
    pub message: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub related_information: Option<Vec<DiagnosticRelatedInformation>>,
}

/// How prominently the editor shows a diagnostic.
#[derive(Clone, Copy, Serialize)]
pub struct DiagnosticSeverity(u8);

impl DiagnosticSeverity {
    pub const ERROR: Self = Self(1);
    pub const WARNING: Self = Self(2);
    pub const INFORMATION: Self = Self(3);
}

/// Another place that matters to a diagnostic.
#[derive(Clone, Serialize)]
pub struct DiagnosticRelatedInformation {
    pub location: Location,
    pub message: String,
}

/// Text that the editor formats.
#[derive(Serialize)]
pub struct MarkupContent {
    kind: &'static str,
    pub value: String,
}

impl MarkupContent {
    pub fn plain_text(value: String) -> Self {
        Self { kind: "plaintext", value }
    }

    pub fn markdown(value: String) -> Self {
        Self { kind: "markdown", value }
    }
}

/// The answer to `textDocument/hover`.
#[derive(Serialize)]
pub struct Hover {
    pub contents: MarkupContent,
    pub range: Range,
}

/// One word in the answer to `textDocument/completion`.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct CompletionItem {
    pub label: String,
    pub kind: CompletionItemKind,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub detail: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub documentation: Option<MarkupContent>,
    pub sort_text: String,
}

/// Chooses the icon of a [`CompletionItem`].
#[derive(Clone, Copy, PartialEq, Serialize)]
pub struct CompletionItemKind(u8);

impl CompletionItemKind {
    pub const FUNCTION: Self = Self(3);
    pub const FIELD: Self = Self(5);
    pub const VARIABLE: Self = Self(6);
    pub const CLASS: Self = Self(7);
    pub const PROPERTY: Self = Self(10);
    pub const KEYWORD: Self = Self(14);
    pub const FILE: Self = Self(17);
    pub const FOLDER: Self = Self(19);
    pub const ENUM_MEMBER: Self = Self(20);
    pub const CONSTANT: Self = Self(21);
}

/// One node in the answer to `textDocument/documentSymbol`.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct DocumentSymbol {
    pub name: String,
    pub kind: DocumentSymbolKind,
    pub range: Range,
    /// That of the name alone.
    pub selection_range: Range,
    pub children: Vec<DocumentSymbol>,
}

/// One entry in that answer, for an editor that takes no tree.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct SymbolInformation<'a> {
    pub name: &'a str,
    pub kind: DocumentSymbolKind,
    pub location: Location,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub container_name: Option<&'a str>,
}

/// Chooses the icon of a [`DocumentSymbol`]. The specification calls it `SymbolKind`.
#[derive(Clone, Copy, PartialEq, Serialize)]
pub struct DocumentSymbolKind(u8);

impl DocumentSymbolKind {
    pub const CLASS: Self = Self(5);
    pub const FUNCTION: Self = Self(12);
    pub const VARIABLE: Self = Self(13);
    pub const OBJECT: Self = Self(19);
}

/// A colour as it is displayed, with channels from 0 to 1.
#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(expecting = "struct Color")]
pub struct LspColor {
    pub red: f32,
    pub green: f32,
    pub blue: f32,
    pub alpha: f32,
}

/// One swatch in the answer to `textDocument/documentColor`.
#[derive(Serialize)]
pub struct ColorInformation {
    pub range: Range,
    pub color: LspColor,
}

/// One spelling of a colour, in the answer to `textDocument/colorPresentation`.
#[derive(Serialize)]
pub struct ColorPresentation {
    pub label: String,
}
