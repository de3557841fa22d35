//! Builders: each turns a [`Body`] that fits the schema into a part of the scene.

pub mod atmosphere;
pub mod body;
pub mod camera;
mod combination;
pub mod context;
pub mod ifs;
pub mod julia;
pub mod light;
pub mod object;
pub mod palette;
pub mod quantum;
pub mod shapes;
pub mod textures;
pub mod transform;

use std::any::Any;
use std::sync::LazyLock;

use crate::lang::schema::VOCABULARY;
use crate::lang::source::Result;
use crate::lang::syntax::Symbol;
use body::{Arg, BARE, Body, Entry};
use context::Context;

/// What a builder has made. [`Arg::made`] gets it back.
pub type Built = Box<dyn Any>;
pub type Builder = fn(&mut Context, &Body) -> Result<Built>;

pub fn built<T: Any>(result: Result<T>) -> Result<Built> {
    Ok(Box::new(result?))
}

/// By symbol.
static BUILDERS: LazyLock<Vec<Option<Builder>>> = LazyLock::new(|| {
    let topics = [
        atmosphere::BUILDERS,
        camera::BUILDERS,
        combination::BUILDERS,
        ifs::BUILDERS,
        julia::BUILDERS,
        light::BUILDERS,
        object::BUILDERS,
        quantum::BUILDERS,
        shapes::BUILDERS,
        textures::BUILDERS,
        transform::BUILDERS,
    ];
    let find = |text| topics.into_iter().flatten().find(|row| row.0 == text).map(|row| row.1);
    VOCABULARY.words().iter().map(|word| word.block.and_then(|_| find(word.text))).collect()
});

/// Builds a supported block that is a value.
pub fn build(word: Symbol, cx: &mut Context, body: &Body) -> Result<Built> {
    if let Some(builder) = BUILDERS[word.index()] {
        return builder(cx, body);
    }
    let block = VOCABULARY.get(word).and_then(|word| word.block);
    let (block, constructor) = block
        .and_then(|block| Some((block, block.constructor?)))
        .expect("a test holds that each block has a builder or a constructor");
    built(shapes::construct(cx, block, constructor, body))
}

#[cfg(test)]
mod tests {
    use super::{BUILDERS, VOCABULARY};
    use crate::lang::schema::Support;

    #[test]
    fn each_block_has_its_builder() {
        for (word, builder) in VOCABULARY.words().iter().zip(&*BUILDERS) {
            let is_drawn = word.block.is_some_and(|block| block.support == Support::Full);
            let has_constructor = word.block.is_some_and(|block| block.constructor.is_some());
            assert_eq!(builder.is_some() != has_constructor, is_drawn, "{}", word.text);
        }
    }
}
