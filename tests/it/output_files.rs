//! Picture formats and passes, against the geometry of a ball.

use crate::sandbox::Sandbox;

/// Pixel (x, y) of 41 x 41 looks along z through ((x - 20) / 10, (20 - y) / 10, -5).
const BALL: &str = "camera { orthographic location -5 * z right 4.1 * x up 4.1 * y }
    background { rgb <0, 0, 1> }
    sphere { 0, 1 pigment { rgb <2, 0.5, 0> } finish { emission 1 ambient 0 diffuse 0 specular 0 } }";

fn rendered(options: &str, name: &str) -> Sandbox {
    let sandbox = Sandbox::with(&format!("light_source {{ y, rgb 0 }} {BALL}"));
    sandbox.ok(&format!("scene.qfs --size 41x41 {options} -o {name}"));
    sandbox
}

fn array(pass: &str, shape: &str) -> Vec<f32> {
    let file = rendered(&format!("--pass {pass}"), "a.npy").read("a.npy");
    let (header, data) = file.split_at(10 + usize::from(u16::from_le_bytes([file[8], file[9]])));
    assert!(String::from_utf8_lossy(header).contains(&format!("'shape': {shape}")));
    data.as_chunks().0.iter().map(|&bytes| f32::from_ne_bytes(bytes)).collect()
}

#[test]
fn arrays_hold_depths_and_normals() {
    let (depths, normals) = (array("depth", "(41, 41)"), array("normal", "(41, 41, 3)"));
    let at = 14 * 41 + 20;
    assert!((depths[at] - 4.2).abs() < 1e-4 && depths[0] == f32::INFINITY);
    let apart = normals[3 * at..].iter().zip([0.0, 0.6, -0.8]).map(|(found, n)| (found - n).abs());
    assert!(apart.sum::<f32>() < 1e-4 && normals[..3] == [0.0; 3]);
}

#[test]
fn passes_become_pictures() {
    let depth = rendered("--pass depth", "a.png").picture("a.png");
    let greys = [20, 14, 11, 0].map(|y| depth[(20, y)][0]);
    assert!(
        greys[0] == 255 && greys[3] == 0 && greys.is_sorted_by(|near, far| near > far),
        "{greys:?}"
    );
    let normal = rendered("--pass normal --transparent", "a.png").picture("a.png");
    let apart =
        normal[(20, 14)].0.iter().zip([128, 204, 26, 255]).map(|(found, n)| found.abs_diff(n));
    assert!(apart.max() <= Some(1) && normal[(0, 0)].0 == [0; 4]);
}

#[test]
fn a_clear_background_leaves_no_fringe() {
    let picture = rendered("--transparent", "a.png").picture("a.png");
    let area: f64 = picture.pixels().map(|pixel| f64::from(pixel[3]) / 255.0).sum();
    assert!((area / (100.0 * std::f64::consts::PI) - 1.0).abs() < 0.01, "{area}");
    let edge: Vec<_> = picture.pixels().filter(|pixel| (1..255).contains(&pixel[3])).collect();
    assert!(
        edge.len() > 30 && edge.iter().all(|pixel| pixel[2] == 0 && pixel[1].abs_diff(188) <= 1)
    );
}

#[test]
fn each_format_holds_the_ball_in_its_own_terms() {
    let file = rendered("--bits 16", "a.png").read("a.png");
    let green = image::load_from_memory(&file).unwrap().as_rgb16().unwrap()[(20, 20)][1];
    let half = 1.055 * 0.5f64.powf(1.0 / 2.4) - 0.055;
    assert!((f64::from(green) - 65535.0 * half).abs() < 4.0, "{green}");

    let middle = rendered("", "a.jpg").picture("a.jpg")[(20, 20)];
    assert!(
        middle.0.iter().zip([255, 188, 0]).all(|(found, n)| found.abs_diff(n) <= 3),
        "{middle:?}"
    );

    let sandbox = rendered("--transparent", "a.exr");
    let exr = exr::prelude::read_first_flat_layer_from_file(sandbox.path("a.exr")).unwrap();
    let channels = exr.layer_data.channel_data.list.iter();
    let middle =
        channels.map(|channel| channel.sample_data.value_by_flat_index(20 * 41 + 20).to_f32());
    // The channels come in the order of their names: A, B, G, R.
    assert!(middle.zip([1.0, 0.0, 0.5, 2.0]).all(|(found, light)| (found - light).abs() < 1e-4));
}

#[test]
fn the_library_draws_what_the_command_draws() {
    let sandbox = rendered("--transparent", "a.png");
    let scene = qfs::Scene::open(sandbox.path("scene.qfs")).unwrap();
    let picture = scene.render(&qfs::Options::new().size(41, 41).transparent(true)).unwrap();
    assert_eq!(picture.bytes(), sandbox.picture("a.png").as_raw());
    picture.save(sandbox.path("b.png")).unwrap();
    assert!(sandbox.picture("b.png") == sandbox.picture("a.png"));
    for wrong in [
        qfs::Options::new().size(0, 9),
        qfs::Options::new().size(9, u32::MAX),
        qfs::Options::new().frame(2),
    ] {
        assert!(scene.render(&wrong).is_err(), "{wrong:?}");
    }
}
