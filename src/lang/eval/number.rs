//! A fast path for expressions on plain numbers, which is most of what loops do.
//!
//! It changes nothing, and gives up on anything else, faults included. The general evaluator then
//! takes the same tree.

use smallvec::SmallVec;

use super::lookahead::ParsedExpr;
use crate::lang::expand::{Expander, Scopes};
use crate::lang::expr::{Expr, ExprKind, OperatorChain};
use crate::lang::schema::{Accessor, BuiltinOp, Type};
use crate::lang::syntax::Punct;
use crate::lang::value::{Subscript, Value, operate};

impl ParsedExpr<'_> {
    /// The value, if the fast path can give it. That tests the type of each name as it goes, so of
    /// the parse's assumptions only one is left: that no macro follows.
    #[inline(always)]
    pub fn plain_number(&self, expander: &Expander) -> Option<f64> {
        let number = plain_number(&self.expr, &expander.scopes)?;
        self.end.peek().is_none_or(|next| expander.is_plain(next)).then_some(number)
    }
}

/// The finite number that an expression comes to.
#[inline(always)]
pub fn plain_number(expr: &Expr, scopes: &Scopes) -> Option<f64> {
    match &expr.kind {
        _ if expr.types != Type::FLOAT => None,
        ExprKind::Constant(Value::Float(number)) => finite(*number),
        ExprKind::Name(symbol) => finite(scopes.number(*symbol)?),
        ExprKind::Binary(chain) => binary(chain, scopes),
        _ => compound(expr, scopes),
    }
}

/// The commonest inner node, which is spared the dispatch and the large frame of `compound`.
fn binary(chain: &OperatorChain, scopes: &Scopes) -> Option<f64> {
    let mut left = plain_number(&chain.first, scopes)?;
    for link in &chain.links {
        let right = plain_number(&link.operand, scopes)?;
        left = finite(operate(link.operator.punct, left, right))?;
    }
    Some(left)
}

fn compound(expr: &Expr, scopes: &Scopes) -> Option<f64> {
    match &expr.kind {
        ExprKind::Parenthesized(inner) => plain_number(inner, scopes),
        ExprKind::Unary(operator, operand) if operator.punct == Punct::Minus => {
            Some(-plain_number(operand, scopes)?)
        }
        ExprKind::Component { operand, accessor: Accessor::Index(index), .. } => {
            finite(*stored(operand, scopes)?.components().get(*index)?)
        }
        ExprKind::Element { .. } => match stored(expr, scopes)? {
            Value::Float(number) => finite(*number),
            _ => None,
        },
        ExprKind::Builtin(builtin, arguments) => {
            finite(match (builtin.op, &arguments.values[..]) {
                (BuiltinOp::Constant(&[number]), []) => number,
                (BuiltinOp::Unary(function), [only]) => function(plain_number(only, scopes)?),
                (BuiltinOp::Binary(function) | BuiltinOp::Fold(function), [first, second]) => {
                    function(plain_number(first, scopes)?, plain_number(second, scopes)?)
                }
                _ => return None,
            })
        }
        _ => None,
    }
}

/// The value of a name or of an array's element, where it is kept.
fn stored<'s>(expr: &Expr, scopes: &'s Scopes) -> Option<&'s Value> {
    match &expr.kind {
        ExprKind::Name(symbol) => scopes.value(*symbol),
        ExprKind::Element { array, subscripts } => {
            let mut indices = SmallVec::<[Subscript; 2]>::new();
            for subscript in subscripts {
                let [index] = &subscript.values[..] else { return None };
                indices.push((plain_number(index, scopes)?, subscript.span));
            }
            stored(array, scopes)?.lookup(&indices).ok()?
        }
        _ => None,
    }
}

#[inline]
fn finite(number: f64) -> Option<f64> {
    number.is_finite().then_some(number)
}
