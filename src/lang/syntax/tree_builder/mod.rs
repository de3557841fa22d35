//! Runs the grammar, and turns its pairs into the nodes of the syntax tree.

mod brackets;
mod directives;
mod nodes;
mod state;

use pest::Parser;

use super::ast::{SyntaxNode, SyntaxTree};
use super::elision::elide;
use super::grammar::{Grammar, Rule};
use super::prescan::{PrescannedFile, prescan};
use super::symbol::Interner;
use crate::interrupt::checkpoint;
use crate::lang::source::{Code, Diagnostic, Result, SourceFile};
use state::TreeBuilder;

/// A plain run of fewer bytes saves less than its placeholder costs.
pub const SHORTEST_RUN: usize = 16;

/// The tree of a file. One that cannot be read at all has its fault as its only node. The tree does
/// not depend on `shortest_run`.
pub fn parse(file: &SourceFile, symbols: &mut Interner, shortest_run: usize) -> SyntaxTree {
    try_parse(file, symbols, shortest_run).unwrap_or_else(|fault| SyntaxTree {
        nodes: Box::new([SyntaxNode::fault(fault.clone())]),
        nesting_fault: Some(fault),
    })
}

fn try_parse(file: &SourceFile, symbols: &mut Interner, shortest_run: usize) -> Result<SyntaxTree> {
    let PrescannedFile { text, chunks, plain_runs } = prescan(file, symbols, shortest_run)?;
    let mut builder = TreeBuilder::new(file, &text, plain_runs, symbols);
    for chunk in chunks {
        let start = file.span(chunk.start..chunk.start);
        checkpoint(0);
        let (elided, offsets) = elide(text.as_str(), chunk, &builder.plain_runs);
        builder.offsets = offsets;
        let pairs = Grammar::parse(Rule::scene, &elided)
            .map_err(|_| Diagnostic::error(Code::Syntax, start, "this text cannot be read"))?;
        for pair in pairs {
            builder.node(pair);
        }
    }
    Ok(builder.finish())
}
