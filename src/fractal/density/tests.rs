//! Histograms, tone curves and palettes against their formulas and published values.

use std::sync::atomic::{AtomicBool, Ordering};

use super::*;
use crate::simd::Level;

fn context(cancel: &AtomicBool) -> SamplingContext<'_> {
    SamplingContext { seed: 0, level: Level::best(), cancel }
}

#[test]
fn narrow_counters_carry_into_the_total() {
    let plan = ChunkPlan { points: 1_300_003, per_chunk: 100_000 };
    let histogram =
        sample(HistogramLayout::counts(3), plan, context(&false.into()), |chunk, local| {
            local.add(&vec![2; chunk.points]);
            local.add(&[0, 3, u32::MAX]);
        });
    assert_eq!(histogram.hits, [14, 0, 1_300_003]);
}

#[test]
fn a_hundred_billion_points_are_shared_out_exactly() {
    let chunks = ChunkPlan::new(100_000_000_007).chunks(0);
    assert_eq!(chunks.map(|chunk| chunk.points as u64).sum::<u64>(), 100_000_000_007);
}

#[test]
fn cancelled_work_stops() {
    let cancel = AtomicBool::new(false);
    let histogram = sample(
        HistogramLayout::counts(1),
        ChunkPlan::new(u64::MAX),
        context(&cancel),
        |_, local| {
            local.add(&[0]);
            cancel.store(true, Ordering::Relaxed);
        },
    );
    assert!(histogram.hits[0] <= rayon::current_num_threads() as u64);
}

#[test]
fn shades_are_averaged_and_the_least_depth_is_kept() {
    let layout =
        HistogramLayout { cells: 2, shades: &[[1.0, 0.0, 0.5], [0.0, 1.0, 0.5]], depth: true };
    let plan = ChunkPlan { points: 1000, per_chunk: 1 };
    let histogram = sample(layout, plan, context(&false.into()), |chunk, local| {
        local.add_shaded(&[1; 4], &[0, 0, 0, 1]);
        local.add_depths(&[1], &[5.0 + chunk.index as f32]);
    });
    assert_eq!((&histogram.hits[..], histogram.color(0)), (&[0, 4000][..], None));
    assert_eq!(histogram.nearest, [f32::INFINITY, 5.0]);
    for (mean, expected) in histogram.color(1).unwrap().into_iter().zip([0.75, 0.25, 0.5]) {
        assert!((mean - expected).abs() < 1e-3);
    }
}

#[test]
fn tones_follow_their_formulas() {
    let hits = [0.0, 1.0, 2.0, 7.0, 7.0, 1234.0, 8029.0, 3e10];
    type Formula = fn(f32) -> f32;
    let formulas: [(Tone, Formula); 3] = [
        (Tone::Linear, |hits| hits),
        (Tone::Log, |hits| (hits + 1.0).log10()),
        (Tone::LogLog, |hits| ((hits + 1.0).log10() + 1.0).log10()),
    ];
    for (tone, formula) in formulas {
        let curve = ToneCurve::new(tone, hits.into_iter());
        for hits in hits {
            assert!((curve.tone(hits) - formula(hits) / formula(3e10)).abs() < 1e-5, "{tone:?}");
        }
    }
    let curve = ToneCurve::new(Tone::Equalize, hits.into_iter());
    assert_eq!(hits.map(|hits| (curve.tone(hits) * 7.0).round() as u32), [0, 1, 2, 4, 4, 5, 6, 7]);
}

#[test]
fn an_empty_histogram_has_no_tone() {
    for (_, tone) in Tone::NAMED {
        assert_eq!(ToneCurve::new(tone, [0.0; 4].into_iter()).tone(0.0), 0.0);
    }
}

#[test]
fn named_palettes_run_between_their_published_ends() {
    let bytes = |name, tone| Palette::named(name).unwrap().color(tone).map(|c| (c * 255.0).round());
    assert_eq!(bytes("Grey", 0.5), [128.0, 128.0, 128.0, 0.0, 0.0]);
    assert_eq!(bytes("viridis", 0.0)[..3], [68.0, 1.0, 84.0]);
    assert_eq!(bytes("viridis", 1.0)[..3], [253.0, 231.0, 37.0]);
    assert!(Palette::names().all(|name| Palette::named(name).is_some()));
}
