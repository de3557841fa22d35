//! Lifts the parts of nested groups into the outermost one.

use std::sync::atomic::Ordering;

use super::node::{BatchedPart, CsgGroup, ObjectNode};
use super::summary::NodeSummary;
use super::surface::FlatMaterial;
use crate::math::{Bounds, Transform};
use crate::scene::Visibility;

/// The most parts that one group copies out of shared ones. A BVH of that size takes well under a
/// millisecond to build, and stays in the cache.
const MAX_COPIES: usize = 1024;
/// The groups of a world get equal shares of this many copies, which take 30 to 50 MB. Shares do
/// not depend on the order in which threads come to the groups.
const MAX_COPIES_IN_WORLD: usize = 1 << 17;

impl CsgGroup {
    /// How many parts it may lift out of groups that other objects hold too.
    pub fn share_of_copies(&self) -> usize {
        (MAX_COPIES_IN_WORLD / self.group_count.load(Ordering::Relaxed)).min(MAX_COPIES)
    }
}

/// What the parts of an opened group inherit, and so what a part has once it is added.
#[derive(Clone)]
pub struct Placement {
    /// To the space of the outermost group. `None` for the identity.
    pub transform: Option<Transform>,
    pub material: FlatMaterial,
    pub visibility: Visibility,
}

impl Placement {
    /// That of the outermost group itself.
    pub fn outermost() -> Self {
        Self { transform: None, material: FlatMaterial::default(), visibility: Visibility::ALL }
    }

    pub fn of(part: &ObjectNode, parent: &Self) -> Self {
        let transform = match &parent.transform {
            _ if part.transform.is_identity() => parent.transform,
            Some(outer) => Some(part.transform.then(outer)),
            None => Some(part.transform),
        };
        let mut material = match &part.texture {
            Some(texture) => parent.material.with_texture(texture, transform.as_ref()),
            None => parent.material.clone(),
        };
        if part.interior.is_some() {
            material.interior.clone_from(&part.interior);
        }
        let visibility = Visibility {
            image: part.visibility.image && parent.visibility.image,
            direct: part.visibility.direct && parent.visibility.direct,
            shadow: part.visibility.shadow && parent.visibility.shadow,
            reflection: part.visibility.reflection && parent.visibility.reflection,
        };
        Self { transform, material, visibility }
    }

    /// A box around `node`, which has this placement, in the space of the outermost group.
    pub fn bounds_of(&self, node: &ObjectNode) -> Bounds {
        match &self.transform {
            Some(transform) => node.shape.summary.bounds.transformed(transform),
            None => node.shape.summary.bounds,
        }
    }

    /// `node`, which has this placement, as a part of the outermost group.
    pub fn into_part(self, node: &ObjectNode) -> BatchedPart {
        let transform = self.transform.unwrap_or_default();
        let node = ObjectNode {
            transform,
            scale: transform.mean_scale(),
            visibility: self.visibility,
            summary: NodeSummary { bounds: self.bounds_of(node), ..node.summary },
            ..node.clone()
        };
        BatchedPart { node, material: self.material }
    }
}
