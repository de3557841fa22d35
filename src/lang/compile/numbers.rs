//! The operators and built-in functions on numbers, as terms of a graph.

use crate::formula::{Term, UnaryOp};
use crate::lang::schema::Accessor;
use crate::lang::syntax::Punct;

/// Applies a binary operator. As in POV-Ray's functions, comparisons have no tolerance.
pub fn operator<'g>(punct: Punct, a: Term<'g>, b: Term<'g>) -> Term<'g> {
    match punct {
        Punct::Plus => a + b,
        Punct::Minus => a - b,
        Punct::Star => a * b,
        Punct::Slash => a / b,
        Punct::Less => a.lt(b),
        Punct::LessEqual => a.le(b),
        Punct::Greater => a.gt(b),
        Punct::GreaterEqual => a.ge(b),
        Punct::Equal => a.equals(b),
        Punct::NotEqual => a.differs(b),
        Punct::And => a & b,
        _ => a | b,
    }
}

/// Applies a built-in function to as many arguments as it takes; `None` if the word is not that of
/// a function of numbers.
pub fn builtin<'g>(word: &str, arguments: &[Term<'g>]) -> Option<Term<'g>> {
    let fold = |combine: &dyn Fn(Term<'g>, Term<'g>) -> Term<'g>| {
        arguments.iter().copied().reduce(combine)
    };
    match (word, arguments) {
        ("min", _) => fold(&|a, b| a.min(b)),
        ("max", _) => fold(&|a, b| a.max(b)),
        ("bitwise_and", _) => fold(&|a, b| bitwise(a, b, |a, b| a & b)),
        ("bitwise_or", _) => fold(&|a, b| bitwise(a, b, |a, b| a | b)),
        ("bitwise_xor", _) => fold(&|a, b| bitwise(a, b, |a, b| a.differs(b))),
        ("atan2", &[a, b]) => Some(a.atan2(b)),
        ("pow", &[a, b]) => Some(a.pow(b)),
        ("mod", &[a, b]) => Some(a % b),
        ("div", &[a, b]) => Some((a / b).trunc()),
        ("clamp", &[a, low, high]) => Some(a.clamp(low, high)),
        (_, &[a]) => unary(word, a),
        _ => None,
    }
}

/// What a word after a dot takes from a function's results. A lone one stands for all.
pub fn selected<'g>(results: &[Term<'g>], accessor: Accessor) -> Term<'g> {
    let zero = results[0].constant(0.0);
    let component = |index: usize| match results {
        [only] => *only,
        _ => results.get(index).copied().unwrap_or(zero),
    };
    accessor.weights().iter().fold(zero, |sum, &(index, weight)| sum + component(index) * weight)
}

fn unary<'g>(word: &str, a: Term<'g>) -> Option<Term<'g>> {
    let op = match word {
        "conj" => return Some(a),
        "ceil" => return Some(a.ceil()),
        "int" => return Some(a.trunc()),
        "degrees" => return Some(a * 1_f64.to_degrees()),
        "radians" => return Some(a * 1_f64.to_radians()),
        "abs" => UnaryOp::Abs,
        "floor" => UnaryOp::Floor,
        "sqrt" => UnaryOp::Sqrt,
        "exp" => UnaryOp::Exp,
        "ln" => UnaryOp::Ln,
        "log" => UnaryOp::Log10,
        "sin" => UnaryOp::Sin,
        "cos" => UnaryOp::Cos,
        "tan" => UnaryOp::Tan,
        "asin" => UnaryOp::Asin,
        "acos" => UnaryOp::Acos,
        "atan" => UnaryOp::Atan,
        "sinh" => UnaryOp::Sinh,
        "cosh" => UnaryOp::Cosh,
        "tanh" => UnaryOp::Tanh,
        "asinh" => UnaryOp::Asinh,
        "acosh" => UnaryOp::Acosh,
        "atanh" => UnaryOp::Atanh,
        _ => return None,
    };
    Some(a.unary(op))
}

/// Combines two numbers bit by bit, as 32-bit integers in two's complement. The engine has no
/// integers, so the bits are taken by `floor`, which it can also bound. They are put together from
/// the top, where those of a small negative number are all 1, so each partial result is small too.
fn bitwise<'g>(a: Term<'g>, b: Term<'g>, combine: fn(Term<'g>, Term<'g>) -> Term<'g>) -> Term<'g> {
    let bit = |number: Term<'g>, place: i32| {
        let whole = number.trunc().clamp(f64::from(i32::MIN), f64::from(i32::MAX));
        let whole = number.equals(number).select(whole, 0.0);
        let shifted = |by: i32| (whole * 0.5_f64.powi(by)).floor();
        shifted(place) - 2.0 * shifted(place + 1)
    };
    let combined = |place| combine(bit(a, place), bit(b, place));
    let sign_place = i32::BITS as i32 - 1;
    (0..sign_place).rev().fold(-combined(sign_place), |high, place| 2.0 * high + combined(place))
}
