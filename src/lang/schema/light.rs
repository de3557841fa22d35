//! Light sources.

use super::object::MODIFIERS;
use super::textures::MATERIALS;
use super::transform::TRANSFORMS;
use super::{
    Block, Item, Param, SKIPPED, SWITCH, Type, block, color, float, integer, item, value, vector,
};

/// This topic's blocks that are values.
pub static BLOCKS: &[&Block] = &[&LIGHT];

/// `light_source { ... }`.
static LIGHT: Block = block("light_source", "A light. It can be declared, and be part of a union.")
    .gives(Type::OBJECT)
    .leading(&[vector("position", 3), color("color")])
    .items(&[ITEMS, TRANSFORMS]);

/// `looks_like { ... }`.
static LOOKS_LIKE: Block = block("looks_like", "An object that is centred on a light.")
    .leading(&[value("object", Type::OBJECT)])
    .items(&[MODIFIERS, TRANSFORMS, MATERIALS]);

const fn count(name: &'static str) -> Param {
    integer(name).at_least(1.0).at_most(1000.0)
}

/// The items that only `light_source` has.
static ITEMS: &[Item] = &[
    item("shadowless", "Casts no shadows and makes no highlights."),
    item("parallel", "All its light travels from the position towards `point_at`."),
    item("spotlight", "A cone of light.").group("beam"),
    item("cylinder", "A cylinder of light.").group("beam"),
    item("point_at", "Where a beam or parallel light aims.")
        .takes(&[vector("point", 3)])
        .default("z"),
    item("radius", "The fully lit part of a beam: degrees, or a distance for a cylinder.")
        .takes(&[float("size")])
        .default("30, or 0.75"),
    item("falloff", "Where a beam ends.").takes(&[float("size")]).default("45, or 1"),
    item("tightness", "Dims a beam towards its edge.").takes(&[float("power")]).default("0"),
    item("area_light", "Soft shadows, from a grid of points.").takes(&[
        vector("side_1", 3),
        vector("side_2", 3),
        count("count_1"),
        count("count_2"),
    ]),
    item("circular", "Makes an area light a disc."),
    item("orient", "Turns an area light to face what it lights."),
    item("adaptive", "Looks for a penumbra at 2^level + 1 points a side, and not at every one.")
        .takes(&[float("level")]),
    item("jitter", "Has no effect: soft shadows have no bands to hide."),
    item("fade_distance", "Where the light has its given strength.").takes(&[float("distance")]),
    item("fade_power", "How fast it fades; 2 is physical.").takes(&[float("power")]).default("0"),
    item("looks_like", "Shows an object, which casts no shadow, at the light.").block(&LOOKS_LIKE),
    item("media_interaction", "With `off`, `media_attenuation` has no effect.").takes(&[SWITCH]),
    item("media_attenuation", "Fog dims the light on its way, unless it is `shadowless`.")
        .takes(&[SWITCH]),
    item("area_illumination", "").takes(&[SWITCH]).ignored(),
    item("photons", "").block(&SKIPPED).ignored(),
    item("projected_through", "").unsupported(),
];
