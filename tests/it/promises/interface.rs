//! Programs, scripts and editors that were written against the release.

use std::fmt::{Debug, Display};
use std::process::ExitCode;

use qfs::{Error, Options, Picture, Scene};
use serde_json::Value;

use crate::sandbox::{Run, Sandbox};

/// The options of every command that evaluates a scene.
const SCENE_OPTIONS: &str = "-D A=1 --define B=2 -L . --library . --entry fern --seed 1 \
    --size 8x6 --frames 2 --clock -1..1 --clock 0.5 --cyclic --fps 12.5 --threads 1 \
    --simd auto --simd baseline --limit steps=1e9 --limit objects=9 --limit elements=9 \
    --limit string=9 --limit iterations=9 --limit pixels=99";

/// The further options of the commands that render.
const RENDER_OPTIONS: &str = "-o a.png --output a.png --aa 16 --transparent --grid 8 \
    --bits 8 --bit-depth 16 --depth 16 --pass color --pass depth --pass normal --pass counts \
    --only 1-3,5,7- --shard 0/2 --region 0,0,4,3 --skip-existing";

/// Each diagnostic code that a file can cause, with its severity and a scene that causes it.
const DIAGNOSTICS: [(&str, &str, &str); 22] = [
    ("syntax", "error", "sphere { 0, 1 } @"),
    ("unclosed", "error", "sphere { 0, 1"),
    ("split-construct", "error", "#macro A() union { #end #macro B() } #end A() B()"),
    ("unknown-name", "error", "sphere { 0, Radius }"),
    ("reserved-name", "error", "#declare pi = 3;"),
    ("unknown-item", "error", "sphere { 0, 1 max_iteration 3 }"),
    ("wrong-type", "error", "sphere { 0, \"one\" }"),
    ("argument-count", "error", "#declare A = sin(1, 2);"),
    ("missing", "error", "quantum_fractal { cube }"),
    ("bad-value", "error", "quantum_fractal { cube alpha 2 }"),
    ("not-finite", "warning", "#declare A = 1 / 0;"),
    ("index", "error", "#declare A = array[1] { 1 } #declare B = A[1];"),
    ("conflict", "error", "quantum_fractal { cube alpha 0.5 jumps 10 markov 2 }"),
    ("repeated", "warning", "julia_fractal { 0 precision 10 precision 20 }"),
    ("suspicious", "warning", "light_source { 0, 1 radius 5 }"),
    ("file", "error", "#include \"absent.inc\""),
    ("bad-data", "error", "ifs { file \"empty.ifs\" }"),
    ("unsupported", "error", "#fopen File \"a.txt\" write"),
    ("approximated", "warning", "global_settings { photons { spacing 1 } }"),
    ("differs", "warning", "julia_fractal { 0 hypercomplex cube }"),
    ("limit", "error", "julia_fractal { 0 max_iteration 1e6 }"),
    ("user", "error", "#error \"stop\""),
];

/// The compiler does most of this test.
#[test]
fn the_library_keeps_its_items_signatures_and_traits() {
    let _: fn(&str) -> Result<Scene, Error> = Scene::parse;
    let _: fn(String) -> Result<Scene, Error> = Scene::open;
    let _: fn(&Scene, &Options) -> Result<Picture, Error> = Scene::render;
    let _: fn() -> Options = Options::new;
    let _: fn(Options, u32, u32) -> Options = Options::size;
    let _: [fn(Options, u32) -> Options; 2] = [Options::antialias, Options::frame];
    let _: fn(Options, bool) -> Options = Options::transparent;
    let _: fn(Options, u64) -> Options = Options::seed;
    let _: fn(Options, f64) -> Options = Options::clock;
    let _: [fn(&Picture) -> u32; 2] = [Picture::width, Picture::height];
    let _: fn(&Picture) -> usize = Picture::channels;
    let _: fn(&Picture) -> &[u8] = Picture::bytes;
    let _: fn(&Picture) -> &[String] = Picture::warnings;
    let _: fn(&Picture, String) -> Result<(), Error> = Picture::save;
    let _: fn() -> ExitCode = qfs::run_command_line;

    fn scene_traits<T: Debug + Send + Sync>() {}
    fn options_traits<T: Clone + Debug + Default + Send + Sync>() {}
    fn picture_traits<T: Clone + Debug + PartialEq + Send + Sync>() {}
    fn error_traits<T: Clone + Display + Eq + std::error::Error + Send + Sync + 'static>() {}
    scene_traits::<Scene>();
    options_traits::<Options>();
    picture_traits::<Picture>();
    error_traits::<Error>();

    let scene = Scene::parse("#warning \"mind\" sphere { 0, 1 }").unwrap();
    let picture = scene.render(&Options::new().size(5, 3).transparent(true)).unwrap();
    assert_eq!((picture.width(), picture.height(), picture.channels()), (5, 3, 4));
    assert_eq!(picture.bytes().len(), 5 * 3 * 4);
    assert!(picture.warnings()[0].contains("mind"));
}

#[test]
fn the_cargo_features_keep_their_names_and_are_on_by_default() {
    let manifest = include_str!("../../../Cargo.toml");
    let table = manifest.split("\n[").find(|table| table.starts_with("features]")).unwrap();
    let value = |key: &str| table.lines().find_map(|line| line.strip_prefix(&format!("{key} =")));
    for feature in ["lsp", "studio"] {
        assert!(value(feature).is_some(), "{feature} is gone");
        assert!(value("default").unwrap().contains(&format!("\"{feature}\"")), "{feature}");
    }
}

/// A closing `--help` is only reached if all before it is understood, and then nothing is run.
#[test]
fn every_command_keeps_its_options() {
    let mut lines = vec![
        format!("scene.qfs {SCENE_OPTIONS} {RENDER_OPTIONS}"),
        format!("check scene.qfs {SCENE_OPTIONS} --json"),
        format!("info scene.qfs {SCENE_OPTIONS} --json --frame 1"),
        format!("submit scene.qfs {SCENE_OPTIONS} {RENDER_OPTIONS} --jobs 2 --wait --dry-run"),
        "join a.png -o b.gif --output b.gif --fps 5 --partial --limit pixels=9 --threads 1".into(),
        "example julia".into(),
        "examples".into(),
        "man".into(),
    ];
    for shell in ["bash", "elvish", "fish", "powershell", "zsh"] {
        lines.push(format!("completions {shell}"));
    }
    if cfg!(feature = "studio") {
        lines.push(format!("watch scene.qfs {SCENE_OPTIONS} --aa 2 --port 8000 --no-open"));
    }
    if cfg!(feature = "lsp") {
        lines.push("lsp -L . --library . --stdio".into());
    }

    let sandbox = Sandbox::with("");
    let general_help = sandbox.ok("--help").out;
    for line in lines {
        let help = sandbox.ok(&format!("{line} -q --quiet --help")).out;
        // A word that is no command would be taken for a scene, and get the general help.
        assert_eq!(help == general_help, line.starts_with("scene.qfs"), "{line}");
        sandbox.fails(&format!("{line} --unheard-of --help"), 2, "--unheard-of");
    }
    for line in ["-h", "-V", "--version"] {
        assert!(sandbox.ok(line).out.contains("qfs"));
    }
}

#[test]
fn the_switches_of_povray_keep_their_meanings() {
    let sandbox = Sandbox::with("sphere { 0, 1 }");
    for (switches, options) in [
        ("+W8 +H6 +A +R2 +UA +FN16", "--size 8x6|--aa 2|--transparent|--bits 16"),
        ("Width=8 -A +K0.5 +WT1 Declare=N=8 -D", "--size 8x6|--aa 1|--clock 0.5|--threads 1|N=8"),
        ("+W8 +KFF3 +KI1 +KF2 +KC +C", "--frames 3|--clock 1..2|--cyclic|--skip-existing"),
    ] {
        let note = sandbox.ok(&format!("+Iscene.qfs +Oout.png {switches}")).err;
        assert!(options.split('|').all(|option| note.contains(option)), "{switches}: {note}");
    }
}

#[test]
fn every_extension_keeps_its_format() {
    let sandbox = Sandbox::with("box { 0, 1 + clock }");
    sandbox.write("flat.qfs", "ifs { map { scale 0.5 } steps 1 initiator { 0, x } }");
    for (extension, arguments, signature) in [
        ("png", "scene.qfs", &b"\x89PNG"[..]),
        ("jpg", "scene.qfs", b"\xff\xd8"),
        ("jpeg", "scene.qfs", b"\xff\xd8"),
        ("exr", "scene.qfs", b"v/1\x01"),
        ("npy", "scene.qfs", b"\x93NUMPY"),
        ("gif", "scene.qfs --frames 2", b"GIF89a"),
        ("apng", "scene.qfs --frames 2", b"acTL"),
        ("stl", "scene.qfs --grid 2", b"qfs"),
        ("ply", "scene.qfs --grid 2", b"ply\n"),
        ("glb", "scene.qfs --grid 2", b"glTF"),
        ("csv", "flat.qfs", b"x,y\n"),
        ("svg", "flat.qfs", b"<svg"),
    ] {
        sandbox.ok(&format!("{arguments} --size 8x6 -o out.{extension}"));
        let file = sandbox.read(&format!("out.{extension}"));
        assert!(file.windows(signature.len()).any(|bytes| bytes == signature), "{extension}");
    }
}

/// `animation.rs` has the status after Ctrl-C.
#[test]
fn each_kind_of_failure_keeps_its_exit_status() {
    let sandbox = Sandbox::with("sphere { 0, 1 }");
    sandbox.write("wrong.qfs", "sphere { 0, Radius }");
    for (line, status) in [
        ("scene.qfs --size 8x6 --region 0,0,4,6 -o half.png", 0),
        ("wrong.qfs", 1),
        ("check wrong.qfs --json", 1),
        ("join half.png -o whole.png", 1),
        ("scene.qfs --size wide", 2),
        ("scene.qfs -D A=1+", 2),
        ("absent.qfs", 3),
        ("scene.qfs -o scene.qfs/out.png", 3),
    ] {
        assert_eq!(sandbox.run(line).status, Some(status), "{line}");
    }
}

fn diagnostics(run: &Run) -> Vec<Value> {
    serde_json::from_str(&run.out).unwrap()
}

#[test]
fn each_fault_keeps_its_diagnostic_code() {
    let sandbox = Sandbox::with("");
    sandbox.write("empty.ifs", "entry { }");
    for (code, severity, scene) in DIAGNOSTICS {
        sandbox.write("scene.pov", scene);
        let found = diagnostics(&sandbox.run("check scene.pov --json"));
        let is_expected = |one: &Value| one["code"] == code && one["severity"] == severity;
        assert!(found.iter().any(is_expected), "{scene} gives no {severity} {code}: {found:?}");
    }
}

#[test]
fn a_diagnostic_keeps_its_json_fields() {
    let sandbox = Sandbox::with("#declare Radius = 1;\n  sphere { 0, Radios }");
    let found = &diagnostics(&sandbox.run("check scene.qfs --json"))[0];
    assert_eq!(found["severity"], "error");
    assert_eq!(found["code"], "unknown-name");
    assert_eq!(found["file"], "scene.qfs");
    assert_eq!(found["line"], 2);
    assert_eq!(found["column"], 15);
    assert!(found["message"].is_string() && found["help"].is_string(), "{found}");
}
