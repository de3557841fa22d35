//! Marched Julia solids against their plain definition.

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::{PIXEL, bundle};
use crate::formula::algebra::{Algebra, Formula};
use crate::fractal::julia::tests::unit_vector;
use crate::fractal::julia::{Julia, Recurrence, Slice, formula_tests, tests};
use crate::geometry::{LANES, Packet, RayKind, RayQuery, World, get_lane, tight_bounds};
use crate::math::{Ray, Vec3, Vec4};
use crate::scene::{Object, Shape};
use crate::simd::Level;

/// A solid of each built-in function, and of each kind of formula.
fn solids(rng: &mut StdRng) -> impl Iterator<Item = Julia> + use<> {
    tests::solids(rng).into_iter().chain(formula_tests::solids(&mut StdRng::seed_from_u64(0)))
}

fn world(julia: &Julia, level: Level) -> World {
    World::untextured(&[Object::new(Shape::Julia(julia.clone()))], level)
}

pub fn quaternion_square(iterations: u32) -> Julia {
    let c = Vec4::new(-0.083, 0.0, -0.83, -0.025);
    let slice = Slice::default();
    Julia {
        c,
        recurrence: Recurrence::QuaternionSqr,
        iterations,
        precision: 20.0,
        slice,
        bailout: 4.0,
    }
}

pub fn trace(world: &World, packets: &[Packet], kind: RayKind, exact: bool) -> Vec<Packet> {
    let mut packets = packets.to_vec();
    let query = RayQuery { kind, spread: 0.0, exact, secondary: kind == RayKind::Shadow };
    world.trace(&mut packets, query, &mut Vec::new());
    packets
}

/// A random point of the solid.
fn inner_point(julia: &Julia, rng: &mut StdRng) -> Vec3 {
    let mut points = std::iter::repeat_with(|| unit_vector(rng) * rng.random_range(0.0..2.0));
    points.find(|point| julia.contains(*point)).unwrap()
}

/// Where a ray first stays on the other side for three steps.
fn first_thick_part(julia: &Julia, ray: &Ray, step: f64, far: f64) -> f64 {
    let side = julia.contains(ray.origin);
    let mut run = 0;
    let ends = (1..(far / step) as u32).find(|&count| {
        run = if julia.contains(ray.at(f64::from(count) * step)) == side { 0 } else { run + 1 };
        run == 3
    });
    ends.map_or(f64::INFINITY, |count| f64::from(count - 2) * step)
}

#[test]
fn every_formula_is_hit_on_its_surface_at_every_level() {
    let mut rng = StdRng::seed_from_u64(3);
    for julia in solids(&mut rng) {
        let aim = |_| {
            let direction = unit_vector(&mut rng);
            bundle(Ray { origin: unit_vector(&mut rng) * 0.8 - direction * 5.0, direction }, PIXEL)
        };
        let packets: Vec<Packet> = (0..8).map(aim).collect();
        let lane = rng.random_range(0..LANES);
        let thick: Vec<f64> =
            packets.iter().map(|p| first_thick_part(&julia, &p.ray(lane), 0.001, 10.0)).collect();
        assert!(thick.iter().any(|t| t.is_finite()), "no ray meets {julia:?}");
        for (level, exact) in
            Level::all().into_iter().flat_map(|level| [(level, true), (level, false)])
        {
            let world = world(&julia, level);
            let shadows = trace(&world, &packets, RayKind::Shadow, false);
            let traced = trace(&world, &packets, RayKind::Image, exact);
            for ((packet, thick), shadow) in traced.iter().zip(&thick).zip(shadows) {
                let t = packet.far[lane];
                let ray = packet.ray(lane);
                let within = if exact { 1e-7 } else { PIXEL };
                assert!(t <= thick + within, "{julia:?} on {level}: {t} is past {thick}");
                assert!(
                    thick.is_infinite() || shadow.active >> lane & 1 == 0,
                    "{julia:?} casts no shadow"
                );
                let near = (-40..=40).map(|step| ray.at(t + within * f64::from(step) / 40.0));
                let inside = near.filter(|point| julia.contains(*point)).count();
                assert!(
                    t.is_infinite() || (1..81).contains(&inside),
                    "{julia:?} on {level}: no surface at {t}"
                );
            }
        }
    }
}

#[test]
fn normals_are_perpendicular_to_the_surface() {
    /// So narrow that a packet sees a plane.
    const NARROW_PIXEL: f64 = 1e-7;
    let mut rng = StdRng::seed_from_u64(4);
    for julia in solids(&mut rng) {
        for level in Level::all() {
            let direction = unit_vector(&mut rng);
            let aim = |_| {
                let origin = inner_point(&julia, &mut rng) - direction * 10.0;
                bundle(Ray { origin, direction }, NARROW_PIXEL)
            };
            let packets: Vec<Packet> = (0..12).map(aim).collect();
            for packet in trace(&world(&julia, level), &packets, RayKind::Image, true) {
                assert_eq!(packet.hit, u16::MAX, "{julia:?} on {level}: an inner point is missed");
                // Neighbouring hits span the tangent plane, even on cuts and the bailout ball.
                let right = packet.end_point(3) - packet.end_point(0);
                let up = packet.end_point(12) - packet.end_point(0);
                let expected = right.cross(&up).normalize();
                let normal = get_lane(&packet.normal, 0).cast::<f64>();
                assert!(normal.dot(&direction) < 0.0, "{julia:?}: the normal points inwards");
                assert!(normal.dot(&expected).abs() > 0.999, "{julia:?} on {level}: {normal}");
            }
        }
    }
}

#[test]
fn a_ray_from_inside_finds_its_way_out() {
    let mut rng = StdRng::seed_from_u64(5);
    for julia in solids(&mut rng) {
        let ray = Ray { origin: inner_point(&julia, &mut rng), direction: Vec3::z() };
        let [packet] =
            trace(&world(&julia, Level::best()), &[bundle(ray, PIXEL)], RayKind::Image, true)[..]
        else {
            panic!()
        };
        let t = packet.far[0];
        assert!(t <= first_thick_part(&julia, &ray, 0.001, 10.0) + 1e-7, "{julia:?}");
        assert!(julia.contains(ray.at(t - 1e-7)) && !julia.contains(ray.at(t + 1e-7)), "{julia:?}");
        assert!(packet.normal[2][0] > 0.0, "{julia:?}: the normal points inwards");
    }
}

#[test]
fn a_close_up_at_a_zoom_of_a_billion_is_exact_to_a_pixel() {
    let built_in = quaternion_square(60);
    let square = Formula::new(Algebra::Quaternion, |h, c, _| h * h + c);
    let recurrence = Recurrence::of_formula(square, String::new(), false);
    let solids = [Julia { recurrence, ..built_in.clone() }, built_in];
    let pixel = 3e-12;
    let ray = Ray { origin: Vec3::new(0.2, 0.1, -3.0), direction: Vec3::z() };
    for (julia, level) in
        solids.iter().flat_map(|it| Level::all().into_iter().map(move |l| (it, l)))
    {
        let [packet] =
            trace(&world(julia, level), &[bundle(ray, pixel)], RayKind::Image, false)[..]
        else {
            panic!()
        };
        assert_eq!(packet.hit, u16::MAX);
        for lane in 0..LANES {
            let at = |pixels: f64| {
                julia.contains(packet.ray(lane).at(packet.far[lane] + pixels * pixel))
            };
            assert!(!at(-1.0) && at(1.0), "lane {lane} on {level}");
        }
    }
}

#[test]
fn the_bounds_of_a_solid_hold_it_closely() {
    // With c = 0 the last iterate is h^128, so the solid is a ball.
    let ball = Julia { c: Vec4::zeros(), ..quaternion_square(8) };
    let bounds = tight_bounds(&Object::new(Shape::Julia(ball)), Level::best());
    let radius = 4.0_f64.powf(1.0 / 128.0);
    for extent in bounds.max.iter().chain(&-bounds.min) {
        assert!((radius - 1e-9..radius + 0.01).contains(extent), "{bounds:?}");
    }
}

#[test]
fn the_thin_solid_of_a_steep_slice_has_no_holes() {
    // With c = 0 the set is a ball, so the solid is z² + (z / lean)² <= radius² - x² - y².
    let radius = 4.0_f64.powf(1.0 / 128.0);
    for lean in [0.3, 0.03, 0.001] {
        let slice = Slice::new(Vec4::new(0.0, 0.0, 1.0, lean), 0.0).unwrap();
        let julia = Julia { c: Vec4::zeros(), slice, ..quaternion_square(8) };
        let ray = Ray { origin: Vec3::new(0.3, 0.2, -3.0), direction: Vec3::z() };
        for level in Level::all() {
            let packets =
                trace(&world(&julia, level), &[bundle(ray, PIXEL)], RayKind::Image, false);
            assert_eq!(packets[0].hit, u16::MAX, "{lean} on {level}");
            for hit in (0..LANES).map(|lane| packets[0].end_point(lane)) {
                let z =
                    -(radius * radius - hit.xy().norm_squared()).sqrt() / lean.recip().hypot(1.0);
                assert!((hit.z / z - 1.0).abs() < 0.02, "{lean} on {level}: {hit}, not {z}");
            }
        }
    }
}
