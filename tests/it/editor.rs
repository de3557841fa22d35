//! `qfs lsp` over its real pipes.

use std::io::Write;
use std::process::Stdio;

use crate::sandbox::Sandbox;

const START: [&str; 2] = [
    r#"{"id":1,"method":"initialize","params":{"capabilities":{}}}"#,
    r#"{"method":"initialized","params":{}}"#,
];
const SHUTDOWN: &str = r#"{"id":8,"method":"shutdown"}"#;
const EXIT: &str = r#"{"method":"exit"}"#;

/// The exit status and the output of a session with these messages after [`START`].
fn session(messages: &[&str]) -> (Option<i32>, String) {
    let sandbox = Sandbox::with("");
    let mut command = sandbox.command("lsp");
    let mut server = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let framed = |message: &&str| format!("Content-Length: {}\r\n\r\n{message}", message.len());
    let input: String = START.iter().chain(messages).map(framed).collect();
    server.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let output = server.wait_with_output().unwrap();
    (output.status.code(), String::from_utf8(output.stdout).unwrap())
}

#[test]
fn a_request_after_shutdown_is_refused_and_the_session_ends_well() {
    let late = r#"{"id":9,"method":"textDocument/hover","params":{}}"#;
    let (status, output) = session(&[SHUTDOWN, late, r#"{"method":"$/cancelRequest"}"#, EXIT]);
    assert_eq!(status, Some(0));
    assert!(output.contains(r#""id":9,"error":{"code":-32600"#), "{output}");
}

#[test]
fn an_exit_without_a_shutdown_is_a_failure() {
    assert_eq!(session(&[EXIT]).0, Some(1));
}

#[test]
fn a_lone_surrogate_or_a_broken_message_does_not_end_the_session() {
    let open = r#"{"method":"textDocument/didOpen","params":{"textDocument":
        {"uri":"untitled:1","languageId":"qfs","version":1,"text":"/*\ud83d*/ camera {}"}}}"#;
    let outline = r#"{"id":2,"method":"textDocument/documentSymbol",
        "params":{"textDocument":{"uri":"untitled:1"}}}"#;
    let (status, output) = session(&[open, "{ not JSON", outline, SHUTDOWN, EXIT]);
    assert_eq!(status, Some(0));
    assert!(output.contains(r#""start":{"character":6,"line":0}"#), "{output}");
    assert!(output.contains("a message cannot be read"), "{output}");
}
