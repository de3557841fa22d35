//! Builds a tree: sorts the maps by rank, and bounds each class of nodes and its children.

use std::ops::RangeInclusive;

use super::convex::{DopSlab, Polytope, ThickSegment};
use super::dop::{BATCH, ChildDops, NodeDop};
use super::facets::facet_normals;
use super::node::{InstanceTree, MapInstance, NodeClass};
use crate::fractal::ifs::affine::Affine;
use crate::fractal::ifs::hull::FigureHull;
use crate::math::{Bounds, Transform, Vec3};
use crate::simd::Level;

/// A singular value under this share of the next larger one counts as zero.
const RANK_TOLERANCE: f64 = 2e-3;
/// A map that flattens space into a plane keeps this share of its width as thickness.
const PLATE_THICKNESS: f64 = 0.01;
/// A similarity's singular values differ by less than this share.
const SIMILARITY_TOLERANCE: f64 = 1e-6;
/// With at most this many maps, each slab of a rotated child is worth a search of its own.
const FEW_MAPS: usize = 24;
/// Such a slab leaves this share of the child's length for the thickness that thin hulls are given.
const THICKNESS_MARGIN: f64 = 0.02;

/// Makes the node classes of one tree.
struct ClassBuilder<'a> {
    maps: &'a [Affine],
    /// The maps of the instances, in which plates have their thickness.
    instance_maps: &'a [Affine],
    /// The numbers of the maps that flatten space into a line.
    line_maps: &'a [usize],
    hull: &'a FigureHull,
    rough_hull: FigureHull,
    /// The directions of the slabs, besides the axes.
    normals: Vec<Vec3>,
    /// Whether every child's slab so far has been made by two faces of the child's own hull.
    has_tight_dops: bool,
}

impl InstanceTree {
    /// With no `steps` the solid is the attractor, and the initiator is never asked. `None` if
    /// the solid is empty or has no bound.
    pub fn new(
        maps: &[Affine],
        steps: Option<u32>,
        initiator: Bounds,
        level: Level,
    ) -> Option<Self> {
        if steps.is_some() && !initiator.is_finite() {
            return None;
        }
        let (instances, line_maps) = sort_by_rank(maps);
        let instance_maps: Vec<Affine> =
            instances.iter().map(|instance| Affine::from(&instance.transform)).collect();
        let mut all_maps = instance_maps.clone();
        all_maps.extend(line_maps.iter().map(|&map| maps[map]));
        let hull = FigureHull::new(&all_maps, initiator.corners().to_vec(), steps)?;

        let mut builder = ClassBuilder {
            maps,
            instance_maps: &instance_maps,
            line_maps: &line_maps,
            hull: &hull,
            rough_hull: hull.rough(),
            normals: if hull.contracts() { facet_normals(&all_maps) } else { Vec::new() },
            has_tight_dops: true,
        };
        let mut classes = Vec::new();
        for steps_left in hull.step_classes() {
            classes.push(builder.class(steps_left)?);
        }
        Some(Self {
            map_count: maps.len(),
            instances,
            classes,
            steps: steps.unwrap_or(u32::MAX),
            is_similar: instance_maps.iter().all(is_similarity),
            has_tight_dops: builder.has_tight_dops,
            level,
        })
    }
}

impl ClassBuilder<'_> {
    /// The class of the nodes with these numbers of steps left. `None` if they have no bound.
    fn class(&mut self, steps: RangeInclusive<u32>) -> Option<NodeClass> {
        let child_steps = steps.start().saturating_sub(1)..=steps.end().saturating_sub(1);
        let hull = Polytope::around(self.hull, steps, &self.normals)?;
        let child = Polytope::around(self.hull, child_steps.clone(), &self.normals)?;

        let mut child_slabs = Vec::new();
        for map in self.instance_maps {
            let slab = |own: &DopSlab| self.child_slab(map, own.normal, &child, &child_steps);
            child_slabs.push(hull.slabs.iter().map(slab).collect::<Vec<_>>());
        }
        let center = hull.bounds.center();
        let batch = |slabs| ChildDops::new(slabs, center, hull.length);
        let segment = |&map: &usize| {
            (map, ThickSegment::new(&self.maps[map], self.hull, child_steps.clone()))
        };
        Some(NodeClass {
            dop: NodeDop::new(&hull.slabs, center, hull.length),
            children: child_slabs.chunks(BATCH).map(batch).collect(),
            segments: self.line_maps.iter().map(segment).collect(),
            hull,
        })
    }

    /// A slab along `normal` around the image of a child under `map`.
    fn child_slab(
        &mut self,
        map: &Affine,
        normal: Vec3,
        child: &Polytope,
        child_steps: &RangeInclusive<u32>,
    ) -> DopSlab {
        if let Some(slab) = child.image_slab(map, normal) {
            return slab;
        }
        // The child's faces are rotated away from `normal`. The image of its box is a loose fit,
        // which the support function can tighten.
        self.has_tight_dops = false;
        let support = |normal: Vec3| {
            let direction = map.linear.tr_mul(&normal);
            let half_width = direction.abs().dot(&child.bounds.size()) / 2.0;
            let mut support = direction.dot(&child.bounds.center()) + half_width;
            if self.maps.len() <= FEW_MAPS {
                let margin = THICKNESS_MARGIN * child.length * direction.norm();
                let searched = self.rough_hull.support(direction, child_steps.clone());
                support = support.min(searched + margin);
            }
            normal.dot(&map.offset) + support
        };
        DopSlab { normal, min: -support(-normal), max: support(normal) }
    }
}

/// The maps that have an inverse, once plates have some thickness, and the numbers of the others.
fn sort_by_rank(maps: &[Affine]) -> (Vec<MapInstance>, Vec<usize>) {
    let mut instances = Vec::new();
    let mut line_maps = Vec::new();
    for (number, map) in maps.iter().enumerate() {
        let mut svd = map.linear.svd(true, true);
        let [largest, middle, smallest]: [f64; 3] = svd.singular_values.into();
        let mut linear = map.linear;
        if smallest < RANK_TOLERANCE * middle {
            svd.singular_values.z = PLATE_THICKNESS * middle;
            linear = svd.recompose().unwrap_or(linear);
        }
        match Transform::new(linear, map.offset) {
            Some(transform) if middle > RANK_TOLERANCE * largest => {
                instances.push(MapInstance::new(number, transform, largest));
            }
            _ => line_maps.push(number),
        }
    }
    (instances, line_maps)
}

fn is_similarity(map: &Affine) -> bool {
    let singular_values = map.singular_values();
    singular_values.z > (1.0 - SIMILARITY_TOLERANCE) * singular_values.x
}
