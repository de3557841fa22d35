//! The solid of a built-in function as a [`DistanceField`]: its extent, and the choice of kernel for each batch.

use super::definition::{ComplexFunction, Julia, Recurrence};
use super::extent;
use super::formula::FormulaField;
use super::hypercomplex::HypercomplexKernels;
use super::potential::{Escape, EscapePotential};
use super::quaternion::QuaternionKernels;
use super::slab::SliceSlab;
use crate::fractal::distance_field::{
    DistanceField, FieldKernels, FieldProperties, Probes, SurfaceSide,
};
use crate::simd::{Level, Pair, Real, Scalar, Simd, Xyz, dispatch};

/// Past this bailout, the products that the kernels form overflow `f32`.
const MAX_F32_BAILOUT: f64 = 16.0;

/// The vectors whose orbits are followed in one go: enough to fill the processor's window.
const ESCAPES: usize = 8;

/// The kernels of a built-in function, with the extent of its solid.
#[derive(Clone, Debug)]
struct JuliaField {
    algebra: AlgebraKernels,
    slab: Option<SliceSlab>,
    properties: FieldProperties,
}

/// The kernels of each algebra.
#[derive(Clone, Debug)]
enum AlgebraKernels {
    Square(QuaternionKernels<false>),
    Cube(QuaternionKernels<true>),
    Hypercomplex(HypercomplexKernels),
}

impl AlgebraKernels {
    fn potential(&self) -> Option<EscapePotential> {
        match self {
            Self::Square(kernels) => kernels.potential,
            Self::Cube(kernels) => kernels.potential,
            Self::Hypercomplex(kernels) => kernels.potential,
        }
    }
}

impl Julia {
    /// The solid made ready for the vector kernels.
    pub fn field(&self) -> Box<dyn DistanceField> {
        let algebra = match &self.recurrence {
            Recurrence::QuaternionSqr => AlgebraKernels::Square(QuaternionKernels::new(self)),
            Recurrence::QuaternionCube => AlgebraKernels::Cube(QuaternionKernels::new(self)),
            Recurrence::Hypercomplex(f) => {
                AlgebraKernels::Hypercomplex(HypercomplexKernels::new(self, *f))
            }
            Recurrence::Formula(solid) => return Box::new(FormulaField::new(self, &solid.formula)),
        };
        Box::new(JuliaField::new(self, algebra))
    }
}

impl JuliaField {
    fn new(julia: &Julia, algebra: AlgebraKernels) -> Self {
        let normal = julia.slice.normal();
        let radius_4d = extent::radius(julia, julia.iterations);
        let (center, radius) = julia.slice.ball_within(radius_4d);
        let slab = SliceSlab::of(&julia.slice, radius_4d);
        let f32_resolution = if julia.bailout <= MAX_F32_BAILOUT {
            // About a hundred roundings of a coordinate, once lifted to the slice.
            100.0 * f64::from(f32::EPSILON) * radius_4d / normal.w.abs()
        } else {
            f64::INFINITY
        };
        // The finer the surface's detail, the more cautious the potential's bound.
        let detail = ((f64::from(julia.iterations) - 6.0) / 10.0).clamp(0.0, 1.0);
        let properties = FieldProperties {
            center,
            radius,
            bounds: extent::bounds(julia),
            tolerance: julia.precision.recip(),
            feature_scale: slab.map_or(1.0, |slab| slab.feature_scale),
            f32_resolution,
            has_discontinuities: matches!(julia.recurrence, Recurrence::Hypercomplex(f) if f.has_cuts()),
            distance_per_bound: if algebra.potential().is_some() { 1.2 + detail } else { 1.8 },
        };
        Self { algebra, slab, properties }
    }
}

impl DistanceField for JuliaField {
    fn properties(&self) -> FieldProperties {
        self.properties
    }
}

impl<E: Scalar> FieldKernels<E> for JuliaField {
    fn distance_bounds(&self, level: Level, side: SurfaceSide, probes: Probes<E>, out: &mut [E]) {
        dispatch!(level, simd => match &self.algebra {
            AlgebraKernels::Square(kernels) => quaternion_bounds(simd, kernels, side, probes, out),
            AlgebraKernels::Cube(kernels) => quaternion_bounds(simd, kernels, side, probes, out),
            AlgebraKernels::Hypercomplex(kernels) => hypercomplex_bounds(simd, kernels, side, probes, out),
        });
        if let Some(slab) = &self.slab {
            slab.correct(probes, out);
        }
    }

    fn normals(&self, level: Level, probes: Probes<E>, mut out: [&mut [E]; 3]) {
        dispatch!(level, simd => normals(simd, &self.algebra, probes, &mut out));
    }
}

/// Runs `$body` for each vector of points in `$probes`, with `$row` as its first row. Each use is
/// a function of its own, compiled for the instructions of `$simd`. That function has its own copy
/// of each `$constant`, which cannot alias the results, and so is spread over the lanes only once.
macro_rules! for_vectors {
    ($simd:ident, $lanes:ty, $probes:ident, [$($constant:ident),*], |$row:ident, $point:ident| $body:expr) => {
        $simd.vectorize(
            #[inline(always)]
            || {
                $(let $constant = $constant.clone();)*
                let Probes { count, position, .. } = $probes;
                let mut $row = 0;
                while $row < count {
                    let $point = Xyz::<$lanes>::load_at($simd, position, $row);
                    $body;
                    $row += <$lanes>::LANES;
                }
            },
        )
    };
}

#[inline(never)]
fn quaternion_bounds<S: Simd, E: Scalar, const CUBE: bool>(
    simd: S,
    kernels: &QuaternionKernels<CUBE>,
    side: SurfaceSide,
    probes: Probes<E>,
    out: &mut [E],
) {
    let potential = kernels.potential.and_then(|potential| potential.for_side(side));
    match potential {
        Some(potential) => simd.vectorize(
            #[inline(always)]
            || {
                potential_bounds::<Pair<E::Register<S>>, CUBE>(
                    simd,
                    kernels.clone(),
                    potential,
                    probes,
                    out,
                )
            },
        ),
        None => for_vectors!(simd, Pair<E::Register<S>>, probes, [kernels], |row, point| {
            let hint = Real::load(simd, &probes.hint[row..]);
            kernels.ball_bound(point, hint).store(&mut out[row..]);
        }),
    }
}

/// Follows a few vectors' orbits, and then takes their bounds. Each of the two is a long chain of
/// dependent operations, which the processor overlaps with the next only in a loop of its own.
#[inline(always)]
fn potential_bounds<V: Real, const CUBE: bool>(
    simd: V::Simd,
    kernels: QuaternionKernels<CUBE>,
    potential: EscapePotential,
    probes: Probes<V::Scalar>,
    out: &mut [V::Scalar],
) {
    let Probes { count, position, .. } = probes;
    let rows = count.next_multiple_of(V::LANES);
    let zero = V::splat(simd, 0.0);
    let mut escapes = [Escape { norm: zero, slope: zero, surface_log: zero }; ESCAPES];
    for (chunk, out) in out[..rows].chunks_mut(ESCAPES * V::LANES).enumerate() {
        let escapes = &mut escapes[..out.len() / V::LANES];
        for (vector, escape) in escapes.iter_mut().enumerate() {
            let row = (chunk * ESCAPES + vector) * V::LANES;
            *escape = kernels.escape(&potential, Xyz::load_at(simd, position, row));
        }
        for (escape, out) in escapes.iter().zip(out.chunks_exact_mut(V::LANES)) {
            potential.distance_bound(*escape).store(out);
        }
    }
}

#[inline(never)]
fn hypercomplex_bounds<S: Simd, E: Scalar>(
    simd: S,
    kernels: &HypercomplexKernels,
    side: SurfaceSide,
    probes: Probes<E>,
    out: &mut [E],
) {
    let potential = kernels.potential.and_then(|potential| potential.for_side(side));
    for_vectors!(simd, Pair<E::Register<S>>, probes, [kernels, potential], |row, point| {
        // `Option::map` would take a closure, which is not compiled for these instructions.
        let along = Xyz::load_at(simd, probes.direction.unwrap_or(probes.position), row);
        let direction = probes.direction.is_some().then_some(along);
        let bound = match (&potential, kernels.function) {
            (None, _) => {
                let hint = Real::load(simd, &probes.hint[row..]);
                kernels.ball_bound(side, point, direction, hint)
            }
            (Some(p), ComplexFunction::Cube) => {
                kernels.potential_bound::<_, true>(p, point, direction)
            }
            (Some(p), _) => kernels.potential_bound::<_, false>(p, point, direction),
        };
        bound.store(&mut out[row..]);
    });
}

#[inline(always)]
fn normals<S: Simd, E: Scalar>(
    simd: S,
    algebra: &AlgebraKernels,
    probes: Probes<E>,
    out: &mut [&mut [E]; 3],
) {
    for_vectors!(simd, Pair<E::Register<S>>, probes, [algebra], |row, point| {
        let gradient = match &algebra {
            AlgebraKernels::Square(kernels) => kernels.gradient(point),
            AlgebraKernels::Cube(kernels) => kernels.gradient(point),
            AlgebraKernels::Hypercomplex(kernels) => {
                kernels.gradient(point, Real::load(simd, &probes.hint[row..]))
            }
        };
        // Its squared length could overflow.
        gradient.scaled(gradient.abs().largest().recip()).store_at(out, row);
    });
}
