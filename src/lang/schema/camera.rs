//! Cameras.

use super::transform::TRANSFORMS;
use super::{Block, Item, SKIPPED, Type, block, float, integer, item, value, vector};

/// This topic's blocks that are values.
pub static BLOCKS: &[&Block] = &[&CAMERA];

/// `camera { ... }`.
pub static CAMERA: Block = block("camera", "The point of view.")
    .gives(Type::CAMERA)
    .leading(&[value("base", Type::CAMERA).optional()])
    .items(&[ITEMS, TRANSFORMS]);

const fn unsupported_projection(word: &'static str) -> Item {
    item(word, "qfs has `perspective` and `orthographic` cameras").unsupported()
}

/// The items that only `camera` has.
static ITEMS: &[Item] = &[
    item("perspective", "Rays spread from one point. This is the default.").group("projection"),
    item("orthographic", "Rays are parallel; `right` and `up` span the picture.")
        .group("projection"),
    item("location", "Where the camera is.").takes(&[vector("point", 3)]).default("<0, 0, 0>"),
    item("look_at", "Turns the camera towards a point.").takes(&[vector("point", 3)]),
    item("angle", "The horizontal field of view.").takes(&[float("degrees").at_least(0.0)]),
    item("sky", "Which way is up for `look_at`.").takes(&[vector("direction", 3)]).default("y"),
    item("direction", "From the camera to the middle of the picture.")
        .takes(&[vector("offset", 3)])
        .default("z"),
    item("up", "The picture's height.").takes(&[vector("offset", 3)]).default("y"),
    item("right", "The picture's width. In a .qfs file it follows the image's aspect.")
        .takes(&[vector("offset", 3)])
        .default("1.33 * x"),
    item("aperture", "The size of the lens, for focal blur.").takes(&[float("size")]).default("0"),
    item("focal_point", "A point that is sharp.").takes(&[vector("point", 3)]).default("z"),
    item("blur_samples", "The most rays for a pixel, or the fewest and the most. A .pov file has no blur without it.")
        .takes(&[
            integer("count").at_least(0.0).at_most(1e6),
            integer("most").at_least(0.0).at_most(1e6).optional(),
        ])
        .default("48"),
    item("confidence", "How sure it has to be that a pixel is within `variance`.").takes(&[float("level")]).default("0.9"),
    item("variance", "The noise at which a blurred pixel takes no more rays.").takes(&[float("level")]).default("1/10000"),
    item("bokeh", "").block(&SKIPPED).ignored(),
    item("normal", "").block(&SKIPPED).ignored(),
    unsupported_projection("fisheye"),
    unsupported_projection("ultra_wide_angle"),
    unsupported_projection("omnimax"),
    unsupported_projection("panoramic"),
    unsupported_projection("spherical"),
    unsupported_projection("cylinder"),
    unsupported_projection("mesh_camera"),
];
