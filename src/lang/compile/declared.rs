//! The values that can be called.

use super::spline::DeclaredSpline;
use crate::formula::Function;
use crate::lang::expr::FunctionCall;
use crate::lang::schema::Type;
use crate::lang::value::Value;

/// The content of a value of the type `FUNCTION`.
#[derive(Clone)]
pub struct DeclaredFunction {
    pub function: Function,
    /// The length of the longest chain of functions and series that it rests on.
    pub depth: usize,
    /// Whether it rests on a block that [defers faults](crate::lang::schema::Block::deferring_faults).
    /// A function that calls it then does so too.
    pub defers_faults: bool,
}

/// The function that a value is, if it can be called.
pub fn callable(value: &Value) -> Option<&Function> {
    let function = value.downcast::<DeclaredFunction>().map(|declared| &declared.function);
    function.or_else(|| value.downcast::<DeclaredSpline>().map(|it| it.function(it.kind)))
}

/// The function that `call` runs, if its name has this `value`.
pub fn callee<'v>(call: &FunctionCall, value: &'v Value) -> Option<&'v Function> {
    match call.spline_kind.and_then(DeclaredSpline::kind_named) {
        Some(kind) => value.downcast::<DeclaredSpline>().map(|spline| spline.function(kind)),
        None => callable(value),
    }
}

/// What a call of a function gives.
pub fn result_types(function: &Function) -> Type {
    match function.outputs().len() {
        1 => Type::FLOAT,
        5 => Type::COLOR,
        _ => Type::VECTOR,
    }
}
