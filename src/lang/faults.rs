//! The wording of the faults that both the checker and the evaluator can find.

use std::fmt::Display;

use crate::interrupt::Interrupt;
use crate::lang::schema::{
    Block, COMPONENTS, Item, MAX_COMPONENTS, Param, SupportLevel, Type, VOCABULARY, scene,
};
use crate::lang::source::{Code, Diagnostic, Span, did_you_mean, foreign_spelling};
use crate::lang::syntax::{
    DIRECTIVES, Delimiter, Library, Macro, Name, Punct, SyntaxKind, SyntaxNode,
};

/// The hint for numbers that are listed in some other way.
const VECTOR_HELP: &str = "a vector stands in angle brackets: `<1, 2, 3>`";

/// The hint for a part of a formula that stands where the scene needs a value.
const SYMBOLIC_HELP: &str = "a formula has its values only when the picture is drawn; to choose by \
    them, write `(test ? a : b)`";

/// A node as a message names it.
fn describe(library: &Library, node: &SyntaxNode) -> String {
    match &node.kind {
        SyntaxKind::Number(_) => Type::FLOAT.to_string(),
        SyntaxKind::Text(_) => Type::STRING.to_string(),
        SyntaxKind::Brackets(delimiter, _) => format!("`{}`", delimiter.characters()[0]),
        _ => format!("`{}`", library.text(node.span)),
    }
}

/// `found` is what stands there instead, and `last` is what came before.
pub fn expected(
    library: &Library,
    wanted: &str,
    found: Option<&SyntaxNode>,
    last: Span,
) -> Diagnostic {
    match found {
        Some(SyntaxNode { kind: SyntaxKind::Fault(fault), .. }) => fault.clone(),
        Some(node) => {
            let message = format!("expected {wanted}, found {}", describe(library, node));
            let help = match library.text(last.to(node.span)).as_str() {
                "==" => Some("one `=` compares"),
                "&&" => Some("one `&` means and"),
                "||" => Some("one `|` means or"),
                "**" => Some("write a power as `pow(A, B)`"),
                _ => None,
            };
            Diagnostic::error(Code::Syntax, node.span, message).maybe_help(help.map(str::to_owned))
        }
        None => Diagnostic::error(Code::Syntax, last, format!("expected {wanted} after this")),
    }
}

pub fn unexpected(library: &Library, node: &SyntaxNode) -> Diagnostic {
    if let SyntaxKind::Fault(fault) = &node.kind {
        return fault.clone();
    }
    let compares = node.punct().is_some_and(|punct| punct.precedence().is_some());
    let message = format!("{} does not belong here", describe(library, node));
    let is_list = node.punct() == Some(Punct::Comma) || node.opens(Delimiter::Square);
    let help = match (compares, is_list) {
        (true, _) => Some("comparisons and logic need parentheses around them".into()),
        (_, true) => Some(VECTOR_HELP.into()),
        _ => None,
    };
    Diagnostic::error(Code::Syntax, node.span, message).maybe_help(help)
}

pub fn wrong_type(owner: &str, wanted: impl Display, found: Type, span: Span) -> Diagnostic {
    let help = match found {
        Type::STRING if wanted.to_string() == Type::FLOAT.to_string() => {
            Some("leave out the quotes, or read the string with `val`")
        }
        Type::VECTOR | Type::COLOR if wanted.to_string() == Type::FLOAT.to_string() => {
            Some("take one component, as in `V.x`, or look for a missing comma before a sign")
        }
        Type::FLOAT if wanted.to_string() == Type::STRING.to_string() => {
            Some("turn a number into text with `str(A, 0, 3)`")
        }
        Type::FORMULA if wanted.to_string() == Type::FLOAT.to_string() => Some(SYMBOLIC_HELP),
        _ => None,
    };
    Diagnostic::error(
        Code::WrongType,
        span,
        format!("`{owner}` needs {wanted}, but this is {found}"),
    )
    .maybe_help(help.map(str::to_owned))
}

pub fn wrong_operand(operator: &str, found: Type, span: Span) -> Diagnostic {
    let message =
        format!("`{operator}` works on numbers, vectors and colours, but this is {found}");
    let help =
        (found == Type::STRING && operator == "+").then(|| "join strings with `concat`".into());
    Diagnostic::error(Code::WrongType, span, message).maybe_help(help)
}

pub fn missing(owner: &str, param: &Param, span: Span) -> Diagnostic {
    let message = format!("`{owner}` needs {} as its `{}`", param.expected(), param.name);
    Diagnostic::error(Code::Missing, span, message)
}

pub fn out_of_range(owner: &str, param: &Param, number: f64, span: Span) -> Diagnostic {
    let range = param.range_text().unwrap_or_default();
    let message =
        format!("the {} of `{owner}` has to be {range}, but is {}", param.name, short(number));
    Diagnostic::error(Code::BadValue, span, message)
}

/// A number without the noise of its last digits, or hundreds of zeros.
pub fn short(number: f64) -> String {
    let rounded: f64 = format!("{number:.11e}").parse().unwrap_or(number);
    let is_plain = rounded == 0.0 || (1e-6..1e15).contains(&rounded.abs());
    if is_plain { format!("{rounded}") } else { format!("{rounded:e}") }
}

pub fn too_many_components(owner: &str, param: &Param, count: usize, span: Span) -> Diagnostic {
    let most = param.components;
    let message = format!("`{owner}` needs at most {most} components, but this has {count}");
    Diagnostic::error(Code::WrongType, span, message)
}

pub fn bad_choice(owner: &str, param: &Param, word: &str, span: Span) -> Diagnostic {
    let message = format!("`{owner}` needs {}, not `{word}`", param.expected());
    Diagnostic::error(Code::BadValue, span, message)
        .maybe_help(did_you_mean(word, param.choices.iter().copied()))
}

pub fn argument_count(name: &str, wanted: impl Display, found: usize, span: Span) -> Diagnostic {
    let noun = if wanted.to_string().ends_with(" 1") || wanted.to_string() == "1" {
        "argument"
    } else {
        "arguments"
    };
    let message = format!("`{name}` takes {wanted} {noun}, but gets {found}");
    Diagnostic::error(Code::ArgumentCount, span, message)
}

/// The fault of passing `found` arguments for `params`, if it is one.
pub fn arity(name: &str, params: &[Param], found: usize, span: Span) -> Option<Diagnostic> {
    let least = params.iter().filter(|param| !param.is_optional).count();
    let is_open = params.last().is_some_and(|param| param.is_repeated);
    (found < least || (found > params.len() && !is_open)).then(|| {
        let wanted = match params.len() {
            _ if is_open => format!("at least {least}"),
            most if most > least => format!("{least} or {most}"),
            _ => least.to_string(),
        };
        let names: Vec<_> = params.iter().map(|param| param.name).collect();
        argument_count(name, wanted, found, span)
            .with_help(format!("write `{name}({})`", names.join(", ")))
    })
}

pub fn needs_arguments(name: &str, span: Span) -> Diagnostic {
    Diagnostic::error(Code::Syntax, span, format!("`{name}` needs its arguments in parentheses"))
}

pub fn reserved(word: &str, span: Span) -> Diagnostic {
    Diagnostic::error(Code::ReservedName, span, format!("`{word}` is a word of the language"))
        .with_help("choose another name; one with a capital letter is always free")
}

pub fn unknown_name(word: &str, span: Span, declared: &[String]) -> Diagnostic {
    let builtins = VOCABULARY.words().iter().filter(|known| known.builtin.is_some());
    let known = declared.iter().map(String::as_str).chain(builtins.map(|known| known.text));
    let help = include_hint(word).or_else(|| did_you_mean(word, known));
    Diagnostic::error(Code::UnknownName, span, format!("`{word}` is not declared"))
        .with_help(help.unwrap_or_else(|| format!("declare it first: `#declare {word} = ...;`")))
}

fn include_hint(word: &str) -> Option<String> {
    Library::built_in_declaring(word).map(|file| format!("add `#include \"{file}\"` before it"))
}

/// A block as a message names it.
fn place(block: &Block) -> String {
    if block.is(&scene::SCENE) {
        "the top level of a scene".into()
    } else {
        format!("`{}`", block.word)
    }
}

/// A word that is neither an item of `block` nor a declared name.
pub fn unknown_item(block: &Block, word: &str, span: Span, declared: &[String]) -> Diagnostic {
    let items =
        block.all_items().filter(|item| item.support == SupportLevel::Full).map(|item| item.word);
    let values = VOCABULARY.words().iter().filter_map(|known| known.block);
    let values = values.filter(|value| block.param_for(value.gives, 0, false).is_some());
    let near = did_you_mean(word, items.chain(values.map(|value| value.word)));
    let known =
        VOCABULARY.find(word).filter(|known| !known.items.is_empty() || known.block.is_some());
    let lower = VOCABULARY.find(&word.to_lowercase());
    let is_miscased = lower.is_some_and(|it| it.item_of(block).is_some() || it.block.is_some());
    if !is_miscased && word.starts_with(|first: char| !first.is_lowercase()) {
        return unknown_name(word, span, declared);
    }
    let home = known.and_then(|known| {
        let mut homes: Vec<_> = known.items.iter().map(|(home, _)| place(home)).collect();
        homes.dedup();
        let more = if homes.len() > 3 { " and others" } else { "" };
        homes.truncate(3);
        (!homes.is_empty()).then(|| format!("it belongs in {}{more}", homes.join(", ")))
    });
    let name =
        || include_hint(word).or_else(|| did_you_mean(word, declared.iter().map(String::as_str)));
    let message = if block.is(&scene::SCENE) {
        format!("`{word}` cannot stand at {}", place(block))
    } else {
        format!("`{word}` is not an item of {}", place(block))
    };
    let fractal = format!("{word}_fractal");
    let fractal = (VOCABULARY.find(&fractal).is_some()
        && block.param_for(Type::OBJECT, 0, false).is_some())
    .then(|| format!("did you mean `{fractal}`?"));
    let directive = DIRECTIVES.contains(&word).then(|| format!("did you mean `#{word}`?"));
    Diagnostic::error(Code::UnknownItem, span, message)
        .maybe_help(fractal.or(home).or(directive).or(near).or_else(name))
}

/// A bare value that `block` has no place for.
pub fn stray_value(block: &Block, found: Type, span: Span) -> Diagnostic {
    let is_late = block.param_for(found, 0, false).is_some_and(|(_, param)| param.is_optional);
    let wrapper = VOCABULARY.blocks().iter().find(|wrapper| wrapper.gives == found);
    let wrapper = wrapper.filter(|wrapper| block.all_items().any(|item| item.word == wrapper.word));
    let help = match wrapper {
        _ if is_late => Some("it has to come first in the block, and only once".into()),
        Some(wrapper) => Some(format!("put it in `{} {{ }}`", wrapper.word)),
        None if found == Type::OBJECT => Some("look for a missing `}` before it".into()),
        None if found == Type::COLOR && block.gives == Type::OBJECT => {
            Some("put it in `pigment { }`".into())
        }
        None if found == Type::FLOAT && block.has_short_form => Some(VECTOR_HELP.into()),
        None if found == Type::STRING => Some("the word of an item has no quotes".into()),
        None => None,
    };
    Diagnostic::error(
        Code::WrongType,
        span,
        format!("{} has no place for {found} here", place(block)),
    )
    .maybe_help(help)
}

pub fn unsupported(word: &str, help: &str, span: Span) -> Diagnostic {
    Diagnostic::error(Code::Unsupported, span, format!("`{word}` is not supported"))
        .maybe_help((!help.is_empty()).then(|| help.to_owned()))
}

pub fn unsupported_item(block: &Block, item: &Item, span: Span) -> Diagnostic {
    let mut fault = unsupported(item.word, item.help, span);
    fault.message += &format!(" in {}", place(block));
    fault
}

pub fn repeated(item: &Item, span: Span, earlier: (&Item, Span)) -> Diagnostic {
    let message = format!("`{}` overrides the earlier `{}`", item.word, earlier.0.word);
    Diagnostic::warning(Code::Repeated, span, message)
        .with_label(earlier.1, "this has no effect")
        .with_help("remove one of them")
}

pub fn unknown_component(word: &str, span: Span) -> Diagnostic {
    let words: Vec<_> = COMPONENTS.iter().map(|(word, _)| *word).collect();
    Diagnostic::error(Code::UnknownName, span, format!("`.{word}` is not a component"))
        .with_help(format!("the components are {}", words.join(", ")))
}

pub fn too_deep(span: Span, most: usize) -> Diagnostic {
    Diagnostic::error(
        Code::Limit,
        span,
        format!("expressions, blocks and calls nest more than {most} deep"),
    )
}

pub fn ignored(item: &Item, span: Span) -> Diagnostic {
    Diagnostic::warning(
        Code::Approximated,
        span,
        format!("`{}` is not supported, and is left out", item.word),
    )
    .maybe_help((!item.help.is_empty()).then(|| item.help.to_owned()))
}

/// The fault of `found` standing where `item`, at `span`, needs a value.
pub fn no_argument(
    library: &Library,
    item: &Item,
    param: &Param,
    span: Span,
    found: Option<&SyntaxNode>,
    is_item: bool,
    declared: impl FnOnce() -> Vec<String>,
) -> Diagnostic {
    match found.and_then(|node| Some((library.word(node.word()?), node.span))) {
        Some((word, at)) if !is_item && !param.choices.is_empty() => {
            bad_choice(item.word, param, &word, at)
        }
        Some((word, at)) if !is_item => {
            let declared = declared();
            let is_misspelt = did_you_mean(&word, declared.iter().map(String::as_str)).is_some();
            match param.accepts(Type::STRING) && !is_misspelt {
                true => unquoted(library, at),
                false => unknown_name(&word, at, &declared),
            }
        }
        _ if matches!(found.and_then(SyntaxNode::punct), Some(Punct::Equal | Punct::Colon)) => {
            missing(item.word, param, span)
                .with_help("the value follows the word, with no `=` or `:` between them")
        }
        _ => missing(item.word, param, span),
    }
}

/// The text from `start` up to the next space or separator, such as a file's name.
pub fn bare_text(library: &Library, start: Span) -> String {
    let file = library.sources().get(start.file);
    let rest = &file.text()[start.start as usize..];
    rest.split(|it: char| it.is_whitespace() || ",;{}()".contains(it)).next().unwrap_or(rest).into()
}

/// An undeclared word stands at `span`, where a string may.
pub fn unquoted(library: &Library, span: Span) -> Diagnostic {
    let help = format!("a string stands in quotes: `\"{}\"`", bare_text(library, span));
    unknown_name(&library.text(span), span, &[]).with_help(help)
}

/// Adds a hint if the fault comes from a number or a size that is spelled as outside the language.
pub fn with_spelling_hint(library: &Library, fault: Diagnostic) -> Diagnostic {
    let file = library.sources().get(fault.span.file);
    let parts = file.text().split_at_checked(fault.span.start as usize);
    let help = parts.and_then(|(before, text)| foreign_spelling(fault.code, before, text));
    fault.maybe_help(help)
}

pub fn needs_braces(block: &Block, span: Span) -> Diagnostic {
    let wanted = if block.has_short_form { "a vector or `{`" } else { "`{`" };
    Diagnostic::error(Code::Syntax, span, format!("`{}` needs {wanted} after it", block.word))
}

pub fn not_finite(owner: &str, span: Span) -> Diagnostic {
    Diagnostic::error(
        Code::NotFinite,
        span,
        format!("`{owner}` needs a finite number, but this is infinite or undefined"),
    )
    .with_help("look for a division by zero, or a number that has grown too large")
}

pub fn not_a_color(word: &str, found: Type, span: Span) -> Diagnostic {
    wrong_type(word, "a number, a colour or a vector of up to 5 components", found, span)
}

pub fn not_callable(word: &str, span: Span) -> Diagnostic {
    Diagnostic::error(Code::WrongType, span, format!("`{word}` is not a function or a macro"))
}

/// `found` stands where the `let` of `name` should end. `last` is what came before.
pub fn unended_let(
    library: &Library,
    name: Name,
    found: Option<&SyntaxNode>,
    last: Span,
) -> Diagnostic {
    if let Some(SyntaxNode { kind: SyntaxKind::Fault(fault), .. }) = found {
        return fault.clone();
    }
    let word = library.word(name.symbol);
    Diagnostic::error(Code::Syntax, last, "expected `;` after this")
        .with_help(format!("write `let {word} = ...;`, and then the rest of the formula"))
}

/// A formula sets `word` as other languages do.
pub fn assignment(word: &str, span: Span) -> Diagnostic {
    Diagnostic::error(Code::Syntax, span, "a definition in a formula starts with `let`").with_help(
        format!("write `let {word} = ...;`. The result comes last, with no name before it"),
    )
}

/// The `formula` at `word` ends before its result.
pub fn no_result(word: Span) -> Diagnostic {
    Diagnostic::error(Code::Missing, word, "this formula has no result")
        .with_help("end it with an expression, as in `formula { let a = abs(h); a * a + c }`")
}

/// `node` follows what seems to be the result of a formula.
pub fn after_result(library: &Library, node: &SyntaxNode) -> Diagnostic {
    let help = "a formula is one expression, after any `let name = ...;`; a product needs its `*`";
    let fault = unexpected(library, node);
    if matches!(node.kind, SyntaxKind::Fault(_)) { fault } else { fault.with_help(help) }
}

pub fn gives_number(span: Span) -> Diagnostic {
    Diagnostic::error(
        Code::WrongType,
        span,
        "a formula has to give an element, but this is a number",
    )
    .with_help("make one from its components, as in `<a, b, c>`")
}

pub fn formula_too_deep(span: Span, most: usize) -> Diagnostic {
    let message = format!("this formula nests more than {most} deep, with the names that it uses");
    Diagnostic::error(Code::Limit, span, message)
}

/// A part of a formula stands where a value is needed while the scene is read.
pub fn symbolic(span: Span) -> Diagnostic {
    let message = "this needs a value while the scene is read, but it is part of a formula";
    Diagnostic::error(Code::WrongType, span, message).with_help(SYMBOLIC_HELP)
}

/// `found` stands where the vector that opens at `open` should go on.
pub fn open_vector(library: &Library, open: Span, found: Option<&SyntaxNode>) -> Diagnostic {
    let fault = Diagnostic::error(Code::Unclosed, open, "this `<` has no `>`");
    match found {
        Some(SyntaxNode { kind: SyntaxKind::Fault(fault), .. }) => fault.clone(),
        Some(node) => fault.with_label(
            node.span,
            format!("expected a number or `>`, found {}", describe(library, node)),
        ),
        None => fault,
    }
    .with_help("a vector is written `<1, 2, 3>`, and a comparison needs parentheses around it")
}

pub fn vector_length(span: Span) -> Diagnostic {
    Diagnostic::error(
        Code::WrongType,
        span,
        format!("a vector has from 2 to {MAX_COMPONENTS} components"),
    )
    .with_help("in an `ifs`, each map is a vector of its own")
}

pub fn macro_arity(library: &Library, called: &Macro, found: usize, span: Span) -> Diagnostic {
    argument_count(&library.word(called.name.symbol), called.parameters.len(), found, span)
        .with_label(called.name.span, "it is defined here")
}

pub fn stray_break(span: Span) -> Diagnostic {
    Diagnostic::error(
        Code::SplitConstruct,
        span,
        "`#break` has no loop, `#switch` or macro to leave",
    )
    .with_help("it cannot leave a block or other brackets")
}

pub fn angled_include(span: Span) -> Diagnostic {
    Diagnostic::error(Code::Syntax, span, "`#include` needs a file's name in double quotes")
        .with_help("write `#include \"colors.inc\"`")
}

pub fn file_access(library: &Library, span: Span) -> Diagnostic {
    let help = "a scene can never write a file; to read data, declare an array in a file and `#include` it";
    unsupported(&library.text(span), help, span)
}

/// The error for passing one of the [`Limits`](super::options::Limits), which `--limit` knows as `name`.
pub fn over_limit(name: &str, message: String, span: Span) -> Diagnostic {
    Diagnostic::error(Code::Limit, span, message)
        .with_help(format!("if that is meant, raise the limit with `--limit {name}=N`"))
}

/// A query of the geometry at `span` was ended.
pub fn interrupted(why: Interrupt, span: Span) -> Diagnostic {
    match why {
        Interrupt::Cancelled => {
            Diagnostic::error(Code::Cancelled, span, "the evaluation was stopped")
        }
        Interrupt::Crowded | Interrupt::Recursion => {
            Diagnostic::error(Code::Limit, span, why.to_string())
        }
    }
}
