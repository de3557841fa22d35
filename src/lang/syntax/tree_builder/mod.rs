//! Runs the grammar, and turns its pairs into the nodes of the syntax tree.

mod brackets;
mod directives;
mod nodes;
mod state;

use pest::Parser;

use super::ast::{SyntaxNode, SyntaxTree};
use super::grammar::{Grammar, Rule};
use super::prescan::{PrescannedFile, prescan};
use super::symbol::Interner;
use crate::lang::source::{Code, Diagnostic, Result, SourceFile};
use state::TreeBuilder;

/// The tree of a file. One that cannot be read at all has its fault as its only node.
pub fn parse(file: &SourceFile, symbols: &mut Interner) -> SyntaxTree {
    try_parse(file, symbols).unwrap_or_else(|fault| SyntaxTree {
        nodes: Box::new([SyntaxNode::fault(fault.clone())]),
        nesting_fault: Some(fault),
    })
}

fn try_parse(file: &SourceFile, symbols: &mut Interner) -> Result<SyntaxTree> {
    let PrescannedFile { text, chunks } = prescan(file)?;
    let mut builder = TreeBuilder::new(file, &text, symbols);
    for chunk in chunks {
        builder.offset = chunk.start;
        let start = file.span(chunk.start..chunk.start);
        let pairs = Grammar::parse(Rule::scene, &text.as_str()[chunk])
            .map_err(|_| Diagnostic::error(Code::Syntax, start, "this text cannot be read"))?;
        for pair in pairs {
            builder.node(pair);
        }
    }
    Ok(builder.finish())
}
