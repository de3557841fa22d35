//! A formula's solid as a [`DistanceField`]: its measurements, and the choice of program.

use std::sync::OnceLock;

use super::super::definition::Julia;
use super::super::slab::SliceSlab;
use super::distance::{DistanceEstimate, NewtonBound, PotentialBound, SpreadModel};
use super::extent::Extent;
use super::growth::{PowerGrowth, escape_radius, fits_f32};
use super::normal::OrbitNormal;
use super::program::OrbitProgram;
use super::samples::samples;
use super::singularities::Singularities;
use super::step::OrbitStep;
use super::stretch::Stretch;
use crate::formula::algebra::Formula;
use crate::fractal::distance_field::{
    DistanceField, FieldKernels, FieldProperties, Probes, SurfaceSide,
};
use crate::math::Vec3;
use crate::simd::{Level, Scalar};

/// A step that `f32` resolves is about this many roundings of a coordinate.
const ROUNDINGS_PER_STEP: f64 = 100.0;
/// About how many times its bound a point near the surface is from it.
const DISTANCE_PER_BOUND: f64 = 1.8;

/// The solid of a formula, made ready for tapes.
pub struct FormulaField {
    programs: Programs,
    properties: FieldProperties,
}

/// What is known of a step, and the programs that follow from it. Each is compiled on first use.
pub(super) struct Programs {
    pub step: OrbitStep,
    pub stretch: Stretch,
    pub singularities: Singularities,
    pub power: Option<PowerGrowth>,
    fits_f32: bool,
    outside: OnceLock<OrbitProgram>,
    inside: OnceLock<OrbitProgram>,
    estimate: OnceLock<OrbitProgram>,
    long_estimate: OnceLock<OrbitProgram>,
    normal: OnceLock<OrbitProgram>,
}

impl Programs {
    pub fn new(julia: &Julia, formula: &Formula) -> Self {
        let step = OrbitStep::new(julia, formula);
        let samples = samples(&step);
        let power = PowerGrowth::measure(&step, &samples);
        Self {
            stretch: Stretch::measure(&step, &samples),
            singularities: Singularities::find(&step, &samples),
            power,
            fits_f32: fits_f32(&step, power, &samples),
            step,
            outside: OnceLock::new(),
            inside: OnceLock::new(),
            estimate: OnceLock::new(),
            long_estimate: OnceLock::new(),
            normal: OnceLock::new(),
        }
    }

    pub fn distance(&self, side: SurfaceSide) -> &OrbitProgram {
        let Self { step, stretch, singularities, .. } = self;
        let program = match side {
            SurfaceSide::Inside => &self.inside,
            SurfaceSide::Outside if !singularities.is_empty() => &self.outside,
            _ => &self.estimate,
        };
        let model = SpreadModel { step, stretch, singularities, side };
        program.get_or_init(|| match self.power {
            Some(power) if side != SurfaceSide::Inside => {
                OrbitProgram::new(step, &PotentialBound { model, power })
            }
            _ => OrbitProgram::new(step, &NewtonBound { model }),
        })
    }

    fn normal(&self) -> &OrbitProgram {
        let Self { step, singularities, power, .. } = self;
        // A power's later iterates have smoother level sets. Any other's may have unrelated ones.
        let escape_radius =
            if power.is_some() { escape_radius(step, *power) } else { step.bailout };
        let normal = OrbitNormal { step, singularities, escape_radius };
        self.normal.get_or_init(|| OrbitProgram::new(step, &normal))
    }

    /// The potential's bound needs no lengthening.
    fn long_estimate(&self) -> &OrbitProgram {
        let Self { step, stretch, singularities, power, .. } = self;
        let side = SurfaceSide::Neither;
        if power.is_some() {
            return self.distance(side);
        }
        let model = SpreadModel { step, stretch, singularities, side };
        self.long_estimate.get_or_init(|| OrbitProgram::new(step, &DistanceEstimate { model }))
    }

    /// At the baseline, so that the solid's extent is the same on every processor.
    pub fn estimates(&self, points: &[Vec3]) -> Vec<f64> {
        let [x, y, z] = [0, 1, 2].map(|axis| points.iter().map(|it| it[axis]).collect::<Vec<_>>());
        let probes = Probes { count: x.len(), position: [&x, &y, &z], direction: None, hint: &x };
        let mut distances = vec![0.0; points.len()];
        self.long_estimate().run(Level::baseline(), probes, &mut [&mut distances]);
        distances
    }
}

impl FormulaField {
    pub fn new(julia: &Julia, formula: &Formula) -> Self {
        let programs = Programs::new(julia, formula);
        let Extent { center, radius, bounds } =
            Extent::of(&programs.step, |points| programs.estimates(points));
        let lift_stretch = programs.step.lift_stretch();
        let radius_4d = julia.bailout.min(julia.slice.lift(center).norm() + radius);
        let slab = SliceSlab::of(&julia.slice, radius_4d);
        let rounding = f64::from(f32::EPSILON) * radius_4d * lift_stretch;
        let properties = FieldProperties {
            center,
            radius,
            bounds,
            tolerance: julia.precision.recip(),
            feature_scale: slab.map_or(1.0, |slab| slab.feature_scale),
            f32_resolution: match programs.fits_f32 {
                true => ROUNDINGS_PER_STEP * rounding,
                false => f64::INFINITY,
            },
            has_discontinuities: programs.singularities.has_jumps,
            distance_per_bound: DISTANCE_PER_BOUND,
        };
        Self { programs, properties }
    }
}

impl DistanceField for FormulaField {
    fn properties(&self) -> FieldProperties {
        self.properties
    }

    fn may_have_short_bounds(&self) -> bool {
        true
    }
}

impl<E: Scalar> FieldKernels<E> for FormulaField {
    fn distance_bounds(&self, level: Level, side: SurfaceSide, probes: Probes<E>, out: &mut [E]) {
        self.programs.distance(side).run(level, probes, &mut [out]);
    }

    fn normals(&self, level: Level, probes: Probes<E>, mut out: [&mut [E]; 3]) {
        self.programs.normal().run(level, probes, &mut out);
    }
}
