//! Holds a formula's requirements against the place where it is used.

use crate::formula::algebra::Algebra;
use crate::lang::expr::Requirements;
use crate::lang::source::{Code, Diagnostic, Span};

/// What a formula is used as.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// The step of an orbit.
    Solid,
    /// A map of an `ifs`, which is a function of `h` alone.
    Map,
}

/// The algebra that the word of an item chooses.
pub fn algebra_named(word: &str) -> Option<Algebra> {
    match word {
        "quaternion" => Some(Algebra::Quaternion),
        "hypercomplex" => Some(Algebra::Hypercomplex),
        "triplex" => Some(Algebra::Triplex),
        _ => None,
    }
}

/// The faults of using a formula in this algebra and role, by the item at `item`.
pub fn unmet(
    requirements: &Requirements,
    algebra: Algebra,
    role: Role,
    item: Span,
) -> Vec<Diagnostic> {
    let product = requirements.product.filter(|_| !algebra.has_product()).map(|span| {
        let message = "`triplex` has `pow`, and no other product or function of elements";
        let help =
            "write a power as `pow(h, 2)`, or work on components, as in `<sin(h.x), h.y, h.z>`";
        Diagnostic::error(Code::Conflict, span, message).with_help(help)
    });
    let orbit = requirements.orbit.filter(|_| role == Role::Map).map(|span| {
        let message = "a map is a function of `h` alone: it has no `c` and no `iteration`";
        let help = "write a constant as a vector, or declare it under another name";
        Diagnostic::error(Code::Conflict, span, message).with_help(help)
    });
    let excess = match algebra {
        Algebra::Complex => requirements.third_component.map(|span| {
            let message = "a complex number has two components, but this needs more";
            let help = "add `triplex` to the map, to make `h` a point of space";
            Diagnostic::error(Code::Conflict, span, message).with_help(help)
        }),
        Algebra::Triplex => requirements.fourth_component.map(|span| {
            let message = "a triplex has three components, but this needs four";
            Diagnostic::error(Code::Conflict, span, message)
        }),
        Algebra::Quaternion | Algebra::Hypercomplex => None,
    };
    let with_use = |fault: Diagnostic| {
        let is_inline =
            fault.span.file == item.file && item.range().contains(&fault.span.range().start);
        if is_inline { fault } else { fault.with_label(item, "the formula is used here") }
    };
    [product, orbit, excess].into_iter().flatten().map(with_use).collect()
}
