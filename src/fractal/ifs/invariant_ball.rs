//! A ball that holds an attractor, which also shows that the maps have one.

use super::affine::Affine;
use crate::math::Vec3;

/// How many products of maps are tried to show that all long ones contract.
const MAX_PRODUCTS: usize = 20_000;
/// Once that is shown, this many products make the ball around the attractor tight enough.
const ENOUGH_PRODUCTS: usize = 128;
/// A product contracts if it stretches by less than this.
const MAX_CONTRACTION_RATIO: f64 = 1.0 - 1e-9;
/// A product that stretches by more than this is taken to show that the maps diverge.
const DIVERGENT_STRETCH: f64 = 1e6;

/// A ball around a given centre that holds the attractor.
pub struct InvariantBall {
    pub radius: f64,
    /// The most that any product of the maps stretches.
    pub max_stretch: f64,
}

/// A product of maps, as a candidate in the search for an `InvariantBall`.
struct MapProduct {
    map: Affine,
    /// The most that it stretches.
    stretch: f64,
    /// Of the least ball that it takes into itself; infinite unless it contracts.
    radius: f64,
}

impl InvariantBall {
    /// Single maps may stretch, so the worst product is replaced by its continuations until all of
    /// them contract. Each then takes the ball into itself. `None` if that does not happen.
    pub fn around(center: Vec3, maps: &[Affine]) -> Option<Self> {
        let mut products: Vec<_> = maps.iter().map(|map| MapProduct::new(*map, center)).collect();
        let mut max_stretch: f64 = 1.0;
        for tried in (maps.len()..).step_by(maps.len()) {
            let by_radius =
                |&a: &usize, &b: &usize| products[a].radius.total_cmp(&products[b].radius);
            let index = (0..products.len()).max_by(by_radius)?;
            let worst = products.swap_remove(index);
            if worst.radius.is_finite() && tried >= ENOUGH_PRODUCTS {
                return Some(Self { radius: worst.radius, max_stretch });
            }
            if tried >= MAX_PRODUCTS || worst.stretch > DIVERGENT_STRETCH {
                break;
            }
            max_stretch = max_stretch.max(worst.stretch);
            products.extend(maps.iter().map(|map| MapProduct::new(worst.map.after(map), center)));
        }
        None
    }
}

impl MapProduct {
    fn new(map: Affine, center: Vec3) -> Self {
        let stretch = map.singular_values().x;
        let shift = (map.point(center) - center).norm();
        let contracts = stretch < MAX_CONTRACTION_RATIO;
        let radius = if contracts { shift / (1.0 - stretch) } else { f64::INFINITY };
        Self { map, stretch, radius }
    }
}
