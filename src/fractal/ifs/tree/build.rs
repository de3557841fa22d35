//! Builds a tree: sorts the maps by rank, and bounds each class of nodes and its children.

use std::ops::RangeInclusive;
use std::sync::OnceLock;

use super::convex::{DopSlab, Polytope, ThickSegment};
use super::dop::{BATCH, ChildBatch, ChildMap, NodeDop};
use super::facets::{facet_normals, outer_corners};
use super::node::{AffineRows, InstanceTree, MapInstance, NodeClass};
use super::round::{UnitBall, UnitSegment};
use crate::fractal::ifs::affine::Affine;
use crate::fractal::ifs::hull::FigureHull;
use crate::math::{Bounds, Mat3, Transform, Vec3};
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
/// A ball around a child leaves this share of its length, for the overlap and for segments.
const BALL_MARGIN: f64 = 0.005;

/// Makes the node classes of one tree.
struct ClassBuilder<'a> {
    maps: &'a [Affine],
    instances: &'a [MapInstance],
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
    ///
    /// `initiator` is a box around that, and `support` gives its support in some directions.
    pub fn new(
        maps: &[Affine],
        steps: Option<u32>,
        initiator: Bounds,
        support: impl FnOnce(&[Vec3]) -> Vec<f64>,
        level: Level,
    ) -> Option<Self> {
        if steps.is_some() && !initiator.is_finite() {
            return None;
        }
        let (mut instances, line_maps) = sort_by_rank(maps);
        sort_into_batches(&mut instances);
        let instance_maps: Vec<Affine> =
            instances.iter().map(|instance| Affine::from(&instance.transform)).collect();
        let mut all_maps = instance_maps.clone();
        all_maps.extend(line_maps.iter().map(|&map| maps[map]));
        let mut hull = FigureHull::new(&all_maps, initiator.corners().to_vec(), steps)?;
        let normals = if hull.contracts() { facet_normals(&all_maps) } else { Vec::new() };
        if steps.is_some() {
            hull = FigureHull::new(&all_maps, outer_corners(initiator, &normals, support), steps)?;
        }

        let mut builder = ClassBuilder {
            maps,
            instances: &instances,
            instance_maps: &instance_maps,
            line_maps: &line_maps,
            hull: &hull,
            rough_hull: hull.rough(),
            normals,
            has_tight_dops: true,
        };
        let mut classes = Vec::new();
        for steps_left in hull.step_classes() {
            classes.push(builder.class(steps_left, &classes)?);
        }
        let root_length = classes.last()?.hull.length;
        for class in &mut classes {
            let edges = class.hull.bounds.size() / root_length;
            class.squared_edges = edges.component_mul(&edges).push(0.0).into();
        }
        let has_tight_dops = builder.has_tight_dops;
        Some(Self {
            map_share: 1.0 / maps.len() as f64,
            instances,
            classes,
            steps: steps.unwrap_or(u32::MAX),
            is_similar: instance_maps.iter().all(is_similarity),
            has_tight_dops,
            initiator_fills_hull: OnceLock::new(),
            level,
        })
    }
}

impl ClassBuilder<'_> {
    /// The class of the nodes with these numbers of steps left, which comes after `classes`. `None`
    /// if they have no bound.
    fn class(&mut self, steps: RangeInclusive<u32>, classes: &[NodeClass]) -> Option<NodeClass> {
        let child_steps = steps.start().saturating_sub(1)..=steps.end().saturating_sub(1);
        let hull = Polytope::around(self.hull, steps.clone(), &self.normals)?;
        let around_several;
        // Most children of a class of many numbers of steps are of that class too.
        let (child_class, child_hull, around_children) = match classes.last() {
            None => (0, &hull, &hull),
            Some(last) if steps.start() == steps.end() => {
                (classes.len() - 1, &last.hull, &last.hull)
            }
            Some(_) => {
                around_several = Polytope::around(self.hull, child_steps.clone(), &self.normals)?;
                (classes.len(), &hull, &around_several)
            }
        };

        let mut child_slabs = Vec::new();
        for map in self.instance_maps {
            let slab =
                |own: &DopSlab| self.child_slab(map, own.normal, around_children, &child_steps);
            child_slabs.push(hull.slabs.iter().map(slab).collect::<Vec<_>>());
        }
        let batch = |slabs| ChildBatch::new(slabs, &hull, child_slabs.len() > BATCH);
        let to_child = |instance: &MapInstance| {
            ChildMap::new(&instance.transform, instance.inverse_ratio, &hull, child_hull)
        };
        let segment = |&map: &usize| {
            let segment = ThickSegment::new(&self.maps[map], self.hull, child_steps.clone());
            let in_unit_space = UnitSegment::new(&segment, &hull);
            (map, segment, in_unit_space)
        };
        Some(NodeClass {
            segments: self.line_maps.iter().map(segment).collect(),
            to_unit: AffineRows::new(&(Mat3::identity() / hull.length), -hull.center / hull.length),
            dop: NodeDop::new(&hull),
            batches: child_slabs.chunks(BATCH).map(batch).collect(),
            to_children: self.instances.iter().map(to_child).collect(),
            balls: self.child_balls(&hull, around_children, child_steps.clone()),
            child_class,
            squared_edges: [0.0; 4],
            hull,
        })
    }

    /// A ball around each child, if their volumes add up to more than their parent's. The nodes that
    /// a query visits then grow as a high power of the slack in their bounds. Turned copies that
    /// overlap make a round figure, around which a k-DOP has much.
    fn child_balls(
        &self,
        parent: &Polytope,
        child: &Polytope,
        steps: RangeInclusive<u32>,
    ) -> Vec<UnitBall> {
        let volume: f64 = self.instance_maps.iter().map(|map| map.linear.determinant().abs()).sum();
        if volume <= 1.0 || self.has_tight_dops || !self.hull.contracts() {
            return Vec::new();
        }
        let radius = self.hull.radius(child.center, steps) + BALL_MARGIN * child.length;
        let ball = |instance: &MapInstance| {
            UnitBall::new(instance.transform.point(child.center), instance.ratio * radius, parent)
        };
        self.instances.iter().map(ball).collect()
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
                instances.push(MapInstance::new(
                    number,
                    transform,
                    largest,
                    1.0 / svd.singular_values.z,
                ));
            }
            _ => line_maps.push(number),
        }
    }
    (instances, line_maps)
}

/// Brings neighbours into the same batch, by splitting at the median of the longest axis.
fn sort_into_batches(instances: &mut [MapInstance]) {
    if instances.len() <= BATCH {
        return;
    }
    let place = |instance: &MapInstance| instance.transform.offset();
    let axis = Bounds::around(instances.iter().map(place)).size().imax();
    instances.sort_by(|a, b| place(a)[axis].total_cmp(&place(b)[axis]));
    let (low, high) = instances.split_at_mut(instances.len().div_ceil(2 * BATCH) * BATCH);
    sort_into_batches(low);
    sort_into_batches(high);
}

fn is_similarity(map: &Affine) -> bool {
    let singular_values = map.singular_values();
    singular_values.z > (1.0 - SIMILARITY_TOLERANCE) * singular_values.x
}
