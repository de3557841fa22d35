//! Constant folding and algebraic identities, applied as each operation is added.
//!
//! No rule changes how a finite result is rounded. Two depart from IEEE 754: adding 0 keeps the
//! sign of a zero, and a constant 0 that is multiplied or divided stays 0. The second is what makes
//! derivatives sparse, and ends a recursion on a counter.

use super::function::{Node, Operation};
use super::op::{BinaryOp, UnaryOp};
use super::table::NodeTable;

impl NodeTable {
    pub fn unary(&mut self, op: UnaryOp, x: Node) -> Node {
        use UnaryOp::{Abs, Cos, Cosh, Floor, Neg, Square};
        match (op, self.operation(x)) {
            (_, &Operation::Constant(value)) => self.constant(op.apply(value.0)),
            (Neg, &Operation::Unary(Neg, inner)) => inner,
            (Abs | Square | Cos | Cosh, &Operation::Unary(Neg | Abs, inner)) => {
                self.unary(op, inner)
            }
            (Abs, Operation::Unary(Square, _)) | (Floor, Operation::Unary(Floor, _)) => x,
            _ => self.intern(Operation::Unary(op, x)),
        }
    }

    pub fn binary(&mut self, op: BinaryOp, a: Node, b: Node) -> Node {
        let left = self.as_constant(a);
        let right = self.as_constant(b);
        if let (Some(left), Some(right)) = (left, right) {
            return self.constant(op.apply(left, right));
        }
        // A constant goes second, and otherwise the later operand.
        if op.is_commutative() && (left.is_some(), a) > (right.is_some(), b) {
            return self.binary(op, b, a);
        }
        if matches!(op, BinaryOp::Div | BinaryOp::Rem) && left == Some(0.0) {
            return a;
        }
        right
            .and_then(|constant| self.with_constant(op, a, constant))
            .or_else(|| self.with_itself(op, a, b))
            .or_else(|| self.with_negation(op, a, b))
            .unwrap_or_else(|| self.intern(Operation::Binary(op, a, b)))
    }

    pub fn select(&mut self, test: Node, yes: Node, no: Node) -> Node {
        match *self.operation(test) {
            Operation::Constant(value) if value.0 == 0.0 => no,
            Operation::Constant(_) => yes,
            _ if yes == no => yes,
            Operation::Binary(BinaryOp::Equal, inner, zero)
                if self.as_constant(zero) == Some(0.0) =>
            {
                self.select(inner, no, yes)
            }
            _ => self.intern(Operation::Select(test, yes, no)),
        }
    }

    fn with_constant(&mut self, op: BinaryOp, a: Node, constant: f64) -> Option<Node> {
        use BinaryOp::{Add, And, Div, Mul, NotEqual, Or, Pow, Sub};
        let is_test = matches!(self.operation(a), Operation::Binary(op, ..) if op.is_test());
        Some(match (op, constant) {
            (Add | Sub, 0.0) | (Mul | Div | Pow, 1.0) => a,
            (NotEqual, 0.0) if is_test => a,
            (Mul | And, 0.0) => self.constant(0.0),
            (Mul | Div, -1.0) => self.unary(UnaryOp::Neg, a),
            (Pow, 2.0) => self.unary(UnaryOp::Square, a),
            (Or, 0.0) | (And, _) => {
                let zero = self.constant(0.0);
                self.binary(NotEqual, a, zero)
            }
            (Pow, 0.0) | (Or, _) => self.constant(1.0),
            (Mul | Div, _) => {
                let a = self.negated(a)?;
                let opposite = self.constant(-constant);
                self.binary(op, a, opposite)
            }
            _ => return None,
        })
    }

    fn with_itself(&mut self, op: BinaryOp, a: Node, b: Node) -> Option<Node> {
        match op {
            _ if a != b => None,
            BinaryOp::Mul => Some(self.unary(UnaryOp::Square, a)),
            BinaryOp::Min | BinaryOp::Max => Some(a),
            _ => None,
        }
    }

    /// Moves a negation outwards, until a sum takes it in.
    fn with_negation(&mut self, op: BinaryOp, a: Node, b: Node) -> Option<Node> {
        use BinaryOp::{Add, Div, Mul, Sub};
        let unsigned = match (op, self.negated(a), self.negated(b)) {
            (Add, _, Some(b)) => return Some(self.binary(Sub, a, b)),
            (Add, Some(a), _) => return Some(self.binary(Sub, b, a)),
            (Sub, _, Some(b)) => return Some(self.binary(Add, a, b)),
            (Mul | Div, Some(a), _) => self.binary(op, a, b),
            (Mul | Div, _, Some(b)) => self.binary(op, a, b),
            _ => return None,
        };
        Some(self.unary(UnaryOp::Neg, unsigned))
    }

    /// `x`, for `-x`.
    fn negated(&self, node: Node) -> Option<Node> {
        match self.operation(node) {
            Operation::Unary(UnaryOp::Neg, x) => Some(*x),
            _ => None,
        }
    }
}
