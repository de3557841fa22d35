//! Moving, turning and scaling.

use super::{Block, Item, Type, block, item, value, vector};

/// This topic's blocks that are values.
pub static BLOCKS: &[&Block] = &[&TRANSFORM];

/// The items of everything that can be moved.
pub static TRANSFORMS: &[Item] = &[
    item("translate", "Moves by an offset.").takes(&[vector("offset", 3)]).repeatable(),
    item("rotate", "Turns about x, then y, then z.").takes(&[vector("degrees", 3)]).repeatable(),
    item("scale", "Stretches along each axis.").takes(&[vector("factors", 3)]).repeatable(),
    item("matrix", "The images of x, y and z, then an offset: 12 numbers.")
        .takes(&[vector("numbers", 12)])
        .repeatable(),
    item("transform", "Applies a declared transform, or several steps as one.")
        .takes(&[value("transform", Type::TRANSFORM)])
        .block(&TRANSFORM)
        .repeatable(),
];

/// `transform { ... }`.
pub static TRANSFORM: Block = block("transform", "Steps that are applied in order.")
    .gives(Type::TRANSFORM)
    .rest(value("transform", Type::TRANSFORM))
    .items(&[&[item("inverse", "Undoes the steps instead.")], TRANSFORMS]);
