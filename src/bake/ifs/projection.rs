//! From a figure's own space to the picture.
//!
//! Between the two lies camera space, which is affine: z counts the camera's `direction`, and x and
//! y are in pixels from the picture's centre, times z in perspective. So a part's map into camera
//! space is one product, however deep the part lies.

use super::rect::ScreenRect;
use crate::fractal::ifs::{Affine, FigurePart, PixelGrid};
use crate::math::{Bounds, Mat3, Transform, Vec2, Vec3};
use crate::scene::ifs::Ifs;
use crate::scene::{Projection, Region, View};

/// Room around a figure for lines and dots of the default widths, in pixels per picture height.
const DEFAULT_WIDTH_MARGIN: f64 = 0.005;
/// Further room, in pixels, for the least of those widths and for antialiasing.
const PIXEL_MARGIN: f64 = 2.0;
/// The near plane, as a share of the figure's depth. Rounding leaves nothing of a lesser z.
const NEAR_SHARE: f64 = 1e-13;

/// The projection of one instance of a figure, and of the boxes around its parts.
#[derive(Clone, Debug)]
pub struct FigureProjection {
    pub view: View,
    /// From the figure's space to camera space.
    pub to_camera: Affine,
    /// The pixels that the figure can touch.
    pub region: Region,
    /// Nothing with a lesser z is seen.
    pub near: f64,
    /// Whether the figure lies in a plane, so that its depth follows from the pixel.
    pub is_flat: bool,
    /// The figure's box in camera space.
    extent: Bounds,
    /// `Ifs::part_bounds`.
    part_bounds: Vec<Bounds>,
    steps: u32,
}

impl FigureProjection {
    /// `None` if the figure is out of view.
    pub fn new(ifs: &Ifs, view: &View, to_world: &Transform) -> Option<Self> {
        let width = f64::from(view.size.width);
        let height = f64::from(view.size.height);
        let to_pixels = Mat3::from_diagonal(&Vec3::new(width, -height, 1.0));
        let world_to_camera = to_pixels * view.to_camera()?;
        let to_camera = Affine {
            linear: world_to_camera * to_world.linear(),
            offset: world_to_camera * (to_world.offset() - view.camera.location),
        };
        let extent = to_camera.bounds(&ifs.bounds());
        let mut projection = Self {
            view: view.clone(),
            to_camera,
            region: view.size.whole(),
            // The chaos game needs it to stay above 0 in single precision.
            near: NEAR_SHARE * extent.size().z + f64::from(f32::MIN_POSITIVE),
            is_flat: ifs.is_flat(),
            extent,
            part_bounds: ifs.part_bounds().to_vec(),
            steps: ifs.steps.unwrap_or(u32::MAX),
        };
        if projection.is_bounded() {
            let half_width = ifs.style.width.unwrap_or(0.0) / 2.0;
            let margin = half_width + DEFAULT_WIDTH_MARGIN * height + PIXEL_MARGIN;
            let rect = projection.project_bounds(&extent)?.grown(margin);
            projection.region = rect.pixels_of(projection.region)?;
        }
        Some(projection)
    }

    pub fn is_perspective(&self) -> bool {
        self.view.camera.projection == Projection::Perspective
    }

    /// False for a figure that is curved or contracts only on average, whose points may land
    /// anywhere.
    pub fn is_bounded(&self) -> bool {
        !self.part_bounds.is_empty()
    }

    /// The picture's centre, in pixels.
    pub fn center(&self) -> Vec2 {
        Vec2::new(f64::from(self.view.size.width), f64::from(self.view.size.height)) / 2.0
    }

    /// The homogeneous coordinate of a point of camera space: what its x and y are divided by.
    #[inline]
    pub fn w(&self, point: Vec3) -> f64 {
        if self.is_perspective() { point.z } else { 1.0 }
    }

    /// A point of camera space as its position in the picture, and its z.
    #[inline]
    pub fn project(&self, point: Vec3) -> Vec3 {
        let from_center = if self.is_perspective() { point.xy() / point.z } else { point.xy() };
        (from_center + self.center()).push(point.z)
    }

    /// The same for a point of the figure's own space.
    #[inline]
    pub fn project_from_figure(&self, point: Vec3) -> Vec3 {
        self.project(self.to_camera.point(point))
    }

    /// A box around a part in its own space, if the figure has a bound.
    #[inline]
    pub fn own_bounds(&self, part: &FigurePart) -> Option<&Bounds> {
        let steps_left = (self.steps - part.depth) as usize;
        self.part_bounds.get(steps_left).or(self.part_bounds.last())
    }

    /// Where in the picture a part in camera space lies. `None` if it is behind the camera.
    #[inline]
    pub fn project_part(&self, part: &FigurePart) -> Option<ScreenRect> {
        match self.own_bounds(part) {
            Some(bounds) => self.project_bounds(&part.map.bounds(bounds)),
            None => Some(self.region.into()),
        }
    }

    /// How many pixels long the figure is, or its first side. 0 if that is behind the camera.
    pub fn first_root_length(&self, ifs: &Ifs) -> f64 {
        let roots = ifs.roots(&self.to_camera);
        let rect = roots.first().and_then(|root| self.project_part(root));
        rect.map_or(0.0, |rect| rect.length())
    }

    /// Where in the picture a box in camera space lies. `None` if it is behind the camera.
    #[inline]
    pub fn project_bounds(&self, bounds: &Bounds) -> Option<ScreenRect> {
        let mut min = bounds.min.xy();
        let mut max = bounds.max.xy();
        if self.is_perspective() {
            let near_scale = bounds.min.z.max(self.near).recip();
            let far_scale = bounds.max.z.recip();
            min = (min * near_scale).inf(&(min * far_scale));
            max = (max * near_scale).sup(&(max * far_scale));
        }
        let rect = ScreenRect { min: min + self.center(), max: max + self.center() };
        (bounds.max.z >= self.near).then_some(rect)
    }

    /// The pixels of `region`, for counting points in.
    pub fn pixel_grid(&self, region: Region, wants_depth: bool) -> PixelGrid {
        PixelGrid {
            columns: region.width,
            rows: region.height,
            perspective: self.is_perspective(),
            near: self.near as f32,
            wants_depth,
        }
    }

    /// Moves camera space so that it counts pixels from the corner of `region`.
    pub fn camera_to_grid(&self, region: Region) -> Affine {
        let shift = self.center() - ScreenRect::from(region).min;
        if self.is_perspective() {
            // A shear by z becomes a shift once x and y are divided by z.
            let linear = Mat3::new(1.0, 0.0, shift.x, 0.0, 1.0, shift.y, 0.0, 0.0, 1.0);
            Affine { linear, ..Affine::IDENTITY }
        } else {
            Affine { offset: shift.push(0.0), ..Affine::IDENTITY }
        }
    }

    /// The z at which the ray through a position in the picture meets a flat figure's plane.
    pub fn plane_depth(&self, position: Vec2) -> f64 {
        let Affine { linear, offset } = &self.to_camera;
        let normal = linear.column(0).cross(&linear.column(1));
        let lateral = normal.xy().dot(&(position - self.center()));
        let z = if self.is_perspective() {
            normal.dot(offset) / (lateral + normal.z)
        } else {
            (normal.dot(offset) - lateral) / normal.z
        };
        // Seen edge-on, the plane is met anywhere or nowhere, but lines still have a width.
        z.max(self.extent.min.z).min(self.extent.max.z).max(self.near)
    }

    /// The distance along the ray through a position in the picture at which it arrives at `z`.
    pub fn distance(&self, position: Vec2, z: f64) -> f64 {
        let camera = &self.view.camera;
        let mut direction = camera.direction;
        if self.is_perspective() {
            let lateral = (position - self.center()).component_div(&self.center()) / 2.0;
            direction += camera.right * lateral.x - camera.up * lateral.y;
        }
        z * direction.norm()
    }
}
