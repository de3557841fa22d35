//! The initiators that are drawn as lines or filled shapes, and not traced as solids.

use std::f64::consts::TAU;

use crate::math::{Bounds, Vec3};

/// The polygon around a disc has so many sides, which makes it 0.03% too large.
const DISC_SIDES: u32 = 128;

/// What the absolute algorithm starts from, if that is not a solid.
#[derive(Clone, Debug, PartialEq)]
pub enum DrawnInitiator {
    Polyline(Polyline),
    /// In the plane z = 0.
    Disc {
        center: Vec3,
        radius: f64,
    },
}

/// One or more points joined by lines. A closed polyline does not repeat its first point.
#[derive(Clone, Debug, PartialEq)]
pub struct Polyline {
    pub points: Vec<Vec3>,
    pub closed: bool,
}

impl DrawnInitiator {
    pub fn bounds(&self) -> Bounds {
        match self {
            Self::Polyline(polyline) => polyline.bounds(),
            Self::Disc { center, radius } => {
                let corner = Vec3::new(*radius, *radius, 0.0);
                Bounds { min: center - corner, max: center + corner }
            }
        }
    }

    /// The corners of a polygon that holds the initiator.
    pub fn corners(&self) -> Vec<Vec3> {
        match self {
            Self::Polyline(polyline) => polyline.points.clone(),
            Self::Disc { center, radius } => {
                let step = TAU / f64::from(DISC_SIDES);
                let corner = |number: u32| {
                    let angle = (f64::from(number) + 0.5) * step;
                    let (sin, cos) = angle.sin_cos();
                    center + Vec3::new(cos, sin, 0.0) * *radius / (step / 2.0).cos()
                };
                (0..DISC_SIDES).map(corner).collect()
            }
        }
    }
}

impl Polyline {
    /// Takes at least one point. Points that end where they began are closed in any case.
    pub fn new(mut points: Vec<Vec3>, closed: bool) -> Self {
        let returns = points.len() > 2 && points.first() == points.last();
        if returns {
            points.pop();
        }
        Self { closed: (closed || returns) && points.len() > 1, points }
    }

    /// A single line.
    pub fn segment(from: Vec3, to: Vec3) -> Self {
        Self { points: vec![from, to], closed: false }
    }

    pub fn bounds(&self) -> Bounds {
        Bounds::around(self.points.iter().copied())
    }

    /// The start and the end of each line, in order.
    pub fn sides(&self) -> impl Iterator<Item = (Vec3, Vec3)> {
        let closing_point = if self.closed { self.points.first() } else { None };
        let ends = self.points[1..].iter().chain(closing_point);
        self.points.iter().copied().zip(ends.copied())
    }
}
