//! What all objects share, and the operations of constructive solid geometry (CSG).

use super::textures::MATERIALS;
use super::transform::TRANSFORMS;
use super::{Block, Item, Param, SKIPPED, SWITCH, Type, block, item, unsupported, value};

/// This topic's blocks that are values.
pub static BLOCKS: &[&Block] = &[
    &OBJECT,
    &csg("union", "All of its parts."),
    &csg("merge", "A union without the surfaces that lie inside it."),
    &csg("intersection", "What is inside all of its parts."),
    &csg("difference", "The first part, less all the others."),
    &unsupported("light_group", Type::OBJECT, "use `union`; its lights then shine on everything"),
];

/// An object that another block holds.
const PART: Param = value("part", Type::OBJECT);

/// An object's block lists its own items, then these, `TRANSFORMS` and `MATERIALS`.
pub static MODIFIERS: &[Item] = &[
    item("inverse", "Inside and outside change places.").repeatable(),
    item("clipped_by", "Keeps only the surface inside these objects.").block(&CLIPS).repeatable(),
    item("bounded_by", "A hint for speed, which qfs does not need.").block(&BOUNDS).repeatable(),
    item("no_shadow", "Casts no shadow.").takes(&[SWITCH]).repeatable(),
    item("no_image", "Is not seen directly.").takes(&[SWITCH]).repeatable(),
    item("no_reflection", "Is not seen in mirrors.").takes(&[SWITCH]).repeatable(),
    item("hollow", "In a `.pov` scene, lets fog into an object that holds the camera.")
        .takes(&[SWITCH])
        .repeatable(),
    item("hierarchy", "A hint for speed, which qfs does not need.").takes(&[SWITCH]),
    item("sturm", "A hint for accuracy, which qfs does not need.").takes(&[SWITCH]),
    item("no_radiosity", "").takes(&[SWITCH]).ignored(),
    item("double_illuminate", "").takes(&[SWITCH]).ignored(),
    item("photons", "").block(&SKIPPED).ignored(),
    item("radiosity", "").block(&SKIPPED).ignored(),
];

/// `clipped_by { ... }`.
static CLIPS: Block = block("clipped_by", "Objects to stay inside.")
    .rest(PART)
    .items(&[&[item("bounded_by", "Uses the objects of `bounded_by`.")]]);

/// `bounded_by { ... }`.
static BOUNDS: Block = block("bounded_by", "Objects that enclose this one.")
    .rest(PART)
    .items(&[&[item("clipped_by", "Uses the objects of `clipped_by`.")]]);

/// `object { ... }`.
pub static OBJECT: Block = block("object", "A copy of an object, which shares its memory.")
    .gives(Type::OBJECT)
    .leading(&[value("original", Type::OBJECT)])
    .items(&[MODIFIERS, TRANSFORMS, MATERIALS]);

/// The items of every CSG operation.
static CSG_ITEMS: &[&[Item]] = &[
    &[item("split_union", "A hint for photons, with no effect.").takes(&[SWITCH])],
    MODIFIERS,
    TRANSFORMS,
    MATERIALS,
];

const fn csg(word: &'static str, help: &'static str) -> Block {
    block(word, help).gives(Type::OBJECT).rest(PART).items(CSG_ITEMS)
}
