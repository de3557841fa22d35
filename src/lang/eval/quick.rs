//! A short cut for arithmetic on plain numbers, which is most of what loops do.
//!
//! It reads atoms without the stream, changes nothing, and gives up on anything else, faults
//! included. The general evaluator then starts from the same atom.

use super::names::Names;
use crate::lang::schema::{MAX_COMPONENTS, Op, VOCABULARY};
use crate::lang::syntax::{Atom, Bracket, Kind, Punct};
use crate::lang::value::{Components, Value, operate};

impl Names<'_> {
    /// The number that all of `atoms` come to.
    #[inline]
    pub fn quick_whole(&self, mut atoms: &[Atom]) -> Option<f64> {
        self.quick(&mut atoms, Punct::LOGIC).filter(|_| atoms.is_empty())
    }

    /// The components after a `<`, and the atoms from its `>` on.
    #[inline]
    pub fn quick_vector<'a>(&self, mut atoms: &'a [Atom]) -> Option<(Components, &'a [Atom])> {
        let mut components = Components::new();
        while components.len() < MAX_COMPONENTS {
            components.push(self.quick(&mut atoms, Punct::SUM)?);
            match atoms.first()?.punct()? {
                Punct::Comma => atoms = &atoms[1..],
                Punct::Greater if components.len() > 1 => return Some((components, atoms)),
                _ => break,
            }
        }
        None
    }

    /// Takes an expression from the start of `atoms`. A macro or directive after it might add to
    /// it, so the caller has to look at what is left.
    pub fn quick(&self, atoms: &mut &[Atom], loosest: u8) -> Option<f64> {
        let mut left = self.quick_operand(atoms)?;
        while let [Atom { kind: Kind::Punct(operator), .. }, rest @ ..] = *atoms
            && let Some(precedence) = operator.precedence().filter(|&it| it >= loosest)
        {
            *atoms = rest;
            left = finite(operate(*operator, left, self.quick(atoms, precedence + 1)?))?;
        }
        Some(left)
    }

    #[inline]
    fn quick_operand(&self, atoms: &mut &[Atom]) -> Option<f64> {
        let mut atom = atoms.split_off_first()?;
        let is_negative = matches!(atom.kind, Kind::Punct(Punct::Minus));
        if is_negative {
            atom = atoms.split_off_first()?;
        }
        let number = match &atom.kind {
            Kind::Number(number) => *number,
            Kind::Group(Bracket::Round, inside) => self.quick_whole(inside)?,
            Kind::Word(symbol) => match self.value(*symbol) {
                Some(Value::Float(number)) => finite(*number)?,
                Some(_) => return None,
                None => self.quick_builtin(VOCABULARY.get(*symbol)?.builtin?.op, atoms)?,
            },
            _ => return None,
        };
        Some(if is_negative { -number } else { number })
    }

    fn quick_builtin(&self, op: Op, atoms: &mut &[Atom]) -> Option<f64> {
        let mut arguments = || atoms.split_off_first()?.inside(Bracket::Round);
        finite(match op {
            Op::Constant(&[number]) => number,
            Op::Unary(function) => function(self.quick_whole(arguments()?)?),
            Op::Binary(function) | Op::Fold(function) => {
                let mut inside = arguments()?;
                let first = self.quick(&mut inside, Punct::LOGIC)?;
                inside.split_off_first().filter(|next| next.punct() == Some(Punct::Comma))?;
                function(first, self.quick_whole(inside)?)
            }
            _ => return None,
        })
    }
}

fn finite(number: f64) -> Option<f64> {
    number.is_finite().then_some(number)
}
