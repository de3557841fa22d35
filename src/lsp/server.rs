//! The session: initialisation, the message loop, and the editor's notifications.

use std::io;
use std::path::PathBuf;

use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use serde_json::{Value, json};

use super::capabilities::ClientCapabilities;
use super::documents::DocumentStore;
use super::protocol::{
    DidChangeTextDocumentParams, DidCloseTextDocumentParams, DidOpenTextDocumentParams,
    TextDocumentContentChangeEvent, TextDocumentItem, VersionedTextDocumentIdentifier, log_error,
};
use super::requests;
use super::scheduler::CheckScheduler;
use super::transport::Transport;

/// The error for someone who starts the server at a terminal.
const NO_EDITOR: &str = "no `initialize` request arrived\n\
                         `qfs lsp` is for an editor to start; `qfs check` checks a scene";
/// The protocol's `TextDocumentSyncKind.Full`: each change brings the whole text.
const SYNC_FULL: u8 = 1;

/// Serves on standard input and output until the editor ends the session. `library` holds more
/// folders for `#include`.
pub fn run(library: Vec<PathBuf>) -> io::Result<()> {
    let (connection, transport) = Transport::start()?;
    serve(connection, library)?;
    transport.join()
}

pub(super) fn serve(connection: Connection, library: Vec<PathBuf>) -> io::Result<()> {
    let (id, client) = connection.initialize_start().map_err(|_| io::Error::other(NO_EDITOR))?;
    connection.initialize_finish(id, initialize_result()).map_err(io::Error::other)?;
    let sender = connection.sender.clone();
    // A message that cannot be sent has nobody left to read it, and the loop below ends too.
    let send = move |message: Message| drop(sender.send(message));
    let client = ClientCapabilities::new(&client);
    if client.watches_files {
        send(watch_files().into());
    }

    let mut documents = DocumentStore::new(library);
    let scheduler = CheckScheduler::start(send.clone())?;
    for message in &connection.receiver {
        match message {
            Message::Request(request) if request.method == "shutdown" => {
                send(Response::new_ok(request.id, ()).into());
                await_exit(&connection, send);
                return Ok(());
            }
            Message::Request(request) => {
                let response_result =
                    requests::answer(&documents, client, &request.method, request.params);
                send(Response { id: request.id, response_result }.into());
            }
            Message::Notification(notification) => {
                let method = notification.method.clone();
                if let Err(error) = handle_notification(&mut documents, &scheduler, notification) {
                    send(log_error(&format!("{method}: {error}")).into());
                }
            }
            Message::Response(_) => {}
        }
    }
    Err(io::Error::other("the editor left without a `shutdown` request"))
}

/// After `shutdown`, the protocol has requests refused and notifications dropped.
fn await_exit(connection: &Connection, send: impl Fn(Message)) {
    for message in &connection.receiver {
        match message {
            Message::Request(Request { id, .. }) => {
                let reason = "the server has been shut down".to_owned();
                send(Response::new_err(id, ErrorCode::InvalidRequest as i32, reason).into());
            }
            Message::Notification(notification) if notification.method == "exit" => return,
            _ => {}
        }
    }
}

fn initialize_result() -> Value {
    json!({
        "serverInfo": { "name": "qfs", "version": env!("CARGO_PKG_VERSION") },
        "capabilities": {
            "positionEncoding": "utf-16",
            "textDocumentSync": {
                "openClose": true,
                "change": SYNC_FULL,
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

/// Updates the documents, and has those checked that the notification bears on.
fn handle_notification(
    documents: &mut DocumentStore,
    scheduler: &CheckScheduler,
    Notification { method, params }: Notification,
) -> serde_json::Result<()> {
    let changed = match method.as_str() {
        "textDocument/didOpen" => {
            let params: DidOpenTextDocumentParams = serde_json::from_value(params)?;
            let TextDocumentItem { uri, version, text, .. } = params.text_document;
            Some(documents.set(uri, version, &text))
        }
        "textDocument/didChange" => {
            let params: DidChangeTextDocumentParams = serde_json::from_value(params)?;
            let VersionedTextDocumentIdentifier { uri, version } = params.text_document;
            let last_change = params.content_changes.last();
            let Some(TextDocumentContentChangeEvent { range: None, text }) = last_change else {
                return Err(serde::de::Error::custom("this server takes only whole texts"));
            };
            Some(documents.set(uri, version, text))
        }
        "textDocument/didClose" => {
            let params: DidCloseTextDocumentParams = serde_json::from_value(params)?;
            Some(documents.close(&params.text_document.uri))
        }
        "textDocument/didSave" | "workspace/didChangeWatchedFiles" => None,
        _ => return Ok(()),
    };
    scheduler.check(documents.clone(), changed);
    Ok(())
}
