//! Typed expressions, and the one parser that makes them from a run of nodes.
//!
//! The grammar cannot do this, because where an expression ends depends on the schema and on the
//! types of names (`Ball -1` is two values, `Radius -1` one), and because a macro can splice in
//! half of one. The parser therefore reads from an [`ExprInput`], of which there are three:
//!
//! - The checker knows a set of types for each name, and gets whole trees to check.
//! - The evaluator expands macros and directives as the parser reaches them. They can change or
//!   end the names that came before, so it evaluates each node as soon as that is parsed. Only the
//!   body of a `function` or a `formula` is kept as a tree.
//! - The evaluator's lookahead parses an expression once for all turns of a loop, if nothing can
//!   be spliced into it.

mod formula_body;
mod function_body;
mod input;
mod literal;
mod parser;
mod summary;
mod tree;

pub use formula_body::{
    FormulaInput, formula_call, formula_parameter, let_statement, parameter_types,
};
pub use function_body::{FunctionScope, function_body, function_parameters};
pub use input::{ExprInput, Form, SpecialForm, VectorParts};
pub use literal::lone_literal;
pub use parser::{
    applied, argument_list, arguments, expression, full_argument, function_call, operand,
    parse_in_full, vector_parts,
};
pub use summary::{Requirements, Sort, Summary};
pub use tree::{
    ArgumentList, Expr, ExprKind, FunctionCall, Link, Operator, OperatorChain, Series, SharedExpr,
};
