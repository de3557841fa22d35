//! The built-in functions of formulas, by how they are typed.

use crate::formula::algebra::ElementFunction;
use crate::lang::schema::{Builtin, BuiltinOp};

/// How a built-in function treats numbers and elements.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TypingRule {
    /// It takes numbers alone.
    Numbers,
    /// It acts on each component, and a number stands for all of them.
    Componentwise,
    /// The algebra has its own: `sin`, `conj` and their like.
    Analytic,
    Power,
    Select,
    /// From elements to a number: `vlength` and `vdot`.
    Measure,
    Normalize,
    /// From elements to an element, on three components: `vcross` and the rotations.
    Spatial,
}

impl TypingRule {
    /// `None` for a built-in that only the scene can compute.
    pub fn of(builtin: &Builtin) -> Option<Self> {
        Some(match builtin.word {
            "abs" | "min" | "max" | "clamp" | "floor" | "ceil" | "mod" => Self::Componentwise,
            word if word == "conj" || ElementFunction::named(word).is_some() => Self::Analytic,
            "pow" => Self::Power,
            "select" => Self::Select,
            "vlength" | "vdot" => Self::Measure,
            "vnormalize" => Self::Normalize,
            "vcross" | "vrotate" | "vaxis_rotate" => Self::Spatial,
            _ => match builtin.op {
                BuiltinOp::Unary(_) | BuiltinOp::Binary(_) | BuiltinOp::Fold(_) => Self::Numbers,
                _ => return None,
            },
        })
    }

    /// The rule in words, for the editor.
    #[cfg(feature = "lsp")]
    pub fn help(self) -> &'static str {
        match self {
            Self::Numbers => "It takes only numbers.",
            Self::Componentwise => {
                "It acts on each component, and a number stands for all of them."
            }
            Self::Analytic => "Of an element, it is the algebra's. `triplex` does not have it.",
            Self::Power => "A may be an element of any algebra, and B is a number.",
            Self::Select => "A is a number. The others may be elements.",
            Self::Measure | Self::Normalize => "It takes all the components of an element.",
            Self::Spatial => "It acts on the first three components of an element.",
        }
    }
}
