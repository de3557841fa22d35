//! Formulas, and the words that have a meaning only in a `formula` or a `function`.

use super::builtins::{Builtin, BuiltinOp};
use super::rows::{Block, Item, Param, block, item, vector};
use super::types::Type;

/// This topic's blocks that are values.
pub static BLOCKS: &[&Block] = &[&FORMULA];

/// `formula { ... }`. Its braces hold no items, so the checker and the evaluator read them by
/// themselves.
pub static FORMULA: Block = block(
    "formula",
    "An expression in `h`, `c` and `iteration`, after any `let name = ...;`. It gives an element of \
     the algebra in which it is used.",
)
.gives(Type::FORMULA);

/// `formula` as an item. Its value is the entry's one argument.
pub const FORMULA_ITEM: Item =
    item("formula", "The next iterate, or the image of a point, as an expression in `h`.")
        .block(&FORMULA);

/// The braces of `function` where that is an item. The function is the entry's one argument.
pub static FUNCTION: Block = block("function", "An expression in `x`, `y` and `z`.");

/// The group of the items that choose an algebra.
pub const ALGEBRA_GROUP: &str = "algebra";

/// The word that starts a definition in a formula.
pub const LET: &str = "let";

/// What a formula is a function of, in the order of their indices as parameters.
pub static FORMULA_INPUTS: [Builtin; 3] = [
    word("h", &[], Type::VECTOR, "The iterate; in a map, the point."),
    word("c", &[], Type::VECTOR, "The constant; in a `mandelbrot_fractal`, the point."),
    word("iteration", &[], Type::FLOAT, "0 in the step from the first iterate, then 1, and so on."),
];

/// The functions that only a formula has. Elsewhere their words are free.
pub static FORMULA_FUNCTIONS: [Builtin; 2] = [
    word(
        "clamp",
        &[vector("V", 4), vector("low", 4), vector("high", 4)],
        Type::FLOAT.or(Type::VECTOR),
        "Each component of V, limited to the range from low to high.",
    ),
    word(
        "conj",
        &[vector("V", 4)],
        Type::VECTOR,
        "The conjugate: V with all components but the first negated.",
    ),
];

/// `sum` and `prod`, which functions and formulas have. The parser reads them by their words.
#[cfg(any(test, feature = "lsp"))]
pub static SERIES: [Builtin; 2] = {
    use super::rows::float;
    const PARTS: &[Param] = &[float("Counter"), float("first"), float("last"), float("term")];
    [
        word("sum", PARTS, Type::FLOAT, "Adds up the term, for Counter from first to last."),
        word("prod", PARTS, Type::FLOAT, "Multiplies the terms, for Counter from first to last."),
    ]
};

const fn word(
    word: &'static str,
    params: &'static [Param],
    gives: Type,
    help: &'static str,
) -> Builtin {
    Builtin { word, help, params, gives, op: BuiltinOp::InFormula }
}
