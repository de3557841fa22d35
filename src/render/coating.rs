//! Lays textures over the hits: what each layer gives to the lights, reflects and lets through.

use super::bounce::{Bounces, Outgoing, reflectivity};
use super::lighting::Lit;
use super::path::Path;
use super::set::{Points, Reals, Triples};
use super::shade::Take;
use crate::geometry::{Column, Columns, LANES, Lanes, Packet, RayKind, Surface, each, get, set};
use crate::math::Vec4;
use crate::scene::{Color, Finish};
use crate::simd::{F64x16, Mask, Real, Simd, Xyz};
use crate::texture::{self, LayerSample, TextureContext};

/// In place of a share, for a layer that lies under another.
const UNDERNEATH: f32 = -1.0;

/// One layer of texture, on those lanes of a packet where it has one finish.
#[repr(C, align(64))]
struct Layer<'w> {
    normal: Columns<f32>,
    color: Columns<f32>,
    filter: Column<f32>,
    transmit: Column<f32>,
    /// On top of a stack of layers, that stack's share of the surface.
    share: Column<f32>,
    /// How many layers come before it on each of its lanes.
    rank: usize,
    lanes: Lanes,
    finish: &'w Finish,
}

impl<'w> Layer<'w> {
    #[inline(always)]
    fn plain(lanes: Lanes, color: Color, finish: &'w Finish, normal: &Columns<f32>) -> Self {
        Self {
            rank: 0,
            lanes,
            finish,
            normal: *normal,
            color: [[color.rgb.x; LANES], [color.rgb.y; LANES], [color.rgb.z; LANES]],
            filter: [color.filter; LANES],
            transmit: [color.transmit; LANES],
            share: [1.0; LANES],
        }
    }
}

pub struct Coater<'w, 'a> {
    take: &'a mut Take<'w>,
    sight: RayKind,
    lit: &'a mut Lit,
    bounces: &'a mut Bounces,
    layers: Vec<Layer<'w>>,
    coats: Vec<LayerSample<'w>>,
    orbit: Vec<Vec4>,
}

impl<'w, 'a> Coater<'w, 'a> {
    pub fn new(
        take: &'a mut Take<'w>,
        sight: RayKind,
        lit: &'a mut Lit,
        bounces: &'a mut Bounces,
    ) -> Self {
        Self { take, sight, lit, bounces, layers: Vec::new(), coats: Vec::new(), orbit: Vec::new() }
    }

    /// Hands the hits of the wave's packet `index` on to the lights and to later waves.
    #[inline(always)]
    pub fn coat<S: Simd>(&mut self, simd: S, index: usize, packet: &mut Packet, path: &Path) {
        let direction = Points::load(simd, &packet.direction);
        let (view, normal) = (direction.narrow(), Triples::load(simd, &packet.normal));
        let from_inside = normal.dot(view).gt(0.0);
        let normal = Xyz::select(from_inside, -normal, normal);
        normal.store(&mut packet.normal);

        let t = F64x16::load(simd, &packet.far).only(F64x16::mask(simd, packet.hit.into()));
        let point = Points::load(simd, &packet.origin).plus(direction, t);
        let lift = (normal - view).scaled(Reals::load(simd, &packet.slack) * 0.5).widen();
        let width = t.narrow().mul_add(self.take.set.spread, Reals::load(simd, &packet.width));
        self.lit.add_hits(index, point + lift, width);

        self.layers.clear();
        for (surface, lanes) in packet.by_surface(packet.hit) {
            let surface = &self.take.surfaces[surface];
            if let Some((color, finish)) = surface.texture.as_plain() {
                let color = surface.tint(self.take.set.gamma).unwrap_or(color);
                self.add_plain(lanes, color, finish, packet);
            } else {
                self.add_patterned(&{ *surface }, lanes, packet);
            }
        }

        let from_inside = from_inside.bits() as Lanes;
        let zero = Xyz::uniform(width.constant(0.0));
        let mut out = Outgoing {
            point,
            lift,
            view,
            width,
            from_inside,
            normal,
            mirrored: zero,
            passed: zero,
        };
        let (mut through, mut share) = (zero, zero.x);
        for layer in &self.layers {
            let (mask, own_share) =
                (Reals::mask(simd, layer.lanes.into()), Reals::load(simd, &layer.share));
            let on_top = mask & own_share.ge(0.0);
            let (normal, color) =
                (Triples::load(simd, &layer.normal), Triples::load(simd, &layer.color));
            out.passed = out.passed + through.only(on_top);
            out.normal = Xyz::select(on_top, normal, out.normal);
            through = Xyz::select(on_top, Xyz::uniform(own_share), through);
            share = Reals::select(on_top, own_share, share);

            let (filter, transmit) =
                (Reals::load(simd, &layer.filter), Reals::load(simd, &layer.transmit));
            let weight = through * Xyz::load(simd, &path.weight);
            let opacity = -(filter + transmit) + 1.0;
            self.lit.add_patch(
                layer.lanes,
                layer.finish,
                normal,
                color.scaled(opacity),
                color,
                weight,
            );

            let mut clear = Xyz::uniform(transmit).plus(color, filter);
            if let Some(reflection) = &layer.finish.reflection {
                let mut iors = [1.0; LANES];
                for lane in each(layer.lanes).filter(|_| reflection.fresnel) {
                    iors[lane] =
                        self.take.boundary(packet, path, from_inside, lane).0.recip() as f32;
                }
                let mirrored =
                    reflectivity(reflection, -normal.dot(view), Reals::load(simd, &iors), color);
                out.mirrored = out.mirrored + mirrored.scaled(share).only(mask);
                if layer.finish.conserve_energy {
                    clear = clear - clear * mirrored;
                }
            }
            through = Xyz::select(mask, through * clear, through);
        }
        out.passed = out.passed + through;
        self.bounces.send(self.take, self.sight, packet, path, out);
    }

    /// Surfaces of one finish share a layer, however many colours they have.
    #[inline(always)]
    fn add_plain(&mut self, lanes: Lanes, color: Color, finish: &'w Finish, packet: &Packet) {
        match self
            .layers
            .last_mut()
            .filter(|last| last.rank == 0 && std::ptr::eq(last.finish, finish))
        {
            Some(layer) => each(lanes).for_each(|lane| layer.paint(lane, color, 1.0)),
            None => self.layers.push(Layer::plain(lanes, color, finish, &packet.normal)),
        }
    }

    #[inline(never)]
    fn add_patterned(&mut self, surface: &Surface<'w>, lanes: Lanes, packet: &Packet) {
        let (first, tint) = (self.layers.len(), surface.tint(self.take.set.gamma));
        for lane in each(lanes) {
            coats_at(surface, packet, lane, self.take.set.spread, &mut self.orbit, &mut self.coats);
            for (rank, coat) in self.coats.iter().enumerate() {
                let fits =
                    |layer: &Layer| layer.rank == rank && std::ptr::eq(layer.finish, coat.finish);
                let index = self.layers[first..].iter().position(fits).unwrap_or_else(|| {
                    let blank = Layer::plain(0, Color::BLACK, coat.finish, &packet.normal);
                    self.layers.push(Layer { rank, ..blank });
                    self.layers.len() - 1 - first
                });
                let layer = &mut self.layers[first + index];
                layer.paint(
                    lane,
                    tint.unwrap_or(coat.color),
                    coat.starts_stack.unwrap_or(UNDERNEATH),
                );
                set(&mut layer.normal, lane, coat.normal.cast::<f32>());
            }
        }
        self.layers[first..].sort_by_key(|layer| layer.rank);
    }
}

impl Layer<'_> {
    #[inline(always)]
    fn paint(&mut self, lane: usize, color: Color, share: f32) {
        self.lanes |= 1 << lane;
        set(&mut self.color, lane, color.rgb);
        (self.filter[lane], self.transmit[lane], self.share[lane]) =
            (color.filter, color.transmit, share);
    }
}

/// Replaces `coats` by those at a lane's hit. `orbit` is room to work in.
pub fn coats_at<'w>(
    surface: &Surface<'w>,
    packet: &Packet,
    lane: usize,
    spread: f64,
    orbit: &mut Vec<Vec4>,
    coats: &mut Vec<LayerSample<'w>>,
) {
    let (point, view) = (packet.end(lane), get(&packet.direction, lane));
    let normal = get(&packet.normal, lane).cast::<f64>();
    let normal = if normal.dot(&view) > 0.0 { -normal } else { normal };
    let width = packet.width_at(lane, packet.far[lane], spread);
    surface.orbit(point, orbit);
    coats.clear();
    let site = TextureContext { point, normal, view, width, placement: &surface.placement, orbit };
    texture::coats(surface.texture, &site, coats);
}
