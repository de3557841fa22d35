//! Whether a point is in the solid: a depth-first search of the nodes that hold it.

use smallvec::SmallVec;

use super::convex::OVERLAP;
use super::dop::{BATCH, DIRECTIONS};
use super::lanes::set_bits;
use super::node::{ImplicitNode, InstanceTree, NodeClass};
use super::query::{InitiatorVolume, MAX_DEPTH, MIN_SEGMENT_RADIUS, is_time_to_coarsen};
use crate::interrupt::checkpoint;
use crate::math::Vec3;
use crate::simd::at_baseline;

/// A search for any leaf that holds a point.
struct InsideSearch<'a> {
    tree: &'a InstanceTree,
    initiator: &'a dyn InitiatorVolume,
    /// Nodes of no greater `size` count as filled.
    detail: f64,
    visits: u32,
}

impl InstanceTree {
    /// Whether a point is inside, once nodes no longer than `detail` count as filled.
    pub fn contains(&self, point: Vec3, detail: f64, initiator: &dyn InitiatorVolume) -> bool {
        checkpoint(0);
        let detail = detail / self.root_hull().length;
        InsideSearch { tree: self, initiator, detail, visits: 0 }.visit(&self.root(), point)
    }
}

impl InsideSearch<'_> {
    /// `point` is in the node's own space.
    fn visit(&mut self, node: &ImplicitNode, point: Vec3) -> bool {
        let class = &self.tree.classes[node.class];
        let hull = &class.hull;
        if !hull.contains(point) {
            return false;
        }
        if node.depth == self.tree.steps {
            return self.initiator.contains(hull.center + (point - hull.center) * (1.0 - OVERLAP));
        }
        if node.size <= self.detail || node.depth == MAX_DEPTH {
            return true;
        }
        self.visits += 1;
        if is_time_to_coarsen(self.visits) {
            self.detail = (2.0 * self.detail).max(node.size);
        }
        let pixel = 2.0 * self.detail / node.size * hull.length;
        if class.segments.iter().any(|(_, it, _)| it.contains(point, MIN_SEGMENT_RADIUS * pixel)) {
            return true;
        }
        let children = self.children_around(class, point);
        children.iter().any(|&(_, instance, point)| {
            let child = at_baseline!(simd => self.tree.child(simd, node, instance));
            self.visit(&child, point)
        })
    }

    /// The instances whose k-DOPs hold a point, with the point in their space. Where copies overlap,
    /// it is likeliest to be in one that has it near its centre, so those come first.
    fn children_around(&self, class: &NodeClass, point: Vec3) -> SmallVec<[(f64, usize, Vec3); 8]> {
        let [x, y, z]: [f32; 3] = class.to_unit.point(point).cast::<f32>().into();
        let mut positions = [0.0; DIRECTIONS];
        for (position, (normal, _)) in positions.iter_mut().zip(&class.dop.faces) {
            *position = normal[0] * x + normal[1] * y + normal[2] * z;
        }
        let child_center = self.tree.classes[class.child_class].hull.center;
        let mut found = SmallVec::<[_; 8]>::new();
        for (number, batch) in class.batches.iter().enumerate() {
            let mut children = batch.all_children();
            for shared in &batch.shared {
                let position = positions[shared.direction as usize % DIRECTIONS];
                let is_outside = !shared.slab.contains(position);
                children &= !(shared.children * u32::from(is_outside));
                if children == 0 {
                    break;
                }
            }
            for child in set_bits(children) {
                let instance = number * BATCH + child;
                let slabs = batch.children[child].iter().zip(positions).take(class.dop.faces.len());
                let is_in_dop =
                    slabs.fold(true, |all, (slab, position)| all & slab.contains(position));
                if !is_in_dop
                    || class.balls.get(instance).is_some_and(|ball| !ball.contains([x, y, z]))
                {
                    continue;
                }
                let point = self.tree.instances[instance].inverse.point(point);
                found.push(((point - child_center).norm_squared(), instance, point));
            }
        }
        found.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        found
    }
}
