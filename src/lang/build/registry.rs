//! Finds the builder of a block.

use std::sync::LazyLock;

use super::body::Body;
use super::builder::{BuildFn, BuiltValue, built};
use super::context::BuildContext;
use super::{
    atmosphere, camera, csg, ifs, isosurface, julia, light, object, quantum, shapes, spline,
    textures, transform,
};
use crate::lang::schema::{VOCABULARY, Word};
use crate::lang::source::Result;
use crate::lang::syntax::Symbol;

/// Each topic's builders, with the words of their blocks.
const TOPICS: &[&[(&str, BuildFn)]] = &[
    atmosphere::BUILDERS,
    camera::BUILDERS,
    csg::BUILDERS,
    ifs::BUILDERS,
    isosurface::BUILDERS,
    julia::BUILDERS,
    light::BUILDERS,
    object::BUILDERS,
    quantum::BUILDERS,
    shapes::BUILDERS,
    spline::BUILDERS,
    textures::BUILDERS,
    transform::BUILDERS,
];

/// The builders by [`Symbol`], so that building a block compares no strings.
static BUILDERS: LazyLock<Vec<Option<BuildFn>>> =
    LazyLock::new(|| VOCABULARY.words().iter().map(find_builder).collect());

fn find_builder(word: &Word) -> Option<BuildFn> {
    let block = word.block?;
    let mut rows = TOPICS.iter().copied().flatten();
    rows.find(|(text, _)| *text == block.word).map(|&(_, builder)| builder)
}

/// Builds a supported block that is a value.
pub fn build(word: Symbol, cx: &mut BuildContext, body: &Body) -> Result<BuiltValue> {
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
    use crate::lang::schema::SupportLevel;

    #[test]
    fn each_block_has_its_builder() {
        for (word, builder) in VOCABULARY.words().iter().zip(&*BUILDERS) {
            let is_drawn = word.block.is_some_and(|block| block.support == SupportLevel::Full);
            // A formula is kept as it is written, until a block gives it an algebra.
            let is_drawn = is_drawn && word.text != "formula";
            let has_constructor = word.block.is_some_and(|block| block.constructor.is_some());
            assert_eq!(builder.is_some() != has_constructor, is_drawn, "{}", word.text);
        }
    }
}
