//! The nodes of a BVH, and the space that their boxes are in.

use crate::math::{Bounds, Vec3};

/// The children of a node: as many as an AVX2 register holds in single precision.
pub const WIDTH: usize = 8;

/// Where an unused slot has its planes, in the wrong order: far beyond any ray's end, yet finite,
/// so that no test makes a NaN.
const UNUSED_PLANE: f32 = 1e6;

/// A tree of boxes over items that the caller keeps, and that it knows by their indices.
#[derive(Debug)]
pub struct Bvh {
    /// The root comes first. It is there even if there are no items.
    pub(super) nodes: Vec<BvhNode>,
    pub(super) space: BoxSpace,
    /// The most nodes on a path from the root to an item.
    pub(super) depth: usize,
    pub(super) bounds: Bounds,
}

impl Bvh {
    /// Around all the items.
    pub fn bounds(&self) -> Bounds {
        self.bounds
    }

    /// The children of the node with this index, each with a box around it. The root is node 0.
    pub(super) fn children(&self, node: usize) -> impl Iterator<Item = (Bounds, BvhChild)> {
        let node = &self.nodes[node];
        (0..usize::from(node.len)).map(move |slot| {
            let [min, max] = [0, 1].map(|side| {
                let corner = Vec3::from_fn(|axis, _| node.planes[axis][side][slot].into());
                corner * self.space.unit + self.space.origin
            });
            (Bounds { min, max }, node.links[slot].child())
        })
    }
}

/// The space of a BVH's boxes, in which all items lie between -1 and 1.
///
/// Single precision is finest near 0, so the origin is put among the items that need it most.
#[derive(Clone, Copy, Debug)]
pub struct BoxSpace {
    /// In the items' space.
    pub origin: Vec3,
    /// The length of a unit, in the items' space.
    pub unit: f64,
    /// The reciprocal of `unit`.
    pub scale: f64,
}

/// The boxes of up to eight children, as a structure of arrays.
#[derive(Clone, Copy, Debug)]
#[repr(C, align(64))]
pub struct BvhNode {
    /// For each axis, the boxes' lower planes and then their upper ones.
    pub planes: [[[f32; WIDTH]; 2]; 3],
    pub links: [ChildLink; WIDTH],
    /// How many slots are used.
    pub len: u8,
    /// One bit for each slot whose item lies within the ball that just fits in its box.
    pub balls: u8,
    /// Whether a ray meets the boxes of so many of those that testing the balls repays its time.
    pub has_dense_balls: bool,
}

impl BvhNode {
    pub const EMPTY: Self = Self {
        planes: [[[UNUSED_PLANE; WIDTH], [-UNUSED_PLANE; WIDTH]]; 3],
        links: [ChildLink::ROOT; WIDTH],
        len: 0,
        balls: 0,
        has_dense_balls: false,
    };

    /// What a ray has to meet, to meet the child in `slot`.
    #[inline(always)]
    pub(super) fn volume(&self, slot: usize) -> ChildVolume {
        let [x, y, z] = &self.planes;
        let min = [x[0][slot], y[0][slot], z[0][slot]];
        let max = [x[1][slot], y[1][slot], z[1][slot]];
        if self.balls >> slot & 1 == 0 {
            return ChildVolume::Box { min, max };
        }
        let middle = |axis: usize| (min[axis] + max[axis]) * 0.5;
        let center = [middle(0), middle(1), middle(2)];
        ChildVolume::Ball { center, radius: (max[0] - min[0]) * 0.5 }
    }
}

/// The bounding volume of one child of a node.
#[derive(Clone, Copy)]
pub enum ChildVolume {
    Box { min: [f32; 3], max: [f32; 3] },
    Ball { center: [f32; 3], radius: f32 },
}

/// What lies in one box of a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BvhChild {
    /// The index of another node.
    Node(usize),
    /// The index of an item.
    Item(usize),
}

/// A [`BvhChild`] in 32 bits, of which the highest marks an item.
#[derive(Clone, Copy, Debug)]
pub struct ChildLink(u32);

impl ChildLink {
    pub const ROOT: Self = Self(0);
    const ITEM_BIT: u32 = 1 << 31;

    pub(super) fn to_node(index: usize) -> Self {
        Self(index as u32)
    }

    pub(super) fn to_item(index: u32) -> Self {
        Self(index | Self::ITEM_BIT)
    }

    #[inline(always)]
    pub fn child(self) -> BvhChild {
        if self.0 & Self::ITEM_BIT == 0 {
            BvhChild::Node(self.0 as usize)
        } else {
            BvhChild::Item((self.0 & !Self::ITEM_BIT) as usize)
        }
    }
}

/// Half the surface area of a box, to which the chance that a random line meets it is proportional.
pub fn half_area(bounds: &Bounds) -> f64 {
    let size = bounds.size();
    size.dot(&size.yzx())
}
