//! What the cones around packets may skip, and what that saves.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::sphere::{CENTER, RADIUS, SphereField, analytic_hit, intersect, tracers};
use super::{PIXEL, bundle};
use crate::fractal::distance_field::{
    DistanceField, FieldKernels, FieldProperties, Probes, SurfaceSide,
};
use crate::fractal::julia::tests::unit_vector;
use crate::geometry::march::{HitDetail, SphereTracer};
use crate::geometry::packet::{LANES, LaneMask, Packet};
use crate::math::{Ray, Vec3};
use crate::simd::{Level, Scalar};

/// The exact field of the sphere, which counts the points that single rays ask about.
struct CountingField(Arc<AtomicUsize>);

const EXACT: SphereField = SphereField { tightness: 1.0 };

impl DistanceField for CountingField {
    fn properties(&self) -> FieldProperties {
        EXACT.properties()
    }
}

impl<E: Scalar> FieldKernels<E> for CountingField {
    fn distance_bounds(&self, level: Level, side: SurfaceSide, probes: Probes<E>, out: &mut [E]) {
        if probes.direction.is_some() {
            self.0.fetch_add(probes.count, Ordering::Relaxed);
        }
        EXACT.distance_bounds(level, side, probes, out);
    }

    fn normals(&self, level: Level, probes: Probes<E>, out: [&mut [E]; 3]) {
        EXACT.normals(level, probes, out);
    }
}

/// Rays that start outside the sphere, near each other or not, and fan out little or much.
fn scattered_packet(rng: &mut StdRng) -> Packet {
    let origin = CENTER + unit_vector(rng) * rng.random_range(RADIUS + 0.11..4.0);
    let direction = (CENTER + unit_vector(rng) * 1.1 * RADIUS - origin).normalize();
    let scatter = 0.1_f64.powf(rng.random_range(1.0..4.0));
    let fan = 0.1_f64.powf(rng.random_range(0.0..4.0));
    let mut packet = Packet::default();
    for lane in 0..LANES {
        let origin = origin + unit_vector(rng) * scatter;
        let direction = (direction + unit_vector(rng) * fan).normalize();
        packet.set_ray(lane, &Ray { origin, direction }, f64::INFINITY, PIXEL);
    }
    packet
}

#[test]
fn no_cone_skips_the_hit_of_any_of_its_rays() {
    let mut rng = StdRng::seed_from_u64(1);
    let packets: Vec<Packet> = (0..300).map(|_| scattered_packet(&mut rng)).collect();
    let is_grazing = |ray: &Ray| {
        let distance = (CENTER - ray.origin).cross(&ray.direction).norm();
        (distance - RADIUS).abs() < PIXEL
    };
    for (tracer, level) in tracers() {
        for detail in [HitDetail::NearSide, HitDetail::Occlusion] {
            for (packet, lanes) in intersect(&tracer, level, detail, false, &packets) {
                for lane in (0..LANES).filter(|&lane| !is_grazing(&packet.ray(lane))) {
                    let expected = analytic_hit(&packet.ray(lane));
                    assert_eq!(lanes >> lane & 1 == 1, expected.is_some(), "{detail:?} on {level}");
                    if let (Some(t), HitDetail::NearSide) = (expected, detail) {
                        assert!((packet.far[lane] - t).abs() < PIXEL / 2.0, "on {level}");
                    }
                }
            }
        }
    }
}

#[test]
fn a_cone_leaves_few_steps_to_rays_that_meet_or_leave_a_surface_head_on() {
    let mut rng = StdRng::seed_from_u64(2);
    let normals: Vec<Vec3> = (0..40).map(|_| unit_vector(&mut rng)).collect();
    let packets = |height: f64, sign: f64| -> Vec<Packet> {
        let ray = |normal| Ray { origin: CENTER + normal * height, direction: normal * sign };
        normals.iter().map(|&normal| bundle(ray(normal), PIXEL)).collect()
    };
    for level in Level::all() {
        let count = Arc::new(AtomicUsize::new(0));
        let tracer = SphereTracer::new(CountingField(Arc::clone(&count)));

        let leaving = packets(RADIUS + PIXEL / 2.0, 1.0);
        let results = intersect(&tracer, level, HitDetail::Occlusion, false, &leaving);
        assert!(results.iter().all(|(_, lanes)| *lanes == 0), "on {level}");
        assert_eq!(count.load(Ordering::Relaxed), 0, "on {level}");

        let meeting = packets(5.0, -1.0);
        let results = intersect(&tracer, level, HitDetail::NearSide, false, &meeting);
        assert!(results.iter().all(|(_, lanes)| *lanes == LaneMask::MAX), "on {level}");
        let per_ray = count.load(Ordering::Relaxed) as f64 / (LANES * normals.len()) as f64;
        assert!(per_ray < 3.5, "{per_ray} on {level}");
    }
}
