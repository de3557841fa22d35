//! Affine bounds on an intrinsic, from samples and from the limits on its derivatives.

use std::sync::Arc;

use super::{AffineBounds, AffineForm};
use crate::formula::graph::Term;
use crate::formula::interval::{IntervalBounds, norm};
use crate::formula::intrinsic::Intrinsic;

/// Bounds on each result, which are used only where `guard` is not 0.
pub fn bounds<'g>(
    intrinsic: &Arc<dyn Intrinsic>,
    guard: Term<'g>,
    arguments: &[AffineBounds<'g>],
) -> Vec<AffineBounds<'g>> {
    let graph = guard.graph();
    let ranges: Vec<IntervalBounds> = arguments.iter().map(|argument| argument.range).collect();
    let range = IntervalBounds::of_intrinsic(&**intrinsic, graph, &ranges);
    let lipschitz = intrinsic.lipschitz();
    if lipschitz == f64::INFINITY {
        return vec![AffineBounds::level(range); intrinsic.outputs()];
    }
    let forms = || arguments.iter().map(|argument| argument.form);
    let sample = |place: f64, guard: Term<'g>| {
        let point: Vec<Term> = forms().map(|form| form.center + form.slope * place).collect();
        graph.intrinsic(intrinsic, guard, &point)
    };
    let middle = sample(0.0, guard);

    if intrinsic.curvature() == f64::INFINITY {
        let error = norm(graph, forms().map(AffineForm::radius)) * lipschitz;
        let error = range.is_defined().select(error, f64::INFINITY);
        let form = |center| AffineForm { center, slope: graph.constant(0.0), error };
        return middle
            .into_iter()
            .map(|center| AffineBounds::best_of(form(center), range).loosened())
            .collect();
    }

    // Between samples at the middle and at both ends, it stays this near the two chords.
    let half_length = norm(graph, forms().map(|form| form.slope));
    let sag = (half_length * (intrinsic.curvature() / 8.0)).min(lipschitz / 2.0) * half_length;
    let off_chords = sag + norm(graph, forms().map(|form| form.error)) * lipschitz;
    let is_useful = off_chords.lt(range.radius()) & range.is_defined();
    let off_chords = is_useful.select(off_chords, f64::INFINITY);

    let ends = sample(-1.0, guard & is_useful).into_iter().zip(sample(1.0, guard & is_useful));
    let bound = |(middle, (first, last)): (Term<'g>, (Term<'g>, Term<'g>))| {
        let mean = (first + last) * 0.5;
        let form = AffineForm {
            center: (mean + middle) * 0.5,
            slope: (last - first) * 0.5,
            error: (mean - middle).abs() * 0.5 + off_chords,
        };
        AffineBounds::best_of(form, range).loosened()
    };
    middle.into_iter().zip(ends).map(bound).collect()
}
