//! Textures, pigments, normals, their patterns and their maps. These hold each other, so they share
//! a file.

use super::finish::{FINISH, INTERIOR};
use super::formula::FUNCTION;
use super::pattern_modifiers::{IMAGE, PATTERN_MODIFIERS, SLOPE, TURBULENCE};
use super::transform::TRANSFORMS;
use super::{
    Block, Item, Param, Type, block, color, float, integer, item, unsupported, value, vector,
};

/// This topic's blocks that are values.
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

/// A `texture` in an object or a material.
const LAYER: Item =
    item("texture", "A layer, on top of those before it.").block(&TEXTURE).repeatable();
/// The three parts of a layer.
const PIGMENT_ITEM: Item = item("pigment", "The surface's colour.").block(&PIGMENT).repeatable();
const NORMAL_ITEM: Item = item("normal", "Bumps on the surface.").block(&NORMAL).repeatable();
const FINISH_ITEM: Item =
    item("finish", "How the surface answers light.").block(&FINISH).repeatable();
/// An object or a material may have an interior.
const INTERIOR_ITEM: Item =
    item("interior", "What light meets inside the solid.").block(&INTERIOR).repeatable();
/// An item of both `texture` and `normal`.
const NO_BUMP_SCALE: Item = item("no_bump_scale", "`scale` leaves the depth of the bumps alone.");
const INTERIOR_TEXTURE: Item = item("interior_texture", "").block(&TEXTURE).ignored();

/// The items that give an object its texture and interior.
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

/// `material { ... }`.
static MATERIAL: Block = block("material", "A texture and an interior.")
    .gives(Type::MATERIAL)
    .leading(&[value("base", Type::MATERIAL).optional()])
    .items(&[&[LAYER, INTERIOR_ITEM, INTERIOR_TEXTURE], TRANSFORMS]);

/// The group of the items that name a pattern or an image, of which a block has one.
pub(super) const PATTERN_GROUP: &str = "pattern";

const fn pattern(word: &'static str, help: &'static str) -> Item {
    item(word, help).group(PATTERN_GROUP)
}

/// The iteration limit of an escape-time pattern.
const ITERATIONS: Param = integer("iterations").at_least(1.0).at_most(1e5);

/// The patterns that pigments, normals and textures share, other than block patterns.
static PATTERNS: &[Item] = &[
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
    pattern("function", "A function's value, wrapped into the range from 0 to 1.")
        .block(&FUNCTION)
        .deferring_faults(),
    pattern("gradient", "Rises from 0 to 1 in each unit along a direction.")
        .takes(&[vector("direction", 3)]),
    pattern("granite", "Grainy noise."),
    pattern("image_pattern", "A picture's brightness.").block(&IMAGE),
    pattern("julia", "A Julia set in the x-y plane.").takes(&[vector("c", 2), ITERATIONS]),
    pattern("leopard", "Regular spots."),
    pattern("mandel", "The Mandelbrot set in the x-y plane.").takes(&[ITERATIONS]),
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
    item("density_file", "").unsupported(),
    item("facets", "`crackle solid` comes close").unsupported(),
    item("pavement", "").unsupported(),
    item("tiling", "`checker`, `hexagon`, `square` and `triangular` are tilings").unsupported(),
    item("uv_mapping", "wrap the pattern with `warp` or `map_type`").unsupported(),
];

/// The patterns that list their blocks, each of which is a `$block`; without one, they list none.
macro_rules! block_patterns {
    ($($block:expr)?) => {{
        &[
            pattern("brick", "Mortar and bricks.").takes(&[$($block.optional(); 2)?]),
            pattern("checker", "Unit cubes of two kinds.").takes(&[$($block.optional(); 2)?]),
            pattern("cubic", "Six pyramids, around +x, +y, +z, -x, -y and -z.")
                .takes(&[$($block.optional(); 6)?]),
            pattern("hexagon", "Hexagons of three kinds in the x-z plane.")
                .takes(&[$($block.optional(); 3)?]),
            pattern("square", "Squares of four kinds in the x-z plane.")
                .takes(&[$($block.optional(); 4)?]),
            pattern("triangular", "Triangles of six kinds in the x-z plane.")
                .takes(&[$($block.optional(); 6)?]),
            pattern("object", "The outside of an object, and its inside.").block(
                &block("object", "An object, what lies outside it, and what lies inside.")
                    .leading(&[
                        value("object", Type::OBJECT),
                        $($block.optional(), $block.optional())?
                    ]),
            ),
        ]
    }};
}

/// Where an entry lies in its map.
const KEY: Param = float("key");
/// The declared values that a block, or an entry of a map, may start from.
const BASE_TEXTURE: Param = value("base", Type::TEXTURE).optional();
const BASE_PIGMENT: Param = value("base", Type::PIGMENT).optional();
const BASE_NORMAL: Param = value("base", Type::NORMAL).optional();

/// `texture { ... }`.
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

/// `tiles { ... }`.
static TILES: Block = block("tiles", "Two textures.").items(&[&[
    item("texture", "A layer of a tile.").block(&TEXTURE).repeatable(),
    item("tile2", "Stands between the first tile's layers and the second's."),
]]);

/// `pigment { ... }`.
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

/// `pattern { ... }`, in a `function`.
pub static PATTERN: Block = block("pattern", "In a `function`: a pattern whose value it gives.")
    .items(&[block_patterns!(), PATTERNS, PATTERN_MODIFIERS, TURBULENCE, TRANSFORMS]);

/// `normal { ... }`.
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

/// `color_map { ... }`.
pub static COLOR_MAP: Block =
    block("color_map", "Colours at keys from 0 to 1, blended in between.")
        .gives(Type::COLOR_MAP)
        .leading(&[value("base", Type::COLOR_MAP).optional()])
        .brackets(
            &block("color_map", "`[key colour]`, or `[from, to colour colour]`.")
                .leading(&[KEY])
                .rest(color("color")),
        );

/// `pigment_map { ... }`.
static PIGMENT_MAP: Block = block("pigment_map", "Pigments at keys from 0 to 1.")
    .gives(Type::PIGMENT_MAP)
    .leading(&[value("base", Type::PIGMENT_MAP).optional()])
    .brackets(&Block { word: "pigment_map", leading: &[KEY.optional(), BASE_PIGMENT], ..PIGMENT });

/// `normal_map { ... }`.
static NORMAL_MAP: Block = block("normal_map", "Normals at keys from 0 to 1.")
    .gives(Type::NORMAL_MAP)
    .leading(&[value("base", Type::NORMAL_MAP).optional()])
    .brackets(&Block { word: "normal_map", leading: &[KEY.optional(), BASE_NORMAL], ..NORMAL });

/// `texture_map { ... }`.
static TEXTURE_MAP: Block = block("texture_map", "Textures at keys from 0 to 1.")
    .gives(Type::TEXTURE_MAP)
    .leading(&[value("base", Type::TEXTURE_MAP).optional()])
    .brackets(&Block { word: "texture_map", leading: &[KEY.optional(), BASE_TEXTURE], ..TEXTURE });

/// `slope_map { ... }`.
static SLOPE_MAP: Block = block("slope_map", "Heights and slopes at keys from 0 to 1.")
    .gives(Type::SLOPE_MAP)
    .leading(&[value("base", Type::SLOPE_MAP).optional()])
    .brackets(&block("slope_map", "`[key <height, slope>]`.").leading(&[KEY, vector("point", 2)]));
