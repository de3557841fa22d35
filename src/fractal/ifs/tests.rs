//! Hulls and estimates of maps that overlap, against all their parts one by one.

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::prefix_code::tunstall_code;
use super::*;
use crate::math::{Transform, Vec3};

fn random_vector(random: &mut StdRng) -> Vec3 {
    Vec3::from_fn(|_, _| random.random_range(-0.5..0.5))
}

fn overlapping_maps(random: &mut StdRng) -> Vec<Affine> {
    let map = |_| Affine {
        linear: Transform::rotation(random_vector(random) * 360.0).linear() * 0.8,
        offset: random_vector(random),
    };
    (0..8).map(map).collect()
}

#[test]
fn a_beam_search_bounds_overlapping_copies_closely() {
    let mut random = StdRng::seed_from_u64(1);
    let maps = overlapping_maps(&mut random);
    let mut points = vec![Vec3::new(0.1, 0.2, 0.0)];
    let hull = FigureHull::new(&maps, points.clone(), Some(6)).unwrap().rough();
    let attractor = FigureHull::of_attractor(&maps).unwrap();
    for _ in 0..6 {
        points = points.iter().flat_map(|&p| maps.iter().map(move |map| map.point(p))).collect();
    }
    for _ in 0..10 {
        let direction = random_vector(&mut random).normalize();
        let exact = points.iter().map(|point| direction.dot(point)).fold(f64::MIN, f64::max);
        let excess = hull.support(direction, hull.whole()) - exact;
        assert!((-1e-12..0.02).contains(&excess), "{excess}");

        let [wide, narrow] =
            [&attractor, &attractor.rough()].map(|hull| hull.support(direction, hull.whole()));
        assert!((wide - narrow).abs() < 0.03, "{wide} and {narrow}");
    }
}

#[test]
fn the_estimate_of_a_sum_over_parts_is_close() {
    let maps = overlapping_maps(&mut StdRng::seed_from_u64(2));
    let is_open = |part: &FigurePart| part.depth < 6 && part.map.offset.x < 0.5;
    let root = FigurePart::whole(Affine::IDENTITY);
    let mut exact = 0.0;
    root.descend(&maps, &[], |part| {
        exact += 1.0;
        if is_open(part) { VisitAction::Subdivide } else { VisitAction::Continue }
    });
    let mut estimate = 0.0;
    FigurePart::sample_descent(vec![root], &maps, |part, weight| {
        estimate += weight;
        is_open(part)
    });
    assert!(exact > 20_000.0 && (estimate / exact - 1.0_f64).abs() < 0.2, "{estimate} {exact}");
}

#[test]
fn the_words_of_a_prefix_code_keep_the_mean_of_the_system() {
    let maps = overlapping_maps(&mut StdRng::seed_from_u64(3));
    let weighted: Vec<_> =
        maps.iter().zip(0..).map(|(map, n)| (*map, Some(f64::from(n * n)))).collect();
    let system = System::new(&weighted, MapDomain::Volume).unwrap();
    let parts = system.maps().iter().zip(system.probabilities());
    let average = Affine {
        linear: parts.clone().map(|(map, p)| map.linear * *p).sum(),
        offset: parts.map(|(map, p)| map.offset * *p).sum(),
    };
    let mean = average.fixed_point().unwrap();
    let words = tunstall_code(&system);
    let image: Vec3 = words.iter().map(|word| word.map.point(mean) * word.probability).sum();
    assert!(words.len() > 16 && (image - mean).norm() < 1e-12);
}
