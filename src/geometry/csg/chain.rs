//! Unrolls a deep group into a [`CsgChain`].
//!
//! A solid that is carved and added to in turn is one long path of groups. Along such a path the
//! inside test is a decision list (Rivest, "Learning Decision Lists", 1987): a part *decides* a
//! point that is inside it in a union, or outside it in an intersection, and the outermost part
//! that decides gives the answer. Most parts decide nothing beyond their boxes. So one BVH over the
//! parts of all levels finds the few that matter to a ray or a point, however long the path is.

use crate::geometry::bvh::Bvh;
use crate::geometry::node::{
    ChainLink, ChainPart, CsgChain, CsgGroup, Geometry, MAX_PARTS_WITHOUT_BVH, ObjectNode,
};
use crate::geometry::placement::Placement;
use crate::geometry::summary::CsgOperation;
use crate::interrupt::checkpoint;

impl CsgGroup {
    /// The chain that starts with this group, or with its `inverse`. It is made on first use.
    pub fn chain(&self, inverse: bool) -> &CsgChain {
        self.chains[usize::from(inverse)].get_or_init(|| Box::new(ChainBuilder::run(self, inverse)))
    }
}

impl ObjectNode {
    /// Whether a search for its next hit costs little enough to be repeated from each hit that is
    /// rejected. `inverse` is as its parent is seen.
    pub fn is_searched_whole(&self, inverse: bool) -> bool {
        let has_only_boundaries = || match &self.shape.geometry {
            Geometry::Group(group) => {
                group.tree().is_some_and(|tree| !tree.has_inner_surfaces(inverse != self.inverse))
            }
            _ => false,
        };
        !self.summary.is_deep() || self.is_leaf() || has_only_boundaries()
    }
}

impl CsgChain {
    /// The link of the part with this index. What is no part is clipped by the first link.
    pub fn link_of(&self, part: Option<usize>) -> usize {
        part.map_or(0, |index| self.parts[index].link)
    }

    /// The listed parts that hold no fractal, and the others.
    pub fn cheap_and_costly(&self) -> (&[usize], &[usize]) {
        let is_cheap = |&index: &usize| !self.parts[index].lifted.node.summary.costly;
        self.listed.split_at(self.listed.partition_point(is_cheap))
    }
}

impl ChainLink {
    /// Whether a point that its parts decide is inside the solid that rays see.
    pub(super) fn adds(&self) -> bool {
        self.operation.identity() == self.inverse
    }

    /// Whether its parts remove one another's surfaces where they decide.
    pub(super) fn removes_surfaces(&self) -> bool {
        self.operation != CsgOperation::Union || self.inverse
    }
}

/// A chain under construction, from the outside in.
struct ChainBuilder {
    links: Vec<ChainLink>,
    parts: Vec<ChainPart>,
    /// That of the link which is being added.
    placement: Placement,
    /// Whether rays see the inverse of that link.
    inverse: bool,
    /// The parts of the links from the first shared one on. Other chains may hold them too.
    copies: usize,
    /// The chain ends before it has more of those, and what is left is a chain of its own.
    max_copies: usize,
}

impl ChainBuilder {
    #[cold]
    fn run(first: &CsgGroup, inverse: bool) -> CsgChain {
        let mut builder = Self {
            links: Vec::new(),
            parts: Vec::new(),
            placement: Placement::outermost(),
            inverse,
            copies: 0,
            max_copies: first.share_of_copies(),
        };
        let mut next = builder.add_group(first);
        while let Some(node) = next {
            builder.placement = Placement::of(node, &builder.placement);
            builder.inverse ^= node.inverse;
            builder.copies = builder.copies_with(node).unwrap_or(builder.copies);
            next = match &node.shape.geometry {
                Geometry::Group(group) => builder.add_group(group),
                Geometry::Clipped { object, clips } => builder.add_clipped(object, clips),
                _ => unreachable!("only groups and clips are links"),
            };
        }
        builder.finish()
    }

    /// Adds the link for `group`, and returns the part that is to be the next link.
    fn add_group<'g>(&mut self, group: &'g CsgGroup) -> Option<&'g ObjectNode> {
        let candidates = group.parts().enumerate().filter(|(_, part)| self.can_be_link(part));
        let next = candidates.max_by_key(|(_, part)| part.summary.height);
        let mut link = self.new_link(group.operation);
        let mut cut_solid = None;
        for (position, part) in group.parts().enumerate() {
            if position < group.listed.len() && part.as_julia().is_some() {
                cut_solid.get_or_insert(self.parts.len());
            }
            if next.is_none_or(|(next, _)| next != position) {
                self.add_part(part, true);
            }
        }
        if link.removes_surfaces() {
            link.cut_solid = cut_solid.or(link.cut_solid);
        }
        self.links.push(link);
        next.map(|(_, part)| part)
    }

    /// The same for a clipped object.
    fn add_clipped<'g>(
        &mut self,
        object: &'g ObjectNode,
        clips: &CsgGroup,
    ) -> Option<&'g ObjectNode> {
        let next = self.can_be_link(object).then_some(object);
        clips.parts().for_each(|clip| self.add_part(clip, false));
        if next.is_none() {
            self.add_part(object, true);
        }
        self.links.push(self.new_link(CsgOperation::Intersection));
        next
    }

    fn can_be_link(&self, part: &ObjectNode) -> bool {
        self.copies_with(part).is_some_and(|copies| copies <= self.max_copies)
            && !part.is_searched_whole(self.inverse)
    }

    /// What `copies` comes to with `part` as the next link, if it is a group or a clip.
    fn copies_with(&self, part: &ObjectNode) -> Option<usize> {
        let (len, is_shared) = match &part.shape.geometry {
            Geometry::Group(group) => (group.len(), group.is_shared()),
            Geometry::Clipped { clips, .. } => (1 + clips.len(), false),
            _ => return None,
        };
        Some(if is_shared || self.copies > 0 { self.copies + len } else { 0 })
    }

    fn new_link(&self, operation: CsgOperation) -> ChainLink {
        let cut_solid = self.links.last().and_then(|outer| outer.cut_solid);
        ChainLink { operation, inverse: self.inverse, cut_solid }
    }

    /// Adds a part of the link that is pushed next.
    fn add_part(&mut self, node: &ObjectNode, has_surface: bool) {
        checkpoint(0);
        let lifted = Placement::of(node, &self.placement).into_part(node);
        self.parts.push(ChainPart { lifted, link: self.links.len(), has_surface });
    }

    fn finish(self) -> CsgChain {
        let Self { links, mut parts, .. } = self;
        parts.shrink_to_fit();
        let summary = |index: usize| &parts[index].lifted.node.summary;
        let is_local =
            |&index: &usize| summary(index).is_local_in(links[parts[index].link].operation);
        let mut listed: Vec<usize> = (0..parts.len()).collect();
        let mut indexed = Vec::new();
        if listed.iter().copied().filter(is_local).count() > MAX_PARTS_WITHOUT_BVH {
            (indexed, listed) = listed.into_iter().partition(is_local);
        }
        listed.sort_by_key(|&index| summary(index).costly);
        let bounds: Vec<_> = indexed.iter().map(|&index| summary(index).bounds).collect();
        let bvh = (!bounds.is_empty()).then(|| Bvh::new(&bounds));
        CsgChain { links, parts, listed, indexed, bvh }
    }
}
