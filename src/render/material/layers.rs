//! Sorts the layers of texture at a packet's hits into columns, so that they are shaded in lanes.

use std::convert::identity;

use crate::geometry::{
    Column, Columns, LANES, LaneMask, LaneRows, Packet, Surface, TexturedHits, each_lane, set_lane,
};
use crate::scene::{Color, Finish, Gamma};
use crate::texture::LayerBatch;

/// In place of a stack's weight, for a layer that lies under another.
const NOT_ON_TOP: f32 = -1.0;

/// One layer of texture, on those lanes of a packet where it has one finish. The lanes may lie on
/// different objects.
#[repr(C, align(64))]
pub struct PacketLayer<'w> {
    /// With bumps, on the ray's side.
    pub normal: Columns<f32>,
    pub pigment: Columns<f32>,
    pub filter: Column<f32>,
    pub transmit: Column<f32>,
    /// Where this is the top of a stack of layers, that stack's share of the surface. Elsewhere it
    /// is negative.
    pub stack_weight: Column<f32>,
    pub lanes: LaneMask,
    pub finish: &'w Finish,
}

impl<'w> PacketLayer<'w> {
    /// A stack of one layer, with one colour and no bumps.
    #[inline(always)]
    fn plain(lanes: LaneMask, color: Color, finish: &'w Finish, normal: &Columns<f32>) -> Self {
        Self {
            normal: *normal,
            pigment: [[color.rgb.x; LANES], [color.rgb.y; LANES], [color.rgb.z; LANES]],
            filter: [color.filter; LANES],
            transmit: [color.transmit; LANES],
            stack_weight: [1.0; LANES],
            lanes,
            finish,
        }
    }

    #[inline(always)]
    fn set_color(&mut self, lanes: LaneMask, color: Color) {
        for lane in each_lane(lanes) {
            set_lane(&mut self.pigment, lane, color.rgb);
            self.filter[lane] = color.filter;
            self.transmit[lane] = color.transmit;
        }
    }

    /// Fills some lanes from their rows of `batch`.
    #[inline(always)]
    fn read(&mut self, batch: &LayerBatch, rows: LaneRows) {
        let [red, green, blue] = &mut self.pigment;
        let channels = [red, green, blue, &mut self.filter, &mut self.transmit];
        for (channel, lanes) in channels.into_iter().enumerate() {
            rows.read(batch.colors.column(channel), lanes, identity);
        }
        if let Some(normals) = &batch.normals {
            for (axis, lanes) in self.normal.iter_mut().enumerate() {
                rows.read(normals.column(axis), lanes, |component| component as f32);
            }
        }
        match &batch.stack_weights {
            Some(weights) => rows.read(weights, &mut self.stack_weight, identity),
            None => each_lane(rows.lanes).for_each(|lane| self.stack_weight[lane] = NOT_ON_TOP),
        }
    }
}

/// Finds the layers of one packet of a wavefront after another.
pub struct LayerCollector<'w> {
    textured: TexturedHits<'w>,
    gamma: Gamma,
    layers: Vec<PacketLayer<'w>>,
}

impl<'w> LayerCollector<'w> {
    /// `textured` has the patterns at the wavefront's hits, and `gamma` is the scene's.
    pub fn new(textured: TexturedHits<'w>, gamma: Gamma) -> Self {
        Self { textured, gamma, layers: Vec::new() }
    }

    /// The layers at the hits of the wavefront's packet `index`. Those of any one lane come stack
    /// by stack, each from the top down.
    #[inline(always)]
    pub fn collect(
        &mut self,
        surfaces: &[Surface<'w>],
        index: usize,
        packet: &Packet,
    ) -> &[PacketLayer<'w>] {
        let Self { textured, gamma, layers } = self;
        layers.clear();
        let mut plain_lanes = packet.hit;
        for (batch, rows) in textured.in_packet(index) {
            plain_lanes &= !rows.lanes;
            let index = join(layers, rows.lanes, batch.finish).unwrap_or(layers.len());
            if index == layers.len() {
                let color = Color::BLACK;
                layers.push(PacketLayer::plain(rows.lanes, color, batch.finish, &packet.normal));
            }
            layers[index].read(batch, rows);
            let surface = &surfaces[packet.surface[rows.lanes.trailing_zeros() as usize] as usize];
            if let Some(color) = surface.part_color(*gamma) {
                layers[index].set_color(rows.lanes, color);
            }
        }

        for (index, lanes) in packet.by_surface(plain_lanes) {
            let surface = &surfaces[index];
            let Some((color, finish)) = surface.texture.as_plain() else { continue };
            let color = surface.part_color(*gamma).unwrap_or(color);
            match join(layers, lanes, finish) {
                Some(index) => layers[index].set_color(lanes, color),
                None => layers.push(PacketLayer::plain(lanes, color, finish, &packet.normal)),
            }
        }
        layers
    }
}

/// Adds `lanes` to one of `layers` that has an equal finish and comes after all that they have so
/// far, and returns its index. So a packet of sixteen objects that differ only in their colours is
/// lit once, and not sixteen times.
#[inline(always)]
fn join(layers: &mut [PacketLayer], lanes: LaneMask, finish: &Finish) -> Option<usize> {
    for (index, layer) in layers.iter_mut().enumerate().rev() {
        if layer.lanes & lanes != 0 {
            break;
        }
        if std::ptr::eq(layer.finish, finish) || layer.finish == finish {
            layer.lanes |= lanes;
            return Some(index);
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::geometry::shapes::Sphere;
    use crate::geometry::{RayKind, RayQuery, World};
    use crate::math::{Ray, Transform, Vec3};
    use crate::scene::texture::{BlendMap, Pattern, PatternKind, Patterned, TextureSpace};
    use crate::scene::{Object, Pigment, PlacedTexture, Rgb, Texture};
    use crate::simd::Level;

    fn grey(level: f32) -> Pigment {
        Pigment::Plain(Color::opaque(Rgb::repeat(level)))
    }

    /// Each lane hits a ball of its own, whose texture is centred `lane / 16` to its left. Returns
    /// the lanes and the reds of each layer.
    fn layers_of(texture: impl Fn(usize) -> Arc<Texture>) -> Vec<(LaneMask, Column<f32>)> {
        let mut packets = [Packet::default()];
        let ball = |lane: usize| {
            let center = Vec3::x() * 3.0 * lane as f64;
            let ray = Ray { origin: center - Vec3::z() * 5.0, direction: Vec3::z() };
            packets[0].set_ray(lane, &ray, f64::INFINITY, 0.0);
            let placement = Transform::translation(center - Vec3::x() * (lane as f64 / 16.0));
            let texture = Some(Arc::new(PlacedTexture { texture: texture(lane), placement }));
            Object { texture, ..Object::new(Sphere::shape(center, 1.0)) }
        };
        let balls: Vec<Object> = (0..LANES).map(ball).collect();
        let world = World::new(&balls, &texture(0), 0.0, Level::best());
        let query = RayQuery { kind: RayKind::Image, spread: 0.0, exact: false, secondary: false };
        let mut surfaces = Vec::new();
        world.trace(&mut packets, query, &mut surfaces);

        let textured = TexturedHits::new(Level::best(), &packets, &surfaces, 0.0);
        let mut collector = LayerCollector::new(textured, Gamma::Linear);
        let layers = collector.collect(&surfaces, 0, &packets[0]);
        layers.iter().map(|layer| (layer.lanes, layer.pigment[0])).collect()
    }

    #[test]
    fn objects_that_differ_only_in_colour_or_placement_share_a_layer() {
        let expected = [(LaneMask::MAX, std::array::from_fn(|lane| lane as f32 / 16.0))];
        let plain = |lane| Arc::new(Texture::single(grey(lane as f32 / 16.0), Finish::POVRAY));
        assert_eq!(layers_of(plain), expected);

        let ramp = Pigment::Patterned(Arc::new(Patterned {
            pattern: Pattern::new(PatternKind::Gradient(Vec3::x())),
            space: TextureSpace::default(),
            map: BlendMap::new(vec![(0.0, grey(0.0)), (1.0, grey(1.0))]).unwrap(),
        }));
        let shared = Arc::new(Texture::single(ramp, Finish::POVRAY));
        assert_eq!(layers_of(|_| Arc::clone(&shared)), expected);
        let by_turns = |lane| if lane % 3 == 0 { plain(lane) } else { Arc::clone(&shared) };
        assert_eq!(layers_of(by_turns), expected);
    }

    #[test]
    fn each_finish_has_a_layer_of_its_own() {
        let finishes = [Finish::POVRAY, Finish::STUDIO];
        let layers =
            layers_of(|lane| Arc::new(Texture::single(grey(1.0), finishes[lane % 2].clone())));
        assert_eq!(layers.iter().map(|layer| layer.0).collect::<Vec<_>>(), [0x5555, 0xAAAA]);
    }
}
