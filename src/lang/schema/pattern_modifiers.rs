//! What modifies a pattern: waves, turbulence and warps; and the items of an image.

use super::{
    Block, Item, Param, SWITCH, Type, block, choice, float, integer, item, string, vector,
};

/// An item that chooses the waveform.
const fn wave(word: &'static str, help: &'static str) -> Item {
    item(word, help).group("wave")
}

/// An item that takes one number.
const fn number(word: &'static str, default: &'static str, help: &'static str) -> Item {
    const VALUE: &[Param] = &[float("value")];
    item(word, help).takes(VALUE).default(default)
}

/// The parameters of `interior` and `exterior`, with methods from 0 to `last_method`.
const fn coloring(last_method: f64) -> [Param; 2] {
    [integer("method").at_least(0.0).at_most(last_method), float("factor")]
}

/// The items that follow a pattern, other than turbulence and transforms.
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
    item("magnet", "Before `mandel` or `julia`: a magnet map in place of the power of z.")
        .takes(&[integer("kind").at_least(1.0).at_most(2.0)])
        .deferring_faults(),
    item("exterior", "For `mandel` and `julia`: how to colour points that escape.")
        .takes(&coloring(8.0))
        .default("1, 1"),
    item("interior", "For `mandel` and `julia`: how to colour points that stay.")
        .takes(&coloring(6.0))
        .default("0, 1"),
];

/// The items of turbulence, after a pattern or in a `warp`.
pub static TURBULENCE: &[Item] = &[
    item("turbulence", "Stirs the pattern.").takes(&[vector("amount", 3)]).default("0"),
    number("octaves", "6", "How many scales of turbulence add up; from 1 to 10."),
    number("lambda", "2", "How much finer each octave is."),
    number("omega", "0.5", "How strong each octave is beside the last."),
];

/// The long form of the `slope` pattern.
pub(super) static SLOPE: Block = block("slope", "A direction, and the slopes that give 0 and 1.")
    .leading(&[vector("direction", 3).optional(), LOW, HIGH])
    .items(&[&[
        item("point_at", "Faces a place instead.").takes(&[vector("place", 3), LOW, HIGH]),
        item("altitude", "Mixes in the height along a direction, weighted by its length.")
            .takes(&[vector("direction", 3), LOW, HIGH]),
    ]]);

/// The slope or altitude that gives 0.
const LOW: Param = float("low").optional();
/// The slope or altitude that gives 1.
const HIGH: Param = float("high").optional();

/// An item that chooses the kind of warp.
const fn warp(word: &'static str, help: &'static str) -> Item {
    item(word, help).group("warp")
}

/// The body of `warp`.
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

/// An image format that qfs reads.
const fn format(word: &'static str) -> Item {
    item(word, "The file's format, which supplies a missing extension.").group("format")
}

/// An image format that only POV-Ray reads.
const fn unsupported_format(word: &'static str) -> Item {
    item(word, "convert the picture to PNG").unsupported()
}

/// Which entries of an image's palette let light through, and how much.
const ENTRIES: &[Param] = &[choice("entries", &["all"]).or(Type::FLOAT), float("amount")];

/// An image's gamma: a power, or the sRGB curve.
const GAMMA: Param = choice("gamma", &["srgb"]).or(Type::FLOAT).above(0.0);

/// The body of `image_map`, `bump_map` and `image_pattern`.
pub static IMAGE: Block =
    block("image_map", "A picture file, on the unit square of the x-y plane.")
        .leading(&[string("file")])
        .items(&[&[
            format("png"),
            format("jpeg"),
            format("gif"),
            format("tga"),
            unsupported_format("bmp"),
            unsupported_format("ppm"),
            unsupported_format("pgm"),
            unsupported_format("hdr"),
            unsupported_format("sys"),
            unsupported_format("exr"),
            unsupported_format("iff"),
            unsupported_format("tiff"),
            item("function", "").unsupported(),
            item("gamma", "The power that turns the file's values into light.").takes(&[GAMMA]),
            item("premultiplied", "The file's colours are already multiplied by alpha.")
                .takes(&[SWITCH]),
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
            item("use_alpha", "For `image_pattern`: reads transparency in place of brightness."),
            item("use_color", "Reads brightness; the default."),
            item("use_colour", "The same as `use_color`."),
            item("use_index", "leave it out, and brightness is used").unsupported(),
        ]]);
