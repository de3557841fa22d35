//! The plain shapes.

use super::object::MODIFIERS;
use super::textures::MATERIALS;
use super::transform::TRANSFORMS;
use super::{Block, Type, block, float, unsupported, vector};

pub static BLOCKS: &[&Block] = &[&SPHERE, &BOX, &PLANE, &unsupported("blob", Type::OBJECT, "")];

static SPHERE: Block = block("sphere", "A ball.")
    .gives(Type::OBJECT)
    .leading(&[vector("center", 3), float("radius")])
    .items(&[MODIFIERS, TRANSFORMS, MATERIALS]);

static BOX: Block = block("box", "The box between two opposite corners.")
    .gives(Type::OBJECT)
    .leading(&[vector("corner_1", 3), vector("corner_2", 3)])
    .items(&[MODIFIERS, TRANSFORMS, MATERIALS]);

static PLANE: Block = block("plane", "The half of space behind a plane.")
    .gives(Type::OBJECT)
    .leading(&[vector("normal", 3), float("distance")])
    .items(&[MODIFIERS, TRANSFORMS, MATERIALS]);
