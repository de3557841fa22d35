//! Works out what each layer of texture at a packet's hits scatters, reflects and lets through.

use super::layers::{LayerCollector, PacketLayer};
use super::reflectance::specular_reflectance;
use super::shading_queue::ShadingQueue;
use crate::geometry::{Column, LANES, LaneMask, Packet, Surface, TexturedHits, each_lane};
use crate::render::batch::BatchState;
use crate::render::lanes::{Rgbx16, Vec3fx16, Vec3x16};
use crate::render::queue::PathState;
use crate::scene::{Finish, Rgb};
use crate::simd::{F32x16, F64x16, Mask, Real, Simd, Xyz};

/// The perfectly specular part of the materials at one packet's hits, and where its rays start.
#[derive(Clone, Copy)]
pub struct SpecularScattering<S: Simd> {
    pub point: Vec3x16<S>,
    /// Leads from `point` past its error bound, to the ray's own side of the surface. Its opposite
    /// leads to the other side.
    pub offset: Vec3x16<S>,
    /// The direction of the rays that made the hits.
    pub view: Vec3fx16<S>,
    /// How wide a pixel is at `point`.
    pub width: F32x16<S>,
    /// The rays that hit a surface's back.
    pub from_inside: LaneMask,
    /// The top layer's shading normal: with bumps, on the ray's side.
    pub normal: Vec3fx16<S>,
    pub reflectance: Rgbx16<S>,
    pub transmittance: Rgbx16<S>,
}

impl<S: Simd> SpecularScattering<S> {
    /// The geometry of the hits, with nothing reflected or transmitted yet. Turns the packet's
    /// normals to face its rays.
    #[inline(always)]
    fn at_hits(simd: S, packet: &mut Packet, pixel_spread: f64) -> Self {
        let direction = Vec3x16::load(simd, &packet.direction);
        let view = direction.narrow();
        let outward = Vec3fx16::load(simd, &packet.normal);
        let from_inside = outward.dot(view).gt(0.0);
        let normal = Xyz::select(from_inside, -outward, outward);
        normal.store_where(from_inside, &mut packet.normal);

        let t = F64x16::load(simd, &packet.far).only(F64x16::mask(simd, packet.hit.into()));
        let error_bound = F32x16::load(simd, &packet.error_bound);
        let black = Xyz::uniform(F32x16::splat(simd, 0.0));
        Self {
            point: Vec3x16::load(simd, &packet.origin).plus(direction, t),
            offset: (normal - view).scaled(error_bound * 0.5).widen(),
            view,
            width: t.narrow().mul_add(pixel_spread, F32x16::load(simd, &packet.width)),
            from_inside: from_inside.bits() as LaneMask,
            normal,
            reflectance: black,
            transmittance: black,
        }
    }
}

/// Turns the textures at one wavefront's hits into BRDFs and specular scattering.
pub struct MaterialEvaluator<'w> {
    layers: LayerCollector<'w>,
}

impl<'w> MaterialEvaluator<'w> {
    /// Evaluates the patterns at all hits of `wavefront`.
    pub fn new(batch: &BatchState<'w>, wavefront: &[Packet]) -> Self {
        let scene = batch.scene;
        let textured =
            TexturedHits::new(scene.level, wavefront, &batch.surfaces, scene.pixel_spread);
        Self { layers: LayerCollector::new(textured, scene.gamma) }
    }

    /// Adds the hits of the wavefront's packet `index` to `shading`, and returns their specular
    /// part, unless it is plain that they have none. Turns the packet's normals to face its rays.
    #[inline(always)]
    pub fn evaluate<S: Simd>(
        &mut self,
        simd: S,
        batch: &mut BatchState<'w>,
        index: usize,
        packet: &mut Packet,
        path: &PathState,
        shading: &mut ShadingQueue,
    ) -> Option<SpecularScattering<S>> {
        let mut specular = SpecularScattering::at_hits(simd, packet, batch.scene.pixel_spread);
        shading.push_points(index, specular.point + specular.offset, specular.width);
        if let Some((color, finish)) = sole_matte_layer(&batch.surfaces, packet) {
            let brdf = shading.push_layer(packet.hit, finish);
            let pigment = Rgbx16::splat(simd, color);
            specular.normal.store(&mut brdf.normal);
            pigment.store(&mut brdf.albedo);
            pigment.store(&mut brdf.pigment);
            Rgbx16::load(simd, &path.throughput).store(&mut brdf.throughput);
            return None;
        }

        // In each lane: the weight of the current stack, and the light that gets down to the
        // current layer.
        let mut stack_weight = F32x16::splat(simd, 0.0);
        let mut remaining = Xyz::uniform(stack_weight);
        for layer in self.layers.collect(&batch.surfaces, index, packet) {
            let mask = F32x16::mask(simd, layer.lanes.into());
            let normal = Vec3fx16::load(simd, &layer.normal);
            let pigment = Rgbx16::load(simd, &layer.pigment);
            let filter = F32x16::load(simd, &layer.filter);
            let transmit = F32x16::load(simd, &layer.transmit);

            // Where a new stack starts, what is left of the last one has passed right through.
            let new_weight = F32x16::load(simd, &layer.stack_weight);
            let on_top = mask & new_weight.ge(0.0);
            specular.transmittance = specular.transmittance + remaining.only(on_top);
            specular.normal = Xyz::select(on_top, normal, specular.normal);
            remaining = Xyz::select(on_top, Xyz::uniform(new_weight), remaining);
            stack_weight = F32x16::select(on_top, new_weight, stack_weight);

            let opacity = -(filter + transmit) + 1.0;
            let brdf = shading.push_layer(layer.lanes, layer.finish);
            normal.store(&mut brdf.normal);
            pigment.scaled(opacity).store(&mut brdf.albedo);
            pigment.store(&mut brdf.pigment);
            (remaining * Xyz::load(simd, &path.throughput)).store(&mut brdf.throughput);

            let mut transmittance = Xyz::uniform(transmit).plus(pigment, filter);
            if let Some(reflection) = &layer.finish.reflection {
                let iors = if reflection.fresnel {
                    relative_iors(batch, packet, path, specular.from_inside, layer)
                } else {
                    [1.0; LANES]
                };
                let ior = F32x16::load(simd, &iors);
                let cosine = -normal.dot(specular.view);
                let reflectance = specular_reflectance(reflection, cosine, ior, pigment);
                specular.reflectance =
                    specular.reflectance + reflectance.scaled(stack_weight).only(mask);
                if layer.finish.conserve_energy {
                    transmittance = transmittance - transmittance * reflectance;
                }
            }
            remaining = Xyz::select(mask, remaining * transmittance, remaining);
        }
        specular.transmittance = specular.transmittance + remaining;
        Some(specular)
    }
}

/// The colour and the finish of a packet's hits, if all are on one plain texture that neither
/// mirrors nor transmits. Most packets are such, and need no stack of layers.
#[inline(always)]
fn sole_matte_layer<'w>(surfaces: &[Surface<'w>], packet: &Packet) -> Option<(Rgb, &'w Finish)> {
    let (index, lanes) = packet.by_surface(packet.hit).next()?;
    let surface = &surfaces[index];
    let (color, finish) = surface.texture.as_plain()?;
    let is_matte = color.is_opaque() && finish.reflection.is_none();
    (lanes == packet.hit && is_matte && surface.part.is_none()).then_some((color.rgb, finish))
}

/// For each of a layer's hits, the index of refraction behind the surface over that before it.
/// Scalar code, which is kept out of the SIMD kernels.
#[inline(never)]
fn relative_iors(
    batch: &mut BatchState,
    packet: &Packet,
    path: &PathState,
    from_inside: LaneMask,
    layer: &PacketLayer,
) -> Column<f32> {
    let mut iors = [1.0; LANES];
    for lane in each_lane(layer.lanes) {
        iors[lane] = batch.transition(packet, path, from_inside, lane).ior_ratio.recip() as f32;
    }
    iors
}
