//! A cheap pass over the bytes of a file, before the grammar sees it.
//!
//! pest cannot bound its recursion, and keeps two records for each pair until a parse ends. So this
//! pass refuses a file that nests too deep or is too long, and finds the places between top-level
//! statements where the text can be cut. Its count of open brackets and directives is never below
//! the grammar's: it closes one only where the grammar is sure to. On the way it finds the braces
//! for `hoisting`, and lets the `plain_reader` take all that it can.

use std::ops::Range;

use super::faults;
use super::grammar::{OPENERS, is_foreign_end};
use super::hoisting::HoistedText;
use super::plain_reader::{PlainReader, PlainRun};
use super::scanning::{self, MAX_TOKENS, OpenComment, is_word_byte};
use super::symbol::Interner;
use crate::interrupt::checkpoint;
use crate::lang::source::{Code, Diagnostic, Result, SourceFile, Span};

/// How deep brackets and directives may nest in one file.
pub const MAX_NESTING: usize = 256;

/// Statements are gathered up to this many bytes, which makes the cost of starting pest negligible
/// and keeps its records in the processor's cache.
const CHUNK_LENGTH: usize = 4096;

/// A file that is ready for the grammar.
pub struct PrescannedFile<'a> {
    pub text: HoistedText<'a>,
    /// Runs of whole statements.
    pub chunks: Vec<Range<usize>>,
    /// What the grammar need not read, in order.
    pub plain_runs: Vec<PlainRun>,
}

/// An error leaves nothing in the file worth reading. Plain runs of fewer bytes than `shortest_run`
/// are left to the grammar.
pub fn prescan<'a>(
    file: &'a SourceFile,
    symbols: &mut Interner,
    shortest_run: usize,
) -> Result<PrescannedFile<'a>> {
    let mut scanner = Prescanner {
        file,
        text: HoistedText::new(file.text()),
        at: 0,
        open: Vec::new(),
        last_brace: None,
        header_depth: None,
        long_string: None,
    };
    let mut reader = PlainReader::new(file, symbols);
    let mut tokens = 0;
    let mut plain_runs = Vec::new();
    let mut tried_until = 0;
    let mut chunks = Vec::new();
    let mut chunk_start = 0;
    let mut is_between_nodes = true;
    loop {
        if is_between_nodes && scanner.open.is_empty() && scanner.at - chunk_start >= CHUNK_LENGTH {
            chunks.push(chunk_start..scanner.at);
            chunk_start = scanner.at;
        }
        if is_between_nodes && scanner.at >= tried_until {
            let headroom = MAX_NESTING.saturating_sub(scanner.open.len());
            let (run, with_run) = reader.run(scanner.at, headroom, tokens);
            tried_until = run.range.end;
            if run.range.len() >= shortest_run {
                scanner.at = run.range.end;
                scanner.last_brace = None;
                tokens = with_run;
                plain_runs.push(run);
            }
        }
        let Some(first) = scanner.skip_space()? else { break };
        checkpoint(0);
        tokens += 1;
        if tokens > MAX_TOKENS {
            let message = format!("the file has more than {MAX_TOKENS} words and signs");
            return Err(Diagnostic::error(Code::Limit, file.span(scanner.at..scanner.at), message));
        }
        is_between_nodes = scanner.token(first)?;
    }
    chunks.push(chunk_start..file.text().len());
    Ok(PrescannedFile { text: scanner.text, chunks, plain_runs })
}

/// A bracket or directive that has not been closed yet.
enum OpenConstruct {
    /// With its opening character.
    Bracket(u8),
    Conditional(BranchEnds),
    /// A `#switch`, loop or macro.
    Directive,
}

/// How the branches of a conditional have ended so far.
#[derive(Default)]
struct BranchEnds {
    count: usize,
    /// The offset of the `{` of each that has ended with one.
    braces: Vec<usize>,
    has_else: bool,
}

impl BranchEnds {
    fn push(&mut self, brace: Option<usize>) {
        self.count += 1;
        self.braces.extend(brace);
    }

    /// Whether a `{` is left open whatever the conditions are.
    fn always_open_brace(&self) -> bool {
        self.has_else && self.braces.len() == self.count
    }
}

/// How far the pass has come.
struct Prescanner<'a> {
    file: &'a SourceFile,
    text: HoistedText<'a>,
    at: usize,
    open: Vec<OpenConstruct>,
    /// The offset of the last token, if that is a `{`.
    last_brace: Option<usize>,
    /// Inside the parentheses of a directive: how many constructs are open around them.
    header_depth: Option<usize>,
    /// The first string that runs over a line end, which is where a quote is likely to be missing.
    long_string: Option<Span>,
}

impl<'a> Prescanner<'a> {
    fn rest(&self) -> &'a [u8] {
        &self.file.text().as_bytes()[self.at..]
    }

    fn skip_while(&mut self, belongs: impl Fn(u8) -> bool) {
        self.at += self.rest().iter().take_while(|&&byte| belongs(byte)).count();
    }

    /// Passes space and comments, and gives the first byte of the next token.
    fn skip_space(&mut self) -> Result<Option<u8>> {
        let unclosed = |OpenComment(at)| faults::open_comment(self.file.span(at..at + 2));
        self.at = scanning::skip_space(self.file.text().as_bytes(), self.at).map_err(unclosed)?;
        Ok(self.rest().first().copied())
    }

    /// Passes the token that starts with `first`. Returns whether the grammar is sure to be ready
    /// for any node after it, and not in a vector, a call or the head of a directive.
    fn token(&mut self, first: u8) -> Result<bool> {
        let start = self.at;
        let brace_before = self.last_brace.take();
        match first {
            b'a'..=b'z' | b'A'..=b'Z' | b'_' => self.skip_word(),
            b'0'..=b'9' => self.number(),
            b'"' => self.string()?,
            b'#' => return self.directive(brace_before),
            b'{' | b'(' | b'[' => {
                self.at += 1;
                self.push(OpenConstruct::Bracket(first), start)?;
                self.last_brace = (first == b'{').then_some(start);
            }
            b'}' | b')' | b']' => {
                self.at += 1;
                self.close_bracket(first);
            }
            0x80.. => self.foreign_character(),
            _ => self.at += 1,
        }
        let depth = self.open.len();
        let closes_header = |header: &mut usize| first == b'}' || first == b')' && *header == depth;
        let ends_header = self.header_depth.take_if(closes_header).is_some();
        Ok(ends_header || matches!(first, b'{' | b'}' | b';'))
    }

    fn skip_word(&mut self) {
        self.skip_while(is_word_byte);
    }

    /// An exponent counts as a word, which changes no depth.
    fn number(&mut self) {
        self.skip_while(|byte| byte.is_ascii_digit());
        if self.rest().starts_with(b".") {
            self.at += 1;
            self.skip_while(|byte| byte.is_ascii_digit());
        }
    }

    fn string(&mut self) -> Result<()> {
        let start = self.at;
        self.at += 1;
        loop {
            match self.rest() {
                [] => {
                    let span = self.long_string.unwrap_or(self.file.span(start..self.at));
                    return Err(faults::open_string(span));
                }
                [b'"', ..] => break,
                [b'\\', _, ..] => self.at += 2,
                _ => self.at += 1,
            }
        }
        self.at += 1;
        if self.long_string.is_none() && self.file.text()[start..self.at].contains('\n') {
            self.long_string = Some(self.file.span(start..self.at));
        }
        Ok(())
    }

    /// Passes a character outside ASCII, and all of the grammar's `curly_string` if it starts one.
    fn foreign_character(&mut self) {
        let is_curly = |character| ('\u{2018}'..='\u{201F}').contains(&character);
        let mut characters = self.file.text()[self.at..].char_indices();
        let Some((_, first)) = characters.next() else { return };
        let mut length = first.len_utf8();
        if is_curly(first)
            && let Some((at, last)) =
                characters.find(|&(_, it)| is_curly(it) || it == '"' || it == '\n')
            && last != '\n'
        {
            length = at + last.len_utf8();
        }
        self.at += length;
    }

    /// Passes a `#` and its word, which may follow a `{`. Returns what [`Self::token`] does.
    fn directive(&mut self, brace_before: Option<usize>) -> Result<bool> {
        let start = self.at;
        self.at += 1;
        self.skip_space()?;
        let word_start = self.at;
        self.skip_word();
        let word = &self.file.text()[word_start..self.at];
        let is_end = word == "end" || is_foreign_end(word);
        if is_end || matches!(word, "else" | "elseif" | "case" | "range") {
            self.end_section(word, is_end, brace_before);
        }
        if is_end {
            if let Some(OpenConstruct::Conditional(ends)) = self.open.pop()
                && ends.always_open_brace()
            {
                self.last_brace = Some(self.text.hoist(&ends.braces, start..self.at, word));
                self.open.push(OpenConstruct::Bracket(b'{'));
            }
        } else if matches!(word, "if" | "ifdef" | "ifndef") {
            self.push(OpenConstruct::Conditional(BranchEnds::default()), start)?;
        } else if OPENERS.contains(&word) {
            self.push(OpenConstruct::Directive, start)?;
        }
        self.header_depth = None;
        if is_end || word == "else" { Ok(true) } else { self.directive_head(word) }
    }

    /// Passes the name of a macro or of an included file, and looks out for a directive's
    /// parentheses. Returns whether that ends the directive.
    fn directive_head(&mut self, word: &str) -> Result<bool> {
        let mut next = self.skip_space()?;
        if word == "include" && next == Some(b'"') {
            return self.string().map(|()| true);
        }
        if word == "macro" && next.is_some_and(|byte| byte.is_ascii_alphabetic()) {
            self.skip_word();
            next = self.skip_space()?;
        }
        let has_header = OPENERS.contains(&word) || matches!(word, "elseif" | "case" | "range");
        self.header_depth = (has_header && next == Some(b'(')).then_some(self.open.len());
        Ok(false)
    }

    /// Closes the brackets that `#word` cuts short, and notes how a branch has ended.
    fn end_section(&mut self, word: &str, is_end: bool, brace_before: Option<usize>) {
        let outside_brackets = |open: &OpenConstruct| !matches!(open, OpenConstruct::Bracket(_));
        let depth = self.open.iter().rposition(outside_brackets).map_or(0, |index| index + 1);
        let has_one_bracket = self.open.len() == depth + 1;
        self.open.truncate(depth);
        if let Some(OpenConstruct::Conditional(ends)) = self.open.last_mut()
            && (is_end || !ends.has_else && matches!(word, "else" | "elseif"))
        {
            ends.push(if has_one_bracket { brace_before } else { None });
            ends.has_else |= word == "else";
        }
    }

    fn push(&mut self, construct: OpenConstruct, start: usize) -> Result<()> {
        if self.open.len() == MAX_NESTING {
            let message = format!("brackets and directives nest more than {MAX_NESTING} deep");
            return Err(Diagnostic::error(Code::Limit, self.file.span(start..self.at), message));
        }
        self.open.push(construct);
        Ok(())
    }

    /// A `}` cuts other brackets short; a `)` or `]` closes only its own.
    fn close_bracket(&mut self, closer: u8) {
        if closer == b'}' {
            while self
                .open
                .pop_if(|open| matches!(open, OpenConstruct::Bracket(b'(' | b'[')))
                .is_some()
            {}
        }
        let opener = match closer {
            b'}' => b'{',
            b')' => b'(',
            _ => b'[',
        };
        self.open.pop_if(|open| matches!(open, OpenConstruct::Bracket(own) if *own == opener));
    }
}
