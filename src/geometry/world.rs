//! The entry point of all geometric queries.

use super::builder::NodeBuilder;
use super::csg_support::KnownSupports;
use super::exact_hit;
use super::flatness;
use super::frustum::Frustum;
use super::node::{Geometry, ObjectNode};
use super::node_cache::NodeCache;
use super::packet::{Packet, active_rays};
use super::query::{PointQuery, QueryPoint, RayQuery};
use super::support::{self, Unbounded};
use super::surface::{InheritedState, PLACEHOLDER_TEXTURE, Surface, unplaced};
use super::traversal::{CrossingCallback, Traversal};
use crate::interrupt::{self, MAX_TESTS_PER_RAY};
use crate::math::{Bounds, Intersection, Ray, Vec3};
use crate::scene::visit::Memo;
use crate::scene::{Object, PlacedTexture, Texture};
use crate::simd::Level;

/// A query that may go unanswered looks no deeper than this into groups. It does not remember
/// shared shapes, so its cost can grow exponentially with the depth.
const MAX_PROOF_DEPTH: usize = 4;
/// Checkpoints count the groups that are entered, and a group of copies has two or more.
const CROWDED_BUDGET: u64 = MAX_TESTS_PER_RAY / 2;
/// A running scene's queries resolve a fractal to this share of the object's diagonal.
const QUERY_DETAIL: f64 = 1e-4;

/// Objects prepared for queries, like pbrt's aggregate or Embree's scene.
///
/// Queries run on the calling thread, and are fastest on a few hundred or more neighbouring rays
/// or points at a time. Within `interrupt::catch`, any of them can be interrupted.
pub struct World {
    /// The union of all objects.
    root: ObjectNode,
    /// For surfaces that get no texture from their objects.
    default_texture: PlacedTexture,
    pixel_width: f64,
    pub(super) level: Level,
}

impl World {
    /// `pixel_width` is for `contains` and `cast`: an `ifs` solid without `steps` stops dividing
    /// there. Sampled fractals that are not baked have bounds but no surface.
    pub fn new(
        objects: &[Object],
        default_texture: &Texture,
        pixel_width: f64,
        level: Level,
    ) -> Self {
        let root = NodeBuilder::build(objects, level, &mut Memo::default());
        Self { root, default_texture: unplaced(default_texture.clone()), pixel_width, level }
    }

    /// For the questions that a running scene asks of an object's shape. It has no pixels to go by,
    /// so it resolves a fractal to a share of the object's size.
    pub fn cached(objects: &[Object], cache: &mut NodeCache, level: Level) -> Self {
        let root = cache.build(objects, level);
        let default_texture = PLACEHOLDER_TEXTURE.clone();
        let mut world = Self { root, default_texture, pixel_width: 0.0, level };
        // Plain shapes hardly depend on the width, so any box will do for them.
        let bounds = if world.root.summary.costly {
            world.cached_bounds(cache)
        } else {
            world.loose_bounds()
        };
        let diagonal = if bounds.is_finite() { bounds.size().norm() } else { 1.0 };
        world.pixel_width = QUERY_DETAIL * diagonal;
        world
    }

    /// For questions of shape alone.
    pub fn untextured(objects: &[Object], level: Level) -> Self {
        Self::new(objects, &PLACEHOLDER_TEXTURE.texture, 0.0, level)
    }

    /// The width to which `contains` and `cast` resolve fractals.
    pub(super) fn pixel_width(&self) -> f64 {
        self.pixel_width
    }

    /// A box around everything, close to the smallest one.
    pub fn bounds(&self) -> Bounds {
        support::tight_bounds(&self.root, self.level)
    }

    /// The same, for a world that was made with `cache`.
    pub fn cached_bounds(&self, cache: &mut NodeCache) -> Bounds {
        support::tight_bounds_knowing(&self.root, &mut cache.supports, self.level)
    }

    /// A box around everything that costs nothing to find.
    pub fn loose_bounds(&self) -> Bounds {
        self.root.summary.bounds
    }

    /// Whether it is certain that no ray of `frustum` hits anything.
    pub fn is_missed_by(&self, frustum: &Frustum) -> bool {
        frustum.misses(&self.root, MAX_PROOF_DEPTH, self.level)
    }

    /// An estimate of the finite objects' support function: for each direction, its greatest dot
    /// product with any of their points.
    pub fn support(&self, directions: &[Vec3]) -> Vec<f64> {
        support::support(
            &self.root,
            directions,
            Unbounded::Ignore,
            &mut KnownSupports::default(),
            self.level,
        )
    }

    /// The normal that the objects share, if they are all flat.
    pub fn common_normal(&self) -> Option<Vec3> {
        flatness::common_normal(&self.root, MAX_PROOF_DEPTH)
    }

    /// Whether there are more overlapping copies somewhere than a ray may try.
    pub fn is_crowded(&self) -> bool {
        self.root.summary.crowded
    }

    /// Whether the average ray through the objects has to try more shapes than the limit allows.
    pub fn is_crowded_throughout(&self) -> bool {
        self.root.summary.tests_per_ray > MAX_TESTS_PER_RAY as f64
    }

    /// Whether it is certain that no light gets through any surface.
    pub fn is_opaque(&self) -> bool {
        self.root.summary.opaque && self.default_texture.texture.is_opaque()
    }

    /// Stops the active rays at their nearest hits, whose surfaces are added to `surfaces`.
    pub fn trace<'w>(
        &'w self,
        packets: &mut [Packet],
        query: RayQuery,
        surfaces: &mut Vec<Surface<'w>>,
    ) {
        let mut rays = active_rays(packets);
        let state = InheritedState::root(&self.default_texture);
        // A test of the root's bounds would only be repeated by its parts.
        let mut traversal = Traversal::new(packets, surfaces, query, self.level);
        self.within_limit(|| traversal.enter(&self.root, &state, &mut rays));
    }

    /// A `hit` of a unit ray, with its normal in double precision if it is on a plain shape.
    pub(super) fn refine(&self, ray: &Ray, hit: Intersection) -> Intersection {
        self.within_limit(|| exact_hit::refine(&self.root, ray, hit))
    }

    /// Reports all surfaces that the active rays cross, in no particular order. Shadow rays become
    /// inactive at an opaque one, which may go unreported. Other rays ignore marched glass.
    pub fn for_each_crossing<'w>(
        &'w self,
        packets: &mut [Packet],
        query: RayQuery,
        report: CrossingCallback<'_, 'w>,
    ) {
        let rays = active_rays(packets);
        let state = InheritedState::root(&self.default_texture);
        let mut surfaces = Vec::new();
        let mut traversal = Traversal::new(packets, &mut surfaces, query, self.level);
        self.within_limit(|| traversal.cross(&self.root, &state, &rays, report));
    }

    /// About how far each point is from the nearest surface that casts a shadow, up to its `size`.
    /// The distance is positive on the side that `eye` is on.
    pub fn occluder_distances(&self, eye: Vec3, points: &[QueryPoint]) -> Vec<f64> {
        self.within_limit(|| match &self.root.shape.geometry {
            Geometry::Group(objects) => objects.occluder_distances(eye, points, self.level),
            _ => self.root.query_points(PointQuery::Distance, points, self.level),
        })
    }

    /// Whether each point is inside any object.
    pub fn contains(&self, points: &[Vec3]) -> Vec<bool> {
        let size = self.pixel_width;
        let points: Vec<QueryPoint> =
            points.iter().map(|&point| QueryPoint { point, size }).collect();
        let signs =
            self.within_limit(|| self.root.query_points(PointQuery::Inside, &points, self.level));
        signs.into_iter().map(|sign| sign < 0.0).collect()
    }

    /// Runs a query of rays or points. Among overlapping copies it ends with `Interrupt::Crowded`
    /// once it has really made too many tests, since most queries there may be cheap.
    fn within_limit<T>(&self, query: impl FnOnce() -> T) -> T {
        let budget = if self.root.summary.crowded { CROWDED_BUDGET } else { u64::MAX };
        interrupt::with_budget(budget, query)
    }
}

/// A box around an object in its parent's space, close to the smallest one.
pub fn tight_bounds(object: &Object, level: Level) -> Bounds {
    World::untextured(std::slice::from_ref(object), level).bounds()
}

/// A box around those of `objects` that are finite, close to the smallest one.
pub fn bounds_of_finite(objects: &[Object], level: Level) -> Bounds {
    let mut memo = Memo::default();
    let is_finite = |object: &&Object| {
        let node = NodeBuilder::build(std::slice::from_ref(object), level, &mut memo);
        node.summary.bounds.is_finite() || support::tight_bounds(&node, level).is_finite()
    };
    let finite: Vec<Object> = objects.iter().filter(is_finite).cloned().collect();
    support::tight_bounds(&NodeBuilder::build(&finite, level, &mut memo), level)
}
