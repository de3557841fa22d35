//! The operators and built-in functions of formulas, where elements and numbers mix.

use super::numbers;
use crate::formula::Term;
use crate::formula::algebra::{Element, ElementFunction, ElementGraph};
use crate::lang::syntax::Punct;

/// A compiled value.
#[derive(Clone, Copy)]
pub enum Compiled<'g> {
    Number(Term<'g>),
    Element(Element<'g>),
}

impl<'g> Compiled<'g> {
    pub fn as_number(self) -> Option<Term<'g>> {
        if let Self::Number(number) = self { Some(number) } else { None }
    }

    /// Its value, where the typing rules allow only a number.
    pub fn number(self) -> Term<'g> {
        match self {
            Self::Number(number) => number,
            Self::Element(element) => element.component(0),
        }
    }

    /// A number as a real element.
    pub fn real(self, elements: &ElementGraph<'g>) -> Element<'g> {
        match self {
            Self::Number(number) => elements.real(number),
            Self::Element(element) => element,
        }
    }

    /// A number as the element that has it for each component.
    fn splat(self, elements: &ElementGraph<'g>) -> Element<'g> {
        match self {
            Self::Number(number) => elements.splat(number),
            Self::Element(element) => element,
        }
    }
}

/// Applies a binary operator to operands that the typing rules allow it.
pub fn operator<'g>(
    elements: &ElementGraph<'g>,
    punct: Punct,
    left: Compiled<'g>,
    right: Compiled<'g>,
) -> Compiled<'g> {
    use Compiled::{Element, Number};
    Element(match (punct, left, right) {
        (_, Number(a), Number(b)) => return Number(numbers::operator(punct, a, b)),
        (Punct::Star, Element(a), Number(b)) | (Punct::Star, Number(b), Element(a)) => a * b,
        (Punct::Slash, Element(a), Number(b)) => a / b,
        (Punct::Plus, ..) => left.real(elements) + right.real(elements),
        (Punct::Minus, ..) => left.real(elements) - right.real(elements),
        (Punct::Star, ..) => left.real(elements) * right.real(elements),
        _ => left.real(elements) / right.real(elements),
    })
}

/// `yes` where `test` is not 0, and `no` elsewhere.
pub fn select<'g>(
    elements: &ElementGraph<'g>,
    test: Term<'g>,
    yes: Compiled<'g>,
    no: Compiled<'g>,
) -> Compiled<'g> {
    match (yes, no) {
        (Compiled::Number(yes), Compiled::Number(no)) => Compiled::Number(test.select(yes, no)),
        _ => Compiled::Element(Element::select(test, yes.real(elements), no.real(elements))),
    }
}

/// Applies a built-in function to arguments that the typing rules allow it; `None` if a formula has
/// no such function.
pub fn builtin<'g>(
    elements: &ElementGraph<'g>,
    word: &str,
    arguments: &[Compiled<'g>],
) -> Option<Compiled<'g>> {
    let plain: Option<Vec<Term>> = arguments.iter().map(|argument| argument.as_number()).collect();
    if let Some(number) = plain.and_then(|terms| numbers::builtin(word, &terms)) {
        return Some(Compiled::Number(number));
    }
    let all: Vec<Element> = arguments.iter().map(|argument| argument.splat(elements)).collect();
    Some(Compiled::Element(match (word, &all[..]) {
        ("vlength", &[v]) => return Some(Compiled::Number(v.length())),
        ("vdot", &[v, w]) => return Some(Compiled::Number(v.dot(w))),
        ("abs", &[v]) => v.abs(),
        ("floor", &[v]) => v.floor(),
        ("ceil", &[v]) => -(-v).floor(),
        ("conj", &[v]) => v.conj(),
        ("min", _) => all.iter().copied().reduce(Element::min)?,
        ("max", _) => all.iter().copied().reduce(Element::max)?,
        ("clamp", &[v, low, high]) => v.clamp(low, high),
        ("mod", &[v, divisor]) => v.modulo(divisor),
        ("pow", &[v, _]) => v.pow(arguments[1].number()),
        ("vnormalize", &[v]) => normalized(v),
        ("vcross", &[v, w]) => v.cross(w),
        ("vrotate", &[v, degrees]) => v.rotate([0, 1, 2].map(|axis| degrees.component(axis))),
        ("vaxis_rotate", &[v, axis, _]) => about_axis(elements, v, axis, arguments[2].number()),
        (_, &[v]) => v.apply(ElementFunction::named(word)?),
        _ => return None,
    }))
}

/// As in the scene, a vector of length 0 stays as it is.
fn normalized(v: Element) -> Element {
    let length = v.length();
    v / length.select(length, 1.0)
}

/// Rodrigues' rotation formula, on the first three components. A fourth stays.
fn about_axis<'g>(
    elements: &ElementGraph<'g>,
    v: Element<'g>,
    axis: Element<'g>,
    degrees: Term<'g>,
) -> Element<'g> {
    let unit = normalized(elements.vector(&[0, 1, 2].map(|index| axis.component(index))));
    let angle = degrees * 1_f64.to_radians();
    let across = unit.cross(v);
    v + across * angle.sin() + unit.cross(across) * (1.0 - angle.cos())
}
