//! `qfs lsp`: a language server over the schema, the checker and the evaluator.
//!
//! Requests are answered at once from tokens alone, so they work in text that does not parse and
//! never wait for a scene to run. Only `diagnostics` runs scenes, on a thread of its own.

mod colors;
mod complete;
mod context;
mod describe;
mod diagnostics;
mod documents;
mod hover;
mod names;
mod outline;
mod symbols;
#[cfg(test)]
mod tests;
mod wire;

use std::io;
use std::path::PathBuf;

use gen_lsp_types as lsp;
use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response, ResponseError};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use diagnostics::Checker;
use documents::{Documents, Opened};

const NO_EDITOR: &str = "no `initialize` request arrived\n`qfs lsp` is for an editor to start; `qfs check` checks a scene";

/// Serves on standard input and output until the editor ends the session. `library` holds more
/// folders for `#include`.
pub fn run(library: Vec<PathBuf>) -> io::Result<()> {
    let (connection, threads) = Connection::stdio();
    serve(connection, library)?;
    threads.join()
}

fn serve(connection: Connection, library: Vec<PathBuf>) -> io::Result<()> {
    let (id, client) = connection.initialize_start().map_err(|_| io::Error::other(NO_EDITOR))?;
    connection.initialize_finish(id, greeting()).map_err(io::Error::other)?;
    let sender = connection.sender.clone();
    // A message that cannot be sent has nobody left to read it, and the loop below ends too.
    let send = move |message: Message| drop(sender.send(message));
    if client["capabilities"]["workspace"]["didChangeWatchedFiles"]["dynamicRegistration"] == true {
        send(watch_files().into());
    }

    let mut documents = Documents::new(library);
    let checker = Checker::start(send.clone())?;
    for message in &connection.receiver {
        match message {
            Message::Request(request) => {
                if connection.handle_shutdown(&request).map_err(io::Error::other)? {
                    return Ok(());
                }
                let response_result = answer(&documents, &request.method, request.params);
                send(Response { id: request.id, response_result }.into());
            }
            Message::Notification(notification) => {
                let method = notification.method.clone();
                if let Err(why) = take_note(&mut documents, &checker, notification) {
                    let params = json!({ "type": 1, "message": format!("{method}: {why}") });
                    send(Notification::new("window/logMessage".into(), params).into());
                }
            }
            Message::Response(_) => {}
        }
    }
    Err(io::Error::other("the editor left without a `shutdown` request"))
}

fn greeting() -> Value {
    json!({
        "serverInfo": { "name": "qfs", "version": env!("CARGO_PKG_VERSION") },
        "capabilities": {
            "positionEncoding": "utf-16",
            "textDocumentSync": {
                "openClose": true,
                "change": lsp::TextDocumentSyncKind::Full,
                "save": true,
            },
            "completionProvider": { "triggerCharacters": ["#", "\"", "/"] },
            "hoverProvider": true,
            "definitionProvider": true,
            "documentSymbolProvider": true,
            "colorProvider": true,
        },
    })
}

/// Asks to hear of files that a scene may read and that change outside the editor.
fn watch_files() -> Request {
    let registration = json!({
        "id": "files",
        "method": "workspace/didChangeWatchedFiles",
        "registerOptions": { "watchers": [{ "globPattern": "**/*.{inc,mcr,qfs,pov,ifs,map}" }] },
    });
    let params = json!({ "registrations": [registration] });
    Request::new(0.into(), "client/registerCapability".into(), params)
}

fn take_note(
    documents: &mut Documents,
    checker: &Checker,
    Notification { method, params }: Notification,
) -> serde_json::Result<()> {
    let changed = match method.as_str() {
        "textDocument/didOpen" => {
            let opened: lsp::DidOpenTextDocumentParams = serde_json::from_value(params)?;
            let lsp::TextDocumentItem { uri, version, text, .. } = opened.text_document;
            Some(documents.set(uri, version, &text))
        }
        "textDocument/didChange" => {
            let mut change: lsp::DidChangeTextDocumentParams = serde_json::from_value(params)?;
            let Some(lsp::TextDocumentContentChangeEvent::TextDocumentContentChangeWholeDocument(
                whole,
            )) = change.content_changes.pop()
            else {
                return Err(serde::de::Error::custom("this server takes only whole texts"));
            };
            let document = change.text_document;
            Some(documents.set(
                document.text_document_identifier.uri,
                document.version,
                &whole.text,
            ))
        }
        "textDocument/didClose" => {
            let closed: lsp::DidCloseTextDocumentParams = serde_json::from_value(params)?;
            Some(documents.close(&closed.text_document.uri))
        }
        "textDocument/didSave" | "workspace/didChangeWatchedFiles" => None,
        _ => return Ok(()),
    };
    checker.check(documents.clone(), changed);
    Ok(())
}

fn answer(documents: &Documents, method: &str, params: Value) -> Result<Value, ResponseError> {
    let call = Call { documents, params };
    match method {
        "textDocument/completion" => call.at_position(complete::complete),
        "textDocument/hover" => call.at_position(hover::hover),
        "textDocument/definition" => call.at_position(hover::definition),
        "textDocument/documentSymbol" => Ok(json!(symbols::symbols(&call.document()?.file))),
        "textDocument/documentColor" => Ok(json!(colors::swatches(&call.document()?))),
        "textDocument/colorPresentation" => {
            let (color, range) = (call.field("color")?, call.field("range")?);
            Ok(json!(colors::presentations(&call.document()?, color, range)))
        }
        _ => Err(refusal(ErrorCode::MethodNotFound, format!("qfs does not answer `{method}`"))),
    }
}

/// A request about one document.
struct Call<'a> {
    documents: &'a Documents,
    params: Value,
}

impl Call<'_> {
    fn field<T: DeserializeOwned>(&self, name: &str) -> Result<T, ResponseError> {
        T::deserialize(&self.params[name])
            .map_err(|why| refusal(ErrorCode::InvalidParams, format!("`{name}`: {why}")))
    }

    fn document(&self) -> Result<Opened, ResponseError> {
        let lsp::TextDocumentIdentifier { uri } = self.field("textDocument")?;
        self.documents.open(&wire::path(&uri)).map_err(|why| {
            refusal(ErrorCode::RequestFailed, format!("cannot read {}: {why}", uri.0))
        })
    }

    fn at_position<T: Serialize>(
        &self,
        feature: fn(&Opened, usize) -> T,
    ) -> Result<Value, ResponseError> {
        let document = self.document()?;
        Ok(json!(feature(&document, wire::offset(&document.file, self.field("position")?))))
    }
}

fn refusal(code: ErrorCode, message: String) -> ResponseError {
    ResponseError { code: code as i32, message, data: None }
}
