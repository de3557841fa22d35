//! The names that the command line sets.

use std::path::Path;
use std::sync::Arc;

use crate::lang::expand::check_free;
use crate::lang::source::{Code, Diagnostic, Result, SourceFile, Span};
use crate::lang::syntax::{Directive, Library, Name, Punct, SyntaxKind, SyntaxNode};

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
        let replaces = main.iter().find_map(|node| match node.directive()? {
            Directive::Declare(it) if it.name.symbol == name.symbol => Some(it.name.span),
            _ => None,
        });
        Ok(Self { file, name, replaces })
    }

    /// What follows the `=`.
    pub fn expression<'a>(&self, library: &'a Library) -> Result<&'a [SyntaxNode]> {
        Ok(&library.tree(&self.file)?.nodes[2..])
    }
}
