//! The values that can be called.

use super::spline::DeclaredSpline;
use crate::formula::Function;
use crate::lang::schema::Type;
use crate::lang::value::Value;

/// The content of a value of the type `FUNCTION`.
#[derive(Clone)]
pub struct DeclaredFunction {
    pub function: Function,
    /// The length of the longest chain of functions and series that it rests on.
    pub depth: usize,
}

/// The function that a value is, if it can be called.
pub fn callable(value: &Value) -> Option<&Function> {
    let function = value.downcast::<DeclaredFunction>().map(|declared| &declared.function);
    function.or_else(|| value.downcast::<DeclaredSpline>().map(|it| it.function(it.kind)))
}

/// What a call of a function gives.
pub fn result_types(function: &Function) -> Type {
    match function.outputs().len() {
        1 => Type::FLOAT,
        5 => Type::COLOR,
        _ => Type::VECTOR,
    }
}
