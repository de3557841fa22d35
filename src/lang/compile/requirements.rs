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
    let mut faults = Vec::new();
    let mut refuse = |required: Option<Span>, message: &str, help: &str| {
        let fault = |span| Diagnostic::error(Code::Conflict, span, message).with_help(help);
        faults.extend(required.map(fault));
    };
    if !algebra.has_product() {
        refuse(
            requirements.product,
            "`triplex` has `pow`, and no other product or function of elements",
            "write a power as `pow(h, 2)`, or work on components, as in `<sin(h.x), h.y, h.z>`",
        );
    }
    if role == Role::Map {
        refuse(
            requirements.orbit,
            "a map is a function of `h` alone: it has no `c` and no `iteration`",
            "write a constant as a vector, or declare it under another name",
        );
    }
    match algebra {
        Algebra::Complex => refuse(
            requirements.third_component,
            "a complex number has two components, but this needs more",
            "add `triplex` to the map, to make `h` a point of space",
        ),
        Algebra::Triplex => refuse(
            requirements.fourth_component,
            "a triplex has three components, but this needs four",
            "they are `.x`, `.y` and `.z`",
        ),
        Algebra::Quaternion | Algebra::Hypercomplex => {}
    }
    let with_use = |fault: Diagnostic| {
        let is_inline =
            fault.span.file == item.file && item.range().contains(&fault.span.range().start);
        if is_inline { fault } else { fault.with_label(item, "the formula is used here") }
    };
    faults.into_iter().map(with_use).collect()
}
