//! Solids of many levels: their surfaces and their cost.

use std::ptr;
use std::sync::atomic::AtomicBool;

use super::*;
use crate::geometry::node::ObjectNode;
use crate::geometry::tests::julia;
use crate::interrupt::{catch, with_budget};
use crate::scene::PlacedTexture;

const QUERY: RayQuery =
    RayQuery { kind: RayKind::Geometry, spread: 0.0, exact: true, secondary: true };

fn open_cone() -> Object {
    Object::new(Cone::new([-Vec3::x(), Vec3::y()], [0.9, 0.6], true).into())
}

fn glass() -> Texture {
    Texture::plain(Color { transmit: 0.5, ..Color::BLACK }, Finish::POVRAY)
}

/// `first` within `levels` random groups, which are moved a little, and some inverted or textured.
fn random_chain(first: Object, levels: usize, rng: &mut StdRng) -> Object {
    (0..levels).fold(first, |solid, level| {
        let operation = rng.random_range(0..3);
        let mut parts = vec![solid];
        for _ in 0..rng.random_range(1..3) {
            let part = placed(random_tree(u32::from(level % 7 == 0), rng), 0.4, rng);
            parts.push(Object { inverse: operation == 2, ..part });
        }
        let shape = [Shape::Union, Shape::Merge, Shape::Intersection][operation](parts);
        let turn = Transform::rotation(unit_vector(rng) * 40.0);
        let transform = turn.then(&Transform::translation(unit_vector(rng) * 0.1));
        let texture = rng.random_bool(0.3).then(|| {
            Arc::new(PlacedTexture { texture: Arc::new(glass()), placement: Transform::IDENTITY })
        });
        Object { transform, texture, inverse: rng.random_bool(0.15), ..Object::new(shape) }
    })
}

#[test]
fn deep_groups_that_are_classified_follow_their_definition() {
    let mut rng = StdRng::seed_from_u64(6);
    let closed = block([-1.0; 3], [1.0; 3]);
    let open = open_cone();
    for first in [closed, open] {
        for add in [Shape::Union, Shape::Merge] {
            let inner = placed(chain_from(first.clone(), add, 6, &mut rng), 1.0, &mut rng);
            let hollow =
                Shape::Intersection(vec![ball(Vec3::zeros(), 1.2), inverse(inner.clone())]);
            for start in [inner, Object::new(hollow)] {
                let object = chain_from(start, add, 6, &mut rng);
                assert!(assert_follows_definition(&object, &random_rays(30, &mut rng)) > 20);
            }
        }
    }
}

#[test]
fn random_chains_follow_their_definition() {
    let mut rng = StdRng::seed_from_u64(8);
    let mut crossings = 0;
    for round in 0..24 {
        let first = if round % 2 == 0 { open_cone() } else { block([-1.0; 3], [1.0; 3]) };
        let mut object = random_chain(first, 14, &mut rng);
        if round % 3 == 0 {
            let branch = random_chain(open_cone(), 7, &mut rng);
            object = random_chain(Object::new(Shape::Merge(vec![object, branch])), 3, &mut rng);
        }
        crossings += assert_follows_definition(&object, &random_rays(20, &mut rng));
    }
    assert!(crossings > 500, "{crossings}");
}

#[test]
fn clips_within_a_chain_cut_only_what_they_are_given_to() {
    let mut rng = StdRng::seed_from_u64(9);
    let mut object = chain(4, &mut rng);
    for _ in 0..4 {
        object.clipped_by = vec![inverse(ball(unit_vector(&mut rng), 0.6))];
        object = Object::new(Shape::Union(vec![object, ball(unit_vector(&mut rng), 0.4)]));
    }
    // No other part asks about the inside of a clipped one.
    object.clipped_by = vec![ball(Vec3::zeros(), 1.3), open_cone()];
    assert!(assert_follows_definition(&object, &random_rays(60, &mut rng)) > 10);
}

#[test]
fn a_classified_hit_has_the_texture_that_intervals_give_it() {
    let opaque = Texture::plain(Color::BLACK, Finish::POVRAY);
    let rays = packets_of(&random_rays(200, &mut StdRng::seed_from_u64(10)));
    // Each hit's distance, and the number of the textured level that it gets its texture from.
    let hits = |visibility| {
        let first = Object { visibility, ..block([-1.0; 3], [1.0; 3]) };
        let object = random_chain(first, 30, &mut StdRng::seed_from_u64(11));
        let levels = std::iter::successors(Some(&object), |it| it.shape.parts().first());
        let textures: Vec<_> = levels.filter_map(|it| it.texture.as_deref()).collect();
        let world = World::new(std::slice::from_ref(&object), &opaque, 1e-6, Level::best());
        let mut packets = rays.clone();
        let mut surfaces = Vec::new();
        world.trace(&mut packets, QUERY, &mut surfaces);
        let mut hits = Vec::new();
        for packet in &packets {
            hits.extend(each_lane(packet.hit).map(|lane| {
                let texture = surfaces[packet.surface[lane] as usize].texture;
                (packet.far[lane], textures.iter().position(|it| ptr::eq(&*it.texture, texture)))
            }));
        }
        hits
    };
    let by_intervals = hits(Visibility::ALL);
    let classified = hits(Visibility { reflection: false, ..Visibility::ALL });
    assert!(by_intervals.len() > 50 && by_intervals.len() == classified.len());
    for (a, b) in by_intervals.into_iter().zip(classified) {
        assert!((a.0 - b.0).abs() < 1e-7 && a.1 == b.1, "{a:?} and {b:?}");
    }
}

#[test]
fn many_objects_that_extend_one_deep_solid_share_its_parts() {
    let mut rng = StdRng::seed_from_u64(12);
    let shared = chain_from(open_cone(), Shape::Union, 100, &mut rng);
    let hole = inverse(ball(Vec3::x(), 0.5));
    let extended = |_| Object::new(Shape::Intersection(vec![shared.clone(), hole.clone()]));
    let objects: Vec<Object> = (0..10_000).map(extended).collect();
    let root = NodeBuilder::build(&objects, Level::best(), &mut Default::default());
    let chain_len = |node: &ObjectNode| match &node.shape.geometry {
        Geometry::Group(group) => group.chain(false).parts.len(),
        _ => panic!("an intersection is a group"),
    };
    let parts: usize = root.as_union().unwrap().parts().map(chain_len).sum();
    assert!(parts < 20 * objects.len(), "{parts}");
}

/// The least budget of tests that lets some rays through a solid of glass end, to within a fifth.
fn tests_to_trace(object: Object, rng: &mut StdRng) -> f64 {
    let rays = random_rays(32, rng);
    let world = World::new(&[object], &glass(), 1e-6, Level::best());
    let trace = || world.trace(&mut packets_of(&rays), QUERY, &mut Vec::new());
    let suffices =
        |&budget: &u64| catch(&AtomicBool::new(false), || with_budget(budget, trace)).is_ok();
    let mut budgets = std::iter::successors(Some(16), |budget| Some(budget + budget / 5));
    budgets.find(suffices).unwrap() as f64
}

#[test]
fn the_cost_of_classifying_a_deep_group_is_in_proportion() {
    let firsts = [block([-1.0; 3], [1.0; 3]), open_cone(), julia()];
    for (index, first) in firsts.into_iter().enumerate() {
        for add in [Shape::Union, Shape::Merge] {
            let tests = |turns| {
                let rng = &mut StdRng::seed_from_u64(7);
                tests_to_trace(chain_from(first.clone(), add, turns, rng), rng)
            };
            let growth = tests(120) / tests(30);
            assert!(growth < 6.0, "{index}: 4 times the turns take {growth} times the tests");
        }
    }
}
