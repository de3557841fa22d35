//! Builds splines.

use super::body::{Arg, Body};
use super::builder::{BuildFn, built};
use super::context::BuildContext;
use crate::lang::compile::DeclaredSpline;
use crate::lang::faults;
use crate::lang::schema::Type;
use crate::lang::source::{Code, Diagnostic, Result};
use crate::math::{Knot, SplineKind, SplinePoint};

/// This topic's builders.
pub const BUILDERS: &[(&str, BuildFn)] = &[("spline", |cx, body| built(build(cx, body)))];

/// A number stands for a point of so many components, as in POV-Ray.
const MIN_COMPONENTS: usize = 2;

/// Builds a `spline`, whose points are added to those of its base.
pub fn build(cx: &mut BuildContext, body: &Body) -> Result<DeclaredSpline> {
    let base = body.base::<DeclaredSpline>();
    let named = body.entries.iter().rev().find_map(|entry| DeclaredSpline::kind_named(entry.word));
    let kind = named.or(base.map(|base| base.kind)).unwrap_or(SplineKind::Linear);
    let mut knots = base.map_or(Vec::new(), |base| base.knots.clone());
    let mut components = base.map_or(MIN_COMPONENTS, |base| base.components);

    let mut point = SplinePoint::zeros();
    let mut values = body.bare();
    while let Some(key) = values.next() {
        if !key.is(Type::FLOAT) {
            let error = faults::wrong_type("spline", Type::FLOAT, key.value.kind(), key.span);
            return Err(error.with_help("each point follows its key, as in `0.5, <1, 2, 3>`"));
        }
        let given = values.next().ok_or_else(|| {
            Diagnostic::error(Code::Missing, key.span, "this key of the spline has no point")
        })?;
        components = components.max(overwrite(cx, &mut point, given));
        // Adding 0 makes -0 the same key as 0.
        knots.push(Knot { key: key.float() + 0.0, point });
    }
    if knots.is_empty() {
        return Err(Diagnostic::error(Code::Missing, body.span, "a `spline` needs a point"));
    }

    // The sort is stable, so the last point of each key is the one that stays.
    knots.sort_by(|a, b| a.key.total_cmp(&b.key));
    knots.dedup_by(|later, kept| {
        let is_repeated = later.key == kept.key;
        if is_repeated {
            *kept = *later;
        }
        is_repeated
    });
    Ok(DeclaredSpline::new(kind, knots, components))
}

/// Sets the components of `point` that are `given`, and returns their count. As in POV-Ray, the
/// others stay.
fn overwrite(cx: &mut BuildContext, point: &mut SplinePoint, given: &Arg) -> usize {
    let count = given.components().len().max(MIN_COMPONENTS);
    for index in 0..count {
        point[index] = given.value.component(index);
    }
    if point.iter().skip(count).any(|kept| *kept != 0.0) {
        let message = format!(
            "this point has {count} components, and takes the others from the points before it"
        );
        let warning = Diagnostic::warning(Code::Suspicious, given.span, message);
        cx.defer_warning(warning.with_help("write out all its components"));
    }
    count
}
