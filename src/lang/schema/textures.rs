//! Textures, pigments, normals and the maps among them.

use super::finish::{FINISH, INTERIOR};
use super::patterns::{IMAGE, PATTERN_MODIFIERS, PATTERNS, TURBULENCE, block_patterns, pattern};
use super::transform::TRANSFORMS;
use super::{Block, Item, Param, Type, block, color, float, item, unsupported, value, vector};

pub static BLOCKS: &[&Block] = &[
    &MATERIAL,
    &TEXTURE,
    &PIGMENT,
    &NORMAL,
    &FINISH,
    &INTERIOR,
    &COLOR_MAP,
    &Block { word: "colour_map", ..COLOR_MAP },
    &PIGMENT_MAP,
    &NORMAL_MAP,
    &SLOPE_MAP,
    &TEXTURE_MAP,
    &unsupported("media", Type::MEDIA, "`fog` fills the air"),
    &unsupported("density", Type::DENSITY, ""),
    &unsupported("density_map", Type::DENSITY_MAP, ""),
];

const LAYER: Item =
    item("texture", "A layer, on top of those before it.").block(&TEXTURE).repeatable();
const PIGMENT_ITEM: Item = item("pigment", "The surface's colour.").block(&PIGMENT).repeatable();
const NORMAL_ITEM: Item = item("normal", "Bumps on the surface.").block(&NORMAL).repeatable();
const FINISH_ITEM: Item =
    item("finish", "How the surface answers light.").block(&FINISH).repeatable();
const INTERIOR_ITEM: Item =
    item("interior", "What light meets inside the solid.").block(&INTERIOR).repeatable();
const NO_BUMP_SCALE: Item = item("no_bump_scale", "`scale` leaves the depth of the bumps alone.");
const INTERIOR_TEXTURE: Item = item("interior_texture", "").block(&TEXTURE).ignored();

/// The items that dress an object.
pub static MATERIALS: &[Item] = &[
    LAYER,
    PIGMENT_ITEM,
    NORMAL_ITEM,
    FINISH_ITEM,
    INTERIOR_ITEM,
    item("material", "A texture and an interior.").block(&MATERIAL).repeatable(),
    INTERIOR_TEXTURE,
    item("cutaway_textures", "give the cutting object a texture").ignored(),
    item("uv_mapping", "wrap the pattern with `warp` or `map_type`").unsupported(),
];

/// The body of `#default`.
pub static DEFAULT: Block = block("#default", "What later textures start from.").items(&[&[
    item("texture", "The whole default texture.").block(&TEXTURE).repeatable(),
    PIGMENT_ITEM,
    NORMAL_ITEM,
    FINISH_ITEM,
]]);

static MATERIAL: Block = block("material", "A texture and an interior.")
    .gives(Type::MATERIAL)
    .leading(&[value("base", Type::MATERIAL).optional()])
    .items(&[&[LAYER, INTERIOR_ITEM, INTERIOR_TEXTURE], TRANSFORMS]);

const KEY: Param = float("key");
const BASE_TEXTURE: Param = value("base", Type::TEXTURE).optional();
const BASE_PIGMENT: Param = value("base", Type::PIGMENT).optional();
const BASE_NORMAL: Param = value("base", Type::NORMAL).optional();

pub static TEXTURE: Block = block("texture", "A pigment, a normal and a finish.")
    .gives(Type::TEXTURE)
    .leading(&[BASE_TEXTURE])
    .rest(value("part", Type::PIGMENT.or(Type::NORMAL).or(Type::FINISH)))
    .items(&[
        &[
            PIGMENT_ITEM,
            NORMAL_ITEM,
            FINISH_ITEM,
            item("texture_map", "The textures that a pattern chooses among.").block(&TEXTURE_MAP),
            NO_BUMP_SCALE,
            pattern("tiles", "The old spelling of `checker`.").block(&TILES),
            item("material_map", "use `image_pattern` with a `texture_map`").unsupported(),
        ],
        block_patterns!(value("texture", Type::TEXTURE)),
        PATTERNS,
        PATTERN_MODIFIERS,
        TURBULENCE,
        TRANSFORMS,
    ]);

static TILES: Block = block("tiles", "Two textures.").items(&[&[
    item("texture", "A layer of a tile.").block(&TEXTURE).repeatable(),
    item("tile2", "Stands between the first tile's layers and the second's."),
]]);

pub static PIGMENT: Block = block("pigment", "A surface's colour.")
    .gives(Type::PIGMENT)
    .leading(&[BASE_PIGMENT])
    .rest(color("color"))
    .items(&[
        &[
            item("color_map", "The colours along a pattern.").block(&COLOR_MAP).group("map"),
            item("colour_map", "The same as `color_map`.").block(&COLOR_MAP).group("map"),
            item("pigment_map", "The pigments along a pattern.").block(&PIGMENT_MAP).group("map"),
            pattern("image_map", "A picture.").block(&IMAGE),
            item("quick_color", "A hint for previews, with no effect.").takes(&[color("color")]),
            item("quick_colour", "The same as `quick_color`.").takes(&[color("color")]),
        ],
        block_patterns!(color("color").or(Type::PIGMENT)),
        PATTERNS,
        PATTERN_MODIFIERS,
        TURBULENCE,
        TRANSFORMS,
    ]);

static NORMAL: Block = block("normal", "Bumps that change the lighting, but not the outline.")
    .gives(Type::NORMAL)
    .leading(&[BASE_NORMAL])
    .rest(float("depth"))
    .items(&[
        &[
            item("bump_size", "How deep the bumps are.").takes(&[float("depth")]).default("0.5"),
            item("slope_map", "Reshapes the pattern's heights.").block(&SLOPE_MAP).group("map"),
            item("normal_map", "The normals along a pattern.").block(&NORMAL_MAP).group("map"),
            pattern("bump_map", "A picture whose brightness is height.").block(&IMAGE),
            item("accuracy", "How far apart the pattern is read to find its slope.")
                .takes(&[float("distance").above(0.0)])
                .default("0.02"),
            NO_BUMP_SCALE,
        ],
        block_patterns!(value("normal", Type::NORMAL)),
        PATTERNS,
        PATTERN_MODIFIERS,
        TURBULENCE,
        TRANSFORMS,
    ]);

pub static COLOR_MAP: Block =
    block("color_map", "Colours at keys from 0 to 1, blended in between.")
        .gives(Type::COLOR_MAP)
        .leading(&[value("base", Type::COLOR_MAP).optional()])
        .brackets(
            &block("color_map", "`[key colour]`, or `[from, to colour colour]`.")
                .leading(&[KEY])
                .rest(color("color")),
        );

static PIGMENT_MAP: Block = block("pigment_map", "Pigments at keys from 0 to 1.")
    .gives(Type::PIGMENT_MAP)
    .leading(&[value("base", Type::PIGMENT_MAP).optional()])
    .brackets(&Block { word: "pigment_map", leading: &[KEY.optional(), BASE_PIGMENT], ..PIGMENT });

static NORMAL_MAP: Block = block("normal_map", "Normals at keys from 0 to 1.")
    .gives(Type::NORMAL_MAP)
    .leading(&[value("base", Type::NORMAL_MAP).optional()])
    .brackets(&Block { word: "normal_map", leading: &[KEY.optional(), BASE_NORMAL], ..NORMAL });

static TEXTURE_MAP: Block = block("texture_map", "Textures at keys from 0 to 1.")
    .gives(Type::TEXTURE_MAP)
    .leading(&[value("base", Type::TEXTURE_MAP).optional()])
    .brackets(&Block { word: "texture_map", leading: &[KEY.optional(), BASE_TEXTURE], ..TEXTURE });

static SLOPE_MAP: Block = block("slope_map", "Heights and slopes at keys from 0 to 1.")
    .gives(Type::SLOPE_MAP)
    .leading(&[value("base", Type::SLOPE_MAP).optional()])
    .brackets(&block("slope_map", "`[key <height, slope>]`.").leading(&[KEY, vector("point", 2)]));
