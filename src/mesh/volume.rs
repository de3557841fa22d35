//! The volumes of solids.

use std::sync::atomic::AtomicBool;

use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};

use super::implicit::ImplicitSolid;
use super::solids::Solids;
use crate::geometry::World;
use crate::interrupt::{self, Interrupt};
use crate::math::{Bounds, Vec3};
use crate::parallel;
use crate::scene::{Object, Shape};
use crate::simd::Level;

/// The bounds are cut into this many strata along each axis. The finer cut is for solids that
/// hold few points of the first.
pub(super) const STRATA: &[u32] = &[100, 250];
/// The same for an `ifs` whose copies overlap heavily, where a point costs a hundred times more.
const COARSE_STRATA: &[u32] = &[24];

/// With fewer points inside, an estimate may be off by more than a few parts in a thousand.
const ENOUGH_INSIDE: usize = 50_000;

/// Among overlapping copies, the average point of a layer may enter this many groups. That of a
/// sponge of any depth enters about five.
const CROWDED_POINT_BUDGET: u64 = 24;

/// The volume of an object's finite solids, if it has any: exact for a sphere, box, cone or
/// torus, and otherwise an estimate good to about three digits, or two for an `ifs` whose copies
/// overlap heavily.
///
/// An `ifs` without `steps` has none, since its parts shrink without end.
pub fn volume(
    object: &Object,
    level: Level,
    cancel: &AtomicBool,
) -> Result<Option<f64>, Interrupt> {
    let solids = interrupt::catch(cancel, || Solids::of(std::slice::from_ref(object), level))?;
    let ([solid], false) = (solids.objects.as_slice(), solids.has_stepless_ifs) else {
        return Ok(None);
    };
    if let Shape::Primitive(primitive) = &*solid.shape
        && let Some(volume) = primitive.volume()
    {
        return Ok(Some(volume * solid.transform.linear().determinant().abs()));
    }
    if solids.bounds.is_empty() {
        return Ok(Some(0.0));
    }
    let world = World::untextured(&solids.objects, level);
    let budget = if world.is_crowded() { CROWDED_POINT_BUDGET } else { u64::MAX };
    let cuts = if solids.has_overlapping_ifs { COARSE_STRATA } else { STRATA };
    solids
        .bounds
        .is_finite()
        .then(|| estimate(&world, solids.bounds, cuts, budget, cancel))
        .transpose()
}

/// Stratified Monte Carlo integration: counts random points, one in each stratum. Unlike a mesh's
/// volume, this has no bias where the solid has detail finer than the strata.
pub(super) fn estimate(
    solid: &dyn ImplicitSolid,
    bounds: Bounds,
    cuts: &[u32],
    point_budget: u64,
    cancel: &AtomicBool,
) -> Result<f64, Interrupt> {
    let mut fraction = 0.0;
    for &strata in cuts {
        let layer_budget = point_budget.saturating_mul((strata * strata).into());
        let count_layer = |z: usize| {
            let count = || count_inside(solid, bounds, strata, z as u32);
            interrupt::catch(cancel, || interrupt::with_budget(layer_budget, count))
        };
        let inside: usize = parallel::try_map(strata as usize, count_layer)?.iter().sum();
        fraction = inside as f64 / f64::from(strata).powi(3);
        if inside >= ENOUGH_INSIDE {
            break;
        }
    }
    // Further digits would be noise.
    let volume = fraction * bounds.size().product();
    Ok(format!("{volume:.3e}").parse().unwrap_or(volume))
}

/// How many of the points in one layer of strata are inside. The layer seeds its own generator, so
/// the count does not depend on threads.
fn count_inside(solid: &dyn ImplicitSolid, bounds: Bounds, strata: u32, z: u32) -> usize {
    let stratum_size = bounds.size() / f64::from(strata);
    let mut random = SmallRng::seed_from_u64(z.into());
    let jittered_point = |index: u32| {
        let stratum = [index % strata, index / strata, z];
        let jittered = stratum.map(|coordinate| f64::from(coordinate) + random.random::<f64>());
        bounds.min + Vec3::from(jittered).component_mul(&stratum_size)
    };
    let points: Vec<_> = (0..strata * strata).map(jittered_point).collect();
    solid.contains(&points).into_iter().filter(|&is_inside| is_inside).count()
}
