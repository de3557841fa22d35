//! Options, exit statuses and messages.

use std::fs::File;

use serde_json::{Value, json};

use crate::sandbox::{Run, Sandbox};

const BALL: &str = "#declare Radius = 1;\nsphere { 0, Radius }\n";

#[test]
fn a_picture_takes_the_name_of_its_scene() {
    let sandbox = Sandbox::with(BALL);
    sandbox.write("far/Café.v2.QFS", BALL);
    let run = sandbox.ok("far/Café.v2.QFS --size 30x20");
    assert_eq!(sandbox.list("."), ["Café.v2.png", "far", "scene.qfs"]);
    assert_eq!(sandbox.picture("Café.v2.png").dimensions(), (30, 20));
    assert!(run.out.is_empty() && run.err.lines().count() == 1 && run.err.contains("Café.v2.png"));
    assert_eq!(sandbox.ok("scene.qfs --size 8x8 --quiet -o new/folder/a.PNG").err, "");
    assert_eq!(sandbox.list("new/folder"), ["a.PNG"]);
}

#[test]
fn each_kind_of_mistake_has_its_status_and_writes_nothing() {
    let sandbox = Sandbox::with(BALL);
    sandbox.write("wrong.qfs", "sphere { 0, Radius }");
    sandbox.write("lost.qfs", "#include \"nowhere.inc\"");
    sandbox.write("input.png", BALL);
    let before = sandbox.list(".");
    for (line, status, words) in [
        ("wrong.qfs", 1, "wrong.qfs:1:13"),
        ("lost.qfs", 1, "nowhere.inc"),
        ("scene.qfs -o a.csv", 1, "ifs"),
        ("scene.qfs --size 0x5", 2, "--size"),
        ("scene.qfs --size 900000x900000", 2, "too large"),
        ("scene.qfs --size 9000x9000 -o a.exr", 2, "--limit pixels=81000000"),
        ("scene.qfs --simd mmx", 2, "baseline"),
        ("scene.qfs -o a.tiff", 2, "png, jpg"),
        ("scene.qfs -o a.jpg --transparent", 2, "--transparent does not apply"),
        ("scene.qfs -o a.png --pass counts", 2, ".npy"),
        ("scene.qfs --region 1000,0,25,1", 2, "outside"),
        ("scene.qfs --entry fern", 2, ".ifs"),
        ("scene.qfs --clock 0..2", 2, "--frames"),
        ("scene.qfs --frames 3 --clock 1", 2, "span"),
        ("scene.qfs --frames 3 --only 4", 2, "3 frames"),
        ("scene.qfs --frames 3 --shard 0/2 -o a.gif", 2, "qfs join"),
        ("scene.qfs +SR10", 2, "--region"),
        ("scene.qfs -D Radius=1+", 2, "Radius=1+"),
        ("scene.qfs out.png", 2, "follows -o"),
        ("scene.qfs --width 800", 2, "--size 800x600"),
        ("input.png", 2, "is an input"),
        ("chekc scene.qfs", 2, "did you mean `check`"),
        ("example swep", 2, "did you mean `sweep`"),
        ("missing.qfs", 3, "cannot read missing.qfs"),
        ("scene", 3, "did you mean scene.qfs"),
        ("sweep", 3, "qfs example sweep"),
        ("scene.qfs -o scene.qfs/a.png", 3, "not a folder"),
    ] {
        sandbox.fails(line, status, words);
        assert_eq!(sandbox.list("."), before, "{line}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_reported_for_every_format() {
    let sandbox = Sandbox::with(BALL);
    for name in ["a.png", "a.jpg", "a.exr", "a.npy", "a.gif", "a.apng"] {
        std::os::unix::fs::symlink("/dev/full", sandbox.path(name)).unwrap();
        sandbox.fails(&format!("scene.qfs --size 8x8 -o {name}"), 3, &format!("{name}: No space"));
    }
}

#[test]
fn other_ways_to_ask_give_the_same_picture() {
    let sandbox = Sandbox::with(&format!("camera {{ location -4 * z }} {BALL}"));
    sandbox.ok("scene.qfs --size 40x30 --aa 1 -D Radius=3/2 -o plain.png");
    sandbox.ok("+Iscene.qfs +W40 +H30 -A -D Declare=Radius=1.5 +Oswitches");
    let mut piped = sandbox.command("- --size 40x30 --aa 1 -DRadius=1.5");
    assert_eq!(
        Run::of(piped.stdin(File::open(sandbox.path("scene.qfs")).unwrap())).status,
        Some(0)
    );
    sandbox.write("set.qfs", "#include \"scene.qfs\"\nrender { size 40, 30 antialias 1 }");
    sandbox.ok("set.qfs --size 40x30 --aa 2 -o smooth.png");
    sandbox.ok("set.qfs");
    let plain = sandbox.picture("plain.png");
    assert!(plain == sandbox.picture("switches.png") && plain == sandbox.picture("scene.png"));
    assert_eq!(sandbox.picture("set.png").dimensions(), (40, 30));
    assert!(
        plain != sandbox.picture("set.png")
            && sandbox.picture("set.png") != sandbox.picture("smooth.png")
    );
}

#[test]
fn check_prints_one_array_whatever_it_finds() {
    let sandbox = Sandbox::with(&format!("#debug \"hello\"\n{BALL}"));
    let run = sandbox.ok("check scene.qfs --json");
    assert_eq!((run.out.trim(), run.err.trim()), ("[]", "hello"));
    sandbox
        .write("wrong.qfs", "\n#declare A = array[2] { 1, 2 };\nsphere { 0, A[frame_number - 1] }");
    let run = sandbox.run("check wrong.qfs --json --frames 3");
    let found: Value = serde_json::from_str(&run.out).unwrap();
    assert_eq!(
        (run.status, &found[0]["severity"], &found[0]["line"]),
        (Some(1), &json!("error"), &json!(3))
    );
    assert!(found[0]["message"].as_str().unwrap().contains("in frame 3"));
    sandbox.write("wrong.qfs", (0..=255).collect::<Vec<u8>>());
    let found: Value = serde_json::from_str(&sandbox.run("check wrong.qfs --json").out).unwrap();
    assert_eq!(found[0]["code"], "file");
    assert_eq!(sandbox.list("."), ["scene.qfs", "wrong.qfs"]);
}

#[test]
fn colours_can_be_forced_and_forbidden() {
    let sandbox = Sandbox::with("sphere { 0, Radius }");
    let has_color = |variables: &[&str]| {
        let mut command = sandbox.command("scene.qfs");
        command.env_remove("NO_COLOR").envs(variables.iter().map(|name| (name, "1")));
        Run::of(&mut command).err.contains('\x1b')
    };
    assert!(
        !has_color(&[])
            && has_color(&["CLICOLOR_FORCE"])
            && !has_color(&["CLICOLOR_FORCE", "NO_COLOR"])
    );
}

#[test]
fn the_version_names_the_level_in_use() {
    let run = Run::of(Sandbox::with("").command("--version").env("QFS_SIMD", "baseline"));
    assert_eq!(run.out, format!("qfs {} (baseline)\n", env!("CARGO_PKG_VERSION")));
}

#[test]
fn info_measures_the_objects() {
    let sandbox = Sandbox::with(
        "plane { y, -9 } box { 0, <1, 2, 3> translate x }
         ifs { <0.5,0,0,0.5,0,0> <0.5,0,0,0.5,0.5,0> <0.5,0,0,0.5,0,0.5> translate x }",
    );
    let info: Value = serde_json::from_str(&sandbox.ok("info scene.qfs --json").out).unwrap();
    let near = |value: &Value, expected: f64| (value.as_f64().unwrap() - expected).abs() < 0.01;
    assert_eq!((&info["frames"], &info["object_count"]), (&json!(1), &json!(3)));
    assert!(near(&info["bounds"]["min"][0], 1.0) && near(&info["bounds"]["max"][2], 3.0));
    assert!(info["objects"][0]["bounds"].is_null() && near(&info["objects"][1]["volume"], 6.0));
    assert!(near(&info["objects"][2]["similarity_dimension"], 3f64.log2()));
    assert!(sandbox.ok("info scene.qfs").out.contains("volume: 6\n"));
}

#[test]
fn every_example_is_described_and_runs_anywhere() {
    let sandbox = Sandbox::with("");
    let listing = sandbox.ok("example").out;
    assert!(listing.lines().count() >= 3);
    for line in listing.lines() {
        let name = line.split(' ').next().unwrap();
        let text = sandbox.ok(&format!("example {name}")).out;
        assert!(text.starts_with("// "), "{name} does not start with its description");
        sandbox.write("scene.qfs", text);
        assert_eq!(sandbox.ok("check scene.qfs --json").out, "[]\n", "{name}");
    }
}

#[test]
fn the_manual_names_every_option() {
    let (sandbox, manual) = (Sandbox::with(""), include_str!("../../docs/command-line.md"));
    for command in ["", "check", "info", "join", "submit"] {
        let help = sandbox.ok(&format!("{command} --help")).out;
        let words = help.split(|sign: char| !sign.is_ascii_lowercase() && sign != '-');
        let options: Vec<_> = words.filter(|word| word.starts_with("--")).collect();
        assert!(options.contains(&"--threads"), "qfs {command} lists no options");
        for option in options {
            assert!(manual.contains(option), "{option} of qfs {command}");
        }
    }
}

#[test]
fn what_has_no_effect_is_pointed_out() {
    let sandbox = Sandbox::with("#declare Ball = sphere { 0, 1 }");
    assert!(sandbox.ok("scene.qfs --size 8x8").err.contains("has no objects"));
    sandbox.write("scene.qfs", "frame { sphere { 0, 1 } }");
    assert!(sandbox.ok("scene.qfs --size 8x8 --clock 1").err.contains("--clock has no effect"));
    sandbox.fails("scene.qfs --cyclic", 2, "--cyclic has no use");
    sandbox.write("scene.qfs", "frame { sphere { clock, 1 } }");
    assert!(!sandbox.ok("scene.qfs --size 8x8 --clock 1").err.contains("warning"));
}

#[test]
fn povrays_switches_find_the_scene_and_write_what_it_would() {
    let sandbox = Sandbox::with("");
    sandbox.write("ball.pov", "sphere { 3 * z, 1 pigment { rgb 1 } finish { ambient 1 } }");
    let before = sandbox.list(".");
    sandbox.ok("+Iball -w16 -h10 +A -F");
    assert_eq!(sandbox.list("."), before);
    sandbox.ok("+Iball -w16 -h10 +FJ");
    assert_eq!(sandbox.picture("ball.jpg").dimensions(), (16, 10));
}
