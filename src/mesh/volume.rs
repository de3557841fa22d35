//! The volumes of solids.

use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};
use rayon::prelude::*;

use super::{Solid, Solids};
use crate::geometry::World;
use crate::math::{Bounds, Vec3};
use crate::scene::{Object, Shape};
use crate::simd::Level;

/// The bounds are cut into this many strata along each axis. The finer cut is for solids that
/// hold few points of the first.
const STRATA: [u32; 2] = [100, 250];

/// With fewer points inside, an estimate may be off by more than a few parts in a thousand.
const ENOUGH_INSIDE: usize = 50_000;

/// The volume of an object's finite solids, if it has any: exact for a sphere, box, cone or
/// torus, and otherwise an estimate good to about three digits.
///
/// An `ifs` without `steps` has none, since its parts shrink without end.
pub fn volume(object: &Object, level: Level) -> Option<f64> {
    let solids = Solids::of(std::slice::from_ref(object), level);
    if solids.some_are_endless {
        return None;
    }
    let [solid] = solids.objects.as_slice() else { return None };
    if let Shape::Primitive(primitive) = &*solid.shape
        && let Some(volume) = primitive.volume()
    {
        return Some(volume * solid.transform.linear().determinant().abs());
    }
    if solids.bounds.is_empty() {
        return Some(0.0);
    }
    let world = World::untextured(&solids.objects, level);
    solids.bounds.is_finite().then(|| estimate(&world, solids.bounds))
}

/// Counts random points, one in each stratum. Unlike a mesh's volume, this has no bias where the
/// solid has detail finer than the strata.
pub(super) fn estimate(solid: &dyn Solid, bounds: Bounds) -> f64 {
    let mut share = 0.0;
    for strata in STRATA {
        let stratum = bounds.size() / f64::from(strata);
        let inside_layer = |z: u32| {
            let mut random = SmallRng::seed_from_u64(z.into());
            let point = |n: u32| {
                let place =
                    [n % strata, n / strata, z].map(|n| f64::from(n) + random.random::<f64>());
                bounds.min + Vec3::from(place).component_mul(&stratum)
            };
            let points: Vec<_> = (0..strata * strata).map(point).collect();
            solid.contains(&points).into_iter().filter(|&inside| inside).count()
        };
        let inside: usize = (0..strata).into_par_iter().map(inside_layer).sum();
        share = inside as f64 / f64::from(strata).powi(3);
        if inside >= ENOUGH_INSIDE {
            break;
        }
    }
    // Further digits would be noise.
    let volume = share * bounds.size().product();
    format!("{volume:.3e}").parse().unwrap_or(volume)
}
