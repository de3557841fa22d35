//! Keeps the nodes of shapes from one query of a running scene to the next.
//!
//! A loop that adds a part to a union and then asks `inside` of it pays for the new part alone.

use std::sync::Arc;

use super::builder::NodeBuilder;
use super::csg_support::KnownSupports;
use super::node::{Geometry, ObjectNode, ShapeNode};
use crate::scene::visit::Memo;
use crate::scene::{Object, Shape};
use crate::simd::Level;

/// Shapes that are gone are swept out once this fraction of the cache's size has been built anew.
/// So sweeping costs a constant for each part, and memory stays in proportion to the live shapes.
const SWEEP_FRACTION: usize = 4;

/// The nodes of the shapes that have been queried and still exist.
#[derive(Default)]
pub struct NodeCache {
    memo: Memo<Arc<ShapeNode>>,
    /// The memo's `work` at the last sweep.
    swept_at: usize,
    /// What has been found out about the bounds of those shapes.
    pub(super) supports: KnownSupports,
}

impl NodeCache {
    /// The union of `objects`.
    pub(super) fn build(&mut self, objects: &[Object], level: Level) -> ObjectNode {
        if (self.memo.work() - self.swept_at) * SWEEP_FRACTION > self.memo.len() {
            self.sweep();
        }
        NodeBuilder::build(objects, level, &mut self.memo)
    }

    fn sweep(&mut self) {
        // A shape that goes may have been the last to hold its parts.
        while self.memo.retain(is_used_elsewhere) > 0 {}
        self.swept_at = self.memo.work();
    }
}

/// Whether anything holds `shape`, besides its entry and its node.
fn is_used_elsewhere(shape: &Arc<Shape>, node: &Arc<ShapeNode>) -> bool {
    let node_holds_it = matches!(node.geometry, Geometry::Ifs(_) | Geometry::Sampled { .. });
    Arc::strong_count(shape) > 1 + usize::from(node_holds_it)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::shapes::Sphere;
    use crate::math::{Transform, Vec3};

    fn balls(count: u32) -> Object {
        let ball = |x| Object::new(Sphere { center: Vec3::x() * f64::from(x), radius: 0.4 }.into());
        Object::new(Shape::Union((0..count).map(ball).collect()))
    }

    #[test]
    fn a_union_is_built_once_for_all_its_copies() {
        let mut cache = NodeCache::default();
        let row = balls(1000);
        for step in 0..100 {
            let transform = Transform::translation(Vec3::y() * f64::from(step));
            let parts = vec![Object { transform, ..row.clone() }, balls(2)];
            cache.build(&[Object::new(Shape::Union(parts))], Level::best());
        }
        assert!(cache.memo.work() < 2000, "{} parts were built", cache.memo.work());
    }

    #[test]
    fn shapes_that_are_gone_are_forgotten() {
        let mut cache = NodeCache::default();
        let kept = balls(10);
        for _ in 0..100 {
            let inner = Object::new(Shape::Merge(vec![kept.clone(), balls(50)]));
            cache.build(&[Object::new(Shape::Union(vec![inner]))], Level::best());
            assert!(cache.memo.len() <= 4);
        }
    }
}
