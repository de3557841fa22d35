//! The wording of the faults that the grammar has productions for.

use super::ast::Delimiter;
use super::grammar::{DIRECTIVES, is_foreign_end, keyword};
use crate::lang::source::{Code, Diagnostic, Span, did_you_mean};

/// The hint for a bracket that a directive splits from its partner.
const SPLIT_HELP: &str =
    "a bracket has to close in the same branch, loop or macro in which it opens";

pub fn number_too_large(span: Span) -> Diagnostic {
    Diagnostic::error(Code::NotFinite, span, "this number is too large")
}

pub fn open_comment(span: Span) -> Diagnostic {
    Diagnostic::error(Code::Unclosed, span, "this comment is never closed")
        .with_help("end it with `*/`; comments nest, so each `/*` needs its own")
}

pub fn open_string(span: Span) -> Diagnostic {
    Diagnostic::error(Code::Unclosed, span, "this string is never closed")
        .with_help("end it with `\"`")
}

pub fn curly_string(span: Span) -> Diagnostic {
    Diagnostic::error(Code::Syntax, span, "curly quotes cannot enclose a string")
        .with_help("use straight quotes: \"like this\"")
}

pub fn unclosed(opening: &str, closing: &str, span: Span) -> Diagnostic {
    Diagnostic::error(Code::Unclosed, span, format!("this `{opening}` has no `{closing}`"))
        .with_help(format!("add `{closing}` where it should end"))
}

pub fn unclosed_bracket(delimiter: Delimiter, span: Span) -> Diagnostic {
    let [opening, closing] = delimiter.characters().map(String::from);
    unclosed(&opening, &closing, span)
}

/// The bracket at `span` is still open where a directive's section ends, at `end`.
pub fn split_opener(delimiter: Delimiter, span: Span, end: Span) -> Diagnostic {
    let [opening, _] = delimiter.characters();
    let message = format!("a directive splits this `{opening}` from its end");
    Diagnostic::error(Code::SplitConstruct, span, message)
        .with_label(end, "it is still open here")
        .with_help(SPLIT_HELP)
}

pub fn split_closer(delimiter: Delimiter, span: Span) -> Diagnostic {
    let [opening, closing] = delimiter.characters();
    let message = format!("a directive splits this `{closing}` from its `{opening}`");
    Diagnostic::error(Code::SplitConstruct, span, message).with_help(SPLIT_HELP)
}

pub fn stray_closer(delimiter: Delimiter, span: Span) -> Diagnostic {
    let [opening, closing] = delimiter.characters();
    Diagnostic::error(Code::Syntax, span, format!("this `{closing}` has no `{opening}`"))
}

/// An `#end`, `#else` or the like outside the directive that it would belong to.
pub fn stray_section(text: &str, span: Span) -> Diagnostic {
    let message = match keyword(text) {
        "case" | "range" => format!("`{text}` has no `#switch` to belong to"),
        "else" | "elseif" => format!("`{text}` has no `#if` to belong to"),
        _ => "this `#end` has nothing to close".into(),
    };
    Diagnostic::error(Code::Syntax, span, message)
}

pub fn no_header(text: &str, span: Span) -> Diagnostic {
    Diagnostic::error(Code::Syntax, span, format!("`{text}` needs parentheses after it"))
}

pub fn no_clause(span: Span) -> Diagnostic {
    Diagnostic::error(Code::Syntax, span, "expected `#case` or `#range` after `#switch (...)`")
}

pub fn no_macro_head(span: Span) -> Diagnostic {
    let message = "`#macro` needs a name, and its parameters in parentheses";
    Diagnostic::error(Code::Syntax, span, message).with_help("write `#macro Name(A, B) ... #end`")
}

pub fn no_name(word: &str, span: Span) -> Diagnostic {
    Diagnostic::error(Code::Syntax, span, format!("`#{word}` needs a name"))
        .with_help("a name starts with a letter, as in `#declare Depth = 8;`")
}

pub fn unknown_directive(word: &str, span: Span) -> Diagnostic {
    let hex = if word.len() == 6 { u32::from_str_radix(word, 16).ok() } else { None };
    let help = match (word, hex.map(u32::to_be_bytes)) {
        ("define", _) => "did you mean `declare`?".into(),
        ("elif", _) => "did you mean `elseif`?".into(),
        _ if is_foreign_end(word) => "did you mean `end`?".into(),
        (_, Some([_, red, green, blue])) => {
            format!("write this colour as `srgb <{red}, {green}, {blue}> / 255`")
        }
        _ => did_you_mean(word, DIRECTIVES.iter().copied())
            .unwrap_or_else(|| "a comment starts with `//`".into()),
    };
    Diagnostic::error(Code::Syntax, span, format!("`#{word}` is not a directive")).with_help(help)
}

/// A character that is no part of the language.
pub fn stray_text(text: &str, span: Span) -> Diagnostic {
    let character = text.chars().next().unwrap_or_default();
    let help = match character {
        '^' => Some("write a power as `pow(A, B)`"),
        '×' | '·' => Some("the sign for a product is `*`"),
        '%' => Some("write a remainder as `mod(A, B)`"),
        '\'' | '`' => Some("a string stands in double quotes"),
        '\u{2010}'..='\u{2015}' => Some("this is a dash; the minus sign is `-`"),
        _ if character.is_alphabetic() => Some("a name has only ASCII letters, digits and `_`"),
        _ => None,
    };
    let shown = match character.is_ascii_graphic() {
        true => character.to_string(),
        false => character.escape_debug().to_string(),
    };
    let message = format!("`{shown}` (U+{:04X}) has no meaning here", u32::from(character));
    Diagnostic::error(Code::Syntax, span, message).maybe_help(help.map(str::to_owned))
}
