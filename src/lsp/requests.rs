//! Reads a request's parameters, and hands it to the feature that answers it.

use lsp_server::{ErrorCode, ResponseError};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::capabilities::ClientCapabilities;
use super::documents::{DocumentStore, DocumentView};
use super::protocol::TextDocumentIdentifier;
use super::{colors, completion, convert, hover, symbols};

pub fn answer(
    documents: &DocumentStore,
    client: ClientCapabilities,
    method: &str,
    params: Value,
) -> Result<Value, ResponseError> {
    let request = DocumentRequest { documents, params };
    match method {
        "textDocument/completion" => request.at_position(|document, offset| {
            client.completion(completion::complete(document, offset))
        }),
        "textDocument/hover" => request.at_position(|document, offset| {
            hover::hover(document, offset).map(|hover| client.hover(hover))
        }),
        "textDocument/definition" => request.at_position(hover::definition),
        "textDocument/documentSymbol" => {
            let TextDocumentIdentifier { uri } = request.field("textDocument")?;
            Ok(client.symbols(symbols::symbols(&request.document()?.file), &uri))
        }
        "textDocument/documentColor" => Ok(json!(colors::swatches(&request.document()?))),
        "textDocument/colorPresentation" => {
            let color = request.field("color")?;
            let range = request.field("range")?;
            Ok(json!(colors::presentations(&request.document()?, color, range)))
        }
        _ => Err(response_error(
            ErrorCode::MethodNotFound,
            format!("qfs does not answer `{method}`"),
        )),
    }
}

/// A request about one document.
struct DocumentRequest<'a> {
    documents: &'a DocumentStore,
    params: Value,
}

impl DocumentRequest<'_> {
    fn field<T: DeserializeOwned>(&self, name: &str) -> Result<T, ResponseError> {
        T::deserialize(&self.params[name])
            .map_err(|error| response_error(ErrorCode::InvalidParams, format!("`{name}`: {error}")))
    }

    fn document(&self) -> Result<DocumentView, ResponseError> {
        let TextDocumentIdentifier { uri } = self.field("textDocument")?;
        self.documents.view(&convert::path(&uri)).map_err(|error| {
            response_error(ErrorCode::RequestFailed, format!("cannot read {}: {error}", uri.0))
        })
    }

    /// Answers with a feature that takes a byte offset in the document.
    fn at_position<T: Serialize>(
        &self,
        feature: impl FnOnce(&DocumentView, usize) -> T,
    ) -> Result<Value, ResponseError> {
        let document = self.document()?;
        let offset = convert::offset(&document.file, self.field("position")?);
        Ok(json!(feature(&document, offset)))
    }
}

fn response_error(code: ErrorCode, message: String) -> ResponseError {
    ResponseError { code: code as i32, message, data: None }
}
