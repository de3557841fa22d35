//! `quantum_fractal` from the scene's text to the files.

use serde_json::Value;

use crate::sandbox::Sandbox;

const FACE_ON: &str = "camera { orthographic location -5*z right 2*x up 2*y }\n";

fn fractal(items: &str) -> Sandbox {
    Sandbox::with(&format!("{FACE_ON}quantum_fractal {{ {items} }}"))
}

/// The header of the counts' file, and its values as 8-byte words.
fn counts(sandbox: &Sandbox) -> (String, Vec<u64>) {
    sandbox.ok("scene.qfs --size 40x40 --pass counts -o counts.npy");
    let file = sandbox.read("counts.npy");
    let (header, values) = file[10..].split_at(u16::from_le_bytes([file[8], file[9]]).into());
    let words = values.as_chunks().0.iter().map(|&word| u64::from_ne_bytes(word));
    (String::from_utf8_lossy(header).into_owned(), words.collect())
}

fn middle_pixels() -> impl Iterator<Item = (u32, u32)> {
    (7..33).flat_map(|x| (7..33).map(move |y| (x, y)))
}

#[test]
fn each_mistake_is_named_at_its_line() {
    let cases = [
        ("cube", 2, "no `alpha`"),
        ("cube\nalpha 1", 3, "between 0 and 1"),
        ("cube\nalpha 0", 3, "between 0 and 1"),
        ("alpha 0.5", 2, "at least two detectors"),
        ("<0,0,1> alpha 0.5", 2, "at least two detectors"),
        ("<0,0,1>\n<0,0,0> alpha 0.5", 3, "zero vector"),
        ("<0,0,3> <1,0,0> alpha 0.5", 2, "their sum is <1, 0, 1>"),
        ("cube\n<0,0,1> alpha 0.5", 3, "`cube` cannot be used with"),
        ("cube\n0.5", 3, "belongs to no item"),
        ("cube alpha 0.5 jumps 10\nmarkov 2", 3, "cannot be used together"),
        ("cube alpha 0.5\njumps 0", 3, "at least 1"),
        ("cube alpha 0.5\njumps 1e16", 3, "limit"),
        ("cube alpha 0.5\nresolution 1e6", 3, "16384"),
        ("cube alpha 0.5\npalette \"viridus\"", 3, "did you mean `viridis`"),
        ("cube alpha 0.5\npalette \"absent.map\"", 3, "absent.map"),
    ];
    for (items, line, words) in cases {
        let run = fractal(items).run("check scene.qfs --json");
        let said: Vec<Value> = serde_json::from_str(&run.out).unwrap();
        assert!(run.status == Some(1) && said.len() == 1, "{items}: {run:#?}");
        assert!(said[0]["line"] == line && run.out.contains(words), "{items}: {}", run.out);
    }
}

#[test]
fn items_that_do_not_show_get_a_warning() {
    for items in
        ["pigment { rgb 1 }", "finish { phong 1 }", "projection spherical hemisphere south"]
    {
        let run = fractal(&format!("cube alpha 0.5 {items}")).ok("check scene.qfs");
        assert!(run.err.contains("does not change this picture"), "{items}: {}", run.err);
    }
}

#[test]
fn counts_have_the_shape_of_the_projection() {
    let cases = [
        ("", "(40, 40)"),
        ("resolution 6 hemisphere both", "(6, 12)"),
        ("resolution 6 projection equirectangular", "(6, 12)"),
        ("resolution 6 projection equirectangular hemisphere south", "(6, 24)"),
        ("resolution 6 projection spherical", "(6, 6)"),
    ];
    for (items, shape) in cases {
        let (header, _) = counts(&fractal(&format!("cube alpha 0.5 jumps 100 {items}")));
        assert!(header.contains(shape) && header.contains("u8"), "{items}: {header}");
    }
    let (header, words) = counts(&fractal("x, -x alpha 0.5 markov 1 hemisphere both resolution 5"));
    assert!(header.contains("f8"));
    assert!((words.into_iter().map(f64::from_bits).sum::<f64>() - 1.0).abs() < 1e-6);
}

#[test]
fn the_points_are_those_that_are_counted() {
    let ring =
        "#for (I, 0, 4) vrotate(<1, 0, 0.5>, 72 * I * z) vrotate(<1, 0, -0.5>, 72 * I * z) #end";
    let sandbox = fractal(&format!("{ring} alpha 0.6 jumps 5000 resolution 3"));
    sandbox.ok("scene.qfs -o points.csv");
    let text = String::from_utf8(sandbox.read("points.csv")).unwrap();
    assert_eq!((text.lines().next(), text.lines().count()), (Some("x,y,z"), 5001));
    let mut hits = vec![0; 9];
    for line in text.lines().skip(1) {
        let point: Vec<f64> = line.split(',').map(|number| number.parse().unwrap()).collect();
        let step = |at: f64| (((at + 1.0) * 1.5) as usize).min(2);
        hits[3 * step(-point[1]) + step(point[0])] += u64::from(point[2] > 0.0);
    }
    assert_eq!(hits, counts(&sandbox).1);
}

#[test]
fn a_flat_picture_shows_the_tone_of_each_cell() {
    let sandbox = fractal("tetrahedron alpha 0.45 jumps 2e5");
    let tone = |hits: u64| ((hits as f64 + 1.0).log10() + 1.0).log10();
    let (_, hits) = counts(&sandbox);
    let fullest = tone(*hits.iter().max().unwrap());
    sandbox.ok("scene.qfs --size 40x40 --aa 1");
    let picture = sandbox.picture("scene.png");
    for (x, y) in middle_pixels() {
        let due = 255.0 * tone(hits[(40 * y + x) as usize]) / fullest;
        assert!((f64::from(picture[(x, y)][1]) - due).abs() <= 1.0, "at {x}, {y}");
    }
}

#[test]
fn files_and_color_maps_are_palettes() {
    let picture = |before: &str, palette: &str| {
        let sandbox = Sandbox::with(&format!(
            "global_settings {{ assumed_gamma srgb }} {FACE_ON} {before}
             quantum_fractal {{ cube alpha 0.6 jumps 1e5 {palette} }}"
        ));
        sandbox.write("Red.map", "0 0 0 black\r\n255 0 0 red\r\n");
        sandbox.ok("scene.qfs --size 40x40 --aa 1");
        sandbox.picture("scene.png")
    };
    let (gray, map) = (picture("", ""), "color_map { [0 rgb 0] [1 rgb x] }");
    let declared = format!("#declare Reds = {map}");
    let forms = [("", "palette \"red.map\""), ("", map), (&declared, "palette Reds")];
    assert!(middle_pixels().any(|at| gray[at][0] > 128), "the fractal does not show");
    for (before, palette) in forms {
        let red = picture(before, palette);
        for at in middle_pixels() {
            assert!(
                red[at][0].abs_diff(gray[at][0]) <= 1 && red[at][1] == 0,
                "{palette} at {at:?}"
            );
        }
    }
}

#[test]
fn a_fault_in_a_map_file_is_shown_in_that_file() {
    let sandbox = fractal("cube alpha 0.5 palette \"odd.map\"");
    sandbox.write("odd.map", "0 0 0\n0 300 0\n");
    sandbox.fails("check scene.qfs", 1, "odd.map:2:3");
}

#[test]
fn info_reports_the_fullest_cell_of_the_counts() {
    let sandbox = fractal("tetrahedron alpha 0.5 jumps 1e4 resolution 9");
    let fullest = counts(&sandbox).1.into_iter().max().unwrap();
    let said = sandbox.ok("info scene.qfs").out;
    assert!(said.contains(&format!("{fullest} hits")), "{said}");
    assert!(said.contains("information dimension"), "{said}");
}
