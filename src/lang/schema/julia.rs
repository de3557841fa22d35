//! Julia and Mandelbrot solids.

use super::formula::FORMULA_ITEM;
use super::object::MODIFIERS;
use super::textures::MATERIALS;
use super::transform::TRANSFORMS;
use super::{Block, Item, Type, block, float, integer, item, vector};

/// This topic's blocks that are values.
pub static BLOCKS: &[&Block] = &[&JULIA, &MANDELBROT];

/// `julia_fractal { ... }`.
static JULIA: Block = block("julia_fractal", "A 3-D slice of the 4-D Julia set of h -> f(h) + c.")
    .gives(Type::OBJECT)
    .short_form()
    .leading(&[vector("c", 4)])
    .items(&[ALGEBRAS, JULIA_ITERATIONS, ITEMS, MODIFIERS, TRANSFORMS, MATERIALS]);

/// `mandelbrot_fractal { ... }`.
static MANDELBROT: Block = block(
    "mandelbrot_fractal",
    "A Mandelbrot set: each point is its own c. With `triplex`, a Mandelbulb.",
)
.gives(Type::OBJECT)
.items(&[ALGEBRAS, MANDELBROT_ITERATIONS, ITEMS, MODIFIERS, TRANSFORMS, MATERIALS]);

const fn function(word: &'static str, help: &'static str) -> Item {
    item(word, help).group("function")
}

/// The words for the algebra, of which a block takes one.
static ALGEBRAS: &[Item] = &[
    item("quaternion", "The default algebra; it has `sqr`, `cube` and any `formula`.")
        .group("algebra"),
    item("hypercomplex", "The commutative algebra, which has all 18 functions.").group("algebra"),
    item("triplex", "Points of space, which have powers. The default formula is pow(h, 8) + c.")
        .group("algebra"),
];

/// Without its default, in which the two blocks differ.
const MAX_ITERATION: Item =
    item("max_iteration", "How many iterates have to stay within the bailout. More adds detail.")
        .takes(&[integer("count")]);
/// With POV-Ray's default.
static JULIA_ITERATIONS: &[Item] = &[MAX_ITERATION.default("20")];
/// With the defaults that look best.
static MANDELBROT_ITERATIONS: &[Item] = &[MAX_ITERATION.default("12, or 5 for the Mandelbulb")];

/// The other items that the two blocks share.
static ITEMS: &[Item] = &[
    item("precision", "No part thicker than its reciprocal is missed. Under 1 counts as 1.")
        .takes(&[float("precision")])
        .default("20"),
    item("slice", "The hyperplane that is shown. The normal's fourth component may not be 0.")
        .takes(&[vector("normal", 4), float("distance")])
        .default("<0, 0, 0, 1>, 0"),
    item("bailout", "The escape radius. For quaternions in a .pov file, min(2, 1 + length of c).")
        .takes(&[float("radius").above(0.0).at_most(1e15)])
        .default("4"),
    FORMULA_ITEM,
    function("sqr", "f(h) = h², the default."),
    function("cube", "f(h) = h³."),
    function("exp", "f(h) = exp h."),
    function("reciprocal", "f(h) = 1 / h."),
    function("ln", "f(h) = ln h."),
    function("pwr", "f(h) = h to a complex power.")
        .takes(&[float("real"), float("imaginary")])
        .parenthesized(),
    function("sin", "f(h) = sin h."),
    function("cos", "f(h) = cos h."),
    function("tan", "f(h) = tan h."),
    function("sinh", "f(h) = sinh h."),
    function("cosh", "f(h) = cosh h."),
    function("tanh", "f(h) = tanh h."),
    function("asin", "f(h) = asin h."),
    function("acos", "f(h) = acos h."),
    function("atan", "f(h) = atan h."),
    function("asinh", "f(h) = asinh h."),
    function("acosh", "f(h) = acosh h."),
    function("atanh", "f(h) = atanh h."),
];
