//! Splines as functions.

use std::cell::OnceCell;
use std::ops::RangeInclusive;
use std::sync::Arc;

use crate::formula::{Function, Graph, Intrinsic};
use crate::math::{Knot, Spline, SplineKind};
use crate::simd::Level;

/// The content of a value of the type `SPLINE`.
#[derive(Clone)]
pub struct DeclaredSpline {
    pub kind: SplineKind,
    /// One or more, with increasing keys.
    pub knots: Vec<Knot>,
    /// Those of its longest point.
    pub components: usize,
    /// For each kind that it has been called as.
    functions: [OnceCell<Function>; 4],
}

impl DeclaredSpline {
    pub fn new(kind: SplineKind, knots: Vec<Knot>, components: usize) -> Self {
        Self { kind, knots, components, functions: Default::default() }
    }

    /// The kind that a word of the language names.
    pub fn kind_named(word: &str) -> Option<SplineKind> {
        Some(match word {
            "linear_spline" => SplineKind::Linear,
            "quadratic_spline" => SplineKind::Quadratic,
            "cubic_spline" => SplineKind::Cubic,
            "natural_spline" => SplineKind::Natural,
            _ => return None,
        })
    }

    /// From a key to the point of the curve of this `kind`.
    pub fn function(&self, kind: SplineKind) -> &Function {
        self.functions[kind as usize].get_or_init(|| {
            let spline = Arc::new(Spline::new(kind, &self.knots));
            let lookup = SplineLookup { spline, components: self.components, has_slopes: false };
            let intrinsic: Arc<dyn Intrinsic> = Arc::new(lookup);
            let graph = Graph::new();
            graph.function(1, &graph.intrinsic(&intrinsic, graph.constant(1.0), &[graph.input(0)]))
        })
    }
}

/// A spline as an intrinsic. It bisects the keys, where terms would compute every segment.
#[derive(Debug)]
struct SplineLookup {
    spline: Arc<Spline>,
    components: usize,
    /// Whether each component is followed by its derivative.
    has_slopes: bool,
}

impl SplineLookup {
    fn outputs_per_component(&self) -> usize {
        1 + usize::from(self.has_slopes)
    }
}

impl Intrinsic for SplineLookup {
    fn outputs(&self) -> usize {
        self.components * self.outputs_per_component()
    }

    fn evaluate(&self, _: Level, arguments: &[&[f64]], results: &mut [&mut [f64]]) {
        for (row, &key) in arguments[0].iter().enumerate() {
            let orders = self.spline.evaluate(key);
            for (component, columns) in results.chunks_mut(self.outputs_per_component()).enumerate()
            {
                for (column, order) in columns.iter_mut().zip(&orders) {
                    column[row] = order[component];
                }
            }
        }
    }

    fn range(&self) -> RangeInclusive<f64> {
        let [low, high] = self.spline.range();
        let slope = self.spline.max_slope();
        if self.has_slopes { low.min(-slope)..=high.max(slope) } else { low..=high }
    }

    fn lipschitz(&self) -> f64 {
        if self.has_slopes { f64::INFINITY } else { self.spline.max_slope() }
    }

    fn with_gradient(&self) -> Option<Arc<dyn Intrinsic>> {
        let sloped = Self { spline: Arc::clone(&self.spline), has_slopes: true, ..*self };
        if self.has_slopes { None } else { Some(Arc::new(sloped)) }
    }
}
