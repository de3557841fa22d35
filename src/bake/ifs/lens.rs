//! From a figure's own space to the picture.
//!
//! Between the two lies camera space, which is affine: z counts the camera's `direction`, and x and
//! y are in pixels from the picture's centre, times z in perspective. So a part's map into camera
//! space is one product, however deep the part lies.

use crate::fractal::ifs::{Affine, FigurePart};
use crate::math::{Bounds, Mat3, Transform, Vec2, Vec3};
use crate::scene::ifs::Ifs;
use crate::scene::{Projection, Region, View};

/// Room around a figure for lines and dots of the default widths, in pixels per picture height.
const DEFAULT_MARGIN: f64 = 0.005;

#[derive(Clone, Debug)]
pub struct Lens {
    pub view: View,
    /// From the figure's space to camera space.
    pub to_camera: Affine,
    /// The pixels that the figure can touch.
    pub region: Region,
    /// The figure's box in camera space.
    pub extent: Bounds,
    /// Nothing with a lesser z is seen.
    pub near: f64,
    pub flat: bool,
    /// `Ifs::part_bounds`.
    boxes: Vec<Bounds>,
    steps: u32,
}

/// A rectangle in pixels, which may be infinite.
#[derive(Clone, Copy, Debug)]
pub struct Rect {
    pub min: Vec2,
    pub max: Vec2,
}

impl Lens {
    /// `None` if the figure is out of view.
    pub fn new(ifs: &Ifs, view: &View, to_world: &Transform) -> Option<Self> {
        let (width, height) = (f64::from(view.size.width), f64::from(view.size.height));
        let linear = Mat3::from_diagonal(&Vec3::new(width, -height, 1.0)) * view.to_camera()?;
        let offset = linear * (to_world.offset() - view.camera.location);
        let to_camera = Affine { linear: linear * to_world.linear(), offset };
        let extent = to_camera.bounds(&ifs.bounds());
        let mut lens = Self {
            view: view.clone(),
            to_camera,
            region: view.size.whole(),
            extent,
            near: 1e-13 * extent.size().z + f64::from(f32::MIN_POSITIVE),
            flat: ifs.is_flat(),
            boxes: ifs.part_bounds().to_vec(),
            steps: ifs.steps.unwrap_or(u32::MAX),
        };
        if lens.is_bounded() {
            let margin = ifs.style.width.unwrap_or(0.0) / 2.0 + DEFAULT_MARGIN * height + 2.0;
            lens.region = lens.project(&extent)?.grown(margin).pixels_of(lens.region)?;
        }
        Some(lens)
    }

    pub fn is_perspective(&self) -> bool {
        self.view.camera.projection == Projection::Perspective
    }

    pub fn is_bounded(&self) -> bool {
        !self.boxes.is_empty()
    }

    pub fn center(&self) -> Vec2 {
        Vec2::new(f64::from(self.view.size.width), f64::from(self.view.size.height)) / 2.0
    }

    /// A point of camera space as its place in the picture, and its z.
    #[inline]
    pub fn pixel(&self, point: Vec3) -> Vec3 {
        let place = if self.is_perspective() { point.xy() / point.z } else { point.xy() };
        (place + self.center()).push(point.z)
    }

    /// A box around a part in its own space, if the figure has a bound.
    #[inline]
    pub fn own_box(&self, part: &FigurePart) -> Option<&Bounds> {
        self.boxes.get((self.steps - part.depth) as usize).or(self.boxes.last())
    }

    /// Where in the picture a part in camera space lies. `None` if it is behind the camera.
    #[inline]
    pub fn place(&self, part: &FigurePart) -> Option<Rect> {
        match self.own_box(part) {
            Some(bounds) => self.project(&part.map.bounds(bounds)),
            None => Some(self.region.into()),
        }
    }

    #[inline]
    fn project(&self, bounds: &Bounds) -> Option<Rect> {
        let (mut min, mut max) = (bounds.min.xy(), bounds.max.xy());
        if self.is_perspective() {
            let (near, far) = (bounds.min.z.max(self.near).recip(), bounds.max.z.recip());
            (min, max) = ((min * near).inf(&(min * far)), (max * near).sup(&(max * far)));
        }
        let rect = Rect { min: min + self.center(), max: max + self.center() };
        (bounds.max.z >= self.near).then_some(rect)
    }

    /// The z at which the ray through a place in the picture meets a flat figure's plane.
    pub fn plane_depth(&self, place: Vec2) -> f64 {
        let Affine { linear, offset } = &self.to_camera;
        let normal = linear.column(0).cross(&linear.column(1));
        let across = normal.xy().dot(&(place - self.center()));
        let z = if self.is_perspective() {
            normal.dot(offset) / (across + normal.z)
        } else {
            (normal.dot(offset) - across) / normal.z
        };
        // Seen edge-on, the plane is met anywhere or nowhere, but lines still have a width.
        z.max(self.extent.min.z).min(self.extent.max.z).max(self.near)
    }

    /// The distance along the ray through a place in the picture at which it reaches `z`.
    pub fn distance(&self, place: Vec2, z: f64) -> f64 {
        let camera = &self.view.camera;
        let mut step = camera.direction;
        if self.is_perspective() {
            let across = (place - self.center()).component_div(&self.center()) / 2.0;
            step += camera.right * across.x - camera.up * across.y;
        }
        z * step.norm()
    }
}

impl Rect {
    /// The longer side.
    #[inline]
    pub fn length(&self) -> f64 {
        (self.max.x - self.min.x).max(self.max.y - self.min.y)
    }

    #[must_use]
    pub fn grown(&self, margin: f64) -> Self {
        Self { min: self.min.add_scalar(-margin), max: self.max.add_scalar(margin) }
    }

    #[inline]
    pub fn meets(&self, other: &Self) -> bool {
        (0..2).all(|axis| self.min[axis] <= other.max[axis] && other.min[axis] <= self.max[axis])
    }

    #[inline]
    pub fn holds(&self, point: Vec2) -> bool {
        self.meets(&Self { min: point, max: point })
    }

    /// The pixels of `region` that this touches, if any.
    pub fn pixels_of(&self, region: Region) -> Option<Region> {
        let whole = Self::from(region);
        let min = self.min.map(f64::floor).sup(&whole.min);
        let size = self.max.map(|side| side.floor() + 1.0).inf(&whole.max) - min;
        (size.min() > 0.0).then_some(Region {
            x: min.x as u32,
            y: min.y as u32,
            width: size.x as u32,
            height: size.y as u32,
        })
    }
}

impl From<Region> for Rect {
    fn from(region: Region) -> Self {
        let min = Vec2::new(region.x.into(), region.y.into());
        Self { min, max: min + Vec2::new(region.width.into(), region.height.into()) }
    }
}
