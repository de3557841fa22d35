//! The hits of a wavefront, with their BRDFs, while they wait for light.

use std::ops::Range;

use super::brdf::LayerBrdf;
use crate::geometry::{Column, Columns, LANES, LaneMask, Packet};
use crate::render::lanes::Vec3x16;
use crate::render::scratch::ScratchVec;
use crate::scene::{Finish, Rgb};
use crate::simd::{F32x16, Real, Simd};

/// The hits of one packet.
#[derive(Default)]
#[repr(C, align(64))]
pub struct ShadingPoints {
    /// What the current light adds to each hit, if its shadow ray gets through.
    pub contribution: Columns<f32>,
    /// The share of the sky that each hit sees: 1 where there is no ambient occlusion.
    pub sky_visibility: Column<f32>,
    /// Which of the wavefront's packets this is.
    pub packet: usize,
    /// The hits on which light from outside shows.
    pub lanes: LaneMask,
    /// Its part of `ShadingQueue::layers`.
    pub layers: Range<usize>,
}

/// All that lighting needs to know of a wavefront's hits.
#[derive(Default)]
pub struct ShadingQueue {
    /// One for each packet that has hit anything.
    pub points: ScratchVec<ShadingPoints>,
    /// One for each of `points`. They start just off the surface, and are aimed at each light in
    /// turn.
    pub shadow_rays: ScratchVec<Packet>,
    pub layers: ScratchVec<LayerBrdf>,
    /// Copies, so that the queue's memory can outlive the scene.
    pub finishes: Vec<Finish>,
    /// The address of the original of the last of `finishes`. A run of layers shares one copy.
    last_finish_address: usize,
}

impl ShadingQueue {
    pub fn clear(&mut self) {
        self.points.clear();
        self.shadow_rays.clear();
        self.layers.clear();
        self.finishes.clear();
        self.last_finish_address = 0;
    }

    /// Adds the hits of the wavefront's `packet`, as yet without layers. `origins` lie just off the
    /// surface, where a pixel is `width` wide.
    #[inline(always)]
    pub(super) fn push_points<S: Simd>(
        &mut self,
        packet: usize,
        origins: Vec3x16<S>,
        width: F32x16<S>,
    ) {
        let points = self.points.grow();
        points.packet = packet;
        points.lanes = 0;
        points.sky_visibility = [1.0; LANES];
        points.layers = self.layers.len()..self.layers.len();
        let shadow_rays = self.shadow_rays.grow();
        origins.store(&mut shadow_rays.origin);
        width.store(&mut shadow_rays.width);
    }

    /// Adds a layer to `lanes` of the last points. The caller has to fill its columns.
    #[inline(always)]
    pub(super) fn push_layer(&mut self, lanes: LaneMask, finish: &Finish) -> &mut LayerBrdf {
        let address = std::ptr::from_ref(finish).addr();
        if address != self.last_finish_address {
            self.last_finish_address = address;
            self.finishes.push(finish.clone());
        }
        if let Some(points) = self.points.last_mut() {
            points.layers.end += 1;
            points.lanes |= if responds_to_light(finish) { lanes } else { 0 };
        }
        let layer = self.layers.grow();
        layer.lanes = lanes;
        layer.finish = self.finishes.len() - 1;
        layer
    }
}

#[inline(always)]
fn responds_to_light(finish: &Finish) -> bool {
    [finish.diffuse, finish.phong, finish.specular] != [0.0; 3] || finish.ambient != Rgb::zeros()
}
