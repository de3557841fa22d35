//! Quantum jumps, and the Markov operator.

use qfs::Options;

use crate::group::Group;

const JUMPS: u64 = 100_000_000;

/// So few pixels that they cost nothing.
fn thumbnail() -> Options {
    Options::new().size(16, 16).antialias(1)
}

pub fn jumps() {
    let ring = "#for (I, 0, 90) vrotate(x, 360 * I / 91 * z) #end z, -z";
    let cases = [
        ("opposite pairs", "dodecahedron resolution 400"),
        ("no pairs", "tetrahedron resolution 400"),
        ("93 detectors", &format!("{ring} resolution 400")),
        ("beyond the cache", "dodecahedron resolution 2000"),
        ("globe", "dodecahedron resolution 400 projection spherical"),
    ];
    let group = Group::of_points("quantum jumps", JUMPS);
    for (name, items) in cases {
        let scene = format!("quantum_fractal {{ {items} alpha 0.65 jumps {JUMPS} }}");
        group.measure(name, &scene, &thumbnail());
    }
}

pub fn markov() {
    let scene = "quantum_fractal { dodecahedron alpha 0.65 markov 12 resolution 400 }";
    Group::new("quantum markov").measure("12 steps", scene, &thumbnail());
}
