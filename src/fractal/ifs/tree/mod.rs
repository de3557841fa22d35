//! The solid that the absolute algorithm makes, as a tree of instances that is never expanded.
//!
//! Every node with the same number of steps left is the same figure in its own space, so a query
//! goes down the tree by the maps' inverses, and memory depends on the maps alone. A node that is
//! finer than the query needs is not divided: its convex hull stands for it.

mod cage;
mod convex;
mod point;
mod ray;
#[cfg(test)]
mod tests;

use std::ops::{Range, RangeInclusive};

use fearless_simd::{f64x4, prelude::*};

use self::cage::{BATCH, Batch, Cage};
use self::convex::{Polytope, Rod, Slab};
use super::{Address, Affine, Hull};
use crate::math::{Bounds, Intersection, Mat3, Ray, Transform, Vec3};
use crate::simd::Level;

/// No query goes deeper, which keeps its recursion within a thread's stack.
const MAX_DEPTH: u32 = 400;
/// Copies are grown by this share, so that those that touch overlap and share no face.
const OVERLAP: f64 = 1e-6;
/// A map that squeezes two directions to under this share of the third draws a rod.
const ROD_BELOW: f64 = 2e-3;
/// A map that flattens space into a plane keeps this share of its width as thickness.
const PLATE_THICKNESS: f64 = 0.01;
/// With at most this many maps, each turned copy's cage is worth a search of its own.
const FEW_MAPS: usize = 24;

/// The solid at the tree's leaves, in its own space.
pub trait Initiator {
    /// The nearest crossing strictly within `span`.
    fn crossing(&self, ray: &Ray, span: Range<f64>) -> Option<Intersection>;
    fn contains(&self, point: Vec3) -> bool;
    /// About how far away the solid is: 0 or less inside. Any value over `reach` may be `reach`.
    fn clearance(&self, point: Vec3, reach: f64) -> f64;
}

/// A pixel is `width + spread * t` wide at `t` along a ray, in the tree's space.
#[derive(Clone, Copy, Debug)]
pub struct Footprint {
    pub width: f64,
    pub spread: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Hit {
    pub crossing: Intersection,
    pub address: Address,
    /// Where the initiator was hit, as a ray in its space that starts there. `None` where a hull
    /// stood in for it.
    pub on_initiator: Option<Ray>,
}

#[derive(Debug)]
pub struct Tree {
    map_count: usize,
    copies: Vec<Instance>,
    /// By the number of steps left. The last serves for all greater numbers.
    tiers: Vec<Tier>,
    steps: u32,
    /// Whether all copies are similarities, so that one number tells a node's size.
    is_similar: bool,
    /// Whether each child's cage is its hull, which then needs no test of its own.
    is_snug: bool,
    level: Level,
}

/// A map that leaves its image some volume.
#[derive(Debug)]
struct Instance {
    map: usize,
    transform: Transform,
    /// The most that it stretches.
    ratio: f64,
    /// The columns of the inverse, and the offset, ready for vector lanes.
    inverse: [[f64; 4]; 3],
    offset: [f64; 4],
}

/// A figure with some number of steps left, in its own space.
#[derive(Debug)]
struct Tier {
    hull: Polytope,
    cage: Cage,
    /// Around each of `Tree::copies`.
    batches: Vec<Batch>,
    /// The images of the maps that flatten space into a line, each with its map's number.
    rods: Vec<(usize, Rod)>,
}

/// A place in the tree.
struct Node<'a> {
    depth: u32,
    tier: &'a Tier,
    /// By how much its box's longest edge grows on the way to the tree's space.
    scale: f64,
    /// From its space to the tree's, for lengths. Similarities have no need of it.
    linear: Option<Mat3>,
}

impl Tree {
    /// With no `steps` the solid is the attractor, and the initiator is never asked. `None` if
    /// the solid is empty or has no bound.
    pub fn new(
        maps: &[Affine],
        steps: Option<u32>,
        initiator: Bounds,
        level: Level,
    ) -> Option<Self> {
        let (copies, lines) = sort_by_rank(maps);
        let mut thick: Vec<Affine> = copies.iter().map(|copy| (&copy.transform).into()).collect();
        let is_similar = thick.iter().map(Affine::stretches).all(|s| s.z > (1.0 - 1e-6) * s.x);
        thick.extend(lines.iter().map(|&map| maps[map]));
        if steps.is_some() && !initiator.is_finite() {
            return None;
        }
        let hull = Hull::new(&thick, initiator.corners().to_vec(), steps)?;
        let facets = if hull.contracts() { convex::facet_normals(&thick) } else { Vec::new() };
        let (rough, mut is_snug) = (hull.rough(), true);
        let tier = |own: RangeInclusive<u32>| {
            let below = own.start().saturating_sub(1)..=own.end().saturating_sub(1);
            let polytope = Polytope::around(&hull, own, &facets)?;
            let child = Polytope::around(&hull, below.clone(), &facets)?;
            let mut slab = |map: &Affine, normal: Vec3| {
                child.image(map, normal).unwrap_or_else(|| {
                    is_snug = false;
                    let search = (maps.len() <= FEW_MAPS).then(|| (&rough, below.clone()));
                    turned_slab(map, normal, &child, search)
                })
            };
            let cage = |map| polytope.slabs.iter().map(|own| slab(map, own.normal)).collect();
            let cages: Vec<Vec<Slab>> = thick[..copies.len()].iter().map(cage).collect();
            let (center, size) = (polytope.bounds.center(), polytope.length);
            let rods = lines.iter().map(|&map| (map, Rod::new(&maps[map], &hull, below.clone())));
            Some(Tier {
                cage: Cage::new(&polytope.slabs, center, size),
                batches: cages.chunks(BATCH).map(|some| Batch::new(some, center, size)).collect(),
                rods: rods.collect(),
                hull: polytope,
            })
        };
        let tiers = hull.tiers().into_iter().map(tier).collect::<Option<_>>()?;
        let (map_count, steps) = (maps.len(), steps.unwrap_or(u32::MAX));
        Some(Self { map_count, copies, tiers, steps, is_similar, is_snug, level })
    }

    pub fn bounds(&self) -> Bounds {
        self.tier(0).hull.bounds
    }

    #[inline(always)]
    fn tier(&self, depth: u32) -> &Tier {
        &self.tiers[((self.steps - depth) as usize).min(self.tiers.len() - 1)]
    }

    #[inline(always)]
    fn root(&self) -> Node<'_> {
        let linear = (!self.is_similar).then(Mat3::identity);
        Node { depth: 0, tier: self.tier(0), scale: 1.0, linear }
    }

    #[inline(always)]
    fn child(&self, parent: &Node, copy: &Instance) -> Node<'_> {
        let (depth, tier) = (parent.depth + 1, self.tier(parent.depth + 1));
        let Some(linear) = &parent.linear else {
            return Node { depth, tier, scale: parent.scale * copy.ratio, linear: None };
        };
        let (linear, edges) = (linear * copy.transform.linear(), tier.hull.bounds.size());
        let squared = |axis: usize| linear.column(axis).norm_squared() * edges[axis].powi(2);
        let scale = squared(0).max(squared(1)).max(squared(2)).sqrt() / tier.hull.length;
        Node { depth, tier, scale, linear: Some(linear) }
    }
}

impl Node<'_> {
    /// The longest edge of its box, in the tree's space.
    #[inline(always)]
    fn size(&self) -> f64 {
        self.scale * self.tier.hull.length
    }
}

impl Instance {
    fn new(map: usize, transform: Transform, ratio: f64) -> Self {
        let inverse = [0, 1, 2].map(|i| transform.inverse_linear().column(i).push(0.0).into());
        Self { map, transform, ratio, inverse, offset: transform.offset().push(0.0).into() }
    }

    #[inline(always)]
    fn inverse_point<S: Simd>(&self, simd: S, point: f64x4<S>) -> f64x4<S> {
        self.inverse_vector(simd, point - f64x4::load_array(simd, self.offset))
    }

    #[inline(always)]
    fn inverse_vector<S: Simd>(&self, simd: S, vector: f64x4<S>) -> f64x4<S> {
        let [x, y, z] = self.inverse;
        let image = f64x4::load_array(simd, x) * vector[0];
        let image = f64x4::load_array(simd, y).mul_add(vector[1], image);
        f64x4::load_array(simd, z).mul_add(vector[2], image)
    }
}

#[inline(always)]
fn to_lanes<S: Simd>(simd: S, vector: Vec3) -> f64x4<S> {
    f64x4::load_array(simd, [vector.x, vector.y, vector.z, 0.0])
}

#[inline(always)]
fn from_lanes<S: Simd>(lanes: f64x4<S>) -> Vec3 {
    Vec3::new(lanes[0], lanes[1], lanes[2])
}

/// The maps that have an inverse, once plates have some thickness, and the numbers of the others.
fn sort_by_rank(maps: &[Affine]) -> (Vec<Instance>, Vec<usize>) {
    let (mut copies, mut lines) = (Vec::new(), Vec::new());
    for (number, map) in maps.iter().enumerate() {
        let mut svd = map.linear.svd(true, true);
        let stretches = svd.singular_values;
        let mut linear = map.linear;
        if stretches.z < ROD_BELOW * stretches.y {
            svd.singular_values.z = PLATE_THICKNESS * stretches.y;
            linear = svd.recompose().unwrap_or(linear);
        }
        match Transform::new(linear, map.offset) {
            Some(transform) if stretches.y > ROD_BELOW * stretches.x => {
                copies.push(Instance::new(number, transform, stretches.x));
            }
            _ => lines.push(number),
        }
    }
    (copies, lines)
}

/// A slab around the image of a child whose faces are turned away from `normal`. The image of its
/// box is a loose fit, which a search through the hull of these numbers of steps can tighten.
fn turned_slab(
    map: &Affine,
    normal: Vec3,
    child: &Polytope,
    search: Option<(&Hull, RangeInclusive<u32>)>,
) -> Slab {
    let reach = |normal: Vec3| {
        let source = map.linear.tr_mul(&normal);
        let boxed =
            source.dot(&child.bounds.center()) + source.abs().dot(&child.bounds.size()) / 2.0;
        // This is room for the thickness that thin hulls are given.
        let margin = 0.02 * child.length * source.norm();
        let found = search.clone().map(|(hull, steps)| hull.reach(source, steps));
        normal.dot(&map.offset) + found.map_or(boxed, |found| boxed.min(found + margin))
    };
    Slab { normal, min: -reach(-normal), max: reach(normal) }
}
