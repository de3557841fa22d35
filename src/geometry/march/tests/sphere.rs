//! The marcher by itself, on a field whose hits and normals are known in closed form.

use super::{PIXEL, bundle};
use crate::fractal::distance_field::{
    DistanceField, FieldKernels, FieldProperties, Probes, SurfaceSide,
};
use crate::geometry::march::{HitDetail, SphereTracer};
use crate::geometry::packet::{
    LANES, LaneMask, Packet, PacketLanes, active_rays, each_lane, get_lane,
};
use crate::geometry::query::{PointQuery, QueryPoint, RayKind, RayQuery};
use crate::math::{Bounds, Ray, Transform, Vec3};
use crate::simd::{Level, Scalar};

pub const CENTER: Vec3 = Vec3::new(0.2, -0.1, 0.3);
pub const RADIUS: f64 = 0.8;

/// A sphere in a loose bounding ball, whose bounds are this share of the true distance.
pub struct SphereField {
    pub tightness: f64,
}

impl DistanceField for SphereField {
    fn properties(&self) -> FieldProperties {
        FieldProperties {
            center: Vec3::zeros(),
            radius: 2.0,
            bounds: Bounds::EVERYTHING,
            tolerance: 0.05,
            feature_scale: 1.0,
            f32_resolution: 1e-5,
            has_discontinuities: false,
            distance_per_bound: self.tightness.recip(),
        }
    }
}

fn from_center<E: Scalar>(probes: Probes<E>, row: usize) -> Vec3 {
    Vec3::from(probes.position.map(|column| column[row].wide())) - CENTER
}

impl<E: Scalar> FieldKernels<E> for SphereField {
    fn distance_bounds(&self, _: Level, _: SurfaceSide, probes: Probes<E>, out: &mut [E]) {
        for (row, bound) in out[..probes.count].iter_mut().enumerate() {
            *bound = E::of((from_center(probes, row).norm() - RADIUS) * self.tightness);
        }
    }

    fn normals(&self, _: Level, probes: Probes<E>, out: [&mut [E]; 3]) {
        for (axis, column) in out.into_iter().enumerate() {
            for (row, component) in column[..probes.count].iter_mut().enumerate() {
                *component = E::of(from_center(probes, row)[axis]);
            }
        }
    }
}

/// An exact field and a cautious one, at every SIMD level.
pub fn tracers() -> impl Iterator<Item = (SphereTracer, Level)> {
    Level::all().into_iter().flat_map(|level| {
        [1.0, 0.3].map(|tightness| (SphereTracer::new(SphereField { tightness }), level))
    })
}

/// The least positive root of the sphere's equation along a ray.
pub fn analytic_hit(ray: &Ray) -> Option<f64> {
    let offset = ray.origin - CENTER;
    let closest = -offset.dot(&ray.direction);
    let half_chord = (closest * closest - offset.norm_squared() + RADIUS * RADIUS).sqrt();
    [closest - half_chord, closest + half_chord].into_iter().find(|&t| t > 0.0)
}

/// Packets along z, at these distances from the sphere's centre. There are enough of them for the
/// batch to be compacted and refilled.
fn packets_at(distances: std::ops::Range<f64>, z: f64) -> Vec<Packet> {
    const COUNT: u32 = 60;
    let packet = |index| {
        let share = f64::from(index) / f64::from(COUNT);
        let distance = distances.start + share * (distances.end - distances.start);
        let (sin, cos) = f64::from(index).sin_cos();
        let origin = CENTER + Vec3::new(distance * cos, distance * sin, z);
        bundle(Ray { origin, direction: Vec3::z() }, PIXEL)
    };
    (0..COUNT).map(packet).collect()
}

/// Each packet after the search, with the lanes that hit.
pub fn intersect(
    tracer: &SphereTracer,
    level: Level,
    detail: HitDetail,
    exact: bool,
    packets: &[Packet],
) -> Vec<(Packet, LaneMask)> {
    let mut packets = packets.to_vec();
    let mut subset: Vec<PacketLanes> = (0..packets.len())
        .map(|packet| PacketLanes { packet, lanes: packets[packet].active })
        .collect();
    let secondary = detail == HitDetail::Occlusion;
    let query = RayQuery { kind: RayKind::Geometry, spread: 0.0, exact, secondary };
    tracer.intersect(level, &Transform::IDENTITY, query, detail, &mut packets, &mut subset);
    packets.into_iter().zip(subset.iter().map(|entry| entry.lanes)).collect()
}

/// Checks that every ray hits where it should, with the sphere's outward normal.
fn assert_analytic_hits(packets: &[Packet]) {
    let cases = [
        (HitDetail::NearSide, false, PIXEL / 10.0, 0.01),
        (HitDetail::BothSides, false, PIXEL / 10.0, 0.01),
        (HitDetail::BothSides, true, 1e-9, 1e-6),
    ];
    for (tracer, level) in tracers() {
        for (detail, exact, t_tolerance, normal_tolerance) in cases {
            for (packet, lanes) in intersect(&tracer, level, detail, exact, packets) {
                assert_eq!(lanes, LaneMask::MAX, "{detail:?} on {level}");
                for lane in each_lane(lanes) {
                    let ray = packet.ray(lane);
                    let t = analytic_hit(&ray).unwrap();
                    let error = (packet.far[lane] - t).abs();
                    assert!(error < t_tolerance, "{detail:?} on {level}: t is off by {error}");

                    let normal = get_lane(&packet.normal, lane).cast::<f64>();
                    let error = (normal - (ray.at(t) - CENTER) / RADIUS).norm();
                    assert!(error < normal_tolerance, "{detail:?} on {level}: {normal}");
                }
            }
        }
    }
}

#[test]
fn rays_from_outside_hit_the_near_side() {
    assert_analytic_hits(&packets_at(0.0..0.75, -5.0));
}

#[test]
fn rays_from_within_the_bounding_ball_hit_the_near_side() {
    assert_analytic_hits(&packets_at(0.0..0.75, -0.9));
}

#[test]
fn rays_from_inside_hit_the_far_side() {
    assert_analytic_hits(&packets_at(0.0..0.7, -0.2));
}

#[test]
fn rays_from_very_far_off_hit_the_near_side() {
    for distance in [1e4, 1e9, 1e11] {
        let mut packets = packets_at(0.0..0.75, -5.0);
        let expected = packets.clone();
        for packet in &mut packets {
            packet.origin[2] = packet.origin[2].map(|z| z - distance);
            // Renderers give a direction its length in single precision.
            packet.direction[2].fill(1.0 + 3e-8);
        }
        for (tracer, level) in tracers() {
            let results = intersect(&tracer, level, HitDetail::NearSide, false, &packets);
            for ((packet, lanes), near_by) in results.iter().zip(&expected) {
                assert_eq!(*lanes, LaneMask::MAX, "from {distance} on {level}");
                for lane in 0..LANES {
                    let ray = near_by.ray(lane);
                    let error = packet.end_point(lane) - ray.at(analytic_hit(&ray).unwrap());
                    assert!(error.norm() < PIXEL / 10.0, "{error} from {distance} on {level}");
                }
            }
        }
    }
}

#[test]
fn a_solid_of_any_size_and_proportions_is_hit_where_it_is() {
    let local_packets = packets_at(0.0..0.7, -5.0);
    for factors in [[1e-12; 3], [1e15; 3], [3.0, 1.0, 0.5], [1.0, 1e-4, 1.0], [-1.0, 1.0, 40.0]] {
        let factors = Vec3::from(factors);
        let to_world = Transform::scaling(factors)
            .unwrap()
            .then(&Transform::rotation(Vec3::new(20.0, 50.0, 70.0)))
            .then(&Transform::translation(factors * 7.0));
        let stretch = factors.z;
        let in_world = |local: &Packet| {
            let mut packet = Packet::default();
            for lane in 0..LANES {
                let origin = to_world.point(local.ray(lane).origin);
                let ray = Ray { origin, direction: to_world.vector(Vec3::z()) / stretch };
                packet.set_ray(lane, &ray, f64::INFINITY, PIXEL * stretch);
            }
            packet
        };
        let query = RayQuery { kind: RayKind::Image, spread: 0.0, exact: false, secondary: false };
        for (tracer, level) in tracers() {
            let mut packets: Vec<Packet> = local_packets.iter().map(in_world).collect();
            let mut subset = active_rays(&packets);
            let detail = HitDetail::NearSide;
            tracer.intersect(level, &to_world, query, detail, &mut packets, &mut subset);
            for (packet, local) in packets.iter().zip(&local_packets) {
                for lane in 0..LANES {
                    let ray = local.ray(lane);
                    let t = analytic_hit(&ray).unwrap();
                    let error = (packet.far[lane] / stretch - t).abs();
                    assert!(error < PIXEL / 10.0, "{error} at {factors} on {level}");

                    let normal = get_lane(&packet.normal, lane).cast::<f64>();
                    let local_normal = to_world.linear().tr_mul(&normal).normalize();
                    let cosine = local_normal.dot(&(ray.at(t) - CENTER)) / RADIUS;
                    assert!(cosine > 0.999, "{cosine} at {factors} on {level}");
                }
            }
        }
    }
}

#[test]
fn a_shadow_ray_that_leaves_the_surface_is_blocked_only_if_it_leads_inside() {
    let packet = |index: u32| {
        let (sin, cos) = (f64::from(index) * 0.05).sin_cos();
        let normal = Vec3::new(sin, 0.0, cos);
        let mut packet = Packet::default();
        for lane in 0..LANES {
            let normal = (normal + Vec3::y() * PIXEL * lane as f64).normalize();
            let ray = Ray { origin: CENTER + normal * (RADIUS + PIXEL), direction: Vec3::z() };
            packet.set_ray(lane, &ray, f64::INFINITY, PIXEL);
        }
        packet
    };
    let packets: Vec<Packet> = (0..63).map(packet).collect();
    for (tracer, level) in tracers() {
        for (packet, lanes) in intersect(&tracer, level, HitDetail::Occlusion, false, &packets) {
            for lane in 0..LANES {
                let is_blocked = analytic_hit(&packet.ray(lane)).is_some();
                assert_eq!(lanes >> lane & 1 == 1, is_blocked, "on {level}");
            }
        }
    }
}

#[test]
fn coarse_hits_are_within_their_error_bounds() {
    for (z, facing) in [(-5.0, -1.0), (-0.2, 1.0)] {
        let packets = packets_at(0.0..0.7, z);
        for (tracer, level) in tracers() {
            for (packet, lanes) in intersect(&tracer, level, HitDetail::Coarse, false, &packets) {
                assert_eq!(lanes, LaneMask::MAX, "on {level}");
                for lane in each_lane(lanes) {
                    let error = (packet.far[lane] - analytic_hit(&packet.ray(lane)).unwrap()).abs();
                    let bound = f64::from(packet.error_bound[lane]);
                    assert!(error <= bound && bound < 3.0 * PIXEL, "{error}, {bound} on {level}");
                    assert!(packet.normal[2][lane] * facing > 0.99, "on {level}");
                }
            }
        }
    }
}

#[test]
fn the_silhouette_is_neither_fattened_nor_eroded() {
    let packets = packets_at(RADIUS - 5.0 * PIXEL..RADIUS + 5.0 * PIXEL, -5.0);
    for (tracer, level) in tracers() {
        for detail in [HitDetail::Occlusion, HitDetail::NearSide] {
            let mut hit_count = 0;
            for (packet, lanes) in intersect(&tracer, level, detail, false, &packets) {
                hit_count += lanes.count_ones();
                for lane in 0..LANES {
                    let distance = (packet.ray(lane).origin - CENTER).xy().norm() - RADIUS;
                    // Only a chord of a few pixels may be missed, and that is far shallower.
                    if distance.abs() > PIXEL / 100.0 {
                        let hit = lanes >> lane & 1 == 1;
                        assert_eq!(hit, distance < 0.0, "{distance} on {level}");
                    }
                }
            }
            assert!((200..760).contains(&hit_count), "the rays do not straddle the silhouette");
        }
    }
}

#[test]
fn rays_that_pass_start_beyond_or_end_short_are_left_alone() {
    let mut short = packets_at(0.0..0.75, -5.0);
    for packet in &mut short {
        packet.far.fill(5.0 - RADIUS - PIXEL);
    }
    let packets = [packets_at(0.85..3.0, -5.0), packets_at(0.0..0.75, 0.81), short].concat();
    for (tracer, level) in tracers() {
        for detail in [HitDetail::Occlusion, HitDetail::BothSides] {
            let results = intersect(&tracer, level, detail, false, &packets);
            for ((after, lanes), before) in results.iter().zip(&packets) {
                assert_eq!((*lanes, after.far), (0, before.far), "{detail:?} on {level}");
            }
        }
    }
}

#[test]
fn a_frustum_is_culled_only_if_it_passes_the_sphere() {
    let frustum = |x: f64| {
        [(0.0, 0.0), (0.1, 0.0), (0.1, 0.1), (0.0, 0.1)].map(|(dx, y)| Ray {
            origin: CENTER + Vec3::new(x + dx, y, -5.0),
            direction: Vec3::z(),
        })
    };
    for (tracer, level) in tracers() {
        assert!(tracer.misses_frustum(&frustum(1.3), level), "on {level}");
        assert!(!tracer.misses_frustum(&frustum(RADIUS - 0.01), level), "on {level}");
    }
}

#[test]
fn points_get_their_side_and_distance() {
    let points = [-0.1, 0.25].map(|height| {
        let point = CENTER + Vec3::x() * (RADIUS + height);
        QueryPoint { point, size: 1.0 }
    });
    for (tracer, level) in tracers() {
        assert_eq!(tracer.signed_distances(PointQuery::Inside, &points, level), [-1.0, 1.0]);
        let distances = tracer.signed_distances(PointQuery::Distance, &points, level);
        assert!((distances[0] + 0.1).abs() < 1e-6 && (distances[1] - 0.25).abs() < 1e-6);
    }
}

#[test]
fn the_support_is_a_close_upper_bound() {
    let tracer = SphereTracer::new(SphereField { tightness: 1.0 });
    let directions = [Vec3::x(), -Vec3::y(), Vec3::new(0.6, 0.0, -0.8)];
    let supports = tracer.support(&directions, false, usize::MAX, Level::best());
    for (direction, support) in directions.iter().zip(supports) {
        let excess = support - (direction.dot(&CENTER) + RADIUS);
        assert!((0.0..0.02).contains(&excess), "{excess} along {direction}");
    }
}
