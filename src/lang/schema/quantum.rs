//! Quantum fractals, tones and palettes.

use super::object::MODIFIERS;
use super::textures::{COLOR_MAP, MATERIALS};
use super::transform::TRANSFORMS;
use super::{Block, Item, Type, block, choice, float, integer, item, string, vector};

/// This topic's blocks that are values.
pub static BLOCKS: &[&Block] = &[&QUANTUM];

/// `quantum_fractal { ... }`.
static QUANTUM: Block = block(
    "quantum_fractal",
    "Where a spin that several fuzzy detectors watch spends its time. Name a set of detectors, or \
     give two or more directions that sum to zero.",
)
.gives(Type::OBJECT)
.short_form()
.rest(vector("detector", 3))
.items(&[ITEMS, COLORING, MODIFIERS, TRANSFORMS, MATERIALS]);

const fn detectors(word: &'static str, help: &'static str) -> Item {
    item(word, help).group("detectors")
}

/// The items that only `quantum_fractal` has.
static ITEMS: &[Item] = &[
    detectors("tetrahedron", "4 detectors, at the vertices of a tetrahedron."),
    detectors("octahedron", "6 detectors, at the vertices of an octahedron."),
    detectors("cube", "8 detectors, at the vertices of a cube."),
    detectors("icosahedron", "12 detectors, at the vertices of an icosahedron."),
    detectors("dodecahedron", "20 detectors, at the vertices of a dodecahedron."),
    detectors("cuboctahedron", "12 detectors, at the middles of a cube's edges."),
    detectors("icosidodecahedron", "30 detectors, at the middles of a dodecahedron's edges."),
    item("alpha", "The detectors' sharpness, strictly between 0 and 1. It is required.")
        .takes(&[float("alpha")]),
    item("jumps", "How many jumps are made and counted, in both hemispheres together.")
        .takes(&[integer("count").at_least(1.0)])
        .default("enough for a clean picture"),
    item("markov", "In place of `jumps`: the noise-free distribution after so many jumps.")
        .takes(&[integer("steps").at_least(0.0)]),
    item("resolution", "The number of cells from the bottom of the picture to its top.")
        .takes(&[integer("cells").at_least(1.0)])
        .default("matches the image"),
    item("hemisphere", "The half with z > 0, that with z < 0, or both side by side.")
        .takes(&[choice("hemisphere", &["north", "south", "both"])])
        .default("north; both for equirectangular"),
    item("projection", "`spherical` makes a lit globe, and the others a flat picture at z = 0.")
        .takes(&[choice(
            "projection",
            &["orthographic", "stereographic", "equirectangular", "spherical"],
        )])
        .default("orthographic"),
];

/// How a sampled fractal's hits become colours.
pub static COLORING: &[Item] = &[
    item("tone", "The curve from a cell's hits to its place in the palette.")
        .takes(&[choice("curve", &["linear", "log", "loglog", "equalize"])])
        .default("loglog"),
    item("palette", "A name such as \"viridis\", a Fractint `.map` file, or a `color_map`.")
        .takes(&[string("palette").or(Type::COLOR_MAP)])
        .default("\"gray\""),
    item("color_map", "A palette of the scene's own colours.").block(&COLOR_MAP).group("palette"),
    item("colour_map", "The same as `color_map`.").block(&COLOR_MAP).group("palette"),
];
