//! Scenes as meshes.

use std::collections::HashSet;
use std::f64::consts::PI;

use nalgebra::Vector3;

use crate::sandbox::Sandbox;

type Point = Vector3<f64>;

/// An STL file's triangles, which are checked to run each edge once each way.
struct Stl {
    triangles: Vec<[Point; 3]>,
    messages: String,
}

impl Stl {
    #[track_caller]
    fn of(scene: &str, grid: u32) -> Self {
        let sandbox = Sandbox::with(scene);
        let messages = sandbox.ok(&format!("scene.qfs --grid {grid} -o solid.stl")).err;
        let triangle = |record: &[u8]| {
            let numbers = record[12..].as_chunks().0;
            [0, 3, 6].map(|at| Point::from_fn(|n, _| f32::from_le_bytes(numbers[at + n]).into()))
        };
        let triangles: Vec<_> = sandbox.read("solid.stl")[84..].chunks(50).map(triangle).collect();
        assert!(!triangles.is_empty());
        let corners = triangles.iter().map(|corners| corners.map(|point| point.map(f64::to_bits)));
        let edges: HashSet<_> = corners.flat_map(|[a, b, c]| [(a, b), (b, c), (c, a)]).collect();
        assert_eq!(edges.len(), 3 * triangles.len());
        assert!(edges.iter().all(|&(from, to)| edges.contains(&(to, from))));
        Self { triangles, messages }
    }

    #[track_caller]
    fn has_volume(&self, truth: f64, tolerance: f64) -> &Self {
        let volume: f64 = self.triangles.iter().map(|[a, b, c]| a.dot(&b.cross(c)) / 6.0).sum();
        assert!((volume / truth - 1.0).abs() < tolerance, "{volume} is not {truth}");
        self
    }

    #[track_caller]
    fn says(&self, words: &str) -> &Self {
        assert_eq!(self.messages.matches(words).count(), 1, "{}", self.messages);
        self
    }
}

#[test]
fn an_isosurface_is_closed_by_its_container() {
    let half = "isosurface { function { y } contained_by { sphere { 0, 1 } } open }";
    Stl::of(half, 40).has_volume(2.0 / 3.0 * PI, 0.01).says("`open`");
    let stairs = "isosurface { function { y - floor(2 * x) / 2 - 0.25 } }";
    Stl::of(stairs, 40).has_volume(4.0, 0.01);
}

#[test]
fn a_julia_solid_has_its_vertices_on_its_surface() {
    let scene = "julia_fractal { <-0.2, 0.6, 0.2, 0.2> max_iteration 4 }";
    let c = nalgebra::Quaternion::new(-0.2, 0.6, 0.2, 0.2);
    for point in Stl::of(scene, 40).triangles.as_flattened() {
        let start = nalgebra::Quaternion::new(point.x, point.z, point.y, 0.0);
        let last = (1..4).fold(start, |h, _| h * h + c);
        assert!((last.norm() - 4.0).abs() < 2e-3, "{point:?} ends at {}", last.norm());
    }
}

#[test]
fn a_sponge_is_exact() {
    let sponge = "ifs {
        #for (X, -1, 1) #for (Y, -1, 1) #for (Z, -1, 1) #if (abs(X) + abs(Y) + abs(Z) > 1)
            map { scale 1/3 translate <X, Y, Z> * 2/3 }
        #end #end #end #end
        initiator { box { -1, 1 } }";
    let volume = 8.0 * (20.0_f64 / 27.0).powi(2);
    Stl::of(&format!("{sponge} steps 2 }}"), 19).has_volume(volume, 1e-3);
    // A third step would leave parts under three cells long, whatever the scale.
    Stl::of(&format!("{sponge} scale 10 }}"), 40).has_volume(1000.0 * volume, 1e-3);
}

#[test]
fn parts_that_overlap_or_are_cut_make_one_solid() {
    Stl::of("box { 0, 2 } box { 1, 3 }", 20).has_volume(15.0, 1e-4);
    Stl::of("box { 0, 1 } box { x, <2, 1, 1> }", 21).has_volume(2.0, 1e-4);
    let hollow = "difference { box { -1, 1 } sphere { 0, 0.8 } scale <-1, 2, 1> }";
    Stl::of(hollow, 60).has_volume(2.0 * (8.0 - 4.0 / 3.0 * PI * 0.512), 3e-3);
    let corner = "intersection { plane { -x, 0 } plane { -y, 0 } plane { -z, 0 }
        plane { <1, 1, 1>, sqrt(3) } }";
    Stl::of(corner, 60).has_volume(4.5, 5e-3);
}

#[test]
fn what_is_left_out_or_closed_is_told() {
    Stl::of("union { plane { y, 0.5 } triangle { 0, x, 9 * y } box { 0, 1 } }", 10)
        .has_volume(1.0, 1e-4)
        .says("infinite `plane`")
        .says("`triangle`");
    Stl::of("cylinder { 0, y, 1 open }", 50).has_volume(PI, 2e-3).says("`open`");
    Stl::of("sphere { 0, 1 clipped_by { plane { y, 0 } } translate 5 * y }", 50)
        .has_volume(2.0 / 3.0 * PI, 3e-3)
        .says("`clipped_by`");
}

#[test]
fn a_scene_with_no_solid_is_an_error_and_leaves_no_file() {
    for (scene, words) in [
        ("plane { y, 0 }", "no finite solid"),
        ("sphere { 0, 1 inverse }", "no finite solid"),
        ("intersection { box { 0, 1 inverse } box { 2, 3 inverse } }", "no finite solid"),
        ("quantum_fractal { cube alpha 0.7 }", "no finite solid"),
        ("ifs <0.5, 0, 0, 0.5, 0, 0> <0.5, 0, 0, 0.5, 1, 1>", "no finite solid"),
        ("difference { sphere { 0, 1 } sphere { 0, 2 } }", "no point"),
        ("sphere { 1e6, 1 }", "translate them"),
    ] {
        let sandbox = Sandbox::with(scene);
        sandbox.fails("scene.qfs --grid 16 -o solid.glb", 1, words);
        assert_eq!(sandbox.list("."), ["scene.qfs"]);
    }
}

#[test]
fn the_grid_has_limits() {
    for grid in ["0", "1", "4097", "99999999999", "fine"] {
        Sandbox::with("box { 0, 1 }").fails(&format!("scene.qfs --grid {grid}"), 2, "2 to 4096");
    }
}

#[test]
fn each_frame_gets_a_mesh_with_its_own_colour() {
    let sandbox = Sandbox::with("plane { y, 0 } sphere { 0, 1 pigment { rgb <clock, 0.5, 0> } }");
    let run = sandbox.ok("scene.qfs --frames 2 --grid 8 -o ball-##.PLY");
    assert_eq!(run.err.matches("warning").count(), 1);
    for (name, color) in [("ball-01.PLY", [0, 188, 0]), ("ball-02.PLY", [255, 188, 0])] {
        let bytes = sandbox.read(name);
        let body = bytes.windows(11).position(|line| line == b"end_header\n").unwrap() + 11;
        assert_eq!(bytes[body + 24..body + 27], color);
    }
}

#[test]
fn frames_with_no_solid_are_left_out_unless_all_are_so() {
    let sandbox = Sandbox::with("#if (frame_number = 3) box { 0, 1 } #end");
    sandbox.fails("scene.qfs --frames 2 --grid 4 -o m/#.stl", 1, "no finite solid");
    let run = sandbox.ok("scene.qfs --frames 4 --grid 4 -o m/#.stl");
    assert!(run.err.contains("left out 3 frames") && run.err.contains("(1 frame)"), "{run:#?}");
    sandbox.ok("scene.qfs --frames 4 --grid 4 -o m/#.stl --skip-existing");
    assert_eq!(sandbox.list("m"), ["3.stl"]);
}
