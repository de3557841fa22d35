//! What hover and completion say of a word.

use super::cursor::BodyKind;
use super::definitions::{Definition, DefinitionKind};
use crate::lang::compile::TypingRule;
use crate::lang::schema::formula::LET;
use crate::lang::schema::{Block, Builtin, BuiltinOp, Item, Param, SupportLevel, Type, VOCABULARY};
use crate::lang::syntax::{Token, TokenKind, tokens};

/// How many lines of a declaration, and of the comment above it, fit in an editor's popup.
const MAX_QUOTED_LINES: usize = 12;
/// The same in bytes, since a generated file may have one long line.
const MAX_QUOTED_BYTES: usize = 600;

/// Each directive's word, form and help.
pub const DIRECTIVES: &[(&str, &str, &str)] = &[
    ("declare", "Name = value;", "Gives a name a value, for the whole scene."),
    ("local", "Name = value;", "Gives a name a value, until its macro or include file ends."),
    ("undef", "Name", "Forgets a name."),
    ("include", "\"file\"", "Reads another file at this place."),
    ("version", "number;", "The version of POV-Ray that a .pov scene was written for."),
    ("default", "{ ... }", "Sets the texture that later objects start from."),
    ("if", "(condition) ... #end", "Runs its text if the condition is not 0."),
    ("ifdef", "(Name) ... #end", "Runs its text if the name has a value."),
    ("ifndef", "(Name) ... #end", "Runs its text if the name has no value."),
    ("elseif", "(condition)", "Another branch of an `#if`."),
    ("else", "", "The branch that runs if no other does."),
    ("switch", "(value) ... #end", "Runs from the first `#case` or `#range` that fits."),
    ("case", "(value)", "A branch of a `#switch`, for one value."),
    ("range", "(low, high)", "A branch of a `#switch`, for the values from low to high."),
    ("break", "", "Leaves a `#switch`, loop or macro."),
    ("while", "(condition) ... #end", "Repeats its text while the condition is not 0."),
    (
        "for",
        "(Name, first, last, step) ... #end",
        "Counts from first to last; the step may be left out.",
    ),
    ("macro", "Name(parameters) ... #end", "Text that is spliced in wherever it is called."),
    ("end", "", "Closes an `#if`, `#switch`, loop or macro."),
    ("debug", "\"text\"", "Prints to standard error."),
    ("warning", "\"text\"", "Gives a warning."),
    ("error", "\"text\"", "Stops the scene with an error."),
];

/// The help for one word.
pub struct Description {
    /// As it is written in a scene.
    pub form: String,
    /// Paragraphs of Markdown.
    pub notes: Vec<String>,
}

impl Description {
    fn new(form: String, notes: impl IntoIterator<Item = String>) -> Self {
        let notes = notes.into_iter().filter(|note| !note.is_empty()).collect();
        Self { form: form.trim_end().to_owned(), notes }
    }

    pub fn markdown(&self) -> String {
        format!("```qfs\n{}\n```\n{}", self.form.replace("```", "'''"), self.notes.join("\n\n"))
    }
}

pub fn directive(word: &str) -> Option<Description> {
    let (_, form, help) = DIRECTIVES.iter().find(|(known, ..)| *known == word)?;
    Some(Description::new(format!("#{word} {form}"), [help.to_string()]))
}

pub fn item(item: &Item) -> Description {
    let form = match (item.params, item.block) {
        ([], Some(block)) => format!("{} {}", item.word, braces(block)),
        (params, _) if item.parenthesized => format!("{}({})", item.word, signature(params)),
        ([only], _) if only.name == item.word => format!("{} ...", item.word),
        (params, _) => format!("{} {}", item.word, signature(params)),
    };
    let params = match (item.params, item.block) {
        ([], Some(block)) => block.leading,
        (params, _) => params,
    };
    let default = match item.default {
        "" => String::new(),
        default => format!("Default: `{default}`"),
    };
    let types = parameter_notes(params);
    Description::new(form, [support_note(item.support), item.help.to_owned(), types, default])
}

pub fn block(block: &Block) -> Description {
    let notes = [
        support_note(block.support),
        block.help.to_owned(),
        parameter_notes(block.leading),
        type_note(block.gives),
    ];
    Description::new(format!("{} {}", block.word, braces(block)), notes)
}

pub fn builtin(builtin: &Builtin) -> Description {
    let form = match builtin.params {
        [] => builtin.word.to_owned(),
        params => format!("{}({})", builtin.word, signature(params)),
    };
    let status = if matches!(builtin.op, BuiltinOp::Unsupported) {
        SupportLevel::Unsupported
    } else {
        SupportLevel::Full
    };
    let notes = [
        support_note(status),
        builtin.help.to_owned(),
        parameter_notes(builtin.params),
        type_note(builtin.gives),
    ];
    Description::new(form, notes)
}

/// A built-in as it acts in a `function` or a `formula`.
pub fn builtin_in(body: BodyKind, known: &Builtin) -> Description {
    let plain = builtin(known);
    let help = known.help.to_owned();
    match body {
        BodyKind::Function if matches!(known.word, "x" | "y" | "z") => {
            let help = "A coordinate of the point, unless the function names its parameters.";
            Description::new(plain.form, [help.to_owned(), type_note(Type::FLOAT)])
        }
        BodyKind::Formula if let Some(rule) = TypingRule::of(known) => {
            Description::new(plain.form, [help, rule.help().to_owned()])
        }
        BodyKind::Formula if known.params.is_empty() && known.gives == Type::VECTOR => {
            Description::new(plain.form, [help, "Type: an element".to_owned()])
        }
        _ => plain,
    }
}

pub fn let_statement() -> Description {
    let help = "Names a number or an element, for the rest of the formula.";
    Description::new(format!("{LET} name = value;"), [help.to_owned()])
}

/// Quotes a definition, with the comment above it and its type.
pub fn definition(definition: &Definition) -> Description {
    let text = definition.file.text();
    let whole = &text[definition.extent.clone()];
    let start = &whole[..whole.floor_char_boundary(MAX_QUOTED_BYTES)];
    let quoted = start.lines().take(MAX_QUOTED_LINES).collect::<Vec<_>>().join("\n");
    let kind = match definition.kind {
        DefinitionKind::Value => evident_type(&tokens(&quoted)).map(type_note).unwrap_or_default(),
        DefinitionKind::Macro => type_note(Type::MACRO),
        DefinitionKind::Parameter => {
            format!("`{}` is a parameter of this macro.", definition.word())
        }
        DefinitionKind::Let => String::new(),
        DefinitionKind::Counter | DefinitionKind::Variable => type_note(Type::FLOAT),
    };
    let comment = trailing_comment(&text[..definition.extent.start]);
    let ellipsis = if quoted.len() < whole.len() { " ..." } else { "" };
    Description::new(quoted + ellipsis, [comment, kind])
}

/// The text of the `//` lines that `text` ends with.
fn trailing_comment(text: &str) -> String {
    let upwards = text.trim_end_matches([' ', '\t']).lines().rev();
    let comment = upwards.map_while(|line| line.trim().strip_prefix("//"));
    let mut lines: Vec<&str> = comment.take(MAX_QUOTED_LINES).collect();
    lines.reverse();
    lines.join("\n").trim().to_owned()
}

/// The type of a declaration's value, where that shows without running anything.
fn evident_type(declaration: &[Token]) -> Option<Type> {
    let [_, _, Token { text: "=", .. }, value @ ..] = declaration else { return None };
    let first = value.first()?;
    let word = VOCABULARY.find(first.text);
    let is_arithmetic =
        |token: &Token| token.kind == TokenKind::Number || "+-*/();".contains(token.text);
    if value.iter().all(is_arithmetic) {
        Some(Type::FLOAT)
    } else if first.kind == TokenKind::Text {
        Some(Type::STRING)
    } else if first.text == "<" && value.iter().all(|token| token.kind != TokenKind::Word) {
        Some(Type::VECTOR)
    } else {
        // A number or vector may be promoted by what follows it.
        let builtin = word?.builtin.map(|builtin| builtin.gives);
        let certain = builtin.filter(|gives| !gives.intersects(Type::FLOAT.or(Type::VECTOR)));
        word?.block.map(|block| block.gives).or(certain)
    }
}

/// A block's braces, with the values that it requires.
fn braces(block: &Block) -> String {
    let required: Vec<Param> =
        block.leading.iter().filter(|param| !param.is_optional).copied().collect();
    format!("{{ {} ... }}", signature(&required)).replace("  ", " ")
}

/// The parameters' names, as in `a, [b], c, ...`.
fn signature(params: &[Param]) -> String {
    let written = |param: &Param| match (param.is_repeated, param.is_optional) {
        (true, _) => format!("{}, ...", param.name),
        (_, true) => format!("[{}]", param.name),
        _ => param.name.to_owned(),
    };
    params.iter().map(written).collect::<Vec<_>>().join(", ")
}

/// A Markdown list of the parameters, with their types and ranges.
fn parameter_notes(params: &[Param]) -> String {
    let line = |param: &Param| format!("- `{}`: {}", param.name, param.type_text());
    params.iter().map(line).collect::<Vec<_>>().join("\n")
}

fn type_note(kind: Type) -> String {
    if kind == Type::NONE { String::new() } else { format!("Type: {kind}") }
}

fn support_note(support: SupportLevel) -> String {
    match support {
        SupportLevel::Full => "",
        SupportLevel::Ignored => "**qfs leaves this out of the picture, with a warning.**",
        SupportLevel::Unsupported => "**qfs cannot draw this.**",
    }
    .to_owned()
}
