//! Iterated function systems: the chaos game, flat figures and trees of instances.

use qfs::Options;

use crate::group::Group;

const SAMPLES: u64 = 100_000_000;
const FERN: &str = "<0, 0, 0, .16, 0, 0, .01> <.85, .04, -.04, .85, 0, 1.6, .85>
    <.2, -.26, .23, .22, 0, 1.6, .07> <-.15, .28, .26, .24, 0, .44, .07>";
const DRAGON: &str = "<.5, .5, -.5, .5, 0, 0> <-.5, .5, -.5, -.5, .5, -.5>";
const SPONGE: &str = "#for (X, -1, 1) #for (Y, -1, 1) #for (Z, -1, 1)
    #if (abs(X) + abs(Y) + abs(Z) > 1) map { scale 1/3 translate <X, Y, Z> * 2/3 } #end
    #end #end #end";

pub fn chaos_game() {
    let group = Group::of_points("ifs chaos game", SAMPLES);
    let cases = [("fern", FERN, ""), ("coloured", FERN, "color_by path"), ("3-D", SPONGE, "")];
    for (name, maps, items) in cases {
        let scene = format!("ifs {{ {maps} {items} samples {SAMPLES} }}");
        group.measure(name, &scene, &Options::new().size(1000, 1000));
    }
}

pub fn figures() {
    let tip = "camera { orthographic location <.064, .24, -1> / .0241 right 1e-8 * x up 1e-8 * y }";
    let cases = [
        ("whole fern", format!("ifs {{ {FERN} }}")),
        ("zoom of 10^9", format!("{tip} ifs {{ {FERN} }}")),
        ("dots", format!("ifs {{ {FERN} samples 200000 steps 25 }}")),
        ("curve", format!("ifs {{ {DRAGON} relative }}")),
    ];
    let group = Group::new("ifs figures");
    for (name, scene) in cases {
        group.measure(name, &scene, &Options::new().size(800, 800));
    }
}

pub fn solids() {
    let sponge =
        |steps: u32| format!("ifs {{ {SPONGE} steps {steps} initiator {{ box {{ -1, 1 }} }} }}");
    let cases = [
        ("sponge of 3 steps", sponge(3)),
        ("sponge of 6 steps", sponge(6)),
        ("the same, cut", format!("difference {{ {} plane {{ <-1, -1, 1>, 0 }} }}", sponge(6))),
    ];
    let group = Group::new("ifs solids");
    for (name, object) in cases {
        let scene = format!("camera {{ location <2, 1.8, -3> look_at 0 }} {object}");
        group.measure(name, &scene, &Options::new().size(640, 480).antialias(1));
    }
}
