//! How surfaces and the insides of solids answer light.

use super::{Block, Item, Param, SKIPPED, SWITCH, Type, block, choice, color, float, item, value};

/// The strength of one term of the shading.
const AMOUNT: Param = float("amount");

/// `finish { ... }`.
pub static FINISH: Block = block("finish", "How a surface answers light.")
    .gives(Type::FINISH)
    .leading(&[value("base", Type::FINISH).optional()])
    .items(&[FINISH_ITEMS]);

/// The items of `finish`.
static FINISH_ITEMS: &[Item] = &[
    item("ambient", "Light that is always there.").takes(&[color("amount")]).default("0.1"),
    item("emission", "Light of the surface's own.").takes(&[color("amount")]).default("0"),
    item("diffuse", "Light that is scattered. With `albedo`, the share of all that arrives.")
        .takes(&[ALBEDO, AMOUNT.optional(), float("backside").optional()])
        .default("0.6"),
    item("brilliance", "How fast scattered light fades as it grazes.")
        .takes(&[float("power")])
        .default("1"),
    item("phong", "A highlight.").takes(&[ALBEDO, AMOUNT.optional()]).default("0"),
    item("phong_size", "Its tightness.").takes(&[float("size")]).default("40"),
    item("specular", "A more physical highlight.").takes(&[ALBEDO, AMOUNT.optional()]).default("0"),
    item("roughness", "Its spread.").takes(&[float("size")]).default("0.05"),
    item("metallic", "Tints highlights with the pigment.").takes(&[AMOUNT.optional()]).default("0"),
    item("reflection", "Light that is mirrored.")
        .takes(&[color("amount")])
        .block(&REFLECTION)
        .default("0"),
    item("conserve_energy", "What is mirrored does not also pass through.").takes(&[SWITCH]),
    item("ior", "The old place of the interior's `ior`.").takes(&[float("index").above(0.0)]),
    item("refraction", "Has no effect: `ior` alone makes light bend.").takes(&[AMOUNT]),
    item("caustics", "").takes(&[AMOUNT]).ignored(),
    item("crand", "").takes(&[AMOUNT]).ignored(),
    item("reflection_exponent", "").takes(&[AMOUNT]).ignored(),
    item("irid", "").block(&SKIPPED).ignored(),
    item("subsurface", "").block(&SKIPPED).ignored(),
];

/// An amount, or the word `albedo` before one.
const ALBEDO: Param = choice("amount", &["albedo"]).or(Type::FLOAT);

/// `reflection { ... }`.
static REFLECTION: Block = block("reflection", "Mirroring that grows towards a surface's edge.")
    .leading(&[color("face_on"), color("edge_on").optional()])
    .items(&[&[
        item("fresnel", "Follows the physics of the interior's `ior`.").takes(&[SWITCH]),
        item("falloff", "Higher values keep the growth nearer to the edge.")
            .takes(&[float("power")])
            .default("1"),
        item("metallic", "Tints what is mirrored with the pigment.")
            .takes(&[AMOUNT.optional()])
            .default("0"),
        item("exponent", "").takes(&[float("power")]).ignored(),
    ]]);

/// `interior { ... }`.
pub static INTERIOR: Block = block("interior", "What light meets inside a solid.")
    .gives(Type::INTERIOR)
    .leading(&[value("base", Type::INTERIOR).optional()])
    .items(&[&[
        item("ior", "The index of refraction: 1.33 for water, 1.5 for glass, 2.4 for diamond.")
            .takes(&[float("index").above(0.0)])
            .default("1"),
        item("fade_distance", "The depth at which half of the light is left.")
            .takes(&[float("distance")])
            .default("0"),
        item("fade_power", "How fast light fades with depth; 1000 or more is exponential.")
            .takes(&[float("power")])
            .default("0"),
        item("fade_color", "The colour that light fades to.").takes(&[color("color")]).default("0"),
        item("fade_colour", "The same as `fade_color`.")
            .takes(&[color("color")])
            .group("fade_color"),
        item("caustics", "").takes(&[AMOUNT]).ignored(),
        item("refraction", "`ior` alone makes light bend").takes(&[AMOUNT]).ignored(),
        item("dispersion", "").takes(&[AMOUNT]).ignored(),
        item("dispersion_samples", "").takes(&[float("count")]).ignored(),
        item("media", "`fade_color` tints glass, and `fog` fills the air").unsupported(),
    ]]);
