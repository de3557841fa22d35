//! Spares the checker the bulk of a long list, such as a program has written, and loses no fault.
//!
//! In a streak of entries that differ only in their numbers, the checker would find the same in
//! each, except that it holds a lone number against an interval. So once the first entries have
//! proved sound, it need only see those with a number beyond all before, and the last.

use std::ptr;

use crate::lang::syntax::{Punct, SyntaxKind, SyntaxNode};

/// So many entries of a streak are checked in any case. That is more than a block has leading
/// parameters, so each later entry leaves the checker in the state in which it finds it.
const CHECKED_ENTRIES: usize = 32;

/// Blocks or calls of one shape that follow each other, in which no fault has been found.
#[derive(Default)]
pub struct Streak<'a> {
    length: usize,
    /// The entry that would continue it.
    next: Option<&'a SyntaxNode>,
    /// The checker's count of faults before the latest entry.
    fault_count: usize,
    /// The least and greatest value so far of each lone number of the shape.
    ranges: Vec<[f64; 2]>,
}

impl<'a> Streak<'a> {
    /// Takes note of the entry that `nodes` start with, and returns whether it can be passed over.
    #[inline]
    pub fn covers(&mut self, nodes: &'a [SyntaxNode], fault_count: usize) -> bool {
        let expected = self.next.take();
        let [entry, next, ..] = nodes else { return false };
        let has_brackets = matches!(entry.kind, SyntaxKind::Block { .. } | SyntaxKind::Call { .. });
        if !has_brackets || !have_one_shape(entry, next) {
            return false;
        }
        if fault_count != self.fault_count || !expected.is_some_and(|it| ptr::eq(it, entry)) {
            self.length = 0;
            self.ranges.clear();
        }
        self.length += 1;
        self.next = Some(next);
        self.fault_count = fault_count;
        !self.widen(entry, &mut 0) && self.length > CHECKED_ENTRIES
    }

    /// Adds a node's numbers to the ranges from `index` on, and returns whether any range grew.
    fn widen(&mut self, node: &SyntaxNode, index: &mut usize) -> bool {
        let SyntaxKind::Number(number) = node.kind else {
            let children = node.children().iter();
            return children.fold(false, |has_grown, child| has_grown | self.widen(child, index));
        };
        if *index == self.ranges.len() {
            self.ranges.push([f64::INFINITY, f64::NEG_INFINITY]);
        }
        let [least, greatest] = self.ranges[*index];
        self.ranges[*index] = [least.min(number), greatest.max(number)];
        *index += 1;
        number < least || number > greatest
    }
}

/// Whether two nodes differ only in their numbers. That is never said of directives, nor of a
/// vector that may lack a comma, where the spaces matter.
fn have_one_shape(a: &SyntaxNode, b: &SyntaxNode) -> bool {
    use SyntaxKind::{Block, Brackets, Call, Number, NumberVector, Text, Word};
    match (&a.kind, &b.kind) {
        (Number(_), Number(_)) => true,
        (NumberVector(a), NumberVector(b)) => a.components.len() == b.components.len(),
        (Word(a), Word(b)) => a == b,
        (Text(a), Text(b)) => a == b,
        (SyntaxKind::Punct(a), SyntaxKind::Punct(b)) => a == b && *a != Punct::Less,
        (Block { word: a_word, braces: a }, Block { word: b_word, braces: b })
        | (Call { word: a_word, parentheses: a }, Call { word: b_word, parentheses: b }) => {
            a_word == b_word && have_one_shape(a, b)
        }
        (Brackets(a_delimiter, a), Brackets(b_delimiter, b)) => {
            a_delimiter == b_delimiter
                && a.len() == b.len()
                && a.iter().zip(b).all(|(a, b)| have_one_shape(a, b))
        }
        _ => false,
    }
}
