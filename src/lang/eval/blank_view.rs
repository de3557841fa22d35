//! Finds a camera that shows nothing: it looks past every object, or stands inside one.
//!
//! Both tests are conservative, trace no ray, and look at a bounded number of objects.

use std::slice;

use crate::geometry::{Frustum, World};
use crate::interrupt;
use crate::lang::faults::short;
use crate::lang::options::EvalOptions;
use crate::lang::source::{Code, Diagnostic, Span};
use crate::math::{Bounds, Mat3, Transform, Vec2, Vec3};
use crate::scene::primitive::Enclosure;
use crate::scene::{Light, Lighting, Object, Projection, SceneDescription, Shape, View};
use crate::simd::Level;

/// A search gives up after so many objects, since shared unions can hold billions.
const MAX_VISITS: usize = 20_000;
/// An intersection with more operands is not prepared for an inside test.
const MAX_OPERANDS: usize = 8;
/// The view is cut into so many frustums each way, since a narrow one is easier to prove empty.
const FRUSTUMS_PER_SIDE: u32 = 8;
/// A suggested camera stands this many diagonals from its subject, which then fits in the picture.
const SUGGESTED_DISTANCE: f64 = 1.25;

/// The warning for the camera at `span`, if it shows nothing of the `parts` of a scene.
pub fn blank_view(
    view: &View,
    parts: &[&SceneDescription],
    span: Span,
    run: &EvalOptions,
) -> Option<Diagnostic> {
    interrupt::catch(run.cancel, || diagnose(view, parts, span, run.level)).ok()?
}

fn diagnose(
    view: &View,
    parts: &[&SceneDescription],
    span: Span,
    level: Level,
) -> Option<Diagnostic> {
    let probe = ViewProbe { view, to_camera: view.to_camera()?, level };
    let location = view.camera.location;
    let leaves = || PlacedLeaves::of(parts);
    let warn = |message: &str, subject: Option<PlacedLeaf>| {
        let warning = Diagnostic::warning(Code::Suspicious, span, message);
        warning.with_help(probe.advice(subject))
    };
    let enclosing = leaves().find(|leaf| probe.is_inside_fractal(leaf, parts));
    if let Some(leaf) = enclosing.or_else(|| enclosing_lone_shape(parts, location)) {
        let message = format!("the camera, at {}, is inside a solid", point_text(location, 1.0));
        return Some(warn(&message, Some(leaf)));
    }
    let has_sky = parts.iter().any(|scene| !scene.sky.pigments.is_empty());
    let mut search = leaves();
    if has_sky || leaves().next().is_none() || !search.all(|leaf| probe.misses(&leaf)) {
        return None;
    }
    let subject = leaves().find(|leaf| leaf.bounds(level).is_finite());
    search.is_complete().then(|| warn("no object is in the camera's view", subject))
}

/// An object that is no union, with its transform to the world.
struct PlacedLeaf<'a> {
    object: &'a Object,
    to_world: Transform,
    /// Whether neither it nor a union around it is clipped, inverted, hidden or see-through.
    is_plain: bool,
}

impl PlacedLeaf<'_> {
    fn world(&self, level: Level) -> World {
        let placed = Object { transform: self.to_world, ..self.object.clone() };
        World::untextured(slice::from_ref(&placed), level)
    }

    fn bounds(&self, level: Level) -> Bounds {
        self.world(level).bounds()
    }
}

/// The first [`MAX_VISITS`] objects of a scene, depth first, with its unions opened.
struct PlacedLeaves<'a> {
    /// The rest of each open union, its transform, and whether it is plain.
    stack: Vec<(slice::Iter<'a, Object>, Transform, bool)>,
    visits: usize,
}

impl<'a> PlacedLeaves<'a> {
    fn of(parts: &[&'a SceneDescription]) -> Self {
        let roots = parts.iter().map(|scene| (scene.objects.iter(), Transform::IDENTITY, true));
        Self { stack: roots.collect(), visits: 0 }
    }

    /// Whether every leaf has been given.
    fn is_complete(&self) -> bool {
        self.stack.is_empty()
    }
}

impl<'a> Iterator for PlacedLeaves<'a> {
    type Item = PlacedLeaf<'a>;

    fn next(&mut self) -> Option<PlacedLeaf<'a>> {
        while self.visits < MAX_VISITS {
            let (objects, outer, is_outer_plain) = self.stack.last_mut()?;
            let Some(object) = objects.next() else {
                self.stack.pop();
                continue;
            };
            self.visits += 1;
            let to_world = object.transform.then(outer);
            let is_plain = *is_outer_plain && hides_what_is_beyond(object);
            match &*object.shape {
                Shape::Union(parts) | Shape::Merge(parts) => {
                    self.stack.push((parts.iter(), to_world, is_plain));
                }
                _ => return Some(PlacedLeaf { object, to_world, is_plain }),
            }
        }
        None
    }
}

fn hides_what_is_beyond(object: &Object) -> bool {
    object.clipped_by.is_empty()
        && !object.inverse
        && object.visibility.image
        && object.visibility.direct
        && object.texture.as_ref().is_none_or(|placed| placed.texture.is_opaque())
}

/// The one finite object of a scene, if it is a plain shape that is lit from outside, and around a
/// camera that was never moved. Any other shape around a camera may be a room or a sky.
fn enclosing_lone_shape<'a>(
    parts: &[&'a SceneDescription],
    location: Vec3,
) -> Option<PlacedLeaf<'a>> {
    if location != Vec3::zeros() {
        return None;
    }
    let is_unbounded = |leaf: &PlacedLeaf| matches!(&*leaf.object.shape, Shape::Primitive(shape) if !shape.bounds().is_finite());
    let mut finite = PlacedLeaves::of(parts).filter(|leaf| !is_unbounded(leaf));
    let leaf = finite.next()?;
    if finite.next().is_some() {
        return None;
    }
    let Shape::Primitive(shape) = &*leaf.object.shape else { return None };
    let contains = |point| shape.contains(leaf.to_world.inverse_point(point));
    let is_lit_from_outside = parts.iter().all(|scene| match &scene.lighting {
        Lighting::Lights(lights) => {
            !lights.is_empty() && !lights.iter().any(|light| contains(light.position))
        }
        Lighting::Studio => true,
    });
    let is_closed = shape.enclosure() == Enclosure::Closed;
    (leaf.is_plain && is_closed && is_lit_from_outside && contains(location)).then_some(leaf)
}

/// The scene's own lights.
pub(super) fn lights<'a>(parts: &[&'a SceneDescription]) -> impl Iterator<Item = &'a Light> {
    parts.iter().flat_map(|scene| match &scene.lighting {
        Lighting::Lights(lights) => &lights[..],
        Lighting::Studio => &[],
    })
}

/// Asks what one view can show.
struct ViewProbe<'a> {
    view: &'a View,
    to_camera: Mat3,
    level: Level,
}

impl ViewProbe<'_> {
    /// Whether the camera is inside a Julia solid or an isosurface, what CSG leaves of one, or a globe.
    /// A light in there too shows that it is meant.
    fn is_inside_fractal(&self, leaf: &PlacedLeaf, parts: &[&SceneDescription]) -> bool {
        let location = self.view.camera.location;
        let is_near = |shape: &Shape, point: Vec3| match shape {
            Shape::Julia(julia) => point.norm() < julia.bailout,
            Shape::Isosurface(solid) => !solid.is_open && solid.container.bounds().contains(point),
            _ => false,
        };
        let local = leaf.to_world.inverse_point(location);
        let may_be_inside = match &*leaf.object.shape {
            Shape::Intersection(operands) if operands.len() <= MAX_OPERANDS => {
                operands.iter().any(|operand| {
                    hides_what_is_beyond(operand)
                        && is_near(&operand.shape, operand.transform.inverse_point(local))
                })
            }
            // From its centre a globe may be meant as a sky, but not by a camera that was left there.
            Shape::Quantum(globe) if !globe.is_flat() => {
                return leaf.is_plain && location == Vec3::zeros() && local.norm() < 1.0;
            }
            shape => is_near(shape, local),
        };
        if !leaf.is_plain || !may_be_inside {
            return false;
        }
        let world = leaf.world(self.level);
        let lights = || lights(parts).map(|light| light.position).collect::<Vec<_>>();
        world.contains(&[location])[0] && !world.contains(&lights()).contains(&true)
    }

    /// Whether it is certain that no camera ray meets the leaf.
    fn misses(&self, leaf: &PlacedLeaf) -> bool {
        let local_bounds = match &*leaf.object.shape {
            Shape::Primitive(shape) => shape.bounds(),
            Shape::Quantum(quantum) => quantum.bounds(),
            Shape::Ifs(figure) => figure.bounds(),
            // This spares a sound scene the preparation of the object.
            _ if !self.excludes(&[leaf.to_world.offset()]) => return false,
            _ => Bounds::cube(f64::INFINITY),
        };
        if local_bounds.is_finite() {
            return self.excludes(&local_bounds.corners().map(|it| leaf.to_world.point(it)));
        }
        let world = leaf.world(self.level);
        let bounds = world.loose_bounds();
        if bounds.is_finite() && self.excludes(&bounds.corners()) {
            return true;
        }
        // The proof takes a sampled fractal that is not baked yet for empty.
        let may_have_sampled = leaf.object.shape.operands().is_some();
        !may_have_sampled && self.frustums().all(|frustum| world.is_missed_by(&frustum))
    }

    /// Whether one of the planes that bound the view has all the points outside it, as in the
    /// trivial rejection of Cohen and Sutherland.
    fn excludes(&self, points: &[Vec3]) -> bool {
        let outcode = |point: &Vec3| {
            let [across, upward, depth] =
                (self.to_camera * (point - self.view.camera.location)).into();
            let half = match self.view.camera.projection {
                Projection::Perspective => depth / 2.0,
                Projection::Orthographic => 0.5,
            };
            let sides =
                [depth <= 0.0, across > half, -across > half, upward > half, -upward > half];
            sides.into_iter().fold(0, |code, is_outside| code << 1 | u8::from(is_outside))
        };
        points.iter().map(outcode).fold(u8::MAX, |all, code| all & code) != 0
    }

    /// Frustums that cover the view.
    fn frustums(&self) -> impl Iterator<Item = Frustum> {
        let size = Vec2::new(self.view.size.width.into(), self.view.size.height.into());
        let step = size / f64::from(FRUSTUMS_PER_SIDE);
        (0..FRUSTUMS_PER_SIDE.pow(2)).map(move |index| {
            let column = index % FRUSTUMS_PER_SIDE;
            let row = index / FRUSTUMS_PER_SIDE;
            Frustum::new([[0, 0], [1, 0], [1, 1], [0, 1]].map(|[right, down]| {
                let corner = Vec2::new((column + right).into(), (row + down).into());
                self.view.line(corner.component_mul(&step))
            }))
        })
    }

    /// A camera that shows `subject`.
    fn advice(&self, subject: Option<PlacedLeaf>) -> String {
        let bounds = subject.map(|leaf| leaf.bounds(self.level));
        let Some(bounds) = bounds.filter(|it| it.is_finite() && it.size().norm() > 0.0) else {
            return "check the camera's `location` and `look_at`".into();
        };
        let diagonal = bounds.size().norm();
        let location = bounds.center() - SUGGESTED_DISTANCE * diagonal * Vec3::z();
        format!(
            "give it a `location` and a `look_at`, as in `camera {{ location {} look_at {} }}`",
            point_text(location, diagonal),
            point_text(bounds.center(), diagonal)
        )
    }
}

/// A point as a scene would write it, rounded to a hundredth of `scale` or finer.
fn point_text(point: Vec3, scale: f64) -> String {
    let unit = 10f64.powf(scale.log10().floor() - 2.0);
    // Adding 0 turns -0 into 0.
    let [x, y, z] = [0, 1, 2].map(|axis| short((point[axis] / unit).round() * unit + 0.0));
    format!("<{x}, {y}, {z}>")
}
