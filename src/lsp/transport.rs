//! Carries messages over standard input and output.
//!
//! `lsp_server`'s own reader ends the session at the first message that is not strict JSON in
//! UTF-8. Editors whose strings are UTF-16 send such messages for text with half a surrogate pair.

use std::io::{self, BufRead, Read};
use std::thread::{self, JoinHandle};

use lsp_server::{Connection, ErrorCode, Message, RequestId, Response};
use serde::Deserialize;

/// The length of an escape such as `\ud83d`.
const ESCAPE_LENGTH: usize = 6;

/// The threads behind a connection.
pub struct Transport {
    reader: JoinHandle<io::Result<()>>,
    writer: JoinHandle<io::Result<()>>,
}

impl Transport {
    pub fn start() -> io::Result<(Connection, Self)> {
        let (server, Connection { sender, receiver }) = Connection::memory();
        let replies = server.sender.clone();
        let read = move || {
            while let Some(content) = read_content(&mut io::stdin().lock())? {
                // A message that cannot be sent has nobody left to read it.
                match parse(&content) {
                    Ok(Message::Notification(note)) if note.method == "exit" => {
                        _ = sender.send(note.into());
                        break;
                    }
                    Ok(message) => _ = sender.send(message),
                    Err(complaint) => _ = replies.send(complaint),
                }
            }
            Ok(())
        };
        let write = move || receiver.iter().try_for_each(|it| it.write(&mut io::stdout().lock()));
        let reader = thread::Builder::new().spawn(read)?;
        let writer = thread::Builder::new().spawn(write)?;
        Ok((server, Self { reader, writer }))
    }

    /// Waits until the input has ended, and all that was sent has been written.
    pub fn join(self) -> io::Result<()> {
        [self.reader, self.writer].into_iter().try_for_each(|thread| {
            thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    }
}

/// The content of the next message, or `None` at the end of the input.
fn read_content(input: &mut impl BufRead) -> io::Result<Option<Vec<u8>>> {
    let mut length = None;
    loop {
        let mut line = String::new();
        if input.read_line(&mut line)? == 0 {
            return Ok(None);
        }
        match line.split_once(':') {
            Some((name, value)) if name.eq_ignore_ascii_case("Content-Length") => {
                length = value.trim().parse::<u64>().ok();
            }
            Some(_) => {}
            None => break,
        }
    }
    let length = length.ok_or_else(|| io::Error::other("a message has no Content-Length"))?;
    let mut content = Vec::new();
    input.take(length).read_to_end(&mut content)?;
    Ok((content.len() as u64 == length).then_some(content))
}

/// The message, or else what to tell the editor of it.
fn parse(content: &[u8]) -> Result<Message, Message> {
    /// The part of a request that an answer needs.
    #[derive(Deserialize)]
    struct Addressed {
        id: RequestId,
    }

    let json = replace_lone_surrogates(&String::from_utf8_lossy(content));
    serde_json::from_str(&json).map_err(|error| {
        let message = format!("a message cannot be read: {error}");
        match serde_json::from_str(&json) {
            Ok(Addressed { id }) => {
                Response::new_err(id, ErrorCode::InvalidRequest as i32, message).into()
            }
            Err(_) => super::protocol::log_error(&message).into(),
        }
    })
}

/// Puts U+FFFD for each escaped surrogate that has no partner. That too is one UTF-16 unit, so
/// positions stay as the editor counts them.
fn replace_lone_surrogates(json: &str) -> String {
    let unit = |text: &str| {
        let digits = text.get(..ESCAPE_LENGTH)?.strip_prefix("\\u")?;
        u16::from_str_radix(digits, 16).ok()
    };
    let mut mended = String::with_capacity(json.len());
    let mut rest = json;
    while let Some(backslash) = rest.find('\\') {
        mended.push_str(&rest[..backslash]);
        rest = &rest[backslash..];
        let next_unit = || unit(&rest[ESCAPE_LENGTH..]);
        let kept = match unit(rest) {
            Some(0xd800..=0xdbff) if matches!(next_unit(), Some(0xdc00..=0xdfff)) => {
                2 * ESCAPE_LENGTH
            }
            Some(0xd800..=0xdfff) => {
                mended.push(char::REPLACEMENT_CHARACTER);
                rest = &rest[ESCAPE_LENGTH..];
                0
            }
            _ if rest.starts_with("\\\\") => 2,
            _ => 1,
        };
        mended.push_str(&rest[..kept]);
        rest = &rest[kept..];
    }
    mended + rest
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_lone_surrogates_are_replaced() {
        for (json, text) in [
            (r#""a\ud83db""#, "a\u{fffd}b"),
            (r#""\ude00\ud83d""#, "\u{fffd}\u{fffd}"),
            (r#""\ud83d\ud83d\ude00\u00e9""#, "\u{fffd}😀é"),
            (r#""\\ud83d\n\"é""#, "\\ud83d\n\"é"),
        ] {
            let mended = replace_lone_surrogates(json);
            assert_eq!(serde_json::from_str::<String>(&mended).unwrap(), text);
        }
    }
}
