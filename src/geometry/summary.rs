//! What is known of a node without descending into it, and how CSG combines that.

use super::bvh::half_area;
use crate::interrupt::MAX_TESTS_PER_RAY;
use crate::math::Bounds;

/// A node with more levels of groups counts as deep: work that is repeated at each level adds up.
const MAX_SHALLOW_HEIGHT: u32 = 4;

/// How a group combines its parts. A difference is an intersection with inverse parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CsgOperation {
    Union,
    /// A union without the surfaces that lie inside it.
    Merge,
    Intersection,
}

impl CsgOperation {
    /// The result of a part's inside test that leaves the group's to the other parts. The opposite
    /// result decides for the whole group.
    pub fn identity(self) -> bool {
        self == Self::Intersection
    }
}

/// Facts about a node and all that is below it, worked out once when it is built.
#[derive(Clone, Copy)]
pub struct NodeSummary {
    /// Holds the surface.
    pub bounds: Bounds,
    /// Whether the points beyond `bounds` are inside, if they all agree.
    pub inside_beyond_bounds: Option<bool>,
    /// Whether inside and outside change at the surface and nowhere else.
    pub closed: bool,
    /// Whether it holds a fractal solid, which costs a ray far more than a plain shape.
    pub costly: bool,
    /// Whether any of it has a texture of its own.
    pub textured: bool,
    /// Whether no light gets through those textures.
    pub opaque: bool,
    /// Whether none of it has `no_shadow`.
    pub casts_shadows: bool,
    /// How many shapes a random line through its bounds has to try, on average.
    pub tests_per_ray: f64,
    /// Whether that is over the limit, here or anywhere below. The average can hide such a part.
    pub crowded: bool,
    /// How many levels of groups and clips it has.
    pub height: u32,
}

impl NodeSummary {
    /// For one closed shape that is cheap to intersect.
    pub fn leaf(bounds: Bounds) -> Self {
        Self {
            bounds,
            inside_beyond_bounds: Some(false),
            closed: true,
            costly: false,
            textured: false,
            opaque: true,
            casts_shadows: true,
            tests_per_ray: 1.0,
            crowded: false,
            height: 0,
        }
    }

    /// For one fractal solid.
    pub fn fractal(bounds: Bounds) -> Self {
        Self { costly: true, ..Self::leaf(bounds) }
    }

    /// For the result of `operation` on `parts`.
    pub fn combine<'p>(
        operation: CsgOperation,
        parts: impl Iterator<Item = &'p Self> + Clone,
    ) -> Self {
        let parts = || parts.clone();
        let all_bounds = parts().fold(Bounds::EMPTY, |all, part| all.union(&part.bounds));

        // Beyond the bounds of such a part, the other parts do not matter.
        let deciding_result = !operation.identity();
        let undecided_bounds = parts()
            .filter(|part| part.inside_beyond_bounds == Some(deciding_result))
            .map(|part| part.bounds)
            .reduce(|a, b| a.intersection(&b));
        let bounds = match undecided_bounds {
            // A union keeps the surfaces that lie inside it.
            Some(bounds) if operation != CsgOperation::Union => bounds,
            _ => all_bounds,
        };
        let inside_beyond_bounds = if undecided_bounds.is_some() {
            Some(deciding_result)
        } else {
            parts().all(|part| part.inside_beyond_bounds.is_some()).then_some(operation.identity())
        };

        let tests = |part: &Self| part.tests_per_ray * hit_probability(&part.bounds, &all_bounds);
        let tests_per_ray: f64 = parts().map(tests).sum();
        Self {
            bounds,
            inside_beyond_bounds,
            closed: parts().all(|part| part.closed),
            costly: parts().any(|part| part.costly),
            textured: parts().any(|part| part.textured),
            opaque: parts().all(|part| part.opaque),
            casts_shadows: parts().all(|part| part.casts_shadows),
            tests_per_ray,
            crowded: tests_per_ray > MAX_TESTS_PER_RAY as f64 || parts().any(|part| part.crowded),
            height: parts().map(|part| part.height + 1).max().unwrap_or(0),
        }
    }

    /// Whether it has finite bounds, beyond which it has no effect on the result of `operation`.
    pub fn is_local_in(&self, operation: CsgOperation) -> bool {
        self.inside_beyond_bounds == Some(operation.identity()) && self.bounds.is_finite()
    }

    /// Whether it has many levels, as a solid has that is carved and added to in turn.
    pub fn is_deep(&self) -> bool {
        self.height > MAX_SHALLOW_HEIGHT
    }
}

/// The chance that a random line through `outer` meets `inner`: the ratio of their surface areas.
fn hit_probability(inner: &Bounds, outer: &Bounds) -> f64 {
    if inner.is_empty() {
        return 0.0;
    }
    (half_area(inner) / half_area(outer)).min(1.0)
}
