//! Frames and movies.

use std::io::Cursor;

use image::codecs::{gif::GifDecoder, png::PngDecoder};
use image::{AnimationDecoder, Frame, RgbaImage};

use crate::sandbox::{Run, Sandbox};

const GROWING: &str = "sphere { 0, 0.2 + clock }";

fn decoded(sandbox: &Sandbox, name: &str) -> Vec<Frame> {
    let bytes = Cursor::new(sandbox.read(name));
    let frames = if name.ends_with("gif") {
        GifDecoder::new(bytes).unwrap().into_frames()
    } else {
        PngDecoder::new(bytes).unwrap().apng().unwrap().into_frames()
    };
    frames.collect_frames().unwrap()
}

fn pictures(sandbox: &Sandbox, folder: &str) -> Vec<RgbaImage> {
    sandbox.list(folder).iter().map(|name| sandbox.picture(&format!("{folder}/{name}"))).collect()
}

fn area(picture: &RgbaImage) -> f64 {
    picture.pixels().map(|pixel| f64::from(pixel[3]) / 255.0).sum()
}

#[test]
fn a_loop_a_clock_and_stills_make_the_same_frames() {
    let camera = "camera { location -4 * z }";
    let sandbox = Sandbox::with(&format!("{camera} sphere {{ 0, clock }}"));
    sandbox.write(
        "loop.qfs",
        format!("{camera} #for (R, 0.5, 1.5, 0.5) frame {{ sphere {{ 0, R }} }} #end"),
    );
    sandbox.write(
        "own.qfs",
        format!("{camera} render {{ frames 3 }} sphere {{ 0, 1.5 * frame_number / final_frame }}"),
    );
    sandbox.ok("loop.qfs --size 32x24 -o loop/a.png");
    sandbox.ok("own.qfs --size 32x24 -o own/#.png");
    sandbox.ok("scene.qfs --size 32x24 --frames 3 --clock 0.5..1.5 -o clock/##.png");
    sandbox.ok("scene.qfs --size 32x24 --frames 3 --clock 0.5..2 --cyclic -o cyclic/##.png");
    sandbox.ok("scene.qfs --size 32x24 --clock 1");
    assert_eq!(sandbox.list("loop"), ["a0001.png", "a0002.png", "a0003.png"]);
    let frames = pictures(&sandbox, "loop");
    assert!(frames[0] != frames[1] && frames[1] == sandbox.picture("scene.png"));
    for folder in ["own", "clock", "cyclic"] {
        assert!(pictures(&sandbox, folder) == frames, "{folder}");
    }
    sandbox.fails("loop.qfs --frames 5", 2, "`frame` blocks");
}

#[test]
fn one_framing_serves_all_frames_however_they_are_chosen() {
    let sandbox = Sandbox::with(GROWING);
    let film = "scene.qfs --size 64x48 --frames 6 --transparent";
    sandbox.ok(&format!("{film} -o all/##.png"));
    sandbox.ok(&format!("{film} -o split/##.png --shard 1/2"));
    assert_eq!(sandbox.list("split"), ["02.png", "04.png", "06.png"]);
    sandbox.ok(&format!("{film} -o split/##.png --only 1,3 --threads 3"));
    // A truncated file is made again, and a whole file is left alone whatever it holds.
    sandbox.write("split/05.png", &sandbox.read("all/05.png")[..200]);
    sandbox.write("split/06.png", sandbox.read("all/01.png"));
    let run = sandbox.ok(&format!("{film} -o split/##.png --skip-existing"));
    assert!(
        run.err.contains("wrote split/05.png") && run.err.contains("such as split/06.png"),
        "{run:?}"
    );

    let (all, split) = (pictures(&sandbox, "all"), pictures(&sandbox, "split"));
    assert!(all[..5] == split[..5] && split[5] == all[0]);
    // The radius doubles.
    assert!((area(&all[1]) / area(&all[0]) - 4.0).abs() < 0.3);
}

#[test]
fn movies_hold_the_frames_and_keep_time() {
    let sandbox = Sandbox::with(GROWING);
    for clear in ["", "--transparent"] {
        let film = format!("scene.qfs --size 49x37 --frames 15 --clock 1..0 {clear}");
        sandbox.ok(&format!("{film} -o frames/##.png"));
        sandbox.ok(&format!("{film} -o scene.apng"));
        sandbox.ok(&film);
        let frames = pictures(&sandbox, "frames");
        for (name, allowed) in [("scene.apng", 0.0), ("scene.gif", 1.5)] {
            let movie = decoded(&sandbox, name);
            let time: f64 = movie
                .iter()
                .map(|frame| std::time::Duration::from(frame.delay()).as_secs_f64())
                .sum();
            assert!(movie.len() == 15 && (time - 0.5).abs() < 1e-3, "{name} lasts {time} s");
            for (shown, frame) in movie.iter().zip(&frames) {
                let mut error = 0.0;
                for (shown, pixel) in shown.buffer().pixels().zip(frame.pixels()) {
                    assert_eq!(shown[3] >= 128, pixel[3] >= 128);
                    let worst = (0..3).map(|channel| shown[channel].abs_diff(pixel[channel])).max();
                    error += if pixel[3] >= 128 { f64::from(worst.unwrap()) } else { 0.0 };
                }
                assert!(error / (49.0 * 37.0) <= allowed, "{name} {clear}: {error}");
            }
        }
    }
}

#[test]
fn a_missing_ffmpeg_is_reported_before_any_rendering() {
    let sandbox = Sandbox::with("quantum_fractal { cube alpha 0.5 + clock / 4 jumps 1e11 }");
    let run = Run::of(
        sandbox.command("scene.qfs --frames 9 -o film.mp4").env("PATH", sandbox.path("none")),
    );
    assert!(run.status == Some(3) && run.err.contains("install ffmpeg"), "{run:?}");
    assert_eq!(sandbox.list("."), ["scene.qfs"]);
}

#[cfg(target_os = "linux")]
#[test]
fn ctrl_c_keeps_the_finished_frames_and_the_old_movie() {
    use std::process::{Command, Stdio};

    for output in ["frames/#####.png", "film.gif", "film.apng"] {
        let sandbox = Sandbox::with(&format!("camera {{ location -4 * z }} {GROWING}"));
        sandbox.write("film.gif", "old");
        let mut command =
            sandbox.command(&format!("scene.qfs --size 400x300 --frames 1000 -o {output}"));
        let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
        let written = |id: u32| {
            let counters = std::fs::read_to_string(format!("/proc/{id}/io")).unwrap();
            counters.lines().find_map(|line| line.strip_prefix("wchar: ")?.parse::<u64>().ok())
        };
        while written(child.id()) < Some(20_000) {
            assert!(child.try_wait().unwrap().is_none(), "qfs ended before it was interrupted");
            std::thread::sleep(std::time::Duration::from_millis(5));
        }
        Command::new("sh").arg("-c").arg(format!("kill -INT {}", child.id())).status().unwrap();
        let ended = child.wait_with_output().unwrap();
        let kept = match output.strip_prefix("film") {
            Some(extension) => decoded(&sandbox, &format!("film.partial{extension}")).len(),
            None => pictures(&sandbox, "frames").len(),
        };
        let said = String::from_utf8_lossy(&ended.stderr);
        assert!(
            ended.status.code() == Some(130) && said.contains(&format!("kept {kept} of")),
            "{said}"
        );
        assert_eq!(sandbox.read("film.gif"), b"old");
    }
}

#[test]
fn the_depth_scale_takes_in_an_unchosen_frame_that_has_no_camera() {
    let scene = "#if (frame_number != 2) camera { location -5 * z } #end sphere { 0, 1 }";
    let sandbox = Sandbox::with(scene);
    sandbox.ok("scene.qfs --size 8x8 --frames 3 --pass depth --only 3 -o one/#.png");
    sandbox.ok("scene.qfs --size 8x8 --frames 3 --pass depth -o all/#.png");
    assert_eq!(sandbox.picture("one/3.png"), sandbox.picture("all/3.png"));
}
