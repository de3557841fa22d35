//! qfs beside its peers, as whole processes: `cargo bench --bench peers [SECTION...]`.
//!
//! It installs the peers from Debian's packages if they are missing. Run it on a quiet machine.
//! qfs uses the best SIMD level that there is, unless `QFS_SIMD` names another.

mod plain;
mod timing;

use std::path::{Path, PathBuf};
use std::process::Command;

use timing::{Bench, Time};

/// Each scene with its width, and whether both programs anti-alias it.
const SUITE: [(&str, u32, bool); 8] = [
    ("smooth", 1920, false),
    ("smooth", 1920, true),
    ("detailed", 1920, false),
    ("cubic", 1920, false),
    ("mirrors", 1920, false),
    ("rings", 1920, false),
    ("hypercomplex", 960, false),
    ("cosine", 960, false),
];
/// The same for the things that people's fractal scenes are mostly made of.
const EVERYDAY: [(&str, u32, bool); 10] = [
    ("agate", 1280, false),
    ("soft-shadows", 960, false),
    ("focal-blur", 640, false),
    ("vicsek", 1920, false),
    ("tree", 1280, false),
    ("necklace", 1280, false),
    ("dice", 1280, false),
    ("lorenz", 1280, false),
    ("julia-pigment", 1280, false),
    ("glass-star", 640, false),
];
/// The same for isosurfaces: a smooth one, a noisy one and a recursive one.
const ISOSURFACES: [(&str, u32, bool); 3] =
    [("schwarz", 1280, false), ("boulder", 640, false), ("juliabulb", 320, false)];
const SOLID: &str = "julia_fractal <-0.083, 0, -0.83, -0.025>";
const FERN: [[f64; 7]; 4] = [
    [0.0, 0.0, 0.0, 0.16, 0.0, 0.0, 0.01],
    [0.85, 0.04, -0.04, 0.85, 0.0, 1.6, 0.85],
    [0.2, -0.26, 0.23, 0.22, 0.0, 1.6, 0.07],
    [-0.15, 0.28, 0.26, 0.24, 0.0, 0.44, 0.07],
];

type Section = (&'static str, fn(&Bench));

fn main() {
    let sections: [Section; 15] = [
        ("suite", |bench| table(bench, &SUITE)),
        ("everyday", |bench| table(bench, &EVERYDAY)),
        ("isosurfaces", |bench| table(bench, &ISOSURFACES)),
        ("long-file", long_file),
        ("ifs-solid", ifs_solid),
        ("samples", samples),
        ("formula", formula),
        ("mandelbulb", mandelbulb),
        ("quantum", quantum),
        ("fern", fern),
        ("curved-maps", curved_maps),
        ("machine", machine),
        ("studio", studio),
        ("sweep", sweep),
        ("growth", growth),
    ];
    let wanted: Vec<String> =
        std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    timing::install(&[
        "povray",
        "povray-includes",
        "povray-examples",
        "flam3-utils",
        "mandelbulber2",
        "ffmpeg",
        "time",
    ]);
    let bench = Bench::new();
    for (name, section) in sections {
        if wanted.is_empty() || wanted.iter().any(|word| word == name) {
            println!("\n{name}");
            section(&bench);
        }
    }
}

fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn report(name: &str, ours: Time, theirs: Time) -> f64 {
    let lead = ours.lead_over(theirs);
    println!("  {name:<28} qfs {ours}   peer {theirs}   {lead:6.1} times");
    lead
}

/// Times qfs on one scene and POV-Ray on another, which is mostly the same.
fn beside_povray(bench: &Bench, scenes: [&Path; 2], width: u32, smooth: bool) -> f64 {
    let [our_scene, their_scene] = scenes;
    let height = width * 9 / 16;
    let includes = project("benches/peers/scenes");
    let antialias = if smooth { 3 } else { 1 };
    let ours = bench.qfs(our_scene, &format!("--size {width}x{height} --aa {antialias}"));

    let mut povray = Command::new("povray");
    povray.arg(their_scene).arg(format!("+L{}", includes.display()));
    povray.args([&format!("+W{width}"), &format!("+H{height}"), "+Opeer.png", "-D", "-V"]);
    let theirs = bench.once(povray.arg(if smooth { "+A0.3" } else { "-A" }));
    let name = our_scene.file_stem().unwrap_or_default().display();
    report(&format!("{name} {width}x{height}{}", if smooth { " aa" } else { "" }), ours, theirs)
}

fn table(bench: &Bench, rows: &[(&str, u32, bool)]) {
    let mut product = 1.0;
    for &(name, width, smooth) in rows {
        let scene = project(&format!("benches/peers/scenes/{name}.pov"));
        product *= beside_povray(bench, [&scene; 2], width, smooth);
    }
    println!("  geometric mean {:.1}", product.powf((rows.len() as f64).recip()));
}

/// A scene in the scratch folder, with the camera and the light of those in `scenes`.
fn staged_scene(bench: &Bench, name: &str, objects: &str) -> PathBuf {
    let setup = include_str!("scenes/setup.inc");
    bench.write(name, &format!("#version 3.7;\n{setup}{objects}"))
}

/// Six megabytes of balls, as another program would write them.
fn long_file(bench: &Bench) {
    let ball = |index: u32| {
        let [x, y, z] = [0.0131, 0.0173, 0.0237].map(|rate| (rate * f64::from(index)).sin());
        let texture = format!("texture {{ pigment {{ color rgb <{:.3}, 0.5, 1> }} }}", x * x);
        format!("sphere {{ <{x:.6}, {y:.6}, {z:.6}>, 0.012 {texture} }}\n")
    };
    let scene = staged_scene(bench, "balls.pov", &(0..60_000).map(ball).collect::<String>());
    beside_povray(bench, [&scene; 2], 320, false);
}

/// The cross of `vicsek.pov` as an `ifs`.
fn ifs_solid(bench: &Bench) {
    let offsets = ["0", "-2 * x", "2 * x", "-2 * y", "2 * y", "-2 * z", "2 * z"];
    let maps = offsets.map(|offset| format!("map {{ translate {offset} scale 1 / 3 }}")).join(" ");
    let rest = "absolute steps 6 initiator { box { -1, 1 } } scale 1.2 rotate 30 * y";
    let objects = format!("plane {{ y, -1.2 pigment {{ rgb 0.6 }} }} ifs {{ {maps} {rest} }}");
    let scene = staged_scene(bench, "vicsek-ifs.pov", &objects);
    beside_povray(bench, [&scene, &project("benches/peers/scenes/vicsek.pov")], 1920, false);
}

fn samples(bench: &Bench) {
    let listing = Command::new("dpkg").args(["-L", "povray-examples"]).output().expect("dpkg runs");
    let listing = String::from_utf8_lossy(&listing.stdout);
    for name in ["/fractal1.pov", "/fractal2.pov", "/fractal3.pov", "/fractal4.pov"] {
        let scene =
            listing.lines().find(|line| line.ends_with(name)).expect("the sample is installed");
        beside_povray(bench, [Path::new(scene); 2], 640, true);
    }
}

/// A quadratic formula beside the built-in square.
fn formula(bench: &Bench) {
    let [built_in, own] = ["", "formula { h * h + 0.01 * h + c }"].map(|item| {
        let solid = format!("{SOLID} {{ {item} max_iteration 8 pigment {{ rgb 1 }} }}");
        bench.qfs(&staged_scene(bench, "square.pov", &solid), "--size 1920x1080")
    });
    println!("  formula {own}   built in {built_in}   {:.2} times as long", own.cpu / built_in.cpu);
}

fn mandelbulb(bench: &Bench) {
    let settings = include_str!("scenes/mandelbulb.fract");
    let settings = bench.write("mandelbulb.fract", settings);
    let mut peer = Command::new("mandelbulber2");
    // It keeps its own settings under HOME.
    peer.env("QT_QPA_PLATFORM", "offscreen").env("HOME", settings.with_file_name(""));
    peer.args(["-n", "-C", "-r", "1920x1080", "-f", "png", "-o", "peer.png"]).arg(&settings);
    let scene = project("benches/peers/scenes/mandelbulb.qfs");
    report("1920x1080", bench.qfs(&scene, "--size 1920x1080 --aa 1"), bench.once(&peer));
}

fn quantum(bench: &Bench) {
    let scene = bench.scene("quantum_fractal { dodecahedron alpha 0.65 jumps 1e9 resolution 400 }");
    let (ours, theirs) =
        (bench.qfs(&scene, "--size 400x400 --threads 2"), 20.0 * plain::seconds_for(50_000_000));
    println!(
        "  1e9 jumps: qfs on two threads {ours}   plain loop {theirs:.1} s   {:.1} times",
        theirs / ours.wall
    );
}

fn fern_scene(bench: &Bench, samples: &str) -> PathBuf {
    let rows = FERN.map(|[a, b, c, d, e, f, p]| format!("<{a}, {b}, {c}, {d}, {e}, {f}, {p}>"));
    bench.scene(&format!("ifs {{ {} samples {samples} }}", rows.join(" ")))
}

fn fern(bench: &Bench) {
    let maps = FERN.map(|[a, b, c, d, e, f, p]| {
        format!(r#"<xform linear="1" color="0" weight="{p}" coefs="{a} {c} {b} {d} {e} {f}"/>"#)
    });
    let theirs = flam3(bench, r#"center="0 5" scale="95""#, &maps.concat());
    report("1e8 points", bench.qfs(&fern_scene(bench, "1e8"), "--size 1000x1000"), theirs);
}

/// Times flam3 at its plainest, on 1e8 points in 1000 x 1000 pixels.
fn flam3(bench: &Bench, view: &str, xforms: &str) -> Time {
    let picture = r#"size="1000 1000" palette="15" quality="100""#;
    let plainest = r#"temporal_samples="1" supersample="1" filter="0" estimator_radius="0""#;
    let flame = format!("<flame {view} {picture} {plainest}>{xforms}</flame>");
    let flame = bench.write("peer.flame", &flame);
    bench.once(Command::new("flam3-render").env("in", flame).env("out", "peer.png"))
}

/// A flame with a colour for each map, as flam3 always has, and de Jong's attractor.
fn curved_maps(bench: &Bench) {
    let shifts = [(0.5, 0.0, 0.0), (-0.25, 0.43, 0.5), (-0.25, -0.43, 1.0)];
    let formula = "formula { 0.6 * <sin(h.x), sin(h.y)> + 0.1 * h / vdot(h, h) }";
    let variations = r#"sinusoidal="0.6" spherical="0.1""#;
    let flame_maps = shifts
        .map(|(x, y, red)| format!("map {{ translate <{x}, {y}> {formula} rgb <{red}, 0.5, 1> }}"));
    let flame_xforms = shifts.map(|(x, y, color)| {
        format!(r#"<xform weight="1" color="{color}" {variations} coefs="1 0 0 1 {x} {y}"/>"#)
    });
    let de_jong_map =
        "map { formula { <sin(1.4 * h.y) - cos(2.3 * h.x), sin(2.4 * h.x) - cos(2.1 * h.y)> } }";
    let de_jong_xform = r#"<xform weight="1" color="0" coefs="1 0 0 1 0 0"
        pdj="1" pdj_a="1.4" pdj_b="2.3" pdj_c="2.4" pdj_d="2.1"/>"#;

    for (name, width, maps, xforms) in [
        ("flame", 2.5, flame_maps.concat().as_str(), flame_xforms.concat().as_str()),
        ("de Jong", 5.0, de_jong_map, de_jong_xform),
    ] {
        let camera =
            format!("camera {{ orthographic location -z right {width} * x up {width} * y }}");
        let scene = bench.scene(&format!("{camera} ifs {{ {maps} samples 1e8 }}"));
        let theirs = flam3(bench, &format!(r#"center="0 0" scale="{}""#, 1000.0 / width), xforms);
        report(&format!("{name}, 1e8 points"), bench.qfs(&scene, "--size 1000x1000"), theirs);
    }
}

/// What wider vectors and a second thread are worth.
fn machine(bench: &Bench) {
    let quantum =
        bench.scene("quantum_fractal { dodecahedron alpha 0.65 jumps 1e9 resolution 400 }");
    let julia = ["smooth", "mirrors", "cosine"]
        .map(|name| project(&format!("benches/peers/scenes/{name}.pov")));
    for scene in julia.iter().chain([&quantum]) {
        let time = |options| bench.qfs(scene, &format!("--size 1920x1080 --aa 1 {options}")).wall;
        let both = time("--threads 2");
        println!(
            "  {:<14} AVX2 has {:.2} of the best level's speed; two threads {:.2} times one's",
            scene.file_stem().unwrap_or_default().display(),
            both / time("--threads 2 --simd avx2"),
            time("--threads 1") / both,
        );
    }
}

fn studio(bench: &Bench) {
    let ours = bench.qfs(&bench.scene(SOLID), "");
    let plain =
        bench.qfs(&bench.scene(&format!("{SOLID} light_source {{ <2, 9, -9> rgb 1 }}")), "");
    println!("  studio {ours}   one light {plain}   {:.2} times as long", ours.wall / plain.wall);
}

fn sweep(bench: &Bench) {
    let scene = bench
        .scene(&format!("{SOLID} {{ max_iteration 8 slice <0, 0, 0, 1>, 1.6 * clock - 0.8 }}"));
    let time = |name| bench.qfs(&scene, &format!("--frames 120 --size 640x480 -o {name}"));
    let frames = time("frames/##.png");
    for name in ["film.mp4", "film.gif"] {
        let film = time(name);
        println!(
            "  {name} {film}   numbered PNGs {frames}   {:.2} times as long",
            film.wall / frames.wall
        );
    }
}

/// Time and peak memory with ten times the work.
fn growth(bench: &Bench) {
    let setup = "camera { location <0, 1.5, -3.3> look_at 0 } light_source { <4, 8, -8> rgb 1 }";
    let solid = |iterations| {
        format!("julia_fractal {{ <-0.2, 0.6, 0.2, 0.2> max_iteration {iterations} }}")
    };
    let alone = |iterations| bench.scene(&format!("{setup} {}", solid(iterations)));
    let grid = |count: u32| {
        let place = "scale 1.2 / N translate <mod(I, N), 0, div(I, N)> * 3 / N - <1.5, 0, 1.5>";
        let side = f64::from(count).sqrt().ceil();
        bench.scene(&format!(
            "{setup} #declare N = {side}; #for (I, 1, {count}) object {{ {} {place} }} #end",
            solid(8)
        ))
    };
    let moving = bench.scene(&format!("{setup} object {{ {} rotate 90 * clock * y }}", solid(8)));
    let pairs = [
        ("pixels", [(alone(8), "--size 1920x1080"), (alone(8), "--size 6072x3415")]),
        ("iterations", [(alone(8), ""), (alone(80), "")]),
        ("objects", [(grid(100), ""), (grid(1000), "")]),
        (
            "frames",
            [(moving.clone(), "--frames 10 -o f/##.png"), (moving, "--frames 100 -o f/###.png")],
        ),
        ("samples", [(fern_scene(bench, "1e8"), ""), (fern_scene(bench, "1e9"), "")]),
    ];
    for (name, runs) in pairs {
        let [few, many] = runs.map(|(scene, options)| bench.qfs(&scene, options));
        println!(
            "  {name:<12} {few} {:4.0} MB   ten times: {many} {:4.0} MB",
            few.megabytes, many.megabytes
        );
    }
}
