//! The files of `tests/released/project`, which the release wrote.

use std::io::Cursor;

use image::codecs::png::PngDecoder;
use image::{AnimationDecoder, DynamicImage, Frame};
use serde_json::Value;

use crate::difference::Tolerance;
use crate::sandbox::{Run, Sandbox, repository_path};

/// The options with which `shards/` was begun.
const SHARD_OPTIONS: &str = "--clock 2..0.5 --cyclic --bits 16 --transparent --aa 2 --seed 3 \
    -D Radius=3/2 --simd baseline";

/// How far a number of `qfs info` may move, as a fraction of 1 plus its size. Some are
/// estimates.
const INFO_TOLERANCE: f64 = 0.02;

fn project() -> Sandbox {
    Sandbox::copy_of(&repository_path("tests/released/project"))
}

fn decoded(sandbox: &Sandbox, name: &str) -> DynamicImage {
    image::load_from_memory(&sandbox.read(name)).unwrap()
}

fn apng_frames(sandbox: &Sandbox, name: &str) -> Vec<Frame> {
    let decoder = PngDecoder::new(Cursor::new(sandbox.read(name))).unwrap();
    decoder.apng().unwrap().into_frames().collect_frames().unwrap()
}

/// The JSON of a PNG's `qfs` chunk.
fn metadata(sandbox: &Sandbox, name: &str) -> Value {
    let reader = png::Decoder::new(Cursor::new(sandbox.read(name))).read_info().unwrap();
    let chunks = &reader.info().uncompressed_latin1_text;
    let chunk = chunks.iter().find(|chunk| chunk.keyword == "qfs").unwrap();
    serde_json::from_str(&chunk.text).unwrap()
}

/// Checks that `new` holds all that `old` does. It may have more fields.
fn assert_covers(new: &Value, old: &Value, path: &str) {
    match (new, old) {
        (Value::Object(new), Value::Object(old)) => {
            for (key, old) in old {
                let path = format!("{path}.{key}");
                assert_covers(new.get(key).expect(&path), old, &path);
            }
        }
        (Value::Array(new), Value::Array(old)) if new.len() == old.len() => {
            for (index, (new, old)) in new.iter().zip(old).enumerate() {
                assert_covers(new, old, &format!("{path}[{index}]"));
            }
        }
        (Value::Number(new), Value::Number(old)) if old.is_f64() => {
            let [new, old] = [new, old].map(|number| number.as_f64().unwrap());
            let allowed = INFO_TOLERANCE * (1.0 + old.abs());
            assert!((new - old).abs() <= allowed, "{path} is {new}, not {old}");
        }
        _ => assert_eq!(new, old, "{path}"),
    }
}

#[test]
fn a_scene_gives_the_same_picture_and_no_warning() {
    let project = project();
    assert_eq!(project.ok("still.qfs -o new.png --quiet").err, "");
    Tolerance::ROUNDING
        .check(&decoded(&project, "still.png"), &decoded(&project, "new.png"))
        .unwrap();
}

#[test]
fn a_description_keeps_its_json_fields_and_their_values() {
    let project = project();
    for (scene, stored) in [("still.qfs", "still.json"), ("sampled.qfs", "sampled.json")] {
        let new = project.ok(&format!("info {scene} --json --simd baseline")).out;
        let mut old: Value = serde_json::from_slice(&project.read(stored)).unwrap();
        if scene == "still.qfs" {
            // The release's bound was too large: the tilted torus reaches 0.7 cos 60° + 0.15.
            old["objects"][5]["bounds"]["min"][2] = (-0.5).into();
        }
        assert_covers(&serde_json::from_str(&new).unwrap(), &old, stored);
    }
}

#[test]
fn regions_join_with_each_other_and_with_new_ones() {
    let project = project();
    let whole = decoded(&project, "still.png");
    project.ok("join regions -o joined.png");
    assert!(decoded(&project, "joined.png") == whole);

    project.ok("still.qfs --region 40,0,56,64 --simd baseline -o right.png");
    project.ok("join regions/left.png right.png -o mixed.png");
    Tolerance::ROUNDING.check(&whole, &decoded(&project, "mixed.png")).unwrap();
}

#[test]
fn a_new_part_records_what_an_old_one_does() {
    let project = project();
    project.ok(&format!("film.qfs {SHARD_OPTIONS} --only 3 -o new/#.png"));
    assert_covers(&metadata(&project, "new/3.png"), &metadata(&project, "shards/3.png"), "qfs");
}

#[test]
fn half_of_a_film_is_finished_and_joined() {
    let project = project();
    let old_frame = project.read("shards/3.png");
    let run = project.ok(&format!("film.qfs {SHARD_OPTIONS} --skip-existing -o shards/#.png"));
    assert!(!run.err.contains("warning"), "{}", run.err);
    assert!(project.read("shards/3.png") == old_frame);

    project.ok("join shards -o film.apng");
    let frames = apng_frames(&project, "film.apng");
    assert_eq!(frames.len(), 4);
    assert_eq!(frames[2].delay().numer_denom_ms(), (100, 1));
    let stored = project.picture("shards/3.png").into();
    let joined = frames[2].buffer().clone().into();
    Tolerance::ROUNDING.check(&stored, &joined).unwrap();
}

#[test]
fn a_submission_goes_on_with_the_task_that_is_missing() {
    let project = project();
    for arguments in ["film.qfs -o film.gif", "still.qfs -o poster.png"] {
        let scripts = project.ok(&format!("submit {arguments} --jobs 2 --dry-run")).out;
        assert!(scripts.contains("--array=1\n"), "{scripts}");
    }
}

#[test]
fn a_submission_that_was_joined_is_known_to_be_finished() {
    let project = project();
    let parts = format!("film.gif.parts/{}", project.list("film.gif.parts")[0]);
    project.ok(&format!("film.qfs --shard 1/2 --simd baseline -o {parts}/####.png"));
    project.ok(&format!("join {parts} -o film.gif"));
    // The joining job's last act.
    project.write("film.gif.parts/joined", "");
    let run = project.ok("submit film.qfs -o film.gif --jobs 2 --dry-run");
    assert!(run.err.contains("nothing to do"), "{run:#?}");
}

#[cfg(unix)]
#[test]
fn the_jobs_of_a_submission_are_found_in_the_queue() {
    let project = project();
    let mut command = project.command("submit film.qfs -o film.gif --jobs 2");
    // With only the mock on the path, no real cluster can be reached.
    let run = Run::of(command.env("PATH", repository_path("tests/released/slurm")));
    assert_eq!(run.status, Some(0), "{run:#?}");
    assert!(run.err.contains("in the queue: job 41 with 2 tasks, and job 42"), "{run:#?}");
}
