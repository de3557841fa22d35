//! Spares the checker the bulk of a long list, such as a program has written.
//!
//! Text that is sure to run has its faults found by the evaluator, and in an included file only
//! the declarations matter. So past the first entries of a run, the checker passes over those that
//! are of a kind that it has seen, and that hold nothing which it alone would notice.

use smallvec::SmallVec;

use crate::lang::syntax::{Punct, Symbol, SyntaxKind, SyntaxNode};

/// So many entries of a run are checked in any case. No one writes more by hand.
const CHECKED_ENTRIES: usize = 1000;

/// What has been seen of one run's entries.
#[derive(Default)]
pub struct ListHistory {
    count: usize,
    /// The words of the blocks and calls that were checked after the first entries.
    words: SmallVec<[Symbol; 4]>,
}

impl ListHistory {
    /// Takes note of the entry that `node` starts, and returns whether it can be passed over.
    #[inline]
    pub fn is_routine(&mut self, node: &SyntaxNode) -> bool {
        /// Bounds the search, in a file that calls thousands of different macros.
        const MAX_WORDS: usize = 32;
        self.count += 1;
        let (SyntaxKind::Block { word, .. } | SyntaxKind::Call { word, .. }) = node.kind else {
            return false;
        };
        if self.count <= CHECKED_ENTRIES {
            return false;
        }
        let is_known = self.words.contains(&word);
        if !is_known && self.words.len() < MAX_WORDS {
            self.words.push(word);
        }
        is_known && is_inert(node)
    }
}

/// Whether a node can change no name, and holds no vector that may lack a comma.
fn is_inert(node: &SyntaxNode) -> bool {
    let is_word = |node: &SyntaxNode| matches!(node.kind, SyntaxKind::Word(_));
    match &node.kind {
        SyntaxKind::Word(_)
        | SyntaxKind::Number(_)
        | SyntaxKind::Text(_)
        | SyntaxKind::NumberVector(_) => true,
        SyntaxKind::Punct(punct) => *punct != Punct::Less,
        // A macro may set a name that it is given.
        SyntaxKind::Call { parentheses, .. } => {
            !parentheses.children().iter().any(is_word) && is_inert(parentheses)
        }
        SyntaxKind::Block { .. } | SyntaxKind::Brackets(..) => node.children().iter().all(is_inert),
        _ => false,
    }
}
