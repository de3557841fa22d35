//! The parser that pest generates from `grammar/`.

/// The scene language's parsing expression grammar.
#[derive(pest_derive::Parser)]
#[grammar = "../grammar/lexical.pest"]
#[grammar = "../grammar/scene.pest"]
pub struct Grammar;

/// The words that may follow `#`.
pub const DIRECTIVES: &[&str] = &[
    "declare", "local", "undef", "include", "version", "default", "if", "ifdef", "ifndef",
    "elseif", "else", "switch", "case", "range", "break", "while", "for", "macro", "end", "debug",
    "warning", "error",
];

/// The directives that need an `#end`.
pub const OPENERS: &[&str] = &["if", "ifdef", "ifndef", "switch", "while", "for", "macro"];

/// Whether `word` is `endif` or the like, which is a fault but still closes its directive.
pub fn is_foreign_end(word: &str) -> bool {
    word.strip_prefix("end").is_some_and(|name| DIRECTIVES.contains(&name))
}

/// The word of a directive, given its text from the `#` to the end of that word.
pub fn keyword(directive: &str) -> &str {
    let before = directive.trim_end_matches(|it: char| it.is_ascii_alphanumeric() || it == '_');
    &directive[before.len()..]
}
