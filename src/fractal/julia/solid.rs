//! A Julia solid made ready for the vector kernels.

use super::hypercomplex::Hypercomplex;
use super::quaternion::Quaternion;
use super::{Formula, Function, Julia, Slice};
use crate::math::Vec3;
use crate::simd::{Level, Pair, Real, Scalar, Simd, Xyz, dispatch};

/// Kernels read and write columns up to the next multiple of this many rows.
pub const WIDEST: usize = 32;

/// Past this bailout, the products that the kernels form overflow `f32`.
const SINGLE_PRECISION_BAILOUT: f64 = 16.0;

/// A slice is steep if w changes this many times as fast as the point that is lifted.
const STEEP_TILT: f64 = 1.5;
/// Steps shrink with a steep slice's thickness, down to this share: a ray that runs along an even
/// thinner one would never end.
const LEAST_THICKNESS: f64 = 1e-3;

#[derive(Clone, Debug)]
pub struct Solid {
    algebra: Algebra,
    center: Vec3,
    radius: f64,
    iterations: u32,
    finest_single: f64,
    slab: Option<Slab>,
}

/// The thin layer in which a steep slice's solid lies. Beyond it h(0) soon gets so long that the
/// kernels' gaps, which hold near the solid, would step right over it.
#[derive(Clone, Copy, Debug)]
struct Slab {
    /// Of unit length.
    normal: Vec3,
    middle: f64,
    half_width: f64,
    /// Under 1.
    thickness: f64,
}

impl Slab {
    /// Where |w| is at most `reach`.
    fn of(slice: &Slice, reach: f64) -> Option<Self> {
        let tilt = slice.tilt().norm();
        (tilt > STEEP_TILT).then(|| Self {
            normal: slice.tilt() / tilt,
            middle: -slice.lift(Vec3::zeros()).w / tilt,
            half_width: reach / tilt,
            thickness: (STEEP_TILT / tilt).max(LEAST_THICKNESS),
        })
    }

    /// Replaces the gaps of the points that are well clear of it.
    fn correct<E: Scalar>(&self, probes: Probes<E>, gaps: &mut [E]) {
        for (row, gap) in gaps[..probes.count].iter_mut().enumerate() {
            let point = Vec3::from(probes.position.map(|column| column[row].wide()));
            let clear = (point.dot(&self.normal) - self.middle).abs() - self.half_width;
            if clear > self.half_width / 2.0 {
                *gap = E::of(clear);
            }
        }
    }
}

#[derive(Clone, Debug)]
enum Algebra {
    Square(Quaternion<false>),
    Cube(Quaternion<true>),
    Hypercomplex(Hypercomplex),
}

/// Points to ask about, in columns.
#[derive(Clone, Copy)]
pub struct Probes<'a, E> {
    pub count: usize,
    pub position: [&'a [E]; 3],
    /// Unit vectors. With them, a gap has to hold along that line only.
    pub direction: Option<[&'a [E]; 3]>,
    /// The distance that matters at each point. A gap is tightest when it is near its hint, and
    /// may be cut short to it.
    pub hint: &'a [E],
}

/// The side of the surface on which gaps have to be certain. On the other, the sign is right and
/// the size an estimate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Outside,
    Inside,
    /// Estimates will do on both. They pass over branch cuts, most of which make no face.
    Neither,
}

/// Runs `$body` for each vector of points in `$probes`, with `$at` as its first row.
macro_rules! for_vectors {
    ($simd:ident, $lanes:ty, $probes:ident, |$at:ident, $point:ident| $body:expr) => {
        $simd.vectorize(
            #[inline(always)]
            || {
                let mut $at = 0;
                while $at < $probes.count {
                    let $point = Xyz::<$lanes>::load_at($simd, $probes.position, $at);
                    $body;
                    $at += <$lanes>::LANES;
                }
            },
        )
    };
}

impl Solid {
    pub fn new(julia: &Julia) -> Self {
        let algebra = match julia.formula {
            Formula::QuaternionSqr => Algebra::Square(Quaternion::new(julia)),
            Formula::QuaternionCube => Algebra::Cube(Quaternion::new(julia)),
            Formula::Hypercomplex(f) => Algebra::Hypercomplex(Hypercomplex::new(julia, f)),
        };
        let (normal, distance) = (julia.slice.normal(), julia.slice.distance());
        let reach = start_limit(julia);
        let radius = (reach * reach - distance * distance).max(0.0).sqrt();
        let finest_single = if julia.bailout <= SINGLE_PRECISION_BAILOUT {
            // About a hundred roundings of a coordinate, once lifted to the slice.
            100.0 * f64::from(f32::EPSILON) * reach / normal.w.abs()
        } else {
            f64::INFINITY
        };
        Self {
            algebra,
            center: normal.xyz() * distance,
            radius,
            iterations: julia.iterations,
            finest_single,
            slab: Slab::of(&julia.slice, reach),
        }
    }

    /// The centre and radius of a ball that holds the solid.
    pub fn ball(&self) -> (Vec3, f64) {
        (self.center, self.radius)
    }

    /// The share of their usual size that a steep slice leaves to the solid's features.
    pub fn thickness(&self) -> f64 {
        self.slab.map_or(1.0, |slab| slab.thickness)
    }

    /// Whether the surface may have faces where a branch cut makes the orbit jump.
    pub fn has_cuts(&self) -> bool {
        matches!(&self.algebra, Algebra::Hypercomplex(kernels) if kernels.function.has_cuts())
    }

    /// The smallest step that `f32` can take through this solid.
    pub fn finest_single(&self) -> f64 {
        self.finest_single
    }

    /// The same for `f64`.
    pub fn finest_double(&self) -> f64 {
        8.0 * f64::EPSILON * (self.center.amax() + self.radius)
    }

    /// About how many times its gap a point near the solid really is from it.
    pub fn caution(&self) -> f64 {
        let potential = match &self.algebra {
            Algebra::Square(kernels) => kernels.potential,
            Algebra::Cube(kernels) => kernels.potential,
            Algebra::Hypercomplex(kernels) => kernels.potential,
        };
        // The finer the surface's detail, the more cautious the bound.
        let detail = ((f64::from(self.iterations) - 6.0) / 10.0).clamp(0.0, 1.0);
        if potential.is_some() { 1.2 + detail } else { 1.8 }
    }

    /// Writes how far each point is from the surface at least: positive outside, else inside.
    #[inline(never)]
    pub fn gaps<E: Scalar>(&self, level: Level, side: Side, probes: Probes<E>, gaps: &mut [E]) {
        dispatch!(level, simd => match &self.algebra {
            Algebra::Square(kernels) => quaternion_gaps(simd, kernels, side, probes, gaps),
            Algebra::Cube(kernels) => quaternion_gaps(simd, kernels, side, probes, gaps),
            Algebra::Hypercomplex(kernels) => hypercomplex_gaps(simd, kernels, side, probes, gaps),
        });
        if let Some(slab) = &self.slab {
            slab.correct(probes, gaps);
        }
    }

    /// Writes the outward normal, of any length, for points outside the surface and within their
    /// hint of it. Where the orbit overflows it is not finite.
    #[inline(never)]
    pub fn normals<E: Scalar>(&self, level: Level, probes: Probes<E>, mut normals: [&mut [E]; 3]) {
        dispatch!(level, simd => self.normals_with(simd, probes, &mut normals));
    }

    #[inline(always)]
    fn normals_with<S: Simd, E: Scalar>(
        &self,
        simd: S,
        probes: Probes<E>,
        out: &mut [&mut [E]; 3],
    ) {
        for_vectors!(simd, E::Register<S>, probes, |at, point| {
            let normal = match &self.algebra {
                Algebra::Square(kernels) => kernels.gradient(point),
                Algebra::Cube(kernels) => kernels.gradient(point),
                Algebra::Hypercomplex(kernels) => {
                    kernels.gradient(point, Real::load(simd, &probes.hint[at..]))
                }
            };
            normal.scaled(normal.abs().largest().recip()).store_at(out, at);
        });
    }
}

#[inline(never)]
fn quaternion_gaps<S: Simd, E: Scalar, const CUBE: bool>(
    simd: S,
    kernels: &Quaternion<CUBE>,
    side: Side,
    probes: Probes<E>,
    gaps: &mut [E],
) {
    // A copy cannot alias `gaps`, so its numbers are converted once and not for every vector.
    let kernels = kernels.clone();
    match kernels.potential.filter(|_| side != Side::Inside) {
        Some(potential) => for_vectors!(simd, Pair<E::Register<S>>, probes, |at, point| {
            kernels.potential_gap(&potential, point).store(&mut gaps[at..]);
        }),
        None => for_vectors!(simd, Pair<E::Register<S>>, probes, |at, point| {
            kernels.ball_gap(point, Real::load(simd, &probes.hint[at..])).store(&mut gaps[at..]);
        }),
    }
}

#[inline(never)]
fn hypercomplex_gaps<S: Simd, E: Scalar>(
    simd: S,
    kernels: &Hypercomplex,
    side: Side,
    probes: Probes<E>,
    gaps: &mut [E],
) {
    let kernels = kernels.clone();
    let potential = kernels.potential.filter(|_| side != Side::Inside);
    for_vectors!(simd, E::Register<S>, probes, |at, point| {
        let along = Xyz::load_at(simd, probes.direction.unwrap_or(probes.position), at);
        let direction = probes.direction.is_some().then_some(along);
        let gap = match (&potential, kernels.function) {
            (None, _) => {
                kernels.ball_gap(side, point, direction, Real::load(simd, &probes.hint[at..]))
            }
            (Some(p), Function::Cube) => kernels.potential_gap::<_, true>(p, point, direction),
            (Some(p), _) => kernels.potential_gap::<_, false>(p, point, direction),
        };
        gap.store(&mut gaps[at..]);
    });
}

/// The longest that h(0) can be. A power has `|f(h)| >= |h|^p`, which bounds each iterate by the next.
fn start_limit(julia: &Julia) -> f64 {
    let power = match julia.formula {
        Formula::QuaternionSqr | Formula::Hypercomplex(Function::Sqr) => 2.0,
        Formula::QuaternionCube | Formula::Hypercomplex(Function::Cube) => 3.0,
        Formula::Hypercomplex(_) => return julia.bailout,
    };
    let earlier = |limit: f64, _| (limit + julia.c.norm()).powf(1.0 / power).min(julia.bailout);
    (1..julia.iterations.min(24)).fold(julia.bailout, earlier)
}
