//! Isosurfaces.

use super::object::MODIFIERS;
use super::textures::MATERIALS;
use super::transform::TRANSFORMS;
use super::{Block, Item, Type, block, float, integer, item, value};

/// This topic's blocks that are values.
pub static BLOCKS: &[&Block] = &[&ISOSURFACE];

/// `isosurface { ... }`.
static ISOSURFACE: Block =
    block("isosurface", "The part of a container where a function is below a threshold.")
        .gives(Type::OBJECT)
        .leading(&[value("function", Type::FUNCTION)])
        .items(&[ITEMS, MODIFIERS, TRANSFORMS, MATERIALS])
        .deferring_faults();

/// The items that only `isosurface` has.
static ITEMS: &[Item] = &[
    item("contained_by", "The box or sphere that the solid is cut to.")
        .block(&CONTAINER)
        .default("box { -1, 1 }"),
    item("threshold", "The function's value on the surface.").takes(&[float("value")]).default("0"),
    item("open", "Leaves out the faces that the container cuts."),
    item("accuracy", "No part thicker than this, or than a pixel, is missed.")
        .takes(&[float("length").above(0.0)])
        .default("0.001"),
    item("max_gradient", "A hint, which qfs does not need: it bounds the function itself.")
        .takes(&[float("gradient")]),
    item("evaluate", "A way to guess `max_gradient`, which qfs does not need.").takes(&[
        float("least"),
        float("growth"),
        float("decay"),
    ]),
    item("max_trace", "A hint for CSG, which qfs does not need: it finds all surfaces.")
        .takes(&[integer("count")]),
    item("all_intersections", "A hint for CSG, which qfs does not need: it finds all surfaces."),
];

/// `contained_by { ... }`.
static CONTAINER: Block = block("contained_by", "A `box` or a `sphere`, with no transform.")
    .leading(&[value("container", Type::OBJECT)]);
