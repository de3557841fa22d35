//! The expression tree, and the rules that give each node its type.

use std::rc::Rc;

use smallvec::{SmallVec, smallvec};

use super::summary::Summary;
use crate::lang::schema::{Accessor, Builtin, Type};
use crate::lang::source::Span;
use crate::lang::syntax::{Name, Punct, Symbol};
use crate::lang::value::{Reference, Text, Value};

/// A parsed expression.
pub struct Expr {
    pub kind: ExprKind,
    /// The types that its value may have. It is `Type::ANY` after a fault, so that the fault has
    /// no consequences.
    pub types: Type,
    pub span: Span,
}

/// What an expression is, with its operands.
pub enum ExprKind {
    /// A literal, or a part that has been evaluated already.
    Constant(Value),
    /// A string literal.
    Text(Text),
    /// A declared name.
    Name(Symbol),
    /// `<A, B, C>`.
    Vector(Vec<Expr>),
    /// `(A)`.
    Parenthesized(Box<Expr>),
    /// `-A`, `+A` or `!A`.
    Unary(Operator, Box<Expr>),
    /// `A + B - C`.
    Binary(Box<OperatorChain>),
    /// `A ? B : C`.
    Conditional(Box<[Expr; 3]>),
    /// `A.x`.
    Component { operand: Box<Expr>, accessor: Accessor, word: Span },
    /// `A[I][J]`.
    Element { array: Box<Expr>, subscripts: Vec<ArgumentList> },
    /// `pi`, `clock` or `sin(A)`.
    Builtin(&'static Builtin, ArgumentList),
    /// A call of a declared function.
    Call(Box<FunctionCall>),
    /// `color A`, `rgb A` and their relatives.
    Color(&'static Builtin, Box<Expr>),
    /// `A filter B`; or `filter B`, which starts from black.
    Channel { color: Option<Box<Expr>>, channel: &'static Builtin, amount: Box<Expr> },
    /// The name that `trace` is to set.
    Output(Box<Reference>),
    /// In a `function` or a `formula`: a parameter, or the counter of a series after them, by its
    /// position.
    Parameter(usize),
    /// In a `function` or a `formula`: `sum` or `prod`.
    Series(Box<Series>),
    /// In a `function`: a call of itself.
    Recursion(Vec<Expr>),
    /// In a `formula`: what a name stands for.
    Shared(Rc<SharedExpr>),
    /// What only running the scene can show, with those of its parts that can be checked.
    Unknown(Vec<Expr>),
}

/// A sign with its place.
#[derive(Clone, Copy)]
pub struct Operator {
    pub punct: Punct,
    pub span: Span,
}

/// Binary operators that apply from left to right. As a list, a sum of any length is one level deep.
pub struct OperatorChain {
    pub first: Expr,
    pub links: SmallVec<[Link; 1]>,
}

/// An operator of an [`OperatorChain`], with its right operand.
pub struct Link {
    pub operator: Operator,
    pub operand: Expr,
}

/// The values in parentheses or square brackets.
pub struct ArgumentList {
    pub values: Vec<Expr>,
    /// Whether no macro or directive can add to them.
    pub is_complete: bool,
    /// What a wrong number of them is blamed on.
    pub span: Span,
}

/// `F(A, B)`.
pub struct FunctionCall {
    pub name: Name,
    pub function: Expr,
    pub arguments: Vec<Expr>,
    /// The word in `S(t, cubic_spline)`, which is not among the arguments.
    pub spline_kind: Option<&'static str>,
}

/// `sum(Counter, first, last, term)`, or the same with `prod`.
pub struct Series {
    /// `+` or `*`.
    pub operator: Punct,
    /// The index that the counter has as a parameter.
    pub counter: usize,
    pub first: Expr,
    pub last: Expr,
    pub term: Expr,
}

impl Series {
    /// The operator of the series that a word starts.
    pub fn operator_of(word: &str) -> Option<Punct> {
        match word {
            "sum" => Some(Punct::Plus),
            "prod" => Some(Punct::Star),
            _ => None,
        }
    }
}

/// The content of a value of the type `FORMULA`: a whole formula, or the part of one that a `let`,
/// a `#local` or a macro's parameter names. It is typed and compiled once, however often it is used.
pub struct SharedExpr {
    pub expr: Expr,
    pub summary: Summary,
}

impl Expr {
    #[inline]
    pub fn constant(value: Value, span: Span) -> Self {
        Self { types: value.kind(), kind: ExprKind::Constant(value), span }
    }

    /// A value of which only the types are known.
    pub fn opaque(types: Type, span: Span) -> Self {
        Self { kind: ExprKind::Unknown(Vec::new()), types, span }
    }

    /// Something hidden that goes on from `parts`.
    pub fn unknown(parts: Vec<Self>, span: Span) -> Self {
        Self { kind: ExprKind::Unknown(parts), types: Type::ANY, span }
    }

    /// This expression with one more operator applied to its value.
    pub fn chained(self, link: Link) -> Self {
        let types = link.operator.result_types(self.types, link.operand.types).unwrap_or(Type::ANY);
        let span = self.span.to(link.operand.span);
        let chain = match self.kind {
            ExprKind::Binary(mut chain) => {
                chain.links.push(link);
                chain
            }
            _ => Box::new(OperatorChain { first: self, links: smallvec![link] }),
        };
        Self { kind: ExprKind::Binary(chain), types, span }
    }
}

impl Operator {
    /// The types that this operator may give; `None` if it cannot take such operands. A unary
    /// operator acts as if it had a number on its right.
    pub fn result_types(self, left: Type, right: Type) -> Option<Type> {
        let is_either = |types| left == types || right == types;
        if self.punct.is_comparison()
            && left.intersects(Type::STRING)
            && right.intersects(Type::STRING)
        {
            return Some(if is_either(Type::STRING) { Type::FLOAT } else { Type::NUMERIC });
        }
        if !left.intersects(Type::NUMERIC) || !right.intersects(Type::NUMERIC) {
            return None;
        }
        Some(match (left, right) {
            (Type::FLOAT, Type::FLOAT) => Type::FLOAT,
            _ if is_either(Type::COLOR) => Type::COLOR,
            (Type::FLOAT | Type::VECTOR, Type::FLOAT | Type::VECTOR) => Type::VECTOR,
            _ => Type::NUMERIC,
        })
    }
}
