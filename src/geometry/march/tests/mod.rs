//! The marcher on an analytic sphere, and on Julia solids against their plain definition.

mod cones;
mod crowd;
mod julia;
mod sphere;

use crate::geometry::packet::{LANES, Packet};
use crate::math::{Ray, Vec3};

/// The width of a pixel, for solids of about unit size.
const PIXEL: f64 = 0.004;

/// Four by four parallel rays, a pixel apart.
fn bundle(axis: Ray, pixel: f64) -> Packet {
    let right = axis.direction.cross(&Vec3::new(0.3, 1.0, 0.2)).normalize();
    let up = axis.direction.cross(&right);
    let mut packet = Packet::default();
    for lane in 0..LANES {
        let offset = right * (lane % 4) as f64 + up * (lane / 4) as f64;
        let ray = Ray { origin: axis.origin + offset * pixel, ..axis };
        packet.set_ray(lane, &ray, f64::INFINITY, pixel);
    }
    packet
}
