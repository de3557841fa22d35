//! Holds rays through random nested unions to a plain recursion over the scene's objects.

use std::sync::Arc;
use std::{ptr, slice};

use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use crate::fractal::julia::tests::unit_vector;
use crate::geometry::builder::NodeBuilder;
use crate::geometry::node::{FlatUnion, LeafShape, ObjectNode};
use crate::geometry::shapes::{Cone, Cuboid, Sphere, Torus, Triangle, TriangleMesh};
use crate::geometry::{LANES, Packet, RayKind, RayQuery, World, get_lane};
use crate::math::{Bounds, Ray, Transform, Vec3};
use crate::scene::{Color, Finish, Interior, Object, PlacedTexture, Shape, Texture};
use crate::simd::Level;

/// Makes random objects of about unit size.
struct SceneGenerator {
    rng: StdRng,
    /// Unions that may be used again.
    unions: Vec<Object>,
}

impl SceneGenerator {
    fn point(&mut self) -> Vec3 {
        unit_vector(&mut self.rng) * self.rng.random_range(0.0..1.0)
    }

    fn triangle(&mut self) -> Triangle {
        Triangle::flat([self.point(), self.point(), self.point()])
    }

    fn primitive(&mut self) -> Shape {
        match self.rng.random_range(0..8) {
            0 => Cuboid(Bounds::around([self.point(), self.point()])).into(),
            1 => Cuboid(Bounds::around([Vec3::new(1.0, 0.0, 1.0), Vec3::zeros()])).into(),
            2 => Cone::new([self.point(), self.point()], [0.3, 0.1], false).into(),
            3 => Torus { major: 0.7, minor: 0.2 }.into(),
            4 => self.triangle().into(),
            5 => TriangleMesh::new((0..12).map(|_| self.triangle()).collect(), None).into(),
            _ => Sphere { center: self.point(), radius: 0.6 }.into(),
        }
    }

    fn transform(&mut self) -> Transform {
        let linear = match self.rng.random_range(0..4) {
            0 => Transform::IDENTITY,
            1 => Transform::rotation(Vec3::x() * 90.0),
            2 => Transform::scaling(Vec3::new(-1.0, 0.5, 1.2)).unwrap(),
            _ => Transform::rotation(self.point() * 180.0),
        };
        let shrink = Transform::scaling(Vec3::repeat(0.5)).unwrap();
        linear.then(&shrink).then(&Transform::translation(self.point()))
    }

    fn texture(&mut self) -> PlacedTexture {
        let transmit = if self.rng.random_bool(0.4) { 0.5 } else { 0.0 };
        let mut texture = Texture::plain(Color { transmit, ..Color::BLACK }, Finish::POVRAY);
        // With two layers it is not plain, and so has a placement.
        if let Texture::Layers(layers) = &mut texture
            && self.rng.random_bool(0.5)
        {
            layers.push(layers[0].clone());
        }
        PlacedTexture { texture: Arc::new(texture), placement: self.transform() }
    }

    /// With `only_leaves`, no part takes the way of whole batches.
    fn object(&mut self, depth: u32, only_leaves: bool) -> Object {
        let mut object = if depth == 0 || self.rng.random_bool(0.2) {
            let inverse = !only_leaves && self.rng.random_bool(0.3);
            Object { inverse, ..Object::new(self.primitive()) }
        } else if depth == 1
            && self.rng.random_bool(0.7)
            && let Some(shared) = self.unions.choose(&mut self.rng)
        {
            shared.clone()
        } else {
            self.union(depth, only_leaves)
        };
        if self.rng.random_bool(0.9) {
            object.transform = self.transform();
        }
        object.texture = self.rng.random_bool(0.3).then(|| Arc::new(self.texture()));
        object.interior = self.rng.random_bool(0.2).then(|| Arc::new(Interior::default()));
        object.visibility.shadow = self.rng.random_bool(0.9);
        object.visibility.image = self.rng.random_bool(0.9);
        object
    }

    fn union(&mut self, depth: u32, only_leaves: bool) -> Object {
        let count = *[2, 5, 18].choose(&mut self.rng).unwrap();
        let mut parts: Vec<_> = (0..count).map(|_| self.object(depth - 1, only_leaves)).collect();
        // No two surfaces may coincide, since either could win.
        for part in &mut parts {
            if part.transform.is_identity() && Arc::strong_count(&part.shape) > 1 || count > 2 {
                part.transform = self.transform();
            }
        }
        let union = Object::new(Shape::Union(parts));
        if depth == 1 {
            self.unions.push(union.clone());
        }
        union
    }
}

/// What an object inherits, or a hit has.
#[derive(Clone, Copy)]
struct Appearance<'s> {
    texture: Option<&'s Texture>,
    placement: Transform,
    interior: Option<&'s Interior>,
}

/// The first hit on one primitive.
struct ExpectedHit<'s> {
    t: f64,
    normal: Vec3,
    appearance: Appearance<'s>,
}

/// Adds the first hit on each primitive that a kind of ray sees.
fn all_hits<'s>(
    object: &'s Object,
    to_world: &Transform,
    mut appearance: Appearance<'s>,
    (ray, kind): (&Ray, RayKind),
    hits: &mut Vec<ExpectedHit<'s>>,
) {
    if !if kind == RayKind::Shadow { object.visibility.shadow } else { object.visibility.image } {
        return;
    }
    let to_world = object.transform.then(to_world);
    if let Some(placed) = &object.texture {
        appearance.texture = Some(&placed.texture);
        appearance.placement = placed.placement.then(&to_world);
    }
    appearance.interior = object.interior.as_deref().or(appearance.interior);
    if let Shape::Primitive(primitive) = &*object.shape {
        let hit = primitive.intersect(&to_world.inverse_ray(ray), 0.0..f64::INFINITY);
        hits.extend(hit.map(|hit| {
            let outwards = if object.inverse { -hit.normal } else { hit.normal };
            ExpectedHit { t: hit.t, normal: to_world.normal(outwards).normalize(), appearance }
        }));
    }
    for part in object.shape.parts() {
        all_hits(part, &to_world, appearance, (ray, kind), hits);
    }
}

/// Packets that start `distance` away: parallel to an axis, from one point, scattered, and thin.
fn packets(generator: &mut SceneGenerator, to_world: &Transform, distance: f64) -> Vec<Packet> {
    let packet = |index: usize| {
        let mut packet = Packet::default();
        let target = generator.point();
        let eye = unit_vector(&mut generator.rng) * distance;
        for lane in 0..if index.is_multiple_of(5) { 2 } else { LANES } {
            let nearby = target + generator.point() * 0.15;
            let (origin, target) = match index % 3 {
                0 => (nearby - Vec3::z() * distance, nearby),
                1 => (eye, nearby),
                _ => (unit_vector(&mut generator.rng) * distance, generator.point()),
            };
            let direction = to_world.vector(target - origin).normalize();
            packet.set_ray(lane, &Ray { origin: to_world.point(origin), direction }, f64::MAX, 0.0);
        }
        packet
    };
    (0..12).map(packet).collect()
}

/// Returns how many rays hit something.
fn assert_matches_brute_force(scene: &Object, rays: &[Packet], kind: RayKind, size: f64) -> usize {
    let default_texture = Texture::plain(Color::BLACK, Finish::POVRAY);
    let inherited = Appearance { texture: None, placement: Transform::IDENTITY, interior: None };
    let query = RayQuery { kind, spread: 0.0, exact: false, secondary: false };
    let objects = slice::from_ref(scene);
    let worlds = Level::all().into_iter().map(|it| World::new(objects, &default_texture, 0.0, it));
    let worlds: Vec<_> = worlds.collect();
    let trace = |world| {
        let mut packets = rays.to_vec();
        let mut surfaces = Vec::new();
        World::trace(world, &mut packets, query, &mut surfaces);
        (packets, surfaces)
    };
    let results: Vec<_> = worlds.iter().map(trace).collect();

    let mut hit_count = 0;
    for (index, before) in rays.iter().enumerate() {
        for lane in crate::geometry::each_lane(before.active) {
            let ray = before.ray(lane);
            let mut hits = Vec::new();
            all_hits(scene, &Transform::IDENTITY, inherited, (&ray, kind), &mut hits);
            hits.sort_by(|a, b| a.t.total_cmp(&b.t));
            hit_count += usize::from(!hits.is_empty());
            let is_opaque =
                |hit: &ExpectedHit| hit.appearance.texture.is_none_or(Texture::is_opaque);

            for (packets, surfaces) in &results {
                let packet = &packets[index];
                // A shadow ray may end at anything opaque, and has to if that is the nearest.
                if packet.active >> lane & 1 == 0 {
                    assert!(kind == RayKind::Shadow && hits.iter().any(is_opaque), "{ray:?}");
                    continue;
                }
                assert_eq!(packet.hit >> lane & 1 == 1, !hits.is_empty(), "{ray:?}");
                let Some(nearest) = hits.first() else { continue };
                assert!(kind != RayKind::Shadow || !is_opaque(nearest), "{ray:?}");
                assert!((packet.far[lane] - nearest.t).abs() < 1e-6 * size, "{ray:?}");
                if hits.get(1).is_some_and(|second| second.t - nearest.t < 1e-6 * size) {
                    continue;
                }
                let normal = get_lane(&packet.normal, lane).cast::<f64>();
                assert!((normal - nearest.normal).norm() < 1e-3, "{ray:?}");

                let surface = &surfaces[packet.surface[lane] as usize];
                let Appearance { texture, placement, interior } = nearest.appearance;
                assert_eq!(surface.interior.map(ptr::from_ref), interior.map(ptr::from_ref));
                let Some(texture) = texture else { continue };
                assert!(ptr::eq(surface.texture, texture), "{ray:?}");
                let point = Vec3::new(1.0, 2.0, 3.0);
                let error = (surface.placement.point(point) - placement.point(point)).norm();
                assert!(texture.as_plain().is_some() || error < 1e-6 * size, "{ray:?}");
            }
        }
    }
    hit_count
}

#[test]
fn nested_unions_are_traced_as_by_brute_force() {
    // The scene's size, and in such sizes its distances from the origin and from the rays' starts.
    let cases = [
        (1.0, 0.0, 3.0),
        (1.0, 0.0, 0.5),
        (1.0, 0.0, 1e6),
        (1.0, 1e6, 3.0),
        (1e-20, 0.0, 3.0),
        (1e20, 1.0, 3.0),
    ];
    let mut hit_count = 0;
    for seed in [0, 1, 2, 3, 4, 5, 12, 15] {
        let (size, offset, distance) = cases[seed as usize % cases.len()];
        let mut generator = SceneGenerator { rng: StdRng::seed_from_u64(seed), unions: Vec::new() };
        let scaling = Transform::scaling(Vec3::repeat(size)).unwrap();
        let transform = Transform::translation(Vec3::repeat(offset)).then(&scaling);
        let scene = Object { transform, ..generator.union(3, seed < 12) };
        let rays = packets(&mut generator, &transform, distance);
        for kind in [RayKind::Image, RayKind::Shadow] {
            hit_count += assert_matches_brute_force(&scene, &rays, kind, size);
        }
    }
    assert!(hit_count > 800, "{hit_count}");
}

/// The leaves and the batched parts of `object`'s flattened union.
fn flattened_len(object: Object) -> usize {
    let root = NodeBuilder::build(&[object], Level::best(), &mut Default::default());
    let flat = root.as_union().unwrap().flattened();
    flat.leaves.len() + flat.batched.len() + flat.listed.len()
}

#[test]
fn unshared_unions_are_opened_and_shared_ones_only_within_a_budget() {
    fn moved(object: Object, x: f64) -> Object {
        Object { transform: Transform::translation(Vec3::x() * x), ..object }
    }
    fn tree(depth: i32, is_shared: bool) -> Object {
        if depth == 0 {
            return Object::new(Sphere::shape(Vec3::zeros(), 0.5));
        }
        let left = tree(depth - 1, is_shared);
        let right = if is_shared { left.clone() } else { tree(depth - 1, false) };
        Object::new(Shape::Union(vec![left, moved(right, 2.0_f64.powi(depth))]))
    }
    assert_eq!(flattened_len(tree(11, false)), 2048);
    assert_eq!(flattened_len(tree(6, true)), 64);
    assert!(flattened_len(tree(40, true)) <= 1024);
}

#[test]
fn clusters_far_apart_are_each_culled_and_hit() {
    let mut generator = SceneGenerator { rng: StdRng::seed_from_u64(2), unions: Vec::new() };
    let offsets = [Vec3::zeros(), Vec3::x() * 1e7, Vec3::repeat(-3e6), Vec3::new(1e7, 3e3, 0.0)];
    let mut balls = Vec::new();
    for offset in offsets.into_iter().cycle().take(1200) {
        let texture = Some(Arc::new(generator.texture()));
        let ball = Object::new(Sphere::shape(generator.point() + offset, 0.02));
        balls.push(Object { texture, ..ball });
    }
    let scene = Object::new(Shape::Union(balls));
    let root = NodeBuilder::build(slice::from_ref(&scene), Level::best(), &mut Default::default());
    for offset in offsets {
        let point = generator.point() + offset;
        let tests = boxes_around(root.as_union().unwrap().flattened(), point);
        assert!(tests < 10, "{point:?} is in {tests} boxes");
        let tests = parts_around(&root, point);
        assert!(tests < 10, "{point:?} is in {tests} boxes of parts");
        let rays = packets(&mut generator, &Transform::translation(offset), 3.0);
        assert!(assert_matches_brute_force(&scene, &rays, RayKind::Image, 1.0) > 0);
    }
}

/// The same as [`boxes_around`] for the parts of nested unions, which point queries search.
fn parts_around(node: &ObjectNode, point: Vec3) -> usize {
    let Some(union) = node.as_union() else { return 1 };
    let mut count = union.listed.iter().map(|part| parts_around(part, point)).sum();
    union.bvh().nearest(point, f64::MIN_POSITIVE, |item| {
        count += parts_around(&union.indexed[item], point);
        f64::MIN_POSITIVE
    });
    count
}

/// How many leaves have a box that holds `point`, as their BVHs have rounded them.
fn boxes_around(union: &FlatUnion, point: Vec3) -> usize {
    let mut count = 0;
    union.leaf_bvh.nearest(point, f64::MIN_POSITIVE, |item| {
        count += match &union.leaves[item].shape {
            LeafShape::Distant(cluster) => boxes_around(cluster, point),
            _ => 1,
        };
        f64::MIN_POSITIVE
    });
    count
}

#[test]
fn many_unions_share_one_budget() {
    let ball = Object::new(Sphere::shape(Vec3::zeros(), 0.5));
    let shared = Object::new(Shape::Union(vec![ball; 60]));
    let opened_len = |count: usize| {
        let union = |_| Object::new(Shape::Union(vec![shared.clone(); 16]));
        let unions: Vec<_> = (0..count).map(union).collect();
        let root = NodeBuilder::build(&unions, Level::best(), &mut Default::default());
        let first = root.as_union().unwrap().parts().next().unwrap();
        first.as_union().unwrap().flattened().leaves.len()
    };
    assert_eq!(opened_len(10), 16 * 60);
    assert_eq!(opened_len(1000), 16);
}

#[test]
fn one_of_some_flush_faces_wins_throughout() {
    let mut generator = SceneGenerator { rng: StdRng::seed_from_u64(1), unions: Vec::new() };
    let slab = |_| {
        let corner = generator.point().abs().add_scalar(1.0);
        let bounds = Bounds::around([-corner, Vec3::new(corner.y, 0.0, corner.x)]);
        let texture = Some(Arc::new(generator.texture()));
        Object { texture, ..Object::new(Cuboid(bounds).into()) }
    };
    let slabs: Vec<_> = (0..20).map(slab).collect();
    let default_texture = Texture::plain(Color::BLACK, Finish::POVRAY);
    let world = World::new(&slabs, &default_texture, 0.0, Level::best());
    let mut packets = vec![Packet::default(); 20];
    for packet in &mut packets {
        let origin = generator.point() * 5.0 + Vec3::y() * 6.0;
        for lane in 0..LANES {
            let target = generator.point().component_mul(&Vec3::new(1.0, 0.0, 1.0));
            let direction = (target - origin).normalize();
            packet.set_ray(lane, &Ray { origin, direction }, f64::MAX, 0.0);
        }
    }
    let query = RayQuery { kind: RayKind::Image, spread: 0.0, exact: false, secondary: false };
    let mut surfaces = Vec::new();
    world.trace(&mut packets, query, &mut surfaces);
    assert!(packets.iter().all(|packet| packet.hit.count_ones() as usize == LANES));
    for index in packets.iter().flat_map(|packet| packet.surface) {
        assert!(ptr::eq(surfaces[index as usize].texture, surfaces[0].texture));
    }
}
