//! Finds the intervals of a tree along one vector of rays.
//!
//! Intervals are found eagerly, so a ray through thousands of parts would meet them all, although
//! its first boundary is all that is wanted. Therefore a search has a budget. Once that is spent it
//! skips clusters, and draws its horizon in to where they begin. Its result is exact up to there.

use std::slice;

use smallvec::SmallVec;

use super::intervals::{IntervalSet, Segment, Tolerances};
use super::tree::{Cluster, ClusterContent, CsgOperand, CsgTree, OperandShape};
use crate::geometry::shapes::kernel::{
    Interval, NONZERO, RayLanes, SolidChord, SolidKernel, transform_normals,
};
use crate::interrupt::checkpoint;
use crate::math::Bounds;
use crate::simd::{Mask, Real, Simd, Xyz};

/// One pass over a tree.
pub struct IntervalSearch<V> {
    tolerances: Tolerances<V>,
    near: V,
    /// The intervals are exact from `near` to here.
    pub horizon: V,
    /// How many operands may be tested before clusters are skipped.
    budget: usize,
    /// How many have been.
    pub tests: usize,
}

/// Rays in the space of one instance of a tree.
struct TreeInstance<'t, V> {
    tree: &'t CsgTree,
    ray: &'t RayLanes<V>,
    /// The number that its first leaf has in the whole search.
    first_leaf: f64,
    /// Whether its intervals are the empty space of the whole solid, and not the material.
    is_void: bool,
}

impl<V: Real<Scalar = f64>> IntervalSearch<V> {
    #[inline(always)]
    pub fn new(ray: &RayLanes<V>, tolerances: Tolerances<V>, budget: usize) -> Self {
        Self { tolerances, near: ray.near, horizon: ray.far, budget, tests: 0 }
    }

    /// Makes `set` where the rays are inside the intersection that `tree` is. `is_void` says that
    /// this is the outside of the solid which they see.
    #[inline(always)]
    pub fn run(
        &mut self,
        tree: &CsgTree,
        ray: &RayLanes<V>,
        is_void: bool,
        set: &mut IntervalSet<V>,
    ) {
        let range = Interval { entry: ray.near, exit: ray.far }.only(ray.near.lt(ray.far));
        let window = self.tolerances.margin.widened(range);
        set.fill(window);
        let ray = &RayLanes { near: window.entry, far: window.exit, ..*ray };
        self.intersect_tree(&TreeInstance { tree, ray, first_leaf: 0.0, is_void }, set);
    }

    /// Leaves in `set` what lies within an instance's intersection.
    #[inline(always)]
    fn intersect_tree(&mut self, instance: &TreeInstance<V>, set: &mut IntervalSet<V>) {
        let tree = instance.tree;
        self.intersect_operands(instance, &tree.operands[..tree.listed], set);
        if let Some(cluster) = &tree.cluster
            && !set.is_empty()
        {
            self.intersect_cluster(instance, cluster, &inverse_directions(instance.ray), set);
        }
    }

    /// The kernels' large frame is off the stack while a subtree is searched, so that the deepest
    /// tree fits on that of any thread.
    #[inline(always)]
    fn intersect_operands(
        &mut self,
        instance: &TreeInstance<V>,
        operands: &[CsgOperand],
        set: &mut IntervalSet<V>,
    ) {
        self.tests += operands.len();
        let mut operands = operands.iter();
        while let Some((operand, tree)) = self.intersect_leaves(instance, &mut operands, set) {
            self.intersect_subtree(instance, operand, tree, set);
        }
    }

    /// Takes `operands` up to the next subtree that could change `set`, and returns that.
    #[inline(never)]
    fn intersect_leaves<'t>(
        &self,
        instance: &TreeInstance<V>,
        operands: &mut slice::Iter<'t, CsgOperand>,
        set: &mut IntervalSet<V>,
    ) -> Option<(&'t CsgOperand, &'t CsgTree)> {
        self.near.simd().vectorize(
            #[inline(always)]
            || {
                while !set.is_empty() {
                    let operand = operands.next()?;
                    if !self.may_change(operand, instance.ray, set) {
                        continue;
                    }
                    let leaf = instance.first_leaf + operand.first_leaf;
                    match &operand.shape {
                        OperandShape::Solid(solid) => {
                            let chord = solid.chord(&in_operand_space(operand, instance.ray));
                            let leaf = self.near.constant(leaf);
                            match (chord, operand.is_subtracted) {
                                (Some(chord), true) => subtract_chord(set, chord, leaf),
                                (Some(chord), false) => intersect_chord(set, chord, leaf),
                                (None, true) => {}
                                (None, false) => set.segments.clear(),
                            }
                        }
                        OperandShape::Stepped(solid) => {
                            let ray = in_operand_space(operand, instance.ray);
                            solid.subtract_from(set, &ray, operand.is_subtracted, leaf);
                        }
                        OperandShape::Tree(tree) => return Some((operand, &**tree)),
                    }
                }
                None
            },
        )
    }

    /// Whether the box of `operand`, if it has one, leaves it a way to change `set`.
    #[inline(always)]
    fn may_change(&self, operand: &CsgOperand, ray: &RayLanes<V>, set: &IntervalSet<V>) -> bool {
        let Some(bounds) = &operand.bounds else { return true };
        self.lanes_affected(within_box(bounds, ray, &inverse_directions(ray)), set).any()
    }

    /// Applies `operand`, which is an instance of `tree`.
    #[inline(never)]
    fn intersect_subtree(
        &mut self,
        instance: &TreeInstance<V>,
        operand: &CsgOperand,
        tree: &CsgTree,
        set: &mut IntervalSet<V>,
    ) {
        checkpoint(0);
        self.near.simd().vectorize(
            #[inline(always)]
            || {
                let ray = &in_operand_space(operand, instance.ray);
                let first_leaf = instance.first_leaf + operand.first_leaf;
                let is_void = instance.is_void != operand.is_subtracted;
                let inner = TreeInstance { tree, ray, first_leaf, is_void };
                if !operand.is_subtracted {
                    return self.intersect_tree(&inner, set);
                }
                let mut holes = IntervalSet::new(self.tolerances.for_intervals(is_void));
                holes.fill(self.tolerances.margin.widened(set.hull()));
                self.intersect_tree(&inner, &mut holes);
                if !holes.is_empty() {
                    self.subtract_holes(set, &holes);
                }
            },
        );
    }

    /// Inlined, what this spills would be part of every level's frame.
    #[inline(never)]
    fn subtract_holes(&self, set: &mut IntervalSet<V>, holes: &IntervalSet<V>) {
        self.near.simd().vectorize(
            #[inline(always)]
            || {
                for hole in &holes.segments {
                    set.subtract(hole);
                }
            },
        );
    }

    /// Visits the operands of `cluster` from front to back.
    fn intersect_cluster(
        &mut self,
        instance: &TreeInstance<V>,
        cluster: &Cluster,
        inverse: &Xyz<V>,
        set: &mut IntervalSet<V>,
    ) {
        self.near.simd().vectorize(
            #[inline(always)]
            || {
                let in_box = within_box(&cluster.bounds, instance.ray, inverse);
                let lanes = self.lanes_affected(in_box, set);
                if !lanes.any() || self.postpones(in_box.entry, lanes) {
                    return;
                }
                match &cluster.content {
                    ClusterContent::Operands(range) => {
                        let operands = &instance.tree.operands[range.clone()];
                        self.intersect_operands(instance, operands, set);
                    }
                    ClusterContent::Halves { axis, halves } => {
                        let rate = [inverse.x, inverse.y, inverse.z][*axis];
                        let first = usize::from((lanes & rate.lt(0.0)).any());
                        self.intersect_cluster(instance, &halves[first], inverse, set);
                        self.intersect_cluster(instance, &halves[1 - first], inverse, set);
                    }
                }
            },
        );
    }

    /// The lanes of `set` that something within `in_box` could change, short of the horizon.
    #[inline(always)]
    fn lanes_affected(&self, in_box: Interval<V>, set: &IntervalSet<V>) -> V::Mask {
        let is_near = self.tolerances.margin.before(in_box.entry).lt(self.horizon);
        in_box.is_occupied() & is_near & set.overlaps(in_box)
    }

    /// Whether a cluster that `lanes` meet from `entry` on is left to a later search. That has to
    /// start farther on, so one that holds `near` never is.
    #[inline(always)]
    fn postpones(&mut self, entry: V, lanes: V::Mask) -> bool {
        if self.tests <= self.budget {
            return false;
        }
        let horizon = self.tolerances.margin.before(entry);
        if (lanes & horizon.le(self.near)).any() {
            return false;
        }
        self.horizon = V::select(lanes, horizon, self.horizon);
        true
    }
}

#[inline(always)]
fn intersect_chord<V: Real>(set: &mut IntervalSet<V>, chord: SolidChord<V>, leaf: V) {
    set.intersect(chord.hull, leaf);
    if let Some(gap) = chord.gap {
        set.subtract(&Segment::on_leaf(gap, leaf));
    }
}

#[inline(always)]
fn subtract_chord<V: Real>(set: &mut IntervalSet<V>, chord: SolidChord<V>, leaf: V) {
    let mut first = chord.hull;
    if let Some(gap) = chord.gap {
        let second = Interval { entry: gap.exit, ..chord.hull }.only(gap.is_occupied());
        set.subtract(&Segment::on_leaf(second, leaf));
        first.exit = first.exit.min(gap.entry);
    }
    set.subtract(&Segment::on_leaf(first, leaf));
}

#[inline(always)]
fn in_operand_space<V: Real>(operand: &CsgOperand, ray: &RayLanes<V>) -> RayLanes<V> {
    if operand.is_transformed { ray.in_space_of(&operand.transform) } else { *ray }
}

#[inline(always)]
fn inverse_directions<V: Real>(ray: &RayLanes<V>) -> Xyz<V> {
    let Xyz { x, y, z } = ray.direction;
    Xyz::new((x + NONZERO).recip(), (y + NONZERO).recip(), (z + NONZERO).recip())
}

/// Where lines are within a box, by the slab method.
#[inline(always)]
fn within_box<V: Real>(bounds: &Bounds, ray: &RayLanes<V>, inverse: &Xyz<V>) -> Interval<V> {
    let low = (ray.splat(bounds.min) - ray.origin) * *inverse;
    let high = (ray.splat(bounds.max) - ray.origin) * *inverse;
    let across_x = Interval::between(low.x, high.x);
    let across_y = Interval::between(low.y, high.y);
    across_x.intersection(across_y).intersection(Interval::between(low.z, high.z))
}

/// The normals at `t` on one `leaf`, pointing out of the intersection that `tree` is.
pub fn leaf_normals<V: Real>(tree: &CsgTree, leaf: f64, ray: &RayLanes<V>, t: &V) -> Xyz<V> {
    t.simd().vectorize(
        #[inline(always)]
        || {
            let mut path = SmallVec::<[&CsgOperand; 8]>::new();
            let mut place = (tree, leaf);
            let mut ray = *ray;
            let mut normal = loop {
                let (operand, leaf) = place.0.locate(place.1);
                path.push(operand);
                ray = in_operand_space(operand, &ray);
                match &operand.shape {
                    OperandShape::Solid(solid) => break solid.normal(&ray, *t),
                    OperandShape::Stepped(solid) => break solid.normal(&ray, *t),
                    OperandShape::Tree(tree) => place = (tree, leaf),
                }
            };
            for operand in path.iter().rev() {
                if operand.is_transformed {
                    normal = transform_normals(&operand.transform, normal);
                }
                if operand.is_subtracted {
                    normal = -normal;
                }
            }
            normal
        },
    )
}
