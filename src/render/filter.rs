//! Shadow rays through whatever lets light pass.

use super::bounce::fading;
use super::coating::coats_at;
use super::set::Set;
use crate::geometry::{LANES, Packet, Query, RayKind, Surface, each, get, set};
use crate::math::Vec4;
use crate::scene::{Color, Rgb};
use crate::texture::LayerSample;

/// A shadow ray that has passed this many surfaces counts as blocked.
const MOST_SURFACES: usize = 1000;

/// Rays that are still on their way, packed side by side.
#[derive(Default)]
struct Survivors {
    packets: Vec<Packet>,
    homes: Vec<Home>,
}

/// Where a ray came from, and where it ends.
#[derive(Clone, Copy)]
struct Home {
    packet: usize,
    lane: usize,
    end: f64,
}

impl Survivors {
    fn push(&mut self, from: &Packet, lane: usize, near: f64, home: Home) {
        let (index, to) = (self.homes.len() / LANES, self.homes.len() % LANES);
        if index == self.packets.len() {
            self.packets.push(Packet::default());
        }
        let packet = &mut self.packets[index];
        set(&mut packet.origin, to, get(&from.origin, lane));
        set(&mut packet.direction, to, get(&from.direction, lane));
        (packet.near[to], packet.far[to], packet.width[to]) = (near, home.end, from.width[lane]);
        (packet.live, packet.hit) = (u16::MAX >> (LANES - 1 - to), 0);
        self.homes.push(home);
    }
}

/// Takes live rays to their far ends; those that do not get there stop being live. At each surface
/// that lets light through, `pass` gets the packet, the lane and the share, and says whether to go on.
pub fn filter(set: &Set, rays: &mut [Packet], mut pass: impl FnMut(usize, usize, Rgb) -> bool) {
    let query = Query { spread: 0.0, ..set.query(RayKind::Shadow, true) };
    let mut surfaces = Vec::new();
    if set.world.is_opaque() {
        return set.world.trace(rays, query, &mut surfaces);
    }
    let (mut going, mut next) = (Survivors::default(), Survivors::default());
    for (index, packet) in rays.iter_mut().enumerate() {
        for lane in each(std::mem::take(&mut packet.live)) {
            going.push(packet, lane, 0.0, Home { packet: index, lane, end: packet.far[lane] });
        }
    }
    let (mut orbit, mut coats) = (Vec::new(), Vec::new());
    for _ in 0..MOST_SURFACES {
        let packets = &mut going.packets[..going.homes.len().div_ceil(LANES)];
        if packets.is_empty() {
            break;
        }
        surfaces.clear();
        set.world.trace(packets, query, &mut surfaces);
        next.homes.clear();
        for (packet, homes) in packets.iter().zip(going.homes.chunks(LANES)) {
            for lane in each(packet.live & !packet.hit) {
                rays[homes[lane].packet].live |= 1 << homes[lane].lane;
            }
            for lane in each(packet.live & packet.hit) {
                let surface = &surfaces[packet.surface[lane] as usize];
                let share = share_passed(set, surface, packet, lane, &mut orbit, &mut coats);
                if pass(homes[lane].packet, homes[lane].lane, share) {
                    next.push(
                        packet,
                        lane,
                        packet.far[lane] + f64::from(packet.slack[lane]),
                        homes[lane],
                    );
                }
            }
        }
        std::mem::swap(&mut going, &mut next);
    }
}

/// `orbit` and `coats` are room to work in.
#[inline]
fn share_passed<'w>(
    set: &Set,
    surface: &Surface<'w>,
    packet: &Packet,
    lane: usize,
    orbit: &mut Vec<Vec4>,
    coats: &mut Vec<LayerSample<'w>>,
) -> Rgb {
    let plain = surface.tint(set.gamma).or(surface.texture.as_plain().map(|plain| plain.0));
    let share = plain.map(clearness).unwrap_or_else(|| {
        coats_at(surface, packet, lane, 0.0, orbit, coats);
        through(coats)
    });
    let leaves =
        || get(&packet.normal, lane).cast::<f64>().dot(&get(&packet.direction, lane)) > 0.0;
    match surface.interior.filter(|interior| interior.fade.is_some() && surface.closed && leaves())
    {
        Some(interior) => {
            share.component_mul(&fading(interior, packet.far[lane] - packet.near[lane]))
        }
        None => share,
    }
}

fn clearness(color: Color) -> Rgb {
    (color.rgb * color.filter).add_scalar(color.transmit)
}

fn through(coats: &[LayerSample]) -> Rgb {
    let stacks = coats.chunk_by(|_, next| next.starts_stack.is_none());
    let passed = |stack: &[LayerSample]| {
        let share = Rgb::repeat(stack[0].starts_stack.unwrap_or(1.0));
        stack.iter().fold(share, |left, coat| left.component_mul(&clearness(coat.color)))
    };
    stacks.map(passed).sum()
}
