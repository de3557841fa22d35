//! Many marched solids in one union, against each of them by itself.

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::julia::{quaternion_square, trace};
use super::{PIXEL, bundle};
use crate::fractal::julia::tests::unit_vector;
use crate::geometry::{LANES, Packet, RayKind, World};
use crate::math::{Ray, Transform, Vec3};
use crate::scene::{Object, Shape};
use crate::simd::Level;

/// Every third is stretched, and so has no bounding ball in the world.
fn crowd(rng: &mut StdRng) -> Vec<Object> {
    let solid = Object::new(Shape::Julia(quaternion_square(4)));
    let placed = |index: usize| {
        let stretch = if index.is_multiple_of(3) { 2.0 } else { 1.0 };
        let size = Vec3::new(1.0, stretch, 1.0) * rng.random_range(0.1..0.2);
        let turn = Transform::rotation(unit_vector(rng) * 180.0);
        let shift = Transform::translation(unit_vector(rng) * rng.random_range(0.0..1.0));
        let transform = Transform::scaling(size).unwrap().then(&turn).then(&shift);
        Object { transform, ..solid.clone() }
    };
    (0..30).map(placed).collect()
}

#[test]
fn a_crowd_is_hit_where_the_nearest_of_its_solids_is() {
    let mut rng = StdRng::seed_from_u64(1);
    let solids = crowd(&mut rng);
    // Nearly all of the first batch meets the crowd's box, and most of the second does not.
    for spread in [0.8, 3.0] {
        let packet = |_| {
            let origin = unit_vector(&mut rng) * spread - Vec3::z() * 5.0;
            bundle(Ray { origin, direction: Vec3::z() }, PIXEL)
        };
        let packets: Vec<Packet> = (0..200).map(packet).collect();
        for level in Level::all() {
            let hits = |objects: &[Object]| {
                trace(&World::untextured(objects, level), &packets, RayKind::Image, true)
            };
            let alone: Vec<_> = solids.chunks(1).map(hits).collect();
            let mut hit_count = 0;
            for (index, packet) in hits(&solids).iter().enumerate() {
                hit_count += packet.hit.count_ones();
                for lane in 0..LANES {
                    let each = alone.iter().map(|packets| packets[index].far[lane]);
                    let nearest = each.fold(f64::INFINITY, f64::min);
                    let t = packet.far[lane];
                    assert!(
                        t == nearest || (t - nearest).abs() < 1e-6,
                        "{t}, {nearest} on {level}"
                    );
                }
            }
            assert!(hit_count > 16, "only {hit_count} rays hit");
        }
    }
}
