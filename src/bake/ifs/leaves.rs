//! Subdivides a figure until its parts are out of view, too short to show, or at the last step.
//!
//! As a zoom makes a part long enough to be subdivided, its children start out where it was drawn
//! and move to their own places gradually. This is Hoppe's geomorph, and keeps a film from jumping.

use super::projection::FigureProjection;
use super::rect::ScreenRect;
use crate::fractal::ifs::{FigurePart, MAX_DEPTH, VisitAction};
use crate::math::Vec3;
use crate::scene::ifs::Ifs;

/// The parts of one figure that a window needs.
pub struct Subdivision<'a> {
    pub ifs: &'a Ifs,
    pub projection: &'a FigureProjection,
    pub window: ScreenRect,
    /// A part no longer than this many pixels is not subdivided.
    pub leaf_length: f64,
}

/// A part that is not subdivided.
pub struct LeafPart<'a> {
    pub part: &'a FigurePart,
    /// `None` unless it touches the window.
    pub rect: Option<ScreenRect>,
    /// Its parent and how far it has moved from there, from 0 to 1, unless it has arrived.
    morph: Option<(&'a Parent, f64)>,
}

/// About how much there is to draw.
#[derive(Clone, Copy, Default)]
pub struct Workload {
    /// The parts that are visited.
    pub parts: f64,
    /// The rows of the window's pixels that each leaf spans, summed.
    pub rows: f64,
}

/// A part whose children are being visited.
struct Parent {
    part: FigurePart,
    /// In pixels.
    length: f64,
    /// How many of the children have been met.
    children: usize,
}

impl Subdivision<'_> {
    /// Calls `draw` for each leaf in order. False if it was stopped.
    ///
    /// First `screen` is asked about every part's rectangle, and may stop or pass over the part.
    pub fn for_each_leaf<S>(
        &self,
        sink: &mut S,
        screen: impl Fn(&mut S, Option<ScreenRect>) -> VisitAction,
        mut draw: impl FnMut(&mut S, &LeafPart),
    ) -> bool {
        let mut ancestors: Vec<Parent> = Vec::new();
        self.roots().into_iter().all(|root| {
            root.descend(self.ifs.system.maps(), self.ifs.reversals(), |part| {
                ancestors.truncate(part.depth as usize);
                if let Some(parent) = ancestors.last_mut() {
                    parent.children += 1;
                }
                let rect = self.rect_in_view(part);
                let action = screen(sink, rect);
                if action != VisitAction::Subdivide {
                    return action;
                }
                let length = rect.map(|rect| rect.length());
                if let Some(length) = length
                    && self.is_subdivided(part, length)
                {
                    ancestors.push(Parent { part: *part, length, children: 0 });
                    return VisitAction::Subdivide;
                }
                let morph = ancestors.last().zip(length).and_then(|(parent, length)| {
                    Some((parent, self.morph_progress(parent.length, length)?))
                });
                draw(sink, &LeafPart { part, rect, morph });
                VisitAction::Continue
            })
        })
    }

    /// An estimate from a few thousand parts, however many there are.
    pub fn workload(&self) -> Workload {
        let mut workload = Workload::default();
        FigurePart::sample_descent(self.roots(), self.ifs.system.maps(), |part, weight| {
            workload.parts += weight;
            let Some(rect) = self.rect_in_view(part) else { return false };
            let is_subdivided = self.is_subdivided(part, rect.length());
            if !is_subdivided {
                let rows = rect.max.y.min(self.window.max.y) - rect.min.y.max(self.window.min.y);
                workload.rows += weight * rows;
            }
            is_subdivided
        });
        workload
    }

    fn roots(&self) -> Vec<FigurePart> {
        self.ifs.roots(&self.projection.to_camera)
    }

    #[inline]
    fn rect_in_view(&self, part: &FigurePart) -> Option<ScreenRect> {
        self.projection.project_part(part).filter(|rect| rect.overlaps(&self.window))
    }

    #[inline]
    fn is_subdivided(&self, part: &FigurePart, length: f64) -> bool {
        length > self.leaf_length && part.depth < self.ifs.steps.unwrap_or(MAX_DEPTH).min(MAX_DEPTH)
    }

    /// A child arrives when its parent has doubled in length, or sooner if by then it is to be
    /// subdivided itself. `None` once it has arrived.
    #[inline]
    fn morph_progress(&self, parent_length: f64, length: f64) -> Option<f64> {
        let growth = parent_length - self.leaf_length;
        let duration = self.leaf_length.min(parent_length - length);
        (growth < duration).then(|| growth / duration)
    }
}

impl LeafPart<'_> {
    /// Where it is drawn as a dot, in camera space. `None` if the figure has no bound.
    #[inline]
    pub fn center(&self, projection: &FigureProjection) -> Option<Vec3> {
        let center =
            |part: &FigurePart| Some(part.map.point(projection.own_bounds(part)?.center()));
        match self.morph {
            Some((parent, progress)) => {
                Some(center(&parent.part)?.lerp(&center(self.part)?, progress))
            }
            None => center(self.part),
        }
    }

    /// Where it starts and ends as a line of a curve, which has so many maps and this base.
    #[inline]
    pub fn chord(&self, base: [Vec3; 2], maps: usize) -> [Vec3; 2] {
        let chord = |part: &FigurePart| {
            let [start, end] = base.map(|end| part.map.point(end));
            if part.reversed { [end, start] } else { [start, end] }
        };
        let own = chord(self.part);
        let Some((parent, progress)) = self.morph else { return own };
        let [start, end] = chord(&parent.part);
        [0, 1].map(|side| {
            let along = (parent.children - 1 + side) as f64 / maps as f64;
            start.lerp(&end, along).lerp(&own[side], progress)
        })
    }
}
