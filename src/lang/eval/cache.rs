//! An inline cache of the expressions in loops and macros.

use std::collections::hash_map::Entry;
use std::ptr;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::lookahead::ParsedExpr;
use crate::lang::expand::Expander;
use crate::lang::expr::Form;
use crate::lang::syntax::SyntaxNode;

/// The parsed expressions, by the node that each starts with.
#[derive(Default)]
pub struct ExprCache<'a> {
    sites: FxHashMap<usize, CacheState<'a>>,
}

/// What is known of the expression at one node.
enum CacheState<'a> {
    /// It has been met once, and may never be again.
    Cold,
    Parsed(Rc<ParsedExpr<'a>>),
    /// It has to be read from the stream each time.
    Streamed,
}

/// A node is larger than the number of forms, so no two keys are the same.
#[inline]
fn key(start: &SyntaxNode, form: Form) -> usize {
    ptr::from_ref(start).addr() + form as usize
}

impl<'a> ExprCache<'a> {
    /// The expression that starts at a node, if it has been parsed.
    #[inline]
    pub fn get(&self, start: &SyntaxNode, form: Form) -> Option<&ParsedExpr<'a>> {
        match self.sites.get(&key(start, form))? {
            CacheState::Parsed(parsed) => Some(parsed),
            _ => None,
        }
    }

    /// The value of all that stands in brackets, if it has been parsed and the fast path can give it.
    #[inline]
    pub fn plain_number_in(&self, brackets: &SyntaxNode, expander: &Expander) -> Option<f64> {
        let parsed = self.get(brackets.children().first()?, Form::Full)?;
        if parsed.end.peek().is_some() { None } else { parsed.plain_number(expander) }
    }

    /// The expression at the expander's cursor, which is parsed when it is met for the second time.
    #[inline]
    pub fn visit(&mut self, expander: &Expander<'a>, form: Form) -> Option<&Rc<ParsedExpr<'a>>> {
        let state = match self.sites.entry(key(expander.cursor.peek()?, form)) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                new.insert(CacheState::Cold);
                return None;
            }
        };
        if let CacheState::Cold = state {
            let parsed = ParsedExpr::new(expander, form);
            *state = parsed.map_or(CacheState::Streamed, |it| CacheState::Parsed(Rc::new(it)));
        }
        if let CacheState::Parsed(parsed) = state { Some(parsed) } else { None }
    }
}
