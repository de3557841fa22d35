//! The sky and fog.

use super::textures::PIGMENT;
use super::transform::TRANSFORMS;
use super::{
    Block, Item, SKIPPED, Type, block, color, float, integer, item, unsupported, value, vector,
};

/// This topic's blocks that are values.
pub static BLOCKS: &[&Block] = &[&FOG, &SKY, &unsupported("rainbow", Type::RAINBOW, "")];

/// The items that this topic adds to the top of a scene.
pub static STATEMENTS: &[Item] = &[
    item("fog", "Haze that grows with distance.").block(&FOG).repeatable(),
    item("sky_sphere", "Pigments at an infinite distance.").block(&SKY),
    item("rainbow", "").block(&SKIPPED).ignored(),
    item("media", "").block(&SKIPPED).ignored(),
];

/// `fog { ... }`.
static FOG: Block = block("fog", "Haze that grows with distance.")
    .gives(Type::FOG)
    .leading(&[value("base", Type::FOG).optional()])
    .rest(color("color"))
    .items(&[
        &[
            item("distance", "Over this distance, 37% of the light gets through.")
                .takes(&[float("distance")]),
            item("fog_type", "1 is the same everywhere; 2 lies on the ground.")
                .takes(&[integer("type").at_least(1.0).at_most(2.0)])
                .default("1"),
            item("fog_offset", "The height up to which ground fog is uniform.")
                .takes(&[float("height")])
                .default("0"),
            item("fog_alt", "The height over which it then thins out.").takes(&[float("height")]),
            item("up", "Which way is up for ground fog.")
                .takes(&[vector("direction", 3)])
                .default("y"),
            item("turbulence", "").takes(&[vector("amount", 3)]).ignored(),
            item("turb_depth", "Has no effect without turbulence.").takes(&[float("depth")]),
            item("octaves", "").takes(&[float("count")]).ignored(),
            item("omega", "").takes(&[float("factor")]).ignored(),
            item("lambda", "").takes(&[float("factor")]).ignored(),
        ],
        TRANSFORMS,
    ]);

/// `sky_sphere { ... }`.
static SKY: Block = block("sky_sphere", "Pigments on a unit sphere that is seen from its centre.")
    .gives(Type::SKY_SPHERE)
    .leading(&[value("base", Type::SKY_SPHERE).optional()])
    .items(&[
        &[
            item("pigment", "A layer; later ones are nearer.").block(&PIGMENT).repeatable(),
            item("emission", "Scales the sky's colours.").takes(&[color("color")]).default("1"),
        ],
        TRANSFORMS,
    ]);
