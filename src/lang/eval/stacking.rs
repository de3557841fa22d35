//! Finds a loop that places fractals on top of each other, as an animation does that lacks `frame`.

use rustc_hash::FxHashMap;

use crate::lang::source::{Code, Diagnostic, Span};
use crate::math::{Bounds, Transform};
use crate::scene::{Object, Shape, Visibility};

/// So many operands of a union are looked at. A loop that fills it shows by then.
const MAX_OPERANDS: usize = 16;
/// Two figures are in one place if their centres are less than this share of a diagonal apart.
const FIGURE_TOLERANCE: f64 = 0.125;

/// Remembers the last fractal that each place in a loop has added to one picture.
#[derive(Default)]
pub struct StackDetector {
    latest: FxHashMap<Span, Object>,
}

impl StackDetector {
    /// Notes that the text at `span` adds `object`, and warns if that completes a stack.
    pub fn add(
        &mut self,
        object: &Object,
        span: Span,
        is_in_loop: impl FnOnce() -> bool,
    ) -> Option<Diagnostic> {
        if !is_stacked_union(object) {
            leading_fractal(object)?;
            // The reader looks ahead, so the stream may have left the loop after its last turn.
            let previous = match is_in_loop() {
                true => self.latest.insert(span, object.clone()),
                false => self.latest.remove(&span),
            };
            previous.filter(|previous| are_stacked(previous, object))?;
        }
        let message = "these fractals all stand in one place, in one picture";
        let help = "for an animation, put `frame { }` around all that one turn of the loop draws; \
                    to see them side by side, `translate` each";
        Some(Diagnostic::warning(Code::Suspicious, span, message).with_help(help))
    }
}

/// Whether three operands in a row are stacked. Two may have been written out on purpose.
fn is_stacked_union(object: &Object) -> bool {
    let Shape::Union(operands) = &*object.shape else { return false };
    let mut triples = operands.array_windows().take(MAX_OPERANDS);
    is_plainly_seen(object) && triples.any(|[a, b, c]| are_stacked(a, b) && are_stacked(b, c))
}

/// The fractal that an object is, or has as its first operand, and that fractal's placement.
fn leading_fractal(object: &Object) -> Option<(&Object, Transform)> {
    let first = object.shape.operands().and_then(<[Object]>::first);
    let fractal = first.unwrap_or(object);
    if !matches!(*fractal.shape, Shape::Julia(_) | Shape::Quantum(_) | Shape::Ifs(_)) {
        return None;
    }
    let placement = first.map_or(object.transform, |it| it.transform.then(&object.transform));
    (is_plainly_seen(object) && is_plainly_seen(fractal)).then_some((fractal, placement))
}

/// Layers of glass, and pieces that are clipped to fit, may share a place.
fn is_plainly_seen(object: &Object) -> bool {
    object.clipped_by.is_empty()
        && object.visibility == Visibility::ALL
        && object.texture.as_ref().is_none_or(|placed| placed.texture.is_opaque())
}

fn are_stacked(first: &Object, second: &Object) -> bool {
    let Some(((a, a_placement), (b, b_placement))) =
        leading_fractal(first).zip(leading_fractal(second))
    else {
        return false;
    };
    if a_placement.offset() != b_placement.offset() {
        return false;
    }
    let is_operand = first.shape.operands().is_some();
    match (&*a.shape, &*b.shape) {
        // CSG may cut one solid into pieces that fit together.
        (Shape::Julia(a), Shape::Julia(b)) => !is_operand || a != b,
        (Shape::Quantum(_), Shape::Quantum(_)) => !is_operand,
        // Turned copies of a figure make a rosette, and flat ones in colours of their own overlay.
        (Shape::Ifs(figure), Shape::Ifs(other)) => {
            let is_overlay = figure.is_flat() && a.texture.is_some();
            !is_operand
                && !is_overlay
                && a_placement.linear() == b_placement.linear()
                && share_a_center(&figure.bounds(), &other.bounds())
        }
        _ => false,
    }
}

fn share_a_center(a: &Bounds, b: &Bounds) -> bool {
    (a.center() - b.center()).norm() <= FIGURE_TOLERANCE * a.size().norm().min(b.size().norm())
}
