//! What hover and completion say of a word.

use super::names::{Definition, Role};
use crate::lang::schema::{Block, Builtin, Item, Op, Param, Support, Type, VOCABULARY};
use crate::lang::syntax::{Token, TokenKind, tokens};

/// How much of a declaration is quoted, in lines and in bytes.
const QUOTED: (usize, usize) = (12, 600);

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
        ([], Some(block)) => format!("{} {}", item.word, body(block)),
        (params, _) if item.parenthesized => format!("{}({})", item.word, listed(params)),
        ([only], _) if only.name == item.word => format!("{} ...", item.word),
        (params, _) => format!("{} {}", item.word, listed(params)),
    };
    let leading = item.block.filter(|_| item.params.is_empty()).map(|block| block.leading);
    let default = match item.default {
        "" => String::new(),
        default => format!("Default: `{default}`"),
    };
    let types = typed(leading.unwrap_or(item.params));
    Description::new(form, [support(item.support), item.help.to_owned(), types, default])
}

pub fn block(block: &Block) -> Description {
    let notes =
        [support(block.support), block.help.to_owned(), typed(block.leading), gives(block.gives)];
    Description::new(format!("{} {}", block.word, body(block)), notes)
}

pub fn builtin(builtin: &Builtin) -> Description {
    let form = match builtin.params {
        [] => builtin.word.to_owned(),
        params => format!("{}({})", builtin.word, listed(params)),
    };
    let status =
        if matches!(builtin.op, Op::Unsupported) { Support::Unsupported } else { Support::Full };
    let notes =
        [support(status), builtin.help.to_owned(), typed(builtin.params), gives(builtin.gives)];
    Description::new(form, notes)
}

pub fn definition(definition: &Definition) -> Description {
    let text = definition.file.text();
    let whole = &text[definition.whole.clone()];
    let lines: Vec<&str> =
        whole[..whole.floor_char_boundary(QUOTED.1)].lines().take(QUOTED.0).collect();
    let quoted = lines.join("\n");
    let kind = match definition.role {
        Role::Value => evident_type(&tokens(&quoted)).map(gives).unwrap_or_default(),
        Role::Macro => gives(Type::MACRO),
        Role::Parameter => format!("`{}` is a parameter of this macro.", definition.word()),
        Role::Counter => gives(Type::FLOAT),
    };
    let above = text[..definition.whole.start].trim_end_matches([' ', '\t']).lines().rev();
    let mut comment: Vec<&str> =
        above.map_while(|line| line.trim().strip_prefix("//")).take(QUOTED.0).collect();
    comment.reverse();
    let more = if quoted.len() < whole.len() { " ..." } else { "" };
    Description::new(quoted + more, [comment.join("\n").trim().to_owned(), kind])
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
        let certain = builtin.filter(|gives| !gives.meets(Type::FLOAT.or(Type::VECTOR)));
        word?.block.map(|block| block.gives).or(certain)
    }
}

fn body(block: &Block) -> String {
    let required: Vec<Param> =
        block.leading.iter().filter(|param| !param.is_optional).copied().collect();
    format!("{{ {} ... }}", listed(&required)).replace("  ", " ")
}

fn listed(params: &[Param]) -> String {
    let written = |param: &Param| match (param.is_repeated, param.is_optional) {
        (true, _) => format!("{}, ...", param.name),
        (_, true) => format!("[{}]", param.name),
        _ => param.name.to_owned(),
    };
    params.iter().map(written).collect::<Vec<_>>().join(", ")
}

fn typed(params: &[Param]) -> String {
    let line = |param: &Param| {
        let kind = if param.is_integer { "a whole number".to_owned() } else { param.expected() };
        let range = param.range_text().map_or(String::new(), |range| format!(", {range}"));
        format!("- `{}`: {kind}{range}", param.name)
    };
    params.iter().map(line).collect::<Vec<_>>().join("\n")
}

fn gives(kind: Type) -> String {
    if kind == Type::NONE { String::new() } else { format!("Type: {kind}") }
}

fn support(support: Support) -> String {
    match support {
        Support::Full => "",
        Support::Ignored => "**qfs leaves this out of the picture, with a warning.**",
        Support::Unsupported => "**qfs cannot draw this.**",
    }
    .to_owned()
}
