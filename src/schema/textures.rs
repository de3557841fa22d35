//! Textures and their parts.

use super::{Block, Item, Type, block, color, float, item, value};

pub static BLOCKS: &[&Block] = &[&TEXTURE, &PIGMENT, &FINISH];

/// The items that dress an object.
pub static MATERIALS: &[Item] = &[
    item("texture", "A pigment and a finish.").block(&TEXTURE).repeatable(),
    item("pigment", "The surface's colour.").block(&PIGMENT),
    item("finish", "How the surface answers light.").block(&FINISH).repeatable(),
];

/// The body of `#default`.
pub static DEFAULT: Block = block("#default", "What later objects start from.").items(&[MATERIALS]);

static TEXTURE: Block = block("texture", "A pigment and a finish.")
    .gives(Type::TEXTURE)
    .leading(&[value("base", Type::TEXTURE).optional()])
    .items(&[&[
        item("pigment", "The surface's colour.").block(&PIGMENT),
        item("finish", "How the surface answers light.").block(&FINISH).repeatable(),
    ]]);

pub static PIGMENT: Block = block("pigment", "A surface's colour.")
    .gives(Type::PIGMENT)
    .leading(&[value("base", Type::PIGMENT).optional()])
    .rest(color("color"));

static FINISH: Block = block("finish", "How a surface answers light.")
    .gives(Type::FINISH)
    .leading(&[value("base", Type::FINISH).optional()])
    .items(&[&[
        item("ambient", "Light that is always there.").takes(&[color("amount")]).default("0.1"),
        item("diffuse", "Light that is scattered.").takes(&[float("amount")]).default("0.6"),
        item("phong", "A highlight.").takes(&[float("amount")]).default("0"),
        item("phong_size", "Its tightness.").takes(&[float("size")]).default("40"),
        item("specular", "A more physical highlight.").takes(&[float("amount")]).default("0"),
        item("roughness", "Its spread.").takes(&[float("size")]).default("0.05"),
    ]]);
