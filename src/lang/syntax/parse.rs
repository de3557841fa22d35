//! Runs the grammar, and turns its tokens into atoms.

use pest::Parser;
use pest::iterators::Pair;

use super::nest::{Nest, Opener, Section};
use super::symbol::Symbols;
use super::{Atom, Bracket, Directive, Kind, Name, Punct};
use crate::lang::source::{Code, Diagnostic, SourceFile, Span, did_you_mean};

#[derive(pest_derive::Parser)]
#[grammar = "../grammar/scene.pest"]
pub struct Grammar;

/// The words that may follow `#`.
pub const DIRECTIVES: &[&str] = &[
    "declare", "local", "undef", "include", "version", "default", "if", "ifdef", "ifndef",
    "elseif", "else", "switch", "case", "range", "break", "while", "for", "macro", "end", "debug",
    "warning", "error",
];

/// The most words, numbers and signs in one file.
const MAX_TOKENS: usize = 20_000_000;

pub fn parse(file: &SourceFile, symbols: &mut Symbols) -> Box<[Atom]> {
    let mut reader = Reader { file, symbols, nest: Nest::new(file), offset: 0, long_string: None };
    match reader.read_all() {
        Ok(()) => reader.nest.finish(),
        Err(fault) => Box::new([Atom { span: fault.span, kind: Kind::Fault(fault) }]),
    }
}

struct Reader<'a> {
    file: &'a SourceFile,
    symbols: &'a mut Symbols,
    nest: Nest<'a>,
    /// Where the current batch starts.
    offset: usize,
    /// The first string that runs over a line end, which is where a quote is likely to be missing.
    long_string: Option<Span>,
}

impl Reader<'_> {
    /// An error here leaves nothing in the file worth reading.
    fn read_all(&mut self) -> Result<(), Diagnostic> {
        let (text, mut count) = (self.file.text(), 0);
        while self.offset < text.len() {
            let here = self.file.span(self.offset..self.offset);
            let batch = Grammar::parse(Rule::batch, &text[self.offset..]).ok();
            let batch = batch.and_then(|mut pairs| pairs.next()).filter(|b| !b.as_str().is_empty());
            let batch = batch
                .ok_or_else(|| Diagnostic::error(Code::Syntax, here, "this text cannot be read"))?;
            let length = batch.as_str().len();
            for token in batch.into_inner() {
                self.token(token)?;
                count += 1;
            }
            if count > MAX_TOKENS {
                let message = format!("the file has more than {MAX_TOKENS} words and signs");
                return Err(Diagnostic::error(Code::Limit, here, message));
            }
            self.offset += length;
        }
        Ok(())
    }

    fn span(&self, pair: &Pair<Rule>) -> Span {
        let span = pair.as_span();
        self.file.span(self.offset + span.start()..self.offset + span.end())
    }

    fn names(&mut self, pair: Pair<Rule>) -> Vec<Name> {
        let words = pair.into_inner().filter(|part| part.as_rule() == Rule::word);
        words
            .map(|w| Name { symbol: self.symbols.intern(w.as_str()), span: self.span(&w) })
            .collect()
    }

    fn token(&mut self, token: Pair<Rule>) -> Result<(), Diagnostic> {
        let (span, text) = (self.span(&token), token.as_str());
        let fault = |message: String| Diagnostic::error(Code::Syntax, span, message);
        let kind = match token.as_rule() {
            Rule::word => Kind::Word(self.symbols.intern(text)),
            Rule::number => match text.parse::<f64>() {
                Ok(number) if number.is_finite() => Kind::Number(number),
                _ => Kind::Fault(Diagnostic::error(
                    Code::NotFinite,
                    span,
                    "this number is too large",
                )),
            },
            Rule::string => {
                self.long_string = self.long_string.or(text.contains('\n').then_some(span));
                Kind::Text(unescape(&text[1..text.len() - 1]))
            }
            Rule::punctuation => Kind::Punct(punct(text)),
            Rule::open => return self.nest.open(Opener::Bracket(bracket(text)), span),
            Rule::close => return self.nest.close(bracket(text), span),
            Rule::declaration => {
                let local = token.clone().into_inner().any(|part| part.as_rule() == Rule::local);
                Kind::Directive(Box::new(Directive::Declare { name: self.names(token)[0], local }))
            }
            Rule::undef => Kind::Directive(Box::new(Directive::Undef(self.names(token)[0]))),
            Rule::macro_head => {
                let names = self.names(token);
                return self.nest.open(Opener::Macro(names), span);
            }
            Rule::directive => return self.directive(token.into_inner().as_str(), span),
            Rule::open_comment => {
                let span = Span { end: span.start + 2, ..span };
                return Err(Diagnostic::error(
                    Code::Unclosed,
                    span,
                    "this comment is never closed",
                )
                .with_help("end it with `*/`; comments nest, so each `/*` needs its own"));
            }
            Rule::open_string => {
                let span = self.long_string.unwrap_or(span);
                return Err(Diagnostic::error(Code::Unclosed, span, "this string is never closed")
                    .with_help("end it with `\"`"));
            }
            Rule::curly_string => Kind::Fault(
                fault("curly quotes cannot enclose a string".into())
                    .with_help("use straight quotes: \"like this\""),
            ),
            _ if text == "#" => Kind::Directive(Box::new(Directive::Nothing)),
            _ => Kind::Fault(stray(text, span)),
        };
        self.nest.push(Atom { kind, span });
        Ok(())
    }

    fn directive(&mut self, word: &str, span: Span) -> Result<(), Diagnostic> {
        let directive = match word {
            "if" => return self.nest.open(Opener::If(Section::True), span),
            "ifdef" => return self.nest.open(Opener::If(Section::Defined), span),
            "ifndef" => return self.nest.open(Opener::If(Section::Undefined), span),
            "switch" => return self.nest.open(Opener::Switch, span),
            "while" => return self.nest.open(Opener::While, span),
            "for" => return self.nest.open(Opener::For, span),
            // The grammar found no name and parameters here, but an `#end` is still to come.
            "macro" => return self.nest.open(Opener::Macro(Vec::new()), span),
            "elseif" => return self.nest.divide(Section::True, span),
            "else" => return self.nest.divide(Section::Else, span),
            "case" => return self.nest.divide(Section::Case, span),
            "range" => return self.nest.divide(Section::Range, span),
            "end" => return self.nest.end(span),
            "break" => Ok(Directive::Break),
            "include" => Ok(Directive::Include),
            "version" => Ok(Directive::Version),
            "default" => Ok(Directive::Default),
            "debug" | "render" | "statistics" => Ok(Directive::Debug),
            "warning" => Ok(Directive::Warning),
            "error" => Ok(Directive::Error),
            "fopen" | "fclose" | "read" | "write" => Ok(Directive::FileAccess),
            "declare" | "local" | "undef" => {
                Err(Diagnostic::error(Code::Syntax, span, format!("`#{word}` needs a name"))
                    .with_help("a name starts with a letter, as in `#declare Depth = 8;`"))
            }
            _ if let Some(symbol) = self.symbols.own(word) => {
                let kind = Kind::Directive(Box::new(Directive::Nothing));
                self.nest.push(Atom { kind, span: Span { end: span.start + 1, ..span } });
                let span = Span { start: span.end - word.len() as u32, ..span };
                self.nest.push(Atom { kind: Kind::Word(symbol), span });
                return Ok(());
            }
            _ => {
                // It still closes its directive, or that one would get the blame.
                if is_foreign_end(word) {
                    self.nest.end(span)?;
                }
                Err(unknown_directive(word, span))
            }
        };
        let kind = directive.map_or_else(Kind::Fault, |known| Kind::Directive(Box::new(known)));
        self.nest.push(Atom { kind, span });
        Ok(())
    }
}

/// Whether `word` is `endif` or the like.
fn is_foreign_end(word: &str) -> bool {
    word.strip_prefix("end").is_some_and(|opener| DIRECTIVES.contains(&opener))
}

fn unknown_directive(word: &str, span: Span) -> Diagnostic {
    let hex = u32::from_str_radix(word, 16).ok().filter(|_| word.len() == 6);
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

fn stray(text: &str, span: Span) -> Diagnostic {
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

fn bracket(text: &str) -> Bracket {
    match text {
        "(" | ")" => Bracket::Round,
        "[" | "]" => Bracket::Square,
        _ => Bracket::Curly,
    }
}

fn punct(text: &str) -> Punct {
    match text {
        "," => Punct::Comma,
        ";" => Punct::Semicolon,
        "." => Punct::Dot,
        "+" => Punct::Plus,
        "-" => Punct::Minus,
        "*" => Punct::Star,
        "/" => Punct::Slash,
        "<" => Punct::Less,
        "<=" => Punct::LessEqual,
        "=" => Punct::Equal,
        "!=" => Punct::NotEqual,
        ">=" => Punct::GreaterEqual,
        ">" => Punct::Greater,
        "!" => Punct::Not,
        "&" => Punct::And,
        "|" => Punct::Or,
        "?" => Punct::Question,
        _ => Punct::Colon,
    }
}

/// Each escape's letter and character.
pub const ESCAPES: [(char, char); 7] = [
    ('a', '\u{7}'),
    ('b', '\u{8}'),
    ('f', '\u{c}'),
    ('n', '\n'),
    ('r', '\r'),
    ('t', '\t'),
    ('v', '\u{b}'),
];

/// An unknown escape keeps its backslash, since it is likely to be part of a Windows path.
fn unescape(mut rest: &str) -> Box<str> {
    let mut text = String::with_capacity(rest.len());
    while let Some((before, after)) = rest.split_once('\\') {
        let code = || char::from_u32(u32::from_str_radix(after.get(1..5)?, 16).ok()?);
        let escape = after.chars().next().and_then(|letter| match letter {
            '\\' | '"' | '\'' => Some((letter, 1)),
            'u' => Some((code()?, 5)),
            _ => ESCAPES.iter().find(|(known, _)| *known == letter).map(|&(_, meant)| (meant, 1)),
        });
        let (character, length) = escape.unwrap_or(('\\', 0));
        text.push_str(before);
        text.push(character);
        rest = &after[length..];
    }
    (text + rest).into()
}
