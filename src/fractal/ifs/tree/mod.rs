//! The solid that the absolute algorithm makes, as a tree of instances that is never expanded.
//!
//! Every node with the same number of steps left is the same figure in its own space, so a query
//! goes down the tree by the maps' inverses, and memory depends on the maps alone. A node that is
//! finer than the query needs is not divided: its convex hull stands for it.

mod boxes;
mod convex;
mod point;
mod ray;
#[cfg(test)]
mod tests;

use std::ops::{Range, RangeInclusive};

use self::boxes::{BATCH, Boxes};
use self::convex::{Polytope, Rod};
use super::{Address, Affine, Hull};
use crate::math::{Bounds, Crossing, Mat3, Ray, Transform, Vec3};
use crate::simd::Level;

/// No query goes deeper, which keeps its recursion within a thread's stack.
const MAX_DEPTH: u32 = 400;
/// Copies are grown by this share, so that those that touch overlap and share no face.
const OVERLAP: f64 = 1e-6;
/// A map that squeezes two directions to under this share of the third draws a rod.
const ROD_BELOW: f64 = 2e-3;
/// A map that flattens space into a plane keeps this share of its width as thickness.
const PLATE_THICKNESS: f64 = 0.01;
/// With at most this many maps, each turned copy's box is worth a search of its own.
const FEW_MAPS: usize = 24;

/// The solid at the tree's leaves, in its own space.
pub trait Initiator {
    /// The nearest crossing strictly within `span`.
    fn crossing(&self, ray: &Ray, span: Range<f64>) -> Option<Crossing>;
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
    pub crossing: Crossing,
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
    level: Level,
}

/// A map that leaves its image some volume.
#[derive(Debug)]
struct Instance {
    map: usize,
    transform: Transform,
}

/// A figure with some number of steps left, in its own space.
#[derive(Debug)]
struct Tier {
    hull: Polytope,
    /// Around each of `Tree::copies`, from the hull's centre.
    boxes: Vec<Boxes>,
    /// The images of the maps that flatten space into a line, each with its map's number.
    rods: Vec<(usize, Rod)>,
}

/// A place in the tree.
#[derive(Clone, Copy)]
struct Node {
    depth: u32,
    /// From the node's space to the tree's, for lengths.
    linear: Mat3,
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
        thick.extend(lines.iter().map(|&map| maps[map]));
        if steps.is_some() && !initiator.is_finite() {
            return None;
        }
        let hull = Hull::new(&thick, initiator.corners().to_vec(), steps)?;
        let facets = if hull.contracts() { convex::facet_normals(&thick) } else { Vec::new() };
        let tier = |own: RangeInclusive<u32>| {
            let below = own.start().saturating_sub(1)..=own.end().saturating_sub(1);
            let polytope = Polytope::around(&hull, own, &facets)?;
            let child = Polytope::around(&hull, below.clone(), &[])?.bounds;
            let boxes: Vec<Bounds> = (thick.iter().take(copies.len()))
                .map(|map| copy_bounds(map, &child, &hull, below.clone(), maps.len()))
                .collect();
            let boxes =
                boxes.chunks(BATCH).map(|batch| Boxes::new(batch, &polytope.bounds)).collect();
            let rods = lines.iter().map(|&map| (map, Rod::new(&maps[map], &hull, below.clone())));
            Some(Tier { boxes, rods: rods.collect(), hull: polytope })
        };
        let tiers = hull.tiers().into_iter().map(tier).collect::<Option<_>>()?;
        Some(Self { map_count: maps.len(), copies, tiers, steps: steps.unwrap_or(u32::MAX), level })
    }

    pub fn bounds(&self) -> Bounds {
        self.tier(&Node::ROOT).hull.bounds
    }

    #[inline]
    fn tier(&self, node: &Node) -> &Tier {
        &self.tiers[((self.steps - node.depth) as usize).min(self.tiers.len() - 1)]
    }

    #[inline]
    fn is_leaf(&self, node: &Node) -> bool {
        node.depth == self.steps
    }
}

impl Node {
    const ROOT: Self = Self { depth: 0, linear: Affine::IDENTITY.linear };

    #[inline]
    fn child(&self, copy: &Instance) -> Self {
        Self { depth: self.depth + 1, linear: self.linear * copy.transform.linear() }
    }

    /// The longest edge of the node's box, in the tree's space.
    #[inline]
    fn size(&self, tier: &Tier) -> f64 {
        let edges = tier.hull.bounds.size();
        let squared = |axis: usize| self.linear.column(axis).norm_squared() * edges[axis].powi(2);
        squared(0).max(squared(1)).max(squared(2)).sqrt()
    }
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
                copies.push(Instance { map: number, transform });
            }
            _ => lines.push(number),
        }
    }
    (copies, lines)
}

/// A box around the image of a figure whose own box is `child`.
fn copy_bounds(
    map: &Affine,
    child: &Bounds,
    hull: &Hull,
    steps: RangeInclusive<u32>,
    map_count: usize,
) -> Bounds {
    let mut bounds = map.bounds(child);
    // A turned box is a loose fit. The margin is room for the thickness that thin hulls are given.
    let margin = 0.02 * bounds.size().max();
    for axis in 0..3 {
        let row = map.linear.row(axis).transpose();
        if map_count <= FEW_MAPS && row.abs().sum() > 1.001 * row.amax() {
            let reach = |sign: f64| sign * (hull.reach(row * sign, steps.clone()) + margin);
            bounds.min[axis] = bounds.min[axis].max(map.offset[axis] + reach(-1.0));
            bounds.max[axis] = bounds.max[axis].min(map.offset[axis] + reach(1.0));
        }
    }
    bounds
}
