//! Regions, `join`, and the scripts of `submit`.

use crate::sandbox::Sandbox;

const JULIA: &str = "julia_fractal <-0.2, 0.6, 0.2, 0.2> { max_iteration 6 rotate 90 * clock * y }";
const REGIONS: [&str; 3] = ["0,0,23,17", "23,0,37,17", "0,17,60,23"];

fn render_regions(sandbox: &Sandbox, options: &str) {
    for (number, region) in REGIONS.iter().enumerate() {
        sandbox.ok(&format!("scene.qfs --size 60x40 {options} --region {region} -o {number}.png"));
    }
}

#[test]
fn joined_regions_equal_the_single_run() {
    for (scene, options) in [
        (JULIA, ""),
        (JULIA, "--bits 16 --transparent"),
        (JULIA, "--pass depth"),
        (JULIA, "--frames 3 --only 2"),
        ("quantum_fractal { cube alpha 0.7 jumps 1e5 }", ""),
        ("ifs { <0.5,0,0,0.5,0,0> <0.5,0,0,0.5,0.5,0> <0.4,-0.2,0.2,0.4,0,0.5> }", "--seed 5"),
    ] {
        let sandbox = Sandbox::with(scene);
        let frame = if options.contains("frames") { "0002" } else { "" };
        sandbox.ok(&format!("scene.qfs --size 60x40 {options} -o whole.png"));
        render_regions(&sandbox, options);
        sandbox.ok(&format!("join 1{frame}.png 0{frame}.png --partial -o top.png"));
        sandbox.ok(&format!("join 2{frame}.png top.png -o joined.png"));
        let decoded = |name: &str| image::load_from_memory(&sandbox.read(name)).unwrap();
        let whole = decoded(&format!("whole{frame}.png"));
        assert!(
            whole.to_rgb8().rows().nth(20).unwrap().collect::<std::collections::HashSet<_>>().len()
                > 3
        );
        assert!(decoded("joined.png") == whole, "{scene} {options}");
    }
}

#[test]
fn regions_that_do_not_fit_are_named() {
    let sandbox = Sandbox::with(JULIA);
    render_regions(&sandbox, "");
    sandbox.ok("scene.qfs --size 60x40 --region 20,0,40,17 -o wide.png");
    sandbox.ok("scene.qfs --size 60x40 --region 23,0,37,17 --clock 0.5 -o turned.png");
    let whole = sandbox.read("1.png");
    sandbox.write("cut.png", &whole[..whole.len() - 40]);
    sandbox.picture("1.png").save(sandbox.path("bare.png")).unwrap();
    for (middle, status, words) in [
        ("", 1, "--region 23,0,37,17"),
        ("wide.png", 1, "0.png and wide.png overlap"),
        ("turned.png", 1, "turned.png and 0.png are parts of different scenes"),
        ("bare.png", 1, "bare.png does not record"),
        ("cut.png", 3, "cannot read cut.png"),
        ("scene.qfs", 3, "not a PNG"),
    ] {
        sandbox.fails(&format!("join 0.png {middle} 2.png -o out.png"), status, words);
        assert!(!sandbox.path("out.png").exists());
    }
    sandbox.fails("join 0.png 1.png 2.png -o 0.png", 2, "is an input");
}

#[test]
fn joined_frames_equal_the_single_run() {
    let sandbox = Sandbox::with(JULIA);
    let film = "scene.qfs --size 40x30 --frames 14 --fps 10";
    sandbox.ok(&format!("{film} -o frames/#.png --only 1-5,7-13"));
    sandbox.fails("join frames -o joined.gif", 1, "frames 6,14 of 14 are missing");
    sandbox.ok("join frames -o joined.gif --partial");
    sandbox.ok(&format!("{film} -o frames/last#.png --only 14"));
    sandbox.ok(&format!("{film} -o frames/left#.png --only 6 --region 0,0,15,30"));
    sandbox.ok(&format!("{film} -o frames/right#.png --only 6 --region 15,0,25,30"));
    for extension in ["gif", "apng"] {
        sandbox.ok(&format!("{film} -o whole.{extension}"));
        sandbox.ok(&format!("join frames -o joined.{extension}"));
        assert!(
            sandbox.read(&format!("joined.{extension}"))
                == sandbox.read(&format!("whole.{extension}"))
        );
    }
    sandbox.fails("join frames frames/3.png -o joined.gif", 1, "of frame 3");
    sandbox.fails("join frames -o joined.png", 1, "these are 14 frames");
}

/// The record of version 1, as released files carry it.
#[test]
fn parts_in_the_first_format_still_join() {
    let sandbox = Sandbox::with("");
    for x in [0u8, 1] {
        let mut file = Vec::new();
        let mut encoder = png::Encoder::new(&mut file, 1, 1);
        encoder.set_color(png::ColorType::Rgb);
        let record = format!(
            r#"{{"version":1,"scene":"0123456789abcdef","simd":"avx2","size":[2,1],"region":[{x},0,1,1]}}"#
        );
        encoder.add_text_chunk("qfs".to_owned(), record).unwrap();
        encoder.write_header().unwrap().write_image_data(&[x, 7, 9]).unwrap();
        sandbox.write(&format!("{x}.png"), file);
    }
    sandbox.ok("join 1.png 0.png -o joined.png");
    assert_eq!(sandbox.picture("joined.png").as_raw(), &[0, 7, 9, 255, 1, 7, 9, 255]);
}

#[test]
fn a_dry_run_lists_only_the_missing_shards_and_writes_nothing() {
    let sandbox = Sandbox::with(JULIA);
    let film = "scene.qfs --size 20x20 --frames 8 --simd baseline -o frames/##.png";
    sandbox.ok(&format!("{film} --only 1,3,5,7"));
    sandbox.ok(&format!("{film} --only 2"));
    let scripts = sandbox.ok(&format!("submit {film} --jobs 6 --dry-run -- --partition=short")).out;
    for words in [
        "--array=1,3,5\n",
        "--partition=short",
        "--simd baseline",
        "--frames=8",
        "--shard \"$task/6\"",
    ] {
        assert!(scripts.contains(words), "{words}\n{scripts}");
    }
    assert_eq!((sandbox.list(".").len(), sandbox.list("frames").len()), (2, 5));
    sandbox.fails("submit scene.qfs -o a.stl --dry-run", 2, "cannot be split");
    sandbox.fails("submit scene.qfs --dry-run -- --array=1-3", 2, "--array=1-3");
}

#[test]
fn a_file_that_only_a_later_frame_reads_counts_for_that_frame() {
    let scenes = [
        (r#"#include concat("later", ".txt")"#, ["sphere { 0, 1 }", "sphere { 0, 2 }"]),
        (
            r#"ifs { file "later.txt" }"#,
            [".5 0 0 .5 0 0\n.5 0 0 .5 1 0", ".4 0 0 .5 0 0\n.5 0 0 .5 1 0"],
        ),
    ];
    for (reader, [before, after]) in scenes {
        let sandbox =
            Sandbox::with(&format!("box {{ 0, 1 }} #if (frame_number = 3) {reader} #end"));
        let film = "scene.qfs --size 16x12 --frames 4";
        sandbox.write("later.txt", before);
        sandbox.ok(&format!("{film} -o #.png"));
        sandbox.ok(&format!("{film} --only 3 --region 0,0,16,6 -o top/#.png"));
        let submit = format!("submit {film} -o #.png --dry-run");
        assert!(sandbox.ok(&submit).err.contains("nothing to do"));

        sandbox.write("later.txt", after);
        assert!(sandbox.ok(&submit).out.contains("#SBATCH --array=2\n"));
        let said = sandbox.ok(&format!("{film} -o #.png --skip-existing")).err;
        assert!(said.contains("left alone 1 file") && said.contains("3.png"), "{said}");
        sandbox.ok(&format!("{film} --only 3 --region 0,6,16,6 -o bottom/#.png"));
        sandbox.fails("join top bottom -o joined.png", 1, "different scenes");
    }
}

#[test]
fn a_jpeg_is_no_larger_than_libjpeg_reads() {
    Sandbox::with(JULIA).fails("scene.qfs --size 65501x1 -o wide.jpg", 2, "65500");
}
