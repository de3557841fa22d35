//! Gives builders the functions and formulas in their blocks, compiled and ready to be drawn.

use std::rc::Rc;

use super::body::{Arg, BodyEntry};
use crate::formula::Function;
use crate::formula::algebra::{Algebra, Formula};
use crate::lang::compile::{self, Role};
use crate::lang::expr::SharedExpr;
use crate::lang::source::{Code, Diagnostic, Result};

/// The function that an argument is, if it gives a number for a point.
pub fn scalar_field(arg: &Arg) -> Result<Function> {
    let misfit = |message: String| Diagnostic::error(Code::WrongType, arg.span, message);
    let function =
        compile::callable(&arg.value).ok_or_else(|| misfit("this is not a function".into()))?;
    if function.inputs() != 3 {
        let message = format!(
            "this has to be a function of x, y and z, but it has {} parameters",
            function.inputs()
        );
        return Err(misfit(message).with_help("call it from another, as in `function { F(x, y) }`"));
    }
    if function.outputs().len() != 1 {
        let message = format!(
            "this function has to give a number, but it gives {}",
            compile::result_types(function)
        );
        return Err(
            misfit(message).with_help("take one component, as in `function { F(x, y, z).gray }`")
        );
    }
    compile::check_drawable("function", function, arg.span)?;
    Ok(function.clone())
}

/// The step of an orbit that a `formula` item stands for.
pub fn solid_formula(entry: &BodyEntry, algebra: Algebra) -> Result<Formula> {
    compiled(&entry[0], algebra, Role::Solid)
}

/// The map that a `formula` item stands for. It reads neither `c` nor `iteration`.
pub fn map_formula(entry: &BodyEntry, algebra: Algebra) -> Result<Formula> {
    compiled(&entry[0], algebra, Role::Map)
}

fn compiled(arg: &Arg, algebra: Algebra, role: Role) -> Result<Formula> {
    let body = arg.downcast::<Rc<SharedExpr>>();
    match compile::unmet(&body.summary.requirements, algebra, role, arg.span).into_iter().next() {
        Some(fault) => Err(fault),
        None => compile::formula(body, algebra, arg.span),
    }
}
