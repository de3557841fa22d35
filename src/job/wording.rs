//! Plurals and hints in the text of messages.

/// "1 frame", "2 frames".
pub fn counted(count: impl TryInto<u64>, noun: &str) -> String {
    let count = count.try_into().unwrap_or(u64::MAX);
    let plural = if count == 1 { "" } else { "s" };
    format!("{count} {noun}{plural}")
}

/// A message's first line, and the hint that may follow it.
pub fn split_hint(message: &str) -> (&str, Option<&str>) {
    match message.split_once('\n') {
        Some((problem, hint)) => (problem, Some(hint)),
        None => (message, None),
    }
}
