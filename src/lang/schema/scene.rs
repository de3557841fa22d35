//! What stands at the top of a scene.

use super::atmosphere::STATEMENTS as ATMOSPHERE;
use super::camera::CAMERA;
use super::textures::DEFAULT;
use super::{
    Block, Item, Param, SKIPPED, SWITCH, Type, block, choice, color, float, integer, item, value,
};

/// The objects and lights of a scene or a frame.
const OBJECTS: Param = value("object", Type::OBJECT);

/// A whole file.
pub static SCENE: Block =
    block("scene", "The top level of a file, which holds objects, lights and these items.")
        .rest(OBJECTS)
        .items(&[
            &[
                item("frame", "Adds a frame to the animation.").block(&FRAME).repeatable(),
                item("render", "Settings that the command line can override.")
                    .block(&RENDER)
                    .repeatable(),
                item("default", "An old spelling of `#default`.").block(&DEFAULT).repeatable(),
            ],
            STATEMENTS,
            ATMOSPHERE,
        ]);

/// `frame { ... }`.
pub static FRAME: Block = block("frame", "What one frame adds to all that stands outside frames.")
    .rest(OBJECTS)
    .items(&[STATEMENTS, ATMOSPHERE]);

/// The items that a scene and a frame share.
static STATEMENTS: &[Item] = &[
    item("camera", "The point of view. One in a frame replaces the outer one.").block(&CAMERA),
    item("background", "The colour where rays meet nothing.").block(&BACKGROUND),
    item("global_settings", "Gamma, ambient light and ray depth.").block(&GLOBALS).repeatable(),
];

/// `background { ... }`.
static BACKGROUND: Block =
    block("background", "The colour where rays meet nothing; black if none is given.")
        .leading(&[color("color").optional()]);

/// The picture's width or height.
const fn side(name: &'static str) -> Param {
    integer(name).at_least(1.0).at_most(1e6)
}

/// `render { ... }`.
static RENDER: Block = block("render", "Settings that the command line can override.").items(&[&[
    item("size", "The picture's size in pixels.")
        .takes(&[side("width"), side("height")])
        .default("1024, 768"),
    item("antialias", "As `--aa`: 1 is one ray for each pixel.")
        .takes(&[integer("level").at_least(1.0).at_most(16.0)])
        .default("3"),
    item("frames", "As `--frames`: runs the scene this often, with `clock` from 0 to 1.")
        .takes(&[integer("count").at_least(1.0).at_most(1e6)]),
    item("fps", "Frames for each second of a movie.")
        .takes(&[float("rate").above(0.0).at_most(1000.0)])
        .default("30"),
]]);

/// `global_settings { ... }`.
static GLOBALS: Block = block("global_settings", "Settings for the whole scene.").items(&[&[
    item("assumed_gamma", "The power that turns the scene's colours into light.")
        .takes(&[choice("gamma", &["srgb"]).or(Type::FLOAT).at_least(0.01).at_most(100.0)])
        .default("1"),
    item("ambient_light", "Scales every finish's `ambient`.").takes(&[color("color")]).default("1"),
    item("max_trace_level", "How often a ray may be reflected or refracted; 256 at most.")
        .takes(&[integer("depth")])
        .default("5"),
    item("adc_bailout", "A ray that can add less than this is not traced.")
        .takes(&[float("share")])
        .default("1/255"),
    item("radiosity", "Drawn as light from the sky, with soft occlusion.").block(&RADIOSITY),
    item("noise_generator", "The usual `noise_generator` of later patterns.")
        .takes(&[integer("kind").at_least(0.0).at_most(3.0)])
        .default("2"),
    item("max_intersections", "A hint for memory, which qfs does not need.")
        .takes(&[float("count")]),
    item("charset", "Has no effect: a file's encoding is detected.")
        .takes(&[choice("name", &["ascii", "utf8", "sys"])]),
    item("number_of_waves", "How many sources later `ripples` and `waves` have.")
        .takes(&[integer("count").at_least(1.0).at_most(1000.0)])
        .default("10"),
    item("irid_wavelength", "").takes(&[color("color")]).ignored(),
    item("hf_gray_16", "").takes(&[SWITCH]).ignored(),
    item("mm_per_unit", "").takes(&[float("length")]).ignored(),
    item("photons", "").block(&SKIPPED).ignored(),
    item("subsurface", "").block(&SKIPPED).ignored(),
]]);

/// A setting of POV-Ray's radiosity that sky light has no use for.
const fn tuning(word: &'static str) -> Item {
    const NUMBER: Param = float("value").optional();
    item(word, "Has no effect on sky light.").takes(&[NUMBER, NUMBER]).repeatable()
}

/// `radiosity { ... }`.
static RADIOSITY: Block =
    block("radiosity", "Light from the sky, with soft occlusion.").items(&[&[
        item("brightness", "The sky light's strength.").takes(&[float("strength")]).default("1"),
        tuning("adc_bailout"),
        tuning("always_sample"),
        tuning("count"),
        tuning("distance_maximum"),
        tuning("error_bound"),
        tuning("gray_threshold"),
        tuning("low_error_factor"),
        tuning("max_sample"),
        tuning("maximum_reuse"),
        tuning("media"),
        tuning("minimum_reuse"),
        tuning("nearest_count"),
        tuning("normal"),
        tuning("pretrace_end"),
        tuning("pretrace_start"),
        tuning("recursion_limit"),
        tuning("subsurface"),
        item("load_file", "").takes(&[value("name", Type::STRING)]).ignored(),
        item("save_file", "").takes(&[value("name", Type::STRING)]).ignored(),
    ]]);
