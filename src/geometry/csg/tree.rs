//! A group of solids in the form that is searched.
//!
//! By De Morgan's law a union is the complement of the intersection of its parts' complements. So
//! every tree is an intersection, of operands that are either kept or subtracted.

use std::ops::Range;
use std::sync::Arc;

use super::solid::Solid;
use super::stepped::SteppedSolid;
use crate::math::{Bounds, Transform};
use crate::scene::{Interior, PlacedTexture};

/// An intersection of solids and of other trees, which any number of trees may share.
///
/// Its leaves are numbered as if nothing were shared. The numbers are `f64`s, so that they can
/// travel in lanes beside the distances.
pub struct CsgTree {
    pub(super) operands: Vec<CsgOperand>,
    /// How many of the first operands every ray is tested against.
    pub(super) listed: usize,
    /// Over the other operands, which remove nothing beyond their bounds.
    pub(super) cluster: Option<Cluster>,
    /// Whether the group is the complement of this intersection, as a union or a merge is.
    pub(super) is_complement: bool,
    pub(super) leaf_count: f64,
    /// Whether any operand has a texture or an interior, at any depth.
    pub has_materials: bool,
    /// Whether any of those interiors fades the light.
    pub fades: bool,
    /// Whether a union keeps surfaces inside the solid: for the group, and for its inverse.
    pub(super) inner_surfaces: [bool; 2],
}

impl CsgTree {
    /// Whether the group, or its `inverse`, has surfaces besides its boundary. They lie inside it.
    pub fn has_inner_surfaces(&self, inverse: bool) -> bool {
        self.inner_surfaces[usize::from(inverse)]
    }

    /// The operand that holds a leaf, and that leaf's number within it.
    #[inline]
    pub fn locate(&self, leaf: f64) -> (&CsgOperand, f64) {
        let index = self.operands.partition_point(|operand| operand.first_leaf <= leaf);
        let operand = &self.operands[index.saturating_sub(1)];
        (operand, leaf - operand.first_leaf)
    }
}

/// One part of a [`CsgTree`].
pub struct CsgOperand {
    pub shape: OperandShape,
    /// Whether the intersection is with the shape's complement.
    pub(super) is_subtracted: bool,
    /// Whether `transform` still has to be applied: it is not the identity, nor folded into `shape`.
    pub(super) is_transformed: bool,
    /// The number of its first leaf within the tree.
    pub(super) first_leaf: f64,
    /// A box beyond which it removes nothing, if that is cheaper to test than the shape.
    pub(super) bounds: Option<Bounds>,
    /// From the part's space to the tree's.
    pub transform: Transform,
    pub texture: Option<Arc<PlacedTexture>>,
    pub interior: Option<Arc<Interior>>,
}

/// What a [`CsgOperand`] is an instance of.
pub enum OperandShape {
    Solid(Solid),
    Stepped(SteppedSolid),
    Tree(Arc<CsgTree>),
}

impl OperandShape {
    pub(super) fn leaf_count(&self) -> f64 {
        match self {
            Self::Solid(_) | Self::Stepped(_) => 1.0,
            Self::Tree(tree) => tree.leaf_count,
        }
    }
}

/// A box around neighbouring operands.
///
/// Clusters make a binary hierarchy in double precision, because a box is tested against the
/// intervals that are left of a vector of rays, and not against one ray's range.
pub struct Cluster {
    pub bounds: Bounds,
    pub content: ClusterContent,
}

/// What lies in a [`Cluster`].
pub enum ClusterContent {
    /// Indices into the tree's operands.
    Operands(Range<usize>),
    /// The lower half along `axis` comes first.
    Halves { axis: usize, halves: Box<[Cluster; 2]> },
}
