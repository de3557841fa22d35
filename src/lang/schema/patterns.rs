//! Patterns, their modifiers, warps and pictures.

use super::textures::PIGMENT;
use super::{
    Block, Item, Param, Type, VOCABULARY, block, choice, float, integer, item, string, vector,
};

pub const fn pattern(word: &'static str, help: &'static str) -> Item {
    item(word, help).group("pattern")
}

/// Whether a word of a pigment, normal or texture names its pattern or picture.
pub fn is_pattern(word: &str) -> bool {
    let items = VOCABULARY.find(word).map(|word| word.items.as_slice()).unwrap_or_default();
    items.iter().any(|(_, item)| item.group == Some("pattern"))
}

const STEPS: Param = integer("iterations").at_least(1.0).at_most(1e5);

/// The patterns that pigments, normals and textures share, other than block patterns.
pub static PATTERNS: &[Item] = &[
    pattern("agate", "Swirled bands."),
    pattern("aoi", "The angle at which the ray meets the surface."),
    pattern("average", "All entries of the map, weighted by their keys."),
    pattern("boxed", "1 at the origin, and 0 outside the cube from -1 to 1."),
    pattern("bozo", "Smooth noise."),
    pattern("bumps", "Smooth noise; as a normal, round bumps."),
    pattern("cells", "A random value for each unit cube."),
    pattern("crackle", "Random cells, with 0 on the cracks between them."),
    pattern("cylindrical", "1 on the y axis, and 0 from distance 1."),
    pattern("dents", "Noise that is mostly low; as a normal, hammer marks."),
    pattern("gradient", "Rises from 0 to 1 in each unit along a direction.")
        .takes(&[vector("direction", 3)]),
    pattern("granite", "Grainy noise."),
    pattern("image_pattern", "A picture's brightness.").block(&IMAGE),
    pattern("julia", "A Julia set in the x-y plane.").takes(&[vector("c", 2), STEPS]),
    pattern("leopard", "Regular spots."),
    pattern("mandel", "The Mandelbrot set in the x-y plane.").takes(&[STEPS]),
    pattern("marble", "Bands across x, to be stirred with `turbulence`."),
    pattern("onion", "Shells around the origin."),
    pattern("orbit_trap", "How near a Julia solid's orbit comes to a point or a plane.")
        .takes(&[vector("point_or_normal", 4).optional(), float("distance").optional()])
        .default("<0, 0, 0, 0>"),
    pattern("pigment_pattern", "A pigment's brightness.").block(&PIGMENT),
    pattern("planar", "1 in the plane y = 0, and 0 from distance 1."),
    pattern("quilted", "A cushion in each unit cube."),
    pattern("radial", "The angle around the y axis."),
    pattern("ripples", "Rings from several sources."),
    pattern("slope", "How far the surface faces a direction.")
        .takes(&[vector("direction", 3)])
        .block(&SLOPE),
    pattern("spherical", "1 at the origin, and 0 from distance 1."),
    pattern("spiral1", "A spiral around the z axis.").takes(&[integer("arms")]),
    pattern("spiral2", "Two spirals that cross.").takes(&[integer("arms")]),
    pattern("spotted", "The same as `bozo`."),
    pattern("waves", "Rings of different wavelengths."),
    pattern("wood", "Rings around the z axis."),
    pattern("wrinkles", "Noise at many scales; as a normal, creases."),
    item("function", "use a built-in pattern").unsupported(),
    item("density_file", "").unsupported(),
    item("facets", "`crackle solid` comes close").unsupported(),
    item("magnet", "").unsupported(),
    item("pavement", "").unsupported(),
    item("tiling", "`checker`, `hexagon`, `square` and `triangular` are tilings").unsupported(),
    item("uv_mapping", "wrap the pattern with `warp` or `map_type`").unsupported(),
];

/// The patterns that list their blocks, each of which is a `$block`.
macro_rules! block_patterns {
    ($block:expr) => {{
        const BLOCK: Param = $block.optional();
        &[
            pattern("brick", "Mortar and bricks.").takes(&[BLOCK; 2]),
            pattern("checker", "Unit cubes of two kinds.").takes(&[BLOCK; 2]),
            pattern("cubic", "Six pyramids, around +x, +y, +z, -x, -y and -z.").takes(&[BLOCK; 6]),
            pattern("hexagon", "Hexagons of three kinds in the x-z plane.").takes(&[BLOCK; 3]),
            pattern("square", "Squares of four kinds in the x-z plane.").takes(&[BLOCK; 4]),
            pattern("triangular", "Triangles of six kinds in the x-z plane.").takes(&[BLOCK; 6]),
            pattern("object", "The outside of an object, and its inside.").block(
                &block("object", "An object, what lies outside it, and what lies inside.")
                    .leading(&[value("object", Type::OBJECT), BLOCK, BLOCK]),
            ),
        ]
    }};
}
pub(super) use block_patterns;

const fn wave(word: &'static str, help: &'static str) -> Item {
    item(word, help).group("wave")
}

const fn number(word: &'static str, default: &'static str, help: &'static str) -> Item {
    const VALUE: &[Param] = &[float("value")];
    item(word, help).takes(VALUE).default(default)
}

const fn coloring(most: f64) -> [Param; 2] {
    [integer("method").at_least(0.0).at_most(most), float("factor")]
}

pub static PATTERN_MODIFIERS: &[Item] = &[
    number("frequency", "1", "How often the map repeats as the pattern goes from 0 to 1."),
    number("phase", "0", "Shifts the map."),
    wave("ramp_wave", "Runs through the map and starts again."),
    wave("triangle_wave", "Runs through the map and back."),
    wave("sine_wave", "Swings through the map and back."),
    wave("scallop_wave", "Bounces off the start of the map."),
    wave("cubic_wave", "Lingers at both ends of the map."),
    wave("poly_wave", "Raises the value to a power.").takes(&[float("power").optional()]),
    item("warp", "Bends the pattern's space.").block(&WARP).repeatable(),
    item("noise_generator", "The range of noise: 1 is clipped, 2 and 3 are not.")
        .takes(&[integer("kind").at_least(0.0).at_most(3.0)])
        .default("2"),
    item("reach", "For `orbit_trap`: the distance that gives 1.")
        .takes(&[float("distance").above(0.0)])
        .default("1"),
    number("agate_turb", "1", "For `agate`: how much the bands swirl."),
    item("brick_size", "For `brick`: one brick with its mortar.")
        .takes(&[vector("size", 3)])
        .default("<8, 3, 4.5>"),
    number("mortar", "0.5", "For `brick`: the mortar's thickness."),
    number("control0", "1", "For `quilted`: the slope at a cushion's middle."),
    number("control1", "1", "For `quilted`: the slope at its edge."),
    item("form", "For `crackle`: the weights of the three nearest seeds' distances.")
        .takes(&[vector("weights", 3)])
        .default("<-1, 1, 0>"),
    item("metric", "For `crackle`: the power in which distances add up.")
        .takes(&[float("power").above(0.0)])
        .default("2"),
    number("offset", "0", "For `crackle`: lifts the seeds out of space, which rounds the cells."),
    item("solid", "For `crackle`: one value for each cell."),
    item("exponent", "For `mandel` and `julia`: the power of z.")
        .takes(&[integer("power").at_least(2.0).at_most(33.0)])
        .default("2"),
    item("exterior", "For `mandel` and `julia`: how to colour points that escape.")
        .takes(&coloring(8.0))
        .default("1, 1"),
    item("interior", "For `mandel` and `julia`: how to colour points that stay.")
        .takes(&coloring(6.0))
        .default("0, 1"),
];

pub static TURBULENCE: &[Item] = &[
    item("turbulence", "Stirs the pattern.").takes(&[vector("amount", 3)]).default("0"),
    number("octaves", "6", "How many scales of turbulence add up; from 1 to 10."),
    number("lambda", "2", "How much finer each octave is."),
    number("omega", "0.5", "How strong each octave is beside the last."),
];

static SLOPE: Block = block("slope", "A direction, and the slopes that give 0 and 1.")
    .leading(&[vector("direction", 3).optional(), LOW, HIGH])
    .items(&[&[
        item("point_at", "Faces a place instead.").takes(&[vector("place", 3), LOW, HIGH]),
        item("altitude", "Mixes in the height along a direction, weighted by its length.")
            .takes(&[vector("direction", 3), LOW, HIGH]),
    ]]);

const LOW: Param = float("low").optional();
const HIGH: Param = float("high").optional();

const fn warp(word: &'static str, help: &'static str) -> Item {
    item(word, help).group("warp")
}

static WARP: Block = block("warp", "Bends a pattern's space.").items(&[
    TURBULENCE,
    &[
        item("repeat", "Repeats a slab along one axis, or a black hole along any.")
            .takes(&[vector("size", 3)]),
        item("offset", "For `repeat`: moves each copy.").takes(&[vector("offset", 3)]),
        item("flip", "For `repeat`: mirrors every other copy.").takes(&[vector("axes", 3)]),
        warp("black_hole", "Draws the pattern into a ball.")
            .takes(&[vector("center", 3), float("radius").above(0.0)]),
        number("strength", "1", "For `black_hole`: its pull."),
        number("falloff", "2", "For `black_hole`: how fast the pull fades outwards."),
        item("inverse", "For `black_hole`: pushes instead."),
        item("type", "For `black_hole`: has only one value.")
            .takes(&[integer("kind").at_least(0.0).at_most(0.0)]),
        warp("cylindrical", "Wraps the x-y plane around the y axis."),
        warp("spherical", "Wraps the x-y plane around the origin."),
        warp("toroidal", "Wraps the x-y plane around a ring."),
        warp("planar", "Draws one plane of the pattern out along z.")
            .takes(&[vector("normal", 3).optional(), float("distance").optional()]),
        item("orientation", "The normal of the plane that is wrapped.")
            .takes(&[vector("normal", 3)])
            .default("z"),
        number("dist_exp", "0", "Scales the wrapped plane by this power of the distance."),
        number("major_radius", "1", "For `toroidal`: the ring's radius."),
        item("cubic", "").unsupported(),
    ],
]);

const fn format(word: &'static str) -> Item {
    item(word, "The file's format, which supplies a missing extension.").group("format")
}

const fn unread(word: &'static str) -> Item {
    item(word, "convert the picture to PNG").unsupported()
}

const ENTRIES: &[Param] = &[choice("entries", &["all"]).or(Type::FLOAT), float("amount")];

pub static IMAGE: Block =
    block("image_map", "A picture file, on the unit square of the x-y plane.")
        .leading(&[string("file")])
        .items(&[&[
            format("png"),
            format("jpeg"),
            format("gif"),
            format("tga"),
            unread("bmp"),
            unread("ppm"),
            unread("pgm"),
            unread("hdr"),
            unread("sys"),
            unread("exr"),
            unread("iff"),
            unread("tiff"),
            item("function", "").unsupported(),
            item("gamma", "The power that turns the file's values into light.").takes(&[choice(
                "gamma",
                &["srgb"],
            )
            .or(Type::FLOAT)
            .above(0.0)]),
            item("premultiplied", "The file's colours are already multiplied by alpha.")
                .takes(&[float("on").optional()]),
            item("map_type", "Wraps it around 1, a sphere; 2, a cylinder; or 5, a torus.")
                .takes(&[integer("shape")])
                .default("0"),
            item("interpolate", "Blends pixels: 2 or 4 linearly, and 3 with cubics.")
                .takes(&[integer("method").at_least(0.0).at_most(4.0)])
                .default("0"),
            item("once", "Does not repeat the picture."),
            item("filter", "Lets tinted light through.").takes(ENTRIES).repeatable(),
            item("transmit", "Lets light through unchanged.").takes(ENTRIES).repeatable(),
            item("bump_size", "For `bump_map`: how deep the bumps are.").takes(&[float("depth")]),
            item("use_alpha", "For `image_pattern`: reads opacity in place of brightness."),
            item("use_color", "Reads brightness; the default."),
            item("use_colour", "The same as `use_color`."),
            item("use_index", "leave it out, and brightness is used").unsupported(),
        ]]);
