//! A recursive-descent reader for plain text, of which files that programs write consist.
//!
//! Text is plain if it has no fault, and no directive but `#declare` and `#local`. For such text
//! this reader gives the very nodes that the grammar gives, about ten times as fast; a test holds
//! the two together. It stops before the first node that is not plain, and leaves that to the
//! grammar, so it never reports anything.

use std::ops::Range;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::ast::{
    Declaration, Delimiter, Directive, Name, NumberVector, SyntaxKind, SyntaxNode, take_run,
};
use super::literal;
use super::punct::Punct;
use super::scanning::{MAX_TOKENS, is_space, is_word_byte, skip_space, starts_line};
use super::symbol::Interner;
use crate::interrupt::checkpoint;
use crate::lang::source::{SourceFile, Span};

/// Whole nodes that follow each other in a file.
pub struct PlainRun {
    pub range: Range<usize>,
    pub nodes: Vec<SyntaxNode>,
    /// Each pair of braces whose `}` starts a line.
    pub line_braces: Vec<[Span; 2]>,
}

/// Reads the plain runs of one file. Its methods give `None` where the text is not plain.
pub struct PlainReader<'a> {
    file: &'a SourceFile,
    bytes: &'a [u8],
    symbols: &'a mut Interner,
    at: usize,
    /// How many tokens of the file have been read.
    tokens: usize,
    /// How many more brackets may open.
    headroom: usize,
    /// The nodes of all unfinished runs, the outermost's first.
    nodes: Vec<SyntaxNode>,
    line_braces: Vec<[Span; 2]>,
    /// The offsets of the brackets that are known not to be plain, so that no text is tried once
    /// for each bracket around it.
    refused: FxHashSet<usize>,
}

impl<'a> PlainReader<'a> {
    pub fn new(file: &'a SourceFile, symbols: &'a mut Interner) -> Self {
        Self {
            file,
            bytes: file.text().as_bytes(),
            symbols,
            at: 0,
            tokens: 0,
            headroom: 0,
            nodes: Vec::new(),
            line_braces: Vec::new(),
            refused: FxHashSet::default(),
        }
    }

    /// The longest plain run from `start`, where the grammar has to be ready for any node, and the
    /// count of `tokens` with its own added. Its brackets nest at most `headroom` deep.
    pub fn run(&mut self, start: usize, headroom: usize, tokens: usize) -> (PlainRun, usize) {
        self.at = start;
        self.headroom = headroom;
        self.tokens = tokens;
        loop {
            let end = self.at;
            let node_count = self.nodes.len();
            let brace_count = self.line_braces.len();
            let tokens = self.tokens;
            if self.next_byte().and_then(|first| self.node(first)).is_none() {
                self.nodes.truncate(node_count);
                self.line_braces.truncate(brace_count);
                let nodes = std::mem::take(&mut self.nodes);
                let line_braces = std::mem::take(&mut self.line_braces);
                return (PlainRun { range: start..end, nodes, line_braces }, tokens);
            }
        }
    }

    /// The byte at an offset, or zero past the end.
    #[inline]
    fn byte(&self, offset: usize) -> u8 {
        self.bytes.get(offset).copied().unwrap_or(0)
    }

    /// Passes space and comments, and gives the byte that follows.
    #[inline]
    fn next_byte(&mut self) -> Option<u8> {
        self.at = skip_space(self.bytes, self.at).ok()?;
        Some(self.byte(self.at))
    }

    #[inline]
    fn skip_while(&mut self, belongs: impl Fn(u8) -> bool) {
        while belongs(self.byte(self.at)) {
            self.at += 1;
        }
    }

    /// From `start` to the current offset.
    #[inline]
    fn since(&self, start: usize) -> Span {
        self.file.span(start..self.at)
    }

    #[inline]
    fn push(&mut self, kind: SyntaxKind, span: Span) -> Option<()> {
        self.nodes.push(SyntaxNode { kind, span });
        checkpoint(0);
        self.tokens += 1;
        (self.tokens <= MAX_TOKENS).then_some(())
    }

    /// Reads the node that starts with `first`.
    fn node(&mut self, first: u8) -> Option<()> {
        let start = self.at;
        let kind = match (first, self.byte(start + 1)) {
            (b'a'..=b'z' | b'A'..=b'Z' | b'_', _) => return self.word_block_or_call(),
            (b'0'..=b'9', _) | (b'.', b'0'..=b'9') => SyntaxKind::Number(self.number()?),
            (b'<', second) if second != b'=' => return self.vector(),
            (b'{', _) => self.brackets(Delimiter::Curly)?.kind,
            (b'(', _) => self.brackets(Delimiter::Round)?.kind,
            (b'[', _) => self.brackets(Delimiter::Square)?.kind,
            (b'"', _) => self.string()?,
            (b'#', _) => return self.declaration(),
            (_, second) => {
                let (punct, length) = Punct::from_bytes(first, second)?;
                self.at += length;
                SyntaxKind::Punct(punct)
            }
        };
        self.push(kind, self.since(start))
    }

    /// The letters, digits and underscores that come next.
    #[inline]
    fn word(&mut self) -> &'a str {
        let start = self.at;
        self.skip_while(is_word_byte);
        &self.file.text()[start..self.at]
    }

    #[inline]
    fn name(&mut self) -> Name {
        let start = self.at;
        let word = self.word();
        Name { symbol: self.symbols.intern(word), span: self.since(start) }
    }

    fn word_block_or_call(&mut self) -> Option<()> {
        let Name { symbol: word, span } = self.name();
        let kind = match self.next_byte()? {
            b'{' => SyntaxKind::Block { word, braces: Box::new(self.brackets(Delimiter::Curly)?) },
            b'(' => {
                SyntaxKind::Call { word, parentheses: Box::new(self.brackets(Delimiter::Round)?) }
            }
            _ => SyntaxKind::Word(word),
        };
        self.push(kind, span)
    }

    #[inline]
    fn number(&mut self) -> Option<f64> {
        let (number, length) = literal::leading_number(&self.bytes[self.at..])?;
        self.at += length;
        Some(number)
    }

    /// A string that runs over a line end is left to the prescan, which takes note of it.
    fn string(&mut self) -> Option<SyntaxKind> {
        self.at += 1;
        let start = self.at;
        loop {
            match (self.byte(self.at), self.byte(self.at + 1)) {
                (b'"', _) => break,
                (0 | b'\n', _) | (b'\\', b'\n') => return None,
                (b'\\', _) => self.at += 2,
                _ => self.at += 1,
            }
        }
        let text = literal::unescape(&self.file.text()[start..self.at]);
        self.at += 1;
        Some(SyntaxKind::Text(text))
    }

    fn brackets(&mut self, delimiter: Delimiter) -> Option<SyntaxNode> {
        let open = self.at;
        if self.headroom == 0 || self.refused.contains(&open) {
            return None;
        }
        let first_child = self.nodes.len();
        let [_, closer] = delimiter.characters();
        self.at += 1;
        self.headroom -= 1;
        if self.nodes_until(closer as u8).is_none() {
            self.refused.insert(open);
            return None;
        }
        self.headroom += 1;
        let close = self.at;
        self.at += 1;
        if delimiter == Delimiter::Curly && starts_line(self.bytes, close) {
            self.line_braces.push([self.file.span(open..open + 1), self.since(close)]);
        }
        let children = take_run(&mut self.nodes, first_child);
        Some(SyntaxNode { kind: SyntaxKind::Brackets(delimiter, children), span: self.since(open) })
    }

    #[inline]
    fn nodes_until(&mut self, closer: u8) -> Option<()> {
        loop {
            match self.next_byte()? {
                first if first == closer => return Some(()),
                first => self.node(first)?,
            }
        }
    }

    /// Reads a `<`, with the components that follow it.
    fn vector(&mut self) -> Option<()> {
        let open = self.at;
        let span = self.file.span(open..open + 1);
        if let Some(vector) = self.number_vector() {
            self.tokens += 2 * vector.components.len();
            return self.push(SyntaxKind::NumberVector(Box::new(vector)), span);
        }
        self.at = open + 1;
        let head = self.nodes.len();
        self.push(SyntaxKind::Punct(Punct::Less), span)?;
        loop {
            let first = self.next_byte()?;
            if self.is_at_vector_end() {
                self.node(first)?;
                self.nodes[head].kind = SyntaxKind::Vector(take_run(&mut self.nodes, head + 1));
                return Some(());
            }
            if !self.is_at_component()? {
                return Some(());
            }
            self.node(first)?;
        }
    }

    #[inline]
    fn is_at_vector_end(&self) -> bool {
        self.byte(self.at) == b'>' && self.byte(self.at + 1) != b'='
    }

    fn is_at_component(&self) -> Option<bool> {
        let first = self.byte(self.at);
        if first.is_ascii_alphabetic() || first == b'_' {
            let length = self.bytes[self.at..].iter().take_while(|&&it| is_word_byte(it)).count();
            let next = skip_space(self.bytes, self.at + length).ok()?;
            return Some(self.byte(next) != b'{');
        }
        Some(first.is_ascii_digit() || b",*-+/.([\"".contains(&first))
    }

    /// After `None` the offset is lost.
    #[inline]
    fn number_vector(&mut self) -> Option<NumberVector> {
        let mut components = SmallVec::new();
        loop {
            // The `<` or a comma.
            self.at += 1;
            self.skip_while(is_space);
            let is_negative = self.byte(self.at) == b'-';
            self.at += usize::from(is_negative);
            let magnitude = self.number()?;
            components.push(if is_negative { -magnitude } else { magnitude });
            self.skip_while(is_space);
            if self.byte(self.at) != b',' {
                break;
            }
        }
        if components.len() < 2 || !self.is_at_vector_end() {
            return None;
        }
        self.at += 1;
        Some(NumberVector::new(components, self.since(self.at - 1)))
    }

    /// Reads `#declare Name =` or `#local Name[I] =`.
    fn declaration(&mut self) -> Option<()> {
        let start = self.at;
        self.at += 1;
        self.next_byte()?;
        let is_local = match self.word() {
            "declare" => false,
            "local" => true,
            _ => return None,
        };
        let first = self.next_byte()?;
        let name = self.name();
        let is_name = first.is_ascii_alphabetic() || first == b'_';
        if !is_name || &self.bytes[name.span.range()] == b"deprecated" {
            return None;
        }
        let span = self.since(start);
        let mut subscripts = Vec::new();
        while self.next_byte()? == b'[' {
            subscripts.push(self.brackets(Delimiter::Square)?);
        }
        if self.byte(self.at) != b'=' {
            return None;
        }
        self.at += 1;
        let equals = Some(self.since(self.at - 1));
        let declaration = Declaration { name, is_local, subscripts: subscripts.into(), equals };
        self.push(SyntaxKind::Directive(Box::new(Directive::Declare(declaration))), span)
    }
}
