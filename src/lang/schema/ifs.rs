//! Iterated function systems.

use super::formula::{ALGEBRA_GROUP, FORMULA_ITEM};
use super::object::MODIFIERS;
use super::quantum::COLORING;
use super::textures::MATERIALS;
use super::transform::TRANSFORMS;
use super::{
    Block, Item, MAX_COMPONENTS, Type, block, choice, float, integer, item, string, vector,
};

/// This topic's blocks that are values.
pub static BLOCKS: &[&Block] = &[&IFS];

/// `ifs { ... }`.
static IFS: Block = block(
    "ifs",
    "An iterated function system. A row <a, b, c, d, e, f> is the map x' = ax + by + e, \
     y' = cx + dy + f, and a row of 12 is a 3 x 3 matrix by rows and a translation. One more number \
     is the map's probability.",
)
.gives(Type::OBJECT)
.short_form()
.rest(vector("row", MAX_COMPONENTS))
.items(&[ITEMS, COLORING, MODIFIERS, TRANSFORMS, MATERIALS]);

const fn algorithm(word: &'static str, help: &'static str) -> Item {
    item(word, help).group("algorithm")
}

/// The items that only `ifs` has.
static ITEMS: &[Item] = &[
    item("map", "A map made of transforms, or a curved one with a formula.")
        .block(&MAP)
        .repeatable(),
    item("file", "The maps in a table, or in an entry of a Fractint file (by default its first).")
        .takes(&[string("file"), string("entry").optional()])
        .repeatable(),
    algorithm("random", "Points that hop from map to map. The default in 2-D."),
    algorithm("absolute", "Each step replaces the figure by its images. The default in 3-D."),
    algorithm("relative", "One curve: each step replaces every segment by the chain of images."),
    item("steps", "How often the maps are applied. 0 draws the initiator.")
        .takes(&[integer("count").at_least(0.0).at_most(4000.0)])
        .default("until finer than a pixel"),
    item("samples", "How many points `random` plots.")
        .takes(&[integer("count").at_least(1.0).at_most(1e12)])
        .default("enough for a clean picture"),
    item(
        "range",
        "The box in which the samples of `random` start, if it has `steps` or curved maps.",
    )
    .takes(&[vector("corner", 3), vector("opposite", 3)])
    .default("0, 1"),
    item("initiator", "What the first step starts from.")
        .block(&INITIATOR)
        .default("the base segment, or a disc or ball around the attractor"),
    item("color_by", "Colours from the palette: by hits, by the last map, or along the path.")
        .takes(&[choice("what", &["density", "map", "path"])]),
    item("width", "The width of lines and dots.")
        .takes(&[float("pixels").above(0.0).at_most(100.0)])
        .default("suits the figure"),
    item("outline", "Leaves closed shapes unfilled."),
];

/// `map { ... }`.
static MAP: Block = block(
    "map",
    "Transforms that are applied in order, and may scale by 0. A row counts as a transform, and a \
     colour is that of the map's image. A `formula` comes after all the transforms.",
)
.rest(vector("row or colour", MAX_COMPONENTS).or(Type::COLOR))
.items(&[
    &[
        FORMULA_ITEM,
        item("triplex", "The formula's `h` is a point of space, and not a complex number.")
            .group(ALGEBRA_GROUP),
        item("probability", "How often `random` takes this map, beside the others.")
            .takes(&[float("weight").at_least(0.0)])
            .default("by the map's area, or an even share if any map is curved"),
    ],
    TRANSFORMS,
]);

/// `initiator { ... }`.
static INITIATOR: Block = block("initiator", "Points joined by lines, or one finite object.")
    .rest(vector("point or object", 3).or(Type::OBJECT))
    .items(&[
        &[item("closed", "Joins the last point to the first, and fills the shape.")],
        TRANSFORMS,
    ]);
