//! Generated and damaged scenes, `.ifs` files and `.map` files, through to a tiny picture.
//!
//! `QFS_FUZZ=FIRST..END cargo test --lib fuzz -- --nocapture` tries other seeds, and with
//! `--ignored` it writes their files instead.

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc;
use std::time::Duration;

use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use super::generator::Generator;
use super::{EvalOptions, Limits, ProgramOptions, Trial};
use crate::render::defaults::Framing;
use crate::render::{self, PixelFormat, Renderer};
use crate::scene::{Size, View};
use crate::simd::Level;

const SIZE: Size = Size { width: 8, height: 6 };
/// A scene may ask for any amount of work, so drawing is cancelled after this.
const PATIENCE: Duration = Duration::from_millis(300);

const IFS: &str = "fern { ; a comment\n 0 0 0 .16 0 0 .01\n .85 .04 -.04 .85 0 1.6 .85\n \
    .2 -.26 .23 .22 0 1.6 .07\n -.15 .28 .26 .24 0 .44 .07\n}\nsolid (3D) {\n \
    .5 0 0 0 .5 0 0 0 .5 0 0 0 .5\n .5 0 0 0 .5 0 0 0 .5 1 1 1 .5\n}\n";
const MAP: &str = "0 0 0 black\n255 128 0\n 12 200 99\n255 255 255\n";
const READERS: [&str; 3] = [
    "ifs { file \"data.ifs\", \"fern\" samples 2000 palette \"data.map\" }",
    "ifs { file \"data.ifs\", \"solid\" steps 3 }",
    "quantum_fractal { cube alpha 0.6 jumps 1e4 palette \"data.map\" }",
];

/// The scene, `data.ifs` and `data.map` of one seed.
fn files(seed: u64, examples: &[String]) -> [Vec<u8>; 3] {
    let mut generator = Generator(StdRng::seed_from_u64(seed));
    let (mut ifs, mut map) = (IFS.into(), MAP.into());
    let scene = match generator.0.random_range(0..10) {
        0 => {
            ifs = generator.mutated(IFS);
            READERS[seed as usize % 2].into()
        }
        1 => {
            map = generator.mutated(MAP);
            READERS[seed as usize % 2 * 2].into()
        }
        2..=4 => {
            let example = examples.choose(&mut generator.0).unwrap();
            generator.mutated(example)
        }
        5 => {
            let scene = generator.scene();
            generator.mutated(&scene)
        }
        _ => generator.scene().into(),
    };
    [scene, ifs, map]
}

/// Returns whether the input was good enough to be drawn.
fn attempt(name: &str, [scene, ifs, map]: &[Vec<u8>; 3]) -> bool {
    let limits =
        Limits { steps: 20_000, objects: 500, elements: 10_000, string: 10_000, iterations: 100 };
    let (files, level) =
        ([(name, &scene[..]), ("data.ifs", ifs), ("data.map", map)], Level::best());
    let trial = Trial::with(
        &files,
        ProgramOptions { limits, ..ProgramOptions::default() },
        EvalOptions::still(SIZE, level),
    );
    let Some(frame) = trial.frames.last() else { return false };
    let (cancel, (done, wait)) = (&AtomicBool::new(false), mpsc::channel::<()>());
    std::thread::scope(move |scope| {
        let _done = done;
        scope.spawn(move || {
            _ = wait.recv_timeout(PATIENCE);
            cancel.store(true, Ordering::Relaxed);
        });
        let camera = frame.camera.clone().unwrap_or_else(|| {
            let mut framing = Framing::default();
            framing.include(&frame.scene, level, cancel).ok();
            framing.camera(SIZE)
        });
        let options = render::RenderOptions {
            format: PixelFormat::Color8 { alpha: false },
            antialias: 2,
            seed: 0,
            level,
        };
        let renderer = Renderer::new(
            &frame.scene,
            &View { camera, size: SIZE },
            options,
            &mut Default::default(),
            cancel,
        );
        renderer.map(|renderer| renderer.draw(SIZE.whole())).is_ok()
    })
}

fn examples() -> Vec<String> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let entries = ["scenes", "tests/diagnostics"]
        .into_iter()
        .flat_map(|folder| root.join(folder).read_dir().unwrap());
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|ending| ending == "qfs" || ending == "pov"));
    paths.sort();
    let rows = std::fs::read_to_string(root.join("tests/language/values.txt")).unwrap();
    let prelude = std::fs::read_to_string(root.join("tests/language/prelude.inc")).unwrap();
    let rows =
        rows.lines().filter_map(|row| Some(format!("{prelude}{}", row.rsplit_once(" => ")?.0)));
    paths.iter().map(|path| std::fs::read_to_string(path).unwrap()).chain(rows).collect()
}

fn seeds() -> Range<u64> {
    let chosen = std::env::var("QFS_FUZZ").unwrap_or_else(|_| "0..300".into());
    let (first, end) = chosen.split_once("..").unwrap();
    first.parse().unwrap()..end.parse().unwrap()
}

fn name(seed: u64) -> &'static str {
    if seed.is_multiple_of(3) { "scene.pov" } else { "scene.qfs" }
}

#[test]
#[ignore = "a tool: writes each seed's files to target/fuzz/SEED"]
fn write_inputs() {
    let examples = examples();
    for seed in seeds() {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("target/fuzz/{seed}"));
        std::fs::create_dir_all(&folder).unwrap();
        for (name, bytes) in
            [name(seed), "data.ifs", "data.map"].into_iter().zip(files(seed, &examples))
        {
            std::fs::write(folder.join(name), bytes).unwrap();
        }
    }
}

#[test]
fn no_input_makes_qfs_panic() {
    let (seeds, examples) = (seeds(), examples());
    let (mut drawn, mut failures) = (0, Vec::new());
    for seed in seeds.clone() {
        let (name, files) = (name(seed), files(seed, &examples));
        // After a hang or an abort, the last of these is the cause.
        println!("seed {seed}");
        match catch_unwind(AssertUnwindSafe(|| attempt(name, &files))) {
            Ok(was_drawn) => drawn += usize::from(was_drawn),
            Err(_) => failures.push(seed),
        }
    }
    assert!(failures.is_empty(), "these seeds panic: {failures:?}");
    let count = seeds.count();
    assert!(count < 100 || 8 * drawn > count, "only {drawn} of {count} inputs reach the renderer");
}
