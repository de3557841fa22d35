//! The names that the command line sets.

use std::path::Path;
use std::sync::Arc;

use crate::lang::check::replaced_declaration;
use crate::lang::expand::check_free;
use crate::lang::source::{Code, Diagnostic, Result, SourceFile, Span};
use crate::lang::syntax::{Library, Name, Punct, SyntaxKind, SyntaxNode};

/// `-D NAME=EXPR`, kept as a file of that text.
pub struct Define {
    file: Arc<SourceFile>,
    pub name: Name,
    /// The name in the `#declare` whose value it replaces.
    pub replaces: Option<Span>,
}

impl Define {
    pub fn new(
        library: &Library,
        main: &[SyntaxNode],
        name: &str,
        expression: &str,
    ) -> Result<Self> {
        let file = library.sources().add(Path::new("-D"), &format!("{name}={expression}"));
        let name = match &*library.tree(&file)?.nodes {
            [SyntaxNode { kind: SyntaxKind::Word(symbol), span }, equals, ..]
                if equals.punct() == Some(Punct::Equal) =>
            {
                Some(Name { symbol: *symbol, span: *span })
            }
            _ => None,
        };
        let Some(name) = name.filter(|name| check_free(*name).is_ok()) else {
            let message = "`-D` needs a name that can be declared, `=` and a value";
            return Err(Diagnostic::error(Code::Syntax, file.line_span(1), message));
        };
        Ok(Self { file, name, replaces: replaced_declaration(main, name.symbol) })
    }

    /// For one that was given as POV-Ray's `Declare=`: the warning that it does more than there.
    pub fn difference_from_povray(&self, library: &Library) -> Option<Diagnostic> {
        let word = library.word(self.name.symbol);
        let message =
            format!("`Declare={word}=` overrides this `#declare`; in POV-Ray it would not");
        let help = format!(
            "put the declaration between `#ifndef ({word})` and `#end`, and both programs agree"
        );
        Some(Diagnostic::warning(Code::Suspicious, self.replaces?, message).with_help(help))
    }

    /// What follows the `=`.
    pub fn expression<'a>(&self, library: &'a Library) -> Result<&'a [SyntaxNode]> {
        Ok(&library.tree(&self.file)?.nodes[2..])
    }
}
