//! The words of expressions: constants, variables, functions and the colour keywords.

use std::f64::consts::PI;

use super::rows::{Param, float, integer, string, value, vector};
use super::types::Type;

/// A reserved word of expressions, with its signature.
pub struct Builtin {
    pub word: &'static str,
    pub help: &'static str,
    pub params: &'static [Param],
    pub gives: Type,
    pub op: BuiltinOp,
}

/// How a built-in is evaluated.
#[derive(Clone, Copy)]
pub enum BuiltinOp {
    /// The components of a number or vector.
    Constant(&'static [f64]),
    /// A value that the evaluator knows, such as `clock`.
    Variable,
    /// A function of one float.
    Unary(fn(f64) -> f64),
    /// A function of two floats.
    Binary(fn(f64, f64) -> f64),
    /// Combines any number of floats.
    Fold(fn(f64, f64) -> f64),
    /// Any other function of `params`.
    Call,
    /// `color`.
    Color,
    /// `rgb` and its relatives, with the channels that their components go to.
    Channels { channels: &'static [usize], is_srgb: bool },
    /// `red` and its relatives, which set one channel.
    Channel(usize),
    /// `defined`, whose argument is a name.
    Defined,
    /// `array`.
    Array,
    /// `function`.
    Function,
    /// A word that has a meaning only in a `formula`.
    InFormula,
    /// A word of POV-Ray's that is an error where it is evaluated.
    Unsupported,
}

/// What a word after a dot takes from a vector or colour.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Accessor {
    Index(usize),
    /// The brightness.
    Gray,
    /// The height that a colour has in POV-Ray's height fields: red is the high byte, green the low.
    Height,
}

impl Accessor {
    /// The components that it adds up, each with its weight. The weights are POV-Ray's.
    pub fn weights(self) -> Vec<(usize, f64)> {
        match self {
            Self::Index(index) => vec![(index, 1.0)],
            Self::Gray => vec![(0, 0.297), (1, 0.589), (2, 0.114)],
            Self::Height => vec![(0, 0.996_093), (1, 0.996_093 / 255.0)],
        }
    }
}

/// The words that may follow a dot.
pub const COMPONENTS: &[(&str, Accessor)] = &[
    ("x", Accessor::Index(0)),
    ("y", Accessor::Index(1)),
    ("z", Accessor::Index(2)),
    ("t", Accessor::Index(3)),
    ("u", Accessor::Index(0)),
    ("v", Accessor::Index(1)),
    ("red", Accessor::Index(0)),
    ("green", Accessor::Index(1)),
    ("blue", Accessor::Index(2)),
    ("filter", Accessor::Index(3)),
    ("transmit", Accessor::Index(4)),
    ("gray", Accessor::Gray),
    ("grey", Accessor::Gray),
    ("hf", Accessor::Height),
];

/// A word or a line of help.
type StaticStr = &'static str;

const fn word(word: StaticStr, gives: Type, op: BuiltinOp, help: StaticStr) -> Builtin {
    Builtin { word, help, params: &[], gives, op }
}

const fn constant(name: StaticStr, parts: &'static [f64], help: StaticStr) -> Builtin {
    let gives = if parts.len() == 1 { Type::FLOAT } else { Type::VECTOR };
    word(name, gives, BuiltinOp::Constant(parts), help)
}

const fn variable(name: StaticStr, help: StaticStr) -> Builtin {
    word(name, Type::FLOAT, BuiltinOp::Variable, help)
}

const fn call(word: StaticStr, params: &'static [Param], gives: Type, help: StaticStr) -> Builtin {
    Builtin { word, help, params, gives, op: BuiltinOp::Call }
}

const fn unary(name: StaticStr, op: fn(f64) -> f64, help: StaticStr) -> Builtin {
    Builtin { op: BuiltinOp::Unary(op), ..call(name, const { &[A] }, Type::FLOAT, help) }
}

const fn binary(name: StaticStr, op: fn(f64, f64) -> f64, help: StaticStr) -> Builtin {
    Builtin { op: BuiltinOp::Binary(op), ..call(name, const { &[A, B] }, Type::FLOAT, help) }
}

const fn fold(name: StaticStr, op: fn(f64, f64) -> f64, help: StaticStr) -> Builtin {
    Builtin { op: BuiltinOp::Fold(op), ..call(name, const { &[A.repeated()] }, Type::FLOAT, help) }
}

const fn channels(name: StaticStr, channels: &'static [usize], help: StaticStr) -> Builtin {
    let is_srgb = name.as_bytes()[0] == b's';
    word(name, Type::COLOR, BuiltinOp::Channels { channels, is_srgb }, help)
}

/// The parameters that several functions share, named as their help names them.
const A: Param = float("A");
const B: Param = float("B");
const V: Param = vector("V", 3);
const W: Param = vector("W", 3);
const S: Param = string("S");
const OBJECT: Param = value("object", Type::OBJECT);
const ARRAY: Param = value("array", Type::ARRAY);
const WIDTH: Param = integer("width").at_least(-1000.0).at_most(1000.0);
const DIGITS: Param = integer("digits").at_most(1000.0);

/// Every built-in, in the order of the reference page.
#[rustfmt::skip]
pub static BUILTINS: &[Builtin] = &[
    constant("pi", &[PI], "3.14159..."),
    constant("true", &[1.0], "1"),
    constant("yes", &[1.0], "1"),
    constant("on", &[1.0], "1"),
    constant("false", &[0.0], "0"),
    constant("no", &[0.0], "0"),
    constant("off", &[0.0], "0"),
    constant("x", &[1.0, 0.0, 0.0], "`<1, 0, 0>`"),
    constant("y", &[0.0, 1.0, 0.0], "`<0, 1, 0>`"),
    constant("z", &[0.0, 0.0, 1.0], "`<0, 0, 1>`"),
    constant("t", &[0.0, 0.0, 0.0, 1.0], "`<0, 0, 0, 1>`"),
    constant("u", &[1.0, 0.0], "`<1, 0>`"),
    constant("v", &[0.0, 1.0], "`<0, 1>`"),

    variable("clock", "The animation's time; 0 unless `--frames` or `--clock` sets it."),
    variable("clock_delta", "The clock's step from one frame to the next."),
    variable("clock_on", "1 with `--frames`, and 0 in a still."),
    variable("initial_clock", "Where the clock starts."),
    variable("final_clock", "Where the clock ends."),
    variable("frame_number", "From 1 with `--frames`, and 0 in a still."),
    variable("initial_frame", "1 with `--frames`, and 0 in a still."),
    variable("final_frame", "The number of the last frame, and 0 in a still."),
    variable("image_width", "The picture's width in pixels."),
    variable("image_height", "The picture's height in pixels."),
    variable("version", "What `#version` last set."),
    word("input_file_name", Type::STRING, BuiltinOp::Variable, "The name of the scene's file."),

    unary("abs", f64::abs, "A without its sign."),
    unary("ceil", f64::ceil, "A rounded up."),
    unary("floor", f64::floor, "A rounded down."),
    unary("int", f64::trunc, "A rounded towards 0."),
    unary("sqrt", f64::sqrt, "The square root."),
    unary("exp", f64::exp, "e to the power A."),
    unary("ln", f64::ln, "The natural logarithm."),
    unary("log", f64::log10, "The logarithm to base 10."),
    unary("degrees", f64::to_degrees, "Radians as degrees."),
    unary("radians", f64::to_radians, "Degrees as radians."),
    unary("sin", f64::sin, "The sine of an angle in radians."),
    unary("cos", f64::cos, "The cosine of an angle in radians."),
    unary("tan", f64::tan, "The tangent of an angle in radians."),
    unary("asin", f64::asin, "The inverse sine."),
    unary("acos", f64::acos, "The inverse cosine."),
    unary("atan", f64::atan, "The inverse tangent."),
    unary("sinh", f64::sinh, "The hyperbolic sine."),
    unary("cosh", f64::cosh, "The hyperbolic cosine."),
    unary("tanh", f64::tanh, "The hyperbolic tangent."),
    unary("asinh", f64::asinh, "The inverse hyperbolic sine."),
    unary("acosh", f64::acosh, "The inverse hyperbolic cosine."),
    unary("atanh", f64::atanh, "The inverse hyperbolic tangent."),
    binary("atan2", f64::atan2, "The angle of the point (B, A), in radians."),
    binary("pow", f64::powf, "A to the power B."),
    binary("mod", |a, b| a % b, "The remainder of A / B, with the sign of A."),
    binary("div", |a, b| (a / b).trunc(), "A / B rounded towards 0."),
    fold("min", f64::min, "The smallest."),
    fold("max", f64::max, "The largest."),
    fold("bitwise_and", |a, b| f64::from(a as i32 & b as i32), "The bits set in all."),
    fold("bitwise_or", |a, b| f64::from(a as i32 | b as i32), "The bits set in any."),
    fold("bitwise_xor", |a, b| f64::from(a as i32 ^ b as i32), "The bits set in an odd number."),
    call("select", &[A, B, float("C"), float("D").optional()], Type::FLOAT,
        "B if A is negative, else C; with D, C if A is 0 and D if it is positive."),
    call("seed", &[A], Type::FLOAT, "A new stream of random numbers."),
    call("rand", &[integer("stream")], Type::FLOAT, "A stream's next number, from 0 to 1."),

    call("vlength", &[V], Type::FLOAT, "The length of V."),
    call("vdot", &[V, W], Type::FLOAT, "The dot product."),
    call("vcross", &[V, W], Type::VECTOR, "The cross product."),
    call("vnormalize", &[V], Type::VECTOR, "V scaled to length 1."),
    call("vrotate", &[V, vector("degrees", 3)], Type::VECTOR, "V turned as by `rotate`."),
    call("vaxis_rotate", &[V, vector("axis", 3), float("degrees")], Type::VECTOR,
        "V turned about an axis."),

    call("min_extent", &[OBJECT], Type::VECTOR, "The low corner of a box around the object."),
    call("max_extent", &[OBJECT], Type::VECTOR, "The high corner of a box around the object."),
    call("inside", &[OBJECT, vector("point", 3)], Type::FLOAT, "1 if the point is inside, else 0."),
    call("trace",
        &[OBJECT, vector("start", 3), vector("direction", 3), vector("normal", 3).optional()],
        Type::VECTOR,
        "Where a ray first meets the object. A declared `normal` is set too; both are 0 for a miss."),

    call("str", &[A, WIDTH, DIGITS], Type::STRING,
        "A as text. A negative width pads with zeros; negative digits mean 6."),
    call("vstr", &[integer("count"), vector("V", 13), string("separator"), WIDTH, DIGITS],
        Type::STRING, "A vector's first components as text."),
    call("concat", &[S.repeated()], Type::STRING, "The strings joined."),
    call("substr", &[S, integer("start").at_least(1.0), integer("length").at_least(0.0)],
        Type::STRING, "A part of S; the first character is at 1."),
    call("strupr", &[S], Type::STRING, "S in upper case."),
    call("strlwr", &[S], Type::STRING, "S in lower case."),
    call("chr", &[integer("code").at_least(0.0)], Type::STRING, "The character with this code."),
    call("asc", &[S], Type::FLOAT, "The code of the first character."),
    call("strlen", &[S], Type::FLOAT, "The number of characters."),
    call("strcmp", &[S, string("T")], Type::FLOAT, "Negative, 0 or positive as S sorts against T."),
    call("val", &[S], Type::FLOAT, "The number that S starts with, or 0."),
    call("file_exists", &[S], Type::FLOAT, "1 if `#include` would find the file, else 0."),

    call("dimensions", &[ARRAY], Type::FLOAT, "How many indices an array takes."),
    call("dimension_size", &[ARRAY, integer("which")], Type::FLOAT,
        "An array's size along a dimension, counted from 1."),
    word("defined", Type::FLOAT, BuiltinOp::Defined, "`defined(Name)` is 1 if the name has a value."),
    word("array", Type::ARRAY, BuiltinOp::Array, "`array[2][3]`, with or without `{ {...}, {...} }`."),
    word("function", Type::FUNCTION, BuiltinOp::Function, "`function(A, B) { A * B }`; x, y, z by default."),

    word("color", Type::COLOR, BuiltinOp::Color, "Starts a colour."),
    word("colour", Type::COLOR, BuiltinOp::Color, "The same as `color`."),
    channels("rgb", &[0, 1, 2], "A colour from red, green and blue."),
    channels("rgbf", &[0, 1, 2, 3], "`rgb` with filter."),
    channels("rgbt", &[0, 1, 2, 4], "`rgb` with transmit."),
    channels("rgbft", &[0, 1, 2, 3, 4], "`rgb` with filter and transmit."),
    channels("srgb", &[0, 1, 2], "A colour from display values, as a colour picker gives them."),
    channels("srgbf", &[0, 1, 2, 3], "`srgb` with filter."),
    channels("srgbt", &[0, 1, 2, 4], "`srgb` with transmit."),
    channels("srgbft", &[0, 1, 2, 3, 4], "`srgb` with filter and transmit."),
    word("red", Type::COLOR, BuiltinOp::Channel(0), "Sets a colour's red."),
    word("green", Type::COLOR, BuiltinOp::Channel(1), "Sets a colour's green."),
    word("blue", Type::COLOR, BuiltinOp::Channel(2), "Sets a colour's blue."),
    word("filter", Type::COLOR, BuiltinOp::Channel(3), "Sets the share of light that passes, tinted."),
    word("transmit", Type::COLOR, BuiltinOp::Channel(4), "Sets the share of light that passes unchanged."),

    word("vturbulence", Type::VECTOR, BuiltinOp::Unsupported, ""),
    word("now", Type::FLOAT, BuiltinOp::Unsupported, "the same scene always gives the same picture"),
    word("datetime", Type::STRING, BuiltinOp::Unsupported, "the same scene always gives the same picture"),
];
