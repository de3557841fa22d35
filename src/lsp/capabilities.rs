//! What the editor has said that it understands, and answers cut down to that.

use serde_json::{Value, json};

use super::protocol::{
    CompletionItem, CompletionItemKind, DocumentSymbol, DocumentSymbolKind, Hover, Location,
    MarkupContent, SymbolInformation, Uri,
};

/// The capabilities that bear on our answers. What an editor does not mention, it lacks.
#[derive(Clone, Copy)]
pub struct ClientCapabilities {
    pub watches_files: bool,
    has_markdown_in_hover: bool,
    has_markdown_in_completion: bool,
    has_nested_symbols: bool,
    /// An editor that lists the kinds which it knows also copes with others. One that lists none
    /// knows only those of the protocol's first version.
    has_all_symbol_kinds: bool,
    has_all_completion_kinds: bool,
}

impl ClientCapabilities {
    /// From the parameters of `initialize`.
    pub fn new(params: &Value) -> Self {
        let all = &params["capabilities"];
        let completion = &all["textDocument"]["completion"];
        let symbols = &all["textDocument"]["documentSymbol"];
        let has_markdown = |formats: &Value| {
            formats.as_array().is_some_and(|formats| formats.contains(&json!("markdown")))
        };
        Self {
            watches_files: all["workspace"]["didChangeWatchedFiles"]["dynamicRegistration"] == true,
            has_markdown_in_hover: has_markdown(&all["textDocument"]["hover"]["contentFormat"]),
            has_markdown_in_completion: has_markdown(
                &completion["completionItem"]["documentationFormat"],
            ),
            has_nested_symbols: symbols["hierarchicalDocumentSymbolSupport"] == true,
            has_all_symbol_kinds: symbols["symbolKind"]["valueSet"].is_array(),
            has_all_completion_kinds: completion["completionItemKind"]["valueSet"].is_array(),
        }
    }

    pub fn hover(self, mut hover: Hover) -> Hover {
        if !self.has_markdown_in_hover {
            hover.contents = plain_text(&hover.contents);
        }
        hover
    }

    pub fn completion(self, mut items: Vec<CompletionItem>) -> Vec<CompletionItem> {
        for item in &mut items {
            if !self.has_markdown_in_completion {
                item.documentation = item.documentation.as_ref().map(plain_text);
            }
            if !self.has_all_completion_kinds {
                item.kind = match item.kind {
                    CompletionItemKind::FOLDER => CompletionItemKind::FILE,
                    CompletionItemKind::ENUM_MEMBER => CompletionItemKind::KEYWORD,
                    CompletionItemKind::CONSTANT => CompletionItemKind::VARIABLE,
                    kind => kind,
                };
            }
        }
        items
    }

    /// The outline of the document `uri`, as a tree or as a list.
    pub fn symbols(self, mut symbols: Vec<DocumentSymbol>, uri: &Uri) -> Value {
        if !self.has_all_symbol_kinds {
            use_first_kinds(&mut symbols);
        }
        if self.has_nested_symbols {
            return json!(symbols);
        }
        let mut list = Vec::new();
        flatten(&symbols, uri, None, &mut list);
        json!(list)
    }
}

fn use_first_kinds(symbols: &mut [DocumentSymbol]) {
    for symbol in symbols {
        if symbol.kind == DocumentSymbolKind::OBJECT {
            symbol.kind = DocumentSymbolKind::CLASS;
        }
        use_first_kinds(&mut symbol.children);
    }
}

fn flatten<'a>(
    symbols: &'a [DocumentSymbol],
    uri: &Uri,
    container_name: Option<&'a str>,
    list: &mut Vec<SymbolInformation<'a>>,
) {
    for DocumentSymbol { name, kind, range, children, .. } in symbols {
        let location = Location { uri: uri.clone(), range: *range };
        list.push(SymbolInformation { name, kind: *kind, location, container_name });
        flatten(children, uri, Some(name), list);
    }
}

/// Drops the marks that our descriptions use: fences, backticks and bold.
fn plain_text(markdown: &MarkupContent) -> MarkupContent {
    let mut is_code = false;
    let mut lines = Vec::new();
    for line in markdown.value.lines() {
        if line.starts_with("```") {
            is_code = !is_code;
            lines.push(String::new());
        } else if is_code {
            lines.push(line.to_owned());
        } else {
            lines.push(line.replace('`', "").replace("**", ""));
        }
    }
    MarkupContent::plain_text(lines.join("\n").trim().to_owned())
}
