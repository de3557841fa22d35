//! The speed of the inner loops, on one thread: `cargo bench --bench kernels [FILTER]`.
//!
//! Each benchmark renders a scene that spends nearly all its time in one kernel.

mod ifs;
mod julia;
mod quantum;

use criterion::measurement::WallTime;
use criterion::{BenchmarkGroup, SamplingMode, criterion_group, criterion_main};
use qfs::{Options, Scene};

fn measure(group: &mut BenchmarkGroup<WallTime>, name: &str, scene: &str, options: &Options) {
    let scene = Scene::parse(scene).expect("the scene is valid");
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().expect("a thread starts");
    group.sampling_mode(SamplingMode::Flat).sample_size(10).bench_function(name, |bencher| {
        bencher.iter(|| pool.install(|| scene.render(options)).expect("the scene renders"));
    });
}

criterion_group!(
    kernels,
    ifs::chaos_game,
    ifs::figures,
    ifs::solids,
    julia::formulas,
    julia::shading,
    quantum::jumps,
    quantum::markov
);
criterion_main!(kernels);
