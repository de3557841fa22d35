//! Rectangles in the picture.

use crate::math::Vec2;
use crate::scene::Region;

/// A closed rectangle in pixel coordinates, which may be infinite.
#[derive(Clone, Copy, Debug)]
pub struct ScreenRect {
    pub min: Vec2,
    pub max: Vec2,
}

impl ScreenRect {
    /// A single point.
    #[inline]
    pub fn at(point: Vec2) -> Self {
        Self { min: point, max: point }
    }

    /// The longer side.
    #[inline]
    pub fn length(&self) -> f64 {
        (self.max.x - self.min.x).max(self.max.y - self.min.y)
    }

    #[must_use]
    pub fn grown(&self, margin: f64) -> Self {
        Self { min: self.min.add_scalar(-margin), max: self.max.add_scalar(margin) }
    }

    #[must_use]
    pub fn union(self, other: Self) -> Self {
        Self { min: self.min.inf(&other.min), max: self.max.sup(&other.max) }
    }

    #[inline]
    pub fn overlaps(&self, other: &Self) -> bool {
        (0..2).all(|axis| self.min[axis] <= other.max[axis] && other.min[axis] <= self.max[axis])
    }

    #[inline]
    pub fn contains(&self, point: Vec2) -> bool {
        self.overlaps(&Self::at(point))
    }

    /// The pixels of `region` that this touches, if any.
    pub fn pixels_of(&self, region: Region) -> Option<Region> {
        let whole = Self::from(region);
        let min = self.min.map(f64::floor).sup(&whole.min);
        let max = self.max.map(|side| side.floor() + 1.0).inf(&whole.max);
        let size = max - min;
        (size.min() > 0.0).then_some(Region {
            x: min.x as u32,
            y: min.y as u32,
            width: size.x as u32,
            height: size.y as u32,
        })
    }
}

impl From<Region> for ScreenRect {
    fn from(region: Region) -> Self {
        let min = Vec2::new(region.x.into(), region.y.into());
        Self { min, max: min + Vec2::new(region.width.into(), region.height.into()) }
    }
}
