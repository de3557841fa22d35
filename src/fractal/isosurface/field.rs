//! An isosurface as a distance field, for the questions that are about points and balls.

use std::sync::OnceLock;

use super::definition::{Container, Isosurface, length};
use super::implicit::{ImplicitFunction, is_inside, is_outside};
use super::{extent, resolution};
use crate::formula::{Derivative, Dual, Graph, IntervalBounds, Tape, Term, Workspace, interpret};
use crate::fractal::distance_field::{
    DistanceField, FieldKernels, FieldProperties, Probes, SurfaceSide,
};
use crate::interrupt::{Interrupt, raise};
use crate::math::{Bounds, Vec3};
use crate::simd::{Level, Scalar};

/// The distance of a point that is outside, but may be as near as any.
const LEAST_DISTANCE: f64 = 1e-30;

/// An isosurface with its extent, and with the tapes that have been needed so far.
pub struct IsosurfaceField {
    function: ImplicitFunction,
    container: Container,
    properties: FieldProperties,
    estimate: OnceLock<Tape>,
    ball_test: OnceLock<Tape>,
    normal: OnceLock<Tape>,
}

impl IsosurfaceField {
    pub fn new(isosurface: &Isosurface, level: Level) -> Self {
        let function = ImplicitFunction::new(isosurface);
        let bounds = extent::bounds(&function, &isosurface.container, level);
        let ball = if bounds.is_empty() { Bounds::around([Vec3::zeros()]) } else { bounds };
        let properties = FieldProperties {
            center: ball.center(),
            radius: ball.size().norm() / 2.0,
            bounds,
            tolerance: isosurface.accuracy,
            feature_scale: 1.0,
            f32_resolution: resolution::f32_resolution(&function, &ball, level),
            has_discontinuities: true,
            distance_per_bound: 1.0,
        };
        Self {
            function,
            container: isosurface.container,
            properties,
            estimate: OnceLock::new(),
            ball_test: OnceLock::new(),
            normal: OnceLock::new(),
        }
    }

    pub fn function(&self) -> &ImplicitFunction {
        &self.function
    }

    /// From a point and its hint: the signed distances to the function's tangent plane, cut short
    /// to the hint, and to the container.
    fn distances<'g>(&self, graph: &'g Graph) -> [Term<'g>; 2] {
        let [x, y, z, hint] = graph.inputs();
        let dual = self.function.dual([x, y, z]);
        let size = dual.value.abs() / length(dual.tangent);
        let size = size.lt(hint).select(size, hint).max(LEAST_DISTANCE);
        [dual.value.lt(0.0).select(-size, size), self.container.signed_distance([x, y, z])]
    }

    /// The signed distance, as [`SurfaceSide::Neither`] asks for it.
    fn estimate(&self) -> &Tape {
        self.estimate.get_or_init(|| {
            let graph = Graph::new();
            let [to_surface, to_container] = self.distances(&graph);
            Tape::new(&graph.function(4, &[to_surface.max(to_container)]))
        })
    }

    /// The hint as a signed distance, if all of a ball of that radius is on one side, and else 0.
    fn ball_test(&self) -> &Tape {
        self.ball_test.get_or_init(|| {
            let graph = Graph::new();
            let [x, y, z, hint] = graph.inputs();
            let bounds =
                self.function.interval([x, y, z].map(|it| IntervalBounds::around(it, hint)));
            let to_container = self.container.signed_distance([x, y, z]);
            let clearance =
                is_outside(bounds).select(hint, 0.0) - is_inside(bounds).select(hint, 0.0);
            Tape::new(&graph.function(4, &[clearance.max(to_container)]))
        })
    }

    /// The gradient of whichever is farther out, the function's surface or the container.
    fn normal(&self) -> &Tape {
        self.normal.get_or_init(|| {
            let graph = Graph::new();
            let point = graph.inputs::<3>();
            let [to_surface, to_container] = self.distances(&graph);
            let of_surface = self.function.dual(point).tangent;
            let variables = [0, 1, 2].map(|axis| Dual::variable(point[axis], axis));
            let container = graph.function(3, &[to_container]);
            let of_container =
                interpret::<Derivative<3>>(&graph, &container, &variables)[0].tangent;
            let is_cut = to_container.gt(to_surface);
            let normal = [0, 1, 2].map(|axis| is_cut.select(of_container[axis], of_surface[axis]));
            Tape::new(&graph.function(4, &normal))
        })
    }
}

impl DistanceField for IsosurfaceField {
    fn properties(&self) -> FieldProperties {
        self.properties
    }

    /// Where the function levels off, its tangent plane says nothing of the surface.
    fn has_cautious_estimates(&self) -> bool {
        false
    }

    fn may_have_short_bounds(&self) -> bool {
        true
    }
}

impl<E: Scalar> FieldKernels<E> for IsosurfaceField {
    fn distance_bounds(&self, level: Level, side: SurfaceSide, probes: Probes<E>, out: &mut [E]) {
        let out = &mut out[..probes.count];
        out.copy_from_slice(
            &load(self.estimate(), level, probes).run(probes.count)[0][..probes.count],
        );
        if out.iter().any(|distance| distance.wide().is_nan()) {
            raise(Interrupt::Recursion);
        }
        if side == SurfaceSide::Neither {
            return;
        }
        // The bounds may make too many calls where no point does. They are NaN then, and not used.
        let mut test = load(self.ball_test(), level, probes);
        let bounds = &test.run_with_fuel(probes.count, self.function.bounds_fuel())[0];
        for (distance, bound) in out.iter_mut().zip(bounds) {
            let is_bound = bound.wide() * distance.wide() > 0.0;
            let least = E::of(LEAST_DISTANCE.copysign(distance.wide()));
            *distance = if is_bound { *bound } else { least };
        }
    }

    fn normals(&self, level: Level, probes: Probes<E>, out: [&mut [E]; 3]) {
        let mut workspace = load(self.normal(), level, probes);
        for (to, from) in out.into_iter().zip(workspace.run(probes.count)) {
            to[..probes.count].copy_from_slice(&from[..probes.count]);
        }
    }
}

/// A workspace with the probes as its inputs: a point and its hint.
fn load<'t, E: Scalar>(tape: &'t Tape, level: Level, probes: Probes<E>) -> Workspace<'t, E> {
    let mut workspace = Workspace::new(tape, level);
    let columns = probes.position.into_iter().chain([probes.hint]);
    for (input, column) in workspace.inputs().iter_mut().zip(columns) {
        input[..probes.count].copy_from_slice(&column[..probes.count]);
    }
    workspace
}
