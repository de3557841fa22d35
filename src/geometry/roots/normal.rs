//! The normal at a hit, from the function's gradient.

use super::iteration::{Iteration, Layout};
use super::step::column;
use crate::formula::Graph;
use crate::fractal::isosurface::ImplicitFunction;

/// The function is looked at this many minimum steps before and after a hit, at least.
pub const PROBE_IN_MIN_STEPS: f64 = 0.25;
/// It has jumped if it changes this many times more between those than its gradient allows.
const MAX_CHANGE: f64 = 2.0;
/// A gradient whose cosine with the ray is this much on the wrong side is that of a thin sheet's back.
const MAX_WRONG_COSINE: f64 = 0.25;

/// The pass that gives each bracket the unit gradient at its middle. Where that is not the normal,
/// since the function jumps or is flat, it gives zero. Its parameter is the precision's resolution.
pub fn gradient_pass(function: &ImplicitFunction) -> Iteration {
    let graph = Graph::new();
    let [x, y, z, side, dx, dy, dz, t, end, min_step, _, _, _, resolution] =
        graph.inputs::<{ column::NORMAL + 4 }>();
    let point = |length| [x + dx * length, y + dy * length, z + dz * length];
    let middle = (t + end) * 0.5;

    // It is scaled before it is squared, which could overflow.
    let gradient = function.dual(point(middle)).tangent;
    let largest = gradient[0].abs().max(gradient[1].abs()).max(gradient[2].abs());
    let [gx, gy, gz] = gradient.map(|component| component * (1.0 / largest));
    let length = (gx.square() + gy.square() + gz.square()).sqrt();
    let normal = [gx, gy, gz].map(|component| component * (1.0 / length));

    let reach = ((end - t) * 0.5).max(min_step * PROBE_IN_MIN_STEPS) + resolution;
    let change = function.value(point(middle + reach)) - function.value(point(middle - reach));
    let is_smooth = change.abs().le(largest * length * reach * (2.0 * MAX_CHANGE));
    let cosine = (normal[0] * dx + normal[1] * dy + normal[2] * dz) * side;
    let normal = normal.map(|it| it * cosine.lt(MAX_WRONG_COSINE).select(1.0, -1.0));

    let layout = Layout { state: column::NORMAL..column::NORMAL + 3, results: 3, parameters: 1 };
    Iteration::new(layout, None, &normal.map(|it| is_smooth.select(it, 0.0)), graph.constant(0.0))
}
